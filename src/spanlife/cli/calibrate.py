"""`spanlife calibrate`."""

import math
from datetime import datetime
from pathlib import Path

import click

from spanlife.cli import _options
from spanlife.cli._display import echo_lines_read
from spanlife.errors import InputError
from spanlife.files.reading import recording
from spanlife.kinds import load_study
from spanlife.orchestration.manifest import writing
from spanlife.orchestration.unlisted import CALIBRATION

_PATH = click.Path(path_type=Path)


@click.command("calibrate")
@click.argument("study_file", metavar="STUDY", type=_PATH)
@click.argument("readings", type=_PATH)
@_options.out_folder("Folder for study.yaml, depth.csv and the figure.")
@click.option(
    "--gauge-error-mm",
    type=click.FloatRange(0.01, 5),
    default=0.2,
    show_default=True,
    help="Standard deviation of one reading.",
)
@click.option(
    "--bias-mm",
    type=click.FloatRange(0, 5),
    default=0.1,
    show_default=True,
    help="Standard deviation of an error that a zone's readings share.",
)
@click.option("--zone", help="The zone, such as left_web, if the table has none.")
@click.option(
    "--date",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The day of the readings, if the table has no date or age.",
)
@click.option("--age-years", type=click.FloatRange(0, 500), help="Or the bridge's age then.")
@click.option(
    "--original-mm",
    type=click.FloatRange(2, 150),
    help="The plate's thickness when new, if the table has none.",
)
@click.option(
    "--trust-readings", is_flag=True, help="Use readings that seem not to belong to the plate."
)
def command(
    study_file: Path,
    readings: Path,
    out: Path,
    gauge_error_mm: float,
    bias_mm: float,
    zone: str | None,
    date: datetime | None,
    age_years: float | None,
    original_mm: float | None,
    trust_readings: bool,
) -> None:
    """Update a study's corrosion from thickness readings.

    READINGS is a CSV or xlsx table with the columns zone, age_years or date, original_mm and
    measured_mm, and optionally position_m and across. A gauge's own export needs only a column
    of thickness, with --zone, --date and --original-mm.
    """
    from spanlife.corrosion.calibration import Gauge
    from spanlife.corrosion.laws import MM
    from spanlife.corrosion.settings import ALL_ZONES
    from spanlife.files.tables import write_table
    from spanlife.rating.calibration.cautions import cautions
    from spanlife.rating.calibration.study_file import write_study
    from spanlife.rating.calibration.updating import depth_table, summary, update

    if math.isnan(gauge_error_mm + bias_mm):
        raise InputError("--gauge-error-mm and --bias-mm need numbers, such as 0.2.")
    if math.isnan((age_years or 0) + (original_mm or 0)):
        raise InputError("--age-years and --original-mm need numbers.")
    if zone is not None and zone not in ALL_ZONES:
        raise InputError(f"--zone {zone!r} is unknown. Use one of: {', '.join(ALL_ZONES)}.")
    study = load_study(study_file)
    if study.kind != "rating":
        raise InputError(f"{study_file}: kind is {study.kind}. Calibrate a study of kind rating.")
    options = {"zone": zone, "date": date, "age_years": age_years, "original_mm": original_mm}
    common = {name: value for name, value in options.items() if value is not None}
    gauge = Gauge(gauge_error_mm * MM, bias_mm * MM)
    errors = f"{gauge_error_mm:g} mm a reading, {bias_mm:g} mm shared"
    inputs = {"Study": study_file.name, "Readings": readings.name, "Gauge error": errors}
    # Users go on to edit study.yaml, and `write_study` keeps such a one under another name.
    given, edited = (study_file, readings), ["study.yaml"]
    with (
        writing(out, "calibrate", CALIBRATION, study=study.name, inputs=given, editable=edited),
        recording() as read,
    ):
        found = update(study, readings, gauge, common=common, trust_readings=trust_readings)
        # Plotting is slow to load, and a bad table should not wait for it.
        from spanlife.report.rating import calibration as report

        warnings = cautions(found)
        notes = write_study(study_file, found, out / "study.yaml")
        write_table(depth_table(found), out / "depth.csv")
        report.write(found, warnings, inputs, out)

    echo_lines_read(read.lines)
    for row in summary(found).itertuples():
        click.echo(
            f"{row.zone!s:<20}{row.readings:>5} read   deepest loss at {row.age_years:.0f} "
            f"years: {row.prior_median_mm:.2f} -> {row.median_mm:.2f} mm "
            f"(90 %: {row.p05_mm:.2f} to {row.p95_mm:.2f})"
        )
    for defect in found.defects:
        click.echo(f"Added to bridge.defects: {defect}")
    for warning in (*warnings, *notes):
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"Wrote study.yaml, depth.csv, calibration.png and calibration.html in {out}")
