"""The beam of a case: which sections it is built from, and what is doubtful about them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from bladelife.errors import InputError
from bladelife.notes import Notes
from bladelife.sources import Inputs, Source, open_source
from bladelife.units import RPM
from fem.beam.layup_sections import LayupSections, analyse_layup
from fem.beam.model import Beam
from fem.blade.blade import Blade
from fem.blade.damping import Damping
from fem.blade.properties import SectionTable, engineering_properties
from fem.errors import ModelError

SectionSource = Literal["layup", "file"]

_TABLE_DISAGREEMENT = 0.10
# The very root and the tip of published tables are too rough to judge a layup by.
_COMPARED_SPAN = (0.04, 0.86)
_CROWDED_SHARE = 0.10
_THREAD_POOLS = ThreadpoolController()


class Structure:
    """`sections` and `elements` override the case's own."""

    def __init__(
        self, inputs: Inputs, sections: SectionSource | None = None, elements: int | None = None
    ) -> None:
        if inputs.turbine is None:
            raise inputs.error(["spectrum"], "a typed spectrum has no blade", "Name a turbine")
        self.inputs, self.case, self.turbine = inputs, inputs.case, inputs.turbine
        self.notes = inputs.fresh_notes()
        self.blade = self._blade_with_case_options()
        self.elements = self.case.model.elements if elements is None else elements
        require_between(inputs, "--elements", self.elements, 1, 1000)

        has = {"layup": self.blade.layup is not None, "file": self.blade.table is not None}
        default: SectionSource = "layup" if has["layup"] else "file"
        self.source = sections or self.case.model.sections or default
        if not has.get(self.source):
            kind = "stiffness table" if self.source == "file" else self.source
            raise InputError(
                self.turbine.path, "sections", f"the file has no {kind}", f"Use '{default}'"
            )

    @property
    def rated_speed(self) -> float | None:
        """In rad/s: the fastest of the case's schedule, or the turbine's own."""
        schedule = self.case.operation.schedule
        return max(row.rpm for row in schedule) * RPM if schedule else self.turbine.rated_speed

    @property
    def least_speed(self) -> float | None:
        schedule, control = self.case.operation.schedule, self.blade.control
        if schedule:
            return min(row.rpm for row in schedule) * RPM
        return self.rated_speed if control is None else control.least_speed

    @cached_property
    def layup_sections(self) -> LayupSections | None:
        blade, model = self.blade, self.case.model
        if blade.layup is None or blade.shape is None:
            return None
        layup = analyse_layup(
            blade.shape, blade.layup, blade.axis.length, model.stations, model.segments
        )
        _check_layers(blade, layup, self.notes)
        if blade.table is not None:
            _compare_tables(layup.table, blade.table, self.source, self.notes)
        return layup

    @cached_property
    def table(self) -> SectionTable:
        layup = self.layup_sections if self.source == "layup" else None
        table = self.blade.table if layup is None else layup.table
        assert table is not None
        origin = "the file's own table" if layup is None else "the layup"
        self.notes.assume(f"Section stiffness and mass come from {origin}.")
        return table

    @cached_property
    def beam(self) -> Beam:
        return Beam(self.blade, self.table, self.elements)

    def _blade_with_case_options(self) -> Blade:
        blade, case = self.turbine.blade, self.case
        if case.model.damping_ratio is not None:
            blade = replace(blade, damping=Damping(case.model.damping_ratio))
        if blade.aero is not None and case.aerodynamics.skewed_wake is not None:
            options = replace(blade.aero.options, skewed_wake=case.aerodynamics.skewed_wake)
            blade = replace(blade, aero=replace(blade.aero, options=options))
        efficiency = case.operation.drivetrain_efficiency
        if blade.control is not None and efficiency is not None:
            blade = replace(blade, control=replace(blade.control, efficiency=efficiency))
        return blade


def load_blade(source: Source) -> Blade:
    """The blade of a turbine file or a case, for use with the `fem` package."""
    return Structure(open_source(source)).blade


@contextmanager
def analysing(inputs: Inputs) -> Iterator[None]:
    """Inside this, a fault that only the mechanics can see becomes an error that names the file."""
    try:
        # A beam's matrices are so small that BLAS threads cost more than they save.
        with _THREAD_POOLS.limit(limits=1, user_api="blas"):
            yield
    except ModelError as error:
        path = inputs.path if inputs.turbine is None else inputs.turbine.path
        raise InputError(path, error.place, error.problem, error.remedy) from None


def require_between(inputs: Inputs, option: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(
            inputs.path, option, f"{value:g} is out of range", f"Give {least:g} to {most:g}"
        )


def _compare_tables(
    layup: SectionTable, given: SectionTable, source: SectionSource, notes: Notes
) -> None:
    first, last = np.array(_COMPARED_SPAN) * given.span[-1]
    span = given.span[(given.span >= first) & (given.span <= last)]
    span = span if len(span) else np.array([first, last])
    ours, theirs = engineering_properties(layup), engineering_properties(given)
    for name in ("flap", "edge"):
        # Where a layer starts at a station, the table may hold the value on either side.
        sides = span + np.array([[-1e-4], [1e-4]]) * given.span[-1]
        ratios = np.interp(sides, layup.span, getattr(ours, f"{name}_stiffness"))
        ratios /= np.interp(span, given.span, getattr(theirs, f"{name}_stiffness"))
        ratio = np.clip(1.0, ratios.min(axis=0), ratios.max(axis=0))
        worst = np.argmax(np.abs(ratio - 1))
        if abs(ratio[worst] - 1) > _TABLE_DISAGREEMENT:
            used = "The layup is used" if source == "layup" else "Stresses use the layup"
            notes.warn(
                f"The layup's {name} stiffness differs from the file's own table by "
                f"{100 * (ratio[worst] - 1):+.0f} % at {span[worst]:.1f} m. {used}."
            )


def _check_layers(blade: Blade, sections: LayupSections, notes: Notes) -> None:
    assert blade.layup is not None and blade.shape is not None
    span = sections.table.span
    crowded = np.array([section.crowded_share for section in sections.sections])
    if crowded.max() > _CROWDED_SHARE:
        notes.warn(
            f"At {span[crowded.argmax()]:.1f} m, {100 * crowded.max():.0f} % of the laminate does "
            "not fit inside the airfoil and is left out."
        )
    for index, layer in enumerate(blade.layup.layers):
        if not any(index in section.points.layer for section in sections.sections):
            notes.assume(f"Layer {layer.name} has no thickness or no width anywhere.")
        elif crossed := [
            at for at in span if layer.thickness_at(at) and layer.extent_at(at, 0.5)[1] < -1e-3
        ]:
            notes.warn(
                f"Layer {layer.name} starts beyond its end between {crossed[0]:.1f} and "
                f"{crossed[-1]:.1f} m, and is left out there."
            )
