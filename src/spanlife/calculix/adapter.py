"""CalculiX as a `Solver`: every analysis is a deck, which stays in a folder with its log."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from spanlife.calculix.cards import number
from spanlife.calculix.journal import Entry, Journal
from spanlife.calculix.output import Output, read_output
from spanlife.calculix.path import RestartedPath
from spanlife.calculix.shells import (
    PRINT_STATE,
    load_cards,
    model_cards,
    read_states,
    spare_element,
    spare_node,
)
from spanlife.calculix.solver import run_deck
from spanlife.errors import SolverError
from spanlife.fe.shells import Array, ShellModel, State
from spanlife.fe.solver import Meter, Modes, SolverName
from spanlife.fe.transitions import Conforming

PROBE_FACTOR = 0.01
"""The share of the load in a buckling deck. CalculiX misses the modes below its load."""
_PRINT_SHAPE = "*NODE PRINT,NSET=SHELLNODES\nU\n"
_POINT_MASS = r"no elastic constants were assigned to material MASS\b"
_CASES_PER_RUN = 16


@dataclass(frozen=True)
class Calculix:
    """Runs in `scratch`, if given. What an interrupted solve resumes from is in `folder`."""

    folder: Path
    stall_seconds: float = 1800.0
    scratch: Path | None = None
    meter: Meter = field(default_factory=Meter)
    name: SolverName = "calculix"

    def static(self, job: str, model: ShellModel, loads: Sequence[Array]) -> list[State]:
        mesh, states = Conforming.of(model), list[State]()
        for first in range(0, len(loads), _CASES_PER_RUN):
            steps = (_static_step(forces) for forces in loads[first : first + _CASES_PER_RUN])
            name = f"{job}-{first + 1}" if first else job
            output = self._run(name, model_cards(mesh.model) + "".join(steps))
            states += map(mesh.state, read_states(mesh.model, output))
        if len(states) != len(loads):
            raise SolverError(f"{self.folder / job}.dat lacks some of its load cases.")
        return states

    def buckle(
        self, job: str, model: ShellModel, load: Array, count: int, preload: Array | None = None
    ) -> Modes:
        mesh = Conforming.of(model)
        start = "*STEP" if preload is None else f"{_static_step(preload)}*STEP,PERTURBATION"
        search = f"*BUCKLE\n{count},1e-6,{4 * count + 16}\n{load_cards(PROBE_FACTOR * load)}"
        deck = f"{model_cards(mesh.model)}{start}\n{search}{_PRINT_SHAPE}*END STEP\n"

        def run() -> Entry:
            output = self._run(job, deck)
            factors = output.last("BUCKLING FACTOR", rows=count)[:, 1]
            shapes = _shapes(mesh, output)
            if len(shapes) != count + 1 + (preload is not None):
                raise SolverError(f"{self.folder / job}.dat lacks some of its buckling modes.")
            return {"factors": factors[factors > 0], "shapes": shapes[-count:][factors > 0]}

        found = Journal(self.folder, self.meter).recall(job, (deck,), run)
        return Modes(PROBE_FACTOR * found["factors"], found["shapes"])

    def vibrate(self, job: str, model: ShellModel, carried: Array, count: int) -> Modes:
        mesh, step = Conforming.of(model), f"*STEP\n*FREQUENCY\n{count}\n{_PRINT_SHAPE}*END STEP\n"
        masses = _vertical_masses(mesh.model, carried)
        output = self._run(job, model_cards(mesh.model) + masses + step)
        shapes = _shapes(mesh, output)
        return Modes(output.last("EIGENVALUE OUTPUT", rows=len(shapes))[:, 3], shapes)

    def path(self, job: str, model: ShellModel, dead: Array, live: Array) -> RestartedPath:
        journal, place = Journal(self.folder, self.meter), self.scratch or self.folder
        mesh = Conforming.of(model)
        return RestartedPath(job, mesh, dead, live, journal, place, self.stall_seconds)

    def _run(self, job: str, deck: str) -> Output:
        place = self.scratch or self.folder
        run = run_deck(
            place,
            job,
            deck,
            stall_seconds=self.stall_seconds,
            meter=self.meter,
            harmless=(_POINT_MASS,),
        )
        if not run.converged:
            raise SolverError(f"A linear solve found no equilibrium. See {self.folder / job}.log.")
        output = read_output(run.results)
        for suffix in ("dat", "frd", "sta", "cvg", "12d"):
            (place / f"{job}.{suffix}").unlink(missing_ok=True)
        return output


def _shapes(mesh: Conforming, output: Output) -> Array:
    tables = output.tables("displacements", "SHELLNODES", len(mesh.model.nodes))
    return mesh.shapes(np.array(tables)[:, :, 1:4])


def _static_step(forces: Array) -> str:
    return f"*STEP\n*STATIC\n{load_cards(forces)}{PRINT_STATE}*END STEP\n"


def _vertical_masses(model: ShellModel, carried: Array) -> str:
    """Return cards that hang masses on nodes. Sideways, they would only add false local modes."""
    lines = []
    for i, node in enumerate(np.flatnonzero(carried).tolist()):
        extra, element = spare_node(model) + i, spare_element(model) + i
        lines += [
            *("*NODE", f"{extra},0,0,0", "*BOUNDARY", f"{extra},1,2"),
            *("*EQUATION", "2", f"{extra},3,1.,{node + 1},3,-1."),
            *(f"*ELEMENT,TYPE=MASS,ELSET=M{element}", f"{element},{extra}"),
            *(f"*MASS,ELSET=M{element}", number(carried[node])),
        ]
    return "".join(f"{line}\n" for line in lines)
