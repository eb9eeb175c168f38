"""Arguments that several commands take."""

from collections.abc import Callable
from pathlib import Path

import click

from spanlife.errors import InputError

study = click.argument("study", type=click.Path(path_type=Path))
overrides = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a key of the study, as in --set bridge.spans[0].length_m=8. May be repeated.",
)


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")


def out_folder(purpose: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return the option `--out`, for a folder that must be named."""
    folder = click.Path(file_okay=False, path_type=Path)
    return click.option("--out", required=True, type=folder, help=purpose)


def check_figure(figure: Path | None) -> None:
    """Refuse a `--figure` of a format that cannot be drawn."""
    if figure and figure.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--figure {figure}: end the name in .png, .svg or .pdf.")
