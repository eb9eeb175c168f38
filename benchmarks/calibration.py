"""How well calibration recovers known depths from synthetic readings.

Run as `python benchmarks/calibration.py [TRIALS]`. Each trial is one zone of a new bridge,
whose law is 0.5 to 2.5 times the default at 120 years, with a power of 0.7 to 1.3 on its growth.
One inspection is judged at its own age, and several at 170 years.
"""

import math
import sys
import time

import numpy as np

from spanlife.corrosion.calibration import Z95, Gauge, calibrate
from spanlife.corrosion.fields import BetaField, cell_centres
from spanlife.corrosion.patterns import Patterns
from spanlife.corrosion.readings import Reading
from spanlife.corrosion.settings import Corrosion, Pattern
from spanlife.probability.sampling import latin_hypercube
from spanlife.rating.study.sampling import Sampling

AGE, SIZE, PLATE = 120, (8.0, 1.0), 0.02
SHAPES = Sampling()
MODEL = Corrosion().zone("deck")
PATTERNS = Patterns.sample(SHAPES.shape_along, SHAPES.shape_across, 0.8, Pattern())
CASES = (  # The true pattern, the readings at each inspection, positions given, inspections' ages.
    ("Beta", 3, False, (120,)),
    ("Beta", 10, False, (120,)),
    ("Beta", 30, False, (120,)),
    ("Beta", 30, True, (120,)),
    ("uniform", 30, False, (120,)),
    ("irregular", 30, True, (120,)),
    ("Beta", 15, True, (80, 100, 120)),
)


def fractions(kind, p, along, across, rng):
    """Return the true loss over the deepest loss. Only `Beta` is a field of the study's own."""
    if kind == "Beta":
        shapes = SHAPES.shape_along.quantile(p[:2]), SHAPES.shape_across.quantile(p[2:])
        return BetaField(*map(tuple, shapes)).fraction(along, across, SIZE)
    shape = np.broadcast(along, across).shape
    return np.ones(shape) if kind == "uniform" else rng.uniform(0.2, 1, shape)


def trial(kind, count, placed, ages, p, rng):
    size, growth = math.exp(rng.uniform(math.log(0.5), math.log(2.5))), rng.uniform(0.7, 1.3)

    def truth(age):
        return size * MODEL.median(AGE) * (MODEL.median(age) / MODEL.median(AGE)) ** growth

    readings = []
    for age in ages:
        along, across = rng.random((2, count))
        loss = truth(age) * fractions(kind, p, along, across, rng) + rng.normal(0, 0.2e-3, count)
        readings += [
            Reading("deck", age, PLATE, PLATE - lost, *((x, y) if placed else ()))
            for lost, x, y in zip(loss, along, across, strict=True)
        ]
    found = MODEL.calibrated(calibrate(MODEL, readings, PATTERNS, Gauge()))
    judged = AGE if len(ages) == 1 else 170
    depth = truth(judged)
    low, median, high = (found.depth(found.median(judged), z) for z in (-Z95, 0, Z95))
    steel = depth * fractions(kind, p, cell_centres(90)[:, None], cell_centres(20), rng).mean()
    modelled = median * PATTERNS.fractions(found.uniform_share).mean()
    return median / depth, low <= depth <= high, depth > high, modelled / steel


def main(trials=100):
    pairs = np.kron(np.eye(2), [[1, 0.8], [0.8, 1]])
    print("truth      readings positions  found/true (5-95 %)  in band  above  steel lost  seconds")
    for kind, count, placed, ages in CASES:
        rng, start = np.random.default_rng(1), time.process_time()
        shapes = latin_hypercube(trials, 4, 1, pairs)
        rows = [trial(kind, count, placed, ages, p, rng) for p in shapes]
        ratio, inside, above, steel = np.array(rows).T
        low, median, high = np.quantile(ratio, (0.05, 0.5, 0.95))
        print(
            f"{kind:<10} {count * len(ages):>8} {placed!s:>9}  "
            f"{median:.2f} ({low:.2f} to {high:.2f})  "
            f"{inside.mean():7.0%} {above.mean():6.0%} {np.median(steel):11.2f} "
            f"{(time.process_time() - start) / trials:8.2f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
