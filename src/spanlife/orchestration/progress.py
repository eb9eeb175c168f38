"""How far a run has come, read from the files that its tasks leave."""

import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from spanlife.orchestration import current_step
from spanlife.orchestration.schedule import Schedule
from spanlife.rating.batch.tasks import LOG, Attempt, Task, attempt, finished

State = Literal["done", "running", "failed", "waiting"]


@dataclass(frozen=True)
class Failure:
    """A task whose latest try failed."""

    label: str
    reason: str
    log: Path


@dataclass(frozen=True)
class Progress:
    """The solves in each state. Failures include those of sweeps and frequencies."""

    done: int
    running: int
    failed: int
    waiting: int
    failures: tuple[Failure, ...]
    core_seconds_left: float
    jobs_running: int
    doing: str = ""
    """Any work in hand that is not a solve."""
    running_seconds: tuple[float, ...] = ()
    """How long each running solve has taken so far."""

    @property
    def total(self) -> int:
        return self.done + self.running + self.failed + self.waiting

    @property
    def seconds_left(self) -> float | None:
        """The time left with as many jobs as are running now; None while there are none."""
        return self.core_seconds_left / self.jobs_running if self.jobs_running else None

    def __str__(self) -> str:
        counts = f"{self.running} running, {self.failed} failed, {self.waiting} waiting"
        if self.jobs_running and not self.running:
            counts += "; preparing"  # The sweep or the frequencies.
        if self.running_seconds:
            which = "the running solve" if self.running == 1 else "the longest running"
            counts += f"; {which} has taken {duration(max(self.running_seconds))}"
        left = "" if self.seconds_left is None else f"; about {duration(self.seconds_left)} left"
        return f"{self.done} of {self.total} solves done, {counts}{left}"


def duration(seconds: float) -> str:
    """Spell a time as roughly as it is known."""
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


@dataclass
class Watcher:
    """Looks at a folder again and again, reading each finished task once."""

    schedule: Schedule
    out: Path
    took: dict[str, float] = field(default_factory=dict)

    @property
    def tasks(self) -> list[Task]:
        """All that are known so far. Each round of aimed sampling adds more."""
        return self.schedule.every_task(self.out)

    def look(self, *, live: bool) -> Progress:
        """Return the progress. Without a `live` run, a task that was started is waiting again."""
        tasks = self.tasks
        tries = {task.folder: self._attempt(task) for task in tasks}
        states = {folder: self._state(folder, tried, live) for folder, tried in tries.items()}
        failures = tuple(
            Failure(task.label, tried.failure, self.out / task.folder / LOG)
            for task in tasks
            if (tried := tries[task.folder]) and tried.failure
        )
        solves = [states[task.folder] for task in tasks if task.stage == "solves"]
        pace = self._pace(tasks)
        left = sum(
            _left(task.seconds * pace, tries[task.folder] if live else None)
            for task in tasks
            if states[task.folder] in ("running", "waiting")
        )
        return Progress(
            done=solves.count("done"),
            running=solves.count("running"),
            failed=solves.count("failed"),
            waiting=solves.count("waiting"),
            failures=failures,
            core_seconds_left=left,
            jobs_running=list(states.values()).count("running"),
            doing=self._doing(tasks, states) if live else "",
            running_seconds=tuple(
                _spent(tries[task.folder])
                for task in tasks
                if task.stage == "solves" and states[task.folder] == "running"
            ),
        )

    def _doing(self, tasks: list[Task], states: dict[str, State]) -> str:
        others = (t.label for t in tasks if t.stage != "solves" and states[t.folder] == "running")
        return current_step.read(self.out) or next((f"Preparing: {label}" for label in others), "")

    def _attempt(self, task: Task) -> Attempt | None:
        if task.folder not in self.took and (result := finished(self.out / task.folder)):
            self.took[task.folder] = result.seconds
        return None if task.folder in self.took else attempt(self.out / task.folder)

    def _state(self, folder: str, tried: Attempt | None, live: bool) -> State:
        if folder in self.took:
            return "done"
        if tried and tried.failure:
            return "failed"
        return "running" if tried and live else "waiting"

    def _pace(self, tasks: list[Task]) -> float:
        """Return measured over estimated time. The estimate counts as one more solve."""
        solves = [task for task in tasks if task.stage == "solves"]
        ratios = [self.took[t.folder] / t.seconds for t in solves if t.folder in self.took]
        return (1 + sum(ratios)) / (1 + len(ratios))


def _left(expected: float, running: Attempt | None) -> float:
    return max(expected - _spent(running), 0.1 * expected)


def _spent(running: Attempt | None) -> float:
    # The node's clock may be ahead of this one.
    return max(time.time() - running.started, 0.0) if running else 0.0
