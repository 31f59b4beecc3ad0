"""Blade-element momentum theory as one bracketed residual in the inflow angle (Ning 2014)."""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numba import njit

from fem.arrays import BoolArray, FloatArray
from fem.blade.aerodynamics import AeroNodes

# Normal speed, in-plane speed, twist plus pitch, solidity, and the tip and hub loss constants.
_Element = tuple[float, float, float, float, float, float]
# The fields of InductionOptions, in order.
_Options = tuple[bool, bool, bool, bool, bool, bool, bool]

_SMALL_ANGLE = 1e-6
_TOLERANCE = 1e-11


@dataclass(frozen=True)
class Inflow:
    """What each element sees, as (instant, node); the speeds include the induction."""

    normal_speed: FloatArray
    in_plane_speed: FloatArray
    angle_of_attack: FloatArray
    coefficients: FloatArray
    converged: BoolArray


def solve_inflow(
    nodes: AeroNodes,
    blades: int,
    hub_radius: float,
    normal_speed: FloatArray,
    in_plane_speed: FloatArray,
    twist: FloatArray,
    radius: FloatArray,
    skew: float = 0.0,
    downwind_offset: FloatArray | None = None,
) -> Inflow:
    """Solve every element.

    `normal_speed` is the free wind through the rotor and `in_plane_speed` the air's speed toward
    the trailing edge, both relative to the element. `twist` includes the pitch, and `radius` is the
    distance from the shaft. For a skewed wake, `skew` is the angle between wind and shaft, and
    `downwind_offset` the element's position along the cross wind, in rotor radii.
    """
    along = hub_radius + nodes.span
    tip = blades * (along[-1] - along) / (2 * np.maximum(along, 1e-9))
    hub = blades * (along - along[0]) / (2 * max(along[0], 1e-9))
    solidity = blades * nodes.chord / (2 * np.pi * np.maximum(radius, 1e-9))
    offset = np.zeros_like(radius) if downwind_offset is None else downwind_offset
    columns = np.broadcast_arrays(normal_speed, in_plane_speed, twist, solidity, tip, hub, offset)
    polars = nodes.polars
    result = _solve_all(
        np.stack(columns, axis=-1),
        polars.angle_of_attack,
        np.ascontiguousarray(polars.coefficients),
        astuple(nodes.options),
        float(skew),
    )
    return Inflow(
        result[..., 0], result[..., 1], result[..., 2], result[..., 3:6], result[..., 6] > 0
    )


@njit(cache=True, nogil=True)
def _solve_all(
    elements: FloatArray, angles: FloatArray, tables: FloatArray, options: _Options, skew: float
) -> FloatArray:
    result = np.empty((elements.shape[0], elements.shape[1], 7))
    induction, tip_loss, hub_loss, _, _, _, skewed_wake = options
    for node in range(elements.shape[1]):
        table = tables[node]
        for instant in range(elements.shape[0]):
            row = elements[instant, node]
            normal, in_plane, twist = row[0], row[1], row[2]
            converged = True
            if induction and ((tip_loss and row[4] <= 0) or (hub_loss and row[5] <= 0)):
                # The loss factor is zero here. Like AeroDyn, take the limit a = 1, a' = 0.
                normal = 0.0
            elif induction:
                element = (normal, in_plane, twist, row[3], row[4], row[5])
                phi = _inflow_angle(element, angles, table, options)
                converged = not math.isnan(phi)
                if converged:
                    axial = 1 - 1 / _balance(phi, element, angles, table, options)[1]
                    in_plane = normal * (1 - axial) / math.tan(phi)
                    if skewed_wake:
                        # Pitt and Peters (1981), with the wake angle of Burton et al.
                        wake = min((0.6 * axial + 1) * skew, math.pi / 2)
                        axial *= 1 + 15 * math.pi / 32 * math.tan(wake / 2) * row[6]
                    normal *= 1 - axial
            alpha = _wrapped(math.atan2(normal, in_plane) - twist)
            lift, drag, moment = _coefficients(alpha, angles, table)
            result[instant, node] = (normal, in_plane, alpha, lift, drag, moment, 1.0 * converged)
    return result


@njit(cache=True, nogil=True)
def _inflow_angle(
    element: _Element, angles: FloatArray, table: FloatArray, options: _Options
) -> float:
    """The root of the residual, or NaN. The windmill state is tried first."""
    if element[0] <= 0:
        return math.nan
    windmill, brake = (_SMALL_ANGLE, math.pi / 2), (-math.pi / 4, -_SMALL_ANGLE)
    overtaken = (math.pi / 2, math.pi - _SMALL_ANGLE)
    brackets = (windmill, brake, overtaken) if element[1] > 0 else (overtaken, windmill, brake)
    for low, high in brackets:
        at_low = _balance(low, element, angles, table, options)[0]
        at_high = _balance(high, element, angles, table, options)[0]
        if at_low * at_high > 0:
            continue
        # False position with the Anderson-Bjorck step, begun at the angle with a = 0.2.
        trial = math.atan2(0.8 * element[0], element[1])
        for iteration in range(200):
            if not min(low, high) < trial < max(low, high) or iteration % 8 == 7:
                trial = (low + high) / 2
            at_trial = _balance(trial, element, angles, table, options)[0]
            if abs(at_trial) < _TOLERANCE * element[0] or abs(high - low) < _TOLERANCE**1.3:
                return trial
            if at_trial * at_high < 0:
                low, at_low = high, at_high
            else:
                shrink = 1 - at_trial / at_high if at_high != 0 else 0.0
                at_low *= shrink if shrink > 0 else 0.5
            high, at_high = trial, at_trial
            trial = high - at_high * (high - low) / (at_high - at_low)
    return math.nan


@njit(cache=True, nogil=True)
def _balance(
    phi: float, element: _Element, angles: FloatArray, table: FloatArray, options: _Options
) -> tuple[float, float]:
    """The residual at inflow angle phi, times the in-plane speed, and 1 / (1 - a) there."""
    normal, in_plane, twist, solidity, tip, hub = element
    _, tip_loss, hub_loss, swirl, axial_drag, tangential_drag, _ = options
    sine, cosine = math.sin(phi), math.cos(phi)
    lift, drag, _ = _coefficients(_wrapped(phi - twist), angles, table)
    loss = (_prandtl(tip / abs(sine)) if tip_loss else 1.0) * (
        _prandtl(hub / abs(sine)) if hub_loss else 1.0
    )
    k = solidity * (lift * cosine + axial_drag * drag * sine) / (4 * loss * sine * sine)
    driving = swirl * solidity * (lift * sine - tangential_drag * drag * cosine) / (4 * loss * sine)
    if phi < 0:
        slowing = 1 - k
    elif k <= 2 / 3:
        slowing = 1 + k
    else:
        # Buhl's (2005) thrust curve above a = 0.4, solved for 1 / (1 - a).
        slowing = 5 / 3 - loss + math.sqrt(2 * loss * k - loss * (4 / 3 - loss))
    return in_plane * sine * slowing - normal * (cosine - driving), slowing


@njit(cache=True, nogil=True, inline="always")
def _prandtl(exponent: float) -> float:
    return 1.0 if exponent > 36 else 2 / math.pi * math.acos(math.exp(-exponent))


@njit(cache=True, nogil=True, inline="always")
def _wrapped(angle: float) -> float:
    return angle - 2 * math.pi * math.floor(angle / (2 * math.pi) + 0.5)


@njit(cache=True, nogil=True)
def _coefficients(alpha: float, angles: FloatArray, table: FloatArray) -> tuple[float, float, float]:
    upper = min(max(int(np.searchsorted(angles, alpha)), 1), angles.size - 1)
    above = (alpha - angles[upper - 1]) / (angles[upper] - angles[upper - 1])
    above = min(max(above, 0.0), 1.0)
    below = 1 - above
    return (
        below * table[upper - 1, 0] + above * table[upper, 0],
        below * table[upper - 1, 1] + above * table[upper, 1],
        below * table[upper - 1, 2] + above * table[upper, 2],
    )
