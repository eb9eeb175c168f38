"""Corrects cheap estimates of several modes of failure by a few exact results.

All values are logarithms. A result is exact for the mode that governed it, and says of every
other mode only that it is higher. A result far below its estimate belongs to an unknown mode.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, softmax

from spanlife.probability.likelihood import Array

Flags = NDArray[np.bool_]

PRIOR = np.array([0.2, 0.15, 0.05, 0.03, 0.03])
"""Standard deviations of the terms: a constant, the estimate, its square, and two covariates."""
USUAL_SCATTER, SCATTER_WEIGHT = 0.04, 2.0
"""Before any result, the scatter is taken as this, with the weight of so many results."""
SURPRISE, LEAST_SURPRISE, LONE_SURPRISE = 3.5, 0.1, 0.5
"""A surprise lies so many deviations low, and at least that far; the last, among too few."""
FARTHEST = 1.5
LOOSENING = 0.8
"""Below the centre, the scatter of a logarithm grows as this power of the load falls."""
_PROPOSALS = 4000
_SCATTERS = np.geomspace(0.004, 0.8, 28)
_UNKNOWN = np.array(
    list(product(np.linspace(-1.5, 2.5, 81), np.geomspace(0.05, 1.1, 9), (0.0, 0.5, 1.0)))
)
"""The unknown mode's offset, scatter, and share in the trend of the others."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One row for each result. Columns, where there are any, run over the modes."""

    estimates: Array
    covariates: Array
    """Two columns, each within about 1 of zero."""
    trend: Array
    """The median estimate of the population that the result comes from, less the centre."""
    values: Array
    failed: Flags
    """False if the result is only a load that was survived."""
    possible: Flags
    """The modes that could be what failed."""
    others: Array
    """A mode's value where that is known although it did not govern, and otherwise NaN."""


@dataclass(frozen=True, eq=False)
class Correction:
    """Equally likely corrections, on the first axis."""

    centre: float
    terms: Array
    """Of shape (draws, modes, terms)."""
    scatter: Array
    """Of shape (draws, modes)."""
    unknown: Array | None
    """A row of `_UNKNOWN` for each draw, if any result was a surprise."""
    surprises: Flags
    governing: NDArray[np.int64]
    """Each result's mode, or -1 for a survivor or a surprise."""


def shift(terms: NDArray[Any], excess: NDArray[Any], covariates: NDArray[Any]) -> NDArray[Any]:
    """Return what is added to estimates that exceed the centre by `excess`."""
    near = np.clip(excess, -FARTHEST, FARTHEST)
    steady = terms[..., 0] + terms[..., 3] * covariates[..., 0] + terms[..., 4] * covariates[..., 1]
    return np.asarray(steady + near * (terms[..., 1] + near * terms[..., 2]))


def looseness(excess: NDArray[Any]) -> NDArray[Any]:
    """Return the factor on the scatter of estimates that exceed the centre by `excess`."""
    return np.asarray(np.exp(-LOOSENING * np.clip(excess, -FARTHEST, 0)))


def correct(seen: Evidence, centre: float, draws: int, rng: np.random.Generator) -> Correction:
    """Return draws from the posterior, by regression on the exact results and then resampling."""
    governing, surprises = _attribute(seen, centre)
    terms, scatter = [], []
    for mode in range(seen.estimates.shape[1]):
        loose = looseness(seen.estimates[:, mode] - centre)
        rows, wanted = (
            _design(seen, centre, mode) / loose[:, None],
            _excesses(seen, governing, mode) / loose,
        )
        exact = np.isfinite(wanted)
        tried, scatters = _posterior(rows[exact], wanted[exact], rng)
        least = ((seen.values - seen.estimates[:, mode]) / loose)[~exact]
        margins = (tried @ rows[~exact].T - least) / scatters[:, None]
        kept = _resample(log_ndtr(margins).sum(axis=1), draws, rng)
        terms.append(tried[kept])
        scatter.append(scatters[kept])
    unknown = _unknown(seen, centre, surprises, draws, rng) if surprises.any() else None
    return Correction(
        centre, np.stack(terms, 1), np.stack(scatter, 1), unknown, surprises, governing
    )


def _design(seen: Evidence, centre: float, mode: int) -> Array:
    near = np.clip(seen.estimates[:, mode] - centre, -FARTHEST, FARTHEST)
    return np.column_stack([np.ones(len(near)), near, near**2, seen.covariates])


def _excesses(seen: Evidence, governing: NDArray[np.int64], mode: int) -> Array:
    """Return each result over its estimate, or NaN where the mode's value is not known."""
    known = np.where(governing == mode, seen.values, seen.others[:, mode])
    return np.asarray(known - seen.estimates[:, mode])


def _attribute(seen: Evidence, centre: float) -> tuple[NDArray[np.int64], Flags]:
    """Give each failure to the weakest mode that it could be, unless it lies far below that."""
    predicted, count = seen.estimates.copy(), len(seen.values)
    loose = looseness(seen.estimates - centre)
    surprises = seen.failed & ~seen.possible.any(axis=1)
    for _ in range(3):
        weakest = np.where(seen.possible, predicted, np.inf).argmin(axis=1)
        governing = np.where(seen.failed & seen.possible.any(axis=1), weakest, -1)
        errors = ((seen.values[:, None] - predicted) / loose)[np.arange(count), weakest]
        for mode in np.unique(governing[governing >= 0]).tolist():
            own = governing == mode
            middle = float(np.median(errors[own]))
            spread = 1.48 * float(np.median(np.abs(errors[own] - middle)))
            lowest = middle - max(SURPRISE * spread, LEAST_SURPRISE)
            surprises[own] = errors[own] < (lowest if own.sum() > 3 else -LONE_SURPRISE)
            rows, used = _design(seen, centre, mode), own & ~surprises
            wanted = ((seen.values - seen.estimates[:, mode]) / loose[:, mode])[used]
            terms = _ridge((rows / loose[:, [mode]])[used], wanted)
            predicted[:, mode] = seen.estimates[:, mode] + rows @ terms
    return np.where(surprises, -1, governing), surprises


def _ridge(rows: Array, wanted: Array) -> Array:
    precision = rows.T @ rows + np.diag((USUAL_SCATTER / PRIOR) ** 2)
    return np.asarray(np.linalg.solve(precision, rows.T @ wanted))


def _posterior(rows: Array, wanted: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return draws of the terms and the scatter of a normal linear model."""
    variances = _SCATTERS**2
    precision = rows.T @ rows / variances[:, None, None] + np.diag(PRIOR**-2.0)
    pull = rows.T @ wanted / variances[:, None]
    covariance = np.linalg.inv(precision)
    means = np.einsum("sij,sj->si", covariance, pull)
    squares = (wanted @ wanted + SCATTER_WEIGHT * USUAL_SCATTER**2) / variances
    counted = (len(wanted) + SCATTER_WEIGHT) * np.log(variances)
    fit = (means * pull).sum(axis=1) - squares - counted - np.linalg.slogdet(precision)[1]
    chosen = _resample(fit / 2, _PROPOSALS, rng)
    noise = rng.standard_normal((_PROPOSALS, len(PRIOR)))
    spread = np.einsum("sij,sj->si", np.linalg.cholesky(covariance)[chosen], noise)
    return means[chosen] + spread, _SCATTERS[chosen]


def _unknown(
    seen: Evidence, centre: float, surprises: Flags, draws: int, rng: np.random.Generator
) -> Array:
    offset, scatter, share = _UNKNOWN.T[:, :, None]
    scores = (seen.values - centre - offset - share * seen.trend) / scatter
    each = np.where(surprises, -(scores**2) / 2 - np.log(scatter), log_ndtr(-scores))
    return np.asarray(_UNKNOWN[_resample(each.sum(axis=1), draws, rng)])


def _resample(logarithms: Array, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Return a systematic sample in random order, which a change in the last digit seldom moves."""
    edges = np.cumsum(softmax(logarithms))
    chosen = np.searchsorted(edges, (np.arange(count) + rng.random()) / count)
    return rng.permutation(np.minimum(chosen, len(edges) - 1))
