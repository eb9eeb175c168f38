"""Solves single states of a user's deck, whatever kind its reference load is.

Point forces are carried by the control, so one run lands on a given line. Any other load is
written into the step at a guessed factor, and the control only steadies the model. The guess is
then corrected until the control's force vanishes, which leaves the deck's own load, exactly.

The control carries up to 600 point forces. For other loads, it measures movement along the model's
first response, and the guess is corrected until its net force is under 0.02 % of the load.

A restart crashes on axisymmetric elements and forgets slip and yield in mortar contact, so with
those each run repeats all the steps before. A restart that finds a knot or a held rotation slightly
unmet applies the whole load again, so each step ends with a tiny second increment, which meets
them.
"""

import itertools
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from spanlife.calculix.arclength import MOST_ITERATIONS, Driver, Line, Point
from spanlife.calculix.solver import DeckError
from spanlife.calculix.trace.deck import ALL_NODES, SETTLING, UserDeck
from spanlife.calculix.trace.solver_warnings import HARMLESS, Cautions
from spanlife.calculix.trace.states import Monitor, Solved
from spanlife.errors import SolverError

PATIENT_ITERATIONS = 60
LOAD_PRECISION = 2e-4
_ENDLESS = 240
_CORRECTIONS = 7
_UNMOVED = 1e-10
"""A displacement of this share of the model's size is rounding."""
_SECTORS = 180
"""CalculiX solves a sector of an axisymmetric model, and divides forces but not springs."""
_BLOWN_UP = re.compile(r"not numbers|signal (6|8|11)\.")


class Stepper:
    """Runs the solver from any state that it has found before."""

    def __init__(self, deck: UserDeck, monitor: Monitor, folder: Path, cautions: Cautions) -> None:
        self.deck, self.monitor, self.folder, self.cautions = deck, monitor, folder, cautions
        self.force = 1.0
        """The control's force that does as much as a load factor of one."""
        self.trouble = ""
        """What the solver said when it last broke down in a step."""
        self.has_knots = False
        """Whether CalculiX has joined beams or shells that meet at an angle by a rigid knot."""
        self._jobs = (f"step-{count:04d}" for count in itertools.count())

    def preload(self, start: Solved | None, cards: str) -> Solved | None:
        """Solve one step of the preload.

        CalculiX compares its residual with the model's forces. In a step with no load both are
        rounding, so it may never converge. Such a step stands if nothing has moved.
        """
        step = f"*STEP,NLGEOM,INC=10000\n{cards}"
        if (found := self._run(start, Line(0.0), step)) is not None:
            return found
        found = self._run(start, Line(0.0), f"{step}*CONTROLS,PARAMETERS=FIELD\n1e9,1e9,,,1e9\n")
        if found is None or np.abs(found.field).max() > _UNMOVED * self.deck.mesh.size:
            return None
        so_far = self.deck.preload[: self.deck.preload.index(cards) + 1]
        own = re.findall(r"(?m)^\*CONTROLS[^*]*", "".join(so_far))
        return replace(found, restoring="".join(["*CONTROLS,RESET\n", *own]))

    def at_load(self, start: Solved, load: float, *, patient: bool = False) -> Solved | None:
        """Solve by load control."""
        if self.deck.scaled is None:
            return self._step(start, Line(load), "", patient)
        found = self._step(start, Line(0.0), self.deck.scaled.cards(load), patient)
        return found and _at(found, load)

    def pushed(self, start: Solved, force: float) -> Solved | None:
        """Solve with a force on the control alone, which the state gives as its load."""
        return self._step(start, Line(force), "", patient=True)

    def on_line(
        self, start: Solved, line: Line, guess: float, scale: float, *, patient: bool = False
    ) -> Solved | None:
        """Solve on a line. `guess` is a load near the answer, and `scale` the largest so far."""
        if self.deck.scaled is None:
            return self._step(start, line, "", patient)
        slope, tried = 1.0, None
        for _ in range(_CORRECTIONS):
            steadying = Line(self.force * (line.intercept - guess), self.force * line.stiffness)
            found = self._step(start, steadying, self.deck.scaled.cards(guess), patient)
            if found is None:
                return None
            excess = found.point.load / self.force
            if tried is not None and excess != tried[1]:
                slope = (tried[1] - excess) / (guess - tried[0])
            printing = 1e-6 * abs(line.stiffness * found.point.work)
            if abs(excess) <= LOAD_PRECISION * max(abs(guess), scale / 10) + printing:
                self.force *= math.copysign(min(max(abs(slope), 0.3), 3), slope)
                return _at(found, guess + excess / slope)
            self.discard(found)
            tried, guess = (guess, excess), guess + excess / slope
        return None

    def discard(self, solved: Solved) -> None:
        """Delete the bulky files of a state from which nothing will go on."""
        self._driver().discard(solved.point.job)

    def has_generated(self, point: Point, pattern: str) -> re.Match[str] | None:
        """Search the list of the constraints that CalculiX made for beams and shells in a run."""
        listed = self.folder / f"{point.job}.12d"
        return re.search(pattern, listed.read_text(errors="replace") if listed.is_file() else "")

    def _step(self, start: Solved, line: Line, loads: str, patient: bool) -> Solved | None:
        """Take a step in one increment, and a tiny second one.

        If a restart finds a nonlinear constraint (a knot, a held rotation) unmet by 1e-5, CalculiX
        forgets the internal forces and applies the whole load again. The second increment meets it.
        """
        most = PATIENT_ITERATIONS if patient or self.deck.contact else MOST_ITERATIONS
        diverging = f"{most // 2},{most}" if most > MOST_ITERATIONS else "6,10"
        procedure = (
            f"*STEP,NLGEOM\n*CONTROLS,PARAMETERS=TIME INCREMENTATION\n{diverging},{most},{most}\n"
            f"0.25\n*STATIC,DIRECT\n{1 - SETTLING},1\n*NODE PRINT,NSET=ARCWORK,FREQUENCY=1000\nU\n"
        )
        try:
            return self._run(start, line, procedure + loads)
        except SolverError as error:
            # A wild iterate can end a run with an error of its own, which a shorter step avoids.
            said = str(error)
            wild = isinstance(error, DeckError) and not re.search("WARNING|reading|calinput", said)
            if not wild and not _BLOWN_UP.search(said):
                raise
            self.trouble = said
            return None

    def _driver(self) -> Driver:
        prints = f"*NODE PRINT,NSET={ALL_NODES}\nU\n"
        prints += "".join(f"*EL PRINT,ELSET={name}\nSDV\n" for name in self.deck.forgetful)
        driver = Driver(self.folder, self.deck.model, self.deck.control, prints, harmless=HARMLESS)
        return replace(driver, most_iterations=_ENDLESS if self.deck.contact else _ENDLESS // 3)

    def _run(self, start: Solved | None, line: Line, step: str) -> Solved | None:
        driver, job, steps = self._driver(), next(self._jobs), ""
        source, written = start.point if start else None, line
        if start is not None:
            step = step.replace("\n", f"\n{start.restoring}", 1)
        if self.deck.has("CAX"):
            written = replace(line, stiffness=line.stiffness / _SECTORS)
        if not self.deck.restarts:
            source, steps = None, start.steps if start else ""
            driver = replace(driver, model=driver.model + steps)
            steps += driver.whole_step(written, step)
        result = driver.solve(job, source, written, step)
        self.cautions.hear((self.folder / f"{job}.log").read_text(errors="replace"))
        if result is None:
            return None
        point, output = result
        self.has_knots |= start is None and self.has_generated(point, "KNOT") is not None
        table = output.last("displacements", ALL_NODES, rows=len(self.deck.mesh.nodes))
        table = table[np.argsort(table[:, 0])]
        (row,) = table[table[:, 0] == self.monitor.node]
        point = Point(job, line.intercept - line.stiffness * point.work, point.work)
        # The first state variable of a plastic material is its equivalent plastic strain.
        strains = [output.last("internal state", name)[:, 2] for name in self.deck.forgetful]
        plastic = np.concatenate(strains) if strains else None
        return Solved(point, table[:, 1:4].ravel(), float(row[self.monitor.dof]), steps, plastic)


def _at(solved: Solved, load: float) -> Solved:
    return replace(solved, point=replace(solved.point, load=load))
