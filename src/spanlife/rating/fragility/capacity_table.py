"""Reads and checks a table of capacities, from this program or from any other solver."""

import unicodedata
from pathlib import Path
from typing import Annotated, Literal, get_args

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from spanlife.errors import InputError
from spanlife.files.tables import Column, read_table, row_error
from spanlife.files.tables.columns import plain
from spanlife.rating.batch.capacities import (
    BUILTIN_BSU,
    CALCULIX_BSU,
    DO_NOTHING,
    FLAGS,
    GOVERNING,
    KEY,
    LIMIT_STATE,
    MEMBER,
    OWN_FREQUENCY,
    POSITION,
    SOLVER,
    STALLED,
)
from spanlife.rating.capacity.result import Outcome
from spanlife.rating.study.limit_states import ONSET, LimitStateName
from spanlife.rating.study.settings import Configuration

MAX_BSU = 1000
MAX_OWN_HZ = 100_000
MAX_CASES = 10_000
"""The most combinations of scenario, configuration and age."""

_COLUMNS = (
    Column("scenario", "text", required=False),
    Column("configuration", "text"),
    Column("age_years", minimum=0, maximum=1000),
    Column("realisation", "text", aliases=("realization",)),
    Column("capacity_bsu", blank=True, logged=True),
    Column("outcome", "text", choices=get_args(Outcome)),
    *(Column(name, "text", required=False) for name in ("mode", "location", "reserves", *FLAGS)),
    *(Column(name, required=False) for name in POSITION),
    *(Column(name, required=False, minimum=0.01, maximum=1000) for name in MEMBER[:3]),
    Column("effect", "text", required=False, choices=("bending", "shear")),
    Column(OWN_FREQUENCY, required=False, minimum=0.01, maximum=MAX_OWN_HZ),
    Column("uplift_bsu", required=False),
    Column("uplift_at", "text", required=False),
    Column(STALLED, required=False, minimum=0),
    *(Column(name, "text", required=False) for name in ("solve", SOLVER)),
    *(Column(name, required=False, minimum=0) for name in (BUILTIN_BSU, CALCULIX_BSU)),
    Column("pick", "text", required=False),
    Column(LIMIT_STATE, "text", required=False, choices=get_args(LimitStateName)),
)
_Size = Annotated[float, Field(ge=0.01, le=1000)]


class _Reserve(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    name: str = ""
    capacity_bsu: Annotated[float, Field(ge=0)]
    length_m: _Size
    determinant_length_m: _Size
    frequency_hz: _Size
    effect: Literal["bending", "shear"] = "bending"
    own_frequency_hz: Annotated[float, Field(ge=0.01, le=MAX_OWN_HZ)] | None = None


def read_capacities(path: Path) -> pd.DataFrame:
    """Return the table with every optional column, and with one spelling of each name."""
    table = read_table(path, _COLUMNS)
    if "scenario" not in table:
        table["scenario"] = DO_NOTHING
    if LIMIT_STATE not in table:
        table[LIMIT_STATE] = ONSET
    for column in _COLUMNS:
        if column.name not in table:
            table[column.name] = np.nan if column.numeric else ""
    table["scenario"] = _one_spelling(table["scenario"], ())
    table["configuration"] = _one_spelling(table["configuration"], get_args(Configuration))
    table["realisation"] = table["realisation"].str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)
    _check_rows(path, table)
    _check_reserves(path, table)
    if table.groupby([*KEY[:3], LIMIT_STATE]).ngroups > MAX_CASES:
        raise InputError(
            f"{path} has over {MAX_CASES:,} combinations of scenario, configuration and age. "
            "Give the bridges of one sample the same age, or split the table."
        )
    # Past a load at which an analysis stalled, the bridge is not proved stable.
    stalled = (table[STALLED] < table["capacity_bsu"]) & (table["outcome"] != "error")
    table["capacity_bsu"] = table["capacity_bsu"].mask(stalled, table[STALLED])
    table["outcome"] = table["outcome"].mask(stalled, "lower_bound")
    for flag in FLAGS:
        table[flag] = table[flag].str.casefold().isin(("true", "yes", "1"))
    return table[[column.name for column in _COLUMNS]]


def folded(name: str) -> str:
    """Return a name in a form that survives a trip through a table."""
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()


def _one_spelling(names: "pd.Series[str]", known: tuple[str, ...]) -> list[str]:
    """A stray capital would otherwise split one sample into two."""
    ours, spellings = {plain(name): name for name in known}, dict[str, str]()
    return [ours.get(plain(name)) or spellings.setdefault(name.casefold(), name) for name in names]


def _check_rows(path: Path, table: pd.DataFrame) -> None:
    capacity, outcome = table["capacity_bsu"], table["outcome"]
    solved, given = outcome != "error", table[list(MEMBER[:3])].notna()
    faults = {
        "scenario is empty. Name it in every row, or remove the column.": table["scenario"] == "",
        "limit_state is empty. Name it in every row, or remove the column.": table[LIMIT_STATE]
        == "",
        f"the configuration '{GOVERNING}' is kept for the lowest of all. Rename it.": (
            table["configuration"].str.casefold() == GOVERNING
        ),
        "capacity_bsu is empty, or holds a mark for a missing value. Fill it in or, if the solve "
        "gave no result, make the outcome `error`. If the bridge `survived`, give the highest "
        "load applied.": solved & capacity.isna(),
        f"one of {', '.join(MEMBER[:3])} is 999, a mark for a missing value. Fill it in.": (
            (table[list(MEMBER[:3])] // 1 == 999).any(axis=1)
        ),
        f"capacity_bsu must be 0 to {MAX_BSU}. Give it in BSU, which is the RA number plus 10.": (
            solved & ~capacity.between(0, MAX_BSU)
        ),
        "a bridge that survived needs the highest load applied, above 0, as its capacity_bsu.": (
            (outcome == "survived") & (capacity == 0)
        ),
        f"the dynamic increment needs all of {', '.join(MEMBER[:3])}. Give the three, or none.": (
            (given.any(axis=1) | table[OWN_FREQUENCY].notna()) & ~given.all(axis=1)
        ),
        "an earlier row has the same scenario, configuration, age and realisation. Remove one, "
        "or number the realisations apart.": table.duplicated([*KEY, LIMIT_STATE]),
    }
    for message, wrong in faults.items():
        if wrong.any():
            raise row_error(path, wrong.idxmax(), message)


def _check_reserves(path: Path, table: pd.DataFrame) -> None:
    reserves: TypeAdapter[list[_Reserve]] = TypeAdapter(
        Annotated[list[_Reserve], Field(min_length=1)]
    )
    for row, text in table.loc[table["reserves"] != "", "reserves"].items():
        try:
            reserves.validate_json(text)
        except ValidationError as error:
            first = error.errors()[0]
            cause = " ".join([*map(str, first["loc"][1:]), first["msg"]])
            raise row_error(
                path,
                row,
                f"reserves cannot be read ({cause:.200}). Leave it empty, or give a JSON list of "
                f"objects with name, capacity_bsu, {', '.join(MEMBER)}.",
            ) from None
