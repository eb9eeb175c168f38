"""The report of an `overhead-portal` study."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spanlife.files.tables import read_result
from spanlife.report import page
from spanlife.report.indices import Results
from spanlife.report.names import REPORT

CEILING = 15.0
DIAGRAMS = {
    "moment_knm": "Moment in plane, kNm",
    "lateral_moment_knm": "Moment out of plane, kNm",
    "shear_kn": "Shear in plane, kN",
    "tension_kn": "Axial force, kN (tension positive)",
}
LOAD_TEXT = ("load", "group", "unit")
INWARDS = {"left mast": (1, 0), "beam": (0, -1), "right mast": (-1, 0)}


def write(out: Path) -> None:
    """Write report.html from the result files in `out`."""
    results = Results.read(out)
    study, portal = results.study, results.study["portal"]
    effects = read_result(out / "load_effects.csv", ("member", "load"))
    strength = read_result(out / "strength.csv", ("component", "location", "unit"))
    angle = results.summary.get("wind_angle_deg")
    page.write(
        out / REPORT,
        "portal.html",
        title=study["name"],
        subtitle=f"Reliability of a corroding portal, {portal['span_m']:g} m wide and "
        f"{portal['height_m']:g} m high",
        warnings=results.summary["warnings"],
        provenance={**results.provenance, "Importance sample": f"{study['realisations']:,} points"},
        verdict=results.verdict(),
        period=study["reference_period_years"],
        overview=results.overview(),
        indices=results.index_picture(CEILING),
        importance=results.importance_picture(results.governing()),
        drivers=_drivers(results, strength),
        diagrams=page.picture(
            _diagram_figure(effects, portal),
            "Actions under all the mean loads, with the wind towards the right"
            + ("." if angle is None else f" at {angle:g}° to the track."),
        ),
        critical_factors=results.summary["critical_factors"],
        wind=None if angle is None else _wind(read_result(out / "loads.csv", LOAD_TEXT), study),
        by_load=_by_load(effects),
        strength=page.picture(
            _strength_figure(strength),
            "Capacity with every variable at its mean, as a share of the new capacity.",
        )
        if len(study["ages_years"]) > 1
        else None,
        comparison=_comparison(results, strength),
        every_index=results.every_index(),
    )


def _drivers(results: Results, strength: pd.DataFrame) -> page.Grid:
    age = strength["age_years"].max()
    last = strength[strength["age_years"] == age]
    shares = results.importance[results.importance["age_years"] == age]
    leading = shares.sort_values("importance").groupby("component").last()
    table = {
        "Component": last["component"],
        "Most likely place": last["location"],
        "Capacity": [f"{c:.1f} {u}" for c, u in zip(last["capacity"], last["unit"], strict=True)],
        "Utilisation": [f"{u:.2f}" if u < 100 else "over 100" for u in last["utilisation"]],
        "Leading variable": last["component"].map(leading["variable"]),
        "Its share": last["component"].map(leading["importance"]),
    }
    caption = f"At {age:g} years. Capacity and utilisation have every variable at its mean."
    if results.study.get("wind"):
        table["Wind to track, °"] = last["wind_angle_deg"]
    return page.grid(pd.DataFrame(table), caption, {"Its share": ".0%", "Wind to track, °": "g"})


def _wind(loads: pd.DataFrame, study: dict[str, Any]) -> page.Grid:
    rows = loads[loads["group"].str.endswith("wind")]
    table = {"Load": rows["load"], "Size": rows["at_means"], "Unit": rows["unit"]}
    angles = ", ".join(f"{angle:g}" for angle in study["wind"]["angles_deg"])
    caption = (
        "Wind loads at the mean speed, before they are resolved. "
        f"Each check takes the worst of {angles}° to the track."
    )
    return page.grid(pd.DataFrame(table), caption, {"Size": ".3f"})


def _by_load(effects: pd.DataFrame) -> page.Grid:
    largest = effects[list(DIAGRAMS)].abs().groupby(effects["load"], sort=False).max()
    names = {key: title.partition(" (")[0] for key, title in DIAGRAMS.items()}
    table = largest.rename(columns=names).reset_index(names="Load")
    caption = "The largest action anywhere under each group of mean loads."
    return page.grid(table, caption, dict.fromkeys(names.values(), ".2f"))


def _comparison(results: Results, strength: pd.DataFrame) -> page.Grid:
    rows = strength.merge(results.reliability, on=["component", "age_years"])
    beam = rows[rows["uniform_share_left"].notna() & (rows["age_years"] == rows["age_years"].max())]
    columns = {
        "component": ("Component", ""),
        "share_left": ("Capacity left, modified decay", ".1%"),
        "uniform_share_left": ("Capacity left, uniform loss", ".1%"),
        "beta": ("FORM, modified decay", ".2f"),
        "uniform_beta": ("FORM, uniform loss", ".2f"),
    }
    caption = f"The beam at {rows['age_years'].max():g} years under each model of loss."
    return page.grid_of(beam, columns, caption)


@page.style()
def _strength_figure(strength: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.5, 3.6))
    axes = figure.subplots()
    by_component = strength.groupby("component", sort=False)
    for colour, (name, rows) in zip(page.COLOURS, by_component, strict=False):
        axes.plot(rows["age_years"], 100 * rows["share_left"], c=colour, label=name)
        if rows["uniform_share_left"].notna().any():
            axes.plot(rows["age_years"], 100 * rows["uniform_share_left"], "--", c=colour)
    axes.plot([], [], "--", c="#555555", label="beam, uniform loss")
    axes.set(xlabel="Age, years", ylabel="Capacity left, %")
    figure.legend(loc="outside right upper")
    return figure


@page.style()
def _diagram_figure(effects: pd.DataFrame, portal: dict[str, Any]) -> Figure:
    cases = [rows.reset_index(drop=True) for _, rows in effects.groupby("load")]
    total = cases[0].assign(**{key: sum(case[key] for case in cases) for key in DIAGRAMS})
    figure = Figure(figsize=(7.5, 6))
    for axes, (key, title) in zip(figure.subplots(2, 2).flat, DIAGRAMS.items(), strict=True):
        _diagram(axes, total, key, 0.2 * min(portal["span_m"], portal["height_m"]))
        for drop in portal["drops"]:
            levels = [portal["height_m"], portal["height_m"] - drop["length_m"]]
            axes.plot([drop["position_m"] or portal["span_m"] / 2] * 2, levels, c="#1b2730", lw=1)
        axes.set(title=title, aspect="equal")
        axes.margins(0.12, 0.08)
        axes.set_axis_off()
    return figure


def _diagram(axes: Axes, total: pd.DataFrame, key: str, reach: float) -> None:
    scale = reach / max(total[key].abs().max(), 1e-3)
    for member, inwards in INWARDS.items():
        rows = total[total["member"] == member]
        line, values = rows[["x_m", "y_m"]].to_numpy(), rows[key].to_numpy()
        curve = line + scale * np.outer(values, inwards)
        axes.fill(*np.vstack([curve, line[::-1]]).T, c=page.COLOURS[0], alpha=0.3, lw=0.8)
        axes.plot(*line.T, c="#1b2730", lw=1.5)
        peak = abs(values).argmax()
        backing = {"fc": "white", "ec": "none", "pad": 1, "alpha": 0.85}
        axes.annotate(f"{values[peak]:.1f}", curve[peak], ha="center", va="center", bbox=backing)
