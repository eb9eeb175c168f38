"""Maps the steel lost in each zone to the thickness of each shell."""

from dataclasses import dataclass

import numpy as np

from spanlife.calculix.shells import NODE_SHARES
from spanlife.structure.drawing import Bridge
from spanlife.structure.forms import form_of
from spanlife.structure.forms.base import Loss
from spanlife.structure.mesh import Array, Mesh, Plate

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
        left = drawn - form_of(bridge).loss_at(bridge, plate, loss, points)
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
