"""Design points by OpenTURNS' FORM, searched for from several starts and then checked.

The margin is scanned along each variable's axis, each mode's steepest line and lines between them.
A result counts only if it lies on the failure surface, at the foot of a normal from the origin.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import openturns as ot
from scipy.optimize import minimize, nnls

from spanlife.probability.distributions import Array
from spanlife.reliability.library import attempt, failure_event, form_analysis
from spanlife.reliability.limit_state import LimitState

REACH = 60.0
"""How far failure is looked for, in standard deviations."""
RADII = np.concatenate([np.arange(0, 12, 0.5), np.geomspace(12, REACH, 14)])
MAX_STARTS = 4
RIVAL = 1.5  # A start this many times as far as the nearest can still lead to the design point.
SAME_DIRECTION = 0.95
HELP = 0.8  # The weight of the steepest line in a ray between it and an axis.
CREASE = 0.01  # Normals this near a point count as its own, where the surface has a crease.
OFF_SURFACE = 1e-4  # Standard deviations.
OFF_NORMAL = 0.01  # Radians, which moves the index by less than a part in 10,000.


@dataclass(frozen=True)
class DesignPoint:
    """The most likely point of failure of one mode."""

    mode: int
    score: Array
    beta: float

    @property
    def importance(self) -> Array:
        """Each cause's share of the variance of the linearised margin."""
        return np.asarray(self.score**2 / max(self.beta**2, 1e-300))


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
    passed: float
    """A radius at which its ray has certainly crossed the surface."""

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.score))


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
    found = [_descend(state, start, sign) for start in starts]
    points = sorted(filter(None, found), key=lambda point: point.beta)
    # A search that was lost, or that ended farther out than it began, may hide a nearer point.
    if len(points) < len(starts) or points[0].beta > starts[0].passed + 1e-3:
        return Search(math.nan)
    return Search(points[0].beta, tuple(_distinct(points)))


def _starts(state: LimitState, margins: Array, gradients: Array) -> list[_Start]:
    """Return where the axes, the steepest lines and lines between them first meet the surface."""
    slopes = np.linalg.norm(gradients, axis=1)
    sloping = np.isfinite(slopes) & (slopes > 0)
    steepest = -(gradients[sloping].T * np.copysign(1 / slopes[sloping], margins[sloping])).T
    axes = np.eye(len(state.causes))
    rays = np.vstack([axes, -axes])
    if sloping.any():
        # A variable that only matters far from its median fails sooner with help from the rest.
        helped = rays + HELP * steepest[abs(margins[sloping] / slopes[sloping]).argmin()]
        rays = np.vstack([rays, steepest, helped / np.linalg.norm(helped, axis=1)[:, None]])
    rays = np.unique(rays.round(6), axis=0)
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
    inner, outer = RADII[after - 1 : after + 1]
    return _Start(mode, ray * (inner + share * (outer - inner)), outer)


def _aligned(first: Array, second: Array) -> bool:
    return bool(first @ second >= SAME_DIRECTION * np.linalg.norm(first) * np.linalg.norm(second))


def _distinct(points: list[DesignPoint]) -> Iterator[DesignPoint]:
    for place, point in enumerate(points):
        if not any(np.linalg.norm(point.score - other.score) < 0.1 for other in points[:place]):
            yield point


def _descend(state: LimitState, start: _Start, sign: float) -> DesignPoint | None:
    """Find a design point, and move on to any other mode that has already failed there."""
    point = _design_point(state, start, sign)
    while point:
        margins = state.margins(point.score[None])[0]
        if margins.min() > margins[point.mode] - 1e-6:
            break
        worse = replace(start, mode=int(margins.argmin()), score=point.score)
        other = _design_point(state, worse, sign)
        if other and other.beta >= point.beta:
            break
        point = other
    return point


def _design_point(state: LimitState, start: _Start, sign: float) -> DesignPoint | None:
    for solve in (_abdo_rackwitz, _slsqp):
        with attempt(state) as watched:
            score = solve(watched, start)
            if _is_design_point(watched, start.mode, score, sign):
                return DesignPoint(start.mode, score, sign * float(np.linalg.norm(score)))
    return None


def _abdo_rackwitz(state: LimitState, start: _Start) -> Array:
    solver = ot.AbdoRackwitz()
    solver.setMaximumIterationNumber(60)
    solver.setMaximumCallsNumber(2000)
    solver.setMaximumAbsoluteError(1e-4)
    solver.setMaximumRelativeError(1e-5)
    solver.setMaximumResidualError(1e-4)
    solver.setMaximumConstraintError(1e-6)
    analysis = form_analysis(solver, failure_event(state, start.mode), start.score)
    analysis.run()
    return np.array(analysis.getResult().getStandardSpaceDesignPoint())


def _slsqp(state: LimitState, start: _Start) -> Array:
    """Search a strongly curved or creased surface, across which Abdo-Rackwitz zigzags."""
    on_surface: Any = {
        "type": "eq",
        "fun": lambda score: state.margins(score[None])[0, start.mode],
        "jac": lambda score: state.tangent(score)[1][start.mode],
    }
    distance: Any = {"fun": lambda score: score @ score / 2, "jac": lambda score: score}
    found = minimize(
        distance["fun"],
        start.score,
        jac=distance["jac"],
        method="SLSQP",
        constraints=on_surface,
        options={"maxiter": 200, "ftol": 1e-10},
    )
    return np.asarray(found.x)


def _is_design_point(state: LimitState, mode: int, score: Array, sign: float) -> bool:
    """A design point lies on the surface, at the foot of a normal from the origin."""
    margins, gradients = state.tangent(score)
    slope = np.linalg.norm(gradients[mode])
    if not (0 < slope < math.inf and abs(margins[mode]) < OFF_SURFACE * slope):
        return False
    distance = float(np.linalg.norm(score))
    allowed = OFF_NORMAL * max(distance, 1.0)
    if np.linalg.norm(score + sign * distance * gradients[mode] / slope) < allowed:
        return True
    # On a crease, as where a flange rusts through, any blend of the normals beside it will do.
    steps = CREASE * np.vstack([np.eye(len(score)), -np.eye(len(score))])
    normals = np.array([state.tangent(score + step)[1][mode] for step in steps])
    return bool(np.isfinite(normals).all() and nnls(normals.T, -sign * score)[1] < allowed)
