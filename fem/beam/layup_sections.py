"""The cross-sections of a layup along the whole span."""

from dataclasses import dataclass

import numpy as np

from fem.beam.section import CrossSection, analyse_section
from fem.blade.layup import Layup
from fem.blade.properties import SectionTable
from fem.blade.shape import OuterShape


@dataclass(frozen=True)
class LayupSections:
    """One cross-section for each station of `table`."""

    table: SectionTable
    sections: tuple[CrossSection, ...]


def analyse_layup(
    shape: OuterShape, layup: Layup, length: float, stations: int = 48, segments: int = 96
) -> LayupSections:
    """Analyse at least `stations` sections, placed so that they resolve the layup."""
    span = layup.stations(length, shape.chord.grid, length / stations)
    cut_at = span.copy()
    # A tip that closes to a point, or whose layers all run out, is cut just short of its end.
    bare_tip = not any(layer.thickness_at(length) for layer in layup.layers if layer.web is None)
    if bare_tip or shape.chord(length) < 1e-4 * length:
        cut_at[-1] -= 0.1 * (span[-1] - span[-2])
    sections = tuple(analyse_section(shape.contour(at), layup, at, segments) for at in cut_at)
    table = SectionTable(
        span,
        np.array([section.stiffness for section in sections]),
        np.array([section.inertia for section in sections]),
    )
    return LayupSections(table, sections)
