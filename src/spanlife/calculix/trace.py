"""Follows the equilibrium path of a user's deck through limit points and snap-back."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spanlife.calculix.arclength import Driver, Heading, Line, Point
from spanlife.calculix.output import Array, Output
from spanlife.calculix.solver import DeckError
from spanlife.calculix.userdeck import ALL_NODES, UserDeck
from spanlife.errors import InputError, SpanlifeError

RISING_ARC, LONGEST_ARC, KINK_ARC, SHORTEST_ARC = 0.7, 0.25, 4e-3, 1e-5
"""In a plane whose axes are w and the load, each over the largest value reached so far."""
WANTED_TURN, SHARPEST_TURN = 0.2, 0.45
"""Radians between one step and the next."""
FEWEST_STEPS = 20
PEAK_PRECISION = 5e-4
_PROBES = 14
_HARMLESS = (r"reading \*STATIC: *(the|a) (minimum|initial|nonlinear)", "no degrees of freedom")


class PathEnded(SpanlifeError):
    """The path could not be followed as far as asked. The states already found are sound."""


@dataclass(frozen=True)
class Monitor:
    """The displacement to report, and the size at which to stop."""

    node: int
    dof: int
    limit: float


@dataclass(frozen=True)
class State:
    """A point of equilibrium."""

    load_factor: float
    displacement: float


@dataclass(frozen=True)
class _Solved:
    point: Point
    field: Array
    displacement: float

    @property
    def state(self) -> State:
        return State(self.point.load, self.displacement)


def trace(deck: UserDeck, monitor: Monitor, folder: Path, most_steps: int = 500) -> Iterator[State]:
    """Yield states along the path, from the preloaded one until the monitor passes its limit."""
    if monitor.node not in deck.mesh.nodes:
        raise InputError(f"{deck.path} has no node {monitor.node}. Monitor one of its nodes.")
    if (monitor.node, monitor.dof) in deck.held:
        raise InputError(
            f"{deck.path}: a support holds node {monitor.node} in direction {monitor.dof}. "
            "Monitor a displacement that is free."
        )
    return _Tracer(deck, monitor, folder).follow(most_steps)


def limit_points(path: Sequence[State]) -> list[State]:
    """Return the peaks and troughs of the load, but for ripples of rounding on a plateau."""
    ripple = 1e-4 * max(abs(state.load_factor) for state in path)
    found, extreme, sense = [], path[0], 1
    for state in path[1:]:
        gain = sense * (state.load_factor - extreme.load_factor)
        if gain < -ripple:
            found.append(extreme)
            extreme, sense = state, -sense
        elif gain > 0:
            extreme = state
    return found


class _Tracer:
    def __init__(self, deck: UserDeck, monitor: Monitor, folder: Path) -> None:
        self.deck, self.monitor = deck, monitor
        prints = f"*NODE PRINT,NSET={ALL_NODES}\nU\n"
        self.driver = Driver(folder, deck.model, deck.control, prints, harmless=_HARMLESS)
        self.jobs = (f"step-{count:04d}" for count in itertools.count())
        self.size = deck.mesh.size or monitor.limit

    def follow(self, most_steps: int) -> Iterator[State]:
        origin = self._preload()
        yield origin.state
        before, last = origin, self._probe(origin)
        heading = Heading(last.point.work - origin.point.work, last.point.load)
        arc, steps = RISING_ARC, 1
        # `last` is held back, because a limit point may yet be put in front of it.
        try:
            while abs(last.displacement) <= self.monitor.limit:
                self._check_progress(last, steps, most_steps)
                heading = replace(
                    heading,
                    work_scale=max(heading.work_scale, abs(last.point.work - origin.point.work)),
                    load_scale=max(heading.load_scale, abs(last.point.load)),
                ).towards(before.point, last.point)
                found, arc = self._advance(before, last, heading, arc)
                yield from self._with_limit_point(before, last, found, heading)
                self.driver.discard(before.point.job)
                before, last, steps = last, found, steps + 1
        except SpanlifeError:
            yield last.state
            raise
        yield last.state

    def _solve(self, start: _Solved, line: Line) -> _Solved | None:
        return self._read(self.driver.step(next(self.jobs), start.point, line))

    def _read(self, result: tuple[Point, Output] | None) -> _Solved | None:
        if result is None:
            return None
        point, output = result
        table = output.last("displacements", ALL_NODES, rows=len(self.deck.mesh.nodes))
        (row,) = table[table[:, 0] == self.monitor.node]
        return _Solved(point, table[:, 1:4].ravel(), float(row[self.monitor.dof]))

    def _preload(self) -> _Solved:
        origin: _Solved | None = None
        for count, cards in enumerate(self.deck.preload, 1):
            start = origin.point if origin else None
            try:
                result = self.driver.preload(next(self.jobs), start, cards)
            except DeckError as error:
                raise InputError(f"{self.deck.path}: {error} Correct that card.") from error
            if (origin := self._read(result)) is None:
                raise InputError(
                    f"{self.deck.path}: step {count} finds no equilibrium, before any reference "
                    "load is applied. Check that the model is supported in every direction "
                    "and that the loaded nodes belong to it, and reduce any preload."
                )
            self._check_rotations(origin)
        assert origin is not None
        if abs(origin.displacement) > self.monitor.limit:
            raise InputError(
                f"{self.deck.path}: the preload alone gives a displacement of "
                f"{origin.displacement:g}. Raise --max-displacement."
            )
        return origin

    def _check_rotations(self, state: _Solved) -> None:
        """Refuse a model that CalculiX would stiffen, unasked, in the step after this one."""
        if (again := self._solve(state, Line(0.0))) is None:
            return
        made = self.driver.folder / f"{again.point.job}.12d"
        said = made.read_text(errors="replace") if made.is_file() else ""
        self.driver.discard(again.point.job)
        if node := re.search(r"MEAN ROTATION MPC was generated in node +(\d+)", said):
            raise InputError(
                f"{self.deck.path}: node {node[1]} has a rotation held about an axis that leaves "
                "the shell's surface, and CalculiX clamps such a node from the second step on. "
                "Use *TRANSFORM to lay the axis in the surface, or model without symmetry."
            )

    def _probe(self, origin: _Solved) -> _Solved:
        """Find a first step that is small and linear, whatever the size of the reference load."""
        resolved = 1e-3 * np.abs(origin.field).max()  # Displacements are printed to 7 figures.
        wanted = max(min(self.monitor.limit / 100, self.size / 5000), resolved)
        load = 1.0
        for _ in range(_PROBES):
            found = self._solve(origin, Line(load))
            if found is None:
                load /= 100
                continue
            moved = float(np.abs(found.field - origin.field).max())
            if not wanted / 3 < moved < wanted * 3:
                load *= wanted / moved if moved else 1e4
            elif found.point.work > origin.point.work and self._is_linear(origin, found):
                return found
            else:
                load, wanted = load / 5, wanted / 5
            self.driver.discard(found.point.job)
        raise InputError(
            f"{self.deck.path}: the model has no stable response to even a small part of the "
            "reference load. Check that it is supported in every direction, that the loaded "
            "nodes belong to it, and that any preload leaves it stable."
        )

    def _is_linear(self, origin: _Solved, found: _Solved) -> bool:
        half = self._solve(origin, Line(found.point.load / 2))
        if half is None:
            return False
        self.driver.discard(half.point.job)
        bend = np.linalg.norm(found.field - 2 * half.field + origin.field)
        return bool(bend < 0.05 * np.linalg.norm(found.field - origin.field))

    def _check_progress(self, last: _Solved, steps: int, most_steps: int) -> None:
        if steps >= most_steps:
            raise PathEnded(f"The path has not ended after {steps} steps. Raise --max-steps.")
        if np.abs(last.field).max() > max(2 * self.size, 10 * self.monitor.limit):
            raise PathEnded(
                "The model has moved by more than its own size, but the monitored node has not "
                "gone that far. Check the supports, --monitor and --max-displacement."
            )

    def _advance(
        self, before: _Solved, last: _Solved, heading: Heading, arc: float
    ) -> tuple[_Solved, float]:
        """Take one step, cutting it until it is sound. Return it and the arc for the next."""
        arc = min(arc, RISING_ARC if abs(last.point.load) >= heading.load_scale else LONGEST_ARC)
        stride = self.monitor.limit / FEWEST_STEPS
        if moved := abs(last.displacement - before.displacement):
            arc = min(arc, heading.distance(before.point, last.point) * stride / moved)
        while True:
            found = self._solve(last, heading.ahead(last.point, arc))
            if found is not None:
                turn = _turn(before, last, found, heading)
                leap = abs(found.displacement - last.displacement) > 2 * stride
                # Yield and contact put corners in a path, which no cut will round.
                corner = arc <= KINK_ARC and heading.distance(last.point, found.point) < 10 * arc
                if not leap and (turn <= SHARPEST_TURN or (corner and turn < math.pi / 2)):
                    return found, arc * min(max(WANTED_TURN / max(turn, 1e-9), 0.6), 2.0)
                self.driver.discard(found.point.job)
            if (arc := arc / 2.5) < SHORTEST_ARC:
                raise PathEnded(
                    f"No equilibrium was found beyond load factor {last.point.load:g}, however "
                    "short the step. If the path branches there, give the model an imperfection."
                )

    def _with_limit_point(
        self, before: _Solved, last: _Solved, found: _Solved, heading: Heading
    ) -> list[State]:
        """Return `last`, in order with a state solved at any peak or trough that lies beside it."""
        loads = [solved.point.load for solved in (before, last, found)]
        if (loads[1] - loads[0]) * (loads[2] - loads[1]) >= 0:
            return [last.state]
        back = heading.distance(before.point, last.point)
        curve = np.polyfit([-back, 0, heading.distance(last.point, found.point)], loads, 2)
        offset = float(-curve[1] / (2 * curve[0]))
        if abs(np.polyval(curve, offset) - loads[1]) < PEAK_PRECISION * abs(loads[1]):
            return [last.state]
        start, end, arc = (before, last, back + offset) if offset < 0 else (last, found, offset)
        extra = self._solve(start, heading.towards(start.point, end.point).ahead(start.point, arc))
        if extra is None:
            return [last.state]
        self.driver.discard(extra.point.job)
        if heading.distance(start.point, extra.point) > heading.distance(start.point, end.point):
            return [last.state]
        return [extra.state, last.state] if offset < 0 else [last.state, extra.state]


def _turn(before: _Solved, last: _Solved, found: _Solved, heading: Heading) -> float:
    """Return the larger turn: that of the load's path, or that of the whole deformed shape.

    The shape shows a jump past a buckling load, which can look straight in load and w alone.
    """
    old, new = last.field - before.field, found.field - last.field
    lengths = float(np.linalg.norm(old) * np.linalg.norm(new))
    in_shape = float(old @ new) / lengths if lengths else 1.0
    in_plane = heading.alignment(heading.towards(last.point, found.point))
    return math.acos(max(min(in_shape, in_plane, 1.0), -1.0))
