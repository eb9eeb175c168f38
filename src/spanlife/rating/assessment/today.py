"""`spanlife assess`: what each member of the bridge carries today, by formula."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from spanlife.files.tables import write_table
from spanlife.rating.assessment import crossings
from spanlife.rating.assessment.check import BeamCheck, Crossed
from spanlife.rating.assessment.crossings import CROSSINGS, SCALES_FILE, ByFormula
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.capacity.theory.hand_check import (
    IN_BENDING,
    UNLOADED,
    HandCheck,
)
from spanlife.rating.fragility.assessment import RA0_BSU, ra_name, ra_number
from spanlife.rating.population.realisations import typical
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import Scenario
from spanlife.structure.load_path import member_name
from spanlife.structure.mesh import Array, Place
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.scales import network_rail
from spanlife.traffic.statics import TYPE_RA1_BSU

MEMBERS = "members.csv"
OUTPUTS = (MEMBERS, CROSSINGS, SCALES_FILE)
LIMIT_STATE = "hand check"


class Finding(NamedTuple):
    """The weakest site of one member under one effect. Forces are factored, in its `unit`."""

    site: int
    place: Place
    member: str
    effect: str
    location: str
    resistance: float
    dead: float
    live: float
    """That of 1 BSU, standing still."""
    unit: str
    static_bsu: float
    factors: Array
    """The dynamic factor at each of the study's speeds."""

    @property
    def title(self) -> str:
        """Its place and its effect. The place of a joint names its effect already."""
        return self.location + f": {self.effect}" * (self.effect not in self.location)

    @property
    def capacities(self) -> Array:
        """In BSU, at each of those speeds."""
        return self.static_bsu / self.factors


@dataclass(frozen=True, eq=False)
class Assessment:
    """The hand check of a study's bridge, with its median loss today and its measurements."""

    study: RatingStudy

    @property
    def year(self) -> int | None:
        """Today's, if the bridge's year of building is known."""
        return self.study.bridge.built_year and max(
            self.study.fit.year, self.study.bridge.built_year
        )

    @property
    def age(self) -> float:
        """Today's age or, without a year of building, the greatest of the study's ages."""
        built = self.study.bridge.built_year
        return self.year - built if built and self.year else max(self.study.ages_years)

    @property
    def work(self) -> Scenario:
        """The work that has been done."""
        return self.study.past_work(self.age)

    @cached_property
    def speeds(self) -> list[float]:
        return sorted(self.study.speeds_mph)

    @cached_property
    def model(self) -> BridgeModel:
        """The bridge at `age`, with the median of every variable."""
        return build_model(self.study, typical(self.study, self.age, self.work))

    @cached_property
    def check(self) -> BeamCheck:
        return BeamCheck(HandCheck.of(self.model))

    @cached_property
    def rated(self) -> Crossed:
        """The check under the rating load, at `TYPE_RA1_BSU`."""
        return self.check.under(load_vehicle(self.study.loads.vehicle))

    @cached_property
    def findings(self) -> list[Finding]:
        """One for each member and effect that the train loads, the weakest at full speed first."""
        checked, found = self.rated.checked, dict[tuple[str, str], Finding]()
        factors = np.array([self.check.factors(network_rail, speed) for speed in self.speeds])
        scale = 1000 * self.study.partial_factors.resistance
        overloaded = np.where(checked.loads > 0, 0, checked.dead / checked.resistances)
        for site in np.lexsort((-overloaded, checked.loads / factors[-1])).tolist():
            place, effect = self.check.hand.all_sites[site]
            unit = "kNm" if effect in IN_BENDING else "kN"
            location, effect = self.check.hand.named(site)
            key = (member_name(place.name), effect)
            if key not in found and checked.loads[site] < UNLOADED:
                resistance, dead, live = (
                    float(each[site]) / scale
                    for each in (checked.resistances, checked.dead, checked.live / TYPE_RA1_BSU)
                )
                static = TYPE_RA1_BSU * float(checked.loads[site])
                forces = (resistance, dead, live, unit, static)
                where = (site, place, key[0], key[1], location)
                found[key] = Finding(*where, *forces, factors[:, site])
        return list(found.values())

    def governing(self, speed: int) -> Finding:
        """Return the weakest finding at one of `speeds`, by its index."""
        return min(self.findings, key=lambda each: each.capacities[speed])

    @cached_property
    def members(self) -> pd.DataFrame:
        """members.csv."""
        rows = []
        for each in self.findings:
            member = self.check.members[each.site]
            for speed, factor, bsu in zip(self.speeds, each.factors, each.capacities, strict=True):
                rows.append(
                    {
                        "member": each.member,
                        "effect": each.effect,
                        "speed_mph": speed,
                        "resistance": each.resistance,
                        "dead_effect": each.dead,
                        "live_effect": each.live,
                        "unit": each.unit,
                        "dynamic_factor": factor,
                        "capacity_bsu": bsu,
                        "ra": ra_number(bsu - RA0_BSU),
                        "location": each.location,
                        "length_m": member.length,
                        "determinant_length_m": member.determinant_length,
                        "frequency_hz": member.worst_frequency(speed),
                    }
                )
        return pd.DataFrame(rows).round(4).astype({"ra": "Int64"})

    @cached_property
    def crossings(self) -> pd.DataFrame:
        """crossings.csv."""
        keys = {"bridge": self.study.name, "year": self.year, "limit_state": LIMIT_STATE}
        rows = [
            {"train": name, "speed_mph": speed, "age_years": self.age, **keys}
            | crossings.verdict(ByFormula(self.check, speed).use(train))
            for name, train in crossings.named_trains(self.study.trains).items()
            for speed in self.speeds
        ]
        return pd.DataFrame(rows, columns=[*crossings.COLUMNS, "age_years"])

    @cached_property
    def scales(self) -> pd.DataFrame:
        """scales.csv."""
        rows = [
            (scale, speed, crossings.on_scale(scale, ByFormula(self.check, speed)))
            for scale in self.study.scales
            for speed in self.speeds
        ]
        return pd.DataFrame(rows, columns=["scale", "speed_mph", "rating"])

    def write(self, out: Path) -> None:
        """Write `OUTPUTS` in a folder."""
        for name, table in zip(OUTPUTS, (self.members, self.crossings, self.scales), strict=True):
            write_table(table, out / name)

    def lines(self) -> list[str]:
        """Return the answer in words: the rating, what governs it, and each train's speed."""
        when = f"Today ({self.year})" if self.year else f"At age {self.age:g}"
        when = f"In {self.year}" if (self.year or 0) > date.today().year else when
        slow, fast = (self.governing(i).capacities[i] - RA0_BSU for i in (0, -1))
        weakest = self.governing(0 if slow < 0 else -1)
        if weakest.static_bsu == 0:
            rating = "does not carry its own factored weight, so no speed is safe"
        elif slow < 0:
            rating = (
                f"carries no RA at any speed. Even at {self.speeds[0]:g} mph it carries only "
                f"{slow + RA0_BSU:.1f} BSU, and RA0 needs {RA0_BSU:g}"
            )
        else:
            rating = f"is {ra_name(fast)} at {self.speeds[-1]:g} mph"
            rating += f", and {ra_name(slow)} at {self.speeds[0]:g} mph" * (
                ra_name(slow) != ra_name(fast)
            )
        return [
            f"{when}, by formula, the bridge {rating}.",
            f"The weakest is {weakest.title}.",
            *crossings.train_lines(self.crossings),
            *crossings.margin_lines(self.crossings),
        ]
