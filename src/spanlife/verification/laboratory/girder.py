"""Loads half of a test girder, which has a load at its middle, as a bridge is loaded to collapse.

Each is first scaled to one depth. With no self-weight, that changes no stress.
"""

import time
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from spanlife.fe.builtin.solver import Builtin
from spanlife.fe.shells import ShellModel
from spanlife.fe.solver import Solver, SolverName
from spanlife.rating.capacity.analysis import CROWDED, plastic_study
from spanlife.rating.capacity.buckling.equivalent_imperfection import Bowed, equivalent_shape
from spanlife.rating.capacity.buckling.linearised import Linearised
from spanlife.rating.capacity.measures.limit_state import Measures
from spanlife.rating.capacity.model.bridge import BridgeModel
from spanlife.rating.capacity.path import Followed, Follower
from spanlife.rating.capacity.search import USUAL_GAIN
from spanlife.rating.population.realisations import as_built
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import UNLIMITED
from spanlife.rating.study.settings import Solve
from spanlife.solvers import resumable_solver
from spanlife.structure.drawing import Flange, MainGirders, Span, Steel, Stiffener
from spanlife.structure.girders import add_main_girder
from spanlife.structure.loads import downward
from spanlife.structure.mesh import Array, Mesh, MeshBuilder, Place, edge_shares
from spanlife.structure.resistances import Flat, Girder
from spanlife.structure.sizing import Sizing
from spanlife.verification.bridges import plain_study
from spanlife.verification.laboratory.specimens import Specimen

DEPTH_M = 1.5
END_POST = 0.2
"""A test is built to fail in its web. So it runs on by this share of its depth, to a second
stiffener, and no stiffener yields."""
POISSON = 0.3


@dataclass(frozen=True)
class Prediction:
    """What the model makes of one test. Its shears are in kilonewtons."""

    name: str
    measured_kn: float
    predicted_kn: float | None
    outcome: str
    """`damage`, `lower_bound` if no peak was found, or `error`."""
    mode: str
    hand_check_kn: float
    elements: int
    core_seconds: float


@dataclass(frozen=True, eq=False)
class _Rig(BridgeModel):
    """One girder, on a roller and held in the plane of symmetry."""

    flange_yield: float = 0.0
    braced_at_load: bool = True

    @cached_property
    def shells(self) -> ShellModel:
        mesh, steel = self.mesh, BridgeModel(self.study, self.realisation, self.mesh).shells
        x, y, z = (mesh.nodes - [0, self.study.bridge.girder_offset("left"), 0]).T
        over, middle = np.isclose(x, END_POST * DEPTH_M), np.isclose(x, x.max())
        braced = (over | middle & self.braced_at_load) & np.isclose(y, 0) & ~_between(z)
        held = (middle & np.isclose(y, 0) | middle & ~_between(z), braced, over & np.isclose(z, 0))
        elastic, stresses = np.zeros(len(mesh.elements), dtype=bool), np.zeros(len(mesh.elements))
        for plate in mesh.plates:
            elastic[plate.elements] = "stiffener" in plate.part
            stresses[plate.elements] = self.flange_yield * ("flange" in plate.part)
        fixed = [(int(n), axis) for axis, nodes in enumerate(held) for n in np.flatnonzero(nodes)]
        return replace(steel, elastic=elastic, yield_stresses=stresses, fixed=fixed)

    @cached_property
    def shear(self) -> Array:
        """A newton, spread down the web under the load."""
        web, sizes = self.mesh.panels[-1], np.zeros(len(self.mesh.nodes))
        sizes[web.nodes[-1]] = edge_shares(web.across, 0.0, DEPTH_M) / DEPTH_M
        return downward(sizes)

    @cached_property
    def self_weight(self) -> Array:
        return self.shear


def _between(z: Array) -> NDArray[np.bool_]:
    return (z > 1e-6) & (z < DEPTH_M - 1e-6)


def hand_check(test: Specimen) -> float:
    """Return the shear in kilonewtons by EN 1993-1-5, with a rigid end post."""
    sizes = (test.flange_width_mm / 1000, test.flange_thickness_mm / 1000)
    flange = Flat(*map(np.array, (*sizes, test.flange_yield_mpa * 1e6)))
    web = (test.depth_mm / 1000, test.panel_length_mm / 1000, test.web_thickness_mm / 1000)
    rigidity = np.array(test.modulus_gpa * 1e9 / (1 - POISSON**2))
    depth, length, thickness, strength = map(np.array, (*web, test.web_yield_mpa * 1e6))
    girder = Girder(depth, length, thickness, strength, flange, flange, rigidity, np.array(True))
    lever = (test.shear_span_mm or test.panel_length_mm) / 1000
    shears = np.linspace(0, float(girder.shear(0)), 2001)
    holds = (girder.shear(shears * lever) >= shears) & (shears * lever <= girder.bending)
    return float(shears[holds].max() / 1000)


def predict(
    test: Specimen, folder: Path, panel_divisions: int = 6, solver: SolverName = "calculix"
) -> Prediction:
    """Load one specimen to failure. `panel_divisions` is that of a study's `mesh`.

    As with a bridge, the built-in model goes first, and aims the steps of CalculiX.
    """
    started, expected = time.process_time(), hand_check(test)
    path = _follow(test, panel_divisions, Builtin(), None)
    with resumable_solver(solver, folder, Solve().stall_minutes) as second:
        path = path if solver == "builtin" else _follow(test, panel_divisions, second, path)
    finding = path.finding
    return Prediction(
        name=test.name,
        measured_kn=test.failure_shear_kn,
        predicted_kn=round(finding.load * expected, 2),
        outcome="damage" if finding.outcome == "damage" else "lower_bound",
        mode=finding.reason or ("membrane strain" if finding.outcome == "damage" else "no peak"),
        hand_check_kn=round(expected, 2),
        elements=len(path.measures.linear.model.mesh.elements),
        core_seconds=round(second.meter.seconds + time.process_time() - started, 1),
    )


def _follow(
    test: Specimen, panel_divisions: int, solver: Solver, guide: Followed | None
) -> Followed:
    """A load factor of 1 is the shear of the hand check."""
    scale, slenderness = DEPTH_M * 1000 / test.depth_mm, test.depth_mm / test.web_thickness_mm
    study = plastic_study(_drawn(test, scale, panel_divisions), slenderness, solver.name)
    places = [panel.place for panel in _mesh(study, frozenset()).panels]
    fine, builtin = frozenset(places[-1:]), Builtin()
    fixtures = (frozenset[int](), test.flange_yield_mpa * 1e6, test.braces_at_load > 0)
    rig = _Rig(
        study, as_built(study), _mesh(study, fine, crowded=solver.name == CROWDED), *fixtures
    )
    load, elastic = rig.shear * hand_check(test) * 1000 * scale**2, builtin.elastic(rig.shells)
    linear = Linearised.of(rig, load, UNLIMITED, elastic).with_own_bows(
        elastic, rig.mesh.panels[-1:]
    )
    bowed = Bowed(len(places) - 1, True, study.bridge.length - END_POST * DEPTH_M)
    webs = fine if guide else frozenset(places)
    shape = equivalent_shape(linear, webs, fine, [bowed] * rig.braced_at_load)
    if not rig.braced_at_load:
        x, _, z = rig.mesh.nodes.T
        wave = np.sin(np.pi / 2 * np.maximum(x - END_POST * DEPTH_M, 0) / bowed.wave) * z / DEPTH_M
        shape[:, 1] += study.collapse.flange_bow_per_wave * 2 * bowed.wave * wave
    shells = replace(rig.shells, imperfection=shape, plastic=True)
    path = solver.path("step", shells, rig.self_weight, load)
    expected = guide.finding.load if guide else USUAL_GAIN
    return Follower(path, Measures(linear, "collapse"), expected, guide).run()


def _mesh(study: RatingStudy, fine: frozenset[Place], *, crowded: bool = False) -> Mesh:
    sizing = Sizing(study.bridge, study.mesh, fine, crowded=crowded)
    builder = MeshBuilder(sizing.rows)
    add_main_girder(builder, sizing, "left")
    return replace(builder.mesh(), bearings=())


def _drawn(test: Specimen, scale: float, panel_divisions: int) -> RatingStudy:
    """Return a study of the scaled girder. A bridge's limits on sizes do not apply to it."""
    width, web = test.flange_width_mm * scale, test.web_thickness_mm * scale
    flange = Flange.model_construct(width_mm=width, thickness_mm=test.flange_thickness_mm * scale)
    flat = Stiffener.model_construct(
        outstand_mm=width / 2, thickness_mm=max(flange.thickness_mm, 3 * web)
    )
    girders = MainGirders.model_construct(
        depth_mm=DEPTH_M * 1000,
        web_thickness_mm=web,
        top_flange=flange,
        bottom_flange=flange,
        stiffeners=flat,
        bearing_stiffeners=flat,
    )
    panel, bearing = test.panel_length_mm * scale / 1000, END_POST * DEPTH_M
    rest = max(test.shear_span_mm * scale / 1000 - panel, 0.0)
    others = max(round(rest / panel), 1) if rest > 0.1 * DEPTH_M else 0
    stations = np.linspace(bearing, bearing + rest * bool(others), others + 1).tolist()
    span = Span.model_construct(length_m=stations[-1] + panel, cross_girders_at_m=tuple(stations))
    steel = Steel(modulus_gpa=test.modulus_gpa, yield_mpa=test.web_yield_mpa, poisson=POISSON)
    bow = max(test.bow_mm / test.depth_mm, 1e-5)
    study = plain_study(
        {"cross_girders": {"depth_mm": DEPTH_M * 500}},
        mesh={"panel_divisions": panel_divisions, "bow_per_depth": bow},
    )
    bridge = study.bridge.model_copy(
        update={"spans": (span,), "main_girders": girders, "steel": steel}
    )
    return study.model_copy(update={"bridge": bridge})
