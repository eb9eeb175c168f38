"""The loads of track and deck on a mesh, for any form of bridge."""

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.forms import form_of
from spanlife.structure.forms.base import Strips
from spanlife.structure.mesh import Array, Mesh
from spanlife.structure.stations import Tracks
from spanlife.traffic.dispersal import Trackbed


def trackbed(bridge: Bridge) -> Trackbed:
    """Return the bridge's sleepers and ballast."""
    track = bridge.track
    sizes = (track.sleeper_spacing_mm, track.sleeper_width_mm, track.sleeper_bearing_mm)
    return Trackbed(*(size / 1000 for size in (*sizes, bridge.deck.ballast_depth_mm)))


def track_load(bridge: Bridge, mesh: Mesh, strips: Strips, tracks: Tracks = "both") -> Array:
    """Return the downward force on each node. Load beyond the abutments goes to the ground."""
    return form_of(bridge).track_load(bridge, mesh, strips, tracks)


def deck_mass(bridge: Bridge, mesh: Mesh) -> Array:
    """Return the mass of deck that each node carries."""
    return form_of(bridge).deck_mass(bridge, mesh)


def downward(sizes: Array) -> Array:
    """Return force vectors for downward forces of these sizes."""
    return np.outer(sizes, [0.0, 0.0, -1.0])
