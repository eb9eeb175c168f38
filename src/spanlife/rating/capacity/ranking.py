"""Which push to make next, where theory ranks the sites of every position but misjudges them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from spanlife.calculix.linear import LinearSolver
from spanlife.rating.capacity.estimate import NEVER
from spanlife.rating.capacity.position import Position
from spanlife.rating.capacity.uplift import lifted_off
from spanlife.structure.mesh import Array

WORTH_PUSHING = 0.97
"""A site is pushed if it is expected to take less than this share of the least load so far."""


@dataclass
class Ranking:
    """A push shows how far theory is out for each kind of site that it tests."""

    theory: Callable[[Position], Array]
    kinds: Sequence[Hashable]
    """Of each site. Theory errs alike for sites of one kind."""
    most_gain: float = NEVER
    weights: Callable[[Position], Array | float] = lambda _: 0.0
    """The load factor that self-weight is worth to each site."""
    loads: dict[Position, Array] = field(default_factory=dict)
    floors: dict[Position, float] = field(default_factory=dict)
    """A position on lifted bearings cannot govern below the load that lifts them."""
    _gains: dict[tuple[Hashable, bool], float] = field(default_factory=dict)
    """For each kind: the gain on the train alone, and that with self-weight counted in."""
    _tested: dict[Position, Array] = field(default_factory=dict)
    _shares: Array | float = np.inf
    """The least that each site has been seen to take, over theory's load."""

    def add(self, positions: Iterable[Position]) -> None:
        self.loads |= {position: self.theory(position) + 1e-3 for position in positions}

    def add_lifted(self, load: float, solver: LinearSolver) -> None:
        """Add each position that matters again, on the bearings that it touches at `load`."""
        known = {(each.placement, each.rough.lifted) for each in self.floors}
        held = [(each, each.estimate) for each in self.loads if each not in self.floors]
        for each, floor in lifted_off(held, load, solver).items():
            if (each.placement, each.rough.lifted) not in known:
                self.floors[each] = floor
                self.add([each])

    def expected(self, position: Position) -> Array:
        """Return the load that each site is thought to take.

        Lifting a bearing trades self-weight for train, which costs a site more the stronger it
        proves. A gain on the train alone would hide that, so the lower of the two gains counts.
        """
        loads, weights = self.loads[position], self.weights(position)
        alone, whole = (
            np.array([self._gains.get((kind, counted), 1.0) for kind in self.kinds])
            for counted in (False, True)
        )
        gained = np.minimum(loads * alone, np.maximum((loads + weights) * whole - weights, 0))
        gained = np.minimum(gained, loads * self._shares)
        known = np.maximum(self._tested.get(position, 0.0), self.floors.get(position, 0.0))
        return np.asarray(np.maximum(gained, known))

    def least(self) -> Array:
        """Return each site's least load in any position."""
        return np.asarray(np.min([self.expected(position) for position in self.loads], axis=0))

    def next(self, below: float) -> Position | None:
        """Return the weakest position that has an untested site, if it might fail `below` this."""
        weakest = min(self.loads, key=lambda each: self.untested(each).min())
        return weakest if self.untested(weakest).min() < below else None

    def untested(self, position: Position) -> Array:
        """Return `expected`, but for the sites that a push in this position has tested."""
        tested = np.asarray(self._tested.get(position, -1.0)) >= 0
        return np.where(tested, np.inf, self.expected(position))

    def correct(self, position: Position, seen: Array) -> None:
        """Take note of what a push showed each site to take, which is infinite where unknown.

        What fails need not be what theory thought weakest, and another position may load it more.
        """
        self._shares = np.minimum(self._shares, seen / self.loads[position])

    def learn(self, position: Position, tested: NDArray[np.bool_], load: float) -> None:
        """Take note that these sites carried `load`, which the weakest of them only just did."""
        self._tested[position] = np.where(tested, load, self._tested.get(position, -1.0))
        for counted in (False, True):
            weights = counted * self.weights(position)
            each = np.minimum((load + weights) / (self.loads[position] + weights), self.most_gain)
            ratios: dict[Hashable, float] = {}
            for i in np.flatnonzero(tested).tolist():
                ratios[self.kinds[i]] = max(ratios.get(self.kinds[i], 0.0), each[i])
            governing = max(ratios, key=ratios.__getitem__)
            for kind, ratio in ratios.items():
                least = 0.0 if kind == governing else self._gains.get((kind, counted), 1.0)
                self._gains[kind, counted] = max(ratio, least)
