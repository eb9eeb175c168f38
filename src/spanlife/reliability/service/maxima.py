"""The exact greatest moment and end shear of each of many passages over a simple span."""

import numpy as np

from spanlife.probability.distributions import Array

CELLS = 60_000  # Arrays of this size stay in the processor's cache.


def greatest_effects(positions: Array, loads: Array, span: float) -> Array:
    """Return a row of (moment anywhere, shear at either end) for each row of axle `loads`.

    The axles' `positions` rise, and are the same for every passage.
    """
    first, past, under = _candidates(positions, span)
    step = max(CELLS // len(under), 1)
    results = []
    for start in range(0, len(loads), step):
        block = np.ascontiguousarray(loads[start : start + step].T)
        sums = _running(block), _running(block * positions[:, None])
        moment = _moment(*sums, first, past, under, positions[under, None], span)
        results.append(np.column_stack([moment, _shear(*sums, positions, span)]))
    return np.vstack(results)


def _running(values: Array) -> Array:
    return np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])


def _candidates(positions: Array, span: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each run of axles that is ever alone on the span, once for each axle in it."""
    events = np.unique(np.concatenate([positions - span, positions]))
    left = (events[:-1] + events[1:]) / 2
    first, past = np.searchsorted(positions, left), np.searchsorted(positions, left + span)
    sizes = past - first
    places = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
    return np.repeat(first, sizes), np.repeat(past, sizes), np.repeat(first, sizes) + places


def _moment(
    weights: Array,
    moments: Array,
    first: np.ndarray,
    past: np.ndarray,
    under: np.ndarray,
    at: Array,
    span: float,
) -> Array:
    """Put midspan halfway between an axle and its run's resultant, which is Barre's rule.

    Where that moves an axle on or off the span, the result is below the true moment there,
    so the greatest of all the candidates is exact.
    """
    weight_before, moment_before = weights[first], moments[first]
    total = np.maximum(weights[past] - weight_before, 1e-3)
    offset = np.clip((moments[past] - moment_before) / total - at, -span, span)
    relief = (weights[under] - weight_before) * at - (moments[under] - moment_before)
    return np.asarray((total * (span - offset) ** 2 / (4 * span) - relief).max(axis=0))


def _shear(weights: Array, moments: Array, positions: Array, span: float) -> Array:
    """Stand each axle in turn on each bearing."""
    axles, at = np.arange(len(positions)), positions[:, None]
    runs = (
        (axles, np.searchsorted(positions, positions + span)),
        (np.searchsorted(positions, positions - span), axles + 1),
    )
    reactions = []
    for first, past in runs:
        total = weights[past] - weights[first]
        reactions.append(total - abs(moments[past] - moments[first] - total * at) / span)
    return np.asarray(np.maximum(*reactions).max(axis=0))


def midspan_moments(positions: Array, loads: Array, span: float) -> tuple[Array, Array]:
    """Return where the first axle is, and the moment at midspan, at each kink of one passage."""
    behind = positions - positions[0]
    front = np.unique(behind[:, None] + [0, span / 2, span])
    from_midspan = abs(front[:, None] - behind - span / 2)
    return front, np.maximum(span / 2 - from_midspan, 0) / 2 @ loads
