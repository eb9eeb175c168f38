"""The report of a route: its RA by year and speed, the bridge that governs, and its trains."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from spanlife.rating.batch import store
from spanlife.rating.decisions.answer import at_speed
from spanlife.rating.fragility.assessment import TOP_RA
from spanlife.rating.route.answer import RatedRoute
from spanlife.rating.study.limit_states import QUESTIONS
from spanlife.report import page
from spanlife.report.names import REPORT
from spanlife.report.rating.charts import timeline
from spanlife.report.rating.page import origin_cautions, unconfirmed
from spanlife.report.rating.tables import DASH, MOST_SPEEDS, Chart, Tile, some, tile
from spanlife.report.rating.trains import speeds_chart

MOST_LINES = 7


@page.style()
def write(out: Path) -> None:
    """Write `out`/report.html from the result files beside it."""
    route = RatedRoute(out)
    years = route.outlook.ages
    stored = {
        n: store.read_results(f.folder)
        for n, f in route.fits.items()
        if (f.folder / store.FILE).is_file()
    }
    cautions = dict.fromkeys(
        str(caution)
        for each in stored.values()
        for caution in (*origin_cautions(each), *unconfirmed(each.study))
    )
    page.write(
        out / REPORT,
        "route.html",
        title=route.record["name"],
        subtitle=f"Route Availability (RA) from {years[0]:g} to {years[-1]:g}.",
        warnings=[*route.cautions(), *cautions],
        provenance={name: _origin(each) for name, each in stored.items()},
        sentences=route.answers(),
        at_speed=at_speed(route.speed),
        states=[_state(each) for each in route.each],
        folders=route.record["folders"],
    )


def _state(route: RatedRoute) -> dict[str, Any]:
    return {
        "name": route.state,
        "question": QUESTIONS[route.state],
        "ratings": _ratings(route),
        "governing": _governing(route),
        "decline": _decline(route),
        "bridges": _bridges(route),
        "trains": speeds_chart(route.trains) if route.record["trains"] else None,
    }


def _origin(results: store.Results) -> str:
    versions = (f"{name} {results.versions.get(name, '')}" for name in ("spanlife", "calculix"))
    study = results.study
    sample = f"{study.realisations} realisations, seed {study.seed}"
    return f"{study.scenarios[0].name}; {sample}; {', '.join(versions)}"


def _by_speed(route: RatedRoute, draw: Callable[[dict[Any, Any]], Tile]) -> Chart:
    speeds = some(route.outlook.speeds.tolist(), MOST_SPEEDS)
    shown = route.route[route.route["speed_mph"].isin(speeds)]
    rows = [
        (str(year), [draw(row) for row in cells.to_dict("records")])
        for year, cells in shown.groupby("year")
    ]
    return Chart("", "Year", [f"{speed:g} mph" for speed in speeds], rows)


def _ratings(route: RatedRoute) -> Chart:
    def draw(row: dict[Any, Any]) -> Tile:
        rating = route.outlook.at(row["year"], row["speed_mph"])
        return tile(rating, "?" * (row["status"] == "incomplete"))

    return _by_speed(route, draw)


def _governing(route: RatedRoute) -> Chart:
    numbers = {name: str(place) for place, name in enumerate(route.bridges, start=1)}

    def draw(row: dict[Any, Any]) -> Tile:
        return Tile(DASH if row["ra"] == TOP_RA else numbers[row["governing_bridge"]], "", "plain")

    return _by_speed(route, draw)


def _decline(route: RatedRoute) -> page.Picture:
    governed = set(route.route["governing_bridge"])
    names = sorted(route.bridges, key=lambda name: name not in governed)[:MOST_LINES]
    outlooks = {name: route.bridges[name] for name in names}
    figure = timeline(outlooks, route.speed, 0, route.record["today"], "Year")
    return page.picture(
        figure, "The weakest bridges, with their intervals. The route has the lowest rating."
    )


def _bridges(route: RatedRoute) -> Chart:
    years = some(route.outlook.ages.tolist(), MOST_SPEEDS)
    rows = [
        (f"{place}. {name}", [tile(outlook.at(year, route.speed)) for year in years])
        for place, (name, outlook) in enumerate(route.bridges.items(), start=1)
    ]
    return Chart("", "Bridge", [f"{year:g}" for year in years], rows)
