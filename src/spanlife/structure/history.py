"""One thickness history: a plate's thickness at any place, from all the events on it.

The mesh, the formulas and the drawings all read `thickness_at`. Its rules are these:

- Where measurements overlap the thinner counts, unless a later one measured that very place.
- Steel grows back only by a repair, which ends the measurements that came before it.
- The order in which events are listed changes nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spanlife.structure.drawing import Bridge
from spanlife.structure.drawing.riveted import plain_flat, plated
from spanlife.structure.extents import measurable
from spanlife.structure.forms import form_of
from spanlife.structure.measured import FLOOR_M
from spanlife.structure.mesh import Array, Plate
from spanlife.structure.patches import Patch, finished, lengthwise
from spanlife.structure.survey_maps import Mapped, SurveyMap, survey_maps

FASTEST = 3.0
"""The greatest `pace` of a measured place."""


class Left(NamedTuple):
    """What is left at some points."""

    thickness: Array
    """In metres, and 0 where nothing is left."""
    measured: NDArray[np.bool_]
    """Whether a measurement counts there."""


@dataclass(frozen=True, eq=False)
class _Measurement:
    """A defect or a survey at some points."""

    patch: Patch
    lost: Array
    """At its own date."""
    today: Array
    """The thickness that the model's plate has lost there by now."""
    reached: Array
    surrounded: Array
    """These two are as in `Mapped`."""
    mapped: Mapped | None


def thickness_at(
    bridge: Bridge,
    plate: Plate,
    patches: Sequence[Patch],
    points: Array,
    drawn: ArrayLike,
    general: Array,
    depth: ArrayLike,
    centres: Array | None = None,
    holes_below: ArrayLike | None = None,
) -> Left:
    """Return what is left at `points` of a plate that was `drawn` metres thick there.

    `general` is the sampled loss at the points, and `depth` that at their zone's deepest place.
    Both may have leading axes of bridges. If the points lie around the nodes of a mesh, its
    `centres` decide which rectangles they are in. `holes_below` gives the steel around holes
    instead: a defect that leaves no more than that is passed over, and a survey leaves that much.
    """
    drawn = np.asarray(drawn, dtype=float)
    own = sorted((each for each in patches if each.is_on(plate)), key=lambda each: each.age)
    if not own:
        return Left(np.maximum(drawn - general, 0), np.zeros(general.shape, dtype=bool))
    exposed, at = exposure(bridge, plate), points if centres is None else centres
    snaps = centres is not None and plate.part == "web" and plate.place.member == "main girder"

    def inside(patch: Patch) -> NDArray[np.bool_]:
        return (patch.snapped(plate) if snaps else patch).covers(lengthwise(plate, at), at[..., 2])

    renewals = [(patch, inside(patch)) for patch in own if patch.kind == "renewed"]

    def same_steel(patch: Patch) -> Array:
        """Return 1 where no renewal lies between an event and today."""
        found = np.ones(at.shape[:-1])
        for renewal, covered in renewals:
            # A plate that is added on the same date goes over the new steel.
            age = renewal.age if patch.kind == "added" else finished(renewal.age)
            found = found * ~covered if renewal.past == (age > patch.age) else found
        return found

    def measurement(patch: Patch) -> _Measurement:
        mapped = _survey(bridge, patch).at(plate, points) if patch.kind == "surveyed" else None
        if mapped:
            lost, covers = mapped.lost, (mapped.reached, mapped.surrounded)
        else:
            # Steel is never taken as sound on the strength of a guessed extent.
            lost, within = measured_loss(bridge, plate, patch, points), inside(patch).astype(float)
            covers = within, within * (not patch.guessed)
        today, counts = aged_loss(patch, lost, exposed, general, depth), same_steel(patch)
        if holes_below is not None and mapped:
            today = np.minimum(today, drawn - holes_below)
        elif holes_below is not None:
            counts = counts * (drawn - today > holes_below)
        return _Measurement(patch, lost, today, covers[0] * counts, covers[1] * counts, mapped)

    sampled = general
    for renewal, covered in renewals:
        if renewal.past:
            sampled = np.where(covered, np.minimum(sampled, _since(renewal, general)), sampled)
    found = [measurement(patch) for patch in own if patch.kind in ("measured", "surveyed")]
    left = np.maximum(drawn - _combined(found, sampled, exposed), 0)
    for patch in (each for each in own if each.kind == "added"):
        doubled = _doubled(bridge, plate, left, patch.size, _since(patch, general))
        left = np.where(inside(patch) * same_steel(patch) > 0, doubled, left)
    measured = sum((each.reached for each in found), np.zeros(left.shape)) > 0.5
    return Left(left, measured)


def exposure(bridge: Bridge, plate: Plate) -> float:
    """Return the thickness that a plate of the model loses, for each metre that a real one does."""
    return float(form_of(bridge).loss_at(bridge, plate, lambda *_: np.ones(1), np.zeros((1, 3)))[0])


def _survey(bridge: Bridge, patch: Patch) -> SurveyMap:
    maps = survey_maps(bridge)
    return next(m for m in maps if m.patch.age == patch.age and m.patch.shares_plate(patch))


def measured_loss(bridge: Bridge, plate: Plate, defect: Patch, points: Array) -> Array:
    """Return the thickness that a defect had lost at its date."""
    if defect.lost is not None or defect.side is None:
        return np.asarray(defect.lost)
    if defect.plate == "stiffener":
        flat = plain_flat(bridge.girder(defect.side), bearing=plate.part == "bearing stiffener")
        new = np.asarray(flat.thickness_mm / 1000)
    else:
        new = measurable(bridge, defect.side, defect.plate, points[..., 0])
    return np.asarray(np.maximum(new - defect.size, 0))


def pace(patch: Patch, lost: Array) -> Array:
    """Return how many times as fast as its zone's deepest place a measured one corrodes on.

    Whatever made it lose more than its zone, such as standing water, is taken to go on.
    """
    return np.asarray(np.minimum(lost / patch.then, FASTEST) if patch.then else 0.0)


def aged_loss(patch: Patch, lost: Array, exposed: float, general: Array, depth: ArrayLike) -> Array:
    """Return today's loss at a place that had lost so much at its date."""
    if patch.now <= patch.then:
        return lost * exposed * (patch.now / patch.then if patch.then else 1.0)
    further = np.maximum(pace(patch, lost) * exposed * np.asarray(depth), general)
    return np.asarray(lost * exposed + further * (1 - patch.then / patch.now))


def _since(repair: Patch, general: Array) -> Array:
    """Return the loss of a repair's new steel."""
    return general * (repair.then / repair.now if repair.now else 0.0)


def _combined(found: Sequence[_Measurement], sampled: Array, exposed: float) -> Array:
    """Return the greatest loss of any measurement that reaches each point, or else the sampled."""
    losses = []
    for each in found:
        loss = each.today
        for later in found:
            if (share := _repeats(later, each)) is not None:
                # Until the later date the earlier one stands as it was read, so that no steel
                # grows back when the later one takes over.
                new = later.today if later.patch.past else np.minimum(loss, each.lost * exposed)
                loss = loss + share * (new - loss)
        losses.append(loss)
    least = sampled
    for each, loss in zip(found, losses, strict=True):
        least = np.minimum(least, sampled + each.surrounded * (loss - sampled))
    most = least
    for each, loss in zip(found, losses, strict=True):
        most = np.maximum(most, least + each.reached * (loss - least))
    return most


def _repeats(later: _Measurement, earlier: _Measurement) -> Array | None:
    """Return how far, from 0 to 1, one measured the very place of another in a later year."""
    if int(later.patch.age) <= int(earlier.patch.age):
        return None
    if earlier.mapped:
        return earlier.mapped.read_again[later.patch.age] * later.reached if later.mapped else None
    if not later.mapped:
        return later.reached if remeasures(later.patch, earlier.patch) else None
    # One reading says nothing of the mean across a flange, and no hole closes.
    if earlier.patch.plate != "web" or earlier.patch.size <= FLOOR_M:
        return None
    within = earlier.patch.covers(*np.moveaxis(later.mapped.nearest, -1, 0))
    return later.mapped.on_reading * within * later.reached


def remeasures(later: Patch, earlier: Patch) -> bool:
    """Tell whether one defect takes the place of another. A wider one may have missed it."""
    in_time = int(later.age) > int(earlier.age)
    return in_time and earlier.size > FLOOR_M and not later.guessed and later.lies_within(earlier)


def _doubled(bridge: Bridge, plate: Plate, old: Array, added: float, lost: Array) -> Array:
    """A plate on a web bends beside it, and not as one with it."""
    if "flange" not in plate.part:
        return np.asarray(np.cbrt(old**3 + np.maximum(added - lost, 0) ** 3))
    if plate.place.member == "main girder":
        girder, name = bridge.girder(plate.place.side), plate.part.replace(" ", "_")
        added *= getattr(girder, name).width_mm / plated(girder, name).width_mm
    return np.asarray(old + np.maximum(added - lost, 0))
