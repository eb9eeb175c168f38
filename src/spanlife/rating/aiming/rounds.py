"""One round of aimed sampling: from the solves so far to the tasks of the next."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from spanlife.rating.aiming.choice import Pick, Standing, next_picks
from spanlife.rating.aiming.corrected import Corrected, When
from spanlife.rating.aiming.estimates import Estimates
from spanlife.rating.batch.capacities import LIMIT_STATE
from spanlife.rating.batch.collect import gather
from spanlife.rating.batch.plan import Planner, pushes
from spanlife.rating.batch.tasks import Case, Plan, Task
from spanlife.rating.capacity.loading import REFERENCE_BSU
from spanlife.rating.population.realisations import model_factors
from spanlife.rating.study import RatingStudy


def whens_of(study: RatingStudy) -> list[When]:
    """Return every sample that may be solved."""
    names = (scenario.name for scenario in study.scenarios)
    return [When(*each) for each in product(names, study.configurations, sorted(study.ages_years))]


def standing(
    study: RatingStudy,
    limit_state: str,
    estimates: Estimates,
    capacities: pd.DataFrame,
    frequencies: pd.DataFrame,
) -> Standing:
    """Return what a table of capacities, and that of frequencies, make of one limit state."""
    solved = (capacities[LIMIT_STATE] == limit_state) & (capacities["outcome"] != "error")
    solves = capacities[solved].fillna({"mode": "", "location": "", "reserves": "", "effect": ""})
    numbers = dict.fromkeys(("length_m", "determinant_length_m", "frequency_hz"), float)
    by_span = {
        name: rows.pivot_table("frequency_hz", "age_years", "span")
        for name, rows in frequencies.groupby("scenario")
    }

    def hertz(scenario: str, age: float) -> list[float]:
        table = by_span[scenario]
        return [float(np.interp(age, table.index, table[span])) for span in table]

    collapse = limit_state == "collapse"
    corrected = Corrected(
        estimates=estimates,
        solves=solves.astype(numbers | {"realisation": int, "capacity_bsu": float}),
        frequencies=hertz,
        most_bsu=REFERENCE_BSU
        * (study.collapse.reach if collapse else study.solve.max_load_factor),
        model_factors=model_factors(study) if collapse else np.ones(study.realisations),
        fit=study.fit,
        seed=study.seed,
    )
    speeds = tuple(np.unique(np.quantile(study.speeds_mph, [0, 0.3, 1], method="nearest")).tolist())
    return Standing(corrected, whens_of(study), speeds, study.sampling.width_ra)


def picks_of(cases: Sequence[Case], limit_state: str) -> list[Pick]:
    """Return what has been picked for a limit state, in order."""
    return [
        Pick(When(case.scenario, case.configuration, case.age_years), case.realisation, case.pick)
        for case in cases
        if case.limit_state == limit_state and case.pick
    ]


def next_round(
    plan: Plan, root: Path, estimates: Mapping[str, Estimates], solver: str
) -> tuple[list[Case], list[Task]]:
    """Return the next cases and their tasks, given a plan with all the earlier ones."""
    study = RatingStudy.model_validate(plan.study)
    (capacities, frequencies), planner = gather(plan, root), Planner(study, solver)
    scenarios, sampling, cases = {s.name: s for s in study.scenarios}, study.sampling, []
    for together in pushes(study):
        standings = [standing(study, s, estimates[s], capacities, frequencies) for s in together]
        limits = (sampling.round_solves, sampling.budget_solves, study.seed)
        for when, index, how in next_picks(standings, picks_of(plan.cases, together[0]), *limits):
            asked = (scenarios[when.scenario], when.age, index, together, when.configuration)
            cases += [case.model_copy(update={"pick": how}) for case in planner.cases(*asked)]
    return cases, [task for task in planner.found.values() if task.stage == "solves"]
