"""The Tsai-Hill damage index of Veloz Parra et al., on range-mean half cycles."""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from fatigue.arrays import FloatArray, finite_samples
from fatigue.model import FatigueModel, Law, damage_of_pairs
from fatigue.rainflow import Residue, is_closed


def tsai_hill_damage(
    stress: ArrayLike, models: Sequence[FatigueModel | None], residue: Residue = "half"
) -> tuple[FloatArray, FloatArray]:
    """The index (...) of histories (..., 3, time) of the stresses 11, 22 and 12, and each
    component's own damage (..., 3), the largest of which governs.

    A half cycle adds 0.5 sqrt(1/N11^2 + 1/N22^2 + 1/N12^2 + 1/(N11 N22)). The paper does not say
    how half cycles pair up when the components turn at different times; here each one's damage is
    spread evenly over its duration. A component whose model is None is left out.
    """
    samples = finite_samples(stress)
    if samples.ndim < 2 or samples.shape[-2] != 3 or len(models) != 3:
        raise ValueError("the stress and the models must each have three components")
    leading, length = samples.shape[:-2], samples.shape[-1]
    histories = samples.reshape(math.prod(leading), 3, length)
    rates = np.zeros((3, len(histories), length))
    for component, model in enumerate(models):
        if model is not None and length > 1:
            rows = np.ascontiguousarray(histories[:, component])
            _damage_by_step(rows, is_closed(residue), model._law, rates[component])
    # Squares of rates would underflow.
    scale = np.maximum(rates.max(axis=0), np.finfo(float).tiny)
    along, across, shear = rates / scale
    index = (scale * np.sqrt(along**2 + across**2 + shear**2 + along * across)).sum(axis=-1)
    return index.reshape(leading), rates.sum(axis=-1).T.reshape(*leading, 3)


@njit(cache=True, nogil=True)
def _damage_by_step(histories: FloatArray, repeating: bool, law: Law, rates: FloatArray) -> None:
    size = histories.shape[1]
    pairs, ends = np.empty((3, size + 1)), np.empty(size + 2, dtype=np.int64)
    for row in range(len(histories)):
        start = 0
        for index in range(size if repeating else 0):
            if histories[row, index] > histories[row, start]:
                start = index
        halves, direction, previous = 0, 0, histories[row, start]
        ends[0] = start
        for index in range(start + 1, start + size + repeating):
            value = histories[row, index % size]
            step = int(value > previous) - int(value < previous)
            if step != 0 and step != direction:
                pairs[0, halves], direction = previous, step
                halves += 1
            if halves:
                pairs[1, halves - 1], ends[halves] = value, index
            previous = value
        damage_of_pairs(pairs, halves, law)
        for half in range(halves):
            for index in range(ends[half], ends[half + 1]):
                rates[row, index % size] = 0.5 * pairs[2, half] / (ends[half + 1] - ends[half])
