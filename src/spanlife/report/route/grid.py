"""The report of a grid: its variants' ratings side by side."""

from itertools import cycle
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from spanlife.files.tables import read_result
from spanlife.files.yaml import read_yaml
from spanlife.probability.intervals import Bounded
from spanlife.rating.batch.capacities import GOVERNING
from spanlife.rating.fragility.assessment import RA0_BSU
from spanlife.rating.route.grid import TEXT, VARIANTS, GridStudy, label
from spanlife.report import page
from spanlife.report.names import REPORT
from spanlife.report.rating.tables import MOST_SPEEDS, Chart, Tile, some, tile

_RATINGS = ["ra_continuous", "ra_continuous_low", "ra_continuous_high"]


@page.style()
def write(out: Path) -> None:
    """Write `out`/report.html from the result files beside it."""
    study = read_yaml(out / "resolved.yaml")
    grid = GridStudy.model_construct(study=study["study"], vary=study["vary"])
    names = {n: f"{n}. {label(values)}" for n, values in enumerate(grid.variants(), start=1)}
    said = (out / "summary.txt").read_text("utf-8").splitlines()
    ratings = _governing(read_result(out / "ratings.csv", TEXT))
    page.write(
        out / REPORT,
        "grid.html",
        title=study["name"],
        subtitle=f"{len(names)} variants of one bridge.",
        warnings=[line.removeprefix("Note: ") for line in said[len(names) :]],
        sentences=said[: len(names)],
        folder=VARIANTS,
        comparisons={
            f"{str(state).capitalize()}, {scenario}": [_figure(rows, names), _chart(rows, names)]
            for (state, scenario), rows in ratings.groupby(["limit_state", "scenario"], sort=False)
        },
    )


def _governing(ratings: pd.DataFrame) -> pd.DataFrame:
    """Return each variant's lowest ratings of all its configurations, at its highest speed."""
    top = ratings["speed_mph"] == ratings.groupby("variant")["speed_mph"].transform("max")
    order = (ratings["configuration"] != GOVERNING)[top].sort_values(kind="stable").index
    once = ratings.loc[order].drop_duplicates(["variant", "limit_state", "scenario", "age_years"])
    return once.sort_index()


def _ages(rows: pd.DataFrame, most: int) -> list[float]:
    return some(sorted(set(rows["age_years"])), most)


def _figure(rows: pd.DataFrame, names: dict[int, str]) -> page.Picture:
    figure = Figure(figsize=(8, 1.1 + min(0.42 * len(names), 3 + 0.16 * len(names))))
    axes, ages = figure.subplots(), _ages(rows, 4)
    for i, (age, marker) in enumerate(zip(ages, cycle("osD^"), strict=False)):
        own = rows[rows["age_years"] == age]
        value, low, high = (own[name] + RA0_BSU for name in _RATINGS)
        at = own["variant"] + 0.16 * (i - (len(ages) - 1) / 2)
        (dots,) = axes.plot(value, at, marker, markersize=4, label=f"{age:g} years")
        axes.hlines(at, low, high.fillna(value), color=dots.get_color(), linewidth=1)
    axes.set_yticks(list(names), [name[:60] for name in names.values()])
    axes.set(xlabel="Rated load at the highest speed, BSU (RA + 10)", ylim=(len(names) + 0.5, 0.5))
    figure.legend(loc="outside right upper")
    return page.picture(figure, "Each variant's rating, with its interval as far as that is known.")


def _chart(rows: pd.DataFrame, names: dict[int, str]) -> Chart:
    ages, absent = _ages(rows, MOST_SPEEDS), Tile("", "", "plain")
    tiles = {
        (row["variant"], row["age_years"]): tile(Bounded(*(row[name] for name in _RATINGS)))
        for row in rows.fillna({_RATINGS[2]: float("inf")}).to_dict("records")
    }
    each = [(name, [tiles.get((n, age), absent) for age in ages]) for n, name in names.items()]
    return Chart("", "RA", [f"{age:g} years" for age in ages], each)
