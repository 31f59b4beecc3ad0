"""The wrench on each strip of a moving blade, from the air and from gravity.

The structure is linear, but the loads act on the deflected blade: they are summed from the tip in
the deflected position and resolved in each section's turned axes. That keeps the lever arm that
flap deflection gives to the blade's weight, and the twist that follows from it.
"""

from dataclasses import dataclass

import numpy as np

from fem.arrays import (
    X_AXIS,
    Z_AXIS,
    FloatArray,
    apply,
    cross,
    dot,
    norm,
    rotation,
    sum_outboard,
    unit,
)
from fem.blade.aerodynamics import AeroNodes
from fem.blade.blade import Blade
from fem.errors import ModelError
from fem.loads.bem import Inflow, solve_inflow
from fem.loads.wind import Environment, wind_velocity
from fem.modal_model import ModalModel


@dataclass(frozen=True)
class StripLoads:
    """Loads at each instant (first axis), in the blade frame.

    `wrench` (instant, strip, 6) is the air load, plus what deflection changes of the weight's
    effect; the weight itself is a body load of acceleration `gravity`. `aerodynamic_root` is the
    air load alone, about the root. `thrust` and `torque` are one blade's, about the shaft.
    `tower_clearance` is the least distance from the line of aerodynamic centres to the tower.
    """

    wrench: FloatArray
    gravity: FloatArray
    aerodynamic_root: FloatArray
    thrust: FloatArray
    torque: FloatArray
    inflow: Inflow
    tower_clearance: float


def aero_nodes(blade: Blade) -> AeroNodes:
    if blade.aero is None:
        raise ModelError(blade.name, "it has no aerodynamic data", "Give its chord and polars")
    return blade.aero


def strip_loads(
    blade: Blade,
    model: ModalModel,
    environment: Environment,
    wind: float,
    azimuth: FloatArray,
    motion: FloatArray,
    velocity: FloatArray,
) -> StripLoads:
    """The loads at each azimuth, given the nodes' `motion` and `velocity` (instant, node, 6)."""
    nodes, rotor = aero_nodes(blade), blade.rotor
    to_ground = rotor.blade_to_ground(azimuth, model.pitch, environment.yaw_error)
    turn = rotation(motion[..., 3:])
    position = _deflected_axis(model.node_position, motion, turn)
    centre = position + apply(turn, nodes.centre - model.node_position)
    frame = turn @ nodes.frame
    # Thin-airfoil theory takes the blade's own motion at three quarters of the chord.
    rear = centre - position + frame[..., 1] * nodes.chord[:, None] / 2
    own_velocity = velocity[..., :3] + cross(velocity[..., 3:], rear)

    air, clearance = _air_velocity(blade, environment, wind, to_ground, centre)
    force, moment, inflow = _air_loads(
        blade, model, environment, to_ground, centre, frame, air - own_velocity, velocity[..., 3:]
    )
    # Each strip's resultant about the root, with the load linear between its two nodes.
    length = norm(np.diff(nodes.centre, axis=0))[:, None]
    inner, outer = centre[:, :-1], centre[:, 1:]
    air_force = length * (force[:, :-1] + force[:, 1:]) / 2
    air_moment = length * (
        cross(2 * inner + outer, force[:, :-1]) / 6
        + cross(inner + 2 * outer, force[:, 1:]) / 6
        + (moment[:, :-1] + moment[:, 1:]) / 2
    )

    gravity = -environment.gravity * to_ground[:, 2]
    weight = model.strip_mass[:, None] * gravity[:, None]
    offset, root_end = model.strip_mass_offset, model.node_position[:-1]
    mass_centre = position[:, :-1] + apply((3 * turn[:, :-1] + turn[:, 1:]) / 4, offset)
    carried_force, carried_moment = _carried(
        air_force + weight, air_moment + cross(mass_centre, weight), position[:, :-1]
    )
    weight_force, weight_moment = _carried(weight, cross(root_end + offset, weight), root_end)
    to_section = turn[:, :-1].mT
    wrench = _strip_wrenches(
        apply(to_section, carried_force) - weight_force,
        apply(to_section, carried_moment) - weight_moment,
        root_end,
    )

    root_force, root_moment = air_force.sum(axis=1), air_moment.sum(axis=1)
    shaft = rotor.spin_axis(model.pitch)
    return StripLoads(
        wrench=wrench,
        gravity=gravity,
        aerodynamic_root=np.hstack([root_force, root_moment]),
        thrust=root_force @ shaft,
        torque=(root_moment + cross(rotor.hub_radius * Z_AXIS, root_force)) @ shaft,
        inflow=inflow,
        tower_clearance=clearance,
    )


def _deflected_axis(rest: FloatArray, motion: FloatArray, turn: FloatArray) -> FloatArray:
    """The linear deflection, plus the pull toward the root that keeps the blade's length."""
    step = np.diff(rest, axis=0)
    beyond_linear = (turn[:, :-1] + turn[:, 1:]) / 2 - np.eye(3)
    mean_turn = (motion[:, :-1, 3:] + motion[:, 1:, 3:]) / 2
    position = rest + motion[..., :3]
    position[:, 1:] += np.cumsum(apply(beyond_linear, step) - cross(mean_turn, step), axis=1)
    return position


def _air_velocity(
    blade: Blade, environment: Environment, wind: float, to_ground: FloatArray, centre: FloatArray
) -> tuple[FloatArray, float]:
    """The wind at each node in the blade frame, and the least clearance to the tower."""
    rotor = blade.rotor
    if rotor.hub_height is None:
        raise ModelError("hub height", "it is not given, and the wind needs it", "Add it")
    tower = rotor.tower if rotor.overhang is not None else None
    if environment.tower_shadow and tower is None:
        raise ModelError(
            "tower shadow",
            "the turbine has no tower diameter or no overhang",
            "Add them, or switch the tower shadow off",
        )
    apex = (rotor.overhang or 0.0) * rotor.shaft_to_ground(environment.yaw_error) @ X_AXIS
    apex[2] = rotor.hub_height
    ground = apex + (centre + rotor.hub_radius * Z_AXIS) @ to_ground.mT
    shadow = tower if environment.tower_shadow else None
    air = wind_velocity(ground, wind, rotor.hub_height, environment.shear_exponent, shadow)

    clearance = np.inf
    if tower is not None:
        beside = ground[ground[..., 2] < tower.diameter.grid[-1]]
        gap = norm(beside[:, :2]) - tower.diameter(beside[:, 2]) / 2
        clearance = float(gap.min(initial=np.inf))
    return air @ to_ground, clearance


def _air_loads(
    blade: Blade,
    model: ModalModel,
    environment: Environment,
    to_ground: FloatArray,
    centre: FloatArray,
    frame: FloatArray,
    air: FloatArray,
    turn_rate: FloatArray,
) -> tuple[FloatArray, FloatArray, Inflow]:
    """Force and moment per length at each node. `air` leaves out the rotor's own turning."""
    nodes, rotor = aero_nodes(blade), blade.rotor
    shaft = rotor.spin_axis(model.pitch)
    from_apex = centre + rotor.hub_radius * Z_AXIS
    circling = cross(shaft, from_apex)
    relative = air - model.speed * circling
    spanwise, chord_normal = frame[..., 2], frame[..., 0]
    backward = unit(cross(spanwise, shaft))
    through = cross(backward, spanwise)

    radius = norm(circling)
    along_shaft = float(to_ground[0, 0] @ shaft)
    cross_wind = to_ground[:, 0] - along_shaft * shaft
    downwind = cross_wind / np.maximum(norm(cross_wind), 1e-12)[:, None]
    inflow = solve_inflow(
        nodes,
        rotor.blades,
        rotor.hub_radius,
        normal_speed=dot(relative, through),
        in_plane_speed=dot(relative, backward),
        twist=np.arctan2(-dot(chord_normal, backward), dot(chord_normal, through)),
        radius=radius,
        skew=float(np.arccos(min(along_shaft, 1.0))),
        downwind_offset=dot(from_apex, downwind[:, None]) / radius[:, -1:],
    )

    normal, in_plane = inflow.normal_speed, inflow.in_plane_speed
    speed = np.hypot(normal, in_plane)
    lift, drag, moment = np.moveaxis(inflow.coefficients, -1, 0)
    scale = environment.air_density / 2 * speed * nodes.chord
    force = (scale * (lift * in_plane + drag * normal))[..., None] * through
    force += (scale * (drag * in_plane - lift * normal))[..., None] * backward
    # The second term is Theodorsen's quasi-steady damping of the twist rate.
    damped = moment * speed - np.pi / 4 * nodes.chord * dot(turn_rate, spanwise)
    return force, (scale * nodes.chord * damped)[..., None] * spanwise, inflow


def _carried(
    force: FloatArray, moment_about_root: FloatArray, node: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The force and moment that each strip's inboard node carries."""
    total = sum_outboard(force, axis=1)
    return total, sum_outboard(moment_about_root, axis=1) - cross(node, total)


def _strip_wrenches(force: FloatArray, moment: FloatArray, node: FloatArray) -> FloatArray:
    """The inverse of `_carried`, with each wrench about its strip's inboard node."""
    own_force = -np.diff(force, axis=1, append=0.0)
    about_root = -np.diff(moment + cross(node, force), axis=1, append=0.0)
    return np.concatenate([own_force, about_root - cross(node, own_force)], axis=-1)
