"""Which bridges to solve next, by which solver, and when to stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.constants import golden

from spanlife.rating.aiming.corrected import DRAWS
from spanlife.rating.aiming.estimates import When
from spanlife.rating.aiming.population import Population, Speeds
from spanlife.rating.batch.tasks import How
from spanlife.rating.fragility.assessment import RA0_BSU, TOP_RA
from spanlife.structure.mesh import Array

RANDOM_EVERY = 4
"""One solve in so many is of any bridge at all, to find what the formulas do not know."""
RATED_BSU = (RA0_BSU - 1, RA0_BSU + TOP_RA)
"""Outside these loads, an interval changes no RA number."""
FEWEST_SOLVES, FEWEST_CONFIRMED = 36, 12
"""Narrow intervals end a study only after so many solves, and with two solvers so many by
CalculiX. A mode that weakens one bridge in eight escapes the first in one study in 100."""
BUILTIN_PER_ROUND, CONFIRMED_PER_ROUND = 3, 0.5
"""With two solvers, the solves of a round by each, over `sampling.round_solves`."""


class Pick(NamedTuple):
    """A bridge to solve, counted from 1."""

    when: When
    realisation: int
    how: How
    builtin: bool = False
    """Whether the built-in model alone solves it."""


@dataclass(frozen=True, eq=False)
class Progress:
    """How sure the ratings of one limit state are, after the solves so far."""

    population: Population
    whens: Sequence[When]
    speeds: Speeds
    width_ra: float
    required: Sequence[When] = ()
    """The samples that get a solve however sure they seem, such as today's."""

    @cached_property
    def widths(self) -> tuple[Array, Array]:
        """Of the intervals by sample and speed: from the solves alone, and in all."""
        rated = np.clip([self.population.rated(w, self.speeds) for w in self.whens], *RATED_BSU)
        _, low, high, solves_low, solves_high = np.moveaxis(rated, 1, 0)
        return solves_high - solves_low, high - low

    @cached_property
    def excess(self) -> Array:
        """By sample and speed, the part of a width that is due to solves, over what it may be."""
        solves, whole = self.widths
        room = self.width_ra**2 - np.maximum(whole**2 - solves**2, 0)
        # Solves cannot narrow an interval that a small population keeps wide.
        allowed = np.where(room > 0, np.sqrt(np.maximum(room, self.width_ra**2 / 4)), self.width_ra)
        return np.where(whole <= self.width_ra, np.minimum(solves / allowed, 1), solves / allowed)

    @cached_property
    def unconfirmed(self) -> list[When]:
        """The `required` samples that have no solve by the solver of record."""
        corrected = self.population.corrected
        solved = set(compress(corrected.whens, ~corrected.unconfirmed))
        return [when for when in self.required if when not in solved]

    @cached_property
    def unvisited(self) -> list[When]:
        """The samples that are each sent a solve: those, and any that is unlike every solve."""
        whens = self.whens if self.population.corrected.whens else ()
        return [*self.unconfirmed, *filter(self.population.is_beyond_solves, whens)]

    @cached_property
    def needs(self) -> tuple[bool, bool]:
        """Whether more solves are needed: to correct the formulas, and to compare the solvers."""
        doubt = np.array([self.population.solver_doubt(w, self.speeds) for w in self.whens])
        share = np.minimum(doubt / np.maximum(self.widths[0], 1e-9), 1)
        wide, formulas = self.excess > 1, np.sqrt(1 - share**2)
        first, second = (wide & (x * self.excess > 0.5) & (x > 1 / 3) for x in (formulas, share))
        return bool(self.unvisited or first.any()), bool(second.any())

    def aim(
        self, turn: float, taken: set[tuple[When, int]], lately: set[When], rng: np.random.Generator
    ) -> tuple[When, int] | None:
        """Return a bridge near a quantile in doubt. Even `turn`s spread over the samples."""
        population, edges = self.population, np.cumsum(self.excess.max(axis=1) ** 2 + 1e-6)
        waiting = (self.whens.index(when) for when in self.unvisited if when not in lately)
        sample = next(waiting, int(np.searchsorted(edges, turn * edges[-1])))
        when, speed = self.whens[sample], self.speeds[int(self.excess[sample].argmax())]
        # A draw that finds another mode the weakest sends a solve to see.
        order = population.ranked(when, speed, int(rng.integers(DRAWS))) + 1
        rank = population.fit.damage_probability * rng.uniform(0.4, 1.8) * len(order)
        nearest = order[np.argsort(np.abs(np.arange(len(order)) - rank))]
        return next(((when, int(i)) for i in nearest if (when, int(i)) not in taken), None)


def next_picks(
    states: Sequence[Progress], earlier: Sequence[Pick], budgets: tuple[int, int], size: int
) -> list[Pick]:
    """Return the next round's solves, for limit states that share them, or none to stop.

    `budgets` are the most solves by CalculiX, and by the built-in model alone. `size` is
    `sampling.round_solves`.
    """
    done = [sum(pick.builtin == alone for pick in earlier) for alone in (False, True)]
    correcting, comparing = np.any([each.needs for each in states], axis=0)
    counts = [size, BUILTIN_PER_ROUND * size]
    if not correcting:
        counts = [min(count, FEWEST_SOLVES - len(earlier)) for count in counts]
    if all(budgets):
        most = int(CONFIRMED_PER_ROUND * size)
        unsolved = any(each.unconfirmed for each in states)
        counts[0] = most if comparing or unsolved else min(most, FEWEST_CONFIRMED - done[0])
    found: list[Pick] = []
    for alone in (False, True):  # CalculiX chooses first, since no bridge is picked twice.
        numbers = range(done[alone], min(done[alone] + counts[alone], budgets[alone]))
        found += _choose(states, earlier, found, numbers, builtin=alone)
    return found


def _choose(
    states: Sequence[Progress],
    earlier: Sequence[Pick],
    pending: Sequence[Pick],
    numbers: range,
    *,
    builtin: bool,
) -> list[Pick]:
    """Return one solver's picks of these `numbers`. Fewer numbers give the first of the same."""
    whens, corrected = states[0].whens, states[0].population.corrected
    doubtful = [each for each in states if any(each.needs)] or states
    taken = {(pick.when, pick.realisation) for pick in (*earlier, *pending)}
    lately = {pick.when for pick in pending if pick.how == "aimed"}
    found: list[Pick] = []
    for number in numbers[: len(whens) * corrected.size - len(taken)]:
        rng, bridge = np.random.default_rng([corrected.seed, 3 + builtin, number]), None
        if number % RANDOM_EVERY:
            state = doubtful[number % 3 % len(doubtful)]
            bridge = state.aim(number / golden % 1, taken, lately, rng)
        aimed = bridge is not None
        while bridge is None or bridge in taken:
            bridge = whens[int(rng.integers(len(whens)))], int(rng.integers(corrected.size)) + 1
        taken.add(bridge)
        lately |= {bridge[0]} if aimed else set()
        found.append(Pick(*bridge, "aimed" if aimed else "random", builtin))
    return found
