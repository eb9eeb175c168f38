"""Numbers as people write them, with either decimal mark and any grouping of thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from spanlife.files.tables.columns import CellError, Column, is_nothing, quoted

Array = NDArray[np.float64]

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_ORDINARY = {mark: re.compile(rf"[-+0-9eE {mark}]*") for mark in _OTHER}
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]+|(?=[{mark}][0-9])"
        rf"|[1-9][0-9]{{0,2}}([ '{other}])(?:[0-9]{{2,3}}\1)*[0-9]{{3}})"
        rf"(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in _OTHER.items()
}
_TYPOGRAPHY = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
)
_SUPERSCRIPTS = re.compile("[\u00b2\u00b3\u00b9\u2070-\u207f]")
_LONGEST = 100


class Stored(str):
    """A number that a workbook stores as a number, and so has no decimal mark to doubt."""


def _tidy(cell: str, column: Column) -> str:
    """Return a cell in plain characters, less the unit that its column's name already gives."""
    if _SUPERSCRIPTS.search(cell):
        return cell  # Normalising would turn ten squared into 102.
    text = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).strip().removeprefix("'")
    _, has_unit, unit = column.name.rpartition("_")
    if has_unit and "_per_" not in column.name and unit.isalpha() and text.lower().endswith(unit):
        return text[: -len(unit)].strip() or text
    return text


def _value(text: str, mark: str) -> float | None:
    if len(text) > _LONGEST or not _NUMBER[mark].fullmatch(text):
        return None
    return float(re.sub(f"[ '{_OTHER[mark]}]", "", text).replace(",", "."))


def decimal_mark(cells: Iterable[tuple[int, Column, str]], usual: str | None) -> str:
    """Return the decimal mark shown by the first (row, column, cell) that reads only one way.

    If there is none, `usual` is trusted, and any other mark is a CellError with the row as offset.
    """
    doubt: CellError | None = None
    likely: set[str] = set()
    for row, column, cell in cells:
        if isinstance(cell, Stored) or ("." not in cell and "," not in cell):
            continue
        text = _tidy(cell, column)
        values = {mark: v for mark in _OTHER if (v := _value(text, mark)) is not None}
        if len(values) == 1:
            return next(iter(values))
        if not values:
            continue
        mark = "." if "." in text else ","
        if column.maximum is not None and abs(values[_OTHER[mark]]) > column.maximum:
            likely.add(mark)
        if doubt is None and mark != usual:
            doubt = CellError(
                row,
                f"{column.name} {quoted(cell)} could be {values[mark]:g} or "
                f"{values[_OTHER[mark]]:g}. Put a line 'decimal=.' or 'decimal=,' above the "
                "headings, to say which is the decimal mark.",
            )
    if len(likely) == 1:
        return likely.pop()
    if doubt:
        raise doubt
    return "."


def numbers(cells: Sequence[str], column: Column, mark: str) -> Array:
    """Return a column's cells as numbers, with NaN for blanks."""
    values = _ordinary(cells, mark)
    if values is None:
        values = np.array([_number(i, cell, column, mark) for i, cell in enumerate(cells)])
    faults = [(np.isinf(values), "is too large to be a number")]
    if column.kind == "integer":
        broken = (np.abs(values - np.round(values)) > 0) | (np.abs(values) > 2**53)
        faults.append((broken, "must be a whole number"))
    if column.minimum is not None:
        faults.append((values < column.minimum, f"must be at least {column.minimum:g}"))
    if column.above is not None:
        faults.append((values <= column.above, f"must be above {column.above:g}"))
    if column.maximum is not None:
        faults.append((values > column.maximum, f"must be at most {column.maximum:g}"))
    found = [(int(wrong.argmax()), rule) for wrong, rule in faults if wrong.any()]
    if found:
        i, rule = min(found)
        raise CellError(
            i, f"{column.name} {rule}, but is {quoted(cells[i])}. Check it and its unit."
        )
    return values


def _ordinary(cells: Sequence[str], mark: str) -> Array | None:
    """Convert cells at once if all are plain numbers, which is what makes long records quick."""
    if not _ORDINARY[mark].fullmatch("".join(cells)):
        return None
    try:
        return np.array(cells if mark == "." else [c.replace(",", ".") for c in cells], dtype=float)
    except ValueError:
        return None


def _number(offset: int, cell: str, column: Column, mark: str) -> float:
    if isinstance(cell, Stored):
        return float(cell)
    text = _tidy(cell, column)
    if (value := _value(text, mark)) is not None:
        return value
    if is_nothing(text):
        if column.may_be_blank:
            return math.nan
        held = f"has no value ({quoted(cell)})" if text else "is empty"
        raise CellError(offset, f"{column.name} {held}. Fill it in, or delete the row.")
    if _value(text, _OTHER[mark]) is not None:
        raise CellError(
            offset,
            f"{column.name} {quoted(cell)} has a decimal {_NAMES[_OTHER[mark]]}, but the table's "
            f"mark is a {_NAMES[mark]}. Use one mark throughout.",
        )
    raise CellError(
        offset, f"{column.name} {quoted(cell)} is not a number. Correct it, or delete the row."
    )
