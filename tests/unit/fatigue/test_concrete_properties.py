"""What must hold of any concrete under any cycles, over seeded random cases."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pytest import approx

from spanlife.fatigue.concrete import demand, models
from spanlife.fatigue.concrete.demand import Spectrum, joined, read_cycles
from spanlife.fatigue.concrete.regression import Fit
from spanlife.fatigue.concrete.specimens import read_specimens
from spanlife.fatigue.concrete.study import Study
from spanlife.fatigue.concrete.sweeps import lives_of
from spanlife.probability.distributions import Lognormal

SEEDS = range(200)
AGES = [1, 200]
TESTS = read_specimens()
FITS = [models.calibrate(form, TESTS) for form in models.FORMS if form not in models.CURVED]


@dataclass(frozen=True, eq=False)
class Case:
    study: Study
    fit: Fit
    cycles: Spectrum

    def under(self, cycles):
        """Return the index by age. A life is where it meets a target, so it follows."""
        return lives_of(self.study, self.fit, cycles).beta(AGES)

    @functools.cached_property
    def beta(self):
        return self.under(self.cycles)


def spectrum(random, reference, size=None):
    """Return cycles inside and outside the tests, from mere ripples up."""
    size = size or random.integers(1, 6)
    lower = reference * random.uniform(0, 0.4, size)
    spread = reference * 0.4 * 10 ** -random.exponential(0.5, size)
    return Spectrum(lower + spread, lower, 10 ** random.uniform(0, 6, size))


@functools.cache
def case(seed):
    random = np.random.default_rng(seed)
    strength = Lognormal(mean=random.uniform(25, 70), cov=random.uniform(0, 0.2))
    study = Study(
        kind="concrete-fatigue",
        seed=seed,
        realisations=100,
        concrete={"strength_mpa": strength},
        stress_cycles=Path(__file__),
    )
    return Case(study, FITS[seed % len(FITS)], spectrum(random, study.mean_reference))


def cases():
    return ((case(seed), np.random.default_rng([seed, 1])) for seed in SEEDS)


def test_more_load_never_helps():
    for base, random in cases():
        assert (base.under(base.cycles.scaled(random.uniform(1, 1.5))) <= base.beta + 1e-9).all()


def test_more_cycles_never_help():
    for base, random in cases():
        more = joined([base.cycles, spectrum(random, base.study.mean_reference)])
        assert (base.under(more) <= base.beta + 1e-9).all()


def test_nor_do_they_help_where_cycles_are_condensed(monkeypatch):
    monkeypatch.setattr(demand, "MOST_LEVELS", 40)
    for base, random in cases():
        many, more = (spectrum(random, base.study.mean_reference, n) for n in (45, 15))
        assert (base.under(joined([many, more])) <= base.under(many) + 1e-9).all()


def test_a_vanishing_range_does_nothing():
    for base, random in cases():
        level = random.uniform(0, base.cycles.upper.max() - 1e-6, 1)
        ripple = Spectrum(level + 1e-6, level, np.array([1e9]))
        beta = base.under(joined([base.cycles, ripple]))
        assert np.minimum(beta, 6) == approx(np.minimum(base.beta, 6), abs=1e-6)


def test_more_age_never_raises_the_index():
    for base, _ in cases():
        assert (np.diff(base.beta) <= 0).all()


def test_splitting_or_reordering_the_cycles_changes_nothing():
    for base, random in cases():
        whole = base.cycles
        share, order = random.random(len(whole.upper)), random.permutation(2 * len(whole.upper))
        both = joined([replace(whole, per_year=s * whole.per_year) for s in (share, 1 - share)])
        split = Spectrum(both.upper[order], both.lower[order], both.per_year[order])
        assert base.under(split) == approx(base.beta)


def test_ratios_give_what_stresses_give(tmp_path):
    for base, _ in cases():
        reference, cycles = base.study.mean_reference, base.cycles
        rows = np.c_[cycles.upper / reference, cycles.lower / reference, cycles.per_year]
        heading = "s_max,s_min,cycles_per_year"
        np.savetxt(tmp_path / "c.csv", rows, delimiter=",", header=heading, comments="")
        assert base.under(read_cycles(tmp_path / "c.csv", reference)) == approx(base.beta, rel=1e-5)


def test_a_mixture_lies_between_its_parts_for_each_sampled_concrete():
    for base, random in cases():
        share, parts = random.random(), [base.cycles, spectrum(random, base.study.mean_reference)]
        weighted = zip(parts, (share, 1 - share), strict=True)
        mixed = joined([replace(part, per_year=s * part.per_year) for part, s in weighted])
        one, other, mixture = (lives_of(base.study, base.fit, s).log_years for s in (*parts, mixed))
        assert (np.minimum(one, other) - 1e-9 <= mixture).all()
        assert (mixture <= np.maximum(one, other) + 1e-9).all()
