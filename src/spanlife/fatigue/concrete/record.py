"""Calibrates the track and bridge to the deflection measured under one train.

The fit also finds the train's time of arrival. The ballast is fitted only if the rails' deflection
is given: on the paper's span, a tenth of the ballast's stiffness and damping changes the bridge's
deflection by under 0.1 %.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import correlate

from spanlife.errors import InputError
from spanlife.fatigue.concrete.fib import Array
from spanlife.fatigue.concrete.track import Passage, TrackOnBridge, cross, time_steps
from spanlife.files.tables import Column, read_table, row_error
from spanlife.files.tables.marks import left_out
from spanlife.files.tables.stamps import TIME_LABELS
from spanlife.traffic.vehicles import Vehicle

FEWEST_READINGS, MOST_READINGS = 50, 1_000_000
WORST_MISFIT = 0.25
LOOSEST = 0.25
"""An estimate with a greater relative standard error is not used."""
SPEED_MARGIN = 0.1
_LONGEST_GAP = 4.5
_BRIDGE = ("bridge_stiffness", "damping_ratio")
_BALLAST = ("ballast_stiffness", "ballast_damping")


@dataclass(frozen=True, eq=False)
class Record:
    """Midspan deflections in metres, down positive: the bridge's and, if measured, the rails'."""

    times: Array
    channels: Array
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Estimate:
    """One parameter, as given and as fitted."""

    name: str
    given: float
    fitted: float
    relative_error: float
    used: bool


@dataclass(frozen=True, eq=False)
class Calibration:
    """The model to use, and the evidence for it."""

    model: TrackOnBridge
    estimates: tuple[Estimate, ...]
    simulated: Array
    misfit: float
    """The bridge's summed absolute error over its summed absolute deflection."""
    cautions: tuple[str, ...] = ()
    """What was left out of the record."""


def read_record(path: Path) -> Record:
    """Read a record. Deflection may be positive up or down, and from any zero."""
    bridge = Column("deflection_mm", minimum=-1000, maximum=1000, logged=True)
    rail = replace(bridge, name="rail_deflection_mm", required=False, kin=("rail",))
    columns = [Column("time_s", "time", labels=TIME_LABELS), bridge, rail]
    frame = read_table(path, columns, MOST_READINGS)
    missing = [text for _, values in frame.items() for text in left_out(path, values)]
    table = frame.dropna()
    if len(table) < FEWEST_READINGS:
        raise InputError(
            f"{path} has {len(table)} readings. Give from {FEWEST_READINGS} to {MOST_READINGS:,}, "
            "covering one train."
        )
    times = table["time_s"].to_numpy()
    steps = np.diff(times)
    for row in table.index[1:][steps <= 0]:
        raise row_error(path, row, "time_s does not rise. Sort the rows and remove repeats.")
    for row in table.index[1:][steps > _LONGEST_GAP * np.median(steps)]:
        raise row_error(path, row, "there is a gap in time_s before this row. Use a whole passage.")
    channels = table.drop(columns="time_s").to_numpy().T / 1e3
    if not np.ptp(channels, axis=1).all():
        raise InputError(f"{path}: a deflection never changes. Check the sensor's column.")
    # A record starts with the span empty, and the train then moves it mostly one way.
    channels = channels - np.median(channels[:, :5], axis=1, keepdims=True)
    downwards = np.where(channels.max(axis=1) >= -channels.min(axis=1), 1.0, -1.0)
    return Record(times - times[0], channels * downwards[:, None], tuple(missing))


def calibrate(model: TrackOnBridge, train: Vehicle, speed: float, record: Record) -> Calibration:
    """Fit by least squares, along with the train's exact speed and its time of arrival.

    The ballast hardly changes the bridge's deflection, so it is fitted only to a rail record.
    """
    names = _BRIDGE + _BALLAST * (len(record.channels) > 1)
    given = np.array([*(getattr(model, name) for name in names), speed])
    ratio, arrival, gain = _align(cross(model, train, speed), record)
    stiffer = replace(model, bridge_stiffness=model.bridge_stiffness / gain)
    times = time_steps(stiffer, train, speed * ratio)

    def simulate(x: Array) -> Array:
        *values, pace = given * np.exp(x[:-1])
        passage = cross(replace(model, **dict(zip(names, values, strict=True))), train, pace, times)
        found = (passage.deflection, passage.rail_deflection)[: len(record.channels)]
        clock = record.times - arrival - x[-1]
        shifted = np.array([np.interp(clock, times, w, right=0) for w in found])
        return np.asarray(shifted + (record.channels - shifted).mean(axis=1, keepdims=True))

    def residuals(x: Array) -> Array:
        errors = simulate(x) - record.channels
        return np.asarray(errors / np.ptp(record.channels, axis=1, keepdims=True)).ravel()

    start = np.array([-np.log(gain), *[0.0] * (len(names) - 1), np.log(ratio), 0.0])
    reach = np.array([*[3.0] * len(names), SPEED_MARGIN, 1.0])
    best = least_squares(
        residuals,
        start,
        bounds=(start - reach, start + reach),
        x_scale="jac",
        ftol=1e-6,
        max_nfev=40,
    )
    simulated, measured = simulate(best.x), record.channels[0]
    misfit = float(np.abs(simulated[0] - measured).sum() / np.abs(measured).sum())
    errors = _standard_errors(np.asarray(best.jac), best.fun, len(record.channels))
    sound = (errors < LOOSEST) & (np.abs(best.x - start) < 0.99 * reach) & (misfit <= WORST_MISFIT)
    estimates = tuple(
        Estimate(name, given[i], given[i] * np.exp(best.x[i]), errors[i], bool(sound[i]))
        for i, name in enumerate((*names, "speed"))
    )
    adopted = replace(model, **{e.name: e.fitted for e in estimates[:-1] if e.used})  # type: ignore[arg-type]
    return Calibration(adopted, estimates, simulated, misfit, record.cautions)


def _align(passage: Passage, record: Record) -> tuple[float, float, float]:
    """Return the speed ratio, arrival time and gain that best lay a passage on the record."""
    step = max(passage.times[-1] / 4000, record.times[-1] / 200_000)
    measured = np.interp(np.arange(0, record.times[-1], step), record.times, record.channels[0])
    trials = []
    for ratio in 1 + np.linspace(-SPEED_MARGIN, SPEED_MARGIN, 81):
        clock = np.arange(0, passage.times[-1], step * ratio)
        trial = np.interp(clock, passage.times, passage.deflection)
        match = correlate(measured, trial, method="fft")
        lag, power = int(match.argmax()), float(trial @ trial)
        arrival = (lag + 1 - len(trial)) * step
        trials.append((match[lag] / np.sqrt(power), ratio, arrival, match[lag] / power))
    _, ratio, arrival, gain = max(trials)
    return float(ratio), float(arrival), float(np.clip(gain, 1e-2, 1e2))


def _standard_errors(jacobian: Array, residuals: Array, channels: int) -> Array:
    """Return errors that allow for residuals which follow one another, as a model's faults do."""
    rows = residuals.reshape(channels, -1)
    power = float(residuals @ residuals) or 1e-300
    memory = np.clip((rows[:, 1:] * rows[:, :-1]).sum() / power, 0, 0.999)
    variance = power / len(residuals) * (1 + memory) / (1 - memory)
    _, sizes, directions = np.linalg.svd(jacobian, full_matrices=False)
    spread = directions / np.maximum(sizes, 1e-100)[:, None]
    return np.asarray(np.sqrt(variance) * np.linalg.norm(spread, axis=0))
