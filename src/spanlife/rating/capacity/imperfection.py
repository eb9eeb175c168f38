"""Initial bows, without which a flat web would never start to buckle.

Each takes the shape of the first buckling mode that it has a part in, and the sign that adds to
the movement under load. So it is the least favourable bow of its size.
"""

from itertools import pairwise

import numpy as np

from spanlife.rating.capacity.linearised import TAKING_PART, Linearised
from spanlife.structure.drawing import Bridge
from spanlife.structure.mesh import Array, Indices, Mesh
from spanlife.structure.panels import bow


def top_flange_lines(mesh: Mesh) -> dict[tuple[str, int], Indices]:
    """Return the nodes along the top of each main web, by side and span."""
    lines: dict[tuple[str, int], list[int]] = {}
    for web in mesh.panels:
        if web.place.member == "main girder":
            lines.setdefault((str(web.place.side), web.place.span), []).extend(web.nodes[:, -1])
    return {key: np.unique(nodes) for key, nodes in lines.items()}


def sway_modes(linear: Linearised) -> Indices:
    """Return the modes in which a top flange moves sideways more than any panel bows."""
    tops = np.concatenate(list(top_flange_lines(linear.model.mesh).values()))
    sway = np.abs(linear.modes.shapes[:, tops, 1]).max(axis=1)
    return np.flatnonzero(sway > np.maximum(linear.mode_bows.max(axis=1), TAKING_PART))


def flange_sway(linear: Linearised) -> tuple[Array, float]:
    """Return the initial sway of the top flanges at every node, and its buckling load factor."""
    model, modes = linear.model, sway_modes(linear)
    if not len(modes):
        return np.zeros_like(model.mesh.nodes), np.inf
    tops = np.concatenate(list(top_flange_lines(model.mesh).values()))
    shape = linear.modes.shapes[modes[0]]
    size = model.study.mesh.flange_bow_per_bay * _longest_bay(model.study.bridge)
    sign = np.copysign(1, shape[tops, 1] @ linear.train.displacement[tops, 1])
    return sign * size * shape / np.abs(shape[tops, 1]).max(), float(linear.modes.values[modes[0]])


def panel_bows(linear: Linearised) -> Array:
    """Return the webs' initial bow at every node."""
    model = linear.model
    offsets = np.zeros_like(model.mesh.nodes)
    for panel, parts in zip(model.mesh.panels, linear.mode_bows.T, strict=True):
        modes = np.flatnonzero(parts > TAKING_PART)
        if len(modes):
            shape = bow(panel, linear.modes.shapes[modes[0]])
        else:
            shape = np.outer(_lopsided(panel.along), _lopsided(panel.across))
        sign = np.copysign(1, np.sum(shape * bow(panel, linear.train.displacement)))
        shape *= sign * model.study.mesh.bow_per_depth * panel.across[-1] / np.abs(shape).max()
        real = panel.nodes >= 0
        offsets[panel.nodes[real]] += np.outer(shape[real], panel.axes[2])
    return offsets


def _lopsided(stations: Array) -> Array:
    """Return a half wave with some of a whole one, so that it starts buckles of either kind."""
    angle = np.pi * stations / stations[-1]
    return np.asarray(np.sin(angle) + 0.3 * np.sin(2 * angle))


def _longest_bay(bridge: Bridge) -> float:
    bays = (pairwise([0.0, *span.cross_girders(), span.length_m]) for span in bridge.spans)
    return max(end - start for span in bays for start, end in span)
