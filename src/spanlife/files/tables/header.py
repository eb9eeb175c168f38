"""The rows around the headings, in which an export states its units.

What is read from each kind of export:

- Campbell Scientific TOA5: The four header rows and `TIMESTAMP`. Averages in place of samples are
  refused.
- LabVIEW `.lvm`, of one segment: `Y_Unit_Label` and `Decimal_Separator`.
- Hioki LR8400 series and 8807: Headings such as `U1-1[με]`, or the row `VERT_UNITS`.
- Yokogawa ASCII: `TraceName` and `VUnit`, among the rows of settings.
- A thickness gauge's list: A column such as `Thickness` or `Reading`, with its unit.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import takewhile

from spanlife.files.tables.columns import Column, cell, is_nothing, plain, quoted
from spanlife.files.tables.marks import is_mark
from spanlife.files.tables.numbers import is_number
from spanlife.files.tables.sheet import HEADING_ROWS, Sheet
from spanlife.files.tables.stamps import is_stamp
from spanlife.files.units import is_unit

_UNIT_LABELS = ("unit", "units", "yunitlabel", "vertunits", "vunit")
_FOR_ALL = re.compile(r"\W*(?:\w+ )?units?(?: of measure\w*)?(?:\s*[:=,;\t]\s*| +)(.+)", re.I)
_RULE = re.compile(r"[-=+:|_ ]+")
_LABEL = re.compile(r"[^\W\d]\D*")
_AS_SAMPLED = ("", "smp", "data")
_PROCESSED = ("avg", "min", "max", "std", "tot", "med")
"""What Campbell Scientific's loggers write under a column that does not hold plain samples."""


@dataclass(frozen=True)
class Header:
    """What the rows above the data say."""

    unit_rows: dict[int, list[str]]
    """Rows that hold a unit for each column, by their number."""
    general: list[tuple[int, str]]
    """The rows and units of lines such as "Units: inches"."""
    unused_rows: list[int]
    rows: dict[int, list[str]]
    """The first rows of data, by their number."""
    first_row: int

    def units(self, place: int) -> list[tuple[int, str]]:
        """Return each row of units, and what it holds in one column."""
        return [(row, cell(cells, place)) for row, cells in self.unit_rows.items()]

    def first(self, place: int) -> str:
        """Return the first cell of a column that has a value, or ""."""
        cells = (cell(row, place) for row in self.rows.values())
        return next((text for text in cells if not is_nothing(text) and not is_mark(text)), "")


def read_header(sheet: Sheet, found: Mapping[Column, list[int]], of_units: list[int]) -> Header:
    """Return the header of a sheet, given the places of its columns and of any that hold units."""
    numeric = {at for column, places in found.items() if column.numeric for at in places}
    unit_rows, general = _above(sheet)
    block, first = next(sheet.blocks(HEADING_ROWS), []), sheet.heading_row + 1
    whole = {
        row: cells
        for row, cells in enumerate(block, first)
        if "".join(cells).strip() and not (len(cells) > 1 and _RULE.fullmatch("".join(cells)))
    }
    # A unit in a column of units is no sign of a row of units.
    rows = {n: [x * (i not in of_units) for i, x in enumerate(row)] for n, row in whole.items()}
    labelled = [] if any(0 in places for places in found.values()) else _labelled(rows)
    under = labelled or list(takewhile(lambda row: not _is_data(rows[row], numeric), rows))
    for row, cells in ((row, rows[row]) for row in under):
        processing = unit_rows and all(plain(x) in _AS_SAMPLED + _PROCESSED for x in cells)
        for at in (at for at in numeric if processing and plain(cell(cells, at)) in _PROCESSED):
            cause = f"{quoted(sheet.headings[at])} holds {quoted(cells[at])} values, which miss"
            raise sheet.error(f"{cause} peaks. Log samples or, if they do not, delete it.", row)
        bracketed = any(cell(cells, place).startswith(("(", "[")) for place in numeric)
        has_units = (bracketed or any(map(is_unit, cells))) and not (labelled or processing)
        if has_units or plain(cells[0]) in (*_UNIT_LABELS, "ts"):
            unit_rows[row] = cells
    # With no sign of a longer header, text under the headings is a fault.
    data = {row: cells for row, cells in whole.items() if not unit_rows or row not in under}
    passed = [*(n for n, row in enumerate(sheet.above, 1) if "".join(row).strip()), *whole]
    unused = sorted({*passed}.difference(data, unit_rows, dict(general)))
    return Header(unit_rows, general, unused, data, min(data, default=first + len(block)))


def _is_data(cells: list[str], numeric: Collection[int]) -> bool:
    if any(is_stamp(text) or (is_number(text) and not is_unit(text)) for text in cells):
        return True
    own = [text for place in numeric if (text := cell(cells, place))]
    if any(re.match("(?!1/)[-+.]?[0-9=]", text) and not is_unit(text) for text in own):
        return True
    marks = own and all(is_nothing(text) or is_mark(text) for text in own)
    return not numeric or bool(marks and not any(map(is_unit, cells)))


def _labelled(rows: dict[int, list[str]]) -> list[int]:
    """Return the rows of settings, such as "Range,2000" and "Unit,ksi", that start an export."""
    found = list(takewhile(lambda row: _LABEL.fullmatch(cell(rows[row], 0)), rows))
    rest = [cell(cells, 0) for row, cells in rows.items() if row not in found]
    numbered = rest and all(not text or is_number(text) or is_stamp(text) for text in rest[:3])
    has_units = any(plain(rows[row][0]) in _UNIT_LABELS for row in found)
    return found if numbered and has_units else []


def _above(sheet: Sheet) -> tuple[dict[int, list[str]], list[tuple[int, str]]]:
    unit_rows, general = {}, []
    rows = {row: cells for row, cells in enumerate(sheet.above, 1) if "".join(cells).strip()}
    for row, cells in rows.items():
        filled, label = [text.strip() for text in cells if text.strip()], plain(cells[0])
        is_title = len(filled) == 1 and bool(label) and len(sheet.headings) > 1
        if label in _UNIT_LABELS[2:] or (label in _UNIT_LABELS and len(filled) > 2):
            unit_rows[row] = ["", *cells[1:]]
        elif found := _FOR_ALL.fullmatch(",".join(filled)[:400]):
            general += [(row, unit) for unit in _listed(found[1])]
        elif row == max(rows) and not is_title:
            known = [text for text in filled if is_unit(text)]
            if len(known) > sum(not is_nothing(text) for text in filled) / 2:
                unit_rows[row] = cells
    return unit_rows, general


def _listed(text: str) -> list[str]:
    """Return the units of "kN, m" or "all in inches". Other words are returned as they are."""
    parts = filter(None, (part.strip(' ."').split() for part in re.split(r"[,;]| and ", text)))
    return [next(filter(is_unit, (" ".join(x), x[-1])), " ".join(x)) for x in parts]
