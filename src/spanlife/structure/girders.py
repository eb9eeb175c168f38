"""Meshes the two main girders."""

from itertools import pairwise

import numpy as np

from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.members import (
    Member,
    along_x,
    cross_girder_stations,
    span_ends,
    stiffener_stations,
)
from spanlife.structure.mesh import MeshBuilder, Part, Place, Plate, divide
from spanlife.structure.sizing import Sizing

SHORTEST_COLUMN_M = 0.05
"""A change of thickness nearer than this to a stiffener is moved to it."""


def add_main_girder(builder: MeshBuilder, sizing: Sizing, side: Side) -> None:
    """Add one girder, with its stiffeners and bearings."""
    bridge = sizing.bridge
    y = bridge.girder_offset(side)
    girder = Member(builder, f"{side} girder", sizing.levels(), (0.0, 1.0), sizing.splits)
    for span in range(1, len(bridge.spans) + 1):
        start, end = span_ends(bridge, span, y, continuous=bridge.continuous)
        inner = sorted(cross_girder_stations(bridge, span) + stiffener_stations(bridge, span, y))
        name = f"{side} girder, span {span}"
        soles = [
            _add_panel(girder, sizing, Place("main girder", f"{name}, panel {n}", span, side), ends)
            for n, ends in enumerate(pairwise([start, *inner, end]), 1)
        ]
        for n, x in enumerate(inner, 1):
            place = Place("main girder", f"{name}, after panel {n}", span, side)
            _add_stiffener(girder, bridge, place, "stiffener", (x, y))
        for x, edge, support in ((start, 0, span), (end, -1, span + 1)):
            if edge == 0 and span > 1 and bridge.continuous:
                continue
            place = Place("main girder", f"{name}, support {support}", span, side)
            _add_stiffener(girder, bridge, place, "bearing stiffener", (x, y))
            builder.support(soles[edge], edge)


def _add_panel(girder: Member, sizing: Sizing, place: Place, ends: tuple[float, float]) -> Plate:
    """Add a web panel and its flanges, and return the bottom flange."""
    bridge, side = sizing.bridge, place.side or "left"
    drawing = bridge.main_girders
    breaks = _with_thickness_changes(bridge, side, *ends)
    stations = divide(breaks, sizing.columns(place, breaks, drawing.depth_mm / 1000))
    plan = along_x(stations, bridge.girder_offset(side))
    web, top, bottom = (
        [bridge.thickness(plate, side, (a + b) / 2) for a, b in pairwise(stations)]
        for plate in ("web", "top_flange", "bottom_flange")
    )
    girder.web(place, plan, web)
    girder.flange(place, "top flange", plan, drawing.top_flange.width_mm / 1000, top)
    return girder.flange(
        place, "bottom flange", plan, drawing.bottom_flange.width_mm / 1000, bottom
    )


def _with_thickness_changes(bridge: Bridge, side: Side, start: float, end: float) -> list[float]:
    regions = [r for r in bridge.main_girders.regions if r.girder in (side, "both")]
    breaks = [start]
    for x in sorted(x for r in regions for x in (r.from_m, r.to_m) if 0 < x < bridge.length):
        if breaks[-1] + SHORTEST_COLUMN_M <= x <= end - SHORTEST_COLUMN_M:
            breaks.append(x)
    return [*breaks, end]


def _add_stiffener(
    girder: Member, bridge: Bridge, place: Place, part: Part, at: tuple[float, float]
) -> None:
    drawing = bridge.main_girders
    flat = drawing.stiffeners if part == "stiffener" else drawing.bearing_stiffeners
    # It flares to the tips of the flanges in its end rows, so that it shares their nodes.
    flare = girder.levels[[0, girder.splits, -1 - girder.splits, -1]]
    bottom, top = drawing.bottom_flange.width_mm / 2, drawing.top_flange.width_mm / 2
    widths = np.array([bottom, flat.outstand_mm, flat.outstand_mm, top]) / 1000
    outstands = np.interp(girder.levels, flare, widths)
    outward = 1 if place.side == "left" else -1
    for face in {"both": (1, -1), "outside": (outward,), "inside": (-outward,)}[flat.sides]:
        girder.stiffener(place, part, np.array(at), face * outstands, flat.thickness_mm / 1000)
