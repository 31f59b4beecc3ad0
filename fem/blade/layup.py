"""Where each layer and web lies on the blade.

An arc position runs from 0 at the middle of the trailing edge, over the suction side, to 1. On a
web it runs from the suction side (0) to the pressure side (1).
"""

from dataclasses import dataclass, field

import numpy as np

from fem.arrays import FloatArray, merge_close, subdivide
from fem.blade.curve import Curve
from fem.blade.materials import Material

# Thinner than this, in metres, is round-off in a thickness that was meant to be zero.
THINNEST_LAYER = 1e-7
# Ends that cross by less than this arc are a layer of no width, not one that wraps.
_CROSSING_NOISE = 0.02


@dataclass(frozen=True)
class Web:
    name: str
    suction_arc: Curve
    pressure_arc: Curve


@dataclass(frozen=True)
class Layer:
    """A layer exists over the span that its thickness is given for.

    `fibre_angle` is in radians from the span: toward the leading edge on either skin, and toward
    the suction side on a web.
    """

    name: str
    material: Material
    thickness: Curve
    start_arc: Curve = field(default_factory=lambda: Curve.constant(0.0))
    end_arc: Curve = field(default_factory=lambda: Curve.constant(1.0))
    fibre_angle: Curve = field(default_factory=lambda: Curve.constant(0.0))
    web: str | None = None

    def thickness_at(self, span: float) -> float:
        grid, slack = self.thickness.grid, 1e-9
        thickness = float(self.thickness(span))
        present = grid[0] - slack <= span <= grid[-1] + slack and thickness > THINNEST_LAYER
        return thickness if present else 0.0

    def extent_at(self, span: float, leading_edge_arc: float) -> tuple[float, float]:
        """Start and width in arc. The width is negative where the two ends have crossed.

        A start beyond the end wraps past the trailing edge only when it lies on the pressure side
        and the end on the suction side. Otherwise neighbours have squeezed the layer out.
        """
        start, end = float(self.start_arc(span)), float(self.end_arc(span))
        wraps = self.web is None and end <= leading_edge_arc <= start
        if wraps and start - end > _CROSSING_NOISE:
            end += 1.0
        return start, min(end - start, 1.0)


@dataclass(frozen=True)
class Layup:
    """Skin layers are listed from the outside in; a web's from its leading-edge face."""

    layers: tuple[Layer, ...]
    webs: tuple[Web, ...] = ()

    def stations(self, length: float, shape_grid: FloatArray, spacing: float) -> FloatArray:
        """Spans that resolve the layup: its own grid points, and both sides of every step."""
        steps = []
        for layer in self.layers:
            grid, values = layer.thickness.grid, layer.thickness.values
            steps += [grid[end] for end in (0, -1) if values[end] > THINNEST_LAYER]
            steps += list(grid[1:][np.diff(grid) < 1e-3 * length])
        gap = 1e-5 * length
        inside = [step for step in steps if 2 * gap < step < length - 2 * gap]
        inside = list(merge_close(np.array([]), np.array(inside), 4 * gap))
        stations = np.array([0.0, length, *(s + side for s in inside for side in (-gap, gap))])
        for grid in (np.concatenate([layer.thickness.grid for layer in self.layers]), shape_grid):
            stations = merge_close(stations, grid[(grid > 0) & (grid < length)], spacing / 6)
        return subdivide(stations, spacing)
