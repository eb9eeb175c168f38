"""Draws the sections as they were typed, each with its area and second moment."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from spanlife.structure.description import Drawn, drawn_sections
from spanlife.structure.drawing import Bridge
from spanlife.structure.drawing.riveted import section

MOST, IN_A_ROW = 12, 4


def sections_figure(bridge: Bridge) -> Figure:
    """Return them side by side, at one scale."""
    every = drawn_sections(bridge)[-MOST:]
    columns, rows = min(len(every), IN_A_ROW), math.ceil(len(every) / IN_A_ROW)
    figure = Figure(figsize=(9, 4.2 * rows), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes in grid:
        axes.set_axis_off()
    for axes, drawn in zip(grid, every, strict=False):
        _draw(axes, drawn)
    return figure


def _draw(axes: Axes, drawn: Drawn) -> None:
    for part in section(drawn.top, drawn.bottom):
        corner = (part.y - part.width / 2, part.z - part.height / 2)
        colour = "#c2410c" if part.y else "#33475b"
        axes.add_patch(Rectangle(corner, part.width, part.height, facecolor=colour, linewidth=0))
    top, bottom, (area, second) = drawn.top, drawn.bottom, drawn.properties()
    lines = [
        drawn.name,
        f"web {top.depth:.0f} x {top.web:.3g}",
        f"top {top.width:.0f} x {top.plates:.3g}",
        f"bottom {bottom.width:.0f} x {bottom.plates:.3g}",
        f"A = {area:,.0f} mm²",
        f"I = {second / 1e6:,.0f} x 10⁶ mm⁴",
    ]
    if top.holes or bottom.holes:
        lines.append(f"net I = {drawn.properties(net=True)[1] / 1e6:,.0f} x 10⁶ mm⁴")
    axes.set_title("\n".join(lines), fontsize=9, y=0, pad=-6, va="top")
    axes.set_aspect("equal")
    axes.autoscale_view()
