"""The rules by which defects, surveys and repairs become a thickness."""

from datetime import date
from functools import partial

import numpy as np
import pytest
from measuring import by_hand, case, defect, estimated, model, reading, study, web_mm
from pydantic import ValidationError

from spanlife.errors import InputError
from spanlife.files.yaml import dump_yaml
from spanlife.kinds import load_study
from spanlife.orchestration.shipped import examples
from spanlife.rating.capacity.solve import solve
from spanlife.rating.decisions.inspected import inspection_cautions
from spanlife.rating.population.realisations import typical
from spanlife.report.rating.measured import measured_figure
from spanlife.structure.drawing.inspection import Extent
from spanlife.structure.extents import members, named

GRID = [(x, z) for x in (0.25, 0.75, 1.25, 1.75, 2.25, 2.75) for z in (0.17, 0.5, 0.83)]
BEARERS = {
    "depth_mm": 300,
    "web_thickness_mm": 10,
    "flange_width_mm": 150,
    "flange_thickness_mm": 15,
    "spacing_m": 1.5,
}


def said(own):
    return " ".join(inspection_cautions(own))


def plates_mm(own, name, part, age=120):
    built = model(own, age)
    plates = (p for p in built.mesh.plates if name in p.place.name and p.part == part)
    return [1000 * built.thickness.of_elements[p.elements].min() for p in plates]


@pytest.mark.parametrize("name", ["on-grid", "off-grid", "defect-over-survey"])
def test_readings_of_3_mm_rate_as_a_defect_of_3_mm_does(name):
    same = study([defect(0, 3, 3, 2025.5)])
    assert by_hand(case(name)) == pytest.approx(by_hand(same), rel=0.02)
    assert estimated(case(name)) == pytest.approx(estimated(same), rel=0.02)
    assert ("disagree" in said(case(name))) == (name == "defect-over-survey")


def test_a_later_survey_leaves_a_defect_that_it_did_not_measure():
    own = case("defect-then-survey")
    assert web_mm(own, 0.75, 0.45) < 2.5 and web_mm(own, 2.25, 0.45) == pytest.approx(7, abs=0.05)
    hole = study([defect(0.5, 0.7, 0, 2020, to_height_mm=200)], [reading(*p, 7) for p in GRID])
    assert model(hole).thickness.holes.any()


@pytest.mark.parametrize("count", [1, 9])
def test_a_thinner_reading_is_never_stronger_right_down_to_a_hole(count):
    studies = [
        study(readings=[reading(*p, left if i < count else 7) for i, p in enumerate(GRID)])
        for left in (7, 3, 2.4, 2.3, 1.1, 0.9, 0)
    ]
    for rate in (partial(by_hand, member="main girder"), estimated):
        found = [rate(each) for each in studies]
        assert np.diff(found).max() <= 1e-6 and found[-1] < found[1] < found[0]
    assert count == 1 or by_hand(studies[-1]) < 1
    assert by_hand(case("readings-2.3")) < by_hand(case("readings-2.4"))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("future-defect", r"defects\[0\].year puts it in 2052, which is in the future"),
        ("missed-stiffener", r"defects\[0\].*covers no stiffener.*0.000 and 1.500 m"),
    ],
)
def test_an_entry_in_the_future_or_on_no_steel_is_refused(name, words):
    with pytest.raises(InputError, match=words):
        case(name)


def test_a_reading_whose_age_is_in_the_future_is_refused(tmp_path):
    table = tmp_path / "a.csv"
    age = date.today().year - 1905 + 1
    table.write_text(f"zone,age_years,original_mm,measured_mm,position_m\nleft_web,{age},9.5,3,1\n")
    with pytest.raises(InputError, match=r"row 2.*future"):
        case("on-grid", f"bridge.survey={table}")


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"member": "cross girder 9"}, "is no member of this bridge.*cross girder 1"),
        ({"member": "span 1"}, "fits several members"),
        ({"member": "cross girder 2", "plate": "stiffener"}, "has no stiffener"),
        ({"member": "cross girder 2", "from_m": 1, "to_m": 3}, "to_m is off.*its left end"),
        ({"member": "cross girder 2", "to_height_mm": 600}, "450 mm deep"),
        ({"member": "cross girder 2", "loss_mm": 30}, "more than the 16 mm"),
        ({"member": "cross girder 2", "remaining_mm": 3}, "either remaining_mm or loss_mm"),
        ({"member": "cross girder 2", "girder": "left"}, "either girder or member"),
        ({"member": "cross girder 2", "plate": "bottom angle"}, "drawn with no angles"),
        ({"girder": "cross girder 2"}, "write member: cross girder 2"),
        ({"girder": "left"}, "both from_m and to_m"),
        ({"member": "left girder", "year": None, "age_years": 400}, "age_years puts it in 2305"),
    ],
)
def test_an_entry_that_fits_no_member_says_what_to_type(entry, words):
    with pytest.raises(ValidationError, match=words):
        study([{"loss_mm": 2, "year": 2025} | entry])


def test_work_on_no_steel_is_refused():
    missed = {"girder": "left", "plate": "stiffener", "from_m": 0.2, "to_m": 1}
    with pytest.raises(ValidationError, match=r"interventions\[0\].*covers no stiffener"):
        study(work=[missed | {"action": "replace_panel", "age_years": 125}])
    with pytest.raises(ValidationError, match="centre girder"):
        study(work=[{"action": "replace", "age_years": 125, "zones": ["centre_web"]}])


def test_work_in_the_year_of_a_survey_follows_it():
    own = case("replaced-same-year")
    webs = [1000 * model(own, 121, scenario).panel_thickness[0] for scenario in range(3)]
    assert webs == pytest.approx([2.96, 9.48, 9.48], abs=0.02)


@pytest.mark.parametrize("later", [{"zones": ["left_web"]}, {"member": "left girder"}])
def test_new_steel_takes_away_a_plate_that_was_added_earlier_in_its_year(later):
    plate = {"action": "add_plate", "member": "left girder", "thickness_mm": 10, "age_years": 120}
    action = {"action": "replace" if "zones" in later else "replace_panel", "age_years": 120.5}
    own = study(work=[plate, later | action])
    assert web_mm(own, 1, 0.4, 120.4) > 10 and 9.4 < web_mm(own, 1, 0.4, 121) < 9.5


def test_a_survey_after_a_repair_is_of_the_new_steel_only_there():
    work = [{"action": "replace_panel", "age_years": 115, "girder": "left", "from_m": 0, "to_m": 1}]
    own = study(readings=[reading(*p, 3) for p in GRID], work=work)
    assert web_mm(own, 0.5, 0.4) == pytest.approx(3) == web_mm(own, 2, 0.4)
    assert web_mm(own, 0.5, 0.4, 114) == web_mm(study(), 0.5, 0.4, 114)
    assert web_mm(own, 2, 0.4, 114) < 4


def test_the_thinner_counts_unless_a_later_one_measured_that_very_place():
    early = defect(0.4, 1.2, 4, 2015)
    wider = study([early, defect(0, 3, 7)])
    assert web_mm(wider, 0.8, 0.4) < 4 and "The thinner counts" in said(wider)
    again = study([early, defect(0.4, 0.8, 7)])
    assert web_mm(again, 0.6, 0.4) == pytest.approx(7) and web_mm(again, 1, 0.4) < 4
    assert "defects[0] and bridge.defects[1] disagree" in said(again)
    read = study([early], [reading(0.8, 0.5, 7)])
    assert web_mm(read, 0.8, 0.45) == pytest.approx(7) and web_mm(read, 0.9, 0.45) < 4
    assert "disagree at 1 place" in said(read)
    assert "disagree" not in said(study([defect(0, 3, 7), defect(0.4, 0.8, 3)]))
    assert web_mm(study([early | {"remaining_mm": 0}, defect(0.4, 0.8, 7)]), 0.6, 0.4) == 1


def test_a_repeated_survey_takes_over_and_no_steel_grows_back():
    own = study(readings=[reading(*p, *each) for p in GRID for each in ((6, 2000), (5.8, 2025))])
    left = [web_mm(own, 1, 0.3, age) for age in (80, 95, 105, 119.9, 120, 140)]
    assert left[-2] == pytest.approx(5.8) and np.diff(left).max() <= 0
    assert "disagree" not in said(own)
    odd = study(readings=[reading(1, 0.5, 4, 2000), reading(1, 0.5, 7), reading(2, 0.5, 4, 2000)])
    assert web_mm(odd, 2, 0.45) < 4 and "disagree at 1 place" in said(odd)


def test_sound_readings_say_nothing_of_steel_far_from_them():
    spots = [(x + dx, z) for x in (0, 2.8) for dx in np.arange(5) / 20 for z in np.arange(9) / 8]
    own = study(readings=[reading(*p, 9.5) for p in spots])
    assert web_mm(own, 0.1, 0.4) == pytest.approx(9.5)
    assert web_mm(own, 0.8, 0.4) == web_mm(study(), 0.8, 0.4)


def test_one_thin_reading_in_a_dense_scan_counts_and_its_panel_is_meshed_finely():
    places = np.random.default_rng(1).uniform((0, 0), (1.5, 1), (3000, 2))
    own = study(readings=[reading(0.7, 0.4, 2), *(reading(*p, 9) for p in places)])
    built = model(own, 120)
    assert web_mm(own, 0.7, 0.36) == pytest.approx(2, abs=0.01)
    assert built.mesh.panels[0].place in built.marked


def test_a_hole_at_a_stiffener_leaves_the_next_panel_its_steel():
    built = model(study([defect(1.2, 1.5, 0, to_height_mm=200)]), 120, fine=True)
    assert built.mesh.areas[built.thickness.holes].sum() == pytest.approx(0.3 * 0.2)
    assert np.nanmin(built.thickness.of_nodes) > 0.006


def test_a_defect_goes_on_the_member_and_end_that_it_names():
    found = [
        {"member": "Cross girder 2", "from_m": 0, "to_m": 0.3, "loss_mm": 10},
        {"member": "trimmer 2", "plate": "bottom flange", "remaining_mm": 9},
        {"member": "right rail bearer, bay 2", "loss_mm": 6},
        {"member": "left girder, span 1, support 2", "plate": "stiffener", "loss_mm": 11},
        {"member": "right girder, panel 2", "from_m": 0.2, "to_m": 0.6, "loss_mm": 5},
    ]
    own = study([each | {"year": 2025} for each in found], rail_bearers=BEARERS)
    right, middle, left = plates_mm(own, "cross girder 2", "web")
    assert left == pytest.approx(6) and min(right, middle) > 12
    assert plates_mm(own, "cross girder 3", "bottom flange") == pytest.approx([9] * 3)
    assert "span 1, cross girder 2, left part" in {place.name for place in model(own).marked}
    first, second = plates_mm(own, "right rail bearer", "web")
    assert first > 6.5 and second == pytest.approx(4)
    first, _, last, _ = plates_mm(own, "left girder", "bearing stiffener")
    assert first > 14 and last == pytest.approx(7)
    assert web_mm(own, 1.9, 0.4, side="right") == pytest.approx(4.5)
    assert len([axes for axes in measured_figure(own).axes if axes.get_title("left")]) == 5


def test_a_cross_girder_is_weakened_by_a_defect_or_a_reading_and_mended_by_a_repair():
    thin = defect(0, 0.4, 2, member="cross girder 2")
    mended = {"action": "replace_panel", "member": "cross girder 2", "age_years": 120}
    for rate in (by_hand, estimated):
        weak = rate(study([thin]))
        assert weak < 0.5 * rate(study()) and rate(study([thin], work=[mended])) >= rate(study())
        read = study(readings=[reading(1.5, 0.05, 2, zone="deck")])
        assert rate(read) == pytest.approx(weak, rel=0.02)


@pytest.mark.parametrize(
    ("hole", "shell_bsu"),
    [((0, 1.4, 0, 100), 65.0), ((0.25, 1.25, 400, 500), 58.8), ((0.6, 0.9, 300, 600), 100.8)],
)
def test_a_holes_estimate_follows_its_effect(hole, shell_bsu):
    """The shell models are those of benchmarks/holes.py, in a web of 6.5 mm."""
    heights = {"from_height_mm": hole[2], "to_height_mm": hole[3]}
    own = study([defect(0, 3, 6.5), defect(*hole[:2], 0, **heights)])
    assert estimated(own, 120) == pytest.approx(shell_bsu, rel=0.2)


@pytest.mark.parametrize("example", ["riveted", "twin-track", "deck-type", "case-study"])
def test_every_name_in_a_report_finds_its_own_member(example):
    bridge = load_study(examples()[example]).bridge
    for member in members(bridge):
        for name in (member.name, member.plates[0].place.name):
            assert named(bridge, Extent(member=name))[0] is member


def test_a_resolved_study_holds_10_000_readings_and_opens(tmp_path):
    places = np.random.default_rng(1).uniform((0, 0), (3, 1), (9999, 2)).round(4).tolist()
    own = study(readings=[reading(1, None, 5), *(reading(*p, 7) for p in places)])
    (tmp_path / "resolved.yaml").write_text(dump_yaml(own.model_dump(mode="json")))
    assert load_study(tmp_path / "resolved.yaml").bridge.survey == own.bridge.survey


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("off-grid", 12.8, 15.6),
        ("defect-over-survey", 12.5, 15.6),
        ("defect-then-survey", 8, 13.0),
        ("readings-2.3", 3, 5.2),
        ("slit", 62.4, 62.6),
    ],
)
def test_the_shell_model_feels_what_was_measured(name, least, most, tmp_path):
    """Each range is that of the same steel, entered on a grid or as one defect."""
    own = case(name)
    assert least < solve(own, typical(own, 121), "ELC", tmp_path).capacity_bsu < most
