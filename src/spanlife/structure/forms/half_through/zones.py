"""Which of the seven zones of corrosion each plate lies in, and where in it."""

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.forms.base import Loss
from spanlife.structure.mesh import Array, Plate


def loss_at(bridge: Bridge, plate: Plate | None, loss: Loss, points: Array) -> Array:
    """Return the thickness lost at points of a plate. A stiffener corrodes with its web."""
    if plate is None or plate.place.member != "main girder" or plate.place.side is None:
        return _deck_loss(bridge, loss, points)
    side, girders = plate.place.side, bridge.main_girders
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


def _deck_loss(bridge: Bridge, loss: Loss, points: Array) -> Array:
    size = (bridge.length, bridge.girder_spacing_m)
    along, across = points[..., 0] / size[0], points[..., 1] / size[1] + 0.5
    return loss("deck", np.clip(along, 0, 1), np.clip(across, 0, 1), size)
