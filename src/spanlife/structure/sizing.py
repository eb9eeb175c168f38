"""How many elements each web gets. Flanges and stiffeners follow their webs.

A panel may govern if, simply supported, it would buckle before the analysis ends (EN 1993-1-5), or
if it or its flanges come within a fifth of yield or of outstand buckling. Other panels get large
elements, with conforming transitions. The mesh is refined again while the linear analysis shows
that a coarse panel may govern, or a governing buckle has only about three elements to a half wave.
A thin strip of web gets six columns of its own.

The panels of a defect are fine, with about two elements across its shorter side, or up to eight if
the patch is slender enough to buckle by itself.

For collapse, the built-in model has 10 elements up a web, and CalculiX 14, if the web may fail in
shear or its flange buckles locally before yield. Above a slenderness of 200, near the thinnest
spot, these rise with its square root to at most 24 and 22. Where a flange fails they are 6 and 8.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.measured import FLOOR_M
from spanlife.structure.mesh import Array, Place, crowd, divide
from spanlife.structure.patches import Patch, with_edges
from spanlife.structure.settings import MeshSettings
from spanlife.structure.stations import deck_band, span_ends, stiffeners

LONG_COLUMN_PER_DEPTH = 0.65
TALL_ROW_PER_DEPTH = 0.42
"""Away from the fine panels, rows are merged up to this share of the main girders' depth."""
LONG_DECK_COLUMN_PER_DEPTH = 2.0
FINE_DECK_SHARE = 2 / 3
"""A deck web is stocky, so it locks less and needs fewer rows than a main web."""
ACROSS_PATCH = 1 / 3
"""A patch gets this share of a panel's divisions across its shorter side."""
SMALLEST_ELEMENT_PER_DEPTH = 0.3
"""But no element need be smaller than this share of a fine panel's."""
MAY_BUCKLE = 3.0
"""A patch may buckle first if its t^3 / b^2 is under this multiple of the drawn web's. With its
edges clamped it would tie at 0.6, so that leaves a factor of five for the sample's scatter."""
EDGE_COLUMN, EDGE_ROW = 0.5, 0.35
"""The outermost elements of a `crowded` panel, as shares of an even one."""
STOCKY_PATCH = 25
"""One that is no more thicknesses across than this yields long before it buckles."""
ACROSS_BUCKLE, SMALLEST_IN_BUCKLE = 4 / 3, 0.1
"""The first two shares, for such a patch."""


def main_panels(bridge: Bridge, span: int, side: Side) -> dict[Place, tuple[float, float]]:
    """Return the ends of each panel of one girder in one span."""
    start, end = span_ends(bridge, span, bridge.girder_offset(side), continuous=bridge.continuous)
    return {
        Place("main girder", f"{side} girder, span {span}, panel {n}", span, side): ends
        for n, ends in enumerate(pairwise([start, *stiffeners(bridge, span, side), end]), 1)
    }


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
    patches: tuple[Patch, ...] = ()
    crowded: bool = False
    """Whether the fine main panels' elements are smaller at their edges, where a tension field is
    anchored and the flanges hinge."""

    def levels(self, side: Side = "left") -> Array:
        """Return the heights of the edges of one girder's fine rows. All share the deck's."""
        return divide(*self._bands[side])

    def rows(self, place: Place, levels: Array, at: float | None) -> NDArray[np.bool_]:
        """Tell which `levels` the web of a place keeps, or a stiffener at the station `at`."""
        side = place.side if place.side and place.member == "main girder" else "left"
        if at is not None and place.member == "main girder":
            beside = main_panels(self.bridge, place.span, side)
            if place.span < len(self.bridge.spans):
                beside |= main_panels(self.bridge, place.span + 1, side)
            fine = any(self._is_fine(panel) and at in ends for panel, ends in beside.items())
        else:
            fine = self._is_fine(place)
        kept = np.abs(levels[:, None] - self._coarse_levels[side]).min(axis=1) < 1e-9
        return np.asarray(kept | fine)

    def _is_fine(self, place: Place) -> bool:
        uniform = self.settings.grading == "uniform" and place.member == "main girder"
        return uniform or place in self.fine

    @cached_property
    def _coarse_levels(self) -> dict[Side, Array]:
        """Each coarse row is an odd number of fine ones, as a conforming transition needs."""
        bridge, found = self.bridge, {}
        tallest = TALL_ROW_PER_DEPTH * bridge.main_girders.depth_mm / 1000 / self.splits
        floor, deck = deck_band(bridge)
        for side, (breaks, counts) in self._bands.items():
            merged = []
            for (low, high), count in zip(pairwise(breaks), counts, strict=True):
                # A flexible joint is a spring at each node, so its two sides keep the same rows.
                jointed = bridge.joint_stiffness and floor <= low and high <= deck
                merged += _odd_parts(count, 1 if jointed else tallest * count / (high - low))
            found[side] = self.levels(side)[np.cumsum([0, *merged])]
        return found

    @cached_property
    def _bands(self) -> dict[Side, tuple[list[float], list[int]]]:
        return {side: self._bands_of(side) for side in self.bridge.sides}

    def _bands_of(self, side: Side) -> tuple[list[float], list[int]]:
        """Return the levels at which a girder's rows must meet, and the rows between them."""
        bridge, (floor, deck) = self.bridge, deck_band(self.bridge)
        depth = bridge.girder(side).depth_mm / 1000
        soffits = {deck - bridge.rail_bearers.depth_mm / 1000} if bridge.rail_bearers else set()
        shared, members = sorted({floor, deck} | soffits), {place.member for place in self.fine}
        bearers = deck - max(z for z in shared if z < deck)
        edges = [(patch.side, z) for patch in self.patches for z in patch.box[2:]]
        breaks = sorted({0.0, depth, *with_edges(shared, (z for _, z in edges))})
        breaks = with_edges(breaks, (z for own, z in edges if own == side and not floor < z < deck))
        if self.crowded:
            row = EDGE_ROW * depth / self.settings.panel_divisions
            beside = (z for z in (row, depth - row) if not floor < z < deck)
            breaks = with_edges(breaks, beside, row)
        counts = []
        for low, high in pairwise(breaks):
            in_deck = floor <= low and high <= deck
            whole = bridge.main_girders.depth_mm / 1000 if in_deck else depth
            sizes = [whole / (2 if self.rough else self.settings.panel_divisions)]
            if in_deck and "cross girder" in members:
                sizes.append(self._fine_deck_size(deck - floor))
            if in_deck and low > deck - bearers - 1e-9 and "rail bearer" in members:
                sizes.append(self._fine_deck_size(bearers))
            over = (p for p in self._fine_patches if p.box[2] < (low + high) / 2 < p.box[3])
            sizes += [self._patch_size(p) for p in over if in_deck or p.side == side]
            closer = [
                rows
                for place, (_, rows) in self.closer.items()
                if place.member == "main girder" or in_deck
            ]
            counts.append(self._count(high - low, min(sizes) / max(closer, default=1)))
        return breaks, counts

    def columns(self, place: Place, breaks: Sequence[float], depth: float) -> list[int]:
        """Return the number of columns between each pair of breaks in a web."""
        lengths = [b - a for a, b in pairwise(breaks)]
        closer = [
            columns for other, (columns, _) in self.closer.items() if self._shares(place, other)
        ]
        size, counts = self._column_size(place, depth, sum(lengths)), []
        own = [p for p in self.patches if (place.member, place.side) == ("main girder", p.side)]
        for start, end in pairwise(breaks):
            over = (
                p for p in own if p.box[0] < (start + end) / 2 < p.box[1] and place in self.fine
            )
            least = min([size, *(1.5 * self._patch_size(p) for p in over)])
            counts.append(self._count(end - start, least / max(closer, default=1)))
        return counts

    def stations(self, place: Place, breaks: Sequence[float], counts: ArrayLike) -> Array:
        """Return the edges of a main panel's columns, given the number between its breaks."""
        if self.crowded and place in self.fine:
            return crowd(breaks, counts, EDGE_COLUMN)
        return divide(breaks, counts)

    @cached_property
    def _fine_patches(self) -> list[Patch]:
        """All fine panels share their rows, so a patch in a coarse panel asks for none."""
        spans, uniform = range(1, len(self.bridge.spans) + 1), self.settings.grading == "uniform"
        return [
            patch
            for patch in self.patches
            if any(
                (uniform or place in self.fine) and patch.box[0] < end and start < patch.box[1]
                for span in spans
                for place, (start, end) in main_panels(
                    self.bridge, span, patch.side or "left"
                ).items()
            )
        ]

    def _patch_size(self, patch: Patch) -> float:
        """Return the size of element that lets a thin patch of web buckle, or a hole deform."""
        if self.rough or (patch.kind, patch.plate) != ("measured", "web"):
            return math.inf
        (first, last), (start, end, low, high) = self.bridge.ends(patch.side or "left"), patch.box
        girder = self.bridge.girder(patch.side)
        depth, web = girder.depth_mm / 1000, girder.web_thickness_mm / 1000
        shorter = min(min(end, last) - max(start, first), min(high, depth) - max(low, 0))
        left = web - (web - patch.size) * (patch.now / patch.then if patch.then else 1.0)
        slender = left**3 / shorter**2 < MAY_BUCKLE * web**3 / depth**2
        slender = slender and shorter > STOCKY_PATCH * left
        if slender and patch.size > FLOOR_M and shorter < depth / ACROSS_BUCKLE:
            size = max(shorter / ACROSS_BUCKLE, SMALLEST_IN_BUCKLE * depth)
        else:
            size = max(shorter / ACROSS_PATCH, SMALLEST_ELEMENT_PER_DEPTH * depth)
        return size / self.settings.panel_divisions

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


def _odd_parts(whole: int, largest: float) -> list[int]:
    """Return the fewest odd numbers up to `largest` that add up to `whole`, as evenly as may be."""
    count = math.ceil(whole / max(2 * math.floor((largest - 1) / 2) + 1, 1))
    count += (whole - count) % 2
    pairs, more = divmod((whole - count) // 2, count)
    return [1 + 2 * (pairs + (n < more)) for n in range(count)]
