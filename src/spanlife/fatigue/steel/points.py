"""The points of a truss or plate-girder bridge that may crack, with their influence lines.

By beam theory, axles are point loads. A main girder has its drawn plates, shear deformation and
bearing springs, and is loaded through the cross girders. Where a plate ends, the thinner side is
taken. A cross girder or rail bearer is simply supported.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from spanlife.fatigue.steel.curves import Array
from spanlife.fatigue.steel.frame import BarForces
from spanlife.fatigue.steel.truss import Truss
from spanlife.files.sections import Number, Section
from spanlife.files.units import MPA
from spanlife.structure.beam import ISection, cross_girders, girder_section, track_moment_line
from spanlife.structure.drawing import Beam, Bridge, Side
from spanlife.structure.drawing.riveted import plain_beam
from spanlife.structure.stations import is_trimmed
from spanlife.traffic.dynamics import continuous_length, cross_girder_length, rail_bearer_length
from spanlife.traffic.influence import InfluenceLine, moment_line


@dataclass(frozen=True)
class Point:
    """A place, and its gross stress in MPa for one newton of axle load anywhere on the track."""

    place: str
    line: InfluenceLine
    determinant_length: float
    thinning: Array | None = None
    """A rating study's factor on stress, for each of LOSS_SCORES (rows) and year of age."""


class GirderDetail(Section):
    """A place on a plate-girder bridge."""

    member: Literal["main_girder", "cross_girder", "rail_bearer"] = "main_girder"
    """The member. Of the deck's beams, the one nearest to `at_m` is taken."""
    at_m: Number
    """Position, along the bridge's centre line from the first support."""
    side: Side = "left"
    """Which main girder."""
    flange: Literal["bottom", "top"] = "bottom"
    """The flange whose outer face is assessed."""

    def check(self, bridge: Bridge) -> None:
        """Raise a ValueError if the bridge has no such place."""
        trimmed = any(is_trimmed(bridge, n + 1) for n in range(len(bridge.spans)))
        one_deck = bridge.tracks == 1 and not bridge.track_on_girders
        if not one_deck or trimmed or self.side not in bridge.sides:
            raise ValueError(
                "a detail needs the left or right of a half through bridge with no cross girders "
                "on trimmers; for any other, give its influence line or its measured stresses"
            )
        offset = bridge.girder_offset(self.side) if self.member == "main_girder" else 0.0
        first, *_, last = bridge.supports(offset)
        if not first < self.at_m < last:
            raise ValueError(f"at_m must lie between the end supports, at {first:g} and {last:g} m")
        if self.member == "rail_bearer" and bridge.rail_bearers is None:
            raise ValueError("the bridge has no rail_bearers; choose another member")
        if self.member == "cross_girder" and not cross_girders(bridge):
            raise ValueError("the bridge has no cross girder between its supports")


def _stringer(place: str, bay: float, modulus: float) -> Point:
    """Return the middle of one of two simply supported beams under the rails."""
    line = moment_line(bay, bay / 2).scaled(1 / (2 * modulus * MPA))
    return Point(place, line, rail_bearer_length(bay))


def _cross_girder(
    place: str, bays: tuple[float, float], span: float, offset: float, gauge: float, modulus: float
) -> Point:
    """Return the worst section of a simply supported beam, loaded at two points `gauge` apart."""
    loads = span / 2 + offset + np.array([-gauge, gauge]) / 2
    moment = max(moment_line(span, x).at(loads).sum() / 2 for x in loads)
    share = InfluenceLine(np.array([0.0, bays[0], sum(bays)]), np.array([0.0, 1.0, 0.0]))
    length = cross_girder_length(span, min(bays), at_support=False)
    return Point(place, share.scaled(moment / (modulus * MPA)), length)


def truss_points(truss: Truss, name: str, forces: dict[str, BarForces]) -> list[Point]:
    """Return the points of the deck beams, bar or group of bars called `name`."""
    bay = truss.panel
    if name == "stringers" and truss.stringers:
        return [_stringer("stringer, midspan", bay, truss.stringers.section_modulus_mm3 * 1e-9)]
    if name == "cross_girders" and truss.cross_girders:
        layout = (truss.spacing_m, truss.track_offset_m, truss.stringer_spacing_m)
        modulus = truss.cross_girders.section_modulus_mm3 * 1e-9
        return [_cross_girder("cross girder, at a stringer", (bay, bay), *layout, modulus)]
    return [p for label in truss.labels(name) for p in _bar_points(truss, label, forces[label])]


def _bar_points(truss: Truss, label: str, forces: BarForces) -> list[Point]:
    section = truss.bar_sections()[label]
    direct = forces.tension / section.area_mm2
    stresses = {label: direct}
    if truss.secondary_bending:
        per_moment = 1e3 * section.fibre_mm / section.second_moment_mm4
        sagging = {"first": -forces.moments[0], "second": forces.moments[1]}
        stresses = {
            f"{label}, {end} end, {face} face": direct + sign * per_moment * moment
            for end, moment in sagging.items()
            for face, sign in (("lower", 1), ("upper", -1))
        }
    joints = np.linspace(0, truss.span_m, truss.panels + 1)
    share = 0.5 + abs(truss.track_offset_m) / truss.spacing_m
    return [Point(p, InfluenceLine(joints, share * s), truss.span_m) for p, s in stresses.items()]


def girder_point(bridge: Bridge, detail: GirderDetail) -> Point:
    """Return a detail's point, by beam theory."""
    if detail.member == "main_girder":
        return _main_girder(bridge, detail)
    inner = cross_girders(bridge)
    stations = np.sort([*bridge.supports(bridge.track.offset_m), *inner])
    bays = np.diff(stations)
    if detail.member == "rail_bearer" and bridge.rail_bearers:
        i = int(np.clip(np.searchsorted(stations, detail.at_m) - 1, 0, len(bays) - 1))
        place = f"rail bearer at {stations[i] + bays[i] / 2:.2f} m, {detail.flange} flange"
        return _stringer(place, float(bays[i]), _modulus(bridge.rail_bearers, detail.flange))
    at = min(inner, key=lambda x: abs(x - detail.at_m))
    i = int(np.searchsorted(stations, at))
    return _cross_girder(
        f"cross girder at {at:.2f} m, {detail.flange} flange",
        (bays[i - 1], bays[i]),
        bridge.girder_spacing_m,
        bridge.track.offset_m,
        bridge.rail_bearers.spacing_m if bridge.rail_bearers else bridge.track.rail_spacing_m,
        _modulus(bridge.cross_girders, detail.flange),
    )


def _modulus(beam: Beam, flange: str) -> float:
    beam = plain_beam(beam)
    plate = (beam.flange_width_mm / 1000, beam.flange_thickness_mm / 1000)
    section = ISection(beam.depth_mm / 1000, beam.web_thickness_mm / 1000, plate, plate)
    return 1 / section.stress_per_moment(flange)


def _main_girder(bridge: Bridge, detail: GirderDetail) -> Point:
    moment = track_moment_line(bridge, detail.side, detail.at_m)
    # Where a plate ends, the crack starts on the thinner side.
    sections = (girder_section(bridge, detail.side, detail.at_m + step) for step in (-1e-3, 1e-3))
    stress = max((section.stress_per_moment(detail.flange) for section in sections), key=abs)
    spans = [span.length_m for span in bridge.spans] if bridge.continuous else [moment.length]
    place = f"{detail.side} girder at {detail.at_m:g} m, {detail.flange} flange"
    return Point(place, moment.scaled(stress / MPA), continuous_length(spans))
