"""Pushes one bridge along its load path, and finds where a damage measure first reaches 1."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from spanlife.calculix.arclength import Heading, Line
from spanlife.rating.capacity.crossing import STRAIGHT_FOR, Crossing, first_crossing
from spanlife.rating.capacity.estimate import NEVER
from spanlife.rating.capacity.imperfection import sway_modes
from spanlife.rating.capacity.result import Outcome
from spanlife.rating.capacity.steps import Sample, Stepper
from spanlife.rating.study.settings import Solve
from spanlife.structure.mesh import Array

LONG_STEPS_END = 0.9
"""The share of the buckling load beyond which a long step could land on an unstable branch."""
NEAR_BUCKLING_STEP = 0.12
SWAY_STEPS_START = 0.4
"""The same for a top flange, whose measure is a slope and so needs points all the way."""
STRETCH = 1.04
"""A step may end this much further on if that spares another."""


@dataclass(frozen=True)
class Finding:
    """How a push ended."""

    outcome: Outcome
    load: float
    index: int
    """The point of the path that shows it."""
    check: int | None = None
    reason: str = ""
    """The mode, where it is not the check's own."""
    stalled: float = math.inf
    """The load of the first state from which no step converged, if the push went round it."""


@dataclass
class Push:
    """One load path. Its first point is the bridge under self-weight."""

    stepper: Stepper
    settings: Solve
    path: list[Sample] = field(default_factory=list)
    utilisations: list[Array] = field(default_factory=list)

    def run(self) -> Finding:
        """Follow the path by the study's protocol."""
        finding = self._start() or self._to_first_damage()
        if self.settings.protocol == "reference" and finding.outcome == "damage":
            while not self._is_finished() and self._advance():
                self.stepper.keep_only(self.path[-1])
        return finding

    def _start(self) -> Finding | None:
        linear = self.stepper.measures.linear
        self._insert(0, self.stepper.estimated_start())
        linear_enough = (
            self.utilisations[0].max() < 0.5 and linear.first_buckling > 2 * linear.weight
        )
        if self.settings.protocol == "adaptive" and linear_enough:
            return None
        settled = self.stepper.step(self.path[0], Line(0.0))
        if settled is None:
            return self._gave_up(0, "no equilibrium under self-weight")
        self.path.clear()
        self._insert(0, settled)
        return self._under_own_weight()

    def _under_own_weight(self) -> Finding | None:
        worst = int(self.utilisations[0].argmax())
        return Finding("damage", 0.0, 0, worst) if self.utilisations[0][worst] >= 1 else None

    def _to_first_damage(self) -> Finding:
        most = self.settings.max_load_factor
        while True:
            last, crossing = len(self.path) - 1, self._crossing()
            if crossing is not None:
                if crossing.error > self.settings.tolerance * max(crossing.load, 0.04):
                    if not self._refine(crossing):
                        return self._gave_up(crossing.index - 1, "no equilibrium")
                elif crossing.load < most:
                    return Finding("damage", crossing.load, crossing.index, crossing.check)
                else:
                    return Finding("survived", most, last)
            elif self.path[last].load >= most:
                return Finding("survived", most, last)
            elif last and self.path[last].load < self.path[last - 1].load:
                worst = int(self.utilisations[last].argmax())
                return Finding("damage", self.path[last - 1].load, last, worst, "limit load")
            elif self._is_finished():
                return self._gave_up(last, "step or displacement limit")
            elif self._advance():
                self._forget()
            else:
                return self._gave_up(last, "no equilibrium")

    def _forget(self) -> None:
        self.stepper.keep_only(*self.path[-2:])

    def _gave_up(self, index: int, reason: str) -> Finding:
        worst = int(self.utilisations[index].argmax())
        return Finding("lower_bound", max(self.path[index].load, 0.0), index, worst, reason)

    def _is_finished(self) -> bool:
        last, settings = self.path[-1], self.settings
        moved = np.abs(last.reading.sway).max() >= settings.max_displacement_mm / 1000
        spent = self.stepper.taken >= settings.max_steps
        return bool(moved or spent or last.load >= settings.max_load_factor)

    def _advance(self) -> bool:
        if self.settings.protocol == "reference":
            arc = 1.0001 * math.sqrt(2) / self.settings.reference_steps
        else:
            arc = self._arc_to(len(self.path) - 1, self._aim())
        return self._step(len(self.path) - 1, arc)

    def _refine(self, crossing: Crossing) -> bool:
        low, high = (self.path[i].point for i in (crossing.index - 1, crossing.index))
        share = min(max((crossing.load - low.load) / (high.load - low.load), 0.01), 0.99)
        return self._step(crossing.index - 1, share * self._first_heading.distance(low, high))

    def _step(self, index: int, arc: float) -> bool:
        """Add a point one arc beyond another, cutting the arc until there is an equilibrium."""
        start, heading = self.path[index], self._heading(index)
        shortest = self.settings.tolerance * max(start.load, 0.04) / self.settings.max_load_factor
        while self.stepper.taken < self.settings.max_steps:
            sample = self.stepper.step(start, heading.ahead(start.point, arc))
            if sample is not None:
                self._insert(index + 1, sample)
                return True
            if arc <= shortest:
                break
            arc /= 2
        return False

    def _insert(self, index: int, sample: Sample) -> None:
        self.path.insert(index, sample)
        loads, readings = [s.load for s in self.path], [s.reading for s in self.path]
        self.utilisations[index:] = [
            self.stepper.measures.utilisation(loads[:end], readings[:end])
            for end in range(index + 1, len(loads) + 1)
        ]

    @cached_property
    def _first_heading(self) -> Heading:
        most = self.settings.max_load_factor
        return Heading(
            most * self.stepper.work(self.stepper.measures.linear.train.displacement), most
        )

    def _heading(self, index: int) -> Heading:
        chord = self.path[index : index + 2] if index + 1 < len(self.path) else self.path[-2:]
        return self._first_heading.towards(chord[0].point, chord[-1].point)

    def _arc_to(self, index: int, load: float) -> float:
        rise = max(self._heading(index).along_load, 0.2)
        return (load - self.path[index].load) / self.settings.max_load_factor / rise

    def _aim(self) -> float:
        """Return the load for the next step: just past the damage expected, if that is safe."""
        measures, load = self.stepper.measures, self.path[-1].load
        first, over = len(self.path) == 1, 1 + self.settings.tolerance / 2
        expected = measures.expected_damage(self.utilisations[0]) if first else self._extrapolated()
        wanted = min(measures.buckling_limit, self.settings.max_load_factor) * over
        wanted = min(wanted, expected * (over if first else self._overshoot(load, expected)))
        safe = self._safe_loads(load).min(initial=NEVER)
        return float(max(wanted if wanted < STRETCH * safe else safe, load * over, 1e-3))

    def _overshoot(self, load: float, expected: float) -> float:
        """Aim as far past the damage as lets it be interpolated. A step short needs another."""
        tolerance, gap = self.settings.tolerance, max(1 - load / max(expected, 1e-9), 1e-9)
        return 1 + min(max(0.6 * tolerance * STRAIGHT_FOR / gap, tolerance / 2), 2.5 * tolerance)

    def _safe_loads(self, load: float) -> Array:
        """Return how far each mode lets a step from `load` go."""
        linear = self.stepper.measures.linear
        starts, modes = np.full(len(linear.modes.values), LONG_STEPS_END), linear.modes.values
        starts[sway_modes(linear)] = SWAY_STEPS_START
        return np.asarray(
            np.maximum(starts * modes, load + NEAR_BUCKLING_STEP * (modes + self._weight))
        )

    @cached_property
    def _weight(self) -> float:
        """The load that self-weight is worth to the weakest panel. A buckle answers to both."""
        linear = self.stepper.measures.linear
        weights = np.broadcast_to(linear.estimate.weights, linear.estimate.bounds.shape)
        return float(min(weights[linear.estimate.bounds.argmin()], linear.weight))

    def _extrapolated(self) -> float:
        return float(self._reaching_one().min())

    def _reaching_one(self) -> Array:
        before, now = (self.stepper.measures.straightened(u) for u in self.utilisations[-2:])
        slope = (now - before) / (self.path[-1].load - self.path[-2].load)
        return np.asarray(self.path[-1].load + (1 - now) / np.maximum(slope, 1 / NEVER))

    def _crossing(self) -> Crossing | None:
        values = np.array([self.stepper.measures.straightened(u) for u in self.utilisations])
        return first_crossing(np.array([sample.load for sample in self.path]), values)
