"""The response of a linear structure to moving forces, by the mode acceleration method.

The response is the static one, plus what each mode adds to its own static share.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import integrate, signal

from spanlife.structure.mesh import Array
from spanlife.traffic.vehicles import Vehicle


@dataclass(frozen=True, eq=False)
class Track:
    """What a force of 1 N does at each station. The first and last are off the structure."""

    stations: Array
    static: Array
    """The influence lines, of shape (responses, stations)."""
    modal_forces: Array
    """Of shape (modes, stations), for modes of unit modal mass."""
    modal_responses: Array
    """Each response in each mode's shape, of shape (modes, responses)."""
    hertz: Array

    def cross(self, vehicle: Vehicle, speed: float, times: Array, damping: Array) -> Array:
        """Return the static and the dynamic responses, of shape (2, responses, times).

        The first axle passes 0 at time 0. Times are evenly spaced, and begin at rest.
        """
        fronts, step = speed * times, times[1] - times[0]
        static = np.array([self._effect(line, vehicle, fronts) for line in self.static])
        dynamic = static.copy()
        modes = zip(self.modal_forces, self.modal_responses, self.hertz, damping, strict=True)
        for line, responses, hertz, ratio in modes:
            omega = 2 * math.pi * hertz
            slow = self._effect(line, vehicle, fronts) / omega**2
            dynamic += np.outer(responses, overshoot(slow, omega * step, ratio))
        return np.array([static, dynamic])

    def _effect(self, line: Array, vehicle: Vehicle, fronts: Array) -> Array:
        total = np.zeros(len(fronts))
        for behind, load in zip(vehicle.axle_positions, vehicle.axle_loads, strict=True):
            total += load * np.interp(fronts - behind, self.stations, line)
        area = integrate.cumulative_trapezoid(line, self.stations, initial=0)
        for part in vehicle.distributed:
            head, tail = (
                np.interp(fronts - x, self.stations, area) for x in (part.start, part.end)
            )
            total += part.intensity * (head - tail)
        return total


def overshoot(static: Array, radians_per_step: float, damping: float) -> Array:
    """Return an oscillator's movement less its static one. Exact for loads linear in each step."""
    oscillator: Any = ([1.0], [1.0, 2 * damping, 1.0])
    top, bottom, _ = signal.cont2discrete(oscillator, radians_per_step, method="foh")
    change = static - static[0]
    return np.asarray(signal.lfilter(np.ravel(top), bottom, change) - change)


def rayleigh(hertz: Array, ratio: float, low: float, high: float) -> Array:
    """Return each mode's damping ratio, given that at two frequencies."""
    return ratio * (low * high / hertz + hertz) / (low + high)
