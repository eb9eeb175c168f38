"""Each class of train fitted on its own, and each fit checked against the passages.

Each passage in the tail must lie between the fit's 0.1 and 99.9 % points for its rank, give or take
1 % or the table's rounding. A GEV's median for the period must also exceed the heaviest passage.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc

from spanlife.probability.distributions import Array
from spanlife.reliability.service.classes import split
from spanlife.reliability.service.extremes import Extremes, fit_gev, fit_tail, tail_count
from spanlife.reliability.service.inputs import LEAST_PASSAGES
from spanlife.reliability.service.mixture import Mixture

LEVEL = 1e-3
TOLERANCE = 0.01
"""A passage is taken to be known to this share of its effect, unless it is rounded further."""
LEAST_CLASS = 10
LEAST_TAIL = 10
COARSE_ROUNDING = 0.02
NO_SCATTER = 1e-3
PASSED, TOO_FEW, CONTRADICTED, CAPPED = "passed", "too few passages", "contradicted", "capped"


@dataclass(frozen=True)
class TrainClass:
    """Passages of one kind, for one effect on one span."""

    name: str
    share: float
    """Of all the passages of the period."""
    sample: Array
    """In rising order."""
    weighed: bool = False
    """Weighed classes may still hold several kinds that overlap."""
    rounding: float = 0.0
    """The step to which its loads are rounded, as a share of them."""


@dataclass(frozen=True)
class Fit:
    """A distribution of one class, and what its passages say of it."""

    trains: TrainClass
    extremes: Extremes | None
    """Of one passage of the whole traffic."""
    check: str
    count: int = 0
    """How many of the heaviest passages it was checked against."""
    shortened: bool = False
    """Whether the usual number of them did not fit."""


def weighed_classes(sample: Array, rounding: float = 0.0) -> list[TrainClass]:
    """Return the classes, heaviest first. A small one counts as passages of the one above it."""
    classes: list[TrainClass] = []
    for part in split(sample):
        share = len(part) / len(sample)
        if classes and len(part) < LEAST_PASSAGES:
            classes[-1] = replace(classes[-1], share=classes[-1].share + share)
        else:
            name = f"weighed class {len(classes) + 1}"
            classes.append(TrainClass(name, share, part, weighed=True, rounding=rounding))
    return classes


def checked_tail(trains: TrainClass, passages: float) -> Fit:
    """Fit an exponential tail, to fewer of the heaviest passages where more do not follow one."""
    if len(trains.sample) < LEAST_CLASS:
        return Fit(trains, None, TOO_FEW)
    count = usual = tail_count(len(trains.sample), passages)
    while (fewer := math.ceil(2 * math.sqrt(count))) >= LEAST_TAIL:
        shoulder = trains.weighed and _steepens(trains, count, fewer)
        if _is_exponential(trains, count) and not shoulder:
            break
        count = fewer
    if not _is_exponential(trains, count):
        return Fit(trains, None, CONTRADICTED, count)
    extremes = fit_tail(trains.sample, passages, count).among(trains.share)
    return Fit(trains, extremes, PASSED, count, count < usual)


def checked_gev(trains: TrainClass, passages: float) -> Fit:
    """Fit a GEV distribution to the whole class, and check it where it is used: at the top."""
    size = len(trains.sample)
    if size < LEAST_PASSAGES:
        return Fit(trains, None, TOO_FEW)
    gev, count = fit_gev(trains.sample), tail_count(size, math.inf)
    if gev is None:
        return Fit(trains, None, CONTRADICTED)
    with np.errstate(all="ignore"):
        agrees = _agrees(trains, count, size, lambda x: -np.expm1(-np.exp(-gev.variate(x)[0])))
    # A period many times the sample should bring a heavier train than any already met.
    outdone = gev.median(max(trains.share * passages, 10 * size)) < trains.sample[-1]
    check = PASSED if agrees and not outdone else CONTRADICTED
    return Fit(trains, gev.among(trains.share), check, count)


def as_weighed(fit: Fit, *, capped: bool) -> Fit:
    """Allow for what a scale hides: how far loads pass its cap, and what it rounds off."""
    tail, rounding = fit.extremes, fit.trains.rounding
    if capped or (tail and tail.scale < NO_SCATTER * tail.location):
        return replace(fit, extremes=None, check=CAPPED)
    if tail is None or rounding <= COARSE_ROUNDING:
        return fit
    return replace(fit, extremes=tail.scaled(1 + rounding / 2))


def combined(fits: Sequence[Fit]) -> Mixture | None:
    """Return the whole traffic, or None if the fit of any class failed."""
    parts = tuple(fit.extremes for fit in fits if fit.extremes and fit.check == PASSED)
    return Mixture(parts) if len(parts) == len(fits) else None


def _is_exponential(trains: TrainClass, count: int) -> bool:
    threshold = trains.sample[-count - 1]
    scale = (trains.sample[-count:] - threshold).mean()
    return scale == 0 or _agrees(
        trains, count, count, lambda x: np.exp(-np.maximum(x - threshold, 0) / scale)
    )


def _steepens(trains: TrainClass, count: int, fewer: int) -> bool:
    """Return whether the heaviest `fewer` lie too close for a tail of `count`, as on a shoulder.

    Their share of the sum of the excesses is Beta(fewer, count - fewer) in an exponential tail.
    """
    top, whole = ((trains.sample[-k:] - trains.sample[-k - 1]).sum() for k in (fewer, count))
    top += fewer * trains.rounding * trains.sample[-1]
    return bool(top < whole and betainc(fewer, count - fewer, top / whole) < LEVEL)


def _agrees(trains: TrainClass, count: int, trials: int, beyond: Callable[[Array], Array]) -> bool:
    """Return whether each of the heaviest passages lies in the band for its rank.

    `beyond` is the chance of exceeding a load. At the i-th heaviest of n, it is Beta(i, n - i + 1).
    """
    top, ranks = trains.sample[::-1][:count], np.arange(1, count + 1)
    tolerance = max(trains.rounding, TOLERANCE)
    as_heavy, heavier = (
        betainc(ranks, trials - ranks + 1, beyond(top * (1 + side * tolerance))) for side in (-1, 1)
    )
    return bool((as_heavy > LEVEL).all() and (heavier < 1 - LEVEL).all())
