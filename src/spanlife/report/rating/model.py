"""Draws the shell model, coloured by thickness."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from spanlife.rating.capacity.failed_shape import FailedShape
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.population.realisations import Realisation, as_built
from spanlife.rating.study import RatingStudy
from spanlife.report.page import COLOURS
from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.extents import members
from spanlife.structure.layout import Laid, laid_regions
from spanlife.structure.mesh import Array, Mesh
from spanlife.structure.mesher import mesh_bridge
from spanlife.structure.thickness import is_main_web

Mark = tuple[str, tuple[float, float, float]]
"""A label and its point: along the track, to the left, and up."""

WIDTH_IN = 9.0
MOST_NUMBERS = 30
_REGION = "#c2410c"
_VIEW = np.array([[0.97, 0.45, 0.0], [0.03, 0.85, 0.7], [-0.3, 0.65, -0.8]])
"""Rows: rightwards, upwards and into the page, for an oblique view from above the right girder."""


def model_figure(
    study: RatingStudy, realisation: Realisation | None = None, marks: Sequence[Mark] = ()
) -> Figure:
    """Return a view of the whole bridge above its main webs, with the regions outlined."""
    panels = mesh_bridge(study.bridge, study.mesh).panels
    fine = frozenset(panel.place for panel in panels if is_main_web(panel))
    model = build_model(study, realisation or as_built(study), fine)
    mesh, thickness = model.mesh, 1000 * shown_thickness(model)
    if model.thickness.holes is not None:
        thickness = np.where(model.thickness.holes, np.nan, thickness)
    webs = {side: _web_elements(mesh, side) for side in study.bridge.sides}
    in_webs = thickness[np.concatenate(list(webs.values()))]
    scale = Normalize(min(np.nanmin(in_webs), np.nanmax(in_webs) - 1), np.nanmax(in_webs))
    sizes = np.ptp(mesh.nodes @ _VIEW[:2].T, axis=0), np.ptp(mesh.nodes[:, [0, 2]], axis=0)
    whole, strip = (min(0.8 * WIDTH_IN * height / width, 3.2) + 0.5 for width, height in sizes)
    strip += 0.45 * bool(study.bridge.main_girders.regions)  # For their labels.
    figure = Figure(figsize=(WIDTH_IN, whole + len(webs) * strip + 0.4), layout="constrained")
    top, *strips = figure.subplots(len(webs) + 1, height_ratios=[whole, *[strip] * len(webs)])
    _oblique(top, mesh, np.where(_mask(mesh, webs), thickness, np.nan), scale, marks)
    if not marks:
        _number_cross_girders(top, study.bridge)
    laid, depth = laid_regions(study.bridge), study.bridge.main_girders.depth_mm / 1000
    for axes in strips[:-1]:
        axes.sharex(strips[-1])
    for axes, (side, elements) in zip(strips, webs.items(), strict=True):
        faces = _faces(
            axes, mesh.nodes[mesh.elements[elements, :4]][..., [0, 2]], thickness[elements], scale
        )
        y = study.bridge.girder_offset(side)
        for panel in (p for p in mesh.panels if is_main_web(p) and p.place.side == side):
            axes.plot(*panel.points[[0, -1, -1, 0, 0], [0, 0, -1, -1, 0]][:, [0, 2]].T, "k", lw=0.8)
        _mark(axes, [(label, (x, z)) for label, (x, at, z) in marks if abs(at - y) < 0.3])
        _regions(axes, [each for each in laid if each.side == side], depth, sizes[1][0] / 50)
        axes.set_title(f"Web of the {side} girder", loc="left", fontsize=10)
        axes.set_ylabel("Height (m)")
    strips[-1].set_xlabel("Distance along the centre line from the first support (m)")
    figure.colorbar(
        faces, ax=[top, *strips], label="Main web thickness (mm)", shrink=0.7, aspect=30
    )
    return figure


def shown_thickness(model: BridgeModel) -> Array:
    """Return each element's mean thickness, but in a main web no more than at its thickest node.

    A shell's thickness is quadratic, so its mean overshoots where only one corner is thin.
    """
    left = model.thickness
    return np.asarray(np.fmin(left.of_elements, left.of_nodes[model.mesh.elements].max(axis=1)))


def _number_cross_girders(axes: Axes, bridge: Bridge) -> None:
    """Label them in the oblique view as reports and defects name them."""
    beams = [member for member in members(bridge) if member.is_crosswise]
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "#33475b", "lw": 0.6}
    for beam in beams[:: len(beams) // MOST_NUMBERS + 1]:
        points = np.concatenate([plate.points.reshape(-1, 3) for plate in beam.plates])
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        x, y = _VIEW[:2] @ (*middle[:2], points[:, 2].max())
        axes.text(x, y, beam.name.split()[-1], ha="center", va="center", size=8, bbox=box)
    in_spans = " in each span" * (len(bridge.spans) > 1)
    title = f"The bridge, with its cross girders numbered{in_spans}. The left girder is the far one"
    axes.set_title(title, loc="left", fontsize=10)


def bridge_figure(study: RatingStudy, marks: Sequence[Mark]) -> Figure:
    """Return a small view of the bridge, with a ring and a label at each mark."""
    mesh = mesh_bridge(study.bridge, study.mesh, rough=True)
    width, height = np.ptp(mesh.nodes @ _VIEW[:2].T, axis=0)
    figure = Figure(figsize=(4.6, min(4.6 * height / width + 0.5, 2.6)))
    axes = figure.subplots()
    _oblique(axes, mesh, np.full(len(mesh.elements), np.nan), Normalize(), ())
    for number, (label, point) in enumerate(marks):
        x, y = _VIEW[:2] @ point
        _ring(axes, point, _REGION)
        box = {"facecolor": "white", "edgecolor": _REGION, "pad": 1.5}
        offset = (0, (15, -21, 31)[number % 3])
        axes.annotate(
            label, (x, y), offset, textcoords="offset points", ha="center", size=10, bbox=box
        )
    return figure


def deformed_figure(shape: FailedShape, point: Array | None) -> tuple[Figure, float]:
    """Return a view of a failed bridge and a closer one of `point`, and their magnification."""
    greatest = max(float(np.linalg.norm(shape.displacement, axis=1).max()), 1e-9)
    times = float(f"{max(0.2 * np.ptp(shape.nodes[:, 2]) / greatest, 1):.1g}")
    outlines = shape.elements[shape.thickness > 0][:, [0, 4, 1, 5, 2, 6, 3, 7]]
    moved, strains = shape.nodes + times * shape.displacement, shape.plastic_strain
    percent = np.where(strains > 0, 100 * strains, np.nan)[shape.thickness > 0]
    at = np.linalg.norm(shape.nodes - point, axis=1).argmin() if point is not None else None
    reach, shown = 1.1 * np.ptp(shape.nodes[:, 2]) + 0.2, [np.ones(len(outlines), dtype=bool)]
    if at is not None:
        offsets = np.abs(shape.nodes[outlines].mean(axis=1) - shape.nodes[at])
        shown.append((offsets[:, 0] < reach) & (offsets[:, 1] < 0.6 * reach))
    figure = Figure(figsize=(WIDTH_IN + 1, 3.8))
    panels = figure.subplots(1, len(shown), squeeze=False, width_ratios=[3, 2][: len(shown)])[0]
    scale = Normalize(0, max(100 * float(strains.max()), 0.01))
    for axes, own, title in zip(panels, shown, ("The bridge", "Where it fails"), strict=False):
        corners = moved[outlines[own]] @ _VIEW.T
        far_first = np.argsort(-corners[..., 2].mean(axis=1))
        faces = _faces(axes, corners[far_first, :, :2], percent[own][far_first], scale, "YlOrRd")
        if at is not None:
            _ring(axes, moved[at], COLOURS[0])
        axes.set_title(title)
        axes.set_axis_off()
    figure.colorbar(faces, ax=list(panels), label="Plastic strain, %", shrink=0.7)
    return figure, times


def _ring(axes: Axes, point: ArrayLike, colour: str) -> None:
    x, y = _VIEW[:2] @ np.asarray(point)
    axes.plot(x, y, "o", color=colour, fillstyle="none", markersize=13, markeredgewidth=2.5)


def _regions(axes: Axes, laid: list[Laid], depth: float, line: float) -> None:
    """Outline each region on the plates that it sets. A line of text is `line` metres high."""
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    places = {
        "web": (0.0, depth, depth / 2),
        "top_flange": (depth, depth + line / 3, depth + line),
        "bottom_flange": (-line / 3, 0.0, -line),
    }
    for each in laid:
        for plate, lengths in each.sets.items():
            (low, high, height), web = places[plate], plate == "web"
            label = f"[{each.index}] {getattr(each.region, f'{plate}_thickness_mm'):g} mm"
            for start, end in lengths:
                xs, zs, middle = [start, end, end, start], [low, low, high, high], (start + end) / 2
                axes.fill(xs, zs, fc="none" if web else "#f6c9a0", ec=_REGION, lw=1.2, zorder=3)
                text = axes.text(middle, height, label, ha="center", va="center", size=7)
                text.set(color=_REGION, bbox=box if web else None, zorder=4)
                axes.update_datalim([(middle, height - 0.7 * line), (middle, height + 0.7 * line)])
    axes.autoscale_view()


def _web_elements(mesh: Mesh, side: str) -> np.ndarray:
    webs = (p for p in mesh.panels if is_main_web(p) and p.place.side == side)
    return np.concatenate([web.elements.ravel() for web in webs])


def _mask(mesh: Mesh, webs: dict[Side, np.ndarray]) -> np.ndarray:
    return np.isin(np.arange(len(mesh.elements)), np.concatenate(list(webs.values())))


def _oblique(
    axes: Axes, mesh: Mesh, values: Array, scale: Normalize, marks: Sequence[Mark]
) -> None:
    corners = mesh.nodes[mesh.elements[:, :4]] @ _VIEW.T
    far_first = np.argsort(-corners[..., 2].mean(axis=1))
    _faces(axes, corners[far_first, :, :2], values[far_first], scale)
    for tie in mesh.ties:
        axes.plot(*(mesh.nodes[list(tie.nodes)] @ _VIEW[:2].T).T, color="#00000050", lw=0.5)
    _mark(axes, [(label, tuple(_VIEW[:2] @ point)) for label, point in marks])
    axes.set_axis_off()


def _faces(
    axes: Axes, corners: Array, values: Array, scale: Normalize, colours: str = "viridis"
) -> PolyCollection:
    faces = PolyCollection(list(corners), norm=scale, edgecolors="#00000040", linewidths=0.25)
    faces.set_array(np.ma.masked_invalid(values))
    faces.set_cmap(colormaps[colours].with_extremes(bad="#c9ccd1"))
    axes.add_collection(faces)
    axes.set_aspect("equal")
    axes.autoscale_view()
    return faces


def _mark(axes: Axes, marks: Sequence[tuple[str, tuple[float, ...]]]) -> None:
    box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": "#b3261e"}
    for label, (x, y) in marks:
        axes.text(x, y, label, ha="center", va="center", fontsize=8, bbox=box, parse_math=False)
