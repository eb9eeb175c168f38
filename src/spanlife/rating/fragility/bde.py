"""Bridge Deterioration Equations: RA = floor(p1 v^p2) <= 10, eq. 17 of Zhang et al."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from spanlife.probability.likelihood import Array
from spanlife.rating.fragility.assessment import TOP_RA


@dataclass(frozen=True)
class Bde:
    """A summary of one age's ratings, with v in mph."""

    status: str
    p1: float = math.nan
    p2: float = math.nan
    p1_safe: float = math.nan
    """The p1 with which the equation gives no higher RA number, at any speed to `max_speed`."""
    max_speed: float = math.nan
    """The highest studied speed at which RA0 is carried. The equation cannot say "no RA"."""
    too_high_at: tuple[float, ...] = ()
    """The studied speeds at which the equation, with `p1`, gives a higher RA number."""

    def continuous(self, speeds: ArrayLike) -> Array:
        """Return p1 v^p2."""
        return np.asarray(self.p1 * np.power(speeds, self.p2))


def fit_bde(speeds: Array, ra: Array) -> Bde:
    """Fit the continuous RA numbers at rising speeds by least squares."""
    if np.isnan(ra).any():
        return Bde("withheld")
    if (speeds > 0).any():  # A power of speed has no value at rest.
        speeds, ra = speeds[speeds > 0], ra[speeds > 0]
    carried = ra > 0
    if not carried.any():
        return Bde("not_carried")
    if (ra >= TOP_RA).all():
        return Bde("ra10", TOP_RA, 0.0, TOP_RA, float(speeds[-1]))
    several = carried.sum() > 1
    p1, p2 = _power_law(speeds[carried], ra[carried]) if several else (float(ra[carried][0]), 0.0)
    shape = speeds**p2
    too_high = np.floor(np.minimum(p1 * shape, TOP_RA)) > np.floor(ra + 1e-9)
    between = np.union1d(speeds[carried], np.linspace(speeds[0], speeds[carried][-1], 500))
    allowed = np.floor(np.interp(between, speeds, ra) + 1e-9)
    limits = ((allowed + 0.99) / between**p2)[allowed < TOP_RA]
    return Bde(
        "rates_higher" if too_high.any() else "fitted" if several else "one_speed",
        p1,
        p2,
        p1_safe=float(limits.min(initial=p1)),
        max_speed=float(speeds[carried][-1]),
        too_high_at=tuple(speeds[too_high].tolist()),
    )


def _power_law(speeds: Array, ra: Array) -> tuple[float, float]:
    slope, intercept = np.polyfit(np.log(speeds), np.log(ra), 1, w=ra)

    def residuals(p: Array) -> Array:
        return np.asarray(np.exp(p[0]) * speeds ** p[1] - ra)

    best = least_squares(residuals, [intercept, slope]).x
    # Rounded here, so that the equation which is checked is the one that is printed.
    return float(f"{math.exp(best[0]):.5g}"), round(float(best[1]), 5) + 0.0
