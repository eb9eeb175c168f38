"""A gauge for the nominal stress in a flange of the shell model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spanlife.structure.beam import ISection
from spanlife.structure.mesh import Array, Mesh, Place, Plate

_TOUCHING_M = 0.002
"""More than the gap that the mesh leaves at a pier."""


@dataclass(frozen=True, eq=False)
class FlangeGauge:
    """The outer face of one flange, at a section within one column of a member's elements."""

    web: Plate
    top: Plate
    bottom: Plate
    flange: str
    column: int
    position: float
    """From -1 to 1 along the column."""

    def section(self, thickness: Array) -> ISection:
        """Return the section here, given the thickness of every element."""
        web, top, bottom = (
            float(np.average(thickness[p.elements[self.column]], weights=np.diff(p.across[::2])))
            for p in (self.web, self.top, self.bottom)
        )
        flanges = (self.top.across[-1], top), (self.bottom.across[-1], bottom)
        return ISection(self.web.across[-1], web, *flanges)

    def weights(self, nodes: int) -> Array:
        """Return the multiples of the nodes' displacements that add up to the strain here.

        Each flange's strain is its mean across the width, which leaves out local effects, as a
        nominal stress must. Plane sections carry it out to the face.
        """
        own, other = (self.top, self.bottom) if self.flange == "top" else (self.bottom, self.top)
        beyond = own.drawn[self.column] / 2 / self.web.across[-1]
        weights, first = np.zeros((nodes, 3)), 2 * self.column
        for plate, share in ((own, 1 + beyond), (other, -beyond)):
            half = (plate.along[first + 2] - plate.along[first]) / 2
            slopes = (np.array([-0.5, 0, 0.5]) + self.position * np.array([1, -2, 1])) / half
            widths = np.convolve(np.diff(plate.across[::2]), [0.5, 0.5]) / plate.across[-1]
            each = share * np.outer(slopes, widths)[..., None] * plate.axes[0]
            weights[plate.nodes[first : first + 3, ::2]] += each
        return weights


def gauges_at(mesh: Mesh, member: str, flange: str, x: float, y: float) -> Iterator[FlangeGauge]:
    """Yield a gauge at a point in plan, in each column of that kind of member that touches it."""
    for web in mesh.panels:
        offset = np.array([x, y, web.points[0, 0, 2]]) - web.points[0, 0]
        along, _, aside = web.axes @ offset
        if web.place.member != member or abs(aside) > _TOUCHING_M:
            continue
        half = np.diff(web.along[::2]) / 2
        for column in np.flatnonzero(np.abs(along - web.along[1::2]) <= half + _TOUCHING_M):
            position = float((along - web.along[2 * column + 1]) / half[column])
            top, bottom = (_plate(mesh, web.place, f"{f} flange") for f in ("top", "bottom"))
            yield FlangeGauge(web, top, bottom, flange, int(column), position)


def _plate(mesh: Mesh, place: Place, part: str) -> Plate:
    return next(plate for plate in mesh.plates if (plate.place, plate.part) == (place, part))
