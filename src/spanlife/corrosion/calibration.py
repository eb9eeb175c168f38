"""A Bayesian update of one zone's depth law, computed on a grid.

A reading's loss is the zone's deepest loss, times the fraction of it lost at that point, plus
error. The unknowns are the depth, the power on the law's growth, and the pattern of loss.

Five rules keep the result cautious:

1. The depth is never less than the deepest reading, less three gauge errors, or more than the
  plate.
2. `sigma` is matched to the posterior's 95th percentile. It is then widened for the shared error,
  and by 0.1 that no number of readings removes.
3. `uniform_share` rises until the sampled bridges lose as much steel on average as the posterior
  does.
4. `uniform_share` also rises until they lose as much as was read, less one standard error, in each
  tenth of the length. A tenth counts for more as it gains readings.
5. A plate that is thicker than drawn cancels no loss elsewhere.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby

import numpy as np
from scipy.special import ndtr

from spanlife.corrosion.laws import MM, Law
from spanlife.corrosion.patterns import CANDIDATES, FRACTIONS, ON_SOUND_STEEL, Patterns, Single
from spanlife.corrosion.readings import Reading
from spanlife.corrosion.settings import Calibration, ZoneModel
from spanlife.probability.distributions import Array

Z95 = 1.6448536
LAW_SIGMA = 0.6
"""Doubt about an uncalibrated law's size, in ln(depth). It allows a factor of about 3."""
GROWTH_SIGMA = 0.25
"""Doubt about the power on its growth, which is 1 for the law as written."""
MODEL_SIGMA = 0.1
"""Doubt that no number of readings removes, in ln(depth) and in the power on growth."""
ROUGHNESS = 0.06
"""Scatter of a point's loss about the smooth pattern, as a fraction of the loss."""

STRETCHES = 10
"""The parts of the bridge's length in which readings with positions are compared with the model."""

_STEP = 0.03
_LOG_DEPTHS = np.arange(math.log(0.001 * MM), math.log(200 * MM), _STEP)
_GROWTHS = np.linspace(0.125, 2.25, 35)

History = Callable[[Law, float], float]
"""The depth at an age by a law, allowing for the work already done on the zone."""


@dataclass(frozen=True)
class Gauge:
    """Standard deviations of the error in a measured loss, in metres."""

    error: float = 0.2 * MM
    """The part that differs from one reading to the next."""
    bias: float = 0.1 * MM
    """The part that all of a zone's readings share, such as a plate rolled over thickness."""


def untouched(law: Law, age_years: float) -> float:
    """Return the depth in a zone that has had no work."""
    return law(age_years)


def prior(model: ZoneModel, age_years: float) -> ZoneModel:
    """Return what is believed before readings at that age: the law, with doubt about it."""
    belief = Calibration.model_construct(
        age_years=age_years,
        depth_mm=model.law.depth(age_years) / MM,
        sigma=math.hypot(model.sigma, LAW_SIGMA),
        growth_sigma=GROWTH_SIGMA,
    )
    return model.calibrated(belief)


def calibrate(
    model: ZoneModel,
    readings: Sequence[Reading],
    patterns: Patterns,
    gauge: Gauge,
    history: History = untouched,
) -> Calibration:
    """Return the correction to an uncalibrated zone. Its law must give loss at every reading."""
    latest = max(reading.age_years for reading in readings)
    weights = _posterior(model, readings, patterns, gauge, history, latest)
    joint = weights.sum(axis=2, dtype=float)
    age = _best_known_age(model, joint, latest)
    median, high = _quantiles(_log_depths_at(model, age, latest), joint, (0.5, 0.95))
    growth, growth_scatter = _moments(_GROWTHS[:, None], joint)

    fractions = patterns.fractions(patterns.shares(model.uniform_share)).mean(axis=1)
    mean_fraction = float(fractions @ weights.sum(axis=(0, 1), dtype=float))
    mean_loss = max(float(np.mean([reading.loss for reading in readings])), gauge.bias, 0.01 * MM)
    # Matching the upper tail matters most: that is where the ratings come from.
    sigma = math.hypot(high - median, math.log1p(Z95 * gauge.bias / mean_loss)) / Z95
    found = Calibration(
        age_years=round(age, 6),
        depth_mm=_rounded(math.exp(median) / MM),
        sigma=_rounded(min(math.hypot(sigma, MODEL_SIGMA), 2.0)),
        growth=_rounded(growth),
        growth_sigma=_rounded(min(max(growth_scatter, MODEL_SIGMA) / growth, 1.0)),
    )
    depth = cache(partial(history, model.calibrated(found).median))
    shares = [patterns.share_that_loses(mean_fraction), *_local_shares(readings, depth, patterns)]
    return found.model_copy(update={"uniform_share": round(max(shares), 2)})


def _local_shares(readings: Sequence[Reading], depth: Law, patterns: Patterns) -> Iterator[float]:
    """Yield the uniform share that each stretch needs, to lose as much as was read there.

    The study draws its patterns afresh, so only the share can keep a bad stretch bad.
    """
    stretches: dict[int, list[float]] = defaultdict(list)
    for reading in readings:
        if reading.along is not None:
            stretch = min(int(reading.along * STRETCHES), STRETCHES - 1)
            stretches[stretch].append(reading.loss / depth(reading.age_years))
    # One or two readings say little of their own scatter, so the zone's stands in, and fades.
    usual = np.std([x for fractions in stretches.values() for x in fractions] or [0.0]) + 0.3
    for stretch, fractions in stretches.items():
        count, middle = len(fractions), (stretch + 0.5) / STRETCHES
        chance = np.std(fractions) / math.sqrt(max(count - 1, 1)) + usual / count**3
        yield patterns.share_that_loses(float(np.mean(fractions) - chance), middle)


def _posterior(
    model: ZoneModel,
    readings: Sequence[Reading],
    patterns: Patterns,
    gauge: Gauge,
    history: History,
    latest: float,
) -> Array:
    """Return probabilities by growth, by ln(depth) at the latest age, and by pattern."""
    sigma = prior(model, latest).sigma
    size = (_LOG_DEPTHS - math.log(model.law.depth(latest))) / sigma
    log_prior = -(((_GROWTHS[:, None] - 1) / GROWTH_SIGMA) ** 2 + size**2) / 2
    total = np.repeat(log_prior.astype(np.float32)[:, :, None], CANDIDATES, axis=2)

    together: dict[tuple[int, ...], list[Reading]] = defaultdict(list)
    steps_at = cache(lambda age: _steps_from_latest(model, history, age, latest))
    for reading in readings:
        together[steps_at(reading.age_years)].append(reading)
    places = np.arange(len(_LOG_DEPTHS))
    anywhere = patterns.chances(model.uniform_share, None, None).T.astype(np.float32)
    for steps, group in together.items():
        evidence = _log_likelihood(model, group, patterns, anywhere, gauge)
        for by_depth, step in zip(total, steps, strict=True):
            by_depth += evidence.take(places + step, axis=0, mode="clip")
    total -= total.max()
    np.exp(np.maximum(total, -60, out=total), out=total)
    total /= total.sum(dtype=float)
    return np.asarray(total)


def _steps_from_latest(
    model: ZoneModel, history: History, age: float, latest: float
) -> tuple[int, ...]:
    """Return, for each growth, the grid steps from the depth at `latest` to that at `age`."""
    known = model.law.depth(latest)

    def relative(growth: float) -> float:
        return history(lambda at: math.pow(model.law.depth(at) / known, growth), age)

    return tuple(round(math.log(max(relative(g), 1e-12)) / _STEP) for g in _GROWTHS.tolist())


def _log_likelihood(
    model: ZoneModel,
    readings: Sequence[Reading],
    patterns: Patterns,
    anywhere: Single,
    gauge: Gauge,
) -> Array:
    """Return ln(likelihood) of readings of one age, by ln(depth) at that age and by pattern."""
    # However many readings are shallow, the deepest point is as deep as the deepest of them. And
    # no place has lost more than it had.
    least = max(reading.loss for reading in readings) - 3 * gauge.error
    most = max(reading.original for reading in readings)
    first, last = np.searchsorted(np.exp(_LOG_DEPTHS), [least, most])
    first = min(first, last - 1)
    depths, total = np.exp(_LOG_DEPTHS[first:last]), np.zeros((last - first, CANDIDATES))
    disorder = patterns.disorder.astype(np.float32)
    alike = Counter((round(r.loss, 9), r.holed, r.along, r.across) for r in readings)
    for (loss, holed), group in groupby(sorted(alike, key=lambda k: k[:2]), key=lambda k: k[:2]):
        density = _density(loss, holed, depths, gauge).astype(np.float32)
        on_sound_steel = ON_SOUND_STEEL * density[:, :1]
        unplaced = (1 - ON_SOUND_STEEL) * density @ anywhere + on_sound_steel
        apart = disorder * unplaced + (1 - disorder) * on_sound_steel
        for key in group:
            if key[2:] == (None, None):
                found = unplaced.copy()
            else:
                found = patterns.mean_over(density, model.uniform_share, *key[2:])
                found *= (1 - disorder) * np.float32(1 - ON_SOUND_STEEL)
                found += apart
            np.log(found, out=found)
            total += found if alike[key] == 1 else alike[key] * found
    rows = np.arange(len(_LOG_DEPTHS))
    nearest = np.clip(rows, first, last - 1)
    ruled_out = 1e4 * (np.abs(rows - nearest) * np.where(rows < first, 1, 2))[:, None]
    return np.asarray((total - total.max())[nearest - first] - ruled_out, dtype=np.float32)


def _density(read: float, holed: bool, depths: Array, gauge: Gauge) -> Array:
    """Return the likelihood of a loss, by the zone's depth and by the fraction of it lost there."""
    depth = depths[:, None]
    loss = depth * FRACTIONS
    scatter = np.sqrt(gauge.error**2 + (ROUGHNESS * loss) ** 2 + (depth * FRACTIONS[1] / 2) ** 2)
    if read <= 0:  # How much thicker than drawn a plate is says nothing of corrosion.
        density = ndtr(-loss / scatter)
    elif holed:
        density = ndtr((loss - read) / scatter)
    else:
        density = np.exp(-(((read - loss) / scatter) ** 2) / 2) * gauge.error / scatter
    return np.asarray(np.maximum(density, 1e-30))


def _log_depths_at(model: ZoneModel, age: float, latest: float) -> Array:
    growth = math.log(model.law.depth(age) / model.law.depth(latest))
    return np.asarray(_LOG_DEPTHS + growth * _GROWTHS[:, None])


def _best_known_age(model: ZoneModel, joint: Array, latest: float) -> float:
    """Return the age of least scatter, at which depth and growth are uncorrelated."""
    ages = [latest, *(age for age in range(1, math.ceil(latest)) if model.law.depth(age) > 0)]
    return min(ages, key=lambda age: _moments(_log_depths_at(model, age, latest), joint)[1])


def _moments(values: Array, weights: Array) -> tuple[float, float]:
    mean = float((values * weights).sum())
    return mean, math.sqrt(((values - mean) ** 2 * weights).sum())


def _quantiles(values: Array, weights: Array, levels: Sequence[float]) -> list[float]:
    found = np.quantile(values.ravel(), levels, weights=weights.ravel(), method="inverted_cdf")
    return [float(value) for value in found]


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
