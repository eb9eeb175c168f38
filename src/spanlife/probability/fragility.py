"""Lognormal fragility curves, from censored capacities or from counts of failures at set loads."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv, ndtr, ndtri

from spanlife.probability.likelihood import (
    AT_LEAST,
    AT_MOST,
    EXACT,
    Array,
    Observations,
    maximise,
)

SAME = 1e-6
"""Capacities closer than this share are one value, and show no scatter."""


@dataclass(frozen=True)
class Curve:
    """The chance of failure by load: (load - origin) is lognormal."""

    median: float
    dispersion: float
    origin: float = 0.0

    def probability(self, load: ArrayLike) -> Array:
        """Return the chance of failure at or below each load."""
        ratio = np.maximum(np.subtract(load, self.origin), 1e-300) / (self.median - self.origin)
        return np.asarray(ndtr(np.log(ratio) / self.dispersion))

    def quantile(self, probability: float) -> float:
        """Return the load with this chance of failure."""
        factor = math.exp(self.dispersion * ndtri(probability))
        return self.origin + (self.median - self.origin) * factor


@dataclass(frozen=True)
class Sample:
    """The load at which each specimen failed or, if it `survived`, at which its test ended.

    A failure at or below `floor` counts as "at most `floor`", since zero has no logarithm.
    """

    loads: Array
    survived: NDArray[np.bool_]
    floor: float = 1.0

    @property
    def size(self) -> int:
        return len(self.loads)

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(~self.survived))

    def logarithms(self) -> Observations:
        """Return the sample as one row of censored logarithms."""
        loads = np.maximum(self.loads, np.where(self.survived, 1e-6, 1) * self.floor)
        sides = np.select([self.survived, self.loads <= self.floor], [AT_LEAST, AT_MOST], EXACT)
        return Observations(np.log(loads)[None], sides[None])

    def failed_share(self, loads: ArrayLike) -> Array:
        """Return the share that has failed at or below each load, by Kaplan and Meier."""
        order = np.lexsort((self.survived, self.loads))
        shares = failed_shares(~self.survived[order][None])[0]
        passed = np.searchsorted(self.loads[order], np.asarray(loads, float), side="right")
        return np.asarray(np.concatenate([[0.0], shares])[passed])


def failed_shares(failed: NDArray[np.bool_]) -> Array:
    """Return Kaplan and Meier's share after each specimen, for rows in order of load."""
    at_risk = np.arange(failed.shape[1], 0, -1)
    return np.asarray(1 - np.cumprod(1 - failed / at_risk, axis=1))


def can_fit(seen: Observations, minimum_failures: int) -> NDArray[np.bool_]:
    """Say which rows have enough failures, and two different capacities among them."""
    exact = seen.sides == EXACT
    highest = np.where(exact, seen.values, -np.inf).max(axis=1)
    lowest = np.where(exact, seen.values, np.inf).min(axis=1)
    enough = (seen.sides != AT_LEAST).sum(axis=1) >= minimum_failures
    return np.asarray(enough & (highest - lowest > SAME))


def fit_censored(sample: Sample, minimum_failures: int = 2) -> Curve | None:
    """Fit by censored maximum likelihood. There is no curve if the failures cannot support one."""
    seen = sample.logarithms()
    if not sample.size or not can_fit(seen, minimum_failures)[0]:
        return None
    best = maximise(seen)
    return Curve(math.exp(min(best.mean[0], 700)), float(best.deviation[0]))


def fit_stripes(
    loads: ArrayLike, failures: ArrayLike, trials: ArrayLike, origin: float = 0.0
) -> Curve | None:
    """Fit binomial counts at set loads, by eq. 16 of Zhang et al.

    There is no curve unless two loads have mixed outcomes and failures grow with load.
    """
    x, failed = np.log(np.subtract(loads, origin)), np.asarray(failures, float)
    tried = np.broadcast_to(np.asarray(trials, float), x.shape)
    mixed = (failed > SAME) & (failed < tried - SAME)
    if mixed.sum() < 2 or (failed - tried * failed.sum() / tried.sum()) @ x < SAME:
        return None
    sides = np.repeat([AT_MOST, AT_LEAST], len(x))
    counts = np.concatenate([failed, tried - failed])
    best = maximise(Observations(np.tile(x, 2)[None], sides[None], counts[None]))
    if not abs(best.mean[0]) < 30:
        return None
    return Curve(origin + math.exp(best.mean[0]), float(best.deviation[0]), origin)


def failure_bound(failures: int, trials: int, confidence: float = 0.95) -> float:
    """Return the exact one-sided upper bound on a chance of failure, by Clopper and Pearson."""
    if failures >= trials:
        return 1.0
    return float(betaincinv(failures + 1, trials - failures, confidence))
