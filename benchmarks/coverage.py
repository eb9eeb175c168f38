"""How often the intervals on ratings and on the year of loss hold the truth, by simulation.

Usage: python benchmarks/coverage.py [--trials 1000] [--size 30]
All capacities are synthetic, so their true quantiles are known.
"""

import argparse
import math

import numpy as np
from scipy import optimize, stats

from spanlife.probability.fragility import Sample
from spanlife.rating.decisions.outlook import Outlook
from spanlife.rating.fragility.assessment import assess
from spanlife.rating.study.fit import Fit

FIT = Fit()
MEDIAN, DISPERSION = 25.0, 0.2
LOGNORMAL = stats.lognorm(DISPERSION, scale=MEDIAN)


def independent(rng, size):
    return rng.random(size)


def stratified(rng, size):
    """One value from each stratum: a Latin hypercube in which one variable decides capacity."""
    return (rng.permutation(size) + rng.random(size)) / size


def two_modes(share):
    """The quantiles of the lower of yield, with little scatter, and buckling, with much."""
    loads = np.linspace(1, 40, 4000)
    sound = stats.lognorm(0.05, scale=28).sf(loads) * stats.lognorm(0.35, scale=38).sf(loads)
    return np.interp(share, 1 - sound, loads)


CASES = {
    "lognormal, all damaged": (LOGNORMAL.ppf, math.inf, independent, FIT),
    "lognormal, half survive": (LOGNORMAL.ppf, MEDIAN, independent, FIT),
    "lognormal, 80 % survive": (LOGNORMAL.ppf, LOGNORMAL.ppf(0.2), independent, FIT),
    "lognormal, 95 % survive": (LOGNORMAL.ppf, LOGNORMAL.ppf(0.05) + 1e-6, independent, FIT),
    "lognormal, stripes": (LOGNORMAL.ppf, math.inf, independent, Fit(estimator="stripes")),
    "lognormal, fully stratified": (LOGNORMAL.ppf, math.inf, stratified, FIT),
    "Weibull, shape 6": (stats.weibull_min(6, scale=27).ppf, math.inf, independent, FIT),
    "two competing modes": (two_modes, math.inf, independent, FIT),
}


def censored(capacities, limit):
    return Sample(np.minimum(capacities, limit), capacities > limit)


def rating_trial(rng, size, quantile, limit, draw, fit):
    found = assess(censored(quantile(draw(rng, size)), limit), fit)
    truth = quantile(fit.damage_probability)
    return found.load.low > truth, found.load.high < truth, found.status == "poor_fit"


def capacity(age, score):
    return 40 * math.exp(-(age - 100) / 80) * np.exp((0.1 + (age - 100) / 800) * score)


def loss_trial(rng, size):
    """The same bridges grow old together, as in a study."""
    ages, scores = np.arange(100.0, 176.0, 15.0), rng.standard_normal(size)
    found = [assess(censored(capacity(age, scores), 37.5), FIT) for age in ages]
    ra = np.array([[[each.load.value, each.load.low, each.load.high]] for each in found]) - 10
    loss = Outlook(ages, np.zeros(1), ra).loss(10, 0.0)
    truth = optimize.brentq(lambda age: capacity(age, stats.norm.ppf(0.05)) - 20, 100, 175)
    poor = np.mean([each.status == "poor_fit" for each in found])
    return loss.earliest > truth, loss.latest < truth, poor


def show(name, outcomes):
    above, below, poor = 100 * np.mean(outcomes, axis=0)
    print(
        f"| {name} | {100 - above - below:.1f} | {above:.1f} | {below:.1f} | {poor:.1f} |",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--size", type=int, default=30)
    options = parser.parse_args()
    rng, trials = np.random.default_rng(1), range(options.trials)
    print("| Capacities | Covered, % | Too high, % | Too low, % | `poor_fit`, % |")
    print("|---|---|---|---|---|")
    for name, case in CASES.items():
        show(name, [rating_trial(rng, options.size, *case) for _ in trials])
    show("year in which RA10 is lost", [loss_trial(rng, options.size) for _ in trials])


if __name__ == "__main__":
    main()
