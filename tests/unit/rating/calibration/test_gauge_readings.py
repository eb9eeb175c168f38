"""Thickness readings as gauges and inspectors write them, and those that cannot be right."""

import pandas as pd
import pytest
from click.testing import CliRunner
from corroding import STUDY, study

from spanlife.cli import main
from spanlife.corrosion.calibration import Gauge
from spanlife.corrosion.readings import read_survey
from spanlife.errors import InputError
from spanlife.rating.calibration.cautions import cautions
from spanlife.rating.calibration.questions import question_readings
from spanlife.rating.calibration.updating import update

MM = (9.1, 8.9, 9.0, 8.6, 9.2, 8.7, 9.0, 8.5, 9.1, 8.9, 9.3)
INCHES = [round(t / 25.4, 4) for t in MM]
HEAD = "zone,age_years,original_mm,measured_mm\n"
COMMON = {"zone": "left_web", "age_years": 120, "original_mm": 9.5}


def rows(pattern, values):
    return "".join(pattern.format(i=i + 1, v=v) + "\n" for i, v in enumerate(values))


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "r.csv").write_text(text, encoding="utf-8")
        return tmp_path / "r.csv"

    return write


@pytest.mark.parametrize(
    ("text", "common"),
    [
        (HEAD.replace("measured_mm", "measured_in") + rows("left_web,120,9.5,{v}", INCHES), {}),
        ("zone,age,original_mm,measured,unit\n" + rows("left_web,120,9.5,{v},IN", INCHES), {}),
        ("Zone,Age,Nominal,Thickness\n,months,mm,in\n" + rows("left_web,1440,9.5,{v}", INCHES), {}),
        ("ID  THICKNESS  UNITS  FLAGS\n" + rows("{i:02d}  {v:<9}  IN     M---", INCHES), COMMON),
        (
            "File: WEB\nUnits: inches\nVelocity,0.233\n\nNo.,Reading\n" + rows("{i},{v}", INCHES),
            COMMON,
        ),
        ("Location;Thickness\n" + rows("A{i};{v} mm", MM).replace(".", ","), COMMON),
    ],
    ids=range(6),
)
def test_a_gauges_export_gives_the_clean_readings(table, text, common):
    survey = read_survey(table(text), 1905, 8, common)
    assert [r.measured * 1000 for r in survey.readings] == pytest.approx(MM, abs=0.002)
    assert {(r.zone, round(r.age_years, 9), r.original) for r in survey.readings} == {
        ("left_web", 120, 0.0095)
    }
    assert not survey.cautions


def test_a_blank_in_an_aligned_table_is_left_out_and_reported(table):
    values = [*MM[:4], "", *MM[4:]]
    aligned = "zone      age_years  original_mm  measured_mm  position_m\n"
    aligned += rows("left_web  120        9.5          {v!s:13}0.{i:02d}", values)
    found = update(study(), table(aligned), Gauge())
    assert [r.measured * 1000 for r in found.calibrated[0].readings] == pytest.approx(MM)
    assert cautions(found)[0] == (
        "r.csv: 1 of the 12 values of measured_mm is blank or marked as missing, and is left out "
        "(row 6)."
    )


@pytest.mark.parametrize("mark", ["--.--", "LOS", "OBST", "ERROR", "no access", "-999", "999.9"])
def test_a_mark_is_not_a_thickness(table, mark):
    survey = read_survey(table(HEAD + rows("deck,120,10,{v}", [mark, *MM])), 1905, 8)
    assert len(survey.readings) == len(MM) and "1 of the 12" in survey.cautions[0]
    export = table("ID,Thickness,Units\n" + rows("A{i},{v},MM", [mark, *MM]))
    assert "1 of the 12" in read_survey(export, 1905, 8, COMMON).cautions[0]


@pytest.mark.parametrize(
    ("text", "common", "said"),
    [
        (
            HEAD[:-1] + ",unit\nleft_web,120,9.5,0.36,IN\n",
            {},
            "row 2: .*'IN'.*'measured_mm' is in mm",
        ),
        (HEAD + "left_web,120,9.5,9\nleft_web,120,9.5,hole\n", {}, "row 3: .* not a number"),
        (HEAD + "left_web,120,,9\n", {}, "row 2: original_mm is empty"),
        (HEAD + "left_web,120,9.5,9\n", {"zone": "deck"}, "also given as an option"),
        ("ID,Thickness\n1,9\n", COMMON, "row 2: measured_mm '9' has no unit"),
        ("ID,Thickness (mm)\n1,9\nMean,9\n", COMMON, "row 3: 'Mean' is a statistic"),
    ],
)
def test_a_table_that_is_in_doubt_is_refused(table, text, common, said):
    with pytest.raises(InputError, match=said):
        read_survey(table(text), 1905, 8, common)


def ask(table, text):
    path = table(HEAD + text)
    question_readings(path, read_survey(path, 1905, 8).readings, study().bridge)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (rows("left_web,120,9.5,{v}", INCHES), "27 times thinner .* in inches"),
        ("left_web,120,9.5,0.354\n", "in inches"),
        (rows("left_web,120,9.5,{v}", [*MM, *INCHES[:3]]), "rows 13, 14, 15 .* in inches"),
        (
            rows("left_web,120,9.5,{v}", [t / 10 for t in MM]),
            "in centimetres or the thickness lost",
        ),
        (rows("left_web,120,9.5,{v}", [t / 1000 for t in MM]), "in metres"),
        (rows("left_web,120,9.5,{v:.1f}", [9.5 - t for t in MM]), "the thickness lost"),
        (rows("left_web,80,9.5,{v}", MM) + rows("left_web,120,9.5,{v}", [0.9] * 3), "centimetres"),
        (rows("left_web,120,9.5,{v}", [0, 0, 0, 9]), "no echo"),
        (rows("left_web,120,95,{v}", [91, 89]), "the study's plates are 9.5 mm"),
        (rows("left_web,120,{v},9.5", MM), "swapped"),
    ],
    ids=range(10),
)
def test_readings_that_cannot_belong_to_the_plate_get_a_question(table, text, said):
    with pytest.raises(InputError, match=f"r.csv, left_web: .*{said}.*\\?.*--trust-readings"):
        ask(table, text)


@pytest.mark.parametrize("values", [[*MM, 0, 0, 0.3, 1], [2.5, 3, 2, 1.5], [0], [1], [9.6] * 5])
def test_bad_corrosion_is_no_reason_for_a_question(table, values):
    assert ask(table, rows("left_web,120,9.5,{v}", values)) is None


def test_the_command_takes_a_bare_export_and_writes_nothing_on_a_question(table, tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    path, out = table("ID,Thickness (mm)\n" + rows("{i},{v}", [*INCHES, "LOS"])), tmp_path / "out"
    command = ["calibrate", str(tmp_path / "study.yaml"), str(path), "--out", str(out)]
    command += ["--zone", "left_web", "--date", "2025-01-01", "--original-mm", "9.5"]
    asked = CliRunner().invoke(main, command)
    assert (asked.exit_code, "in inches" in asked.stderr, out.exists()) == (2, True, False)
    trusted = CliRunner().invoke(main, [*command, "--trust-readings"])
    assert "1 of the 12 values" in trusted.stderr
    assert "1 of the 12 values" in (out / "calibration.html").read_text()
    depth = pd.read_csv(out / "depth.csv").set_index(["zone", "age_years"])
    assert depth.median_mm["left_web", 120] == pytest.approx(9.15, rel=0.1)
