"""The report of a `concrete-fatigue` study, from its result files."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from spanlife.files.tables import read_result
from spanlife.probability.life import failure_probability
from spanlife.report import page
from spanlife.report.concrete import figures
from spanlife.report.names import REPORT
from spanlife.report.reliability import life_text, read_results, read_summary

MOST_TRAINS = 30


def write(out: Path) -> None:
    """Write report.html in a results folder."""
    summary = read_summary(out)
    study = summary["study"]
    reliability, life = read_results(out)
    ending, target = life.iloc[0], study["target_beta"]
    chance = float(failure_probability(target))
    cycles = read_result(out / "cycles.csv")
    sweeps = read_result(out / "sweeps.csv", ("sweep", "case"))
    tests = Path(study["model"]["tests"]).name if study["model"]["tests"] else None
    page.write(
        out / REPORT,
        "concrete.html",
        title=study["name"],
        subtitle="Compressive fatigue of concrete",
        warnings=summary["warnings"],
        provenance={
            "Method": "After Aloisio, Rosso, Fragiacomo and Alaggio (2023), with corrections",
            "Fatigue tests": tests or "The 219 in Table B.8 of that paper",
            "Sampling": f"{study['realisations']:,} realisations, seed {study['seed']}",
            "Results written by": f"spanlife {summary['versions']['spanlife']}",
        },
        summary=summary,
        life=_years(ending["life_years"], ending["last_age_years"]),
        chance=chance,
        deviation=summary.get("life_sd_years"),
        last=reliability.iloc[-1],
        cycles=cycles[["cycles_per_year", "homogenised_per_year"]].sum(),
        fragility=page.picture(
            figures.fragility(reliability, target, chance),
            "Fragility and reliability index by age. The dashed line is the target.",
        ),
        **_sweeps(sweeps, ending["last_age_years"]),
        **_parametric(out, ending["last_age_years"], target),
        **_models(out, summary["model"], cycles, sweeps, ending["last_age_years"]),
        **_trains(out, study),
    )


def _years(life: float, last_age: float) -> str:
    if math.isnan(life):
        return "none: outside the model's range"
    if life < 0.1:
        return "under 0.1 years"
    return life_text(life, "reached" if life <= last_age else "not_reached", last_age)


def _sweeps(sweeps: pd.DataFrame, last_age: float) -> dict[str, Any]:
    rows = sweeps[sweeps["sweep"] != "model"]
    if rows["life_years"].isna().all():
        return {"sweep_picture": None}
    shown = {
        "Varied": rows["sweep"].map(figures.SWEEP_LABELS),
        "Value": rows["case"].astype(float),
        "Life": [_years(life, last_age) for life in rows["life_years"]],
        f"Index at {last_age:g} years": rows["beta_at_last_age"].round(2),
    }
    caption = "Life at the target, changing one thing at a time. Open marks lie off the scale."
    return {
        "sweep_picture": page.picture(figures.sweeps(rows.dropna(subset="life_years")), caption),
        "sweep_grid": page.grid(pd.DataFrame(shown)),
    }


def _parametric(out: Path, last_age: float, target: float) -> dict[str, Any]:
    if not (out / "parametric.csv").exists():
        return {"parametric_grid": None, "curves_picture": None}
    rows = read_result(out / "parametric.csv", ["sweep"])
    curves = read_result(out / "sweep_curves.csv", ("sweep", "case")).query("sweep != 'model'")
    shown = pd.DataFrame(
        {
            "Varied": rows["sweep"].map(figures.SWEEP_LABELS),
            "Value": rows["case"],
            "Model error": [page.cell(s) if s > 0 else "as fitted" for s in rows["model_sigma"]],
            "traffic": [f"Traffic x {factor:g}" for factor in rows["traffic_factor"]],
            "life": [_years(life, last_age) for life in rows["life_years"]],
        }
    )
    keys = ["Varied", "Value", "Model error"]
    table = shown.pivot_table("life", keys, "traffic", aggfunc="first", sort=False).reset_index()
    caption = "The index by age in each case. The dashed line is the target."
    return {
        "parametric_grid": page.grid(table) if len(rows) else None,
        "curves_picture": len(curves) and page.picture(figures.curves(curves, target), caption),
    }


def _models(
    out: Path, chosen: str, cycles: pd.DataFrame, sweeps: pd.DataFrame, last_age: float
) -> dict[str, Any]:
    models, tests = read_result(out / "models.csv"), read_result(out / "predictions.csv")
    lives = sweeps[sweeps["sweep"] == "model"].set_index("case")["life_years"]
    formats = dict.fromkeys(("Error on fitted tests", "R squared", "Error on unseen tests"), ".2f")
    shown = {
        "Model": [f"{name} (used)" if name == chosen else name for name in models["model"]],
        "Terms": models["terms"],
        "Error on fitted tests": models["sigma"],
        "R squared": models["r_squared"],
        "Error on unseen tests": models["held_out_error"],
    }
    if "held_out_median" in models:
        spreads = models[["held_out_median", "held_out_least", "held_out_greatest"]].to_numpy()
        shown["Median and range of the repeats"] = [
            "{:.2f} ({:.2f} to {:.2f})".format(*spread) for spread in spreads
        ]
    shown["Life"] = [_years(lives[name], last_age) for name in models["model"]]
    caption = (
        "Errors are in log10 N. Unseen tests are those held out in five-fold cross-validation, "
        "repeated on other folds."
    )
    return {
        "model_grid": page.grid(pd.DataFrame(shown), caption, formats),
        "coverage": page.picture(
            figures.coverage(tests, cycles, read_result(out / "sn_curves.csv"), chosen),
            "Left: the bridge's cycles and the tests. Right: each model's median at the mean "
            "strength. Grey is the tested range; the band is two deviations of the median used.",
        ),
        "quality": page.picture(
            figures.fit_quality(tests, read_result(out / "deletion.csv")),
            "Left: the models against the tests. Right: step-wise deletion.",
        ),
    }


def _trains(out: Path, study: dict[str, Any]) -> dict[str, Any]:
    parts: dict[str, Any] = {"train_grid": None, "record": None}
    if study["traffic"]:
        trains = read_result(out / "trains.csv", ["train"])
        history = read_result(out / "passage.csv", ["train"])
        columns: page.Columns = {
            "train": "Train",
            "speed_kmh": "Speed, km/h",
            "trains_per_year": ("Trains a year", ".0f"),
            "stress_max_mpa": ("Peak, MPa", ".2f"),
            "cycles_per_train": "Cycles a train",
            "damage_share": ("Share of damage", ".1%"),
        }
        worst = trains.nlargest(MOST_TRAINS, "damage_share")
        caption = f"The {len(worst)} most damaging of {len(trains)} trains, at the mean strength."
        parts["train_grid"] = page.grid_of(worst, columns, caption)
        parts["passage"] = page.picture(
            figures.passage(history), f"Stress at midspan under {history['train'].iloc[0]}."
        )
    if study["calibration"]:
        fitted = read_result(out / "calibration.csv")
        fitted.columns = pd.Index(["Parameter", "Given", "Fitted", "Standard error", "Used"])
        parts["calibration_grid"] = page.grid(fitted, formats={"Standard error": ".2%"})
        parts["record"] = page.picture(
            figures.record(read_result(out / "record.csv")), "Deflection at midspan."
        )
    return parts
