"""From the ratings of its bridges to those of a route, and the trains that may pass."""

from pathlib import Path

from spanlife.rating.route import RouteStudy

OUTPUTS = ("route.csv", "bridges.csv", "trains.csv", "route.json")


def rate_route(out: Path, study: RouteStudy) -> list[str]:
    """Read each `out`/bridges/NAME, write `OUTPUTS` in `out`, and return the answer as lines."""
    raise NotImplementedError
