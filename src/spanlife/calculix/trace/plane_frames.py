"""Keeps a plane frame in its plane, which CalculiX's iterations do not.

Its tangent leaves out the turning of the moments at knots and held rotations. Beyond some load,
rounding across the plane therefore grows with every iteration, though the path is smooth.

A frame of beams, or of narrow strips of shell, whose first step stays in its plane is therefore
held there by springs.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from spanlife.calculix.cards import number
from spanlife.calculix.output import Array
from spanlife.calculix.trace.deck import BRACES, UserDeck
from spanlife.calculix.trace.states import Solved

_ROUNDING = 1e-5
_WIDEST_STRIP = 0.2
"""A frame of shells is no wider across its plane than this share of its size."""
_BRACE_LENGTH = 0.01
"""A spring is as stiff as a cube of the frame's material, with this share of the frame's size."""


def held_in_plane(deck: UserDeck, *states: Solved, has_knots: bool) -> UserDeck | None:
    """Return the deck with springs across its plane, if it is a frame that `states` leave there.

    A frame is of beams, or of strips of shell that stand across the plane and meet in knots.
    """
    if not (deck.has("B") or has_knots):
        return None
    mesh = deck.mesh
    rows = {node: row for row, node in enumerate(sorted(mesh.nodes))}
    nodes = np.array(sorted(mesh.in_elements))
    places = np.array([mesh.nodes[node] for node in nodes])
    moved = np.stack([s.field.reshape(-1, 3)[[rows[node] for node in nodes]] for s in states])
    planes = {}
    for axis in range(3):
        lines = _lines_across(places / mesh.size, axis)
        if len(lines) == len(nodes) and not deck.has("B"):
            continue  # These shells lie in the plane, as a plate does.
        # Poisson's ratio moves the two edges of a strip, by equal and opposite amounts.
        drift = max((np.abs(moved[:, line, axis].mean(axis=1)).max() for line in lines), default=0)
        if lines and drift <= _ROUNDING * np.abs(moved).max():
            planes[axis + 1] = [int(nodes[line[len(line) // 2]]) for line in lines]
    if len(planes) != 1:  # A straight bar under axial load has no plane of its own.
        return None
    ((dof, middles),) = planes.items()
    # CalculiX's iterations fail if a spring shares a node with its constraint on a rotation.
    turned = {node for node in middles if node in deck.moment_nodes or deck.holds_rotation(node)}
    free = [node for node in middles if (node, dof) not in deck.held and node not in turned]
    if not free or not deck.modulus:
        return None
    # Unlike supports, springs can be taken out again to check the frame's stability.
    springs = "".join(f"{k},{node}\n" for k, node in enumerate(free, deck.control.element + 3))
    stiffness = number(_BRACE_LENGTH * mesh.size * deck.modulus)
    cards = (
        f"*ELEMENT,TYPE=SPRING1,ELSET={BRACES}\n{springs}"
        f"*SPRING,ELSET={BRACES}\n{dof}\n{stiffness}\n"
    )
    return replace(deck, model=deck.model + cards, braced=True)


def _lines_across(places: Array, axis: int) -> list[list[int]]:
    """Return the rows of `places` in lines along `axis`, if each line spans one narrow width."""
    across = places[:, axis]
    found = defaultdict(list)
    for row in np.argsort(across):
        found[tuple(np.delete(places[row], axis).round(7))].append(int(row))
    width = np.ptp(across)
    spanned = all(np.ptp(across[line]) >= width - 1e-9 for line in found.values())
    return list(found.values()) if spanned and width <= _WIDEST_STRIP else []
