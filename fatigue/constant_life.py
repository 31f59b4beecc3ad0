"""Piecewise-linear constant-life diagrams, from S-N curves at several stress ratios."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from fatigue.arrays import FloatArray, require_positive

# A ray's row: its mean and amplitude per unit peak stress, then pairs (ln S, exponent) of power
# laws, the least of which is its peak stress at a given life.
_MEAN, _AMPLITUDE, _FIRST_LAW = 0, 1, 2


@dataclass(frozen=True)
class RatioCurve:
    """Peak stress = `peak_at_one_cycle` N^`exponent` at the stress ratio R = least / greatest.

    The peak is the larger magnitude of the two extremes. `most_cycles` is where the tests end.
    """

    ratio: float
    peak_at_one_cycle: float
    exponent: float
    most_cycles: float = math.inf

    def __post_init__(self) -> None:
        require_positive(peak_at_one_cycle=self.peak_at_one_cycle, minus_exponent=-self.exponent)
        if self.ratio == 1 or math.isnan(self.ratio):
            raise ValueError("a stress ratio of 1 has no amplitude")

    @property
    def direction(self) -> tuple[float, float]:
        """The mean and the amplitude per unit peak stress."""
        if abs(self.ratio) <= 1:
            return (1 + self.ratio) / 2, (1 - self.ratio) / 2
        return -(1 + 1 / self.ratio) / 2, (1 - 1 / self.ratio) / 2

    def peak(self, cycles: ArrayLike) -> FloatArray:
        return np.asarray(self.peak_at_one_cycle * np.asarray(cycles, np.float64) ** self.exponent)


@dataclass(frozen=True)
class ConstantLifeDiagram:
    """Straight lines between the curves' points of equal life, and on to the static strengths.

    A curve is capped where either extreme would pass a static strength. Beyond its tests it keeps
    its own slope. Where curves cross, so that one's mean would pass that of a curve nearer the
    mean axis, it is lowered to that mean; more amplitude therefore never gives more life.
    """

    curves: tuple[RatioCurve, ...]
    tensile_strength: float
    compressive_strength: float

    def __post_init__(self) -> None:
        require_positive(
            tensile_strength=self.tensile_strength, compressive_strength=self.compressive_strength
        )
        if not self.curves or len({c.direction for c in self.curves}) < len(self.curves):
            raise ValueError("a diagram needs at least one curve, and only one for each ratio")

    @property
    def one_cycle_stress(self) -> float:
        return min(self.tensile_strength, self.compressive_strength)

    @property
    def most_cycles(self) -> float:
        return max(curve.most_cycles for curve in self.curves)

    @cached_property
    def _rays(self) -> FloatArray:
        """From the compressive mean axis round to the tensile one."""
        curves = sorted(self.curves, key=lambda curve: curve.direction[0] / curve.direction[1])
        rays = [(-1.0, 0.0), *(curve.direction for curve in curves), (1.0, 0.0)]
        own = []
        for (mean, amplitude), curve in zip(rays, (None, *curves, None), strict=True):
            use = max(
                (mean + amplitude) / self.tensile_strength,
                (amplitude - mean) / self.compressive_strength,
            )
            cap = (-math.log(use), 0.0)
            own.append([(math.log(curve.peak_at_one_cycle), curve.exponent) if curve else cap, cap])
        rows = np.empty((len(rays), _FIRST_LAW + 4 * len(rays)))
        for row, (mean, amplitude), laws in zip(rows, rays, own, strict=True):
            borrowed = [
                (level + math.log(other / mean), exponent)
                for (other, _), others in zip(rays, own, strict=True)
                if mean != 0 and other / mean > 1
                for level, exponent in others
            ]
            row[:] = [mean, amplitude, *np.resize([*laws, *borrowed], len(row) - _FIRST_LAW)]
        return rows


@njit(cache=True, nogil=True, error_model="numpy")
def diagram_damage(rays: FloatArray, mean: float, amplitude: float) -> float:
    """The inverse of the life of one cycle; at most 1."""
    low = 0
    while (
        low < len(rays) - 2 and mean * rays[low + 1, _AMPLITUDE] > amplitude * rays[low + 1, _MEAN]
    ):
        low += 1
    # The cycle as a sum of peak stresses along the two rays on either side of it.
    (mean_a, amplitude_a), (mean_b, amplitude_b) = rays[low, :2], rays[low + 1, :2]
    determinant = mean_a * amplitude_b - amplitude_a * mean_b
    on_low = max((mean * amplitude_b - amplitude * mean_b) / determinant, 0.0)
    on_high = max((amplitude * mean_a - mean * amplitude_a) / determinant, 0.0)
    if on_low * _weakness(rays, low, 0.0)[0] + on_high * _weakness(rays, low + 1, 0.0)[0] >= 1:
        return 1.0

    # The used share is log-convex in ln N, so Newton's steps from the long side cannot overshoot.
    life = 600.0
    for ray, peak in ((low, on_low), (low + 1, on_high)):
        if peak > 0 and rays[ray, _FIRST_LAW + 1] < 0:
            life = min(life, (math.log(peak) - rays[ray, _FIRST_LAW]) / rays[ray, _FIRST_LAW + 1])
    for _ in range(100):
        (weak_low, rate_low), (weak_high, rate_high) = (
            _weakness(rays, low, life),
            _weakness(rays, low + 1, life),
        )
        used = on_low * weak_low + on_high * weak_high
        if used <= 1 + 1e-13:
            break
        life -= (
            math.log(used) * used / (on_low * weak_low * rate_low + on_high * weak_high * rate_high)
        )
    return math.exp(-life) if life < 600.0 else 0.0


@njit(cache=True, nogil=True)
def _weakness(rays: FloatArray, ray: int, log_life: float) -> tuple[float, float]:
    """The inverse of the ray's peak stress at this life, and its logarithm's rate of growth."""
    level, exponent = math.inf, 0.0
    for law in range(_FIRST_LAW, rays.shape[1], 2):
        candidate = rays[ray, law] + rays[ray, law + 1] * log_life
        if candidate < level:
            level, exponent = candidate, rays[ray, law + 1]
    return math.exp(-level), -exponent
