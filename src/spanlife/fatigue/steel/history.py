"""A stress history from a logger's export, checked for parts that are missing.

Text, a stress beyond 2000 MPa and a record with no range of 0.5 MPa are refused. So is a gap,
unless `allow_gaps` is set. A gap is:

- a time step over 1.75 times the usual one, or a blank row in a record with no times;
- a missing value at the highest peak, or four in a row;
- over three missing values that make up 5 % of the record.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from spanlife.errors import InputError
from spanlife.fatigue.steel.curves import Array
from spanlife.files.tables import Column, read_export, row_error
from spanlife.files.tables.columns import plain, quoted
from spanlife.files.tables.headings import is_exact
from spanlife.files.tables.marks import left_out
from spanlife.files.tables.numbers import is_number
from spanlife.files.tables.reader import Table
from spanlife.files.tables.stamps import TIME_LABELS

MAX_STRESS_MPA = 2000
MODULUS_GPA = 210
"""That of EN 1993-1-1, 3.2.6. No iron or steel in a bridge turns a strain into much more stress."""
STRESS = Column(
    "stress_mpa", minimum=-MAX_STRESS_MPA, maximum=MAX_STRESS_MPA, labels=("strain",), logged=True
)

_TIME = Column("time_s", "time", required=False, labels=(*TIME_LABELS, "x_value", "t"))
_GAUGES = tuple(
    thing + suffix
    for thing in ("gauge", "gage", "sensor", "channel")
    for suffix in ("_id", "_no", "_name", "")
)
_GAUGE = Column("gauge", "text", required=False, aliases=_GAUGES)
_LONGEST_STEP = 1.75
_MOST_LOST, _MOST_LOST_SHARE = 3, 0.05
"""More missing readings in a row, or more than that many and that share in all, are a gap."""
_MOST_GAUGES = 64
_MEND = "Restore the missing readings or, if only passing trains were logged, set allow_gaps: true."
_APART = "Give each gauge a column or a file of its own, since together they make false cycles."


def logged_history(
    path: Path, column: str, *, allow_gaps: bool, unit: str | None, modulus_gpa: float | None
) -> tuple[Array, list[str]]:
    """Return a history's stresses in MPa, and the cautions about how they were read."""
    stress = replace(STRESS, stated_unit=unit or "", modulus_gpa=modulus_gpa or MODULUS_GPA)
    if plain(column) != plain(STRESS.name):
        stress = replace(stress, name=column, labels=(), channel_unit="MPa")
    table = read_export(path, [stress, _TIME, *[_GAUGE] * (not is_exact(column, _GAUGE))])
    values = table.frame[stress.name]
    cautions = list(about_strain(path, table, modulus_gpa))
    cautions += [f"{counted} Their cycles are not counted." for counted in left_out(path, values)]
    _refuse_several_gauges(path, table, values.to_numpy())
    if values.hasnans and not allow_gaps:
        _check_missing(path, values)
    if len(values) > 1 and "time_s" in table.frame:
        _check_times(path, table, values, allow_gaps)
    elif len(values) > 1 and not allow_gaps:
        _check_rows(path, table.frame)
    return (values.dropna() if values.hasnans else values).to_numpy(dtype=float), cautions


def about_strain(path: Path, table: Table, modulus_gpa: float | None) -> Iterator[str]:
    """State the modulus that made stresses of a table's strains, unless the user stated it."""
    if table.strained and modulus_gpa is None:
        yield (
            f"{path.name}: strain is turned into stress with a modulus of {MODULUS_GPA} GPa, which "
            "is on the safe side for old steel and wrought iron. Give the record's modulus_gpa."
        )


def _refuse_several_gauges(path: Path, table: Table, values: Array) -> None:
    """Some loggers write a row for each gauge at each time, with or without the gauge's name."""
    for heading, cells in table.unused.items():
        names = list(dict.fromkeys(cells))
        in_turn = len(cells) >= 2 * len(names) and cells[len(names) :] == cells[: -len(names)]
        worded = all(name and not is_number(name) for name in names)
        if 1 < len(names) <= _MOST_GAUGES and in_turn and worded:
            cause = (
                f"column {heading} names {len(names)} things in turn, such as {quoted(names[0])}."
            )
            raise InputError(f"{path}: {cause} If they are gauges: {_APART} If not, delete it.")
    names = list(filter(None, table.frame["gauge"].unique())) if "gauge" in table.frame else []
    if 1 < len(names) <= min(_MOST_GAUGES, len(values) / 2):
        cause = f"{quoted(table.sources['gauge'].heading)} names {len(names)} gauges"
        raise InputError(f"{path}: column {cause}, such as {quoted(names[0])}. {_APART}")
    if "time_s" not in table.frame:
        return
    # Rows that share a time are one signal only if each is more like the next than like its turn.
    times, first = table.frame["time_s"].to_numpy()[:10_000], values[:10_000]
    shared = round(len(times) / len(np.unique(times)))
    if 1 < shared < len(times) / 2:
        beside, in_turn = (np.nansum(np.abs(first[n:] - first[:-n])) for n in (1, shared))
        if in_turn < beside / 2:
            raise InputError(
                f"{path}: each time has {shared} rows, as for {shared} gauges. {_APART}"
            )


def _check_missing(path: Path, values: "pd.Series[float]") -> None:
    """Refuse missing readings that could hide a train, or the peak of one."""
    known = np.flatnonzero(values.notna())
    lost = np.diff(np.r_[-1, known, len(values)]) - 1
    away = values.to_numpy()[known] - values.median()
    peak = away[np.abs(away).argmax()]
    high = np.r_[False, away * peak > 0.9 * peak**2, False]
    most = min(max(_MOST_LOST, _MOST_LOST_SHARE * len(values)), len(known))
    faults = {
        f"over {_MOST_LOST} readings in a row are missing, which is a gap": lost > _MOST_LOST,
        "a reading is missing at the highest peak, as if the gauge overran its range": (
            (lost > 0) & high[:-1] & high[1:]
        ),
        f"{lost.sum():,} of the {len(values):,} readings are missing, the first here": (
            (lost > 0) & (lost.sum() > most)
        ),
    }
    for fault, found in faults.items():
        if found.any():
            row = values.index[np.r_[0, known + 1][found.argmax()]]
            raise row_error(path, row, f"{fault}. Its cycles would be lost. {_MEND}")


def _check_times(path: Path, table: Table, values: "pd.Series[float]", allow_gaps: bool) -> None:
    """Refuse a time that goes back or leaps. Stamps may be coarser than the samples, and repeat."""
    column, stamps = table.frame["time_s"], table.sources["time_s"].stamps
    apart: Array | int = 1
    if column.hasnans:  # A row with neither a time nor a value has been counted as missing.
        if (blank := column.isna() & values.notna()).any():
            raise row_error(path, blank.idxmax(), "time_s is empty. Fill it in.")
        apart, column = np.diff(np.flatnonzero(column.notna())).astype(float), column.dropna()
    steps = np.diff(column.to_numpy(dtype=float))
    steps /= apart
    if (back := steps < 0 if stamps else steps <= 0).any():
        i = int(back.argmax()) + 1
        raise row_error(
            path,
            column.index[i],
            f"time_s {column.iloc[i]:.12g} is not after {column.iloc[i - 1]:.12g}. Put the rows in "
            "order, give each gauge its own column or, if the clock was reset, correct the times.",
        )
    moving = steps[steps > 0] if stamps else steps
    if allow_gaps or not len(moving):
        return
    usual = np.quantile(moving[:: max(1, len(moving) // 10_000)], 0.5, method="lower")
    if (gaps := steps > _LONGEST_STEP * usual).any():
        i = int(gaps.argmax())
        gap = f"there is a gap of {steps[i]:g} s, where the usual step is {usual:g} s."
        raise row_error(path, column.index[i + 1], f"{gap} {_MEND}")


def _check_rows(path: Path, table: pd.DataFrame) -> None:
    """Without times, only a blank row shows a lost reading. A double-spaced file has lost none."""
    steps = np.diff(table.index.to_numpy())
    if (gaps := steps > min(steps.min(), 2)).any():
        row = table.index[int(gaps.argmax())] + 1
        raise row_error(path, row, f"this blank row is a gap in the history. {_MEND}")
