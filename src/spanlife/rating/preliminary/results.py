"""Runs a job, and gathers the finished jobs of a study."""

import importlib
import shutil
import time
from pathlib import Path

import pandas as pd

from spanlife import __version__
from spanlife.calculix.solver import find_solver
from spanlife.files.atomic import replacing, write_text
from spanlife.files.tables import read_result, write_table
from spanlife.rating.preliminary.jobs import TABLES, Job, jobs
from spanlife.rating.study import RatingStudy
from spanlife.rating.tasks import RESULT, Finished

TEXT_COLUMNS = ("scenario", "vehicle")
_DECIMALS = 6


def run(job: Job, folder: Path) -> None:
    """Leave a job's files in `folder`, and last of all the list of them."""
    started, solver = time.time(), find_solver()
    module = importlib.import_module(f"{__package__}.{job.analysis}")
    names = TABLES[job.analysis]
    for name, table in zip(names, module.analyse(job, folder), strict=True):
        write_table(table.round(_DECIMALS), folder / name)
    seconds = time.time() - started
    done = Finished(value=names, seconds=seconds, calculix=solver.version, spanlife=__version__)
    write_text(folder / RESULT, done.model_dump_json())


def gather(study: RatingStudy, finished: Path, out: Path) -> list[Path]:
    """Put the tables and ParaView files of the jobs under `finished` in `out`, and name them."""
    every, written = jobs(study), []
    for analysis, names in TABLES.items():
        folders = [finished / job.name for job in every if job.analysis == analysis]
        for name in names:
            tables = [read_result(folder / name, TEXT_COLUMNS) for folder in folders]
            write_table(_completed(name, pd.concat(tables, ignore_index=True)), out / name)
            written.append(out / name)
    for job in every:
        for source in (finished / job.name).glob("[!.]*.vtu"):
            with replacing(out / source.name) as partial:
                shutil.copyfile(source, partial)
            written.append(out / source.name)
    return written


def _completed(name: str, table: pd.DataFrame) -> pd.DataFrame:
    if name == "frequencies.csv":
        as_built = table.groupby("span")["frequency_hz"].transform("first")
        table.insert(3, "change_percent", (100 * (table["frequency_hz"] / as_built - 1)).round(3))
    return table.astype({"realisation": "Int64"}) if name == "fields.csv" else table
