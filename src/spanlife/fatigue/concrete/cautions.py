"""What a reader must be told before relying on a concrete fatigue life."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from spanlife.fatigue.concrete.fragility import Lives
from spanlife.fatigue.concrete.models import CURVED, Candidate, choose
from spanlife.fatigue.concrete.specimens import Specimens
from spanlife.fatigue.concrete.study import Study

ROUGHEST_SAMPLING = 0.1


def about_extrapolation(cycles: pd.DataFrame, tests: Specimens) -> Iterator[str]:
    """Yield a warning if any cycle lies outside the tested range."""
    outside = cycles[~cycles["tested"]]
    if outside.empty:
        return
    ranges = tests.s_max - tests.s_min
    yield (
        f"EXTRAPOLATED: {outside['cycles_per_year'].sum() / cycles['cycles_per_year'].sum():.0%} "
        f"of the cycles, doing {outside['damage_share'].sum():.0%} of the damage, lie outside the "
        f"tested range. They have Smax {_span(outside['s_max'])} and Smax - Smin "
        f"{_span(outside['s_max'] - outside['s_min'])}; the tests have {_span(tests.s_max)} and "
        f"{_span(ranges)}. No test supports the lives of those cycles."
    )


def about_stress(study: Study, cycles: pd.DataFrame, tests: Specimens) -> Iterator[str]:
    """Yield warnings about the concrete and its stresses."""
    mean = study.concrete.strength_mpa.mean
    if not tests.strength_mpa.min() <= mean <= tests.strength_mpa.max():
        yield f"The mean strength, {mean:g} MPa, is outside the tested {_span(tests.strength_mpa)}."
    if cycles["s_max"].max() >= 1:
        yield "The peak stress would crush concrete of mean strength. Check the inputs' units."
    if cycles["stress_min_mpa"].min() < 0:
        yield (
            "The fibre goes into tension, which was taken as zero stress. Reversal shortens life "
            "more than the compression tests show, so the life may be too long."
        )


def about_model(
    study: Study,
    chosen: Candidate,
    candidates: list[Candidate],
    sweeps: pd.DataFrame,
    extrapolating: bool,
) -> Iterator[str]:
    """Yield warnings about the choice of S-N model."""
    best = choose(candidates, "auto", extrapolating=extrapolating)
    if extrapolating and chosen.form in CURVED:
        yield f"The model {chosen.form} runs wild outside the tests. Set model.form to auto."
    if chosen.held_out_error > 1.1 * best.held_out_error:
        yield (
            f"The model {chosen.form} predicts unseen tests with an error of "
            f"{chosen.held_out_error:.2f} in log N, against {best.held_out_error:.2f} for "
            f"{best.form}."
        )
    if not study.model.parameter_uncertainty:
        yield "The model's coefficients are taken as exact, which makes the life look longer."
    forms = sweeps[sweeps["sweep"] == "model"].set_index("case")["life_years"]
    rivals = forms.drop(list(CURVED) if extrapolating else ["fib-stepwise"])
    if rivals.min() < min(forms[chosen.form], study.ages_years[-1]) / 2:
        yield (
            f"The life depends on the form of the model: {rivals.idxmin()} gives only "
            f"{rivals.min():.2g} years from the same tests."
        )
    if chosen.form == "fib":
        yield "The fib curve has no fitted coefficient, so its extrapolation is taken on trust."
    by_stress = sweeps[sweeps["sweep"] == "stress_factor"]["life_years"].to_numpy()
    if np.any(by_stress[1:] > 1.05 * by_stress[:-1]):
        yield (
            f"The model {chosen.form} gives a longer life at a higher stress, which no concrete "
            "does. Set model.form to a simpler one."
        )


def about_sampling(lives: Lives, life: float, last_age: float) -> Iterator[str]:
    """Yield a warning if too few realisations decide the life."""
    cov = lives.sampling_cov(life) if 0 < life <= last_age else 0.0
    if cov > ROUGHEST_SAMPLING:
        yield f"The probability at the end of life is uncertain by {cov:.0%}. Raise realisations."
    elif len(lives.sigma) < 1000:
        yield "So few realisations can miss weak concrete altogether. Raise realisations."


def _span(values: "pd.Series[float] | np.ndarray") -> str:
    return f"from {values.min():.3g} to {values.max():.3g}"
