"""The figures of a rating report that need only the fit."""

import math
from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spanlife.probability.fragility import Curve, Sample
from spanlife.rating.batch.capacities import GOVERNING
from spanlife.rating.decisions.answer import at_speed
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.decisions.outlook import Outlook
from spanlife.rating.fragility.assessment import RA0_BSU, TOP_RA
from spanlife.rating.fragility.at_speed import Dynamic
from spanlife.rating.fragility.bde import Bde
from spanlife.report.page import COLOURS, GREY, PALE, Picture, picture
from spanlife.report.rating.tables import age_label, some

WIDTH = 10.0
MOST_PANELS = 12
MOST_CONFIGURATIONS = 4


def label(name: str) -> str:
    """Return a user's name so that a legend shows it, and has room for it."""
    return " " * name.startswith("_") + (name if len(name) <= 40 else name[:39] + "...")


def timeline(
    outlooks: Mapping[str, Outlook], speed: float, start: int, today: int | None, axis: str
) -> Figure:
    """Draw ratings and their intervals against `start` plus age."""
    figure = Figure(figsize=(WIDTH, 3.3))
    axes, bottom = figure.subplots(), 0.0
    for (name, outlook), colour, dashes in zip(
        outlooks.items(), cycle(COLOURS), cycle(("-", "--", "-.")), strict=False
    ):
        ages = np.union1d(outlook.ages, np.linspace(outlook.ages[0], outlook.ages[-1], 200))
        ratings = [outlook.at(age, speed) for age in ages]
        value, low, high = np.minimum([[r.value, r.low, r.high] for r in ratings], TOP_RA).T
        if (value < 0).all():  # It would not show at all.
            bottom = -RA0_BSU
        marks = np.searchsorted(ages, outlook.ages if len(outlook.ages) < 30 else []).tolist()
        axes.fill_between(start + ages, low, high, color=colour, alpha=0.13, linewidth=0)
        axes.plot(
            start + ages,
            value,
            dashes,
            color=colour,
            marker="o",
            markersize=4,
            markevery=marks,
            label=label(name),
        )
    first, last = axes.get_xlim()
    if today is not None and first <= today <= last:
        axes.axvline(today, color=GREY, linewidth=1, linestyle=":")
        axes.annotate("today", (today, 0.2), xytext=(3, 0), textcoords="offset points", color=GREY)
    if bottom:
        axes.axhspan(bottom, 0, color=GREY, alpha=0.12, linewidth=0, label="Below RA0")
    ticks = np.arange(bottom, 11, 5 if bottom else 2)
    axes.set(xlabel=axis, ylabel=f"RA {at_speed(speed)}", ylim=(bottom, 10.6), yticks=ticks)
    axes.locator_params(axis="x", integer=True)
    axes.ticklabel_format(axis="x", useOffset=False)
    figure.legend(loc="outside right upper")
    return figure


def decline(forecast: Forecast) -> Picture:
    """Draw the baseline's rating through time, under each load configuration."""
    outlooks = {
        name: outlook
        for (scenario, name), outlook in forecast.outlooks.items()
        if scenario == forecast.baseline and name != GOVERNING
    }
    return _by_age(forecast, outlooks, "The rating under each load configuration")


def scenarios(forecast: Forecast) -> Picture:
    """Draw each scenario's rating through time."""
    outlooks = {name: forecast.outlook(name) for name in forecast.scenarios}
    return _by_age(forecast, outlooks, "The rating under each scenario")


def _by_age(forecast: Forecast, outlooks: Mapping[str, Outlook], what: str) -> Picture:
    record = forecast.record
    built = record.built_year
    today, axis = (record.fit.today, "Year") if built else (None, "Age, years")
    figure = timeline(dict(list(outlooks.items())[:20]), record.line_speed, built or 0, today, axis)
    interval = f"{100 * record.fit.confidence:g} % interval"
    lines = "" if forecast.is_aimed else " Lines are straight between the studied ages."
    return picture(figure, f"{what}, with its {interval} shaded.{lines}")


def fragilities(fitted: Fitted) -> dict[str, Picture]:
    """Draw the baseline's fragilities: a figure for each configuration, a panel for each age."""
    forecast, record = fitted.forecast, fitted.record
    speeds = tuple(sorted({record.speeds_mph[0], record.line_speed}))
    dynamic = Dynamic(fitted.capacities, speeds, weakest=record.fit.weakest_at_speed)
    keys = ["scenario", "configuration", "age_years", "speed_mph"]
    curves = fitted.table("fragility.csv").set_index(keys).to_dict("index")
    origin = RA0_BSU if record.fit.estimator == "stripes" else 0.0
    solves = fitted.capacities[fitted.capacities["scenario"] == forecast.baseline]
    pictures = {}
    for name, rows in list(solves.groupby("configuration", sort=False))[:MOST_CONFIGURATIONS]:
        ages = some(sorted(record.ages_years or rows["age_years"].unique()), MOST_PANELS)
        figure, panels = _panels(len(ages), 1.04 * max(rows["capacity_bsu"].fillna(0).max(), 22))
        for age, axes in zip(ages, panels, strict=True):
            moving = dynamic.of(rows[(rows["age_years"] == age) & (not forecast.is_aimed)])
            for column, speed in enumerate(speeds):
                row = curves[forecast.baseline, name, age, speed]
                curve = Curve(row["median_bsu"], row["dispersion"], origin)
                _fragility(axes, moving.sample(column), curve, COLOURS[column], speed)
                rated = forecast.outlooks[forecast.baseline, str(name)].at(age, speed)
                value, low, high = np.minimum([rated.value, rated.low, rated.high], 1e4) + RA0_BSU
                level = record.fit.damage_probability + 0.012 * (2 * column + 1 - len(speeds))
                axes.plot(
                    [low, high], [level, level], color=COLOURS[column], linewidth=2.5, alpha=0.55
                )
                axes.plot(
                    value, level, "D", color=COLOURS[column], markersize=5, markeredgecolor="k"
                )
            status = "" if row["status"] == "fitted" else ": " + row["status"].replace("_", " ")
            axes.set_title(f"Age {age_label(forecast, age)}{status}", fontsize=9)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
        dots = "Dots are damaged bridges, and arrows are bridges that survived that load."
        fitted_to = "Each curve is a lognormal summary of the population, and sets no rating."
        caption = (
            f"Fragility under {name}. {fitted_to if forecast.is_aimed else dots} "
            "The diamond is the rating and the bar its interval. "
            "The grey band is RA0 to RA10."
        )
        pictures[str(name)] = picture(figure, caption)
    return pictures


def _panels(count: int, most_bsu: float) -> tuple[Figure, list[Axes]]:
    columns = min(count, 4 if count in (4, 7, 8) or count > 9 else 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH, 0.7 + 2.1 * rows))
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in panels:
        axes.axvspan(RA0_BSU, RA0_BSU + TOP_RA, color=PALE, zorder=0)
        axes.set(xlim=(0, most_bsu), ylim=(-0.04, 1.06), yticks=(0, 0.5, 1))
    figure.supxlabel("Train load, BSU (RA + 10)", fontsize=9)
    figure.supylabel("Chance of damage", fontsize=9)
    return figure, panels


def _fragility(axes: Axes, sample: Sample, curve: Curve, colour: str, speed: float) -> None:
    loads = np.linspace(*axes.get_xlim(), 300)
    axes.plot(loads, curve.probability(loads), color=colour, linewidth=1.3, label=f"{speed:g} mph")
    damaged, survived = sample.loads[~sample.survived], sample.loads[sample.survived]
    if sample.size:
        axes.plot(damaged, sample.failed_share(damaged), "o", color=colour, markersize=3)
        axes.plot(survived, sample.failed_share(survived), ">", color=colour, fillstyle="none")


def equations(fitted: Fitted) -> Picture | None:
    """Draw the baseline's BDEs over the ratings that they summarise."""
    forecast, bde = fitted.forecast, fitted.table("bde.csv")
    if len(fitted.record.speeds_mph) < 2:
        return None
    bde = bde[bde["scenario"] == forecast.baseline]
    groups = list(bde.groupby("configuration", sort=False))[:MOST_CONFIGURATIONS]
    ages = some(sorted(bde["age_years"].unique()), MOST_PANELS)
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(ages)))
    figure = Figure(figsize=(WIDTH, 3.6))
    panels = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for (name, rows), axes in zip(groups, panels, strict=True):
        outlook = forecast.outlooks[forecast.baseline, str(name)]
        for age, colour in zip(ages, colours, strict=True):
            _equation(axes, outlook, rows[rows["age_years"] == age], age, tuple(colour))
        axes.set(title=label(str(name)), xlabel="Speed, mph", xlim=(0, None))
    if is_below := all(axes.dataLim.ymax < 0 for axes in panels):  # Nothing would show at all.
        for axes in panels:
            axes.axhspan(-RA0_BSU, 0, color=GREY, alpha=0.12, linewidth=0, label="Below RA0")
    panels[0].set(ylabel="RA", ylim=(-RA0_BSU if is_below else -0.3, 10.6))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", title="Age")
    return picture(figure, "Dots are the ratings from the fragilities, and steps are the BDEs.")


def _equation(
    axes: Axes, outlook: Outlook, rows: pd.DataFrame, age: float, colour: tuple[float, ...]
) -> None:
    ratings = np.minimum([outlook.at(age, speed).value for speed in outlook.speeds], TOP_RA)
    axes.plot(outlook.speeds, ratings, "o", color=colour, markersize=4, label=f"{age:g}")
    for row in rows.dropna(subset="p1").to_dict("records"):
        speeds = np.linspace(outlook.speeds[outlook.speeds > 0][0], row["max_speed_mph"], 600)
        steps = np.floor(np.minimum(Bde("", row["p1_safe"], row["p2"]).continuous(speeds), TOP_RA))
        axes.plot(speeds, steps, color=colour, linewidth=1.3)
