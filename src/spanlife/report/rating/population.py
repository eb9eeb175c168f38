"""Figures of the sampled bridges: their inputs, their loss of steel and their capacities."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from spanlife.rating.batch.store import Results
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.fragility.assessment import RA0_BSU, TOP_RA
from spanlife.rating.population.ageing import median_depths
from spanlife.report.page import COLOURS, PALE, Picture, picture
from spanlife.report.rating.charts import MOST_CONFIGURATIONS, MOST_PANELS, WIDTH, label
from spanlife.report.rating.tables import some

_SCORES = (-1.645, 0.0, 1.645)
_INPUTS = {
    "yield_mpa": "Yield stress, MPa",
    "modulus_gpa": "Elastic modulus, GPa",
    "bearing_factor": "Factor on the bearings' stiffness",
    "model_factor": "Model factor on collapse",
    "_depth_score": "Depth of corrosion, normal score",
    "_along": "Beta parameters, along",
    "_across": "Beta parameters, across",
}
"""By how their columns end. Those of all the zones are drawn together."""


def samples(results: Results) -> Picture:
    """Draw a histogram of each kind of sampled input."""
    table = results.samples
    values = {
        words: table.filter(regex=f"{end}$").to_numpy().ravel() for end, words in _INPUTS.items()
    }
    figure = Figure(figsize=(WIDTH, 3.8))
    for place, (words, own) in enumerate(((k, x) for k, x in values.items() if x.size), 1):
        axes = figure.add_subplot(2, 4, place)
        axes.hist(own, min(round(own.size**0.5) + 1, 30), histtype="stepfilled", color=COLOURS[0])
        axes.set_xlabel(words)
        axes.locator_params(nbins=4)
        axes.locator_params(axis="y", integer=True)
    figure.supylabel("Count", fontsize=9)
    caption = f"The inputs of the {len(table):,} sampled bridges. Corrosion's are of every zone."
    return picture(figure, caption)


def loss(results: Results) -> Picture:
    """Draw each zone's deepest loss against age, under the first scenario."""
    study, figure = results.study, Figure(figsize=(WIDTH, 3.3))
    axes, ages = figure.subplots(), np.linspace(0, max(*study.ages_years, 1), 201).tolist()
    medians = [median_depths(study, age, study.scenarios[0]) for age in ages]
    alike: dict[tuple[object, ...], list[str]] = {}
    for zone in study.zones:
        model = study.corrosion.zone(zone)
        depths = [[model.depth(each[zone], score) for each in medians] for score in _SCORES]
        alike.setdefault(tuple(map(tuple, depths)), []).append(zone.replace("_", " "))
    for number, (own, zones) in enumerate(alike.items()):
        (low, median, high), colour = 1000 * np.array(own), COLOURS[number % len(COLOURS)]
        name = "Every zone" if len(alike) == 1 else label(", ".join(zones).capitalize())
        axes.fill_between(ages, low, high, color=colour, alpha=0.3 / (1 + len(alike)), linewidth=0)
        axes.plot(ages, median, "--" if number >= len(COLOURS) else "-", color=colour, label=name)
    axes.set(xlabel="Age, years", ylabel="Deepest loss, mm", xlim=(0, ages[-1]), ylim=(0, None))
    figure.legend(loc="outside right upper")
    caption = (
        f"General loss of thickness under '{study.scenarios[0].name}': the median, with 90 % of "
        "bridges shaded. Measured defects are not included."
    )
    return picture(figure, caption)


def capacities(fitted: Fitted, bridges: pd.DataFrame) -> Picture:
    """Draw the distribution of the static capacity of some `bridges`, at each age."""
    groups = list(bridges.groupby("configuration", sort=False))[:MOST_CONFIGURATIONS]
    ages = some(sorted(bridges["age_years"].unique()), MOST_PANELS)
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(ages)))
    figure = Figure(figsize=(WIDTH, 3.3))
    panels = figure.subplots(1, len(groups), sharex=True, sharey=True, squeeze=False)[0]
    for (name, rows), axes in zip(groups, panels, strict=True):
        axes.axvspan(RA0_BSU, RA0_BSU + TOP_RA, color=PALE, zorder=0)
        for age, colour in zip(ages, colours, strict=True):
            own = rows[rows["age_years"] == age]
            failed = np.sort(own["capacity_bsu"][own["outcome"] != "survived"])
            shares = np.arange(len(failed) + 1) / max(len(own), 1)
            loads = np.append(failed, own["capacity_bsu"].max())
            axes.step([0, *loads], [0, *shares], color=colour, label=f"{age:g}")
        axes.set(title=label(str(name)), xlabel="Static capacity, BSU", ylim=(-0.02, 1.02))
    panels[0].set(ylabel="Share of bridges that are weaker", xlim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", title="Age")
    whose = "the corrected population" if fitted.forecast.is_aimed else "the solved bridges"
    caption = (
        f"The capacity of {whose} at each age. A line that ends below 1 has bridges that survived "
        "the greatest load. The grey band is RA0 to RA10, at rest."
    )
    return picture(figure, caption)
