"""The springs of a flexible joint, and of a deck that holds the beams under it."""

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.mesh import MeshBuilder, Plate, edge_shares

SHEAR_N_PER_M = 2e10
"""A joint is all but rigid in shear."""
DECK_N_PER_M2 = 2e6
"""Assumed for troughs and jack arches. Real ones are stiffer, and this already stops a sway."""


def join_flexibly(
    builder: MeshBuilder, web: Plate, edge: int, at: tuple[float, float], stiffness: float
) -> None:
    """Join one end of a web to the main girder at (x, y), by so many newton metres a radian."""
    depth = web.across[-1]
    shares = edge_shares(web.across, 0.0, depth) / depth
    for node, z, share in zip(web.nodes[edge], web.points[edge, :, 2], shares, strict=True):
        pair, pulling = (builder.joint_at(np.array([*at, z])), int(node)), 12 * stiffness / depth**2
        for axis, whole in enumerate((pulling, pulling, SHEAR_N_PER_M)):
            builder.link(pair, axis, share * whole)


def is_held(bridge: Bridge, member: str) -> bool:
    """Tell whether the deck holds this kind of beam's top flange, by springs."""
    holding = bridge.deck.decking.holds and not bridge.deck.stiffens and not bridge.track_on_girders
    return holding and member == bridge.under_deck


def holds_top_flange(bridge: Bridge, member: str) -> bool:
    """Tell whether the deck holds it at all: by springs, or as a plate of the model."""
    return bridge.deck.stiffens or is_held(bridge, member)


def hold_flange(builder: MeshBuilder, web: Plate) -> None:
    """Spring the top of a web sideways to its own two ends, as a deck in shear does."""
    nodes, along = web.nodes[:, -1].tolist(), web.along
    stiffnesses = DECK_N_PER_M2 * edge_shares(along, 0.0, along[-1])
    springs = list(zip(nodes, along / along[-1], stiffnesses, strict=True))
    for node, share, stiffness in springs[1:-1]:
        for axis in np.flatnonzero(np.abs(web.axes[2]) > 1e-6).tolist():
            builder.link((nodes[0], node), axis, stiffness * (1 - share))
            builder.link((nodes[-1], node), axis, stiffness * share)
