"""Which bridges to solve next, and when to stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from spanlife.rating.aiming.corrected import DRAWS, Corrected, When
from spanlife.rating.fragility.assessment import RA0_BSU, TOP_RA
from spanlife.structure.mesh import Array

RANDOM_EVERY = 4
"""One solve in so many is of any bridge at all, to find what the estimate does not know."""
RATED_BSU = (RA0_BSU - 1, RA0_BSU + TOP_RA)
"""Outside these loads, an interval changes no RA number."""
FEWEST_TO_JUDGE, MOST_SURPRISES, MOST_UNEXPLAINED, LARGE_SCATTER = 10, 1 / 3, 0.7, 0.08
"""With so many failures, an estimate is poor if that share surprise it, or if it leaves this much
of the population's spread, and a large scatter."""
FEWEST = 12
FEWEST_TO_STOP = 36
"""Narrow intervals end a study only after so many solves, and those that make up the number are
random. A mode that weakens one bridge in six then escapes them all in about one study in 100."""
_GOLDEN = (5**0.5 - 1) / 2

How = Literal["aimed", "random", "plain"]


class Pick(NamedTuple):
    """A bridge to solve, counted from 1."""

    when: When
    realisation: int
    how: How


@dataclass(frozen=True, eq=False)
class Standing:
    """How sure the ratings of one limit state are."""

    corrected: Corrected
    whens: Sequence[When]
    speeds: tuple[float, ...]
    width_ra: float

    @cached_property
    def widths(self) -> Array:
        """Of each sample's intervals: from the solves alone, and in all; then by speed."""
        tail = (1 - self.corrected.fit.confidence) / 2
        draws = np.array([self.corrected.quantiles(when, self.speeds) for when in self.whens])
        low, high = np.clip(np.quantile(draws, [tail, 1 - tail], axis=2), *RATED_BSU)
        return np.asarray(high - low)

    @cached_property
    def wanting(self) -> Array:
        """By sample and speed, the part of a width that is due to solves, over what it may be."""
        solves, whole = self.widths[:, 0], self.widths[:, 1]
        room = self.width_ra**2 - np.maximum(whole**2 - solves**2, 0)
        # Solves cannot narrow an interval that a small population keeps wide.
        allowed = np.where(room > 0, np.sqrt(np.maximum(room, self.width_ra**2 / 4)), self.width_ra)
        return np.where(whole <= self.width_ra, np.minimum(solves / allowed, 1), solves / allowed)

    @cached_property
    def unvisited(self) -> list[When]:
        """The samples that are unlike any solve. Each is sent one."""
        return list(filter(self._is_unvisited, self.whens)) if len(self.corrected.solves) else []

    def _is_unvisited(self, when: When) -> bool:
        """Even a rating that seems far out of range should rest on a solve of such a bridge."""
        corrected = self.corrected
        weak = np.quantile(corrected.loads(when, (0.0,)), corrected.fit.damage_probability)
        return bool(1 < weak < 0.99 * corrected.most_bsu and corrected.is_beyond_solves(when))

    @property
    def is_settled(self) -> bool:
        enough = len(self.corrected.solves) >= FEWEST and not self.unvisited
        return enough and bool(self.wanting.max() <= 1)

    @cached_property
    def is_poor(self) -> bool:
        """Whether the estimate explains too little to aim by."""
        found, failures = self.corrected.correction, int(self.corrected.evidence.failed.sum())
        if failures < FEWEST_TO_JUDGE:
            return False
        if found.surprises.sum() > MOST_SURPRISES * failures:
            return True
        scatter = np.median(found.scatter, axis=0)[found.governing[found.governing >= 0]].mean()
        spread = max(self.corrected.spread(when) for when in self.whens)
        return bool(scatter > max(MOST_UNEXPLAINED * spread, LARGE_SCATTER))

    def aim(
        self, turn: float, taken: set[tuple[When, int]], lately: set[When], rng: np.random.Generator
    ) -> Pick | None:
        """Return a bridge near a quantile in doubt. Even `turn`s spread over the samples."""
        corrected, weights = self.corrected, self.wanting.max(axis=1) ** 2
        edges = np.cumsum(weights + 1e-6)
        waiting = (self.whens.index(when) for when in self.unvisited if when not in lately)
        sample = next(waiting, int(np.searchsorted(edges, turn * edges[-1])))
        when, speed = self.whens[sample], self.speeds[int(self.wanting[sample].argmax())]
        # A draw that finds another mode the weakest sends a solve to see.
        loads = corrected.loads(when, (speed,), int(rng.integers(DRAWS)))[:, 0]
        rank = corrected.fit.damage_probability * rng.uniform(0.4, 1.8) * corrected.size
        order = np.argsort(loads, kind="stable")
        for place in np.argsort(np.abs(np.arange(len(order)) - rank), kind="stable").tolist():
            if (when, int(order[place]) + 1) not in taken:
                return Pick(when, int(order[place]) + 1, "aimed")
        return None


def choose(
    standings: Sequence[Standing],
    earlier: Sequence[Pick],
    count: int,
    seed: int,
    *,
    aiming: bool = True,
) -> list[Pick]:
    """Return the next solves. A smaller `count` gives the first of the same."""
    whens, size = standings[0].whens, standings[0].corrected.size
    doubtful = [each for each in standings if not each.is_settled] or standings
    taken = {(pick.when, pick.realisation) for pick in earlier}
    found: list[Pick] = []
    for number in range(len(earlier), len(earlier) + min(count, len(whens) * size - len(taken))):
        rng, pick = np.random.default_rng([seed, 3, number]), None
        if aiming and number % RANDOM_EVERY:
            lately = {each.when for each in found if each.how == "aimed"}
            pick = doubtful[number % 3 % len(doubtful)].aim(
                number * _GOLDEN % 1, taken, lately, rng
            )
        while pick is None or (pick.when, pick.realisation) in taken:
            pick = Pick(whens[int(rng.integers(len(whens)))], int(rng.integers(size)) + 1, "random")
        taken.add((pick.when, pick.realisation))
        found.append(pick)
    return found


def plain(whens: Sequence[When], earlier: Sequence[Pick], count: int, size: int) -> list[Pick]:
    """Return the first realisations of every sample, as many as `count` allows and at least one."""
    taken = {(pick.when, pick.realisation) for pick in earlier}
    last = min(max(count // len(whens), 1), size)
    return [Pick(w, i, "plain") for i in range(1, last + 1) for w in whens if (w, i) not in taken]


def next_picks(
    standings: Sequence[Standing], earlier: Sequence[Pick], batch: int, budget: int, seed: int
) -> list[Pick]:
    """Return the solves of the next round for limit states that share a push, or none to stop."""
    left, whens = budget - len(earlier), standings[0].whens
    if any(pick.how == "plain" for pick in earlier):
        return []
    if any(each.is_poor for each in standings):
        return plain(whens, earlier, left, standings[0].corrected.size)
    lately = {(pick.when, pick.realisation) for pick in earlier[-batch:]}
    surprised = any(lately & each.corrected.surprising() for each in standings)
    if all(each.is_settled for each in standings) and not surprised:
        count = min(FEWEST_TO_STOP - len(earlier), batch, left)
        return choose(standings, earlier, count, seed, aiming=False)
    return choose(standings, earlier, min(batch, left), seed)
