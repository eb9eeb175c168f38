"""A stress history from a logger's export, checked for parts that are missing."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spanlife.errors import InputError
from spanlife.fatigue.steel.curves import Array
from spanlife.files.tables import TIME_LABELS, Column, Table, left_out, read_export, row_error
from spanlife.files.tables.columns import plain, quoted

MAX_STRESS_MPA = 2000
MODULUS_GPA = 200
STRESS = Column(
    "stress_mpa", minimum=-MAX_STRESS_MPA, maximum=MAX_STRESS_MPA, labels=("strain",), logged=True
)

_TIME = Column("time_s", "time", required=False, labels=TIME_LABELS)
_LONGEST_STEP = 1.75
_FAINTEST_MPA = 0.5
_MEND = "Restore the missing readings or, if only passing trains were logged, set allow_gaps: true."


def logged_history(
    path: Path, column: str, *, allow_gaps: bool, unit: str | None, modulus_gpa: float | None
) -> tuple[Array, list[str]]:
    """Return a history's stresses in MPa, and the cautions about how they were read."""
    stress = replace(STRESS, stated_unit=unit or "", modulus_gpa=modulus_gpa or MODULUS_GPA)
    if plain(column) != plain(STRESS.name):
        stress = replace(stress, name=column, labels=(), channel_unit="MPa")
    table = read_export(path, [stress, _TIME])
    values = table.frame[stress.name]
    cautions = [*table.cautions, *_about_unit(path, table, stress.name)]
    cautions += about_strain(path, table, modulus_gpa)
    cautions += [
        f"{counted} Their cycles are not counted, and may be the largest if the gauge overran."
        for counted in left_out(path, values)
    ]
    if 0 < (spread := values.max() - values.min()) < _FAINTEST_MPA:
        cautions.append(f"{path.name}: {stress.name} spans only {spread:.2g} MPa. Check its unit.")
    if not allow_gaps and values.count() < len(values) / 2:
        raise InputError(f"{path}: over half of {stress.name} is blank or marked missing. {_MEND}")
    if len(values) > 1 and "time_s" not in table.frame:
        _check_rows(path, table.frame, allow_gaps)
    elif len(values) > 1 and table.sources["time_s"].stamps:
        cautions += _about_stamps(path, table.frame["time_s"], allow_gaps)
    elif len(values) > 1:
        _check_times(path, table.frame["time_s"], values, allow_gaps)
    return (values.dropna() if values.hasnans else values).to_numpy(dtype=float), cautions


def about_strain(path: Path, table: Table, modulus_gpa: float | None) -> Iterator[str]:
    """State the modulus that made stresses of a table's strains, unless the user stated it."""
    if table.strained and modulus_gpa is None:
        yield (
            f"{path.name}: strain is turned into stress with a modulus of {MODULUS_GPA} GPa. Give "
            "the record's modulus_gpa; at 210, as for most steel, the stresses are 5 % higher."
        )


def _about_unit(path: Path, table: Table, name: str) -> Iterator[str]:
    source = table.sources[name]
    if source.stated:
        return
    if re.search("strain(?!.?ga(?:u?ge))", source.heading, re.I):
        raise InputError(
            f"{path}: {quoted(source.heading)} is a strain with no unit. Give the record a unit, "
            "such as microstrain, or put one in the heading."
        )
    yield (
        f"{path.name}: {quoted(source.heading)} states no unit, and is taken to be in MPa. Give "
        "the record's unit."
    )


def _usual(steps: NDArray[np.floating[Any]]) -> float:
    return float(np.quantile(steps[:: max(1, len(steps) // 10_000)], 0.5, method="lower"))


def _check_times(
    path: Path, column: "pd.Series[float]", values: "pd.Series[float]", allow_gaps: bool
) -> None:
    """A row with neither a time nor a value has been counted as missing already."""
    apart: Array | int = 1
    if column.hasnans:
        if (blank := column.isna() & values.notna()).any():
            raise row_error(path, blank.idxmax(), "time_s is empty. Fill it in.")
        apart, column = np.diff(np.flatnonzero(column.notna())).astype(float), column.dropna()
    times = column.to_numpy(dtype=float)
    steps = np.diff(times) / apart
    if (back := steps <= 0).any():
        i = int(back.argmax()) + 1
        message = f"time_s {times[i]:.12g} is not after {times[i - 1]:.12g}. Put the rows in order."
        raise row_error(path, column.index[i], message)
    if len(steps) and not allow_gaps and (gaps := steps > _LONGEST_STEP * _usual(steps)).any():
        i = int(gaps.argmax())
        gap = f"there is a gap of {steps[i]:g} s, where the usual step is {_usual(steps):g} s."
        raise row_error(path, column.index[i + 1], f"{gap} {_MEND}")


def _about_stamps(path: Path, column: "pd.Series[float]", allow_gaps: bool) -> Iterator[str]:
    """A clock may be reset, or be coarser than the samples, so its faults are only cautions."""
    steps = np.diff(column.to_numpy(dtype=float))
    if (back := steps < 0).any():
        yield (
            f"{path.name}: the time stamps go back in {back.sum():,} of the rows, first in row "
            f"{column.index[int(back.argmax()) + 1]}. Cycles are counted in the order of the rows."
        )
    if allow_gaps or not (steps > 0).any():
        return
    usual = _usual(steps[steps > 0])
    if (gaps := steps > _LONGEST_STEP * usual).any():
        yield (
            f"{path.name}: the time stamps have {gaps.sum():,} gap{'s' * (int(gaps.sum()) > 1)}, "
            f"of {steps[gaps].sum():g} s in all, first before row "
            f"{column.index[int(gaps.argmax()) + 1]}. Trains in a gap are not counted. {_MEND}"
        )


def _check_rows(path: Path, table: pd.DataFrame, allow_gaps: bool) -> None:
    """Without times, only a blank row shows a lost reading. A double-spaced file has lost none."""
    steps = np.diff(table.index.to_numpy())
    if not allow_gaps and (gaps := steps > min(steps.min(), 2)).any():
        row = table.index[int(gaps.argmax())] + 1
        raise row_error(path, row, f"this blank row is a gap in the history. {_MEND}")
