"""Tables saved as xlsx workbooks."""

import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from spanlife.errors import InputError
from spanlife.files.tables.columns import Column, quoted
from spanlife.files.tables.headings import likeness
from spanlife.files.tables.numbers import Stored
from spanlife.files.tables.sheet import (
    HEADING_ROWS,
    MAX_COLUMNS,
    Block,
    Sheet,
    block_rows,
    declarations,
)

MAX_UNPACKED_BYTES = 300_000_000
_LAST_ROW = 1_048_576


def open_workbook(path: Path, columns: Sequence[Column]) -> Sheet:
    """Return the one visible worksheet that has the columns."""
    with _workbook(path) as book:
        tops = {
            sheet.title: list(islice(_rows(sheet, MAX_COLUMNS), HEADING_ROWS))
            for sheet in book.worksheets
            if sheet.sheet_state == "visible"
        }
    candidates = [
        (title, start, likeness(cells, columns))
        for title, rows in tops.items()
        for start, cells in enumerate(rows)
        if any(cells)
    ]
    if not candidates:
        raise InputError(f"{path} is empty. It needs a row of headings, and rows under it.")
    required = sum(column.required for column in columns)
    whole = [(t, like) for t, _, like in candidates if like.found and like.required == required]
    exact = [title for title, like in whole if like.exact == required]
    fitting = dict.fromkeys(exact or [title for title, _ in whole])
    if len(fitting) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(quoted, list(fitting)[:10]))} all have these "
            "columns. Put the rows on one sheet, or hide the sheets that are not wanted."
        )
    title, start, _ = max(candidates, key=lambda c: (c[0] in fitting, c[2]))
    headings = tops[title][start]

    def blocks() -> Iterator[Block]:
        with _workbook(path) as book:
            rows, first = islice(_rows(book[title], len(headings)), start + 1, None), start + 2
            while block := list(islice(rows, block_rows(len(headings)))):
                yield first, block
                first += len(block)

    above = tops[title][:start]
    declared = declarations([cells[0] for cells in above if cells])
    return Sheet(start + 1, headings, blocks, declared, above=above)


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        with path.open("rb") as file:
            if (
                sum(part.file_size for part in zipfile.ZipFile(file).infolist())
                > MAX_UNPACKED_BYTES
            ):
                raise InputError(
                    f"{path} unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. Save it as CSV."
                )
            with warnings.catch_warnings(action="ignore"):  # About styles and other ornaments.
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            yield book
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can raise almost anything.
        raise InputError(
            f"{path} is not an xlsx workbook, or is damaged ({error!s:.100}). "
            "Open it in a spreadsheet, and save it as xlsx or CSV."
        ) from None


def _rows(sheet: Any, width: int) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs record too few rows.
    for values in islice(sheet.iter_rows(values_only=True), _LAST_ROW):
        yield [_text(value) for value in values[:width]]


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    return "" if value is None else str(value)
