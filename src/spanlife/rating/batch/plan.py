"""From a study to its cases, and to the distinct tasks that they need."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from pydantic import TypeAdapter

from spanlife.rating.batch.budget import budget
from spanlife.rating.batch.identity import (
    digest,
    model_digest,
    or_installed,
    solver_study,
    vehicle_digest,
)
from spanlife.rating.batch.tasks import Case, Plan, Stage, Task
from spanlife.rating.population.realisations import Realisation, realisation, typical
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import Scenario

# Rough costs, in solves. They set time limits and the first guess at the time left.
_SWEEP_PER_METRE = 0.075
_FREQUENCIES = 0.25
_REALISATION = TypeAdapter(Realisation)


def with_batches(study: RatingStudy, earlier: Sequence[int] = ()) -> RatingStudy:
    """Return the study with its Latin hypercubes spelt out, continuing the `earlier` ones.

    Batches that the study itself gives come first. Earlier ones count only if they continue those.
    """
    given = study.sampling.batches or ()
    known = tuple(earlier) if tuple(earlier[: len(given)]) == given else given
    rest = study.realisations - sum(known)
    batches = (*known, rest) if rest > 0 else known
    sampling = study.sampling.model_copy(update={"batches": batches})
    return study.model_copy(update={"sampling": sampling})


def plan(study: RatingStudy, solver: str | None = None) -> tuple[Plan, list[Task]]:
    """Return the study's cases, and its tasks for one version of the solver, each once."""
    tasks = _Tasks(study, or_installed(solver))
    sweep = tasks.sweep() if "ALC" in study.configurations else None
    cases = []
    for scenario, age in product(study.scenarios, study.ages_years):
        frequencies = tasks.frequencies(scenario, age)
        for index in range(1, study.realisations + 1):
            cases += [
                Case(
                    scenario=scenario.name,
                    configuration=configuration,
                    age_years=age,
                    realisation=index,
                    solve=solve,
                    frequencies=frequencies,
                )
                for configuration, solve in tasks.solves(scenario, age, index, sweep).items()
            ]
    resolved = study.model_dump(mode="json")
    return Plan(study=resolved, cases=tuple(cases), sweep=sweep), list(tasks.found.values())


@dataclass
class _Tasks:
    """Makes tasks, keeps the first of any that are equal, and returns their folders."""

    study: RatingStudy
    solver: str
    found: dict[str, Task] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.size = budget(self.study)
        self.common = {
            "study": solver_study(self.study),
            "vehicle": vehicle_digest(self.study),
            "solver": self.solver,
        }
        self.model = model_digest(self.study, solver=self.solver)
        self.elastic_model = model_digest(self.study, ignoring=("solve",), solver=self.solver)

    def sweep(self) -> str:
        return self._add("sweeps", self.elastic_model, "sweep of the train", {})

    def frequencies(self, scenario: Scenario, age: float) -> str:
        bridge = _REALISATION.dump_python(typical(self.study, age, scenario), mode="json")
        name = digest([self.elastic_model, bridge])
        label = f"frequencies at {self._when(scenario, age)}"
        return self._add("frequencies", name, label, {"realisation": bridge})

    def solves(
        self, scenario: Scenario, age: float, index: int, sweep: str | None
    ) -> dict[str, str]:
        bridge = realisation(self.study, index, age, scenario)
        inputs = {
            "realisation": _REALISATION.dump_python(bridge, mode="json"),
            # The first is audited, so that even the smallest study checks its screen.
            "audit": (index - 1) % self.study.solve.audit_every == 0,
        }
        content = digest([self.model, inputs])
        return {
            configuration: self._add(
                "solves",
                f"{configuration.lower()}-{content}",
                f"{configuration}, {self._when(scenario, age)}, realisation {index}",
                inputs | {"configuration": configuration},
                sweep,  # ELC can do without, but it saves each solve a survey of the bridge.
            )
            for configuration in self.study.configurations
        }

    def _when(self, scenario: Scenario, age: float) -> str:
        return f"{age:g} years" + (f" ({scenario.name})" if len(self.study.scenarios) > 1 else "")

    def _add(
        self, stage: Stage, name: str, label: str, inputs: dict[str, Any], sweep: str | None = None
    ) -> str:
        sweeping = _SWEEP_PER_METRE * self.study.bridge.length
        share = {"sweeps": sweeping, "frequencies": _FREQUENCIES, "solves": 1.0}[stage]
        task = Task(
            stage=stage,
            name=name,
            label=label,
            seconds=self.size.seconds_per_solve * share,
            memory_mb=self.size.memory_mb,
            sweep=sweep,
            inputs=self.common | inputs,
        )
        return self.found.setdefault(task.folder, task).folder
