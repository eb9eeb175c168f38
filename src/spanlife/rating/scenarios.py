"""The `scenarios:` of a study: work done on the bridge, and the depths of corrosion it leaves."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.corrosion.laws import Law
from spanlife.corrosion.settings import ZONES, Zone
from spanlife.files.sections import Name, NonNegative, Positive, Section

if TYPE_CHECKING:
    from spanlife.rating.study import RatingStudy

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


def median_depths(
    study: "RatingStudy", age_years: float, scenario: Scenario | None = None
) -> dict[str, float]:
    """Return each zone's median depth in metres, which is all that age and scenario change."""
    work = (scenario or DO_NOTHING).interventions
    return {
        zone: depth_after(work, zone, study.corrosion.zone(zone).median, age_years)
        for zone in ZONES
    }


def depth_after(
    interventions: Iterable[Repaint | Replace], zone: Zone, law: Law, age_years: float
) -> float:
    """Return a zone's depth by `law`, allowing for the work done on it before that age."""
    done = [work for work in interventions if zone in work.zones and work.age_years < age_years]
    return _depth(law, age_years, done)


def _depth(law: Law, age: float, done: Sequence[Repaint | Replace]) -> float:
    new = max((work.age_years for work in done if isinstance(work, Replace)), default=0.0)
    coats = sorted(
        (work.age_years - new, work.coating_life_years)
        for work in done
        if isinstance(work, Repaint) and work.age_years >= new
    )
    # Each coat is a ceiling on later loss, so a repaint never leaves more than there was without.
    painted: list[tuple[float, float, float]] = []

    def depth(at: float) -> float:
        ceilings = (lost + _loss_since(law, when, life, at) for when, life, lost in painted)
        return min([law(at), *ceilings])

    for when, life in coats:
        painted.append((when, life, depth(when)))
    return depth(age - new)


def _loss_since(law: Law, painted: float, life: float, age: float) -> float:
    """Return the loss since a repaint, by the worst of three readings of the law."""
    bare = age - painted - life
    if bare <= 0:
        return 0.0
    where_it_stopped = law(painted + bare) - law(painted)
    at_its_true_age = law(age) - law(painted + life)
    as_fresh_steel = law(bare) - law(0.0)
    return max(where_it_stopped, at_its_true_age, as_fresh_steel)
