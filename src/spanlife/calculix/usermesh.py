"""The nodes, node sets and element numbers of a user's deck."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from spanlife.calculix.usercards import Card, Row

HIGHEST_NUMBER = 20_000_000
"""CalculiX takes memory for every number up to the highest, used or not."""


@dataclass
class Mesh:
    """As much of a mesh as is needed to add nodes to it and to find its loaded ones."""

    nodes: dict[int, tuple[float, ...]] = field(default_factory=dict)
    sets: dict[str, set[int]] = field(default_factory=dict)
    in_elements: set[int] = field(default_factory=set)
    last_element: int = 0
    """No element has a higher number."""

    @property
    def size(self) -> float:
        """The diagonal of the box round the elements."""
        axes = zip(*(self.nodes[node] for node in self.in_elements), strict=True)
        return math.hypot(*(max(axis) - min(axis) for axis in axes))

    def named(self, row: Row, entry: str) -> set[int]:
        """Return the nodes that an entry stands for, be it a number or a set."""
        if entry in self.sets:
            return self.sets[entry]
        if not entry.lstrip("+").isdigit():
            raise row.problem(f"there is no node set '{entry:.80}'. Define it with *NSET.")
        if (node := row.whole(entry, "a node number")) not in self.nodes:
            raise row.problem(f"there is no node {node}. Define it with *NODE.")
        return {node}

    def clipped(self, card: Card) -> Card:
        """End generated sets at the mesh's last number, so that they take in nothing added."""
        if card.keyword not in ("NSET", "ELSET") or "GENERATE" not in card.parameters:
            return card
        highest = max(self.nodes) if card.keyword == "NSET" else self.last_element
        spans = [(row, _generated(row, highest)) for row in card.rows]
        rows = [replace(row, text=f"{s[0]},{s[-1]},{s.step}") for row, s in spans if s]
        return replace(card, rows=rows)


def read_mesh(cards: Sequence[Card]) -> Mesh:
    """Gather the mesh. As in CalculiX, nodes may be defined after the cards that use them."""
    mesh = Mesh()
    for keyword, add in (("NODE", _add_nodes), ("ELEMENT", _add_elements), ("NSET", _add_set)):
        for card in cards:
            if card.keyword == keyword:
                add(mesh, card)
    return mesh


def _add_nodes(mesh: Mesh, card: Card) -> None:
    members = mesh.sets.setdefault(name, set()) if (name := card.parameters.get("NSET")) else set()
    for row in card.rows:
        first, *place = row.fields
        node = _identifier(row, first, "a node number")
        mesh.nodes[node] = tuple(row.real(x or "0") for x in [*place, "", "", ""][:3])
        members.add(node)


def _add_elements(mesh: Mesh, card: Card) -> None:
    for row in card.rows:
        # On a continuation line the first entry is a node, which only raises the bound.
        first, *nodes = row.fields
        mesh.last_element = max(mesh.last_element, _identifier(row, first, "an element number"))
        for entry in nodes:
            mesh.in_elements |= mesh.named(row, entry)


def _add_set(mesh: Mesh, card: Card) -> None:
    if not card.parameters.get("NSET"):
        raise card.head.problem("this set has no name. Write *NSET, NSET=NAME.")
    members = mesh.sets.setdefault(card.parameters["NSET"], set())
    for row in card.rows:
        if "GENERATE" in card.parameters:
            span = _generated(row, max(mesh.nodes, default=0))
            members.update(node for node in span if node in mesh.nodes)
        else:
            members.update(*(mesh.named(row, entry) for entry in row.fields if entry))


def _generated(row: Row, highest: int) -> range:
    numbers = [row.whole(entry, "a node or element number") for entry in row.fields]
    if len(numbers) not in (2, 3) or numbers[0] > numbers[1] or 0 in numbers:
        raise row.problem("GENERATE needs the first number, the last and, if not 1, the step.")
    return range(numbers[0], min(numbers[1], highest) + 1, *numbers[2:])


def _identifier(row: Row, entry: str, meaning: str) -> int:
    if not 0 < (value := row.whole(entry, meaning)) <= HIGHEST_NUMBER:
        raise row.problem(f"{meaning} must be from 1 to {HIGHEST_NUMBER:,}. Renumber the mesh.")
    return value
