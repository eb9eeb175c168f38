"""What `assess` and `check` say must let a checker follow each number."""

import math
import re
from pathlib import Path

import pandas as pd
import pytest

from spanlife.kinds import load_study
from spanlife.rating.assessment.crossings import margin_lines, utilisation_text
from spanlife.rating.assessment.today import Assessment
from spanlife.report.assessment.defects import defect_lines
from spanlife.report.assessment.page import cautions
from spanlife.report.assessment.sheets import Sheet
from spanlife.report.rating.model import model_figure, shown_thickness
from spanlife.structure.description import drawn_sections, stiffener_lines, supplied
from spanlife.structure.thickness import is_main_web
from spanlife.verification.bridges import plain_study

BECK_FOOT = Path(__file__).parents[2] / "cases/beck-foot.yaml"
CHANGES = (
    "fit.today=2027",
    "corrosion={law: {kind: table, ages_years: [131, 171], depths_mm: [0.5, 2.5]}}",
    "bridge.deck={type: plate}",
    "bridge.defects=[{member: cross girder 3, plate: bottom flange, loss_mm: 4, year: 2025},"
    " {member: cross girder 2, plate: web, loss_mm: 0.2, year: 2025},"
    " {girder: left, from_m: 0, to_m: 0.9, from_height_mm: 100, to_height_mm: 300,"
    " remaining_mm: 5, year: 2025}]",
)


@pytest.fixture(scope="module")
def assessment():
    return Assessment(load_study(BECK_FOOT, CHANGES))


def working(assessment, member, effect):
    found = next(x for x in assessment.findings if (x.member, x.effect) == (member, effect))
    return {step.what: step.working for step in Sheet(assessment, found).steps}


def test_a_defect_is_said_to_have_the_loss_that_its_sheet_takes(assessment):
    deep, shallow, web = defect_lines(assessment, guessed=False)
    assert "taken as 4.30 mm lost in 2027 (0.15 mm a year: 3 times" in deep
    assert "at most 0.30 mm lost" in shallow and "4.70 mm left" in web
    step = working(assessment, "span 1, cross girder 3", "bending")[
        "The bottom flange as one plate"
    ]
    assert "With 4.3 mm lost" in step and "takes 304.8 mm²" in step  # 9 in across, and a 3 in leg.


def test_the_shear_of_a_measured_web_is_the_lesser_of_two_that_are_shown(assessment):
    steps = working(assessment, "left girder, span 1", "shear")
    buckling, cut, least = re.findall(r"\d[\d.]*", steps["Its resistance"])
    assert float(least) == min(float(buckling), float(cut))
    assert steps["With the flanges' share"].endswith(f"{buckling} kN")
    assert steps["Yield along its weakest cut"].endswith(f"{cut} kN")


def test_a_flange_that_no_plate_holds_names_the_key():
    beams = {"cross_girders": {"flange_width_mm": 100, "flange_thickness_mm": 10}}
    free, held = (
        Assessment(plain_study(beams | {"deck": {"type": "plate", "stiffens": stiffens}}))
        for stiffens in (False, True)
    )
    assert ["deck.stiffens" in " ".join(cautions(each)) for each in (free, held)] == [True, False]
    assert "and holds the top flanges" in " ".join(supplied(held.study.bridge))


def test_a_close_call_is_said_and_never_rounded_to_one():
    shown = [utilisation_text(x) for x in (0.9956, 1.0032, 0.91, math.nan)]
    assert shown == ["0.9956", "1.0032", "0.91", ""]
    rows = {"speed_mph": [30, 40, 50], "utilisation": [0.9, 0.9956, 1.1]}
    table = pd.DataFrame(rows | {"train": "A", "year": 2027, "may_pass": ["yes", "yes", "no"]})
    assert list(margin_lines(table)) == ["That is close: A passes at 40 mph with 0.4 % to spare."]
    assert not list(margin_lines(table[table.speed_mph != 40]))


def test_stiffeners_are_counted_in_all_and_a_joist_has_its_overall_depth(assessment):
    assert "4 angles in all, 2 on each face" in stiffener_lines(assessment.study.bridge)[1]
    joist = {"depth_mm": 305, "flange_thickness_mm": 22}
    assert "327 mm deep overall" in str(
        drawn_sections(plain_study({"cross_girders": joist}).bridge)[-1]
    )


def test_the_drawing_numbers_the_cross_girders_and_shows_no_web_thicker_than_new(assessment):
    model = assessment.model
    for web in filter(is_main_web, model.mesh.plates):
        assert shown_thickness(model)[web.elements].max() <= web.drawn.max()
    view = model_figure(assessment.study).axes[0]
    assert [text.get_text() for text in view.texts] == list("12345")
