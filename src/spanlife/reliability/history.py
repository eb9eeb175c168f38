"""A component followed through its ages, and the age at which it falls below the target."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from spanlife.probability.life import Curve, Life
from spanlife.reliability.index import FORM, NOT_APPLICABLE, Assessment

UNRESOLVED = "unresolved"
"""The status of a life whose method gave no index at an age before the target was crossed."""
UNDERFLOW_BETA = 35.0


@dataclass(frozen=True)
class History:
    """One component, assessed at any age on demand."""

    component: str
    ages: tuple[float, ...]
    assess: Callable[[float], Assessment]
    _done: dict[float, Assessment] = field(default_factory=dict)

    def at(self, age: float) -> Assessment:
        """Return the assessment at one age."""
        if age not in self._done:
            self._done[age] = self.assess(age)
        return self._done[age]

    @property
    def methods(self) -> tuple[str, ...]:
        """The methods, FORM first."""
        return tuple(self.at(self.ages[0]).indices)

    def curves(self) -> Iterator[Curve]:
        """Yield each method's indices, with NaN where it has none."""
        for method in self.methods:
            betas = [self.at(age).indices[method].beta for age in self.ages]
            yield Curve(self.component, method, self.ages, betas)

    def life(self, method: str, target: float) -> dict[str, Any]:
        """Return a row of life.csv."""
        holds = math.nan
        for age in self.ages:
            beta = self._beta(method, age)
            if math.isnan(beta):
                row = asdict(Life.at(self.component, method, target, math.nan, holds))
                return row | {"status": UNRESOLVED, "reason": self.at(age).indices[method].status}
            if beta < target:
                end = 0.0 if math.isnan(holds) else self._crossing(method, target, holds, age)
                return asdict(Life.at(self.component, method, target, end, self.ages[-1]))
            holds = age
        return asdict(Life.at(self.component, method, target, math.nan, self.ages[-1]))

    def _crossing(self, method: str, target: float, early: float, late: float) -> float:
        """Narrow to a year first: the index is curved, and a long chord can overstate the life."""
        while late - early > 1:
            middle = (early + late) / 2
            middle = float(round(middle)) if early < round(middle) < late else middle
            early, late = (
                (middle, late) if self._beta(method, middle) >= target else (early, middle)
            )
        before, after = self._beta(method, early), self._beta(method, late)
        if not math.isfinite(before - after):
            return early
        return early + (late - early) * (before - target) / (before - after)

    def _beta(self, method: str, age: float) -> float:
        indices = self.at(age).indices
        # SORM works with the probability itself, which underflows this far from any target.
        if indices[method].status == NOT_APPLICABLE and abs(indices[FORM].rank) > UNDERFLOW_BETA:
            return indices[FORM].rank
        return indices[method].rank
