"""Meshes the two main girders."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spanlife.structure.drawing import Bridge, Side, Stiffener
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
THIN_STRIP = 0.8
"""Web under this share of its panel's thickest can buckle alone, as a narrow panel would."""
AT_THE_EDGE = 0.9
"""A bearing stiffener that covers this share of a flange's outstand ends on the flange's edge."""
FLARING = 0.6
"""The same for another stiffener at the top flange. It takes no load from there."""


@dataclass(frozen=True)
class _Seat:
    """Where stiffeners meet a flange, whose nodes they share. Sizes are from the web, in metres."""

    edge: float
    has_toe_line: bool
    """A line of nodes for stiffeners to end on. It doubles the elements, so only where needed."""

    def toe(self, flat: Stiffener) -> float:
        drawn = flat.outstand_mm / 1000
        return min(drawn, AT_THE_EDGE * self.edge) if self.has_toe_line else self.edge


def _seats(sizing: Sizing) -> tuple[_Seat, _Seat]:
    """Return the bottom flange's and the top flange's."""
    drawing = sizing.bridge.main_girders
    share = AT_THE_EDGE if sizing.settings.grading == "uniform" else FLARING
    seats = []
    for flange, least in ((drawing.bottom_flange, 0.0), (drawing.top_flange, share)):
        half = flange.width_mm / 2
        narrow = (
            drawing.bearing_stiffeners.outstand_mm < AT_THE_EDGE * half
            or drawing.stiffeners.outstand_mm < least * half
        )
        seats.append(_Seat(half / 1000, narrow))
    return seats[0], seats[1]


def add_main_girder(builder: MeshBuilder, sizing: Sizing, side: Side) -> None:
    """Add one girder, with its stiffeners and bearings."""
    bridge, drawing = sizing.bridge, sizing.bridge.main_girders
    y = bridge.girder_offset(side)
    girder = Member(builder, f"{side} girder", sizing.levels(), (0.0, 1.0), sizing.splits)
    for span in range(1, len(bridge.spans) + 1):
        start, end = span_ends(bridge, span, y, continuous=bridge.continuous)
        inner = sorted(cross_girder_stations(bridge, span) + stiffener_stations(bridge, span, y))
        flats = dict.fromkeys(inner, drawing.stiffeners)
        flats |= dict.fromkeys((start, end), drawing.bearing_stiffeners)
        name, soles = f"{side} girder, span {span}", []
        for n, ends in enumerate(pairwise([start, *inner, end]), 1):
            place = Place("main girder", f"{name}, panel {n}", span, side)
            soles.append(_add_panel(girder, sizing, place, {x: flats[x] for x in ends}))
        for n, x in enumerate(inner, 1):
            place = Place("main girder", f"{name}, after panel {n}", span, side)
            _add_stiffener(girder, sizing, place, "stiffener", (x, y))
        for x, edge, support in ((start, 0, span), (end, -1, span + 1)):
            if edge == 0 and span > 1 and bridge.continuous:
                continue
            place = Place("main girder", f"{name}, support {support}", span, side)
            _add_stiffener(girder, sizing, place, "bearing stiffener", (x, y))
            builder.support(soles[edge], edge)


def _add_panel(girder: Member, sizing: Sizing, place: Place, ends: dict[float, Stiffener]) -> Plate:
    """Add the web and flanges between two stiffeners, and return the bottom flange."""
    bridge, side = sizing.bridge, place.side or "left"
    breaks = _with_thickness_changes(bridge, side, *ends)
    webs = [bridge.thickness("web", side, (a + b) / 2) for a, b in pairwise(breaks)]
    counts = sizing.columns(place, breaks, bridge.main_girders.depth_mm / 1000)
    strips = [sizing.strip_columns(place) * (web < THIN_STRIP * max(webs)) for web in webs]
    stations = divide(breaks, np.maximum(counts, strips))
    plan = along_x(stations, bridge.girder_offset(side))

    def drawn(plate: str) -> list[float]:
        return [bridge.thickness(plate, side, (a + b) / 2) for a, b in pairwise(stations)]

    def flange(part: Part, seat: _Seat) -> Plate:
        line = np.interp(stations, list(ends), [seat.toe(flat) for flat in ends.values()])
        toes, thickness = line if seat.has_toe_line else None, drawn(part.replace(" ", "_"))
        return girder.flange(place, part, plan, 2 * seat.edge, thickness, toes=toes)

    bottom, top = _seats(sizing)
    girder.web(place, plan, drawn("web"))
    flange("top flange", top)
    return flange("bottom flange", bottom)


def _with_thickness_changes(bridge: Bridge, side: Side, start: float, end: float) -> list[float]:
    regions = [r for r in bridge.main_girders.regions if r.girder in (side, "both")]
    breaks = [start]
    for x in sorted(x for r in regions for x in (r.from_m, r.to_m) if 0 < x < bridge.length):
        if breaks[-1] + SHORTEST_COLUMN_M <= x <= end - SHORTEST_COLUMN_M:
            breaks.append(x)
    return [*breaks, end]


def _add_stiffener(
    girder: Member, sizing: Sizing, place: Place, part: Part, at: tuple[float, float]
) -> None:
    drawing = sizing.bridge.main_girders
    flat = drawing.stiffeners if part == "stiffener" else drawing.bearing_stiffeners
    bottom, top = (seat.toe(flat) for seat in _seats(sizing))
    rows = girder.levels[[0, girder.splits, -1 - girder.splits, -1]]
    outstand = flat.outstand_mm / 1000
    outstands = np.interp(girder.levels, rows, [bottom, outstand, outstand, top])
    outward = 1 if place.side == "left" else -1
    for face in {"both": (1, -1), "outside": (outward,), "inside": (-outward,)}[flat.sides]:
        girder.stiffener(place, part, np.array(at), face * outstands, flat.thickness_mm / 1000)
