"""Tables saved as xlsx workbooks.

Every column under a merged heading of measured thickness is read.
"""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from spanlife.errors import InputError
from spanlife.files.tables.columns import Column, cell, quoted
from spanlife.files.tables.headings import likeness, over_two_rows
from spanlife.files.tables.numbers import Formula, Stored
from spanlife.files.tables.sheet import HEADING_ROWS, MAX_COLUMNS, Sheet, declarations

MAX_UNPACKED_MB = 300
_LAST_ROW = 1_048_576

Merge = tuple[int, int, int, int]
"""The first column and row of some merged cells, and their last column and row, from 1."""


def open_workbook(path: Path, columns: Sequence[Column]) -> Sheet:
    """Return the one visible worksheet that has the columns."""
    with _workbook(path) as book:
        tops = {s.title: list(islice(_rows(s), HEADING_ROWS)) for s in book.worksheets}
        visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
        found = {}
        for title in (title for title in visible if any(map(any, tops[title]))):
            merits = [(likeness(row, columns), any(row)) for row in tops[title]]
            found[title] = over_two_rows(tops[title], merits.index(max(merits)), columns)
        if not found:
            raise InputError(f"{path} is empty. It needs a row of headings, and rows under it.")
        alike = {title: likeness(headings, columns) for title, (*_, headings) in found.items()}
        required = sum(column.required for column in columns)
        fitting = [quoted(t) for t, like in alike.items() if like[1] and like[0] == required]
        if len(fitting) > 1:
            cause = f"the sheets {', '.join(fitting[:10])} all have these columns."
            raise InputError(f"{path}: {cause} Put the rows on one, or hide the others.")
        title = max(alike, key=alike.__getitem__)
        merges, has_formulas = _markup(book[title])
    first, last, headings = found[title]
    headings = headings + [""] * (max(map(len, tops[title])) - len(headings))

    def blocks(size: int) -> Iterator[list[list[str]]]:
        with ExitStack() as books:
            values = books.enter_context(_workbook(path))[title]
            typed = has_formulas and books.enter_context(_workbook(path, values=False))[title]
            rows = _filled(islice(_rows(values, typed), last + 1, None), last + 2, merges)
            yield from iter(lambda: list(islice(rows, size)), [])

    above = tops[title][:first]
    declared = declarations([cells[0] for cells in above if cells])
    merged = {left - 1: range(left, right) for left, top, right, _ in merges if top == last + 1}
    others = [other for other, rows in tops.items() if other != title and any(map(any, rows))]
    return Sheet(path, last + 1, headings, blocks, above, declared, None, merged, others)


@contextmanager
def _workbook(path: Path, *, values: bool = True) -> Iterator[Any]:
    import openpyxl

    try:
        with path.open("rb") as file:
            if sum(x.file_size for x in zipfile.ZipFile(file).infolist()) > MAX_UNPACKED_MB * 1e6:
                raise InputError(f"{path} unpacks to over {MAX_UNPACKED_MB} MB. Save it as CSV.")
            with warnings.catch_warnings(action="ignore"):  # About styles and other ornaments.
                book = openpyxl.load_workbook(file, read_only=True, data_only=values)
            yield book
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can raise almost anything.
        cause = f"is not an xlsx workbook, or is damaged ({error!s:.100})."
        raise InputError(f"{path} {cause} Save it again, as xlsx or CSV.") from None


def _markup(sheet: Any) -> tuple[list[Merge], bool]:
    """Return a sheet's merged cells, and whether it has formulas, without loading its cells."""
    from openpyxl.worksheet.cell_range import CellRange

    merges, has_formulas, text = set(), False, b""
    with sheet._get_source() as source:
        while more := source.read(1 << 22):
            text = text[-200:] + more
            merges.update(re.findall(rb"mergeCell\s+ref=.([A-Z]+\d+:[A-Z]+\d+)\D", text))
            has_formulas = has_formulas or bool(re.search(rb"[<:]f[ >]", text))
    return [CellRange(each.decode()).bounds for each in merges], has_formulas


def _filled(rows: Iterator[list[str]], first: int, merges: list[Merge]) -> Iterator[list[str]]:
    """Give a merged cell's value to each of its rows that holds anything else."""
    waiting = sorted((m for m in merges if first <= m[1] < m[3]), key=lambda m: -m[1])
    held: dict[int, tuple[int, str]] = {}
    for row, cells in enumerate(rows, first):
        while waiting and waiting[-1][1] == row:
            left, _, _, bottom = waiting.pop()
            held[left - 1] = bottom, cells[left - 1] if cell(cells, left - 1) else ""
        for place, (bottom, text) in held.items() if any(cells) else ():
            if row <= bottom and text:
                cells += [""] * (place + 1 - len(cells))
                cells[place] = text
        yield cells


def _rows(sheet: Any, typed: Any = None) -> Iterator[list[str]]:
    """Yield a sheet's rows. `typed` is the same sheet with its formulas in place of its values."""
    for each in filter(None, (sheet, typed)):
        each.reset_dimensions()  # Some programs record too few rows.
    # Some scripts save 0 for every formula, and ask the spreadsheet to work them out on opening.
    stale = typed and b'fullCalcOnLoad="1"' in sheet.parent._archive.read("xl/workbook.xml")
    unsaved = repeat((None, 0) if stale else (None,))
    rows = zip(sheet.iter_rows(), typed.iter_rows() if typed else repeat(()), strict=False)
    for values, formulas in islice(rows, _LAST_ROW):
        yield list(map(_text, values[:MAX_COLUMNS], formulas or values, unsaved))


def _text(saved: Any, typed: Any, unsaved: tuple[int | None, ...]) -> str:
    value = saved.value
    if typed.data_type == "f" and value in unsaved and saved.data_type != "str":
        return Formula(getattr(typed.value, "text", typed.value))
    if isinstance(value, int | float) and not isinstance(value, bool):
        shown_as_share = re.search(r'(?<!["\\ ])%', saved.number_format)
        return Stored(f"{100 * value:.15g}%" if shown_as_share else value)
    return "" if value is None else str(value)
