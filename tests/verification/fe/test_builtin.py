"""The built-in shell model, against closed forms and against CalculiX."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from spanlife.errors import SolverError
from spanlife.fe.builtin import eigen
from spanlife.fe.builtin.assembly import Assembly, Nonlinear
from spanlife.fe.builtin.equations import factorise
from spanlife.fe.builtin.linear import Buckling
from spanlife.fe.builtin.solver import Builtin
from spanlife.fe.metal import Metal
from spanlife.fe.shells import ShellModel
from spanlife.fe.solver import Line
from spanlife.fe.transitions import Conforming
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.capacity.model.loading import train_load
from spanlife.rating.population.realisations import as_built
from spanlife.solvers import make_solver
from spanlife.structure.loads import downward
from spanlife.structure.mesh import MeshBuilder, Place, edge_shares
from spanlife.verification.bridges import plain_study

E, YIELD = 200e9, 250e6
STEEL = Metal(E, 0.3, 7850.0, YIELD, 1e6)


def plates(*grids):
    """Return a mesh of webs side by side, each by its ends, columns and rows, 1 m deep."""
    builder = MeshBuilder()
    for start, end, columns, rows in grids:
        axes = np.linspace(start, end, columns + 1), np.linspace(0, 1, rows + 1)
        x, z = np.meshgrid(*axes, indexing="ij")
        builder.add(Place("main girder", str(start), 1), "web", np.dstack([x, 0 * x, z]), 0.0)
    return builder.mesh()


def shells(mesh, thickness, fixed, **more):
    sizes = np.full(len(mesh.elements), thickness)
    model = ShellModel(mesh.nodes, mesh.elements, sizes, STEEL, 0.03, fixed=fixed)
    return replace(model, transitions=mesh.transitions, **more)


def on_edge(mesh, plate, column, axis, total):
    forces, web = np.zeros_like(mesh.nodes), mesh.plates[plate]
    forces[web.nodes[column], axis] = total * edge_shares(web.across, 0.0, 1.0)
    return forces


def strut(length=3.0, thickness=0.02, columns=12, **more):
    """Return a plate that is pinned at both ends, and a newton that pushes along it."""
    mesh = plates((0, length, columns, 2))
    grid = mesh.plates[0].nodes
    fixed = [*((n, 1) for n in grid[[0, -1]].ravel()), *((n, 0) for n in grid[0]), (grid[0, 2], 2)]
    model = shells(mesh, thickness, fixed, metal=replace(STEEL, poisson=0.0), **more)
    return mesh, model, on_edge(mesh, 0, -1, 0, -1.0)


EULER = np.pi**2 * E * 0.02**3 / 12 / 3.0**2


@given(st.sampled_from([1, 3, 5, 7]), st.integers(1, 2), st.booleans())
def test_a_uniform_stress_passes_unchanged_from_fine_elements_to_coarse(parts, columns, both):
    """The patch test of Irons, which only a conforming mesh passes."""
    mesh = plates((0, 1, 2, 2 * parts), (1, 2, columns, 2), (2, 3, 2, 2 * parts if both else 2))
    assert bool(mesh.transitions) == (parts > 1)
    first = mesh.plates[0].nodes[0]
    fixed = [*((n, 0) for n in first), (first[0], 2), *((n, 1) for n in range(len(mesh.nodes)))]
    (state,) = Builtin().static("", shells(mesh, 0.01, fixed), [on_edge(mesh, 2, -1, 0, 1e6)])
    stretch = 1e6 / 0.01 / E
    expected = np.array([1, -0.3, -0.3, 0, 0, 0]) * stretch
    assert np.abs(state.strain - expected).max() < 1e-6 * stretch


def test_a_graded_bridge_is_as_stiff_as_a_uniform_one_on_both_solvers(tmp_path):
    bridge = {"spans": [{"length_m": 2.4, "bays": 2}], "skew_deg": 15}
    found = {}
    for name, grading, solver in (
        ("uniform", "uniform", "builtin"),
        ("graded", "graded", "builtin"),
        ("calculix", "graded", "calculix"),
    ):
        study = plain_study(bridge, mesh={"panel_divisions": 9, "grading": grading})
        panels = build_model(study, as_built(study), rough=True).mesh.panels
        model = build_model(study, as_built(study), frozenset([panels[0].place, panels[-1].place]))
        load = downward(train_load(study, model.mesh, None))
        (state,) = make_solver(solver, tmp_path).static("elc", model.shells, [load])
        shear = model.forces_in_panels(state)[:4, 3]
        found[name] = (len(model.mesh.elements), [np.sum(load * state.displacement), *shear])
    assert found["graded"][0] < 0.7 * found["uniform"][0]
    assert found["graded"][1] == pytest.approx(found["uniform"][1], rel=0.02)
    assert found["calculix"][1] == pytest.approx(found["graded"][1], rel=0.03)


def test_the_tangent_is_the_slope_of_the_forces_in_bowed_and_yielding_steel():
    _, model, _ = strut(1.0, columns=3)
    bow = np.outer(0.01 * np.sin(np.pi * model.nodes[:, 0]), [0, 1, 0])
    model = replace(model, imperfection=bow, plastic=True, metal=replace(STEEL, hardening=2e9))
    assembly, rng = Assembly(Conforming.of(model).model), np.random.default_rng(1)
    nonlinear, size = Nonlinear(assembly, model), assembly.equations.size
    earlier = nonlinear.at(2e-4 * rng.standard_normal(size), nonlinear.virgin)
    at, way = earlier.vector + 2e-4 * rng.standard_normal(size), rng.standard_normal(size)
    deformed = nonlinear.at(at, earlier.history)
    assert 0.1 < len(deformed.yielding) / earlier.history.equivalent.size < 0.95
    before, after = (nonlinear.at(at + h * way, earlier.history).forces for h in (-1e-10, 1e-10))
    slope = assembly.equations.matrix(nonlinear.tangent(deformed)) @ way
    assert np.linalg.norm((after - before) / 2e-10 - slope) < 1e-4 * np.linalg.norm(slope)


def test_negative_pivots_count_eulers_modes():
    _, model, push = strut()
    buckling = Buckling(Builtin().elastic(model), push)
    assert buckling.modes(2).values == pytest.approx([EULER, 4 * EULER], rel=0.02)
    assert [buckling.count_below(x * EULER) for x in (0.9, 1.1, 3.8, 4.2)] == [0, 1, 1, 2]
    assert Builtin().buckle("", model, push, 1, 1.1 * EULER * push).values.tolist() == [0]


def test_a_straight_strut_is_known_to_be_unstable_past_eulers_load():
    _, model, push = strut()
    path = Builtin().path("", model, 0 * push, EULER * push)
    assert [path.step(None, Line(x)).negative_pivots for x in (0.95, 1.05)] == [0, 1]


def test_a_flat_plate_is_followed_on_to_its_buckled_branch():
    """A plate is stable past its buckling load, with a bow of the order of its thickness."""
    mesh = plates((0, 1, 6, 6))
    grid = mesh.plates[0].nodes
    edges = np.unique(np.concatenate([grid[0], grid[-1], grid[:, 0], grid[:, -1]]))
    fixed = [*((n, 1) for n in edges), *((n, 0) for n in grid[0]), (grid[0, 6], 2)]
    model, push = shells(mesh, 0.005, fixed), on_edge(mesh, 0, -1, 0, -1.0)
    critical = Builtin().buckle("", model, push, 1).values[0]
    path = Builtin().path("", model, 0 * push, critical * push)
    below = path.step(None, Line(0.9))
    assert path.step(below, Line(1.2)).negative_pivots == 1
    buckled = path.step(below, Line(1.2), insist=True)
    assert buckled.negative_pivots == 0
    assert 0.5 < np.abs(buckled.state.displacement[:, 1]).max() / 0.005 < 2


def test_a_strip_in_pure_bending_reaches_its_plastic_moment():
    """Between plane stress, f t^2 / 4, and the 2 / root 3 of it that a wide plate takes."""
    mesh = plates((0, 0.9, 18, 2))
    nodes = mesh.nodes * [1, 1, 0.05]
    grid, thickness = mesh.plates[0].nodes, 0.05
    fixed = [*((n, 1) for n in grid[[0, -1]].ravel()), *((n, 0) for n in grid[0]), (grid[0, 2], 2)]
    model = shells(mesh, thickness, fixed, nodes=nodes, plastic=True)
    force = YIELD * 0.05 * thickness**2 / 4 / 0.3
    load = on_edge(mesh, 0, 12, 1, force) + on_edge(mesh, 0, 24, 1, force)
    path, step = Builtin().path("", model, 0 * load, load), None
    for deflection in np.linspace(0.003, 0.024, 8):
        step = path.step(step, Line(1e6 * deflection, 1e6))
    assert 0.99 < step.load < 1.05


def test_a_contact_pushes_and_does_not_pull():
    mesh = plates((0, 2, 4, 2))
    grid = mesh.plates[0].nodes
    held = [*((n, 1) for n in range(len(mesh.nodes))), (grid[0, 0], 0)]
    pins = [(grid[0, 0], 2), (grid[4, 0], 2)]
    load = on_edge(mesh, 0, -1, 2, 1e4)
    moved = {}
    for name, more in {"free": {}, "seated": {"contacts": [(grid[-1, 0], 2, 1e12)]}}.items():
        path = Builtin().path("", shells(mesh, 0.01, held + pins, **more), 0 * load, load)
        moved[name] = [path.step(None, Line(x)).state.displacement[grid[-1, 0], 2] for x in (1, -1)]
    assert moved["seated"][0] == pytest.approx(moved["free"][0], rel=0.01)
    assert abs(moved["seated"][1]) < 0.01 * abs(moved["free"][1])


def test_a_mechanism_is_an_error():
    _, model, push = strut()
    with pytest.raises(SolverError, match="mechanism"):
        Builtin().static("", replace(model, fixed=model.fixed[:-1]), [push])


def losing_the_largest(times):
    """Return ARPACK with a fault: so many times, it stops without its largest value."""
    faults = iter(range(times))

    def faulty(*arguments, **options):
        values, vectors = eigsh(*arguments, **options)
        if next(faults, None) is None:
            return values, vectors
        raise ArpackNoConvergence("No convergence", values[:-1], vectors[:, :-1])

    return faulty


def test_modes_that_skip_the_first_are_never_returned(monkeypatch):
    unit, spread = sparse.eye_array(200, format="csc"), sparse.diags_array(1 / np.arange(1.0, 201))
    monkeypatch.setattr(eigen, "eigsh", losing_the_largest(1))
    assert eigen.largest(spread, unit, factorise(unit), 3)[0] == pytest.approx([1, 1 / 2, 1 / 3])
    monkeypatch.setattr(eigen, "eigsh", losing_the_largest(2))
    with pytest.raises(SolverError, match="did not converge"):
        eigen.largest(spread, unit, factorise(unit), 3)
