"""Figures of the moments that service trains cause."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spanlife.probability.distributions import Array, normal_score
from spanlife.reliability.service.extremes import Extremes
from spanlife.report import page

ACROSS = 3
POINTS = 300


def _ranked(sample: "pd.Series[float]") -> tuple[Array, Array]:
    """Return values and their plotting positions, thinned in the middle but not in the tails."""
    size = len(sample)
    from_end = np.geomspace(1, size, POINTS).round().astype(int)
    ranks = np.unique(np.concatenate([from_end, size + 1 - from_end]))
    return np.sort(sample.to_numpy(dtype=float))[ranks - 1], ranks / (size + 1)


@page.style()
def fit_figure(passages: pd.DataFrame, extremes: pd.DataFrame) -> Figure:
    """Draw each span's histogram of moments above its fits."""
    fits = extremes[extremes["effect"] == "bending"]
    across, down = min(len(fits), ACROSS), math.ceil(len(fits) / ACROSS)
    figure = Figure(figsize=(7.5, 4.8 * down))
    cells = figure.add_gridspec(2 * down, across)
    for place, (_, fit) in enumerate(fits.iterrows()):
        row, column = divmod(place, across)
        upper, lower = (figure.add_subplot(cells[2 * row + k, column]) for k in (0, 1))
        sample = passages.loc[passages["span"] == fit["span"], "moment_knm"]
        upper.hist(sample, bins=40, density=True, color="#9cc2da")
        upper.set(title=fit["span"][:30], yticks=[], xlabel="Moment, kNm")
        _fits(upper, lower, sample, fit)
        if column == 0:
            upper.set_ylabel("Density")
            lower.set_ylabel("-ln(-ln p)")
        if place == 0:
            lower.legend(loc="lower right", fontsize=8)
    return figure


def _fits(upper: Axes, lower: Axes, sample: "pd.Series[float]", fit: "pd.Series[float]") -> None:
    values, p = _ranked(sample)
    lower.plot(values, -np.log(-np.log(p)), ".", ms=3, label="passages")
    lower.set_xlabel("Moment, kNm")
    # A class is drawn only as far down as its own share of the passages.
    rarity = -math.log(fit.get("governing_share", 1.0))
    alone = rarity < 1e-9
    reduced = np.linspace(-2.2 if alone else rarity, math.log(len(sample)) + 3 + rarity, 200)
    if not math.isnan(fit["gev_shape"]):
        gev = Extremes(fit["gev_location"], fit["gev_scale"], fit["gev_shape"])
        curve = gev.maximum(1, reduced)
        lower.plot(curve, reduced, c=page.COLOURS[1], lw=1, label="GEV")
        if alone:
            density = np.gradient(np.exp(-np.exp(-reduced)), curve)
            upper.plot(curve, density, c=page.COLOURS[1], lw=1)
    tail = Extremes(fit["tail_location"], fit["tail_scale"]).maximum(1, reduced)
    used = tail >= fit["tail_threshold"]
    lower.plot(tail[used], reduced[used], c=page.COLOURS[2], lw=1, label="tail")


@page.style()
def ratio_figure(passages: pd.DataFrame, models: pd.DataFrame) -> Figure:
    """Draw the ratios to each load model on normal probability paper."""
    by_model = models[models["effect"] == "bending"].groupby("model", sort=False)
    ranked = {span: _ranked(rows) for span, rows in passages.groupby("span")["moment_knm"]}
    across, down = min(len(by_model), ACROSS), math.ceil(len(by_model) / ACROSS)
    figure = Figure(figsize=(7.5, 2.5 * down + 0.4))
    for place, (name, rows) in enumerate(by_model):
        axes = figure.add_subplot(down, across, place + 1)
        for span, static in zip(rows["span"], rows["static"], strict=True):
            values, p = ranked[span]
            axes.plot(values / static, normal_score(p), ".", ms=2.5)
        axes.set(title=str(name)[:30], xlabel="Ratio of moments")
        if place % across == 0:
            axes.set_ylabel("Standard normal variable")
    spans = [span[:30] for span in models["span"].unique()]
    lines = figure.axes[0].lines[: len(spans)]
    figure.legend(lines, spans, loc="outside lower center", ncols=5, markerscale=4)
    return figure


@page.style()
def crossing_figure(crossing: pd.DataFrame) -> Figure:
    """Draw the moment at midspan against the train's advance, for each span."""
    figure = Figure(figsize=(7.5, 3))
    axes = figure.subplots()
    names = []
    for span, rows in crossing.groupby("span", sort=False):
        axes.plot(rows["front_m"], rows["midspan_moment_knm"], lw=1)
        names.append(str(span)[:30])
    axes.set(xlabel="First axle past the first bearing, m", ylabel="Moment, kNm")
    figure.legend(axes.lines, names, loc="outside lower center", ncols=5)
    return figure


@page.style()
def margin_figure(margins: pd.DataFrame, beta: float) -> Figure:
    """Draw a sample of the margin on normal probability paper, with FORM's index."""
    figure = Figure(figsize=(7.5, 3))
    axes = figure.subplots()
    axes.axvline(0, color=page.GREY, lw=0.8, ls="--")
    axes.plot(margins["margin"], margins["score"], ".", ms=4, label="sample")
    axes.plot([0], [-beta], "o", label="FORM")
    axes.set(xlabel="Resistance less load, as a share of Rn", ylabel="Standard normal variable")
    axes.legend(loc="lower right")
    return figure
