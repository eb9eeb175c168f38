"""Finds the load at which the first of several measures reaches 1, between a path's points."""

from dataclasses import dataclass

import numpy as np

from spanlife.structure.mesh import Array

STRAIGHT_FOR = 0.15
"""The share of the load over which a measure's slope may change by as much as itself."""


@dataclass(frozen=True)
class Crossing:
    """A measure reaches 1 before the point `index`, at `load` give or take `error`."""

    index: int
    check: int
    load: float
    error: float


def first_crossing(loads: Array, values: Array) -> Crossing | None:
    """Return the first crossing of `values`, of shape (points, measures), which start below 1."""
    crossed = values >= 1
    if not crossed.any():
        return None
    index = int(crossed.any(axis=1).argmax())
    (low, high), (before, after) = loads[index - 1 : index + 1], values[index - 1 : index + 1]
    rise = np.where(crossed[index], after - before, 1)
    shares = np.where(crossed[index], (1 - before) / rise, np.inf)
    check = int(shares.argmin())
    if high <= low:
        return Crossing(index, check, float(low), 0.0)
    load, pair = low + shares[check] * (high - low), np.array([index - 1, index])
    # After a long step, two close points on one side say more than the two that enclose it.
    close = np.argsort(np.abs(loads - load))[:2]
    (first, second), (at_first, at_second) = loads[close], values[close, check]
    if at_first != at_second:
        secant = first + (1 - at_first) * (second - first) / (at_second - at_first)
        load, pair = (secant, close) if low <= secant <= high else (load, pair)
    near, far = np.sort(np.abs(loads[pair] - load))
    return Crossing(index, check, float(load), float(near * min(far / (STRAIGHT_FOR * high), 1)))
