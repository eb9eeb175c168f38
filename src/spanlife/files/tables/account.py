"""Accounts for all of a table: asks about what could have been meant, and says what was read.

These get a question or are refused:

- A column of numbers that could be the one meant: `Actual` beside `Thickness`; `measured_mm_2`;
  `Chainage (m)` with no `position_m`; no heading, after a column that is read.
- A misspelt optional column: `positon_m`.
- Positions on only the first row of each group: Merged cells that were saved as CSV.
- An axle under 26 kN, or a vehicle with none of 40 kN: Tonnes. Give a load that is truly so light
  in `t` or `kg`.
- Axles under 0.3 m or over 100 m apart: Positions in another unit.
- Shares in place of counts: `% Cycles`, or fractions that add up to 1 or 100.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from spanlife.files.tables.columns import Column, cell, listed, plain, quoted
from spanlife.files.tables.headings import any_unit, names
from spanlife.files.tables.layout import Layout
from spanlife.files.tables.numbers import own_unit, rough_value
from spanlife.files.units import symbol


class Account:
    """Watches the columns that are not used, as the rows go by."""

    def __init__(self, layout: Layout, wanted: Sequence[Column]) -> None:
        self.layout, self.sheet = layout, layout.sheet
        self.wanted = [column for column in wanted if column.numeric and column.kind != "time"]
        self.unused: dict[int, list[str]] = {}
        """The first cells of each unused column that holds anything, by its place."""

    def name(self, place: int) -> str:
        """Return a column's heading in quotation marks, or else its number."""
        heading = cell(self.sheet.headings, place)
        return quoted(heading) if heading else f"{place + 1} (no heading)"

    def see(self, rows: list[list[str]]) -> None:
        """Look at some rows, and raise a question if an unused column could be one that is read."""
        for place in set(range(max(map(len, rows)))).difference(self.layout.places, self.unused):
            if filled := [row for row in rows if cell(row, place)][:30]:
                self.unused[place] = [cell(row, place) for row in rows]
                for column, remedy in self._doubts(place, filled):
                    cause = f"column {self.name(place)} holds numbers that could be {column.name}."
                    raise self.sheet.error(f"{cause} {remedy}")

    def _doubts(self, place: int, rows: list[list[str]]) -> Iterator[tuple[Column, str]]:
        heading, values = cell(self.sheet.headings, place), _values(rows, place)
        text = plain(heading)
        stated = (any_unit(heading), *(unit for _, unit in self.layout.header.units(place)))
        unit = next(filter(None, stated), own_unit(rows[0][place]))
        numbering = not unit and values[0] in (0, 1) and (np.diff(values) == 1).all()
        last_headed = max(i for i, h in enumerate(self.sheet.headings[: place + 1]) if h or not i)
        for column in self.wanted if np.isnan(values).mean() <= 0.5 else ():
            source, akin = self.layout.sources.get(column), any(x in text for x in column.kin)
            if source and source.place == last_headed < place:
                yield column, "Give it a heading, or put its values in rows of their own."
            elif numbering or (unit and not column.takes(unit)):
                continue
            elif not source and akin:
                yield column, f"Head it {column.name} if it is, and otherwise rename it."
            elif source:
                own, both = _values(rows, source.place), unit and column.takes(source.unit)
                other = values * (column.scale(unit) / column.scale(source.unit) if both else 1)
                less, more = sorted(np.nansum(np.abs(each)) for each in (own, other))
                nominal = np.ptp(own) == 0 < np.ptp(other)
                alike = more < 10 * less or nominal or unit == source.unit != ""
                alike = alike and not np.allclose(own, other, 0.01, equal_nan=True)
                rival = names(heading, column, labels=False)
                if alike and (akin or rival or not names(source.heading, column, labels=False)):
                    asked = f"So could {quoted(source.heading)}: which is meant? Head that one"
                    yield column, f"{asked} as {column.name}, with its unit, and rename the other."

    def line(self, frame: pd.DataFrame) -> str:
        """Return a sentence on the rows, columns, units and ranges that were read, and the rest."""
        read = "; ".join(self._about(column, frame[column.name]) for column in self.layout.sources)
        rest: dict[str, Sequence[object]] = {
            "column": [self.name(place) for place in sorted(self.unused)],
            "row": self.layout.header.unused_rows,
            "sheet": [quoted(title) for title in self.sheet.other_sheets],
        }
        unused = "; ".join(listed(noun, each, 30) for noun, each in rest.items() if each)
        rows = f"rows {frame.index[0]} to {frame.index[-1]}, {len(frame):,} in all"
        return f"{self.sheet.path.name}: {rows}. {read}." + f" Not used: {unused}." * bool(unused)

    def _about(self, column: Column, values: "pd.Series[float]") -> str:
        source, wanted = self.layout.sources[column], symbol(column.unit)
        unit = own_unit(self.layout.header.first(source.place)) * column.numeric or source.unit
        if source.unit_place is not None:
            unit = f"the units of {self.name(source.unit_place)}"
        text = self.name(source.place) + f" in {symbol(unit)}" * (symbol(unit) not in ("", wanted))
        text += f" as {column.name}" * (source.heading != column.name)
        blank = int((values == "" if column.kind == "text" else values.isna()).sum())
        if column.kind == "text":
            text += f", {values.nunique() - bool(blank):,} different"
        elif blank < len(values):
            form = ".6g" if column.numeric else "%Y-%m-%d"
            text += f", {values.min():{form}} to {values.max():{form}} {wanted}".rstrip()
        return text + f", {blank:,} blank" * bool(blank)


def _values(rows: list[list[str]], place: int) -> np.ndarray:
    return np.array([rough_value(cell(row, place)) for row in rows], dtype=float)
