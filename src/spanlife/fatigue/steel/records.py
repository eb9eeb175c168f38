"""Users' stress histories, histograms and influence lines."""

from pathlib import Path
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from spanlife.errors import InputError
from spanlife.fatigue.steel.curves import Array
from spanlife.fatigue.steel.spectra import Residue, Spectrum, count_cycles
from spanlife.files.sections import Count, Name, NonNegative, Number, Section, UserFile
from spanlife.files.tables import Column, read_table, row_error
from spanlife.traffic.influence import InfluenceLine

DAYS_A_YEAR = 365.25
MAX_STRESS_MPA = 2000
MAX_LINE_POINTS = 2000

Year = Annotated[Count, Field(ge=1750, le=3200)]


class Record(Section):
    """Measured stresses that stand for the traffic from one year until the next record's."""

    from_year: Year
    """The first year that it stands for."""
    history: UserFile | None = None
    """A table of `stress_mpa` in time order, with `time_s` if you have it. Or give `histogram`."""
    histogram: UserFile | None = None
    """A table of `range_mpa` and `cycles`."""
    days: Annotated[Number, Field(ge=1e-6, le=100_000)]
    """The days of traffic that the file holds. One of 40 daily trains is 0.025."""
    column: Name = "stress_mpa"
    """The heading of a history's stresses, in MPa."""
    residue: Residue = "closed"
    """`closed` pairs a history's half cycles, as repeating it does. `half` counts as ASTM E1049."""
    allow_gaps: bool = False
    """True for a history that was logged only while trains passed."""
    cycles_factor: Annotated[NonNegative, Field(le=1000)] = 1
    """Multiplies the cycles, for a time of more or fewer trains."""
    load_factor: Annotated[Number, Field(ge=0.01, le=100)] = 1
    """Multiplies the stresses, for a time of heavier or lighter trains."""
    measured_year: Year | None = None
    """With corrosion, the year whose section the stresses belong to. The default is as built."""

    @model_validator(mode="after")
    def _one_file(self) -> Self:
        if (self.history is None) == (self.histogram is None):
            raise ValueError("give either history or histogram, but not both")
        return self


class Records:
    """Reads records, counting each file once however many periods and members use it."""

    def __init__(self) -> None:
        self._counted: dict[tuple[object, ...], Spectrum] = {}

    def yearly(self, record: Record) -> Spectrum:
        """Return the cycles of one year."""
        key = (record.history, record.histogram, record.column, record.residue, record.allow_gaps)
        if key not in self._counted:
            self._counted[key] = _counted(record)
        repeats = record.cycles_factor * DAYS_A_YEAR / record.days
        return self._counted[key].scaled(record.load_factor, repeats)


def _counted(record: Record) -> Spectrum:
    if record.history:
        history = read_history(record.history, record.column, allow_gaps=record.allow_gaps)
        spectrum = count_cycles(history, record.residue)
    else:
        assert record.histogram
        spectrum = read_histogram(record.histogram)
    if not spectrum.total:
        path = record.history or record.histogram
        raise InputError(f"{path} holds no stress cycles. Check the column, and that it is in MPa.")
    return spectrum


def read_history(path: Path, column: str = "stress_mpa", *, allow_gaps: bool = False) -> Array:
    """Return a history's stresses, after checking that no part of it is missing."""
    stress = Column(column, minimum=-MAX_STRESS_MPA, maximum=MAX_STRESS_MPA)
    table = read_table(path, [stress, Column("time_s", required=False)])
    if len(table) > 1:
        check = _check_times if "time_s" in table else _check_rows
        check(path, table, allow_gaps)
    return table[column].to_numpy(dtype=float)


_MEND = "Restore the missing readings or, if only passing trains were logged, set allow_gaps: true."


def _check_times(path: Path, table: pd.DataFrame, allow_gaps: bool) -> None:
    times = table["time_s"].to_numpy(dtype=float)
    if (blank := np.isnan(times)).any():
        raise row_error(path, table.index[int(blank.argmax())], "time_s is empty. Fill it in.")
    steps = np.diff(times)
    if (back := steps <= 0).any():
        i = int(back.argmax()) + 1
        message = f"time_s {times[i]:.12g} is not after {times[i - 1]:.12g}. Put the rows in order."
        raise row_error(path, table.index[i], message)
    usual = np.quantile(steps[:: max(1, len(steps) // 10_000)], 0.5, method="lower")
    if not allow_gaps and (gaps := steps > 1.75 * usual).any():
        i = int(gaps.argmax())
        message = f"there is a gap of {steps[i]:g} s, where the usual step is {usual:g} s. {_MEND}"
        raise row_error(path, table.index[i + 1], message)


def _check_rows(path: Path, table: pd.DataFrame, allow_gaps: bool) -> None:
    """Without times, only a blank row shows a lost reading. A double-spaced file has lost none."""
    steps = np.diff(table.index.to_numpy())
    if not allow_gaps and (gaps := steps > min(steps.min(), 2)).any():
        row = table.index[int(gaps.argmax())] + 1
        raise row_error(path, row, f"this blank row is a gap in the history. {_MEND}")


def read_histogram(path: Path) -> Spectrum:
    """Return the spectrum in a table of ranges and cycles."""
    ranges = Column("range_mpa", minimum=0, maximum=MAX_STRESS_MPA, aliases=("stress_range_mpa",))
    table = read_table(
        path, [ranges, Column("cycles", minimum=0, maximum=1e15, aliases=("count",))]
    )
    return Spectrum.of(table["range_mpa"], table["cycles"])


def read_influence_line(path: Path) -> InfluenceLine:
    """Return a table's line in MPa per newton of axle load."""
    position = Column("position_m", minimum=-5000, maximum=5000)
    table = read_table(path, [position, Column("stress_mpa_per_kn", minimum=-10, maximum=10)])
    x, y = table["position_m"].to_numpy(), table["stress_mpa_per_kn"].to_numpy()
    if (back := np.diff(x) < 0).any():
        row = table.index[int(back.argmax()) + 1]
        raise row_error(path, row, "position_m is less than the one before. Put the rows in order.")
    if len(x) > MAX_LINE_POINTS:
        raise InputError(f"{path} has over {MAX_LINE_POINTS} rows. Use a longer step.")
    if x[-1] == x[0] or not y.any():
        raise InputError(f"{path} needs at least two positions, and a stress that is not zero.")
    return InfluenceLine(x, y / 1000)
