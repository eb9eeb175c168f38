"""The damage stress model (eq. 6 to 10), in which the order of loading matters.

The model takes the periods in order, and the ranges within a year as finely mixed.
"""

import math
from collections.abc import Iterable

import numpy as np

from spanlife.fatigue.steel.curves import Array, Curve
from spanlife.fatigue.steel.spectra import Spectrum

_BIN_WIDTH = 0.02
_EVALUATIONS = 60_000


def damage_stress_life(
    blocks: Iterable[tuple[Spectrum, float]], curve: Curve, ultimate: float
) -> float:
    """Return the time at which no residual life is left (eq. 9), or infinity if some always is.

    Each block is the cycles in unit time, and how long that lasts. Blocks act in order. Within one,
    the ranges are finely mixed, as they are when one train follows another.
    """
    indicator = elapsed = 0.0
    sloped = curve.cut_at(0)
    for cycles, duration in blocks:
        spectrum = cycles.split(curve.cut_off_mpa)[1]
        if spectrum.total:
            if spectrum.ranges.max() >= ultimate:
                return elapsed
            levels, times = _growth(spectrum.binned(_BIN_WIDTH), indicator, sloped, ultimate)
            if times[-1] <= duration:
                return elapsed + float(times[-1])
            indicator = float(np.interp(duration, times, levels))
        elapsed += duration
    return math.inf


def _growth(spectrum: Spectrum, start: float, curve: Curve, ultimate: float) -> tuple[Array, Array]:
    """Return levels of the indicator from `start` to failure, and the time taken to reach each."""
    ranges = spectrum.ranges[:, None]
    steps = int(np.clip(_EVALUATIONS // len(ranges), 600, 30_000))
    # Unlike a full-range curve, ours has cycles left at the ultimate stress, so D runs on past 1.
    levels = start + np.r_[0.0, np.geomspace(1e-6, 1e3, steps)]
    # Eq. 8 and 9: the cycles that each range has left, at each level.
    residual = curve.endurance(ranges + levels * (ultimate - ranges))
    needed = np.maximum(-np.diff(residual, axis=1), 1e-200)
    return levels, np.r_[0.0, np.cumsum(1 / (spectrum.cycles[:, None] / needed).sum(axis=0))]
