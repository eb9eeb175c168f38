"""Whole steel-fatigue studies, from the file to the report."""

import json
from pathlib import Path

import pytest
from pytest import approx

from spanlife.errors import InputError
from spanlife.fatigue.steel.analysis import analyse
from spanlife.fatigue.steel.records import read_histogram, read_history, read_influence_line
from spanlife.files.tables import read_result
from spanlife.kinds import load_study
from spanlife.report.steel import page as steel
from spanlife.traffic.dynamics import fatigue_factor

CONFIG = Path(__file__).parents[3] / "config"
EXAMPLE = CONFIG / "examples/steel-fatigue/study.yaml"
FILES = {
    "year.csv": "range_mpa,cycles\n50,100000\n",
    "train.csv": "stress_mpa\n0\n30\n-20\n0\n",
    "line.csv": "position_m,stress_mpa_per_kn\n0,0\n2,0.25\n4,0\n",
    "axle.csv": "position_m,load_kn\n0,200\n",
}
YEAR = {"from_year": 1900, "histogram": "year.csv", "days": 365.25}
MINER_LIFE = 3.117e13 / 50**4 / 1e5
ON_A_LINE = {"name": "a", "influence_line": "line.csv", "determinant_length_m": 4}


def traffic(**train):
    return {
        "trains": {"t": {"vehicles": [{"vehicle": "axle.csv"}]} | train},
        "traffic": [{"from_year": 1900, "trains_per_day": {"t": 1e5 / 365.25}}],
    }


def study(folder, member, **keys):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    common = {"kind": "steel-fatigue", "built_year": 1900, "detail": "WI-rivet", "curve_is": "mean"}
    data = common | {"realisations": 20_000, "members": [{"name": "a"} | member]} | keys
    (folder / "study.yaml").write_text(json.dumps(data))
    return load_study(folder / "study.yaml")


def lives(folder, member, **keys):
    analyse(study(folder, member, **keys), folder)
    life = read_result(folder / "life.csv").fillna({"target_beta": -1})
    found = life.set_index(["method", "target_beta"])["life_years"].to_dict()
    return {method if target < 0 else (method, target): x for (method, target), x in found.items()}


@pytest.mark.parametrize(
    ("member", "keys"),
    [
        ({"records": [YEAR]}, {}),
        ({"records": [YEAR]}, {"equivalent_stress": "lognormal"}),
        ({"records": [{"from_year": 1900, "history": "train.csv", "days": 365.25e-5}]}, {}),
        (ON_A_LINE, traffic(dynamic_factor=1)),
    ],
)
def test_every_source_of_the_same_cycles_gives_the_reference_values(tmp_path, member, keys):
    found = lives(tmp_path, member, **keys)
    beta = read_result(tmp_path / "reliability.csv").set_index("age_years")["beta"]
    assert beta[[10, 20, 50]].tolist() == approx([2.27506, 1.21776, -0.17992], abs=1e-5)
    assert found["miner"] == approx(MINER_LIFE)
    assert found["damage_stress"] == approx(MINER_LIFE)
    assert found["closed_form", 0] / found["closed_form", 1.65] == approx(2.950, abs=5e-4)
    assert found["monte_carlo", 1.65] == approx(found["closed_form", 1.65], rel=0.03)


def test_speed_raises_the_stresses(tmp_path):
    found = lives(tmp_path, ON_A_LINE, **traffic(speed_mph=60))
    assert found["miner"] == approx(MINER_LIFE / fatigue_factor(26.8224, 4) ** 4)


def test_periods_add_in_order(tmp_path):
    closed = YEAR | {"from_year": 1910, "cycles_factor": 0}
    heavier = YEAR | {"from_year": 1930, "load_factor": 1.2}
    found = lives(tmp_path, {"records": [YEAR | {"from_year": 1850}, closed, heavier]})
    assert found["miner"] == approx(30 + (MINER_LIFE - 10) / 1.2**4)
    assert found["damage_stress"] > found["miner"]


def test_corrosion_follows_the_integral(tmp_path):
    law = {"kind": "power", "first_year_mm": 0.05, "exponent": 1}
    rusting = {"corrosion": {"law": law, "thickness_mm": 10}}
    # The integral of (1 - t / 200)^-4 up to the life equals the life without corrosion.
    expected = 200 * (1 - (1 + 3 * MINER_LIFE / 200) ** (-1 / 3))
    assert lives(tmp_path, {"records": [YEAR]} | rusting)["miner"] == approx(expected, rel=1e-3)
    assert "rusts through in 2098" in (tmp_path / "summary.json").read_text()
    lives(tmp_path, {"records": [YEAR | {"measured_year": 2000}]} | rusting)
    assert read_result(tmp_path / "periods.csv")["max_range_mpa"].item() == approx(25)


def test_a_closed_line_gives_a_report_and_names_stay_text(tmp_path):
    closed = traffic(dynamic_factor=1) | {"traffic": [{"from_year": 1900, "trains_per_day": {}}]}
    lives(tmp_path, ON_A_LINE | {"name": "=<b>$x_$"}, **closed)
    steel.write(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "Every member set keeps" in page and "no stress cycles at all" in page
    assert "=&lt;b&gt;$x_$" in page and "'=<b>" in (tmp_path / "life.csv").read_text()


def test_the_example(tmp_path):
    example = load_study(EXAMPLE, ["realisations=50000"])
    assert "Train freight: 78 axles" in "\n".join(example.check())
    analyse(example, tmp_path)
    steel.write(tmp_path)
    life = read_result(tmp_path / "life.csv").query("target_beta == 1.65").dropna()
    by_method = life.pivot(index="component", columns="method", values="life_years")
    assert by_method["monte_carlo"].tolist() == approx(by_method["closed_form"].tolist(), rel=0.02)
    page = (tmp_path / "report.html").read_text()
    assert f"is <strong>{by_method['closed_form'].idxmin()}</strong>" in page
    assert "vehicles that are unconfirmed: steam" in page


def test_a_set_is_as_bad_as_its_worst_bar(tmp_path):
    sets = [{"name": bars, "truss_bars": bars} for bars in ("diagonals", "D1", "D2", "D8", "D15")]
    analyse(load_study(EXAMPLE, [f"members={json.dumps(sets)}", "realisations=1000"]), tmp_path)
    damage = read_result(tmp_path / "damage.csv").query("age_years == 200")["miner_sum"]
    assert damage.iloc[0] == approx(damage.iloc[1:].max(), rel=1e-4)


@pytest.mark.parametrize(
    ("member", "keys", "said"),
    [
        ({"records": [YEAR | {"from_year": 1950}]}, {}, "damage since 1900 would be left out"),
        ({"records": [YEAR, YEAR]}, {}, "each from_year once"),
        ({"records": [YEAR]}, {"curve_is": None}, "curve_is"),
        ({"records": [YEAR]}, {"detail": "EN-72"}, "no detail 'EN-72'"),
        ({}, {}, "exactly one of"),
        (ON_A_LINE, {}, "no trains cross it"),
        (ON_A_LINE, traffic(), "either speed_mph or dynamic_factor"),
        (ON_A_LINE, traffic(speed_mph=9, vehicles=[{"vehicle": "LM71"}]), "load model"),
        (ON_A_LINE, traffic(speed_mph=9, vehicles=[{"vehicle": "D4"}]), "give its count"),
        (ON_A_LINE, traffic(speed_mph=9, vehicles=[{"vehicle": "SW/2", "count": 2}]), "length_m"),
        (ON_A_LINE, traffic(speed_mph=9) | {"trains": {}}, "no train 't'"),
        ({"truss_bars": "B1"}, traffic(speed_mph=9), "needs a truss"),
        ({"girder_detail": {"at_m": 3}}, traffic(speed_mph=9), "needs a bridge"),
    ],
)
def test_a_bad_study_is_explained(tmp_path, member, keys, said):
    with pytest.raises(InputError, match=said):
        study(tmp_path, member, **keys)


@pytest.mark.parametrize(
    ("reader", "text", "said"),
    [
        (read_history, "stress_mpa\n1\n2\n\n3\n", "row 4: this blank row is a gap"),
        (read_history, "stress_mpa\n1\n2..1\n", "row 3: stress_mpa '2..1' is not a number"),
        (read_history, "stress_mpa\n1\n-4000\n", "row 3: stress_mpa must be at least"),
        (read_history, "time_s,stress_mpa\n0,1\n,2\n", "row 3: time_s is empty"),
        (read_history, "time_s,stress_mpa\n0,1\n1,2\n3,1\n4,1\n", "row 4: there is a gap of 2 s"),
        (read_history, "time_s,stress_mpa\n0,1\n2,2\n1,1\n", "row 4: time_s 1 is not after 2"),
        (read_histogram, "range_mpa,cycles\n10,5\n20,-5\n", "row 3: cycles must be at least 0"),
        (read_influence_line, "position_m,stress_mpa_per_kn\n1,0\n0,1\n", "row 3: position_m"),
    ],
)
def test_a_bad_table_names_its_row(tmp_path, reader, text, said):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=f"t.csv, {said}"):
        reader(tmp_path / "t.csv")


def test_gaps_can_be_allowed(tmp_path):
    (tmp_path / "t.csv").write_text("time_s,Gauge 3 (MPa)\n0,1\n1,2\n2,1\n900,4\n")
    assert read_history(tmp_path / "t.csv", "gauge_3", allow_gaps=True).tolist() == [1, 2, 1, 4]


def test_a_detail_on_the_bridge_of_a_rating_study(tmp_path):
    keys = traffic(dynamic_factor=1) | {"bridge_study": str(CONFIG / "config.yaml")}
    lives(tmp_path, {"girder_detail": {"at_m": 3}}, **keys)
    peak = read_result(tmp_path / "influence.csv")["stress_mpa_per_kn"].max()
    assert read_result(tmp_path / "periods.csv")["max_range_mpa"].item() == approx(200 * peak)
    with pytest.raises(InputError, match="between the end supports"):
        study(tmp_path, {"girder_detail": {"at_m": 300}}, **keys)


def test_a_poor_lognormal_fit_does_not_lengthen_the_answer(tmp_path):
    (tmp_path / "peaks.csv").write_text("range_mpa,cycles\n8,1e6\n90,1e4\n")
    member = {"records": [YEAR | {"histogram": "peaks.csv"}]}
    counted = lives(tmp_path, member)["closed_form", 1.65]
    assert lives(tmp_path, member, equivalent_stress="lognormal")["counted_cycles", 1.65] == counted
    steel.write(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert f"(life: {int(counted)} years)" in page and "their lognormal fit gives over 300" in page
