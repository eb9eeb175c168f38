"""Rails on viscoelastic ballast on a simply supported beam, under moving axles.

Both beams are finite differences on the same nodes. Their matrix, (1, -4, 6, -4, 1) / dx^4 with 5
in both corners, has sine waves as its eigenvectors. Each wave is therefore a system of two masses,
which is integrated exactly for a force that is linear within a step. No step is ever unstable.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from spanlife.fatigue.concrete.fib import Array
from spanlife.traffic.vehicles import Vehicle

STEPS_PER_PERIOD = 40
MOST_STEPS = 100_000
"""Only a crawling train would need more, and its response is static."""
MOST_FREE_PERIODS = 100


@dataclass(frozen=True)
class TrackOnBridge:
    """The model's parameters in SI. Masses and ballast properties are per metre of track."""

    span: float
    bridge_stiffness: float
    bridge_mass: float
    damping_ratio: float
    rail_stiffness: float
    rail_mass: float
    ballast_stiffness: float
    ballast_damping: float
    segments: int = 100

    @property
    def frequency(self) -> float:
        """The first natural frequency in Hz, with the rails riding on the bridge."""
        ratio = (self.bridge_stiffness + self.rail_stiffness) / (self.bridge_mass + self.rail_mass)
        return math.pi / (2 * self.span**2) * math.sqrt(ratio)


@dataclass(frozen=True, eq=False)
class Passage:
    """The response at midspan, from when the first axle reaches the span. Down is positive."""

    times: Array
    deflection: Array
    rail_deflection: Array
    moment: Array


def dominant_frequency(speed: float, vehicles: float, length: float) -> float:
    """Return the rate in Hz at which a train's vehicles pass."""
    return speed * vehicles / length


def time_steps(model: TrackOnBridge, train: Vehicle, speed: float) -> Array:
    """Return even times that resolve the mesh and the first mode, until the span has rung down."""
    to_a_twentieth = math.log(20) / (2 * math.pi * max(model.damping_ratio, 1e-9))
    ringing = min(to_a_twentieth, MOST_FREE_PERIODS) / model.frequency
    duration = (model.span + max(train.axle_positions)) / speed + ringing
    step = min(model.span / model.segments / speed / 2, 1 / (STEPS_PER_PERIOD * model.frequency))
    return np.linspace(0, duration, min(math.ceil(duration / step), MOST_STEPS) + 1)


def cross(
    model: TrackOnBridge, train: Vehicle, speed: float, times: Array | None = None
) -> Passage:
    """Run a train over the span at `speed` in m/s. `times` must be even and start at zero."""
    times = time_steps(model, train, speed) if times is None else times
    count, spacing = model.segments, model.span / model.segments
    waves = np.arange(1, count, 2)  # Even waves do not move midspan.
    shapes = np.sin(np.pi * np.outer(waves, np.arange(count + 1)) / count)
    forces = 2 / model.span * shapes @ _nodal_forces(model, train, speed * times)
    curvatures = (2 * np.sin(np.pi * waves / (2 * count)) / spacing) ** 2
    bridge, rail, moment = np.zeros((3, len(times)))
    for force, curvature, sign in zip(forces, curvatures, shapes[:, count // 2], strict=True):
        lower, upper = sign * _wave(model, curvature, force, times[1])
        bridge += lower
        rail += upper
        moment += model.bridge_stiffness * curvature * lower
    return Passage(times, bridge, rail, moment)


def _nodal_forces(model: TrackOnBridge, train: Vehicle, travelled: Array) -> Array:
    """Share each axle between the two nodes beside it, at every step."""
    forces = np.zeros((model.segments + 2, len(travelled)))
    for behind, load in zip(train.axle_positions, train.axle_loads, strict=True):
        steps = np.arange(*np.searchsorted(travelled, [behind, behind + model.span]))
        share, node = np.modf((travelled[steps] - behind) * model.segments / model.span)
        forces[node.astype(int), steps] += load * (1 - share)
        forces[node.astype(int) + 1, steps] += load * share
    return forces[:-1]


def _wave(model: TrackOnBridge, curvature: float, force: Array, step: float) -> Array:
    """Return one wave's amplitudes in the bridge and in the rails, which carry `force`."""
    coupling = np.array([[1.0, -1.0], [-1.0, 1.0]])
    masses = np.array([[model.bridge_mass], [model.rail_mass]])
    bending = curvature**2 * np.array([model.bridge_stiffness, model.rail_stiffness])
    own_damping = 2 * model.damping_ratio * math.sqrt(bending[0] * model.bridge_mass)
    stiffness = np.diag(bending) + model.ballast_stiffness * coupling
    damping = np.diag([own_damping, 0.0]) + model.ballast_damping * coupling
    system = np.block([[np.zeros((2, 2)), np.eye(2)], [-stiffness / masses, -damping / masses]])
    rates, vectors = np.linalg.eig(system.astype(complex))
    gains = np.linalg.solve(vectors, [0, 0, 0, 1 / model.rail_mass])
    amplitudes = np.zeros((2, len(force)))
    for rate, vector, gain in zip(rates, vectors.T, gains, strict=True):
        decay = np.exp(rate * step)
        mean = np.expm1(rate * step) / (rate * step)
        state = lfilter([(mean - 1) / rate, (decay - mean) / rate], [1, -decay], force)
        amplitudes += np.outer(gain * vector[:2], state).real
    return amplitudes
