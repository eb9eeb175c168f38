"""Aimed sampling on invented populations, whose 5 % capacity comes from two million bridges."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from spanlife.rating.aiming.choice import RANDOM_EVERY
from spanlife.rating.aiming.notes import sampling_notes
from spanlife.rating.aiming.tables import aimed_tables
from spanlife.verification.populations import WHEN, WORLDS, World, sample


def interval(standing):
    return np.quantile(standing.corrected.quantiles(WHEN, (0.0,))[1], [0.05, 0.5, 0.95])


@pytest.mark.parametrize("name", ["one mode", "two competing modes"])
def test_a_few_solves_fix_the_quantile_of_a_biased_estimate(name):
    standing, picks = sample(WORLDS[name], seed=1)
    low, middle, high = interval(standing)
    assert len(picks) <= 48 and high - low <= 1
    assert middle == pytest.approx(WORLDS[name].answer, abs=0.6)
    assert sum(pick.how == "random" for pick in picks) >= len(picks) / RANDOM_EVERY


def test_a_hidden_mode_widens_the_interval_and_brings_more_solves():
    world = WORLDS["a hidden mode"]
    standing, picks = sample(world, seed=1, size=2000, budget=72)
    low, _, high = interval(standing)
    assert len(picks) == 72
    assert low < world.answer < high < WORLDS["one mode"].answer
    assert "far below their estimate" in next(sampling_notes(standing))


def test_an_estimate_that_explains_nothing_falls_back_to_plain_sampling():
    _, picks = sample(World(scatter=0.35), seed=1, size=2000, budget=60)
    plain = [pick.realisation for pick in picks if pick.how == "plain"]
    assert plain and max(plain) <= 60 - 24 and len(picks) <= 60


@pytest.mark.parametrize(("most_bsu", "status"), [(5.0, "no_damage"), (37.5, "aimed")])
def test_survivors_with_model_factors_leave_the_interval_open_above(most_bsu, status):
    standing, _ = sample(WORLDS["one mode"], seed=1, size=2000, budget=12)
    factors = np.random.default_rng(1).lognormal(0, 0.11, 2000)
    solves = standing.corrected.solves
    solved = factors[solves["realisation"] - 1] * (solves["capacity_bsu"] + 4) - 4
    changes = {"most_bsu": most_bsu, "model_factors": factors}
    corrected = replace(standing.corrected, solves=solves.assign(capacity_bsu=solved), **changes)
    found = aimed_tables(replace(standing, corrected=corrected), (0.0,), pd.DataFrame(), None)
    row = found.ratings.iloc[0]
    assert row["status"] == status
    assert np.isnan(row["ra_continuous_high"]) == (status == "no_damage")


def test_a_larger_budget_makes_the_same_solves_first():
    world = WORLDS["a hidden mode"]
    small, large = (sample(world, 2, size=1000, batch=8, budget=n)[1] for n in (19, 30))
    assert len(small) == 19 and large[:19] == small
    assert len({pick.realisation for pick in large}) == len(large)
