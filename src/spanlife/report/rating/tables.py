"""The tables of a rating report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from spanlife.probability.intervals import Bounded
from spanlife.rating.batch.capacities import GOVERNING
from spanlife.rating.batch.store import Results
from spanlife.rating.decisions.answer import Answer, at_speed
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.decisions.losses import RA_NUMBERS, Calendar, gain
from spanlife.rating.fragility.assessment import TOP_RA, ra_name, ra_number
from spanlife.report.page import Grid, grid, grid_of

Item = TypeVar("Item")
DASH = "\N{EN DASH}"
MOST_SPEEDS = 13
_MARKS = {"poor_fit": "!", "incomplete": "?", "extrapolated": "*"}


@dataclass(frozen=True)
class Tile:
    """One rating of a chart. `shade` names its colour."""

    text: str
    detail: str
    shade: str


@dataclass(frozen=True)
class Chart:
    """Ratings by time and speed."""

    title: str
    corner: str
    columns: list[str]
    rows: list[tuple[str, list[Tile]]]


def some(items: Sequence[Item], most: int) -> list[Item]:
    """Return at most `most` items, evenly spread, with the first and the last."""
    places = np.unique(np.linspace(0, len(items) - 1, min(most, len(items))).round())
    return [items[int(place)] for place in places]


def tile(rating: Bounded, mark: str = "") -> Tile:
    """Return a rating's number, with its interval if that spans more than one."""
    if math.isnan(rating.value):
        return Tile("withheld", "", "withheld")
    number, low, high = (
        "none" if (ra := ra_number(value)) is None else str(ra)
        for value in (rating.value, rating.low, rating.high)
    )
    interval = f"{low} to {high}"
    return Tile(number + mark, "" if low == high else interval, f"ra-{number}")


def age_label(forecast: Forecast, age: float) -> str:
    """Return "136 (2041)"."""
    year = forecast.record.year(age)
    return f"{age:g}" if year is None else f"{age:g} ({year})"


def losses(answer: Answer) -> Grid:
    """Return when each RA is lost, and its interval."""
    words, columns = answer.calendar, {"": ["Lost", "Interval"]}
    for ra in RA_NUMBERS:
        loss = answer.loss(ra, answer.speed)
        columns[f"RA{ra}"] = [words.when(loss.age), words.interval(loss)]
    return grid(pd.DataFrame(columns))


def by_speed(answer: Answer) -> Chart:
    """Return today's rating at every speed."""
    speeds = some(answer.outlook.speeds.tolist(), MOST_SPEEDS)
    mark = _MARKS.get(answer.row["status"], "")
    tiles = [tile(answer.outlook.at(answer.age, speed), mark) for speed in speeds]
    row = (age_label(answer.forecast, answer.age), tiles)
    return Chart("", "RA at age", [f"{speed:g} mph" for speed in speeds], [row])


def speed_limits(answer: Answer) -> Chart:
    """Return the highest speed for each RA: today, and at the later ages that were studied."""
    studied = answer.forecast.studied["age_years"]
    rows = []
    for age in some(sorted({answer.age, *studied[studied > answer.age]}), MOST_SPEEDS):
        tiles = []
        for ra in RA_NUMBERS:
            speed, interval = (x.replace(" mph", "") for x in answer.speeds_for(ra, age))
            shade = {"no speed": "no", f"{answer.outlook.speeds[-1]:g}": "yes"}.get(
                speed, "limited"
            )
            detail = "" if interval.endswith("throughout") else interval.replace("no speed", "none")
            known = not math.isnan(answer.outlook.at(age, answer.speed).value)
            tiles.append(
                Tile(speed.replace("no speed", "none"), detail, shade)
                if known
                else Tile(DASH, "", "withheld")
            )
        rows.append((age_label(answer.forecast, age), tiles))
    return Chart("", "Age", [f"RA{ra}" for ra in RA_NUMBERS], rows)


def ra_charts(forecast: Forecast) -> list[Chart]:
    """Return a chart for each scenario and configuration, the baseline's first."""
    charts = []
    for scenario in forecast.scenarios:
        own = forecast.studied[forecast.studied["scenario"] == scenario]
        for configuration, rows in own.groupby("configuration", sort=False):
            outlook = forecast.outlooks[scenario, str(configuration)]
            speeds = some(outlook.speeds.tolist(), MOST_SPEEDS)
            status = rows.set_index(["age_years", "speed_mph"])["status"].to_dict()
            lines = [
                (
                    age_label(forecast, age),
                    [tile(outlook.at(age, v), _MARKS.get(status[age, v], "")) for v in speeds],
                )
                for age in rows["age_years"].unique()
            ]
            title = f"{configuration}, {scenario}" if len(forecast.scenarios) > 1 else configuration
            charts.append(Chart(str(title), "Age", [f"{v:g} mph" for v in speeds], lines))
    return charts


def basis(forecast: Forecast) -> Grid:
    """Return what each of the baseline's ratings at line speed rests on."""
    ratings, speed = forecast.studied, forecast.record.line_speed
    rows = ratings[(ratings["scenario"] == forecast.baseline) & (ratings["speed_mph"] == speed)]
    table = [
        {
            "Load": row["configuration"],
            "Age": row["age_years"],
            "RA": row["ra_continuous"],
            "From": row["ra_continuous_low"],
            "To": row["ra_continuous_high"],
            "Damaged": f"{row['damaged']} of {row['realisations']}",
            "Basis": row["note"] or "fitted curve",
        }
        for row in rows.to_dict("records")
    ]
    caption = (
        f"Ratings {at_speed(speed)}, before they are rounded down and capped at 10. A dash under "
        "To means that the sample sets no upper limit."
    )
    return grid(pd.DataFrame(table), caption, dict.fromkeys(("RA", "From", "To"), ".1f"))


def gains(forecast: Forecast) -> Grid:
    """Return the years of each RA that each scenario gains."""
    speed, rows = forecast.record.line_speed, []
    for name in forecast.scenarios[1:]:
        row = {"Scenario": name}
        for ra in RA_NUMBERS:
            won = gain(forecast.outlook(name), forecast.outlook(), ra, speed)
            years = DASH if math.isnan(won.years) else str(round(won.years))
            row[f"RA{ra}"] = years + "+" * won.open_ended
        rows.append(row)
    caption = (
        f"Years gained on '{forecast.baseline}' {at_speed(speed)}, within the studied ages. "
        "A plus means that the RA is still carried at the last age, so the gain may be larger."
    )
    return grid(pd.DataFrame(rows), caption)


def equations(fitted: Fitted) -> Grid:
    """Return the baseline's BDEs."""
    bde = fitted.table("bde.csv")
    bde = bde[bde["scenario"] == fitted.forecast.baseline]
    names = {
        "configuration": "Load",
        "age_years": "Age",
        "p1_safe": "p1",  # In results from an earlier release, the column p1 can rate too high.
        "p2": "p2",
        "max_speed_mph": "Holds up to, mph",
        "status": "Status",
    }
    words = {
        "ra10": "RA10 at every speed",
        "not_carried": "below RA0",
        "no_damage": "a lower bound: no bridge was damaged",
        "rates_higher": "fitted",
    }
    bde = bde.assign(status=[words.get(s, s.replace("_", " ")) for s in bde["status"]])
    caption = "No equation rates above the table of ratings, from the lowest speed to its limit."
    return grid_of(bde, names, caption)


def configurations(forecast: Forecast) -> Grid | None:
    """Return each load configuration's answer, side by side."""
    answer, rows = Answer(forecast), []
    for (scenario, name), outlook in forecast.outlooks.items():
        if scenario == forecast.baseline and name != GOVERNING:
            words = Calendar(forecast.record, outlook)
            now = outlook.at(answer.age, answer.speed).value
            row = {"Load": name, f"At age {answer.age:g}": ra_name(now)}
            for ra in (TOP_RA, 8, 5, 0):
                row[f"RA{ra} lost"] = words.when(outlook.loss(ra, answer.speed).age)
            rows.append(row)
    caption = f"Each configuration {at_speed(answer.speed)}. The answer above takes the lowest."
    return grid(pd.DataFrame(rows), caption) if len(rows) > 1 else None


def failures(fitted: Fitted, results: Results | None) -> Grid | None:
    """Return the failed solves, with their reasons if a run recorded them."""
    cases = fitted.capacities[fitted.capacities["outcome"] == "error"].assign(message="")
    if results:
        cases = results.cases[results.cases["message"] != ""]
    names = {
        "scenario": "Scenario",
        "configuration": "Load",
        "age_years": "Age",
        "realisation": "Bridge",
        "message": "Reason",
    }
    caption = f"The first 50 of {len(cases)}." if len(cases) > 50 else ""
    return grid_of(cases.head(50), names, caption) if len(cases) else None
