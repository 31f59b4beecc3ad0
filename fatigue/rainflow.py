"""Rainflow counting without binning (ASTM E1049), as a compiled four-point stack."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from fatigue.arrays import FloatArray, finite_samples

Residue = Literal["half", "closed"]


@dataclass(frozen=True)
class Cycles:
    """Counted cycles. A count is 1 for a closed cycle and 0.5 for a half cycle."""

    range: FloatArray
    mean: FloatArray
    count: FloatArray


def count_cycles(series: ArrayLike, residue: Residue = "half") -> Cycles:
    """Count one history.

    `residue="half"` counts what does not close as half cycles. `"closed"` treats the history as
    repeating, so that every cycle closes: use it for one period of a periodic signal.
    """
    samples = finite_samples(series)
    if samples.ndim != 1:
        raise ValueError(f"a series has one dimension, not {samples.ndim}")
    points, pairs = workspace(samples.size)
    closed, total = count_into(samples, is_closed(residue), points, pairs)
    first, second = pairs[:total].T
    count = np.where(np.arange(total) < closed, 1.0, 0.5)
    return Cycles(np.abs(first - second), (first + second) / 2, count)


def is_closed(residue: Residue) -> bool:
    if residue not in ("half", "closed"):
        raise ValueError(f"residue is 'half' or 'closed', not {residue!r}")
    return residue == "closed"


def workspace(samples: int) -> tuple[FloatArray, FloatArray]:
    """The scratch arrays that `count_into` needs for a history of this length."""
    return np.empty(samples + 2), np.empty((samples + 1, 2))


@njit(cache=True, nogil=True)
def count_into(
    samples: FloatArray, repeating: bool, points: FloatArray, pairs: FloatArray
) -> tuple[int, int]:
    """Write each cycle's two extremes to `pairs`, closed cycles first; return (closed, all)."""
    size = samples.size
    if size < 2:
        return 0, 0
    if repeating:
        highest = int(np.argmax(samples))
        points[: size - highest] = samples[highest:]
        points[size - highest : size + 1] = samples[: highest + 1]
        reversals = _keep_reversals(points[: size + 1], points)
    else:
        reversals = _keep_reversals(samples, points)

    # The stack grows in place at the front of `points`, behind the reversal being read.
    top = 0
    closed = 0
    for index in range(reversals):
        newest = points[index]
        while top >= 3:
            first, second = points[top - 2], points[top - 1]
            inner = abs(first - second)
            if inner > abs(newest - second) or inner > abs(first - points[top - 3]):
                break
            pairs[closed, 0], pairs[closed, 1] = first, second
            closed += 1
            top -= 2
        points[top] = newest
        top += 1

    if repeating and top == 3:
        # Highest, lowest, highest: the one cycle that spans the period.
        pairs[closed, 0], pairs[closed, 1] = points[0], points[1]
        return closed + 1, closed + 1
    for index in range(top - 1):
        pairs[closed + index, 0], pairs[closed + index, 1] = points[index], points[index + 1]
    return closed, closed + top - 1


@njit(cache=True, nogil=True)
def _keep_reversals(samples: FloatArray, points: FloatArray) -> int:
    """Copy the ends and turning points to `points`, which may be `samples`; return how many."""
    previous = samples[0]
    points[0] = previous
    last = 0
    direction = 0
    for index in range(1, samples.size):
        value = samples[index]
        # No branch depends on the data: turns in a load history are too random to predict.
        step = int(value > previous) - int(value < previous)
        last += int((step != 0) & (step != direction))
        direction = step if step != 0 else direction
        points[last] = value
        previous = value
    return last + 1
