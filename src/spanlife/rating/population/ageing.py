"""The depth of corrosion at an age, allowing for the work done on the bridge."""

from collections.abc import Iterable, Sequence

from spanlife.corrosion.laws import Law
from spanlife.corrosion.settings import Zone
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import DO_NOTHING, Repaint, Replace, Scenario, Work


def median_depths(
    study: RatingStudy, age_years: float, scenario: Scenario | None = None
) -> dict[str, float]:
    """Return each zone's median depth in metres, which is all that age and scenario change."""
    work = (scenario or DO_NOTHING).interventions
    return {
        zone: depth_after(work, zone, study.corrosion.zone(zone).median, age_years)
        for zone in study.zones
    }


def depth_after(interventions: Iterable[Work], zone: Zone, law: Law, age_years: float) -> float:
    """Return a zone's depth by `law`, allowing for the work done on it before that age."""
    done = [work for work in interventions if zone in work.zones and work.age_years < age_years]
    return _depth(law, age_years, done)


def _depth(law: Law, age: float, done: Sequence[Work]) -> float:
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
