"""The truss in CalculiX, and the girder as a beam, against textbook statics."""

import numpy as np
import pytest
from pytest import approx

from spanlife.errors import SolverError
from spanlife.fatigue.steel import frame
from spanlife.fatigue.steel.points import GirderDetail, girder_point, truss_points
from spanlife.fatigue.steel.truss import Truss
from spanlife.structure.beam import Girder, ISection, track_moment_line
from spanlife.structure.drawing import Bridge


def truss(second_moment, **keys):
    section = {"area_mm2": 1e4, "second_moment_mm4": second_moment, "fibre_mm": 150}
    return Truss(
        **{"span_m": 24, "panels": 6, "depth_m": 3, "spacing_m": 5} | keys,
        sections=[{"bars": ["bottom_chord", "top_chord", "diagonals"], **section}],
        stringers={"section_modulus_mm3": 2e6},
        cross_girders={"section_modulus_mm3": 5e6},
    )


def test_slender_bars_carry_the_forces_of_the_method_of_sections(tmp_path):
    forces = frame.solve(truss(1e3), tmp_path)
    x = np.linspace(0, 24, 7)
    moment = {a: np.minimum(x, a) * (24 - np.maximum(x, a)) / 24 for a in (10, 12)}
    shear = np.where(x <= 4, -x / 24, 1 - x / 24)
    assert forces["B3"].tension == approx(moment[10] / 3, abs=1e-4)
    assert forces["T3"].tension == approx(-moment[12] / 3, abs=1e-4)
    assert forces["D4"].tension == approx(shear * np.hypot(2, 3) / 3, abs=1e-4)


def test_with_rigid_joints_a_cut_still_balances_the_applied_moment(tmp_path):
    forces = frame.solve(truss(3e8), tmp_path)
    # Just left of the joint at 12 m, under the load there, the cut crosses B3, D6 and T3.
    top = forces["T3"]
    carried = -3 * top.tension + (top.moments[1] - top.moments[0]) / 2
    carried += forces["B3"].moments[1] + forces["D6"].moments[1]
    assert carried[3] == approx(24 / 4, rel=1e-4)
    assert forces["B3"].moments[1][3] > 0.02


def test_stresses_in_a_bar(tmp_path):
    rigid = truss(3e8, track_offset_m=-0.5)
    forces = frame.solve(rigid, tmp_path)
    lines = {p.place: p.line for p in truss_points(rigid, "b3", forces)}
    direct, bending = forces["B3"].tension[3] / 1e4, forces["B3"].moments[1][3] * 1e3 * 150 / 3e8
    assert lines["B3, second end, lower face"].at(12) == approx(0.6 * (direct + bending))
    assert lines["B3, second end, upper face"].at(12) == approx(0.6 * (direct - bending))


def test_a_solution_out_of_balance_is_refused(tmp_path, monkeypatch):
    true_deck = frame.deck
    monkeypatch.setattr(
        frame, "deck", lambda t: true_deck(t).replace("*BOUNDARY", "*BOUNDARY\n9,2,2")
    )
    with pytest.raises(SolverError, match="out of balance"):
        frame.solve(truss(3e8), tmp_path)


def test_deck_beams():
    (stringer,), (cross,) = (
        truss_points(truss(1e8), n, {}) for n in ("stringers", "cross_girders")
    )
    assert stringer.line.at(2) == approx(0.5 * 4000 / 4 / 2e6)
    assert cross.line.at([2, 4]) == approx(np.array([0.5, 1]) * 0.5 * 1750 / 5e6)


def test_a_section_by_hand():
    section = ISection(1.0, 0.01, top=(0.2, 0.02), bottom=(0.3, 0.02))
    assert (section.area, section.centroid) == approx((0.02, 0.45))
    parts = 0.01 / 12 + 0.01 * 0.05**2 + 0.004 * 0.55**2 + 0.006 * 0.45**2 + 0.5 * 0.02**3 / 12
    assert section.second_moment == approx(parts)
    assert section.stress_per_moment("bottom") == approx(0.46 / parts)
    assert section.stress_per_moment("top") == approx(-0.56 / parts)


def girder(spans, shear=np.inf, spring=np.inf):
    pieces = np.ones(10 * spans)
    return Girder(
        np.arange(10.0 * spans + 1), 10.0 * np.arange(spans + 1), pieces, shear * pieces, spring
    )


def test_three_equal_spans_against_the_tables():
    # A load in the middle of an end span gives -0.100 PL and 0.025 PL over the piers.
    assert [girder(3).moment_line(x).at(5) for x in (10, 20)] == approx([-1, 0.25])
    assert girder(3).moment_line(15).at(15) == approx(1.75)


@pytest.mark.parametrize(("shear", "spring"), [(0.2, np.inf), (np.inf, 0.05), (0.2, 0.05)])
def test_two_spans_with_shear_and_springs(shear, spring):
    # Deflections at the middle of a 20 m Timoshenko beam, for loads at 5 m and at 10 m.
    under_load = 5 * (3 * 20**2 - 4 * 5**2) / 48 + 5 / (2 * shear) + 0.5 / spring
    under_pier = 20**3 / 48 + 20 / (4 * shear) + 1.5 / spring
    assert girder(2, shear, spring).reactions()[5, 1] == approx(under_load / under_pier)


def bridge(regions=(), **keys):
    flange, stiffener = (
        {"width_mm": 300, "thickness_mm": 20},
        {"outstand_mm": 99, "thickness_mm": 9},
    )
    beam = {
        "depth_mm": 400,
        "web_thickness_mm": 10,
        "flange_width_mm": 200,
        "flange_thickness_mm": 15,
    }
    girders = {
        "depth_mm": 1000,
        "web_thickness_mm": 10,
        "top_flange": flange,
        "bottom_flange": flange,
    }
    return Bridge(
        spans=[{"length_m": 12, "bays": 4}] * 2,
        girder_spacing_m=4,
        main_girders=girders
        | {"stiffeners": stiffener, "bearing_stiffeners": stiffener, "regions": regions},
        cross_girders=beam,
        rail_bearers=beam,
        deck={"mass_kg_per_m": 1000},
        **keys,
    )


def test_a_girder_is_loaded_through_its_cross_girders():
    simple = bridge(continuous=False, track={"offset_m": 0.4})
    line = track_moment_line(simple, "right", 16.5)
    assert line.at([6, 15, 16.5, 18]) == approx(0.4 * np.array([0, 1.875, 2.0625, 2.25]))


def test_a_skewed_continuous_girder_hogs_for_loads_in_the_next_span():
    line = track_moment_line(bridge(skew_deg=20), "left", 6)
    assert line.at(6) > 0 > line.at(18)
    assert line.positions[[0, -1]] == approx([0, 24])


def test_a_detail_at_the_end_of_a_plate_takes_the_thinner_side():
    plated = bridge([{"from_m": 3, "to_m": 9, "bottom_flange_thickness_mm": 40}], continuous=False)
    second_moment = 10 * 1000**3 / 12 + 2 * 300 * 20 * (500**2 + 20**2 / 12)
    point = girder_point(plated, GirderDetail(at_m=3))
    assert point.line.at(3) == approx(0.5 * 2250 * 510 / second_moment)


def test_the_deck_of_a_girder_bridge():
    modulus = (10 * 400**3 / 12 + 2 * 200 * 15 * (200**2 + 15**2 / 12)) / 207.5
    cross, bearer = (
        girder_point(bridge(), GirderDetail(member=m, at_m=5))
        for m in ("cross_girder", "rail_bearer")
    )
    assert cross.line.ordinates.max() == approx(0.5 * 1250 / modulus)
    assert bearer.line.ordinates.max() == approx(0.5 * 750 / modulus)
