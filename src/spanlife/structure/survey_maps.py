"""Turns a survey's readings, wherever they lie, into a map of the loss on each plate.

A map moves smoothly with each reading's position, and a thinner reading thickens no point of it.

Between readings the nearest counts, blended with any thinner one that is up to 120 mm further away.
Outside the surveyed area, readings extend by 0.76 of their widest spacing, between 0.25 and 0.76 m.
Beyond 0.25 m they can only thin the sampled steel.
"""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.drawing.inspection import GirderPlate
from spanlife.structure.extents import Member, main_girder, measurable, members
from spanlife.structure.measured import FLOOR_M, SURVEY_CELL_M
from spanlife.structure.mesh import Array, Plate
from spanlife.structure.patches import Patch, lengthwise

AS_NEAR_M = 0.02
"""Of readings whose distances from a point differ by less than this, the thinnest counts there."""
REACH = 0.76
"""Readings reach this share of the widest gap between them, along the plate and across it."""
LEAST_REACH_M, MOST_REACH_M = 0.25, 0.76
LEAST_REACH_PER_DEPTH = 0.17
FADE_M = 2 * SURVEY_CELL_M
"""A reading's say fades out over this distance, so that a small move makes a small change. Between
two readings the slope is half as wide, which the formulas' grid cannot step over."""
SAME_PLACE_M = 0.025
"""A later reading this near to an earlier one measured the same place. At twice this it did not."""
_NEIGHBOURS = 16
_EVERY_LEVEL = (0.1, 0.3, 0.5, 0.7, 0.9)
_SAME_PLATE, _SAME_JOINT_M = 0.05, 0.06


class Mapped(NamedTuple):
    """What a map says of some points."""

    lost: Array
    reached: Array
    """From 0 to 1, how far the map counts there if it is thinner than the sampled steel."""
    surrounded: Array
    """The same if it is thicker. That takes readings close by, or on every side."""
    nearest: Array
    """The place of the nearest reading, in the last axis."""
    on_reading: Array
    """From 0 to 1, how nearly that reading is at the very point."""
    read_again: Mapping[float, Array]
    """By the age of each later survey, how far it repeats the readings that count there."""


@dataclass(frozen=True, eq=False)
class SurveyMap:
    """One year's readings on one plate of one member. Sizes are in metres."""

    patch: Patch
    member: Member
    places: Array
    """Rows of the `lengthwise` coordinate, and the height on a web or the offset on a flange."""
    lost: Array
    left: Array
    placed: Array
    """1 where the reading gave its place across the plate. Others stand at several levels."""
    later: tuple["SurveyMap", ...] = ()
    """The later maps of the same plate."""

    def at(self, plate: Plate, points: Array) -> Mapped:
        """Return what it says of points on one of its plates."""
        across = points[..., 2]
        if plate.part != "web":
            across = (points - plate.points[0, 0]) @ plate.axes[1] - plate.across[-1] / 2
        flat = np.stack([lengthwise(plate, points), across], axis=-1)
        return _mapped(self, flat.tobytes(), flat.shape)

    @cached_property
    def tree(self) -> Any:
        from scipy.spatial import KDTree  # Slow to load.

        return KDTree(self.places)

    @cached_property
    def least_reach(self) -> Array:
        across = LEAST_REACH_PER_DEPTH * self.member.depth if self.patch.plate == "web" else 1.0
        return np.array([LEAST_REACH_M, across])

    @cached_property
    def lines(self) -> list[tuple[Array, float]]:
        """For each axis, the readings' coordinates in order, and how far each reaches."""
        found = []
        for values, least in zip(np.sort(self.places.T), self.least_reach, strict=True):
            widest = np.diff(values).max(initial=0.0)
            found.append((values, max(min(REACH * widest, MOST_REACH_M), least)))
        return found

    @cached_property
    def repeated(self) -> dict[float, Array]:
        """By the age of each later map, how nearly it read each place again. A hole stays one."""
        return {
            each.patch.age: _fade(each.tree.query(self.places)[0], SAME_PLACE_M, SAME_PLACE_M)
            * (self.left > FLOOR_M)
            for each in self.later
        }


def _fade(distance: Array, reach: float | Array, over: float = FADE_M) -> Array:
    return np.asarray(np.clip(1 - (distance - reach) / over, 0, 1))


@functools.lru_cache(maxsize=512)
def _mapped(own: SurveyMap, data: bytes, shape: tuple[int, ...]) -> Mapped:
    points = np.frombuffer(data).reshape(shape)
    ranks = list(range(1, min(_NEIGHBOURS, len(own.lost)) + 1))
    distances, numbers = own.tree.query(points, ranks)
    counts = _fade(distances, distances[..., :1] + AS_NEAR_M)
    worst = np.maximum.accumulate(own.lost[numbers], axis=-1)
    lost = (np.diff(worst, prepend=0.0) * counts).sum(axis=-1)
    reached = _fade(distances[..., 0], MOST_REACH_M * 1.2)
    for at, (values, reach) in zip(np.moveaxis(points, -1, 0), own.lines, strict=True):
        after = np.searchsorted(values, at)
        gaps = (np.abs(values.take(i, mode="clip") - at) for i in (after - 1, after))
        reached = reached * _fade(np.minimum(*gaps), reach)
    around = own.places[numbers]
    outside = np.maximum(around.min(axis=-2) - points, points - around.max(axis=-2))
    # A reading of the deck is placed by guess, so it never makes steel sound.
    surrounded = reached * _fade(outside, own.least_reach).prod(axis=-1) * bool(own.member.side)
    on_reading = _fade(distances[..., 0], SAME_PLACE_M, SAME_PLACE_M) * own.placed[numbers[..., 0]]
    again = {
        age: (1 - counts * (1 - shares[numbers])).min(axis=-1)
        for age, shares in own.repeated.items()
    }
    return Mapped(lost, reached, surrounded, around[..., 0, :].copy(), on_reading, again)


@functools.lru_cache(maxsize=8)
def survey_maps(bridge: Bridge) -> tuple[SurveyMap, ...]:
    """Return a map for each plate and year of `bridge.survey`, with the latest first."""
    groups: dict[tuple[Member, GirderPlate, int], list[tuple[Any, ...]]] = defaultdict(list)
    girders = {str(side): main_girder(bridge, side) for side in bridge.sides}
    for zone, age, x, across, original, left in bridge.survey.readings if bridge.survey else ():
        if zone == "deck":
            for member, plate, at in in_deck(bridge, x, across, original / 1000):
                groups[member, plate, int(age)].append((age, at, None, original, left))
        else:
            side, _, name = zone.partition("_")
            key = (girders[side], cast(GirderPlate, name.replace("_", " ")), int(age))
            groups[key].append((age, x, across, original, left))
    found: list[SurveyMap] = []
    for (member, plate, _), rows in sorted(groups.items(), key=lambda item: -item[0][2]):
        own = _map(bridge, member, plate, np.array(rows, dtype=float))
        later = tuple(each for each in found if each.patch.shares_plate(own.patch))
        found.append(replace(own, later=later))
    return tuple(found)


def _map(bridge: Bridge, member: Member, plate: GirderPlate, rows: Array) -> SurveyMap:
    unplaced = np.isnan(rows[:, 2])
    spread = np.repeat(rows[unplaced], len(_EVERY_LEVEL), axis=0)
    spread[:, 2] = np.tile(_EVERY_LEVEL, unplaced.sum())
    ages, along, across, original, left = np.vstack([rows[~unplaced], spread]).T
    placed = np.arange(len(ages)) < (~unplaced).sum()
    original, left, side = original / 1000, left / 1000, cast(Side, member.side)
    if plate == "web":
        original = measurable(bridge, side, plate, along) if side else original
        across = member.foot + across * member.depth
    else:
        flange = getattr(bridge.girder(side), plate.replace(" ", "_"))
        across = (across - 0.5) * flange.width_mm / 1000
    places = np.column_stack([along, across])
    # Of the readings in each small square, the thinnest stands for all.
    squares = np.floor(places / AS_NEAR_M + 0.4142).astype(np.int64) @ [1 << 20, 1]
    square = np.unique(squares, return_inverse=True)[1]
    count = np.bincount(square)
    lost, thinnest, exact = np.zeros(len(count)), np.full(len(count), np.inf), np.zeros(len(count))
    np.maximum.at(lost, square, original - left)
    np.minimum.at(thinnest, square, left)
    np.maximum.at(exact, square, placed)
    middles = np.column_stack([np.bincount(square, values) / count for values in places.T])
    patch = replace(member.patch(plate), kind="surveyed", age=float(ages.min()))
    return SurveyMap(patch, member, middles, lost, thinnest, exact)


def in_deck(
    bridge: Bridge, x: float, across: float | None, original: float
) -> Iterator[tuple[Member, GirderPlate, float]]:
    """Yield each member, plate and `lengthwise` coordinate that a reading of the deck may be of.

    The member is the nearest in plan, and the plates are those nearest to `original` metres thick.
    `across` runs from 0 at the left girder to 1 at the right. Without it, all the width is meant.
    """
    beams, starts, runs = _deck_plan(bridge)
    for share in _EVERY_LEVEL if across is None else (across,):
        point = np.array([x, (0.5 - share) * bridge.width])
        part = np.clip(((point - starts) * runs).sum(axis=1) / (runs**2).sum(axis=1), 0, 1)
        feet = starts + part[:, None] * runs
        gaps = np.hypot(*(feet - point).T)
        # Where two members meet, it may be of either.
        for i in np.flatnonzero(gaps <= gaps.min() + _SAME_JOINT_M):
            member, plates = beams[i]
            misfits = {plate: abs(drawn / original - 1) for plate, drawn in plates.items()}
            for plate, misfit in misfits.items():
                if misfit <= max(min(misfits.values()), _SAME_PLATE):
                    yield member, plate, float(feet[i, int(member.is_crosswise)])


@functools.lru_cache(maxsize=8)
def _deck_plan(
    bridge: Bridge,
) -> tuple[list[tuple[Member, dict[GirderPlate, float]]], Array, Array]:
    """Return each deck member with its plates' thicknesses, and its start and run in plan."""
    beams = [member for member in members(bridge) if member.side is None]
    webs = [[plate for plate in member.plates if plate.part == "web"] for member in beams]
    starts, ends = (np.array([own[i].points[i, 0, :2] for own in webs]) for i in (0, -1))
    plates: tuple[GirderPlate, ...] = ("web", "top flange", "bottom flange")
    return (
        [(m, {plate: m.measurable(plate) for plate in plates}) for m in beams],
        starts,
        ends - starts,
    )
