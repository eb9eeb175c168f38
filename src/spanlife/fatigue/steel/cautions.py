"""What a reader must know before relying on a steel-fatigue result."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from spanlife.fatigue.steel.assessment import Assessment
from spanlife.fatigue.steel.curves import EN_CATEGORIES, WI_RIVET, en_1993
from spanlife.fatigue.steel.member import LEAST_SECTION
from spanlife.fatigue.steel.study import Study
from spanlife.traffic.vehicles import Vehicle

_LIBRARY = (WI_RIVET, *map(en_1993, EN_CATEGORIES))
_LOW_CYCLE = 0.6
"""The share of the tensile strength, about the yield stress, above which S-N curves are unsafe."""


def cautions(
    study: Study, results: Sequence[Assessment], vehicles: Mapping[str, Vehicle]
) -> list[str]:
    """Return each caution once, with the member sets that it applies to."""
    found: dict[str, list[str]] = {}
    for result in results:
        for text in _of_member(study, result):
            found.setdefault(text, []).append(result.member.name)
    lines = [f"{', '.join(names)}: {text}" for text, names in found.items()]
    if doubtful := [name for name, v in vehicles.items() if v.standing == "unconfirmed"]:
        lines.append(f"These trains have vehicles that are unconfirmed: {', '.join(doubtful)}.")
    if idle := [name for name in study.trains if name not in vehicles]:
        lines.append(f"These trains are in no period of the traffic: {', '.join(idle)}.")
    if study.assumed:
        lines.append(f"Assumed and not known: {'; '.join(study.assumed)}.")
    return lines


def _of_member(study: Study, result: Assessment) -> Iterator[str]:
    member, loading = result.member, result.loading
    curve = study.curve(member)
    if (member.curve_is or study.curve_is) == "mean" and curve in _LIBRARY:
        yield f"{curve.name} is a design curve but is taken as the mean, which shortens the life."
    if not result.damage[-1]:
        yield "it bears no stress cycles at all. Check its place and the traffic."
    peaks = np.array([spectrum.ranges.max(initial=0) for spectrum in loading.spectra])
    high = peaks[loading.periods] * loading.thinning > _LOW_CYCLE * study.ultimate_mpa
    if high.any():
        yield (
            f"from {study.built_year + high.argmax()}, stress ranges pass {_LOW_CYCLE:.0%} of the "
            "tensile strength. S-N curves do not hold there; check the inputs and the strength."
        )
    if (gone := loading.thinning >= 1 / LEAST_SECTION).any():
        yield f"the plate rusts through in {study.built_year + gone.argmax()}."
    if member.corrosion:
        yield "corrosion raises the stresses, but the S-N curve makes no allowance for pitting."
    if not member.records and not member.influence_line and member.stress_factor == 1:
        yield "stresses are on the gross section. At rivet holes, set stress_factor."
    if study.equivalent_stress == "lognormal":
        ratio = result.damage[-1] / (loading.damage(curve)[0, -1] or np.inf)
        if ratio and not 0.9 <= ratio <= 1.5:
            yield f"the lognormal fit gives {ratio:.2g} times the damage of the counted cycles."
    sampled = {life.target_beta for life in result.lives if life.method == "monte_carlo"}
    if max(study.target_betas) not in sampled:
        yield "there are too few realisations for a Monte Carlo life at the highest target."
