"""From a study to its cases, and to the distinct tasks that they need."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

from pydantic import TypeAdapter

from spanlife.errors import InputError
from spanlife.rating.batch.budget import budget
from spanlife.rating.batch.identity import (
    collapse_settings,
    digest,
    model_digest,
    solver_of,
    solver_study,
    vehicle_digest,
)
from spanlife.rating.batch.tasks import BUILTIN, Case, Plan, Stage, Task
from spanlife.rating.population.realisations import Realisation, realisation, typical
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.fit import MOST_AGES, OLDEST
from spanlife.rating.study.limit_states import ONSET, LimitStateName
from spanlife.rating.study.scenarios import Scenario

# Rough costs, in solves. They set time limits and the first guess at the time left.
_SWEEP_PER_METRE = 0.075
_FREQUENCIES = 0.25
_SECONDS_BETWEEN_NEWS = 5
_REALISATION = TypeAdapter(Realisation)


def solved_ages(study: RatingStudy) -> tuple[float, ...]:
    """Return `ages_years`, followed by today's age and each age of work that falls among them.

    A straight line between two ages can rate too high, so none of these is interpolated.
    """
    today = study.fit.age_today(study.bridge.built_year)
    ages = [*study.ages_years, *([today] if today is not None and 0 <= today <= OLDEST else [])]
    works = {work.age_years for each in study.scenarios for work in each.interventions}
    ages += sorted(age for age in works if min(ages) < age < max(ages))
    if len(found := tuple(dict.fromkeys(map(float, ages)))) > MOST_AGES:
        raise InputError(
            f"{study.name}: ages_years: with today's age and the ages of work there are "
            f"{len(found)} ages to solve, and the limit is {MOST_AGES}. Remove some."
        )
    return found


def with_batches(study: RatingStudy, earlier: Sequence[int] = ()) -> RatingStudy:
    """Return the study as it is run: with its `solved_ages`, and its Latin hypercubes spelt out.

    Batches that the study itself gives come first. `earlier` ones count if they continue those.
    """
    given = study.sampling.batches or ()
    known = tuple(earlier) if tuple(earlier[: len(given)]) == given else given
    rest = study.realisations - sum(known)
    batches = (*known, rest) if rest > 0 else known
    return study.model_copy(update={"sampling.batches": batches, "ages_years": solved_ages(study)})


def pushes(study: RatingStudy) -> list[tuple[LimitStateName, ...]]:
    """Return the study's limit states, grouped so that one analysis serves each group."""
    groups: tuple[tuple[LimitStateName, ...], ...] = ((ONSET, "paper"), ("collapse",))
    wanted = (tuple(name for name in group if name in study.limit_states) for group in groups)
    return [group for group in wanted if group]


def solve_budgets(study: RatingStudy) -> tuple[int, int]:
    """Return the most solves that aimed sampling gives CalculiX, and the built-in model alone."""
    sampling = study.sampling
    if study.solve.solver == "builtin":
        return 0, sampling.builtin_solves or sampling.budget_solves
    return sampling.budget_solves, sampling.builtin_solves


def by_builtin(study: RatingStudy) -> RatingStudy:
    """Return the study as the built-in model alone would solve it."""
    return study.model_copy(update={"solve.solver": "builtin"})


def budgeted(study: RatingStudy) -> list[float]:
    """Return the seconds of each solve that aimed sampling may make."""
    if study.sampling.strategy != "aimed":
        return []
    sizes = (budget(each) for each in (study, by_builtin(study)))
    return [
        size.seconds(together[-1])
        for size, most in zip(sizes, solve_budgets(study), strict=True)
        for together in pushes(study) * most
    ]


def plan(
    study: RatingStudy, solver: str | None = None, tell: Callable[[str], None] | None = None
) -> tuple[Plan, list[Task]]:
    """Return the study's cases, and its tasks for one version of the solver, each once."""
    planner = Planner(study, solver_of(study, solver))
    sweep, cases, frequencies = planner.sweep(), [], []
    solved = study.realisations if study.sampling.strategy == "plain" else 0  # Rounds add theirs.
    whens, told = list(product(study.scenarios, study.ages_years)), time.monotonic()
    for done, (scenario, age) in enumerate(whens):
        frequencies.append((scenario.name, age, planner.frequencies(scenario, age)))
        for each in product(range(1, solved + 1), pushes(study), study.configurations):
            cases += planner.cases(scenario, age, *each)
            if tell and time.monotonic() - told > _SECONDS_BETWEEN_NEWS:
                tell(f"Sampling: {done * solved + each[0]:,} of {len(whens) * solved:,} bridges")
                told = time.monotonic()
    resolved = study.model_dump(mode="json")
    planned = Plan(study=resolved, cases=tuple(cases), sweep=sweep, frequencies=tuple(frequencies))
    return planned, list(planner.found.values())


@dataclass
class Planner:
    """Makes tasks, keeps the first of any that are equal, and returns their folders."""

    study: RatingStudy
    solver: str
    found: dict[str, Task] = field(default_factory=dict)
    parent: "Planner | None" = None
    """The planner whose sweep and frequencies serve this one too."""

    def __post_init__(self) -> None:
        self._frequencies: dict[tuple[str, float], str] = {}
        self.size = budget(self.study)
        self.common = {
            "study": solver_study(self.study),
            "vehicle": vehicle_digest(self.study),
            "solver": self.solver,
        }
        self.model = model_digest(self.study, solver=self.solver)
        self.elastic_model = model_digest(self.study, ignoring=("solve",), solver=self.solver)

    @cached_property
    def builtin(self) -> "Planner":
        """Its like for solves by the built-in model alone, whose tasks join its own."""
        return Planner(by_builtin(self.study), BUILTIN, self.found, parent=self)

    def sweep(self) -> str:
        if self.parent:
            return self.parent.sweep()
        if "ALC" in self.study.configurations:
            return self._add("sweeps", self.elastic_model, "sweep of the train", {})
        name = f"still-{self.elastic_model}"
        return self._add("sweeps", name, "survey of the bridge", {"still": True})

    def frequencies(self, scenario: Scenario, age: float) -> str:
        if self.parent:
            return self.parent.frequencies(scenario, age)
        if (key := (scenario.name, age)) not in self._frequencies:
            bridge = typical(self.study, age, scenario)
            self._frequencies[key] = self.vibrate(bridge, self._when(scenario, age))
        return self._frequencies[key]

    def vibrate(self, bridge: Realisation, when: str) -> str:
        """Return the folder of the task that finds one bridge's frequencies."""
        inputs = {"realisation": _REALISATION.dump_python(bridge, mode="json")}
        name = digest([self.elastic_model, inputs["realisation"]])
        return self._add("frequencies", name, f"frequencies at {when}", inputs)

    def cases(
        self,
        scenario: Scenario,
        age: float,
        index: int,
        limit_states: tuple[LimitStateName, ...],
        configuration: str,
    ) -> list[Case]:
        """Return the cases of one bridge, for limit states that share an analysis."""
        bridge = realisation(self.study, index, age, scenario)
        label = f"{configuration}, {self._when(scenario, age)}, realisation {index}"
        # The first is audited, so that even the smallest study checks its screen.
        audit = (index - 1) % self.study.solve.audit_every == 0
        solve = self.solve(bridge, limit_states, configuration, label, audit=audit)
        return [
            Case(
                scenario=scenario.name,
                configuration=configuration,
                age_years=age,
                realisation=index,
                solve=solve,
                frequencies=self.frequencies(scenario, age),
                limit_state=limit_state,
                shared=len(limit_states) > 1,
            )
            for limit_state in limit_states
        ]

    def solve(
        self,
        bridge: Realisation,
        limit_states: tuple[LimitStateName, ...],
        configuration: str,
        label: str,
        *,
        audit: bool = False,
    ) -> str:
        """Return the folder of the task that finds one bridge's capacity."""
        screened = self.solver != BUILTIN and "collapse" not in limit_states
        inputs: dict[str, Any] = {
            "realisation": _REALISATION.dump_python(bridge, mode="json"),
            "audit": screened and audit,
            "collapse": collapse_settings(self.study, limit_states),
        }
        which = "" if limit_states == (ONSET,) else f", {' and '.join(limit_states)}"
        if which:
            inputs["limit_states"] = limit_states
        return self._add(
            "solves",
            f"{configuration.lower()}-{digest([self.model, inputs])}",
            label + which + ", built-in model" * bool(self.parent and self.solver == BUILTIN),
            inputs | {"configuration": configuration},
            self.sweep(),  # ELC can do without, but it saves each solve a survey of the bridge.
        )

    def _when(self, scenario: Scenario, age: float) -> str:
        return f"{age:g} years" + (f" ({scenario.name})" if len(self.study.scenarios) > 1 else "")

    def _add(
        self, stage: Stage, name: str, label: str, inputs: dict[str, Any], sweep: str | None = None
    ) -> str:
        sweeping = _SWEEP_PER_METRE * self.study.bridge.length
        share = {"sweeps": sweeping, "frequencies": _FREQUENCIES, "solves": 1.0}[stage]
        share = _FREQUENCIES if inputs.get("still") else share
        hardest = inputs.get("limit_states", (ONSET,))[-1]
        each = self.size.search_seconds if stage == "sweeps" else self.size.seconds(hardest)
        task = Task(
            stage=stage,
            name=name,
            label=label,
            seconds=each * share,
            memory_mb=self.size.megabytes(hardest),
            sweep=sweep,
            inputs=self.common | inputs,
        )
        return self.found.setdefault(task.folder, task).folder
