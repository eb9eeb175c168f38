"""`spanlife assess`."""

from pathlib import Path

import click

from spanlife.cli import _options
from spanlife.errors import InputError


@click.command()
@_options.study
@_options.out_folder("The folder for assessment.html and its tables.")
@_options.overrides
def command(study: Path, out: Path, overrides: tuple[str, ...]) -> None:
    """Check each member of a bridge today, and look ahead, by formula. It needs no CalculiX.

    STUDY is a rating study. Its `trains` are judged, and its `scales` rated, too.
    """
    from spanlife.cli._display import echo_lines_read
    from spanlife.files.reading import recording
    from spanlife.kinds import load_study
    from spanlife.orchestration.manifest import writing
    from spanlife.rating.assessment.lookahead import Lookahead
    from spanlife.rating.assessment.today import OUTPUTS, Assessment
    from spanlife.report.assessment import page

    with recording() as read:
        if (loaded := load_study(study, overrides)).kind != "rating":
            raise InputError(f"{study}: kind: assess takes one bridge, with `kind: rating`.")
        assessment, names = Assessment(loaded), (*OUTPUTS, page.FILE)
        lines = [*assessment.lines(), *Lookahead(assessment).lines()]
        cautions = page.cautions(assessment)
        with writing(out, "assess", names, study=loaded.name, inputs=read.digests):
            assessment.write(out)
            page.write(assessment, lines, out)
    echo_lines_read(read.lines)
    notes = (f"Note: {each}" for each in cautions)
    click.echo("\n".join([*lines, *notes, f"Assessment: {out / page.FILE}"]))
