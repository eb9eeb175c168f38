"""Where each column is, and its unit. A unit that a table states is used or refused."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spanlife.errors import InputError
from spanlife.files.tables.columns import CellError, Column, is_nothing, quoted, row_error
from spanlife.files.tables.header import Header, Stated, cell, read_header
from spanlife.files.tables.headings import (
    heading_units,
    is_exact,
    locate,
    matches,
    refuse_missing,
)
from spanlife.files.tables.numbers import own_unit
from spanlife.files.tables.sheet import Sheet
from spanlife.files.tables.sources import Cells, Source, apply_general, disagreement, without_unit
from spanlife.files.tables.stamps import is_stamp
from spanlife.files.tables.unit_columns import general_columns, own_unit_column, subjects_by_place
from spanlife.files.units import UnitError, is_unit

_SERIAL = re.compile(r"(?<![a-zA-Z^])\d")
"""A column headed unit may number a railway's or a logger's units, as in "377/1" or "Unit 2"."""


@dataclass(frozen=True)
class Layout:
    """How to read the rows of a sheet."""

    sources: dict[Column, Source]
    first_row: int
    repeats: dict[int, list[Column]]
    """Columns of units, by place, that can only repeat what the headings of these columns say."""
    cautions: tuple[str, ...]

    @property
    def row_names(self) -> bool:
        """Whether the first column can name a row as a statistic, and not as a train, say."""
        first = (column for column, source in self.sources.items() if source.place == 0)
        return not any(column.kind == "text" and not column.choices for column in first)

    @property
    def places(self) -> set[int]:
        """The places of all the cells that are needed."""
        own = (place for s in self.sources.values() for place in (s.place, s.unit_place))
        return {*self.repeats, *(p for p in own if p is not None), *[0] * self.row_names}

    def check_units(self, cells: Cells) -> None:
        """Refuse a row whose unit is not that of the headings."""
        for place, columns in self.repeats.items():
            sources = {column: self.sources[column] for column in columns}
            for unit in dict.fromkeys(cells[place]):
                other = is_nothing(unit.strip()) or (_SERIAL.search(unit) and not is_unit(unit))
                if not other and (cause := disagreement(unit, sources)):
                    remedy = "If that column holds no units, give it another heading."
                    raise CellError(cells[place].index(unit), f"{cause} {remedy}")


def lay_out(path: Path, sheet: Sheet, columns: Sequence[Column]) -> Layout:
    """Find the columns and their units, or say what is wrong with them."""
    headings, row = sheet.headings, sheet.heading_row
    found = matches(headings, columns)
    refuse_missing(path, row, headings, columns, found)
    numbers = {p for column in columns if column.numeric for p in found.get(column.name, ())}
    first_is_read = any(0 in places for places in found.values())
    header = read_header(sheet, numbers, general_columns(headings), first_is_read=first_is_read)
    named = {
        column: own_unit_column(headings, header, column, columns, found) for column in columns
    }
    for column in columns:
        if column.name in found and not is_exact(headings[found[column.name][0]], column):
            places = _loose(sheet, header, column, found.pop(column.name), named[column])
            found |= {column.name: places} if places else {}
    located = locate(path, row, headings, columns, found)
    sources = {c: _source(path, sheet, header, c, place) for c, place in located.items()}
    repeats: dict[int, list[Column]] = {}
    numeric = [c for c in sources if c.numeric and not sources[c].stamps]
    for place, subjects in subjects_by_place(headings, sources, numeric, named).items():
        if not (bare := without_unit(sources, subjects)):
            repeats[place] = subjects
        sources |= {column: replace(sources[column], unit_place=place) for column in bare}
    apply_general(path, header.general, sources, numeric)
    read = (sources[column] for column in numeric if column.kind != "time")
    cautions = [text for source in read for text in header.cautions(source.heading, source.place)]
    return Layout(sources, header.first_row, repeats, tuple(cautions))


def _stated(sheet: Sheet, header: Header, column: Column, place: int) -> list[Stated]:
    own = [Stated(sheet.heading_row, u) for u in heading_units(sheet.headings[place], column)]
    every = (*own, *header.units(place), Stated(0, column.stated_unit))
    return [stated for stated in every if not column.is_no_unit(stated.unit)]


def _holds_stamps(header: Header, column: Column, place: int) -> bool:
    return column.kind == "time" and is_stamp(cell(header.first_cells, place))


def _loose(
    sheet: Sheet, header: Header, column: Column, places: list[int], named: int | None
) -> list[int]:
    """Of headings that are not exact, prefer one with a unit. An optional column needs one."""
    units = {
        place: [s.unit for s in _stated(sheet, header, column, place)]
        or [*filter(None, [own_unit(cell(header.first_cells, place))])]
        for place in places
    }
    usable = [place for place in places if any(map(column.takes, units[place]))]
    usable = usable or [place for place in places if _holds_stamps(header, column, place)]
    if usable:
        return usable[:1] if column.kind == "time" else usable
    return places if column.required or named is not None else [p for p in places if units[p]]


def _source(path: Path, sheet: Sheet, header: Header, column: Column, place: int) -> Source:
    heading = sheet.headings[place].strip()
    stamps = _holds_stamps(header, column, place)
    if stamps or not column.numeric:
        return Source(place, heading, stamps=stamps)
    stated = _stated(sheet, header, column, place)
    for row, unit in stated:
        try:
            same = math.isclose(column.scale(unit), column.scale(stated[0].unit))
        except UnitError as error:
            raise _error(path, row, column.refusal(error)) from None
        if not same:
            first = "its heading" if stated[0].row == sheet.heading_row else f"row {stated[0].row}"
            raise _error(
                path,
                row,
                f"{quoted(heading)} is said {'here' if row else 'by the study'} to be in "
                f"{quoted(unit)}, but {first} says {quoted(stated[0].unit)}. Keep the right one.",
            )
    assumed = column.unit if column.channel_unit or is_exact(heading, column) else ""
    in_cells = bool(own_unit(cell(header.first_cells, place)))
    unit_of_all = stated[0].unit if stated else None
    return Source(place, heading, unit_of_all, assumed=assumed, in_cells=in_cells)


def _error(path: Path, row: int, message: str) -> InputError:
    return row_error(path, row, message) if row else InputError(f"{path}: {message}")
