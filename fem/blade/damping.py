"""Structural damping, as a fraction of critical for each mode."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fem.arrays import FloatArray


@dataclass(frozen=True)
class Damping:
    """The first of these that covers a mode applies.

    `in_order` lists ratios from the lowest mode up. `by_label` is keyed by a label ("flap 1") or a
    family ("flap"). `stiffness_factor` is the stiffness-proportional coefficient of a family, in s.
    """

    ratio: float = 0.005
    in_order: tuple[float, ...] = ()
    by_label: Mapping[str, float] = field(default_factory=dict)
    stiffness_factor: Mapping[str, float] = field(default_factory=dict)

    def ratios(self, labels: Sequence[str], angular_frequency: FloatArray) -> FloatArray:
        ratios = []
        for label, frequency in zip(labels, angular_frequency, strict=True):
            family = label.split()[0]
            proportional = self.stiffness_factor.get(family, 0.0) * frequency / 2
            of_family = self.by_label.get(family, proportional or self.ratio)
            ratios.append(self.by_label.get(label, of_family))
        listed = self.in_order[: len(ratios)]
        return np.array([*listed, *ratios[len(listed) :]])


def stiffness_proportional(coefficients: FloatArray) -> Damping:
    """From BeamDyn's six coefficients, taking for each family the one of its main strain."""
    families = ("axial", "edge", "flap", "torsion")
    return Damping(stiffness_factor=dict(zip(families, map(float, coefficients[2:]), strict=True)))
