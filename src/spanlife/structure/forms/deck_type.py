"""A track on top of two plate girders, which cross girders brace just below it."""

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.forms.base import Strips
from spanlife.structure.forms.half_through.loads import on_webs
from spanlife.structure.mesh import Array, Mesh
from spanlife.structure.stations import Tracks
from spanlife.traffic.dispersal import Strip


def track_load(bridge: Bridge, mesh: Mesh, strips: Strips, tracks: Tracks = "both") -> Array:
    """Return the downward force on each node. The sleepers span simply between the girders."""
    return _on_girders(bridge, mesh, strips, bridge.track.offset_m)


def deck_mass(bridge: Bridge, mesh: Mesh) -> Array:
    """Return the mass of deck that each node carries."""
    strips = [Strip(-np.inf, np.inf, bridge.deck_kg_per_m, bridge.width)]
    return _on_girders(bridge, mesh, lambda _: strips, 0.0)


def _on_girders(bridge: Bridge, mesh: Mesh, strips: Strips, centre: float) -> Array:
    forces = np.zeros(len(mesh.nodes))
    for side in bridge.sides:
        y = bridge.girder_offset(side)
        webs = (web for web in mesh.panels if web.place.side == side)
        forces += (1 + centre / y) / 2 * on_webs(mesh, webs, strips(y))
    return forces
