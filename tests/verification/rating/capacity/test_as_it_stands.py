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


def test_a_hole_weakens_a_girder_without_condemning_it(tmp_path):
    study = demo(HOLE, changes=["solve.max_load_factor=0.8"])
    assert solve(study, typical(study, 120), "ELC", tmp_path).outcome == "survived"


def test_a_web_buckles_across_a_cross_girder_that_has_no_stiffener(tmp_path):
    flange = {"width_mm": 380, "thickness_mm": 22}
    bridge = {
        "spans": [{"length_m": 7.2, "bays": 6, "stiffener_spacing_m": 2.4}],
        "girder_spacing_m": 3.0,
        "main_girders": {
            **{
                "depth_mm": 1219,
                "web_thickness_mm": 6.35,
                "top_flange": flange,
                "bottom_flange": flange,
            },
            "stiffeners": {"outstand_mm": 120},
            "bearing_stiffeners": {"thickness_mm": 18},
        },
        "cross_girders": {"depth_mm": 450, "flange_width_mm": 220, "flange_thickness_mm": 22},
        "deck": {"mass_kg_per_m": 2200},
    }
    corrosion = {"law": {"kind": "exponential", "depth_mm": 1.5}, "sigma": 0, "uniform_share": 1}
    study = plain_study(bridge, realisations=1, corrosion=corrosion)
    found = solve(study, realisation(study, 1, 121), "ELC", tmp_path)
    assert found.capacity_bsu == pytest.approx(16.71, rel=0.04)


def test_weak_rivets_govern_onset_and_collapse_alike(tmp_path):
    study = plain_study({"rivets": {"flanges": {"diameter_mm": 12, "pitch_mm": 300}}})
    found = solve(study, as_built(study), "ELC", tmp_path, limit_state="collapse")
    assert (found.mode, found.outcome) == ("rivets", "damage")
    onset = solve(study, as_built(study), "ELC", tmp_path)
    assert (onset.mode, onset.capacity_bsu) == (
        "rivets",
        pytest.approx(found.capacity_bsu, rel=0.03),
    )
