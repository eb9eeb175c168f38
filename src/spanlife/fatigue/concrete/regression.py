"""Bayesian S-N models: log N = fib curve + a polynomial in Smax, Smin and strength + error.

With the usual non-informative prior the posterior is exact, so no chain is needed: the variance is
inverse chi-squared and, given it, the coefficients are normal about their least-squares values.

Step-wise deletion starts from 64 terms, with powers up to 3, and drops the coefficient with the
largest coefficient of variation until `stepwise_terms` remain. Terms that the tests cannot tell
apart are left out first.

A polynomial would give even no range a finite life. So below the least tested range, life grows at
least as the range to the power -4.7, from the life at that range and the same Smin. No fib curve is
flatter; at Smin 0.2 the power is -18.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spanlife.fatigue.concrete import fib
from spanlife.fatigue.concrete.fib import Array
from spanlife.fatigue.concrete.specimens import Specimens

Term = tuple[int, int, int]
"""The powers of Smax, Smin and the strength in MPa."""

HIGHEST_POWER = 3
SPARE_TESTS = 5
"""A fit leaves at least this many degrees of freedom, so that its error has a variance."""


def polynomial(degree: int) -> tuple[Term, ...]:
    """Return the terms up to a total degree, lowest first."""
    powers = range(HIGHEST_POWER + 1)
    terms = [(i, j, k) for k, j, i in itertools.product(powers, repeat=3) if i + j + k <= degree]
    return tuple(sorted(terms, key=sum))


def design(terms: Sequence[Term], s_max: ArrayLike, s_min: ArrayLike, strength: ArrayLike) -> Array:
    """Return the value of each term, along a new last axis."""
    values = np.stack(np.broadcast_arrays(s_max, s_min, strength), axis=-1).astype(float)
    return np.asarray(np.prod(values[..., None, :] ** np.reshape(terms, (-1, 3)), axis=-1))


@dataclass(frozen=True, eq=False)
class Fit:
    """The posterior of one model."""

    terms: tuple[Term, ...]
    on_fib: bool
    """Whether the polynomial corrects the fib curve or stands alone."""
    coefficients: Array
    sigma: float
    """The standard deviation of the error in log10 N."""
    root: Array
    """The coefficients' covariance is `sigma**2 * root @ root.T`."""
    freedom: int
    least_range: float = 0.0
    """The least Smax - Smin of the tests."""
    strengths: tuple[float, float] = (0.0, np.inf)
    """The least and greatest strength of the tests."""

    @property
    def deviations(self) -> Array:
        """The posterior standard deviation of each coefficient."""
        widening = np.sqrt(self.freedom / (self.freedom - 2))
        return np.asarray(self.sigma * widening * np.linalg.norm(self.root, axis=1))

    @property
    def variations(self) -> Array:
        """The posterior coefficient of variation of each coefficient."""
        return np.asarray(self.deviations / np.maximum(np.abs(self.coefficients), 1e-300))

    def log_cycles(self, s_max: ArrayLike, s_min: ArrayLike, strength: ArrayLike) -> Array:
        """Return the median of log10 N, with the rules for small ranges and untested strengths."""
        upper, lower = np.asarray(s_max, dtype=float), np.asarray(s_min, dtype=float)
        credited, (peak, gain) = self.credited(strength), self.widened(upper, lower)
        at_least = self._fitted(peak, lower, credited) + gain
        return np.asarray(np.maximum(self._fitted(upper, lower, credited), at_least))

    def widened(self, s_max: Array, s_min: Array) -> tuple[Array, Array]:
        """Return the peak that gives a cycle a tested range, and what its own gains in log10 N.

        A polynomial gives even no range a finite life. So below the tested ranges, life grows at
        least as fast as it does on the flattest of the fib curves.
        """
        spread = np.maximum(s_max - s_min, fib.SMALLEST_RANGE)
        tested = np.maximum(spread, self.least_range)
        return s_min + tested, fib.FLATTEST_POWER * np.log10(tested / spread)

    def credited(self, strength: ArrayLike) -> Array:
        """Return the strength for the polynomial. Beyond the tests, it may only shorten life."""
        given = np.asarray(strength, dtype=float)
        tested = np.clip(given, *self.strengths)
        if any(power and (i, j, power) != (0, 0, 1) for i, j, power in self.terms):
            return np.asarray(tested)  # A curve cannot be followed beyond them at all.
        slope = dict(zip(self.terms, self.coefficients, strict=True)).get((0, 0, 1), 0.0)
        return np.where(slope * given < slope * tested, given, tested)

    def _fitted(self, s_max: ArrayLike, s_min: ArrayLike, strength: ArrayLike) -> Array:
        base = fib.log_cycles(s_max, s_min) if self.on_fib else 0.0
        return np.asarray(base + design(self.terms, s_max, s_min, strength) @ self.coefficients)

    def doubt(self, s_max: ArrayLike, s_min: ArrayLike, strength: ArrayLike) -> Array:
        """Return the scale of the uncertainty in that median, which grows away from the tests."""
        spread = design(self.terms, s_max, s_min, strength) @ self.root
        return np.asarray(self.sigma * np.linalg.norm(spread, axis=-1))

    def errors(self, tests: Specimens) -> Array:
        """Return each test's log10 N less the fitted surface's."""
        return tests.log_cycles - self._fitted(tests.s_max, tests.s_min, tests.strength_mpa)

    def draw(self, size: int, generator: np.random.Generator) -> tuple[Array, Array]:
        """Return rows of coefficients from the posterior, and the sigma that goes with each."""
        sigma = self.sigma * np.sqrt(self.freedom / generator.chisquare(self.freedom, size))
        scores = generator.standard_normal((size, len(self.terms)))
        return self.coefficients + sigma[:, None] * (scores @ self.root.T), sigma


def fit(tests: Specimens, terms: Sequence[Term], on_fib: bool = True) -> Fit:
    """Fit those of `terms` that the tests can tell apart, preferring the earlier ones."""
    columns, target = _problem(tests, terms, on_fib)
    kept = _independent(columns)
    return _bounded(_solve(columns[:, kept], target, [terms[i] for i in kept], on_fib), tests)


def deletions(tests: Specimens) -> Iterator[Fit]:
    """Yield each step of deletion, from all 64 terms down to one.

    As in Gardoni, Der Kiureghian and Mosalam (2002), the least certain coefficient goes each time.
    """
    terms = polynomial(degree=9)
    columns, target = _problem(tests, terms, on_fib=True)
    kept = _independent(columns)
    while kept:
        step = _solve(columns[:, kept], target, [terms[i] for i in kept], on_fib=True)
        yield _bounded(step, tests)
        del kept[int(np.argmax(step.variations))]


def _bounded(fitted: Fit, tests: Specimens) -> Fit:
    strengths = float(tests.strength_mpa.min()), float(tests.strength_mpa.max())
    least = float(np.min(tests.s_max - tests.s_min))
    return replace(fitted, least_range=least, strengths=strengths)


def _problem(tests: Specimens, terms: Sequence[Term], on_fib: bool) -> tuple[Array, Array]:
    base = fib.log_cycles(tests.s_max, tests.s_min) if on_fib else 0.0
    return design(terms, tests.s_max, tests.s_min, tests.strength_mpa), tests.log_cycles - base


def _independent(columns: Array) -> list[int]:
    kept: list[int] = []
    basis = np.empty((len(columns), 0))
    for index, column in enumerate(columns.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)  # Once is not enough for columns so nearly parallel.
        new = np.linalg.norm(rest) > 1e-9 * np.linalg.norm(column)
        if new and len(kept) < len(columns) - SPARE_TESTS:
            kept.append(index)
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return kept


def _solve(columns: Array, target: Array, terms: Sequence[Term], on_fib: bool) -> Fit:
    sizes = np.linalg.norm(columns, axis=0)
    orthogonal, triangle = np.linalg.qr(columns / sizes)
    root = np.linalg.inv(triangle) / sizes[:, None]
    projected = orthogonal.T @ target
    freedom = len(target) - len(terms)
    sigma = float(np.linalg.norm(target - orthogonal @ projected) / np.sqrt(freedom))
    return Fit(tuple(terms), on_fib, root @ projected, sigma, root, freedom)
