"""The mesh, steel and buckling modes on which a bridge is pushed to collapse."""

import math
from dataclasses import replace

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.rating.capacity.estimate import NEVER
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.linearised import MODES, PROBE_FACTOR, Linearised, solve_under
from spanlife.rating.capacity.model import BridgeModel
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.settings import Damage, Solve
from spanlife.structure.mesh import Array, Place

FINER = 14 / 6
"""A tension field and its flange hinges need this many times the elements of a first buckle."""
LOCKING_SLENDERNESS = 200
"""Thinner webs lock more, so their elements multiply as the root of depth over thickness."""
MOST_DIVISIONS = 40
MOST_MODES = 36


def plastic_study(study: RatingStudy, slenderness: float) -> RatingStudy:
    """Return the study with the mesh and steel of collapse, for webs of this depth over thickness.

    The steel has no shear relief, because CalculiX 2.23 gets that wrong once it yields.
    """
    finer = FINER * math.sqrt(min(max(slenderness / LOCKING_SLENDERNESS, 1), 2.5))
    divisions = min(round(study.mesh.panel_divisions * finer), MOST_DIVISIONS)
    steel = study.bridge.steel.model_copy(update={"hardening_mpa": study.collapse.hardening_mpa})
    lengths = study.damage.model_dump(include={"averaging_length_mm", "exclusion_mm"})
    limits = study.solve.model_dump(include={"max_steps", "tolerance", "stall_minutes"})
    changes = {
        "bridge": study.bridge.model_copy(update={"steel": steel}),
        "mesh": study.mesh.model_copy(update={"panel_divisions": divisions, "shear_relief": 0.0}),
        "damage": Damage(**lengths),
        "solve": Solve(**limits, max_load_factor=study.collapse.reach),
    }
    return study.model_copy(update=changes)


def with_modes(
    name: str,
    model: BridgeModel,
    load: Array,
    slender: frozenset[Place],
    solver: LinearSolver,
    journal: Journal,
) -> Linearised:
    """Return the linear solve, with a mode for each of the `slender` panels.

    The modes leave out nearly all of the self-weight, under which a thin web may have buckled.
    """
    wanted, count = [panel.place in slender for panel in model.mesh.panels], MODES // 2
    while True:
        count = max(count, 2 * len(slender))
        found = solve_under(f"{name}-{count}", model, load, solver, journal, count, PROBE_FACTOR)
        if count >= MOST_MODES or np.all(found.panel_buckling[wanted] < NEVER):
            return replace(found, permanent=found.permanent.times(1 / PROBE_FACTOR))
        count = min(3 * count, MOST_MODES)
