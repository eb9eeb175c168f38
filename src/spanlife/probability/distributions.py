"""Random variables as they are written in a study file. The key that holds one gives its unit."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from spanlife.files.sections import NonNegative, Number, Positive, Section

Array = NDArray[np.float64]


def normal_score(p: ArrayLike) -> Array:
    """Return the standard normal value that is not exceeded with probability `p`."""
    from scipy.special import ndtri  # Slow to load, and most jobs only read the study.

    return np.asarray(ndtri(np.asarray(p, dtype=float)))


class _ByMoments(Section):
    mean: Number
    """The mean."""
    cov: NonNegative | None = None
    """The coefficient of variation, as a fraction. Give this or `sd`."""
    sd: NonNegative | None = None
    """The standard deviation, in the unit of the mean. Give this or `cov`."""

    @model_validator(mode="after")
    def _one_measure_of_scatter(self) -> Self:
        if (self.cov is None) == (self.sd is None):
            raise ValueError("give the scatter once, as either cov or sd")
        if self.cov and self.mean == 0:
            raise ValueError("a cov means nothing when the mean is 0; give sd")
        return self

    @property
    def standard_deviation(self) -> float:
        """The standard deviation, however it was given."""
        return (self.cov or 0.0) * abs(self.mean) if self.sd is None else self.sd


class Normal(_ByMoments):
    """A normal variable."""

    distribution: Literal["normal"] = "normal"
    """Selects this distribution."""

    def quantile(self, p: ArrayLike) -> Array:
        """Return the value that is not exceeded with probability `p`."""
        return self.mean + self.standard_deviation * normal_score(p)


class Lognormal(_ByMoments):
    """A lognormal variable, given by the moments of the variable and not of its logarithm."""

    distribution: Literal["lognormal"] = "lognormal"
    """Selects this distribution."""
    mean: Positive
    """The mean."""

    @property
    def sigma(self) -> float:
        """The standard deviation of the logarithm."""
        return math.sqrt(math.log1p((self.standard_deviation / self.mean) ** 2))

    @property
    def median(self) -> float:
        """The median, whose logarithm is the mean of the logarithm."""
        return self.mean * math.exp(-(self.sigma**2) / 2)

    def quantile(self, p: ArrayLike) -> Array:
        """Return the value that is not exceeded with probability `p`."""
        return self.median * np.exp(self.sigma * normal_score(p))


class Gumbel(_ByMoments):
    """A Gumbel variable of largest values."""

    distribution: Literal["gumbel"] = "gumbel"
    """Selects this distribution."""

    @property
    def scale(self) -> float:
        """The scale parameter."""
        return self.standard_deviation * math.sqrt(6) / math.pi

    @property
    def mode(self) -> float:
        """The location parameter."""
        return self.mean - np.euler_gamma * self.scale

    def quantile(self, p: ArrayLike) -> Array:
        """Return the value that is not exceeded with probability `p`."""
        return np.asarray(self.mode - self.scale * np.log(-np.log(np.asarray(p, dtype=float))))


class Uniform(Section):
    """A variable that is equally likely anywhere between two bounds."""

    distribution: Literal["uniform"] = "uniform"
    """Selects this distribution."""
    lower: Number
    """The least value."""
    upper: Number
    """The greatest value."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.lower > self.upper:
            raise ValueError("lower is above upper; swap them")
        return self

    @property
    def mean(self) -> float:
        """The mean."""
        return (self.lower + self.upper) / 2

    @property
    def standard_deviation(self) -> float:
        """The standard deviation."""
        return (self.upper - self.lower) / math.sqrt(12)

    def quantile(self, p: ArrayLike) -> Array:
        """Return the value that is not exceeded with probability `p`."""
        return np.asarray(self.lower + (self.upper - self.lower) * np.asarray(p, dtype=float))


class Fixed(Section):
    """A value that is known exactly."""

    distribution: Literal["fixed"] = "fixed"
    """Selects this distribution."""
    value: Number
    """The value."""

    @property
    def mean(self) -> float:
        """The value."""
        return self.value

    @property
    def standard_deviation(self) -> float:
        """Zero."""
        return 0.0

    def quantile(self, p: ArrayLike) -> Array:
        """Return the value, once for each probability."""
        return np.full(np.shape(p), self.value)


Distribution = Annotated[
    Normal | Lognormal | Uniform | Gumbel | Fixed, Field(discriminator="distribution")
]
