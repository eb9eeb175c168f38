"""Every group of cases, in the order in which they are run and shown.

Each group's model, and the reason for its tolerance:

- Plate buckling: A simply supported plate 1.2 m deep, on the default mesh of a panel that may
  buckle. A high buckling load is a high rating, so that side is tighter.
- Girders: Whole bridges of 10 m and of 10 + 8 m, with girders 0.8 m deep, on stiff bearings that
  slide. Deflection is under 100 kN/m. First yield is a nonlinear analysis under self-weight and
  ELC, to zero plastic strain. `girders` gives the reasons.
- Bearing forces: Spans of 3.6 + 4.2 m, skewed 20 degrees. The forces are those of the bearings'
  springs in the solved model. ALC has four axles on the bridge. Statics is exact.
- ELC: The solved bridge is cut at midspan. The train is moved by code that ELC does not use.
  Statics is exact.
- Steel lost: An 8 m girder that has lost up to 5 mm, most steeply at one end and one edge. Each
  node or element averages 16 points of the field.
- Fragility fits: 30 synthetic capacities. The limits are the optimisers' precision, and the scatter
  of 10,000 resamples.
- Hinged roofs: A quarter of each roof, traced through snap-through and snap-back. The published
  limit loads are themselves numerical.
- Resumed solve: A thin web's solve is killed after its first step, its scratch folder is deleted,
  and it is resumed. CalculiX prints seven figures.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from spanlife.fe.solver import SolverName
from spanlife.verification import fits, girders, loads, losses, plates, restarts, roofs
from spanlife.verification.case import Case

Group = Callable[[Path], list[Case]]
"""Solves in a folder, and returns its comparisons."""


def groups(solver: SolverName = "calculix", *, quick: bool = False) -> dict[str, Group]:
    """Return the groups by title. The quick ones need no nonlinear solve."""
    linear: dict[str, Group] = {
        "Plate buckling": partial(plates.cases, solver=solver, quick=quick),
        "Girders": partial(girders.cases, solver=solver, quick=quick),
        "Loads": partial(loads.cases, solver=solver, quick=quick),
        "Steel lost": lambda _: losses.cases(),
        "Fragility fits": lambda _: fits.cases(),
    }
    if solver == "builtin":  # It has no restart files.
        return linear if quick else {**linear, "Hinged roofs": lambda _: roofs.builtin_cases()}
    return linear if quick else {**linear, "Hinged roofs": roofs.cases, "Restart": restarts.cases}
