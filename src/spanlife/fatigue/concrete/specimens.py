"""Compressive fatigue tests: the published set, or a user's own."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spanlife.errors import InputError
from spanlife.fatigue.concrete.fib import Array
from spanlife.files.tables import Column, read_table, row_error

PUBLISHED = Path(__file__).with_name("data") / "fatigue_tests.csv"
FEWEST_TESTS, MOST_TESTS = 10, 10_000
_COLUMNS = (
    Column("fc_mpa", minimum=5, maximum=300),
    Column("s_min", minimum=0, maximum=1),
    Column("s_max", above=0, maximum=1),
    Column("cycles", minimum=1),
)


@dataclass(frozen=True, eq=False)
class Specimens:
    """One entry for each specimen that was cycled until it failed."""

    s_max: Array
    s_min: Array
    strength_mpa: Array
    log_cycles: Array

    def __len__(self) -> int:
        return len(self.log_cycles)

    def only(self, chosen: NDArray[np.bool_]) -> Self:
        """Return some of the specimens."""
        columns = self.s_max, self.s_min, self.strength_mpa, self.log_cycles
        return type(self)(*(column[chosen] for column in columns))

    def cover(self, s_max: Array, s_min: Array) -> NDArray[np.bool_]:
        """Tell which cycles lie within the tested values of both ratios and of their range."""
        pairs = (s_max, self.s_max), (s_min, self.s_min), (s_max - s_min, self.s_max - self.s_min)
        inside = [(x >= seen.min() - 1e-9) & (x <= seen.max() + 1e-9) for x, seen in pairs]
        return np.asarray(np.all(inside, axis=0))


def read_specimens(path: Path | None = None) -> Specimens:
    """Read a table of tests. With no path, read the 219 of Aloisio et al."""
    path = path or PUBLISHED
    table = read_table(path, _COLUMNS)
    check_order(path, table, "s_min", "s_max")
    if not FEWEST_TESTS <= len(table) <= MOST_TESTS:
        raise InputError(
            f"{path} has {len(table)} tests. Give from {FEWEST_TESTS} to {MOST_TESTS:,}, or leave "
            "out model.tests to use the published ones."
        )
    if table["s_max"].nunique() < 2 or table["cycles"].nunique() < 2:
        raise InputError(f"{path}: s_max or cycles never changes. Add tests at another stress.")
    s_max, s_min, strength = (table[name].to_numpy() for name in ("s_max", "s_min", "fc_mpa"))
    return Specimens(s_max, s_min, strength, np.log10(table["cycles"].to_numpy()))


def check_order(path: Path, table: pd.DataFrame, lower: str, upper: str) -> None:
    """Refuse the first row in which a cycle's least stress is not below its greatest."""
    for row in table.index[table[lower] >= table[upper]]:
        raise row_error(
            path,
            row,
            f"{lower} ({table[lower][row]:g}) is not below {upper} ({table[upper][row]:g}). "
            "Compression is positive; check whether they are swapped.",
        )
