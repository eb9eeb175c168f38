"""Rectangles of a main girder whose thickness has been measured, or changed by a repair."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.drawing.inspection import Extent, GirderPlate
from spanlife.structure.mesh import Array, Plate

SNAP_M = 0.025
"""An edge this near to a line of the mesh gets no line of its own."""
SMALLEST_M = 0.06
"""A smaller patch is enlarged to this, so that it holds an element."""

Box = tuple[float, float, float, float]
"""From and to along the centre line, and from and to in height."""
EVERYWHERE: Box = (-1e3, 1e4, -1.0, 1e2)


@dataclass(frozen=True)
class Patch:
    """One of them, as it stands at one age. A later patch lies over an earlier."""

    kind: Literal["measured", "surveyed", "renewed", "added"]
    side: Side
    plate: GirderPlate
    box: Box
    size: float
    """The metres that were left, or were added. Of a survey, it is the bridge's age at its date."""
    then: float
    """The zone's median depth when it was measured. Of a repair, that of the new steel today."""
    now: float
    """The zone's median depth today."""

    def is_on(self, plate: Plate) -> bool:
        """Tell whether it covers some of a plate, or touches it."""
        place, xs = plate.place, plate.points[..., 0]
        alike = (place.member, place.side) == ("main girder", self.side)
        near = self.box[0] - SNAP_M <= xs.max() and xs.min() <= self.box[1] + SNAP_M
        return bool(alike and near and self.plate == plate.part.removeprefix("bearing "))

    def is_in(self, plate: Plate) -> bool:
        """Tell whether it does more than touch it."""
        xs = plate.points[..., 0]
        inside = self.box[0] + SNAP_M < xs.max() and xs.min() < self.box[1] - SNAP_M
        return self.is_on(plate) and bool(inside or self.plate == "stiffener")

    def size_on(self, plate: Plate) -> tuple[float, float]:
        """Return its length and breadth along a plate's two axes, of which it may overhang."""
        length = self.box[1] - self.box[0]
        if self.box[0] < (first := plate.points[..., 0].min()) - 0.99:
            length = self.box[1] - first
        if self.box[1] > (last := plate.points[..., 0].max()) + 0.99:
            length = min(length, last - self.box[0])
        height = min(self.box[3], plate.points[..., 2].max()) - max(self.box[2], 0.0)
        return {"web": (length, height), "stiffener": (height, 1.0)}.get(self.plate, (length, 1.0))

    def snapped(self, web: Plate) -> Self:
        """Return it with the nodes on its edges. One that has no line of its own is moved out."""
        xs, zs = web.points[::2, 0, 0], web.points[0, ::2, 2]
        start, end, low, high = (
            1e-5 if np.abs(lines - edge).min() < 1e-6 else 1.04 * SNAP_M
            for edge, lines in zip(self.box, (xs, xs, zs, zs), strict=True)
        )
        return replace(self, box=tuple(np.add(self.box, (-start, end, -low, high)).tolist()))

    def covers(self, points: Array) -> NDArray[np.bool_]:
        """Tell which points lie in it."""
        x, z, (start, end, low, high) = points[..., 0], points[..., 2], self.box
        wide = SNAP_M if self.plate == "stiffener" else 0.0
        return (start - wide <= x) & (x <= end + wide) & (low <= z) & (z <= high)


def box_of(bridge: Bridge, extent: Extent) -> Box:
    """Return the rectangle of a defect or a repair. It overhangs any edge that it reaches."""
    (first, last), depth = bridge.ends(extent.girder), bridge.girder(extent.girder).depth_mm / 1000
    along = _fitted(first + extent.from_m, first + extent.to_m, first, last)
    return (*along, *_fitted(*extent.heights, 0.0, depth))


def _fitted(start: float, end: float, least: float, most: float) -> tuple[float, float]:
    start, end = max(start, least), min(end, most)
    if end - start < SMALLEST_M:
        start = min(max((start + end - SMALLEST_M) / 2, least), most - SMALLEST_M)
        end = start + SMALLEST_M
    return (
        least - 1 if start < least + SNAP_M else start,
        most + 1 if end > most - SNAP_M else end,
    )


def with_edges(breaks: Iterable[float], edges: Iterable[float], gap: float = SNAP_M) -> list[float]:
    """Return the breaks, and those edges between them that are `gap` clear of any other."""
    found = list(breaks)
    for edge in sorted(edges):
        if min(found) < edge < max(found) and all(abs(edge - x) >= gap - 1e-12 for x in found):
            found.append(edge)
    return sorted(found)


def net_share(holes: NDArray[np.bool_], lengths: Array, heights: Array) -> Array:
    """Return the share of steel on the worst cut along or across a grid: the last two axes."""
    cuts = (
        (holes @ heights / heights.sum()).max(axis=-1),
        (lengths @ holes / lengths.sum()).max(axis=-1),
    )
    return np.asarray(np.maximum(1 - np.maximum(*cuts), 0.02))
