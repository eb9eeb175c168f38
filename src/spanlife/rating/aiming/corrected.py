"""A population whose estimates have been corrected by solves, and the quantiles of its loads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spanlife.probability.correction import Correction, Evidence, correct, looseness, shift
from spanlife.rating.aiming.estimates import Estimates
from spanlife.rating.aiming.evidence import Mode, deck_reserves, possible
from spanlife.rating.batch.capacities import dynamics, factors
from spanlife.rating.fragility.at_speed import Dynamic
from spanlife.rating.study.fit import Fit
from spanlife.structure.mesh import Array

DRAWS = 240
FALLING_BSU = 5.0
"""A bridge with an estimate under this may well fall under its own weight."""
WEAKER_SHARE, SMALL_SCATTER = 0.25, 0.06
"""With no more scatter than the second, only this much more of a population can reach its tail."""


class When(NamedTuple):
    """One sample of bridges."""

    scenario: str
    configuration: str
    age: float


@dataclass(frozen=True, eq=False)
class Corrected:
    """One limit state of one study."""

    estimates: Estimates
    solves: pd.DataFrame
    """Its rows of capacities.csv that have a result, with `realisation` as a number."""
    frequencies: Callable[[str, float], Sequence[float]]
    """Gives those of the spans, for a scenario and an age."""
    most_bsu: float
    """The load at which a push ends."""
    model_factors: Array
    fit: Fit
    seed: int

    @property
    def size(self) -> int:
        return len(self.model_factors)

    @cached_property
    def modes(self) -> list[Mode]:
        return list(dict.fromkeys((group.kind, group.effect) for group in self.estimates.groups))

    @cached_property
    def correction(self) -> Correction:
        return correct(self.evidence, self._centre, DRAWS, self._random(0))

    @cached_property
    def evidence(self) -> Evidence:
        rows, weight = self.solves.to_dict("records"), self.estimates.weight_bsu
        whens = [when_of(row) for row in rows]
        own = [
            self._logarithms(w)[row["realisation"] - 1] for w, row in zip(whens, rows, strict=True)
        ]
        shape = (len(rows), len(self.modes))
        by_mode = [[x[self._mode_of == m].min() for m in range(shape[1])] for x in own]
        estimates = np.reshape(by_mode, shape).astype(float)
        scales = np.log(self.model_factors[[row["realisation"] - 1 for row in rows]])
        values = np.log([row["capacity_bsu"] + weight for row in rows]) - scales
        others = [deck_reserves(r, self.modes, x) for r, x in zip(rows, estimates, strict=True)]
        fallen = self.solves["capacity_bsu"].to_numpy(float) <= 0
        # One that was expected to fall under its own weight, and did, says nothing of the error.
        foreseen = fallen & (estimates.min(axis=1, initial=np.inf) < np.log(weight + FALLING_BSU))
        values = np.where(foreseen, -10.0, values)
        return Evidence(
            estimates=estimates,
            covariates=np.reshape([self._covariates(when) for when in whens], (-1, 2)),
            trend=np.array([self._trend(when) for when in whens]),
            values=values,
            failed=(self.solves["outcome"] != "survived").to_numpy() & ~foreseen,
            possible=np.reshape([possible(row, self.modes) for row in rows], shape).astype(bool),
            others=np.where(
                foreseen[:, None],
                np.nan,
                np.log(np.reshape(others, shape) + weight) - scales[:, None],
            ),
        )

    def loads(self, when: When, speeds: tuple[float, ...], draw: int | None = None) -> Array:
        """Return what each bridge (rows) carries at each speed, by one draw or by their mean."""
        return np.array(self._carrier(when, speeds, np.arange(self.size))(draw, False).T, float)

    def scattered(self, when: When, speeds: tuple[float, ...]) -> Array:
        """Return the same by the mean correction, with each bridge's own error drawn once."""
        return np.array(self._carrier(when, speeds, np.arange(self.size))(None, True).T, float)

    def quantiles(self, when: When, speeds: tuple[float, ...]) -> tuple[Array, Array]:
        """Return draws (rows) of the rated load: of these bridges, and of an endless sample."""
        chance, size = self.fit.damage_probability, self.size
        bridges, solved = self._weaker(when, speeds), self.solved(when, speeds)
        carried, place = self._carrier(when, speeds, bridges), np.searchsorted(bridges, solved[0])
        # The rank that another population of this size would have put at the quantile.
        levels = self._random(1).beta(chance * (size + 1), (1 - chance) * (size + 1), DRAWS)
        found = []
        for draw, level in enumerate(levels.tolist()):
            loads = carried(draw, True)
            loads[:, place] = solved[1].T
            ranks = np.clip(np.array([chance, level]) * (size + 1) - 1, 0, len(bridges) - 1)
            ordered, below = np.sort(loads), ranks.astype(int)
            above, share = np.minimum(below + 1, len(bridges) - 1), ranks - below
            found.append((1 - share) * ordered[:, below] + share * ordered[:, above])
        own, endless = np.moveaxis(np.array(found), 2, 0)
        return own, endless

    def solved(self, when: When, speeds: tuple[float, ...]) -> tuple[NDArray[np.int64], Array]:
        """Return the bridges that have been solved, counted from 0, and their loads."""
        rows = self.solves[np.array([each == when for each in self._whens], dtype=bool)]
        if not len(rows):
            return np.zeros(0, dtype=np.int64), np.zeros((0, len(speeds)))
        moving = Dynamic(self.solves, speeds, weakest=self.fit.weakest_at_speed).of(rows)
        return rows["realisation"].to_numpy(np.int64) - 1, moving.loads

    def limits(self, when: When, speeds: tuple[float, ...]) -> Array:
        """Return the load at each speed of a bridge that survives its push."""
        if (key := ("weakest", when)) not in self._known:
            self._known[key] = np.median(self._logarithms(when)[:500], axis=0).argmin()
        return np.asarray(self.most_bsu / self._increments(when, speeds)[self._known[key]])

    def is_beyond_solves(self, when: When) -> bool:
        """Tell whether a sample's weak bridges lie well outside the estimates of the solves."""
        weak = np.quantile(self._logarithms(when).min(axis=1), self.fit.damage_probability)
        tried = self.evidence.estimates.min(axis=1)
        return not tried.size or not tried.min() - 0.15 <= weak <= tried.max() + 0.15

    def surprising(self) -> set[tuple[When, int]]:
        """Return the solves that lie far below their estimates."""
        rows = self.solves[self.correction.surprises].to_dict("records")
        return {(when_of(row), row["realisation"]) for row in rows}

    def spread(self, when: When) -> float:
        """Return the standard deviation of the logarithms of a sample's estimates."""
        return float(self._logarithms(when).min(axis=1).std())

    def _weaker(self, when: When, speeds: tuple[float, ...]) -> NDArray[np.int64]:
        """Return the bridges that could lie in the tail, and those that have been solved."""
        found = self.correction
        governed = np.median(found.scatter, axis=0)[
            np.unique(found.governing[found.governing >= 0])
        ]
        sure = found.unknown is None and governed.size and governed.max() < SMALL_SCATTER
        if not sure or self.size <= 1000:
            return np.arange(self.size)
        loads = self.loads(when, speeds)
        level = np.quantile(loads, min(self.fit.damage_probability + WEAKER_SHARE, 1), axis=0)
        weak = np.flatnonzero((loads <= level).any(axis=1))
        return np.union1d(weak, self.solved(when, speeds)[0])

    def _carrier(
        self, when: When, speeds: tuple[float, ...], bridges: NDArray[np.int64]
    ) -> Callable[[int | None, bool], Any]:
        """Return what gives the loads by a draw, with a row for each speed. It is called often."""
        found, modes, single = self.correction, self._mode_of, np.float32
        logarithms = np.ascontiguousarray(self._logarithms(when)[bridges].T, dtype=single)
        excess, covariates = (
            logarithms - single(found.centre),
            self._covariates(when).astype(single),
        )
        scale, weight = (
            self.model_factors[bridges].astype(single),
            single(self.estimates.weight_bsu),
        )
        reduced = (1 / self._increments(when, speeds)).astype(single)[:, :, None]
        survives = self.limits(when, speeds)[:, None] * self.pushed_to[bridges] / self.most_bsu
        loose = looseness(excess)
        survives, usual = survives.astype(single), np.median(found.scatter, axis=0)

        def carried(draw: int | None, scatter: bool) -> Any:
            terms = found.terms.mean(axis=0) if draw is None else found.terms[draw]
            moved = logarithms + shift(terms[modes, None].astype(single), excess, covariates)
            start = 7919 * (draw or 0) % (self._noise.shape[1] - self.size)
            noise = self._noise[:, start : start + len(bridges)]
            if scatter:
                sizes = (usual if draw is None else found.scatter[draw]).astype(single)
                moved += (sizes[:, None] * noise[:-1])[modes] * loose
            loads = survives.copy()
            for static, shares in zip(scale * np.exp(moved) - weight, reduced, strict=True):
                np.minimum(loads, shares * static, out=loads)
            if scatter and draw is not None and found.unknown is not None:
                offset, size, share = found.unknown[draw].tolist()
                hidden = np.exp(
                    found.centre + offset + share * self._trend(when) + size * noise[-1]
                )
                np.minimum(loads, reduced.min(axis=0) * (scale * hidden - weight), out=loads)
            return np.maximum(loads, 0, out=loads)

        return carried

    @cached_property
    def pushed_to(self) -> Array:
        """The static load of each bridge, if it survives its push."""
        weight = self.estimates.weight_bsu
        return self.model_factors * (self.most_bsu + weight) - weight

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    @cached_property
    def _noise(self) -> NDArray[np.float32]:
        shape = (len(self.modes) + 1, self.size + 50_000)
        return self._random(2).standard_normal(shape, dtype=np.float32)

    @cached_property
    def _whens(self) -> list[When]:
        return [when_of(row) for row in self.solves.to_dict("records")]

    @cached_property
    def _mode_of(self) -> NDArray[np.int64]:
        return np.array([self.modes.index((g.kind, g.effect)) for g in self.estimates.groups])

    @cached_property
    def _centre(self) -> float:
        """The logarithm of the whole load of a train in the middle of the range that is rated."""
        return float(np.log(22 + self.estimates.weight_bsu))

    @cached_property
    def _known(self) -> dict[object, Any]:
        return {}

    def _logarithms(self, when: When) -> Array:
        return self.estimates.logarithms(*when)

    def _trend(self, when: When) -> float:
        if when not in self._known:
            self._known[when] = float(np.median(self._logarithms(when).min(axis=1))) - self._centre
        return float(self._known[when])

    def _covariates(self, when: When) -> Array:
        first, last = self.estimates.knots[when.scenario][[0, -1]]
        age = (2 * when.age - first - last) / max(last - first, 60)
        return np.array([age, (when.configuration == "ALC") - 0.5])

    def _increments(self, when: When, speeds: tuple[float, ...]) -> Array:
        """Return 1 + phi, with a row for each group."""
        if (key := (when.scenario, when.age, speeds)) not in self._known:
            hertz = self.frequencies(when.scenario, when.age)
            members = (dynamics(group.member, hertz) for group in self.estimates.groups)
            self._known[key] = np.array([factors(member, speeds) for member in members])
        return np.asarray(self._known[key])


def when_of(row: dict[Any, Any]) -> When:
    """Return the sample that a row of capacities.csv belongs to."""
    return When(row["scenario"], row["configuration"], row["age_years"])
