"""The one reader of users' tables, and the writing and rereading of our own."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spanlife.errors import InputError
from spanlife.files.atomic import replacing
from spanlife.files.tables.columns import CellError, Column, locate, plain, quoted, row_error
from spanlife.files.tables.dates import ORDERS, dates
from spanlife.files.tables.numbers import decimal_mark, numbers
from spanlife.files.tables.sheet import Sheet
from spanlife.files.tables.text import open_text
from spanlife.files.tables.workbook import open_workbook

MAX_BYTES = 2_000_000_000
MAX_TEXT = 2000

_FORMULA = re.compile(r"'*\s*[-=+@]|'*[\t\r]")
_NOT_WESTERN = re.compile(
    "[^\x00-\x7f\xa0\xa7\xb0-\xb2\xb5\xc0-\xff\u0152\u0153\u2013-\u2026\u20ac]|[\xc0-\xff]{3}"
)

Cells = tuple[NDArray[np.int64], dict[Column, list[str]]]


def read_table(path: Path, columns: Iterable[Column | str]) -> pd.DataFrame:
    """Read `columns` from a CSV or xlsx file. A bare name is a required column of numbers.

    The result's index is each row's number in the file, for use with `row_error`. Other columns
    and blank rows are left out. Integers that may be blank come back as floats.
    """
    path = Path(path)
    wanted = [Column(column) if isinstance(column, str) else column for column in columns]
    try:
        sheet = _open(path, wanted)
        return _read(path, sheet, locate(path, sheet.heading_row, sheet.headings, wanted))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def _open(path: Path, columns: Sequence[Column]) -> Sheet:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES // 10**9} GB. Split it, or shorten it.")
    if not path.is_file():
        raise InputError(f"{path} is not a file. Name a CSV or xlsx file.")
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an old or locked workbook. Save it as xlsx with no password.")
    return (open_workbook if start == b"PK\3\4" else open_text)(path, columns)


def _read(path: Path, sheet: Sheet, places: Mapping[Column, int]) -> pd.DataFrame:
    mark = _decimal_mark(path, sheet, places)
    index = []
    parts: dict[Column, list[Any]] = {column: [] for column in places}
    for rows, cells in _cells(sheet, places):
        index.append(rows)
        for column, part in parts.items():
            try:
                if column.numeric:
                    part.append(numbers(cells[column], column, mark))
                else:
                    part.extend(cells[column])
            except CellError as error:
                raise row_error(path, rows[error.offset], str(error)) from None
    if not index:
        raise InputError(f"{path} has no rows under its headings. Add at least one.")
    rows = np.concatenate(index)
    index.clear()
    try:
        data = {column.name: _whole(path, sheet, column, parts.pop(column)) for column in places}
    except CellError as error:
        raise row_error(path, rows[error.offset], str(error)) from None
    return pd.DataFrame(data, index=pd.Index(rows, name="row", copy=False), copy=False)


def _whole(path: Path, sheet: Sheet, column: Column, part: list[Any]) -> Any:
    if column.numeric:
        whole = column.kind == "integer" and not column.may_be_blank
        return np.concatenate(part).astype(np.int64 if whole else float, copy=False)
    if column.kind == "text":
        return [_text(i, cell, column, sheet.guessed_encoding) for i, cell in enumerate(part)]
    order = sheet.declared.get("dates")
    if order not in (None, *ORDERS):
        raise InputError(f"{path}: dates={order} is unknown. Use one of: {', '.join(ORDERS)}.")
    return np.array(dates(part, column, order), dtype="datetime64[s]")


def _cells(sheet: Sheet, places: Mapping[Column, int]) -> Iterator[Cells]:
    """Yield the numbers of some rows that are not blank, and their cells by column."""
    width = max(places.values()) + 1
    for first, block in sheet.blocks():
        kept = [i for i, row in enumerate(block) if "".join(row).strip(" \t\xa0\x1a")]
        if kept and first + kept[0] == sheet.heading_row + 1 and _are_units(block[0], places):
            del kept[0]
        if not kept:
            continue
        rows = block if len(kept) == len(block) else [block[i] for i in kept]
        if min(map(len, rows)) < width:
            rows = [row + [""] * (width - len(row)) for row in rows]
        yield first + np.array(kept), {c: [row[i] for row in rows] for c, i in places.items()}


def _are_units(row: list[str], places: Mapping[Column, int]) -> bool:
    """Whether a row only repeats the units that the columns' names end with."""
    said = {c.name: plain(row[i]) for c, i in places.items() if i < len(row) and plain(row[i])}
    return bool(said) and all(u.isalpha() and name.endswith(f"_{u}") for name, u in said.items())


def _decimal_mark(path: Path, sheet: Sheet, places: Mapping[Column, int]) -> str:
    if declared := sheet.declared.get("decimal"):
        if declared not in (".", ","):
            raise InputError(f"{path}: decimal={declared} is unknown. Use a point or a comma.")
        return declared
    cells = (
        (row, column, cell)
        for rows, block in _cells(sheet, places)
        for column in block
        if column.numeric
        for row, cell in zip(rows.tolist(), block[column], strict=True)
    )
    try:
        return decimal_mark(cells, usual=None if sheet.separator in (";", "\t", None) else ".")
    except CellError as error:
        raise row_error(path, error.offset, str(error)) from None


def _text(offset: int, cell: str, column: Column, guessed_encoding: bool) -> str:
    if len(cell) > MAX_TEXT:
        raise CellError(offset, f"{column.name} is over {MAX_TEXT} characters. Shorten it.")
    if guessed_encoding and _NOT_WESTERN.search(cell):
        raise CellError(
            offset,
            f"{column.name} reads as {quoted(cell)}, so the file's encoding is in doubt. Save it "
            "as CSV UTF-8, or put a line such as 'encoding=cp1250' above the headings.",
        )
    text = _unguarded(unicodedata.normalize("NFC", cell.replace("\xa0", " ")).strip())
    if not text and not column.may_be_blank:
        raise CellError(offset, f"{column.name} is empty. Fill it in, or delete the row.")
    if not text or not column.choices or text in column.choices:
        return text
    alike = [choice for choice in column.choices if plain(choice) == plain(text)]
    if len(alike) != 1:
        allowed = ", ".join(column.choices)
        raise CellError(offset, f"{column.name} {quoted(text)} is unknown. Use one of: {allowed}.")
    return alike[0]


def _guarded(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write a CSV file atomically. An apostrophe goes before text that would run as a formula."""
    safe = frame.rename(columns=_guarded)
    for name, dtype in safe.dtypes.items():
        if dtype.kind == "O":
            safe[name] = safe[name].astype(object).map(_guarded)
    with replacing(Path(path)) as partial:
        # With this line ending, a lone carriage return in a name is quoted and starts no new row.
        safe.to_csv(partial, index=False, encoding="utf-8", lineterminator="\r\n")


def read_result(path: Path, text: Iterable[str] = ()) -> pd.DataFrame:
    """Read back what `write_table` wrote. Columns in `text` stay text, even "007" or "NA"."""
    names = list(text)
    try:
        frame: pd.DataFrame = pd.read_csv(
            path,
            converters=dict.fromkeys(names, _unguarded),
            keep_default_na=False,
            na_values=[""],
        )
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run the study again.") from None
    blank = {name: "" for name in names if name in frame and frame[name].isna().all()}
    return frame.assign(**blank).fillna({name: "" for name in names if name in frame})
