"""Where a column's values and their unit come from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spanlife.files.tables.columns import Column, plain, quoted, row_error
from spanlife.files.tables.header import Stated
from spanlife.files.tables.numbers import own_unit
from spanlife.files.units import UnitError, is_strain

Cells = Mapping[int, Sequence[str]]
"""Some rows' cells, by the place of their column."""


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


def is_main(column: Column) -> bool:
    """Whether a unit that names no column can be meant for this one."""
    return column.required or column.logged


def without_unit(sources: Mapping[Column, Source], columns: Sequence[Column]) -> list[Column]:
    """Return the columns that need a unit and have none. An `age` is in years unless told."""
    return [
        column
        for column in columns
        if column.unit
        and sources[column].unit is None
        and sources[column].unit_place is None
        and (column.channel_unit or not sources[column].assumed)
    ]


def apply_general(
    path: Path, general: list[Stated], sources: dict[Column, Source], numeric: list[Column]
) -> None:
    """Use a line such as "Units: inches" for the columns with no unit, or check it against all."""
    bare = without_unit(sources, [column for column in numeric if is_main(column)])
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
        if telling and (cause := disagreement(unit, about)):
            raise row_error(path, row, cause)


def disagreement(unit: str, sources: Mapping[Column, Source]) -> str:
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
