"""One member set's indices and lives, by every method."""

import math
from dataclasses import dataclass

import numpy as np

from spanlife.fatigue.steel.curves import Array
from spanlife.fatigue.steel.curves import Curve as SNCurve
from spanlife.fatigue.steel.index import LEAST_FAILURES, sampled_index
from spanlife.fatigue.steel.loading import Loading
from spanlife.fatigue.steel.member import Member
from spanlife.fatigue.steel.points import girder_point
from spanlife.fatigue.steel.sequence import damage_stress_life
from spanlife.fatigue.steel.study import Study
from spanlife.probability.life import Curve, Life, failure_probability, first_crossing


@dataclass(frozen=True, eq=False)
class Assessment:
    """The results at a member set's critical place."""

    member: Member
    loading: Loading
    damage: Array
    """Miner's sum at ages 0, 1, 2 and on."""
    curves: list[Curve]
    lives: list[Life]
    design_damage: Array | None = None
    """Miner's sum with partial factors at the same ages, wherever in the set it is greatest."""


def age_at(damage: Array, level: float) -> float:
    """Return the age at which a yearly Miner's sum passes `level`, or NaN."""
    return first_crossing(np.arange(len(damage)), -damage, -level)


def _urgency(loading: Loading, curve: SNCurve, level: float) -> tuple[float, ...]:
    """Return what puts places in order. Of those with no damage, the most stressed is first."""
    damage = loading.damage(curve)[0]
    age = age_at(damage, level)
    return math.inf if math.isnan(age) else age, -damage[-1], -loading.peaks.max()


def assess(study: Study, member: Member, candidates: list[Loading]) -> Assessment:
    """Assess the place in a set that first reaches the highest target, or else comes nearest."""
    curve, state = study.curve(member), study.limit_state(member)
    fit_above = study.small_range_mpa if study.equivalent_stress == "lognormal" else None
    strictest = state.damage_at(max(study.target_betas))
    study.check_range(member, max(candidate.peaks.max() for candidate in candidates))
    loading = min(candidates, key=lambda candidate: _urgency(candidate, curve, strictest))
    counted = loading.damage(curve)[0]
    damage = loading.damage(curve, fit_above)[0]
    ages, years = np.unique(study.ages_years), np.arange(len(damage))
    sums = np.interp(ages, years, damage)
    samples = state.sample(study.realisations, (study.seed, *member.name.encode()))

    def scaled(factors: Array, at: Array) -> Array:
        rows = loading.damage(curve, fit_above, factors)
        return np.array([np.interp(at, years, row) for row in rows])

    # Finer in the first years, where the index falls too steeply to be taken as straight.
    fine = np.union1d(np.r_[years, np.geomspace(1e-3, min(years[-1], 10), 50)], ages)
    both = state.both_slopes(lambda factors: scaled(factors, fine))
    indices = {
        "closed_form": state.closed_form(sums),
        "monte_carlo": sampled_index(samples, sums),
        "both_slopes": both[np.searchsorted(fine, ages)],
    }
    ends = []
    for target in dict.fromkeys(study.target_betas):
        ends.append(("closed_form", target, age_at(damage, state.damage_at(target))))
        rank = int(failure_probability(target) * len(samples))
        if LEAST_FAILURES <= rank <= len(samples) - LEAST_FAILURES:
            ends.append(("monte_carlo", target, age_at(damage, samples[rank])))
        ends.append(("both_slopes", target, first_crossing(fine, both, target)))
        if fit_above is not None:  # A fit can miss the few large cycles that do the damage.
            ends.append(("counted_cycles", target, age_at(counted, state.damage_at(target))))
    in_order = damage_stress_life(loading.blocks(study.small_range_mpa), curve, study.ultimate_mpa)
    if (gone := loading.rusted_through & (loading.peaks > 0)).any():
        in_order = min(in_order, float(gone.argmax()))
    ends += [("miner", math.nan, age_at(damage, 1.0)), ("damage_stress", math.nan, in_order)]
    design = None
    if study.partial_factors:
        factored = study.partial_factors.curve(curve)
        design = np.max([candidate.damage(factored)[0] for candidate in candidates], axis=0)
        ends.append(("partial_factors", math.nan, age_at(design, 1.0)))
    return Assessment(
        member,
        loading,
        damage,
        [Curve(member.name, method, ages, beta) for method, beta in indices.items()],
        [Life.at(member.name, *end, float(ages[-1])) for end in ends],
        design,
    )


def over_beam_theory(study: Study, result: Assessment) -> float | None:
    """Return the shell model's greatest stress under one axle, over that of simple beams."""
    member, line = result.member, result.loading.line
    if not (study.rating_study and member.girder_detail and line):
        return None
    beam = girder_point(study.girder_bridge(), member.girder_detail).line
    simple = np.abs(beam.ordinates).max() * member.stress_factor
    return float(np.abs(line.ordinates).max() / simple) if simple else None
