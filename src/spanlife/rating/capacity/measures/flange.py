"""The sideways stiffness of a main girder's top flange: eq. 9 and 10 of Zhang et al."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from spanlife.rating.capacity.buckling.imperfection import top_flange_lines
from spanlife.rating.capacity.buckling.linearised import Linearised
from spanlife.rating.capacity.measures.base import Measure, Reading
from spanlife.rating.capacity.theory.demand import NEVER
from spanlife.rating.study.settings import Damage
from spanlife.structure.mesh import Array, Indices, Place

GLOBAL, LOCAL = "global buckling", "local buckling"
LEAST_SWAY_PER_SPAN = 5e-5
"""A flange that sways less than this under 25 BSU has no first stiffness worth comparing with."""
SLOPE_BASE = 0.04
"""Slopes are taken over at least this share of the load, which hides the solver's tolerance."""
NEAR_BUCKLING = 0.9
"""Eq. 10 is a sign that some plate has buckled, so it counts only from this share of the first
buckling load. Below that, it shows only that two small sways of the U-frames have cancelled."""


@dataclass(frozen=True, eq=False)
class _Flange(Measure):
    """One girder's top flange in one span."""

    MODE: ClassVar[str]
    nodes: Indices
    points: Array
    first: Array
    """Each node's compliance, d(sway) / d(load), as the train starts to go on."""
    least: float
    first_buckling: float
    thresholds: Damage

    @classmethod
    def on(cls, linear: Linearised) -> Iterator[Self]:
        mesh, study = linear.model.mesh, linear.model.study
        first = (linear.train.displacement if linear.first_rate is None else linear.first_rate)[
            :, 1
        ]
        for (side, span), nodes in top_flange_lines(mesh).items():
            place = Place("main girder", f"{side} girder, span {span}", span)
            yield cls(
                mode=cls.MODE,
                place=place,
                location=f"{place.name}, top flange",
                nodes=nodes,
                points=mesh.nodes[nodes],
                first=first[nodes],
                least=LEAST_SWAY_PER_SPAN * study.bridge.spans[span - 1].length_m,
                first_buckling=linear.first_buckling,
                thresholds=study.damage,
            )

    def utilisation(self, loads: Sequence[float], readings: Sequence[Reading]) -> float:
        return self._judge(self._compliance(loads, readings))

    def where(self, reading: Reading) -> Array:
        return np.asarray(self.points[np.abs(reading.sway[self.nodes]).argmax()])

    @abstractmethod
    def _judge(self, compliance: Array) -> float: ...

    def _compliance(self, loads: Sequence[float], readings: Sequence[Reading]) -> Array:
        """Return each node's compliance, from a parabola through the path's last points."""
        chosen = [len(loads) - 1]
        for i in reversed(range(len(loads) - 1)):
            if len(chosen) < 3 and loads[i] < loads[chosen[-1]] - SLOPE_BASE * abs(loads[-1]):
                chosen.append(i)
        if len(chosen) == 1:
            return self.first
        at, sways = [loads[i] for i in chosen], [readings[i].sway[self.nodes] for i in chosen]
        near = (sways[0] - sways[1]) / (at[0] - at[1])
        far = (sways[1] - sways[2]) / (at[1] - at[2]) if len(chosen) == 3 else self.first
        return np.asarray(near + (near - far) * (at[0] - at[1]) / (at[0] - at[-1]))


class GlobalBuckling(_Flange):
    """Its stiffness falls to a share of the first."""

    MODE = GLOBAL

    def _judge(self, compliance: Array) -> float:
        first = max(np.abs(self.first).max(), self.least)
        stiffness = first / max(np.abs(compliance).max(), 1e-12)
        # Towards buckling, the root of the stiffness falls in proportion to the load.
        return float(max(1 - stiffness**0.5, 0) / (1 - self.thresholds.global_stiffness_ratio**0.5))


class LocalBuckling(_Flange):
    """Its stiffness rises to a multiple of the first, or its movement reverses."""

    MODE = LOCAL

    def utilisation(self, loads: Sequence[float], readings: Sequence[Reading]) -> float:
        near = loads[-1] / (NEAR_BUCKLING * self.first_buckling) if self.first_buckling else NEVER
        return min(super().utilisation(loads, readings), near)

    def _judge(self, compliance: Array) -> float:
        node = np.abs(self.first).argmax()
        kept = compliance[node] / self.first[node] if abs(self.first[node]) >= self.least else 1.0
        return float(max(1 - kept, 0) / (1 - 1 / self.thresholds.local_stiffness_ratio))
