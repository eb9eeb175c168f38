"""The figures of a steel-fatigue report."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtr

from spanlife.report import page

_MOST_PANELS = 24


def _lines(table: pd.DataFrame, x: str, y: str, order: Sequence[str]) -> tuple[Figure, Any]:
    """Draw a line for each component, in the colour that its place in `order` gives it."""
    figure = Figure(figsize=(7.5, 3.4))
    axes = figure.subplots()
    handles, labels = [], []
    for component, rows in table.groupby("component", sort=False):
        dash, colour = divmod(order.index(str(component)), len(page.COLOURS))
        style = page.DASHES[dash % 4]
        handles += axes.plot(rows[x], rows[y], style, color=page.COLOURS[colour])
        labels.append(str(component)[:40])
    figure.legend(handles, labels, loc="outside right upper")
    return figure, axes


@page.style()
def damage(table: pd.DataFrame) -> Figure:
    """Draw Miner's sum by age."""
    figure, axes = _lines(table, "age_years", "miner_sum", list(table["component"].unique()))
    axes.axhline(1, color=page.GREY, lw=0.8, ls="--")
    top = min(max(table["miner_sum"].max(), 1) * 1.05, 3)
    axes.set(xlabel="Age, years", ylabel="Miner's sum", ylim=(0, top))
    return figure


@page.style()
def thinning(table: pd.DataFrame) -> Figure:
    """Draw corrosion's factor on stress by age, for the sets that corrode."""
    corroding = table[table.groupby("component")["thinning_factor"].transform("max") > 1.001]
    order = list(table["component"].unique())
    figure, axes = _lines(corroding, "age_years", "thinning_factor", order)
    top = min(1.05 * table["thinning_factor"].max(), 4)
    axes.set(xlabel="Age, years", ylabel="Stress over stress as built", ylim=(1, top))
    return figure


@page.style()
def influence(table: pd.DataFrame, order: Sequence[str]) -> Figure:
    """Draw the influence lines."""
    figure, axes = _lines(table, "position_m", "stress_mpa_per_kn", order)
    axes.set(xlabel="Position of the axle, m", ylabel="Stress, MPa per kN")
    return figure


@page.style()
def spectra(table: pd.DataFrame, periods: pd.DataFrame, threshold: float) -> Figure:
    """Draw a histogram of ranges for each component, with its fit."""
    busy = periods[periods["cycles_per_year"] > 0]
    latest = busy.drop_duplicates("component", keep="last").head(_MOST_PANELS)
    across = min(len(latest), 3)
    down = math.ceil(len(latest) / across)
    figure = Figure(figsize=(7.5, 0.5 + 1.8 * down))
    for i, fit in enumerate(latest.to_dict("records"), 1):
        axes = figure.add_subplot(down, across, i)
        rows = table[
            (table["component"] == fit["component"]) & (table["from_year"] == fit["from_year"])
        ]
        edges = np.linspace(threshold, 1.2 * max(fit["max_range_mpa"], threshold), 21)
        axes.hist(rows["range_mpa"], edges.tolist(), weights=rows["cycles_per_year"] / 1000)
        if fit["fit_sigma"] > 1e-3:
            below = ndtr(np.log(np.maximum(edges, 1e-9) / fit["fit_median_mpa"]) / fit["fit_sigma"])
            expected = np.diff(below) * fit["fitted_cycles_per_year"] / 1000
            axes.plot((edges[1:] + edges[:-1]) / 2, expected, color=page.COLOURS[1])
        axes.set_title(fit["component"][:30], size=9)
    figure.supxlabel("Stress range, MPa", size=9)
    figure.supylabel("Thousand cycles a year", size=9)
    return figure


@page.style()
def truss(bars: Mapping[str, Sequence[Sequence[float]]], critical: set[str]) -> Figure:
    """Draw the truss with the label of each bar."""
    figure = Figure(figsize=(7.5, 1.8))
    axes = figure.subplots()
    for label, ends in bars.items():
        x, y = np.transpose(ends)
        marked = label in critical
        axes.plot(x, y, color=page.COLOURS[1 if marked else 0], lw=3 if marked else 1)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.text(x.mean(), y.mean(), label, size=7, ha="center", va="center", bbox=box)
    axes.set(aspect="equal", xlabel="Position, m", yticks=[])
    axes.margins(0.02, 0.15)
    axes.grid(visible=False)
    axes.spines["left"].set_visible(False)
    return figure
