"""The ratings of an aimed study, read from its corrected population for every year."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from spanlife.probability.fragility import Sample, fit_censored
from spanlife.probability.intervals import Bounded
from spanlife.rating.aiming.choice import Standing
from spanlife.rating.aiming.corrected import Corrected, When, when_of
from spanlife.rating.fragility.assessment import Assessment
from spanlife.rating.fragility.tables import (
    Tables,
    bde_row,
    fragility_row,
    rating_row,
    whole_numbers,
)
from spanlife.structure.mesh import Array

POPULATION, AIMED = "population.csv", "aimed.csv"
ANCHOR_YEARS = 12
"""Intervals are drawn at least this often, and their widths run straight between."""
NOTES = {
    "aimed": "from the corrected population",
    "extrapolated": "from the corrected population, outside the estimates of the solves",
    "no_damage": "held to the highest load that was applied",
    "withheld": "a solve failed, and may be the weakest",
    "incomplete": "a solve failed, so this may be too high",
}
Row = dict[str, Any]


@dataclass(frozen=True)
class _Line:
    """One scenario under one configuration."""

    corrected: Corrected
    whens: Sequence[When]
    speeds: tuple[float, ...]
    errors: Sequence[When]

    @property
    def ages(self) -> list[float]:
        return [when.age for when in self.whens]

    def at(self, age: float) -> When:
        return self.whens[0]._replace(age=age)

    def quantile(self, age: float) -> Array:
        loads = self.corrected.scattered(self.at(age), self.speeds)
        return np.asarray(np.quantile(loads, self.corrected.fit.damage_probability, axis=0))

    def rated(self, today: float | None) -> Iterator[tuple[float, Array]]:
        """Yield each year with its load, low limit and high limit (rows) at each speed."""
        first, last, tail = self.ages[0], self.ages[-1], (1 - self.corrected.fit.confidence) / 2
        even = np.linspace(first, last, math.ceil((last - first) / ANCHOR_YEARS) + 1).round()
        knots = self.corrected.estimates.knots[self.whens[0].scenario]
        renewed = knots[:-1][np.diff(knots) < 0.01]
        more = [*even, *renewed, *np.floor(renewed + 1), *([] if today is None else [today])]
        anchors = np.unique([*self.ages, *(age for age in more if first < age < last)])
        offsets = []
        for age in anchors.tolist():
            own, endless = self.corrected.quantiles(self.at(age), self.speeds)
            low, high = np.quantile(endless, [tail, 1 - tail], axis=0)
            middle = np.median(own, axis=0)
            offsets.append(
                [middle, np.fmin(low, middle), np.fmax(high, middle)] - self.quantile(age)
            )
        flat = np.reshape(offsets, (len(anchors), -1)).T
        for age in np.union1d(anchors, np.arange(math.ceil(first), last)).tolist():
            offset = np.reshape([np.interp(age, anchors, each) for each in flat], (3, -1))
            yield age, np.minimum.accumulate(np.maximum(self.quantile(age) + offset, 0), axis=1)

    @cached_property
    def _survivors_share(self) -> float:
        """The rated load over the highest applied, if every bridge survives. It errs low.

        Model factors scatter the survivors too, and the solved ones move their quantile a little.
        """
        shares = self.corrected.pushed_to / self.corrected.most_bsu
        return 0.999 * float(np.quantile(shares, 0.9 * self.corrected.fit.damage_probability))

    def failed_near(self, age: float) -> int:
        """Count the failed solves at this age, or at the studied ages on either side."""
        near = [max(a for a in self.ages if a <= age), min(a for a in self.ages if a >= age)]
        return sum(when in map(self.at, near) for when in self.errors)

    def assessed(self, age: float, loads: Array) -> list[Assessment]:
        when, fit = self.at(age), self.corrected.fit
        held = loads[0] >= self._survivors_share * self.corrected.limits(when, self.speeds)
        beyond = "extrapolated" if self.corrected.is_beyond_solves(when) else "aimed"
        statuses = ["no_damage" if each else beyond for each in held]
        if self.failed_near(age):
            withheld = fit.on_error == "withhold" or not len(self.corrected.solves)
            statuses = ["withheld" if withheld else "incomplete"] * len(statuses)
            loads = np.full_like(loads, np.nan) if withheld else loads
        return [
            Assessment(
                Bounded(value, low, math.inf if status == "no_damage" else high),
                status,
                NOTES[status],
            )
            for (value, low, high), status in zip(loads.T.tolist(), statuses, strict=True)
        ]


def aimed_tables(
    standing: Standing, speeds: tuple[float, ...], errors: pd.DataFrame, today: float | None
) -> Tables:
    """Return ratings for every year, and fragilities and BDEs at the studied ages."""
    corrected, fit = standing.corrected, standing.corrected.fit
    fragility: list[Row] = []
    ratings: list[Row] = []
    bde: list[Row] = []
    for (scenario, configuration), whens in groupby(standing.whens, lambda when: when[:2]):
        line = _Line(corrected, list(whens), speeds, list(map(when_of, errors.to_dict("records"))))
        for age, loads in line.rated(today):
            case = {"scenario": scenario, "configuration": configuration, "age_years": age}
            found, when = line.assessed(age, loads), line.at(age)
            counts = {"realisations": corrected.size, "errors": line.failed_near(age)}
            scattered, limits = corrected.scattered(when, speeds), corrected.limits(when, speeds)
            for speed, each, own, limit in zip(speeds, found, scattered.T, limits, strict=True):
                sample = Sample(own, _survives(corrected, own, limit))
                start, ending = case | {"speed_mph": speed}, counts | {"damaged": sample.failures}
                ratings.append(start | rating_row(each) | ending | {"note": each.note})
                if age in line.ages:
                    curve = (
                        None
                        if each.status == "withheld"
                        else fit_censored(sample, fit.minimum_failures)
                    )
                    shown = Assessment(each.load, each.status, curve=curve)
                    fragility.append(start | fragility_row(shown, sample, "population") | ending)
            if age in line.ages:
                bde.append(case | bde_row(speeds, found) | {"errors": counts["errors"]})
    return Tables(pd.DataFrame(fragility), whole_numbers(pd.DataFrame(ratings)), pd.DataFrame(bde))


def _survives(corrected: Corrected, loads: Array, limit: float) -> Any:
    return loads >= 0.9999 * limit * corrected.pushed_to / corrected.most_bsu


def population_table(standing: Standing) -> pd.DataFrame:
    """Return every bridge's static capacity: its solve's, or else its corrected estimate."""
    corrected, parts = standing.corrected, []
    solves = corrected.solves.to_dict("records")
    for when in standing.whens:
        loads = corrected.loads(when, (0.0,))[:, 0]
        outcomes = np.where(_survives(corrected, loads, corrected.most_bsu), "survived", "damage")
        outcomes, solved = outcomes.astype(object), np.zeros(corrected.size, dtype=bool)
        for row in (row for row in solves if when_of(row) == when):
            i = row["realisation"] - 1
            loads[i], outcomes[i], solved[i] = row["capacity_bsu"], row["outcome"], True
        keys = {
            "scenario": when.scenario,
            "configuration": when.configuration,
            "age_years": when.age,
        }
        own = {"capacity_bsu": loads.round(3), "solved": solved, "outcome": outcomes}
        parts.append(pd.DataFrame(keys | {"realisation": np.arange(corrected.size) + 1} | own))
    return pd.concat(parts)


def solves_table(standing: Standing) -> pd.DataFrame:
    """Return each solve beside its estimate, before and after the correction."""
    corrected = standing.corrected
    rows, weight = corrected.solves.to_dict("records"), corrected.estimates.weight_bsu
    after = [corrected.loads(when_of(row), (0.0,))[row["realisation"] - 1, 0] for row in rows]
    keys = ["scenario", "configuration", "age_years", "realisation", "pick", "outcome"]
    return corrected.solves[[*keys, "capacity_bsu"]].assign(
        estimate_bsu=(np.exp(corrected.evidence.estimates.min(axis=1)) - weight).round(3),
        corrected_bsu=np.round(after, 3),
        surprise=corrected.correction.surprises,
    )
