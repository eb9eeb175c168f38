"""Follows the equilibrium path of a user's deck through limit points and snap-back.

The first step is sized by trial to be small and linear. After that the arc grows or shrinks to turn
by about 0.2 radians a step, judged both in the plane of load and displacement and in the whole
deformed shape. A step is cut if it fails to converge, turns by more than 0.45 radians, or moves the
monitored node by more than a tenth of its limit. Corners from yielding or contact are accepted once
the arc is short.

Load factor 1, the deck's own load, is solved exactly unless it is under a hundredth of the first
step.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from spanlife.calculix.arclength import Heading
from spanlife.calculix.trace.deck import UserDeck
from spanlife.calculix.trace.first_step import first_step, preloaded
from spanlife.calculix.trace.solver_warnings import Cautions
from spanlife.calculix.trace.stability import Stability
from spanlife.calculix.trace.states import FORGOTTEN, Bifurcation, Monitor, PathEnded, Solved, State
from spanlife.calculix.trace.stepper import Stepper
from spanlife.errors import InputError

RISING_ARC, LONGEST_ARC, KINK_ARC, SHORTEST_ARC = 0.7, 0.25, 4e-3, 1e-5
"""In a plane whose axes are w and the load, each over the largest value reached so far."""
WANTED_TURN, SHARPEST_TURN = 0.2, 0.45
"""Radians between one step and the next."""
FEWEST_STEPS = 20
PEAK_PRECISION = 5e-4
_FLATTEST = 0.02
"""The load is read as F - k w, so a stiffer spring would magnify the rounding of w."""


def trace(
    deck: UserDeck,
    monitor: Monitor,
    folder: Path,
    most_steps: int = 500,
    *,
    most_load: float = math.inf,
    caution: Callable[[str], None] = lambda _: None,
) -> Iterator[State]:
    """Yield states along the path, from the preloaded one until the monitor passes its limit.

    It also ends at the load factor `most_load`. The solver works in `folder`, and `caution` is
    given its harmless warnings. A path that bifurcates, cannot be followed or takes more than
    `most_steps` raises PathEnded after its last sound state.
    """
    if monitor.node not in deck.mesh.nodes:
        raise InputError(f"{deck.path} has no node {monitor.node}. Monitor one of its nodes.")
    if (monitor.node, monitor.dof) in deck.held:
        raise InputError(
            f"{deck.path}: a support holds node {monitor.node} in direction {monitor.dof}. "
            "Monitor a displacement that is free."
        )
    return _Tracer(Stepper(deck, monitor, folder, Cautions(caution)), most_load).follow(most_steps)


class _Tracer:
    def __init__(self, stepper: Stepper, most_load: float) -> None:
        self.stepper, self.limit, self.most_load = stepper, stepper.monitor.limit, most_load
        self.marks = sorted({1.0, most_load})
        """Load factors that get a state of their own, the first time that the path passes them."""

    def follow(self, most_steps: int) -> Iterator[State]:
        origin = preloaded(self.stepper)
        yield origin.state
        origin, last = first_step(self.stepper, origin, self.most_load / 4)
        _check_history(origin, last)
        heading = Heading(last.point.work - origin.point.work, last.point.load)
        stability = Stability(self.stepper, self.most_load)
        before, shown, arc, steps = origin, origin.state, RISING_ARC, 1
        # These are held back, because a limit point or a bifurcation may yet be found among them.
        pending = self._marked(origin, last, heading)
        try:
            while abs(last.displacement) <= self.limit and last.point.load < self.most_load:
                heading = replace(
                    heading,
                    work_scale=max(heading.work_scale, abs(last.point.work - origin.point.work)),
                    load_scale=max(heading.load_scale, abs(last.point.load)),
                ).towards(before.point, last.point)
                try:
                    self._check_progress(last, steps, most_steps)
                    found, arc = self._advance(before, last, heading, arc)
                    _check_history(last, found)
                except PathEnded:
                    stability.check(before, last, None)
                    raise
                stability.check(before, last, found)
                behind, ahead = self._limit_point(before, last, found, heading)
                checked = [*pending[:-1], *behind, pending[-1]]
                ready, pending = ([], checked) if stability.doubt else (checked, [])
                pending += [*ahead, *self._marked(last, found, heading)]
                self.stepper.discard(before)
                before, last, steps = last, found, steps + 1
                shown = ready[-1] if ready else shown
                yield from ready
            stability.check(before, last, None)
        except Bifurcation as branch:
            yield from (state for state in pending if state.load_factor < branch.state.load_factor)
            if branch.state.load_factor > shown.load_factor:
                yield branch.state
            raise
        except (Exception, KeyboardInterrupt):
            yield from pending
            raise
        for state in pending:
            yield state
            if state.load_factor >= self.most_load:
                return

    def _check_progress(self, last: Solved, steps: int, most_steps: int) -> None:
        if steps >= most_steps:
            raise PathEnded(f"The path has not ended after {steps} steps. Raise --max-steps.")
        if np.abs(last.field).max() > max(2 * self.stepper.deck.mesh.size, 10 * self.limit):
            raise PathEnded(
                "The model has moved by more than its own size, but the monitored node has not "
                "gone that far. Check the supports, --monitor and --max-displacement."
            )

    def _ahead(
        self, start: Solved, heading: Heading, arc: float, *, patient: bool = False
    ) -> Solved | None:
        guess = start.point.load + arc * heading.along_load * heading.load_scale
        rise = math.copysign(max(abs(heading.along_load), _FLATTEST), heading.along_load)
        line = replace(heading, along_load=rise).ahead(start.point, arc)
        return self.stepper.on_line(start, line, guess, heading.load_scale, patient=patient)

    def _advance(
        self, before: Solved, last: Solved, heading: Heading, arc: float
    ) -> tuple[Solved, float]:
        """Take one step, cutting it until it is sound. Return it and the arc for the next."""
        arc = min(arc, RISING_ARC if abs(last.point.load) >= heading.load_scale else LONGEST_ARC)
        stride = self.limit / FEWEST_STEPS
        if moved := abs(last.displacement - before.displacement):
            arc = min(arc, heading.distance(before.point, last.point) * stride / moved)
        failures, turned, self.stepper.trouble = 0, False, ""
        while arc >= SHORTEST_ARC or not failures:
            found = self._ahead(last, heading, arc, patient=failures > 1)
            if found is not None:
                turn, turned = _turn(before, last, found, heading), True
                leap = abs(found.displacement - last.displacement) > 2 * stride
                # Yield and contact put corners in a path, which no cut will round.
                corner = arc <= KINK_ARC and heading.distance(last.point, found.point) < 10 * arc
                if not leap and (turn <= SHARPEST_TURN or (corner and turn < math.pi / 2)):
                    return found, arc * min(max(WANTED_TURN / max(turn, 1e-9), 0.6), 2.0)
                self.stepper.discard(found)
            failures, arc = failures + 1, arc / 2.5
        if (found := self._round_corner(before, last, heading)) is not None:
            return found, KINK_ARC
        cause = (
            "the solver finds only states that lie off the path. It may branch there: give the "
            "model an imperfection"
            if turned
            else "the solver does not converge. Look there for crushed elements, a mechanism, "
            "or a beam or shell that has turned by 90 degrees at a held rotation or a moment"
        )
        said = (
            f"No equilibrium was found beyond load factor {last.point.load:g} and displacement "
            f"{last.displacement:g}: however short the step, {cause}. {self.stepper.trouble}"
        )
        raise PathEnded(said.strip())

    def _round_corner(self, before: Solved, last: Solved, heading: Heading) -> Solved | None:
        """Push w alone past a peak so sharp that no line normal to the path cuts its far side."""
        level = replace(heading, along_work=math.copysign(1, heading.along_work), along_load=0.0)
        found = self._ahead(last, level, KINK_ARC, patient=True)
        if found is None or heading.distance(last.point, found.point) > 20 * KINK_ARC:
            return None
        return found if (last.field - before.field) @ (found.field - last.field) > 0 else None

    def _marked(self, last: Solved, found: Solved, heading: Heading) -> list[State]:
        """Return `found`, after a state at each marked load that the step to it has passed."""
        states = []
        while self.marks and self.marks[0] <= found.point.load:
            load = self.marks.pop(0)
            # A load far under the first step's would move the model too little to be printed.
            if not max(last.point.load, found.point.load / 100) < load < found.point.load:
                continue
            if (extra := self.stepper.at_load(last, load, patient=True)) is not None:
                self.stepper.discard(extra)
                states += [extra.state] * _lies_between(last, extra, found, heading)
        return [*states, found.state]

    def _limit_point(
        self, before: Solved, last: Solved, found: Solved, heading: Heading
    ) -> tuple[list[State], list[State]]:
        """Return a state solved at any peak or trough just behind `last`, and any just ahead."""
        loads = [solved.point.load for solved in (before, last, found)]
        if (loads[1] - loads[0]) * (loads[2] - loads[1]) >= 0:
            return [], []
        back = heading.distance(before.point, last.point)
        curve = np.polyfit([-back, 0, heading.distance(last.point, found.point)], loads, 2)
        offset = float(-curve[1] / (2 * curve[0]))
        if abs(np.polyval(curve, offset) - loads[1]) < PEAK_PRECISION * abs(loads[1]):
            return [], []
        start, end, arc = (before, last, back + offset) if offset < 0 else (last, found, offset)
        if (extra := self._ahead(start, heading.towards(start.point, end.point), arc)) is None:
            return [], []
        self.stepper.discard(extra)
        states = [extra.state] * _lies_between(start, extra, end, heading)
        return (states, []) if offset < 0 else ([], states)


def _check_history(last: Solved, found: Solved) -> None:
    if found.has_forgotten(last):
        raise PathEnded(f"The path stops at load factor {last.point.load:g}. Next, {FORGOTTEN}")


def _lies_between(start: Solved, middle: Solved, end: Solved, heading: Heading) -> bool:
    return heading.distance(start.point, middle.point) <= heading.distance(start.point, end.point)


def _turn(before: Solved, last: Solved, found: Solved, heading: Heading) -> float:
    """Return the larger turn: that of the load's path, or that of the whole deformed shape.

    The shape shows a jump past a buckling load, which can look straight in load and w alone.
    """
    old, new = last.field - before.field, found.field - last.field
    lengths = float(np.linalg.norm(old) * np.linalg.norm(new))
    in_shape = float(old @ new) / lengths if lengths else 1.0
    in_plane = heading.alignment(heading.towards(last.point, found.point))
    return math.acos(max(min(in_shape, in_plane, 1.0), -1.0))
