"""Chooses where the train stands on one corroded bridge."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.errors import InputError
from spanlife.rating.capacity.estimate import NEVER, Demand, Estimate
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.linearised import Linearised, likely_fine, likely_modes, linearise
from spanlife.rating.capacity.loading import Placement, train_load
from spanlife.rating.capacity.model import BridgeModel
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.study.settings import Configuration
from spanlife.structure.mesh import Array

WORTH_MOVING = 0.99
"""The train is moved to a position that is expected to leave less than this share of the load."""
RIVAL, MOST_RIVALS = 1.06, 2
"""Theory ranks positions only to that factor where axles bear straight on a main web. There, so
many more within it are solved."""
WORTH_PUSHING = 0.98
"""The same, once a push has found a capacity."""
BOWED_MARGIN = 1.2
"""On a bridge that may survive, positions up to this multiple of the largest load are compared."""
UNLIKE_PANELS, MOST_ASSUMED = 0.8, 1.3
"""A panel in no mode is given this share of the least restraint seen in its kind, up to that."""


@dataclass(frozen=True, eq=False)
class Position:
    """One way of loading the bridge, with theory's load at damage for each of its `sites`."""

    placement: Placement | None
    rough: BridgeModel
    estimate: Estimate
    demands: tuple[Demand, ...] = ()
    """Those of self-weight and of the train."""
    jacks: tuple[Demand, ...] = ()
    """Those of a `Sweep`."""

    @classmethod
    def of(
        cls, placement: Placement | None, rough: BridgeModel, permanent: Demand, train: Demand
    ) -> Self:
        return cls(placement, rough, Estimate.of(rough, permanent, train), (permanent, train))

    @property
    def layout(self) -> int:
        return self.placement.layout if self.placement else 0

    @cached_property
    def theory(self) -> Array:
        return self.estimate.loads(self.rough) + 1e-3


@dataclass
class Search:
    """Theory says well how a site's load changes with position, but not which site is weakest.

    So each solve corrects theory, site by site, for every other position.
    """

    positions: list[Position]
    solver: LinearSolver
    journal: Journal
    solved: dict[Position, Linearised] = field(default_factory=dict)
    pushed: dict[Position, float] = field(default_factory=dict)
    """The load factor that each push reached."""
    beyond: bool = False
    """Whether pushes go on past the buckling of webs."""

    @classmethod
    def over(
        cls,
        model: BridgeModel,
        sweep: Sweep,
        configuration: Configuration,
        solver: LinearSolver,
        journal: Journal,
    ) -> "Search":
        """Return the search of a rough model, over a configuration's positions."""
        candidates = sweep.of(configuration)
        if model.study.loads.alc_search == "as_built" and configuration == "ALC":
            candidates = candidates[:1]
        if not candidates or not train_load(model.study, model.mesh, candidates[0].placement).any():
            raise InputError(
                "loads.alc_position_m: the train is off the bridge. Move it, or omit this."
            )
        positions = [
            replace(
                Position.of(each.placement, model, sweep.permanent, each.demand), jacks=sweep.jacks
            )
            for each in candidates
        ]
        return cls(positions, solver, journal)

    def next(self) -> Position | None:
        """Return the next position to push, solved. None if no other could be weaker."""
        if not self.solved:
            self.linearised(min(self.positions, key=lambda each: each.estimate.first_damage))
        most = BOWED_MARGIN * self.positions[0].rough.study.solve.max_load_factor
        while True:
            corrections, waiting = (
                self._corrections(),
                (p for p in self.positions if p not in self.pushed),
            )
            least = {p: self.expected(p, corrections).min() for p in waiting}
            if self.pushed:
                worth = WORTH_PUSHING * min(self.pushed.values())
                least = {each: load for each, load in least.items() if load < worth}
            ready = min((p for p in least if p in self.solved), key=least.__getitem__, default=None)
            weakest = min(least, key=least.__getitem__, default=None)
            if weakest is None or (
                ready and least[weakest] >= WORTH_MOVING * min(least[ready], most)
            ):
                weakest = self._rival(least, min(least[ready], most)) if ready else None
            if weakest is None:
                return ready
            self.linearised(weakest)

    def _rival(self, least: dict[Position, float], load: float) -> Position | None:
        if self.positions[0].rough.study.bridge.form != "deck type":
            return None
        near = (p for p in least if p not in self.solved and least[p] < RIVAL * load)
        seen = {each.layout for each in self.solved}  # Another layout is the least like these.
        first = min(near, key=lambda p: (p.layout in seen, least[p]), default=None)
        return first if len(self.solved) <= MOST_RIVALS else None

    def expected(self, position: Position, corrections: Array | None = None) -> Array:
        """Return the load at damage for each site, as well as it is known."""
        if position in self.solved:
            found = _loads(self.solved[position]) * self._gains()
            return np.maximum(found, self.pushed.get(position, 0.0))
        return position.theory * (self._corrections() if corrections is None else corrections)

    def others(self, position: Position) -> list[Estimate]:
        """Return the corrected estimates of every other position."""
        rest, by = (each for each in self.positions if each is not position), self._corrections()
        return [replace(each.estimate, corrected=self.expected(each, by)) for each in rest]

    def linearised(self, position: Position) -> Linearised:
        """Return a position's linear solve, which is made once."""
        if position not in self.solved:
            rough, name = position.rough, f"linear{len(self.solved) + 1}"
            fine = likely_fine(rough, position.estimate, beyond=self.beyond)
            earlier = (len(each.modes.values) for each in self.solved.values())
            modes = max([likely_modes(rough, position.estimate), *earlier])
            self.solved[position] = linearise(
                rough,
                fine,
                position.placement,
                self.solver,
                self.journal,
                name,
                modes,
                beyond=self.beyond,
            )
        return self.solved[position]

    def _gains(self) -> Array | float:
        """Return how far pushes have shown sites to outlast what their modes suggested."""
        gains = [
            np.where(_is_known(self.solved[p]), load / _loads(self.solved[p]), 1.0)
            for p, load in self.pushed.items()
        ]
        return np.maximum(np.max(gains, axis=0), 1.0) if gains else 1.0

    def _corrections(self) -> Array:
        """Return each site's load over theory's, from the solve in which it was nearest damage."""
        theory = np.array([position.theory for position in self.solved])
        ratios = np.array([self.expected(position) for position in self.solved]) / theory
        known = np.array([_is_known(linear) for linear in self.solved.values()])
        nearest = np.where(known, theory, np.inf).argmin(axis=0)
        measured = np.take_along_axis(ratios, nearest[None], axis=0)[0]
        at_least = np.maximum(ratios.max(axis=0), self._assumed(ratios, known))
        return np.asarray(np.where(known.any(axis=0), measured, at_least))

    def _assumed(self, ratios: Array, known: Array) -> Array:
        model = self.positions[0].rough
        kinds = np.array([panel.place.member for panel in model.mesh.panels])
        seen = np.where(known, ratios, np.inf).min(axis=0)[: len(kinds)]
        least = np.array([seen[kinds == kind].min() for kind in kinds])
        panels = np.where(np.isfinite(least), np.minimum(UNLIKE_PANELS * least, MOST_ASSUMED), 1.0)
        return np.append(panels, np.zeros(ratios.shape[1] - len(kinds)))


def weakest_position(
    model: BridgeModel,
    sweep: Sweep,
    configuration: Configuration,
    solver: LinearSolver,
    journal: Journal,
) -> tuple[Placement | None, Linearised, list[Estimate]]:
    """Return the first place to push from, its linear solve, and the other positions' estimates."""
    search = Search.over(model, sweep, configuration, solver, journal)
    first = search.next() or search.positions[0]
    return first.placement, search.solved[first], search.others(first)


def _loads(linear: Linearised) -> Array:
    estimate = linear.estimate
    panels = linear.at_least(linear.panel_buckling, estimate.bounds)
    flanges = linear.at_least(linear.flange_buckling, estimate.sways)
    return estimate.loads(linear.model, panels, flanges) + 1e-3


def _is_known(linear: Linearised) -> Array:
    """Return whether each site's load was computed, and is not only a lower bound."""
    buckling = np.append(linear.panel_buckling, linear.flange_buckling) < NEVER
    stresses = np.append(linear.estimate.yields, linear.estimate.ends) < NEVER / 100
    return np.append(buckling, stresses)
