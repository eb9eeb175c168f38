"""The frame of every report: one HTML file with its style and figures inside.

A report is a template in `templates/` that extends `base.html` and fills its blocks `answer` and
`body`. It can import `figure` and `table` from `parts.html`, which show a `Picture` and a `Grid`.
"""

import base64
import functools
import io
import math
import platform
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from numbers import Integral, Real
from pathlib import Path
from typing import Any
from warnings import catch_warnings, filterwarnings

import jinja2
import matplotlib as mpl
import pandas as pd
from cycler import cycler
from markupsafe import Markup
from matplotlib.figure import Figure

from spanlife._version import __version__
from spanlife.files.atomic import write_text
from spanlife.files.reading import lines_read
from spanlife.files.yaml import read_yaml
from spanlife.report.figures import Picture as Picture
from spanlife.report.figures import write_figures
from spanlife.report.names import REPORT
from spanlife.report.workbook import FILE as WORKBOOK
from spanlife.report.workbook import write_workbook

COLOURS = ("#0b5c8a", "#d55e00", "#00876c", "#a8518a", "#b98900", "#56a7d8", "#555555")
"""Line colours that stay apart for colour-blind readers."""
GREY, PALE = "#66727d", "#eef1f4"
DASHES = ("-", "--", "-.", ":")

Columns = Mapping[str, str | tuple[str, str]]
"""By the name of each column that is shown: its heading, or its heading and its format."""

_STYLE: dict[Any, Any] = {
    # A name such as "$5 to $10" would otherwise be set as a formula, or refused as one.
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "grid.color": "#e6eaee",
    "font.size": 9,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}


@dataclass(frozen=True)
class Grid:
    """A table of text, ready for a page."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    numeric: tuple[bool, ...]
    caption: str


@contextmanager
def style() -> Iterator[None]:
    """Draw in the reports' style, with text taken literally. Also a decorator: `@style()`.

    Logarithmic axes need `plain_log_ticks`, because their usual labels are formulae.
    """
    with mpl.rc_context(_STYLE), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing from font")
        yield


def plain_log_ticks(axis: Any) -> None:
    """Label a logarithmic axis, such as `axes.yaxis`, as 0.01 or 1e-06."""
    axis.set_major_formatter(lambda value, _: f"{value:g}")
    axis.set_minor_formatter("")


def picture(figure: Figure, caption: str) -> Picture:
    """Embed a figure that was drawn under `style()`. The caption is also its alternative text."""
    image = io.BytesIO()
    with style():
        figure.savefig(image, format="png", dpi=150, metadata={"Software": None})
    figure.set_layout_engine("none")  # Its SVG then costs no second layout.
    source = "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
    return Picture(source, caption, figure)


def cell(value: Any, spec: str = "") -> str:
    """Return a value as table text: a dash if it is missing, and four figures by default."""
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return "\N{EN DASH}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if spec and isinstance(value, Real):
        return re.sub(r"^-(?=[0.]*$)", "", format(value, spec))
    if isinstance(value, Real) and not isinstance(value, Integral):
        return format(value, ".0f" if 1e4 <= abs(float(value)) < 1e7 else ".4g")
    return str(value)


def _coded(text: str) -> Markup:
    """Set `a command` as code."""
    parts = enumerate(text.split("`"))
    return Markup().join(Markup("<code>{}</code>").format(x) if i % 2 else x for i, x in parts)


def grid(frame: pd.DataFrame, caption: str = "", formats: Mapping[str, str] | None = None) -> Grid:
    """Turn a frame into a table. `formats` maps a heading to a format such as ".2f"."""
    specs = [(formats or {}).get(str(name), "") for name in frame.columns]
    rows = frame.astype(object).itertuples(index=False)
    return Grid(
        headings=tuple(map(str, frame.columns)),
        rows=tuple(tuple(map(cell, row, specs)) for row in rows),
        numeric=tuple(dtype.kind in "iuf" for dtype in frame.dtypes),
        caption=caption,
    )


def grid_of(frame: pd.DataFrame, columns: Columns, caption: str = "") -> Grid:
    """Turn some `columns` of a frame into a table."""
    shown = {key: (own, "") if isinstance(own, str) else own for key, own in columns.items()}
    table = frame[list(shown)].set_axis([heading for heading, _ in shown.values()], axis=1)
    return grid(table, caption, dict(shown.values()))


def _flattened(value: object, key: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        for index, item in enumerate(value):
            yield from _flattened(item, f"{key}[{index}]")
    elif isinstance(value, str) and len(value) > 2000:
        yield key, f"{value[:200]} ... ({len(value):,} characters)"
    elif value is not None:
        yield key, ", ".join(map(str, value)) if isinstance(value, list) else value


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("spanlife.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters: dict[str, Callable[..., Any]] = environment.filters
    filters["cell"] = cell
    filters["coded"] = _coded
    return environment


def write(
    path: Path,
    template: str,
    *,
    title: str,
    subtitle: str = "",
    warnings: Sequence[str] = (),
    provenance: Mapping[str, object] | None = None,
    sheet_lines: Sequence[tuple[str, str]] = (),
    inputs: Mapping[str, object] | None = None,
    sheet_files: Sequence[str] | None = None,
    svg: object = None,
    **values: object,
) -> None:
    """Render a template to `path`. All text is escaped.

    A report also gets its workbook, of `sheet_lines` and `sheet_files`: by default, every table.
    Its `inputs` are by default those of the study beside it. The pictures in `svg`, or else all
    those in `values`, are written as files too.
    """
    made = {
        "Page written": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "Page written by": f"spanlife {__version__} on Python {platform.python_version()}",
    }
    read = lines_read(path.parent)
    if exported := path.name == REPORT:
        if inputs is None and (resolved := path.with_name("resolved.yaml")).is_file():
            inputs = dict(_flattened(read_yaml(resolved)))
        lines = [("Report", title), *sheet_lines, *(("Note", each) for each in warnings)]
        lines += [("Read", each) for each in read]
        sheets: dict[str, Any] = {
            "Summary": [*lines, *((k, str(v)) for k, v in (provenance or {}).items())]
        }
        sheets |= {"Inputs": [("Key", "Value"), *inputs.items()]} if inputs else {}
        every = sorted(each.name for each in path.parent.glob("*.csv"))
        write_workbook(path.parent, sheets, every if sheet_files is None else sheet_files)
        with style():
            write_figures(path.parent, svg or values)
    form = _environment().get_template(template)
    text = form.render(
        title=title,
        subtitle=subtitle,
        warnings=warnings,
        inputs=inputs,
        files_read=read,
        workbook=WORKBOOK * exported,
        provenance={**(provenance or {}), **made},
        **values,
    )
    write_text(path, text)
