"""The reliability index of a limit state by each method, or the reason why a method has none."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot
from scipy.special import logsumexp, ndtri, ndtri_exp

from spanlife.probability.distributions import Array, Distribution
from spanlife.reliability.form import Search, search
from spanlife.reliability.library import CURVATURE_STEP, attempt, failure_event
from spanlife.reliability.limit_state import LimitState

FORM, SORM, SAMPLING, SECOND_MOMENTS = "FORM", "SORM", "sampling", "second moments"

OK = "ok"
NOT_CONVERGED = "not converged"
TOO_SMALL = "sample too small"
NO_FAILURE = "no failure found"
NO_SURVIVAL = "no survival found"
NOT_APPLICABLE = "not applicable"
FIT_FAILED = "fit failed"
OUT_OF_RANGE = "out of range"

MAX_COV = 0.1
"""The largest coefficient of variation of a sampled probability that is given as an index."""
MIN_HITS = 50
BLOCK = 20_000
WIDE = 1.5


@dataclass(frozen=True)
class Index:
    """One method's answer. `beta` is NaN unless `status` is "ok"."""

    beta: float = math.nan
    status: str = OK
    cov: float = math.nan
    """The coefficient of variation of a sampled probability."""

    @property
    def rank(self) -> float:
        """The index to compare with a target: infinite where the margin never changes sign."""
        return {NO_FAILURE: math.inf, NO_SURVIVAL: -math.inf}.get(self.status, self.beta)


@dataclass(frozen=True)
class Assessment:
    """A limit state's design points, and its index by each method."""

    state: LimitState
    search: Search
    indices: dict[str, Index]


def assess(state: LimitState, samples: int, seed: int, *, moments: bool = False) -> Assessment:
    """Find the index by FORM, SORM and importance sampling, and by second moments if asked."""
    found = search(state)
    indices = {
        FORM: first_order(found),
        SORM: second_order(state, found),
        SAMPLING: importance_sampling(state, found, samples, seed),
    }
    if moments:
        indices[SECOND_MOMENTS] = second_moments(state)
    return Assessment(state, found, indices)


def withheld(status: str) -> Assessment:
    """Return no index by any method, for a component whose load is not known."""
    nothing = LimitState({}, lambda _: np.array([math.nan]))
    indices = dict.fromkeys((FORM, SORM, SAMPLING, SECOND_MOMENTS), Index(status=status))
    return Assessment(nothing, Search(math.nan), indices)


def second_moments(state: LimitState) -> Index:
    """Return the mean margin over its standard deviation, linearised at the means."""

    def linear(variable: Distribution, score: Array) -> Array:
        return variable.mean + variable.standard_deviation * score

    margins, gradients = state.tangent(np.zeros(len(state.causes)), linear)
    deviations = np.linalg.norm(gradients, axis=1)
    if not (np.isfinite(margins).all() and (deviations > 0).all()):
        return Index(status=NOT_APPLICABLE)
    return Index(float((margins / deviations).min()))


def first_order(found: Search) -> Index:
    """Return the Hasofer-Lind index."""
    if math.isnan(found.beta):
        return Index(status=NOT_CONVERGED)
    if math.isinf(found.beta):
        return Index(status=NO_FAILURE if found.beta > 0 else NO_SURVIVAL)
    return Index(found.beta)


def second_order(state: LimitState, found: Search) -> Index:
    """Correct the index for the curvature at the nearest design point, by Hohenbichler."""
    if not found.points or len(state.causes) == 1:
        return first_order(found)
    point = found.points[0]
    # Given a curvature that is not a number, OpenTURNS' LAPACK ends the whole process.
    axes = CURVATURE_STEP * np.vstack([np.eye(len(point.score)), -np.eye(len(point.score))])
    around = point.score + (axes[:, None] + axes).reshape(-1, len(point.score))
    if not np.isfinite(state.margins(around)[:, point.mode]).all():
        return Index(status=NOT_APPLICABLE)
    with attempt(state) as watched:
        result = ot.SORMResult(point.score, failure_event(watched, point.mode), point.beta < 0)
        probability = result.getEventProbabilityHohenbichler()
        if 0 < probability < 1:
            return Index(float(-ndtri(probability)))
    return Index(status=NOT_APPLICABLE)


def importance_sampling(state: LimitState, found: Search, samples: int, seed: int) -> Index:
    """Sample around every design point, and count the failure of any mode."""
    if math.isinf(found.beta):
        return first_order(found)
    # Where failure is the rule, survival is the rare event that the design point locates.
    sign = -1.0 if found.beta < 0 else 1.0
    standard, density = ot.Normal(len(state.causes)), _density(found, len(state.causes))
    ot.RandomGenerator.SetSeed(seed % 2**32)
    log_weights = []
    for start in range(0, samples, BLOCK):
        scores = density.getSample(min(BLOCK, samples - start))
        fails = ~(state.margins(np.asarray(scores)).min(axis=1) >= 0)
        # In logarithms, because the weights of a lightly loaded member underflow.
        ratios = standard.computeLogPDF(scores) - density.computeLogPDF(scores)
        log_weights.append(np.asarray(ratios)[fails == (sign > 0), 0])
    return _from_weights(np.concatenate(log_weights), samples, sign)


def _density(found: Search, size: int) -> Any:
    """Return normals at the design points; without one, the sample is plain Monte Carlo.

    Each has a wider twin, which bounds the weights where the surface bends towards the origin.
    """
    normals, odds = [], []
    for point in found.points:
        share = math.exp(min(found.beta**2 - point.beta**2, 0) / 2) + 0.05
        normals += [ot.Normal(point.score, [spread] * size) for spread in (1.0, WIDE)]
        odds += [share, share / 2]
    return ot.Mixture(normals, odds) if normals else ot.Normal(size)


def _from_weights(log_weights: Array, samples: int, sign: float) -> Index:
    if not MIN_HITS <= len(log_weights) <= samples - MIN_HITS:
        return Index(status=TOO_SMALL)
    total = float(logsumexp(log_weights))
    shares = np.exp(log_weights - total)
    cov = math.sqrt(max(float(shares @ shares) - 1 / samples, 0.0))
    if cov > MAX_COV or total >= math.log(samples):
        return Index(status=TOO_SMALL, cov=cov)
    return Index(float(-sign * ndtri_exp(total - math.log(samples))), cov=cov)
