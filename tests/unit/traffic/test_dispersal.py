"""Loads through sleepers and ballast, against statics and the rules that Zhang et al. quote."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spanlife.traffic.dispersal import Trackbed
from spanlife.traffic.library import load_vehicle
from spanlife.verification.loads import moving_effects

BED = Trackbed(0.7, 0.25, 0.5, 0.2)
BEDS = st.builds(
    Trackbed, st.floats(0.3, 1.5), st.floats(0.1, 0.5), st.floats(0.1, 1.5), st.floats(0, 2)
)


def force(strip):
    return strip.intensity * (strip.end - strip.start)


def middle(strip):
    return (strip.start + strip.end) / 2


def test_close_sleepers_share_an_axle_and_ballast_spreads_it_at_15_degrees():
    strips = BED.axle(3.0, 2e5)
    assert [force(strip) for strip in strips] == pytest.approx([5e4, 1e5, 5e4])
    assert [middle(strip) for strip in strips] == pytest.approx([2.3, 3.0, 3.7])
    sizes = (strips[1].end - strips[1].start, strips[1].width)
    assert sizes == pytest.approx((0.3572, 0.6072), abs=1e-4)
    assert len(Trackbed(0.8, 0.25, 0.5, 0.2).axle(3.0, 2e5)) == 1


@given(BEDS, st.floats(-50, 50), st.floats(1e3, 1e6))
def test_an_axle_keeps_its_force_and_place_and_presses_at_most_1_mpa(bed, x, load):
    strips = bed.axle(x, load)
    assert sum(map(force, strips)) == pytest.approx(load)
    assert sum(force(s) * middle(s) for s in strips) / load == pytest.approx(x, abs=1e-9)
    assert max(strip.intensity / 2 / strip.width for strip in strips) <= 1e6 * (1 + 1e-9)


@settings(max_examples=12)
@given(BEDS, st.floats(2, 50))
def test_elc_gives_the_moving_trains_moment_and_end_shear(bed, span):
    train = load_vehicle("RA1")
    uniform, near, far = bed.equivalent(train, 7.0, 7.0 + span)
    assert 7.0 < near.start < near.end < far.start < far.end < 7.0 + span
    moment = force(uniform) * span / 8 + force(near) * (middle(near) - 7.0)
    shear = force(uniform) / 2 + force(near)
    assert (moment, shear) == pytest.approx(moving_effects(train, span), rel=0.002)
