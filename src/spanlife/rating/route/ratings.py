"""From the ratings of its bridges to those of a route, and the trains that may pass."""

import json
import math
from collections.abc import Iterator
from datetime import date
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from spanlife.files.atomic import write_text
from spanlife.files.tables import write_table
from spanlife.rating.assessment.crossings import CROSSINGS, Equivalence, named_trains
from spanlife.rating.assessment.rated import RatedBridge
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.fragility.assessment import RA0_BSU, ra_number
from spanlife.rating.route.answer import FORMAT_VERSION, RECORD, RatedRoute
from spanlife.rating.route.study import BRIDGES, RouteStudy
from spanlife.rating.study.cautions import listed

OUTPUTS = ("route.csv", "bridges.csv", "trains.csv", CROSSINGS, RECORD)
_WHEN = ["year", "speed_mph"]
_LIMITS = ("", "_low", "_high")


def rate_route(out: Path, study: RouteStudy) -> list[str]:
    """Read each `out`/bridges/NAME, write `OUTPUTS` in `out`, and return the answer as lines."""
    studies = study.studies()
    states = next(iter(studies.values())).limit_states
    today = study.today or date.today().year
    fits = [Fitted(out / BRIDGES / at) for at in studies]
    solved_today = all(f.record.fit.today == today and f.forecast.covers_today for f in fits)
    years = sorted({*study.years, *[today] * solved_today})
    rated = {
        state: pd.DataFrame(
            row for f in fits for row in _bridge_rows(Fitted(f.folder, state), years, study)
        )
        for state in states
    }
    trains = named_trains(study.trains)
    crossings = {state: list[pd.DataFrame]() for state in states}
    for fit, bridge in zip(fits, studies.values(), strict=True):
        ages, units = [year - (fit.record.built_year or 0) for year in years], Equivalence(bridge)
        for state, found in crossings.items():
            found.append(RatedBridge(Fitted(fit.folder, state), units).crossings(trains, ages))
    for name in OUTPUTS[:-1]:
        parts = (_table(name, rated[state], pd.concat(crossings[state])) for state in states)
        each = (part.assign(limit_state=state) for part, state in zip(parts, states, strict=True))
        write_table(pd.concat(each), out / name)
    record = {
        "format_version": FORMAT_VERSION,
        "name": study.name,
        "today": today,
        "folders": {each.name: f"{BRIDGES}/{folder}" for folder, each in studies.items()},
        "limit_states": states,
        "cautions": study.cautions(),
        "trains": {name: {"standing": train.standing} for name, train in trains.items()},
    }
    write_text(out / RECORD, json.dumps(record, indent=2) + "\n")
    route = RatedRoute(out)
    return [*route.answers(), *(f"Note: {each}" for each in route.cautions())]


def _table(name: str, bridges: pd.DataFrame, crossings: pd.DataFrame) -> pd.DataFrame:
    """Return one limit state's rows of one of `OUTPUTS`."""
    if name == CROSSINGS:
        return crossings
    if name == "trains.csv":
        return _trains(crossings)
    return _with_numbers(_route(bridges) if name == "route.csv" else bridges)


def required_ra(bsu: float) -> int:
    """Return the lowest RA number that covers a train. It may be above 10."""
    return max(0, math.ceil(bsu - RA0_BSU - 1e-6))


def _bridge_rows(fitted: Fitted, years: list[int], study: RouteStudy) -> Iterator[dict[str, Any]]:
    record, outlook = fitted.record, fitted.forecast.outlook()
    marked = (fitted.forecast.ratings["status"] == "incomplete").any()
    for year, speed in product(years, sorted(study.speeds_mph)):
        age = year - (record.built_year or 0)
        ratings = (math.nan,) * 3
        if speed in outlook.speeds:
            found = outlook.at(age, speed)
            ratings = (found.value, found.low, found.high)
        status = "withheld" if math.isnan(ratings[0]) else "incomplete" if marked else "rated"
        yield (
            {"bridge": record.name, "year": year, "age_years": age, "speed_mph": speed}
            | {"status": status, "screening": fitted.forecast.is_screening}
            | {"level": "builtin" if fitted.forecast.is_screening else "calculix"}
            | {f"ra_continuous{end}": ra for end, ra in zip(_LIMITS, ratings, strict=True)}
        )


def _route(bridges: pd.DataFrame) -> pd.DataFrame:
    """Return the lowest ratings. One that is withheld may be the lowest, so it governs."""
    rows = []
    for _, cell in bridges.groupby(_WHEN):
        weakest = cell.sort_values("ra_continuous", na_position="first", kind="stable").iloc[0]
        statuses = [each for each in ("withheld", "incomplete") if each in set(cell["status"])]
        rows.append(
            {key: weakest[key] for key in _WHEN}
            | {"governing_bridge": weakest["bridge"], "status": [*statuses, "rated"][0]}
            | {"screening": cell["screening"].any()}
            | {
                f"ra_continuous{end}": cell[f"ra_continuous{end}"].min(skipna=False)
                for end in _LIMITS
            }
        )
    return pd.DataFrame(rows)


def _with_numbers(table: pd.DataFrame) -> pd.DataFrame:
    numbers = {
        f"ra{end}": pd.array([ra_number(ra) for ra in table[f"ra_continuous{end}"]], dtype="Int64")
        for end in _LIMITS
    }
    return table.assign(**numbers).replace(math.inf, math.nan)


def _trains(crossings: pd.DataFrame) -> pd.DataFrame:
    """Return each train's verdict on the whole route, from those of its bridges."""
    rows = []
    for keys, cell in crossings.groupby(["train", *_WHEN], sort=False):
        verdict = next(each for each in ("no", "unknown", "yes") if each in set(cell["may_pass"]))
        alike = cell[cell["may_pass"] == verdict].sort_values(
            "utilisation", ascending=False, na_position="first", kind="stable"
        )
        bridge, bsu = alike.iloc[0][["bridge", "train_bsu"]]
        failing = "" if verdict == "yes" else listed(alike["bridge"], len(alike))
        sure, screening = cell["passes_at_lower_limit"].all(), cell["screening"].any()
        rows.append((*keys, verdict, sure, bridge, bsu, required_ra(bsu), failing, screening))
    columns = ["may_pass", "passes_at_lower_limit", "governing_bridge", "train_bsu", "required_ra"]
    return pd.DataFrame(rows, columns=["train", *_WHEN, *columns, "failing_bridges", "screening"])
