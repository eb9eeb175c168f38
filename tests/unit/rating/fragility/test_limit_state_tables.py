"""Limit states through the fit, and the model factor of collapse."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from corroding import study

from spanlife.cli import main
from spanlife.rating.batch.capacities import row
from spanlife.rating.batch.plan import plan
from spanlife.rating.capacity.result import SolveResult
from spanlife.rating.decisions.by_hand import above_hand_check
from spanlife.rating.population.realisations import model_factors, sample_table


def table(median, **columns):
    loads = median * np.exp(0.1 * np.random.default_rng(0).standard_normal(30))
    keys = {"configuration": "ELC", "age_years": 100, "realisation": range(30)}
    return pd.DataFrame(keys | {"capacity_bsu": loads, "outcome": "damage"} | columns)


def fit(frame, out, status=0):
    out.mkdir()
    frame.to_csv(out / "in.csv", index=False)
    done = CliRunner().invoke(main, ["fit", str(out / "in.csv"), "--out", str(out)])
    assert done.exit_code == status, done.output
    return done.output


def test_each_limit_state_is_rated_as_it_would_be_alone(tmp_path):
    both = pd.concat([table(15, limit_state="Onset"), table(21, limit_state="collapse")])
    said = fit(both, tmp_path / "both")
    assert "Onset: At age 100" in said and "Collapse: At age 100" in said
    fit(table(21), tmp_path / "alone")
    for name in ("ratings", "fragility", "bde", "loss", "scenarios"):
        together, alone = (pd.read_csv(tmp_path / at / f"{name}.csv") for at in ("both", "alone"))
        own = together[together.limit_state == "collapse"].reset_index(drop=True)
        pd.testing.assert_frame_equal(own, alone.assign(limit_state="collapse"), check_dtype=False)


def test_aimed_solves_are_not_fitted_as_a_random_sample(tmp_path):
    assert "not a random sample" in fit(table(15, pick="aimed"), tmp_path / "out", status=2)


def test_collapse_changes_no_other_solve_and_shares_none():
    def solves(*limit_states):
        cases = plan(study(realisations=2, limit_states=limit_states), "2.20")[0].cases
        return {name: {c.solve for c in cases if c.limit_state == name} for name in limit_states}

    assert solves("onset", "collapse")["onset"] == solves("onset")["onset"]
    every = solves("onset", "paper", "collapse")
    assert every["onset"] == every["paper"] and every["paper"].isdisjoint(every["collapse"])


def test_the_model_factor_has_its_mean_and_scatter_and_moves_no_other_variable():
    collapse = {"model_factor_mean": 0.9, "model_factor_cov": 0.2}
    asked = study(realisations=2000, limit_states=["collapse"], collapse=collapse)
    factors = model_factors(asked)
    assert (factors.mean(), factors.std() / factors.mean()) == pytest.approx((0.9, 0.2), rel=0.02)
    others = sample_table(asked).drop(columns="model_factor")
    pd.testing.assert_frame_equal(others, sample_table(study(realisations=2000)))


def test_the_model_factor_scales_the_strength_and_not_the_weight():
    result = SolveResult(capacity_bsu=30, outcome="damage", weight_bsu=10)
    assert result.with_model_factor(0.9).capacity_bsu == pytest.approx(26)
    assert result.with_model_factor(0.2).capacity_bsu == 0
    assert result.with_model_factor(0.9).stalled_bsu is None
    stalled = result.model_copy(update={"stalled_bsu": result.capacity_bsu})
    assert stalled.with_model_factor(0.9).stalled_bsu == pytest.approx(26)


def test_the_lower_solver_counts_if_the_study_s_model_factors_set_them_far_apart():
    both = SolveResult(capacity_bsu=30, outcome="damage", builtin_bsu=29, calculix_bsu=30)
    keys = {"configuration": "ALC", "age_years": 0, "realisation": 1, "model_factor": 1.0}
    near, far = (row(both, **keys, builtin_ratio=ratio) for ratio in (1.0, 0.8))
    assert (near["solver"], near["capacity_bsu"]) == ("calculix", 30)
    assert (far["solver"], far["capacity_bsu"]) == ("builtin", pytest.approx(0.8 * 29))


def test_collapse_goes_to_its_peak_unless_a_highest_load_is_given():
    assert study().collapse.reach == 10
    assert study(solve={"max_load_factor": 1.5}).collapse.reach == 1.5
    assert study(solve={"max_load_factor": 2}, collapse={"max_load_factor": 3}).collapse.reach == 3


@pytest.mark.parametrize(("ra", "warned"), [(7.9, False), (8.1, True)])
def test_a_rating_above_the_hand_check_is_warned_of(ra, warned):
    case = {"scenario": ["do nothing"], "configuration": "ELC", "age_years": 100}
    member = {
        "length_m": 8,
        "determinant_length_m": 8,
        "frequency_hz": 12,
        "own_frequency_hz": None,
    }
    hand = pd.DataFrame(
        case | member | {"capacity_bsu": 17.5, "effect": "shear", "location": "here"}
    )
    ratings = pd.DataFrame(case | {"speed_mph": 0, "ra_continuous": ra})
    said = " ".join(map(str, above_hand_check(ratings, hand, "onset")))
    assert ("RA7 (shear, here)" in said) == warned
