"""Every group of cases, in the order in which they are run and shown."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from spanlife.verification import fits, girders, loads, losses, plates, restarts, roofs
from spanlife.verification.case import Case

Group = Callable[[Path], list[Case]]
"""Solves in a folder, and returns its comparisons."""


def groups(*, quick: bool = False) -> dict[str, Group]:
    """Return the groups by title. The quick ones need no nonlinear solve."""
    linear: dict[str, Group] = {
        "Plate buckling": partial(plates.cases, quick=quick),
        "Girders": partial(girders.cases, quick=quick),
        "Loads": partial(loads.cases, quick=quick),
        "Steel lost": lambda _: losses.cases(),
        "Fragility fits": lambda _: fits.cases(),
    }
    return linear if quick else {**linear, "Hinged roofs": roofs.cases, "Restart": restarts.cases}
