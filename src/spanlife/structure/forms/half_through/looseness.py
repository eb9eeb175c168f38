"""How far the joints of a U-frame let its top flange move."""

import math

import numpy as np
from numpy.typing import ArrayLike

from spanlife.structure.drawing import Bridge
from spanlife.structure.drawing.riveted import plated
from spanlife.structure.mesh import Array, Place
from spanlife.structure.stations import crossing, stiffeners

LAMINATED = 0.25
"""The share of a solid flange's stiffness in torsion that riveted plates and angles are given."""


def looseness(bridge: Bridge, place: Place, flange: ArrayLike, quantile: float = 1.0) -> Array:
    """Return the flexibility that a U-frame gains at its joint, times the modulus.

    A stiffener that meets no cross girder is held only by a flange, of this thickness, in torsion.
    The stiffener taken is at this `quantile` of their distances from one.
    """
    girders, side = bridge.girder(place.side), place.side or "left"
    lever = (girders.depth_mm - bridge.cross_girders.depth_mm / 2) / 1000
    joint = bridge.steel.modulus_gpa * 1e9 / (bridge.joint_stiffness or math.inf)
    if bridge.spans[place.span - 1].is_framed:
        return np.asarray(lever**2 * joint)
    y = bridge.girder_offset(side)
    start, end = bridge.supports(y)[place.span - 1 : place.span + 1]
    beams = np.array([start, *crossing(bridge, place.span, y), end])
    xs = stiffeners(bridge, place.span, side)
    after = np.searchsorted(beams, xs)
    lengths = (beams[after] - xs) * (xs - beams[after - 1]) / np.diff(beams)[after - 1]
    twisted = np.quantile(lengths, quantile) if xs else 0.0
    width = min(plated(girders, name).width_mm for name in ("bottom_flange", "top_flange")) / 1000
    torsion = width * np.asarray(flange) ** 3 / 3 * (LAMINATED if girders.angles else 1) / 2.6
    return np.asarray(lever**2 * joint + (girders.depth_mm / 1000) ** 2 * twisted / torsion)
