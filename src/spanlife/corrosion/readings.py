"""Thickness readings, from an inspector's table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from spanlife.corrosion.laws import MM
from spanlife.corrosion.settings import ALL_ZONES, NOSE_M, Zone
from spanlife.errors import InputError
from spanlife.files.tables import Column, read_export, row_error
from spanlife.files.tables.marks import left_out
from spanlife.files.units import DAYS_A_YEAR

MAX_READINGS = 10_000
MAX_ROWS = 2 * MAX_READINGS
"""A scan may have a row with no echo for each that has a reading."""
MAX_AGE_YEARS = 500
OVERHANG_M = 2.0
"""How far past the end supports a position on the deck may lie, as a skew one's corner does."""
Girders = Mapping[str, tuple[float, float]]
"""Where each girder's first and last bearings are along the centre line, by its side."""

_COLUMNS = (
    Column("zone", "text", choices=ALL_ZONES),
    Column("age_years", required=False, minimum=0, maximum=MAX_AGE_YEARS, aliases=("age",)),
    Column("date", "date", required=False, aliases=("inspection_date", "date_measured")),
    Column(
        "original_mm",
        blank=True,
        minimum=2,
        maximum=150,
        aliases=("original_thickness_mm",),
        labels=("nominal", "nominal_thickness", "reference_thickness", "ref_thickness"),
        kin=("nominal", "original"),
    ),
    Column(
        "measured_mm",
        minimum=0,
        aliases=("measured_thickness_mm",),
        labels=(
            "thickness",
            "remaining",
            "remaining_thickness",
            "reading",
            "value",
            "actual",
            "actual_thickness",
        ),
        kin=("measur", "actual", "remain", "residual", "reading"),
        spread=True,
        logged=True,
    ),
    Column(
        "position_m",
        required=False,
        aliases=("along_m", "x_m"),
        kin=("position", "distance", "chainage", "along"),
    ),
    Column("across", required=False, minimum=0, maximum=1, kin=("across",)),
)


@dataclass(frozen=True)
class Reading:
    """One measured thickness, in metres. `along` and `across` place it in 0..1 of its zone."""

    zone: Zone
    age_years: float
    original: float
    measured: float
    along: float | None = None
    across: float | None = None
    row: int = 0

    @property
    def loss(self) -> float:
        """The thickness lost, which is negative for a plate that is thicker than drawn."""
        return self.original - self.measured

    @property
    def holed(self) -> bool:
        """Whether the plate has perforated, so that the loss is only a lower bound."""
        return self.measured == 0


@dataclass(frozen=True)
class Survey:
    """A table's readings, and the cautions about what was left out of it."""

    readings: list[Reading]
    cautions: tuple[str, ...]


def read_survey(
    path: Path,
    built_year: int | None,
    length: float,
    common: Mapping[str, Any] | None = None,
    girders: Girders | None = None,
) -> Survey:
    """Read the table for a bridge that is `length` metres long.

    `common` holds, by column, what is true of every row and a gauge does not record.
    """
    common = common or {}
    columns = [replace(c, required=False) if c.name in common else c for c in _COLUMNS]
    export = read_export(path, columns, MAX_ROWS)
    _refuse_lost_positions(path, export.frame)
    cautions = tuple(left_out(path, export.frame["measured_mm"]))
    table = export.frame.dropna(subset="measured_mm")
    if len(table) > MAX_READINGS:
        raise InputError(
            f"{path} has {len(table):,} readings. Keep at most {MAX_READINGS:,}, such as the "
            "thinnest of each patch that was scanned."
        )
    if not {"age_years", "date"} & {*table, *common}:
        raise InputError(f"{path} has no column age_years or date. Add one of them.")
    for name in common.keys() & set(table):
        raise InputError(f"{path} has a column {name}, which is also given as an option. Drop one.")
    readings = []
    for row, cells in zip(table.index, table.to_dict("records"), strict=True):
        given = {str(name): value for name, value in cells.items() if not pd.isna(value)}
        try:
            readings.append(_reading(row, {**common, **given}, built_year, length, girders or {}))
        except ValueError as error:
            raise row_error(path, row, str(error)) from None
    return Survey(readings, cautions)


def _refuse_lost_positions(path: Path, table: pd.DataFrame) -> None:
    """Cells that were merged, and then saved as text, leave a position on the first row alone."""
    if "position_m" not in table:
        return
    placed = table["position_m"].notna()
    lost = ~placed & placed.cummax()
    if "zone" in table:
        lost &= table["zone"] == table["zone"].shift()
    sizes = placed.cumsum().value_counts()
    in_groups = placed.sum() > 1 and sizes.nunique() == 1
    if not in_groups:
        lost &= table["across"].notna() if "across" in table else False
    if lost.any():
        raise row_error(
            path,
            lost.idxmax(),
            "position_m is empty, as if it were merged with the cell above. Give each reading its "
            "position, or put the readings that have none first.",
        )


def _reading(
    row: int, given: Mapping[str, Any], built_year: int | None, length: float, girders: Girders
) -> Reading:
    if "original_mm" not in given:
        raise ValueError("original_mm is empty. Fill it in, or delete the row.")
    original, measured = given["original_mm"], given["measured_mm"]
    if measured > original + max(2.0, 0.15 * original):
        raise ValueError(
            f"measured_mm {measured:g} is too far above original_mm {original:g} for rolling "
            "tolerance or paint. Check the plate, the unit and the order of the two columns."
        )
    position, side = given.get("position_m"), given["zone"].partition("_")[0]
    if side == "centre" and side not in girders:
        raise ValueError(f"{given['zone']} is of a centre girder, which this bridge lacks.")
    (first, last), spare = girders.get(side, (0, length)), NOSE_M if side in girders else OVERHANG_M
    if position is not None and not first - spare <= position <= last + spare:
        raise ValueError(
            f"position_m {position:g} is off the bridge. Give metres along the centre line from "
            f"the first support: {given['zone']} runs from {first:z.2f} to {last:.2f}."
        )
    return Reading(
        zone=given["zone"],
        age_years=_age(given.get("age_years"), given.get("date"), built_year),
        original=original * MM,
        measured=measured * MM,
        along=None if position is None else min(max((position - first) / (last - first), 0.0), 1.0),
        across=given.get("across"),
        row=row,
    )


def _age(age: float | None, day: pd.Timestamp | None, built_year: int | None) -> float:
    if day is not None and built_year is not None:
        dated = _age_on(day.date(), built_year)
        if age is not None and not math.isclose(age, dated, abs_tol=1.5):
            raise ValueError(
                f"age_years is {age:g}, but the bridge was {dated:.0f} on that date. Correct one "
                "of them, or the study's bridge.built_year."
            )
        return dated if age is None else age
    if age is not None:
        return age
    if day is None:
        raise ValueError("there is neither an age_years nor a date. Fill one in.")
    raise ValueError("a date needs the year of building. Add bridge.built_year to the study.")


def _age_on(day: date, built_year: int) -> float:
    if day > date.today():
        raise ValueError(f"date {day} is in the future. Correct it.")
    if day.year < built_year:
        raise ValueError(
            f"date {day} is before the bridge was built in {built_year}. Correct it, or the "
            "study's bridge.built_year."
        )
    return day.year - built_year + (day - date(day.year, 1, 1)).days / DAYS_A_YEAR
