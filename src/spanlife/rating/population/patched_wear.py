"""What is left of a measured or repaired plate in many bridges at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.measured import FLOOR_M, patched
from spanlife.structure.mesh import Array, Plate
from spanlife.structure.patches import Patch, net_share, with_edges


@dataclass(frozen=True, eq=False)
class Cells:
    """A grid on one plate, whose lines follow the edges of its patches."""

    plate: Plate
    along: Array
    across: Array
    """The edges of its cells, from the plate's first corner."""

    @classmethod
    def on(cls, plate: Plate, patches: Sequence[Patch]) -> "Cells":
        edges = [[0.0], [0.0]]
        for start, end, low, high in (patch.box for patch in patches if patch.is_on(plate)):
            corners = np.array([[start, 0, low], [end, 0, high]]) - plate.points[0, 0]
            for axis in (0, 1):
                edges[axis] += (corners @ plate.axes[axis]).tolist()
        sizes = (plate.along[-1], plate.across[-1])
        counts = (8, 8 if plate.part == "web" else 2)
        along, across = (
            with_edges(with_edges((0.0, size), own), np.linspace(0, size, count + 1))
            for size, own, count in zip(sizes, edges, counts, strict=True)
        )
        return cls(plate, np.array(along), np.array(across))

    @property
    def points(self) -> Array:
        """The middle of each cell."""
        u, v = ((edges[1:] + edges[:-1]) / 2 for edges in (self.along, self.across))
        offsets = u[:, None, None] * self.plate.axes[0] + v[None, :, None] * self.plate.axes[1]
        return np.asarray(self.plate.points[0, 0] + offsets)

    def left(
        self, bridge: Bridge, patches: Sequence[Patch], shares: Array, depths: Array
    ) -> tuple[Array, Array]:
        """Return the first two thicknesses of `Wear.left`, from the loss as `shares` of depth."""
        plate, lengths, heights = self.plate, np.diff(self.along), np.diff(self.across)
        columns = np.searchsorted(plate.along[::2], self.along[:-1] + lengths / 2) - 1
        depth, drawn = depths[:, None, None], plate.drawn[columns][:, None]
        thickness, holes = patched(
            bridge, plate, patches, self.points, drawn, shares * depth, depth
        )
        thickness, net = np.maximum(thickness, FLOOR_M), net_share(holes, lengths, heights)
        weights = np.outer(lengths, heights) / (lengths.sum() * heights.sum())
        flexible = (weights / thickness**3).sum(axis=(1, 2)) ** (-1 / 3)
        sections = (
            thickness.min(axis=2) if plate.part == "web" else thickness @ heights / heights.sum()
        )
        return flexible * np.sqrt(net), sections.min(axis=1) * net
