"""The next step, and what is worth measuring."""

import numpy as np
import pandas as pd
import pytest

from spanlife.rating.decisions.fitting import Fitted, fit_table
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.decisions.measuring import to_measure, worth_measuring
from spanlife.rating.decisions.next_step import next_step
from spanlife.rating.fragility.record import FitRecord


@pytest.fixture(scope="module")
def five(tmp_path_factory):
    """Five bridges, too few to be sure of anything."""
    folder = tmp_path_factory.mktemp("five")
    table = {"age_years": 120, "realisation": range(5), "capacity_bsu": [28.4, 24.2, 33, 21.5, 37]}
    table |= {"configuration": "ELC", "outcome": "damage"}
    member = {"length_m": 12, "determinant_length_m": 12, "frequency_hz": 11.5}
    pd.DataFrame(table | member).to_csv(folder / "five.csv", index=False)
    fit_table(folder / "five.csv", folder / "out", FitRecord(speeds_mph=(10, 20, 60, 100)))
    return Fitted(folder / "out")


def test_five_bridges_prove_no_speed_limit_and_the_advice_is_given_once(five):
    lines = five.summary()
    assert not [line for line in lines if "would allow" in line]
    assert [line for line in lines if "might allow" in line and "proved safe" in line]
    assert [line[:24] for line in lines if "realisations" in line] == ["Next: Solve more bridges"]


def test_failed_solves_come_before_every_other_step(five):
    assert "failed solves" in next_step({"onset": five.forecast}, True, True, 9)


@pytest.mark.parametrize(
    ("collapse", "said"), [(4.5, "within the collapse"), (-3, "keep trains off"), (np.nan, "off")]
)
def test_onset_closes_the_bridge_unless_collapse_has_a_safe_speed(five, collapse, said):
    def rated(ra):
        alike = {f"ra_continuous{end}": ra for end in ("", "_low", "_high")}
        return Forecast(five.record, five.forecast.ratings.assign(realisations=1000, **alike))

    assert said in next_step({"onset": rated(-3), "collapse": rated(collapse)}, False, False, 0)


@pytest.mark.parametrize("zone", ["left_web", "right_web", "deck"])
def test_the_zone_that_decides_the_weakest_bridges_is_the_one_to_measure(zone):
    zones = ["left_web", "right_web", "deck"]
    noise = np.random.default_rng(4).normal(size=(3000, 3))
    samples = pd.DataFrame(noise, columns=[f"{name}_depth_mm" for name in zones])
    capacity = 30 - 3 * samples[f"{zone}_depth_mm"] - 0.5 * samples.sum(axis=1)
    bridges = pd.DataFrame({"realisation": samples.index, "capacity_bsu": capacity})
    shares = worth_measuring(bridges.assign(age_years=120.0, outcome="damage"), samples, 121)
    assert next(iter(shares)) == zone
    assert shares[zone] > 0.8


def test_readings_that_have_been_taken_are_not_advised():
    shares = {"deck": 0.7, "left_web": 0.25, "right_web": 0.05}
    assert "the deck's beams" in to_measure(shares, ())
    assert "on the left web," in to_measure(shares, ["deck"])
    assert to_measure(shares, ["deck", "left_web"]) == ""


def test_nothing_is_worth_measuring_where_nothing_is_damaged():
    bridges = pd.DataFrame({"realisation": range(300), "age_years": 50.0, "capacity_bsu": 37.5})
    assert worth_measuring(bridges.assign(outcome="survived"), pd.DataFrame(), 50) == {}
