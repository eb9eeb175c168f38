"""Draws the thickness of each measured plate, as the shell model has it."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.population.patches import measurements
from spanlife.rating.population.realisations import typical
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import Scenario, work_done
from spanlife.report.rating.model import shown_thickness
from spanlife.structure.description import real_flange
from spanlife.structure.extents import Member, members
from spanlife.structure.mesh import Array, Plate
from spanlife.structure.patches import Patch, lengthwise
from spanlife.structure.survey_maps import survey_maps

MOST_PLATES = 60
_OUTLINE = "#d0021b"
_KEY = (
    "Red outlines: bridge.defects, dashed where the extent is guessed. Dots: readings. "
    "White: holes.\nWhere nothing was measured the loss is the median.\nA riveted flange is drawn "
    "as the one plate that stands for its plates and angles."
)


def measured_figure(study: RatingStudy) -> Figure:
    """Return a view of each plate that has a defect or readings, at the latest of their dates.

    The study must have at least one. The bridge is the median one, with the work that is in every
    scenario.
    """
    found = measurements(study.bridge)
    age = max(patch.age for patch in found)
    plates = [
        (member, own)
        for member in members(study.bridge)
        for name in ("web", "top flange", "bottom flange", "stiffener")
        if (own := [patch for patch in found if patch.shares_plate(member.patch(name))])
    ]
    done = Scenario(name="past work", interventions=tuple(work_done(study.scenarios)))
    fine = frozenset(p.place for member, _ in plates if member.side for p in member.plates)
    model = build_model(study, typical(study, age, done), fine)
    shown, columns = plates[:MOST_PLATES], 1 if len(plates) <= 8 else 2
    rows = math.ceil(len(shown) / columns)
    figure = Figure(figsize=(5 + 4 * columns, 0.9 + 1.9 * rows), layout="constrained")
    for number, (member, own) in enumerate(shown, 1):
        _plate(figure.add_subplot(rows, columns, number), model, member, own, found)
    built, hidden = study.bridge.built_year, len(plates) - len(shown)
    when = f"in {int(built + age)}" if built else f"at {age:.0f} years"
    figure.suptitle(
        f"Thickness as modelled {when}" + f" ({hidden} more plates are not drawn)" * bool(hidden)
    )
    figure.supxlabel(_KEY, fontsize=8)
    return figure


def _plate(
    axes: Axes, model: BridgeModel, member: Member, own: list[Patch], every: tuple[Patch, ...]
) -> None:
    """Draw one plate of a member in elevation or, if it is a flange, in plan."""
    name, whole, thickness = own[0].plate, member.patch(own[0].plate), model.thickness
    plates = [plate for plate in model.mesh.plates if whole.is_on(plate)]
    elements = np.concatenate([plate.elements.ravel() for plate in plates])
    holes = False if thickness.holes is None else thickness.holes[elements]
    values = np.ma.masked_array(1000 * shown_thickness(model)[elements], holes)
    scale = Normalize(0, 1000 * max(plate.drawn.max() for plate in plates))
    corners = np.concatenate([_corners(model, member, plate) for plate in plates])
    faces = PolyCollection(list(corners), norm=scale, edgecolors="#00000030", linewidths=0.25)
    faces.set_array(values)
    axes.add_collection(faces)
    low, high = corners.reshape(-1, 2).min(axis=0), corners.reshape(-1, 2).max(axis=0)
    for patch in (each for each in own if each.kind == "measured"):
        start, end = np.sort(member.distance(np.clip(patch.box[:2], *member.ends)))
        foot, head = np.clip(np.subtract(patch.box[2:], member.foot), low[1], high[1])
        foot, head = (low[1], high[1]) if "flange" in name else (foot, head)
        outline = Rectangle((start, foot), end - start, head - foot, fill=False, clip_on=False)
        outline.set(edgecolor=_OUTLINE, linewidth=1.4, linestyle="--" if patch.guessed else "-")
        axes.add_patch(outline)
        label = f"[{every.index(patch)}]"
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.text(end, head, label, color=_OUTLINE, size=7, ha="right", va="top", bbox=box)
    for survey in (each for each in survey_maps(model.study.bridge) if each.patch in own):
        along, across = survey.places.T
        size = 10 if len(along) < 500 else 0.3
        up = np.clip(across - member.foot * (name == "web"), low[1], high[1])
        axes.scatter(member.distance(along), up, size, "k", linewidths=0, zorder=3, clip_on=False)
    least = "holed" if np.any(holes) else f"thinnest {values.min():.1f} mm"
    thinnest = min(plates, key=lambda plate: thickness.of_elements[plate.elements].min())
    if "flange" in name and real_flange(model.study.bridge, thinnest):
        new = 1000 * thinnest.drawn[thickness.of_elements[thinnest.elements].min(axis=1).argmin()]
        least = f"equivalent plate, {least} ({new:.1f} new)"
    axes.set_title(f"{name.capitalize()} of {member.name}: {least}", loc="left", fontsize=10)
    origin = "the left end" if member.is_crosswise else "the first bearing"
    axes.set_xlabel(f"Distance from {origin} (m)", fontsize=9)
    axes.set_ylabel("Across (m)" if "flange" in name else "Height (m)", fontsize=9)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.figure.colorbar(faces, ax=axes, label="mm", aspect=10, pad=0.02)


def _corners(model: BridgeModel, member: Member, plate: Plate) -> Array:
    """Return the corners of a plate's elements, as drawn. A stiffener is turned to face us."""
    points = model.mesh.nodes[model.mesh.elements[plate.elements.ravel(), :4]]
    along, up = member.distance(lengthwise(plate, points)), points[..., 2] - member.foot
    offset = (points - plate.points[0, 0]) @ plate.axes[1]
    if "flange" in plate.part:
        up = offset - plate.across[-1] / 2
    elif "stiffener" in plate.part:
        along = along + offset - plate.across[-1] / 2
    return np.stack([along, up], axis=-1)
