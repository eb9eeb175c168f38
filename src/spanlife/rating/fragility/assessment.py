"""One sample of capacities, at one age and speed, to one rating. Loads are in BSU.

The test of fit is the largest gap between the sample and the curve on a stabilised probability
plot. Its p-value comes from samples that are simulated with the same censoring.

`realisations_to_settle` assumes that the estimate stays where it is, and that the interval shrinks
as 1 / sqrt(n). Without a curve, it assumes that no further bridge is weaker.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from spanlife.probability.fragility import Curve, Sample, failure_bound, fit_censored, fit_stripes
from spanlife.probability.intervals import Bounded, bootstrap, failed_quantile, sample_quantile
from spanlife.rating.study.fit import Fit

RA0_BSU = 10.0
TOP_RA = 10
STRIPES_BSU = RA0_BSU + np.arange(1.0, 13.0)
POOR_FIT_P = 0.01
POOR_TAIL = 0.1
"""A curve also fits poorly if the sample's own quantile lies this share below the curve's."""
MOST_REALISATIONS = 10_000


@dataclass(frozen=True)
class Assessment:
    """The load that a bridge may carry, and what it rests on."""

    load: Bounded
    status: str
    note: str = ""
    curve: Curve | None = None
    p_value: float = math.nan


def ra_number(ra_continuous: float) -> int | None:
    """Return the RA number, or None if even RA0 is not carried."""
    if not ra_continuous >= -1e-9:
        return None
    return math.floor(min(ra_continuous + 1e-9, TOP_RA))


def ra_name(ra_continuous: float) -> str:
    """Return "RA7", or the words for no rating."""
    if math.isnan(ra_continuous):
        return "withheld"
    return "below RA0" if (number := ra_number(ra_continuous)) is None else f"RA{number}"


def assess(sample: Sample, fit: Fit) -> Assessment:
    """Rate one sample. Each interval comes from the censored fit, which counts a bridge once."""
    found = _censored(sample, fit)
    return _stripes(sample, fit, found) if fit.estimator == "stripes" else found


def realisations_to_settle(found: Assessment, size: int, fit: Fit) -> int | None:
    """Return about how many realisations would bring the interval within one RA number.

    None if it is there already. More than `MOST_REALISATIONS` is given as that number.
    """
    load, number = found.load, ra_number(found.load.value - RA0_BSU)
    below = 0.0 if number is None else RA0_BSU + number
    above = math.inf if number == TOP_RA else max(below + 1, RA0_BSU)
    if load.low >= below and (load.high < above or found.curve is None):
        return None
    if found.curve is None:
        margin = math.log(load.value / below) / fit.assumed_dispersion
        chance = min(float(ndtr(ndtri(fit.damage_probability) + margin)), 0.999)
        needed = math.log((1 - fit.confidence) / 2) / math.log1p(-chance)
    else:
        sides = ((load.low, below), (load.high, above))
        ratios = [
            abs(limit - load.value) / max(abs(edge - load.value), 1e-9)
            for limit, edge in sides
            if edge < math.inf
        ]
        needed = size * min(max(ratios), 1e3) ** 2
    needed = max(needed, 1.2 * size)
    step: int = 10 ** max(1, math.floor(math.log10(needed)) - 1)
    return min(step * math.ceil(needed / step), MOST_REALISATIONS)


def _censored(sample: Sample, fit: Fit) -> Assessment:
    curve = fit_censored(sample, fit.minimum_failures)
    if curve is None:
        return _without_curve(sample, fit)
    trial = bootstrap(sample, curve, fit.damage_probability, fit.confidence, fit.resamples)
    # A second mode of failure can make the tail heavier than the curve's, yet pass the test of fit.
    tail = sample_quantile(sample, fit.damage_probability, fit.confidence, curve.dispersion)
    load = replace(trial.quantile, low=min(trial.quantile.low, tail.low))
    found = Assessment(load, "fitted", curve=curve, p_value=trial.p_value)
    if trial.p_value <= POOR_FIT_P:
        found = _distrusted(found, sample, fit, "a lognormal does not suit these capacities")
    return _supported(found, sample, fit)


def _stripes(sample: Sample, fit: Fit, censored: Assessment) -> Assessment:
    loads = STRIPES_BSU[(sample.loads.max() >= STRIPES_BSU) | (not sample.survived.any())]
    failures = sample.failed_share(loads) * sample.size
    enough = loads.size and round(failures[-1]) >= fit.minimum_failures
    curve = fit_stripes(loads, failures, sample.size, RA0_BSU) if enough else None
    if curve is None:
        found = _without_curve(sample, fit)
        if censored.curve is None:
            return found
        note = "the stripes at RA1 to RA12 fix no curve; rated on the weakest of the sample"
        status = "no_scatter" if enough else "few_failures"
        return Assessment(_widened(censored.load, found.load.value), status, note)
    found = Assessment(_widened(censored.load, curve.quantile(fit.damage_probability)), "fitted")
    found = replace(found, curve=curve, p_value=censored.p_value)
    if _weakest(sample, fit).value < STRIPES_BSU[0]:
        found = _distrusted(found, sample, fit, "bridges fail below RA1, the lowest stripe")
    elif censored.status == "poor_fit":
        found = _distrusted(found, sample, fit, "a lognormal does not suit these capacities")
    return _supported(found, sample, fit)


def _without_curve(sample: Sample, fit: Fit) -> Assessment:
    load, size, failures = _weakest(sample, fit), sample.size, sample.failures
    if failures >= fit.minimum_failures:
        return Assessment(load, "no_scatter", f"the {failures} damaged bridges show no scatter")
    # The bound holds up to the load that every undamaged bridge has carried.
    reach = sample.loads[sample.survived].min() if failures < size else sample.loads.max()
    note = (
        f"{f'damage in {failures} of' if failures else 'no damage in'} {size} up to "
        f"{reach:.1f} BSU; the chance of damage there is at most "
        f"{100 * failure_bound(failures, size):.1f} % (exact binomial, 95 % confidence)"
    )
    return Assessment(load, "few_failures" if failures else "no_damage", note)


def _weakest(sample: Sample, fit: Fit) -> Bounded:
    return sample_quantile(sample, fit.damage_probability, fit.confidence, fit.assumed_dispersion)


def _distrusted(found: Assessment, sample: Sample, fit: Fit, reason: str) -> Assessment:
    """Take the lower of the curve's rating and the sample's own, and the wider interval."""
    own, fitted = _weakest(sample, fit), found.load
    load = Bounded(
        min(own.value, fitted.value), min(own.low, fitted.low), max(own.high, fitted.high)
    )
    note = f"{reason}; rated on the lower of the curve and the weakest of the sample"
    return replace(found, load=load, status="poor_fit", note=note)


def _supported(found: Assessment, sample: Sample, fit: Fit) -> Assessment:
    """Hold a curve's rating to the sample's own quantile, and to the highest load applied."""
    own = failed_quantile(sample, fit.damage_probability)
    if own < (1 - POOR_TAIL) * found.load.value:
        found = _distrusted(found, sample, fit, "the weakest bridges lie far below the curve")
    most = min(own, float(sample.loads.max()))
    if found.load.value <= most:
        return found
    limit = f"the sample's own {100 * fit.damage_probability:g} % point"
    note = f"held to {limit if most == own else 'the highest load that was applied'}"
    return replace(found, load=Bounded(most, min(found.load.low, most), found.load.high), note=note)


def _widened(interval: Bounded, value: float) -> Bounded:
    return Bounded(value, min(interval.low, value), max(interval.high, value))
