"""What measurements and repairs make of a plate's thickness."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spanlife.corrosion.defects import REMNANT
from spanlife.structure.drawing import Bridge
from spanlife.structure.drawing.inspection import Survey
from spanlife.structure.drawing.riveted import plain_flat, plated
from spanlife.structure.mesh import Array, Plate
from spanlife.structure.patches import Patch

FLOOR_M = 0.001
FASTEST = 3.0
"""A measured place goes on at its own past rate, up to this multiple of its zone's deepest."""
LOCAL_HOLE = 0.25
"""A remnant counts as a hole if its area is under this share of the girder's depth squared."""
REACH, FARTHEST_M = 0.76, 1.0
"""A reading stands for this share of its grid's spacing each way, and of no more than that."""


class Left(NamedTuple):
    """What is left at some points."""

    thickness: Array
    """In a hole, that of the steel around it."""
    holes: NDArray[np.bool_]


def patched(
    bridge: Bridge,
    plate: Plate,
    patches: Sequence[Patch],
    points: Array,
    drawn: ArrayLike,
    general: Array,
    depth: ArrayLike,
    centres: Array | None = None,
) -> Left:
    """Return what is left, given the sampled `general` loss at points and its zone's `depth`.

    Both may have a leading axis of bridges. If the points lie around `centres`, those decide
    whether they are in a patch.
    """
    drawn = np.asarray(drawn, dtype=float)
    left, holes = drawn - general, np.zeros(general.shape, dtype=bool)
    for patch in (each for each in patches if each.is_on(plate)):
        meshed = patch.snapped(plate) if centres is not None and plate.part == "web" else patch
        inside = meshed.covers(points if centres is None else centres)
        new = general * (patch.then / patch.now if patch.now else 0.0)
        gone = np.zeros_like(holes)
        if patch.kind == "renewed":
            found = drawn - new
        elif patch.kind == "added":
            found = _doubled(bridge, plate, np.maximum(left, 0) * ~holes, patch.size, new)
        else:
            if patch.kind == "surveyed":
                lost, inside = _surveyed(bridge, plate, patch.size, points, drawn)
            else:
                lost = np.maximum(_measurable(bridge, plate, points, drawn) - patch.size, 0)
            found = drawn - _aged(patch, lost, _exposure(bridge, plate), general, depth)
            if patch.kind == "measured" and "flange" not in plate.part:
                gone = found <= np.maximum(FLOOR_M, REMNANT * _is_local(bridge, patch) * drawn)
        left, holes = np.where(inside & ~gone, found, left), np.where(inside, gone, holes)
    return Left(left, holes)


def _aged(patch: Patch, lost: Array, exposure: float, general: Array, depth: ArrayLike) -> Array:
    """Return today's loss at a place that had lost so much at its date."""
    if patch.now <= patch.then:
        return lost * exposure * (patch.now / patch.then if patch.then else 1.0) + 0 * general
    own_rate = np.minimum(lost / patch.then, FASTEST) if patch.then else 0.0
    further = np.maximum(own_rate * exposure * np.asarray(depth), general)
    return np.asarray(lost * exposure + further * (1 - patch.then / patch.now))


def _doubled(bridge: Bridge, plate: Plate, old: Array, added: float, lost: Array) -> Array:
    """A plate on a web bends beside it, and not as one with it."""
    if "flange" in plate.part:
        girder, name = bridge.girder(plate.place.side), plate.part.replace(" ", "_")
        wider = getattr(girder, name).width_mm / plated(girder, name).width_mm
        return np.asarray(old + np.maximum(added * wider - lost, 0))
    return np.asarray(np.cbrt(old**3 + np.maximum(added - lost, 0) ** 3))


def _is_local(bridge: Bridge, patch: Patch) -> bool:
    (first, last), depth = bridge.ends(patch.side), bridge.girder(patch.side).depth_mm / 1000
    length = min(patch.box[1], last) - max(patch.box[0], first)
    return length * (min(patch.box[3], depth) - max(patch.box[2], 0)) < LOCAL_HOLE * depth**2


def _exposure(bridge: Bridge, plate: Plate) -> float:
    if "flange" not in plate.part:
        return 1.0
    return plated(bridge.girder(plate.place.side), plate.part.replace(" ", "_")).exposure


def _measurable(bridge: Bridge, plate: Plate, points: Array, drawn: ArrayLike) -> Array:
    """Return what a gauge would have read at each point when new."""
    if "flange" not in plate.part:
        girder = bridge.girder(plate.place.side)
        flat = plain_flat(girder, bearing=plate.part == "bearing stiffener")
        return np.asarray(drawn if plate.part == "web" else flat.thickness_mm / 1000)
    name, side = plate.part.replace(" ", "_"), plate.place.side or "left"
    xs, back = np.unique(points[..., 0], return_inverse=True)
    found = np.array([bridge.measurable_mm(name, side, x) for x in xs.tolist()]) / 1000
    return np.asarray(found[back].reshape(points.shape[:-1]))


def _surveyed(
    bridge: Bridge, plate: Plate, age: float, points: Array, drawn: ArrayLike
) -> tuple[Array, NDArray[np.bool_]]:
    """Return the loss at the nearest reading, and whether that is near enough to count."""
    assert bridge.survey and plate.place.side
    zone = f"{plate.place.side}_{plate.part.replace(' ', '_')}"
    tree, reach, original, measured = _grid(bridge.survey, zone, age)
    if plate.part == "web":
        across = points[..., 2] / plate.across[-1]
    else:
        across = (points[..., 1] - bridge.girder_offset(plate.place.side)) / plate.across[-1] + 0.5
    places = np.stack([points[..., 0], across], axis=-1) / reach
    nearest, near = tree.query(places)[1], tree.query(places, p=np.inf)[0] <= 1
    new = drawn if plate.part == "web" else original[nearest]
    return np.maximum(new - measured[nearest], 0), near


@functools.lru_cache(maxsize=64)
def _grid(survey: Survey, zone: str, age: float) -> tuple[Any, Array, Array, Array]:
    """Return a tree of one date's readings, how far each reaches, and both their thicknesses."""
    from scipy.spatial import KDTree  # Slow to load.

    own = [each for each in survey.readings if each[:2] == (zone, age)]
    levels = sorted({each[3] for each in own if each[3] is not None}) or [0.25, 0.75]
    thinnest: dict[tuple[float, float], tuple[float, float]] = {}
    for _, _, x, across, original, measured in sorted(own, key=lambda each: -each[5]):
        if is_mapped(zone, original, measured):
            thinnest |= {
                (x, z): (original, measured) for z in (levels if across is None else [across])
            }
    places, sizes = np.array(list(thinnest)), np.array(list(thinnest.values())) / 1000
    gaps = [np.diff(np.unique(values)) for values in places.T]
    limits = ((0.3, FARTHEST_M), (0.2 if "web" in zone else 0.66, 1.0))
    spacing = [
        min(np.median(g), most) if g.size else lone
        for g, (lone, most) in zip(gaps, limits, strict=True)
    ]
    reach = REACH * np.array(spacing)
    return KDTree(places / reach), reach, sizes[:, 0], sizes[:, 1]


def is_mapped(zone: str, original: float, measured: float) -> bool:
    """Tell whether a reading is part of the map. A hole in a web is a patch of its own instead."""
    return "web" not in zone or measured >= REMNANT * original
