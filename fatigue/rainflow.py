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
    stack, pairs = np.empty(samples.size + 1), np.empty((2, samples.size + 1))
    closed, total = _count(samples[None], is_closed(residue), stack, pairs)
    first, second = pairs[:, :total]
    count = np.where(np.arange(total) < closed, 1.0, 0.5)
    return Cycles(np.abs(first - second), (first + second) / 2, count)


def is_closed(residue: Residue) -> bool:
    if residue not in ("half", "closed"):
        raise ValueError(f"residue is 'half' or 'closed', not {residue!r}")
    return residue == "closed"


@njit(cache=True, nogil=True)
def _count(
    histories: FloatArray, repeating: bool, stack: FloatArray, pairs: FloatArray
) -> tuple[int, int]:
    size = histories.shape[1]
    if size < 2:
        return 0, 0
    start = starting_sample(histories, 0, repeating)
    stack[0] = histories[0, start]
    top, _, closed = push(histories, 0, start + 1, start + size + repeating, stack, 1, 0, pairs)
    residue, count = drain(stack, top, repeating, pairs, closed)
    return closed + residue * (count == 1), closed + residue


@njit(cache=True, nogil=True, inline="always")
def starting_sample(histories: FloatArray, row: int, repeating: bool) -> int:
    """A repeating history is counted from its highest sample round to that sample again."""
    start, highest = 0, histories[row, 0]
    for index in range(histories.shape[1] if repeating else 0):
        if histories[row, index] > highest:
            start, highest = index, histories[row, index]
    return start


@njit(cache=True, nogil=True, inline="always")
def push(
    histories: FloatArray,
    row: int,
    start: int,
    stop: int,
    stack: FloatArray,
    top: int,
    direction: int,
    pairs: FloatArray,
) -> tuple[int, int, int]:
    """Feed samples `start` to `stop`, which may wrap round once, to a stack of `top` points.

    The two extremes of each cycle that closes go to `pairs`. Returns the new top, the direction of
    the last step, and the number of cycles. Unsigned indices spare the checks for negative ones.
    """
    size, last, previous = histories.shape[1], top - 1, stack[top - 1]
    for index in range(start, stop):
        value = histories[np.uintp(row), np.uintp(index if index < size else index - size)]
        # No branch depends on the data: turns in a load history are too random to predict.
        step = int(value > previous) - int(value < previous)
        last += int((step != 0) & (step != direction))
        direction = step if step != 0 else direction
        stack[np.uintp(last)] = value
        previous = value

    # The stack closes up in place, behind the turning point being read.
    closed, top = 0, top - 1
    for index in range(top, last + 1):
        newest = stack[np.uintp(index)]
        while top >= 3:
            first, second = stack[np.uintp(top - 2)], stack[np.uintp(top - 1)]
            inner = abs(first - second)
            if (inner > abs(newest - second)) | (inner > abs(first - stack[np.uintp(top - 3)])):
                break
            pairs[0, np.uintp(closed)], pairs[1, np.uintp(closed)] = first, second
            closed += 1
            top -= 2
        stack[np.uintp(top)] = newest
        top += 1
    return top, direction, closed


@njit(cache=True, nogil=True, inline="always")
def drain(
    stack: FloatArray, top: int, repeating: bool, pairs: FloatArray, offset: int
) -> tuple[int, float]:
    """Write the residue's ranges to `pairs` from `offset`; return how many, and their count."""
    # Of a repeating history, highest, lowest, highest is left: one cycle that spans the period.
    ranges, count = (1, 1.0) if repeating and top == 3 else (top - 1, 0.5)
    for index in range(ranges):
        pairs[0, offset + index], pairs[1, offset + index] = stack[index], stack[index + 1]
    return ranges, count
