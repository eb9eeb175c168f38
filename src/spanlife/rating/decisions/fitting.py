"""From a table of capacities to a folder of fragilities, ratings, BDEs and years of loss."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from spanlife.errors import InputError
from spanlife.files.atomic import write_text
from spanlife.files.tables import read_result, write_table
from spanlife.rating.aiming.tables import POPULATION
from spanlife.rating.batch import hand_table
from spanlife.rating.batch.capacities import CAPACITIES, LIMIT_STATE, builtin_alone
from spanlife.rating.decisions.aimed import fit_aimed
from spanlife.rating.decisions.answer import Answer
from spanlife.rating.decisions.by_hand import above_hand_check, at_speeds
from spanlife.rating.decisions.cautions import cautions
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.decisions.inputs import assumptions, input_cautions
from spanlife.rating.decisions.losses import loss_table, scenario_table
from spanlife.rating.decisions.measuring import FEWEST, measured, worth_measuring
from spanlife.rating.decisions.next_step import next_step
from spanlife.rating.fragility import record as fit_record
from spanlife.rating.fragility.assessment import TOP_RA
from spanlife.rating.fragility.at_speed import has_dynamics
from spanlife.rating.fragility.capacity_table import folded, read_capacities
from spanlife.rating.fragility.record import FitRecord, read_record
from spanlife.rating.fragility.tables import fit_tables
from spanlife.rating.population.realisations import sample_table
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.cautions import Caution, holders, listed, ranked
from spanlife.rating.study.limit_states import ONSET

OUTPUTS = ("fragility.csv", "ratings.csv", "bde.csv", "loss.csv", "scenarios.csv", fit_record.FILE)
AS_READ = "capacities_as_read.csv"
"""A user's table as it was understood. It has its own name, so that it overwrites nothing."""

_TEXT = ("scenario", "configuration", "note", "rates_higher_at_mph")


@dataclass(frozen=True)
class Fitted:
    """The files of a finished fit, as they concern one limit state."""

    folder: Path
    limit_state: str | None = None
    """By default, the first that was rated."""

    @cached_property
    def record(self) -> FitRecord:
        return read_record(self.folder)

    @property
    def state(self) -> str:
        """The name of its limit state."""
        return self.limit_state or self.record.limit_states[0]

    @cached_property
    def each(self) -> list["Fitted"]:
        """The same files, for each limit state in them."""
        names = self.record.limit_states
        return [self if name == self.state else Fitted(self.folder, name) for name in names]

    @cached_property
    def forecast(self) -> Forecast:
        return Forecast(self.record, self.table("ratings.csv"))

    @cached_property
    def capacities(self) -> pd.DataFrame:
        table = read_capacities(self.folder / (AS_READ if self.record.source else CAPACITIES))
        return rows_of(table, self.state)

    @cached_property
    def hand_check(self) -> pd.DataFrame | None:
        """hand_check.csv, which only a run has."""
        path = self.folder / hand_table.FILE
        return read_result(path, _TEXT) if path.is_file() and not self.record.source else None

    def table(self, name: str) -> pd.DataFrame:
        """Read one of the CSV files in `OUTPUTS`."""
        return rows_of(read_result(self.folder / name, _TEXT), self.state)

    def cautions(self) -> list[Caution]:
        """Return what a reader must know before relying on the ratings, the gravest first."""
        found = cautions(self.forecast, self.capacities)
        sampling = self.record.sampling_notes.get(self.state, ())
        return ranked([*self._above_hand(self.forecast.ratings), *found, *sampling])

    def _above_hand(self, ratings: pd.DataFrame) -> list[Caution]:
        hand = self.hand_check
        return [] if hand is None else list(above_hand_check(ratings, hand, self.state))

    def next_step(self) -> str:
        """Return the one thing to do next, for all the limit states."""
        failed, above, reserve = False, False, 0.0
        for each in self.each:
            ratings, answer = each.forecast.studied, Answer(each.forecast)
            ages = np.array(each.record.ages_years or ratings["age_years"])
            near = ratings[ratings["age_years"] == ages[np.abs(ages - answer.age).argmin()]]
            failed |= bool((each.capacities["outcome"] == "error").any())
            above |= bool(each._above_hand(near[near["speed_mph"] == answer.speed]))
            if each.state == ONSET and each.hand_check is not None:
                hand = at_speeds(each.hand_check, (answer.speed,))
                own = hand[hand["age_years"].isin(near["age_years"])]["ra_continuous"].min()
                reserve = min(own, TOP_RA) - answer.outlook.at(answer.age, answer.speed).value
        return next_step({each.state: each.forecast for each in self.each}, failed, above, reserve)

    def summary(self) -> list[str]:
        """Return the answer and the cautions of every limit state, as lines for a terminal."""
        answers = {each.state: Answer(each.forecast) for each in self.each}
        lines = by_limit_state({name: each.lines(speeds=True) for name, each in answers.items()})
        notes = (f"Note: {each}" for each in self.all_cautions())
        return [*lines, f"Next: {self.next_step()}", *notes]

    def all_cautions(self) -> list[Caution]:
        """Return each caution once, led by its limit states unless it holds for them all."""
        states = holders((each.state, each.cautions()) for each in self.each)
        return ranked(
            caution if len(names) == len(self.each) else caution.about(listed(names).capitalize())
            for caution, names in states.items()
        )


def rows_of(table: pd.DataFrame, limit_state: str) -> pd.DataFrame:
    """Return the rows of one limit state. A table from release 0.1 has no other."""
    return table[table[LIMIT_STATE] == limit_state] if LIMIT_STATE in table else table


def by_limit_state(lines: Mapping[str, list[str]]) -> list[str]:
    """Return each limit state's lines, led by its name unless it is the default and alone."""
    if list(lines) == [ONSET]:
        return lines[ONSET]
    return [f"{name.capitalize()}: {line}" for name, own in lines.items() for line in own]


def fit_folder(out: Path, study: RatingStudy) -> list[str]:
    """Read `out`/capacities.csv, write `OUTPUTS` beside it, and return the answer as lines.

    Only the study's `name`, `fit`, `speeds_mph`, `scenarios` and `bridge.built_year` change them.
    """
    found = (*input_cautions(study), *assumptions(study))
    record = FitRecord.of(study).model_copy(update={"cautions": found, "measured": measured(study)})
    return _fit(read_capacities(out / CAPACITIES), out, record, study)


def fit_table(path: Path, out: Path, record: FitRecord, *, needs_speeds: bool = False) -> list[str]:
    """Do the same for any solver's table, and keep it in `out` as it was read."""
    table = read_capacities(path)
    if path.resolve() in [(out / name).resolve() for name in (*OUTPUTS, "report.html")]:
        raise InputError(f"{path} would be overwritten by a result. Choose another --out folder.")
    if (table["pick"] == "aimed").any():
        raise InputError(
            f"{path}: pick: these solves were aimed at weak bridges, and are not a random sample. "
            "To change the fit, run the study again into the same folder, which keeps its solves."
        )
    if needs_speeds and not has_dynamics(table):
        raise InputError(
            f"{path}: ratings at speed need the columns length_m, determinant_length_m and "
            "frequency_hz. Add them, or give no speeds and rate at 0 mph."
        )
    write_table(table, out / AS_READ)
    return _fit(table, out, record.model_copy(update={"source": path.name}))


def _fit(
    table: pd.DataFrame, out: Path, record: FitRecord, study: RatingStudy | None = None
) -> list[str]:
    fit = record.fit.model_copy(update={"today": record.fit.year})
    speeds = {*record.speeds_mph, *([] if fit.line_speed_mph is None else [fit.line_speed_mph])}
    if not has_dynamics(table) and (table["outcome"] != "error").any():
        speeds = {0.0}
    spelt = {folded(name): name for name in table["scenario"].unique()}
    works = {spelt.get(folded(name), name): done for name, done in record.works.items()}
    speeds_mph = tuple(sorted(map(float, speeds)))
    present = list(table[LIMIT_STATE].unique())
    states = tuple(dict.fromkeys([*(s for s in record.limit_states if s in present), *present]))
    changes = {"fit": fit, "speeds_mph": speeds_mph, "works": works, "limit_states": states}
    aimed = study is not None and study.sampling.strategy == "aimed"
    solved = table[table["outcome"] != "error"]
    # In an aimed study, a few solves by CalculiX correct all those of the built-in model.
    alone = builtin_alone(solved).groupby(solved[LIMIT_STATE]).agg("all" if aimed else "any")
    record = record.model_copy(update=changes | {"screening": tuple(alone.index[alone])})
    if study and aimed:
        tables, record = fit_aimed(table, out, record, study)
    else:
        tables = fit_tables(table, record.speeds_mph, fit)
    forecasts = {name: Forecast(record, rows_of(tables.ratings, name)) for name in states}
    decided = (
        pd.concat([make(each).assign(limit_state=name) for name, each in forecasts.items()])
        for make in (loss_table, scenario_table)
    )
    frames = (tables.fragility, tables.ratings, tables.bde, *decided)
    for name, frame in zip(OUTPUTS, frames, strict=False):
        states_of = frame.pop(LIMIT_STATE)
        marked = frame.assign(screening=states_of.isin(record.screening), limit_state=states_of)
        write_table(marked, out / name)
    if study:
        # A small population is judged by where its solves failed, which only they can say.
        large = record.aimed and study.realisations >= FEWEST
        bridges = read_result(out / POPULATION, _TEXT) if large else table
        zones = {
            name: _zones(rows_of(bridges if each.is_aimed else table, name), study, each)
            for name, each in forecasts.items()
        }
        record = record.model_copy(update={"worth_measuring": zones})
    write_text(out / fit_record.FILE, record.model_dump_json(indent=2) + "\n")
    return Fitted(out).summary()


def _zones(bridges: pd.DataFrame, study: RatingStudy, forecast: Forecast) -> dict[str, float]:
    own = bridges[bridges["scenario"] == forecast.baseline]
    return worth_measuring(own, sample_table(study), Answer(forecast).age)
