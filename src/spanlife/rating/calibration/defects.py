"""Parts a table's readings into each zone's general loss, and the defects that it shows.

A defect in the deck goes on the nearest member, on plates of the reading's original thickness. No
defect is added where the study already has one as thin.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import fmean
from typing import cast

import numpy as np

from spanlife.corrosion.defects import ALIKE, REMNANT, Cell, cell, local_shares, merged
from spanlife.corrosion.laws import MM
from spanlife.corrosion.readings import Reading
from spanlife.rating.population.patches import measurements
from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.drawing.inspection import MOST_DEFECTS, Defect, GirderPlate
from spanlife.structure.extents import Member, main_girder, measurable
from spanlife.structure.patches import Patch
from spanlife.structure.stations import cross_girder_stations
from spanlife.structure.survey_maps import in_deck

UNPLACED_HOLE_M = 0.15
_ROUNDING = 0.05 * MM


@dataclass(frozen=True)
class Parted:
    """The readings, parted."""

    general: tuple[Reading, ...]
    local: tuple[Reading, ...] = ()
    defects: tuple[Defect, ...] = ()
    """Those that the study does not have yet."""
    cautions: tuple[str, ...] = ()


def parted(readings: Sequence[Reading], bridge: Bridge) -> Parted:
    """Return them so. If that would make too many defects, they all count as general."""
    general, local, defects = list[Reading](), list[Reading](), list[Defect]()
    for zone in dict.fromkeys(reading.zone for reading in readings):
        kind = _Deck if zone == "deck" else _GirderPlate
        own = kind(bridge, [reading for reading in readings if reading.zone == zone])
        general += own.general()
        local += own.local
        defects += [new for new in own.defects() if new not in bridge.defects]
    if len(defects) + len(bridge.defects) > MOST_DEFECTS:
        caution = (
            f"The {len(local):,} thinnest readings would make over {MOST_DEFECTS} defects, so they "
            "count as general loss and the ratings will be low. Give the table as bridge.survey."
        )
        return Parted(tuple(readings), cautions=(caution,))
    general.sort(key=lambda reading: reading.row)
    return Parted(tuple(general), tuple(local), tuple(defects))


class _Zone:
    """The readings of one zone."""

    def __init__(self, bridge: Bridge, readings: list[Reading]) -> None:
        self.bridge, self.readings = bridge, readings
        self.shares: dict[Reading, tuple[float, float]] = {}
        """How far each reading is local, and the median loss of its year."""
        self.ages: dict[int, float] = {}
        """The age at each year's first reading."""
        for year, group in groupby(sorted(readings, key=_year), key=_year):
            own = list(group)
            losses, originals = np.transpose([(r.loss, r.original) for r in own])
            shares = local_shares(losses, originals)
            middle = float(np.median(losses[shares < 1]))
            self.shares |= {r: (s, middle) for r, s in zip(own, shares.tolist(), strict=True)}
            self.ages[year] = min(reading.age_years for reading in own)
        self.local = [reading for reading in readings if self.shares[reading][0]]

    def general(self) -> Iterator[Reading]:
        for reading in self.readings:
            share, middle = self.shares[reading]
            if share < 1:
                yield replace(reading, measured=reading.measured + share * (reading.loss - middle))

    def _is_entered(self, plate: Patch, along: float, height: float, left: float) -> bool:
        """Tell whether the study has a defect at a reading's place that is no thicker.

        A height of NaN is unknown. A guessed defect has the mean of readings that are alike.
        """
        return any(
            old.shares_plate(plate)
            and old.covers(np.array(along), np.nan_to_num(height, nan=old.box[2]))
            and old.size <= left + (ALIKE if old.guessed else _ROUNDING)
            for old in measurements(self.bridge)[: len(self.bridge.defects)]
        )

    def _dated(self, year: int, **keys: object) -> Defect:
        built, age = self.bridge.built_year, min(round(self.ages[year], 1), year + 0.9)
        when = {"year": round(built + age, 1)} if built else {"age_years": age}
        return Defect.model_validate(keys | when | {"guessed": True})


class _GirderPlate(_Zone):
    """The web or a flange of a main girder."""

    def __init__(self, bridge: Bridge, readings: list[Reading]) -> None:
        super().__init__(bridge, readings)
        self.side: Side = next(side for side in bridge.sides if readings[0].zone.startswith(side))
        self.plate = cast(GirderPlate, readings[0].zone.partition("_")[2].replace("_", " "))
        self.first, last = bridge.ends(self.side)
        self.size = (last - self.first, bridge.girder(self.side).depth_mm / 1000)

    def defects(self) -> list[Defect]:
        unplaced = [reading for reading in self.local if reading.along is None]
        return [*self._placed(), *self._unplaced(unplaced)]

    def _placed(self) -> list[Defect]:
        at: dict[tuple[float | None, float | None], list[Reading]] = defaultdict(list)
        for reading in (each for each in self.readings if each.along is not None):
            at[reading.along, reading.across if self.plate == "web" else None].append(reading)
        places = np.array(list(at), dtype=float).reshape(-1, 2) * self.size
        whole = main_girder(self.bridge, self.side).patch(self.plate)
        cells: dict[int, list[Cell]] = defaultdict(list)
        for place, there in zip(places, at.values(), strict=True):
            year = max(map(_year, there))
            latest = [reading for reading in there if _year(reading) == year]
            if bad := [reading for reading in latest if self.shares[reading][0]]:
                worst = min(bad, key=lambda reading: reading.measured)
                left = self._left([worst] if self.plate == "web" else latest, place[0])
                if not self._is_entered(whole, self.first + place[0], place[1], left):
                    cells[year].append(cell(place, left, places, self.size))
        return [
            self._defect(each, year)
            for year, own in cells.items()
            for each in merged(own)
            if each.end > each.start and each.high > each.low
        ]

    def _unplaced(self, bad: list[Reading]) -> Iterator[Defect]:
        """They go where they do most harm: a web's beside a bearing, a flange's in the middle.

        They are given the share of the girder's length that they have of the readings. One reading
        of a hole is no sign that a web is cut right through, so a hole is a square in that length.
        """
        if not bad:
            return
        (length, depth), web = self.size, self.plate == "web"
        worst = max(bad, key=lambda reading: reading.loss)
        year, remnant = _year(worst), REMNANT * worst.original
        reach = length * min(len(bad) / sum(_year(r) == year for r in self.readings), 0.5)
        start = 0.0 if web else (length - reach) / 2
        left = self._left([worst], start + reach / 2)
        yield self._defect(Cell(start, start + reach, 0.0, depth, max(left, remnant * web)), year)
        if web and (holes := sum(reading.measured < remnant for reading in bad)):
            end = min(UNPLACED_HOLE_M * holes, length / 2)
            yield self._defect(Cell(0.0, end, 0.0, UNPLACED_HOLE_M, left), year)

    def _left(self, readings: list[Reading], along: float) -> float:
        new = float(measurable(self.bridge, self.side, self.plate, np.array(self.first + along)))
        if self.plate == "web":
            return min(fmean(r.measured for r in readings), new)
        return min(max(new - fmean(r.loss for r in readings), 0.0), new)

    def _defect(self, own: Cell, year: int) -> Defect:
        whole = self.plate != "web" or (own.low <= 0 and own.high >= self.size[1] - 1e-3)
        heights = {"from_height_mm": round(1000 * own.low), "to_height_mm": round(1000 * own.high)}
        return self._dated(
            year,
            girder=self.side,
            plate=self.plate,
            from_m=round(own.start, 3),
            to_m=round(own.end, 3),
            remaining_mm=round(own.thickness / MM, 2),
            **({} if whole else heights),
        )


class _Deck(_Zone):
    """The cross girders and rail bearers."""

    def defects(self) -> list[Defect]:
        cells: dict[tuple[Member, GirderPlate, int], list[Cell]] = defaultdict(list)
        for reading in self.local:
            for member, plate, at in self._places(reading):
                left = max(member.measurable(plate) - reading.loss, 0.0) * (not reading.holed)
                if not self._is_entered(member.patch(plate), at, np.nan, left):
                    along = member.distance(at)
                    size = (float(member.distance(member.ends).max()), member.depth)
                    own = cell(np.array([along, np.nan]), left, np.zeros((0, 2)), size)
                    cells[member, plate, _year(reading)].append(own)
        return [
            self._dated(
                year,
                member=member.name,
                plate=plate,
                from_m=each.start,
                to_m=each.end,
                remaining_mm=round(each.thickness / MM, 2),
            )
            for (member, plate, year), own in cells.items()
            for each in dict.fromkeys(own)
        ]

    def _places(self, reading: Reading) -> list[tuple[Member, GirderPlate, float]]:
        """One with no position goes on an inner cross girder: a web's end, or a flange's middle."""
        bridge, original = self.bridge, reading.original
        if reading.along is not None:
            return list(in_deck(bridge, reading.along * bridge.length, reading.across, original))
        stations = cross_girder_stations(bridge, 1) or [0.0]
        x, middle = stations[len(stations) // 2], 0.5 / bridge.tracks
        webs = [each for each in in_deck(bridge, x, 0.0, original) if each[1] == "web"]
        return webs + [each for each in in_deck(bridge, x, middle, original) if each[1] != "web"]


def _year(reading: Reading) -> int:
    return int(reading.age_years)
