"""Steady wind with power-law shear, and the tower's disturbance of it."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import FloatArray
from fem.blade.rotor import Tower
from fem.errors import ModelError


@dataclass(frozen=True)
class Environment:
    """`yaw_error` is the nacelle's turn from the wind in radians, anticlockwise from above."""

    shear_exponent: float = 0.2
    yaw_error: float = 0.0
    tower_shadow: bool = False
    air_density: float = 1.225
    gravity: float = 9.80665


def wind_velocity(
    position: FloatArray, hub_wind: float, hub_height: float, shear: float, tower: Tower | None
) -> FloatArray:
    """The wind at ground-frame positions, measured from the foot of the tower."""
    height = position[..., 2]
    if height.min() <= 0:
        raise ModelError(
            "hub height", f"at {hub_height:g} m the blade reaches the ground", "Raise the hub"
        )
    direction = np.zeros_like(position)
    direction[..., 0] = 1.0
    if tower is not None:
        direction[..., :2] += _tower_disturbance(position, tower)
    return direction * (hub_wind * (height / hub_height) ** shear)[..., None]


def _tower_disturbance(position: FloatArray, tower: Tower) -> FloatArray:
    """Potential flow round a cylinder, and behind it the wake of Powles (1983), as in AeroDyn."""
    height = position[..., 2]
    radius = tower.diameter(height) / 2
    x, y = position[..., 0] / radius, position[..., 1] / radius
    distance = np.maximum(np.hypot(x, y), 1.0)
    along, across = (y * y - x * x) / distance**4, -2 * x * y / distance**4
    width = np.sqrt(distance)
    deficit = np.minimum(tower.drag(height) / width * np.cos(np.pi / 2 * y / width) ** 2, 0.5)
    along -= np.where((x > 0) & (np.abs(y) < width), deficit, 0.0)
    above_top = np.clip((height - tower.diameter.grid[-1]) / radius, 0.0, 1.0)
    return np.asarray(
        np.stack([along, across], axis=-1) * np.cos(np.pi / 2 * above_top)[..., None] ** 2
    )
