"""Vehicles, statics and dynamic factors against hand calculation and published values."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from spanlife.traffic import dynamics
from spanlife.traffic.influence import InfluenceLine, effect, extremes
from spanlife.traffic.library import library, load_vehicle
from spanlife.traffic.statics import simple_span
from spanlife.traffic.vehicles import Distributed, Vehicle


# The values of the next two tests were worked out from the layouts, apart from this package.
@pytest.mark.parametrize(
    ("span", "eudl", "shear"), [(5, 712, 434), (10, 1156, 670), (20, 1844, 1059)]
)
def test_ra1_equivalent_loads(span, eudl, shear):
    found = simple_span(load_vehicle("RA1"), span)
    assert (found.eudl / 1e3, found.end_shear / 1e3) == approx((eudl, shear), abs=0.5)


@pytest.mark.parametrize(
    ("name", "span", "midspan", "anywhere"),
    [
        ("LM71", 11, 2187.2, 2190.9),
        ("LM71", 16, 4147.2, 4149.3),
        ("LM71", 20, 6075.2, 6076.7),
        ("B2", 11, 1116.0, 1152.8),
        ("B2", 16, 2155.5, 2168.5),
        ("B2", 20, 3262.5, 3279.9),
    ],
)
def test_european_moments(name, span, midspan, anywhere):
    found = simple_span(load_vehicle(name), span)
    assert found.midspan_moment / 1e3 == approx(midspan, abs=0.05)
    assert found.max_moment / 1e3 == approx(anywhere, abs=0.05)


def test_a_class_66_is_ra7_as_published():
    locomotive, reference = load_vehicle("class-66"), load_vehicle("RA1")
    spans = (2, 3, 5, 8, 12, 20, 35, 50)
    units = max(simple_span(locomotive, s).bsu(simple_span(reference, s)) for s in spans)
    assert units == approx(17.0, abs=0.05)


def test_ra1s_short_length_axles_govern_a_short_span():
    assert simple_span(load_vehicle("RA1"), 2).max_moment == approx(250e3 * 2 / 4)


def test_sw2_covers_a_short_span():
    found = simple_span(load_vehicle("SW/2"), 20)
    assert (found.max_moment, found.end_shear) == approx((150e3 * 20**2 / 8, 150e3 * 10))


def test_an_endless_rake_tends_to_its_load_per_metre():
    # Category D4 is 8.0 t/m.
    assert simple_span(load_vehicle("D4"), 300).eudl / 300 == approx(80e3, rel=2e-3)


def test_line_categories_have_their_published_mass_per_metre():
    tonnes = {"A": 5, "B1": 5, "B2": 6.4, "C2": 6.4, "C3": 7.2, "C4": 8, "D2": 6.4, "D3": 7.2}
    for name, expected in (tonnes | {"D4": 8, "D5": 8.8, "E4": 8, "E5": 8.8}).items():
        wagon = load_vehicle(name).unit
        assert sum(wagon.axle_loads) / wagon.length / 1e4 == approx(expected, abs=0.02)


def test_hslm_trains_are_symmetric_with_2n_plus_14_axles():
    for number, coaches in enumerate((18, 17, 16, 15, 14, 13, 13, 12, 11, 11), 1):
        gaps = np.diff(load_vehicle(f"HSLM-A{number}").axle_positions)
        assert len(gaps) + 1 == 2 * coaches + 14
        assert gaps == approx(gaps[::-1])
        assert gaps[7] + gaps[8] == approx(17 + number)


def test_every_vehicle_states_its_source_and_only_ra1_is_unconfirmed():
    assert all(v.source and load_vehicle(v.name) is v for v in library())
    assert [v.name for v in library() if v.standing != "secondary"] == ["RA1"]


@given(st.floats(2, 60), st.floats(0.5, 20))
def test_two_axles_follow_the_textbook_rule(span, gap):
    pair = Vehicle("pair", (0.0, gap), (1.0, 1.0))
    both = (span - gap / 2) ** 2 / (2 * span) if gap < span else 0
    found = simple_span(pair, span)
    assert found.max_moment == approx(max(span / 4, both), rel=1e-6)
    assert found.end_shear == approx(1 + max(1 - gap / span, 0), rel=1e-6)


@given(st.lists(st.floats(-1, 1), min_size=2, max_size=6), st.floats(0.5, 12))
def test_no_stepped_position_beats_the_exact_extremes(ordinates, length):
    line = InfluenceLine(np.linspace(0, 10, len(ordinates)), np.array(ordinates))
    vehicle = Vehicle("mixed", (0.0, 1.7), (2.0, 1.0), (Distributed(3, 3 + length, 0.8),))
    fronts = np.linspace(-11.0001, 26, 20_000)
    stepped = np.r_[effect(vehicle, line, fronts), effect(vehicle, line.mirrored(), fronts)]
    low, high = extremes(vehicle, line)
    assert low - 1e-7 <= stepped.min() and stepped.max() <= high + 1e-7
    assert (low, high) == approx((stepped.min(), stepped.max()), abs=0.02)


def test_increments_by_hand():
    k = 60 / (4.47 * 8 * 15)
    rough = 0.01 * (56 * math.exp(-0.64) + 50 * (6 * 15 / 80 - 1) * math.exp(-0.16))
    bending = k / (1 - k + k**4) + rough
    assert dynamics.increment(60, 6, 8, 15) == approx(bending)
    assert dynamics.increment(60, 6, 8, 15, "shear") == approx(2 / 3 * bending)
    assert dynamics.irregularity_increment(25, 6, 8, 15) == approx(rough / 2)
    assert dynamics.irregularity_increment(60, 20, 20, 1) == 0
    assert dynamics.increment(0, 6, 8, 15) == 0


@given(st.floats(0, 100), st.floats(0, 50), st.floats(1, 50), st.floats(0.5, 40))
def test_more_speed_never_gives_a_smaller_increment(speed, more, length, frequency):
    slow, fast = (dynamics.increment(v, length, length, frequency) for v in (speed, speed + more))
    assert fast >= slow - 1e-12


def test_eurocode_factors():
    # EN 1991-2, expressions 6.4 and 6.5, Annex C and Annex D, by hand.
    assert [dynamics.phi2(x) for x in (2, 16, 100)] == approx([1.67, 1.19895, 1], abs=1e-5)
    assert [dynamics.phi3(x) for x in (2, 16, 100)] == approx([2, 1.29842, 1], abs=1e-5)
    assert dynamics.real_train_increments(40, 10, 8) == approx((0.331606, 0.206012), abs=1e-6)
    assert dynamics.real_train_factor(40, 10, 8, "careful") == approx(1.434612, abs=1e-6)
    assert dynamics.real_train_factor(40, 10, 8, "standard") == approx(1.537619, abs=1e-6)
    assert dynamics.fatigue_factor(40, 10) == approx(1.217306, abs=1e-6)
    assert dynamics.real_train_increments(200, 10, 8)[0] == approx(1.325, abs=1e-3)
    assert dynamics.frequency_band(16) == approx((5, 11.91), abs=0.005)


def test_determinant_lengths():
    spans = ([9], [10, 10], [10, 10, 10], [10] * 4, [10] * 7, [5, 30, 5])
    assert [dynamics.continuous_length(s) for s in spans] == approx([9, 12, 13, 14, 15, 30])
