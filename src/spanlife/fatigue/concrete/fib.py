"""The S-N curve of fib Model Code 2010 for concrete in compression."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

KNEE_LOG_CYCLES = 8.0
HIGHEST_S_MIN = 0.8
SMALLEST_RANGE = 1e-12
FLATTEST_POWER = 4.7
"""Beyond its knee the curve is a power of the range. This is the least, at HIGHEST_S_MIN."""


def log_cycles(s_max: ArrayLike, s_min: ArrayLike) -> Array:
    """Return log10 of the cycles to failure between two stress ratios."""
    upper = np.asarray(s_max, dtype=float)
    lower = np.minimum(np.asarray(s_min, dtype=float), HIGHEST_S_MIN)
    # Aloisio et al. print 0.85 for the 1.8 below the line, which puts a pole at s_min = 0.5.
    knee = (0.45 + 1.8 * lower) / (1 + 1.8 * lower - 0.3 * lower**2)
    slope = KNEE_LOG_CYCLES / (knee - 1)
    share = np.maximum(upper - lower, SMALLEST_RANGE) / (knee - lower)
    beyond_knee = KNEE_LOG_CYCLES + slope * (knee - lower) * np.log(share)
    return np.asarray(np.where(upper >= knee, slope * (upper - 1), beyond_knee))


def fatigue_strength(
    strength: Array, divisor: float, cement_coefficient: float, age_at_loading_days: float
) -> Array:
    """Return the fatigue reference strength, in the unit of `strength` and `divisor`."""
    hardening = math.exp(cement_coefficient * (1 - math.sqrt(28 / age_at_loading_days)))
    strength = np.minimum(strength, divisor / 2)  # Past its peak the formula rewards weakness.
    return 0.85 * hardening * strength * (1 - strength / divisor)
