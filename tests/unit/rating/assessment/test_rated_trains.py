"""Named trains, judged by the ratings of a run."""

import pandas as pd
import pytest
from pytest import approx

from spanlife.rating.assessment.crossings import Equivalence, train_lines
from spanlife.rating.assessment.rated import rate_trains
from spanlife.rating.decisions.fitting import Fitted, fit_table
from spanlife.rating.fragility.record import FitRecord
from spanlife.report.rating.trains import of_run, speeds_chart
from spanlife.traffic.library import load_vehicle
from spanlife.verification.bridges import plain_study

JNA = "name: JNA\nlength_m: 14\naxles:\n" + "".join(
    f"- {{position_m: {x}, load_kn: 249}}\n" for x in (0, 1.8, 8.9, 10.7)
)


def rated(folder, outcome, bsu):
    """Rate a 3 m span whose 30 solves ended about one load, where 1 + phi is 1.47 at 20 mph."""
    (folder / "jna.yaml").write_text(JNA)
    study = plain_study(
        {"built_year": 1905, "spans": [{"length_m": 3, "bays": 2}]},
        trains=["HOA", str(folder / "jna.yaml")],
        scales=["RA", "EN 15528"],
        speeds_mph=[20, 40],
        fit={"today": 2025, "resamples": 200},
    )
    solves = pd.DataFrame({"realisation": range(1, 31)}).assign(
        configuration="ALC", age_years=120, outcome=outcome, location="left girder, span 1, panel 2"
    )
    scatter = 1 + solves["realisation"] / 1000 * (outcome == "damage")
    dynamics = {"length_m": 3, "determinant_length_m": 3, "frequency_hz": 50}
    solves.assign(capacity_bsu=bsu * scatter, **dynamics).to_csv(folder / "t.csv", index=False)
    (out := folder / "out").mkdir()
    fit_table(folder / "t.csv", out, FitRecord.of(study))
    lines = rate_trains(out, study)
    return lines, pd.read_csv(out / "crossings.csv").set_index(["train", "speed_mph"]), out


def test_a_train_above_ra10_passes_where_its_own_load_is_proved(tmp_path):
    lines, crossings, out = rated(tmp_path, "survived", 37.5)
    proved = pd.read_csv(out / "ratings.csv").set_index("speed_mph")["ra_continuous"] + 10
    jna = crossings.loc["JNA", 20]
    assert 20 < jna.train_bsu < 20.5 and jna.may_pass == "yes"
    assert jna.utilisation == approx(jna.train_bsu / proved[20], abs=0.001)
    assert lines[0].startswith("HOA may pass at 40 mph")
    scales = pd.read_csv(out / "scales.csv").set_index(["scale", "speed_mph"])["rating"]
    assert (scales["RA", 20], scales["EN 15528", 20]) == ("RA10", "E5")


@pytest.mark.parametrize(("outcome", "verdict"), [("survived", "unknown"), ("damage", "no")])
def test_only_damage_refuses_a_train(tmp_path, outcome, verdict):
    lines, crossings, _ = rated(tmp_path, outcome, 30)
    assert crossings.loc["HOA", "may_pass"].tolist() == ["yes", verdict]
    said = "limited to 20 mph (left girder, span 1)" if verdict == "no" else "not proved safe above"
    assert said in lines[0]


def test_a_fit_of_another_solvers_table_shows_no_trains(tmp_path):
    assert of_run(Fitted(rated(tmp_path, "damage", 30)[2]))["speeds"] is None


def test_a_share_of_the_rating_load_is_worth_that_share_at_every_site():
    units = Equivalence(plain_study()).units(load_vehicle("RA1").scaled(0.9))
    assert units[units > 0] == approx(18, rel=0.002)


@pytest.mark.parametrize("above", ["no", "unknown"])
@pytest.mark.parametrize("sure", [True, False])
def test_a_speed_limit_is_borderline_by_its_own_speed(above, sure):
    rows = pd.DataFrame(
        {"speed_mph": [50, 60], "may_pass": ["yes", above], "passes_at_lower_limit": [sure, False]}
    ).assign(train="HOA", year=2044, governing_member="left girder", train_bsu=20)
    assert ("borderline" in train_lines(rows)[0]) != sure
    assert ("borderline" in repr(speeds_chart(rows))) != sure
