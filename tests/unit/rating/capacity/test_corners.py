"""A buckled web's corners: their weight in the estimate of collapse, and their finer mesh."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.capacity.sweep import sweep
from spanlife.rating.capacity.theory.hand_check import Scantlings
from spanlife.rating.capacity.theory.sites import PANEL, Theory
from spanlife.rating.population.realisations import as_built, realisation, sample_table
from spanlife.rating.population.wear import Wear
from spanlife.structure.mesh import crowd
from spanlife.structure.thickness import is_main_web
from spanlife.verification.bridges import plain_study

SLENDER = {"main_girders": {"web_thickness_mm": 4.5}}


def test_only_the_top_corner_nearer_the_support_lowers_the_estimate():
    study = plain_study(SLENDER)
    model, swept = build_model(study, as_built(study)), sweep(study, moving=False)
    theory, left = Theory(model, swept.permanent, (swept.elc.demand,)), Scantlings.of(model)
    girder = [i for i, web in enumerate(model.mesh.panels) if web.place.side == "left"]

    def lowered(end, level):
        corners = np.ones_like(left.corners)
        corners[:, end, level] = 0.7
        thin = theory.loads(replace(left, corners=corners), "collapse")[PANEL]
        return (thin < 0.99 * theory.loads(left, "collapse")[PANEL])[
            [girder[0], girder[-1]]
        ].tolist()

    assert [lowered(0, 1), lowered(1, 1)] == [[True, False], [False, True]]
    assert lowered(0, 0) == lowered(1, 0) == [False, False]


def test_a_population_s_corners_are_those_of_its_meshed_bridges():
    study = plain_study(ages_years=[140], realisations=3)
    mesh = build_model(study, as_built(study), rough=True).mesh
    webs = [i for i, plate in enumerate(mesh.plates) if is_main_web(plate)]
    wear = Wear.of(study, mesh, sample_table(study))
    every = wear.corners(140, study.scenarios[0], webs, np.ones((3, len(webs))))
    for index, estimated in enumerate(every, 1):
        model = build_model(study, realisation(study, index, 140))
        meshed = model.corners * model.buckling_thickness[:, None, None]
        main = list(map(is_main_web, model.mesh.panels))
        assert estimated == pytest.approx(meshed[main], rel=0.02)
    assert np.ptp(every) > 0.1 * every.max()


@given(st.lists(st.tuples(st.floats(0.05, 3), st.integers(1, 9)), min_size=1, max_size=4))
def test_crowding_keeps_every_break_and_count(parts):
    lengths, counts = zip(*parts, strict=True)
    breaks = np.append(2.0, 2 + np.cumsum(lengths))
    stations = crowd(breaks, counts, 0.5)
    assert stations[np.append(0, np.cumsum(counts))].tolist() == breaks.tolist()
    assert len(stations) == sum(counts) + 1
    assert (np.diff(stations) > 0).all()


def test_crowded_columns_are_shortest_at_the_ends():
    lengths = np.diff(crowd([0, 1], [20], 0.5))
    assert lengths[[0, -1]] == pytest.approx(0.5 / 20, rel=0.03)
