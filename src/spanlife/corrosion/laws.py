"""Median depth of corrosion by age, at a zone's deepest point and for both faces together."""

import bisect
import math
from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.files.sections import NonNegative, Positive, Section

MM = 1e-3
MICROMETRE = 1e-6

ISO_EXPONENT = 0.523
ISO_STEADY_AFTER_YEARS = 20.0
ISO_FIRST_YEAR_UM = {"C1": 1.3, "C2": 25.0, "C3": 50.0, "C4": 80.0, "C5": 200.0}

Law = Callable[[float], float]
"""Depth in metres, from age in years."""

DepthMm = Annotated[NonNegative, Field(le=1000)]


class Exponential(Section):
    """Loss in proportion to exp(t / time constant) - 1, through one known point."""

    kind: Literal["exponential"] = "exponential"
    """Selects this law."""
    depth_mm: DepthMm = 3.0
    """Depth at `at_age_years`, both faces together."""
    at_age_years: Annotated[Positive, Field(ge=1, le=1000)] = 120.0
    """The age at which the depth is `depth_mm`."""
    time_constant_years: Annotated[Positive, Field(ge=10)] = 150.0
    """The rate of loss grows by a factor e in this time."""

    def depth(self, age_years: float) -> float:
        """Return the depth in metres."""
        known = math.expm1(self.at_age_years / self.time_constant_years)
        return self.depth_mm * MM * math.expm1(age_years / self.time_constant_years) / known


class Power(Section):
    """Loss of A t^B, from the age at which the first coating fails."""

    kind: Literal["power"] = "power"
    """Selects this law."""
    first_year_mm: DepthMm
    """A, the loss in the first year, both faces together. Double a value published per face."""
    exponent: Annotated[Positive, Field(le=5)]
    """B."""
    coating_life_years: NonNegative = 0.0
    """Years before any loss."""

    def depth(self, age_years: float) -> float:
        """Return the depth in metres."""
        exposed = max(age_years - self.coating_life_years, 0.0)
        return self.first_year_mm * MM * math.pow(exposed, self.exponent)


class SoaresGarbatov(Section):
    """Loss that starts when the coating fails and levels off at a long-term depth."""

    kind: Literal["soares-garbatov"] = "soares-garbatov"
    """Selects this law."""
    long_term_depth_mm: DepthMm
    """The depth that is approached, both faces together."""
    coating_life_years: NonNegative = 0.0
    """Years before any loss."""
    transition_years: Positive
    """Years from the coating's failure to 63 % of the long-term depth."""

    def depth(self, age_years: float) -> float:
        """Return the depth in metres."""
        exposed = max(age_years - self.coating_life_years, 0.0)
        return self.long_term_depth_mm * MM * (1 - math.exp(-exposed / self.transition_years))


class Iso9224(Section):
    """Carbon steel by ISO 9224: r t^0.523 on each face, along its tangent after 20 years."""

    kind: Literal["iso-9224"] = "iso-9224"
    """Selects this law."""
    category: Literal["C1", "C2", "C3", "C4", "C5"] | None = None
    """The corrosivity category, whose highest rate is used. Give this or `first_year_um`."""
    first_year_um: Annotated[NonNegative, Field(le=10_000)] | None = None
    """r, the loss of one face in the first year. Give this or `category`."""
    coating_life_years: NonNegative = 0.0
    """Years before any loss."""

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if (self.category is None) == (self.first_year_um is None):
            raise ValueError("give the rate once, as either category or first_year_um")
        return self

    def depth(self, age_years: float) -> float:
        """Return the depth in metres."""
        rate = ISO_FIRST_YEAR_UM[self.category] if self.category else self.first_year_um or 0.0
        exposed = max(age_years - self.coating_life_years, 0.0)
        early = min(exposed, ISO_STEADY_AFTER_YEARS)
        tangent = 1 + ISO_EXPONENT * (exposed - early) / ISO_STEADY_AFTER_YEARS
        return 2 * rate * MICROMETRE * math.pow(early, ISO_EXPONENT) * tangent


class Tabulated(Section):
    """Straight lines from no loss at age 0 through the points given. The last line continues."""

    kind: Literal["table"] = "table"
    """Selects this law."""
    ages_years: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=10_000)]
    """Ages, in rising order."""
    depths_mm: Annotated[tuple[DepthMm, ...], Field(min_length=1, max_length=10_000)]
    """The depth at each age, both faces together."""

    @model_validator(mode="after")
    def _steel_never_returns(self) -> Self:
        if len(self.ages_years) != len(self.depths_mm):
            raise ValueError("give one of depths_mm for each of ages_years")
        if any(later <= earlier for earlier, later in pairwise(self.ages_years)):
            raise ValueError("give ages_years in rising order, each once")
        if any(later < earlier for earlier, later in pairwise(self.depths_mm)):
            raise ValueError("depths_mm must not fall with age; give the loss, not the thickness")
        if self.ages_years[-1] == 0:
            raise ValueError("give at least one age above 0")
        return self

    def depth(self, age_years: float) -> float:
        """Return the depth in metres."""
        ages, depths = self.ages_years, self.depths_mm
        if ages[0] > 0:
            ages, depths = (0.0, *ages), (0.0, *depths)
        end = min(bisect.bisect_right(ages, age_years), len(ages) - 1)
        slope = (depths[end] - depths[end - 1]) / (ages[end] - ages[end - 1])
        return (depths[end - 1] + slope * (age_years - ages[end - 1])) * MM


DepthLaw = Annotated[
    Exponential | Power | SoaresGarbatov | Iso9224 | Tabulated, Field(discriminator="kind")
]
