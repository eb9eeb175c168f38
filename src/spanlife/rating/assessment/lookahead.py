"""Until which year the formulas give today's RA, and each train's speeds."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from math import floor

from spanlife.rating.assessment.check import BeamCheck
from spanlife.rating.assessment.crossings import ByFormula, named_trains, verdict
from spanlife.rating.assessment.today import Assessment
from spanlife.rating.capacity.model.bridge import BridgeModel
from spanlife.rating.capacity.theory.hand_check import HandCheck
from spanlife.rating.fragility.assessment import RA0_BSU, ra_number
from spanlife.rating.population.realisations import typical
from spanlife.rating.study.cautions import listed
from spanlife.traffic.vehicles import Vehicle

MOST_LIMITS = 3
"""A train is followed down through this many speed limits."""


@dataclass(frozen=True, eq=False)
class Lookahead:
    """The bridge of an assessment in later years, with no more work than has been done."""

    today: Assessment
    _checks: dict[int, BeamCheck] = field(default_factory=dict)

    @property
    def years(self) -> range:
        """From today to the last of the study's ages. There are none without a year of building."""
        study, first = self.today.study, self.today.year
        if not first:
            return range(0)
        return range(first, first + int(max(study.ages_years) - self.today.age) + 1)

    def check(self, year: int) -> BeamCheck:
        """Return the hand check in one of `years`. It shares today's mesh and load effects."""
        today, later = self.today, year - self.years[0]
        if later and year not in self._checks:
            aged = typical(today.study, today.age + later, today.work)
            model = BridgeModel(today.study, aged, today.model.mesh)
            self._checks[year] = today.check.of_state(HandCheck.of(model))
        return self._checks[year] if later else today.check

    def last_year(self, holds: Callable[[int], bool]) -> int:
        """Return the last year up to which something holds, given that it does today."""
        # Any year that has been checked and fails ends the search, whatever holds after it.
        known = sorted({*self._checks, self.years[-1]})
        failing = next((year for year in known if not holds(year)), None)
        if failing is None:
            return self.years[-1]
        good = max(year for year in (self.years[0], *known) if year < failing)
        return good + bisect_left(range(good + 1, failing), True, key=lambda year: not holds(year))

    def ra(self, speed_mph: float, year: int) -> int:
        """Return the RA number, or -1 if even RA0 is not carried."""
        number = ra_number(ByFormula(self.check(year), speed_mph).bsu - RA0_BSU)
        return -1 if number is None else number

    def passes(self, train: Vehicle, speed_mph: float, year: int) -> bool:
        """Tell whether a train may pass at a speed, and at each slower one that is rated."""
        slower = (speed for speed in self.today.speeds if speed <= speed_mph)
        uses = (ByFormula(self.check(year), speed).use(train) for speed in slower)
        return all(verdict(use)["may_pass"] == "yes" for use in uses)

    def lines(self) -> list[str]:
        """Return the forecast in words, and what it assumes."""
        if len(self.years) < 2:
            needed = "a later age in ages_years" if self.years else "bridge.built_year"
            return [f"To look ahead, give {needed}."]
        found = [*self._ra_lines(), *self._train_lines()]
        basis = (
            f"This looks ahead to {self.years[-1]}, with median corrosion and no further work. "
            "Half of the bridges that `run` samples corrode faster."
        )
        return [*found, basis] if found else []

    def _ra_lines(self) -> Iterator[str]:
        rated = [speed for speed in self.today.speeds if self.ra(speed, self.years[0]) >= 0]
        if rated:
            speed, number = rated[-1], self.ra(rated[-1], self.years[0])
            last = self.last_year(lambda year: self.ra(speed, year) >= number)
            bsu = floor(10 * ByFormula(self.check(last), speed).bsu) / 10
            then = f"when it carries {bsu:.1f} BSU and RA{number} needs {RA0_BSU + number:g}"
            yield f"By formula, RA{number} holds at {speed:g} mph {self._until(last)}, {then}."

    def _train_lines(self) -> Iterator[str]:
        for name, train in named_trains(self.today.study.trains).items():
            limits = [f"at {mph:g} mph {self._until(year)}" for mph, year in self.limits(train)]
            if limits:
                yield f"By formula, {name} may cross {listed(limits)}."

    def limits(self, train: Vehicle) -> list[tuple[float, int]]:
        """Return a train's speed today and the next limits after it, each with its last year."""
        found, year = list[tuple[float, int]](), self.years[0]
        while year in self.years and len(found) < MOST_LIMITS:
            passes_then = partial(self.passes, train, year=year)
            if not (allowed := list(takewhile(passes_then, self.today.speeds))):
                break
            last = self.last_year(partial(self.passes, train, allowed[-1]))
            if last < year:
                break
            found.append((allowed[-1], last))
            year = last + 1
        return found

    def _until(self, year: int) -> str:
        return f"until {'at least ' * (year == self.years[-1])}{year}"
