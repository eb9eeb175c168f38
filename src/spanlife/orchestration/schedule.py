"""All that a run has to do, and its record in the output folder."""

import contextlib
import json
import os
import shutil
import time
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from spanlife.errors import InputError
from spanlife.files.atomic import write_text
from spanlife.files.sections import Section
from spanlife.files.yaml import dump_yaml
from spanlife.orchestration import earlier, news
from spanlife.rating.batch.tasks import ATTEMPT, PLAN, RESULT, TASK, Plan, Task, finished, rounds_in

STATE = ".spanlife"
SCHEDULE = f"{STATE}/schedule.json"
NEXT = f"{STATE}/next.json"
ANALYSED = f"{STATE}/analysed.json"
FAILURE = f"{STATE}/failure.json"
ROUNDS = "rounds"
RESOLVED = "resolved.yaml"
SUMMARY = "summary.txt"
REPORT = "report.html"
_BEYOND_SKEW_SECONDS = 2 * 86400


class Part(Section):
    """A study with a folder and a report of its own: the whole run, or one bridge of a route."""

    at: str
    """Its folder, from the output folder: empty, or ending in a slash."""
    study: dict[str, Any]
    fingerprint: str
    """Changes with anything that could change its results."""
    outputs: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    """Files that are withdrawn with those, but that no rule is asked for."""
    plan: Plan | None = None
    solver: str = ""
    model_version: int = 1
    """What its tasks are planned for: see `solvers.solver_name`, and `MODEL_VERSION`."""

    @property
    def stamp(self) -> str:
        """A file that exists only while the results in the folder are those of this study."""
        return f"{self.at}{STATE}/study-{self.fingerprint}"

    @property
    def rounds(self) -> str | None:
        """The folder of its rounds, if its sampling is aimed."""
        aimed = self.study.get("sampling", {}).get("strategy") == "aimed"
        return f"{self.at}{ROUNDS}/{self.fingerprint}" if aimed else None

    @property
    def files(self) -> list[str]:
        """Its outputs, from the output folder."""
        return [f"{self.at}{name}" for name in self.outputs]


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

    def every_task(self, out: Path) -> list[Task]:
        """Return its tasks, and those that rounds of aimed sampling have added so far."""
        rounds = (r for part in self.parts if part.rounds for r in rounds_in(out / part.rounds))
        added = (task for each in rounds for task in each.tasks)
        return list({task.folder: task for task in (*self.tasks, *added)}.values())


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


def needs_solver(schedule: Schedule, out: Path) -> bool:
    """Tell whether any task is unfinished, or any round of aimed sampling is yet to be chosen."""
    rounds = (rounds_in(out / part.rounds) for part in schedule.parts if part.rounds)
    unsolved = any(not finished(out / task.folder) for task in schedule.every_task(out))
    return unsolved or any(not each or each[-1].cases for each in rounds)


def commit(schedule: Schedule, out: Path) -> None:
    """Make the folder this schedule's. A dry run never comes here, so it changes nothing."""
    before = last.parts if (last := stored(out)) else ()
    results = [name for part in before for name in (part.stamp, part.at + RESOLVED, *part.files)]
    earlier.keep(out, results, REPORT)
    remove(out / FAILURE)
    remove(out / news.NEWS)
    current = {part.at for part in schedule.parts if (out / part.stamp).exists()}
    for part in (*schedule.parts, *before):
        if part.at not in current:
            _withdraw(part, out / part.at)
    tasks = schedule.every_task(out)
    unsolved = {task.folder for task in tasks if not (out / task.folder / RESULT).exists()}
    for part in schedule.parts:
        own = unsolved & set(part.plan.folders) if part.plan and not part.rounds else unsolved
        if part.at in current and own:
            _backdate(part, out)
        for rounds in (out / part.at / ROUNDS).glob("*") if part.rounds else ():
            if rounds.name != part.fingerprint:
                remove(rounds)
    for folder in unsolved:
        (out / folder / ATTEMPT).unlink(missing_ok=True)
    for part in schedule.parts:
        write_text(out / part.at / RESOLVED, dump_yaml(part.study))
        if part.plan:
            write_text(out / part.at / PLAN, part.plan.model_dump_json())
    for task in schedule.tasks:
        prepare(task, out / task.folder)
    bulky = {"parts": {"__all__": {"plan"}}, "tasks": {"__all__": {"inputs"}}}
    write_text(out / SCHEDULE, schedule.model_dump_json(exclude=bulky))


def _backdate(part: Part, out: Path) -> None:
    """Date results well before the solves that they lack, whichever clock dates those."""
    long_ago = min((out / part.stamp).stat().st_mtime, time.time()) - _BEYOND_SKEW_SECONDS
    for name in part.files:
        with contextlib.suppress(FileNotFoundError, PermissionError):
            os.utime(out / name, (long_ago, long_ago))


def recover(out: Path) -> None:
    """After a run that did not finish, put back the results of this study that it deleted."""
    for part in last.parts if (last := stored(out)) else ():
        earlier.put_back(out, part.stamp, part.files)


def _withdraw(part: Part, folder: Path) -> None:
    """Take away results that are out of date, lest a run that fails leave them to be believed."""
    for stamp in folder.glob(f"{STATE}/study-*"):
        stamp.unlink()
    analysed = json.loads((folder / ANALYSED).read_bytes()) if (folder / ANALYSED).exists() else []
    for name in (*part.outputs, *part.extras, *analysed, ANALYSED):
        remove(folder / name)


def remove(path: Path) -> None:
    """Delete a file or folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def prepare(task: Task, folder: Path) -> None:
    """Give a task its folder."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / ATTEMPT).unlink(missing_ok=True)
    if not ((folder / RESULT).exists() and (folder / TASK).exists()):
        # Every run writes this afresh, so it can do without thousands of calls to fsync.
        (folder / TASK).write_text(task.model_dump_json(), encoding="utf-8")
