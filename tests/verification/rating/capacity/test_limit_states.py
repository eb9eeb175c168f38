"""Collapse, the hand check and partial factors, against statics and plastic theory."""

from dataclasses import replace

import numpy as np
import pytest

from spanlife.calculix.linear import LinearSolver
from spanlife.calculix.solver import Meter
from spanlife.rating.aiming.estimates import estimate
from spanlife.rating.batch.capacities import row
from spanlife.rating.batch.hand_table import hand_table
from spanlife.rating.capacity.estimate import Estimate
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.loading import rating_train
from spanlife.rating.capacity.model import build_model
from spanlife.rating.capacity.position import Search
from spanlife.rating.capacity.solve import solve
from spanlife.rating.capacity.steps import Stepper
from spanlife.rating.capacity.sweep import sweep
from spanlife.rating.capacity.uplift import lifted_off
from spanlife.rating.population.realisations import as_built, realisation
from spanlife.structure.sections import MOMENTS
from spanlife.traffic.statics import simple_span
from spanlife.verification.bridges import plain_study

BEAM = {
    "spans": [{"length_m": 6, "bays": 2, "stiffeners_at_m": [2.4, 3.6]}],
    "main_girders": {
        "depth_mm": 600,
        "web_thickness_mm": 20,
        "top_flange": {"width_mm": 500, "thickness_mm": 40},
        "bottom_flange": {"width_mm": 300, "thickness_mm": 10},
    },
    "cross_girders": {"flange_width_mm": 320, "flange_thickness_mm": 40},
    "bearings": {"lateral_kn_per_m": 100},
}


def beam(**sections):
    return plain_study(BEAM, configurations=["ELC"], mesh={"panel_divisions": 2}, **sections)


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    return sweep(beam(), tmp_path_factory.mktemp("survey"), moving=False)


def midspan_moments(surveyed):
    """Return those in one girder: from self-weight, and from a load factor of 1."""
    return [np.array(d.sections)[1, MOMENTS][-1] for d in (surveyed.permanent, surveyed.elc.demand)]


def test_the_section_forces_are_those_of_statics(surveyed):
    weight = -build_model(beam(), as_built(beam())).self_weight[:, 2].sum()
    dead, live = midspan_moments(surveyed)
    assert dead == pytest.approx(weight * 6 / 8 / 2, rel=0.08)
    assert live == pytest.approx(simple_span(rating_train(beam()), 6).max_moment / 2, rel=0.03)


@pytest.mark.long
def test_a_stocky_girder_collapses_near_its_plastic_moment(surveyed, tmp_path):
    # The top flange is over half of the area, so the plastic neutral axis lies in it.
    plastic = 239e6 * (0.3 * 0.01 * 0.6 + 0.02 * 0.6 * 0.3)
    dead, live = midspan_moments(surveyed)
    found = solve(beam(), as_built(beam()), "ELC", tmp_path, sweep=surveyed, limit_state="collapse")
    assert (found.outcome, found.member.effect) == ("damage", "bending")
    assert found.capacity_bsu == pytest.approx(25 * (plastic - dead) / live, rel=0.08)
    assert found.weight_bsu == pytest.approx(25 * dead / live, rel=0.1)
    assert found.stalled_bsu is None


@pytest.mark.long
def test_a_dead_end_below_the_capacity_reaches_the_table(surveyed, tmp_path, monkeypatch):
    solved, step = [], Stepper.step

    def faulty(self, start, line, **how):
        if start in solved[2:3]:
            return None
        solved.extend(filter(None, [sample := step(self, start, line, **how)]))
        return sample

    monkeypatch.setattr(Stepper, "step", faulty)
    found = solve(beam(), as_built(beam()), "ELC", tmp_path, sweep=surveyed, limit_state="collapse")
    cells = row(found, configuration="ELC", age_years=0, realisation=1, frequencies=[10])
    assert found.outcome == "damage"
    assert cells["stalled_bsu"] == pytest.approx(25 * solved[2].load)


def test_a_bridge_that_the_code_clears_needs_no_push(surveyed, tmp_path):
    study = beam(solve={"max_load_factor": 0.4})
    found = solve(study, as_built(study), "ELC", tmp_path, sweep=surveyed, limit_state="collapse")
    assert (found.outcome, found.capacity_bsu, found.screened) == ("survived", 10, True)
    assert found.cost.solver_runs == 0


def test_partial_factors_give_the_code_s_inequality(surveyed, tmp_path):
    factored = beam(partial_factors={"dead_load": 1.2, "live_load": 1.4, "resistance": 1.1})
    tables = (
        hand_table(beam(), surveyed, {}),
        hand_table(factored, sweep(factored, tmp_path, moving=False), {}),
    )
    plain, design = (table[table.effect == "bending"].iloc[0] for table in tables)
    dead, live = (moment / 1000 for moment in midspan_moments(surveyed))
    assert design.resistance == pytest.approx(plain.resistance / 1.1, rel=1e-3)
    used = 1.2 * dead + 1.4 * live * design.capacity_bsu / 25
    assert used == pytest.approx(design.resistance, rel=0.02)


def test_the_estimate_of_a_population_follows_that_of_each_bridge(tmp_path):
    asked = {"configurations": ["ELC"], "limit_states": ["onset", "paper"]}
    study = plain_study(ages_years=[150], realisations=12, **asked)
    swept = sweep(study, tmp_path, moving=False)
    singles = {"onset": [], "paper": []}
    for i in range(1, 13):
        model = build_model(study, realisation(study, i, 150))
        found = Estimate.of(model, swept.permanent, swept.elc.demand)
        singles["onset"].append(25 * found.first_damage)
        singles["paper"].append(25 * found.beyond_buckling(model).min())
    for state, estimates in estimate(study, swept).items():
        (many,) = estimates.loads.values()
        assert np.corrcoef(many.min(axis=1), singles[state])[0, 1] > 0.97
        assert many.min(axis=1) == pytest.approx(singles[state], rel=0.25)


def test_jacks_lift_a_bearing_as_a_solve_without_its_spring_does(tmp_path):
    spans = [{"length_m": 8, "bays": 2}, {"length_m": 4, "bays": 2}]
    bearers = {
        "depth_mm": 400,
        "web_thickness_mm": 12,
        "flange_width_mm": 250,
        "flange_thickness_mm": 20,
    }
    bridge = {"spans": spans, "rail_bearers": bearers | {"on_bearings": True}}
    study = plain_study(bridge, loads={"alc_position_m": 3.1})
    solver, rough = LinearSolver(tmp_path), build_model(study, as_built(study), rough=True)
    search = Search.over(rough, sweep(study, tmp_path), "ALC", solver, Journal(tmp_path, Meter()))
    held = search.positions[0]
    (jacked,), (solved,) = (
        lifted_off([(each, held.estimate)], 4.0, solver) for each in (held, replace(held, jacks=()))
    )
    assert jacked.rough.lifted == solved.rough.lifted != frozenset()
    ours, theirs = (np.array(each.demands[1].sections)[:, MOMENTS] for each in (jacked, solved))
    assert ours == pytest.approx(theirs, abs=0.02 * theirs.max())
    assert jacked.estimate.first_damage == pytest.approx(solved.estimate.first_damage, rel=0.1)
    # The jacks under rail bearers and girders all but cancel, so no plate may seem far weaker.
    assert jacked.estimate.yields.min() == pytest.approx(solved.estimate.yields.min(), rel=0.1)
    idle = [
        plate.place.member == "rail bearer" and plate.place.span == 2
        for plate in rough.gauges.plates
    ]
    assert jacked.estimate.yields[idle].min() > 0.5 * solved.estimate.yields[idle].min()
