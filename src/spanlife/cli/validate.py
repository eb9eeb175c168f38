"""`spanlife validate`."""

import json
import os
import tempfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from spanlife.cli import _options
from spanlife.cli._solver import described, solver_option
from spanlife.errors import SpanlifeError
from spanlife.fe.solver import SolverName
from spanlife.files.atomic import replacing
from spanlife.files.reading import recording
from spanlife.orchestration.manifest import Manifest, writing

if TYPE_CHECKING:
    from spanlife.verification.laboratory.girder import Prediction


@click.command()
@click.argument("tests", required=False, type=click.Path(path_type=Path))
@_options.as_json
@click.option("--cores", type=click.IntRange(min=1), help="Girders at once. By default every core.")
@click.option(
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="Keep decks and results here, and resume from them.",
)
@click.option(
    "--figure",
    type=click.Path(path_type=Path, dir_okay=False),
    help="Where to plot predicted against measured. By default validation.png, unless --json.",
)
@click.option(
    "--panel-divisions",
    type=click.IntRange(2, 16),
    default=6,
    help="The mesh.panel_divisions of a study, which collapse refines further.",
)
@solver_option
def command(
    tests: Path | None,
    as_json: bool,
    cores: int | None,
    out: Path | None,
    figure: Path | None,
    panel_divisions: int,
    solver: SolverName,
) -> None:
    """Load laboratory girders to failure with the model of the `collapse` limit state.

    TESTS is a CSV or xlsx table, with the columns in docs/evidence/validation.md. Without it, the
    45 tests that come with spanlife are used.
    """
    from spanlife.verification.laboratory.comparison import predictions
    from spanlife.verification.laboratory.specimens import SHIPPED, read_specimens

    _options.check_figure(figure)
    given = [tests] if tests else []
    if figure := figure or (None if as_json else (out or Path()) / "validation.png"):
        Manifest.of(figure.parent).refuse_others("validate", [figure.name], given)
    with recording() as read:
        specimens = read_specimens(tests or SHIPPED)
    for line in read.lines:
        click.echo(line, err=True)
    click.echo(f"Loading {len(specimens)} girder(s) to failure on {described(solver)}", err=True)
    found = []
    with tempfile.TemporaryDirectory(prefix="spanlife-validate-") as scratch:
        place, cores = (out or Path(scratch)).absolute(), cores or os.cpu_count() or 1
        for each in predictions(specimens, place, cores, panel_divisions, solver):
            click.echo(_line(each), err=as_json)
            found.append(each)
    if as_json:
        click.echo(json.dumps([asdict(each) for each in found], indent=2))
    click.echo("\n".join(_summary(found, solver)), err=as_json)
    if figure:
        _draw(found, figure)
    if errors := sum(each.outcome == "error" for each in found):
        raise SpanlifeError(f"{errors} girder(s) could not be solved. Keep their logs with --out.")


def _line(each: "Prediction") -> str:
    start = f"{each.name:24} measured {each.measured_kn:7.1f} kN"
    if each.predicted_kn is None:
        return f"{start}, not solved: {each.mode}"
    bound = f"  lower bound: {each.mode}" if each.outcome == "lower_bound" else ""
    ratio = each.predicted_kn / each.measured_kn
    return f"{start}, predicted {each.predicted_kn:7.1f}, ratio {ratio:.3f}{bound}"


def _summary(found: "list[Prediction]", solver: SolverName) -> list[str]:
    from spanlife.verification.laboratory.comparison import scatter

    ratio, factor = scatter(found), scatter(found, inverse=True)
    key = "builtin" if solver == "builtin" else "model"
    bounds = sum(each.outcome == "lower_bound" for each in found)
    lines = [f"{bounds} found no peak. Each counts as a lower bound."] if bounds else []
    if ratio is None or factor is None:
        return [*lines, "There are too few peaks for a mean and a scatter."]
    if bounds and (plain := scatter([replace(each, outcome="damage") for each in found])):
        lines.append(f"At face value: mean {plain.mean:.3f}, CoV {plain.cov:.3f}.")
    return [
        *lines,
        f"Predicted over measured: mean {ratio.mean:.3f}, CoV {ratio.cov:.3f}"
        + (", by a censored lognormal fit." if bounds else "."),
        f"As a model factor: collapse.{key}_factor_mean {factor.mean:.2f}, "
        f"collapse.model_factor_cov {factor.cov:.2f}.",
    ]


def _draw(found: "list[Prediction]", path: Path) -> None:
    from spanlife.report.validation import comparison

    try:
        with writing(path.parent, "validate", [path.name]), replacing(path) as partial:
            comparison(found).savefig(partial, dpi=130)
    except OSError as error:
        click.echo(f"Not drawn: {path}: {error.strerror}. Name another with --figure.", err=True)
    else:
        click.echo(f"Figure: {path}", err=True)
