"""Carries strips of load from the track to the tops of the deck's webs."""

from itertools import groupby

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.forms.base import Strips
from spanlife.structure.mesh import Array, Mesh, Plate, edge_shares
from spanlife.traffic.dispersal import Strip


def track_load(bridge: Bridge, mesh: Mesh, strips: Strips) -> Array:
    """Return the downward force on each node. Load beyond the abutments goes to the ground."""
    if bridge.rail_bearers:
        return _on_rail_bearers(mesh, strips)
    rails = [bridge.track.offset_m + side * bridge.track.rail_spacing_m / 2 for side in (-1, 1)]
    return _on_cross_girders(bridge, mesh, strips, rails)


def deck_mass(bridge: Bridge, mesh: Mesh) -> Array:
    """Return the mass of deck that each node carries."""
    half = bridge.girder_spacing_m / 2
    strips = [Strip(-np.inf, np.inf, bridge.deck.mass_kg_per_m, half)]
    if bridge.rail_bearers:
        return _on_rail_bearers(mesh, lambda _: strips)
    return _on_cross_girders(bridge, mesh, lambda _: strips, [-half / 2, half / 2])


def _webs(mesh: Mesh, member: str) -> list[Plate]:
    return [plate for plate in mesh.panels if plate.place.member == member]


def _on_rail_bearers(mesh: Mesh, strips: Strips) -> Array:
    """The two bearers are centred on the track, so each takes half."""
    forces = np.zeros(len(mesh.nodes))
    webs = sorted(_webs(mesh, "rail bearer"), key=lambda web: web.points[0, 0, 1])
    for y, line in groupby(webs, key=lambda web: float(web.points[0, 0, 1])):
        laid = strips(y)
        for web in line:
            stations = web.points[:, -1, 0]
            for strip in laid:
                if strip.end > stations[0] and strip.start < stations[-1]:
                    shares = edge_shares(stations, strip.start, strip.end)
                    forces[web.nodes[:, -1]] += shares * strip.intensity / 2
    return forces


def _on_cross_girders(bridge: Bridge, mesh: Mesh, strips: Strips, rails: list[float]) -> Array:
    """The deck spans simply from one cross girder to the next."""
    forces = np.zeros(len(mesh.nodes))
    webs, half = _webs(mesh, "cross girder"), bridge.girder_spacing_m / 2
    for y in rails:
        tops = [web.points[:, -1] for web in webs]
        stations = np.array([np.interp(y, top[:, 1], top[:, 0]) for top in tops])
        for strip in strips(y):
            reach = min(strip.width / 2, half - abs(y))
            loads = _lever_rule(stations, strip.start, strip.end) * strip.intensity / 2
            for i in np.flatnonzero(loads):
                shares = edge_shares(tops[i][:, 1], y - reach, y + reach)
                forces[webs[i].nodes[:, -1]] += shares * loads[i] / (2 * reach)
    return forces


def _lever_rule(stations: Array, start: float, end: float) -> Array:
    lengths = np.diff(stations)
    a, b = (np.clip((at - stations[:-1]) / lengths, 0, 1) for at in (start, end))
    far = lengths * (b**2 - a**2) / 2
    return np.asarray(np.append(lengths * (b - a) - far, 0) + np.append(0, far))
