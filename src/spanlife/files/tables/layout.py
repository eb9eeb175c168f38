"""Where each column is, and its unit. A unit that a table states is used or refused."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spanlife.errors import InputError
from spanlife.files.tables.columns import CellError, Column, is_nothing, plain, quoted, row_error
from spanlife.files.tables.header import Header, Stated, cell, read_header
from spanlife.files.tables.headings import (
    heading_units,
    is_exact,
    locate,
    matches,
    refuse_missing,
    stems,
)
from spanlife.files.tables.numbers import own_unit
from spanlife.files.tables.sheet import Sheet
from spanlife.files.tables.stamps import is_stamp
from spanlife.files.units import UnitError, is_strain, is_unit

Cells = Mapping[int, Sequence[str]]

_UNIT_HEADINGS = ("unit", "units", "uom", "unitofmeasure", "unitofmeasurement", "measurementunit")
_SERIAL = re.compile(r"(?<![a-zA-Z^])\d")
"""A column headed unit may number a railway's or a logger's units, as in "377/1" or "Unit 2"."""


@dataclass(frozen=True)
class Source:
    """Where a column's values are, and what they are in."""

    place: int
    heading: str
    unit: str | None = None
    """The unit of them all, or None if none is stated."""
    unit_place: int | None = None
    """The place of a column that holds each row's unit."""
    assumed: str = ""
    """The unit to take where none is stated."""
    stamps: bool = False
    in_cells: bool = False
    """Whether its first cell has a unit of its own."""

    @property
    def stated(self) -> bool:
        """Whether its unit is stated anywhere."""
        return self.unit is not None or self.unit_place is not None or self.in_cells

    def units(self, cells: Cells) -> str | Sequence[str]:
        """Return the unit of all of some rows, or of each."""
        if self.unit_place is not None:
            return cells[self.unit_place]
        return self.assumed if self.unit is None else self.unit

    def is_strain(self, column: Column, cells: Cells) -> bool:
        """Whether some rows give a column's stresses as strains."""
        units = self.units(cells)
        stated = {units} if isinstance(units, str) else set(units)
        stated.add(own_unit(cells[self.place][0]))
        return column.modulus_gpa is not None and any(map(is_strain, stated))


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
        """Whether it is an instrument's, and its first column may name a row as a statistic."""
        own = [s.place for c, s in self.sources.items() if not s.stamps]
        return 0 not in own and any(column.logged for column in self.sources)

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
                if not other and (cause := _disagreement(unit, sources)):
                    remedy = "If that column holds no units, give it another heading."
                    raise CellError(cells[place].index(unit), f"{cause} {remedy}")


def lay_out(path: Path, sheet: Sheet, columns: Sequence[Column]) -> Layout:
    """Find the columns and their units, or say what is wrong with them."""
    headings, row = sheet.headings, sheet.heading_row
    found = matches(headings, columns)
    refuse_missing(path, row, headings, columns, found)
    header = read_header(sheet, {p for c in columns if c.numeric for p in found.get(c.name, ())})
    named = {column: _unit_column(headings, header, column, columns, found) for column in columns}
    for column in columns:
        if column.name in found and not is_exact(headings[found[column.name][0]], column):
            places = _loose(sheet, header, column, found.pop(column.name), named[column])
            found |= {column.name: places} if places else {}
    located = locate(path, row, headings, columns, found)
    sources = {c: _source(path, sheet, header, c, place) for c, place in located.items()}
    repeats: dict[int, list[Column]] = {}
    numeric = [c for c in sources if c.numeric and not sources[c].stamps]
    for place, subjects in _unit_columns(headings, sources, numeric, named).items():
        if not (bare := _bare(sources, subjects)):
            repeats[place] = subjects
        sources |= {column: replace(sources[column], unit_place=place) for column in bare}
    _apply_general(path, header.general, sources, numeric)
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


def _general_columns(headings: Sequence[str]) -> list[int]:
    return [i for i, heading in enumerate(headings) if plain(heading) in _UNIT_HEADINGS]


def _unit_column(
    headings: Sequence[str],
    header: Header,
    column: Column,
    columns: Sequence[Column],
    found: Mapping[str, list[int]],
) -> int | None:
    """Return the place of a column of units that is plainly this column's, as `load_unit` is."""
    own = {f"{stem}{word}" for stem in stems(column) for word in ("unit", "units", "uom")}
    places = [i for i, heading in enumerate(headings) if plain(heading) in own]
    general = _general_columns(headings)
    if len(general) > 1:
        places += [i for i in general if i - 1 in found.get(column.name, ())]
    elif general and column.unit and column.takes(unit := cell(header.first_cells, general[0])):
        places += general * (not any(_is_main(c) and c.unit and c.takes(unit) for c in columns))
    return next(iter(places), None)


def _unit_columns(
    headings: Sequence[str],
    sources: Mapping[Column, Source],
    numeric: list[Column],
    named: Mapping[Column, int | None],
) -> dict[int, list[Column]]:
    """Return the columns that each column of units speaks of. Of several, each has its own."""
    subjects: dict[int, list[Column]] = {}
    for column in numeric:
        if (place := named[column]) is not None:
            subjects.setdefault(place, []).append(column)
    general = _general_columns(headings)
    if len(general) == 1 and numeric:
        rest = [column for column in numeric if named[column] is None and _is_main(column)]
        subjects.setdefault(general[0], _bare(sources, rest) or numeric)
    return subjects


def _is_main(column: Column) -> bool:
    """Whether a unit that names no column can be meant for this one."""
    return column.required or column.logged


def _bare(sources: Mapping[Column, Source], columns: Sequence[Column]) -> list[Column]:
    """Return the columns that need a unit and have none. An `age` is in years unless told."""
    return [
        column
        for column in columns
        if column.unit
        and sources[column].unit is None
        and sources[column].unit_place is None
        and (column.channel_unit or not sources[column].assumed)
    ]


def _apply_general(
    path: Path, general: list[Stated], sources: dict[Column, Source], numeric: list[Column]
) -> None:
    """Use a line such as "Units: inches" for the columns with no unit, or check it against all."""
    bare = _bare(sources, [column for column in numeric if _is_main(column)])
    for column in bare if general else ():
        fitting = [stated for stated in general if column.takes(stated.unit)]
        row, unit = (fitting or general)[0]
        try:
            column.scale(unit)
        except UnitError as error:
            raise row_error(path, row, column.refusal(error)) from None
        sources[column] = replace(sources[column], unit=unit)
    for row, unit in general:
        about = {c: sources[c] for c in numeric if sources[c].unit_place is None}
        foreign = plain(unit) in ("imperial", "english", "ton", "tons")
        telling = foreign or any(column.unit and column.takes(unit) for column in about)
        if telling and (cause := _disagreement(unit, about)):
            raise row_error(path, row, cause)


def _disagreement(unit: str, sources: Mapping[Column, Source]) -> str:
    """Return why `unit` is that of none of the columns, or "" if it is that of one."""
    own = {c: source.unit or source.assumed or c.unit for c, source in sources.items()}
    alike = [column for column in sources if column.takes(unit)]
    if any(math.isclose(c.scale(unit), c.scale(own[c])) for c in alike):
        return ""
    shown = alike or [column for column in sources if column.unit] or list(sources)
    said = ", ".join(f"{quoted(sources[c].heading)} is in {own[c] or 'no unit'}" for c in shown[:4])
    return (
        f"the unit is given as {quoted(unit.strip())}, but {said}. If {quoted(unit.strip())} is "
        "right, take the other unit out of the heading of each column that it applies to."
    )
