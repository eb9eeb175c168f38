"""Static capacities to the train loads that can be carried at speed.

A deck member's own frequency counts its own mass and its share of the deck's. The span's frequency
covers the fall with age. The member's is not held to EN 1991-2's upper limit, so a short, deep
member has a large φ.

For an undamaged bridge, the load carried is divided by the factor of its statically weakest member.
If another member's capacity at speed is lower still, the bridge counts as damaged at that capacity.
A row of capacities that names no member takes the largest φ among its reserves, or else at its age,
or else in the table.
"""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spanlife.probability.fragility import Sample
from spanlife.probability.likelihood import Array
from spanlife.rating.batch.capacities import MEMBER, OWN_FREQUENCY, Dynamics, factors
from spanlife.traffic.dynamics import Effect

Row = dict[Any, Any]
_CLEARLY_BELOW = 1 - 1e-4


@dataclass(frozen=True)
class AtSpeed:
    """The solves of one age that gave a result."""

    solves: pd.DataFrame
    loads: Array
    """A row for each solve, and a column for each speed."""
    overtaken_by: list[str]
    """For each solve, the reserve that governs at the last speed, or "" if none does."""
    overtaken: NDArray[np.bool_] | None = None
    """Like `loads`: where the load is a reserve's limit, and so one of damage."""

    def sample(self, column: int) -> Sample:
        """Return the sample at one speed.

        A `lower_bound` counts as damage. So does an undamaged solve in which another member's
        capacity at this speed is below the load carried.
        """
        survived = (self.solves["outcome"] == "survived").to_numpy()
        if self.overtaken is not None:
            survived = survived & ~self.overtaken[:, column]
        return Sample(self.loads[:, column], survived)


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
        first, loads = (
            np.array([each[i] for each in found]).reshape(len(found), len(self._speeds))
            for i in (0, 1)
        )
        return AtSpeed(solves, loads, [name for *_, name in found], loads < first * _CLEARLY_BELOW)

    def _loads(self, row: Row, unknown: Array) -> tuple[Array, Array, str]:
        """Return the loads without the reserves and with them, and the reserve that governs."""
        capacity, reserves = row["capacity_bsu"], _reserves(row)
        if member := _member(row):
            first = capacity / factors(member, self._speeds)
        elif reserves and row["outcome"] == "survived":
            # The analysis ended before it reached the weakest member's limit.
            first = capacity / factors(min(reserves)[1], self._speeds)
        else:
            first = capacity / self._largest_factors([row], unknown)
        if not self._weakest or not reserves:
            return first, first, ""
        others = np.array(
            [max(load, capacity) / factors(each, self._speeds) for load, each, _ in reserves]
        )
        lowest = int(others[:, -1].argmin())
        name = reserves[lowest][2] if others[lowest, -1] < first[-1] * _CLEARLY_BELOW else ""
        return first, np.minimum(first, others.min(axis=0)), name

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
    effect: Effect = cells.get("effect") or "bending"
    member, own = (length, determinant_length, frequency, effect), cells.get(OWN_FREQUENCY)
    return member if pd.isna(own) else (*member, own)


def _reserves(row: Row) -> list[tuple[float, Dynamics, str]]:
    listed = json.loads(row["reserves"]) if row["reserves"] else []
    return [
        (each["capacity_bsu"], member, each.get("name", "another member"))
        for each in listed
        if (member := _member(each))
    ]
