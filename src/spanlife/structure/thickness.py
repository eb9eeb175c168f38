"""Maps the steel lost in each zone to the thickness of each shell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spanlife.corrosion.defects import REMNANT
from spanlife.fe.shells import NODE_SHARES
from spanlife.structure.drawing import Bridge
from spanlife.structure.forms import form_of
from spanlife.structure.forms.base import Loss
from spanlife.structure.forms.half_through.deck import depth_share
from spanlife.structure.history import Left, thickness_at
from spanlife.structure.measured import BESIDE_SLIT, Cells, Effective
from spanlife.structure.measured import FLOOR_M as FLOOR_M
from spanlife.structure.mesh import Array, Mesh, Plate
from spanlife.structure.patches import Patch

SPOTS = (np.arange(6) + 0.5) / 6
"""Each stands for about as much of a web as a strain gauge covers."""
CORNERS = np.ix_([0, -1], [0, -1])
"""Picks the four corners from a grid of `spots`."""
LOCAL_HOLE = 0.25
"""A plate's remnants count as holes if their area is under this share of the depth squared."""
_WINDOW = (np.arange(4) - 1.5) / 4


@dataclass(frozen=True)
class Known:
    """What has been measured or repaired, with the depth of each zone's sampled loss."""

    patches: tuple[Patch, ...] = ()
    depths: Mapping[str, float] = field(default_factory=dict)


NOTHING_KNOWN = Known()


@dataclass(frozen=True, eq=False)
class Thickness:
    """Main webs vary smoothly, by node. Any other element has one thickness."""

    of_elements: Array
    """Each element's mean."""
    of_nodes: Array
    """NaN away from the main webs."""
    of_ties: Array
    perforated: bool
    hidden: Mapping[Plate, float] = field(default_factory=dict)
    """The largest share by which a plate is thinner within a column than that column's mean."""
    holes: NDArray[np.bool_] | None = None
    """Any elements that stand for no steel. They keep the thickness around them."""
    measured: Mapping[Plate, Effective] = field(default_factory=dict)
    """For each plate that is measured or repaired, what formulas take whatever the mesh."""

    def mean(self, mesh: Mesh, plate: Plate) -> float:
        """Return a plate's mean thickness."""
        if plate in self.measured:
            return float(self.measured[plate].mean)
        areas = mesh.areas[plate.elements]
        return float(np.average(self.of_elements[plate.elements], weights=areas))

    def thinnest(self, mesh: Mesh, plate: Plate) -> float:
        """Return the mean thickness of a plate's thinnest section."""
        if plate in self.measured:
            return float(self.measured[plate].thinnest)
        areas = mesh.areas[plate.elements]
        return float(np.average(self.of_elements[plate.elements], 1, areas).min())

    def for_buckling(self, mesh: Mesh, plate: Plate) -> float:
        """Return the thickness of a plate's mean flexibility, in which a thin patch weighs most."""
        if plate in self.measured:
            return float(self.measured[plate].for_buckling)
        areas = mesh.areas[plate.elements]
        return float(np.average(self.of_elements[plate.elements] ** -3, weights=areas) ** (-1 / 3))

    def for_shear(self, mesh: Mesh, plate: Plate) -> float:
        """Return the thickness of the weakest cut through a web, on which it yields in shear."""
        if plate in self.measured:
            return float(self.measured[plate].for_shear)
        return self.thinnest(mesh, plate)


def is_main_web(plate: Plate) -> bool:
    """Tell whether a plate takes its thickness from its nodes."""
    return plate.part == "web" and plate.place.member == "main girder"


def corroded_thickness(
    bridge: Bridge, mesh: Mesh, loss: Loss, known: Known = NOTHING_KNOWN
) -> Thickness:
    """Return what is left of each plate. A node or element takes the mean loss around it."""
    elements, nodes = np.zeros(len(mesh.elements)), np.full(len(mesh.nodes), np.nan)
    patched = (p for p in mesh.plates if any(patch.is_on(p) for patch in known.patches))
    grids = {plate: _effective(bridge, plate, loss, known) for plate in patched}
    measured = {p: own for p, own in grids.items() if p.place.member == "main girder"}
    perforated, hidden, holes = False, {}, _holes(bridge, mesh, loss, known, measured)
    for plate in mesh.plates:
        if plate.place.member == "deck plate":
            elements[plate.elements] = plate.drawn[:, None]
            continue
        found = grids.get(plate)
        surveyed = any(patch.kind == "surveyed" and patch.is_on(plate) for patch in known.patches)
        if found and plate not in measured:
            elements[plate.elements], hidden[plate] = _in_deck(found)[:, None], 0.0
            perforated |= bool(elements[plate.elements].min() <= FLOOR_M)
            continue
        windows = (_node_windows if is_main_web(plate) else _element_windows)(plate)
        left = _around(bridge, plate, loss, known, windows).thickness
        if found and (rim := _touching(mesh, plate, holes)).any():
            steel = _around(bridge, plate, loss, known, windows, _remnant(found)).thickness
            left = np.where(rim[..., None], steel, left)
            if surveyed:
                # Were the elements of a hole thin as well as soft, they would buckle first.
                inside = rim & ~_touching(mesh, plate, ~holes)
                left = np.where(inside[..., None], windows[1], left)
        perforated |= bool(left.min() <= FLOOR_M)
        along = np.maximum(left, FLOOR_M).reshape(*left.shape[:2], 4, 4).mean(axis=2)
        left = along.mean(axis=-1)
        hidden[plate] = float((1 - along.min(axis=-1) / left).max())
        if found and surveyed:
            least = found.left.min() if plate.part == "web" else found.thinnest
            hidden[plate] = max(hidden[plate], float(1 - least / left.min()))
        if is_main_web(plate):
            real = plate.nodes >= 0
            nodes[plate.nodes[real]] = np.fmin(nodes[plate.nodes[real]], left[real])
        elif plate.part == "web":
            # Steps between elements would stiffen it against buckling, so it is all its thinnest.
            elements[plate.elements] = _thinnest_section(bridge, plate, loss)
        else:
            elements[plate.elements] = left
    for plate in filter(is_main_web, mesh.plates):
        elements[plate.elements] = nodes[mesh.elements[plate.elements]] @ NODE_SHARES
    for web in mesh.panels:
        elements[web.elements] *= depth_share(bridge, web)
    ties, voids = _ties(bridge, mesh, loss), holes if holes.any() else None
    return Thickness(elements, nodes, ties, perforated, hidden, voids, measured)


def _holes(
    bridge: Bridge, mesh: Mesh, loss: Loss, known: Known, measured: Mapping[Plate, Effective]
) -> NDArray[np.bool_]:
    """Tell which elements of main webs and stiffeners have mostly been measured as gone."""
    holes = np.zeros(len(mesh.elements), dtype=bool)
    for plate, own in measured.items():
        if "flange" not in plate.part and own.left.min() <= (limit := _remnant(own)):
            inner = _around(bridge, plate, loss, known, _element_windows(plate))
            gone = inner.measured & (inner.thickness <= limit)
            holes[plate.elements] = gone.mean(axis=-1) > 0.5
    return holes


def _effective(bridge: Bridge, plate: Plate, loss: Loss, known: Known) -> Effective:
    """Return a plate's thickness on a grid that follows its patches, whatever the mesh."""
    cells = Cells.on(plate, [patch for patch in known.patches if patch.is_on(plate)])
    return Effective(cells, _left(bridge, plate, loss, known, cells.points, cells.drawn).thickness)


def _in_deck(found: Effective) -> Array:
    """Return each column of a measured plate of the deck, whose mesh does not follow patches.

    A web is all as thin as its thinnest place, and any other element as its thinnest section.
    """
    plate, edges = found.cells.plate, found.cells.along
    if plate.part == "web":
        return np.full(len(plate.drawn), np.maximum(found.for_yield, FLOOR_M))
    within = (
        (edges[1:] > a + 1e-9) & (edges[:-1] < b - 1e-9) for a, b in pairwise(plate.along[::2])
    )
    return np.maximum([found.sections[own].min() for own in within], FLOOR_M)


def _around(
    bridge: Bridge,
    plate: Plate,
    loss: Loss,
    known: Known,
    windows: tuple[Array, Array],
    holes_below: float | None = None,
) -> Left:
    """Return what is left at the points around each node or element."""
    centres = windows[0].mean(axis=2, keepdims=True)
    return _left(bridge, plate, loss, known, *windows, centres, holes_below)


def _touching(mesh: Mesh, plate: Plate, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Tell which of a plate's elements are chosen, or which of a main web's points touch one."""
    if not is_main_web(plate):
        return chosen[plate.elements]
    found = np.isin(plate.nodes, mesh.elements[chosen])
    found[1::2, 1::2] = chosen[plate.elements]
    return found


def _remnant(found: Effective) -> float:
    """Return the thickness at which measured steel is cut out of the mesh.

    A small remnant among much thicker steel would buckle or yield at once, and yet the plate is no
    weaker with it than with a hole.
    """
    cells, plate = found.cells, found.cells.plate
    limit, depth = REMNANT * plate.drawn.min(), np.ptp(plate.points[..., 2])
    if plate.part == "web":
        limit = min(limit, BESIDE_SLIT * found.left.max())
    area = np.diff(cells.along) @ (found.left <= limit) @ np.diff(cells.across)
    return max(float(limit), FLOOR_M) if area < LOCAL_HOLE * depth**2 else FLOOR_M


def left_at(
    bridge: Bridge,
    plate: Plate,
    loss: Loss,
    points: Array,
    drawn: ArrayLike,
    known: Known = NOTHING_KNOWN,
) -> Array:
    """Return what is left of a drawn thickness at points of a plate, whatever the mesh."""
    left = _left(bridge, plate, loss, known, points, drawn)
    return np.asarray(np.maximum(left.thickness, FLOOR_M))


def spots(plate: Plate) -> Array:
    """Return a grid of points on a plate, at `SPOTS` along it and then across it."""
    u, v = np.outer(SPOTS * plate.along[-1], plate.axes[0]), np.outer(SPOTS, plate.axes[1])
    return np.asarray(plate.points[0, 0] + u[:, None] + plate.across[-1] * v[None, :])


def _left(
    bridge: Bridge,
    plate: Plate,
    loss: Loss,
    known: Known,
    points: Array,
    drawn: ArrayLike,
    centres: Array | None = None,
    holes_below: float | None = None,
) -> Left:
    lost = form_of(bridge).loss_at(bridge, plate, loss, points)
    part = plate.part.replace(" ", "_") if "flange" in plate.part else "web"
    zone = f"{plate.place.side}_{part}" if plate.place.member == "main girder" else "deck"
    sampled = (lost, known.depths.get(zone, 0.0))
    return thickness_at(bridge, plate, known.patches, points, drawn, *sampled, centres, holes_below)


def _thinnest_section(bridge: Bridge, plate: Plate, loss: Loss) -> float:
    """Return a deck web's least mean thickness over a length equal to its depth."""
    length = plate.along[-1]
    count = 8 * math.ceil(length / plate.across[-1])
    points = plate.points[0, 0] + np.outer((np.arange(count) + 0.5) * length / count, plate.axes[0])
    left = left_at(bridge, plate, loss, points, plate.drawn.min())
    return float(np.convolve(left, np.ones(8) / 8, "valid").min())


def _ties(bridge: Bridge, mesh: Mesh, loss: Loss) -> Array:
    if not mesh.ties:
        return np.zeros(0)
    middles = np.array([mesh.nodes[list(tie.nodes)].mean(axis=0) for tie in mesh.ties])
    drawn = np.array([tie.drawn for tie in mesh.ties])
    left = drawn - form_of(bridge).loss_at(bridge, None, loss, middles)
    return np.asarray(np.maximum(left, FLOOR_M))


def _node_windows(plate: Plate) -> tuple[Array, Array]:
    """Return points around each node, and its drawn thickness: the lesser, at a step."""
    points = plate.points
    drawn = np.repeat(plate.drawn, 2)
    drawn = np.minimum(np.append(drawn, drawn[-1]), np.append(drawn[0], drawn))
    window = _spread(points, np.gradient(points, axis=0), np.gradient(points, axis=1))
    return window, drawn[:, None, None]


def _element_windows(plate: Plate) -> tuple[Array, Array]:
    points = plate.points
    along, across = np.diff(points[::2, 1::2], axis=0), np.diff(points[1::2, ::2], axis=1)
    return _spread(points[1::2, 1::2], along, across), plate.drawn[:, None, None]


def _spread(centres: Array, along: Array, across: Array) -> Array:
    u, v = (grid.reshape(-1, 1) for grid in np.meshgrid(_WINDOW, _WINDOW))
    return np.asarray(centres[:, :, None] + u * along[:, :, None] + v * across[:, :, None])
