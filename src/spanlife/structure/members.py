"""The plates that make up a length of I-section, and its stiffeners."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spanlife.structure.mesh import Array, MeshBuilder, Part, Place, Plate, divide


@dataclass(frozen=True)
class Member:
    """A straight member. Its flanges join other members only along its web."""

    builder: MeshBuilder
    name: str
    levels: Array
    sideways: tuple[float, float]
    """The direction of its flanges' width, in plan."""
    splits: int

    def web(self, place: Place, plan: Array, thickness: ArrayLike) -> Plate:
        """Add a web over the (x, y) points of `plan`."""
        levels = self.levels[self.builder.rows(place, self.levels, None)]
        corners = np.empty((len(plan), len(levels), 3))
        corners[..., :2], corners[..., 2] = plan[:, None], levels
        return self.builder.add(place, "web", corners, thickness, self.name)

    def flange(
        self,
        place: Place,
        part: Part,
        plan: Array,
        width: float,
        thickness: ArrayLike,
        toes: Array | None = None,
    ) -> Plate:
        """Add the top or bottom flange. It shares the points of its centre line.

        `toes` gives a further line of nodes each side, by its offset at each point of `plan`.
        """
        lines = [[] for _ in plan] if toes is None else toes[:, None].tolist()
        half = np.array([divide([0.0, *toe, width / 2], self.splits) for toe in lines])
        offsets = np.hstack([-half[:, :0:-1], half])
        corners = np.empty((*offsets.shape, 3))
        corners[..., :2] = plan[:, None] + offsets[..., None] * np.array(self.sideways)
        corners[..., 2] = self.levels[0 if part == "bottom flange" else -1]
        on_web = np.arange(2 * offsets.shape[1] - 1) == offsets.shape[1] - 1
        return self.builder.add(place, part, corners, thickness, self.name, on_web)

    def stiffener(
        self,
        place: Place,
        part: Part,
        at: Array,
        outstands: Array,
        thickness: float,
        seated: int | None = None,
    ) -> Plate:
        """Add a flat on one face of the web, with a signed outstand at each level.

        A knee is joined right across at the level numbered `seated`.
        """
        kept = np.flatnonzero(self.builder.rows(place, self.levels, float(at[0])))
        offsets = np.outer(outstands[kept], np.linspace(0, 1, self.splits + 1))
        corners = np.empty((*offsets.shape, 3))
        corners[..., :2] = at + offsets[..., None] * np.array(self.sideways)
        corners[..., 2] = self.levels[kept, None]
        on_web = np.arange(2 * self.splits + 1) == 0
        on_deck = np.zeros(2 * len(kept) - 1, dtype=bool)
        on_deck[::2] = kept == seated
        return self.builder.add(
            place, part, corners, thickness, self.name, on_deck[:, None] | on_web
        )


def along_x(stations: Array, y: float) -> Array:
    """Return the plan points of a longitudinal line."""
    return np.column_stack([stations, np.full(len(stations), y)])
