"""Bridges that once rated far too low, or could not be described, on the real solver.

Each right value is that of the same bridge drawn with the measured plates, or with its stiffeners
where they are, in the model of release 0.1.
"""

import pytest
from inspected import HOLE, PANEL, demo

from spanlife.rating.capacity.solve import solve
from spanlife.rating.population.realisations import as_built, realisation, typical
from spanlife.verification.bridges import plain_study


def test_a_measured_panel_is_not_corroded_twice(tmp_path):
    study = demo(PANEL)
    found = solve(study, typical(study, 120), "ELC", tmp_path)
    assert found.capacity_bsu == pytest.approx(21.6, rel=0.04)
    assert found.panel.name == found.location == "left girder, span 1, panel 1"


def test_a_calibrated_bad_end_is_as_strong_as_its_measured_plate(tmp_path):
    """Drawn 5.5 mm thick and left uncorroded, the panel carries 15.95 BSU."""
    study = demo(PANEL.replace("to_m: 2, remaining_mm: 6", "to_m: 2.2, remaining_mm: 5.5"))
    found = solve(study, typical(study, 120), "ELC", tmp_path)
    assert found.capacity_bsu == pytest.approx(15.95, rel=0.03)


def test_a_hole_weakens_a_girder_without_condemning_it(tmp_path):
    study = demo(HOLE, changes=["solve.max_load_factor=0.8"])
    assert solve(study, typical(study, 120), "ELC", tmp_path).outcome == "survived"


def unstiffened(tmp_path, **span):
    flange = {"width_mm": 380, "thickness_mm": 22}
    girders = {"depth_mm": 1219, "web_thickness_mm": 6.35, "stiffeners": {"outstand_mm": 120}}
    girders |= {"top_flange": flange, "bottom_flange": flange}
    bridge = {
        "spans": [{"length_m": 7.2, **span}],
        "girder_spacing_m": 3.0,
        "main_girders": girders | {"bearing_stiffeners": {"thickness_mm": 18}},
        "cross_girders": {"depth_mm": 450, "flange_width_mm": 220, "flange_thickness_mm": 22},
        "deck": {"mass_kg_per_m": 2200},
    }
    corrosion = {"law": {"kind": "exponential", "depth_mm": 1.5}, "sigma": 0, "uniform_share": 1}
    study = plain_study(bridge, realisations=1, corrosion=corrosion)
    return solve(study, realisation(study, 1, 121), "ELC", tmp_path)


@pytest.mark.long
def test_stiffeners_at_twice_the_spacing_weaken_a_web(tmp_path):
    assert unstiffened(tmp_path, bays=3).capacity_bsu == pytest.approx(16.71, rel=0.02)


def test_a_cross_girder_holds_a_web_less_than_a_stiffener_does(tmp_path):
    """With nothing between the stiffeners it carries 16.71, and with one more stiffener 18.85."""
    found = unstiffened(tmp_path, bays=6, stiffener_spacing_m=2.4)
    assert 16.71 < found.capacity_bsu < 0.97 * 18.85
    assert found.location.endswith(("panel 1", "panel 3"))


def test_weak_rivets_govern_onset_and_collapse_alike(tmp_path):
    study = plain_study({"rivets": {"flanges": {"diameter_mm": 12, "pitch_mm": 400}}})
    found = solve(study, as_built(study), "ELC", tmp_path, limit_state="collapse")
    assert (found.mode, found.outcome) == ("rivets", "damage")
    onset = solve(study, as_built(study), "ELC", tmp_path)
    assert (onset.mode, onset.capacity_bsu) == (
        "rivets",
        pytest.approx(found.capacity_bsu, rel=0.03),
    )
