"""The report of a `service-load` study."""

from pathlib import Path

import pandas as pd

from spanlife.files.tables import read_result
from spanlife.report import page
from spanlife.report.indices import Results
from spanlife.report.names import REPORT
from spanlife.report.service.figures import crossing_figure, fit_figure, margin_figure, ratio_figure

TEXT = ("span", "effect", "unit", "model", "category", "status", "component", "class", "check")
UNKNOWN = ("not converged", "sample too small", "fit failed", "out of range")
LATER_TABLES = ("classes", "crossing", "resistance", "margins")
"""Results that were stored without these still open."""


def write(out: Path) -> None:
    """Write report.html from the result files in `out`."""
    results = Results.read(out)
    study, traffic = results.study, results.study["traffic"]
    passages, extremes, models, dynamics, categories = (
        read_result(out / f"{name}.csv", TEXT)
        for name in ("passages", "extremes", "load_models", "dynamic_factors", "categories")
    )
    classes, crossing, resistance, margins = (
        read_result(path, TEXT) if (path := out / f"{name}.csv").exists() else pd.DataFrame()
        for name in LATER_TABLES
    )
    source = "weighed" if traffic["weigh_in_motion"] else "simulated"
    count = f"{extremes['passages'].iloc[0]:,} {source} passages"
    page.write(
        out / REPORT,
        "service.html",
        title=study["name"],
        subtitle=f"Reliability under {count} at {traffic['speed_kmh']:g} km/h",
        warnings=results.summary["warnings"],
        provenance={
            **results.provenance,
            "Traffic": Path(traffic["weigh_in_motion"]).name if source == "weighed" else count,
            "Importance sample": f"{study['importance_samples']:,} points",
        },
        study=study,
        period_passages=f"{results.summary['passages_in_period']:,.0f}",
        verdict=results.verdict(),
        overview=results.overview(),
        highest=None if categories.empty else _highest(categories),
        category_indices=None if categories.empty else _category_indices(categories),
        indices=results.index_picture(),
        importance=results.importance_picture(results.governing()),
        every_index=results.every_index(),
        margin=_margin(results, margins),
        resistance=None if resistance.empty else _resistance(resistance),
        crossing=None
        if crossing.empty
        else page.picture(
            crossing_figure(crossing),
            "The static moment at midspan as the heaviest passage crosses each span.",
        ),
        classes=None if classes.empty else _classes(classes),
        fits=page.picture(
            fit_figure(passages, extremes),
            "The greatest static moment of each passage, and its upper tail on Gumbel paper. "
            "The fits are those of the class of train that governs.",
        ),
        extremes=_extremes(extremes),
        paper=page.picture(
            ratio_figure(passages, models),
            "Each passage's greatest static moment over each load model's, on normal probability "
            "paper, where a normal distribution is a straight line.",
        ),
        ratios=_ratios(models),
        dynamics=_dynamics(dynamics),
    )


def _margin(results: Results, margins: pd.DataFrame) -> page.Picture | None:
    name, indices = results.governing(), results.reliability
    if margins.empty or (rows := margins[margins["component"] == name]).empty:
        return None
    last = indices[indices["component"] == name].iloc[-1]
    caption = (
        f"The margin of {name} at {last['age_years']:g} years by plain Monte Carlo, on normal "
        "probability paper. The points head for a margin of 0 at minus the index."
    )
    return page.picture(margin_figure(rows, last["beta"]), caption)


def _highest(categories: pd.DataFrame) -> page.Grid:
    def name(rows: pd.DataFrame) -> str:
        if rows["status"].isin(UNKNOWN).all():
            return "unknown"
        best = rows.loc[rows["highest"], "category"]
        word = "none" if best.empty else best.iloc[0]
        return f"{word} (some unknown)" if rows["status"].isin(UNKNOWN).any() else str(word)

    table = [
        {"Span": span} | {f"{age:g} years": name(one) for age, one in rows.groupby("age_years")}
        for span, rows in categories.groupby("span", sort=False)
    ]
    caption = "The highest EN 15528 line category that is carried at the target index."
    return page.grid(pd.DataFrame(table), caption)


def _category_indices(categories: pd.DataFrame) -> page.Grid:
    table = [
        {"Span": span, "Age, years": age} | dict(zip(rows["category"], rows["beta"], strict=True))
        for (span, age), rows in categories.groupby(["span", "age_years"], sort=False)
    ]
    caption = "The lower of the indices in bending and shear. A dash means that none was found."
    return page.grid(pd.DataFrame(table), caption, dict.fromkeys(categories["category"], "z.2f"))


def _extremes(extremes: pd.DataFrame) -> page.Grid:
    columns: page.Columns = {
        "span": "Span",
        "effect": "Effect",
        "mean": ("Mean", ".0f"),
        "cov": ("CoV", ".3f"),
        "largest": ("Largest", ".0f"),
        "gev_shape": ("GEV shape", ".2f"),
        "gev_period_median": ("Period, by GEV", ".0f"),
        "tail_period_median": ("Period, by tail", ".0f"),
        "dead": ("Dead load", ".0f"),
        "nominal_resistance": ("Rn", ".0f"),
    }
    if "gev_check" in extremes:
        columns = {**columns, "gev_check": "GEV's check"}
    caption = "Static effects in kNm and kN. 'Period' is the median of the period's maximum."
    return page.grid_of(extremes, columns, caption)


def _classes(classes: pd.DataFrame) -> page.Grid:
    columns: page.Columns = {
        "span": "Span",
        "effect": "Effect",
        "class": "Class",
        "share": ("Share", ".2%"),
        "passages": ("Passages", ".0f"),
        "largest": ("Largest", ".0f"),
        "tail_passages": ("In the tail", ".0f"),
        "period_median": ("Period", ".0f"),
        "check": "Check",
    }
    caption = "Each class of train is fitted on its own, and checked against its heaviest passages."
    return page.grid_of(classes, columns, caption)


def _resistance(resistance: pd.DataFrame) -> page.Grid:
    columns: page.Columns = {
        "span": "Span",
        "effect": "Effect",
        "age_years": ("Age, years", "g"),
        "mean": ("Mean", ".0f"),
        "sd": ("Deviation", ".0f"),
        "bias": ("Mean over Rn", ".3f"),
        "cov": ("CoV", ".3f"),
    }
    return page.grid_of(resistance, columns, "The resistance in kNm and kN.")


def _ratios(models: pd.DataFrame) -> page.Grid:
    bending, shear = (models[models["effect"] == e].reset_index() for e in ("bending", "shear"))
    columns: page.Columns = {
        "span": "Span",
        "model": "Load model",
        "dynamic_factor": ("Its dynamic factor", ".2f"),
        "static": ("Moment, kNm", ".0f"),
        "mean_ratio": ("Mean moment ratio", ".2f"),
        "period_ratio": ("Period's moment ratio", ".2f"),
        "static_shear": ("Shear, kN", ".0f"),
        "mean_ratio_shear": ("Mean shear ratio", ".2f"),
        "period_ratio_shear": ("Period's shear ratio", ".2f"),
    }
    caption = "Static effects of the load models, and the service trains' as shares of them."
    return page.grid_of(bending.join(shear.add_suffix("_shear")), columns, caption)


def _dynamics(dynamics: pd.DataFrame) -> page.Grid:
    columns: page.Columns = {
        "span": "Span",
        "phi2": ("Φ2", ".2f"),
        "phi3": ("Φ3", ".2f"),
        "frequency_hz": ("Frequency, Hz", ".2f"),
        "phi_inertial": ("φ'", ".2f"),
        "phi_irregularity": ("φ''", ".2f"),
        "factor_careful": ("1 + φ, careful", ".2f"),
        "factor_standard": ("1 + φ, standard", ".2f"),
    }
    return page.grid_of(dynamics, columns, "Dynamic factors of EN 1991-2 at the line speed.")
