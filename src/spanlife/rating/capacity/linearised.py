"""The linear statics and buckling of one solve, on a mesh that is fine wherever that matters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spanlife._moved import former_name
from spanlife.calculix.linear import LinearSolver, Modes
from spanlife.calculix.shells import State
from spanlife.rating.capacity.estimate import NEVER, Demand, Estimate
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.loading import Placement, train_load
from spanlife.rating.capacity.model import BridgeModel, build_model
from spanlife.structure.gauges import equivalent_strain
from spanlife.structure.loads import downward
from spanlife.structure.mesh import Array, Place
from spanlife.structure.panels import bow

MODES = 4
PROBE_FACTOR = 0.01
"""The share of the load in the buckling solve, which misses what buckles below that load."""
MOST_RESTRAINT = 2.5
"""No panel is expected to take more than this multiple of its simply supported buckling load."""
YIELDED_STIFFNESS = 0.5
"""Strain typically grows by the inverse of this once a plate yields. It only aims steps."""
TAKING_PART = 0.3
"""A panel takes part in a mode if its bow is this share of the mode's largest movement."""


@dataclass(frozen=True, eq=False)
class Linearised:
    """A model with flat webs, under self-weight and under the train at a load factor of 1."""

    model: BridgeModel
    load: Array
    permanent: State
    train: State
    modes: Modes
    """Load factors on the train, with self-weight held. Each shape's largest movement is 1."""

    @cached_property
    def estimate(self) -> Estimate:
        demands = (Demand.of(self.model, state) for state in (self.permanent, self.train))
        return Estimate.of(self.model, *demands)

    outlook = former_name("estimate")

    @cached_property
    def first_yield(self) -> float:
        """The load factor at which the yield threshold is expected."""
        model, gauges = self.model, self.model.gauges
        limit = model.yield_strain + YIELDED_STIFFNESS * (model.limit_strain - model.yield_strain)
        standing, moving = (gauges.read(state.strain) for state in (self.permanent, self.train))
        low, high = 0.0, 4 * self.model.study.solve.max_load_factor
        for _ in range(16):
            middle = (low + high) / 2
            sound = equivalent_strain(standing + middle * moving).max() < limit
            low, high = (middle, high) if sound else (low, middle)
        return low

    @property
    def first_buckling(self) -> float:
        """The load factor of the first buckling mode."""
        return float(self.modes.values.min(initial=NEVER))

    @cached_property
    def mode_bows(self) -> Array:
        """The largest bow of each panel (columns) in each mode (rows)."""
        panels = self.model.mesh.panels
        bows = [
            [np.abs(bow(panel, shape)).max() for panel in panels] for shape in self.modes.shapes
        ]
        return np.reshape(bows, (-1, len(panels)))

    @cached_property
    def panel_buckling(self) -> Array:
        """The load factor of the first computed mode in which each panel takes part."""
        factors = np.where(self.mode_bows > TAKING_PART, self.modes.values[:, None], NEVER)
        return np.asarray(factors.min(axis=0, initial=NEVER))

    def doubtful(self) -> frozenset[Place]:
        """Return the panels that may buckle before the push ends."""
        study = self.model.study
        cap = study.damage.buckling_load_ratio * self.first_buckling
        reach = min(study.solve.max_load_factor, 1.1 * self.first_yield, cap)
        near = (self.estimate.bounds < reach) | (self.panel_buckling < 1.2 * reach)
        return _places(self.model, near)


def likely_fine(model: BridgeModel, outlook: Estimate) -> frozenset[Place]:
    """Return the panels that an estimate suggests will need a fine mesh."""
    ends = (model.study.solve.max_load_factor, outlook.yields.min())
    reach = min(1.15 * min(ends), MOST_RESTRAINT * outlook.bounds.min())
    return _places(model, outlook.bounds <= reach)


def linearise(
    rough: BridgeModel,
    fine: frozenset[Place],
    placement: Placement | None,
    solver: LinearSolver,
    journal: Journal,
    name: str = "linear",
) -> Linearised:
    """Solve with `fine` panels, and again with more for as long as a coarse one is in doubt."""
    study = rough.study
    if study.mesh.grading == "uniform":
        fine |= {p.place for p in rough.mesh.panels if p.place.member == "main girder"}
    attempt = 1
    while True:
        model = build_model(study, rough.realisation, fine)
        found = _solve(f"{name}-{attempt}", model, placement, solver, journal)
        if found.doubtful() <= fine:
            return found
        fine, attempt = fine | found.doubtful(), attempt + 1


def buckles_unloaded(linear: Linearised, solver: LinearSolver) -> Modes | None:
    """Return the modes of a bridge that buckles before any train is on it.

    The train's buckling solve cannot see those, but then it finds the next ones at a low load.
    """
    model = linear.model
    weight = model.self_weight[:, 2].sum() / linear.load[:, 2].sum()
    if linear.first_buckling > 2 * weight and linear.estimate.bounds.min() > 0:
        return None
    forces = PROBE_FACTOR * (model.self_weight + PROBE_FACTOR * linear.load)
    modes = solver.buckle("self-weight", model.shells, forces, 1)[1]
    return _scaled(modes, 0.0) if modes.values.min(initial=NEVER) * PROBE_FACTOR <= 1 else None


def _solve(
    job: str,
    model: BridgeModel,
    placement: Placement | None,
    solver: LinearSolver,
    journal: Journal,
) -> Linearised:
    load = downward(train_load(model.study, model.mesh, placement))

    def run() -> dict[str, Array]:
        states, modes = solver.buckle(
            job, model.shells, PROBE_FACTOR * load, MODES, model.self_weight
        )
        return {
            "displacement": np.array([state.displacement for state in states]),
            "strain": np.array([state.strain for state in states]),
            "factors": modes.values,
            "shapes": modes.shapes,
        }

    kept = journal.recall(job, (model.shells.cards(), load.tobytes()), run)
    permanent, train = map(State, kept["displacement"], kept["strain"])
    modes = _scaled(Modes(kept["factors"], kept["shapes"]), PROBE_FACTOR)
    return Linearised(model, load, permanent, train.times(1 / PROBE_FACTOR), modes)


def _scaled(modes: Modes, factor: float) -> Modes:
    largest = np.abs(modes.shapes).max(axis=(1, 2), keepdims=True)
    return Modes(modes.values * factor, modes.shapes / largest)


def _places(model: BridgeModel, chosen: NDArray[np.bool_]) -> frozenset[Place]:
    return frozenset(model.mesh.panels[i].place for i in np.flatnonzero(chosen))
