"""Meshes the cross girders, rail bearers, T-bars and deck plate."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spanlife.structure.drawing import Beam, Bridge, RailBearers, Side, TBars
from spanlife.structure.members import (
    Member,
    along_x,
    cross_girder_stations,
    span_ends,
    stiffener_stations,
)
from spanlife.structure.mesh import Array, MeshBuilder, Place, Plate, divide
from spanlife.structure.sizing import Sizing

_PARTS_OF_WIDTH = (", right part", ", middle part", ", left part")


def has_end_cross_girders(bridge: Bridge) -> bool:
    """Tell whether cross girders lie along the supports."""
    return not (bridge.rail_bearers and bridge.rail_bearers.on_bearings)


def add_deck(builder: MeshBuilder, sizing: Sizing) -> None:
    """Add everything that lies between the main girders."""
    for span in range(1, len(sizing.bridge.spans) + 1):
        _Span(builder, sizing, span).add()


@dataclass(frozen=True)
class _Span:
    builder: MeshBuilder
    sizing: Sizing
    number: int

    @property
    def bridge(self) -> Bridge:
        return self.sizing.bridge

    @property
    def top(self) -> float:
        return self.bridge.cross_girders.depth_mm / 1000

    def add(self) -> None:
        bridge = self.bridge
        last = len(self._lines(0.0)) - 1
        for line in range(last + 1):
            shared = line == 0 and self.number > 1 and bridge.continuous
            if 0 < line < last or (has_end_cross_girders(bridge) and not shared):
                self._cross_girder(line)
        if bridge.rail_bearers:
            self._rail_bearer(bridge.rail_bearers, "right", self._junctions()[1])
            self._rail_bearer(bridge.rail_bearers, "left", self._junctions()[2])
        if bridge.t_bars:
            for x in self._t_bar_stations():
                self._t_bar(bridge.t_bars, x)
        if bridge.deck.stiffens:
            for bay in range(last):
                self._deck_plate(bay)

    def _lines(self, y: float) -> list[float]:
        """Return the x of the supports and cross girders on the line `y`."""
        continuous = self.bridge.continuous and has_end_cross_girders(self.bridge)
        start, end = span_ends(self.bridge, self.number, y, continuous=continuous)
        return [start, *cross_girder_stations(self.bridge, self.number), end]

    def _junctions(self) -> list[float]:
        """Return the y of the longitudinal members, from right to left."""
        bridge, bearers = self.bridge, self.bridge.rail_bearers
        inner = [bridge.track.offset_m + s * bearers.spacing_m / 2 for s in (-1, 1) if bearers]
        return [bridge.girder_offset("right"), *inner, bridge.girder_offset("left")]

    def _t_bar_stations(self) -> list[float]:
        if not self.bridge.t_bars:
            return []
        half = self.bridge.girder_spacing_m / 2
        right, left = (stiffener_stations(self.bridge, self.number, y) for y in (-half, half))
        return [x for x in right if x in left]

    def _across(self, line: int, part: int) -> tuple[Place, Array]:
        """Return one part of a cross girder, and the y of its columns' edges."""
        junctions = self._junctions()
        number = line + has_end_cross_girders(self.bridge)
        name = f"span {self.number}, cross girder {number}"
        name += _PARTS_OF_WIDTH[part] if len(junctions) > 2 else ""
        place, ends = Place("cross girder", name, self.number), junctions[part : part + 2]
        return place, divide(ends, self.sizing.columns(place, ends, self.top))

    def _along(self, bay: int, side: Side, y: float) -> tuple[Place, Array]:
        """Return one bay of a rail bearer, and the x of its columns' edges on the line `y`."""
        name = f"{side} rail bearer, span {self.number}, bay {bay + 1}"
        place = Place("rail bearer", name, self.number, side)
        centre, own = self._lines(0.0)[bay : bay + 2], self._lines(y)[bay : bay + 2]
        ties = [x for x in self._t_bar_stations() if centre[0] < x < centre[1]]
        depth = (self.bridge.rail_bearers or self.bridge.cross_girders).depth_mm / 1000
        counts = self.sizing.columns(place, [centre[0], *ties, centre[1]], depth)
        return place, divide([own[0], *ties, own[1]], counts)

    def _member(self, name: str, depth_mm: float, sideways: tuple[float, float]) -> Member:
        levels = self.sizing.levels()
        inside = (levels > self.top - depth_mm / 1000 - 1e-9) & (levels < self.top + 1e-9)
        return Member(self.builder, name, levels[inside], sideways, self.sizing.splits)

    def _cross_girder(self, line: int) -> None:
        beam = self.bridge.cross_girders
        slope = self._lines(1.0)[line] - self._lines(0.0)[line]
        square = (1 / np.hypot(1, slope), -slope / np.hypot(1, slope))
        member = self._member(f"cross girder {self.number} {line}", beam.depth_mm, square)
        for part in range(len(self._junctions()) - 1):
            place, ys = self._across(line, part)
            _i_section(member, place, np.array([(self._lines(y)[line], y) for y in ys]), beam)

    def _rail_bearer(self, beam: RailBearers, side: Side, y: float) -> None:
        member = self._member(f"{side} rail bearer", beam.depth_mm, (0.0, 1.0))
        bays = (self._along(bay, side, y) for bay in range(len(self._lines(y)) - 1))
        soles = [_i_section(member, place, along_x(xs, y), beam) for place, xs in bays]
        for edge in (0, -1) if beam.on_bearings else ():
            at = np.array([self._lines(y)[edge], y])
            for face in (1, -1):
                outstands = np.full(len(member.levels), face * beam.flange_width_mm / 2000)
                thickness = beam.flange_thickness_mm / 1000
                member.stiffener(soles[edge].place, "bearing stiffener", at, outstands, thickness)
            self.builder.support(soles[edge], edge)

    def _t_bar(self, bar: TBars, x: float) -> None:
        """Tie each longitudinal member to the next, at the level of the deck."""
        breadth = (bar.width_mm + bar.depth_mm) / 1000
        for ys in pairwise(self._junctions()):
            ends = np.array([(x, y, self.top) for y in ys])
            self.builder.tie(ends, breadth, bar.thickness_mm / 1000)

    def _deck_plate(self, bay: int) -> None:
        """Add a plate that is tied to the tops of the rail bearers and cross girders."""
        junctions = self._junctions()
        place = Place("deck plate", f"span {self.number}, bay {bay + 1}", self.number)
        for part in range(len(junctions) - 1):
            ys = self._across(bay, part)[1]
            rows = [along_x(self._along(bay, "left", y)[1], y) for y in ys]
            plan = np.stack(rows, axis=1)
            corners = np.dstack([plan, np.full(plan.shape[:2], self.top)])
            joints = np.zeros((2 * len(plan) - 1, 2 * len(ys) - 1), dtype=bool)
            joints[[0, -1]] = True
            joints[:, 0] |= part > 0
            joints[:, -1] |= part < len(junctions) - 2
            thickness = self.bridge.deck.plate_thickness_mm / 1000
            self.builder.add(place, "plate", corners, thickness, "deck plate", joints)


def _i_section(member: Member, place: Place, plan: Array, beam: Beam) -> Plate:
    """Add a web and its flanges, and return the bottom flange."""
    width, thickness = beam.flange_width_mm / 1000, beam.flange_thickness_mm / 1000
    member.web(place, plan, beam.web_thickness_mm / 1000)
    member.flange(place, "top flange", plan, width, thickness)
    return member.flange(place, "bottom flange", plan, width, thickness)
