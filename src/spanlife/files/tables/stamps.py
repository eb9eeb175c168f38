"""Loggers' time stamps, as seconds since the first.

If day and month could be either way round, the order that keeps the record shortest is taken.
"""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spanlife.files.tables.columns import CellError, Column, quoted
from spanlife.files.tables.dates import ORDERS, dates

TIME_LABELS = ("timestamp", "date_time", "date_and_time", "elapsed_time", "elapsed")

_STAMP = re.compile(
    r"(?:(.*?\d)(?:t|,? +|_))?(\d{1,4}):(\d\d)(?::(\d\d))?(?:[.,](\d+))?"
    r" ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?",
    re.I,
)
_HOUR, _DAY = 3600, 86_400


def is_stamp(cell: str) -> bool:
    """Whether a cell is a time of day, with or without a date."""
    return len(cell) <= 100 and bool(_STAMP.fullmatch(cell.strip(" '")))


class Clock:
    """Gathers a column of stamps a block at a time, keeping each date's text only once."""

    def __init__(self, column: Column) -> None:
        self._column = column
        self._dates: dict[str, int] = {}
        self._days: list[NDArray[np.int32]] = []
        self._times: list[NDArray[np.float64]] = []
        self._turn = _DAY

    def extend(self, cells: Sequence[str]) -> None:
        """Take the next cells."""
        days, times = [], []
        for i, cell in enumerate(cells):
            if not (found := _STAMP.fullmatch(cell[:100].strip(" '"))):
                cause = f"the time {quoted(cell)} cannot be read. Write it as 2024-03-15 09:30:00."
                raise CellError(i, cause)
            days.append(self._dates.setdefault(found[1] or "", len(self._dates)))
            times.append(self._time_of_day(*found.groups("")[1:]))
        self._days.append(np.array(days, dtype=np.int32))
        self._times.append(np.array(times))

    def _time_of_day(self, *parts: str) -> float:
        hours, minutes, seconds, fraction, half, sign, zone_hours, zone_minutes = parts
        if fraction and not seconds:  # A spreadsheet shows a fine stamp as 31:43.8.
            hours, minutes, seconds, self._turn = "0", hours, minutes, _HOUR
        hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
        time = hour * _HOUR + int(minutes) * 60 + float(f"{seconds}.{fraction}0")
        if sign:
            time -= int(f"{sign}1") * (int(zone_hours) * _HOUR + int(zone_minutes or 0) * 60)
        return time

    def seconds(self, order: str | None) -> NDArray[np.float64]:
        """Return the seconds since the first stamp."""
        times, days = np.concatenate(self._times), np.concatenate(self._days)
        if len(self._dates) > 1:
            times += _DAY * self._day_numbers(order, days)[days]
        elif "" in self._dates:
            times[1:] += self._turn * np.cumsum(np.diff(times) < -self._turn / 2)
        return np.asarray(np.round(times - times[0], 9))

    def _day_numbers(self, order: str | None, days: NDArray[np.int32]) -> NDArray[np.float64]:
        """Of 01/02 then 02/02, a record that runs on means the next day and not the next month."""
        texts, column = list(self._dates), Column(self._column.name, "date")
        found, faults = [], []
        for each in (order,) if order else ORDERS:
            try:
                read = dates(texts, column, each)
                found.append(np.array([day.toordinal() if day else math.nan for day in read]))
            except CellError as error:
                faults.append(CellError(int((days == error.offset).argmax()), str(error)))
        if not found:
            raise max(faults, key=lambda fault: fault.offset)
        numbers = min(found, key=lambda each: float(np.abs(np.diff(each)).sum()))
        return np.asarray(numbers - numbers[0], dtype=float)
