"""From a table of capacities to a folder of fragilities, ratings, BDEs and years of loss."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import pandas as pd

from spanlife.errors import InputError
from spanlife.files.atomic import write_text
from spanlife.files.tables import read_result, write_table
from spanlife.rating.decisions.answer import Answer
from spanlife.rating.decisions.cautions import cautions
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.decisions.inputs import assumptions, input_cautions
from spanlife.rating.decisions.losses import loss_table, scenario_table
from spanlife.rating.fragility import record as fit_record
from spanlife.rating.fragility.at_speed import has_dynamics
from spanlife.rating.fragility.capacity_table import folded, read_capacities
from spanlife.rating.fragility.record import FitRecord, read_record
from spanlife.rating.fragility.tables import fit_tables
from spanlife.rating.study import RatingStudy

OUTPUTS = ("fragility.csv", "ratings.csv", "bde.csv", "loss.csv", "scenarios.csv", fit_record.FILE)
CAPACITIES = "capacities.csv"
AS_READ = "capacities_as_read.csv"
"""A user's table as it was understood. It has its own name, so that it overwrites nothing."""

_TEXT = ("scenario", "configuration", "note", "rates_higher_at_mph")


@dataclass(frozen=True)
class Fitted:
    """The files of a finished fit."""

    folder: Path

    @cached_property
    def record(self) -> FitRecord:
        return read_record(self.folder)

    @cached_property
    def forecast(self) -> Forecast:
        return Forecast(self.record, self.table("ratings.csv"))

    @cached_property
    def capacities(self) -> pd.DataFrame:
        return read_capacities(self.folder / (AS_READ if self.record.source else CAPACITIES))

    def table(self, name: str) -> pd.DataFrame:
        """Read one of the CSV files in `OUTPUTS`."""
        return read_result(self.folder / name, _TEXT)

    def cautions(self) -> list[str]:
        """Return what a reader must know before relying on the ratings, the gravest first."""
        return cautions(self.forecast, self.capacities, self.table("bde.csv"))

    concerns = cautions  # Its name in release 0.1.

    def summary(self) -> list[str]:
        """Return the answer and the cautions, as lines for a terminal."""
        return [*Answer(self.forecast).lines(), *(f"Note: {each}" for each in self.cautions())]


def fit_folder(out: Path, study: RatingStudy) -> list[str]:
    """Read `out`/capacities.csv, write `OUTPUTS` beside it, and return the answer as lines.

    Only the study's `name`, `fit`, `speeds_mph`, `scenarios` and `bridge.built_year` change them.
    """
    found = (*input_cautions(study), *assumptions(study))
    record = FitRecord.of(study).model_copy(update={"cautions": found})
    return _fit(read_capacities(out / CAPACITIES), out, record)


def fit_table(path: Path, out: Path, record: FitRecord, *, needs_speeds: bool = False) -> list[str]:
    """Do the same for any solver's table, and keep it in `out` as it was read."""
    table = read_capacities(path)
    if path.resolve() in [(out / name).resolve() for name in (*OUTPUTS, "report.html")]:
        raise InputError(f"{path} would be overwritten by a result. Choose another --out folder.")
    if needs_speeds and not has_dynamics(table):
        raise InputError(
            f"{path}: ratings at speed need the columns length_m, determinant_length_m and "
            "frequency_hz. Add them, or give no speeds and rate at 0 mph."
        )
    write_table(table, out / AS_READ)
    return _fit(table, out, record.model_copy(update={"source": path.name}))


def _fit(table: pd.DataFrame, out: Path, record: FitRecord) -> list[str]:
    fit = record.fit.model_copy(update={"today": record.fit.today or date.today().year})
    speeds = {*record.speeds_mph, *([] if fit.line_speed_mph is None else [fit.line_speed_mph])}
    if not has_dynamics(table) and (table["outcome"] != "error").any():
        speeds = {0.0}
    spelt = {folded(name): name for name in table["scenario"].unique()}
    works = {spelt.get(folded(name), name): done for name, done in record.works.items()}
    speeds_mph = tuple(sorted(map(float, speeds)))
    record = record.model_copy(update={"fit": fit, "speeds_mph": speeds_mph, "works": works})
    tables = fit_tables(table, record.speeds_mph, fit)
    forecast = Forecast(record, tables.ratings)
    frames = (
        tables.fragility,
        tables.ratings,
        tables.bde,
        loss_table(forecast),
        scenario_table(forecast),
    )
    for name, frame in zip(OUTPUTS, frames, strict=False):
        write_table(frame, out / name)
    write_text(out / fit_record.FILE, record.model_dump_json(indent=2) + "\n")
    return Fitted(out).summary()
