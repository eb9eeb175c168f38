"""The `service-load` study, from its study file to its result files."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spanlife.errors import InputError
from spanlife.files.tables import write_table
from spanlife.probability.distributions import Array
from spanlife.reliability.history import History
from spanlife.reliability.index import assess
from spanlife.reliability.results import method_warnings, write_indices, write_summary
from spanlife.reliability.service import models
from spanlife.reliability.service.categories import category_rows
from spanlife.reliability.service.extremes import Extremes, fit_gev, fit_tail
from spanlife.reliability.service.inputs import Span
from spanlife.reliability.service.margin import LiveLoad, limit_state
from spanlife.reliability.service.models import EFFECTS, KMH, KN
from spanlife.reliability.service.passages import Trains, service_trains
from spanlife.reliability.service.study import Study
from spanlife.traffic import dynamics

RESONANCE_ABOVE_KMH = 200
FEW_PASSAGES = 1000
CATEGORY_COLUMNS = [
    "span",
    "age_years",
    "category",
    "beta",
    "effect",
    "status",
    "carried",
    "highest",
]


@dataclass(frozen=True)
class Loading:
    """One effect of the service trains on one span."""

    span: Span
    sample: Array
    gev: Extremes | None
    tail: Extremes
    live: LiveLoad

    @property
    def component(self) -> str:
        """Its name in the results."""
        return f"{self.span.label} {self.live.effect}"


def analyse(study: Study, out: Path) -> None:
    """Write the passages, fits, ratios, indices, lives and line categories into `out`."""
    trains = service_trains(study)
    loadings = [loading for span in study.spans for loading in _loadings(study, span, trains)]
    histories = [_history(study, loading) for loading in loadings]
    write_indices(out, histories, study.target_beta)
    settings = study.line_categories
    categories = [
        r for span in study.spans if settings for r in category_rows(study, settings, span)
    ]
    tables = {
        "passages": _passages(loadings),
        "extremes": pd.DataFrame([_extremes(study, loading) for loading in loadings]),
        "load_models": pd.DataFrame([row for one in loadings for row in _ratios(study, one)]),
        "dynamic_factors": pd.DataFrame([dynamic_factors(study, span) for span in study.spans]),
        "categories": pd.DataFrame(categories, columns=CATEGORY_COLUMNS),
    }
    for name, table in tables.items():
        write_table(table, out / f"{name}.csv")
    warnings = [
        *method_warnings(histories, study.target_beta, "importance_samples"),
        *study.assumptions,
        *_fit_warnings(study, loadings),
        *_model_warnings(study, trains),
    ]
    write_summary(out, study, warnings, {"passages_in_period": loadings[0].live.passages})


def _loadings(study: Study, span: Span, trains: Trains) -> Iterator[Loading]:
    passages = study.passages(study.traffic.trains_per_day)
    for effect, sample in zip(EFFECTS, trains.effects(span.length_m).T, strict=True):
        gev, tail = fit_gev(sample), fit_tail(sample, passages)
        chosen = gev if study.traffic.extremes == "gev" else tail
        if chosen is None:
            raise InputError(
                f"traffic.extremes: no GEV distribution fits the {effect} of {span.label}, as "
                "happens with mixed traffic or no scatter. Choose tail."
            )
        live = LiveLoad(effect, chosen, passages, models.dynamic_factor(study, span))
        yield Loading(span, sample, gev, tail, live)


def _history(study: Study, loading: Loading) -> History:
    return History(
        loading.component,
        study.ages_years,
        lambda age: assess(
            limit_state(study, loading.span, loading.live, age),
            study.importance_samples,
            study.seed,
            moments=True,
        ),
    )


def _passages(loadings: list[Loading]) -> pd.DataFrame:
    tables = [
        pd.DataFrame(
            {
                "span": bending.span.label,
                "passage": np.arange(len(bending.sample)) + 1,
                "moment_knm": (bending.sample / KN).round(3),
                "shear_kn": (shear.sample / KN).round(3),
            }
        )
        for bending, shear in zip(loadings[::2], loadings[1::2], strict=True)
    ]
    return pd.concat(tables, ignore_index=True)


def _extremes(study: Study, loading: Loading) -> dict[str, object]:
    span, live, gev, sample = loading.span, loading.live, loading.gev, loading.sample / KN
    return {
        "span": span.label,
        "effect": live.effect,
        "unit": "kNm" if live.effect == "bending" else "kN",
        "passages": len(sample),
        "mean": sample.mean(),
        "cov": sample.std(ddof=1) / sample.mean(),
        "largest": sample.max(),
        "gev_location": gev and gev.location / KN,
        "gev_scale": gev and gev.scale / KN,
        "gev_shape": gev and gev.shape,
        "gev_period_median": gev and gev.median(live.passages) / KN,
        "tail_threshold": loading.tail.anchor / KN,
        "tail_location": loading.tail.location / KN,
        "tail_scale": loading.tail.scale / KN,
        "tail_period_median": loading.tail.median(live.passages) / KN,
        "dynamic_factor": live.dynamic_factor,
        "dead": span.dead_load_kn_per_m.mean * models.uniform_effect(span, live.effect) / KN,
        "nominal_resistance": models.nominal_resistance(study, span, live.effect) / KN,
    }


def _ratios(study: Study, loading: Loading) -> Iterator[dict[str, object]]:
    live = loading.live
    for name in study.load_models:
        model = models.model_effects(study, loading.span, name)
        static = model.static[live.effect]
        yield {
            "span": loading.span.label,
            "effect": live.effect,
            "model": model.name,
            "static": static / KN,
            "unit": "kNm" if live.effect == "bending" else "kN",
            "dynamic_factor": model.dynamic_factor,
            "mean_ratio": loading.sample.mean() / static,
            "largest_ratio": loading.sample.max() / static,
            "period_ratio": live.extremes.median(live.passages) / static,
        }


def dynamic_factors(study: Study, span: Span) -> dict[str, object]:
    """Return a row of dynamic_factors.csv."""
    crossing = study.traffic.speed_kmh * KMH, span.length_m, models.frequency(span)
    inertial, irregular = dynamics.real_train_increments(*crossing)
    return {
        "span": span.label,
        "length_m": span.length_m,
        "phi2": dynamics.phi2(span.length_m),
        "phi3": dynamics.phi3(span.length_m),
        "frequency_hz": models.frequency(span),
        "phi_inertial": inertial,
        "phi_irregularity": irregular,
        "factor_careful": dynamics.real_train_factor(*crossing, "careful"),
        "factor_standard": dynamics.real_train_factor(*crossing, "standard"),
    }


def _fit_warnings(study: Study, loadings: list[Loading]) -> Iterator[str]:
    size, passages = len(loadings[0].sample), loadings[0].live.passages
    if size < min(FEW_PASSAGES, passages):
        yield (
            f"Only {size} passages stand for {passages:,.0f}. A kind of train that is missing "
            "from them is missing from the index."
        )
    if study.traffic.extremes == "gev":
        yield (
            "The GEV fit is extrapolated as if it were exact. It follows the bulk of the passages "
            "and may have an upper bound, so the indices may be too high."
        )
    apart = [
        one.component
        for one in loadings
        if one.tail.scale > 1.5 * _mean_excess(one.sample, one.tail.anchor) > 1e-6 * one.tail.anchor
    ]
    if apart and study.traffic.extremes == "tail":
        yield (
            f"A few passages stand far above the rest and set the tail for {', '.join(apart)}, "
            "so these indices may be much too low. Check those passages in passages.csv."
        )


def _mean_excess(sample: Array, threshold: float) -> float:
    return float(np.maximum(sample - threshold, 0).sum() / max((sample > threshold).sum(), 1))


def _model_warnings(study: Study, trains: Trains) -> Iterator[str]:
    if study.traffic.speed_kmh > RESONANCE_ABOVE_KMH:
        yield f"Above {RESONANCE_ABOVE_KMH} km/h a span can resonate, which 1 + phi leaves out."
    for span in study.spans:
        lower, upper = dynamics.frequency_band(span.length_m)
        if not lower <= models.frequency(span) <= upper:
            yield (
                f"The frequency of {span.label} is outside the band of {lower:.3g} to "
                f"{upper:.3g} Hz in which the dynamic factors hold."
            )
    if any(train.axle_correlation == 0 and train.axle_cov for train in study.traffic.trains):
        yield (
            "Axle loads are taken as independent. A full train is heavy on all its axles at once, "
            "which gives greater extremes and a lower index."
        )
    if study.corrosion is None and study.ages_years[-1] > 0:
        yield "The study has no corrosion, so the index is the same at every age."
    names = [*study.load_models, *(s.sized_for.vehicle for s in study.spans if s.sized_for)]
    used = [*trains.vehicles, *(v for name in names for v in models.model_vehicles(name))]
    if doubtful := dict.fromkeys(v.name for v in used if v.standing == "unconfirmed"):
        yield f"No source confirms the axles of: {', '.join(doubtful)}."
    yield (
        "The library's load models and wagons come from public pages, and have not been checked "
        "against the standards."
    )
