"""Miner's sum over rainflow cycles, and the damage-equivalent range."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from fatigue.arrays import FloatArray, finite_samples, require_positive
from fatigue.curves import PowerLawCurve, SemiLogCurve
from fatigue.mean_stress import Goodman
from fatigue.rainflow import Cycles, Residue, count_into, is_closed, workspace

_Sides = tuple[float, float, float, float]
# One-cycle amplitude, slope (0 for a semi-log line), e-folds of damage per Pa, fatigue limit.
_Curve = tuple[float, float, float, float]


@dataclass(frozen=True)
class FatigueModel:
    """A fully reversed S-N curve, a mean-stress rule, and partial factors on the stress."""

    curve: PowerLawCurve | SemiLogCurve
    mean_stress: Goodman | None = None
    mean_factor: float = 1.0
    amplitude_factor: float = 1.0

    def __post_init__(self) -> None:
        require_positive(mean_factor=self.mean_factor, amplitude_factor=self.amplitude_factor)

    def cycles_to_failure(self, amplitude: ArrayLike, mean: ArrayLike = 0.0) -> FloatArray:
        """Never less than one: a cycle outside the diagram fails the material at once."""
        tension, tension_rate, compression, compression_rate = self._sides()
        level = np.asarray(mean, np.float64)
        left = np.minimum(tension + tension_rate * level, compression + compression_rate * level)
        reversed_amplitude = np.asarray(amplitude, np.float64) / np.where(left > 0, left, 1.0)
        cycles = np.maximum(self.curve.cycles_to_failure(reversed_amplitude), 1.0)
        return np.where(left > 0, cycles, 1.0)

    def _sides(self) -> _Sides:
        """The two lines, in the mean, that divide an amplitude; partial factors included."""
        scale = 1.0 / self.amplitude_factor
        if self.mean_stress is None:
            return scale, 0.0, scale, 0.0
        tension, tension_end, compression, compression_end = self.mean_stress.sides()
        return (
            scale * tension,
            -scale * tension * self.mean_factor / tension_end,
            scale * compression,
            -scale * compression * self.mean_factor / compression_end,
        )

    def _curve(self) -> _Curve:
        curve = self.curve
        if isinstance(curve, PowerLawCurve):
            return float(curve.one_cycle_amplitude), float(curve.slope), 0.0, 0.0
        rate = math.log(10) / curve.stress_per_decade
        return float(curve.one_cycle_stress), 0.0, rate, float(curve.limit)


def miner_damage(stress: ArrayLike, model: FatigueModel, residue: Residue = "half") -> FloatArray:
    """Miner's sum of each history; time runs along the last axis of `stress`."""
    samples = finite_samples(stress)
    leading, length = samples.shape[:-1], samples.shape[-1]
    histories = samples.reshape(math.prod(leading), length)
    damage = _damage_of_rows(
        histories, is_closed(residue), model._sides(), model._curve(), *workspace(length)
    )
    return damage.reshape(leading)


def equivalent_range(cycles: Cycles, slope: float, equivalent_cycles: float) -> float:
    """The range that does the same damage in `equivalent_cycles` cycles; no mean correction."""
    require_positive(slope=slope, equivalent_cycles=equivalent_cycles)
    largest = cycles.range.max(initial=0.0)
    if largest == 0:
        return 0.0
    total = cycles.count @ (cycles.range / largest) ** slope
    return float(largest * (total / equivalent_cycles) ** (1 / slope))


@njit(cache=True, nogil=True)
def _damage_of_rows(
    histories: FloatArray,
    repeating: bool,
    sides: _Sides,
    curve: _Curve,
    points: FloatArray,
    pairs: FloatArray,
) -> FloatArray:
    damage = np.zeros(histories.shape[0])
    for row in range(histories.shape[0]):
        closed, total = count_into(histories[row], repeating, points, pairs)
        summed = 0.0
        for cycle in range(total):
            count = 1.0 if cycle < closed else 0.5
            summed += count * _cycle_damage(pairs[cycle, 0], pairs[cycle, 1], sides, curve)
        damage[row] = summed
    return damage


@njit(cache=True, nogil=True, inline="always")
def _cycle_damage(first: float, second: float, sides: _Sides, curve: _Curve) -> float:
    one_cycle, slope, rate, limit = curve
    mean = 0.5 * (first + second)
    left = min(sides[0] + sides[1] * mean, sides[2] + sides[3] * mean)
    amplitude = 0.5 * abs(first - second)
    if amplitude >= left * one_cycle:
        return 1.0
    if slope == 0.0:
        amplitude /= left
        return math.exp(rate * (amplitude - one_cycle)) if amplitude >= limit else 0.0
    ratio = amplitude / (left * one_cycle)
    if slope == int(slope):
        # A whole exponent becomes a few multiplications.
        return ratio ** int(slope)
    return math.pow(ratio, slope)
