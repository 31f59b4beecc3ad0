"""windIO anchors: named arc positions along the span, which place the layers and webs.

Arc positions that the file states are used as they are. One that is left out is worked out from
the anchor's width, offset or plane.
"""

from functools import cached_property

import numpy as np

from bladelife.formats.windio.grids import Spanwise
from bladelife.formats.yaml_file import Entry
from fem.arrays import FloatArray, apply, merge_close
from fem.blade.axis import ReferenceAxis
from fem.blade.curve import Curve
from fem.blade.shape import Contour, OuterShape

START, END, MIDDLE = HANDLES = ("start_nd_arc", "end_nd_arc", "midpoint_nd_arc")


class Anchors:
    def __init__(
        self, entries: dict[str, Entry], spanwise: Spanwise, axis: ReferenceAxis, shape: OuterShape
    ) -> None:
        self._entries, self._spanwise, self._axis, self._shape = entries, spanwise, axis, shape
        self._resolved: dict[tuple[str, str], Curve] = {}
        self._under_way: set[tuple[str, str]] = set()

    def position(self, entry: Entry) -> Curve:
        """An arc position, given as values or as a reference to an anchor."""
        reference = entry.get("anchor")
        if reference is None:
            return self._spanwise.curve(entry, least=-1.0)
        name = reference["name"].choose(self._entries, "anchor")
        return self._handle(name, reference["handle"].choose(HANDLES, "handle"))

    def widths_not_kept(self) -> list[str]:
        """Anchors whose stated arcs are far from their stated width over most of their span."""
        names = []
        for name, anchor in self._entries.items():
            if anchor.get("width") and anchor.get(START) and anchor.get(END):
                width = self._spanwise.curve(anchor["width"], least=0)
                span = self._span[(self._span >= width.grid[0]) & (self._span <= width.grid[-1])]
                arc = (self._handle(name, END)(span) - self._handle(name, START)(span)) % 1.0
                wanted = width(span)
                off = np.abs(arc * self._perimeter(span) - wanted) > 0.1 * wanted
                if np.sum(off & (wanted > 0)) > np.sum(wanted > 0) / 2:
                    names.append(name)
        return names

    def _handle(self, name: str, handle: str) -> Curve:
        key, anchor = (name, handle), self._entries[name]
        if key not in self._resolved:
            if key in self._under_way:
                raise anchor.error(
                    f"its {handle} is not given, or depends on itself", "Give its grid and values"
                )
            self._under_way.add(key)
            stated = anchor.get(handle)
            self._resolved[key] = self.position(stated) if stated else self._derive(name, handle)
        return self._resolved[key]

    def _derive(self, name: str, handle: str) -> Curve:
        anchor, span = self._entries[name], self._span
        plane = anchor.get("plane_intersection")
        if plane and handle in _defined_by(plane):
            side = plane["side"].choose(("suction", "pressure", "both"), "side")
            suction = side == "suction" or (side == "both" and handle == START)
            return Curve(span, self._on_plane(plane, suction))
        for key in ("offset_arc", "offset_nd_arc"):
            offset = anchor.get(key)
            if offset and handle in _defined_by(offset):
                scale = self._perimeter(span) if key == "offset_arc" else 1.0
                shift = self._spanwise.curve(offset)(span) / scale
                return Curve(span, self.position(offset)(span) + shift)
        if handle == MIDDLE:
            start, end = self._handle(name, START)(span), self._handle(name, END)(span)
            return Curve(span, (start + end + (end < start)) / 2)
        width = anchor.get("width")
        if width is None:
            raise anchor.error(f"it has no {handle}", "Give its grid and values, or a width")
        step = self._spanwise.curve(width, least=0)(span) / self._perimeter(span)
        step *= 1 if handle == END else -1
        if anchor.get(MIDDLE) or (plane and MIDDLE in _defined_by(plane)):
            return Curve(span, self._handle(name, MIDDLE)(span) + step / 2)
        return Curve(span, self._handle(name, START if handle == END else END)(span) + step)

    def _on_plane(self, plane: Entry, suction: bool) -> FloatArray:
        """Where one side of each section meets the plane, or its nearest point to it."""
        flat = plane.get("plane_type1")
        kind = flat or plane["plane_type2"]
        if kind["anchor_curve"].text() != "reference_axis":
            raise kind["anchor_curve"].error(
                "only planes along the reference_axis can be worked out",
                "Give the anchor's start_nd_arc and end_nd_arc as grid and values",
            )
        span, turn = self._span, np.radians(kind.number_at("rotation") or 0.0)
        chordwise = np.array([np.sin(turn), np.cos(turn), 0.0])
        offset = plane.get("offset")
        distance = self._spanwise.curve(offset)(span) if offset else np.zeros_like(span)
        if flat:
            ends = self._spanwise.to_span(flat["anchors_nd_grid"].numbers(0, 1))
            if len(ends) != 2 or ends[0] == ends[1]:
                raise flat["anchors_nd_grid"].error("two positions are needed", "Give [0.0, 1.0]")
            first, last = self._axis.position(ends) @ chordwise
            distance += first + (last - first) * (span - ends[0]) / (ends[1] - ends[0])
            distance -= self._axis.position(span) @ chordwise
        direction = apply(self._axis.section_to_blade(span).mT, chordwise)[:, :2]
        arcs = []
        for contour, along, wanted in zip(self._contours, direction, distance, strict=True):
            side = contour.arc <= contour.leading_edge_arc
            side = side if suction else contour.arc >= contour.leading_edge_arc
            # From the leading edge rearward.
            order = slice(None, None, -1 if suction else 1)
            reach = np.maximum.accumulate((contour.points[side] @ along)[order])
            arcs.append(np.interp(wanted, reach, contour.arc[side][order]))
        return np.array(arcs)

    @cached_property
    def _span(self) -> FloatArray:
        length = self._axis.length
        return merge_close(np.linspace(0, length, 101), self._shape.chord.grid, length / 500)

    @cached_property
    def _contours(self) -> list[Contour]:
        # Short of the very tip, whose chord may be zero.
        return [self._shape.contour(at) for at in np.minimum(self._span, 0.9999 * self._span[-1])]

    @cached_property
    def _perimeter(self) -> Curve:
        return Curve(self._span, np.array([contour.perimeter for contour in self._contours]))


def _defined_by(rule: Entry) -> list[str]:
    defines = rule["defines"]
    items = list(defines) if isinstance(defines.value, list) else [defines]
    return [item.choose(HANDLES, "handle") for item in items]
