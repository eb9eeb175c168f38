"""Corrects cheap estimates of several failure modes by a few results of a better model.

Values are on a scale that is zero at a typical load, and on which 0.01 is 1 % of that load.
A result is exact for the mode that governed it, and says of every other mode that it is higher.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from spanlife.probability.likelihood import AT_LEAST, AT_MOST, EXACT, Array
from spanlife.probability.posterior import PARTICLES, Prior, regress, tempered

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]

_GOOD_ROUGH_WRONG = np.array([0.8, 0.15, 0.05])
FORMULA_ERROR = Prior(
    _GOOD_ROUGH_WRONG,
    np.array([[0.2, 0.15, 0.05, 0.03, 0.03], [0.6, 0.4, 0.1, 0.1, 0.1], [2, 0.6, 0.15, 0.2, 0.2]]),
    scatter=0.04,
)
"""Of one mode's terms: a constant, the estimate, its square, and two covariates."""
SOLVER_ERROR = Prior(_GOOD_ROUGH_WRONG, np.outer([1, 3, 9], [0.04, 0.04, 0.05]), scatter=0.02)
"""Of the difference between two solvers: a constant, the first's value, and a mode's own term."""
OUTLIER_DEVIATIONS, LEAST_OUTLIER, FAR_OFF = 3.5, 0.1, 0.4
"""An outlier lies so many deviations, and at least that far, from the other results of its mode.
Where those are too few, it lies `FAR_OFF` from its estimate."""
FASTEST = 3.0
"""A mode with no estimate may worsen this many times as fast as the known ones, as one does that
begins only when a plate has corroded through."""
_FARTHEST = 1.5
"""Beyond this value, a correction stays as it is there."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One row for each result. Columns, where there are any, run over the modes."""

    estimates: Array
    covariates: Array
    """Two columns, each within about 1 of zero."""
    values: Array
    sides: Array
    """`AT_LEAST` for a load that was survived, `AT_MOST` for failure with none, or `EXACT`."""
    possible: Flags
    """The modes that could be what failed."""
    others: Array
    """A mode's value where that is known although it did not govern, and otherwise NaN."""


@dataclass(frozen=True, eq=False)
class Correction:
    """Equally likely corrections of each mode's estimate."""

    terms: Array
    """Of shape (draws, modes, terms)."""
    scatter: Array
    """Of shape (draws, modes)."""
    governing: Indices
    """Each result's mode, or -1 if it survived or is `unexplained`."""
    unexplained: Flags
    """The failures that no mode accounts for."""
    least_explained: Array
    """For each result, the value below which a failure would have been `unexplained`."""
    surprises: Indices
    """-1 for a result far below its estimate, 1 for one far above it, and otherwise 0."""


@dataclass(frozen=True, eq=False)
class UnknownMode:
    """Equally likely forms of a mode that has no estimate. Only a share of specimens have it."""

    share: Array
    middle: Array
    scatter: Array
    follows: Array
    """How far its middle moves with the trend of the known modes, from 0 to `FASTEST`."""

    @classmethod
    def of(cls, cube: Array) -> Self:
        """Return the prior's forms at points of the unit cube. The share's is Jeffreys's."""
        share, middle, scatter, follows = cube.clip(0, 1).T
        return cls(
            np.sin(np.pi / 2 * share) ** 2, 3 * middle - 1.7, 0.03 * 25**scatter, FASTEST * follows
        )

    def scores(self, values: Array, trend: Array | float, more_scatter: float = 0.0) -> Array:
        """Return the normal scores of `values`, which have a row for each form or one for all."""
        middle = self.middle[:, None] + self.follows[:, None] * trend
        return np.asarray((values - middle) / np.hypot(self.scatter, more_scatter)[:, None])


def design(estimates: NDArray[Any], covariates: NDArray[Any]) -> NDArray[Any]:
    """Return what the terms of `FORMULA_ERROR` multiply, with a row for each estimate."""
    near = np.clip(estimates, -_FARTHEST, _FARTHEST)
    steady = np.broadcast_to(covariates, (len(near), 2)).astype(near.dtype)
    return np.column_stack([np.ones_like(near), near, near**2, steady])


def correct(seen: Evidence, draws: int, rng: np.random.Generator) -> Correction:
    """Return draws from the posterior of each mode, which rests on that mode's own results."""
    governing, unexplained, least, above = _attribute(seen)
    fallen, found = seen.sides == AT_MOST, []
    for mode, estimates in enumerate(seen.estimates.T):
        own, known = governing == mode, np.isfinite(seen.others[:, mode]) & ~fallen
        sides = np.where(own, seen.sides, np.where(known, EXACT, AT_LEAST))
        errors = np.where(known & ~own, seen.others[:, mode], seen.values) - estimates
        rows, used = design(estimates, seen.covariates), own | ~fallen
        found.append(regress(rows[used], errors[used], sides[used], FORMULA_ERROR, draws, rng))
    terms, scatter = (np.stack(each, axis=1) for each in zip(*found, strict=True))
    errors = seen.values - seen.estimates.min(axis=1)
    low = unexplained | ((errors < -FAR_OFF) & (seen.sides != AT_LEAST))
    high = above | ((errors > FAR_OFF) & ~fallen)
    surprises = np.where(low, -1, high.astype(int))
    return Correction(terms, scatter, governing, unexplained, least, surprises)


def unknown_mode(
    seen: Evidence, found: Correction, trend: Array, draws: int, rng: np.random.Generator
) -> UnknownMode:
    """Return draws of the mode behind the unexplained failures. `trend` is each result's."""
    # Just below a known mode, this one would have passed for it.
    unexplained, values = found.unexplained, np.minimum(seen.values, found.least_explained)

    def likelihood(cube: Array) -> Array:
        mode = UnknownMode.of(cube)
        scores = mode.scores(values, trend)
        reached = mode.share[:, None] * ndtr(scores)
        density = (mode.share / mode.scatter)[:, None] * np.exp(-(scores[:, unexplained] ** 2) / 2)
        met = np.where(seen.sides[unexplained] == AT_MOST, reached[:, unexplained], density)
        chances = np.column_stack([met, 1 - reached[:, ~unexplained]])
        return np.asarray(np.log(np.maximum(chances, 1e-300)).sum(axis=1))

    def inside(cube: Array) -> Array:
        return np.where((np.abs(cube - 0.5) < 0.5).all(axis=1), 0.0, -np.inf)

    return UnknownMode.of(tempered(rng.random((PARTICLES, 4)), inside, likelihood, draws, rng))


@dataclass(frozen=True, eq=False)
class SolverDifference:
    """Equally likely corrections from one solver's values to another's."""

    offsets: Array
    """Of shape (draws, modes + 1). The last column is for a mode that is not known."""
    slope: Array
    scatter: Array

    @classmethod
    def fit(
        cls,
        first: Array,
        second: Array,
        sides: Array,
        modes: Flags,
        draws: int,
        rng: np.random.Generator,
    ) -> Self:
        """Fit pairs of results. `modes` marks, in each row, the mode that governed."""
        rows = np.column_stack([np.ones(len(first)), first.clip(-_FARTHEST, _FARTHEST), modes])
        sizes = SOLVER_ERROR.deviations[:, np.minimum(np.arange(rows.shape[1]), 2)]
        prior = Prior(SOLVER_ERROR.chances, sizes, SOLVER_ERROR.scatter)
        terms, scatter = regress(rows, second - first, sides, prior, draws, rng)
        return cls(terms[:, :1] + terms[:, 2:], terms[:, 1], scatter)

    def __getitem__(self, draws: Indices) -> "SolverDifference":
        return SolverDifference(self.offsets[draws], self.slope[draws], self.scatter[draws])

    def mean(self) -> "SolverDifference":
        """Return the mean of the draws, as a single draw."""
        return SolverDifference(*(x.mean(axis=0, keepdims=True) for x in vars(self).values()))

    def shift(self, values: NDArray[Any], modes: Indices | int) -> NDArray[Any]:
        """Return what is added to values of some `modes`, with a row for each draw."""
        offsets = self.offsets[:, np.atleast_1d(modes)].astype(values.dtype)
        slope = self.slope[:, None].astype(values.dtype)
        return np.asarray(offsets + slope * values.clip(-_FARTHEST, _FARTHEST))


def _attribute(seen: Evidence) -> tuple[Indices, Flags, Array, Flags]:
    """Give each failure to the weakest mode that it could be, unless it lies far below that.

    Return each result's mode, the failures that have none, the least value that would have had
    one, and the outliers above their mode.
    """
    predicted, failed = seen.estimates.copy(), seen.sides != AT_LEAST
    named, exact = failed & seen.possible.any(axis=1), seen.sides == EXACT
    least, above = np.full(len(failed), np.inf), np.zeros(len(failed), dtype=bool)
    ridge = np.diag((FORMULA_ERROR.scatter / FORMULA_ERROR.deviations[0] / [5, 1, 1, 1, 1]) ** 2)
    for _ in range(3):
        governing = np.where(named, np.where(seen.possible, predicted, np.inf).argmin(axis=1), -1)
        for mode in np.unique(governing[named]).tolist():
            own, errors = governing == mode, seen.values - predicted[:, mode]
            middle, reach = 0.0, FAR_OFF
            if (own & exact).sum() > 3:
                middle = float(np.median(errors[own & exact]))
                deviation = 1.48 * float(np.median(np.abs(errors[own & exact] - middle)))
                reach = max(OUTLIER_DEVIATIONS * deviation, LEAST_OUTLIER)
            least[own] = predicted[own, mode] + middle - reach
            above[own] = (exact & (errors > middle + reach))[own]
            rows = design(seen.estimates[:, mode], seen.covariates)
            used = own & exact & (seen.values >= least)
            pull = rows[used].T @ (seen.values - seen.estimates[:, mode])[used]
            terms = np.linalg.solve(rows[used].T @ rows[used] + ridge, pull)
            predicted[:, mode] = seen.estimates[:, mode] + rows @ terms
    unexplained = failed & (seen.values < least)
    return np.where(unexplained, -1, governing), unexplained, least, above
