"""Users' stress histories, histograms and influence lines."""

import warnings
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from spanlife.errors import InputError
from spanlife.fatigue.steel.curves import Array
from spanlife.fatigue.steel.history import MAX_STRESS_MPA, MODULUS_GPA, about_strain, logged_history
from spanlife.fatigue.steel.spectra import Residue, Spectrum, count_cycles
from spanlife.files.sections import Count, Name, NonNegative, Number, Section, UserFile
from spanlife.files.tables import Column, read_export, read_table, row_error
from spanlife.files.units import DAYS_A_YEAR, factor
from spanlife.traffic.influence import InfluenceLine

MAX_LINE_POINTS = 2000
MAX_HISTOGRAM_ROWS = 1_000_000
_FAINTEST_MPA = 0.5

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
    """The heading of a history's stresses or strains."""
    unit: Name | None = None
    """The unit of those, or of a histogram's ranges, where the table states none: `MPa`, `ksi`,
    `microstrain` and so on."""
    modulus_gpa: Annotated[Number, Field(ge=50, le=250)] | None = None
    """Young's modulus, for a table of strains. Without it 210 is taken, with a caution."""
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
        if self.unit is not None:
            try:
                factor(self.unit, "MPa", MODULUS_GPA)
            except ValueError as error:
                raise ValueError(f"unit: {error}; give one such as MPa or microstrain") from None
        return self


class Records:
    """Reads records, counting each file once however many periods and members use it."""

    def __init__(self) -> None:
        self._counted: dict[tuple[object, ...], Spectrum] = {}
        self.cautions: list[str] = []
        """What was left out of the files read so far, or assumed about them."""

    def yearly(self, record: Record) -> Spectrum:
        """Return the cycles of one year."""
        file = (record.history, record.histogram, record.column, record.unit, record.modulus_gpa)
        key = (*file, record.residue, record.allow_gaps)
        if key not in self._counted:
            self._counted[key], cautions = _counted(record)
            self.cautions += [caution for caution in cautions if caution not in self.cautions]
        repeats = record.cycles_factor * DAYS_A_YEAR / record.days
        return self._counted[key].scaled(record.load_factor, repeats)


def _counted(record: Record) -> tuple[Spectrum, list[str]]:
    unit, modulus = record.unit, record.modulus_gpa
    if path := record.history:
        history, cautions = logged_history(
            path, record.column, allow_gaps=record.allow_gaps, unit=unit, modulus_gpa=modulus
        )
        spectrum = count_cycles(history, record.residue)
    else:
        assert record.histogram
        path = record.histogram
        spectrum, cautions = read_histogram(path, unit, modulus)
    if not spectrum.total:
        raise InputError(f"{path} holds no stress cycles. Check the column and its unit.")
    if (largest := spectrum.ranges.max()) < _FAINTEST_MPA:
        raise InputError(
            f"{path}: the largest stress range is {largest:.2g} MPa, which no train would cause. "
            "These may be strains or volts: check the column and its unit."
        )
    return spectrum, cautions


def read_history(path: Path, column: str = "stress_mpa", *, allow_gaps: bool = False) -> Array:
    """Return a history's stresses. Its cautions are issued as Python's warnings."""
    history, cautions = logged_history(
        path, column, allow_gaps=allow_gaps, unit=None, modulus_gpa=None
    )
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return history


def read_histogram(
    path: Path, unit: str | None = None, modulus_gpa: float | None = None
) -> tuple[Spectrum, list[str]]:
    """Return the spectrum in a table of ranges and cycles, and the cautions on it."""
    ranges = Column(
        "range_mpa",
        minimum=0,
        maximum=MAX_STRESS_MPA,
        aliases=("stress_range_mpa",),
        labels=("strain_range",),
        stated_unit=unit or "",
        modulus_gpa=modulus_gpa or MODULUS_GPA,
    )
    counts = ("count", "counts", "cycle_count", "number_of_cycles", "no_of_cycles")
    cycles = Column("cycles", minimum=0, maximum=1e15, aliases=counts)
    table = read_export(path, [ranges, cycles], MAX_HISTOGRAM_ROWS)
    counted = table.frame["cycles"]
    cautions = list(about_strain(path, table, modulus_gpa))
    if len(counted) > 1 and min(abs(counted.sum() / whole - 1) for whole in (1, 100)) <= 0.011:
        doubt = f"the cycles add up to {counted.sum():g}, so they look like shares of a total"
        remedy = "Give the number of cycles in the record's days."
        if (counted % 0.5).any():  # Rainflow counts in halves.
            raise InputError(f"{path}: {doubt}. {remedy}")
        if abs(counted.sum() - 100) < 0.5:
            cautions.append(f"{path.name}: {doubt}, but are taken as counts. {remedy}")
    return Spectrum.of(table.frame["range_mpa"], counted), cautions


def read_influence_line(path: Path) -> InfluenceLine:
    """Return a table's line in MPa per newton of axle load."""
    position = Column("position_m", minimum=-5000, maximum=5000)
    stress = Column("stress_mpa_per_kn", minimum=-10, maximum=10)
    table = read_table(path, [position, stress], MAX_LINE_POINTS)
    x, y = table["position_m"].to_numpy(), table["stress_mpa_per_kn"].to_numpy()
    if (back := np.diff(x) < 0).any():
        row = table.index[int(back.argmax()) + 1]
        raise row_error(path, row, "position_m is less than the one before. Put the rows in order.")
    if x[-1] == x[0] or not y.any():
        raise InputError(f"{path} needs at least two positions, and a stress that is not zero.")
    return InfluenceLine(x, y / 1000)
