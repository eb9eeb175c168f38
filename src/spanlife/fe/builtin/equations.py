"""Numbers a model's freedoms, gathers its stiffness matrix, and factorises that."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import rslab
from scipy import sparse

from spanlife.fe.builtin.element import MOVES, Elements
from spanlife.fe.shells import Array, Indices, ShellModel

rslab.set_threads(1)


@dataclass(frozen=True, eq=False)
class Factors:
    """A symmetric matrix as L D L'."""

    ldlt: Any

    @property
    def negative_pivots(self) -> int:
        """The number of the matrix's eigenvalues that are below zero."""
        return int(self.ldlt.inertia[1])

    def solve(self, forces: Array) -> Array:
        """Return the movements under one vector of forces."""
        return np.asarray(self.ldlt.solve(np.ascontiguousarray(forces)))


class Equations:
    """One sparse pattern. A matrix on it is the array of its lower triangle's terms.

    Whatever is fixed or absent has the number `size`, which is one past the last freedom.
    """

    def __init__(self, model: ShellModel, elements: Elements) -> None:
        free = np.hstack([np.ones((len(model.nodes), 3), dtype=bool), elements.turns])
        for node, axis in model.fixed:
            free[node, axis] = False
        self.size = int(free.sum())
        self.numbers: Indices = np.where(free, free.cumsum().reshape(-1, 6) - 1, self.size)
        """Each node's three movements and three rotations."""
        own = self.numbers[model.elements]
        self.of_elements = np.hstack([own[..., k : k + 3].reshape(-1, MOVES) for k in (0, 3)])
        pairs = [self.numbers[[a, b], axis] for a, b, axis, _ in model.links]
        self.of_links = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        member = sparse.vstack([_members(x, self.size) for x in (self.of_elements, self.of_links)])
        self._pattern = sparse.tril(member.T @ member, format="csc")
        self._pattern.sort_indices()
        self.terms = int(self._pattern.nnz)
        self.diagonal = self._pattern.indptr[:-1]
        """The index of each freedom's diagonal term."""

    def slots(self, numbers: Indices) -> Indices:
        """Return where the lower triangles of blocks go, given each block's freedoms in a row."""
        first, second = (numbers[:, each] for each in np.tril_indices(numbers.shape[1]))
        rows, columns = np.maximum(first, second), np.minimum(first, second)
        found, real = np.full(rows.shape, self.terms), rows < self.size
        if real.any():
            found[real] = self.lower(np.arange(float(self.terms)))[rows[real], columns[real]]
        return found

    def gather(self, slots: Indices, blocks: Array) -> Array:
        """Return the matrix that these symmetric blocks add up to."""
        size = blocks.shape[1]
        lower = np.ravel_multi_index(np.tril_indices(size), (size, size))
        terms = np.take(blocks.reshape(-1, size * size), lower, axis=1)
        return np.bincount(slots.ravel(), terms.ravel(), self.terms + 1)[:-1].astype(float)

    def lower(self, terms: Array) -> Any:
        """Return a matrix's lower triangle as a sparse array."""
        return sparse.csc_array((terms, self._pattern.indices, self._pattern.indptr))

    def matrix(self, terms: Array) -> Any:
        """Return a whole matrix as a sparse array."""
        lower = self.lower(terms)
        return (lower + lower.T - sparse.diags_array(terms[self.diagonal])).tocsr()

    def vector(self, forces: Array) -> Array:
        """Return forces of shape (nodes, 3) as a vector over the freedoms."""
        summed = np.bincount(self.numbers[:, :3].ravel(), forces.ravel(), self.size + 1)
        return summed[:-1].astype(float)

    def movements(self, vector: Array) -> Array:
        """Return the movements, of shape (nodes, 3), in a vector over the freedoms."""
        return np.append(vector, 0.0)[self.numbers[:, :3]]

    def factorise(self, terms: Array) -> Factors | None:
        """Return the factors of a matrix, or None if it is singular."""
        try:
            return Factors(self._ordering.factor(terms))
        except RuntimeError:
            return None

    @cached_property
    def _ordering(self) -> Any:
        return rslab.analyze(self.lower(np.ones(self.terms)), path="ldlt", ordering="amf")


def factorise(matrix: Any) -> Factors:
    """Return the factors of any small symmetric matrix."""
    return Factors(rslab.ldlt(matrix, ordering="amd"))


def _members(numbers: Indices, size: int) -> Any:
    """Return a sparse array that marks the freedoms in each row of `numbers`."""
    rows, places = np.nonzero(numbers < size)
    marks = (rows.astype(np.int32), numbers[rows, places].astype(np.int32))
    return sparse.csr_array((np.ones(len(rows), bool), marks), (len(numbers), size))
