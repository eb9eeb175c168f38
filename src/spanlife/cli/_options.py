"""Arguments that several commands take."""

from pathlib import Path

import click

study = click.argument("study", type=click.Path(path_type=Path))
overrides = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a key of the study, as in --set bridge.spans[0].length_m=8. May be repeated.",
)
