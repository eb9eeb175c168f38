"""Statics and buckling of a flat, elastic model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spanlife.errors import SolverError
from spanlife.fe.builtin.assembly import Assembly
from spanlife.fe.builtin.eigen import lanczos, largest, random_vector
from spanlife.fe.builtin.equations import Factors, factorise
from spanlife.fe.shells import Array, Indices, State
from spanlife.fe.solver import Modes
from spanlife.fe.transitions import Conforming

_SINGULAR = 1e-15
"""A movement whose stiffness is under this share of its freedoms' own is a mechanism."""


@dataclass(frozen=True, eq=False)
class Elastic:
    """A flat, elastic model, whose stiffness is factorised once."""

    mesh: Conforming
    assembly: Assembly

    @cached_property
    def stiffness(self) -> Array:
        grounded = self.assembly.grounded(self.mesh.model.springs)
        return self.assembly.stiffness(grounded, self.assembly.flat)

    @cached_property
    def matrix(self) -> Any:
        return self.assembly.equations.matrix(self.stiffness)

    @cached_property
    def factors(self) -> Factors:
        equations = self.assembly.equations
        factors, own = equations.factorise(self.stiffness), self.stiffness[equations.diagonal]
        if factors is not None and not factors.negative_pivots:
            forces = np.sqrt(own) * random_vector(equations.size)
            softest = factors.solve(own * factors.solve(forces))
            if softest @ (self.matrix @ softest) > _SINGULAR * softest**2 @ own:
                return factors
        raise SolverError(
            "The shell model is a mechanism: some part of it can move without any force. "
            "Check the bearings' stiffnesses, and that holes do not cut a member right through."
        )

    def vector(self, forces: Array) -> Array:
        return self.assembly.equations.vector(self.mesh.load(forces))

    def solve(self, forces: Array) -> Array:
        return self.factors.solve(self.vector(forces))

    def state(self, forces: Array) -> State:
        """Return the state under nodal forces."""
        return self.mesh.state(self.assembly.linear_state(self.solve(forces)))

    def shapes(self, vectors: Array) -> Array:
        """Return the nodes' movements in each row of `vectors`."""
        moved = [self.mesh.shapes(self.assembly.equations.movements(each)) for each in vectors]
        return np.reshape(moved, (-1, *self.mesh.given.nodes.shape))


@dataclass(frozen=True, eq=False)
class Buckling:
    """Linear buckling under a multiple of `load`, with any `preload` held."""

    elastic: Elastic
    load: Array
    preload: Array | None = None
    driving: NDArray[np.bool_] | None = None
    """If given, only these elements' stresses choose the modes. All count in their factors."""

    def count_below(self, factor: float) -> int:
        """Return how many modes buckle below this factor, by counting negative pivots."""
        factors = self.elastic.assembly.equations.factorise(self._held + factor * self._geometric)
        return 1 if factors is None else factors.negative_pivots

    def modes(self, count: int) -> Modes:
        """Return the lowest modes. If the preload alone buckles the model, one at a factor of 0."""
        equations, factors = self.elastic.assembly.equations, self._factors
        if self.preload is not None and (factors is None or factors.negative_pivots):
            fallen = replace(self, load=self.preload, preload=None).modes(1)
            return Modes(0 * fallen.values, fallen.shapes)
        held = equations.matrix(self._held)
        values, vectors = largest(self._softening, held, factors or self.elastic.factors, count)
        loads = 1 / values
        if self.driving is not None:  # Rayleigh's quotient adds what the other elements do.
            whole = replace(self, driving=None)
            stiff, soft = (
                np.sum(vectors * (matrix @ vectors.T).T, axis=1)
                for matrix in (equations.matrix(whole._held), whole._softening)
            )
            loads = np.minimum(loads, np.where(soft > 0, np.maximum(stiff, 0) / soft, np.inf))
        order = np.argsort(loads, kind="stable")
        return Modes(loads[order], self.elastic.shapes(vectors[order]))

    def own_mode(self, inner: Indices, edges: Indices) -> Array | None:
        """Return the first mode in which only the `inner` nodes move, and the `edges` only turn.

        The preload is left out, since it may have buckled a thin plate already.
        """
        equations = self.elastic.assembly.equations
        own = np.unique(np.append(equations.numbers[inner], equations.numbers[edges, 3:]))
        own = own[own < equations.size]
        stiffness, softening = (
            each[own][:, own] for each in (self.elastic.matrix, self._softening)
        )
        values, vectors, _ = lanczos(softening, stiffness, factorise(stiffness), 1, 0.01, 3)
        whole = np.zeros((len(values), equations.size))
        whole[:, own] = vectors
        return self.elastic.shapes(whole)[0] if len(values) else None

    def _geometric_of(self, forces: Array) -> Array:
        sources = self.elastic.mesh.sources
        counted = sources >= 0 if self.driving is None else self.driving[sources]
        return self.elastic.assembly.geometric(self.elastic.solve(forces), counted)

    @cached_property
    def _geometric(self) -> Array:
        return self._geometric_of(self.load)

    @cached_property
    def _softening(self) -> Any:
        return self.elastic.assembly.equations.matrix(-self._geometric)

    @cached_property
    def _held(self) -> Array:
        stiffness = self.elastic.stiffness
        return stiffness if self.preload is None else stiffness + self._geometric_of(self.preload)

    @cached_property
    def _factors(self) -> Factors | None:
        equations = self.elastic.assembly.equations
        return None if self.preload is None else equations.factorise(self._held)
