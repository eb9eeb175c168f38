"""Invented populations whose true capacities are known, on which aimed sampling can be judged."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spanlife.rating.aiming.choice import Pick, Standing, next_picks
from spanlife.rating.aiming.corrected import Corrected, When
from spanlife.rating.aiming.estimates import Estimates, Group
from spanlife.rating.capacity.result import Member
from spanlife.rating.study.fit import Fit
from spanlife.structure.mesh import Array

WHEN = When("do nothing", "ELC", 100.0)
WEIGHT_BSU, MOST_BSU = 4.0, 37.5
_MEMBER = Member(span=1, length_m=8, determinant_length_m=8)
_MODES = {"panel": "panel buckling", "end": "end crushing"}


@dataclass(frozen=True)
class World:
    """Two modes that the estimate knows, each with its own error, and perhaps one that it lacks."""

    second_median: float = 90.0
    """Of the second mode's estimate, in BSU. That of the first is 26."""
    hidden_share: float = 0.0
    """The share of bridges that also have an unknown mode, at about 17 BSU."""
    scatter: float = 0.03

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return the estimates of two modes (columns), and the true capacities of all three."""
        scores = rng.standard_normal((size, 5))
        estimates = np.log([26 + WEIGHT_BSU, self.second_median + WEIGHT_BSU]) + scores[:, :2] * [
            0.25,
            0.12,
        ]
        known = (
            estimates
            + np.array([0.12, -0.15])
            - 0.08 * (estimates - 3)
            + self.scatter * scores[:, 2:4]
        )
        hidden = np.log(17 + WEIGHT_BSU) + 0.2 * scores[:, 4]
        hidden[rng.random(size) >= self.hidden_share] = 9
        return np.exp(estimates) - WEIGHT_BSU, np.exp(np.column_stack([known, hidden])) - WEIGHT_BSU

    @functools.cached_property
    def answer(self) -> float:
        """The 5 % capacity of an endless population."""
        return float(
            np.quantile(self.draw(2_000_000, np.random.default_rng(0))[1].min(axis=1), 0.05)
        )


WORLDS = {
    "one mode": World(),
    "two competing modes": World(second_median=25.0),
    "a hidden mode": World(hidden_share=0.2),
}


def sample(
    world: World, seed: int, size: int = 10_000, batch: int = 24, budget: int = 96
) -> tuple[Standing, list[Pick]]:
    """Run every round on one population, with its true capacities in place of solves."""
    guessed, true = world.draw(size, np.random.default_rng([seed, 99]))
    groups = tuple(Group(kind="main girder", effect=effect, member=_MEMBER) for effect in _MODES)
    knots, loads = {WHEN.scenario: np.array([WHEN.age])}, {Estimates.key(0, "ELC", 0): guessed}
    estimates, picks = Estimates(groups, WEIGHT_BSU, knots, loads), list[Pick]()
    while True:
        solves = _solved(picks, true)
        corrected = Corrected(
            estimates, solves, lambda *_: [12.0], MOST_BSU, np.ones(size), Fit(), seed
        )
        standing = Standing(corrected, [WHEN], (0.0,), 1.0)
        if not (more := next_picks([standing], picks, batch, budget, seed)):
            return standing, picks
        picks += more


def _solved(picks: list[Pick], true: Array) -> pd.DataFrame:
    numbers = np.array([pick.realisation for pick in picks], dtype=int)
    least, names = true[numbers - 1].min(axis=1), [*_MODES.values(), "panel buckling"]
    return pd.DataFrame(
        {
            "scenario": WHEN.scenario,
            "configuration": WHEN.configuration,
            "age_years": WHEN.age,
            "realisation": numbers,
            "capacity_bsu": np.clip(least, 0, MOST_BSU),
            "outcome": np.where(least < MOST_BSU, "damage", "survived"),
            "mode": [names[i] for i in true[numbers - 1].argmin(axis=1)],
            "location": "left girder",
            "reserves": "",
            **dict.fromkeys(("length_m", "determinant_length_m", "frequency_hz"), np.nan),
        }
    )
