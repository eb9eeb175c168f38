"""The portal's frame against slope-deflection, statics and Euler's loads."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reliability_studies import portal
from scipy.optimize import brentq

from spanlife.reliability.form import search
from spanlife.reliability.portal.components import COMPONENTS, Check
from spanlife.reliability.portal.effects import load_effects
from spanlife.reliability.portal.inputs import Decay
from spanlife.reliability.portal.sections import corroded, nominal

SPAN, HEIGHT, DROP = 9.5, 8.0, 2.5
BEAM = portal().portal.beam
SECTION = nominal(BEAM)
EI = 200e9 * float(SECTION.major_inertia)
LATERAL_EI = 200e9 * float(SECTION.minor_inertia)


def effects(*changes):
    return load_effects(portal(*(f"portal.{change}" for change in changes)).portal)


def along(found, action, load, member):
    """Return an action in kN or kNm along a member, for one unit of a load."""
    case = [one.name for one in found.loads].index(load)
    return found.unit[action][[s.member == member for s in found.stations], case] / 1e3


@pytest.mark.parametrize(("knee", "base"), [(2000, 500), (20_000, 1e8), (1e8, 5000), (0, 30_000)])
def test_springs_share_moments_as_slope_deflection_says(knee, base):
    found = effects(f"knee.stiffness_knm_per_rad={knee}", f"base.stiffness_knm_per_rad={base}")
    knee, base = 1 / (1e3 * knee + 1e-9), 1 / (1e3 * base)
    # Sway: each mast takes half of 1 kN, and its ends' moments add to half the height.
    top = (HEIGHT / 2) * (base + HEIGHT / (2 * EI)) / (base + HEIGHT / EI + knee + SPAN / (6 * EI))
    swayed = along(found, "moment", "beam.wind_in_plane_kn_per_m", "left mast") / SPAN
    assert [swayed[0], swayed[-1]] == pytest.approx([top - HEIGHT / 2, top], abs=5e-3)
    # Gravity: the beam's free end rotation is shared by the beam, the knee and the propped mast.
    mast = HEIGHT / (3 * EI) - (HEIGHT / (6 * EI)) ** 2 / (HEIGHT / (3 * EI) + base)
    hogging = SPAN**2 / (24 * EI) / (SPAN / (2 * EI) + knee + mast)
    sagging = along(found, "moment", "beam.weight_kn", "beam")
    assert [sagging[0], sagging.max()] == pytest.approx([-hogging, SPAN / 8 - hogging], abs=1e-3)


def test_a_drop_hands_its_moment_to_the_beam():
    moments = along(effects(), "moment", "drops[0].contact_radial_kn", "beam")
    middle = len(moments) // 2
    assert moments[middle - 1 : middle + 1] == pytest.approx([DROP / 2, -DROP / 2], abs=2e-3)


def test_out_of_plane_the_masts_are_cantilevers_that_twist_a_little():
    found, load = effects(), "drops[0].wind_out_of_plane_kn_per_m"
    foot = along(found, "lateral_moment", "mast.wind_out_of_plane_kn_per_m", "left mast")[0]
    assert foot == pytest.approx(HEIGHT**2 / 2)
    foot = along(found, "lateral_moment", load, "left mast")[0]
    assert foot == pytest.approx(DROP / 2 * (HEIGHT - DROP / 2))
    twist = HEIGHT / (80e9 * float(SECTION.torsion_constant))
    end = DROP * SPAN**2 / (16 * LATERAL_EI) / (SPAN / (2 * LATERAL_EI) + twist)
    moments = abs(along(found, "lateral_moment", load, "beam"))
    assert [moments[0], moments.max()] == pytest.approx([end, DROP * SPAN / 4 - end])


@given(st.floats(0.05, 9.45), st.floats(1e3, 1e8), st.floats(5e3, 1e8))
def test_the_bases_balance_every_load(position, knee, base):
    found = effects(
        f"drops[0].position_m={position:.3f}",
        f"knee.stiffness_knm_per_rad={knee:.0f}",
        f"base.out_of_plane_stiffness_knm_per_rad={base:.0f}",
    )
    lengths = {"beam": SPAN, "mast": 2 * HEIGHT, None: 1}
    forces = np.array([np.multiply(load.force, lengths[load.member]) for load in found.loads])
    levels = [HEIGHT / 2 if load.member == "mast" else HEIGHT - load.depth for load in found.loads]
    feet = {name: unit[[0, -1]] for name, unit in found.unit.items()}
    assert -feet["shear"].sum(axis=0) == pytest.approx(forces[:, 0], abs=0.01)
    assert feet["tension"].sum(axis=0) == pytest.approx(forces[:, 1], abs=0.01)
    assert feet["lateral_moment"].sum(axis=0) == pytest.approx(forces[:, 2] * levels, abs=0.1)


def test_buckling_loads_are_eulers():
    in_plane, _ = effects("mast.weight_kn=0").critical_loads
    cantilevers = ("knee.stiffness_knm_per_rad=pinned", "base.stiffness_knm_per_rad=rigid")
    _, out_of_plane = effects("mast.weight_kn=0", *cantilevers).critical_loads
    root = brentq(lambda x: x * math.tan(x) - 6 * HEIGHT / SPAN, 0.1, 1.57)  # Timoshenko and Gere.
    assert in_plane == pytest.approx(EI * (root / HEIGHT) ** 2, rel=0.005)
    assert out_of_plane == pytest.approx(LATERAL_EI * (math.pi / (2 * HEIGHT)) ** 2, rel=1e-4)


def test_a_mirrored_portal_is_as_reliable():
    def betas(position, side):
        drop = "portal.drops[0]"
        study = portal(f"{drop}.position_m={position}", f"{drop}.radial_towards={side}")
        found = load_effects(study.portal)
        return [search(Check(study, found, c, 30).state).beta for c in COMPONENTS]

    assert betas(2, "right") == pytest.approx(betas(7.5, "left"), abs=1e-3)


@given(st.floats(0, 0.004), st.floats(0, 3))
def test_section_properties_match_a_sum_over_thin_strips(loss, top):
    section = corroded(BEAM, 0.0173, 0.0105, loss, Decay(top_flange=top))
    strips = np.repeat(section.heights / 2000, 2000)
    levels, areas = strips.cumsum() - strips / 2, strips * np.repeat(section.widths, 2000)
    centre = np.average(levels, weights=areas)
    halfway = levels[np.searchsorted(areas.cumsum(), areas.sum() / 2)]
    assert section.major_inertia == pytest.approx(areas @ (levels - centre) ** 2, rel=1e-5)
    assert section.major_plastic_modulus == pytest.approx(areas @ abs(levels - halfway), rel=1e-5)
