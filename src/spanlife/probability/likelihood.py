"""Maximum likelihood for censored normal samples, many samples at a time.

A value x has the score z = slope * x - shift. The log-likelihood is concave in the slope and the
shift, so Newton's method finds the one maximum. Each row of an array is one sample.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

Array = NDArray[np.float64]

AT_LEAST, EXACT, AT_MOST = -1.0, 0.0, 1.0
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Observations:
    """Values, whether each is `EXACT`, `AT_LEAST` or `AT_MOST` that, and how often it counts."""

    values: Array
    sides: Array
    weights: Array | float = 1.0


@dataclass(frozen=True)
class Maximum:
    """The most likely normal distribution of each sample."""

    mean: Array
    deviation: Array
    log_likelihood: Array


def maximise(seen: Observations) -> Maximum:
    """Fit the mean and the standard deviation. The caller makes sure that a maximum exists."""
    centre, spread = seen.values.mean(axis=1), seen.values.std(axis=1)
    return _climb(seen, centre, 1 / spread, 0.0, free_shift=True)


def maximise_through(seen: Observations, quantile: Array, score: float) -> Maximum:
    """Fit the distribution that has the normal `score` at the value `quantile`."""
    spread = np.sqrt(((seen.values - quantile[:, None]) ** 2).mean(axis=1))
    return _climb(seen, quantile, math.hypot(1, score) / spread, -score, free_shift=False)


def _climb(
    seen: Observations, origin: Array, slope: Array, start: float, *, free_shift: bool
) -> Maximum:
    x = seen.values - origin[:, None]
    sides = np.broadcast_to(seen.sides, x.shape)
    weights = np.broadcast_to(seen.weights, x.shape)
    point = np.column_stack([slope, np.full(len(x), start)])
    height, step, gain = _newton(x, sides, weights, point, free_shift)
    for _ in range(200):
        rows = np.flatnonzero(gain > 1e-13 * (1 + np.abs(height)))
        if not rows.size:
            break
        trial = point[rows] + step[rows]
        trial[:, 0] = np.maximum(trial[:, 0], point[rows, 0] / 10)
        there = _newton(x[rows], sides[rows], weights[rows], trial, free_shift)
        better = there[0] >= height[rows]
        moved, overshot = rows[better], rows[~better]
        point[moved] = trial[better]
        height[moved], step[moved], gain[moved] = (each[better] for each in there)
        step[overshot] /= 2
        gain[overshot] /= 2
    return Maximum(origin + point[:, 1] / point[:, 0], 1 / point[:, 0], height)


def _newton(
    x: Array, sides: Array, weights: Array, point: Array, free_shift: bool
) -> tuple[Array, Array, Array]:
    """Return the log-likelihood at (slope, shift), Newton's step, and twice its likely gain."""
    slope = point[:, 0]
    terms, first, second = _terms(slope[:, None] * x - point[:, 1:], sides)
    first, second = first * weights, second * weights
    exact = (weights * (sides == EXACT)).sum(axis=1)
    height = (terms * weights).sum(axis=1) + exact * np.log(slope)
    by_slope, by_shift = (first * x).sum(axis=1) + exact / slope, -first.sum(axis=1)
    a = (second * x * x).sum(axis=1) + exact / slope**2
    if free_shift:
        b, c = -(second * x).sum(axis=1), second.sum(axis=1)
        step = np.column_stack([c * by_slope - b * by_shift, a * by_shift - b * by_slope])
        step /= (a * c - b * b)[:, None]
    else:
        step = np.column_stack([by_slope / a, np.zeros(len(x))])
    return height, step, step[:, 0] * by_slope + step[:, 1] * by_shift


def _terms(z: Array, sides: Array) -> tuple[Array, Array, Array]:
    """Return each value's log-likelihood, its derivative in z, and minus its second derivative."""
    terms, first, second = -z * z / 2 - _LOG_ROOT_TWO_PI, -z, np.ones_like(z)
    censored = sides != EXACT
    side = sides[censored]
    inward = side * z[censored]
    chance = log_ndtr(inward)
    hazard = np.exp(terms[censored] - chance)
    terms[censored] = chance
    first[censored] = side * hazard
    second[censored] = np.clip(hazard * (hazard + inward), 1e-300, 1)
    return terms, first, second
