"""The fit of an aimed study: each limit state from its population, or else from a plain sample."""

from pathlib import Path

import pandas as pd

from spanlife.files.tables import write_table
from spanlife.rating.aiming import estimates, tables
from spanlife.rating.aiming.notes import fell_back, sampling_notes
from spanlife.rating.aiming.rounds import standing
from spanlife.rating.batch import store
from spanlife.rating.batch.capacities import KEY, LIMIT_STATE
from spanlife.rating.fragility.capacity_table import folded
from spanlife.rating.fragility.record import FitRecord
from spanlife.rating.fragility.tables import Tables, fit_tables, joined
from spanlife.rating.study import RatingStudy


def fit_aimed(
    table: pd.DataFrame, out: Path, record: FitRecord, study: RatingStudy
) -> tuple[Tables, FitRecord]:
    """Rate each limit state, and write population.csv and aimed.csv."""
    names = {folded(scenario.name): scenario.name for scenario in study.scenarios}
    table = table.assign(scenario=[names[folded(name)] for name in table["scenario"]])
    frequencies, study = (
        store.read_results(out).frequencies,
        study.model_copy(update={"fit": record.fit}),
    )
    found: dict[str, Tables] = {}
    notes: dict[str, tuple[str, ...]] = {}
    aimed, population, solves = [], [], []
    with estimates.reading_estimates(out / estimates.FILE) as every:
        for state in study.limit_states:
            own, rows = (
                standing(study, state, every[state], table, frequencies),
                table[table[LIMIT_STATE] == state],
            )
            population.append(tables.population_table(own).assign(limit_state=state))
            solves.append(tables.solves_table(own).assign(limit_state=state))
            if len(sample := plain_sample(rows)):
                found[state] = fit_tables(sample, record.speeds_mph, record.fit)
                notes[state] = (fell_back(sample["realisation"].nunique()),)
            else:
                errors = rows[rows["outcome"] == "error"]
                found[state] = tables.aimed_tables(own, record.speeds_mph, errors, record.age_today)
                notes[state] = tuple(sampling_notes(own))
                aimed.append(state)
    write_table(pd.concat(population), out / tables.POPULATION)
    write_table(pd.concat(solves), out / tables.AIMED)
    sampled = {"aimed": tuple(aimed), "sampling_notes": notes, "ages_years": study.ages_years}
    changes = sampled | {"works": FitRecord.of(study).works}
    return joined(found), record.model_copy(update=changes)


def plain_sample(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the first realisations, if sampling fell back to solving those."""
    numbers = rows["realisation"].astype(int)
    last = numbers[rows["pick"] == "plain"].max()
    return rows[numbers <= last].sort_values(list(KEY[:3]), kind="stable")
