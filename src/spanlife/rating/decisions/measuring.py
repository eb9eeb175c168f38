"""What is worth measuring next: the readings that would narrow the answer most."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from spanlife.corrosion.settings import ALL_ZONES
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.sampling import Sampling

METAL = "metal"
"""Stands, beside the zones, for tests of the metal itself."""
BINS, TAIL, ALIKE, WORTH_A_VISIT = 10, 0.1, 0.7, 0.15
FEWEST = 200
"""A smaller sample cannot tell one variable's effect from chance."""


def worth_measuring(bridges: pd.DataFrame, samples: pd.DataFrame, age: float) -> dict[str, float]:
    """Return each zone's share in deciding which bridges are the weakest, the largest first.

    `bridges` is one scenario's population or solves. The age taken is the nearest to `age` at
    which some are damaged.
    """
    damaged = bridges[
        bridges["outcome"].isin(("damage", "lower_bound")) & (bridges["capacity_bsu"] > 0)
    ]
    counts = damaged.groupby("age_years").size()
    if not len(enough := counts[counts > 0.02 * bridges.groupby("age_years").size().max()]):
        return {}
    nearest = enough.index[np.abs(enough.index - age).argmin()]
    own = bridges[(bridges["age_years"] == nearest) & (bridges["outcome"] != "error")]
    least = own.groupby(own["realisation"].astype(int))["capacity_bsu"].min()
    if len(least) >= FEWEST:
        shares = _by_variance(least, samples.loc[least.index])
    else:
        shares = _by_place(damaged[damaged["age_years"] == nearest])
    total = sum(shares.values())
    ranked = sorted(shares.items(), key=lambda each: -each[1])
    return {zone: round(share / total, 2) for zone, share in ranked if share > 0.05 * total}


def _by_variance(least: "pd.Series[float]", samples: pd.DataFrame) -> dict[str, float]:
    """Return first-order Sobol indices of being among the weakest, summed over a zone's inputs."""
    weak = least < min(float(least.quantile(TAIL)), 0.999 * float(least.max())) + 1e-9
    found: dict[str, float] = {}
    for name, values in samples.loc[:, samples.nunique() > 1].items():
        zone = next(
            (z for z in ALL_ZONES if str(name).startswith(z)), METAL * (name == "yield_mpa")
        )
        means = weak.groupby(pd.qcut(values.rank(method="first"), BINS, labels=False)).mean()
        chance = 2 * weak.var() * BINS / len(weak)
        if zone:
            found[zone] = found.get(zone, 0.0) + max(float(np.var(means) - chance), 0.0)
    return found


def _by_place(damaged: pd.DataFrame) -> dict[str, float]:
    """Count the zones in which the weaker half of the solves failed."""
    weaker = damaged.nsmallest(len(damaged) // 2 + 1, "capacity_bsu")
    zones = pd.Series([_zone(place) for place in weaker["location"].fillna("") if place], dtype=str)
    return {str(zone): float(count) for zone, count in zones.value_counts().items()}


def _zone(location: str) -> str:
    girder = re.match(r"(left|right|centre) girder", location)
    flange = re.search("top|bottom", location)
    return f"{girder[1]}_{f'{flange[0]}_flange' if flange else 'web'}" if girder else "deck"


def measured(study: RatingStudy) -> tuple[str, ...]:
    """Return the zones that have thickness readings, and `METAL` if its scatter has been cut."""
    readings = study.bridge.survey.readings if study.bridge.survey else ()
    surveyed = (zone for zone, *_ in readings)
    tested = [METAL] * (study.sampling.yield_sigma < Sampling().yield_sigma)
    return tuple(dict.fromkeys((*study.corrosion.calibrations, *surveyed, *tested)))


def to_measure(shares: Mapping[str, float], done: Collection[str]) -> str:
    """Return, as a clause, what to measure in the zones that matter most and are not yet `done`.

    It is empty if no such zone matters.
    """
    left = {zone: x for zone, x in shares.items() if zone not in done and x >= WORTH_A_VISIT}
    if not left:
        return ""
    first, most = next(iter(left.items()))
    if first == METAL:
        return "test samples of the metal, and enter its yield stress"
    zones = (zone for zone, share in left.items() if share >= ALIKE * most and zone != METAL)
    where = " and ".join(
        "the deck's beams" if zone == "deck" else f"the {zone.replace('_', ' ')}" for zone in zones
    )
    return f"take thickness readings on {where}, and give them to `spanlife calibrate`"
