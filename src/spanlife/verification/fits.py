"""The fragility fits, against SciPy's own estimators and a closed form. The data are synthetic."""

import numpy as np
from scipy import optimize, stats

from spanlife.probability.fragility import Sample, failure_bound, fit_censored, fit_stripes
from spanlife.probability.intervals import bootstrap
from spanlife.probability.likelihood import Array
from spanlife.verification.case import Case

_SIZE = 30
_CAPACITIES = 22 * np.exp(0.3 * np.random.default_rng(7).standard_normal(_SIZE))


def cases() -> list[Case]:
    """Return the comparisons."""
    bound = stats.binomtest(0, _SIZE, alternative="less").proportion_ci(0.95).high
    return [
        *_censored(),
        *_stripes(),
        *_interval(),
        Case(
            "No damage in 30: bound on its chance",
            "SciPy binomtest",
            float(bound),
            failure_bound(0, _SIZE),
            1e-6,
        ),
    ]


def _censored() -> list[Case]:
    survived, floor = _CAPACITIES > 25, 15.0
    curve = fit_censored(Sample(np.minimum(_CAPACITIES, 25), survived, floor))
    assert curve is not None
    data = stats.CensoredData(
        uncensored=_CAPACITIES[~survived & (floor < _CAPACITIES)],
        left=np.full(np.count_nonzero(floor >= _CAPACITIES), floor),
        right=np.full(np.count_nonzero(survived), 25.0),
    )
    dispersion, _, median = stats.lognorm.fit(data, floc=0)
    source = "SciPy lognorm.fit on CensoredData"
    return [
        Case("Censored fragility: median, BSU", source, float(median), curve.median, 1e-3),
        Case("Censored fragility: dispersion", source, float(dispersion), curve.dispersion, 1e-3),
    ]


def _stripes() -> list[Case]:
    ra = np.arange(1.0, 13.0)
    failures = (_CAPACITIES[:, None] <= ra + 10).sum(axis=0)
    curve = fit_stripes(ra, failures, _SIZE)
    assert curve is not None

    def unlikelihood(p: Array) -> float:
        chances = stats.lognorm.cdf(ra, p[1], scale=p[0])
        return -float(stats.binom.logpmf(failures, _SIZE, chances).sum())

    best = optimize.minimize(unlikelihood, [10.0, 0.5], method="Nelder-Mead")
    source = "Zhang et al., eq. 16, maximised by SciPy's simplex"
    return [
        Case("Stripe fragility: median, RA", source, float(best.x[0]), curve.median, 1e-3),
        Case("Stripe fragility: dispersion", source, float(best.x[1]), curve.dispersion, 1e-3),
    ]


def _interval() -> list[Case]:
    sample = Sample(_CAPACITIES, np.zeros(_SIZE, bool))
    curve = fit_censored(sample)
    assert curve is not None
    found = bootstrap(sample, curve, 0.05, 0.9, 10_000).quantile
    logs, root = np.log(_CAPACITIES), np.sqrt(_SIZE)
    factors = stats.nct.ppf([0.95, 0.05], _SIZE - 1, stats.norm.ppf(0.95) * root) / root
    low, high = np.exp(logs.mean() - factors * logs.std(ddof=1)).tolist()
    source = "Exact tolerance limit, from the noncentral t distribution"
    return [
        Case("5 % capacity: lower limit, BSU", source, low, found.low, 0.01),
        Case("5 % capacity: upper limit, BSU", source, high, found.high, 0.01),
    ]
