"""From the maxima of single passages to the maximum of a reference period.

The exponential tail is made long enough to reach the heaviest passage, and the error of its scale
is a random variable. The GEV is fitted by maximum likelihood and taken as exact.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import exprel

from spanlife.probability.distributions import Array, Gumbel

REDUCED = Gumbel(mean=np.euler_gamma, sd=math.pi / math.sqrt(6))
"""The Gumbel reduced variate, -ln(-ln p)."""


@dataclass(frozen=True)
class Extremes:
    """A generalised extreme value distribution of one passage's maximum. Shape 0 is Gumbel's."""

    location: float
    scale: float
    shape: float = 0.0
    """Negative where there is an upper bound."""
    scale_cov: float = 0.0
    """The statistical uncertainty of the height above `anchor`."""
    anchor: float = 0.0

    def maximum(self, passages: float, reduced: Array, error: Array | float = 1.0) -> Array:
        """Return the greatest of `passages` at a reduced variate, and an error of the scale."""
        variate = reduced + math.log(passages)
        fitted = self.location + self.scale * variate * exprel(self.shape * variate)
        return np.asarray(self.anchor + error * (fitted - self.anchor))

    def median(self, passages: float) -> float:
        """Return the median of the greatest of `passages`."""
        return float(self.maximum(passages, REDUCED.quantile(0.5)))

    def variate(self, load: Array, error: Array | float = 1.0) -> tuple[Array, Array]:
        """Return one passage's reduced variate at a load, and its slope with the load."""
        height = ((load - self.anchor) / error + self.anchor - self.location) / self.scale
        stretch = np.maximum(1 + self.shape * height, 1e-300)
        variate = np.log(stretch) / self.shape if self.shape else height
        return variate, np.where(stretch > 1e-300, 1 / (error * self.scale * stretch), 0.0)

    def scaled(self, factor: float) -> "Extremes":
        """Return the distribution with every load multiplied."""
        location, scale, anchor = (factor * x for x in (self.location, self.scale, self.anchor))
        return replace(self, location=location, scale=scale, anchor=anchor)

    def among(self, share: float) -> "Extremes":
        """Return this class's part in one passage of a traffic, of which it is `share`."""
        location = float(self.maximum(share, np.zeros(())))
        return replace(self, location=location, scale=self.scale * share**self.shape)


def fit_gev(sample: Array) -> Extremes | None:
    """Fit all passages by maximum likelihood, or return None if they cannot be fitted."""
    from scipy.stats import genextreme

    mean, deviation = float(sample.mean()), float(sample.std())
    if deviation <= 1e-9 * mean:
        return None
    scores = (sample - mean) / deviation
    with np.errstate(all="ignore"):
        shape, location, scale = genextreme.fit(scores, 0.0, loc=-0.45, scale=0.78)
        likelihood = genextreme.logpdf(scores, shape, location, scale).sum()
    # Beyond these shapes the likelihood is irregular, or the variance infinite.
    if not (np.isfinite(likelihood) and -0.5 < shape < 1):
        return None
    return Extremes(float(mean + deviation * location), float(deviation * scale), float(-shape))


def tail_count(size: int, passages: float) -> int:
    """Return how many of `size` passages make its tail: 2 sqrt(n), or more for a short period."""
    return min(math.ceil(max(2 * math.sqrt(size), 5 * size / passages)), size // 2)


def fit_tail(sample: Array, passages: float, count: int | None = None) -> Extremes:
    """Fit an exponential tail to the heaviest `count` passages of one class of train.

    A GEV fit to normal axle loads has an upper bound that the loads do not have. This has none.
    """
    size = len(sample)
    count = count or tail_count(size, passages)
    ordered = np.sort(sample)
    threshold, excesses = float(ordered[-count - 1]), ordered[-count:] - ordered[-count - 1]
    # A few trains far above the rest hardly move the mean excess, so the tail is also made to
    # reach the heaviest of them, whose expected excess is the scale times this sum.
    harmonic = (1 / np.arange(1, count + 1)).sum()
    scale = float(max(excesses.mean(), excesses[-1] / harmonic))
    location = threshold + scale * math.log(count / size)
    return Extremes(location, scale, scale_cov=1 / math.sqrt(count), anchor=threshold)
