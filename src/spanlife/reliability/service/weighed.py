"""A user's weigh-in-motion table: one row for each axle of each passage.

Loads that are rounded to over 2 % are taken as half a step heavier.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from spanlife.errors import InputError
from spanlife.files.tables import Column, read_table, row_error
from spanlife.files.units import KN
from spanlife.probability.distributions import Array
from spanlife.reliability.service.inputs import LEAST_PASSAGES
from spanlife.traffic.vehicle_file import (
    LEAST_SPACING_M,
    LIGHTEST_TRAFFIC_KN,
    MAX_AXLES,
    MAX_LENGTH_M,
    WEIGHTS,
)

MAX_PASSAGES = 500_000
COLUMNS = (
    Column("train", "text", aliases=("train_id", "passage", "passage_id")),
    Column("load_kn", above=0, maximum=600, aliases=("axle_load_kn",), labels=WEIGHTS),
    Column("position_m", required=False, minimum=0, maximum=MAX_LENGTH_M),
    Column("spacing_m", required=False, minimum=0, maximum=200, aliases=("axle_spacing_m",)),
)


def read_passages(path: Path) -> list[tuple[Array, Array]]:
    """Return each passage's axle positions, rising, and its axle loads in newtons."""
    table = read_table(path, COLUMNS)
    trains, names = pd.factorize(table["train"])
    if not LEAST_PASSAGES <= len(names) <= MAX_PASSAGES:
        raise InputError(
            f"{path} holds {len(names):,} passages. A fit of extremes takes from {LEAST_PASSAGES} "
            f"to {MAX_PASSAGES:,}, each with its own name under 'train'."
        )
    if table["load_kn"].quantile(0.99) < LIGHTEST_TRAFFIC_KN:
        raise InputError(
            f"{path}: nearly every load_kn is below {LIGHTEST_TRAFFIC_KN:g}, so these look like "
            "tonnes. Head the column load_t, or give the static load of each whole axle in kN."
        )
    positions = _positions(path, table, trains)
    order = np.lexsort((positions, trains))
    trains, positions, rows = trains[order], positions[order], table.index.to_numpy()[order]
    crowded = (np.diff(positions) < LEAST_SPACING_M) & (np.diff(trains) == 0)
    if crowded.any():
        raise row_error(
            path,
            rows[crowded.argmax() + 1],
            f"this axle is within {LEAST_SPACING_M:g} m of another of its train. Give one row "
            "for each axle, and each passage its own name under 'train'.",
        )
    sizes = np.bincount(trains)
    odd = (sizes < 2) | (sizes > MAX_AXLES)
    if odd.any():
        raise row_error(
            path,
            rows[trains == odd.argmax()][0],
            f"this train has {sizes[odd.argmax()]} of the axles, and needs from 2 to {MAX_AXLES}. "
            "Give all the axles of a passage the same name under 'train'.",
        )
    loads, breaks = table["load_kn"].to_numpy()[order] * KN, sizes.cumsum()[:-1]
    return list(zip(np.split(positions, breaks), np.split(loads, breaks), strict=True))


def _positions(path: Path, table: pd.DataFrame, trains: np.ndarray) -> Array:
    if "position_m" in table:
        positions = table["position_m"]
    elif "spacing_m" in table:
        positions = _spacings(path, table, trains).groupby(trains).cumsum()
    else:
        raise InputError(
            f"{path} needs a column position_m, the distance behind the train's first axle, "
            "or spacing_m, the distance behind the axle before."
        )
    if positions.isna().any():
        raise row_error(path, positions.isna().idxmax(), "this axle has no distance. Fill it in.")
    return positions.to_numpy(dtype=float)


def _spacings(path: Path, table: pd.DataFrame, trains: np.ndarray) -> "pd.Series[float]":
    leading = ~pd.Series(trains, index=table.index).duplicated()
    misplaced = leading & (table["spacing_m"] > 0)
    if misplaced.any():
        raise row_error(
            path,
            misplaced.idxmax(),
            "spacing_m is the distance behind the axle before, so a train's first axle needs 0 "
            "or a blank. Move spacings that are measured to the next axle down a row.",
        )
    return table["spacing_m"].mask(leading, 0.0)
