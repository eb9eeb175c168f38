"""Follows a plastic path by arc length until it has passed its greatest load."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from spanlife.calculix.arclength import Heading, Line, Point
from spanlife.rating.capacity.measures.membrane import MembraneStrain
from spanlife.rating.capacity.push import Finding
from spanlife.rating.capacity.result import Outcome
from spanlife.rating.capacity.steps import Sample, Stepper
from spanlife.rating.study.settings import Solve
from spanlife.structure.mesh import Array

PEAK, PLATEAU = "peak load", "plastic plateau"
STUCK = "no equilibrium before a peak"
FIRST_LOAD = 0.4
"""The share of the expected load to which the first step goes."""
FIRST_ARC, LONGEST_ARC, SHORTEST_ARC = 0.35, 0.6, 0.005
SHORT_ARC = 8 * SHORTEST_ARC
"""A step no longer than this may iterate at length, and may land beyond a sharp peak."""
EASY_ITERATIONS = 7
MOST_HALVINGS = 3
MOST_RETREATS, OVERSHOOT = 2, 2.5
"""From some states no step converges, however short. The push then goes back, and passes them."""
STILL_RISING = 0.3
LEAN = 1.3
"""The slope of a leaning line, over that of the elastic path."""
FLAT = 0.01
"""A path has levelled off once its stiffness is under this share of the first."""


@dataclass
class PushToPeak:
    """One load path. The load found is always that of an equilibrium, or lies between two."""

    stepper: Stepper
    settings: Solve
    expected: float
    """A rough collapse load, which scales the steps."""
    path: list[Sample] = field(default_factory=list)
    utilisations: list[Array] = field(default_factory=list)
    cut_at: Sample | None = None
    """The last state from which a step was cut. A sharp peak may be near it."""

    def run(self) -> Finding:
        """Return the peak, or a measure's threshold if that comes first."""
        self._insert(0, self.stepper.estimated_start())
        if not self._start():
            return self._best("lower_bound", "no equilibrium under self-weight")
        finding = self._follow(FIRST_ARC)
        for _ in range(MOST_RETREATS):
            if finding.reason != STUCK or len(self.path) < 4:
                break
            stuck, path, utilisations = finding, self.path.copy(), self.utilisations.copy()
            finding = self._follow(self._retreat())
            if finding.outcome == "lower_bound" and finding.load < stuck.load:
                self.path, self.utilisations = path, utilisations
                return stuck
            finding = replace(finding, stalled=min(stuck.stalled, stuck.load))
        return finding

    def _retreat(self) -> float:
        """Forget the last state, and return an arc that goes well beyond it."""
        self.utilisations.pop()
        passed = self._elastic.distance(self.path.pop().point, self.path[-1].point)
        return min(max(OVERSHOOT * passed, FIRST_ARC / 2), LONGEST_ARC)

    def _follow(self, arc: float) -> Finding:
        while not (finding := self._ended()):
            if self.stepper.taken >= self.settings.max_steps:
                return self._best("lower_bound", "step limit before a peak")
            if arc < SHORTEST_ARC:
                return self._best("lower_bound", STUCK)
            arc = self._advance(arc)
        return finding

    @cached_property
    def _scale(self) -> float:
        return min(max(self.expected, 0.05), self.settings.max_load_factor)

    @cached_property
    def _elastic(self) -> Heading:
        work = self.stepper.work(self.stepper.measures.linear.train.displacement)
        return Heading(self._scale * work, self._scale)

    def _start(self) -> bool:
        """Put on self-weight with some of the train, or failing that alone."""
        sample = self.stepper.step(self.path[0], Line(FIRST_LOAD * self._scale))
        if sample is None and (sample := self.stepper.step(self.path[0], Line(0.0))):
            self.path.clear()
            self.utilisations.clear()
        if sample is not None:
            self._insert(len(self.path), sample)
        return sample is not None

    def _advance(self, arc: float) -> float:
        """Try one step, and return the length of the next."""
        last, meter = self.path[-1], self.stepper.journal.meter
        heading = self._elastic.towards(self.path[-2:][0].point, last.point)
        before, rising = meter.iterations, heading.along_load > STILL_RISING
        if not (leans := self.cut_at is last or (self.cut_at is not None and rising)):
            to_end = (1.002 * self.settings.max_load_factor - last.load) / self._scale
            arc = min(arc, max(1.2 * to_end / max(heading.along_load, 0.05), 2 * SHORTEST_ARC))
        short = arc <= SHORT_ARC
        line = self._leaning(last.point, arc) if leans else heading.ahead(last.point, arc)
        sample = self.stepper.step(last, line, patient=short)
        # One that falls may have jumped to another branch, or only have unloaded.
        falls = (
            sample and sample.load < last.load and (rising or sample.point.work < last.point.work)
        )
        if sample is None or (falls and not short):
            self.cut_at = last
            return arc / 2
        self._insert(len(self.path), sample)
        self.stepper.keep_only(*self.path[-3:])
        ease = math.sqrt(EASY_ITERATIONS / max(meter.iterations - before, 1))
        return min(arc * min(max(ease, 0.7), 1.4), LONGEST_ARC)

    def _leaning(self, start: Point, arc: float) -> Line:
        """Return a line a little steeper than the elastic path, which would meet it after `arc`.

        When one small part fails, the rest of a bridge springs back, and the path folds so sharply
        that no normal line cuts it. This one does, and cannot be met by mere unloading.
        """
        stiffness = -LEAN * self._elastic.load_scale / self._elastic.work_scale
        rise = arc * self._elastic.along_load * self._scale
        return Line(start.load + stiffness * start.work - (LEAN - 1) * rise, stiffness)

    def _ended(self) -> Finding | None:
        index, most = len(self.path) - 1, self.settings.max_load_factor
        before, last = self.path[-2:][0], self.path[-1]
        if self.utilisations[-1].max() >= 1 and last.load >= before.load:
            low, high = self.utilisations[-2:][0], self.utilisations[-1]
            shares = np.where(high >= 1, (1 - low) / np.maximum(high - low, 1e-12), np.inf)
            load = before.load + max(float(shares.min()), 0.0) * (last.load - before.load)
            if load < most:
                return Finding("damage", load, index, int(shares.argmin()))
        if last.load >= most:
            return Finding("survived", most, index)
        heading = self._elastic.towards(before.point, last.point)
        if heading.along_load >= FLAT * abs(heading.along_work):
            return None
        self._close_in()
        falls = self.path[-1].load < max(sample.load for sample in self.path)
        found = self._best("damage", PEAK if falls else PLATEAU)
        return found if found.load < most else Finding("survived", most, found.index)

    def _close_in(self) -> None:
        """Halve the step before the highest point, for as long as a peak could be hidden in it."""
        for _ in range(MOST_HALVINGS):
            top = int(np.argmax([sample.load for sample in self.path]))
            if not 1 < top < len(self.path) - 1:
                return
            points = [sample.point for sample in self.path[top - 2 : top + 2]]
            rise, own, fall = (self._elastic.towards(*pair) for pair in pairwise(points))
            length = self._elastic.distance(*points[1:3])
            # On a concave path, the chords on both sides run above it.
            share = (own.along_load - fall.along_load) / max(
                rise.along_load - fall.along_load, 1e-9
            )
            hidden = -fall.along_load * (1 - min(share, 1)) * length * self._scale
            if hidden < self.settings.tolerance / 2 * points[2].load:
                return
            start = self.path[top - 1]
            sample = self.stepper.step(start, own.ahead(start.point, length * (1 + share) / 2))
            if sample is None:
                return
            self._insert(top, sample)

    def _best(self, outcome: Outcome, reason: str) -> Finding:
        """Return the greatest load, at the plate whose strain was growing fastest by then."""
        load, checks = max(sample.load for sample in self.path), self.stepper.measures.checks
        growth = self.utilisations[-1] - (self.utilisations[-2] if len(self.path) > 1 else 0)
        strained = np.where(
            [isinstance(check, MembraneStrain) for check in checks], growth, -np.inf
        )
        return Finding(outcome, load, len(self.path) - 1, int(strained.argmax()), reason)

    def _insert(self, index: int, sample: Sample) -> None:
        measures = self.stepper.measures
        self.path.insert(index, sample)
        self.utilisations.insert(index, measures.utilisation([sample.load], [sample.reading]))
