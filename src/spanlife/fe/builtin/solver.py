"""The built-in model as a `Solver`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from spanlife.fe.builtin.assembly import Assembly, Nonlinear
from spanlife.fe.builtin.eigen import largest
from spanlife.fe.builtin.linear import Buckling, Elastic
from spanlife.fe.builtin.path import Path
from spanlife.fe.shells import Array, ShellModel, State
from spanlife.fe.solver import Meter, Modes, SolverName
from spanlife.fe.transitions import Conforming


@dataclass
class Builtin:
    """Solves in memory. It keeps the last model's factors, so that further analyses are quick."""

    meter: Meter = field(default_factory=Meter)
    name: SolverName = "builtin"
    _last: Elastic | None = None

    def elastic(self, model: ShellModel) -> Elastic:
        """Return the linear analyses of a model."""
        if self._last is None or self._last.mesh.given is not model:
            mesh = Conforming.of(model)
            self._last = Elastic(mesh, self._assembly(mesh))
        return self._last

    def static(self, job: str, model: ShellModel, loads: Sequence[Array]) -> list[State]:
        return [self.elastic(model).state(forces) for forces in loads]

    def buckle(
        self, job: str, model: ShellModel, load: Array, count: int, preload: Array | None = None
    ) -> Modes:
        return Buckling(self.elastic(model), load, preload).modes(count)

    def vibrate(self, job: str, model: ShellModel, carried: Array, count: int) -> Modes:
        elastic = self.elastic(model)
        equations = elastic.assembly.equations
        hung = sparse.diags_array(elastic.vector(np.outer(carried, [0, 0, 1])))
        mass = equations.matrix(elastic.assembly.mass()) + hung
        values, vectors = largest(mass, elastic.matrix, elastic.factors, count, 1e-9)
        shapes = elastic.shapes(vectors / np.sqrt(values)[:, None])
        return Modes(1 / (2 * np.pi * np.sqrt(values)), shapes)

    def path(self, job: str, model: ShellModel, dead: Array, live: Array) -> Path:
        mesh = Conforming.of(model)
        assembly = self._assembly(mesh)
        self._last = self._last and replace(self._last)  # Frees the memory of its factors.
        held, scaled = (assembly.equations.vector(mesh.load(each)) for each in (dead, live))
        total = float(np.abs(live).sum())
        return Path(mesh, Nonlinear(assembly, mesh.model), held, scaled, total, self.meter)

    def _assembly(self, mesh: Conforming) -> Assembly:
        """Models that differ only in their supports, imperfection or yielding share one."""
        shared = ("nodes", "elements", "thickness", "metal", "links", "fixed", "holes")
        last = self._last
        if last and all(getattr(last.mesh.given, k) is getattr(mesh.given, k) for k in shared):
            return last.assembly
        self._last = None  # Free its memory before the next is built.
        return Assembly(mesh.model)
