"""Chooses where the train stands on one corroded bridge."""

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.errors import InputError
from spanlife.rating.demand import Outlook
from spanlife.rating.journal import Journal
from spanlife.rating.linearised import Linearised, likely_fine, linearise
from spanlife.rating.loading import Placement, train_load
from spanlife.rating.model import BridgeModel
from spanlife.rating.result import Configuration
from spanlife.rating.sweep import Sweep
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
) -> tuple[Placement | None, Linearised, list[Outlook]]:
    """Return the place to push from, its linear solve, and the outlooks of the other positions."""
    candidates = (sweep.elc,) if configuration == "ELC" else sweep.alc
    if model.study.loads.alc_search == "as_built":
        candidates = candidates[:1]
    outlooks = [Outlook.of(model, sweep.permanent, each.demand) for each in candidates]
    at = int(np.argmin([outlook.first_damage for outlook in outlooks]))
    if not train_load(model.study, model.mesh, candidates[at].placement).any():
        raise InputError(
            "loads.alc_position_m: the train is off the bridge. Move it, or omit this."
        )
    solved: dict[int, Linearised] = {}
    limits: dict[int, float] = {}
    reach = BOWED_MARGIN * model.study.solve.max_load_factor
    while at not in solved:
        name, fine = f"linear{len(solved) + 1}", likely_fine(model, outlooks[at])
        linear = linearise(model, fine, candidates[at].placement, solver, journal, name)
        solved[at], limits[at] = linear, min(linear.first_buckling, linear.outlook.yields.min())
        expected = _rescaled(linear, outlooks, at)
        if expected.min() < WORTH_MOVING * min(*limits.values(), reach):
            at = int(expected.argmin())
    at = min(limits, key=limits.__getitem__)
    return candidates[at].placement, solved[at], outlooks[:at] + outlooks[at + 1 :]


def _rescaled(linear: Linearised, outlooks: list[Outlook], at: int) -> Array:
    """Return the load factor at damage in every position, from the solve in position `at`.

    Plate theory says well how a plate's load changes with position, but not which plate is weakest.
    """
    estimates = np.array([np.append(each.bounds, each.yields) for each in outlooks]) + 1e-3
    found = np.append(linear.panel_buckling, linear.outlook.yields)
    return np.asarray((estimates * found / estimates[at]).min(axis=1))
