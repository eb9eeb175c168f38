"""Columns that hold each row's unit, and the columns that they speak of."""

import re
from collections.abc import Mapping, Sequence

from spanlife.files.tables.columns import Column, plain
from spanlife.files.tables.header import Header, cell
from spanlife.files.tables.headings import stems
from spanlife.files.tables.sources import Source, is_main, without_unit

_UNIT_HEADING = re.compile(
    r"uom|(?:measure(?:ment)?|gauge|length|distance|force|mass|weight|stress|strain)?"
    r"units?(?:ofmeasure(?:ment)?)?"
)


def general_columns(headings: Sequence[str]) -> list[int]:
    """Return the places of the columns of units whose headings name no other column."""
    names = (plain(re.split(r"[(\[]", heading)[0]) for heading in headings)
    return [i for i, name in enumerate(names) if _UNIT_HEADING.fullmatch(name)]


def own_unit_column(
    headings: Sequence[str],
    header: Header,
    column: Column,
    columns: Sequence[Column],
    found: Mapping[str, list[int]],
) -> int | None:
    """Return the place of a column of units that is plainly this column's, as `load_unit` is."""
    own = {f"{stem}{word}" for stem in stems(column) for word in ("unit", "units", "uom")}
    places = [i for i, heading in enumerate(headings) if plain(heading) in own]
    general = general_columns(headings)
    if len(general) > 1:
        first = {i: cell(header.first_cells, i) for i in general}
        places += [i for i in general if i - 1 in found.get(column.name, ())]
        apart = (i for i in general if not plain(headings[i]).startswith(("unit", "uom")))
        places += [i for i in apart if column.unit and column.takes(first[i])]
    elif general and column.unit and column.takes(unit := cell(header.first_cells, general[0])):
        places += general * (not any(is_main(c) and c.unit and c.takes(unit) for c in columns))
    return next(iter(places), None)


def subjects_by_place(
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
    general = general_columns(headings)
    if len(general) == 1 and numeric:
        rest = [column for column in numeric if named[column] is None and is_main(column)]
        subjects.setdefault(general[0], without_unit(sources, rest) or numeric)
    return subjects
