"""The largest eigenvalues of one symmetric matrix against another that is factorised."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from spanlife.errors import SolverError
from spanlife.fe.builtin.equations import Factors, factorise
from spanlife.fe.shells import Array

NEGLIGIBLE = 1e-3
"""A value under this need not be found. As a buckling factor it is 1,000 times the load."""
BASES = (1, 4)
"""The multiples of the usual number of Lanczos vectors that are tried in turn."""


def largest(
    matrix: Any, stiffness: Any, factors: Factors, count: int, tolerance: float = 1e-4
) -> tuple[Array, Array]:
    """Return the positive values of `matrix x = value stiffness x`, falling, with x in rows.

    There are at most `count`. Values that crowd near zero may not converge, and are left out. Then
    negative pivots must prove that none above those returned is missing, or SolverError is raised.
    """
    for basis in BASES:
        values, vectors, converged = lanczos(
            matrix, stiffness, factors, count, tolerance, 30, basis
        )
        above = 1.001 * values[-1] if len(values) else NEGLIGIBLE
        found = np.count_nonzero(values > above)
        if converged or factorise(above * stiffness - matrix).negative_pivots <= found:
            return values, vectors
    raise SolverError(
        "The lowest modes of the shell model did not converge, so no capacity is given. "
        "Try another mesh.panel_divisions."
    )


def lanczos(
    matrix: Any,
    stiffness: Any,
    factors: Factors,
    count: int,
    tolerance: float,
    restarts: int,
    basis: int = 1,
) -> tuple[Array, Array, bool]:
    """Return those of the same values and vectors that converge, and whether all did."""
    size, converged = stiffness.shape[0], True
    count = min(count, size - 2)
    try:
        values, vectors = eigsh(
            matrix,
            count,
            M=stiffness,
            Minv=LinearOperator((size, size), factors.solve, dtype=float),
            which="LA",
            v0=random_vector(size),
            ncv=min(basis * (2 * count + 14), size - 1),
            tol=tolerance,
            maxiter=restarts,
        )
    except ArpackNoConvergence as partial:
        values, vectors, converged = partial.eigenvalues, partial.eigenvectors, False
    order = np.argsort(-values)[: np.count_nonzero(values > 0)]
    return values[order], vectors.T[order], converged


def random_vector(size: int) -> Array:
    """Return a vector that has a part in every mode, and is the same on every run."""
    return np.random.default_rng(0).standard_normal(size)
