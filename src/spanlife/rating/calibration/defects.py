"""Parts a table's readings into each zone's general loss, and the defects that it shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import fmean

import numpy as np

from spanlife.corrosion.defects import (
    HOLE_REACH_M,
    REACH_M,
    REMNANT,
    Cell,
    cell,
    local_shares,
    merged,
)
from spanlife.corrosion.laws import MM
from spanlife.corrosion.readings import Reading
from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.drawing.inspection import MOST_DEFECTS, Defect

UNPLACED_HOLE_M = 0.15


@dataclass(frozen=True)
class Parted:
    """The readings, parted."""

    general: tuple[Reading, ...]
    local: tuple[Reading, ...] = ()
    defects: tuple[Defect, ...] = ()
    """Those that the study does not have yet."""


def parted(readings: Sequence[Reading], bridge: Bridge) -> Parted:
    """Return them so. If that would make too many defects, they all count as general."""
    general, local, defects = [r for r in readings if r.zone == "deck"], [], []
    for zone in dict.fromkeys(r.zone for r in readings if r.zone != "deck"):
        own = _Zone(bridge, [reading for reading in readings if reading.zone == zone])
        offered = own.defects()
        general += own.general()
        local += [reading for reading, (share, _) in own.shares.items() if share]
        defects += [
            new for new in offered if not any(_repeats(new, old, bridge) for old in bridge.defects)
        ]
    if len(defects) + len(bridge.defects) > MOST_DEFECTS:
        return Parted(tuple(readings))
    return Parted(tuple(sorted(general, key=lambda r: r.row)), tuple(local), tuple(defects))


def _repeats(new: Defect, old: Defect, bridge: Bridge) -> bool:
    """An engineer's own defect stands, unless this one is later and thinner."""
    later = new.age(bridge.built_year) >= old.age(bridge.built_year) + 1
    return new.overlaps(old) and not (later and new.remaining_mm <= old.remaining_mm)


class _Zone:
    """The readings of one plate of a main girder."""

    def __init__(self, bridge: Bridge, readings: list[Reading]) -> None:
        self.bridge, self.readings = bridge, readings
        self.side: Side = next(side for side in bridge.sides if readings[0].zone.startswith(side))
        self.plate = readings[0].zone.partition("_")[2]
        self.first, last = bridge.ends(self.side)
        self.size = (last - self.first, bridge.girder(self.side).depth_mm / 1000)
        self.shares: dict[Reading, tuple[float, float]] = {}
        """How far each reading is local, and the median loss of its year."""
        for _, year in groupby(sorted(readings, key=_year), key=_year):
            own = list(year)
            losses, originals = np.transpose([(r.loss, r.original) for r in own])
            shares = local_shares(losses, originals)
            middle = float(np.median(losses[shares < 1]))
            self.shares |= {
                r: (share, middle) for r, share in zip(own, shares.tolist(), strict=True)
            }
        if any(r.along is not None and self.shares[r][0] for r in readings):
            # Nothing then says that an unplaced reading is not of general loss.
            self.shares |= {r: (0.0, 0.0) for r in readings if r.along is None}

    def general(self) -> Iterator[Reading]:
        for reading in self.readings:
            share, middle = self.shares[reading]
            if share < 1:
                yield replace(reading, measured=reading.measured + share * (reading.loss - middle))

    def defects(self) -> list[Defect]:
        placed = [r for r in self.readings if r.along is not None]
        if not any(self.shares[r][0] for r in placed):
            return list(self._unplaced([r for r in self.readings if self.shares[r][0]]))
        at: dict[tuple[float | None, float | None], list[Reading]] = {}
        for reading in sorted(placed, key=_year):
            key = (reading.along, reading.across if self.plate == "web" else None)
            at[key] = [*(r for r in at.get(key, ()) if _year(r) == _year(reading)), reading]
        places = np.array(list(at), dtype=float) * self.size
        cells: dict[float, list[Cell]] = {}
        for place, own in zip(places, at.values(), strict=True):
            if bad := [r for r in own if self.shares[r][0]]:
                reach = HOLE_REACH_M if all(map(_is_hole, bad)) else REACH_M
                left = self._left(bad if self.plate == "web" else own, place[0])
                age = min(r.age_years for r in placed if _year(r) == _year(own[0]))
                cells.setdefault(age, []).append(cell(place, left, places, self.size, reach))
        return [
            self._defect(each, age)
            for age, own in cells.items()
            for each in merged(own)
            if each.end > each.start
        ]

    def _unplaced(self, bad: list[Reading]) -> Iterator[Defect]:
        """They go where they do most harm: a web's beside the bearings, a flange's in the middle.

        Thin steel is given the share of the girder's length that it has of the readings.
        """
        (length, depth), web = self.size, self.plate == "web"
        holes = [r for r in bad if web and _is_hole(r)]
        if thin := [r for r in bad if r not in holes]:
            worst = max(thin, key=lambda r: r.loss)
            reach = length * min(
                len(thin) / sum(_year(r) == _year(worst) for r in self.readings), 0.5
            )
            start = 0.0 if web else (length - reach) / 2
            left = self._left([worst], start + reach / 2)
            yield self._defect(Cell(start, start + reach, 0.0, depth, left), worst.age_years)
        if holes:
            start = length - min(UNPLACED_HOLE_M * len(holes), length / 2)
            hole = Cell(start, length, 0.0, UNPLACED_HOLE_M, min(r.measured for r in holes))
            yield self._defect(hole, min(r.age_years for r in holes))

    def _left(self, readings: list[Reading], along: float) -> float:
        new = self.bridge.measurable_mm(self.plate, self.side, self.first + along) * MM
        if self.plate == "web":
            return min(fmean(r.measured for r in readings), new)
        return min(max(new - fmean(r.loss for r in readings), 0.0), new)

    def _defect(self, own: Cell, age: float) -> Defect:
        built, whole = self.bridge.built_year, own.low <= 0 and own.high >= self.size[1] - 1e-3
        heights = {"from_height_mm": round(1000 * own.low), "to_height_mm": round(1000 * own.high)}
        return Defect.model_validate(
            {
                "girder": self.side,
                "plate": self.plate,
                "from_m": round(own.start, 3),
                "to_m": round(own.end, 3),
            }
            | ({} if whole or self.plate != "web" else heights)
            | {"remaining_mm": round(own.thickness / MM, 2)}
            | ({"year": round(built + age, 1)} if built else {"age_years": round(age, 1)})
        )


def _year(reading: Reading) -> int:
    return int(reading.age_years)


def _is_hole(reading: Reading) -> bool:
    return reading.measured < REMNANT * reading.original
