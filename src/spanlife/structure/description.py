"""What is made of a study's sections, materials and deck, to hold against the drawings."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.drawing.connections import END_DIAMETERS, ULTIMATE_PER_YIELD
from spanlife.structure.drawing.deck import JOINTS
from spanlife.structure.drawing.girders import Stiffener
from spanlife.structure.drawing.riveted import Chord, beam_chord, chord, properties, section
from spanlife.structure.extents import members
from spanlife.structure.forms.half_through.joints import holds_top_flange
from spanlife.structure.mesh import Plate

_FLANGES = ("top_flange", "bottom_flange")


@dataclass(frozen=True)
class Drawn:
    """One section as drawn, in millimetres."""

    name: str
    top: Chord
    bottom: Chord

    @property
    def is_built_up(self) -> bool:
        return bool(self.top.angles or self.top.holes or self.bottom.holes)

    @property
    def overall_depth(self) -> float:
        """From the top of one flange to the underside of the other."""
        chords = (self.top, self.bottom)
        return self.top.depth + sum(own.plates * (1 if own.angles else 0.5) for own in chords)

    def properties(self, *, net: bool = False) -> tuple[float, float]:
        """Return its area and second moment."""
        return properties(section(self.top, self.bottom, net=net))

    def __str__(self) -> str:
        kinds = {"": False} | (
            {", net of holes": True} if self.top.holes or self.bottom.holes else {}
        )
        sizes = ((name, *self.properties(net=net)) for name, net in kinds.items())
        each = (
            f"{name}{' ' * bool(name)}A {area:,.0f} mm2, I {second / 1e6:,.0f}e6 mm4"
            for name, area, second in sizes
        )
        between = "over the angles" if self.top.angles else "between the flanges' mid-planes"
        depths = f"{self.overall_depth:,.0f} mm deep overall, {self.top.depth:,.0f} {between}"
        return f"{self.name}: {''.join(each)}; {depths}"


def drawn_sections(bridge: Bridge) -> list[Drawn]:
    """Return each different section of the main girders, and those of the deck's beams."""
    found: dict[tuple[Chord, Chord], Drawn] = {}
    for each in (each for side in bridge.sides for each in _along(bridge, side)):
        found.setdefault((each.top, each.bottom), each)
    beams = {
        "Cross girder": bridge.cross_girders,
        "Trimmer": bridge.trimmers,
        "Rail bearer": bridge.rail_bearers,
    }
    return [
        *found.values(),
        *(Drawn(n, beam_chord(b), beam_chord(b)) for n, b in beams.items() if b),
    ]


def _along(bridge: Bridge, side: Side) -> Iterator[Drawn]:
    (first, last), girder = bridge.ends(side), bridge.girder(side)
    changes = [x for x in dict.fromkeys(bridge.thickness_changes(side)) if first < x < last]
    for start, end in pairwise([first, *changes, last]):
        top, bottom, web = (
            bridge.measurable_mm(p, side, (start + end) / 2) for p in (*_FLANGES, "web")
        )
        own = girder.model_copy(update={"web_thickness_mm": web})
        name = "Centre girder" if side == "centre" else "Main girder"
        where = f" from {start - first:.2f} m" * bool(changes)
        yield Drawn(name + where, chord(own, _FLANGES[0], top), chord(own, _FLANGES[1], bottom))


def stiffener_lines(bridge: Bridge) -> list[str]:
    """Return what each kind of stiffener is made of."""
    girders = {"": bridge.main_girders, " of the centre girder": bridge.centre_girder}
    return [
        f"Each {kind} stiffener{whose}: {_make_up(own)}"
        for whose, girder in girders.items()
        if girder
        for kind, own in (
            ("intermediate", girder.stiffeners),
            ("bearing", girder.bearing_stiffeners),
        )
    ]


def _make_up(own: Stiffener) -> str:
    total = own.count * (2 if own.sides == "both" else 1)
    faces = "each face" if own.sides == "both" else f"the {own.sides} face"
    return (
        f"{total} {own.section}{'s' * (total > 1)} in all, {own.count} on {faces}, "
        f"standing out {own.outstand_mm:.0f} x {own.thickness_mm:.3g} mm"
    )


def real_flange(bridge: Bridge, flange: Plate) -> Chord | None:
    """Return the plates and angles that a flange of the model stands for, where it is thinnest.

    None if it is a plain plate, and so stands for itself.
    """
    place, name = flange.place, flange.part.replace(" ", "_")
    if place.member == "main girder" and place.side:
        x = float(flange.points[2 * flange.drawn.argmin() + 1, 0, 0])
        found = chord(bridge.girder(place.side), name, bridge.measurable_mm(name, place.side, x))
    else:
        own = (m.beam for m in members(bridge) if any(p.place.name == place.name for p in m.plates))
        found = beam_chord(next(filter(None, own)))
    return found if found.angles or found.holes else None


def supplied(bridge: Bridge) -> list[str]:
    """Return each value that spanlife has supplied for a name, such as a material's."""
    deck, found = bridge.deck, [bridge.steel.source()]
    if deck.type:
        mass = f"weighs {bridge.deck_kg_per_m:g} kg/m with its track, " * (
            deck.mass_kg_per_m is None
        )
        holds = "holds" if holds_top_flange(bridge, bridge.under_deck) else "does not hold"
        wider = deck.decking.spread_mm
        spread = f"spreads a wheel {wider:g} mm wider" if wider else "does not spread a wheel"
        found.append(
            f"The {deck.type} deck, by assumption, {mass}{spread}, and {holds} the top flanges "
            "under it."
        )
    if not bridge.track_on_girders and not all(span.is_framed for span in bridge.spans):
        found.append(
            "A cross girder that meets no stiffener is taken as cleated to the web, which it then "
            "holds over its own depth. If it only sits on the flange, the rating may be too high."
        )
    if bridge.joint_type in JOINTS and not bridge.joints.stiffness_knm_per_rad:
        stiffness = f"{JOINTS[bridge.joint_type]:,.0f} kNm per radian"
        found.append(f"A {bridge.joint_type} joint is assumed to take {stiffness}.")
    return list(filter(None, [*found, *_of_rivets(bridge)]))


def _of_rivets(bridge: Bridge) -> Iterator[str]:
    rivets, spliced = bridge.rivets, bridge.has_splices
    ends = [each for each in (rivets.cross_girders, rivets.rail_bearers) if each]
    if (ends or spliced or rivets.flanges) and not rivets.ultimate_mpa:
        yield (
            f"Rivets are assumed to have a tensile strength of {ULTIMATE_PER_YIELD:g} times the "
            "plates' yield stress."
        )
    if spliced or any(each.end_distance_mm is None for each in ends):
        yield (
            f"A rivet with no end_distance_mm is assumed to stand {END_DIAMETERS:g} diameters "
            "from its plate's edge."
        )
