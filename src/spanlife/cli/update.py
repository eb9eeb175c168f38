"""`spanlife update`."""

import math
from pathlib import Path

import click

from spanlife.cli import _options
from spanlife.errors import InputError


@click.command()
@_options.study
@click.argument("measured", type=click.Path(path_type=Path))
@_options.out_folder("The folder for the updated study.yaml, update.html and its tables.")
@click.option(
    "--year",
    type=click.IntRange(1800, 2500),
    help="The year of the test, which sets how far the model has corroded. By default, today's.",
)
@click.option(
    "--model-error",
    type=click.FloatRange(0, 0.5),
    default=0.05,
    show_default=True,
    help="The share of each value by which the model may miss it, whatever its stiffness.",
)
def command(study: Path, measured: Path, out: Path, year: int | None, model_error: float) -> None:
    """Update a bridge's stiffness and mass from a load test. It needs no CalculiX.

    MEASURED is a CSV or xlsx table with the columns quantity (deflection, strain or frequency),
    place, vehicle, position_m, value and uncertainty. Values are in mm downwards, microstrain of
    tension and Hz, unless a column named unit says otherwise.
    """
    from spanlife.cli._display import echo_lines_read
    from spanlife.files.reading import recording
    from spanlife.files.tables import write_table
    from spanlife.kinds import load_study
    from spanlife.orchestration.manifest import writing
    from spanlife.rating.study.rewriting import write_changed
    from spanlife.rating.updating.update import COMPARISON, FACTORS, STUDY, Update
    from spanlife.report.rating import update as page

    if math.isnan(model_error):
        raise InputError("--model-error needs a number, such as 0.05.")
    with recording() as read:
        if (loaded := load_study(study)).kind != "rating":
            raise InputError(f"{study}: kind: update takes one bridge, with `kind: rating`.")
        if year and not (loaded.bridge.built_year or math.inf) <= year <= loaded.fit.year:
            raise InputError(f"--year {year}: give a year from bridge.built_year to today's.")
        dated = loaded.model_copy(update={"fit.today": year or loaded.fit.today})
        found = Update.of(dated, measured, model_error)
        names, inputs = (STUDY, COMPARISON, FACTORS, page.FILE), [study, *read.digests]
        with writing(out, "update", names, study=loaded.name, inputs=inputs, editable=[STUDY]):
            notes = write_changed(study, found.changes(), out / STUDY)
            write_table(found.comparison(), out / COMPARISON)
            write_table(found.factors(), out / FACTORS)
            sources = {"Study": study.name, "Measurements": measured.name}
            page.write(found, sources | {"Model error": f"{model_error:g} of each value"}, out)
    echo_lines_read(read.lines)
    said = (f"Note: {each}" for each in (*found.cautions(), *found.undecided(), *notes))
    click.echo("\n".join([*found.lines(), *said, f"Wrote {', '.join(names)} in {out}"]))
