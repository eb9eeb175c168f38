"""The result files of a route, and its answer in plain words."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spanlife.errors import InputError
from spanlife.files.tables import read_result
from spanlife.rating.assessment.crossings import train_lines
from spanlife.rating.decisions.answer import SCREENING, at_speed, interval_of
from spanlife.rating.decisions.fitting import Fitted, by_limit_state, rows_of
from spanlife.rating.decisions.forecast import outlook_of
from spanlife.rating.decisions.losses import Calendar
from spanlife.rating.decisions.outlook import Outlook, lowest
from spanlife.rating.fragility.assessment import TOP_RA, ra_name, ra_number
from spanlife.rating.fragility.record import FitRecord
from spanlife.rating.study.cautions import holders, listed
from spanlife.rating.study.limit_states import ONSET

RECORD = "route.json"
FORMAT_VERSION = 2


@dataclass(frozen=True)
class RatedRoute:
    """The files of a rated route. Its outlooks run in calendar years, not in ages."""

    folder: Path
    limit_state: str | None = None
    """By default, the first that was rated."""

    @property
    def state(self) -> str:
        """The name of its limit state."""
        return self.limit_state or str(self.record.get("limit_states", [ONSET])[0])

    @cached_property
    def each(self) -> list["RatedRoute"]:
        """The same files, for each limit state in them."""
        return [RatedRoute(self.folder, name) for name in self.record.get("limit_states", [ONSET])]

    def _table(self, name: str, text: list[str]) -> pd.DataFrame:
        return rows_of(read_result(self.folder / name, text), self.state)

    @cached_property
    def record(self) -> dict[str, Any]:
        record: dict[str, Any] = json.loads((self.folder / RECORD).read_text(encoding="utf-8"))
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{self.folder / RECORD} is from a later spanlife. Upgrade to read it."
            )
        return record

    @cached_property
    def route(self) -> pd.DataFrame:
        return self._table("route.csv", ["governing_bridge"])

    @cached_property
    def trains(self) -> pd.DataFrame:
        return self._table("trains.csv", ["train", "governing_bridge", "failing_bridges"])

    @cached_property
    def fits(self) -> dict[str, Fitted]:
        """Each bridge's own results, by its name."""
        return {
            name: Fitted(self.folder / at, self.state)
            for name, at in self.record["folders"].items()
        }

    @cached_property
    def outlook(self) -> Outlook:
        return outlook_of(self.route.assign(age_years=self.route["year"]))

    @cached_property
    def bridges(self) -> dict[str, Outlook]:
        table = self._table("bridges.csv", ["bridge"])
        groups = table.assign(age_years=table["year"]).groupby("bridge", sort=False)
        return {str(name): outlook_of(rows) for name, rows in groups}

    @cached_property
    def _yearly(self) -> Outlook:
        """The lowest bridge in every year, since `outlook` joins one bridge to another."""
        years = np.arange(self.outlook.ages[0], self.outlook.ages[-1] + 1)
        return lowest(list(self.bridges.values()), years)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(FitRecord(built_year=0), self.outlook)

    @property
    def speed(self) -> float:
        return float(self.outlook.speeds[-1])

    @property
    def year(self) -> int:
        """Today, or the rated year that is nearest to it."""
        return int(min(max(self.record["today"], self.outlook.ages[0]), self.outlook.ages[-1]))

    def governing(self, year: float) -> str:
        """Return the bridge with the lowest rating at the highest speed, or one with none."""
        ratings = {name: each.at(year, self.speed).value for name, each in self.bridges.items()}
        return min(
            ratings, key=lambda name: -math.inf if math.isnan(ratings[name]) else ratings[name]
        )

    def lines(self) -> list[str]:
        """Return the answer, with today's rating first."""
        if not self.record["trains"]:
            return self._rating()
        failing = self.trains.get("failing_bridges", self.trains["governing_bridge"])
        return [*self._rating(), *train_lines(self.trains.assign(governing_member=failing))]

    def answers(self) -> list[str]:
        """Return the `lines` of every limit state."""
        return by_limit_state({each.state: each.lines() for each in self.each})

    def cautions(self) -> list[str]:
        """Return the cautions of every bridge, with each said once."""
        bridges = holders((name, map(str, x.all_cautions())) for name, x in self.fits.items())
        found: list[str] = [*self.record.get("cautions", ())]
        for text, names in bridges.items():
            every = len(names) == len(self.fits) > 1
            found.append(f"{'Every bridge' if every else listed(names)}: {text}")
        trains = self.record["trains"]
        if doubtful := [name for name in trains if trains[name]["standing"] == "unconfirmed"]:
            found.append(f"The axle loads of {listed(doubtful)} are unconfirmed.")
        return list(dict.fromkeys(found))

    def _rating(self) -> list[str]:
        today, rating = self.record["today"], self._yearly.at(self.year, self.speed)
        now = (
            f"Today ({today})"
            if today == self.year
            else f"In {self.year}, the rated year nearest to today,"
        )
        bridge, ra = self.governing(self.year), ra_number(rating.value)
        if math.isnan(rating.value):
            return [f"{now} the route has no rating, because solves failed for {bridge}."]
        lines = [
            f"{now} the route is {ra_name(rating.value)} {at_speed(self.speed)} "
            f"(interval: {interval_of(rating)}). "
            + ("Every bridge carries it." if ra == TOP_RA else f"{bridge} governs.")
            + f" {SCREENING}" * bool(np.any(self.route.get("screening", False)))
        ]
        if ra is None or self.year == self.outlook.ages[-1]:
            return lines
        loss = self._yearly.since(self.year).loss(ra, self.speed)
        if loss.status == "lost":
            first = self.governing(self._yearly.ages[self._yearly.ages > loss.age][0])
            when, doubt = self.calendar.when(loss.age), self.calendar.doubt(loss)
            return [*lines, f"It loses RA{ra} at {first} in {when} {doubt}."]
        if loss.status == "not_lost":
            return [*lines, f"It keeps RA{ra} to {self.outlook.ages[-1]:g}, the last year rated."]
        return [*lines, f"Some ratings are withheld, so it is unknown when it loses RA{ra}."]
