"""FORM, SORM and importance sampling against probabilities that are known exactly."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from spanlife.probability.distributions import Fixed, Gumbel, Lognormal, Normal, Uniform
from spanlife.reliability import index
from spanlife.reliability.form import search
from spanlife.reliability.history import History
from spanlife.reliability.index import FORM, SAMPLING, SECOND_MOMENTS, SORM, assess
from spanlife.reliability.limit_state import LimitState, at_score

UNIT = Normal(mean=0, sd=1)


def plane(margin):
    return LimitState({"x": UNIT, "y": UNIT}, lambda v: margin(v["x"], v["y"]))


@given(st.floats(-6, 30), st.floats(0.1, 10))
def test_every_method_gives_cornells_index_for_normal_resistance_and_load(beta, sd):
    variables = {"r": Normal(mean=beta * math.hypot(sd, 1), sd=sd), "s": UNIT}
    found = assess(LimitState(variables, lambda v: v["r"] - v["s"]), 10_000, 1, moments=True)
    for method in (FORM, SORM, SECOND_MOMENTS):
        assert found.indices[method].beta == pytest.approx(beta, abs=1e-4)
    assert found.indices[SAMPLING].beta == pytest.approx(beta, abs=0.05)


def test_lognormal_resistance_and_load_have_a_closed_form():
    r, s = Lognormal(mean=300, cov=0.1), Lognormal(mean=100, cov=0.3)
    exact = math.log(3 * math.sqrt(1.09 / 1.01)) / math.sqrt(math.log(1.01 * 1.09))
    found = assess(LimitState({"r": r, "s": s}, lambda v: v["r"] - v["s"]), 10_000, 1, moments=True)
    assert found.indices[FORM].beta == pytest.approx(exact, abs=1e-4)
    assert found.indices[SECOND_MOMENTS].beta == pytest.approx(200 / math.hypot(30, 30))
    shares = np.log([1.01, 1.09]) / math.log(1.01 * 1.09)
    assert found.search.points[0].importance == pytest.approx(shares, abs=1e-3)


@pytest.mark.parametrize("curvature", [-0.15, 0.3])
def test_sorm_and_sampling_match_the_integral_under_a_parabola(curvature):
    def density(y):
        return stats.norm.pdf(y) * stats.norm.sf(3.5 + curvature * y**2 / 2)

    exact = stats.norm.isf(integrate.quad(density, -12, 12, epsabs=0)[0])
    found = assess(plane(lambda x, y: 3.5 + curvature * y**2 / 2 - x), 20_000, 1).indices
    assert found[FORM].beta == pytest.approx(3.5, abs=1e-3)
    assert abs(exact - 3.5) > 0.08
    assert found[SORM].beta == pytest.approx(exact, abs=0.02)
    assert found[SAMPLING].beta == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize(
    ("variable", "frozen"),
    [
        (Gumbel(mean=5 + 2 * np.euler_gamma, sd=2 * math.pi / 6**0.5), stats.gumbel_r(5, 2)),
        (Uniform(lower=1, upper=4), stats.uniform(1, 3)),
    ],
)
def test_far_tails_match_scipy(variable, frozen):
    scores = np.array([-3.0, 0, 4, 7.9, 8.1, 20])
    assert at_score(variable, scores) == pytest.approx(frozen.isf(stats.norm.sf(scores)), rel=1e-9)


def test_a_mode_that_is_invisible_from_the_medians_is_found():
    state = plane(lambda x, y: 6 - x - 6 * np.maximum(y - 3, 0) ** 2)
    assert search(state).beta == pytest.approx(3.98, abs=0.02)  # The slope alone leads to 6.


def test_sampling_adds_the_modes_of_a_series_system():
    found = assess(plane(lambda x, y: np.column_stack([3 - x, 3 + x, 3 - y])), 20_000, 1).indices
    p = stats.norm.sf(3)
    assert found[FORM].beta == pytest.approx(3)
    assert found[SAMPLING].beta == pytest.approx(
        stats.norm.isf(1 - (1 - 2 * p) * (1 - p)), abs=0.02
    )


def test_a_design_point_on_a_crease_is_found():
    assert search(plane(lambda x, y: np.maximum(3 - x, 4 - x - y))).beta == pytest.approx(
        math.hypot(3, 1), abs=1e-3
    )


def test_variables_with_a_common_cause_add_their_deviations():
    state = LimitState({"x": UNIT, "y": UNIT}, lambda v: 6 - v["x"] - v["y"], {"x": "w", "y": "w"})
    assert search(state).beta == pytest.approx(3)


def test_a_search_that_cannot_converge_gives_no_index():
    found = assess(plane(lambda x, y: np.where(x + y > 7, -1.0, 1.0)), 2000, 1).indices
    assert [one.status for one in found.values()] == [index.NOT_CONVERGED] * 2 + [index.TOO_SMALL]
    assert all(math.isnan(one.beta) for one in found.values())


def test_plain_sampling_still_answers_where_the_search_cannot():
    found = assess(plane(lambda x, y: np.where(x > 1.5, -1.0, 1.0)), 20_000, 1).indices
    assert found[FORM].status == index.NOT_CONVERGED
    assert found[SAMPLING].beta == pytest.approx(1.5, abs=0.04)


@pytest.mark.parametrize("samples", [1, 20, 300])
def test_a_small_sample_gives_no_index(samples):
    sampled = assess(plane(lambda x, y: 5 - x), samples, 1).indices[SAMPLING]
    assert sampled.status == index.TOO_SMALL
    assert math.isnan(sampled.beta)


@pytest.mark.parametrize(("value", "status"), [(2, index.NO_FAILURE), (-2, index.NO_SURVIVAL)])
@pytest.mark.parametrize("variable", [Fixed(value=0.5), Uniform(lower=0, upper=1)])
def test_a_margin_that_keeps_its_sign_gives_no_index(variable, value, status):
    found = assess(LimitState({"x": variable}, lambda v: value - v["x"]), 1000, 1).indices
    assert {one.status for one in found.values()} == {status}
    assert all(math.isnan(one.beta) for one in found.values())


def history(margin, ages):
    return History("c", ages, lambda age: assess(plane(lambda x, y: margin(age, x)), 2000, 1))


def test_life_does_not_depend_on_how_coarse_the_ages_are():
    life = history(lambda age, x: 6 - 0.4 * age**0.5 - x, (0.0, 100.0)).life(FORM, 3.7)
    assert life["life_years"] == pytest.approx((2.3 / 0.4) ** 2, abs=0.01)  # A chord gives 57.5.


def test_life_is_unresolved_past_an_age_with_no_index():
    def margin(age, x):
        return np.where(x > 5.1, -1.0, 1.0) if age == 50 else 5 - x

    life = history(margin, (0.0, 20.0, 50.0, 80.0)).life(FORM, 3.7)
    assert (life["status"], life["last_age_years"]) == ("unresolved", 20)
    assert math.isnan(life["life_years"])
