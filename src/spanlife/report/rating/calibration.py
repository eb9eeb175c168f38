"""The figure and page of a calibration: prior, readings and posterior for each zone."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spanlife.corrosion.laws import MM
from spanlife.files.atomic import replacing
from spanlife.rating.calibration.updating import Update, ZoneUpdate, depth_table, summary
from spanlife.report import page

_PRIOR, _POSTERIOR, _READINGS = page.GREY, page.COLOURS[0], page.COLOURS[1]
_HEADINGS = {
    "zone": ("Zone", ""),
    "readings": ("Readings", ""),
    "age_years": ("Age, years", ".0f"),
    "prior_median_mm": ("Before, mm", ".2f"),
    "median_mm": ("After, mm", ".2f"),
    "p05_mm": ("5 %", ".2f"),
    "p95_mm": ("95 %", ".2f"),
    "uniform_share": ("Uniform share", ".2f"),
}
_CAPTION = (
    "Loss at each zone's deepest point, before and after the readings, with 90 % bands. "
    "Most readings lie below the curve, because few are taken at the deepest point."
)


def write(found: Update, warnings: Sequence[str], inputs: Mapping[str, object], out: Path) -> None:
    """Write calibration.png and calibration.html."""
    figure = calibration_figure(found)
    with replacing(out / "calibration.png") as partial, page.style():
        figure.savefig(partial, format="png", dpi=150)
    table = summary(found).reindex(columns=list(_HEADINGS))
    page.write(
        out / "calibration.html",
        "calibration.html",
        title=found.study.name,
        subtitle="Corrosion, calibrated from thickness readings",
        warnings=warnings,
        provenance=inputs,
        depths=page.grid_of(
            table, _HEADINGS, "Median loss at the deepest point, at the age of the latest reading"
        ),
        curves=page.picture(figure, _CAPTION),
    )


@page.style()
def calibration_figure(found: Update) -> Figure:
    """Draw one panel for each zone that has readings."""
    zones = [zone for zone in found.zones if zone.readings]
    depths = depth_table(found)
    columns = 2 if len(zones) == 4 else min(len(zones), 3)
    rows = -(-len(zones) // columns)
    figure = Figure(figsize=(9, 0.5 + (2.7 if columns > 1 else 4.5) * rows))
    for place, zone in enumerate(zones, 1):
        _panel(figure.add_subplot(rows, columns, place), zone, depths[depths["zone"] == zone.zone])
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3)
    return figure


def _panel(axes: Axes, zone: ZoneUpdate, depths: pd.DataFrame) -> None:
    ages = depths["age_years"]
    for prefix, label, colour, line, alpha in (
        ("prior_", "Prior", _PRIOR, "--", 0.15),
        ("", "Posterior", _POSTERIOR, "-", 0.3),
    ):
        low, high = depths[f"{prefix}p05_mm"], depths[f"{prefix}p95_mm"]
        axes.fill_between(ages, low, high, color=colour, alpha=alpha, linewidth=0)
        median = depths[f"{prefix}median_mm"]
        axes.plot(ages, median, line, color=colour, label=f"{label}: median and 90 % band")
    losses = [reading.loss / MM for reading in zone.readings]
    read_at = [reading.age_years for reading in zone.readings]
    axes.scatter(
        read_at, losses, 12, _READINGS, alpha=0.6, linewidths=0, label="Readings", zorder=3
    )
    # The prior's band is left to run off the top, where it would otherwise flatten the rest.
    top = max(depths["p95_mm"].max(), depths["prior_median_mm"].max(), *losses, 0.1)
    axes.set(xlim=(0, ages.max()), ylim=(min(0.0, *losses) - 0.02 * top, 1.05 * top))
    axes.set(xlabel="Age, years", ylabel="Loss, mm", title=zone.zone.replace("_", " ").capitalize())
