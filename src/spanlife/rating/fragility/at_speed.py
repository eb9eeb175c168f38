"""Static capacities to the train loads that can be carried at speed."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spanlife.probability.fragility import Sample
from spanlife.probability.likelihood import Array
from spanlife.rating.batch.capacities import MEMBER, Dynamics, factors

Row = dict[Any, Any]


@dataclass(frozen=True)
class AtSpeed:
    """The solves of one age that gave a result."""

    solves: pd.DataFrame
    loads: Array
    """A row for each solve, and a column for each speed."""
    overtaken_by: list[str]
    """For each solve, the reserve that governs at the last speed, or "" if none does."""

    def sample(self, column: int) -> Sample:
        """Return the sample at one speed. A `lower_bound` counts as damage."""
        return Sample(self.loads[:, column], (self.solves["outcome"] == "survived").to_numpy())


def has_dynamics(table: pd.DataFrame) -> bool:
    """Say whether a table of capacities can be rated above 0 mph."""
    return bool(table["frequency_hz"].notna().any() or table["reserves"].ne("").any())


class Dynamic:
    """Divides the capacities of one table by 1 + phi."""

    def __init__(self, table: pd.DataFrame, speeds: tuple[float, ...], *, weakest: bool) -> None:
        self._speeds, self._weakest = speeds, weakest
        self._worst = self._largest_factors(table.to_dict("records"), np.ones(len(speeds)))

    def of(self, rows: pd.DataFrame) -> AtSpeed:
        """Return the loads at every speed of the rows of one age, less those with errors."""
        solves = rows[rows["outcome"] != "error"]
        records = solves.to_dict("records")
        unknown = self._largest_factors(records, self._worst)
        found = [self._loads(row, unknown) for row in records]
        loads = np.array([loads for loads, _ in found]).reshape(len(found), len(self._speeds))
        return AtSpeed(solves, loads, [name for _, name in found])

    def _loads(self, row: Row, unknown: Array) -> tuple[Array, str]:
        capacity, reserves = row["capacity_bsu"], _reserves(row)
        if member := _member(row):
            first = capacity / factors(member, self._speeds)
        elif reserves and row["outcome"] == "survived":
            # The push ended before it reached the weakest member's limit.
            first = capacity / factors(min(reserves)[1], self._speeds)
        else:
            first = capacity / self._largest_factors([row], unknown)
        if not self._weakest or not reserves:
            return first, ""
        others = np.array(
            [max(load, capacity) / factors(each, self._speeds) for load, each, _ in reserves]
        )
        lowest = int(others[:, -1].argmin())
        name = reserves[lowest][2] if others[lowest, -1] < first[-1] * (1 - 1e-4) else ""
        return np.minimum(first, others.min(axis=0)), name

    def _largest_factors(self, rows: list[Row], otherwise: Array) -> Array:
        """Return the factors for a row that does not say which member was its weakest."""
        named = {member for row in rows if (member := _member(row))}
        named |= {member for row in rows for _, member, _ in _reserves(row)}
        found = [factors(each, self._speeds) for each in named]
        return np.asarray(np.max(found or [otherwise], axis=0))


def _member(cells: Row) -> Dynamics | None:
    length, determinant_length, frequency = (cells[name] for name in MEMBER[:3])
    if np.isnan(frequency):
        return None
    return length, determinant_length, frequency, cells.get("effect") or "bending"


def _reserves(row: Row) -> list[tuple[float, Dynamics, str]]:
    listed = json.loads(row["reserves"]) if row["reserves"] else []
    return [
        (each["capacity_bsu"], member, each.get("name", "another member"))
        for each in listed
        if (member := _member(each))
    ]
