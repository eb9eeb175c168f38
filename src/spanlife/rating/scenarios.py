"""The `scenarios:` of a study: work done on the bridge, and the depths of corrosion it leaves."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field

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


def _named_apart(scenarios: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
    names = [scenario.name.strip().casefold() for scenario in scenarios]
    for scenario, name in zip(scenarios, names, strict=True):
        if scenario.interventions and name == DO_NOTHING.name:
            raise ValueError("a scenario with interventions needs a name that says what is done")
        if names.count(name) > 1:
            raise ValueError(f"two scenarios are named {scenario.name!r}; rename one")
    return scenarios


DO_NOTHING = Scenario()
Scenarios = Annotated[
    tuple[Scenario, ...], Field(min_length=1, max_length=100), AfterValidator(_named_apart)
]


def median_depths(
    study: "RatingStudy", age_years: float, scenario: Scenario | None = None
) -> dict[str, float]:
    """Return each zone's median depth in metres, which is all that age and scenario change."""
    done = [work for work in (scenario or DO_NOTHING).interventions if work.age_years < age_years]
    return {
        zone: _depth(study.corrosion.zone(zone).median, age_years, _work_on(zone, done))
        for zone in ZONES
    }


def _work_on(zone: Zone, done: Sequence[Repaint | Replace]) -> list[Repaint | Replace]:
    return [work for work in done if zone in work.zones]


def _depth(law: Callable[[float], float], age: float, done: Sequence[Repaint | Replace]) -> float:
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


def _loss_since(law: Callable[[float], float], painted: float, life: float, age: float) -> float:
    """Return the loss since a repaint, by the worst of three readings of the law."""
    bare = age - painted - life
    if bare <= 0:
        return 0.0
    where_it_stopped = law(painted + bare) - law(painted)
    at_its_true_age = law(age) - law(painted + life)
    as_fresh_steel = law(bare) - law(0.0)
    return max(where_it_stopped, at_its_true_age, as_fresh_steel)
