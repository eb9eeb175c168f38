"""`spanlife verify`."""

import json
import shutil
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from spanlife.cli import _options
from spanlife.cli._solver import described, solver_option
from spanlife.errors import SpanlifeError
from spanlife.fe.solver import SolverName
from spanlife.verification.case import Case
from spanlife.verification.suite import groups


@click.command()
@_options.as_json
@click.option("--quick", is_flag=True, help="Run only a few linear cases.")
@solver_option
def command(as_json: bool, quick: bool, solver: SolverName) -> None:
    """Check the mechanics against outside answers, on your own CalculiX or the built-in model."""
    click.echo(f"Verifying {described(solver)}", err=True)
    folder = Path(tempfile.mkdtemp(prefix="spanlife-verify-"))
    try:
        cases, faults = _run(folder, solver, quick=quick)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    if as_json:
        click.echo(json.dumps([asdict(c) | {"passed": c.passed} for c in cases], indent=2))
    else:
        _print(cases)
    failed = sum(not case.passed for case in cases)
    if failed or faults:
        problems = [f"{failed} of {len(cases)} cases failed."] if failed else []
        raise SpanlifeError("\n".join([*problems, *faults, f"The decks and logs are in {folder}."]))
    shutil.rmtree(folder)
    click.echo(f"All {len(cases)} cases passed.", err=as_json)


def _run(folder: Path, solver: SolverName, *, quick: bool) -> tuple[list[Case], list[str]]:
    """Return the cases, and why any group gave none. One group's fault does not stop the rest."""
    cases, faults, chosen = [], [], groups(solver, quick=quick)
    for number, (title, group) in enumerate(chosen.items(), 1):
        click.echo(f"[{number}/{len(chosen)}] {title}: ", nl=False, err=True)
        started = time.monotonic()
        try:
            found = group(folder / title.lower().replace(" ", "-"))
        except SpanlifeError as error:
            click.echo("could not be run", err=True)
            faults.append(f"{title} could not be run: {error}")
            continue
        passed, seconds = sum(case.passed for case in found), time.monotonic() - started
        click.echo(f"{passed} of {len(found)} passed in {seconds:.0f} s", err=True)
        cases += found
    return cases, faults


def _print(cases: list[Case]) -> None:
    sources = list(dict.fromkeys(case.source for case in cases))
    table = Table("Case", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in ("Expected", "Computed", "Error %", "Limit %", "Result"):
        table.add_column(heading, justify="right", no_wrap=True)
    for case in cases:
        low, high = 100 * case.tolerance, case.most_high
        table.add_row(
            Text(f"{case.name} [{sources.index(case.source) + 1}]"),
            f"{case.expected:.5g}",
            f"{case.computed:.5g}",
            f"{100 * case.error:+z.2f}",
            f"{low:g}" if high is None else f"-{low:g}, +{100 * high:g}",
            "pass" if case.passed else Text("FAIL", style="bold red"),
        )
    console = Console()
    (console if console.is_terminal else Console(width=130)).print(table)
    for number, source in enumerate(sources, 1):
        click.echo(f"[{number}] {source}")
