"""Carries strips of load from the track to the tops of the deck's webs."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.forms.base import Strips
from spanlife.structure.mesh import Array, Mesh, Plate, edge_shares
from spanlife.structure.stations import Lane, Tracks, lanes
from spanlife.traffic.dispersal import Strip


def track_load(bridge: Bridge, mesh: Mesh, strips: Strips, tracks: Tracks = "both") -> Array:
    """Return the downward force on each node. Load beyond the abutments goes to the ground."""
    half = bridge.track.rail_spacing_m / 2
    each = (
        _on_deck(bridge, mesh, lane, strips, lane.track, half) for lane in lanes(bridge, tracks)
    )
    return np.asarray(sum(each))


def deck_mass(bridge: Bridge, mesh: Mesh) -> Array:
    """Return the mass of deck that each node carries."""
    half, every = bridge.girder_spacing_m / 2, lanes(bridge)
    strips = [Strip(-np.inf, np.inf, bridge.deck_kg_per_m / len(every), half)]
    each = (_on_deck(bridge, mesh, lane, lambda _: strips, lane.middle, half / 2) for lane in every)
    return np.asarray(sum(each))


def on_webs(mesh: Mesh, webs: Iterable[Plate], laid: Sequence[Strip]) -> Array:
    """Return the forces of strips that lie along the tops of a line of webs."""
    forces = np.zeros(len(mesh.nodes))
    for web in webs:
        stations = web.points[:, -1, 0]
        for strip in laid:
            if strip.end > stations[0] and strip.start < stations[-1]:
                shares = edge_shares(stations, strip.start, strip.end)
                forces[web.nodes[:, -1]] += shares * strip.intensity
    return forces


def _on_deck(
    bridge: Bridge, mesh: Mesh, lane: Lane, strips: Strips, centre: float, half: float
) -> Array:
    """Return the forces of two lines of load, `half` to each side of `centre`."""
    webs = [web for web in mesh.panels if web.place.member == bridge.under_deck]
    webs = [web for web in webs if lane.right < web.points[:, 0, 1].mean() < lane.left]
    if not bridge.rail_bearers:
        ys = (centre - half, centre + half)
        spread = bridge.deck.decking.spread_mm / 1000
        each = (_on_cross_girders(mesh, webs, lane, strips(y), y, spread) for y in ys)
        return np.asarray(sum(each) / 2)
    # The two bearers are centred on the track, so each takes half.
    lines = groupby(sorted(webs, key=_offset), key=_offset)
    return np.asarray(sum(on_webs(mesh, line, strips(y)) for y, line in lines) / 2)


def _offset(web: Plate) -> float:
    return float(web.points[0, 0, 1])


def _on_cross_girders(
    mesh: Mesh, webs: list[Plate], lane: Lane, laid: Sequence[Strip], y: float, spread: float
) -> Array:
    """The deck spans simply from one cross girder to the next."""
    under = (web for web in webs if web.points[0, 0, 1] <= y <= web.points[-1, 0, 1])
    met = [(np.interp(y, web.points[:, 0, 1], web.points[:, 0, 0]), web) for web in under]
    met.sort(key=lambda each: each[0])
    forces, stations = np.zeros(len(mesh.nodes)), np.array([x for x, _ in met])
    for strip in laid:
        reach = min((strip.width + spread) / 2, y - lane.right, lane.left - y)
        loads = _lever_rule(stations, strip.start, strip.end) * strip.intensity
        for i in np.flatnonzero(loads):
            web = met[i][1]
            shares = edge_shares(web.points[:, -1, 1], y - reach, y + reach)
            forces[web.nodes[:, -1]] += shares * loads[i] / shares.sum()
    return forces


def _lever_rule(stations: Array, start: float, end: float) -> Array:
    lengths = np.maximum(np.diff(stations), 1e-12)
    a, b = (np.clip((at - stations[:-1]) / lengths, 0, 1) for at in (start, end))
    far = lengths * (b**2 - a**2) / 2
    return np.asarray(np.append(lengths * (b - a) - far, 0) + np.append(0, far))
