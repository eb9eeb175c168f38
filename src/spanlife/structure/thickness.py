"""Maps the steel lost in each zone to the thickness of each shell."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spanlife.calculix.shells import NODE_SHARES
from spanlife.structure.drawing import Bridge
from spanlife.structure.mesh import Array, Mesh, Plate

Loss = Callable[[str, Array, Array, tuple[float, float]], Array]
"""Metres lost in a zone, at points in 0..1 along and across it, given its size in metres."""

FLOOR_M = 0.001
_WINDOW = (np.arange(4) - 1.5) / 4


@dataclass(frozen=True, eq=False)
class Thickness:
    """Main webs vary smoothly, by node. Any other element has one thickness."""

    of_elements: Array
    """Each element's mean."""
    of_nodes: Array
    """NaN away from the main webs."""
    of_ties: Array
    perforated: bool

    def mean(self, mesh: Mesh, plate: Plate) -> float:
        """Return a plate's mean thickness."""
        areas = mesh.areas[plate.elements]
        return float(np.average(self.of_elements[plate.elements], weights=areas))


def is_main_web(plate: Plate) -> bool:
    """Tell whether a plate takes its thickness from its nodes."""
    return plate.part == "web" and plate.place.member == "main girder"


def corroded_thickness(bridge: Bridge, mesh: Mesh, loss: Loss) -> Thickness:
    """Return what is left of each plate. A node or element takes the mean loss around it."""
    elements, nodes = np.zeros(len(mesh.elements)), np.full(len(mesh.nodes), np.nan)
    perforated = False
    for plate in mesh.plates:
        if plate.place.member == "deck plate":
            elements[plate.elements] = plate.drawn[:, None]
            continue
        sample = _node_windows if is_main_web(plate) else _element_windows
        points, drawn = sample(plate)
        left = drawn - _loss_at(bridge, plate, loss, points)
        perforated |= bool(left.min() <= FLOOR_M)
        left = np.maximum(left, FLOOR_M).mean(axis=-1)
        if is_main_web(plate):
            real = plate.nodes >= 0
            nodes[plate.nodes[real]] = np.fmin(nodes[plate.nodes[real]], left[real])
        elif plate.part in ("top flange", "bottom flange"):
            elements[plate.elements] = left
        else:
            # Steps between elements would stiffen a web against buckling.
            elements[plate.elements] = np.average(left, weights=mesh.areas[plate.elements])
    for plate in filter(is_main_web, mesh.plates):
        elements[plate.elements] = nodes[mesh.elements[plate.elements]] @ NODE_SHARES
    return Thickness(elements, nodes, _ties(bridge, mesh, loss), perforated)


def _ties(bridge: Bridge, mesh: Mesh, loss: Loss) -> Array:
    if not mesh.ties:
        return np.zeros(0)
    middles = np.array([mesh.nodes[list(tie.nodes)].mean(axis=0) for tie in mesh.ties])
    left = np.array([tie.drawn for tie in mesh.ties]) - _deck_loss(bridge, loss, middles)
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


def _deck_loss(bridge: Bridge, loss: Loss, points: Array) -> Array:
    size = (bridge.length, bridge.girder_spacing_m)
    along, across = points[..., 0] / size[0], points[..., 1] / size[1] + 0.5
    return loss("deck", np.clip(along, 0, 1), np.clip(across, 0, 1), size)


def _loss_at(bridge: Bridge, plate: Plate, loss: Loss, points: Array) -> Array:
    side, girders = plate.place.side, bridge.main_girders
    if plate.place.member != "main girder" or side is None:
        return _deck_loss(bridge, loss, points)
    x, y, z = np.moveaxis(points, -1, 0)
    offset = bridge.girder_offset(side)
    start, *_, end = bridge.supports(offset)
    if plate.part in ("top flange", "bottom flange"):
        flange = girders.top_flange if plate.part == "top flange" else girders.bottom_flange
        zone, breadth = f"{side}_{plate.part.replace(' ', '_')}", flange.width_mm / 1000
        across = (y - offset) / breadth + 0.5
    else:
        zone, breadth = f"{side}_web", girders.depth_mm / 1000
        across = z / breadth
    along = np.clip((x - start) / (end - start), 0, 1)
    return loss(zone, along, np.clip(across, 0, 1), (end - start, breadth))
