"""Bridges that a shortcut once rated too high, on the real solvers.

Each right value is that of the same model with the shortcut taken away: many modes, a stiffener
as drawn, no screen.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from spanlife.fe.builtin.solver import Builtin
from spanlife.kinds import load_study
from spanlife.rating.capacity import analysis
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.capacity.model.loading import REFERENCE_BSU, Placement, train_load
from spanlife.rating.capacity.solve import solve
from spanlife.rating.population.realisations import as_built, realisation
from spanlife.structure import ends
from spanlife.structure.loads import downward
from spanlife.verification.bridges import plain_study

CASES = Path(__file__).with_name("cases")


def solved(name, folder, index=1, solver="builtin", *changes):
    study = load_study(CASES / f"{name}.yaml", [f"solve.solver={solver}", *changes])
    bridge = realisation(study, index, study.ages_years[0])
    return solve(study, bridge, study.configurations[0], folder, limit_state=study.limit_states[0])


def test_a_flange_sways_though_a_web_elsewhere_takes_the_first_modes(tmp_path):
    """With the bow of `onset` in the plastic model too, the flange has not collapsed by then."""
    found = solved("sway", tmp_path, 1, "builtin", "collapse.flange_bow_per_wave=0.0001")
    assert (found.mode, found.member.span) == ("global buckling", 2)
    assert found.capacity_bsu == pytest.approx(24.8, rel=0.05)
    reserves = {each.name: each.capacity_bsu for each in found.reserves}
    assert reserves["main girders, span 2"] == pytest.approx(found.capacity_bsu)


def test_onset_is_never_above_collapse(tmp_path):
    """With its equivalent bow, the same flange collapses before a straighter one shows onset."""
    found = solved("sway", tmp_path)
    assert found.mode == "collapse in lateral buckling"
    assert found.capacity_bsu < 0.95 * 24.8


def test_a_corroded_girder_end_fails_over_its_bearing(monkeypatch, tmp_path):
    rippling = solved("girder-end", tmp_path)
    monkeypatch.setattr(ends, "outstand_share", lambda *_: 1.0)
    whole = solved("girder-end", tmp_path)
    assert whole.capacity_bsu == pytest.approx(15.2, rel=0.05)
    assert rippling.capacity_bsu < whole.capacity_bsu
    assert rippling.mode.startswith("end ")
    assert rippling.location == "left girder, span 1, support 1, over the bearing"


def test_a_bowed_web_is_not_screened(tmp_path):
    found = solved("bowed-web", tmp_path, 2, "calculix")
    assert (found.screened, found.mode) == (False, "panel buckling")
    assert found.capacity_bsu == pytest.approx(34.9, rel=0.05)
    assert found.buckling_bsu > 37.5, "a flat web would have survived"


def test_a_thin_band_is_followed_past_the_load_at_which_it_yields_right_through(tmp_path):
    """The hand check gives 60 BSU, but a separate plastic shell model yields the band at 35."""
    found = solved("thin-band", tmp_path)
    assert (found.outcome, found.capacity_bsu) == ("survived", 50)
    yield_strain = 239 / (3 * 190e3 / 2.56)
    assert found.path[-1].utilisation * 0.05 > 3 * yield_strain


def test_the_sway_that_self_weight_gives_a_bowed_bridge_is_no_local_buckling(tmp_path):
    girders = {"depth_mm": 2600, "web_thickness_mm": 24}
    bridge = {"spans": [{"length_m": 9.6, "bays": 3}], "main_girders": girders}
    settings = {"mesh": {"bow_per_depth": 0.005}, "solve": {"solver": "builtin"}}
    study = plain_study(bridge | {"girder_spacing_m": 3.3}, **settings)
    assert solve(study, as_built(study), "ELC", tmp_path).capacity_bsu > 25


def test_axles_that_bear_on_a_web_find_their_worst_position(tmp_path):
    """Theory alone prefers a position that gives 23.1. The right value is the audit's."""
    found = solved("deck-type", tmp_path, 1, "calculix")
    assert found.capacity_bsu == pytest.approx(21.47, rel=0.03)


LONG, SHORT = {"length_m": 8, "bays": 2}, {"length_m": 4, "bays": 1}


def light_bridge(spans, solver):
    bridge = {
        "spans": spans,
        "main_girders": {"depth_mm": 700, "web_thickness_mm": 20},
        "cross_girders": {"depth_mm": 450, "flange_width_mm": 320, "flange_thickness_mm": 35},
        "deck": {"mass_kg_per_m": 500},
    }
    mesh, loads = {"panel_divisions": 3}, {"alc_position_m": 3.1}
    solve = {"max_load_factor": 6, "solver": solver}
    return plain_study(bridge, mesh=mesh, loads=loads, solve=solve)


@pytest.mark.parametrize("solver", ["builtin", pytest.param("calculix", marks=pytest.mark.long)])
def test_a_span_whose_neighbour_lifts_is_rated_as_a_simple_span(solver, tmp_path):
    """A light 4 m span cannot hold down the end of an 8 m one, so the pier takes little moment."""
    found = {}
    for name, spans in {"simple": [LONG], "continuous": [LONG, SHORT]}.items():
        study = light_bridge(spans, solver)
        found[name] = solve(study, as_built(study), "ALC", tmp_path / name)
    simple, continuous = found.values()
    assert simple.uplift_bsu is None
    assert 0 < continuous.uplift_bsu < continuous.capacity_bsu
    assert continuous.uplift_at.endswith("support 3")
    assert continuous.capacity_bsu == pytest.approx(simple.capacity_bsu, rel=0.05)

    paper = solve(study, as_built(study), "ALC", tmp_path / "paper", limit_state="paper")
    assert paper.capacity_bsu == pytest.approx(simple.capacity_bsu, rel=0.05)

    model = build_model(study, as_built(study), rough=True)
    train = downward(train_load(study, model.mesh, Placement(position_m=3.1)))
    load = model.self_weight + train * continuous.uplift_bsu / REFERENCE_BSU
    (state,) = Builtin().static("lifting", model.shells, [load])
    reactions = model.reactions(state.displacement)
    assert np.abs(reactions.min()) < 0.01 * reactions.max()


def test_a_thin_strip_of_web_is_meshed_as_a_panel_of_its_own():
    strip = {"girder": "left", "from_m": 0.7, "to_m": 1.0, "web_thickness_mm": 4}
    study = plain_study({"main_girders": {"regions": [strip]}})
    place = build_model(study, as_built(study)).mesh.panels[0].place
    web = build_model(study, as_built(study), frozenset([place])).mesh.panels[0]
    assert np.count_nonzero(web.drawn == 0.004) == study.mesh.panel_divisions


@pytest.mark.long
def test_a_flange_s_sway_reverses_first_in_a_position_that_loads_it_less(tmp_path):
    """Brute force over positions 0.1 m apart gives 39.4 BSU. The search's first choice gives 50."""
    found = solved("flange-reversal", tmp_path)
    assert found.mode == "local buckling"
    assert 0.9 * 39.4 < found.capacity_bsu < 1.03 * 39.4


def test_the_train_is_placed_where_a_skew_end_is_loaded_most(tmp_path):
    """Brute force gives 27.6 BSU, with an axle 0.4 m from where even stations would put it."""
    found = solved("skew-end", tmp_path)
    assert found.mode == "end crushing"
    assert 0.95 * 27.6 < found.capacity_bsu < 1.005 * 27.6


def test_an_analysis_that_does_not_settle_gives_its_least_load(monkeypatch, tmp_path):
    """The fault injected is a load that is always far above the one expected."""
    loads, follow = [], analysis.follow

    def rising(*arguments):
        path = follow(*arguments)
        loads.append(0.1 * 2 ** len(loads))
        return replace(path, finding=replace(path.finding, load=loads[-1]))

    monkeypatch.setattr(analysis, "follow", rising)
    study = plain_study()
    coarse = build_model(study, as_built(study))
    found = analysis.analyse(coarse, analysis.Case(None), "onset", 1.0, 0.01, Builtin())
    assert len(loads) == analysis.MOST_REPEATS
    assert found.load == min(loads)
