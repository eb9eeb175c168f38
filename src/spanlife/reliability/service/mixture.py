"""The heaviest train of a period, where each class of train has its own distribution."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.probability.distributions import Array, Lognormal
from spanlife.reliability.service.extremes import REDUCED, Extremes

PRECISION = 1e-13  # Curvatures come from second differences, so the root must be nearly exact.
MAX_STEPS = 60


@dataclass(frozen=True)
class Mixture:
    """Classes whose rates of exceeding a load add up. Each is `among` all the passages.

    Their fits err together, so that dividing a class in two changes nothing.
    """

    parts: tuple[Extremes, ...]

    @cached_property
    def scale_cov(self) -> float:
        """The statistical uncertainty of the least certain fit, to which `error` refers."""
        return max(part.scale_cov for part in self.parts)

    def maximum(self, passages: float, reduced: Array, error: Array | float = 1.0) -> Array:
        """Return the greatest of `passages` at a reduced variate, and an error of the scale."""
        if len(self.parts) == 1:
            return self.parts[0].maximum(passages, reduced, error)
        return self._greatest(passages, reduced, self._errors(error))

    def median(self, passages: float) -> float:
        """Return the median of the greatest of `passages`."""
        return float(self._greatest(passages, REDUCED.quantile(0.5), [1.0] * len(self.parts)))

    @cached_property
    def _sigmas(self) -> list[float]:
        return [Lognormal(mean=1, cov=part.scale_cov).sigma for part in self.parts]

    def _errors(self, error: Array | float) -> list[Array | float]:
        """Return each fit's error at the probability that `error` has for the least certain."""
        widest = max(self._sigmas)
        if widest == 0:
            return [error] * len(self.parts)
        score = np.log(error) / widest + widest / 2
        return [np.exp(sigma * score - sigma**2 / 2) for sigma in self._sigmas]

    def _greatest(self, passages: float, reduced: Array, errors: list[Array | float]) -> Array:
        """Solve for the load by Newton's method, kept between two loads that bracket it."""
        pairs = list(zip(self.parts, errors, strict=True))
        low, high = (
            np.max([part.maximum(times * passages, reduced, error) for part, error in pairs], 0)
            for times in (1, len(pairs))
        )
        # A class with no scatter only sets a floor, which `low` holds already.
        scattered = [(part, error) for part, error in pairs if part.scale > 0]
        load, variate = low, reduced + math.log(passages)
        with np.errstate(all="ignore"):
            for _ in range(MAX_STEPS if scattered else 0):
                own, slopes = np.swapaxes([p.variate(load, e) for p, e in scattered], 0, 1)
                rates = np.exp(variate - own)
                total = rates.sum(axis=0)
                low, high = np.where(total > 1, load, low), np.where(total > 1, high, load)
                ahead = load + total * np.log(total) / (rates * slopes).sum(axis=0)
                ahead = np.where((low <= ahead) & (ahead <= high), ahead, (low + high) / 2)
                load, step = ahead, abs(ahead - load)
                if not (step > PRECISION * abs(load)).any():
                    break
        return np.asarray(load)
