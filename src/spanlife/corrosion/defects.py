"""Tells local defects from a zone's general loss, and finds how far each may reach.

A local reading's weight in the general fit falls gradually, to zero at 1.5 times the threshold, so
that no one reading makes the result jump. Similar neighbouring defects are joined. Local readings
with no position cover the same share of the length as they are of the readings, and a hole with no
position is 150 mm square.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from spanlife.corrosion.laws import MM
from spanlife.probability.distributions import Array

REMNANT = 0.25
"""A place with less than this share of its plate left is as good as a hole."""
TIMES_MEDIAN, DEVIATIONS, LEAST_EXCESS = 2.5, 5.0, 1.2 * MM
"""A loss is local if it passes the zone's median by all of these."""
FADING = 0.5
"""It leaves the general fit by degrees, and wholly once it is this share further out."""
FEWEST = 5
REACH_M = 0.4
"""How far each way a defect is taken to run, if no other reading is nearer than twice that."""
ALIKE = 0.4 * MM


@dataclass(frozen=True)
class Cell:
    """A rectangle of one thickness, in metres along a girder and across one of its plates."""

    start: float
    end: float
    low: float
    high: float
    thickness: float


def local_shares(losses: Array, originals: Array) -> Array:
    """Return how far each of one date's losses is a defect: 0 for general, and up to 1."""
    holed = losses > (1 - REMNANT) * originals
    if len(losses) < FEWEST:
        return np.asarray(holed * (not holed.all()), dtype=float)
    middle = max(float(np.median(losses)), 0.0)
    deviation = float(np.median(np.abs(losses - middle)))
    fence = max(TIMES_MEDIAN * middle, middle + max(DEVIATIONS * deviation, LEAST_EXCESS))
    return np.asarray(np.clip((losses / fence - 1) / FADING, 0, 1))


def cell(place: Array, thickness: float, others: Array, size: tuple[float, float]) -> Cell:
    """Return what a reading stands for: all that is nearer to it than to the `others`.

    Places are in metres, on a plate of this `size`. One that has no height is NaN, and reaches
    right across. A cell that nearly reaches an edge runs on to it.
    """
    gaps = np.nan_to_num(others - place)
    lengthwise, bounds = np.abs(gaps[:, 0]) >= np.abs(gaps[:, 1]), []
    for axis, own in enumerate((gaps[lengthwise, 0], gaps[~lengthwise, 1])):
        at, most = place[axis], size[axis]
        for way, edge in ((-1, 0.0), (1, most)):
            nearest = (way * own)[way * own > 1e-9].min(initial=np.inf)
            runs_on = np.isnan(at) or (nearest == np.inf and abs(edge - at) < 1.5 * REACH_M)
            bounds.append(
                edge if runs_on else float(np.clip(at + way * min(nearest / 2, REACH_M), 0, most))
            )
    start, end, low, high = (round(x, 3) for x in bounds)
    return Cell(start, end, low, high, thickness)


def merged(cells: Sequence[Cell]) -> list[Cell]:
    """Return the cells, with neighbours of nearly one thickness joined at their mean."""
    along = _joined(cells)
    return [_turned(each) for each in _joined([_turned(each) for each in along])]


def _joined(cells: Sequence[Cell]) -> list[Cell]:
    found = []
    ordered = sorted(cells, key=lambda each: (each.low, each.high, each.start))
    for _, row in groupby(ordered, key=lambda each: (each.low, each.high)):
        runs: list[list[Cell]] = []
        for each in row:
            sizes = [other.thickness for other in (*(runs[-1] if runs else ()), each)]
            alike = max(sizes) - min(sizes) <= ALIKE and (min(sizes) > 0) == (max(sizes) > 0)
            if runs and alike and each.start - runs[-1][-1].end < 2e-3:
                runs[-1].append(each)
            else:
                runs.append([each])
        for run in runs:
            mean = np.average(
                [c.thickness for c in run], weights=[c.end - c.start + 1e-9 for c in run]
            )
            found.append(replace(run[0], end=run[-1].end, thickness=float(mean)))
    return found


def _turned(each: Cell) -> Cell:
    return Cell(each.low, each.high, each.start, each.end, each.thickness)
