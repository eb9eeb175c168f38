"""A bridge's linear response to one axle at stations along the track, and so to any train."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from spanlife.fe.shells import State
from spanlife.fe.solver import Solver
from spanlife.rating.capacity.model.bridge import BridgeModel
from spanlife.rating.capacity.model.loading import (
    Placement,
    empty_lengths,
    loaded_tracks,
    rating_train,
)
from spanlife.rating.study import RatingStudy
from spanlife.structure.loads import downward, track_load, trackbed
from spanlife.structure.mesh import Array, divide
from spanlife.structure.stations import Tracks, cross_girder_stations
from spanlife.traffic.vehicles import Vehicle

STATION_SPACING_M = 0.9
"""Sleepers spread an axle over about twice this, which smooths the influence lines."""
NEAR_SUPPORT_M, CLOSEST_M = 1.0, 0.4
"""Within the first distance of a bearing, spaces longer than the second are halved."""
AXLE_N = 1e5


@dataclass(frozen=True, eq=False)
class Influence:
    """States under an axle of AXLE_N at each station. The first and last are off the bridge."""

    stations: Array
    states: tuple[State, ...]
    """For the stations between those two."""

    @classmethod
    def solve(cls, model: BridgeModel, solver: Solver, tracks: Tracks = "both") -> Self:
        """Solve for every station."""
        stations = _stations(model.study, STATION_SPACING_M)
        loads = [downward(_axle(model, x, tracks)) for x in stations[1:-1]]
        return cls(stations, tuple(solver.static(f"axles-{tracks}", model.shells, loads)))

    @classmethod
    def of_tracks(cls, model: BridgeModel, solver: Solver) -> dict[Tracks, Self]:
        """Solve for each way of loading the tracks. Both together are the sum of the two."""
        first, *single = loaded_tracks(model.study)
        found = {tracks: cls.solve(model, solver, tracks) for tracks in single or [first]}
        if single:
            left, right = found.values()
            both = tuple(a.plus(b) for a, b in zip(left.states, right.states, strict=True))
            found[first] = cls(left.stations, both)
        return found

    def weights(self, study: RatingStudy, layouts: Sequence[Vehicle], place: Placement) -> Array:
        """Return the multiple of each state that one of the `layouts` amounts to, in a place."""
        vehicle, position, direction = layouts[place.layout], place.position_m, place.direction
        empty = empty_lengths(study.bridge.supports(), place) if place.empty_spans else []
        at = [position - direction * np.array(vehicle.axle_positions)]
        loads = [np.array(vehicle.axle_loads)]
        for load in vehicle.distributed:
            ends = position - direction * np.array([load.start, load.end])
            start, end = np.clip(np.sort(ends), self.stations[0], self.stations[-1])
            count = math.ceil((end - start) / 0.1) + 1
            at.append(start + (end - start) * (np.arange(count) + 0.5) / count)
            loads.append(np.full(count, load.intensity * (end - start) / count))
            for low, high in empty if math.isinf(load.end - load.start) else ():
                loads[-1][(low < at[-1]) & (at[-1] < high)] = 0
        size = len(self.stations)
        index = np.interp(np.concatenate(at), self.stations, np.arange(size))
        before, forces = np.minimum(index.astype(int), size - 2), np.concatenate(loads) / AXLE_N
        far = forces * (index - before)
        shares = np.bincount(before, forces - far, size) + np.bincount(before + 1, far, size)
        return np.asarray(shares[1:-1], dtype=float)


def placements(study: RatingStudy) -> list[Placement]:
    """Return every position of every layout, both ways, from entering until its axles have left."""
    if study.loads.alc_position_m is not None:
        return [Placement(position_m=study.loads.alc_position_m)]
    length, step = study.bridge.length, study.loads.sweep_step_m
    found = []
    for number, layout in enumerate(rating_train(study).layouts):
        for travel in np.arange(0, length + max(layout.edges, default=0) + step, step).tolist():
            found.append(Placement(position_m=round(travel, 6), layout=number))
            found.append(
                Placement(position_m=round(length - travel, 6), direction=-1, layout=number)
            )
        if layout.unbounded and study.bridge.continuous:
            found += [
                x for at in found if at.layout == number for x in _relieved(study, layout, at)
            ]
    return found


def _relieved(study: RatingStudy, layout: Vehicle, at: Placement) -> list[Placement]:
    """Return the same position with the endless load on every other span.

    Those patterns are the worst for a span, or for a pier if both spans beside it are loaded.
    """
    supports = study.bridge.supports()
    spans = np.arange(1, len(supports))
    axles = at.position_m - at.direction * np.array(layout.axle_positions)
    under_axles = np.intersect1d(np.searchsorted(supports, axles), spans)
    endless = (d for d in layout.distributed if math.isinf(d.end - d.start))
    reach = [sorted(at.position_m - at.direction * x for x in (d.start, d.end)) for d in endless]
    covered = [any(a < supports[s] and supports[s - 1] < b for a, b in reach) for s in spans]
    loaded = [(s, s + 1) for s in spans[:-1] if {s, s + 1} & set(under_axles)]
    loaded += [(s, s) for s in under_axles]
    apart = (np.maximum(first - spans, spans - last) for first, last in loaded)
    patterns = {tuple(spans[(each % 2 == 1) & covered].tolist()) for each in apart}
    return [at.model_copy(update={"empty_spans": each}) for each in sorted(patterns) if each]


def worst_placement(
    model: BridgeModel, moved: Array, present: Placement
) -> tuple[Placement, float]:
    """Return where the train does most work on a displacement, and the `present` work over that."""
    study, stations = model.study, _stations(model.study, model.study.loads.sweep_step_m)
    line = np.array([-moved[:, 2] @ _axle(model, x, present.tracks) for x in stations[1:-1]])
    layouts, influence = rating_train(study).layouts, Influence(stations, ())
    tried = [present, *(p.model_copy(update={"tracks": present.tracks}) for p in placements(study))]
    works = [influence.weights(study, layouts, p) @ line for p in tried]
    return tried[np.argmax(works)], float(works[0] / max(works)) if works[0] > 0 else 1.0


def _axle(model: BridgeModel, x: float, tracks: Tracks) -> Array:
    strips = trackbed(model.study.bridge).axle(x, AXLE_N)
    return track_load(model.study.bridge, model.mesh, lambda _: strips, tracks)


def _stations(study: RatingStudy, spacing: float) -> Array:
    bridge = study.bridge
    spans = range(1, len(bridge.spans) + 1)
    beams = (x for s in spans for x in cross_girder_stations(bridge, s))
    breaks = np.unique([*bridge.supports(), *beams])
    reach = max(strip.end for strip in trackbed(bridge).axle(0.0, AXLE_N))
    half = bridge.width / 2
    edges = [bridge.supports(y) for y in (-half, half)]
    first, last = min(e[0] for e in edges) - reach, max(e[-1] for e in edges) + reach
    breaks = np.array([first, *breaks, last])
    stations = divide(breaks, np.ceil(np.diff(breaks) / spacing).astype(int))
    # The lines turn sharply at a support, which skew spreads along the track.
    middles, lengths = (stations[1:] + stations[:-1]) / 2, np.diff(stations)
    apart = np.abs(middles[:, None] - np.ravel(edges)).min(axis=1)
    return np.union1d(stations, middles[(apart < NEAR_SUPPORT_M) & (lengths > CLOSEST_M)])
