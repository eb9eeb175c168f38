"""Charts of the trains that may cross and of other railways' ratings, for any report."""

from typing import Any

import pandas as pd

from spanlife.files.tables import read_result
from spanlife.rating.assessment.crossings import (
    CROSSINGS,
    SCALES_FILE,
    passages,
    train_lines,
    utilisation_text,
)
from spanlife.rating.assessment.rated import from_today
from spanlife.rating.decisions.fitting import Fitted, rows_of
from spanlife.report.rating.tables import MOST_SPEEDS, Chart, Tile, some

_TEXT = ("train", "governing_member", "rating")
_SHADES = {"yes": "yes", "no": "no", "unknown": "withheld"}


def of_run(fitted: Fitted) -> dict[str, Any]:
    """Return what the report of a run shows of its trains and scales, in one limit state."""
    found: dict[str, Any] = {"sentences": [], "speeds": None, "scales": None}
    if fitted.record.source or not (fitted.folder / CROSSINGS).is_file():
        return found
    crossings, scales = (
        from_today(
            rows_of(read_result(fitted.folder / name, _TEXT), fitted.state), fitted.record.age_today
        )
        for name in (CROSSINGS, SCALES_FILE)
    )
    if len(crossings):
        found |= {"sentences": train_lines(crossings), "speeds": speeds_chart(crossings)}
    first = scales[scales["age_years"] == scales["age_years"].min()]
    if (chart := scales_chart(first)).rows:
        found |= {"scales": chart, "age": first["age_years"].min()}
    return found


def speeds_chart(crossings: pd.DataFrame) -> Chart:
    """Return each train's greatest speed in each year, from the rows of one bridge or route."""
    years, rows = list[float](), []
    for name, own in crossings.groupby("train", sort=False):
        shown, tiles = some(passages(own), MOST_SPEEDS), []
        years = [each.year for each in shown]
        for _, limit, row, is_borderline in shown:
            passes = row["may_pass"] == "yes"
            shade = _SHADES[row["may_pass"]] if passes or limit is None else "limited"
            is_least = row["may_pass"] == "unknown" and limit is not None
            doubt = ", ".join(["borderline"] * is_borderline + ["at least"] * is_least)
            tiles.append(Tile(row["may_pass"] if limit is None else f"{limit:g} mph", doubt, shade))
        rows.append((f"{name} ({own['train_bsu'].max():.1f} BSU)", tiles))
    return Chart("", "Train", [f"{year:g}" for year in years], rows)


def trains_chart(crossings: pd.DataFrame) -> Chart:
    """Return each train's verdict and utilisation at each speed, from the rows of one year."""

    def tile(may_pass: str, utilisation: float) -> Tile:
        return Tile(may_pass, utilisation_text(utilisation), _SHADES[may_pass])

    speeds = some(sorted(set(crossings["speed_mph"])), MOST_SPEEDS)
    shown = crossings[crossings["speed_mph"].isin(speeds)].groupby("train", sort=False)
    rows = [(str(name), [*map(tile, own["may_pass"], own["utilisation"])]) for name, own in shown]
    return Chart("", "Speed, mph", [f"{speed:g}" for speed in speeds], rows)


def scales_chart(scales: pd.DataFrame) -> Chart:
    """Return the rating on each scale but RA at each speed, from the rows of one age."""
    speeds = some(sorted(set(scales["speed_mph"])), MOST_SPEEDS)
    shown = scales[scales["speed_mph"].isin(speeds) & (scales["scale"] != "RA")]
    rows = [
        (str(name), [Tile(rating, "", "plain") for rating in own["rating"]])
        for name, own in shown.groupby("scale", sort=False)
    ]
    return Chart("", "Speed, mph", [f"{speed:g}" for speed in speeds], rows)
