"""Design points by OpenTURNS' FORM, searched for from several starts and then checked."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot

from spanlife.probability.distributions import Array
from spanlife.reliability.limit_state import STEP, LimitState

REACH = 60.0
"""How far failure is looked for, in standard deviations."""
RADII = np.concatenate([np.arange(0, 12, 0.5), np.geomspace(12, REACH, 14)])
MAX_STARTS = 4
RIVAL = 1.5  # A start this many times as far as the nearest can still lead to the design point.
SAME_DIRECTION = 0.95
OFF_SURFACE = 1e-4  # Standard deviations.
OFF_NORMAL = 5e-3  # Radians, which moves the index by about a part in 100,000.
OPENTURNS_ERRORS = (RuntimeError, TypeError, ValueError)


@dataclass(frozen=True)
class DesignPoint:
    """The most likely point of failure of one mode."""

    mode: int
    score: Array
    beta: float

    @property
    def importance(self) -> Array:
        """Each cause's share of the variance of the linearised margin."""
        return np.asarray(self.score**2 / max(self.score @ self.score, 1e-300))


@dataclass(frozen=True)
class Search:
    """The index and its design points, nearest first.

    `beta` is NaN if the search failed, and infinite if the margin keeps its sign within `REACH`.
    """

    beta: float
    points: tuple[DesignPoint, ...] = ()


@dataclass(frozen=True)
class _Start:
    mode: int
    score: Array

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.score))


@contextmanager
def quiet() -> Iterator[None]:
    """Keep OpenTURNS' own warnings off the terminal: the results say what went wrong."""
    flags = ot.Log.Flags()
    ot.Log.Show(ot.Log.NONE)
    try:
        yield
    finally:
        ot.Log.Show(flags)


def failure_event(state: LimitState, mode: int) -> Any:
    """Return the failure of one mode as an OpenTURNS event in standard normal space."""
    size = len(state.causes)
    function = ot.PythonFunction(
        size, 1, func_sample=lambda scores: state.margins(np.asarray(scores))[:, [mode]].copy()
    )
    function.setGradient(ot.CenteredFiniteDifferenceGradient(STEP, function.getEvaluation()))
    function.setHessian(ot.CenteredFiniteDifferenceHessian(1e-3, function.getEvaluation()))
    margin = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(size)))
    return ot.ThresholdEvent(margin, ot.Less(), 0.0)


def search(state: LimitState) -> Search:
    """Find the nearest design point, and its rivals.

    A search from the medians alone can settle on a point that is only locally the nearest, such as
    a gale where runaway corrosion is more likely, and so give an index that is too high.
    """
    margins, gradients = state.tangent(np.zeros(len(state.causes)))
    if np.isnan(margins).any():
        return Search(math.nan)
    sign = 1.0 if margins.min() >= 0 else -1.0
    starts = _starts(state, margins, gradients) if state.causes else []
    if not starts:
        return Search(sign * math.inf)
    found = [(start, _descend(state, start, sign)) for start in starts]
    points = sorted((point for _, point in found if point), key=lambda point: point.beta)
    if not points:
        return Search(math.nan)
    nearest = abs(points[0].beta)
    if any(point is None and start.distance < 1.1 * nearest for start, point in found):
        return Search(math.nan)
    return Search(points[0].beta, tuple(_distinct(points)))


def _starts(state: LimitState, margins: Array, gradients: Array) -> list[_Start]:
    """Return where each axis, and each mode's steepest line, first meets the failure surface."""
    slopes = np.linalg.norm(gradients, axis=1)
    sloping = np.isfinite(slopes) & (slopes > 0)
    steepest = -(gradients[sloping].T * np.copysign(1 / slopes[sloping], margins[sloping])).T
    axes = np.eye(len(state.causes))
    rays = np.unique(np.vstack([steepest, axes, -axes]).round(6), axis=0)
    along = state.margins((rays[:, None] * RADII[:, None]).reshape(-1, len(axes)))
    crossings = map(_crossing, rays, along.reshape(len(rays), len(RADII), -1))
    chosen: list[_Start] = []
    for start in sorted(filter(None, crossings), key=lambda start: start.distance):
        if chosen and (len(chosen) == MAX_STARTS or start.distance > RIVAL * chosen[0].distance):
            break
        if not any(_aligned(start.score, other.score) for other in chosen):
            chosen.append(start)
    return chosen


def _crossing(ray: Array, margins: Array) -> _Start | None:
    worst = margins.min(axis=1)
    changed = np.flatnonzero(worst < 0 if worst[0] >= 0 else worst >= 0)
    if not changed.size:
        return None
    after = changed[0]
    mode = int(margins[after if worst[0] >= 0 else after - 1].argmin())
    before, beyond = margins[after - 1 : after + 1, mode]
    share = before / (before - beyond) if np.isfinite(before - beyond) else 0.5
    return _Start(mode, ray * (RADII[after - 1] + share * (RADII[after] - RADII[after - 1])))


def _aligned(first: Array, second: Array) -> bool:
    return bool(first @ second >= SAME_DIRECTION * np.linalg.norm(first) * np.linalg.norm(second))


def _distinct(points: list[DesignPoint]) -> Iterator[DesignPoint]:
    for place, point in enumerate(points):
        if not any(np.linalg.norm(point.score - other.score) < 0.1 for other in points[:place]):
            yield point


def _descend(state: LimitState, start: _Start, sign: float) -> DesignPoint | None:
    event = failure_event(state, start.mode)
    for solver in _solvers():
        solver.setStartingPoint(start.score)
        with quiet(), suppress(*OPENTURNS_ERRORS):
            analysis = ot.FORM(solver, event)
            analysis.run()
            score = np.array(analysis.getResult().getStandardSpaceDesignPoint())
            distance = float(np.linalg.norm(score))
            if _is_design_point(state, start.mode, score, sign):
                return DesignPoint(start.mode, score, sign * distance)
    return None


def _solvers() -> Iterator[Any]:
    """Yield the quick solver, then those that cope with a strongly curved surface."""
    for make, iterations in ((ot.AbdoRackwitz, 60), (ot.SQP, 60), (ot.Cobyla, 4000)):
        solver = make()
        solver.setMaximumIterationNumber(iterations)
        solver.setMaximumCallsNumber(4000)
        solver.setMaximumAbsoluteError(1e-4)
        solver.setMaximumRelativeError(1e-5)
        solver.setMaximumResidualError(1e-4)
        solver.setMaximumConstraintError(1e-6)
        yield solver


def _is_design_point(state: LimitState, mode: int, score: Array, sign: float) -> bool:
    """A design point lies on the surface, at the foot of a normal from the origin."""
    margins, gradients = state.tangent(score)
    slope = np.linalg.norm(gradients[mode])
    if not (0 < slope < math.inf and abs(margins[mode]) < OFF_SURFACE * slope):
        return False
    distance = np.linalg.norm(score)
    miss = np.linalg.norm(score + sign * distance * gradients[mode] / slope)
    return bool(miss < OFF_NORMAL * max(float(distance), 1.0))
