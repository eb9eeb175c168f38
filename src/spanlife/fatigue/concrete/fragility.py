"""The probability of fatigue failure by age, by Miner's sum over sampled concretes and models.

The model error is integrated exactly. Above 500 distinct cycles, each is shared among the nearest
points of a fixed grid. For 4,000 random cycles that shortens the life by 5 % (10 % with `fib`).
Every sweep uses the same draws. A life's deviation is that of plain sampling, which stratifying the
strengths only lessens.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri_exp

from spanlife.fatigue.concrete import fib
from spanlife.fatigue.concrete.demand import Spectrum
from spanlife.fatigue.concrete.fib import Array
from spanlife.fatigue.concrete.regression import Fit

LN10 = np.log(10)
_WIDEST_LOG_YEARS = 30.0
_BLOCK = 500


@dataclass(frozen=True, eq=False)
class Lives:
    """For each realisation, the median of log10 of the life in years and its normal scatter.

    The scatter is integrated exactly, which makes the index smooth and needs far fewer samples.
    """

    log_years: Array
    sigma: Array

    def with_traffic(self, factor: float) -> Self:
        """Return the lives under a multiple of the traffic."""
        return replace(self, log_years=self.log_years - np.log10(factor))

    def with_sigma(self, sigma: float) -> Self:
        """Return the lives under another model error."""
        return replace(self, sigma=np.full_like(self.sigma, sigma))

    def beta(self, ages: ArrayLike) -> Array:
        """Return the reliability index at each age. It is infinite at age 0."""
        years = np.atleast_1d(np.asarray(ages, dtype=float))
        return np.array([self._beta(np.log10(age)) if age else np.inf for age in years])

    def life(self, target: float) -> float:
        """Return the age at which the index falls to `target`."""
        if self._beta(-_WIDEST_LOG_YEARS) <= target:
            return 0.0
        if self._beta(_WIDEST_LOG_YEARS) >= target:
            return np.inf
        bounds = -_WIDEST_LOG_YEARS, _WIDEST_LOG_YEARS
        return float(10 ** brentq(lambda x: self._beta(x) - target, *bounds, xtol=1e-6))

    def sampling_cov(self, age: float) -> float:
        """Return the coefficient of variation of the estimate of the probability at an age."""
        chances = ndtr(self._scores(np.log10(age)))
        if not chances.any():
            return np.inf
        return float(np.std(chances / chances.mean()) / np.sqrt(len(chances)))

    def life_deviation(self, life: float) -> float:
        """Return the standard deviation of a life between independent samples of this size."""
        if not 0 < life < np.inf:
            return np.nan
        chances = ndtr(-self.beta([life, 1.01 * life]))
        with np.errstate(divide="ignore", invalid="ignore"):
            elasticity = np.log(chances[1] / chances[0]) / np.log(1.01)
            return float(life * self.sampling_cov(life) / elasticity)

    def _scores(self, log_age: float) -> Array:
        return np.asarray((log_age - self.log_years) / np.maximum(self.sigma, 1e-6))

    def _beta(self, log_age: float) -> float:
        log_chance = logsumexp(log_ndtr(self._scores(log_age))) - np.log(len(self.sigma))
        return float(-ndtri_exp(min(float(log_chance), -1e-16)))


def simulate(
    fit: Fit,
    spectrum: Spectrum,
    strength: Array,
    reference: Array,
    generator: np.random.Generator | None,
) -> Lives:
    """Return the lives of concretes of each `strength`, whose stress ratios are to `reference`.

    With a `generator` the model is drawn from its posterior. Without, it is taken as known.
    """
    size = len(strength)
    coefficients, sigma = np.tile(fit.coefficients, (size, 1)), np.full(size, fit.sigma)
    if generator is not None:
        coefficients, sigma = fit.draw(size, generator)
    few, credited = spectrum.condensed(), fit.credited(strength)
    upper, lower = few.ratios(1.0)
    small = upper - lower < fit.least_range * reference.max()
    log_years = np.empty(size)
    for start in range(0, size, _BLOCK):
        block = slice(start, start + _BLOCK)
        model = fit, coefficients[block], credited[block]
        s_max, s_min = upper / reference[block, None], lower / reference[block, None]
        log_cycles = _log_cycles(*model, s_max, s_min)
        peak, gain = fit.widened(s_max[:, small], s_min[:, small])
        at_least = _log_cycles(*model, peak, s_min[:, small]) + gain
        log_cycles[:, small] = np.maximum(log_cycles[:, small], at_least)
        shortest = log_cycles.min(axis=1)
        relative = np.exp(LN10 * (shortest[:, None] - log_cycles)) @ few.per_year
        log_years[block] = shortest - np.log10(relative)
    crushed = spectrum.upper.max() >= reference  # No fitted curve may outlast the first such cycle.
    return Lives(np.where(crushed, -10 * _WIDEST_LOG_YEARS, log_years), sigma)


def _log_cycles(
    fit: Fit, coefficients: Array, strength: Array, s_max: Array, s_min: Array
) -> Array:
    """Return log10 N for each drawn model and concrete (rows), at each of its cycles (columns)."""
    total = fib.log_cycles(s_max, s_min) if fit.on_fib else np.zeros_like(s_max)
    factors: dict[tuple[int, int], Array] = {}
    for (i, j, k), coefficient in zip(fit.terms, coefficients.T, strict=True):
        factors[i, j] = factors.get((i, j), 0.0) + coefficient * strength**k
    for (i, j), factor in factors.items():
        total += math.prod([s_max] * i + [s_min] * j, start=factor[:, None])
    return total


def homogenised(log_cycles: Array, per_year: Array, reference_log_cycles: float) -> Array:
    """Return the cycles at a reference stress that do the same damage as each of `per_year`."""
    return np.asarray(per_year * 10 ** np.minimum(reference_log_cycles - log_cycles, 200))
