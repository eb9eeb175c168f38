"""The answer in plain words: today's RA, when each RA is lost, and what would keep it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from spanlife.probability.intervals import Bounded
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.decisions.losses import RA_NUMBERS, Calendar, Gain, gain
from spanlife.rating.decisions.outlook import Loss, Outlook
from spanlife.rating.fragility.assessment import TOP_RA, ra_name, ra_number
from spanlife.rating.study.cautions import listed

SCREENING = "This is a screening rating, which CalculiX has not confirmed."
WORTHWHILE_YEARS = 10
"""A speed limit is advised if it keeps an RA for this much longer."""


@dataclass(frozen=True)
class Answer:
    """Sentences about the baseline scenario, under the governing configuration at line speed."""

    forecast: Forecast

    @cached_property
    def outlook(self) -> Outlook:
        return self.forecast.outlook()

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.forecast.record, self.outlook)

    @property
    def speed(self) -> float:
        return self.forecast.record.line_speed

    @cached_property
    def age(self) -> float:
        """Today's age, or the studied age that is nearest to it."""
        first, last = self.outlook.ages[[0, -1]].tolist()
        today = self.forecast.record.age_today
        return float(first if today is None else min(max(today, first), last))

    @property
    def ra(self) -> int | None:
        """The RA number at `age`."""
        return ra_number(self.outlook.at(self.age, self.speed).value)

    @cached_property
    def row(self) -> dict[Any, Any]:
        """The governing row of ratings.csv that is nearest to `age`, at line speed."""
        table = self.forecast.ratings
        own = (table["scenario"] == self.forecast.baseline) & (table["speed_mph"] == self.speed)
        rows = table[own].assign(distance=(table["age_years"] - self.age).abs())
        return rows.sort_values(["distance", "ra_continuous"]).to_dict("records")[0]

    @property
    def is_held(self) -> bool:
        """Whether the rating is short of RA10 only because no more load was applied."""
        return self.row.get("status") == "no_damage" and self.ra != TOP_RA

    def lines(self, *, speeds: bool = False) -> list[str]:
        """Return the whole answer, with today's rating first. `speeds` adds it at every speed."""
        return [
            self.today(),
            *(self._by_speed() if speeds else ()),
            *self._future(),
            *self._restored(),
            *map(self._scenario, self.forecast.scenarios[1:]),
        ]

    def today(self) -> str:
        """Return the sentence that rates the bridge now."""
        rating, record = self.outlook.at(self.age, self.speed), self.forecast.record
        if math.isnan(rating.value):
            return f"{self._now()} the bridge has no rating, because solves failed or are missing."
        failing = "is not proved to carry" if self.is_held else "does not carry"
        verdict = f"{failing} even RA0" if self.ra is None else f"is rated RA{self.ra}"
        rated = (
            f"{self._now()} the bridge {verdict} {at_speed(self.speed)} "
            f"({100 * record.fit.confidence:g} % interval: {interval_of(rating)})."
        )
        return " ".join([rated, *self._qualifiers()])

    @property
    def has_no_safe_speed(self) -> bool:
        """Whether even RA0 is not carried at the lowest speed at which a train moves."""
        return self.outlook.at(self.age, self._crawl).value < 0

    @property
    def has_safe_speed(self) -> bool:
        """Whether RA0 is carried at that speed. A withheld rating has neither property."""
        return self.outlook.at(self.age, self._crawl).value >= 0

    @property
    def _crawl(self) -> float:
        return next((speed for speed in self.outlook.speeds.tolist() if speed > 0), 0.0)

    def _qualifiers(self) -> Iterator[str]:
        if self.has_no_safe_speed and self._crawl < self.speed:
            yield f"No speed is proved safe: it has no RA even at {self._crawl:g} mph."
        if self.is_held:
            yield "The load applied was too low to prove more."
        if self.row.get("status") == "extrapolated":
            yield "This rating is extrapolated: no bridge like today's weakest was analysed."
        before, after = self.outlook.around(self.age)
        if before < after:
            yield f"This rating is interpolated between ages {before:g} and {after:g}."
        if self.forecast.is_screening:
            yield SCREENING

    def _by_speed(self) -> list[str]:
        names = {
            v: ra_name(self.outlook.at(self.age, v).value) for v in self.outlook.speeds.tolist()
        }
        bands = [(name, list(same)) for name, same in groupby(names, names.get)]
        parts = (f"{name} {'up to' if own[1:] else 'at'} {own[-1]:g} mph" for name, own in bands)
        return [f"By speed it is {listed(parts, most=12)}."] if len(names) > 1 else []

    def loss(self, ra: int, speed: float) -> Loss:
        """Return the first loss of `ra`, or the next if it has been won back by now."""
        loss = self.outlook.loss(ra, speed)
        if not loss.age >= self.age and self.outlook.at(self.age, speed).value >= ra:
            return self.outlook.since(self.age).loss(ra, speed)
        return loss

    def speed_limit(self, ra: int) -> tuple[float, Loss] | None:
        """Return the highest limit that restores `ra` now, or else keeps it a good while longer."""
        lost = self.loss(ra, self.speed).age
        slower = [v for v in self.outlook.speeds[::-1].tolist() if 0 < v < self.speed]
        losses = [(speed, self.loss(ra, speed)) for speed in slower]
        if lost < self.age:
            return next((each for each in losses if each[1].age >= self.age), None)
        useful = [each for each in losses if each[1].age >= lost + 1 and math.isfinite(lost)]
        lasting = [each for each in useful if each[1].age >= lost + WORTHWHILE_YEARS]
        return lasting[0] if lasting else max(useful, key=lambda each: each[1].age, default=None)

    def _now(self) -> str:
        record = self.forecast.record
        if record.age_today is None:
            return f"At age {self.age:g}, the youngest studied,"
        if record.age_today == self.age:
            return f"Today ({record.fit.today}, age {self.age:g})"
        side = "first" if self.age > record.age_today else "last"
        return (
            f"Today ({record.fit.today}) is outside the studied ages. "
            f"At the {side} of them, {self.age:g} in {record.year(self.age)},"
        )

    def _future(self) -> list[str]:
        if self.ra is None or self.age == self.outlook.ages[-1]:
            return []
        forecast, words, loss = self.forecast, self.calendar, self.loss(self.ra, self.speed)
        plan = "If nothing is done" if forecast.untouched else f"Under '{forecast.baseline}'"
        if loss.status == "withheld":
            return [
                f"The date on which RA{self.ra} is lost is unknown, since ratings are withheld."
            ]
        if loss.status == "not_lost":
            last = words.date(self.outlook.ages[-1])
            doubt = f" The interval allows a loss {self._on(loss.earliest)}."
            text = f"{plan}, it keeps RA{self.ra} to the end of the study, {last}."
            return [text + doubt if loss.earliest < math.inf else text]
        text = f"{plan}, it loses RA{self.ra} {self._on(loss.age)} {words.doubt(loss)}."
        if limit := self.speed_limit(self.ra):
            text += f" A limit of {limit[0]:g} mph would keep it {self._until(limit[1])}."
        elif self.speed > self.outlook.speeds[0]:
            text += " No speed limit would keep it a year longer."
        return [text]

    def _restored(self) -> list[str]:
        best = ra_number(self.outlook.at(self.age, self._crawl).value)
        if best is None or best == self.ra or not (limit := self.speed_limit(best)):
            return []
        speed, slower = limit[0], self.outlook.at(self.age, limit[0])
        if slower.low >= best:
            doubt = f"the limit's interval is {self.speeds_for(best, self.age)[1]}"
            return [
                f"A limit of {speed:g} mph would allow RA{best} {self._until(limit[1])}; {doubt}."
            ]
        proved = self.outlook.speed_limit(best, self.age, limit=1)
        safe = f"Only {proved:g} mph" if proved else "No speed"
        return [
            f"{safe} is proved safe for RA{best}. A limit of {speed:g} mph might allow it, but the "
            f"rating at that speed could be {ra_name(slower.low)}."
        ]

    def speeds_for(self, ra: int, age: float) -> tuple[str, str]:
        """Return the highest speed at which an RA is carried, and its interval."""
        speeds = (self.outlook.speed_limit(ra, age, limit) for limit in range(3))
        value, low, high = ("no speed" if v is None else f"{v:g} mph" for v in speeds)
        if low == high:
            return value, f"{low} throughout"
        return value, f"{low.removesuffix(' mph')} to {high}"

    def _until(self, loss: Loss) -> str:
        sure = loss.earliest == math.inf or math.isnan(loss.age)
        return self.calendar.until(loss.age) + f" {self.calendar.doubt(loss)}" * (not sure)

    def _scenario(self, name: str) -> str:
        outlook = self.forecast.outlook(name)
        gains = {ra: gain(outlook, self.outlook, ra, self.speed) for ra in RA_NUMBERS}
        own = TOP_RA if self.ra is None else self.ra
        if math.isnan(gains[own].years):
            return f"'{name}' cannot be compared, because some ratings are missing."
        best = max(gains, key=lambda ra: round(gains[ra].years))
        more = round(gains[best].years) > max(round(gains[own].years), 0)
        rest = f", and {_gained(gains[best])} of RA{best}" if more else ""
        return f"'{name}' {_gained(gains[own])} of RA{own}{rest}."

    def _on(self, age: float) -> str:
        when = self.calendar.when(age)
        if not math.isfinite(age):
            return when
        return f"{'at' if self.forecast.record.built_year is None else 'in'} {when}"


def _gained(won: Gain) -> str:
    years = round(abs(won.years))
    if not years:
        return "gains none of the studied years"
    verb = "loses" if won.years < 0 else "gains at least" if won.open_ended else "gains"
    return f"{verb} {years} year{'s' * (years != 1)}"


def at_speed(speed: float) -> str:
    """Return "at 100 mph"."""
    return f"at {speed:g} mph" if speed else "for a standing train"


def interval_of(rating: Bounded) -> str:
    """Return "RA6 to RA8", or "RA7 throughout"."""
    low, high = ra_name(rating.low), ra_name(rating.high)
    return f"{low} throughout" if low == high else f"{low} to {high}"
