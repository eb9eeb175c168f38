"""The result files of a register: its bridges, its lines and trains, and its programme."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from spanlife.files.atomic import write_text
from spanlife.files.tables import write_table
from spanlife.rating.assessment.crossings import named_trains
from spanlife.rating.fragility.assessment import RA0_BSU, ra_number
from spanlife.rating.route.network.levels import CALCULIX, UNRATED
from spanlife.rating.route.network.programme import Choices, Future
from spanlife.rating.route.network.rounds import Network
from spanlife.rating.route.network.selection import Selection
from spanlife.rating.route.work import title

TABLES = ("bridges", "route", "crossings", "trains", "lines", "programme", "shortfall", "budgets")
GEOJSON = "bridges.geojson"
OUTPUTS = (*(f"{name}.csv" for name in TABLES), GEOJSON)
BUDGET_SHARES = (0.5, 0.75, 1.0, 1.5, 2.0)
_VERDICTS = ("no", "unknown", "yes")
_WHEN = ["year", "speed_mph"]


@dataclass(frozen=True, eq=False)
class Tables:
    """Each of `TABLES`, as a DataFrame. Ratings are of the bridges without the programme's work."""

    network: Network

    def write(self) -> None:
        """Write `OUTPUTS` in the network's folder."""
        for name in TABLES:
            write_table(getattr(self, name), self.network.out / f"{name}.csv")
        write_text(self.network.out / GEOJSON, json.dumps(self.geojson(), allow_nan=False) + "\n")

    @cached_property
    def train_names(self) -> list[str]:
        return list(named_trains(self.network.register.route.rated_trains))

    @cached_property
    def _cells(self) -> tuple[pd.DataFrame, np.ndarray, np.ndarray, np.ndarray]:
        """A row for each bridge, year and speed, with its trains' utilisations and so on."""
        register = self.network.register
        years, speeds = register.route.rated_years, register.route.rated_speeds
        shape = (len(register.entries), len(years), len(speeds))
        bsu, level = np.full(shape, math.nan), np.full(shape, UNRATED, dtype=object)
        use = np.full((*shape, len(self.train_names)), math.nan)
        refused = np.zeros(use.shape, dtype=bool)
        members = np.full((*shape, 1 + len(self.train_names)), "", dtype=object)
        for place, known in self.network.known.items():
            course = known.course()
            rows = course.rows(years)
            bsu[place], level[place] = course.bsu[rows], np.array(course.levels)[rows, None]
            use[place], refused[place] = (
                x[rows].swapaxes(1, 2) for x in (course.use, course.refused)
            )
            members[place] = np.array(course.members, dtype=object)[rows, None]
        cells = pd.DataFrame(
            (
                (entry.name, entry.line, year, year - (entry.study.bridge.built_year or 0), speed)
                for entry, year, speed in product(register.entries, years, speeds)
            ),
            columns=["bridge", "line", "year", "age_years", "speed_mph"],
        ).assign(limit_state=register.limit_state, level=level.ravel(), bsu=bsu.ravel())
        flat = [each.reshape(len(cells), each.shape[-1]) for each in (use, refused, members)]
        return cells.assign(screening=cells["level"] != CALCULIX), flat[0], flat[1], flat[2]

    @cached_property
    def bridges(self) -> pd.DataFrame:
        cells, *_, members = self._cells
        rating = np.floor((cells["bsu"] - RA0_BSU) * 1e3) / 1e3
        entries = self.network.register.entries
        reasons = {entries[place].name: reason for place, reason in self.network.unrated.items()}
        return cells.drop(columns="bsu").assign(
            status=np.where(rating.isna(), UNRATED, "rated"),
            ra_continuous=rating,
            ra=pd.array([ra_number(each) for each in rating], dtype="Int64"),
            governing_member=members[:, 0],
            message=[reasons.get(name, "") for name in cells["bridge"]],
        )

    @cached_property
    def route(self) -> pd.DataFrame:
        """Each line's lowest bridge. One that is unrated may be the lowest, so it governs."""
        ranked = self.bridges.sort_values("ra_continuous", na_position="first", kind="stable")
        lowest = self._by_line(ranked.drop_duplicates(["line", *_WHEN]), _WHEN)
        lowest = lowest.rename(columns={"bridge": "governing_bridge"})
        rest = ["limit_state", "status", "level", "screening", "ra_continuous", "ra"]
        return lowest[["line", *_WHEN, "governing_bridge", *rest]]

    @cached_property
    def crossings(self) -> pd.DataFrame:
        cells, use, refused, members = self._cells
        count = len(self.train_names)
        use, refused = use.T.ravel(), refused.T.ravel()
        table = cells.iloc[np.tile(np.arange(len(cells)), count)].reset_index(drop=True)
        table.insert(0, "train", np.repeat(np.array(self.train_names, dtype=object), len(cells)))
        return table.drop(columns="bsu").assign(
            # Rounded up, so that a train that may not pass never shows 1.
            utilisation=np.ceil(use * 1e4) / 1e4,
            may_pass=np.select([use <= 1, refused], ["yes", "no"], "unknown"),
            governing_member=members[:, 1:].T.ravel(),
        )

    @cached_property
    def trains(self) -> pd.DataFrame:
        keys = ["line", "train", *_WHEN]
        ranked = self.crossings.assign(order=self.crossings["may_pass"].map(_VERDICTS.index))
        ranked = ranked.sort_values(
            ["order", "utilisation"], ascending=[True, False], kind="stable"
        )
        stopping = ranked[ranked["may_pass"] != "yes"].groupby(keys)["bridge"].agg("; ".join)
        table = ranked.drop_duplicates(keys).rename(columns={"bridge": "governing_bridge"})
        failing = [stopping.get(key, "") for key in table[keys].itertuples(index=False, name=None)]
        rest = ["limit_state", "may_pass", "utilisation", "governing_bridge", "level", "screening"]
        return self._by_line(table[keys + rest].assign(failing_bridges=failing), keys[1:])

    @cached_property
    def lines(self) -> pd.DataFrame:
        """Each line's RA at the highest speed, and each train's greatest speed."""
        rows = []
        for keys, own in self.trains.groupby(["line", "year", "train"], sort=False):
            count = int((own["may_pass"] == "yes").cummin().sum())
            speed = own["speed_mph"].iloc[count - 1] if count else math.nan
            rows.append((*keys, speed, own["failing_bridges"].iloc[-1]))
        speeds = pd.DataFrame(
            rows, columns=["line", "year", "train", "max_speed_mph", "stopped_by"]
        )
        top = self.route[self.route["speed_mph"] == self.route["speed_mph"].max()]
        top = top[["line", *_WHEN, "status", "ra", "governing_bridge", "level"]]
        return pd.merge(top, speeds.astype({"line": top["line"].dtype, "year": int}), how="left")

    def _by_line(self, table: pd.DataFrame, then: list[str]) -> pd.DataFrame:
        order = table["line"].map({x: i for i, x in enumerate(self.network.register.lines)})
        ordered = table.assign(order=order).sort_values(["order", *then])
        return ordered.drop(columns="order").reset_index(drop=True)

    @cached_property
    def chosen(self) -> tuple[dict[int, Future], Selection]:
        """The programme. It rests only on ratings that are proved."""
        if not (asked := self.network.register.route.programme):
            return {}, Selection([], 0, 0.0, 0.0)
        return Choices.of(asked, self.network.candidates, hoped=False).within(asked.budget_per_year)

    @cached_property
    def programme(self) -> pd.DataFrame:
        rows = []
        for place, future in self.chosen[0].items():
            bridge = self.network.candidates[place]
            level, rate = bridge.known.level, bridge.programme.discount_rate
            for i, action in [(future.start, future.work), *enumerate(future.limits)]:
                if action:
                    cost, entry = bridge.price(action), bridge.entry
                    done = (entry.name, bridge.years[i], title(action), cost)
                    rows.append((*done, entry.line, round(cost / (1 + rate) ** i, 2), level))
        columns = ["bridge", "year", "action", "cost", "line", "present_cost", "level"]
        return pd.DataFrame(rows, columns=columns).sort_values("year", kind="stable")

    @cached_property
    def shortfall(self) -> pd.DataFrame:
        columns = ["bridge", "line", "year", "utilisation", "reason"]
        return pd.DataFrame(self._short(), columns=columns)

    def _short(self) -> Iterator[tuple[str, str, int, float, str]]:
        for place, entry in enumerate(self.network.register.entries):
            asked = self.network.questions[place]
            years = range(asked.today, asked.years[-1] + 1)
            if place in self.network.unrated and asked.keep:
                yield from ((entry.name, entry.line, year, math.nan, UNRATED) for year in years)
            elif (future := self.chosen[0].get(place)) and future.option.short:
                futures = self._hoped.futures[place]
                for i in np.flatnonzero(future.needed > 1):
                    reason = "budget" if any(x.needed[i] <= 1 for x in futures) else "no action"
                    needed = math.ceil(future.needed[i] * 1e4) / 1e4
                    yield entry.name, entry.line, years[i], needed, reason

    @cached_property
    def _hoped(self) -> Choices:
        asked = self.network.register.route.programme
        assert asked
        return Choices.of(asked, self.network.candidates, hoped=True)

    @cached_property
    def enough(self) -> float:
        """The least yearly budget beyond which more money is expected to keep no more traffic."""
        return self._hoped.enough()

    @cached_property
    def budgets(self) -> pd.DataFrame:
        """What other budgets would buy. Those programmes are estimates, since none was solved."""
        rows, asked = [], self.network.register.route.programme
        given = asked.budget_per_year if asked else 0.0
        unrated = self.shortfall[self.shortfall["reason"] == UNRATED]
        for budget in sorted({*(given * x for x in BUDGET_SHARES), self.enough}) if asked else ():
            futures, found = self.chosen if budget == given else self._hoped.within(budget)
            short = sum(bool(each.option.short) for each in futures.values())
            works = sum(bool(each.work) for each in futures.values())
            counts = (works, short + unrated["bridge"].nunique(), found.short + len(unrated))
            rows.append((budget, round(found.present_cost, 2), *counts, budget != given))
        columns = ["present_cost", "works", "bridges_short", "bridge_years_short", "estimated"]
        return pd.DataFrame(rows, columns=["budget_per_year", *columns])

    @cached_property
    def overview(self) -> list[dict[str, Any]]:
        """Each bridge at the highest speed, as plain values. A rating below RA0 is -1."""
        register = self.network.register
        top = self.bridges[self.bridges["speed_mph"] == register.route.rated_speeds[-1]]
        found: dict[str, dict[str, Any]] = {
            entry.name: {"name": entry.name, "line": entry.line, "report": page, "work": ""}
            for entry, page in zip(register.entries, register.pages, strict=True)
        }
        for row in top.to_dict("records"):
            own, year = found[row["bridge"]], row["year"]
            ra = None if row["status"] == UNRATED else -1 if pd.isna(row["ra"]) else int(row["ra"])
            own |= {f"ra_{year}": ra, f"level_{year}": row["level"]}
            if year == register.route.year:
                own |= {key: row[key] for key in ("speed_mph", "status", "level")} | {"ra": ra}
                own["governing_member"] = row["governing_member"]
        for row in spans(self.programme, ["bridge", "action"]).to_dict("records"):
            own = found[row["bridge"]]
            own["work"] += f"{'; ' * bool(own['work'])}{row['action']} in {row['years']}"
        return list(found.values())

    def geojson(self) -> dict[str, Any]:
        """Return the `overview` as the points of RFC 7946."""
        features = [
            {
                "type": "Feature",
                "geometry": entry.position and {"type": "Point", "coordinates": entry.position},
                "properties": own,
            }
            for entry, own in zip(self.network.register.entries, self.overview, strict=True)
        ]
        return {"type": "FeatureCollection", "features": features}


def spans(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return a row for each run of years with the same `keys`, with its `years` in words."""
    rows = []
    for same, own in table.groupby(keys, sort=False):
        for _, run in own.groupby((own["year"].diff() != 1).cumsum()):
            first, last = run["year"].iloc[[0, -1]]
            years = f"{first}" if first == last else f"{first} to {last}"
            rows.append((*same, years, first, last))
    return pd.DataFrame(rows, columns=[*keys, "years", "first", "last"])
