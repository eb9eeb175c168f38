"""All that a run has to do, and its record in the output folder."""

import json
import shutil
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from spanlife.errors import InputError
from spanlife.files.atomic import write_text
from spanlife.files.sections import Section
from spanlife.files.yaml import dump_yaml
from spanlife.rating.batch.tasks import ATTEMPT, PLAN, RESULT, TASK, Plan, Task

STATE = ".spanlife"
SCHEDULE = f"{STATE}/schedule.json"
NEXT = f"{STATE}/next.json"
ANALYSED = f"{STATE}/analysed.json"
FAILURE = f"{STATE}/failure.json"
RESOLVED = "resolved.yaml"
SUMMARY = "summary.txt"
REPORT = "report.html"


class Part(Section):
    """A study with a folder and a report of its own: the whole run, or one bridge of a route."""

    at: str
    """Its folder, from the output folder: empty, or ending in a slash."""
    study: dict[str, Any]
    fingerprint: str
    """Changes with anything that could change its results."""
    outputs: tuple[str, ...] = ()
    plan: Plan | None = None
    solver: str = ""
    model_version: int = 1
    """What its tasks are planned for: see `solvers.solver_name`, and `MODEL_VERSION`."""

    @property
    def stamp(self) -> str:
        """A file that exists only while the results in the folder are those of this study."""
        return f"{self.at}{STATE}/study-{self.fingerprint}"


class Schedule(Section):
    """The parts and the solver's tasks."""

    format_version: int = 1
    parts: tuple[Part, ...]
    """The study itself comes first."""
    tasks: tuple[Task, ...] = ()

    @property
    def kind(self) -> str:
        return str(self.parts[0].study["kind"])

    @property
    def name(self) -> str:
        return str(self.parts[0].study.get("name", self.kind))


def stored(out: Path) -> Schedule | None:
    """Return the schedule of the latest run in a folder, without its plans and task inputs."""
    try:
        return Schedule.model_validate_json((out / SCHEDULE).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValidationError):
        return None


def require(out: Path) -> Schedule:
    """Return `stored(out)`, which must exist."""
    if (schedule := stored(out)) is None:
        raise InputError(
            f"{out}: no run has started in this folder. Name the --out folder of `spanlife run`."
        )
    return schedule


def commit(schedule: Schedule, out: Path) -> None:
    """Make the folder this schedule's. A dry run never comes here, so it changes nothing."""
    earlier = stored(out)
    remove(out / FAILURE)
    current = {part.at for part in schedule.parts if (out / part.stamp).exists()}
    for part in (*schedule.parts, *(earlier.parts if earlier else ())):
        if part.at not in current:
            _withdraw(part, out / part.at)
    for part in schedule.parts:
        write_text(out / part.at / RESOLVED, dump_yaml(part.study))
        if part.plan:
            write_text(out / part.at / PLAN, part.plan.model_dump_json())
    for task in schedule.tasks:
        _prepare(task, out / task.folder)
    bulky = {"parts": {"__all__": {"plan"}}, "tasks": {"__all__": {"inputs"}}}
    write_text(out / SCHEDULE, schedule.model_dump_json(exclude=bulky))


def _withdraw(part: Part, folder: Path) -> None:
    """Delete results that are out of date, lest a run that fails leave them to be believed."""
    for stamp in folder.glob(f"{STATE}/study-*"):
        stamp.unlink()
    analysed = json.loads((folder / ANALYSED).read_bytes()) if (folder / ANALYSED).exists() else []
    for name in (*part.outputs, *analysed, ANALYSED):
        remove(folder / name)


def remove(path: Path) -> None:
    """Delete a file or folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _prepare(task: Task, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / ATTEMPT).unlink(missing_ok=True)
    if not ((folder / RESULT).exists() and (folder / TASK).exists()):
        # Every run writes this afresh, so it can do without thousands of calls to fsync.
        (folder / TASK).write_text(task.model_dump_json(), encoding="utf-8")
