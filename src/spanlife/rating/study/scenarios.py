"""The `scenarios:` of a study: work done on the bridge."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.corrosion.settings import ZONES, Zone
from spanlife.files.sections import Name, NonNegative, Positive, Section

Age = Annotated[NonNegative, Field(le=1000)]
Zones = Annotated[tuple[Zone, ...], Field(min_length=1, max_length=len(ZONES))]


class Repaint(Section):
    """A new coating, which stops the loss for its life. Steel already lost stays lost."""

    action: Literal["repaint"] = "repaint"
    """Selects this intervention."""
    age_years: Age
    """The bridge's age when it is painted."""
    coating_life_years: Annotated[Positive, Field(le=200)]
    """Years until the loss resumes."""
    zones: Zones = ZONES
    """The zones painted."""


class Replace(Section):
    """New plates of the original thickness and steel, which corrode by the zone's law from new."""

    action: Literal["replace"] = "replace"
    """Selects this intervention."""
    age_years: Age
    """The bridge's age when the plates are replaced. A rating at this age is of the old plates."""
    zones: Zones
    """The zones replaced."""


Intervention = Annotated[Repaint | Replace, Field(discriminator="action")]


class Scenario(Section):
    """One plan for the bridge's future."""

    name: Name = "do nothing"
    """What the results call this scenario."""
    interventions: Annotated[tuple[Intervention, ...], Field(max_length=100)] = ()
    """The work done, in any order. Without any, the bridge is left alone."""

    @model_validator(mode="after")
    def _named_for_its_work(self) -> Self:
        if self.interventions and self.name.strip().casefold() == "do nothing":
            raise ValueError("a scenario with interventions needs a name that says what is done")
        return self


DO_NOTHING = Scenario()
