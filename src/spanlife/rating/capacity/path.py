"""Follows one load path, on either solver, until the bridge reaches a limit state.

Steps are taken in the plane of load and *drift*: the deflection beyond that of the first, nearly
elastic, step. Drift grows whenever steel yields or buckles, however small the part that does, and
goes on growing where the rest of the bridge springs back. So it carries a step over any peak.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from spanlife.fe.solver import Line, LoadPath, Step, mean_displacement
from spanlife.rating.capacity.buckling.imperfection import sway_modes
from spanlife.rating.capacity.crossing import STRAIGHT_FOR, Crossing, first_crossing
from spanlife.rating.capacity.measures.base import Measure, Reading
from spanlife.rating.capacity.measures.limit_state import Measures
from spanlife.rating.capacity.result import Outcome
from spanlife.rating.capacity.theory.demand import NEVER
from spanlife.structure.mesh import Array

PEAK, PLATEAU, LIMIT_LOAD = "peak load", "plastic plateau", "limit load"
NO_EQUILIBRIUM, TOO_COARSE = "no equilibrium", "yield in a coarse panel"
SMALL_LOAD = 0.04
"""Tolerances are shares of the load factor, or of this if it is less."""
FIRST_SHARE, LONGEST_RISE = 0.35, 0.33
"""On the way to collapse: the first step, and any later one, as shares of the load expected."""
GUIDED_FIRST_SHARE, SOFTER = 0.5, 5.0
"""With a guide: the first step, and the most by which a step's slope of drift may grow."""
DRIFT_GROWTH, LEAST_DRIFT = 0.6, 0.02
"""A step may add the first share of the drift, which counts the second of the deflection too."""
FLAT = 0.01
"""A path has levelled off once its stiffness is under this share of the first."""
STILL_RISING = 0.06
"""A path that would gain this share of its load by doubling its drift has not levelled off,
whatever its guide did."""
BUCKLES_FROM, SWAYS_FROM, FORMED = 0.9, 0.4, 1.25
"""Steps are short from these shares of a mode's load, until its buckle has formed. A flange's
sway is judged by a slope, so it needs points from early on."""
SHORT_STEP, LATER_STEP = 0.12, 0.2
"""Those steps, as a share of the mode's load, and later ones, as a share of the load reached."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A stable state on the path, and what the damage measures read in it."""

    step: Step
    reading: Reading

    @property
    def load(self) -> float:
        return self.step.load


@dataclass(frozen=True)
class Finding:
    """How a path ended."""

    outcome: Outcome
    load: float
    index: int
    """The sample that shows it."""
    check: int | None = None
    reason: str = ""
    """The mode of failure, where that is not the check's own."""


@dataclass(frozen=True, eq=False)
class Followed:
    """One load path, and how it ended."""

    measures: Measures
    samples: Sequence[Sample]
    utilisations: Sequence[Array]
    finding: Finding

    @property
    def check(self) -> Measure | None:
        """What was damaged."""
        return None if self.finding.check is None else self.measures.checks[self.finding.check]

    @property
    def ends(self) -> tuple[Reading, Reading]:
        """The readings with no train, and at the sample that shows the finding."""
        return self.samples[0].reading, self.samples[self.finding.index].reading


def drifts(samples: Sequence[Sample]) -> tuple[Array, float]:
    """Return each sample's drift, and the elastic deflection for a unit of load."""
    loads, works = np.array([(each.load, each.step.work) for each in samples]).T
    compliance = (works[1] - works[0]) / loads[1]
    return works - works[0] - compliance * loads, float(compliance)


@dataclass
class Follower:
    """Its first sample is the bridge under self-weight. It never keeps an unstable state."""

    path: LoadPath
    measures: Measures
    expected: float
    """A rough capacity, which scales the steps."""
    guide: Followed | None = None
    """The built-in model's path for the same case, which aims the steps of another solver."""
    equal_steps: bool = False
    """Follow the `reference` protocol: equal steps, which go on past the first damage."""
    start: Step | None = None
    """The state under self-weight, if that is known better than from the linear solve."""
    too_coarse: Callable[[Reading], bool] | None = None
    """Tells whether a state calls for a finer mesh, so that the rest of this path is wasted."""
    samples: list[Sample] = field(default_factory=list)
    utilisations: list[Array] = field(default_factory=list)
    _attempts: int = 0
    _past_peak: Step | None = None
    _longest: float = NEVER
    """The greatest rise of load in the next step, which a failed step cuts."""

    def __post_init__(self) -> None:
        self.linear = self.measures.linear
        self.settings, self.limit = self.linear.model.study.solve, self.linear.limit
        self.to_peak = self.measures.limit_state == "collapse"

    def run(self) -> Followed:
        """Return the path as far as the limit state, or as `limit` if the bridge survives that."""
        finding = self._start()
        while finding is None:
            finding = self._judge() or self._advance()
        if self.equal_steps and finding.outcome == "damage" and finding.load:
            while not self._is_spent() and self.samples[-1].load < self.limit:
                if self._advance():
                    break
        self.path.keep_only([])
        return Followed(self.measures, self.samples, self.utilisations, finding)

    def _start(self) -> Finding | None:
        """Self-weight needs no step of its own, unless it takes the bridge near to damage."""
        linear = self.linear
        work = mean_displacement(linear.load, linear.permanent.displacement)
        stable = self.start if self.start and not self.start.negative_pivots else None
        self._insert(0, stable or Step(0.0, work, linear.permanent))
        if self.measures.falls_unloaded is not None:
            return Finding("damage", 0.0, 0, self.measures.falls_unloaded)
        near = self.utilisations[0].max() > 0.5 or linear.first_buckling < 2 * linear.weight
        return self._settle() if near or self.equal_steps or self.start is not stable else None

    def _settle(self) -> Finding | None:
        known = self.start and self.start.checkpoint
        step = self.start if known else self.path.step(None, Line(0.0), insist=True)
        if step is None or step.negative_pivots:
            return self._ended("lower_bound", 0, f"{NO_EQUILIBRIUM} under self-weight")
        self.samples.clear()
        self._insert(0, step)
        worst = int(self.utilisations[0].argmax())
        return Finding("damage", 0.0, 0, worst) if self.utilisations[0][worst] >= 1 else None

    def _judge(self) -> Finding | None:
        """Return the finding that the samples so far show, adding any that it needs."""
        while crossing := self._crossing():
            if crossing.error <= self._tolerance(crossing.load):
                return self._reached(crossing)
            before, after = self.samples[crossing.index - 1 : crossing.index + 1]
            share = np.clip((crossing.load - before.load) / (after.load - before.load), 0.01, 0.99)
            drift = np.diff(drifts(self.samples)[0])[crossing.index - 1]
            if self._step(crossing.index - 1, share * (after.load - before.load), share * drift):
                return self._ended("lower_bound", crossing.index - 1, NO_EQUILIBRIUM)
        last = len(self.samples) - 1
        if self.samples[last].load >= self.limit:
            return Finding("survived", self.limit, last)
        if self.too_coarse and self.too_coarse(self.samples[last].reading):
            return self._ended("lower_bound", last, TOO_COARSE)
        if self.to_peak and (reason := self._levelled_off()):
            return self._ended("damage", last, reason)
        if self._is_spent():
            return self._ended("lower_bound", last, "step or displacement limit")
        return None

    def _advance(self) -> Finding | None:
        last = len(self.samples) - 1
        reason = self._step(last, *self._stride())
        if not reason:
            if not self.measures.recoverable.any():  # Such a crossing may lie far back.
                self.path.keep_only([s.step for s in self.samples[-2:] if s.step.checkpoint])
            return None
        if self.samples[last].step.checkpoint is None:
            return self._settle()
        if (crossing := self._crossing(ended=True)) is not None:
            return self._reached(crossing)
        if reason == NO_EQUILIBRIUM:
            return self._ended("lower_bound", last, reason)
        return self._ended("damage", last, PEAK if self.to_peak else LIMIT_LOAD)

    def _step(self, index: int, rise: float, drift: float) -> str:
        """Add a sample after another, halving the step as needed. If none can be, say why."""
        start, insist = self.samples[index], False
        origin = start.step if start.step.checkpoint else None
        shortest = min(self._tolerance(start.load), rise) / 4 if origin else rise / 2
        while self._attempts < self.settings.max_steps:
            self._attempts += 1
            short = rise <= self._tolerance(start.load)
            step = self.path.step(origin, self._line(index, rise, drift), insist=insist or short)
            if step and not step.negative_pivots and step.load > start.load:
                self._insert(index + 1, step)
                self._longest *= 1.5
                return ""
            if step and step.load > start.load + rise / 2 and not (insist or short):
                insist = True  # Still rising, but unstable: the path has passed a bifurcation.
                continue
            if step and (short or self._is_near(index, step)):
                return PEAK
            self._past_peak = step or self._past_peak
            if rise <= shortest:
                break
            rise, drift, insist = rise / 2, drift / 2, False
            self._longest = rise / 2 if step else rise
        return NO_EQUILIBRIUM

    def _is_near(self, index: int, beyond: Step) -> bool:
        """Tell whether a sample is within tolerance of the peak that lies before `beyond`.

        The path curves downward, so it gains less than its tangent does over the same drift.
        """
        step = self.samples[index].step
        if index == 0 or step.compliance is None:
            return False
        compliance = drifts(self.samples)[1]
        drift = beyond.work - step.work - compliance * (beyond.load - step.load)
        return 0 < drift < self._tolerance(step.load) * (step.compliance - compliance)

    def _line(self, index: int, rise: float, drift: float) -> Line:
        """Return the line that crosses the path squarely, this far beyond a sample."""
        start = self.samples[index]
        if index == 0:
            return Line(start.load + rise)
        every, compliance = drifts(self.samples)
        scale = 1.5 * abs(every[index]) + LEAST_DRIFT * compliance * start.load
        weight = min(max(drift, 0) / rise * (start.load / scale) ** 2, 1e3 / compliance)
        lean = 1 - weight * compliance
        lean = np.copysign(max(abs(lean), 0.02), lean)  # At zero it would fix the deflection.
        stiffness, work = weight / lean, start.step.work + compliance * rise + drift
        return Line(float(start.load + rise + stiffness * work), float(stiffness))

    def _stride(self) -> tuple[float, float]:
        """Return the rise of load and of drift at which the next step aims."""
        load = self.samples[-1].load
        rise = min(self._aim() - load, self._longest)
        if len(self.samples) < 2:
            return rise, 0.0
        every, compliance = drifts(self.samples)
        slope = max(every[-1] - every[-2], 0) / (load - self.samples[-2].load)
        if self.guide and self.to_peak and (guided := self._guided()):
            # A drift that this path has not begun to show could be met only by unloading.
            rise = min(rise, guided[0])
            return rise, rise * min(guided[1] / guided[0], SOFTER * slope)
        if (tangent := self.samples[-1].step.compliance) is not None:
            slope = max(tangent - compliance, slope)
        most = DRIFT_GROWTH * (abs(every[-1]) + LEAST_DRIFT * compliance * load)
        rise = min(rise, most / slope) if slope and self.to_peak else rise
        return rise, slope * rise

    def _aim(self) -> float:
        """Return the load for the next step: just past the damage expected, if that is safe."""
        load, tolerance = self.samples[-1].load, self.settings.tolerance
        if self.equal_steps:
            return load + 1.0001 * self.limit / self.settings.reference_steps
        if len(self.samples) == 1:
            expected = min(self.measures.expected_damage(self.utilisations[0]), self.expected)
            wanted = expected * (1 + tolerance / 2)
        else:
            # Aim as far past the damage as lets it be interpolated. A step short needs another.
            expected = self._extrapolated()
            gap = max(1 - load / max(expected, 1e-9), 1e-9)
            wanted = expected * (1 + tolerance * np.clip(0.6 * STRAIGHT_FOR / gap, 0.5, 2.5))
        wanted = min(wanted, min(self.measures.load_limit, self.limit) * (1 + tolerance))
        safe = self._safe_load(load)
        return float(
            max(wanted if wanted < 1.04 * safe else safe, load * (1 + tolerance / 2), 1e-3)
        )

    def _safe_load(self, load: float) -> float:
        """Return how far a step from `load` may go, lest it pass a buckle or a peak by."""
        if self.to_peak:
            scale = max(self.expected, load, SMALL_LOAD)
            first = GUIDED_FIRST_SHARE if self.guide else FIRST_SHARE
            return load + (LONGEST_RISE if load else first) * scale
        modes, weight = self.linear.modes.values, self.linear.buckling_weight
        starts = np.full(len(modes), BUCKLES_FROM)
        starts[sway_modes(self.linear)] = SWAYS_FROM
        near = np.maximum(starts * modes, load + SHORT_STEP * (modes + weight))
        formed = FORMED * (modes + weight) < load + weight + 1e-9
        later = load + max(LATER_STEP * (load + weight), SMALL_LOAD / 2)
        return float(np.where(formed, later, near).min(initial=NEVER))

    def _extrapolated(self) -> float:
        before, now = (self.measures.straightened(each) for each in self.utilisations[-2:])
        slope = (now - before) / (self.samples[-1].load - self.samples[-2].load)
        loads = self.samples[-1].load + (1 - now) / np.maximum(slope, 1 / NEVER)
        return float(loads[now < 1].min(initial=NEVER))

    @cached_property
    def _guiding(self) -> Array:
        """The guide's peak membrane strain, load and drift at each of its samples."""
        samples = self.guide.samples if self.guide else []
        if len(samples) < 2:
            return np.zeros((3, 0))
        strains = np.maximum.accumulate([each.reading.membrane.max() for each in samples])
        return np.array([strains, [each.load for each in samples], drifts(samples)[0]])

    def _guided(self) -> tuple[float, float] | None:
        """Return the guide's step from the present strain to its next that is well beyond."""
        (strains, *values), strain = self._guiding, self.samples[-1].reading.membrane.max()
        ahead = np.flatnonzero(strains > 1.3 * strain)
        if not len(ahead):
            return None
        rise, drift = (own[ahead[0]] - np.interp(strain, strains, own) for own in values)
        return (float(rise), float(drift)) if rise > 0 else None

    def _levelled_off(self) -> str:
        """Return why a plastic path need go no further, if it need not."""
        if len(self.samples) < 3:
            return ""
        (every, compliance), load = drifts(self.samples), self.samples[-1].load
        rise, drift = load - self.samples[-2].load, every[-1] - every[-2]
        doubled = rise * max(every[-1] / drift, 1) if drift > 0 else NEVER
        softest = max(drift / rise, self.samples[-1].step.compliance or 0.0)
        if compliance < FLAT * softest or doubled < self._tolerance(load) / 2:
            return PLATEAU
        if self._past_peak and self._is_near(len(self.samples) - 1, self._past_peak):
            return PEAK
        guide = self.guide.finding if self.guide else None
        if guide and guide.reason in (PEAK, PLATEAU) and doubled < STILL_RISING * load:
            # Where the guide was within tolerance of its peak, a little more is all there is.
            strains, loads, _ = self._guiding
            near = guide.load - self._tolerance(guide.load)
            if load > near and self.samples[-1].reading.membrane.max() > np.interp(
                near, loads, strains
            ):
                return guide.reason
        return ""

    def _crossing(self, *, ended: bool = False) -> Crossing | None:
        """A measure that may recover counts only if it has not when the path ends."""
        values = np.array([self.measures.straightened(each) for each in self.utilisations])
        loads, own = np.array([sample.load for sample in self.samples]), self.measures.recoverable
        if own.any():
            ended = ended or self._is_spent() or loads[-1] >= self.limit
            if not (ended or (values[:, ~own] >= 1).any()):
                return None
            lasting = np.minimum.accumulate(values[::-1, own])[::-1]
            values[:, own] = np.where(lasting >= 1, values[:, own], values[:, own].clip(max=0.999))
        return first_crossing(loads, values)

    def _reached(self, crossing: Crossing) -> Finding:
        if crossing.load >= self.limit:
            return Finding("survived", self.limit, len(self.samples) - 1)
        return Finding("damage", crossing.load, crossing.index, crossing.check)

    def _ended(self, outcome: Outcome, index: int, reason: str) -> Finding:
        """Name the check that is highest or, on a plastic path, that was growing fastest."""
        now = self.utilisations[index]
        if self.to_peak:
            before = self.utilisations[index - 1] if index else 0
            now = np.where(self.measures.of_strain, now - before, -np.inf)
        return Finding(
            outcome, max(self.samples[index].load, 0.0), index, int(now.argmax()), reason
        )

    def _is_spent(self) -> bool:
        moved = 1000 * np.abs(self.samples[-1].reading.sway).max()
        far = moved >= self.settings.max_displacement_mm and not self.to_peak
        return bool(far or self._attempts >= self.settings.max_steps)

    def _tolerance(self, load: float) -> float:
        return self.settings.tolerance * max(load, SMALL_LOAD)

    def _insert(self, index: int, step: Step) -> None:
        self.samples.insert(index, Sample(step, self.measures.read(step.state)))
        loads, readings = [s.load for s in self.samples], [s.reading for s in self.samples]
        self.utilisations[index:] = [
            self.measures.utilisation(loads[:end], readings[:end])
            for end in range(index + 1, len(loads) + 1)
        ]
