"""Indices from unlabelled samples of mixed traffic, against those of the true distributions.

Run `python benchmarks/mixed_traffic.py`. A traffic is a mixture of known distributions of one
passage's effect. The resistance is set so that the true index is 4.5, with the scatter of the
service-load example and 100 trains a day for 100 years.
"""

import math

import numpy as np
from scipy import stats
from scipy.optimize import brentq
from scipy.special import logsumexp

from spanlife.reliability.service import fits
from spanlife.reliability.service.extremes import fit_tail

PASSAGES = 3_652_500
TRUE_INDEX = 4.5
SIGMA = 0.145  # Of the logarithm of the resistance over the model factor.
DRAWS = 100
RAILCAR, FREIGHT = stats.norm(0.45, 0.035), stats.norm(1, 0.04)
TRAFFICS = {
    "One normal class": (10_000, {FREIGHT: 1}),
    "One Gumbel class": (10_000, {stats.gumbel_r(1, 0.04): 1}),
    "One lognormal class, CoV 0.2": (10_000, {stats.lognorm(0.2): 1}),
    "4 % freight": (10_000, {RAILCAR: 0.96, FREIGHT: 0.04}),
    "1 % freight": (10_000, {RAILCAR: 0.99, FREIGHT: 0.01}),
    "1 % freight, short sample": (2_000, {RAILCAR: 0.99, FREIGHT: 0.01}),
    "0.05 % freight": (10_000, {RAILCAR: 0.9995, FREIGHT: 0.0005}),
    "Three classes": (10_000, {RAILCAR: 0.8, stats.norm(0.7, 0.05): 0.19, FREIGHT: 0.01}),
    "1 % freight that overlaps": (10_000, {stats.norm(0.8, 0.055): 0.99, FREIGHT: 0.01}),
    "1 % hidden, with wide scatter": (10_000, {FREIGHT: 0.99, stats.norm(1, 0.1): 0.01}),
    "Pareto tail, power 15": (10_000, {stats.pareto(15): 1}),
}
SCORES, WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
REDUCED = np.linspace(-3, 30, 200)
DENSITY = stats.gumbel_r.pdf(REDUCED) / stats.gumbel_r.pdf(REDUCED).sum()


def index(resistance, maxima, weights):
    """Integrate the chance that a lognormal resistance is below the period's maximum."""
    logs = stats.norm.logcdf(np.log(np.maximum(maxima, 1e-9) / resistance) / SIGMA)
    return float(stats.norm.isf(math.exp(logsumexp(logs, b=weights))))


def fitted_index(resistance, extremes):
    if extremes is None:
        return math.nan
    sigma = math.sqrt(math.log1p(extremes.scale_cov**2))
    reduced, errors = np.meshgrid(REDUCED, np.exp(sigma * SCORES - sigma**2 / 2))
    maxima = extremes.maximum(PASSAGES, reduced, errors)
    return index(resistance, maxima, np.outer(WEIGHTS, DENSITY))


def true_resistance(shares):
    loads = np.geomspace(0.5, 50, 20_000)
    rates = logsumexp([part.logsf(loads) + math.log(s) for part, s in shares.items()], axis=0)
    maxima = np.interp(REDUCED, -rates - math.log(PASSAGES), loads)
    return brentq(lambda resistance: index(resistance, maxima, DENSITY) - TRUE_INDEX, 1, 50)


def main():
    print("| Traffic | Passages | One tail, median | By class: 5 %, median, 95 % | No index |")
    print("|---|---|---|---|---|")
    for name, (size, shares) in TRAFFICS.items():
        random, resistance, found = np.random.default_rng(1), true_resistance(shares), []
        for _ in range(DRAWS):
            counts = zip(shares, random.multinomial(size, list(shares.values())), strict=True)
            sample = np.concatenate([part.rvs(n, random_state=random) for part, n in counts])
            tails = [fits.checked_tail(one, PASSAGES) for one in fits.weighed_classes(sample)]
            both = fit_tail(sample, PASSAGES), fits.combined(tails)
            found.append([fitted_index(resistance, extremes) for extremes in both])
        pooled, by_class = np.transpose(found)
        spread = ", ".join(f"{beta:.1f}" for beta in np.nanquantile(by_class, [0.05, 0.5, 0.95]))
        none = np.isnan(by_class).mean()
        print(f"| {name} | {size:,} | {np.median(pooled):.1f} | {spread} | {100 * none:.0f} % |")


if __name__ == "__main__":
    main()
