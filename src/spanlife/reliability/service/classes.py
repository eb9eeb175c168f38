"""Classes of train in a sample that has no labels, told apart by their load effects alone.

For each span and effect, the passages are divided into classes at every clear dip in their
probability density, and at any gap of 10 % that chance would not leave in one tail. A lighter class
with under 30 passages counts as passages of the class above it. Where classes overlap, the tail
moves up to the heaviest 2√k of its k passages until it fits.
"""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spanlife.probability.distributions import Array

BIN = 0.01
BLUR = 3.0  # Bins. It smooths over rounded loads, and joins classes that are under 10 % apart.
DEEP = 0.5  # A valley is below this share of the lower of its two peaks.
CLEAR = 2.5  # Between the square roots of their counts, which is four deviations of chance.
LEAST_GAP = 0.1
BY_CHANCE = 1e-3


def split(sample: Array) -> list[Array]:
    """Return the sample in classes, the heaviest first, each in rising order."""
    waiting, classes = [np.sort(sample)], []
    while waiting:
        ordered = waiting.pop()
        cut = _valley(ordered) or _gap(ordered)
        if cut:
            waiting += [ordered[:cut], ordered[cut:]]
        else:
            classes.append(ordered)
    return classes


def _valley(ordered: Array) -> int:
    """Return the number of passages below the clearest valley of the density, or else 0."""
    bins = (np.log(ordered[-1] / ordered) / BIN).astype(int)
    smooth = gaussian_filter1d(np.bincount(bins).astype(float), BLUR, mode="constant")
    counts = smooth * BLUR * math.sqrt(2 * math.pi)
    peaks = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    clarity = np.where(counts < DEEP * peaks, np.sqrt(peaks) - np.sqrt(counts), 0)
    return int((bins > clarity.argmax()).sum()) if clarity.max() > CLEAR else 0


def _gap(ordered: Array) -> int:
    """Return the number below a gap that sets a few passages above the rest, or else 0.

    In an exponential tail, each gap times its rank from the top has the same distribution (Renyi).
    """
    top = ordered[::-1][: max(math.ceil(2 * math.sqrt(len(ordered))), 10) + 1]
    if len(top) < 3:
        return 0
    weighted = -np.diff(top) * np.arange(1, len(top))
    wide = weighted * (top[:-1] > (1 + LEAST_GAP) * top[1:])
    if not wide.any():
        return 0
    chance = len(weighted) * (1 - wide.max() / weighted.sum()) ** (len(weighted) - 1)
    return len(ordered) - 1 - int(wide.argmax()) if chance < BY_CHANCE else 0
