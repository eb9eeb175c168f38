"""Seeded Latin hypercubes, with rank correlations that leave the strata intact."""

from collections.abc import Sequence

import numpy as np
from pydoe import lhs
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtr

from spanlife.probability.distributions import Array, normal_score

EDGE = 1e-12  # Keeps every quantile finite.
REFINEMENTS = 10


def latin_hypercube(
    size: int, variables: int, seed: int | Sequence[int], correlation: Array | None = None
) -> Array:
    """Return `size` rows of probabilities, with one value in each stratum of every column.

    `correlation` is the matrix of rank correlations wanted; None means independent.
    """
    design = np.clip(lhs(variables, samples=size, seed=np.random.default_rng(seed)), EDGE, 1 - EDGE)
    target = np.eye(variables) if correlation is None else correlation
    if size == 1:  # One row has no order to change, and its one stratum is the whole range.
        return np.asarray(np.clip(ndtr(_correlated_scores(design, target)), EDGE, 1 - EDGE))
    for group in _groups(size, target):
        design[:, group] = _iman_conover(design[:, group], target[np.ix_(group, group)])
    return np.asarray(design)


def batched_hypercube(
    batches: Sequence[int], variables: int, seed: int, correlation: Array | None = None
) -> Array:
    """Stack one hypercube per batch. Each depends only on the seed, its place and its size."""
    return np.vstack(
        [latin_hypercube(size, variables, (seed, k), correlation) for k, size in enumerate(batches)]
    )


def _groups(size: int, correlation: Array) -> list[list[int]]:
    """Return the sets of columns to reorder together.

    Chance correlation among all columns can only be removed when rows outnumber them.
    With fewer rows, each set of correlated columns is reordered on its own.
    """
    if size > len(correlation) + 1:
        return [list(range(len(correlation)))]
    count, labels = connected_components((correlation != 0).astype(int), directed=False)
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def _iman_conover(design: Array, correlation: Array) -> Array:
    """Reorder each column to follow the ranks of normal scores with the correlation wanted."""
    size, variables = design.shape
    if variables == 1:
        return design
    design = _in_order_of(_correlated_scores(design, correlation), design)
    # One pass misses by chance. Further passes on the probabilities themselves close the gap.
    for _ in range(REFINEMENTS if size > variables + 1 else 0):
        design = _in_order_of(_whitened(design) @ np.linalg.cholesky(correlation).T, design)
    return design


def _correlated_scores(design: Array, correlation: Array) -> Array:
    size, variables = design.shape
    scores = normal_score(design)
    if size > variables + 1:
        scores = _whitened(scores)
    # Normal scores need a slightly higher correlation than the ranks they produce.
    return np.asarray(scores @ np.linalg.cholesky(2 * np.sin(np.pi / 6 * correlation)).T)


def _whitened(columns: Array) -> Array:
    """Return the columns with their chance correlation removed."""
    return np.asarray(np.linalg.solve(np.linalg.cholesky(np.cov(columns.T)), columns.T).T)


def _in_order_of(scores: Array, design: Array) -> Array:
    ranks = scores.argsort(axis=0).argsort(axis=0)
    return np.take_along_axis(np.sort(design, axis=0), ranks, axis=0)
