"""Yield of a plate: eq. 11 of Zhang et al."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from spanlife.rating.capacity.estimate import NEVER
from spanlife.rating.capacity.linearised import YIELDED_STIFFNESS, Linearised
from spanlife.rating.capacity.measures.base import Measure, Reading
from spanlife.structure.mesh import Array

YIELD = "yield"


@dataclass(frozen=True, eq=False)
class Yield(Measure):
    """A plate's von Mises strain passes yield by the plastic strain allowed."""

    plate: int
    is_web: bool
    limit: float
    elastic: float
    """The utilisation at first yield."""
    first_yield: float

    @classmethod
    def on(cls, linear: Linearised) -> Iterator[Self]:
        model = linear.model
        for i, plate in enumerate(model.gauges.plates):
            yield cls(
                mode=YIELD,
                place=plate.place,
                location=f"{plate.place.name}, {plate.part}",
                plate=i,
                is_web=plate.part == "web",
                limit=model.limit_strain,
                elastic=model.yield_strain / model.limit_strain,
                first_yield=linear.first_yield,
            )

    def utilisation(self, loads: Sequence[float], readings: Sequence[Reading]) -> float:
        return float(readings[-1].strains[self.plate] / self.limit)

    def where(self, reading: Reading) -> Array:
        return np.asarray(reading.peaks[self.plate, :3])

    def straightened(self, utilisation: float) -> float:
        return self._stress(utilisation) / self._stress(1)

    def expected(self, unloaded: float) -> float:
        return self.first_yield

    def in_shear(self, reading: Reading) -> bool:
        return self.is_web and bool(reading.peaks[self.plate, 3])

    def reserve(self, ends: tuple[Reading, Reading], load: float) -> float:
        start, end = (reading.strains[self.plate] for reading in ends)
        return float(load * (self.limit - start) / max(end - start, self.limit / NEVER))

    def _stress(self, utilisation: float) -> float:
        return min(utilisation, self.elastic + YIELDED_STIFFNESS * (utilisation - self.elastic))
