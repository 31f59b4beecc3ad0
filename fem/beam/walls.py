"""A cross-section as a network of laminated wall segments: the skin's ring, and the webs."""

from dataclasses import dataclass, fields

import numpy as np

from fem.arrays import FloatArray, IntArray, dot, merge_close, norm, subdivide, unit
from fem.blade.layup import Layup
from fem.blade.shape import Contour
from fem.errors import ModelError

_CORNER_TURN = np.radians(25.0)
_FACING_TURN = np.radians(50.0)
# Layer edges closer than this arc share a node.
_SNAP_ARC = 2e-4
# Share of the segments that are placed by curvature and not by length.
_CURVATURE_WEIGHT = 0.35
_CORNER_WEIGHT = 0.5
_WINDOW_ARC = 0.02


@dataclass(frozen=True)
class Walls:
    """One row per segment, with two ends.

    The point at `depth` under an end is `surface + min(depth, depth_limit) * inward`. The limit is
    where the laminate would run into the wall that faces it. `thickness` and `fibre_angle` have a
    column for each layer of the layup; the angle is toward the segment's second end. `web` is -1
    on the skin.
    """

    nodes: IntArray
    surface: FloatArray
    inward: FloatArray
    depth_limit: FloatArray
    curvature: FloatArray
    thickness: FloatArray
    fibre_angle: FloatArray
    arc: FloatArray
    web: IntArray

    def position(self, depth: FloatArray) -> FloatArray:
        """Points (segment, end, depth, xy) at each of a segment's depths."""
        reached = np.minimum(depth[:, None, :], self.depth_limit[:, :, None])
        return self.surface[:, :, None] + reached[..., None] * self.inward[:, :, None]

    @property
    def normal(self) -> FloatArray:
        return _right_of(unit(self.surface[:, 1] - self.surface[:, 0]))


def cut_walls(contour: Contour, layup: Layup, span: float, segments: int) -> Walls:
    """Mesh the section at `span`, with a node at every corner, layer edge and web foot."""
    thickness = np.array([layer.thickness_at(span) for layer in layup.layers])
    start, width = np.array(
        [layer.extent_at(span, contour.leading_edge_arc) for layer in layup.layers]
    ).T
    angle = np.array([float(layer.fibre_angle(span)) for layer in layup.layers])
    present = (thickness > 0) & (width > 0)

    def members(web: str | None) -> IntArray:
        return np.flatnonzero(present & [layer.web == web for layer in layup.layers])

    def edges(layers: IntArray) -> FloatArray:
        return np.asarray(np.concatenate([start[layers], start[layers] + width[layers]]) % 1.0)

    def stack(layers: IntArray, arc: FloatArray) -> FloatArray:
        middle = (arc[:-1, None] + arc[1:, None]) / 2
        covers = (middle - start[layers]) % 1.0 < width[layers]
        table = np.zeros((len(middle), len(thickness)))
        table[:, layers] = covers * thickness[layers]
        return table

    feet = {
        index: np.array([web.suction_arc(span), web.pressure_arc(span)]) % 1.0
        for index, web in enumerate(layup.webs)
        if len(members(web.name))
    }
    breaks = np.concatenate([edges(members(None)), [contour.leading_edge_arc], *feet.values()])
    arc = _skin_nodes(contour, breaks, segments)
    skin = _skin(contour, arc, stack(members(None), arc), angle)
    _require_closed(skin, f"layup at {span:.4g} m")

    parts = [skin]
    for index, foot_arcs in feet.items():
        layers = members(layup.webs[index].name)
        ends = np.abs(arc[:, None] - foot_arcs).argmin(axis=0) % len(skin.nodes)
        along = subdivide(merge_close(np.array([0.0, 1.0]), edges(layers), 1e-3), 10 / segments)
        first_node = max(int(part.nodes.max()) for part in parts) + 1
        web = _web(skin, ends, along, stack(layers, along), angle, index, first_node)
        if web is not None:
            _require_closed(web, f"web {layup.webs[index].name} at {span:.4g} m")
            parts.append(web)
    return Walls(
        *(
            np.concatenate([getattr(part, column.name) for part in parts])
            for column in fields(Walls)
        )
    )


def _skin_nodes(contour: Contour, breaks: FloatArray, segments: int) -> FloatArray:
    turn = np.abs(_turning(contour.points))
    corner = turn > _CORNER_TURN
    ends = merge_close(np.array([0.0, 1.0]), contour.arc[:-1][corner], _SNAP_ARC)
    ends = merge_close(ends, breaks, _SNAP_ARC)
    coarse = np.linspace(0.0, 1.0, 201)
    density = _spread(contour, turn * np.where(corner, _CORNER_WEIGHT, 1.0), coarse[1:] - 1 / 400)
    density = 1 - _CURVATURE_WEIGHT + _CURVATURE_WEIGHT * density / (2 * np.pi)
    measure = np.concatenate([[0.0], np.cumsum(density)])
    spaced = subdivide(np.interp(ends, coarse, measure), measure[-1] / segments)
    return np.asarray(np.interp(spaced, measure, coarse))


def _spread(contour: Contour, at_vertices: FloatArray, arc: FloatArray) -> FloatArray:
    """Values at the vertices as a density per unit arc, averaged over a short window.

    An airfoil's polygon turns only at its vertices, which a fine mesh must not resolve.
    """
    # Each vertex's share is laid out to the middles of its two edges, for three turns round.
    middles = (contour.arc[:-1] + contour.arc[1:]) / 2
    reach = np.concatenate([middles - 1, middles, middles + 1])
    summed = np.cumsum(np.tile(at_vertices, 3))
    ahead, behind = (np.interp(arc + side * _WINDOW_ARC / 2, reach, summed) for side in (1, -1))
    return np.asarray((ahead - behind) / _WINDOW_ARC)


def _skin(contour: Contour, arc: FloatArray, thickness: FloatArray, angle: FloatArray) -> Walls:
    points, middle = contour.at(arc), (arc[:-1] + arc[1:]) / 2
    edge = np.diff(points, axis=0)
    length, turn = norm(edge), _turning(points)
    after = _right_of(edge / length[:, None])
    before, length_before = np.roll(after, 1, axis=0), np.roll(length, 1)
    # Corners are mitred. Elsewhere the normal is that of the circle through three nodes.
    corner = np.abs(turn) > _CORNER_TURN
    weight = np.where(corner, 0.5, length / (length + length_before))[:, None]
    # At a cusp the two normals cancel, and the way in is along the walls.
    direction = unit(weight * before + (1 - weight) * after + 1e-9 * unit(edge))
    depth_per_step = np.where(corner, np.maximum(np.cos(turn / 2), 0.02), 1.0)
    limit = _room_inside(points, direction, after) * depth_per_step

    outline_turn = _turning(contour.points)
    bend = np.where(np.abs(outline_turn) > _CORNER_TURN, 0.0, -outline_turn)
    nodes = np.stack([np.arange(len(edge)), np.roll(np.arange(len(edge)), -1)], axis=1)
    return Walls(
        nodes=nodes,
        surface=points[nodes],
        inward=(direction / depth_per_step[:, None])[nodes],
        depth_limit=limit[nodes],
        curvature=_spread(contour, bend, middle) / contour.perimeter,
        thickness=thickness,
        fibre_angle=np.where(middle < contour.leading_edge_arc, 1, -1)[:, None] * angle,
        arc=np.stack([arc[:-1], arc[1:]], axis=1),
        web=np.full(len(edge), -1),
    )


def _room_inside(points: FloatArray, direction: FloatArray, normal: FloatArray) -> FloatArray:
    """From each node along `direction`, the distance to the point midway to a facing wall."""
    offset = points[None, :-1] - points[:-1, None]
    alignment = direction @ normal.T
    count = len(direction)
    adjacent = np.eye(count, dtype=bool) | np.roll(np.eye(count, dtype=bool), -1, axis=1)
    facing = (alignment < np.cos(_FACING_TURN)) & ~adjacent

    ahead = dot(offset, direction[:, None])
    to_vertex = dot(offset, offset) / (2 * np.maximum(ahead, 1e-12))
    to_vertex[~facing | (ahead <= 1e-12)] = np.inf

    to_face = -dot(offset, normal[None]) / np.maximum(1 - alignment, 1e-12)
    edge = np.diff(points, axis=0)
    foot = (to_face * (direction @ edge.T) - dot(offset, edge[None])) / dot(edge, edge)
    to_face[~facing | (to_face <= 0) | (foot < 0) | (foot > 1)] = np.inf
    return np.asarray(np.minimum(to_vertex, to_face).min(axis=1))


def _web(
    skin: Walls,
    ends: IntArray,
    along: FloatArray,
    thickness: FloatArray,
    angle: FloatArray,
    index: int,
    first_node: int,
) -> Walls | None:
    """A web between the inner faces of the skin, or None where the skins leave it no room."""
    outer = skin.surface[ends, 0]
    height = float(norm(outer[1] - outer[0]))
    if ends[0] == ends[1]:
        return None
    tangent = (outer[1] - outer[0]) / height
    skin_depth = skin.thickness.sum(axis=1)
    depth = (skin_depth[ends] + skin_depth[ends - 1]) / 2
    buried = depth / np.maximum(np.abs(unit(skin.inward[ends, 0]) @ tangent), 0.2)
    if buried.sum() >= 0.999 * height:
        return None
    arc = np.stack([along[:-1], along[1:]], axis=1)
    line = outer[0] + (buried[0] + arc[..., None] * (height - buried.sum())) * tangent
    normal = _right_of(tangent)
    nodes = np.array([ends[0], *range(first_node, first_node + len(along) - 2), ends[1]])
    return Walls(
        nodes=np.stack([nodes[:-1], nodes[1:]], axis=1),
        surface=line - thickness.sum(axis=1)[:, None, None] / 2 * normal,
        inward=np.broadcast_to(normal, line.shape),
        depth_limit=np.full(arc.shape, np.inf),
        curvature=np.zeros(len(arc)),
        thickness=thickness,
        fibre_angle=np.broadcast_to(-angle, thickness.shape),
        arc=arc,
        web=np.full(len(arc), index),
    )


def _require_closed(walls: Walls, place: str) -> None:
    bare = np.flatnonzero(walls.thickness.sum(axis=1) == 0)
    if len(bare):
        run = np.split(bare, np.flatnonzero(np.diff(bare) > 1) + 1)[0]
        raise ModelError(
            place,
            f"no layer covers the arc from {walls.arc[run[0], 0]:.4f} to "
            f"{walls.arc[run[-1], 1]:.4f}, so the section is open",
            "Extend a layer over the gap, with a thickness above zero",
        )


def _turning(points: FloatArray) -> FloatArray:
    """The anticlockwise turn at each vertex of a closed outline whose last point is its first."""
    edge = np.diff(points, axis=0) @ np.array([1, 1j])
    return np.asarray(np.angle(edge * np.roll(edge, 1).conj()))


def _right_of(tangent: FloatArray) -> FloatArray:
    """The inward normal, since a contour runs clockwise in the section frame."""
    return np.asarray(tangent[..., ::-1] * np.array([1.0, -1.0]))
