"""Spectra of stress range: rainflow counting, the lognormal fit and equivalent stress.

Above 5000 distinct ranges, they are merged into bins 0.5 % wide. In the tests that changes Miner's
sum by under 0.01 %, or under 1 % with a cut-off.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np
import rainflow
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from spanlife.fatigue.steel.curves import Array, Curve

Residue = Literal["closed", "half"]

_MOST_RANGES = 5000
_STRETCH = 100_000
_ROUNDING_MPA = 1e-6


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Distinct stress ranges in rising order, and the cycles at each."""

    ranges: Array
    cycles: Array

    @classmethod
    def of(cls, ranges: ArrayLike, cycles: ArrayLike) -> "Spectrum":
        """Return the spectrum of ranges in any order. Thousands are merged into narrow bins."""
        stress, count = np.asarray(ranges, dtype=float), np.asarray(cycles, dtype=float)
        real = (stress > _ROUNDING_MPA) & (count > 0)
        distinct, which = np.unique(stress[real], return_inverse=True)
        exact = cls(distinct, np.bincount(which, count[real]).astype(float))
        return exact.binned(0.005) if len(distinct) > _MOST_RANGES else exact

    @classmethod
    def joined(cls, parts: Iterable["Spectrum"]) -> "Spectrum":
        """Return the cycles of all the parts together."""
        both = np.hstack([np.empty((2, 0)), *(np.array([p.ranges, p.cycles]) for p in parts)])
        return cls.of(both[0], both[1])

    @property
    def total(self) -> float:
        """The number of cycles."""
        return float(self.cycles.sum())

    def binned(self, width: float) -> "Spectrum":
        """Merge ranges within a share `width` of each other, keeping their fourth moment."""
        if not len(self.ranges):
            return self
        # The bins are fixed, so that one more cycle does not move the others.
        which = np.floor(np.log(self.ranges) / width).astype(int)
        which -= which.min()
        cycles = np.bincount(which, self.cycles)
        moments = np.bincount(which, self.cycles * self.ranges**4)
        used = cycles > 0
        return Spectrum((moments[used] / cycles[used]) ** 0.25, cycles[used].astype(float))

    def scaled(self, stress: float = 1.0, cycles: float = 1.0) -> "Spectrum":
        """Return the spectrum with its ranges and its cycles multiplied."""
        return Spectrum(self.ranges * stress, self.cycles * cycles)

    def split(self, threshold: float) -> tuple["Spectrum", "Spectrum"]:
        """Return the ranges below a threshold, and the rest."""
        i = np.searchsorted(self.ranges, threshold)
        return Spectrum(self.ranges[:i], self.cycles[:i]), Spectrum(
            self.ranges[i:], self.cycles[i:]
        )

    def damage(self, curve: Curve, factors: ArrayLike = 1.0, errors: ArrayLike = 1.0) -> Array:
        """Return Miner's sum with every range multiplied by each of `factors`.

        A range counts if `errors` times it reaches the cut-off. They change nothing else.
        """
        scale = np.asarray(factors, dtype=float)
        relative = self.ranges / curve.knee_mpa
        below = np.r_[0.0, np.cumsum(self.cycles * relative**curve.m2)]
        above = np.r_[np.cumsum((self.cycles * relative**curve.m1)[::-1])[::-1], 0.0]
        cut = np.searchsorted(self.ranges, curve.cut_off_mpa / (scale * np.asarray(errors)))
        knee = np.maximum(np.searchsorted(relative, 1 / scale), cut)
        both = (below[knee] - below[cut]) * scale**curve.m2 + above[knee] * scale**curve.m1
        return np.asarray(both / curve.endurance(curve.knee_mpa))


@dataclass(frozen=True)
class LognormalSpectrum:
    """A lognormal density of the ranges above a threshold, with the smaller ones as counted."""

    median: float
    sigma: float
    fitted_cycles: float
    small: Spectrum

    @classmethod
    def fit(cls, spectrum: Spectrum, threshold: float = 0.0) -> "LognormalSpectrum":
        """Fit by the mean and deviation of the logarithm, weighted by cycles."""
        small, large = spectrum.split(threshold)
        if not large.total:
            return cls(math.nan, math.nan, 0.0, small)
        logs = np.log(large.ranges)
        mean = np.average(logs, weights=large.cycles)
        variance = np.average((logs - mean) ** 2, weights=large.cycles)
        return cls(math.exp(mean), math.sqrt(variance), large.total, small)

    @property
    def total(self) -> float:
        """The number of cycles."""
        return self.fitted_cycles + self.small.total

    def damage(self, curve: Curve, factors: ArrayLike = 1.0, errors: ArrayLike = 1.0) -> Array:
        """Return Miner's sum by the two integrals of eq. 5, which are partial moments."""
        total = self.small.damage(curve, factors, errors)
        if not self.fitted_cycles:
            return total
        centre = np.log(self.median * np.asarray(factors, dtype=float) / curve.knee_mpa)
        sigma = max(self.sigma, 1e-9)

        def moment(slope: float, side: int, bound: Array) -> Array:
            share = log_ndtr(side * ((centre - bound) / sigma + slope * sigma))
            return np.asarray(np.exp(slope * centre + (slope * sigma) ** 2 / 2 + share))

        with np.errstate(divide="ignore"):
            cut = np.log(curve.cut_off_mpa / curve.knee_mpa / np.asarray(errors))
        knee = np.maximum(cut, 0)
        below = moment(curve.m2, -1, knee) - moment(curve.m2, -1, cut)
        both = moment(curve.m1, 1, knee) + below
        return np.asarray(total + self.fitted_cycles * both / curve.endurance(curve.knee_mpa))


def equivalent_stress(spectrum: Spectrum | LognormalSpectrum, curve: Curve) -> float:
    """Return Sre of eq. 4 or 5: the range at which all the cycles, at slope m1, do equal damage."""
    if not spectrum.total:
        return 0.0
    return float((spectrum.damage(curve) * curve.a1 / spectrum.total) ** (1 / curve.m1))


def count_cycles(history: ArrayLike, residue: Residue = "half") -> Spectrum:
    """Count a stress history by rainflow.

    `half` leaves what does not close as half cycles, as ASTM E1049 does for a single record.
    `closed` is for a history that repeats, where those halves pair up into larger cycles.
    """
    points = _turning_points(np.asarray(history, dtype=float))
    if residue == "closed" and len(points):
        top = int(points.argmax())
        points = np.concatenate([points[top:], points[: top + 1]])
    # Python floats are quickest to count, but all of a long record would not fit in memory.
    stretches = (points[i : i + _STRETCH].tolist() for i in range(0, len(points), _STRETCH))
    # The last point is given twice because rainflow 3.2 finds nothing in only two.
    cycles = rainflow.extract_cycles(chain(chain.from_iterable(stretches), points[-1:].tolist()))
    found = np.fromiter(((cycle[0], cycle[2]) for cycle in cycles), dtype=np.dtype((float, 2)))
    return Spectrum.of(found[:, 0], found[:, 1])


def _turning_points(history: Array) -> Array:
    if len(history) < 2:
        return history
    moved = history[np.r_[True, history[1:] != history[:-1]]]
    rising = moved[1:] > moved[:-1]
    return moved[np.r_[True, rising[1:] != rising[:-1], True]] if len(moved) > 1 else moved
