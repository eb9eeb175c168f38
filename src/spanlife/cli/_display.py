"""A run's progress and failures, on a terminal or in a log."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from rich.table import Table

    from spanlife.orchestration.progress import Failure, Progress

_SECONDS_BETWEEN_LINES, _SECONDS_BETWEEN_STAGES = 15, 2
_LONGEST_SILENCE_SECONDS = 60


@contextlib.contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """Yield a function that shows progress: as a bar on a terminal, and otherwise as lines."""
    if not sys.stderr.isatty() or os.environ.get("TERM") in ("dumb", "unknown"):
        yield _Lines().show
        return
    from rich.console import Console
    from rich.live import Live

    with Live(console=Console(stderr=True), auto_refresh=False, transient=True) as live:
        yield lambda progress: live.update(_bar(progress), refresh=True)


def _words(progress: Progress) -> str:
    if progress.doing and not progress.running:
        return progress.doing
    if not progress.total:
        return "Analysing"
    finished = progress.done == progress.total and not progress.jobs_running
    return f"{progress.total} solves done; reading their results" if finished else str(progress)


def _bar(progress: Progress) -> Table:
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    row = Table.grid(padding=(0, 1))
    bar = ProgressBar(total=progress.total or None, completed=progress.done, width=12)
    row.add_row(bar, Text(_words(progress)))
    return row


class _Lines:
    def __init__(self) -> None:
        self.counts: tuple[object, ...] = ()
        self.stage, self.when = "", -float("inf")

    def show(self, progress: Progress) -> None:
        doing = "" if progress.running else progress.doing
        counts = (progress.done, progress.failed, doing, min(progress.jobs_running, 1))
        stage = doing.partition(":")[0]
        wait = _SECONDS_BETWEEN_LINES if stage == self.stage else _SECONDS_BETWEEN_STAGES
        wait = wait if counts != self.counts else _LONGEST_SILENCE_SECONDS
        if time.monotonic() - self.when > wait:
            click.echo(_words(progress), err=True)
            self.counts, self.stage, self.when = counts, stage, time.monotonic()


def echo_lines_read(lines: Sequence[str]) -> None:
    """Say what was taken from each of the user's tables."""
    if lines:
        click.echo("\n  ".join(["Files, as they were read:", *lines]))


def failure_lines(failures: Sequence[Failure]) -> list[str]:
    """Return each failure's name, reason and log."""
    return [f"Failed: {each.label}: {each.reason}\n  Log: {each.log}" for each in failures]
