"""The reaction and midspan deflections of a bridge as a vehicle crosses it.

Rayleigh damping is fitted at the spans' lowest and highest frequency, taking the highest as at
least 1.5 times the lowest.
"""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from spanlife.errors import InputError
from spanlife.fe.solver import Modes, Solver
from spanlife.files.units import MPH
from spanlife.rating.batch.tasks import DECKS
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.capacity.model.frequencies import MOST_MODES, vibrate
from spanlife.rating.preliminary.dynamics import Track, rayleigh
from spanlife.rating.preliminary.jobs import Job
from spanlife.solvers import make_solver
from spanlife.structure.loads import downward, track_load, trackbed
from spanlife.structure.mesh import Array, edge_shares
from spanlife.structure.thickness import is_main_web
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.vehicles import Vehicle

STATION_SPACING_M = 0.05
STEPS_PER_PERIOD = 20
MOST_STEPS = 100_000
FREE_PERIODS = 5
"""The history runs on for this many periods of the slowest span after the vehicle has left."""
LEAST_ANCHOR_RATIO = 1.5
"""Rayleigh damping needs two frequencies, even where the spans have only one."""
_GAUGE_M = 0.02


def analyse(job: Job, folder: Path) -> list[pd.DataFrame]:
    """Return the time history, and the peaks of each response."""
    settings, model = job.study.preliminary.history, build_model(job.study, job.bridge)
    solver = make_solver(job.study.solve.solver, folder / DECKS, job.study.solve.stall_minutes)
    vibration = vibrate(model, folder / DECKS)
    own = vibration.modes.values[list(vibration.of_spans)]
    modes = _up_to(settings.modes_up_to_hz, model, solver, vibration.modes)
    vehicle = load_vehicle(settings.vehicle)
    track, permanent = _track(model, solver, modes, max(vehicle.axle_loads, default=0.0))
    speed = settings.speed_mph * MPH
    times = _times(track, vehicle, speed, FREE_PERIODS / own.min())
    anchors = own.min(), max(own.max(), LEAST_ANCHOR_RATIO * own.min())
    damping = rayleigh(modes.values, settings.damping_percent / 100, *anchors)
    static, dynamic = track.cross(vehicle, speed, times, damping)
    names = ["reaction_kn", *(f"span_{n}_deflection_mm" for n in range(1, len(own) + 1))]
    history = {"time_s": times, "position_m": speed * times}
    for name, standing, slow, fast in zip(names, permanent, static, dynamic, strict=True):
        history |= {name: standing + fast, f"static_{name}": standing + slow}
    peaks = _peaks(names, permanent, static, dynamic, times)
    used = {"vehicle": vehicle.name, "modes": len(modes.values), "highest_hz": modes.values[-1]}
    return [pd.DataFrame(history), peaks.assign(**used)]


def midspan_shares(model: BridgeModel) -> Array:
    """Return each node's weight in the mean of the girders' soffits at each span's middle."""
    bridge = model.study.bridge
    shares = np.zeros((len(bridge.spans), len(model.mesh.nodes)))
    for web in filter(is_main_web, model.mesh.panels):
        span = web.place.span
        middle = np.mean(bridge.supports(web.points[0, 0, 1])[span - 1 : span + 1])
        window = edge_shares(web.points[:, 0, 0], middle - _GAUGE_M / 2, middle + _GAUGE_M / 2)
        shares[span - 1, web.nodes[:, 0]] += window / (2 * _GAUGE_M)
    return shares


def _up_to(hertz: float, model: BridgeModel, solver: Solver, modes: Modes) -> Modes:
    while modes.values[-1] < hertz:
        if len(modes.values) >= MOST_MODES:
            raise InputError(
                f"preliminary.history.modes_up_to_hz: the first {MOST_MODES} modes reach only "
                f"{modes.values[-1]:.1f} Hz. Ask for less than that."
            )
        count = min(3 * len(modes.values), MOST_MODES)
        modes = solver.vibrate("modes", model.shells, model.carried, count)
    return modes


def _track(model: BridgeModel, solver: Solver, modes: Modes, axle: float) -> tuple[Track, Array]:
    """Return the track, and the permanent responses: the reaction in kN, then deflections in mm.

    By reciprocity, the shape under a force at midspan is that deflection's influence surface.
    """
    shares, load = midspan_shares(model), axle or 1.0
    states = solver.static("midspans", model.shells, [downward(1000 * row) for row in shares])
    reaction = np.full(len(model.mesh.nodes), 1e-3)
    surfaces = np.array([reaction, *(-state.displacement[:, 2] for state in states)])
    sinking = -modes.shapes[:, :, 2]
    stations, both = _stations(model, load), np.vstack([surfaces, sinking])
    lines = np.array([both @ _axle_forces(model, x, load) for x in stations]).T / load
    reactions = [model.reactions(shape).sum() / 1000 for shape in modes.shapes]
    responses = np.column_stack([reactions, 1000 * sinking @ shares.T])
    track = Track(stations, lines[: len(surfaces)], lines[len(surfaces) :], responses, modes.values)
    return track, -surfaces @ model.self_weight[:, 2]


def _axle_forces(model: BridgeModel, x: float, load: float) -> Array:
    strips = trackbed(model.study.bridge).axle(x, load)
    return track_load(model.study.bridge, model.mesh, lambda _: strips)


def _stations(model: BridgeModel, load: float) -> Array:
    reach = max(strip.end for strip in trackbed(model.study.bridge).axle(0.0, load))
    first, last = model.mesh.nodes[:, 0].min() - reach, model.mesh.nodes[:, 0].max() + reach
    return np.linspace(first, last, math.ceil((last - first) / STATION_SPACING_M) + 1)


def _times(track: Track, vehicle: Vehicle, speed: float, afterwards: float) -> Array:
    edges = vehicle.edges or (0.0,)
    start = (track.stations[0] + edges[0]) / speed
    end = (track.stations[-1] + edges[-1]) / speed + afterwards
    step = min(STATION_SPACING_M / 2 / speed, 1 / (STEPS_PER_PERIOD * track.hertz[-1]))
    return np.linspace(start, end, min(math.ceil((end - start) / step), MOST_STEPS) + 1)


def _peaks(
    names: list[str], permanent: Array, static: Array, dynamic: Array, times: Array
) -> pd.DataFrame:
    slow, fast = static.max(axis=1), dynamic.max(axis=1)
    columns = {
        "response": names,
        "permanent": permanent,
        "static_peak": permanent + slow,
        "dynamic_peak": permanent + fast,
        "time_s": times[dynamic.argmax(axis=1)],
        "amplification_percent": 100 * (fast - slow) / slow,
        "amplification_of_total_percent": 100 * (fast - slow) / (permanent + slow),
    }
    return pd.DataFrame(columns)
