"""Meshes a main girder."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spanlife.structure.drawing import Side, Stiffener
from spanlife.structure.drawing.riveted import plain_flat, plated
from spanlife.structure.members import Member, along_x
from spanlife.structure.mesh import MeshBuilder, Part, Place, Plate
from spanlife.structure.patches import with_edges
from spanlife.structure.sizing import Sizing, main_panels
from spanlife.structure.stations import crossing, deck_band, span_ends, stiffeners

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


def _seats(sizing: Sizing, side: Side) -> tuple[_Seat, _Seat]:
    """Return the bottom flange's and the top flange's."""
    drawing = sizing.bridge.girder(side)
    share = AT_THE_EDGE if sizing.settings.grading == "uniform" else FLARING
    seats = []
    for flange, least in (("bottom_flange", 0.0), ("top_flange", share)):
        half = plated(drawing, flange).width_mm / 2
        narrow = (
            plain_flat(drawing, bearing=True).outstand_mm < AT_THE_EDGE * half
            or plain_flat(drawing).outstand_mm < least * half
        )
        seats.append(_Seat(half / 1000, narrow))
    return seats[0], seats[1]


def add_main_girder(builder: MeshBuilder, sizing: Sizing, side: Side) -> None:
    """Add one girder, with its stiffeners and bearings."""
    bridge, drawing = sizing.bridge, sizing.bridge.girder(side)
    y = bridge.girder_offset(side)
    girder = Member(builder, f"{side} girder", sizing.levels(side), (0.0, 1.0), sizing.splits)
    for span in range(1, len(bridge.spans) + 1):
        start, end = span_ends(bridge, span, y, continuous=bridge.continuous)
        inner = stiffeners(bridge, span, side)
        flats = dict.fromkeys(inner, plain_flat(drawing))
        flats |= dict.fromkeys((start, end), plain_flat(drawing, bearing=True))
        name, soles = f"{side} girder, span {span}", []
        for place, ends in main_panels(bridge, span, side).items():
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
    breaks = _breaks(sizing, place, *ends)
    webs = [bridge.thickness("web", side, (a + b) / 2) for a, b in pairwise(breaks)]
    counts = sizing.columns(place, breaks, bridge.girder(side).depth_mm / 1000)
    strips = [sizing.strip_columns(place) * (web < THIN_STRIP * max(webs)) for web in webs]
    stations = sizing.stations(place, breaks, np.maximum(counts, strips))
    plan = along_x(stations, bridge.girder_offset(side))

    def drawn(plate: str) -> list[float]:
        return [bridge.thickness(plate, side, (a + b) / 2) for a, b in pairwise(stations)]

    def flange(part: Part, seat: _Seat) -> Plate:
        line = np.interp(stations, list(ends), [seat.toe(flat) for flat in ends.values()])
        toes, thickness = line if seat.has_toe_line else None, drawn(part.replace(" ", "_"))
        return girder.flange(place, part, plan, 2 * seat.edge, thickness, toes=toes)

    bottom, top = _seats(sizing, side)
    girder.web(place, plan, drawn("web"))
    flange("top flange", top)
    return flange("bottom flange", bottom)


def _breaks(sizing: Sizing, place: Place, start: float, end: float) -> list[float]:
    """Return where a panel's columns must meet: at cross girders, new sections and patches."""
    bridge, side = sizing.bridge, place.side or "left"
    beams = with_edges((start, end), crossing(bridge, place.span, bridge.girder_offset(side)), 1e-9)
    drawn = with_edges(beams, bridge.thickness_changes(side), SHORTEST_COLUMN_M)
    own = (patch for patch in sizing.patches if patch.side == side and patch.plate != "stiffener")
    return with_edges(drawn, (x for patch in own for x in patch.box[:2]))


def _add_stiffener(
    girder: Member, sizing: Sizing, place: Place, part: Part, at: tuple[float, float]
) -> None:
    bridge, side = sizing.bridge, place.side or "left"
    flat = plain_flat(bridge.girder(side), bearing=part != "stiffener")
    bottom, top = (seat.toe(flat) for seat in _seats(sizing, side))
    levels, outstand, thickness = girder.levels, flat.outstand_mm / 1000, flat.thickness_mm / 1000
    rows = levels[[0, girder.splits, -1 - girder.splits, -1]]
    outstands = np.interp(levels, rows, [bottom, outstand, outstand, top])
    outward, framed = -1 if side == "right" else 1, at[0] in crossing(bridge, place.span, at[1])
    for face in {"both": (1, -1), "outside": (outward,), "inside": (-outward,)}[flat.sides]:
        if flat.knee_mm and framed and (face != outward or side == "centre"):
            deck = int(np.abs(levels - deck_band(bridge)[1]).argmin())
            kneed = np.interp(levels, levels[[0, deck, -1]], [bottom, flat.knee_mm / 1000, top])
            girder.stiffener(place, part, np.array(at), face * kneed, thickness, deck)
        else:
            girder.stiffener(place, part, np.array(at), face * outstands, thickness)
