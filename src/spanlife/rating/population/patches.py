"""The measurements and repairs that bear on a bridge at one age, in the order of their dates."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from spanlife.corrosion.defects import HOLE_REACH_M, cell, merged
from spanlife.corrosion.settings import Zone
from spanlife.rating.population.ageing import depth_after
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import DO_NOTHING, AddPlate, Repair, Replace, Scenario
from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.drawing.inspection import Defect, Extent, GirderPlate
from spanlife.structure.measured import is_mapped
from spanlife.structure.patches import EVERYWHERE, Patch, box_of


def patches(study: RatingStudy, age: float, scenario: Scenario | None = None) -> tuple[Patch, ...]:
    """Return them. Of one date, the survey comes first, and a repair last."""
    history = _History(study, scenario or DO_NOTHING, age)
    dated = [*history.surveyed(), *history.measured(), *history.repaired()]
    return tuple(patch for _, patch in sorted(dated, key=lambda each: each[0]))


def zone_of(extent: Extent) -> Zone:
    """Return the zone by which a rectangle corrodes. A stiffener's is its web's."""
    plate = "web" if extent.plate == "stiffener" else extent.plate.replace(" ", "_")
    return cast(Zone, f"{extent.girder}_{plate}")


@dataclass(frozen=True)
class _History:
    study: RatingStudy
    scenario: Scenario
    age: float

    def _depth(self, zone: Zone, age: float, *more: Replace) -> float:
        law = self.study.corrosion.zone(zone).median
        return depth_after((*self.scenario.interventions, *more), zone, law, age)

    def _is_same_plate(self, zone: Zone, then: float) -> bool:
        """Tell whether the zone's plates at that age are those that it has now."""
        renewals = (w for w in self.scenario.interventions if isinstance(w, Replace))
        return all(
            (w.age_years < then) == (w.age_years < self.age) for w in renewals if zone in w.zones
        )

    @property
    def _repairs(self) -> list[Repair]:
        return [work for work in self.scenario.interventions if isinstance(work, Repair)]

    def surveyed(self) -> Iterator[tuple[float, Patch]]:
        survey = self.study.bridge.survey
        mapped = {r[:2] for r in (survey.readings if survey else ()) if is_mapped(r[0], *r[4:])}
        for zone, then in sorted(mapped):
            side, _, plate = zone.partition("_")
            repairs = (w for w in self._repairs if zone_of(w) == zone)
            if self._is_same_plate(zone, then) and not any(
                self.age <= w.age_years < then for w in repairs
            ):
                where = (cast(Side, side), cast(GirderPlate, plate.replace("_", " ")), EVERYWHERE)
                depths = (self._depth(zone, then), self._depth(zone, self.age))
                yield then, Patch("surveyed", *where, then, *depths)

    def measured(self) -> Iterator[tuple[float, Patch]]:
        bridge = self.study.bridge
        for defect in (*holes_in_survey(bridge), *bridge.defects):
            zone, then = zone_of(defect), defect.age(bridge.built_year)
            later = (w for w in self._repairs if self.age <= w.age_years < then)
            if self._is_same_plate(zone, then) and not any(map(defect.overlaps, later)):
                where = (defect.girder, defect.plate, box_of(bridge, defect))
                depths = (self._depth(zone, then), self._depth(zone, self.age))
                # A survey's dates are finer than a defect's year, which yet lies over it.
                yield (
                    then + 1 - 1e-6,
                    Patch("measured", *where, defect.remaining_mm / 1000, *depths),
                )

    def repaired(self) -> Iterator[tuple[float, Patch]]:
        for work in self._repairs:
            zone, then = zone_of(work), work.age_years
            if then < self.age and self._is_same_plate(zone, then):
                where = (work.girder, work.plate, box_of(self.study.bridge, work))
                new = self._depth(zone, self.age, Replace(age_years=then, zones=(zone,)))
                depths = (new, self._depth(zone, self.age))
                if isinstance(work, AddPlate):
                    yield then + 1, Patch("added", *where, work.working_mm / 1000, *depths)
                else:
                    yield then + 1, Patch("renewed", *where, 0.0, *depths)


def holes_in_survey(bridge: Bridge) -> list[Defect]:
    """Return the holes that a survey shows in the webs. None reaches past the next reading."""
    readings, found = bridge.survey.readings if bridge.survey else (), []
    for zone, age in sorted({r[:2] for r in readings if not is_mapped(r[0], *r[4:])}):
        side = cast(Side, zone.partition("_")[0])
        (first, last), depth = bridge.ends(side), bridge.girder(side).depth_mm / 1000
        own = [r for r in readings if r[:2] == (zone, age)]
        places = np.array([(r[2] - first, depth * (r[3] or 0.0)) for r in own])
        cells = {
            cell(place, r[5] / 1000, places, (last - first, depth), HOLE_REACH_M)
            for place, r in zip(places, own, strict=True)
            if not is_mapped(zone, *r[4:])
        }
        found += [
            Defect(
                girder=side,
                from_m=each.start,
                to_m=max(each.end, each.start + 1e-3),
                from_height_mm=1000 * each.low,
                to_height_mm=1000 * max(each.high, each.low + 1e-3),
                remaining_mm=round(1000 * each.thickness, 2),
                age_years=age,
            )
            for each in merged(list(cells))
        ]
    return found
