"""What rotation does to each section, per unit length and at a speed of 1 rad/s.

All arrays are in the blade frame. A material point of a section moves by u + theta x xi.
"""

import numpy as np

from fem.arrays import FloatArray, cross, dot, skew

_UNIT_SKEWS = skew(np.eye(3))


class SpinningSections:
    """Sections with 6x6 `inertia`, at `radius` from a point on the shaft, turning about `axis`."""

    def __init__(self, inertia: FloatArray, radius: FloatArray, axis: FloatArray) -> None:
        self._mass = inertia[:, 0, 0]
        self._first = inertia[:, [5, 3, 4], [1, 2, 0]]
        rotary = inertia[:, 3:, 3:]
        self._second = _trace(rotary) / 2 - rotary
        self._radius, self._axis = radius, axis
        self._outward = np.eye(3) - np.outer(axis, axis)

    @property
    def load(self) -> FloatArray:
        """The centrifugal wrench."""
        force = (self._mass[:, None] * self._radius + self._first) @ self._outward
        moment = cross(self._first, self._radius @ self._outward)
        moment += cross(self._second, self._outward).sum(axis=1)
        return np.concatenate([force, moment], axis=1)

    @property
    def softening(self) -> FloatArray:
        """The second derivative of the centrifugal potential, propeller moment included."""
        pull = _outer(self._radius @ self._outward, self._first) + self._outward @ self._second
        matrix = self._over_section(self._outward)
        matrix[:, 3:, 3:] += (pull + pull.mT) / 2 - _trace(pull)
        return -matrix

    @property
    def coriolis(self) -> FloatArray:
        return self._over_section(2 * skew(self._axis))

    def _over_section(self, operator: FloatArray) -> FloatArray:
        """The integral of density times (motion . operator . motion), as a 6x6 matrix."""
        first = skew(self._first)
        turning = -_UNIT_SKEWS[:, None] @ operator @ _UNIT_SKEWS
        return np.block(
            [
                [self._mass[:, None, None] * operator, -operator @ first],
                [first @ operator, np.tensordot(self._second, turning, axes=2)],
            ]
        )


def prestress_stiffness(
    prestress: FloatArray, tangent: FloatArray, turn: FloatArray, strain: FloatArray
) -> FloatArray:
    """The geometric stiffness per length of all six section loads in `prestress`.

    It is their work on the second-order strains of a geometrically exact beam. `turn` (3x12) and
    `strain` (6x12) give the rotation and the strains from an element's unknowns.
    """
    force, moment = prestress[:, :3], prestress[:, 3:]
    mixed = turn.mT @ (skew(force) @ strain[:, :3] + skew(moment) @ strain[:, 3:] / 2)
    pull = _outer(force, tangent)
    tension = dot(force, tangent)[:, None, None] * np.eye(3) - (pull + pull.mT) / 2
    return mixed + mixed.mT + turn.mT @ tension @ turn


def _outer(a: FloatArray, b: FloatArray) -> FloatArray:
    return a[:, :, None] * b[:, None, :]


def _trace(matrix: FloatArray) -> FloatArray:
    """The trace times the identity."""
    return np.asarray(np.trace(matrix, axis1=1, axis2=2)[:, None, None] * np.eye(3))
