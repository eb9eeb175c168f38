"""The figures of the concrete fatigue report."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spanlife.report import page
from spanlife.report.page import GREY

SWEEP_LABELS = {
    "stress_factor": "Multiple of live stress",
    "traffic_factor": "Multiple of traffic",
    "speed_kmh": "Train speed, km/h",
    "model_sigma": "Model error in log N",
}
_SHOWN_YEARS = (1e-3, 1e6)


@page.style()
def fragility(reliability: pd.DataFrame, target: float, target_chance: float) -> Figure:
    """Draw the probability of failure and the index by age."""
    figure = Figure(figsize=(7.5, 3.2))
    left, right = figure.subplots(1, 2)
    rows = reliability[np.isfinite(reliability["beta"])]
    panels = (
        (left, "failure_probability", "Probability of failure", target_chance),
        (right, "beta", "Reliability index", target),
    )
    for axes, column, label, level in panels:
        axes.plot(rows["age_years"], rows[column], ".-" if len(rows) < 30 else "-")
        axes.axhline(level, color=GREY, lw=0.8, ls="--")
        axes.set(xlabel="Years of traffic", ylabel=label, xlim=(0, None))
    left.set_ylim(bottom=0)
    if "cycles" in reliability:
        rate = reliability["cycles"].max() / reliability["age_years"].max() / 1e6
        for axes in (left, right):
            top = axes.secondary_xaxis("top", (lambda t: t * rate, lambda n: n / rate))
            top.set_xlabel("Million cycles")
    return figure


@page.style()
def sweeps(table: pd.DataFrame) -> Figure:
    """Draw the life against each quantity that was varied."""
    groups = [(name, table[table["sweep"] == name]) for name in SWEEP_LABELS]
    groups = [(name, rows) for name, rows in groups if len(rows)]
    figure = Figure(figsize=(7.5, 2.7))
    panels = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for axes, (name, rows) in zip(panels, groups, strict=True):
        values, lives = rows["case"].astype(float), rows["life_years"].clip(*_SHOWN_YEARS)
        axes.semilogy(values, lives, "o-", ms=4)
        beyond = lives != rows["life_years"]
        axes.plot(values[beyond], lives[beyond], "o", ms=4, c=page.COLOURS[0], mfc="white")
        axes.set_xlabel(SWEEP_LABELS[name])
        page.plain_log_ticks(axes.yaxis)
    low, high = panels[0].get_ylim()
    decades = 10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high))
    panels[0].set(ylabel="Life, years", ylim=decades)
    return figure


@page.style()
def curves(table: pd.DataFrame, target: float) -> Figure:
    """Draw the index by age for each swept value."""
    groups = list(table.groupby("sweep", sort=False))
    figure = Figure(figsize=(7.5, 3.3))
    panels = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for axes, (name, rows) in zip(panels, groups, strict=True):
        cases = list(rows.groupby("case", sort=False))
        for value, case in cases[:: math.ceil(len(cases) / len(page.COLOURS))]:
            axes.semilogx(case["age_years"], case["beta"], label=f"{float(str(value)):g}")
        axes.axhline(target, color=GREY, lw=0.8, ls="--")
        axes.set_title(SWEEP_LABELS[str(name)], size=9)
        axes.set_xlabel("Years of traffic")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.25), ncols=2, fontsize=8)
        page.plain_log_ticks(axes.xaxis)
    panels[0].set_ylabel("Reliability index")
    return figure


@page.style()
def coverage(
    tests: pd.DataFrame, cycles: pd.DataFrame, curves: pd.DataFrame, chosen: str
) -> Figure:
    """Draw the bridge's cycles among the tests, and what each model makes of the gap."""
    figure = Figure(figsize=(7.5, 3.6))
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(2, 3))
    left.plot(tests["s_min"], tests["s_max"], ".", c=GREY, label="tests")
    left.plot(cycles["s_min"], cycles["s_max"], "x", c=page.COLOURS[1], ms=4, label="this bridge")
    left.set(xlabel="Smin", ylabel="Smax", xlim=(-0.02, 1), ylim=(0, 1))
    left.legend(loc="lower right")
    right.axhspan(tests["s_max"].min(), tests["s_max"].max(), color=page.PALE, zorder=0)
    for (name, rows), colour in zip(
        curves.groupby("model", sort=False), page.COLOURS, strict=False
    ):
        median, doubt = rows["log_cycles"], rows["sd_of_median"]
        right.plot(median, rows["s_max"], c=colour, lw=2.2 if name == chosen else 0.9, label=name)
        if name == chosen:
            band = median - 2 * doubt, median + 2 * doubt
            right.fill_betweenx(rows["s_max"], *band, color=colour, alpha=0.15, lw=0)
    right.set(xlabel=f"log10 of cycles to failure at Smin = {curves['s_min'].iloc[0]:.2f}")
    right.set_xlim(0, 25)
    right.legend(loc="upper right", fontsize=8)
    return figure


@page.style()
def fit_quality(tests: pd.DataFrame, deletion: pd.DataFrame) -> Figure:
    """Draw the models against the tests, and the course of step-wise deletion."""
    figure = Figure(figsize=(7.5, 3))
    left, right = figure.subplots(1, 2)
    left.plot(tests["log_cycles"], tests["predicted_log_cycles"], ".", label="used", zorder=3)
    for form in ("fib-bias", "first-order", "fib-stepwise"):  # Those that the paper compares.
        if form in tests and not np.allclose(tests[form], tests["predicted_log_cycles"]):
            left.plot(tests["log_cycles"], tests[form], ".", ms=3, label=form)
    left.legend(loc="upper left", fontsize=8)
    left.axline((4, 4), slope=1, color=GREY, lw=0.8)
    left.set(xlabel="Measured log N", ylabel="Predicted log N")
    right.plot(deletion["terms"], deletion["sigma"], ".-")
    right.set(xlabel="Terms left in step-wise deletion", ylabel="Error on the fitted tests")
    right.invert_xaxis()
    return figure


@page.style()
def passage(history: pd.DataFrame) -> Figure:
    """Draw the stress under one train."""
    figure = Figure(figsize=(7.5, 2.3))
    axes = figure.subplots()
    axes.plot(history["time_s"], history["stress_mpa"], lw=0.9)
    axes.set(xlabel="Time, s", ylabel="Compression, MPa")
    return figure


@page.style()
def record(table: pd.DataFrame) -> Figure:
    """Draw the measured and the fitted deflections."""
    parts = [(p, n) for p, n in (("", "Bridge"), ("rail_", "Rails")) if f"{p}fitted_mm" in table]
    figure = Figure(figsize=(7.5, 0.5 + 1.9 * len(parts)))
    panels = figure.subplots(len(parts), sharex=True, squeeze=False)[:, 0]
    for axes, (prefix, name) in zip(panels, parts, strict=True):
        axes.plot(table["time_s"], table[f"{prefix}measured_mm"], c="#b5bec6", lw=2, label="record")
        axes.plot(table["time_s"], table[f"{prefix}fitted_mm"], lw=0.8, label="model")
        axes.set_ylabel(f"{name}, mm down")
        axes.invert_yaxis()
    panels[0].legend(loc="lower right")
    panels[-1].set_xlabel("Time, s")
    return figure
