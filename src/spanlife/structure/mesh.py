"""Flat plates of eight-node shells, joined where they share nodes.

x runs along the track, y to the left and z up from the main girders' bottom flanges.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spanlife.fe.shells import CORNERS_THEN_SIDES, GAUSS, Link, Transition
from spanlife.fe.shells import Array as Array
from spanlife.fe.shells import Indices as Indices
from spanlife.structure.drawing import Side

MemberKind = Literal["main girder", "cross girder", "rail bearer", "deck plate"]
Part = Literal["web", "top flange", "bottom flange", "stiffener", "bearing stiffener", "plate"]

Rows = Callable[["Place", Array, float | None], NDArray[np.bool_]]
"""Tells which of a member's levels a web keeps, or a stiffener that stands at some x."""

_SAME_POINT_M = 1e-5


@dataclass(frozen=True)
class Place:
    """A length of one member, between two stiffeners or junctions."""

    member: MemberKind
    name: str
    """In an engineer's words, such as "left girder, span 1, panel 1"."""
    span: int
    """Counted from 1."""
    side: Side | None = None
    length: float = 0.0
    """That of a deck member in a span with trimmers, where they differ."""


@dataclass(frozen=True, eq=False)
class Plate:
    """A grid of elements. The first axis runs along its member, or up a stiffener."""

    place: Place
    part: Part
    points: Array
    """Corner, mid-side and centre points, of shape (2 columns + 1, 2 rows + 1, 3)."""
    nodes: Indices
    """The node at each point, or -1 at an element's centre."""
    elements: Indices
    """Of shape (columns, rows)."""
    drawn: Array
    """Each column's thickness on the drawings."""

    @cached_property
    def along(self) -> Array:
        """Distances of the points along the first axis."""
        return _distances(self.points[:, 0])

    @cached_property
    def across(self) -> Array:
        """Distances of the points along the second axis, half way along the first."""
        return _distances(self.points[len(self.points) // 2])

    @cached_property
    def axes(self) -> Array:
        """Rows of unit vectors: along, across and normal."""
        along = self.points[-1, 0] - self.points[0, 0]
        normal = np.cross(along, self.points[0, -1] - self.points[0, 0])
        axes = np.array([along, np.cross(normal, along), normal])
        return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))

    @cached_property
    def gauss_points(self) -> list[tuple[Array, Array]]:
        """Along and then across: each integration point's distance, and the width it stands for."""
        found = []
        for stations in (self.along, self.across):
            halves = np.diff(stations[::2]) / 2
            points = stations[1::2, None] + halves[:, None] * GAUSS
            found.append((points.ravel(), halves.repeat(2)))
        return found

    @cached_property
    def strain_rotation(self) -> Array:
        """Takes a row of the six global strains to those along, across, through and in shear."""
        outer = self.axes[[0, 1, 2, 0], :, None] * self.axes[[0, 1, 2, 1], None]
        shears = (outer + outer.mT)[:, [0, 0, 1], [1, 2, 2]]
        return np.hstack([outer.diagonal(axis1=1, axis2=2), shears]).T

    @property
    def is_panel(self) -> bool:
        """Whether this is a web whose buckling is watched."""
        return self.part == "web" and self.is_assessed

    @property
    def is_assessed(self) -> bool:
        """False for decking, which stays elastic and is not checked."""
        return self.place.member != "deck plate"


@dataclass(frozen=True)
class Bearing:
    """A line of nodes that stands on one bearing."""

    nodes: Indices
    shares: Array


@dataclass(frozen=True)
class Tie:
    """An elastic bar across the track, pinned to two nodes.

    As shells, such slender bars twist about their pins and treble the Newton iterations.
    """

    nodes: tuple[int, int]
    breadth: float
    """The area of its section over its thickness."""
    drawn: float


@dataclass(frozen=True, eq=False)
class Mesh:
    """Every mesh of one bridge has the same plates, in the same order."""

    nodes: Array
    elements: Indices
    plates: tuple[Plate, ...]
    bearings: tuple[Bearing, ...] = ()
    ties: tuple[Tie, ...] = ()
    links: tuple[Link, ...] = ()
    transitions: tuple[Transition, ...] = ()

    @cached_property
    def panels(self) -> tuple[Plate, ...]:
        """The webs whose buckling is watched."""
        return tuple(plate for plate in self.plates if plate.is_panel)

    @cached_property
    def flanges(self) -> tuple[tuple[Plate, Plate], ...]:
        """Each panel's bottom and top flange."""
        found = {(plate.place, plate.part): plate for plate in self.plates}
        return tuple(
            (found[web.place, "bottom flange"], found[web.place, "top flange"])
            for web in self.panels
        )

    @cached_property
    def areas(self) -> Array:
        """Each element's area."""
        a, b, c, d = np.moveaxis(self.nodes[self.elements[:, :4]], 1, 0)
        return np.asarray(np.linalg.norm(np.cross(c - a, d - b), axis=1) / 2)


@dataclass
class MeshBuilder:
    """Collects plates. Coincident points become one node if both are joints or have one owner."""

    rows: Rows = lambda _, levels, __: np.ones(len(levels), dtype=bool)
    _numbers: dict[tuple[object, ...], int] = field(default_factory=dict)
    _nodes: list[list[float]] = field(default_factory=list)
    _elements: list[Indices] = field(default_factory=list)
    _plates: list[Plate] = field(default_factory=list)
    _bearings: list[Bearing] = field(default_factory=list)
    _ties: list[Tie] = field(default_factory=list)
    _links: list[Link] = field(default_factory=list)

    def add(
        self,
        place: Place,
        part: Part,
        corners: Array,
        drawn: ArrayLike,
        owner: str = "",
        joints: ArrayLike = True,
    ) -> Plate:
        """Add a plate by its elements' corners. `joints` marks the points that others may share."""
        points = _with_midpoints(_with_midpoints(corners).swapaxes(0, 1)).swapaxes(0, 1)
        shared = np.broadcast_to(joints, points.shape[:2])
        nodes = np.full(points.shape[:2], -1, dtype=np.int64)
        real = np.ones(nodes.shape, dtype=bool)
        real[1::2, 1::2] = False
        keys = zip(_cells(points[real]).tolist(), shared[real].tolist(), strict=True)
        known, count = self._numbers, len(self._numbers)
        nodes[real] = [known.setdefault(("" if s else owner, *at), len(known)) for at, s in keys]
        numbers, firsts = np.unique(nodes[real], return_index=True)
        self._nodes.extend(points[real][firsts[numbers >= count]].tolist())
        columns, rows = corners.shape[0] - 1, corners.shape[1] - 1
        slots = [
            nodes[i : i + 2 * columns : 2, j : j + 2 * rows : 2] for i, j in CORNERS_THEN_SIDES
        ]
        numbers = len(self._elements) + np.arange(columns * rows).reshape(columns, rows)
        self._elements.extend(np.stack(slots, axis=-1).reshape(-1, 8))
        thickness = np.broadcast_to(np.asarray(drawn, dtype=float), columns)
        self._plates.append(Plate(place, part, points, nodes, numbers, thickness))
        return self._plates[-1]

    def support(self, flange: Plate, end: int) -> None:
        """Stand the first (0) or last (-1) edge of a flange on a bearing."""
        shares = edge_shares(flange.across, 0.0, flange.across[-1])
        self._bearings.append(Bearing(flange.nodes[end], shares / shares.sum()))

    def tie(self, ends: Array, breadth: float, drawn: float) -> None:
        """Join the joints that lie at two points."""
        first, second = map(self.joint_at, ends)
        self._ties.append(Tie((first, second), breadth, drawn))

    def joint_at(self, point: Array) -> int:
        """Return the node that plates share at a point."""
        return self._numbers["", *_cells(point).tolist()]

    def link(self, nodes: tuple[int, int], axis: int, stiffness: float) -> None:
        """Join two nodes by a spring."""
        self._links.append((*nodes, axis, float(stiffness)))

    def mesh(self) -> Mesh:
        """Return what has been added."""
        nodes, elements = np.array(self._nodes), np.array(self._elements)
        joined = (tuple(self._bearings), tuple(self._ties), tuple(self._links))
        return Mesh(nodes, elements, tuple(self._plates), *joined, tuple(self._transitions(nodes)))

    def _transitions(self, nodes: Array) -> Iterator[Transition]:
        """Yield each element of a web or stiffener that has others' nodes on an upright edge."""
        upright: dict[tuple[object, ...], list[int]] = defaultdict(list)
        line_of: dict[int, list[int]] = {}
        for (owner, x, y, _), node in self._numbers.items():
            if not owner:
                line_of[node] = upright[x, y]
                line_of[node].append(node)
        rank = {}
        for line in upright.values():
            line.sort(key=lambda node: nodes[node, 2])
            rank.update({node: n for n, node in enumerate(line)})

        def edge(foot: int, head: int) -> tuple[int, ...]:
            shared = foot in rank and line_of.get(head) is line_of[foot]
            return tuple(line_of[foot][rank[foot] : rank[head] + 1]) if shared else ()

        for plate in self._plates:
            axis = {"web": 0, "stiffener": 1, "bearing stiffener": 1}.get(plate.part)
            for element in plate.elements.ravel().tolist() if axis is not None else ():
                own = self._elements[element].tolist()
                sides = ((0, 4, 1), (3, 6, 2)) if axis else ((0, 7, 3), (1, 5, 2))
                low, high = (edge(own[a], own[c]) or (own[a], own[b], own[c]) for a, b, c in sides)
                if len(low) + len(high) > 6:
                    yield Transition(element, axis or 0, low, high)


def divide(breaks: ArrayLike, counts: ArrayLike) -> Array:
    """Return `breaks` with each interval cut into its count of equal parts."""
    ends = np.asarray(breaks, dtype=float)
    parts = np.broadcast_to(counts, len(ends) - 1)
    cuts = [np.linspace(a, b, n + 1)[:-1] for (a, b), n in zip(pairwise(ends), parts, strict=True)]
    return np.concatenate([*cuts, ends[-1:]])


def crowd(breaks: ArrayLike, counts: ArrayLike, end_share: float) -> Array:
    """Do what `divide` does, but with parts at the two ends of about this share of their length."""
    ends, even = np.asarray(breaks, dtype=float), np.linspace(0, 1, 201)
    crowded = ends[0] + np.ptp(ends) * (
        even - (1 - end_share) * np.sin(2 * np.pi * even) / (2 * np.pi)
    )
    found = np.interp(divide(np.interp(ends, crowded, even), counts), even, crowded)
    found[np.append(0, np.cumsum(counts))] = ends
    return np.asarray(found)


def edge_shares(stations: Array, start: float, end: float) -> Array:
    """Return consistent nodal forces for a unit load per metre on part of a quadratic edge."""
    middle, half = stations[1::2], np.diff(stations[::2]) / 2
    a, b = (np.clip((at - middle) / half, -1, 1) for at in (start, end))
    first, second, third = b - a, (b**2 - a**2) / 2, (b**3 - a**3) / 3
    shares = np.zeros(len(stations))
    shares[:-1:2] += half * (third - second) / 2
    shares[1::2] += half * (first - third)
    shares[2::2] += half * (third + second) / 2
    return shares


def _cells(points: Array) -> Indices:
    # The odd shift keeps round dimensions away from the edges of the cells.
    return np.floor(points / _SAME_POINT_M + 0.4142).astype(np.int64)


def _with_midpoints(points: Array) -> Array:
    result = np.repeat(points, 2, axis=0)[:-1].astype(float)
    result[1::2] = (points[:-1] + points[1:]) / 2
    return result


def _distances(line: Array) -> Array:
    return np.asarray(np.linalg.norm(line - line[0], axis=1))
