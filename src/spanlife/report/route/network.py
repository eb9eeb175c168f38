"""The report of a register: its map, lines, bridges and programme, and a page for each bridge."""

import base64
import hashlib
import json
import math
import shlex
from collections.abc import Sequence
from importlib import resources
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from spanlife.rating.assessment.crossings import utilisation_text
from spanlife.rating.decisions.inputs import assumptions
from spanlife.rating.route.network import answer
from spanlife.rating.route.network.levels import BUILTIN, CALCULIX, FORMULA, UNRATED
from spanlife.rating.route.network.tables import TABLES, Tables, spans
from spanlife.rating.study.limit_states import QUESTIONS
from spanlife.report import page
from spanlife.report.names import REPORT
from spanlife.report.rating.tables import MOST_SPEEDS, Chart, Tile, some
from spanlife.report.route import map as maps

LEVEL_NAMES = {FORMULA: "formula", BUILTIN: "built-in", CALCULIX: "CalculiX", UNRATED: ""}
MOST_SHEET_ROWS = 20_000
"""A longer table stays in its CSV file, since a workbook is slow to write."""
_MONEY = ",.0f"


@page.style()
def write(tables: Tables, cautions: Sequence[str]) -> None:
    """Write report.html and each of the register's `pages`, in the network's folder."""
    register = tables.network.register
    route, state = register.route, register.limit_state
    years = sorted({route.year, *some(route.rated_years, MOST_SPEEDS - 1)})
    script = (resources.files("spanlife.report") / "templates/network.js").read_text("utf-8")
    bridges = [
        own | {"tiles": [_tile(own[f"ra_{year}"], own[f"level_{year}"]) for year in years]}
        for own in tables.overview
    ]
    page.write(
        tables.network.out.absolute() / REPORT,
        "network.html",
        title=route.name,
        subtitle=f"Route Availability (RA) from {years[0]} to {years[-1]}, by {state}: "
        f"{QUESTIONS[state]}.",
        warnings=cautions,
        sheet_lines=[("Answer", line) for line in answer.answer(tables)],
        sheet_files=[f"{x}.csv" for x in TABLES if len(getattr(tables, x)) <= MOST_SHEET_ROWS],
        sentences=[*answer.programme(tables), *answer.headline(tables)],
        line_ratings=list(answer.line_ratings(tables)),
        years=years,
        today=route.year,
        speed=route.rated_speeds[-1],
        bridges=bridges,
        line_names=list(register.lines),
        map=maps.draw(register),
        key=[*(_tile(ra, FORMULA) for ra in range(10, -2, -1)), _tile(None, UNRATED)],
        lines=_lines(tables, years),
        programme=_programme(tables),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    _bridge_pages(tables)


def _tile(ra: Any, level: str) -> Tile:
    """`ra` is missing or negative below RA0."""
    if level == UNRATED:
        return Tile(UNRATED, "", "withheld")
    number = "none" if pd.isna(ra) or ra < 0 else f"{ra:.0f}"
    return Tile(number, LEVEL_NAMES[level], f"ra-{number}")


def _lines(tables: Tables, years: list[int]) -> list[Chart]:
    charts, top = [], tables.network.register.route.rated_speeds[-1]
    for line, own in tables.lines[tables.lines["year"].isin(years)].groupby("line", sort=False):
        rated = own.drop_duplicates("year").to_dict("records")
        rows = [(f"RA at {top:g} mph", [_tile(row["ra"], row["level"]) for row in rated])]
        for train, speeds in own.groupby("train", sort=False)["max_speed_mph"]:
            rows.append((str(train), [_speed(each, top) for each in speeds]))
        charts.append(Chart(str(line), "", list(map(str, years)), rows))
    return charts


def _speed(mph: float, top: float) -> Tile:
    if math.isnan(mph):
        return Tile("not cleared", "", "no")
    return Tile(f"{mph:g} mph", "", "yes" if mph == top else "limited")


def _programme(tables: Tables) -> dict[str, Any] | None:
    if not (asked := tables.network.register.route.programme):
        return None
    cost, assumed = f"Cost, {asked.currency}", " The costs are assumed." * asked.costs_assumed
    work = spans(tables.programme, ["bridge", "line", "action", "cost"]).sort_values(
        "first", kind="stable"
    )
    work = work[["years", "bridge", "line", "action", "cost"]]
    short = spans(tables.shortfall, ["bridge", "line", "reason"])[
        ["years", "bridge", "line", "reason"]
    ]
    headings = [
        "Budget a year",
        "Present cost",
        "Works",
        "Bridges short",
        "Bridge-years short",
        "Estimate",
    ]
    return {
        "work": page.grid(
            work.set_axis(["Years", "Bridge", "Line", "Action", cost], axis=1),
            f"A speed limit's cost is for each of its years.{assumed}",
            {cost: _MONEY},
        ),
        "short": page.grid(
            short.set_axis(["Years", "Bridge", "Line", "Reason"], axis=1),
            "The required traffic cannot cross these bridges. shortfall.csv gives its utilisation "
            "in each year.",
        ),
        "budgets": page.grid(
            tables.budgets.set_axis(headings, axis=1),
            f"In {asked.currency}, discounted at {100 * asked.discount_rate:g} % a year. Only the "
            "programme of your own budget has been proved by the solves.",
            dict.fromkeys(headings[:2], _MONEY),
        ),
        "spending": None if work.empty else _spending(tables, asked.budget_per_year, cost),
    }


def _spending(tables: Tables, budget: float, label: str) -> page.Picture:
    figure, route = Figure(figsize=(8, 2.6)), tables.network.register.route
    costs = tables.programme.pivot_table("cost", "year", "action", "sum", fill_value=0)
    axes, below = figure.subplots(), costs.cumsum(axis=1) - costs
    bars = [axes.bar(costs.index, costs[action], bottom=below[action])[0] for action in costs]
    limit = axes.axhline(budget, color=page.GREY, linestyle="--", linewidth=1)
    axes.set(xlim=(route.year - 1, route.rated_years[-1] + 1), xlabel="Year", ylabel=label)
    axes.locator_params(axis="x", integer=True)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    figure.legend([*bars, limit], [*costs.columns, "budget"], loc="outside right upper")
    return page.picture(figure, "What is spent in each year, at today's prices.")


def _bridge_pages(tables: Tables) -> None:
    register, out = tables.network.register, tables.network.out
    speeds = some(register.route.rated_speeds, MOST_SPEEDS)
    ratings, crossings = (
        _by_bridge(each[each["speed_mph"].isin(speeds)])
        for each in (tables.bridges, tables.crossings)
    )
    for place, (entry, own) in enumerate(zip(register.entries, tables.overview, strict=True)):
        rows: dict[str, list[Tile]] = {}
        for row in ratings[entry.name]:
            rows.setdefault(str(row["year"]), []).append(_tile(row["ra"], row["level"]))
        trains: dict[str, list[Tile]] = {}
        for row in crossings.get(entry.name, ()):
            shade = {"unknown": "withheld"}.get(row["may_pass"], row["may_pass"])
            tile = Tile(row["may_pass"], utilisation_text(row["utilisation"]), shade)
            trains.setdefault(f"{row['train']}, {row['year']}", []).append(tile)
        headings = [f"{speed:g} mph" for speed in speeds]
        changes = (f"--set {shlex.quote(f'{k}={json.dumps(x)}')}" for k, x in entry.changes.items())
        page.write(
            out.absolute() / register.pages[place],
            "network_bridge.html",
            title=entry.name,
            subtitle=f"{entry.line}. Row {entry.row} of the register.",
            warnings=[*entry.cautions, answer.basis(register), *map(str, assumptions(entry.study))],
            bridge=own,
            today=register.route.year,
            now=_tile(own["ra"], own["level"]),
            failure=tables.network.unrated.get(place),
            ratings=Chart("", "Year", headings, list(rows.items())),
            trains=Chart("", "Train", headings, list(trains.items())),
            study=" ".join([shlex.quote(entry.file.name), *changes]),
        )


def _by_bridge(table: pd.DataFrame) -> dict[str, list[dict[Any, Any]]]:
    found: dict[str, list[dict[Any, Any]]] = {}
    for row in table.astype(object).where(table.notna(), math.nan).to_dict("records"):
        found.setdefault(row["bridge"], []).append(row)
    return found
