"""Chooses where the train stands on one corroded bridge."""

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.errors import InputError
from spanlife.rating.capacity.estimate import Estimate
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.linearised import Linearised, likely_fine, linearise
from spanlife.rating.capacity.loading import Placement, train_load
from spanlife.rating.capacity.model import BridgeModel
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.study.settings import Configuration
from spanlife.structure.mesh import Array

WORTH_MOVING = 0.99
"""The train is moved to a position that is expected to leave less than this share of the load."""
BOWED_MARGIN = 1.2
"""A bowed panel is not expected to be damaged further below its buckling load than this."""


def weakest_position(
    model: BridgeModel,
    sweep: Sweep,
    configuration: Configuration,
    solver: LinearSolver,
    journal: Journal,
) -> tuple[Placement | None, Linearised, list[Estimate]]:
    """Return the place to push from, its linear solve, and the estimates of the other positions."""
    candidates = (sweep.elc,) if configuration == "ELC" else sweep.alc
    if model.study.loads.alc_search == "as_built":
        candidates = candidates[:1]
    estimates = [Estimate.of(model, sweep.permanent, each.demand) for each in candidates]
    at = int(np.argmin([estimate.first_damage for estimate in estimates]))
    if not train_load(model.study, model.mesh, candidates[at].placement).any():
        raise InputError(
            "loads.alc_position_m: the train is off the bridge. Move it, or omit this."
        )
    solved: dict[int, Linearised] = {}
    limits: dict[int, float] = {}
    reach = BOWED_MARGIN * model.study.solve.max_load_factor
    while at not in solved:
        name, fine = f"linear{len(solved) + 1}", likely_fine(model, estimates[at])
        linear = linearise(model, fine, candidates[at].placement, solver, journal, name)
        solved[at], limits[at] = linear, min(linear.first_buckling, linear.estimate.yields.min())
        expected = _rescaled(linear, estimates, at)
        if expected.min() < WORTH_MOVING * min(*limits.values(), reach):
            at = int(expected.argmin())
    at = min(limits, key=limits.__getitem__)
    return candidates[at].placement, solved[at], estimates[:at] + estimates[at + 1 :]


def _rescaled(linear: Linearised, estimates: list[Estimate], at: int) -> Array:
    """Return the load factor at damage in every position, from the solve in position `at`.

    Plate theory says well how a plate's load changes with position, but not which plate is weakest.
    """
    factors = np.array([np.append(each.bounds, each.yields) for each in estimates]) + 1e-3
    found = np.append(linear.panel_buckling, linear.estimate.yields)
    return np.asarray((factors * found / factors[at]).min(axis=1))
