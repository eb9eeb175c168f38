"""A load path on CalculiX: one run and one restart file for each step."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import cast

import numpy as np

from spanlife.calculix.arclength import MOST_ITERATIONS, Control, Driver, Point
from spanlife.calculix.journal import Entry, Journal
from spanlife.calculix.output import Output
from spanlife.calculix.shells import (
    PRINT_STATE,
    load_cards,
    model_cards,
    nodal_load,
    read_states,
    spare_element,
    spare_node,
)
from spanlife.errors import SolverError
from spanlife.fe.shells import Array, State
from spanlife.fe.solver import Line, Step
from spanlife.fe.transitions import Conforming
from spanlife.files.atomic import replacing

_BALANCE = "*CONTROLS,PARAMETERS=FIELD\n0.05,0.01\n"
"""Tens of newtons may be out of balance, once the last correction is under 1 % of the step."""
_GENTLY = "*STATIC\n0.25,1,0.005,0.25\n"
"""Increments for the dead load alone, lest one step pass by a web that it buckles."""


@dataclass(frozen=True, eq=False)
class _Checkpoint:
    """A restart file, and how to solve for it again if it is lost."""

    point: Point
    start: "_Checkpoint | None"
    line: Line


@dataclass
class RestartedPath:
    """A `LoadPath` that solves in `scratch`, and keeps restart files in the journal's folder."""

    name: str
    mesh: Conforming
    dead: Array
    live: Array
    journal: Journal
    scratch: Path
    stall_seconds: float
    taken: int = 0

    def step(self, start: Step | None, line: Line, *, insist: bool = False) -> Step | None:
        self.taken += 1
        job, spent = self._job(self.taken), self.journal.meter.iterations
        origin = cast(_Checkpoint, start.checkpoint) if start else None

        def run() -> Entry:
            if (solved := self._solve(job, origin, line, patient=insist)) is None:
                return {}
            point, output = solved
            state = self.mesh.state(read_states(self.mesh.model, output)[-1])
            return {"point": np.array([point.load, point.work]), **vars(state)}

        inputs = (self._driver.model, self.dead.tobytes(), origin.point.job if origin else "")
        entry = self.journal.recall(job, (*inputs, repr((line, insist))), run)
        if "displacement" not in entry:
            return None
        point = Point(job, *entry["point"].tolist())
        state = State(entry["displacement"], entry["strain"])
        iterations = self.journal.meter.iterations
        checkpoint = _Checkpoint(point, origin, line)
        return Step(point.load, point.work, state, iterations - spent, checkpoint=checkpoint)

    def keep_only(self, steps: Sequence[Step]) -> None:
        kept = {cast(_Checkpoint, step.checkpoint).point.job for step in steps}
        for job in set(map(self._job, range(1, self.taken + 1))) - kept:
            self._driver.discard(job)
            (self.journal.folder / f"{job}.rout").unlink(missing_ok=True)

    def _job(self, number: int) -> str:
        return f"{self.name}{number:03d}"

    def _solve(
        self, job: str, start: _Checkpoint | None, line: Line, *, patient: bool
    ) -> tuple[Point, Output] | None:
        driver, weight = replace(self._driver, impatient=not patient), load_cards(self.dead)
        if start is not None:
            self._restore(start)
            solved = driver.step(job, start.point, line, _BALANCE)
        elif line == Line(0.0):
            solved = driver.preload(job, None, _GENTLY + _BALANCE + weight)
        else:
            solved = driver.step(job, None, line, _BALANCE + weight)
        if solved is not None:
            _copy(f"{job}.rout", self.scratch, self.journal.folder)
        return solved

    def _restore(self, wanted: _Checkpoint) -> None:
        """Bring back a restart file, solving for it again if it is lost or cut short."""
        job = wanted.point.job
        if not self._driver.can_resume(wanted.point):
            _copy(f"{job}.rout", self.journal.folder, self.scratch)
        if not self._driver.can_resume(wanted.point) and not self._solve(
            job, wanted.start, wanted.line, patient=True
        ):
            raise SolverError(f"{self.scratch / job} could not be solved again.")

    @cached_property
    def _driver(self) -> Driver:
        flat = self.mesh.model
        offsets = 0.0 if flat.imperfection is None else flat.imperfection
        model = replace(flat, nodes=flat.nodes + offsets)
        spare = (spare_node(model), spare_element(model))
        control = Control(nodal_load(self.live), *spare, model.plastic)
        cold = "*INITIAL CONDITIONS,TYPE=TEMPERATURE\nSHELLNODES,0.\n"
        return Driver(
            self.scratch,
            model_cards(model, plastic=model.plastic) + cold + control.cards(),
            control,
            PRINT_STATE,
            self.stall_seconds,
            self.journal.meter,
            most_iterations=2 * MOST_ITERATIONS,
        )


def _copy(name: str, source: Path, target: Path) -> None:
    if source != target and (source / name).is_file():
        target.mkdir(parents=True, exist_ok=True)
        with replacing(target / name) as draft:
            shutil.copyfile(source / name, draft)
