"""A year's stress cycles, in MPa with compression positive."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, Self

import numpy as np
import rainflow

from spanlife.errors import InputError
from spanlife.fatigue.concrete.fib import Array
from spanlife.fatigue.concrete.specimens import check_order
from spanlife.files.tables import Column, read_table, row_error

Counting = Literal["rainflow", "vehicle"]
SMALLEST_SHARE = 0.05
"""Cycles below this share of a passage's range are ripple, and are left out."""
MOST_LEVELS = 500
_RATIOS, _STRESSES = ("s_min", "s_max"), ("stress_min_mpa", "stress_max_mpa")


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Cycles by their greatest and least stress."""

    upper: Array
    lower: Array
    per_year: Array
    permanent: float | None = None
    """The stress with no train, where it is known."""

    def ratios(self, reference: float) -> tuple[Array, Array]:
        """Return Smax and Smin against a strength. Tension counts as no stress."""
        return np.maximum(self.upper, 0) / reference, np.maximum(self.lower, 0) / reference

    def scaled(self, factor: float) -> Self:
        """Multiply the live stress: that above the permanent one, or else above each trough."""
        rest = self.lower if self.permanent is None else self.permanent
        upper, lower = (rest + factor * (stress - rest) for stress in (self.upper, self.lower))
        return replace(self, upper=upper, lower=lower)

    def condensed(self) -> Self:
        """Merge like cycles into MOST_LEVELS or fewer, rounding outwards only where it must."""
        levels = np.column_stack([self.upper, self.lower])
        step = float(self.upper.max() - self.lower.min()) / 1000
        while len((merged := np.unique(levels, axis=0, return_inverse=True))[0]) > MOST_LEVELS:
            # Each cell takes its own highest peak and lowest trough, so a lone cycle is unchanged.
            cells = np.floor(np.column_stack([self.upper, self.lower]) / step)
            cell = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
            peaks, troughs = np.full(len(cell), -np.inf), np.full(len(cell), np.inf)
            np.maximum.at(peaks, cell, self.upper)
            np.minimum.at(troughs, cell, self.lower)
            levels, step = np.column_stack([peaks[cell], troughs[cell]]), step * 1.3
        upper, lower = merged[0].T
        counts = np.bincount(merged[1].ravel(), self.per_year).astype(float)
        return replace(self, upper=upper, lower=lower, per_year=counts)


def joined(spectra: Sequence[Spectrum]) -> Spectrum:
    """Return all the cycles of several spectra of one fibre."""
    parts = zip(*((s.upper, s.lower, s.per_year) for s in spectra), strict=True)
    upper, lower, per_year = (np.concatenate(part) for part in parts)
    return Spectrum(upper, lower, per_year, spectra[0].permanent)


def count_cycles(stress: Array, vehicles: int, counting: Counting) -> tuple[Array, Array, Array]:
    """Return the peak, trough and count of the cycles in one passage of a train that recurs."""
    if counting == "vehicle":
        return np.array([stress.max()]), np.array([stress.min()]), np.array([float(vehicles)])
    # Starting at the highest peak closes every cycle, as the next passage would.
    top = int(stress.argmax())
    closed = np.concatenate([stress[top:], stress[: top + 1]])
    spread, middle, count = np.array([c[:3] for c in rainflow.extract_cycles(closed.tolist())]).T
    kept = spread >= SMALLEST_SHARE * spread.max()
    return (middle + spread / 2)[kept], (middle - spread / 2)[kept], count[kept]


def read_cycles(path: Path, reference_strength: float) -> Spectrum:
    """Read a user's own cycles, as stresses or as ratios to `reference_strength` in MPa."""
    columns = [
        *(Column(name, required=False, minimum=0, maximum=1) for name in _RATIOS),
        *(Column(name, required=False, minimum=0, maximum=300) for name in _STRESSES),
        Column("cycles_per_year", minimum=0, maximum=1e12),
    ]
    table = read_table(path, columns)
    given = tuple(name for name in (*_RATIOS, *_STRESSES) if name in table)
    if given not in (_RATIOS, _STRESSES):
        raise InputError(
            f"{path} needs either s_min and s_max, or stress_min_mpa and stress_max_mpa. "
            "Keep one pair of columns."
        )
    for row in table.index[table.isna().any(axis=1)]:
        raise row_error(path, row, f"{' or '.join(given)} is empty. Fill it in, or delete the row.")
    check_order(path, table, given[0], given[1])
    table = table[table["cycles_per_year"] > 0]
    if table.empty:
        raise InputError(f"{path}: every cycles_per_year is zero. Give the cycles that occur.")
    unit = reference_strength if given == _RATIOS else 1.0
    lower, upper = (unit * table[name].to_numpy() for name in given)
    return Spectrum(upper, lower, table["cycles_per_year"].to_numpy())
