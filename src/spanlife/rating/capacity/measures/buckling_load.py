"""The linear buckling load, which no capacity may pass by much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from spanlife.rating.capacity.imperfection import sway_modes
from spanlife.rating.capacity.linearised import Linearised
from spanlife.rating.capacity.measures.base import Measure, Reading
from spanlife.rating.capacity.measures.flange import GlobalBuckling
from spanlife.rating.capacity.measures.panel import PanelBuckling
from spanlife.structure.mesh import Array


@dataclass(frozen=True, eq=False)
class BucklingLoad(Measure):
    """The load reaches a mode's. Only a panel has strength beyond buckling."""

    limit: float
    like: Measure
    """The measure of what moves most in that mode."""

    @classmethod
    def on(cls, linear: Linearised) -> Iterator[Self]:
        ratio, sways = linear.model.study.damage.buckling_load_ratio, sway_modes(linear)
        panels, flanges = list(PanelBuckling.on(linear)), list(GlobalBuckling.on(linear))
        for mode, load in enumerate(linear.modes.values.tolist()):
            like: Measure = panels[linear.mode_bows[mode].argmax()]
            if mode in sways:
                moved = np.abs(linear.modes.shapes[mode, :, 1])
                like = flanges[np.argmax([moved[flange.nodes].max() for flange in flanges])]
            limit = load * (min(ratio, 1.0) if mode in sways else ratio)
            yield cls(like.mode, like.place, like.location, limit, like)

    def utilisation(self, loads: Sequence[float], readings: Sequence[Reading]) -> float:
        return loads[-1] / self.limit if self.limit else 1.0

    def where(self, reading: Reading) -> Array:
        return self.like.where(reading)

    def expected(self, unloaded: float) -> float:
        return self.limit

    def in_shear(self, reading: Reading) -> bool:
        return self.like.in_shear(reading)
