"""Forces below which a flange cannot buckle sideways. They say when to look for its mode.

Each is a textbook load with the worst end conditions, and the thinnest plates of the span.
"""

import math
from collections import defaultdict

import numpy as np

from spanlife.structure.drawing import Bridge, Stiffener
from spanlife.structure.forms.half_through.deck import has_end_cross_girders
from spanlife.structure.mesh import Array, Mesh, Place

LOOSE_ENDS = 0.4
"""The share of Euler's load left when the ends give way, or the load stands on the flange."""

Thinnest = dict[str, float]


def sway_forces(bridge: Bridge, mesh: Mesh, thickness: Array, modulus: float) -> Array:
    """Return the forces for each panel's bottom and top flange, given each element's thickness."""
    thinnest: dict[tuple[str, int], Thinnest] = defaultdict(dict)
    for plate in mesh.plates:
        # A continuous girder's span leans on the stiffener and cross girder of the one before.
        for span in {plate.place.span, plate.place.span + ("stiffener" in plate.part)}:
            own = thinnest[plate.place.member, span]
            own[plate.part] = min(own.get(plate.part, 1.0), float(thickness[plate.elements].min()))
    found = {}
    for place in (panel.place for panel in mesh.panels):
        if (key := (place.member, place.span)) not in found:
            found[key] = _forces(bridge, place, thinnest[key], thinnest["cross girder", place.span])
    return np.multiply(modulus, [found[p.place.member, p.place.span] for p in mesh.panels])


def _forces(bridge: Bridge, place: Place, own: Thinnest, cross: Thinnest) -> tuple[float, float]:
    """Return both forces for a modulus of 1."""
    girders, bay = bridge.main_girders, longest_bay(bridge, place.span)
    if place.member != "main girder":
        beam = bridge.rail_bearers if place.member == "rail bearer" else bridge.cross_girders
        width = (beam or bridge.cross_girders).flange_width_mm / 1000
        across = bridge.girder_spacing_m / math.cos(math.radians(np.abs(bridge.skew_deg).max()))
        length = bay if place.member == "rail bearer" else across
        bottom, top = (own[part] * width**3 / 12 for part in ("bottom flange", "top flange"))
        return _euler(bottom, length), _euler(top, length)
    widths = girders.bottom_flange.width_mm / 1000, girders.top_flange.width_mm / 1000
    areas = widths[0] * own["bottom flange"], widths[1] * own["top flange"]
    bottom, top = (area * width**2 / 12 for area, width in zip(areas, widths, strict=True))
    # Both girders twist together as one beam: Yura, Helwig, Herman and Zhou, "Global lateral
    # buckling of I-shaped girder systems".
    span = bridge.spans[place.span - 1].length_m
    together = _euler(bridge.girder_spacing_m * math.sqrt(min(bottom, top) * min(areas)) / 2, span)
    # A strut on an elastic bed, with free ends: Hetenyi, "Beams on Elastic Foundation".
    bedded = math.sqrt(top * _frame_stiffness(bridge, place, own, cross) / bay)
    return min(_euler(bottom, bay), together), min(_euler(top, bay), bedded, together)


def _frame_stiffness(bridge: Bridge, place: Place, own: Thinnest, cross: Thinnest) -> float:
    """Return the force at the top of the weakest U-frame that moves it a metre."""
    if not cross or not (
        has_end_cross_girders(bridge) or bridge.spans[place.span - 1].cross_girders()[1:]
    ):
        return 0.0
    girders, beam = bridge.main_girders, bridge.cross_girders
    flats = {"stiffener": girders.stiffeners, "bearing stiffener": girders.bearing_stiffeners}
    upright = min(_inertia(flat, own[part]) for part, flat in flats.items() if part in own)
    depth, deck = girders.depth_mm / 1000, beam.depth_mm / 1000
    flange = min(cross["top flange"], cross["bottom flange"]) * beam.flange_width_mm / 1000
    bending = bridge.girder_spacing_m * (depth - deck / 2) ** 2 / (flange * deck**2)
    return 1 / ((depth - deck / 2) ** 3 / (3 * upright) + bending)


def _inertia(flat: Stiffener, thickness: float) -> float:
    """Return that of the flat alone, about its own middle."""
    return thickness * (flat.outstand_mm / 1000 * (2 if flat.sides == "both" else 1)) ** 3 / 12


def _euler(inertia: float, length: float) -> float:
    return LOOSE_ENDS * math.pi**2 * inertia / length**2


def longest_bay(bridge: Bridge, span: int) -> float:
    """Return the longest length of either girder between cross girders or bearings."""
    inner = [bridge.supports()[span - 1] + at for at in bridge.spans[span - 1].cross_girders()]
    ends = (bridge.supports(y * bridge.girder_spacing_m / 2)[span - 1 : span + 1] for y in (1, -1))
    return max(float(np.diff([start, *inner, end]).max()) for start, end in ends)
