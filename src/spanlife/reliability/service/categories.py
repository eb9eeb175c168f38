"""The highest EN 15528 line category that a span carries at the target index."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from spanlife.reliability import index
from spanlife.reliability.form import search
from spanlife.reliability.service.fits import TrainClass, checked_tail, combined
from spanlife.reliability.service.inputs import Inputs, LineCategories, Span
from spanlife.reliability.service.margin import LiveLoad, limit_state, live_load
from spanlife.reliability.service.models import EFFECTS
from spanlife.reliability.service.passages import Trains, simulated
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.scales import CATEGORIES
from spanlife.traffic.vehicles import couple

SAMPLED_WITHIN = 0.5
"""A FORM index this little above the target is checked by sampling."""


def category_rows(
    study: Inputs, settings: LineCategories, span: Span
) -> Iterator[dict[str, object]]:
    """Yield each category's index at each age, in bending or shear, whichever is lower."""
    loads = {name: _live_loads(study, settings, span, name) for name in CATEGORIES}
    for age in study.ages_years:
        found = {
            name: [_index(study, span, live, age) for live in both] for name, both in loads.items()
        }
        # A missing index counts as the lowest, so its category is never said to be carried.
        lowest = {name: int(np.argmin([i.rank for i in both])) for name, both in found.items()}
        carried = {name: found[name][k].rank >= study.target_beta for name, k in lowest.items()}
        best = highest(carried)
        for name, k in lowest.items():
            yield {
                "span": span.label,
                "age_years": age,
                "category": name,
                "beta": found[name][k].beta,
                "effect": EFFECTS[k],
                "status": found[name][k].status,
                "carried": carried[name],
                "highest": name == best,
            }


def highest(carried: Mapping[str, bool]) -> str | None:
    """Return the last category that is carried along with every category that it admits.

    The order is by axle load, then by load per metre. D2 does not admit C4, which is denser.
    """
    whole = (
        name
        for name in reversed(CATEGORIES)
        if all(carried[other] for other in CATEGORIES if _admits(name, other))
    )
    return next(whole, None)


def _admits(name: str, other: str) -> bool:
    """The letter ranks the axle load, and the digit the load per metre."""
    return other[0] <= name[0] and other[1:] <= name[1:]


def _live_loads(study: Inputs, settings: LineCategories, span: Span, name: str) -> list[LiveLoad]:
    vehicle = load_vehicle(name)
    wagon = (vehicle.unit or vehicle).scaled(settings.axle_bias)
    wagons = max(settings.wagons, math.ceil(span.length_m / (wagon.length or math.inf)) + 1)
    train = couple(name, [wagon] * wagons)
    # One seed for all, so that chance does not reorder the categories.
    group = simulated(train, settings.realisations, settings, (study.seed, 1000))
    passages = study.passages(settings.trains_per_day or study.traffic.trains_per_day)
    speed = study.traffic.speed_kmh if settings.speed_kmh is None else settings.speed_kmh
    samples = np.sort(Trains([group]).effects(span.length_m).T)
    tails = [combined([checked_tail(TrainClass(name, 1, own), passages)]) for own in samples]
    return [
        live_load(study, span, effect, tail, passages, speed)
        for effect, tail in zip(EFFECTS, tails, strict=True)
    ]


def _index(study: Inputs, span: Span, live: LiveLoad, age_years: float) -> index.Index:
    if live.status != index.OK:
        return index.Index(status=live.status)
    state = limit_state(study, span, live, age_years)
    found = search(state)
    form = index.first_order(found)
    if not study.target_beta <= form.beta < study.target_beta + SAMPLED_WITHIN:
        return form
    sampled = index.importance_sampling(state, found, study.importance_samples, study.seed)
    return form if sampled.rank >= form.beta else sampled
