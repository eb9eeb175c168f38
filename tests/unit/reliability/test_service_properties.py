"""What must hold for any span and traffic. Each test draws 200 seeded cases."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from reliability_studies import changed, service

from spanlife.probability.distributions import Normal
from spanlife.reliability.form import search
from spanlife.reliability.service import fits, models
from spanlife.reliability.service.extremes import Extremes
from spanlife.reliability.service.margin import limit_state, live_load
from spanlife.reliability.service.maxima import greatest_effects
from spanlife.reliability.service.mixture import Mixture
from spanlife.traffic import dynamics

STUDY = service()
KN = 1e3


def cases():
    return (np.random.default_rng([17, seed]) for seed in range(200))


def weighed(random):
    """Return the effects of one to three classes, which may overlap, with the heaviest near 1."""
    means = [1, *random.uniform(0.3, 0.95, random.integers(3))]
    sizes = [random.integers(30, 300), *random.integers(30, 3000, len(means) - 1)]
    parts = zip(means, sizes, strict=True)
    return np.concatenate([m * random.normal(1, random.uniform(0.02, 0.1), n) for m, n in parts])


def fitted(sample, passages=1e6):
    return fits.combined([fits.checked_tail(c, passages) for c in fits.weighed_classes(sample)])


def draw(random):
    return {
        "effect": models.EFFECTS[random.integers(2)],
        "length": random.uniform(5, 40),
        "traffic": fitted(weighed(random)),
        "load": random.uniform(0.15, 0.45),
        "dead": random.uniform(0.05, 0.2),
        "trains": 10 ** random.uniform(3, 6),
        "speed": random.uniform(20, 130),
        "age": random.uniform(21, 120),
        "corrosion": random.uniform(0.01, 0.1),
        "unit": 1.0,
    }


def state(effect, length, traffic, load, dead, trains, speed, age, corrosion, unit):
    """Return a span's limit state. Loads are shares of Rn, which is `unit` times 2000."""
    span = changed(STUDY.spans[1], length_m=length, frequency_hz=None)
    resistance = 2000 * unit
    mean = dead * resistance * KN / models.uniform_effect(span, effect)
    span = changed(
        span,
        moment_resistance_knm=resistance,
        shear_resistance_kn=resistance,
        dead_load_kn_per_m=Normal(mean=mean, cov=0.08),
    )
    law = {"law": {"first_year_mm": corrosion}}
    study = changed(STUDY, traffic={"speed_kmh": speed}, corrosion=law)
    size = load * resistance * KN
    sized = [
        {k: size * getattr(p, k) for k in ("location", "scale", "anchor")} for p in traffic.parts
    ]
    extremes = Mixture(
        tuple(replace(p, **own) for p, own in zip(traffic.parts, sized, strict=True))
    )
    return limit_state(study, span, live_load(study, span, effect, extremes, trains), age)


WORSE = ("load", "dead", "trains", "speed", "age", "corrosion")


def test_more_load_trains_speed_age_or_corrosion_never_raises_the_margin_anywhere():
    """A margin that is nowhere higher has no higher index by any method, and no longer life."""
    for random in cases():
        inputs, scores = draw(random), random.normal(0, 2, (20, 8))
        before = state(**inputs).margins(scores)
        for key in WORSE:
            after = state(**inputs | {key: inputs[key] * random.uniform(1, 1.5)}).margins(scores)
            assert (after <= before + 1e-12).all(), key
        assert state(**inputs | {"unit": 9.81}).margins(scores) == pytest.approx(before)


def test_form_follows_the_margin_down():
    """Ten spans, each made worse twenty times over."""
    for random in islice(cases(), 10):
        inputs = draw(random) | {"traffic": fitted(random.normal(1, 0.05, 500))}
        betas = [search(state(**inputs)).beta]
        for key in random.choice(WORSE, 20):
            inputs[key] *= random.uniform(1, 1.15)
            betas.append(search(state(**inputs)).beta)
        assert (np.diff(betas) <= 1e-4).all()


def test_the_period_outdoes_every_weighed_passage_in_any_order_and_unit():
    for random in cases():
        sample, unit = weighed(random), 10 ** random.uniform(-3, 6)
        median, other = fitted(sample).median(1e6), fitted(unit * random.permutation(sample))
        assert median > sample.max()
        assert other.median(1e6) / unit == pytest.approx(median, rel=1e-9)


def test_a_weighed_mixture_of_distinct_classes_lies_between_them():
    for random in cases():
        heavy = random.normal(1, random.uniform(0.02, 0.06), random.integers(30, 300))
        light = random.uniform(0.2, 0.5) * random.normal(1, 0.07, random.integers(30, 5000))
        mixed = fitted(np.concatenate([light, heavy])).median(1e6)
        assert fitted(light).median(1e6) < mixed < fitted(heavy).median(1e6)


def one_class(random):
    location, shape = random.uniform(0.6, 1), random.choice([0, 0, random.uniform(-0.2, 0.1)])
    if shape:
        return Extremes(location, random.uniform(0.005, 0.05), shape)
    scale = random.choice([0, *random.uniform(0.005, 0.05, 4)])
    return Extremes(location, scale, 0, 0.1, location + 4 * scale)


def test_a_mixture_lies_between_its_classes_and_may_be_split_or_reordered():
    for random in cases():
        classes = [one_class(random) for _ in range(random.integers(2, 6))]
        shares = random.dirichlet(np.full(len(classes), 0.4)) + 1e-9
        parts = [c.among(s / shares.sum()) for c, s in zip(classes, shares, strict=True)]
        at = 10 ** random.uniform(2, 7), random.uniform(-2, 20, 10)
        mixed, alone = Mixture(tuple(parts)).maximum(*at), [c.maximum(*at) for c in classes]
        assert (np.min(alone, 0) - 1e-9 <= mixed).all()
        assert (mixed <= np.max(alone, 0) + 1e-9).all()
        parts[0] = replace(parts[0], scale_cov=parts[0].scale_cov * 2)
        again = Mixture((parts[0].among(0.3), *parts[:0:-1], parts[0].among(0.7)))
        errors = random.lognormal(0, 0.3, 10)
        assert again.maximum(*at, errors) == pytest.approx(
            Mixture(tuple(parts)).maximum(*at, errors), rel=1e-9
        )


def test_a_heavier_axle_never_lessens_an_effect_and_a_train_may_run_either_way():
    for random in cases():
        positions, span = random.uniform(1, 12, 12).cumsum(), random.uniform(2, 60)
        loads = random.uniform(5e4, 25e4, (1, 12))
        effects = greatest_effects(positions, loads, span)
        heavier = loads + 1e4 * (np.arange(12) == random.integers(12))
        assert (greatest_effects(positions, heavier, span) >= effects * (1 - 1e-12)).all()
        assert greatest_effects(-positions[::-1], loads[:, ::-1], span) == pytest.approx(effects)


def test_no_frequency_in_the_band_is_worse_than_an_unknown_one():
    for random in cases():
        length, speed = 4 * 25 ** random.random(), random.uniform(0, 200)
        track = random.choice(["careful", "standard"])
        span = changed(STUDY.spans[1], length_m=length, frequency_hz=None)
        band = np.linspace(*dynamics.frequency_band(length), 50)
        worst = max(dynamics.real_train_factor(speed / 3.6, length, own, track) for own in band)
        assert math.isclose(models.code_factor(span, speed, track), worst)
