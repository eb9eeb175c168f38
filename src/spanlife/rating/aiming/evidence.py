"""What the rows of capacities.csv say about each effect in each kind of member."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from spanlife.rating.capacity.measures.bearing import CRUSHING, STRUT
from spanlife.rating.capacity.theory import END, PANEL, SWAY, YIELD
from spanlife.structure.mesh import Array
from spanlife.structure.rivets import RIVETS

Mode = tuple[str, str]
"""A kind of member, and an effect."""
MAIN = "main girder"
EFFECTS: dict[str, tuple[str, ...]] = {
    "panel buckling": (PANEL,),
    "transverse member buckling": (PANEL, SWAY, YIELD),
    "yield": (YIELD, PANEL),
    "global buckling": (SWAY, PANEL),
    "local buckling": (SWAY, PANEL),
    CRUSHING: (END,),
    STRUT: (END,),
    RIVETS: (RIVETS,),
    "stiffener buckling": (),
    "outstand buckling": (),
}
"""What theory would call each mode. One that is not here could be any, and these two it lacks."""


def possible(row: dict[Any, Any], modes: Sequence[Mode]) -> list[bool]:
    """Tell which modes could be the one that damaged a bridge."""
    member = next((k for k in ("cross girder", "rail bearer") if k in row["location"]), MAIN)
    effects = EFFECTS.get(row["mode"], (PANEL, SWAY, YIELD, END))
    return [(kind == member or not row["location"]) and effect in effects for kind, effect in modes]


def deck_reserves(row: dict[Any, Any], modes: Sequence[Mode], estimates: Array) -> Array:
    """Return what the deck had left, as the value of each member's weakest mode, or else NaN.

    A deck member that never governs at rest may do so at speed, so a solve's reserve stands for it.
    """
    found = np.full(len(modes), np.nan)
    for reserve in json.loads(row["reserves"] or "[]"):
        own = [kind != MAIN and reserve["name"].startswith(kind) for kind, _ in modes]
        if any(own):
            mode = np.where(own, estimates, np.inf).argmin()
            found[mode] = np.fmin(found[mode], reserve["capacity_bsu"])
    return found
