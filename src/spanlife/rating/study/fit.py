"""The study's `fit:` section: how capacities become ratings."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from spanlife.files.sections import Count, Number, Section

MOST_AGES, OLDEST = 200, 500
"""The most ages that a study solves, and the greatest of them in years."""
Age = Annotated[Number, Field(ge=0, le=OLDEST)]


class Fit(Section):
    """How capacities become fragility curves and ratings. Changing it repeats no solve."""

    estimator: Literal["censored", "stripes"] = "censored"
    """`censored` fits a lognormal to the capacities in BSU. `stripes` is the estimator of Zhang
    et al.: it counts the damaged bridges at RA1 to RA12 and fits a lognormal in the RA number."""
    damage_probability: Annotated[Number, Field(ge=0.001, le=0.5)] = 0.05
    """The chance of damage at the rated load. The paper's "95 % confidence" is 0.05."""
    confidence: Annotated[Number, Field(ge=0.5, le=0.99)] = 0.9
    """How often the interval on a rating should hold the rating of an endless sample."""
    minimum_failures: Annotated[Count, Field(ge=2)] = 3
    """With fewer damaged bridges than this no curve is fitted, and the rating rests on the
    weakest bridge of the sample."""
    assumed_dispersion: Annotated[Number, Field(ge=0.01, le=2)] = 0.3
    """The scatter of ln(capacity) behind the lower limit of an interval where the sample does not
    show it: with no curve, or for a failure mode that no solve has met."""
    weakest_at_speed: bool = True
    """Let a member that is statically a little stronger, but has a larger dynamic increment,
    govern at speed. With `false`, only the member where damage starts counts."""
    on_error: Literal["withhold", "mark"] = "withhold"
    """What becomes of an age with a failed solve: `withhold` gives no rating; `mark` rates it
    from the other solves and says so."""
    resamples: Annotated[Count, Field(ge=200, le=20_000)] = 1000
    """The number of simulated samples behind each interval."""
    line_speed_mph: Annotated[Number, Field(ge=0, le=100)] | None = None
    """The speed at which the report gives its answer. By default, the highest one rated."""
    today: Annotated[Count, Field(ge=1800, le=2500)] | None = None
    """The calendar year that the report calls today. By default, this year. A run solves the bridge
    at its age in that year, whether or not `ages_years` lists it."""

    @property
    def year(self) -> int:
        """The calendar year that counts as today."""
        return self.today or date.today().year

    def age_today(self, built_year: int | None) -> int | None:
        """Return today's age of a bridge, or None if its year of building is unknown."""
        return None if built_year is None else self.year - built_year
