"""A push that goes on past the buckling of webs, to the damage measures of Zhang et al."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spanlife.rating.capacity.crossing import Crossing, first_crossing
from spanlife.rating.capacity.estimate import NEVER
from spanlife.rating.capacity.measures.flange import GlobalBuckling
from spanlife.rating.capacity.push import Finding, Push
from spanlife.rating.capacity.steps import Sample
from spanlife.structure.mesh import Array

FORMED = 1.25
"""A buckle has formed at this multiple of its linear load, and no longer shortens the steps."""
GROWTH, LEAST_STEP = 0.2, 0.02
"""Steps are then this share of the load, so that the panels which buckle later are followed."""


@dataclass
class PushBeyond(Push):
    """Eq. 9 counts only if the stiffness does not recover, which is known when the path ends."""

    stuck: bool = False

    def go_on(self, samples: list[Sample]) -> Finding:
        """Follow the path from the points of another push of the same model."""
        for index, sample in enumerate(samples):
            self._insert(index, sample)
        finding = (
            self._under_own_weight() if samples else self._start()
        ) or self._to_first_damage()
        self.stuck = finding.outcome == "lower_bound" and finding.index > 0
        return self._to_first_damage() if self.stuck and self._crossing() else finding

    @cached_property
    def _recoverable(self) -> NDArray[np.bool_]:
        return np.array([isinstance(c, GlobalBuckling) for c in self.stepper.measures.checks])

    def _forget(self) -> None:
        """A crossing of eq. 9 may lie far back, so every restart file is kept."""

    def _safe_loads(self, load: float) -> Array:
        whole, modes = load + self._weight, self.stepper.measures.linear.modes.values
        formed = FORMED * (modes + self._weight) < whole + 1e-9
        return np.where(formed, load + max(GROWTH * whole, LEAST_STEP), super()._safe_loads(load))

    def _extrapolated(self) -> float:
        loads = self._reaching_one()
        return float(loads[self.utilisations[-1] < 1].min(initial=NEVER))

    def _crossing(self) -> Crossing | None:
        values = np.array([self.stepper.measures.straightened(u) for u in self.utilisations])
        loads, own = np.array([sample.load for sample in self.path]), self._recoverable
        fell = len(loads) > 1 and loads[-1] < loads[-2]
        ended = self.stuck or fell or self._is_finished() or (values[:, ~own] >= 1).any()
        lasting = np.minimum.accumulate(values[::-1, own])[::-1]
        values[:, own] = np.where(lasting >= 1, values[:, own], np.minimum(values[:, own], 0.999))
        return first_crossing(loads, values) if ended else None
