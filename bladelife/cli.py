"""The command line. Each command imports what it needs, so that `--help` is instant."""

import gc
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypeVar

import typer

import bladelife
from bladelife.errors import InputError

if TYPE_CHECKING:
    from bladelife.cross_sections import SectionsResult
    from bladelife.frequencies import ModesResult
    from bladelife.life.results import RunResult
    from bladelife.steady_loads import LoadsResult

Result = TypeVar("Result", bound="ModesResult | SectionsResult | LoadsResult | RunResult")

app = typer.Typer(
    help="Rotating modes, stress and fatigue life of wind turbine blades.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Model(StrEnum):
    beam = "beam"


class Inflow(StrEnum):
    steady = "steady"


class Sections(StrEnum):
    layup = "layup"
    file = "file"


Blade = Annotated[
    str,
    typer.Argument(
        metavar="BLADE",
        help="A case file, a windIO 2 .yaml, an OpenFAST .fst or an example's name.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
ModelOption = Annotated[Model, typer.Option(help="The structural model.")]
SectionsOption = Annotated[
    Sections | None,
    typer.Option(help="Where stiffness and mass come from. [default: the layup, if there is one]"),
]
Elements = Annotated[int | None, typer.Option(help="Beam elements. [default: 40]")]
Pitch = Annotated[float, typer.Option(metavar="DEG", help="Blade pitch.")]
Count = Annotated[int, typer.Option(help="How many modes.")]
Coriolis = Annotated[bool, typer.Option("--coriolis", help="Include Coriolis coupling.")]


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"bladelife {bladelife.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    blade: Blade,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for summary.json and the CSV tables.")
    ] = None,
    model: ModelOption = Model.beam,
    inflow: Annotated[Inflow, typer.Option(help="The kind of wind.")] = Inflow.steady,
    sections: SectionsOption = None,
    elements: Elements = None,
    as_json: AsJson = False,
) -> None:
    """Estimate the fatigue life in years."""
    from bladelife.terminal import show_run

    result = bladelife.run(blade, out, sections=_source(sections), elements=elements)
    _report(result, show_run, as_json, list_assumptions=out is None)
    if out is not None and not as_json:
        typer.echo(f"Tables, and summary.json with {len(result.assumptions)} assumptions: {out}")


@app.command()
def modes(
    blade: Blade,
    rpm: Annotated[
        list[float] | None, typer.Option(help="A rotor speed; repeat it. [default: 0 and rated]")
    ] = None,
    model: ModelOption = Model.beam,
    sections: SectionsOption = None,
    pitch: Pitch = 0.0,
    elements: Elements = None,
    count: Count = 10,
    coriolis: Coriolis = False,
    as_json: AsJson = False,
) -> None:
    """List the modes at rest and spinning."""
    from bladelife.terminal import show_modes

    result = bladelife.modes(
        blade,
        rpm,
        sections=_source(sections),
        pitch_deg=pitch,
        elements=elements,
        count=count,
        coriolis=coriolis,
    )
    _report(result, show_modes, as_json)


@app.command()
def campbell(
    blade: Blade,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw it, as .png, .svg or .pdf.")
    ] = None,
    max_rpm: Annotated[float | None, typer.Option(help="[default: 1.2 times rated]")] = None,
    steps: Annotated[int, typer.Option(help="How many speeds.")] = 25,
    model: ModelOption = Model.beam,
    sections: SectionsOption = None,
    pitch: Pitch = 0.0,
    elements: Elements = None,
    count: Count = 10,
    coriolis: Coriolis = False,
    as_json: AsJson = False,
) -> None:
    """Sweep the rotor speed for 1P, 3P and 6P crossings."""
    from bladelife.terminal import show_campbell

    result = bladelife.campbell(
        blade,
        max_rpm=max_rpm,
        steps=steps,
        sections=_source(sections),
        pitch_deg=pitch,
        elements=elements,
        count=count,
        coriolis=coriolis,
    )
    if plot is not None:
        from bladelife.campbell_plot import plot_campbell

        plot_campbell(result, plot)
    _report(result, show_campbell, as_json)


@app.command("sections")
def list_sections(blade: Blade, sections: SectionsOption = None, as_json: AsJson = False) -> None:
    """List the stiffness and mass along the span."""
    from bladelife.terminal import show_sections

    _report(bladelife.sections(blade, sections=_source(sections)), show_sections, as_json)


@app.command()
def loads(
    blade: Blade,
    wind: Annotated[float, typer.Option(metavar="M_S", help="Wind speed at hub height.")],
    rpm: Annotated[float | None, typer.Option(help="With --pitch, holds both fixed.")] = None,
    pitch: Annotated[float | None, typer.Option(metavar="DEG", help="With --rpm.")] = None,
    shear: Annotated[float | None, typer.Option(help="Shear exponent. [default: 0.2]")] = None,
    rigid: Annotated[bool, typer.Option("--rigid", help="Let the blade not deflect.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="One revolution, as CSV.")
    ] = None,
    sections: SectionsOption = None,
    elements: Elements = None,
    as_json: AsJson = False,
) -> None:
    """Give the loads in one steady wind."""
    from bladelife.output import to_csv, write_file
    from bladelife.terminal import show_loads

    result = bladelife.loads(
        blade,
        wind,
        rpm=rpm,
        pitch_deg=pitch,
        shear=shear,
        rigid=rigid,
        sections=_source(sections),
        elements=elements,
    )
    if output is not None:
        rows = zip(*result.series.values(), strict=True)
        write_file(output, to_csv([dict(zip(result.series, row, strict=True)) for row in rows]))
    _report(result, show_loads, as_json)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="[default: NAME]")] = None,
    as_json: AsJson = False,
) -> None:
    """List the examples, or copy one into a folder."""
    from bladelife.examples import describe, example_cases
    from bladelife.output import to_json

    if name is None:
        listed = [{"name": key, "title": describe(path)} for key, path in example_cases().items()]
        data: object = {"examples": listed}
        text = "".join(f"{each['name']:<14}{each['title']}\n" for each in listed)
    else:
        case = bladelife.example(name, folder or name)
        data, text = {"case": str(case)}, f"Run it with: bladelife run {case} --out results\n"
    typer.echo(to_json(data) if as_json else text, nl=False)


@app.command()
def schema() -> None:
    """Print the JSON schema of case files."""
    from bladelife.case import case_schema
    from bladelife.output import to_json

    typer.echo(to_json(case_schema()), nl=False)


def main() -> None:
    # Imports and YAML make a million long-lived objects, which the collector would scan again and
    # again at its usual pace.
    gc.set_threshold(200_000)
    for stream in (sys.stdout, sys.stderr):
        # A name that the console's code page lacks must not cost the user a finished run.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    try:
        app(prog_name="bladelife")
    except InputError as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(2)


def _source(sections: Sections | None) -> Literal["layup", "file"] | None:
    return None if sections is None else "layup" if sections is Sections.layup else "file"


def _report(
    result: Result, show: Callable[[Result], None], as_json: bool, list_assumptions: bool = True
) -> None:
    from bladelife.output import to_json
    from bladelife.terminal import show_assumptions

    if as_json:
        typer.echo(to_json(result.to_dict()), nl=False)
    else:
        show(result)
        if list_assumptions:
            show_assumptions(result.assumptions)
    for warning in result.warnings:
        typer.secho(f"warning: {warning}", err=True, fg="yellow")
