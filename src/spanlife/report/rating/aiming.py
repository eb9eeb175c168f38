"""The figure that shows how well an aimed study's estimate did."""

from matplotlib.figure import Figure

from spanlife.rating.aiming.tables import AIMED
from spanlife.rating.decisions.fitting import Fitted
from spanlife.report.page import COLOURS, GREY, Picture, picture
from spanlife.report.rating.charts import WIDTH


def against_estimates(fitted: Fitted) -> Picture | None:
    """Draw each solve against its estimate, before and after the correction."""
    if fitted.state not in fitted.record.sampling_notes or not len(solves := fitted.table(AIMED)):
        return None
    figure = Figure(figsize=(WIDTH, 3.6))
    panels = figure.subplots(1, 2, sharey=True)
    usual, survived = ~solves["surprise"], solves["outcome"] == "survived"
    kinds = {
        "Aimed": (usual & ~survived & (solves["pick"] == "aimed"), "o", COLOURS[0]),
        "Random": (usual & ~survived & (solves["pick"] != "aimed"), "s", COLOURS[2]),
        "Survived": (survived, "^", "#9aa7b1"),
        "Far from the formula": (~usual, "X", COLOURS[1]),
    }
    titles = {
        "estimate_bsu": "Estimate by formula, BSU",
        "corrected_bsu": "Corrected estimate, BSU",
    }
    most = 1.08 * solves["capacity_bsu"].max()
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        axes.plot([0, most], [0, most], color=GREY, linewidth=0.8)
        for name, (own, marker, colour) in kinds.items():
            if own.any():
                points = solves.loc[own, column], solves.loc[own, "capacity_bsu"]
                axes.plot(*points, marker, color=colour, markersize=4, label=name)
        axes.set_xlabel(title)
    panels[0].set_ylabel("Solved capacity, BSU")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
    return picture(figure, "Each solve against its estimate. On the line, the two agree.")
