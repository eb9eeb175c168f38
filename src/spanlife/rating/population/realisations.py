"""Sampled bridges. One design serves every age and scenario, so each is one bridge growing old.

The hypercube comes from `lhs` of pydoe, the maintained successor of pyDOE2, which fails to import
from Python 3.12. Correlation is imposed by Iman-Conover reordering, with ten further passes. This
changes only how values are paired, whereas pydoe 1.8's own correlated mode fills only about 20 of
30 strata. Chance correlation among the other variables is removed only from 40 realisations up, and
batches of 2 or 3 reach only 0.55 or 0.69 for a pair.
"""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spanlife.corrosion.fields import BetaField
from spanlife.files.units import GPA, MPA
from spanlife.probability.distributions import Array
from spanlife.rating.population.ageing import median_depths
from spanlife.rating.population.patches import measurements, patches
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.sampling import CENTRE_VARIABLES, VARIABLES, Sampling
from spanlife.rating.study.scenarios import Scenario
from spanlife.structure.patches import Patch

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Realisation:
    """One bridge at one age, in SI units. `depths` holds each zone's deepest loss."""

    yield_stress: float
    modulus: float
    bearing_factor: float
    depths: Mapping[str, float]
    fields: Mapping[str, BetaField]
    patches: tuple[Patch, ...] = ()
    """What has been measured or repaired, which lies over the sampled loss."""

    def loss(
        self, zone: str, along: ArrayLike, across: ArrayLike, size: tuple[float, float]
    ) -> Array:
        """Return metres of thickness lost at points in 0..1 of a zone of (length, breadth) m."""
        return self.depths[zone] * self.fields[zone].fraction(along, across, size)


def realisation(
    study: RatingStudy, index: int, age_years: float, scenario: Scenario | None = None
) -> Realisation:
    """Return the study's bridge number `index`, counted from 1.

    The sampler is slow to load, so a solve is handed its bridge, stored as JSON.
    """
    if not 1 <= index <= study.realisations:
        raise IndexError(f"realisation {index} is not one of 1 to {study.realisations}")
    row = _design_of(study)[index - 1]
    return _aged(study, row, age_years, scenario)


def typical(study: RatingStudy, age_years: float, scenario: Scenario | None = None) -> Realisation:
    """Return the bridge that has the median of every variable."""
    return _aged(study, np.full(len(_variables(study)), 0.5), age_years, scenario)


def characteristic(
    study: RatingStudy, age_years: float, scenario: Scenario | None = None
) -> Realisation:
    """Return one bridge that is no stronger than the sample's `fit.damage_probability` point.

    Its yield stress, its modulus and every zone's depth are at that fractile all together, and each
    zone has its deepest loss all over, which bounds every pattern.
    """
    low = study.fit.damage_probability
    fractiles = {"yield": low, "modulus": low} | {f"{zone}_depth": 1 - low for zone in study.zones}
    row = np.array([fractiles.get(name, 0.5) for name in _variables(study)])
    even: dict[str, BetaField] = dict.fromkeys(study.zones, BetaField(uniform_share=1.0))
    return replace(_aged(study, row, age_years, scenario), fields=even)


def as_built(study: RatingStudy) -> Realisation:
    """Return the bridge of the drawings: nominal values and no loss."""
    return Realisation(
        yield_stress=study.bridge.steel.yield_mpa * MPA,
        modulus=study.bridge.steel.modulus_gpa * GPA,
        bearing_factor=1.0,
        depths=dict.fromkeys(study.zones, 0.0),
        fields=dict.fromkeys(study.zones, BetaField()),
    )


def as_measured(study: RatingStudy) -> Realisation:
    """Return the bridge of the drawings, with each measurement as it was at its own date."""
    return replace(as_built(study), patches=measurements(study.bridge))


def sample_table(study: RatingStudy) -> "pd.DataFrame":
    """Return one column for each variable, indexed by realisation.

    A zone's `depth_score` is its standard normal score, which holds at every age.
    """
    import pandas as pd

    design = _design_of(study)
    index = pd.RangeIndex(1, study.realisations + 1, name="realisation")
    table = pd.DataFrame(_values(study, design), index=index)
    return (
        table.assign(model_factor=model_factors(study))
        if "collapse" in study.limit_states
        else table
    )


def model_factors(study: RatingStudy) -> Array:
    """Return each bridge's true strength at collapse over the computed one.

    They have a hypercube of their own, so that asking for collapse changes no other variable.
    """
    from spanlife.probability.distributions import normal_score
    from spanlife.probability.sampling import batched_hypercube

    sizes, collapse = study.sampling.batch_sizes(study.realisations), study.collapse
    scores = normal_score(batched_hypercube(sizes, 1, study.seed + 2**63)[: study.realisations, 0])
    sigma = math.sqrt(math.log1p(collapse.model_factor_cov**2))
    return np.asarray(collapse.model_factor_mean * np.exp(sigma * scores - sigma**2 / 2))


def _variables(study: RatingStudy) -> tuple[str, ...]:
    return VARIABLES + CENTRE_VARIABLES * bool(study.bridge.centre_girder)


def _design_of(study: RatingStudy) -> Array:
    return _design(study.sampling, study.seed, study.realisations, len(_variables(study)))


@functools.lru_cache(maxsize=8)
def _design(sampling: Sampling, seed: int, realisations: int, count: int) -> Array:
    from spanlife.probability.sampling import batched_hypercube  # Slow to load.

    # The last zones' variables are correlated as any others are.
    sizes = sampling.batch_sizes(realisations)
    correlation = np.eye(count)
    more = count - len(VARIABLES)
    correlation[: len(VARIABLES), : len(VARIABLES)] = sampling.correlation()
    correlation[len(VARIABLES) :, len(VARIABLES) :] = sampling.correlation()[
        3 : 3 + more, 3 : 3 + more
    ]
    return batched_hypercube(sizes, count, seed, correlation)[:realisations]


def _values(study: RatingStudy, design: Array) -> dict[str, Array]:
    """Turn a row of probabilities, or many rows, into the values of the variables."""
    steel, sampling = study.bridge.steel, study.sampling
    p = dict(zip(_variables(study), design.T, strict=True))
    score = np.vectorize(NormalDist().inv_cdf)
    mean_modulus = steel.modulus_gpa * sampling.modulus_bias
    values = {
        "yield_mpa": steel.yield_mpa * np.exp(sampling.yield_sigma * score(p["yield"])),
        "modulus_gpa": mean_modulus * (1 + sampling.modulus_cov * score(p["modulus"])),
        "bearing_factor": 1 + sampling.bearing_cov * score(p["bearing"]),
    }
    for zone in study.zones:
        values[f"{zone}_depth_score"] = score(p[f"{zone}_depth"])
        for axis, shape in (("along", sampling.shape_along), ("across", sampling.shape_across)):
            for name in (f"{zone}_alpha_{axis}", f"{zone}_beta_{axis}"):
                values[name] = shape.quantile(p[name])
    return values


def _aged(
    study: RatingStudy, row: Array, age_years: float, scenario: Scenario | None
) -> Realisation:
    values = {name: float(value) for name, value in _values(study, row).items()}
    medians = median_depths(study, age_years, scenario)
    depths: dict[str, float] = {}
    fields: dict[str, BetaField] = {}
    for zone in study.zones:
        model = study.corrosion.zone(zone)
        depths[zone] = model.depth(medians[zone], values[f"{zone}_depth_score"])
        fields[zone] = BetaField(
            along=(values[f"{zone}_alpha_along"], values[f"{zone}_beta_along"]),
            across=(values[f"{zone}_alpha_across"], values[f"{zone}_beta_across"]),
            pattern=study.corrosion.pattern,
            uniform_share=model.uniform_share,
        )
    return Realisation(
        yield_stress=values["yield_mpa"] * MPA,
        modulus=values["modulus_gpa"] * GPA,
        bearing_factor=values["bearing_factor"],
        depths=depths,
        fields=fields,
        patches=patches(study, age_years, scenario),
    )
