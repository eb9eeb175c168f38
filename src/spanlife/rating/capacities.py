"""The rows of capacities.csv. Each holds all that is needed to rate its bridge at any speed."""

import json
from collections.abc import Sequence
from typing import Any

from spanlife.rating.result import Member, SolveResult

DO_NOTHING = "do nothing"
KEY = ("scenario", "configuration", "age_years", "realisation")
POSITION = ("x_m", "y_m", "z_m")
MEMBER = ("length_m", "determinant_length_m", "frequency_hz", "effect")
FLAGS = ("screened", "audited", "perforated", "transverse_near_yield")
COLUMNS = (
    *KEY,
    *("capacity_bsu", "outcome", "mode", "location"),
    *POSITION,
    *MEMBER,
    "buckling_bsu",
    *FLAGS,
    *("core_seconds", "message", "reserves"),
)


def row(
    result: SolveResult | None,
    *,
    configuration: str,
    age_years: float,
    realisation: int,
    frequencies: Sequence[float] = (),
    scenario: str = DO_NOTHING,
    message: str = "",
) -> dict[str, Any]:
    """Return one row, with every one of `COLUMNS`.

    `frequencies` are those of the spans at this age, in Hz. A failed solve has no `result`, and
    `message` says why. A result without frequencies cannot be rated, so it is an error too.
    """
    cells: dict[str, Any] = dict.fromkeys(COLUMNS)
    cells.update(zip(KEY, (scenario, configuration, age_years, realisation), strict=True))
    if result is None:
        return cells | {"outcome": "error", "message": message or "the solve left no result"}
    members = [result.member, *(reserve.member for reserve in result.reserves)]
    if any(member and member.span > len(frequencies) for member in members):
        return cells | {"outcome": "error", "message": message or "a span's frequency is missing"}
    copied = ("capacity_bsu", "outcome", "mode", "location", "buckling_bsu", *FLAGS)
    cells.update({name: getattr(result, name) for name in copied})
    cells.update(zip(POSITION, result.position_m or (), strict=False))
    cells.update(_member(result.member, frequencies) if result.member else {})
    reserves = [
        {"name": each.name, "capacity_bsu": _short(each.capacity_bsu)}
        | _member(each.member, frequencies)
        for each in result.reserves
    ]
    return cells | {
        "core_seconds": round(result.cost.core_seconds, 2),
        "message": message or None,
        "reserves": json.dumps(reserves) if reserves else None,
    }


def _member(member: Member, frequencies: Sequence[float]) -> dict[str, Any]:
    sizes = (member.length_m, member.determinant_length_m, frequencies[member.span - 1])
    return dict(zip(MEMBER, (*map(_short, sizes), member.effect), strict=True))


def _short(value: float) -> float:
    return float(f"{value:.6g}")
