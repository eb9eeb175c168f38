"""The figure of `spanlife validate`."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from spanlife.report import page
from spanlife.verification.laboratory.girder import Prediction


@page.style()
def comparison(found: Sequence[Prediction]) -> Figure:
    """Draw predicted against measured failure loads, and their ratio."""
    figure = Figure(figsize=(9, 4))
    loads, ratios = figure.subplots(1, 2)
    measured = [each.measured_kn for each in found]
    line = np.array([min(measured) / 1.5, max(measured) * 1.5])
    for axes, level in ((loads, line), (ratios, np.ones(2))):
        axes.fill_between(line, 0.9 * level, 1.1 * level, color="#e6eaee", label="Within 10 %")
        axes.plot(line, level, color=page.GREY, linewidth=0.8)
        axes.set(xscale="log", xlim=line, xlabel="Measured failure shear, kN")
        page.plain_log_ticks(axes.xaxis)
    kinds = (("damage", "o", "Peak found"), ("lower_bound", "^", "No peak: a lower bound"))
    for (outcome, marker, label), colour in zip(kinds, page.COLOURS, strict=False):
        own = [(each.measured_kn, each.predicted_kn) for each in found if each.outcome == outcome]
        if own:
            x, y = np.array(own, dtype=float).T
            loads.plot(x, y, marker, color=colour, markersize=4, label=label)
            ratios.plot(x, y / x, marker, color=colour, markersize=4)
    loads.set(yscale="log", ylim=line, ylabel="Predicted, kN")
    page.plain_log_ticks(loads.yaxis)
    ratios.set_ylabel("Predicted over measured")
    loads.legend(loc="upper left")
    return figure
