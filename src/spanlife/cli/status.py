"""`spanlife status`."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from spanlife.cli import _options
from spanlife.cli._display import failure_lines
from spanlife.orchestration import queue_log
from spanlife.orchestration.earlier_results import EARLIER
from spanlife.orchestration.locks import live_owner
from spanlife.orchestration.manifest import Manifest
from spanlife.orchestration.progress import Progress, Watcher, duration
from spanlife.orchestration.schedule import FAILURE, Schedule, require, stored
from spanlife.report.names import REPORT


@click.command()
@click.argument("out", metavar="DIR", type=click.Path(path_type=Path))
@_options.as_json
def command(out: Path, as_json: bool) -> None:
    """Show the solves done, running and failed, and the time left."""
    owner = live_owner(out)
    schedule = (stored(out) or Schedule(parts=())) if owner else require(out)
    progress = Watcher(schedule, out).look(live=owner is not None)
    faults = [] if owner else _faults(out)
    state = "running" if owner else _state(out, progress, faults)
    if as_json:
        facts = {"state": state, "total": progress.total, "seconds_left": progress.seconds_left}
        click.echo(json.dumps(facts | asdict(progress), default=str, indent=2))
        return
    name = schedule.name if schedule.parts else str(out)
    click.echo(f"{name}: {state}" + (f" as {owner}" if owner else ""))
    for line in (*faults, *_details(out, progress, state)):
        click.echo(line)


def _faults(out: Path) -> list[str]:
    """Return a line for each result that is no longer as it was written."""
    manifest = Manifest.of(out)
    found = (manifest.fault(name, made.settings) for name, made in manifest.products.items())
    return [
        f"{fault}, so the results cannot be trusted." for fault in dict.fromkeys(found) if fault
    ]


def _state(out: Path, progress: Progress, faults: list[str]) -> str:
    if (out / FAILURE).exists() or (progress.failures and (out / REPORT).exists()):
        return "failed"
    # Until a run has finished, the report in the folder may be that of the run before.
    reported = (out / REPORT).exists() and not (out / EARLIER).exists() and not faults
    return "finished" if reported and progress.done == progress.total else "stopped"


def _details(out: Path, progress: Progress, state: str) -> list[str]:
    lines = [str(progress)] if progress.total else []
    if progress.waiting and progress.seconds_left is None:
        lines.append(f"About {duration(progress.core_seconds_left)} of work is left for one core.")
    if state == "running" and (said := queue_log.read(out)):
        lines.append(f"Latest from the queue: {said[-1]}")
    lines += failure_lines(progress.failures)
    if (out / FAILURE).exists():
        step = json.loads((out / FAILURE).read_bytes())
        lines.append(f"Failed: {step['message']}\n  Log: {out / step['log']}")
    if state in ("stopped", "failed"):
        lines.append("Give the same `spanlife run` command to continue.")
    if state != "running" and (out / REPORT).exists():
        lines.append(f"Report: {out / REPORT}")
    elif (out / EARLIER / REPORT).exists():
        lines.append(f"Report of the earlier run: {out / EARLIER / REPORT}")
    return lines
