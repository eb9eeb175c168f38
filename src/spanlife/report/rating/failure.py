"""One failure: where it happens, the deformed bridge, its load path and its hand check."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from spanlife.fe.shells import State
from spanlife.rating.batch.hand_table import weakest
from spanlife.rating.batch.store import Results
from spanlife.rating.batch.tasks import DECKS
from spanlife.rating.capacity.failed_panel import failed_panel
from spanlife.rating.capacity.failed_shape import FailedShape
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.capacity.result import MODEL_VERSION, FailedPanel, SolveResult
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.capacity.theory.hand_check import HandCheck
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.fragility.assessment import RA0_BSU, TOP_RA
from spanlife.rating.fragility.capacity_table import folded
from spanlife.report.page import COLOURS, PALE, Grid, Picture, picture
from spanlife.report.rating.charts import WIDTH
from spanlife.report.rating.governing import Governing, bridge_of
from spanlife.report.rating.limit_states import hand_grid
from spanlife.report.rating.model import deformed_figure

MOST_TRIED = 30


@dataclass(frozen=True)
class Failure:
    """What the results can show of it."""

    picture: Picture
    hand_check: Grid | None
    deformed: Picture | None
    shape: FailedShape | None

    def write_vtu(self, path: Path) -> None:
        """Write the deformed bridge for ParaView, if its solve has kept that."""
        from spanlife.rating.preliminary.vtu import write_shells  # Slow to load.

        if shape := self.shape:
            cells = {"plastic_strain": shape.plastic_strain, "thickness_mm": 1000 * shape.thickness}
            moved = {"displacement": shape.displacement}
            write_shells(path, shape.nodes, shape.elements, moved, cells)


def failure(found: Governing | None, results: Results | None, fitted: Fitted) -> Failure | None:
    """Return that of the governing solve or, if that was undamaged at rest, of the nearest."""
    if not found or not results:
        return None
    for shown in (found, *_like(found, fitted.capacities)):
        name = _solve(shown, results)
        if (result := results.result(name)) and result.position_m and result.path:
            break
    else:
        return None
    row, hand = shown.row, pd.DataFrame()
    model = build_model(results.study, bridge_of(results.study, row))
    if results.sweep and results.versions.get("model") == str(MODEL_VERSION):
        sweep = Sweep.model_validate(results.sweep)
        rows = weakest(HandCheck.of(model), sweep, row["configuration"], ())
        hand = pd.DataFrame(rows).assign(configuration=row["configuration"])
    figure, point = Figure(figsize=(WIDTH, 4)), np.array(result.position_m)
    web, path = figure.subplots(1, 2, width_ratios=[3, 2])
    key = _place(web, model, result, tension=fitted.state == "collapse")
    _path(path, result, hand)
    instead = "No static solve failed in the governing member, so this is the nearest failure. "
    which = f"Bridge {row['realisation']} at age {row['age_years']:g} under {row['configuration']}"
    caption = f"{instead * (shown is not found)}{which}, at the last load applied. {key}"
    table = hand_grid(hand, "EN 1993-1-5, for this same bridge.") if len(hand) else None
    deformed = None
    if shape := _shape(fitted, name):
        whole, times = deformed_figure(shape, point)
        ringed = f"{which}, with its movement times {times:g}. The ring marks the failure."
        deformed = picture(whole, f"{ringed} Grey steel has not yielded.")
    return Failure(picture(figure, caption), table, deformed, shape)


def _like(found: Governing, table: pd.DataFrame) -> list[Governing]:
    """Return the scenario's damaged solves, the nearest in age and then in capacity first."""
    rows = table[(table["scenario"] == found.row["scenario"]) & (table["outcome"] == "damage")]
    keys = ("age_years", "capacity_bsu")
    near = sorted(rows.to_dict("records"), key=lambda r: [abs(r[k] - found.row[k]) for k in keys])
    return [Governing(row, "") for row in near[:MOST_TRIED]]


def _solve(found: Governing, results: Results) -> str:
    cases, row = results.cases, found.row
    own = cases["scenario"].map(folded) == folded(row["scenario"])
    own &= (cases["configuration"] == row["configuration"]) & (
        cases["age_years"] == row["age_years"]
    )
    return next(iter(cases["solve"][own & (cases["realisation"] == int(row["realisation"]))]), "")


def _shape(fitted: Fitted, solve: str) -> FailedShape | None:
    """The bridges of a route keep their solves together, in a folder above their own."""
    folder = fitted.folder.absolute()
    homes = (each / solve.partition("#")[0] / DECKS for each in (folder, *folder.parents[:3]))
    return next((FailedShape.load(each, fitted.state) for each in homes if each.is_dir()), None)


def _place(axes: Axes, model: BridgeModel, result: SolveResult, *, tension: bool) -> str:
    """Draw the web in or beside which a solve failed, and return the key to that drawing."""
    point, mesh = np.array(result.position_m), model.mesh
    seam = next((each for each in model.seams if each.name == result.location), None)
    name = result.panel.name if result.panel else seam.place.name if seam else ""
    webs = [each for each in mesh.panels if each.place.name == name] or mesh.panels
    web = min(webs, key=lambda each: np.linalg.norm(each.points - point, axis=2).min())
    unloaded = State(0 * mesh.nodes, np.zeros((len(mesh.elements), 8, 6)))
    panel = result.panel or failed_panel(model, web.place, point, unloaded)
    _web(axes, panel, tension=tension and bool(result.panel))
    length, depth = web.along[-1], web.across[-1]
    x, z = np.clip(web.axes[:2] @ (point - web.points[0, 0]), 0, (length, depth))
    marks: dict[str, Any] = {"color": COLOURS[0], "clip_on": False, "zorder": 4}
    axes.plot(x, z, "o", fillstyle="none", markersize=16, markeredgewidth=2.5, **marks)
    if result.panel:
        lines = "Lines join points of equal sideways movement, in mm, and dashes are the other way."
        strokes = " Strokes show the tension in its mid-plane." * tension
        return f"The ring marks the failure. {lines}{strokes}"
    along = bool(seam) and result.location.endswith("flange rivets")
    row = ([0, length], [z, z]) if along else ([x, x], [0.05 * depth, 0.95 * depth])
    axes.plot(*row, linewidth=5, **marks)
    axes.set_title(result.location.capitalize())
    what = "row of rivets" if seam else "steel over the bearing"
    return f"The blue line is the {what} that fails, as a formula finds."


def _web(axes: Axes, panel: FailedPanel, *, tension: bool) -> None:
    x, z = np.array(panel.along_mm) / 1000, np.array(panel.across_mm) / 1000
    cells = (len(x) // 2, len(z) // 2)
    thickness = np.ma.masked_equal(np.reshape(panel.thickness_um, cells), 0) / 1000
    scale = Normalize(min(thickness.min(), thickness.max() - 1), thickness.max())
    faces = axes.pcolormesh(x[::2], z[::2], thickness.T, cmap="YlOrBr_r", norm=scale)
    axes.figure.colorbar(faces, ax=axes, label="Thickness, mm", shrink=0.8)
    sideways = np.reshape(panel.sideways_um, (len(x), len(z))) / 1000
    if np.ptp(sideways):
        lines = axes.contour(x, z, sideways.T, 7, colors="#12344a", linewidths=0.9)
        axes.clabel(lines, fontsize=7, fmt="%g")
    if tension:
        size = np.maximum(np.reshape(panel.tension_microstrain, cells), 0) ** 0.5
        angle = np.radians(np.reshape(panel.tension_deg, cells))
        strokes = ((size * np.cos(angle)).T, (size * np.sin(angle)).T)
        bare: dict[str, Any] = {"headwidth": 1, "headlength": 0, "headaxislength": 0}
        axes.quiver(x[1::2], z[1::2], *strokes, pivot="mid", color=COLOURS[0], width=0.005, **bare)
    axes.set(title=panel.name.capitalize(), xlabel="Along the panel, m", ylabel="Height, m")
    axes.set_aspect("equal")
    axes.grid(visible=False)


def _path(axes: Axes, result: SolveResult, hand: pd.DataFrame) -> None:
    sideways = result.mode.endswith("buckling")
    points = [(p.lateral_mm if sideways else p.deflection_mm, p.load_bsu) for p in result.path]
    axes.plot(*np.transpose(points), ".-", color=COLOURS[0])
    axes.axhline(
        result.capacity_bsu,
        color=COLOURS[0],
        linewidth=0.8,
        label=f"Computed capacity, {result.capacity_bsu:.1f}",
    )
    if len(hand):
        least = hand["capacity_bsu"].min()
        axes.axhline(least, color=COLOURS[1], linestyle="--", label=f"Hand check, {least:.1f}")
    if result.buckling_bsu and result.buckling_bsu < 1.5 * result.capacity_bsu:
        buckling = f"Linear buckling, {result.buckling_bsu:.1f}"
        axes.axhline(result.buckling_bsu, color=COLOURS[2], linestyle=":", label=buckling)
    axes.axhspan(RA0_BSU, RA0_BSU + TOP_RA, color=PALE, zorder=0, label="RA0 to RA10")
    moved = "Largest sideways movement" if sideways else "Deflection under the train"
    axes.set(
        title="Load path", xlabel=f"{moved}, mm", ylabel="Static train load, BSU", ylim=(0, None)
    )
    axes.legend(loc="lower right")
