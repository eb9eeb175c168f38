"""ALC's search, against direct solves, and the stresses where its loads and reactions act."""

from dataclasses import replace

import numpy as np
import pytest

from spanlife.corrosion.fields import BetaField
from spanlife.errors import InputError
from spanlife.fe.builtin.solver import Builtin
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.capacity.model.frequencies import span_frequencies
from spanlife.rating.capacity.model.influence import Influence, placements
from spanlife.rating.capacity.model.loading import (
    REFERENCE_BSU,
    VEHICLE_BSU,
    Placement,
    rating_train,
    train_load,
)
from spanlife.rating.capacity.model.uplift import Uplift
from spanlife.rating.capacity.solve import solve
from spanlife.rating.capacity.sweep import sweep
from spanlife.rating.capacity.theory.demand import Demand
from spanlife.rating.population.realisations import as_built
from spanlife.rating.study.settings import Loads
from spanlife.structure.gauges import equivalent_strain
from spanlife.structure.loads import downward
from spanlife.structure.mesh import edge_shares
from spanlife.structure.sections import SHEARS
from spanlife.verification.beams import Beam
from spanlife.verification.bridges import plain_study
from spanlife.verification.girders import girder_study
from spanlife.verification.loads import BRIDGES

STUDY = plain_study({"spans": [{"length_m": 6, "bays": 4}]}, solve={"solver": "builtin"})
BEARERS = BRIDGES["continuous skew spans with rail bearers"]["rail_bearers"]


def direct(model, placed):
    loads = [downward(train_load(model.study, model.mesh, at)) for at in placed]
    return Builtin().static("direct", model.shells, loads)


@pytest.fixture(scope="module")
def swept():
    return sweep(STUDY)


def test_superposition_matches_direct_solves_on_a_skew_deck_with_a_plate():
    deck = {"skew_deg": 15, "rail_bearers": BEARERS, "deck": {"stiffens": True}}
    study = plain_study({"spans": [{"length_m": 5, "bays": 2}], **deck})
    model = build_model(study, as_built(study), rough=True)
    influence = Influence.solve(model, Builtin())
    placed = [
        Placement(position_m=3.3),
        Placement(position_m=1.6, direction=-1, layout=1),
        Placement(position_m=37),  # The trailing distributed load alone.
        Placement(position_m=33.5),  # An axle is just off the end, and is counted too heavily.
    ]
    moved, errors = np.array([state.displacement[:, 2] for state in influence.states]), []
    for at, state in zip(placed, direct(model, placed), strict=True):
        summed = influence.weights(study, rating_train(study).layouts, at) @ moved
        errors.append(summed.min() / state.displacement[:, 2].min() - 1)
    # Chords of a sine that are a sixth of its half wave long fall up to 3.4 % below it.
    assert errors[:3] == pytest.approx([0, 0, 0], abs=0.04)
    assert errors[3] > -0.04


def test_the_sweep_finds_the_worst_shear_in_each_end_panel(swept):
    model, train = build_model(STUDY, as_built(STUDY), rough=True), rating_train(STUDY)
    bay, beam = 1.5, Beam(STUDY.bridge)

    def end_shear(at, section):
        forces = train_load(STUDY, model.mesh, at)
        return (beam.moments(np.array([section]), model.mesh.nodes[:, 0]) @ forces)[0] / bay

    trials = [
        Placement(position_m=x, layout=layout)
        for x in np.arange(0, 12, 0.05).tolist()
        for layout in range(len(train.layouts))
    ]
    worst = max(end_shear(at, section) for at in trials for section in (bay, 6 - bay))
    for section in (bay, 6 - bay):
        assert max(end_shear(c.placement, section) for c in swept.alc) > 0.98 * worst


def test_the_sweeps_demand_is_that_of_a_direct_solve(swept):
    model, first = build_model(STUDY, as_built(STUDY)), swept.alc[0]
    solved = Demand.of(model, direct(model, [first.placement])[0])
    assert max(first.demand.plates) == pytest.approx(max(solved.plates), rel=0.05)
    shears = [np.abs(np.array(each.panels)[:, 3]).max() for each in (first.demand, solved)]
    assert shears[0] == pytest.approx(shears[1], rel=0.05)


def test_lm71_s_distributed_load_is_left_off_a_span_where_it_would_relieve():
    """On two spans of 20 m, beam theory gives 4,720 kNm at 0.4 L, and 3,920 with both loaded."""
    study = girder_study((20, 20)).model_copy(update={"loads": Loads(vehicle="LM71")})
    model, beam = build_model(study, as_built(study), rough=True), Beam(study.bridge)
    line = beam.moments(np.array([8.0]), model.mesh.nodes[:, 0])[0]
    near = [at for at in placements(study) if at.direction == 1 and 9 < at.position_m < 12]
    greatest = max(line @ train_load(study, model.mesh, at) for at in near)
    assert greatest * VEHICLE_BSU / REFERENCE_BSU == pytest.approx(4720e3, rel=0.02)


def test_the_train_goes_to_the_end_that_has_corroded(swept, tmp_path):
    sound, found = as_built(STUDY), []
    for along, panel in (((1, 9), 0), ((9, 1), 3)):
        bridge = replace(
            sound,
            depths={**sound.depths, "left_web": 0.008},
            fields={**sound.fields, "left_web": BetaField(along=along)},
        )
        result = solve(STUDY, bridge, "ALC", tmp_path, sweep=swept)
        assert result.location.startswith(f"left girder, span 1, panel {panel + 1}")
        sheared = max(swept.alc, key=lambda each: abs(each.demand.panels[panel][3]))
        there = swept.model_copy(update={"alc": (sheared,)})
        most_shear = solve(STUDY, bridge, "ALC", tmp_path, sweep=there)
        assert result.capacity_bsu < 1.02 * most_shear.capacity_bsu
        found.append(result.buckling_bsu)
    assert found[0] == pytest.approx(found[1], rel=0.03)


def test_a_train_off_the_bridge_is_refused(tmp_path):
    study = plain_study({"spans": [{"length_m": 2, "bays": 1}]}, loads={"alc_position_m": -5})
    with pytest.raises(InputError, match=r"loads\.alc_position_m"):
        solve(study, as_built(study), "ALC", tmp_path)


def stresses(study):
    """Return the peak in MPa of each member's part, with an axle on the first cross girder."""
    model = build_model(study, as_built(study))
    (state,) = direct(model, [Placement(position_m=1.829, layout=1)])
    strains = model.gauges.peaks(equivalent_strain(model.gauges.read(state.strain)))
    peaks = {}
    for plate, stress in zip(model.gauges.plates, strains * 3e-6 * 190e9 / 2.56, strict=True):
        key = (plate.place.member, plate.part)
        peaks[key] = max(peaks.get(key, 0), stress)
    return peaks


@pytest.mark.parametrize("bearers", [None, BEARERS | {"on_bearings": True}])
def test_no_bearing_or_load_point_has_a_false_peak(bearers):
    bridge = {"spans": [{"length_m": 3.6, "bays": 2}], "rail_bearers": bearers}
    default, fine = (stresses(plain_study(bridge, mesh={"refinement": n})) for n in (1, 2))
    # A singular stress would grow by 40 % or more as the elements are halved.
    highest = max(default.values())
    assert fine == pytest.approx(default, abs=0.1 * highest)
    # No section has a higher nominal stress than the cross girder's web, under 312.5 kN in all.
    assert highest < 3**0.5 * 312.5e3 / 2 / (400 * 16)


def test_the_exclusion_does_not_hide_a_weak_bearing_stiffener():
    girders = {"web_thickness_mm": 4, "bearing_stiffeners": {"thickness_mm": 4}}
    peaks = stresses(plain_study({"main_girders": girders}))
    # Two axles of 312.5 kN put at least 100 kN on each bearing, even with the outer sleepers off
    # the bridge. EN 1993-1-5, 9.1, counts 15 thicknesses of web with the stiffener.
    # The first gauge that counts is 200 mm up, where some of the force has passed to the webs.
    area = 2 * 140 * 4 + 15 * 4 * 4
    assert peaks["main girder", "bearing stiffener"] > 0.7 * 100e3 / area


def test_separate_spans_each_have_their_own_frequency(tmp_path):
    study = girder_study((8, 10))
    study = study.model_copy(
        update={"bridge": study.bridge.model_copy(update={"continuous": False})}
    )
    alone = [Beam(girder_study((span,)).bridge).frequency() for span in (8, 10)]
    assert span_frequencies(study, as_built(study), tmp_path) == pytest.approx(alone, rel=0.03)


@pytest.mark.parametrize("lifted", [{0}, {0, 3}, {2, 5}])
def test_freeing_bearings_by_forces_matches_a_model_without_them(lifted):
    study = plain_study({"spans": [{"length_m": 3, "bays": 1}, {"length_m": 6, "bays": 2}]})
    held, lifted = build_model(study, as_built(study), rough=True), frozenset(lifted)
    placed = Placement(position_m=8.5)
    load = downward(train_load(study, held.mesh, placed))
    freed = Uplift(held, Builtin().elastic(held.shells)).state(load, lifted)
    (without,) = direct(held.lifted_off(lifted), [placed])
    assert freed.displacement == pytest.approx(without.displacement, abs=1e-8)
    assert freed.strain == pytest.approx(without.strain, abs=1e-9)


def test_a_cross_girder_s_shear_is_that_at_its_ends():
    """By statics, the shears at the two ends add up to the load between them."""
    study = plain_study({"girder_spacing_m": 2.4})
    model = build_model(study, as_built(study))
    web = [p for p in model.mesh.panels if p.place.member == "cross girder"][1]
    load = np.zeros_like(model.mesh.nodes)
    load[web.nodes[:, -1], 2] = -1e5 * edge_shares(web.along, 0, web.along[-1])
    (state,) = Builtin().static("direct", model.shells, [load])
    shears = model.sections(state)[model.mesh.panels.index(web), SHEARS]
    assert np.abs(shears).sum() == pytest.approx(1e5 * web.along[-1], rel=0.03)
