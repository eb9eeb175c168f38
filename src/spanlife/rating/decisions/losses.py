"""loss.csv and scenarios.csv: when each RA is lost, and the years that each scenario gains."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from spanlife.rating.batch.capacities import GOVERNING
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.decisions.outlook import Loss, Outlook
from spanlife.rating.fragility.assessment import TOP_RA
from spanlife.rating.fragility.record import FitRecord

RA_NUMBERS = tuple(range(TOP_RA, -1, -1))
KEYS = ["scenario", "configuration", "speed_mph", "ra"]


@dataclass(frozen=True)
class Gain:
    """The years more for which a scenario carries an RA, within the studied ages."""

    years: float
    open_ended: bool
    """The scenario still carries it at the last age, so later years may add to the gain."""


@dataclass(frozen=True)
class Calendar:
    """Puts ages into words: calendar years if the year of building is known."""

    record: FitRecord
    outlook: Outlook

    def date(self, age: float) -> str:
        """Return "2041", or "age 136"."""
        year = self.record.year(age)
        return f"age {math.floor(age + 1e-3)}" if year is None else str(year)

    def when(self, age: float) -> str:
        """Return the date of a loss, which may lie outside the studied ages."""
        if math.isinf(age):
            ages = self.outlook.ages
            return f"after {self.date(ages[-1])}" if age > 0 else f"by {self.date(ages[0])}"
        return "unknown" if math.isnan(age) else self.date(age)

    def interval(self, loss: Loss) -> str:
        """Return "2035 to 2047"."""
        first, last = self.when(loss.earliest), self.when(loss.latest)
        if first == last:
            return first
        if loss.earliest == -math.inf:
            return f"any time to {last}" if math.isfinite(loss.latest) else "any time"
        return f"{first} or later" if loss.latest == math.inf else f"{first} to {last}"

    def doubt(self, loss: Loss) -> str:
        """Return the interval as an aside in a sentence."""
        if (loss.earliest, loss.latest) == (-math.inf, math.inf):
            return "(the sample is too small to bound that date)"
        return f"(interval: {self.interval(loss)})"

    def until(self, age: float) -> str:
        """Return "until 2041", for an RA that is lost at `age`."""
        if math.isnan(age):
            return "until an age whose rating is withheld"
        return f"until {self.date(age)}" if age < math.inf else "to the end of the study"


def gain(outlook: Outlook, baseline: Outlook, ra: int, speed: float) -> Gain:
    """Compare two scenarios. Years after a recovery, as with new plates, count too."""
    ends = [(each.ages[0], each.ages[-1]) for each in (outlook, baseline)]
    years = outlook.years_held(ra, speed) - baseline.years_held(ra, speed)
    open_ended = outlook.at(outlook.ages[-1], speed).value >= ra
    return Gain(years if ends[0] == ends[1] else math.nan, open_ended)


def loss_table(forecast: Forecast) -> pd.DataFrame:
    """Return the age and year at which each RA is first lost, with their intervals."""
    rows = []
    for keys, outlook in _cells(forecast):
        loss = outlook.loss(keys["ra"], keys["speed_mph"])
        words = Calendar(forecast.record, outlook)
        ages = {"": loss.age, "_low": loss.earliest, "_high": loss.latest}
        rows.append(
            keys
            | {"status": loss.status}
            | {f"age_years{end}": _finite(age) for end, age in ages.items()}
            | {f"year{end}": forecast.record.year(age) for end, age in ages.items()}
            | {"interval": words.interval(loss)}
        )
    return pd.DataFrame(rows).astype(dict.fromkeys(("year", "year_low", "year_high"), "Int64"))


def scenario_table(forecast: Forecast) -> pd.DataFrame:
    """Return the years for which each scenario carries each RA, and its gain on the baseline."""
    rows = []
    for keys, outlook in _cells(forecast):
        if baseline := forecast.outlooks.get((forecast.baseline, keys["configuration"])):
            won = gain(outlook, baseline, keys["ra"], keys["speed_mph"])
            rows.append(
                keys
                | {"years_held": _finite(outlook.years_held(keys["ra"], keys["speed_mph"]))}
                | {"years_gained": _finite(won.years), "held_at_last_age": won.open_ended}
                | {"compared_with": forecast.baseline}
            )
    return pd.DataFrame(rows)


def _cells(forecast: Forecast) -> Iterator[tuple[dict[str, Any], Outlook]]:
    for (scenario, configuration), outlook in forecast.outlooks.items():
        if configuration != GOVERNING or len(forecast.configurations) > 1:
            for speed in outlook.speeds.tolist():
                for ra in RA_NUMBERS:
                    yield (
                        dict(zip(KEYS, (scenario, configuration, speed, ra), strict=True)),
                        outlook,
                    )


def _finite(years: float) -> float:
    return round(years, 2) + 0.0 if math.isfinite(years) else math.nan
