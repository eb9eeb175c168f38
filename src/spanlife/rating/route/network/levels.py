"""One bridge's ratings, each from the highest level that has rated it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spanlife.rating.assessment.crossings import MOST_UTILISATION
from spanlife.rating.route.network.formulas import AS_IT_IS, Screened
from spanlife.structure.mesh import Array

LEVELS = FORMULA, BUILTIN, CALCULIX = ("formula", "builtin", "calculix")
UNRATED = "unrated"


class Solved(NamedTuple):
    """What a shell model gave for one bridge in one year, in the weakest of its configurations."""

    level: str
    bsu: Array
    """At each speed."""
    member: str
    configuration: str
    damaged: bool
    """False if the analysis ended first, so that the bridge carries at least this."""


class Course(NamedTuple):
    """One future of a bridge. Arrays run over its years, then trains if any, then speeds."""

    years: list[int]
    bsu: Array
    use: Array
    refused: NDArray[np.bool_]
    """Where a train is shown to be too heavy, and is not just unproved."""
    levels: list[str]
    members: list[tuple[str, ...]]
    hoped_bsu: Array
    hoped_use: Array
    """What a shell model is expected to give. These only choose what to solve."""

    def rows(self, years: Sequence[int]) -> NDArray[np.intp]:
        """Return the row that stands for each year: its own, or else the next, which errs low."""
        return np.searchsorted(self.years, years)


@dataclass(frozen=True, eq=False)
class Known:
    """All that has been found of one bridge."""

    screened: Screened
    margin: float
    work_years: Sequence[int]
    """A bridge only weakens, except just after these years."""
    solved: Mapping[tuple[str, int], Solved]
    """By the name of the course, and the year."""
    _courses: dict[str, Course] = field(default_factory=dict)

    def course(self, name: str = AS_IT_IS) -> Course:
        """Return the ratings of one of `screened.courses`."""
        if name not in self._courses:
            self._courses[name] = self._merged(name)
        return self._courses[name]

    @property
    def level(self) -> str:
        """The highest that it has reached, in any year."""
        return max([FORMULA, *(each.level for each in self.solved.values())], key=LEVELS.index)

    @cached_property
    def _gains(self) -> dict[tuple[str, int], Array]:
        """Each solve's load over the formulas'."""
        found = {}
        for (name, year), solved in self.solved.items():
            rated = next(each for each in self.screened.courses[name] if each.year == year)
            found[name, year] = (solved.bsu + 1e-6) / (np.array(rated.bsu) + 1e-6)
        return found

    @cached_property
    def trust(self) -> float:
        """The share of a formula's load that counts: less than the margin's if a solve says so."""
        refuting = (gain.min() for key, gain in self._gains.items() if self.solved[key].damaged)
        return max(float(min([1 / self.margin, *refuting])), 1e-9)

    def _gain(self, name: str, year: int) -> Array | float:
        """Return the gain that is expected, from the solves of the most similar course."""
        action = name.rpartition(" in ")[0]
        alike = (
            [key for key in self._gains if key[0] == name],
            [key for key in self._gains if key[0].rpartition(" in ")[0] == action],
            list(self._gains),
        )
        if not (keys := sorted(next(filter(None, alike), []), key=lambda key: key[1])):
            return self.trust
        gains = np.transpose([self._gains[key] for key in keys])
        return np.array([np.interp(year, [key[1] for key in keys], own) for own in gains])

    def _merged(self, name: str) -> Course:
        rated = self.screened.courses[name]
        years, formula = [each.year for each in rated], np.array([each.bsu for each in rated])
        bsu, hoped = formula * self.trust, formula.copy()
        levels, members = [FORMULA] * len(years), [each.members for each in rated]
        solves = {year: each for (own, year), each in sorted(self.solved.items()) if own == name}
        damaged, ceilings = np.zeros(len(years), dtype=bool), np.full_like(bsu, math.inf)
        for row, year in enumerate(years):
            run = {x: each for x, each in solves.items() if self._undisturbed(x, year)}
            later = next((each for x, each in run.items() if x >= year), None)
            if later and (year in run or (later.bsu > bsu[row]).any()):
                bsu[row], levels[row] = np.maximum(bsu[row], later.bsu), later.level
                members[row] = tuple(later.member or each for each in members[row])
            for earlier in (each for x, each in run.items() if x <= year and each.damaged):
                ceilings[row], damaged[row] = np.minimum(ceilings[row], earlier.bsu), True
            hoped[row] *= 0 if year in run else self._gain(name, year)
        bsu = np.minimum(bsu, ceilings)
        hoped = np.clip(hoped, bsu, ceilings)

        by_member = np.reshape([each.use for each in rated], (len(years), -1, bsu.shape[1]))
        units = np.array(self.screened.train_bsu)[:, None]

        def use(carried: Array) -> Array:
            whole = units / np.maximum(carried[:, None], 1e-9)
            return np.asarray(np.minimum(by_member / self.trust, whole).clip(max=MOST_UTILISATION))

        by_formula = np.array([each == FORMULA for each in levels]) & ~damaged
        refused = np.where(by_formula[:, None, None], by_member > 1, units > ceilings[:, None])
        proved = use(bsu)
        return Course(
            years, bsu, proved, refused & (proved > 1), levels, members, hoped, use(hoped)
        )

    def _undisturbed(self, one: int, other: int) -> bool:
        return not any(min(one, other) <= year < max(one, other) for year in self.work_years)
