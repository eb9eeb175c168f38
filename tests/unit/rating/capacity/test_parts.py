"""The parts of a solve that need no solver: crossings, the journal, gauges and the estimate."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spanlife.calculix.journal import Journal
from spanlife.fe.solver import Meter
from spanlife.rating.batch.budget import budget
from spanlife.rating.capacity.crossing import first_crossing
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.population.realisations import as_built
from spanlife.structure.gauges import equivalent_strain
from spanlife.structure.panels import bow, buckling_shares
from spanlife.verification.bridges import plain_study

MODEL = build_model(plain_study({"skew_deg": 25}), as_built(plain_study()))


@given(
    st.lists(st.floats(0.05, 0.5), min_size=1, max_size=6),
    st.lists(st.floats(0.1, 3), min_size=1, max_size=4, unique=True),
)
def test_straight_measures_cross_exactly(steps, capacities):
    loads = np.cumsum([0, *steps])
    values = 0.2 + 0.8 * np.outer(loads, 1 / np.array(capacities))
    found = first_crossing(loads, values)
    if values.max() < 1:
        assert found is None
    else:
        assert found.load == pytest.approx(min(capacities))
        assert capacities[found.check] == pytest.approx(min(capacities))
        assert loads[found.index - 1] <= found.load <= loads[found.index] + 1e-12


@given(st.floats(0.3, 4), st.floats(0.55, 0.95))
def test_refining_until_the_stated_error_is_small_finds_a_curved_crossing(power, capacity):
    loads = np.array([0.0, 0.5, 1.0])
    for _ in range(12):
        found = first_crossing(loads, (loads[:, None] / capacity) ** power)
        if found.error <= 0.01 * found.load:
            break
        loads = np.sort([*loads, found.load])
    assert found.load == pytest.approx(capacity, rel=0.01)


def test_a_crossing_on_a_falling_path_takes_the_load_before_it():
    found = first_crossing(np.array([0, 1.0, 0.9]), np.array([[0], [0.5], [1.2]]))
    assert (found.index, found.load, found.error) == (2, 1.0, 0.0)


class Runs:
    """Stands for a solver run of 3 iterations, and counts its calls."""

    def __init__(self, folder):
        self.journal, self.calls = Journal(folder, Meter()), 0

    def recall(self, *inputs):
        return self.journal.recall("step", inputs, self._run)["value"].tolist()

    def _run(self):
        self.calls += 1
        self.journal.meter.iterations += 3
        return {"value": np.array([1.5, 2.5])}


def test_the_journal_replays_an_entry_and_its_cost(tmp_path):
    first, second = Runs(tmp_path), Runs(tmp_path)
    assert first.recall("deck", b"load") == second.recall("deck", b"load") == [1.5, 2.5]
    assert (first.calls, second.calls) == (1, 0)
    assert second.journal.meter == first.journal.meter == Meter(iterations=3)


@pytest.mark.parametrize("other", [("deck", b"more"), ("dec", b"kload"), ("deck",)])
def test_the_journal_runs_again_for_other_inputs(other, tmp_path):
    runs = Runs(tmp_path)
    runs.recall("deck", b"load")
    runs.recall(*other)
    assert runs.calls == 2


@pytest.mark.parametrize("kept", [0, 0.01, 0.5, 0.99])
def test_the_journal_runs_again_if_its_file_is_cut_short(kept, tmp_path):
    runs = Runs(tmp_path)
    runs.recall("deck")
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert runs.recall("deck") == [1.5, 2.5]
    assert runs.calls == 2


def test_gauges_read_a_uniform_stress_as_its_von_mises_value():
    # 100 MPa upward lies in every web, whichever way it faces.
    strain = np.zeros((len(MODEL.mesh.elements), 8, 6))
    strain[..., :3] = np.array([-0.28, -0.28, 1]) * 100e6 / 190e9
    peaks = MODEL.gauges.peaks(equivalent_strain(MODEL.gauges.read(strain)))
    assert peaks / MODEL.yield_strain == pytest.approx(100 / 239)


def test_a_panels_bow_ignores_the_movement_of_its_edges():
    panel, (x, _, z) = MODEL.mesh.panels[1], MODEL.mesh.nodes.T
    moved = np.zeros_like(MODEL.mesh.nodes)
    moved[:, 1] = 0.01 + 0.02 * z**2 + 0.003 * x * z
    assert np.abs(bow(panel, moved)).max() < 1e-12
    moved[:, 1] += 0.002 * np.sin(np.pi * (x - 1.2) / 1.2) * np.sin(np.pi * z / 1.2)
    assert np.abs(bow(panel, moved)).max() == pytest.approx(0.002, rel=0.01)


@pytest.mark.parametrize(
    ("forces", "coefficient"), [((-1, -1, 0, 0), 4), ((1, -1, 0, 0), 23.9), ((0, 0, 0, 1), 9.34)]
)
def test_plate_theory_for_a_square_panel(forces, coefficient):
    """Compression, bending and shear: Timoshenko and Gere, chapter 9."""
    one = np.ones(1)
    share = buckling_shares(np.array([forces]), one, one, one / np.pi**2)[0, 0]
    assert 1 / share == pytest.approx(coefficient, rel=0.002)


@pytest.mark.parametrize(
    ("bridge", "mesh", "words"),
    [
        ({}, {"panel_divisions": 4}, "mesh.panel_divisions"),
        ({}, {"shear_relief": 0}, "mesh.shear_relief"),
        ({}, {"bow_per_depth": 1e-5}, "mesh.bow_per_depth"),
        ({"spans": [{"length_m": 6, "bays": 2}]}, {}, "2.50 times as long"),
        ({"spans": [{"length_m": 3.6, "bays": 6}]}, {}, "0.50 to"),
        ({"main_girders": {"web_thickness_mm": 2.5}}, {}, "400 times"),
    ],
)
def test_a_mesh_outside_what_was_verified_gets_one_warning(bridge, mesh, words):
    (warning,) = budget(plain_study(bridge, mesh=mesh)).warnings
    assert words in warning


@pytest.mark.parametrize("mesh", [{}, {"shear_relief": 0, "panel_divisions": 12}])
def test_a_verified_mesh_gets_none(mesh):
    assert budget(plain_study(mesh=mesh)).warnings == ()


def test_the_estimate_grows_with_the_mesh_and_the_protocol():
    plain, fine = budget(plain_study()), budget(plain_study(mesh={"refinement": 2}))
    assert fine.elements == 4 * plain.elements
    assert fine.memory_mb > plain.memory_mb
    reference = budget(plain_study(solve={"protocol": "reference"}))
    assert reference.seconds_per_solve > 3 * plain.seconds_per_solve


def test_the_estimate_for_collapse_grows_with_the_places_that_could_fail():
    few, many = (budget(plain_study({"spans": [{"length_m": 9, "bays": n}]})) for n in (3, 12))
    assert many.seconds("collapse") / many.seconds("onset") > 1.2 * (
        few.seconds("collapse") / few.seconds("onset")
    )
