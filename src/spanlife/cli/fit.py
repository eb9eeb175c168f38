"""`spanlife fit`: ratings from the capacities of any solver."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from spanlife.cli import _options
from spanlife.cli._display import echo_lines_read
from spanlife.errors import InputError
from spanlife.files.reading import recording
from spanlife.orchestration.manifest import withdraw_figures, writing

if TYPE_CHECKING:
    from spanlife.rating.fragility.record import FitRecord


@click.command()
@click.argument("capacities", type=click.Path(path_type=Path))
@_options.out_folder("The folder for the tables and report.html.")
@click.option(
    "--study",
    type=click.Path(path_type=Path),
    help="Take the name, year of building, speeds, scenarios and fit settings from this study.",
)
@click.option("--name", help="The title of the report.")
@click.option("--built-year", type=click.IntRange(1750, 2200), help="The year of age zero.")
@click.option("--speeds", metavar="MPH,MPH", help="The speeds to rate, such as 10,30,60.")
@click.option(
    "--estimator",
    type=click.Choice(["censored", "stripes"], case_sensitive=False),
    help="The fit: censored by default, or the stripes of Zhang et al.",
)
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a key of the fit section, such as fit.confidence=0.95.",
)
def command(
    capacities: Path,
    out: Path,
    study: Path | None,
    name: str | None,
    built_year: int | None,
    speeds: str | None,
    estimator: str | None,
    settings: tuple[str, ...],
) -> None:
    """Fit fragilities, ratings and BDEs to the capacities of any solver.

    CAPACITIES is a CSV or xlsx file with the columns configuration, age_years, realisation,
    capacity_bsu and outcome (damage, survived, lower_bound or error). It is rated at 0 mph unless
    it also has length_m, determinant_length_m and frequency_hz.
    """
    from spanlife.rating.decisions.fitting import AS_READ, OUTPUTS, fit_table
    from spanlife.report.names import PAGE_FILES
    from spanlife.report.rating import page as rating

    record = _with_settings(
        _record(study), [*settings, *([f"estimator={estimator}"] if estimator else [])]
    )
    given = {"name": name, "built_year": built_year, "speeds_mph": _speeds(speeds)}
    record = record.model_copy(update={key: value for key, value in given.items() if value})
    moving = bool(any(_speeds(speeds)) or record.fit.line_speed_mph)
    names, inputs = (*OUTPUTS, AS_READ, *PAGE_FILES), [capacities, *filter(None, [study])]
    with (
        writing(out, "fit", names, study=record.name, inputs=inputs) as written,
        recording() as read,
    ):
        lines = fit_table(capacities, out, record, needs_speeds=moving)
        rating.write(out)
    withdraw_figures(out, "fit", written)
    echo_lines_read(read.lines)
    click.echo("\n".join([*lines, f"Report: {out / 'report.html'}"]))


def _record(path: Path | None) -> "FitRecord":
    from spanlife.kinds import load_study
    from spanlife.rating.fragility.record import FitRecord

    if path is None:
        return FitRecord()
    if (study := load_study(path)).kind != "rating":
        raise InputError(f"{path}: kind: --study needs a study of the kind `rating`.")
    return FitRecord.of(study)


def _with_settings(record: "FitRecord", settings: list[str]) -> "FitRecord":
    from spanlife.files.yaml import validate
    from spanlife.files.yaml_parsing import parse
    from spanlife.rating.study.fit import Fit

    data: dict[str, Any] = record.fit.model_dump()
    for text in settings:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set {text}: write KEY=VALUE, as in --set fit.confidence=0.95.")
        data[key.strip().removeprefix("fit.")] = parse(value, f"--set {text}").value
    return record.model_copy(update={"fit": validate(Fit, data, Path("--set"))})


def _speeds(text: str | None) -> tuple[float, ...]:
    if text is None:
        return ()
    try:
        speeds = tuple(map(float, text.replace(",", " ").split()))
    except ValueError:
        speeds = ()
    if not 0 < len(speeds) <= 200 or not all(0 <= speed <= 100 for speed in speeds):
        raise InputError(
            f"--speeds {text:.80}: give up to 200 speeds of 0 to 100 mph, as in 10,30,60."
        )
    return speeds
