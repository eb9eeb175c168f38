"""Tables saved as text: finds the encoding, the separator and the row of headings."""

import codecs
import csv
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

from spanlife.errors import InputError
from spanlife.files.tables.aligned import Alignment, heading_cells
from spanlife.files.tables.columns import Column, plain, row_error
from spanlife.files.tables.headings import Likeness, likeness
from spanlife.files.tables.sheet import (
    HEADING_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    Block,
    Sheet,
    block_rows,
    declarations,
)

_SEPARATORS = (",", ";", "\t", "|", " ")
_STRETCH = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_RESAVE = "Save it as CSV UTF-8 or xlsx."


def open_text(path: Path, columns: Sequence[Column]) -> Sheet:
    """Return the sheet of a text file."""
    encoding, guessed = _encoding(path)
    with _open(path, encoding) as file:
        sample = list(islice(file, 3 * HEADING_ROWS))
    lines = sample[:HEADING_ROWS]
    if not any(line.strip() for line in lines):
        raise InputError(f"{path} is empty. It needs a row of headings, and rows under it.")
    declared = declarations(lines)
    separators = (declared["sep"][0],) if "sep" in declared else _SEPARATORS
    start, end, separator, headings = _headings(lines, separators, columns)
    if len(headings) > MAX_COLUMNS:
        raise row_error(path, start + 1, f"there are over {MAX_COLUMNS} columns. Remove some.")
    aligned = None
    if len(headings) == 1:
        separator = ""
    elif separator == " " or (separator == "\t" and _padded_with_tabs(headings, sample[end:])):
        aligned = Alignment.of(lines[start], sample[end:], columns)
        headings = aligned.headings
    above = [_cells_above(line, separator, aligned) for line in lines[:start]]
    # Hioki's recorders label each row of the header in a column that the data do not have.
    labelled = plain(headings[0]) == "signal" and plain("".join(sample[end : end + 1])) == "data"

    def blocks() -> Iterator[Block]:
        with _open(path, encoding) as file:
            rest = islice(file, end, None)
            if aligned:
                yield from aligned.blocks(path, rest, start + 2)
                return
            for row, block in _blocks(path, rest, start + 2, separator, len(headings) - labelled):
                yield row, [["", *cells] for cells in block] if labelled else block

    declared = declarations(lines[:start])
    return Sheet(start + 1, headings, blocks, declared, separator, guessed, above)


def _padded_with_tabs(headings: list[str], lines: list[str]) -> bool:
    """Whether runs of tabs line the columns up, and so do not stand for blank cells."""
    rows = [line.rstrip().split("\t") for line in lines]
    named = sum(bool(heading.strip()) for heading in headings)
    return any(len(row) > len(headings) for row in rows) and all(
        sum(bool(cell.strip()) for cell in row) <= named for row in rows
    )


def _cells_above(line: str, separator: str, aligned: Alignment | None) -> list[str]:
    if aligned:
        return aligned.cells(line) or line.split()
    try:
        return next(csv.reader([line], delimiter=separator or "\t", skipinitialspace=True))
    except (csv.Error, ValueError):
        return [line]


def _open(path: Path, encoding: str) -> TextIO:
    # Windows-1252 leaves five bytes undefined; they matter only in a cell that is used.
    return path.open(encoding=encoding, errors="replace")


def _encoding(path: Path) -> tuple[str, bool]:
    """Return the encoding, and whether it is only a guess."""
    with path.open("rb") as file:
        head = file.read(1 << 16)
    known = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if known is None and head[:200].count(0) > len(head[:200]) // 8:
        known = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    known = known or declarations(head.decode("latin-1").splitlines()[:HEADING_ROWS]).get(
        "encoding"
    )
    try:
        _survey(path, known or "utf-8", "strict")
    except LookupError:
        raise InputError(f"{path}: encoding={known} is unknown. Try cp1250 or cp1252.") from None
    except UnicodeError:
        if known:
            raise InputError(f"{path} is not valid {known} text. {_RESAVE}") from None
        _survey(path, "cp1252", "replace")
        return "cp1252", True
    return known or "utf-8", False


def _survey(path: Path, encoding: str, errors: str) -> None:
    """Decode the whole file, a stretch at a time, and refuse one that is past the limits."""
    rows = 0
    with path.open(encoding=encoding, errors=errors) as file:
        while text := file.read(_STRETCH):
            lines = text.count("\n")
            rows += lines
            if "\0" in text or (not lines and len(text) == _STRETCH):
                raise InputError(f"{path} is not a table in text form. {_RESAVE}")
            if rows > MAX_ROWS + HEADING_ROWS:
                raise InputError(f"{path} has over {MAX_ROWS:,} rows. Split it, or shorten it.")


def _headings(
    lines: list[str], separators: Sequence[str], columns: Sequence[Column]
) -> tuple[int, int, str, list[str]]:
    """Return the first and last lines, separator and cells of the row most like the headings."""
    best = (0, 1, separators[0], [lines[0]])
    top = (Likeness(-1, 0, 0), 0)
    for start, line in enumerate(lines):
        for separator in separators if line.strip() else ():
            reader = csv.reader(
                lines[start : start + 20], delimiter=separator, skipinitialspace=True
            )
            try:
                cells = next(reader)
            except (csv.Error, ValueError):
                continue
            if separator == " ":
                cells = heading_cells(line, columns)
            found = likeness(cells[: MAX_COLUMNS + 1], columns)
            if separator == " " and found.found and found[:2] == likeness([line], columns)[:2]:
                cells = [line.strip()]  # "SG1 ksi" is one heading with its unit, and not two.
            score = (found, 0 if separator == " " else len(cells))
            # With no match, the first of the widest rows is the one to show in the message.
            if score > top:
                top, best = score, (start, start + reader.line_num, separator, cells)
    return best


def _blocks(
    path: Path, lines: Iterator[str], row: int, separator: str, width: int
) -> Iterator[Block]:
    reader = csv.reader(lines, delimiter=separator or "\t", skipinitialspace=True, strict=True)
    while True:
        rows: list[list[str]] = []
        before = reader.line_num
        try:
            rows.extend(islice(reader, block_rows(width)))
        except csv.Error:
            raise row_error(path, row + len(rows), _UNCLOSED) from None
        if not rows:
            return
        if reader.line_num - before != len(rows):
            _refuse_swallowed_rows(path, row, rows, separator, width)
        if max(map(len, rows)) > width:
            _refuse_extra_cells(path, row, rows, width)
        yield row, rows
        row += len(rows)


_UNCLOSED = (
    'a quotation mark (") is not closed at the end of its cell, or the cell is far too long. '
    "Remove the mark, or save the table from a spreadsheet."
)


def _refuse_swallowed_rows(
    path: Path, first: int, rows: list[list[str]], separator: str, width: int
) -> None:
    """Two stray quotation marks, such as ditto marks, would hide every row between them."""
    for row, cells in enumerate(rows, first):
        for cell in cells:
            if "\n" in cell and cell.count(separator) >= width - 1 and any(map(str.isdigit, cell)):
                raise row_error(path, row, _UNCLOSED)


def _refuse_extra_cells(path: Path, first: int, rows: list[list[str]], width: int) -> None:
    for row, cells in enumerate(rows, first):
        if "".join(cells[width:]).strip():
            raise row_error(
                path,
                row,
                f"it has {len(cells)} cells under {width} headings. If a number or a name holds "
                "the separator, as a decimal comma may, put it in quotation marks.",
            )
