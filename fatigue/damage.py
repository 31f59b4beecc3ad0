"""Miner's sum over rainflow cycles, and the damage-equivalent range."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from fatigue.arrays import FloatArray, finite_samples, require_positive
from fatigue.curves import PowerLawCurve, SemiLogCurve
from fatigue.mean_stress import Goodman
from fatigue.powers import exp2, log2
from fatigue.rainflow import Cycles, Residue, drain, is_closed, push, starting_sample

_BLOCK = 2048
_NOTHING = 1e-150
_Sides = tuple[float, float, float, float]
# With r the amplitude over the first of these, log2(damage) = slope log2(r) + rate (r - 1), and
# there is none for r below the last: (one-cycle amplitude, slope, rate, limit).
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
        top = float(curve.one_cycle_stress)
        return top, 0.0, math.log2(10) * top / curve.stress_per_decade, min(curve.limit / top, 1.0)


def miner_damage(stress: ArrayLike, model: FatigueModel, residue: Residue = "half") -> FloatArray:
    """Miner's sum of each history; time runs along the last axis of `stress`."""
    samples = finite_samples(stress)
    leading, length = samples.shape[:-1], samples.shape[-1]
    histories = samples.reshape(math.prod(leading), length)
    stack, pairs, damage = np.empty(length + 1), np.empty((2, length + 1)), np.zeros(len(histories))
    sides, curve = model._sides(), model._curve()
    _damage_of_rows(histories, is_closed(residue), sides, curve, stack, pairs, damage)
    return damage.reshape(leading)


def equivalent_range(cycles: Cycles, slope: float, equivalent_cycles: float) -> float:
    """The range that does the same damage in `equivalent_cycles` cycles; no mean correction."""
    require_positive(slope=slope, equivalent_cycles=equivalent_cycles)
    largest = cycles.range.max(initial=0.0)
    if largest == 0:
        return 0.0
    total = cycles.count @ (cycles.range / largest) ** slope
    return float(largest * (total / equivalent_cycles) ** (1 / slope))


@njit(cache=True, nogil=True, error_model="numpy")
def _damage_of_rows(
    histories: FloatArray,
    repeating: bool,
    sides: _Sides,
    curve: _Curve,
    stack: FloatArray,
    pairs: FloatArray,
    damage: FloatArray,
) -> None:
    size = histories.shape[1]
    for row in range(histories.shape[0] if size > 1 else 0):
        start = starting_sample(histories, row, repeating)
        stack[0], top, direction, summed = histories[row, start], 1, 0, 0.0
        end = start + size + repeating
        # In blocks, so that only the first few pages of the scratch arrays are ever touched.
        for block in range(start + 1, end, _BLOCK):
            stop = min(block + _BLOCK, end)
            top, direction, closed = push(histories, row, block, stop, stack, top, direction, pairs)
            summed += _damage_of_pairs(pairs, closed, sides, curve)
        ranges, count = drain(stack, top, repeating, pairs, 0)
        damage[row] = summed + count * _damage_of_pairs(pairs, ranges, sides, curve)


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract", "nnan", "nsz"})
def _damage_of_pairs(pairs: FloatArray, cycles: int, sides: _Sides, curve: _Curve) -> float:
    one_cycle, slope, rate, limit = curve
    summed = 0.0
    for cycle in range(cycles):
        mean = 0.5 * (pairs[0, cycle] + pairs[1, cycle])
        left = min(sides[0] + sides[1] * mean, sides[2] + sides[3] * mean)
        # Outside the diagram nothing is left, and the cycle uses up the whole life.
        ratio = 0.5 * abs(pairs[0, cycle] - pairs[1, cycle]) / max(left * one_cycle, _NOTHING)
        ratio = min(max(ratio, _NOTHING), 1.0)
        damage = exp2(slope * log2(ratio) + rate * (ratio - 1))
        summed += damage if ratio >= limit else 0.0
    return summed
