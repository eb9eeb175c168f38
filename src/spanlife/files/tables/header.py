"""The rows around the headings, in which an export states its units."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from spanlife.files.tables.columns import is_nothing, plain, quoted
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


class Stated(NamedTuple):
    """A unit, and the row that states it. Row 0 is outside the table."""

    row: int
    unit: str


@dataclass(frozen=True)
class Header:
    """What the rows above the data say."""

    unit_rows: dict[int, list[str]]
    """Rows that hold a unit for each column, by their number."""
    general: list[Stated]
    """Units from a line such as "Units: inches"."""
    others: dict[int, list[str]]
    """Other rows between the headings and the data."""
    first_row: int
    first_cells: list[str]

    def units(self, place: int) -> list[Stated]:
        """Return what the rows of units hold in one column."""
        return [Stated(row, cell(cells, place)) for row, cells in self.unit_rows.items()]

    def cautions(self, heading: str, place: int) -> Iterator[str]:
        """Yield what was passed over in a column of numbers."""
        texts = {row: cell(cells, place) for row, cells in self.others.items()}
        said = {row: text for row, text in texts.items() if plain(text) not in _AS_SAMPLED}
        for row, text in list(said.items())[:1]:
            if plain(text) in _PROCESSED:
                yield (
                    f"row {row} says that {quoted(heading)} holds {quoted(text)} values, not "
                    "samples, so peaks and cycles may be missing from it."
                )
            else:
                yield (
                    f"the text under {quoted(heading)} in {len(said)} row{'s' * (len(said) > 1)}, "
                    f"from {quoted(text)} in row {row}, is taken as part of the header."
                )


def cell(cells: Sequence[str], place: int) -> str:
    """Return a trimmed cell of a row that may be short."""
    return cells[place].strip() if place < len(cells) else ""


def read_header(
    sheet: Sheet, numeric: Collection[int], unit_columns: Collection[int], *, first_is_read: bool
) -> Header:
    """Return the header of a sheet, given the places of its columns of numbers and of units."""
    unit_rows, general = _above(sheet)
    first, block = next(sheet.blocks(), (sheet.heading_row + 1, []))
    whole = {
        row: cells
        for row, cells in enumerate(block[:HEADING_ROWS], first)
        if "".join(cells).strip() and not (len(cells) > 1 and _RULE.fullmatch("".join(cells)))
    }
    rows = {  # A unit in a column of units is no sign of a row of units.
        row: ["" if i in unit_columns else text for i, text in enumerate(cells)]
        for row, cells in whole.items()
    }
    end = first + min(len(block), HEADING_ROWS)
    start = next((row for row, cells in rows.items() if _is_data(cells, numeric)), end)
    labelled = {} if first_is_read else _labelled(rows)
    if labelled:
        start = next(row for row in rows if row not in labelled)
    others = {}
    for row, cells in rows.items():
        if row >= start:
            break
        processing = unit_rows and all(plain(c) in _AS_SAMPLED + _PROCESSED for c in cells)
        if _is_labelled_units(cells) or not (
            labelled or processing or _lacks_units(cells, numeric)
        ):
            unit_rows[row] = cells
        else:
            others[row] = cells
    if not unit_rows:  # With no sign of a longer header, text under the headings is a fault.
        start, others = next(iter(rows), end), {}
    return Header(unit_rows, general, others, start, whole.get(start, []))


def _is_data(cells: list[str], numeric: Collection[int]) -> bool:
    if any(is_stamp(text) or (is_number(text) and not is_unit(text)) for text in cells):
        return True
    own = [text for place in numeric if (text := cell(cells, place))]
    if any(text[0].isdigit() and not is_unit(text) and text[:2] != "1/" for text in own):
        return True
    return not numeric or (
        bool(own)
        and all(is_nothing(text) or is_mark(text) for text in own)
        and not any(map(is_unit, cells))
    )


def _is_labelled_units(cells: list[str]) -> bool:
    return plain(cells[0]) in (*_UNIT_LABELS, "ts")


def _lacks_units(cells: list[str], numeric: Collection[int]) -> bool:
    bracketed = any(cell(cells, place).startswith(("(", "[")) for place in numeric)
    return not bracketed and not any(map(is_unit, cells))


def _labelled(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """Return the settings, such as "Range,2000" and "Unit,ksi", that some exports start with."""
    found = dict(takewhile(lambda item: _LABEL.fullmatch(cell(item[1], 0)), rows.items()))
    rest = [cell(cells, 0) for row, cells in rows.items() if row not in found]
    numbered = rest and all(not text or is_number(text) or is_stamp(text) for text in rest[:3])
    has_units = any(plain(cells[0]) in _UNIT_LABELS for cells in found.values())
    return found if numbered and has_units else {}


def _above(sheet: Sheet) -> tuple[dict[int, list[str]], list[Stated]]:
    unit_rows, general = {}, []
    rows = {row: cells for row, cells in enumerate(sheet.above, 1) if "".join(cells).strip()}
    for row, cells in rows.items():
        filled, label = [text.strip() for text in cells if text.strip()], plain(cells[0])
        is_title = len(filled) == 1 and bool(label) and len(sheet.headings) > 1
        if label in _UNIT_LABELS[2:] or (label in _UNIT_LABELS and len(filled) > 2):
            unit_rows[row] = ["", *cells[1:]]
        elif found := _FOR_ALL.fullmatch(",".join(filled)[:400]):
            general += [Stated(row, unit) for unit in _listed(found[1])]
        elif row == max(rows) and not is_title:
            known = [text for text in filled if is_unit(text)]
            if len(known) > sum(not is_nothing(text) for text in filled) / 2:
                unit_rows[row] = cells
    return unit_rows, general


def _listed(text: str) -> Iterator[str]:
    """Yield the units of "kN, m" or "all in inches". Other words are yielded as they are."""
    for part in re.split(r"[,;]| and ", text):
        if words := part.strip(' ."').split():
            whole = " ".join(words)
            yield words[-1] if not is_unit(whole) and is_unit(words[-1]) else whole
