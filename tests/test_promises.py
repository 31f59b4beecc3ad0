"""What was released must keep working: public names, their arguments, JSON keys, stored cases.

stored/interface.json may grow, but nothing in it may be removed or changed. To add what is new:

    python tests/test_promises.py
"""

import inspect
import json
import tempfile
from pathlib import Path

import typer
from decks import write_deck

import bladelife
import fatigue
import fem
from bladelife.cli import app

STORED = Path(__file__).parent / "stored"


def key_paths(data, prefix):
    if isinstance(data, list):
        return {path for item in data for path in key_paths(item, prefix)}
    if not isinstance(data, dict) or prefix.endswith(("damping_ratio", "not_assessed")):
        return {prefix}
    return {path for key, value in data.items() for path in key_paths(value, f"{prefix}.{key}")}


def interface():
    found = set()
    for package in (bladelife, fem, fatigue):
        for name in package.__all__:
            public, path = getattr(package, name), f"{package.__name__}.{name}"
            for place, each in enumerate(inspect.signature(public).parameters.values()):
                by_position = each.kind is not each.KEYWORD_ONLY
                found.add(f"{path}({f'{place}: ' * by_position}{each.name})")
            if inspect.isclass(public) and name != "Case":
                found |= {f"{path}.{member}" for member in vars(public) if member[0] != "_"}
    for name, command in typer.main.get_command(app).commands.items():
        found |= {f"command {name} {flag}" for option in command.params for flag in option.opts}
    with tempfile.TemporaryDirectory() as folder:
        deck = write_deck(Path(folder))
        results = {
            "run": bladelife.run(STORED / "format-1/every-key.yaml"),
            "modes": bladelife.modes(deck),
            "campbell": bladelife.campbell(deck),
            "sections": bladelife.sections(deck),
            "loads": bladelife.loads(deck, 8),
        }
    for name, result in results.items():
        found |= key_paths(result.to_dict(), f"json {name}")
    return found


def test_nothing_released_is_gone():
    assert set(json.loads((STORED / "interface.json").read_text())) - interface() == set()


if __name__ == "__main__":
    path = STORED / "interface.json"
    known = json.loads(path.read_text()) if path.exists() else []
    path.write_text(json.dumps(sorted({*known, *interface()}), indent=0) + "\n")
