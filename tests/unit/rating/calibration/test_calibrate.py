from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from corroding import STUDY
from hypothesis import given
from hypothesis import strategies as st

from spanlife.cli import main
from spanlife.corrosion.calibration import Gauge
from spanlife.corrosion.readings import read_survey
from spanlife.corrosion.settings import ZONES
from spanlife.errors import InputError
from spanlife.files.yaml import dump_yaml
from spanlife.files.yaml_edit import set_key
from spanlife.files.yaml_parsing import parse
from spanlife.kinds import load_study
from spanlife.rating.calibration.cautions import cautions
from spanlife.rating.calibration.study_file import write_study
from spanlife.rating.calibration.updating import depth_table, update
from spanlife.rating.population.realisations import typical

HEAD = "zone,age_years,original_mm,measured_mm\n"
WORN = HEAD + "".join(f"left_web,120,9.5,{t}\n" for t in (4.5, 5.5, 6, 6.5, 7, 7.5) * 2)
RENEWED = "{action: replace, age_years: 80, zones: [left_web]}"


@pytest.fixture
def files(tmp_path):
    def write(readings=WORN, more=""):
        (tmp_path / "study.yaml").write_text(STUDY + more)
        (tmp_path / "readings.csv").write_text(readings)
        return tmp_path / "study.yaml", tmp_path / "readings.csv"

    return write


def calibrate(study, readings, out):
    return CliRunner().invoke(main, ["calibrate", str(study), str(readings), "--out", str(out)])


def updated(study, readings):
    return update(load_study(study), readings, Gauge())


def test_the_command_writes_a_study_that_samples_the_depths_it_reports(files, tmp_path):
    more = "loads:\n  vehicle: my train.csv  # ours\ncorrosion:\n  # As assumed.\n  sigma: 0.25\n"
    study, readings = files(more=more)
    (tmp_path / "my train.csv").write_text("position_m,load_kn\n0,100\n2,100\n")
    out = tmp_path / "new" / "calibrated"
    result = calibrate(study, readings, out)
    assert result.exit_code == 0, result.output
    assert "No readings for left_top_flange" in result.stderr

    lines = (out / "study.yaml").read_text().splitlines()
    assert [line for line in study.read_text().splitlines() if line not in lines] == [
        "  vehicle: my train.csv  # ours"
    ]
    assert '  vehicle: "../../my train.csv"  # ours' in lines
    new = load_study(out / "study.yaml")
    assert new.loads == load_study(study).loads

    depth = pd.read_csv(out / "depth.csv").set_index(["age_years", "zone"])
    assert list(depth.index.levels[0]) == list(range(0, 205, 5))
    sampled = [typical(new, 150).depths[zone] * 1000 for zone in ZONES]
    assert list(depth.median_mm[150]) == pytest.approx(sampled, abs=1e-4)
    assert depth.median_mm[120, "left_web"] > 4.5
    assert depth.median_mm[120, "deck"] == 3
    assert (depth.p05_mm <= depth.median_mm).all() and (depth.median_mm <= depth.p95_mm).all()
    assert (out / "calibration.png").read_bytes().startswith(b"\x89PNG")
    assert "No readings for left_top_flange" in (out / "calibration.html").read_text()


def test_calibrating_twice_does_not_count_the_readings_twice(files, tmp_path):
    study, readings = files()
    once, twice = tmp_path / "once.yaml", tmp_path / "twice.yaml"
    write_study(study, updated(study, readings), once)
    again = updated(once, readings)
    write_study(once, again, twice)
    assert twice.read_text() == once.read_text()
    assert any("is replaced" in caution for caution in cautions(again))


def test_no_file_of_the_users_is_overwritten(files, tmp_path):
    study, readings = files()
    refused = calibrate(study, readings, tmp_path)
    assert (refused.exit_code, study.read_text()) == (2, STUDY)
    (tmp_path / "other.yaml").write_text("mine")
    write_study(study, updated(study, readings), tmp_path / "other.yaml")
    assert (tmp_path / "other.1.yaml").read_text() == "mine"


def test_readings_of_replaced_plates_are_read_at_the_plates_own_age(files):
    young = HEAD + "".join(f"left_web,{{0}},9.5,{t}\n" for t in (8.0, 8.3, 8.6, 8.9) * 3)
    history = f"scenarios: [{{name: as it is, interventions: [{RENEWED}]}}]\n"
    medians = [
        depth_table(updated(*files(young.format(age), more)))
        .set_index(["zone", "age_years"])
        .median_mm["left_web", age]
        for age, more in ((40, ""), (120, history))
    ]
    assert medians[1] == pytest.approx(medians[0], rel=0.06)


def test_a_spreadsheet_with_dates_and_positions_is_read(files):
    table = (
        "Mill Lane;;;;\n\nZone;Date;Original (mm);Measured (mm);Position (m)\n"
        "Left web;01.01.2025;9,5;9,8;2\nDECK;1 Jul 1995;10;7,25;\n"
    )
    thick, worn = read_survey(files(table)[1], 1905, 8).readings
    assert (thick.zone, thick.age_years, thick.along, thick.row) == ("left_web", 120, 0.25, 4)
    assert (thick.loss, worn.loss) == pytest.approx((-0.3e-3, 2.75e-3))
    assert (worn.age_years, worn.along) == (pytest.approx(90.5, abs=0.01), None)


@pytest.mark.parametrize(
    ("row", "built", "cause"),
    [
        ("web,120,,9.5,8,", 1905, "'web' is unknown"),
        ("deck,120,,9.5,95,", 1905, "too far above"),
        ("deck,120,,9.5,-1,", 1905, "at least 0"),
        ("deck,120,,0.375,0.3,", 1905, "its unit"),
        ("deck,2019,,9.5,8,", 1905, "at most 500"),
        ("deck,,,9.5,8,", 1905, "neither"),
        ("deck,,2020-03-15,9.5,8,", None, "built_year"),
        ("deck,,1890-03-15,9.5,8,", 1905, "before the bridge"),
        ("deck,,2200-03-15,9.5,8,", 1905, "in the future"),
        ("deck,,03/04/2020,9.5,8,", 1905, "could be"),
        ("deck,100,2020-03-15,9.5,8,", 1905, "was 115 on that date"),
        ("deck,120,,9.5,8,4000", 1905, "off the bridge"),
    ],
)
def test_an_impossible_reading_names_its_row_and_cause(files, row, built, cause):
    table = f"zone,age_years,date,original_mm,measured_mm,position_m\ndeck,9,,10,10,\n{row}\n"
    with pytest.raises(InputError, match=f"readings.csv, row 3: .*{cause}"):
        read_survey(files(table)[1], built, 8)


def test_a_position_is_placed_on_its_own_skew_girder(files):
    """At 30 degrees, the left girder of an 8 m span runs from 1.75 tan 30 = 1.01 m to 9.01 m."""
    table = "zone,age_years,original_mm,measured_mm,position_m\nleft_web,120,9.5,8,{}\n"
    skew = load_study(files()[0], ["bridge.skew_deg=30"])
    with pytest.raises(InputError, match=r"row 2: .*left_web runs from 1\.01 to 9\.01"):
        update(skew, files(table.format(0.2))[1], Gauge())
    (reading,) = update(skew, files(table.format(3.01))[1], Gauge()).zones[0].readings
    assert reading.along == pytest.approx(0.25, abs=1e-3)


def test_loss_that_the_law_cannot_explain_is_refused(files):
    law = "{kind: iso-9224, category: C3, coating_life_years: 130}"
    with pytest.raises(InputError, match=r"row 2: 5\.0 mm is lost .* coating_life_years"):
        updated(*files(more=f"corrosion: {{law: {law}}}\n"))


@pytest.mark.parametrize(
    ("readings", "more", "caution"),
    [
        (HEAD + "deck,120,10,9.6\n", "", "on only 1 reading"),
        (HEAD + "deck,120,10,9.8\n" * 12, "", "while the paint is kept up"),
        (HEAD + "deck,120,12.7,10\n", "", "none of the study's thicknesses"),
        (HEAD + "deck,120,10,11\n" * 3, "", "rolled thick"),
        (HEAD + "deck,120,10,0\n", "", "holed in row 2"),
        (HEAD + "deck,0,10,10\n", "", "deck: unchanged"),
        (HEAD + "deck,400,10,5\n", "", "not yet reached"),
        (WORN, "", "may be worse too"),
        (WORN, f"scenarios: [{{}}, {{name: new, interventions: [{RENEWED}]}}]", "counts twice"),
        (HEAD + "deck,120,10,9\n" * 40 + "deck,120,10,3\n", "", "row 42 found thin steel"),
    ],
)
def test_a_result_that_is_in_doubt_says_so(files, readings, more, caution):
    assert caution in " ".join(cautions(updated(*files(readings, more))))


@pytest.mark.parametrize(
    "text",
    [
        "z: 1  # kept",
        "z: 1\n...\n# kept\n",
        "a:  # kept\nz: 1\n",
        "a: {}  # kept\nz: 1\n",
        "a: {b: {c: 0}}  # kept\nz: 1\n",
        "a:\n    b:\n        c:\n            old: [1, 2]\n# kept\nz: 1\n",
        "# kept \u00e9\U0001f309\n{'z': 1,\n \"a\": null}",
    ],
)
def test_a_key_is_set_in_any_layout(text):
    edited = set_key(text, ("a", "b", "c"), "{d: 2}")
    assert parse(edited, "edited").value == {"a": {"b": {"c": {"d": 2}}}, "z": 1}
    assert "# kept" in edited


names = st.sampled_from("abc")
trees = st.recursive(st.integers(0, 9), lambda inner: st.dictionaries(names, inner, max_size=3))


@given(st.dictionaries(names, trees, min_size=1), st.lists(names, min_size=1, max_size=3))
def test_setting_a_key_changes_nothing_else(data, key):
    edited = parse(set_key(dump_yaml(data), key, "new"), "edited").value
    holder = data
    for part in key[:-1]:
        holder[part] = holder[part] if isinstance(holder.get(part), dict) else {}
        holder = holder[part]
    holder[key[-1]] = "new"
    assert edited == data


def test_the_demos_readings_give_back_the_depths_they_were_made_from():
    config = Path(__file__).parents[4] / "config"
    found = updated(config / "config.yaml", config / "examples/demo/readings.csv")
    depths = {zone.zone: zone.posterior.median(120) for zone in found.calibrated}
    assert depths == pytest.approx({"left_web": 4e-3, "right_web": 2.5e-3}, rel=0.1)
