"""Results as text for a terminal. Names from a user's files are never taken as markup."""

import math
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_SCALED_UNITS = {"_Pa": ("_MPa", 1e6), "_Nm": ("_kNm", 1e3), "_N": ("_kN", 1e3), "_W": ("_kW", 1e3)}


def show_assumptions(assumptions: list[str]) -> None:
    for sentence in assumptions:
        say(f"- {sentence}", "dim")


def life_text(years: float) -> str:
    if math.isinf(years):
        return "no damage"
    if years >= 1e4:
        return f"{years:.1e} years"
    return f"{years:,.0f} years" if years >= 1000 else f"{years:.3g} years"


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 4) + 0.0:.4g}"


def scaled(name: str) -> tuple[str, float]:
    for unit, (shown, scale) in _SCALED_UNITS.items():
        if name.endswith(unit):
            return name.removesuffix(unit) + shown, scale
    return name, 1.0


def say(line: str, style: str = "") -> None:
    Console(soft_wrap=True).print(Text(line, style))


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        table.add_column(Text(header), justify="left" if index < text_columns else "right")
    for row in rows:
        table.add_row(*map(Text, row))
    if table.row_count:
        # Wide enough for any table: a cut or folded number would be a wrong number.
        Console(width=10_000).print(table)
