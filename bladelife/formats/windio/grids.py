"""windIO's `grid` and `values` pairs, and the reference axis that the grid runs along."""

import math
from dataclasses import dataclass

import numpy as np

from bladelife.formats.yaml_file import Entry
from fem.arrays import FloatArray, merge_close
from fem.blade.axis import ReferenceAxis, arc_length
from fem.blade.curve import Curve

_ROUND_OFF = 1e-9


def read_grid(entry: Entry, least: float = 0.0, most: float = 1.0) -> FloatArray:
    grid = entry.numbers(least - 1e-6, most + 1e-6)
    if len(grid) < 2:
        raise entry.error("a grid needs at least two points", "Add a point")
    backward = np.flatnonzero(np.diff(grid) < 0)
    if len(backward) or grid[0] == grid[-1]:
        item = list(entry)[backward[0] + 1 if len(backward) else -1]
        raise item.error("the grid does not rise here", "List its points in ascending order")
    return grid


def read_column(entry: Entry, grid: FloatArray, least: float = -math.inf) -> FloatArray:
    values = entry.numbers(least - _ROUND_OFF)
    if len(values) != len(grid):
        raise entry.error(
            f"it has {len(values)} values for {len(grid)} grid points", "Give one for each point"
        )
    return np.maximum(values, least)


def read_pair(entry: Entry, least: float = -math.inf, smooth: bool = False) -> Curve:
    """A quantity against the file's own grid, from 0 to 1."""
    grid = read_grid(entry["grid"])
    return Curve(grid, read_column(entry["values"], grid, least), smooth)


@dataclass(frozen=True)
class Spanwise:
    """Turns the file's grid into metres of span."""

    to_span: Curve

    @property
    def length(self) -> float:
        return float(self.to_span.values[-1])

    def curve(self, entry: Entry, least: float = -math.inf, smooth: bool = False) -> Curve:
        pair = read_pair(entry, least, smooth)
        return Curve(self.to_span(pair.grid), pair.values, smooth)

    def angle(self, entry: Entry, smooth: bool = False) -> Curve:
        degrees = self.curve(entry, smooth=smooth)
        return Curve(degrees.grid, np.radians(degrees.values), smooth)


def read_axis(blade: Entry) -> tuple[ReferenceAxis, Spanwise]:
    axis = blade["reference_axis"]
    x, y, z = (read_pair(axis[name], smooth=True) for name in "xyz")
    grid = merge_close(np.linspace(0, 1, 201), np.concatenate([x.grid, y.grid, z.grid]), 1e-3)
    points = np.stack([x(grid), y(grid), z(grid)], axis=1)
    if np.any(np.diff(points[:, 2]) <= 0) or abs(points[0, 2]) > 1e-3 * points[-1, 2]:
        raise axis["z"].error(
            "z must start at 0 and rise all the way to the tip",
            "Give z from the blade root, on a grid from 0 to 1",
        )
    spanwise = Spanwise(Curve(grid, arc_length(points)))
    return ReferenceAxis(points, spanwise.angle(blade["outer_shape"]["twist"], True)), spanwise
