"""What the Snakefile asks: which jobs a study still needs, and what each may use.

The Snakefile is read again inside every cluster job, so there nothing is planned.
"""

import atexit
import contextlib
import functools
import itertools
import json
import math
import os
import re
import shlex
import shutil
import sys
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spanlife.errors import InputError, SpanlifeError
from spanlife.files.atomic import STATE
from spanlife.orchestration import batches, handover, modules, orphans, shipped
from spanlife.orchestration.batches import WORK
from spanlife.orchestration.freshness import needs_solver, review
from spanlife.orchestration.locks import sole_run
from spanlife.orchestration.schedule import ESTIMATES, NEXT, SUMMARY, Part, Schedule
from spanlife.orchestration.solvers import MODULES, check_solver
from spanlife.rating.batch.tasks import Task, finished

READY = f"{STATE}/ready"
"""Holds a mark for each page whose solves are done."""
REQUEST = f"{STATE}/request"
"""Written as a run is planned, so that it is newer than any result that is out of date."""
STARTED = f"{WORK}/started"
OVERHEAD_MB = 600
"""For Python, and for the two copies of Snakemake that a SLURM job holds."""
SHORTEST_MINUTES = 10


@dataclass
class Run:
    """The run, as its rules see it."""

    out: Path
    schedule: Schedule
    """Empty inside a cluster job."""
    prefix: str = ""
    """The output folder as the rules spell it. It is empty where they run in that folder."""
    slots: int = 1
    """How many jobs can run at once."""
    _marks: dict[str, str] = field(default_factory=dict)
    """The mark of the job that each unfinished task has been given to. It is empty if finished."""
    _jobs: dict[str, list[Task]] = field(default_factory=dict)

    def start(self, *, deployed: bool) -> None:
        """Take the folder, once there is work. Jobs `deployed` by conda have their own solver."""
        if orphans.MARK not in os.environ and needs_solver(self.schedule, self.out):
            check_solver(deployed=deployed)
        if self.schedule.parts:
            handover.commit(self.schedule, self.out)

    def recover(self) -> None:
        """After a run that failed, put back the results that it withdrew."""
        handover.recover(self.out)

    def command(self, module: str) -> str:
        """Return the shell command that runs a module of this package on the output folder."""
        folder = os.path.relpath(self.out) if self.prefix else "."
        return shlex.join([sys.executable, "-m", f"{__package__}.{module}", folder])

    def paths(self, names: Iterable[str]) -> list[str]:
        """Return files of the output folder as the rules spell them."""
        return [self.prefix + name for name in names]

    def targets(self) -> list[str]:
        """Return the files of a finished study."""
        return self.paths(name for part in self.schedule.parts for name in part.files)

    def outputs(self, *, of_route: bool) -> tuple[str, ...]:
        """Return the names that the step of a route or grid writes, or that of any other part."""
        own = (part.outputs for part in self.schedule.parts if part.gathers == of_route)
        return next(own, ())

    def summaries(self) -> list[str]:
        """Return the answers of a route's bridges, or of a grid's variants."""
        return self.paths(part.at + SUMMARY for part in self.schedule.parts[1:])

    def part_reported_in(self, page: str) -> Part | None:
        """Return the part whose report a page is. A preliminary page is that of none."""
        return next((part for part in self.schedule.parts if part.report == page), None)

    def is_current(self, page: str) -> bool:
        """Tell whether a page, and all that is written with it, can be kept."""
        return page in self._current

    @functools.cached_property
    def _current(self) -> set[str]:
        return set(self.schedule.current)

    def stale_pages(self) -> str:
        """Return a pattern that matches every page but those that are current."""
        pages = (re.escape(name) for name in self.schedule.current if name.endswith(".html"))
        return f"(?!(?:{'|'.join(pages)})$).+"

    def started(self) -> list[str]:
        """Return what every job waits for. A module has no `onstart`, so it starts by a job."""
        return self.paths([STARTED] if self.prefix and self.schedule.parts else [])

    def requested(self) -> list[str]:
        """Return what has a job run even though files that follow from it are there."""
        return [*self.started(), *self.paths([REQUEST])]

    def solved(self, at: str, wait_for: Callable[[str, int], object]) -> list[str]:
        """Return the marks of the jobs that a part needs. `wait_for` awaits a round's choice."""
        part = self.schedule.part(at)
        marks = self._planned(part)
        if part.rounds and not self._all_chosen(part):
            for number in itertools.count(self._kept(part) + 1):
                wait_for(at, number)
                if not part.chosen_rounds(self.out)[number - 1].cases:
                    return [*marks, *self.paths([_round_mark(part, number)])]
        return marks + self._estimated(part)

    def before_round(
        self, at: str, number: int, wait_for: Callable[[str, int], object]
    ) -> list[str]:
        """Return the marks of all that a round is chosen from."""
        part = self.schedule.part(at)
        marks = [*self.requested(), *self._planned(part), *self._estimated(part)]
        if number - 1 <= self._kept(part):
            return marks
        wait_for(at, number - 1)
        tasks = part.chosen_rounds(self.out)[number - 2].tasks
        return [*marks, *self.paths([_round_mark(part, number - 1)]), *self._jobs_for(tasks)]

    def before_estimate(self, at: str) -> list[str]:
        """Return the marks of what the estimates of a bridge are made from."""
        plan = self.schedule.part(at).plan
        return [
            *self.requested(),
            *self._jobs_for([self._tasks[plan.sweep]] if plan and plan.sweep else []),
        ]

    def before_task(self, job: str) -> list[str]:
        """Return the marks that a job of the solver waits for."""
        sweeps = {task.waits_for for task in self._jobs.get(job, ()) if task.waits_for}
        return [*self.started(), *self._jobs_for([self._tasks[sweep] for sweep in sorted(sweeps)])]

    def _kept(self, part: Part) -> int:
        return sum(name.startswith(f"{part.rounds}/") for name in self.schedule.current)

    def _all_chosen(self, part: Part) -> bool:
        kept = self.schedule.kept_rounds(part, self.out)
        return bool(kept) and not kept[-1].cases

    def _estimated(self, part: Part) -> list[str]:
        needed = part.is_aimed and not self.is_current(part.at + ESTIMATES)
        return self.paths([f"{WORK}/{part.at}estimated"] if needed else [])

    @functools.cached_property
    def _tasks(self) -> dict[str, Task]:
        return {task.folder: task for task in self.schedule.tasks}

    def _planned(self, part: Part) -> list[str]:
        return self._jobs_for([self._tasks[f] for f in part.plan.folders] if part.plan else [])

    def _jobs_for(self, tasks: Sequence[Task]) -> list[str]:
        """Return the marks of the jobs of these tasks, giving each new one to a job."""
        alike: dict[tuple[str, str | None], list[Task]] = {}
        for task in tasks:
            if task.folder not in self._marks:
                self._marks[task.folder] = ""
                self._tasks.setdefault(task.folder, task)  # A round may bring a sweep of its own.
                if not finished(self.out / task.folder):
                    alike.setdefault((task.stage, task.waits_for), []).append(task)
        for group in (g for each in alike.values() for g in batches.batches(each, self.slots)):
            self._jobs[group[0].folder] = group
            mark = batches.write(self.out, group)
            self._marks |= {task.folder: mark for task in group}
        return self.paths(filter(None, dict.fromkeys(self._marks[t.folder] for t in tasks)))

    def memory_mb(self, job: str, attempt: int) -> int:
        """Return the memory that a job asks for."""
        return memory_mb(self._jobs.get(job, ()), attempt)

    def minutes(self, job: str, attempt: int) -> int:
        """Return the time that a job asks for."""
        return minutes(self._jobs.get(job, ()), attempt)


def _round_mark(part: Part, number: int) -> str:
    return f"{WORK}/{part.rounds}/{number}"


def memory_mb(tasks: Iterable[Task], attempt: int) -> int:
    """Return the memory for tasks that run in turn. It grows by half with each try."""
    most = max((task.memory_mb for task in tasks), default=0)
    return math.ceil((1.5 * most + OVERHEAD_MB) * 1.5 ** (attempt - 1))


def minutes(tasks: Iterable[Task], attempt: int) -> int:
    """Return the time for tasks that run in turn. It doubles with each try."""
    first = SHORTEST_MINUTES + math.ceil(4 * sum(task.seconds for task in tasks) / 60)
    return first << (attempt - 1)


def open_run(workflow: Any, config: Mapping[str, Any], *, deployed: bool) -> Run:
    """Take up the plan of `spanlife run`, or else plan the study that the configuration names.

    `workflow` is Snakemake's own object. Jobs that are `deployed` have conda's solver.
    """
    module = not workflow.modifier.is_main_snakefile()
    managed = not module and orphans.MARK in os.environ
    try:
        keys = _module_keys(config) if module else _command_line_keys(workflow)
        out, prefix = Path("." if managed else keys.pop("out", "results")), ""
        if module:
            prefix = f"{out.as_posix()}/"
            out = Path(workflow.modifier.modify_path(prefix + STATE, "output")).parent
        out = out.absolute()
        if not workflow.is_main_process:
            # The job starts one more Snakemake, whose cache would be in the home folder.
            if managed:
                os.environ["XDG_CACHE_HOME"] = str(out / STATE / "cache")
            return Run(out, Schedule(parts=()), prefix)
        os.environ.update(modules.carried(os.environ))
        if managed:
            schedule = Schedule.model_validate_json((out / NEXT).read_bytes())
            _set_marks(schedule, out)
        else:
            schedule = _plan(out, tuple(keys.items()), deployed)
    except SpanlifeError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    limits = workflow.resource_settings
    return Run(out, schedule, prefix, limits.nodes or limits.cores or 1)


def _module_keys(config: Mapping[str, Any]) -> dict[str, str]:
    """Return a module's `study` and `out`, and its other keys as `--set` would take them."""
    for key in ("study", "out"):
        value = config.get(key)
        if not isinstance(value, str | Path) or (key == "out" and re.search("[{}]", str(value))):
            raise InputError(
                f"The module's config needs `{key}` as a path in quotes, with no braces. "
                f"It has {value!r}."
            )
    return {k: str(v) if k in ("study", "out") else json.dumps(v) for k, v in config.items()}


def _command_line_keys(workflow: Any) -> dict[str, str]:
    """Return the keys of --config as they were typed: Snakemake reads 2025_03 as 202503."""
    settings = workflow.config_settings
    typed = dict(entry.partition("=")[::2] for entry in settings.config_args or ())
    study = settings.configfiles[-1] if settings.configfiles else shipped.DEMO
    given = {
        k: v if isinstance(v, str) and k in ("study", "out") else typed.get(k, json.dumps(v))
        for k, v in settings.config.items()
    }
    return {"study": str(study)} | given


@functools.cache  # Snakemake reads a module again for each `use rule`.
def _plan(out: Path, keys: tuple[tuple[str, str], ...], deployed: bool) -> Schedule:
    """Plan for plain `snakemake`, and hold the folder until it ends."""
    from spanlife.files.reading import recording
    from spanlife.kinds import load_study
    from spanlife.orchestration import planning

    changes = [f"{key}={value}" for key, value in keys if key != "study"]
    with recording() as loaded:
        study = load_study(Path(dict(keys)["study"]), changes)
    outline = planning.outline(study, out, loaded=loaded, deployed=deployed)
    schedule, faults = review(planning.with_tasks(outline), out)
    handover.refuse_others(schedule, out)
    held = contextlib.ExitStack()
    atexit.register(held.close)
    held.enter_context(sole_run(out))
    orphans.settle(out)
    for note in [] if schedule.up_to_date else [*planning.notes(study, schedule, out), *faults]:
        print(note, file=sys.stderr)
    (out / NEXT).write_text(schedule.model_dump_json(), encoding="utf-8")
    held.callback((out / NEXT).unlink, missing_ok=True)
    _set_marks(schedule, out)
    return schedule


def _set_marks(schedule: Schedule, out: Path) -> None:
    """Tell Snakemake, in its own terms of missing and newer files, which pages are out of date."""
    for folder in (WORK, READY):
        shutil.rmtree(out / folder, ignore_errors=True)
    for page in (name for name in schedule.current if name.endswith(".html")):
        (out / READY / page).parent.mkdir(parents=True, exist_ok=True)
        (out / READY / page).touch()
    (out / REQUEST).write_text(uuid.uuid4().hex, encoding="utf-8")
    now, current = (out / REQUEST).stat().st_mtime, set(schedule.current)
    for part in schedule.parts:
        pages = (p for p in (out / part.at).glob("preliminary/*.html"))
        stale = [p for p in pages if p.relative_to(out).as_posix() not in current]
        for path in stale + [out / name for name in part.files if part.report not in current]:
            with contextlib.suppress(OSError):
                if path.stat().st_mtime >= now:  # Another machine's clock may be ahead.
                    os.utime(path, (now - 2, now - 2))


def site() -> dict[str, str]:
    """Return the partition and account, as resources, where the user has named them."""
    names = {"slurm_partition": "SPANLIFE_PARTITION", "slurm_account": "SPANLIFE_ACCOUNT"}
    return {key: os.environ[name] for key, name in names.items() if os.environ.get(name)}


def load_modules() -> str:
    """Return the shell commands that load the modules named in SPANLIFE_MODULES."""
    names = os.environ.get(MODULES, "").split()
    return f'source "$SPANLIFE_LOADER" {shlex.join(names)}; ' if names else ""
