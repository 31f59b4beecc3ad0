"""Three-vectors as tuples, for compiled loops: unlike arrays, they cost no allocation."""

import math

from numba import njit

from fem.arrays import FloatArray

Vector = tuple[float, float, float]


@njit(cache=True, nogil=True)
def read(row: FloatArray, start: int) -> Vector:
    return row[start], row[start + 1], row[start + 2]


@njit(cache=True, nogil=True)
def write(row: FloatArray, start: int, a: Vector) -> None:
    row[start], row[start + 1], row[start + 2] = a


@njit(cache=True, nogil=True)
def add(a: Vector, b: Vector, times: float) -> Vector:
    """a + times * b."""
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@njit(cache=True, nogil=True)
def scale(times: float, a: Vector) -> Vector:
    return times * a[0], times * a[1], times * a[2]


@njit(cache=True, nogil=True)
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(cache=True, nogil=True)
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@njit(cache=True, nogil=True)
def turned(rotation: Vector, a: Vector) -> Vector:
    """Rodrigues' formula, in a series that is exact to 3e-8 up to half a radian."""
    squared = dot(rotation, rotation)
    if squared < 0.25:
        first = 1 - squared / 6 * (1 - squared / 20 * (1 - squared / 42))
        second = (1 - squared / 12 * (1 - squared / 30 * (1 - squared / 56))) / 2
    else:
        angle = math.sqrt(squared)
        first, second = math.sin(angle) / angle, (1 - math.cos(angle)) / squared
    once = cross(rotation, a)
    return add(add(a, once, first), cross(rotation, once), second)
