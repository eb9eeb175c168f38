"""Which zone of corrosion each plate lies in, and where in it."""

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.drawing.riveted import beam_chord, plated
from spanlife.structure.forms.base import Loss
from spanlife.structure.mesh import Array, Plate


def loss_at(bridge: Bridge, plate: Plate | None, loss: Loss, points: Array) -> Array:
    """Return the thickness lost at points of a plate. A stiffener corrodes with its web."""
    if plate is None or plate.place.member != "main girder" or plate.place.side is None:
        return _deck_loss(bridge, loss, points) * _deck_exposure(bridge, plate)
    side, girders, exposure = plate.place.side, bridge.girder(plate.place.side), 1.0
    x, y, z = np.moveaxis(points, -1, 0)
    offset = bridge.girder_offset(side)
    start, end = bridge.ends(side)
    if plate.part in ("top flange", "bottom flange"):
        name = plate.part.replace(" ", "_")
        width, exposure = plated(girders, name)
        zone, breadth = f"{side}_{name}", width / 1000
        across = (y - offset) / breadth + 0.5
    else:
        zone, breadth = f"{side}_web", girders.depth_mm / 1000
        across = z / breadth
    along = np.clip((x - start) / (end - start), 0, 1)
    return exposure * loss(zone, along, np.clip(across, 0, 1), (end - start, breadth))


def _deck_exposure(bridge: Bridge, plate: Plate | None) -> float:
    if plate is None or "flange" not in plate.part:
        return 1.0
    crosswise = (bridge.cross_girders, bridge.trimmers)
    beams = (bridge.rail_bearers,) if plate.place.member == "rail bearer" else crosswise
    return max(own.exposed / own.model_width for own in map(beam_chord, filter(None, beams)))


def _deck_loss(bridge: Bridge, loss: Loss, points: Array) -> Array:
    size = (bridge.length, bridge.width)
    along, across = points[..., 0] / size[0], points[..., 1] / size[1] + 0.5
    return loss("deck", np.clip(along, 0, 1), np.clip(across, 0, 1), size)
