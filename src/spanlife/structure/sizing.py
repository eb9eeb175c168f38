"""How many elements each web gets. Flanges and stiffeners follow their webs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from spanlife.structure.drawing import Bridge
from spanlife.structure.mesh import Array, Place, divide
from spanlife.structure.settings import MeshSettings

LONG_COLUMN_PER_DEPTH = 0.65
LONG_DECK_COLUMN_PER_DEPTH = 2.0
FINE_DECK_SHARE = 2 / 3
"""A deck web is stocky, so it locks less and needs fewer rows than a main web."""


@dataclass(frozen=True)
class Sizing:
    """The divisions of one mesh."""

    bridge: Bridge
    settings: MeshSettings
    fine: frozenset[Place] = frozenset()
    """Panels that get near-square elements. With `uniform` grading, all main panels do."""
    rough: bool = False
    """The fewest elements that still carry the right forces through each plate."""
    closer: Mapping[Place, tuple[float, float]] = field(default_factory=dict)
    """Factors on the columns and rows of places that buckle in short waves. Rows are shared."""

    def levels(self) -> Array:
        """Return the heights of the rows' edges, which all webs share."""
        bridge = self.bridge
        depth, deck = bridge.main_girders.depth_mm / 1000, bridge.cross_girders.depth_mm / 1000
        soffits = {deck - bridge.rail_bearers.depth_mm / 1000} if bridge.rail_bearers else set()
        breaks = sorted({0.0, deck, depth} | soffits)
        size = depth / (2 if self.rough else self.settings.panel_divisions)
        members = {place.member for place in self.fine}
        counts = []
        for low, high in pairwise(breaks):
            sizes = [size]
            if high <= deck and "cross girder" in members:
                sizes.append(self._fine_deck_size(deck))
            if high == deck and "rail bearer" in members:
                sizes.append(self._fine_deck_size(high - low))
            closer = [
                rows
                for place, (_, rows) in self.closer.items()
                if place.member == "main girder" or high <= deck
            ]
            counts.append(self._count(high - low, min(sizes) / max(closer, default=1)))
        return divide(breaks, counts)

    def columns(self, place: Place, breaks: Sequence[float], depth: float) -> list[int]:
        """Return the number of columns between each pair of breaks in a web."""
        lengths = [b - a for a, b in pairwise(breaks)]
        closer = [
            columns for other, (columns, _) in self.closer.items() if self._shares(place, other)
        ]
        size = self._column_size(place, depth, sum(lengths)) / max(closer, default=1)
        return [self._count(length, size) for length in lengths]

    def strip_columns(self, place: Place) -> int:
        """Return the fewest columns across a thin strip of a main web."""
        fine = place in self.fine or self.settings.grading == "uniform"
        return self.settings.panel_divisions * self.splits if fine and not self.rough else 1

    def _column_size(self, place: Place, depth: float, length: float) -> float:
        if place.member == "main girder":
            if self.rough:
                return 1.5 * depth
            if place in self.fine or self.settings.grading == "uniform":
                # A panel shorter than its depth buckles in shorter waves.
                return max(min(depth, length), depth / 2) / self.settings.panel_divisions
            return LONG_COLUMN_PER_DEPTH * depth
        if any(self._shares(place, other) for other in self.fine):
            return self._fine_deck_size(depth) * 1.25
        return LONG_DECK_COLUMN_PER_DEPTH * depth * (1.5 if self.rough else 1)

    def _shares(self, place: Place, other: Place) -> bool:
        """A deck plate shares its columns with every deck member, so all are fine or none is."""
        joined = self.bridge.deck.stiffens and place.member != "main girder"
        return place == other or (joined and place.member == other.member)

    def _fine_deck_size(self, depth: float) -> float:
        return depth / (FINE_DECK_SHARE * self.settings.panel_divisions)

    def _count(self, length: float, size: float) -> int:
        return max(math.ceil(length / size - 0.3), 1) * self.splits

    @property
    def splits(self) -> int:
        """The number of elements across an outstand."""
        return 1 if self.rough else self.settings.refinement
