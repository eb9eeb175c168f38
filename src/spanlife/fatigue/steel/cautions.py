"""What a reader must know before relying on a steel-fatigue result."""

import math
from collections.abc import Iterator, Mapping, Sequence

from spanlife.fatigue.steel.assessment import Assessment
from spanlife.fatigue.steel.curves import in_library
from spanlife.fatigue.steel.index import LimitState
from spanlife.fatigue.steel.study import Study
from spanlife.rating.study.cautions import holders
from spanlife.rating.study.plausible import implausible
from spanlife.traffic.vehicles import Vehicle

_NOTABLE_GAIN = 1.025
"""Just over what the paper's own scatter of stress adds to a median life."""


def cautions(
    study: Study, results: Sequence[Assessment], vehicles: Mapping[str, Vehicle]
) -> list[str]:
    """Return each caution once, with the member sets that it applies to."""
    kinds = _of_member, _of_cut_off, _of_scatter
    found = holders((each.member.name, kind(study, each)) for each in results for kind in kinds)
    lines = [f"{', '.join(names)}: {text}" for text, names in found.items()]
    if doubtful := [name for name, v in vehicles.items() if v.standing == "unconfirmed"]:
        lines.append(f"These trains have vehicles that are unconfirmed: {', '.join(doubtful)}.")
    if idle := [name for name in study.trains if name not in vehicles]:
        lines.append(f"These trains are in no period of the traffic: {', '.join(idle)}.")
    if rated := study.rated_bridge():
        lines += [f"In the rating study: {text}" for text in implausible(rated.study)]
    if study.assumed:
        lines.append(f"Assumed and not known: {'; '.join(study.assumed)}.")
    return lines


def _of_member(study: Study, result: Assessment) -> Iterator[str]:
    member, loading = result.member, result.loading
    curve = study.curve(member)
    if (member.curve_is or study.curve_is) == "mean" and in_library(curve):
        yield f"{curve.name} is a design curve but is taken as the mean, which shortens the life."
    if not loading.peaks.any():
        yield "it bears no stress cycles at all. Check its place and the traffic."
    if (high := loading.overstressed & ~loading.rusted_through).any():
        yield (
            f"in {study.built_year + high.argmax()}, corrosion raises a stress range beyond "
            f"{loading.greatest_range_mpa:.0f} MPa, where S-N curves do not hold. It fails then."
        )
    if (gone := loading.rusted_through).any():
        yield f"the plate rusts through in {study.built_year + gone.argmax()}."
    if member.corrosion or loading.thinning.max() > 1.001:
        yield "corrosion raises the stresses, but does not lower the S-N curve."
        if curve.cut_off_mpa:
            yield "pitted steel may have no cut-off limit. Remove cut_off: true."
    elif member.girder_detail and study.bridge_study:
        yield "no section is lost. To take the bridge's corrosion too, name it as rating_study."
    if not member.records and not member.influence_line and member.stress_factor == 1:
        yield "stresses are on the gross section. At rivet holes, set stress_factor."
    if study.equivalent_stress == "lognormal":
        ratio = result.damage[-1] / (loading.damage(curve)[0, -1] or math.inf)
        if ratio and not 0.9 <= ratio <= 1.5:
            yield f"the lognormal fit gives {ratio:.2g} times the damage of the counted cycles."
    sampled = {life.target_beta for life in result.lives if life.method == "monte_carlo"}
    if max(study.target_betas) not in sampled:
        yield "there are too few realisations for a Monte Carlo life at the highest target."


def _of_cut_off(study: Study, result: Assessment) -> Iterator[str]:
    curve, loading = study.curve(result.member), result.loading
    if curve.cut_off_mpa and loading.peaks.any() and not result.damage[-1]:
        yield (
            f"every range is under the cut-off limit of {curve.cut_off_mpa:.1f} MPa, so Miner's "
            "sum is zero. The indices allow for the chance that the true stresses are above it."
        )


def _of_scatter(study: Study, result: Assessment) -> Iterator[str]:
    """Say wherever a life is longer for a scatter than it would be without it."""
    member, scatter = result.member, study.uncertainty
    curve, meaning = study.curve(member), member.curve_is or study.curve_is
    state = study.limit_state(member)
    lifted = meaning == "design" and state.coefficient.mean > 1
    if lifted:
        yield (
            f"a design curve is a low quantile, so its scatter lengthens the life: {curve.name} is "
            f"raised {state.coefficient.mean:.2f} times to its mean, for tests with a CoV of "
            f"{min(scatter.coefficient_cov, curve.test_cov):g}. If they scatter less, lower "
            "coefficient_cov."
        )
    if meaning == "design" and scatter.coefficient_cov > curve.test_cov:
        yield (
            f"coefficient_cov is above the curve's test_cov of {curve.test_cov:g}. The excess "
            "widens the scatter, but does not raise the mean."
        )
    for key, cov in scatter:
        certain = LimitState.of(curve, meaning, scatter.model_copy(update={key: 0}))
        gains = {t: state.damage_at(t) / certain.damage_at(t) for t in study.target_betas}
        target = max(gains, key=gains.__getitem__)
        if gains[target] > _NOTABLE_GAIN and not (lifted and key == "coefficient_cov"):
            yield (
                f"at an index as low as {target:g}, scatter lengthens the life: a {key} of {cov:g} "
                f"allows {gains[target] - 1:.0%} more damage than none. Rely on a higher target."
            )
