"""The keys that say how a portal corrodes."""

from typing import Annotated

from pydantic import Field

from spanlife.corrosion.laws import Power
from spanlife.files.sections import NonNegative, Number, Section
from spanlife.probability.distributions import Normal
from spanlife.reliability.settings import Quantity, between

Factor = Annotated[NonNegative, Field(le=20)]


class Decay(Section):
    """The modified decay model: loss on each plate of the beam, as multiples of A t^B."""

    flange_acceleration: Factor = 2.54
    """Alpha, which multiplies the loss of both flanges."""
    web_acceleration: Factor = 1.31
    """Gamma, which multiplies the loss of the web."""
    top_flange: Factor = 1.0
    """Loss of the top flange, over alpha A t^B."""
    bottom_flange: Factor = 1.61
    """Loss of the bottom flange, over alpha A t^B."""
    upper_web: Factor = 0.17
    """Loss of the upper web, over gamma A t^B."""
    lower_web: Factor = 0.86
    """Loss of the lower web, over gamma A t^B."""
    lower_web_share: Annotated[Number, Field(gt=0, lt=1)] = 0.25
    """The share of the web's height that counts as lower."""


class Corrosion(Section):
    """Loss of thickness A t^B, both faces together. The defaults are for rural air."""

    first_year_mm: Annotated[Quantity, between(0, 2)] = Normal(mean=0.034, cov=0.09)
    """A, the loss in the first year."""
    exponent: Annotated[Quantity, between(0.05, 2)] = Normal(mean=0.65, cov=0.10)
    """B."""
    coating_life_years: NonNegative = 0.0
    """Years before any loss."""
    beam: Decay = Decay()
    """How the loss varies over the beam. Masts and plates lose A t^B everywhere."""

    @property
    def typical(self) -> Power:
        """The law with A and B at their means."""
        return Power(
            first_year_mm=self.first_year_mm.mean,
            exponent=self.exponent.mean,
            coating_life_years=self.coating_life_years,
        )
