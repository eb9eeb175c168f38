"""Concrete fatigue against Aloisio et al. (2023), closed forms and independent libraries."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import signal, stats

from spanlife.fatigue.concrete import fib, models, regression
from spanlife.fatigue.concrete.demand import Spectrum
from spanlife.fatigue.concrete.fragility import homogenised, simulate
from spanlife.fatigue.concrete.record import Record, calibrate
from spanlife.fatigue.concrete.specimens import read_specimens
from spanlife.fatigue.concrete.track import TrackOnBridge, cross, dominant_frequency
from spanlife.fatigue.concrete.traffic import parse_consist
from spanlife.traffic.vehicles import Vehicle

TESTS = read_specimens()
TREVI = TrackOnBridge(  # Table 6 and eq. 34, with EI and the density of steel corrected.
    span=19.85,
    bridge_stiffness=1.26e11,
    bridge_mass=2500 * 6.67 + 2000 * 5.67,
    damping_ratio=0.0,
    rail_stiffness=210e9 * 833e-8,
    rail_mass=7850 * 0.01,
    ballast_stiffness=490.49e6,
    ballast_damping=14.5e6,
)
FORCE = Vehicle("one force", (0.0,), (600e3,))


@pytest.fixture(scope="module")
def candidates():
    return {candidate.form: candidate for candidate in models.compare(TESTS)}


def test_fib_curve_by_hand():
    computed = fib.log_cycles([0.8, 0.7, 0.4], [0.05, 0.2, 0.05])
    assert computed == pytest.approx([3.17305, 6.01338, 9.71025], abs=5e-6)


def test_fib_curve_has_no_pole_where_the_printed_one_has():
    assert np.ptp(fib.log_cycles(0.9, [0.49, 0.5, 0.51])) < 0.2


@pytest.mark.parametrize(("divisor", "expected"), [(400, 30.6), (250, 28.56)])
def test_fatigue_strength_by_hand(divisor, expected):
    assert fib.fatigue_strength(np.array(40.0), divisor, 0.25, 28) == pytest.approx(expected)
    later = fib.fatigue_strength(np.array(40.0), divisor, 0.25, 112)
    assert later == pytest.approx(expected * math.exp(0.125))


def test_the_published_tests_are_whole():
    rows = np.column_stack([TESTS.s_max, TESTS.s_min, TESTS.strength_mpa, TESTS.log_cycles])
    assert (len(rows), len(np.unique(rows, axis=0))) == (219, 219 - 24)
    assert TESTS.s_max.min() == 0.5


def test_first_order_model_of_table_2(candidates):
    first = candidates["first-order"]
    assert first.fit.sigma == pytest.approx(1.2315, abs=5e-5)  # Published: 1.230.
    assert first.r_squared == pytest.approx(0.4091, abs=5e-5)  # Published: 0.409.
    expected = [9.49955, -13.36108, 6.13180, 0.090315]
    assert first.fit.coefficients == pytest.approx(expected, rel=1e-5)


def test_fib_models_of_table_2(candidates):
    assert candidates["fib"].fit.sigma == pytest.approx(1.580, abs=0.003)
    assert candidates["fib-bias"].fit.sigma == pytest.approx(1.547, abs=0.003)


def test_the_published_r_squared_of_0_818_is_out_of_reach(candidates):
    assert models.best_possible_r_squared(TESTS) == pytest.approx(0.808, abs=5e-4)
    assert max(candidate.r_squared for candidate in candidates.values()) < 0.808


def test_cross_validation_shows_the_stepwise_model_to_overfit(candidates):
    # The reference values come from other random folds, which move them by about 0.02.
    assert candidates["first-order"].held_out_error == pytest.approx(1.25, abs=0.03)
    assert candidates["fib-quadratic"].held_out_error == pytest.approx(1.19, abs=0.03)
    stepwise = candidates["fib-stepwise"]
    assert len(stepwise.fit.terms) == 30
    assert stepwise.fit.sigma < 1 < 3 < stepwise.held_out_error
    found = list(candidates.values())
    assert models.choose(found, "auto", extrapolating=False).form == "fib-quadratic"
    assert models.choose(found, "auto", extrapolating=True).form == "first-order"


def test_the_stepwise_model_runs_wild_at_a_bridges_stresses():
    splits = [np.random.default_rng(seed).permutation(219) % 5 for seed in range(4)]
    subsets = [TESTS.only(folds != k) for folds in splits for k in range(5)]
    fits = [models.calibrate("fib-stepwise", subset) for subset in subsets]
    assert np.ptp([fit.log_cycles(0.15, 0.01, 45) for fit in fits]) > 50


def test_posterior_and_deletion_agree_with_statsmodels():
    step, following = [s for s in regression.deletions(TESTS) if len(s.terms) in (8, 7)]
    columns = regression.design(step.terms, TESTS.s_max, TESTS.s_min, TESTS.strength_mpa)
    other = sm.OLS(TESTS.log_cycles - fib.log_cycles(TESTS.s_max, TESTS.s_min), columns).fit()
    assert step.coefficients == pytest.approx(other.params, rel=1e-5)
    assert step.deviations == pytest.approx(other.bse * math.sqrt(211 / 209), rel=1e-5)
    assert set(step.terms) - set(following.terms) == {step.terms[np.abs(other.tvalues).argmin()]}


def test_life_at_a_known_strength_is_students_prediction_limit(candidates):
    columns = np.column_stack([np.ones(219), TESTS.s_max, TESTS.s_min, TESTS.strength_mpa])
    predicted = sm.OLS(TESTS.log_cycles, columns).fit().get_prediction([1, 0.25, 0.1, 40])
    limit = predicted.conf_int(obs=True, alpha=2 * stats.norm.cdf(-2.3))[0, 0]
    cycle, strength = Spectrum(*np.array([[10.0], [4.0], [1e5]])), np.full(50_000, 40.0)
    fit = candidates["first-order"].fit
    lives = simulate(fit, cycle, strength, strength, np.random.default_rng(1))
    assert math.log10(1e5 * lives.life(2.3)) == pytest.approx(limit, abs=0.015)


def test_fragility_matches_direct_counting_of_failures(candidates):
    fit, generator = candidates["fib-linear"].fit, np.random.default_rng(2)
    cycles = Spectrum(np.array([22.0, 18.0]), np.array([6.0, 5.0]), np.array([1e3, 1e5]))
    strength = generator.normal(45, 4, 200_000)
    ratios = cycles.upper / strength[:, None], cycles.lower / strength[:, None]
    error = fit.sigma * generator.standard_normal((len(strength), 1))
    capacity = 10 ** (fit.log_cycles(*ratios, strength[:, None]) + error)
    counted = np.mean(50 * (cycles.per_year / capacity).sum(axis=1) >= 1)
    beta = simulate(fit, cycles, strength, strength, None).beta(50)
    assert stats.norm.cdf(-beta) == pytest.approx(counted, rel=0.03)


def test_a_heavier_cycle_counts_for_more_reference_cycles():
    assert homogenised(np.array([5.0, 7.0]), np.array([3.0, 3.0]), 6.0) == pytest.approx([30, 0.3])


def test_dominant_frequency_is_vehicles_passing_each_second():
    assert dominant_frequency(speed=44.0, vehicles=7, length=7 * 22.0) == pytest.approx(2.0)


def test_the_span_at_trevi():
    assert TREVI.frequency == pytest.approx(8.45, abs=0.01)
    crawl = cross(TREVI, FORCE, speed=0.5)
    assert crawl.deflection.max() == pytest.approx(0.776e-3, rel=2e-3)


def fryba(model, speed, times):
    """Midspan deflection and moment of an undamped beam while 600 kN crosses it (Fryba, 1972)."""
    j = np.arange(1, 2000, 2)[:, None]
    first, forcing = 2 * math.pi * model.frequency, math.pi * speed / model.span
    alpha = forcing / first
    waves = np.sin(j * forcing * times) - alpha / j * np.sin(j**2 * first * times)
    waves *= np.sin(j * math.pi / 2) / (j**2 * (j**2 - alpha**2))
    waves *= 2 * 600e3 * model.span**3 / (math.pi**4 * model.bridge_stiffness)
    return waves.sum(0), (model.bridge_stiffness * (j * math.pi / model.span) ** 2 * waves).sum(0)


@pytest.mark.parametrize("speed_kmh", [30, 110, 250, 500])
def test_a_moving_force_matches_the_closed_form(speed_kmh):
    passage = cross(TREVI, FORCE, speed_kmh / 3.6)
    on = passage.times <= TREVI.span / (speed_kmh / 3.6)
    deflection, moment = fryba(TREVI, speed_kmh / 3.6, passage.times[on])
    assert np.abs(passage.deflection[on] - deflection).max() < 0.02 * deflection.max()
    # The rails spread the force a little, which rounds the moment's peak.
    assert passage.moment.max() == pytest.approx(moment.max(), rel=0.02)


def test_rails_settle_as_a_beam_on_an_elastic_foundation():
    soft = replace(TREVI, ballast_stiffness=50e6, ballast_damping=1e4, segments=200)
    passage = cross(soft, FORCE, speed=2.0)
    decay = (soft.ballast_stiffness / (4 * soft.rail_stiffness)) ** 0.25
    hetenyi = 600e3 * decay / (2 * soft.ballast_stiffness)
    assert (passage.rail_deflection - passage.deflection).max() == pytest.approx(hetenyi, rel=0.02)


def test_sine_waves_solve_the_assembled_finite_differences():
    model, speed, n = replace(TREVI, segments=10), 60.0, 9
    dx, passage = model.span / 10, cross(model, FORCE, speed)
    fourth = sum(c * np.eye(n, k=k) for k, c in zip(range(-2, 3), (1, -4, 6, -4, 1), strict=True))
    fourth[0, 0] = fourth[-1, -1] = 5
    coupling = np.kron([[1, -1], [-1, 1]], np.eye(n))
    stiffness = np.kron(np.diag([model.bridge_stiffness, model.rail_stiffness]), fourth / dx**4)
    stiffness += model.ballast_stiffness * coupling
    mass = np.repeat([model.bridge_mass, model.rail_mass], n)[:, None]
    motion = -np.hstack([stiffness, model.ballast_damping * coupling]) / mass
    system = np.vstack([np.eye(2 * n, 4 * n, k=2 * n), motion])
    inputs = np.eye(4 * n, n, k=-3 * n) / (model.rail_mass * dx)
    shares = 1 - np.abs(speed * passage.times[:, None] / dx - np.arange(1, 10))
    whole = system, inputs, np.eye(4 * n)[[4, n + 4]], np.zeros((2, n))
    _, expected, _ = signal.lsim(whole, 600e3 * shares.clip(0), passage.times)
    assert passage.deflection == pytest.approx(expected[:, 0], abs=1e-9)
    assert passage.rail_deflection == pytest.approx(expected[:, 1], abs=1e-9)


TRAIN = parse_consist("class-66 + 2 x HOA", Path()).axles
TRUE = TrackOnBridge(12, 9e9, 11_000, 0.02, 1.28e7, 120, 80e6, 0.2e6, segments=40)


def synthetic(model, channels):
    passage, times = cross(model, TRAIN, 31.0), np.arange(0, 4, 0.002)
    clean = [passage.deflection, passage.rail_deflection][:channels]
    clean = np.array([np.interp(times - 0.73, passage.times, w) for w in clean])
    noise = np.random.default_rng(3).normal(0, 0.01 * clean[0].max(), clean.shape)
    return Record(times, clean + noise)


@pytest.mark.parametrize("wrong", [0.5, 1.8])
def test_known_parameters_are_recovered_from_a_noisy_record(wrong):
    names = "bridge_stiffness", "damping_ratio", "ballast_stiffness", "ballast_damping"
    guess = replace(TRUE, **{name: wrong * getattr(TRUE, name) for name in names})
    result = calibrate(guess, TRAIN, 29.5, synthetic(TRUE, channels=2))
    for name, tolerance in zip(names, (0.002, 0.05, 0.005, 0.1), strict=True):
        assert getattr(result.model, name) == pytest.approx(getattr(TRUE, name), rel=tolerance)
    assert result.estimates[-1].fitted == pytest.approx(31.0, rel=1e-3)


def test_the_bridges_deflection_gives_its_stiffness_but_not_the_ballasts():
    guess = replace(TRUE, bridge_stiffness=6e9, ballast_stiffness=400e6)
    result = calibrate(guess, TRAIN, 32.0, synthetic(TRUE, channels=1))
    assert result.model.bridge_stiffness == pytest.approx(9e9, rel=0.002)
    assert result.model.ballast_stiffness == 400e6
    stiff = replace(TREVI, damping_ratio=0.01)
    soft = replace(stiff, ballast_stiffness=49e6, ballast_damping=1.45e6)
    one, other = (cross(model, TRAIN, 30.0).deflection for model in (stiff, soft))
    assert np.abs(one - other).max() < 1e-3 * one.max()


def test_a_record_of_another_train_is_not_used():
    result = calibrate(TRUE, FORCE, 31.0, synthetic(TRUE, channels=1))
    assert result.misfit > 0.25
    assert result.model == TRUE
