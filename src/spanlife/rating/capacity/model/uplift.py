"""The linear statics of a bridge on any of its bearings, from one factorisation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.fe.builtin.linear import Elastic
from spanlife.fe.shells import State
from spanlife.rating.capacity.model.bridge import BridgeModel
from spanlife.structure.mesh import Array, Indices


@dataclass(frozen=True, eq=False)
class Uplift:
    """`model` has every bearing held down. One is freed by forces that cancel its springs."""

    model: BridgeModel
    elastic: Elastic

    def lifted_by(self, load: Array, first: int) -> frozenset[int]:
        """Return the bearings that a load lifts, given the `first` that pulls.

        Those that pull are freed, and any that would sink are restored, until none does either.
        """
        held, lifted, tried = self._rises(load), frozenset([first]), []
        while lifted not in tried:
            tried.append(lifted)
            moved = np.zeros_like(load)
            moved[self._nodes, 2] = held + self._flexibility @ self._freeing(held, lifted)
            lifted = frozenset(np.flatnonzero(self.model.reactions(moved) < 0).tolist())
        return tried[-1]

    def state(self, load: Array, lifted: frozenset[int]) -> State:
        """Return the state under a load, without the `lifted` bearings."""
        freed = load.copy()
        np.add.at(freed[:, 2], self._nodes, self._freeing(self._rises(load), lifted))
        return self.elastic.state(freed)

    def _freeing(self, held: Array, lifted: frozenset[int]) -> Array:
        """Return the upward force on each spring that frees these bearings."""
        own = [k * (bearing in lifted) for (_, _, k), bearing in self.model.vertical_springs]
        return np.asarray(own * np.linalg.solve(np.eye(len(own)) - self._flexibility * own, held))

    def _rises(self, load: Array) -> Array:
        return np.asarray(self.elastic.shapes(self.elastic.solve(load)[None])[0, self._nodes, 2])

    @cached_property
    def _nodes(self) -> Indices:
        return np.array([node for (node, _, _), _ in self.model.vertical_springs])

    @cached_property
    def _flexibility(self) -> Array:
        """The rise of each spring (rows) under a unit force on each."""
        every = np.arange(len(self.model.mesh.nodes))
        return np.column_stack(
            [self._rises(np.outer(every == n, [0, 0, 1.0])) for n in self._nodes]
        )
