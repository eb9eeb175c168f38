"""Meshes the cross girders, trimmers, rail bearers, T-bars and deck plate."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from spanlife.structure.drawing import Beam, Bridge, RailBearers, Side, TBars
from spanlife.structure.drawing.riveted import plain_beam
from spanlife.structure.forms.half_through.joints import hold_flange, is_held, join_flexibly
from spanlife.structure.members import Member, along_x
from spanlife.structure.mesh import Array, MeshBuilder, Place, Plate, divide
from spanlife.structure.patches import with_edges
from spanlife.structure.sizing import Sizing
from spanlife.structure.stations import (
    JOINT_GAP_M,
    Lane,
    cross_girder_stations,
    crossing,
    deck_band,
    is_trimmed,
    junctions,
    lanes,
    span_ends,
    stiffener_stations,
)

_PARTS_OF_WIDTH = (", right part", ", middle part", ", left part")


def has_end_cross_girders(bridge: Bridge) -> bool:
    """Tell whether cross girders lie along the supports."""
    return not (bridge.rail_bearers and bridge.rail_bearers.on_bearings)


def is_on_support(bridge: Bridge, place: Place) -> bool:
    """Tell whether a place is on a cross girder that lies along a support."""
    number = re.search(r"cross girder (\d+)", place.name)
    ends = (1, len(cross_girder_stations(bridge, place.span)) + 2)
    return has_end_cross_girders(bridge) and number is not None and int(number[1]) in ends


def beam_at(bridge: Bridge, place: Place) -> Beam:
    """Return the drawing of the rail bearer, cross girder or trimmer at a place."""
    if place.member == "rail bearer" and bridge.rail_bearers:
        return bridge.rail_bearers
    if bridge.trimmers and is_on_support(bridge, place):
        return bridge.trimmers
    return bridge.cross_girders


def depth_share(bridge: Bridge, plate: Plate) -> float:
    """Return the share of a web's depth that it keeps at its shallower end.

    The model's web has the full depth, and so takes this share of its thickness. That keeps its
    area in shear, and errs low in buckling and bending.
    """
    place = plate.place
    tapers = (place.member, plate.part) == ("cross girder", "web") and "middle" not in place.name
    return bridge.cross_girders.end_share if tapers else 1.0


def add_deck(builder: MeshBuilder, sizing: Sizing) -> None:
    """Add everything that lies between the main girders."""
    for span in range(1, len(sizing.bridge.spans) + 1):
        for lane in lanes(sizing.bridge):
            _Deck(builder, sizing, span, lane).add()


@dataclass(frozen=True)
class _Deck:
    """That of one track in one span. Its lines are the two supports and the cross girders."""

    builder: MeshBuilder
    sizing: Sizing
    span: int
    lane: Lane

    @property
    def bridge(self) -> Bridge:
        return self.sizing.bridge

    @property
    def top(self) -> float:
        return deck_band(self.bridge)[1]

    @property
    def _where(self) -> str:
        return f"span {self.span}" + f", {self.lane.name} track" * (self.lane.name != "both")

    @cached_property
    def _stations(self) -> list[float]:
        return cross_girder_stations(self.bridge, self.span)

    @cached_property
    def _junctions(self) -> list[float]:
        return junctions(self.bridge, self.lane)

    def add(self) -> None:
        bridge, last = self.bridge, len(self._stations) + 1
        for line in range(last + 1):
            shared = line == 0 and self.span > 1 and bridge.continuous
            if 0 < line < last or (has_end_cross_girders(bridge) and not shared):
                self._cross_girder(line)
        if bridge.rail_bearers:
            self._rail_bearer(bridge.rail_bearers, "right", self._junctions[1])
            self._rail_bearer(bridge.rail_bearers, "left", self._junctions[2])
        if bridge.t_bars:
            for x in self._t_bar_stations:
                self._t_bar(bridge.t_bars, x)
        if bridge.deck.stiffens:
            for bay in range(last):
                self._deck_plate(bay)

    def _ends(self, y: float) -> tuple[float, float]:
        continuous = self.bridge.continuous and has_end_cross_girders(self.bridge)
        return span_ends(self.bridge, self.span, y, continuous=continuous)

    def _x(self, line: int, y: float) -> float:
        start, end = self._ends(y)
        return [start, *self._stations, end][line]

    def _meeting(self, end: int, x: float) -> float:
        """Return the y at which a square line meets the first (0) or last (1) support."""
        origin, slope = self._ends(0.0)[end], self._ends(1.0)[end] - self._ends(0.0)[end]
        return (x - origin) / slope if slope else np.inf

    def _extent(self, line: int) -> tuple[float, float]:
        """Return the y of a cross girder's ends, which are on main girders or on trimmers."""
        ys, x = [self.lane.right, self.lane.left], self._x(line, 0.0)
        for edge, y in enumerate(ys.copy() if 0 < line <= len(self._stations) else ()):
            start, end = self._ends(y)
            ys[edge] = y if start < x < end else self._meeting(int(x >= end), x)
        return max(ys[0], self.lane.right), min(ys[1], self.lane.left)

    def _carried(self, line: int) -> list[float]:
        """Return the y at which cross girders end on this line, if it is a trimmer."""
        if 0 < line <= len(self._stations):
            return []
        beyond = line and self.bridge.continuous and self.span < len(self.bridge.spans)
        others = cross_girder_stations(self.bridge, self.span + 1) if beyond else []
        return [self._meeting(int(line > 0), x) for x in (*self._stations, *others)]

    @cached_property
    def _t_bar_stations(self) -> list[float]:
        if not self.bridge.t_bars:
            return []
        ys = (self.lane.right, self.lane.left)
        right, left = (stiffener_stations(self.bridge, self.span, y) for y in ys)
        return [x for x in right if x in left and x not in self._stations]

    def _across(self, line: int, part: int) -> tuple[Place, Array] | None:
        """Return one part of a cross girder, and the y of its columns' edges."""
        bridge, lane, (right, left) = self.bridge, self.lane, self._extent(line)
        start, end = max(self._junctions[part], right), min(self._junctions[part + 1], left)
        if end - start < 10 * JOINT_GAP_M:
            return None
        name = f"{self._where}, cross girder {line + has_end_cross_girders(bridge)}"
        name += _PARTS_OF_WIDTH[part] if len(self._junctions) > 2 else ""
        length = round(left - right, 3) if is_trimmed(bridge, self.span) else 0.0
        place, carried = Place("cross girder", name, self.span, length=length), self._carried(line)
        gap = JOINT_GAP_M * bool(bridge.joint_stiffness)
        ends = (start + gap * (start == lane.right), end - gap * (end == lane.left))
        knees = [(bridge.girder(side).stiffeners.knee_mm or 0) / 1000 for side in lane.sides]
        toes = [lane.right + knees[0], lane.left - knees[1]]
        breaks = with_edges(with_edges(ends, carried, 1e-6), toes, 0.01)
        counts = self.sizing.columns(place, breaks, bridge.cross_girders.depth_mm / 1000)
        for i, pair in enumerate(pairwise(breaks)):
            if pair in ((lane.right, toes[0]), (toes[1], lane.left)):
                counts[i] = self.sizing.splits  # As many as the knee that stands on it.
        return place, divide(breaks, counts)

    def _along(self, bay: int, side: Side, y: float) -> tuple[Place, Array]:
        """Return one bay of a rail bearer, and the x of its columns' edges on the line `y`."""
        trimmed = is_trimmed(self.bridge, self.span)
        own, centre = (
            self._lines(at)[bay : bay + 2] for at in (y, y if trimmed else self.lane.middle)
        )
        name = f"{side} rail bearer, {self._where}, bay {bay + 1}"
        place = Place("rail bearer", name, self.span, side, round(own[1] - own[0], 3) * trimmed)
        ties = [x for x in self._t_bar_stations if centre[0] < x < centre[1]]
        depth = (self.bridge.rail_bearers or self.bridge.cross_girders).depth_mm / 1000
        counts = self.sizing.columns(place, [centre[0], *ties, centre[1]], depth)
        return place, divide([own[0], *ties, own[1]], counts)

    def _lines(self, y: float) -> list[float]:
        start, end = self._ends(y)
        return [start, *crossing(self.bridge, self.span, y), end]

    def _member(self, name: str, depth_mm: float, sideways: tuple[float, float]) -> Member:
        levels = self.sizing.levels()
        inside = (levels > self.top - depth_mm / 1000 - 1e-9) & (levels < self.top + 1e-9)
        owner = f"{name} {self.lane.name}"
        return Member(self.builder, owner, levels[inside], sideways, self.sizing.splits)

    def _cross_girder(self, line: int) -> None:
        bridge, slope = self.bridge, self._x(line, 1.0) - self._x(line, 0.0)
        inner = 0 < line <= len(self._stations)
        beam = bridge.cross_girders if inner else bridge.trimmers or bridge.cross_girders
        square = (1 / np.hypot(1, slope), -slope / np.hypot(1, slope))
        member = self._member(f"cross girder {self.span} {line}", beam.depth_mm, square)
        for part in range(len(self._junctions) - 1):
            if (found := self._across(line, part)) is None:
                continue
            place, ys = found
            web, _ = self._i_section(
                member, place, np.array([(self._x(line, y), y) for y in ys]), beam
            )
            for edge, y in ((0, self.lane.right), (-1, self.lane.left)):
                if bridge.joint_stiffness and abs(ys[edge] - y) < 2 * JOINT_GAP_M:
                    at = (self._x(line, y), y)
                    join_flexibly(self.builder, web, edge, at, bridge.joint_stiffness)

    def _rail_bearer(self, beam: RailBearers, side: Side, y: float) -> None:
        member = self._member(f"{side} rail bearer", beam.depth_mm, (0.0, 1.0))
        bays = (self._along(bay, side, y) for bay in range(len(self._lines(y)) - 1))
        soles = [self._i_section(member, place, along_x(xs, y), beam)[1] for place, xs in bays]
        for edge in (0, -1) if beam.on_bearings else ():
            at, plain = np.array([self._lines(y)[edge], y]), plain_beam(beam)
            for face in (1, -1):
                outstands = np.full(len(member.levels), face * plain.flange_width_mm / 2000)
                thickness = plain.flange_thickness_mm / 1000
                member.stiffener(soles[edge].place, "bearing stiffener", at, outstands, thickness)
            self.builder.support(soles[edge], edge)

    def _t_bar(self, bar: TBars, x: float) -> None:
        """Tie each longitudinal member to the next, at the level of the deck."""
        breadth = (bar.width_mm + bar.depth_mm) / 1000
        for ys in pairwise(self._junctions):
            ends = np.array([(x, y, self.top) for y in ys])
            self.builder.tie(ends, breadth, bar.thickness_mm / 1000)

    def _deck_plate(self, bay: int) -> None:
        """Add a plate that is tied to the tops of the rail bearers and cross girders."""
        place = Place("deck plate", f"{self._where}, bay {bay + 1}", self.span)
        parts = len(self._junctions) - 1
        for part, (_, ys) in enumerate(filter(None, (self._across(bay, p) for p in range(parts)))):
            rows = [along_x(self._along(bay, "left", y)[1], y) for y in ys]
            plan = np.stack(rows, axis=1)
            corners = np.dstack([plan, np.full(plan.shape[:2], self.top)])
            joints = np.zeros((2 * len(plan) - 1, 2 * len(ys) - 1), dtype=bool)
            joints[[0, -1]] = True
            joints[:, 0] |= part > 0
            joints[:, -1] |= part < parts - 1
            thickness = self.bridge.deck.plate_thickness_mm / 1000
            self.builder.add(
                place, "plate", corners, thickness, f"deck plate {self.lane.name}", joints
            )

    def _i_section(
        self, member: Member, place: Place, plan: Array, drawn: Beam
    ) -> tuple[Plate, Plate]:
        """Add a web and its flanges, and return the web and the bottom flange."""
        beam = plain_beam(drawn)
        width, thickness = beam.flange_width_mm / 1000, beam.flange_thickness_mm / 1000
        web = member.web(place, plan, beam.web_thickness_mm / 1000)
        member.flange(place, "top flange", plan, width, thickness)
        if is_held(self.bridge, place.member):
            hold_flange(self.builder, web)
        return web, member.flange(place, "bottom flange", plan, width, thickness)
