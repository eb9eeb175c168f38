"""update.html: a load test against the model, before and after the update."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from spanlife.rating.updating.posterior import CONFIDENCE, PARAMETERS
from spanlife.rating.updating.update import Update
from spanlife.report import page

FILE = "update.html"


@page.style()
def write(update: Update, inputs: Mapping[str, str], out: Path) -> None:
    """Write `FILE` in the folder `out`. `inputs` are the lines of its provenance."""
    table, factors = update.comparison(), update.factors()
    factors = factors.assign(factor=[each.words.capitalize() for each in PARAMETERS])
    limits = (
        f"Each multiplies the study's own value. Low and High bound its {CONFIDENCE:.0%} interval."
    )
    misfit = "The misfit is measured less updated, in standard deviations of gauge and model."
    shown = table.rename(columns={"position_m": "first axle, m"}).rename(columns=str.capitalize)
    page.write(
        out / FILE,
        "update.html",
        title=update.study.name,
        subtitle="Stiffness and mass from a load test, by the built-in shell model.",
        warnings=list(update.cautions()),
        provenance=inputs,
        sentences=update.lines(),
        undecided=update.undecided(),
        factors=page.grid(
            factors.rename(columns=str.capitalize),
            limits.replace("%", " %"),
            dict.fromkeys(("Value", "Low", "High"), ".2f"),
        ),
        comparison=page.grid(shown, misfit, {"Misfit": ".1f"}),
        picture=page.picture(
            _figure(table), "Modelled against measured. Bars are the measurements' uncertainty."
        ),
    )


def _figure(table: pd.DataFrame) -> Figure:
    groups = list(table.groupby(["quantity", "unit"], sort=False))
    figure = Figure(figsize=(3.3 * len(groups) + 1, 3.3))
    panels = figure.subplots(1, len(groups), squeeze=False)[0]
    for ((quantity, unit), rows), axes in zip(groups, panels, strict=True):
        measured, (blue, orange) = rows["measured"], page.COLOURS[:2]
        axes.axline((0, 0), slope=1, color=page.GREY, linewidth=0.8)
        axes.plot(measured, rows["before"], "o", color=orange, fillstyle="none", label="Before")
        axes.errorbar(
            measured, rows["after"], xerr=rows["uncertainty"], fmt=".", color=blue, label="After"
        )
        axes.set(title=f"{str(quantity).capitalize()}, {unit}", xlabel="Measured")
    panels[0].set_ylabel("Modelled")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
    return figure
