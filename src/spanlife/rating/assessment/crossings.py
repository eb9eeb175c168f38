"""crossings.csv and scales.csv: whether named trains may cross, and other railways' ratings."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from spanlife.rating.assessment.check import BeamCheck
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.capacity.theory.hand_check import UNLOADED, HandCheck
from spanlife.rating.fragility.assessment import RA0_BSU, ra_name
from spanlife.rating.population.realisations import as_built
from spanlife.rating.study import RatingStudy
from spanlife.structure.load_path import member_name
from spanlife.structure.mesh import Array
from spanlife.traffic.library import load_train, load_vehicle
from spanlife.traffic.scales import SCALES, Rule, ScaleName, network_rail
from spanlife.traffic.statics import TYPE_RA1_BSU, simple_span
from spanlife.traffic.vehicles import Vehicle, coupling_remark

CROSSINGS, SCALES_FILE = "crossings.csv", "scales.csv"
COLUMNS = (
    *("train", "bridge", "year", "speed_mph", "limit_state"),
    *("utilisation", "may_pass", "governing_member"),
)
MOST_UTILISATION = 999.0
"""Stands for that of a bridge that carries no train at all."""
LIGHTEST_SHEAR_N = 100e3
"""Less than a railcar gives on 10 m, and more than most trains whose tonnes were typed as kN."""
MARGINAL = 0.03
"""A verdict whose utilisation is this near to 1 is said to be close."""


class Use(NamedTuple):
    """The share of a bridge's capacity for live load that a train takes, and where."""

    utilisation: float
    member: str


class Capacity(Protocol):
    """What one bridge carries at one speed, by formula or by a run's rating."""

    @property
    def bsu(self) -> float:
        """The units of the rating load that it carries. NaN if that is not known."""

    def use(self, train: Vehicle, rule: Rule = network_rail) -> Use:
        """Return what a train takes of it, with its dynamic factor by `rule`."""


def _use(check: BeamCheck, needed: Array, carried: Array) -> Use:
    each = needed / np.maximum(carried, 1e-12)
    worst = int(each.argmax())
    place = check.hand.all_sites[worst][0]
    return Use(min(float(each[worst]), MOST_UTILISATION), member_name(place.name))


@dataclass(frozen=True)
class ByFormula:
    """The capacity of each member by the hand check."""

    check: BeamCheck
    speed_mph: float

    @property
    def bsu(self) -> float:
        check = self.check
        loads = check.under(load_vehicle(check.study.loads.vehicle)).checked.loads
        return TYPE_RA1_BSU * float((loads / check.factors(network_rail, self.speed_mph)).min())

    def use(self, train: Vehicle, rule: Rule = network_rail) -> Use:
        check = self.check
        return _use(check, check.factors(rule, self.speed_mph), check.under(train).checked.loads)


@dataclass(frozen=True, eq=False)
class Equivalence:
    """Converts a train's effects to BSU of the rating load, at each site of one bridge."""

    study: RatingStudy
    _units: dict[Vehicle, Array] = field(default_factory=dict)

    @cached_property
    def check(self) -> BeamCheck:
        model = build_model(self.study, as_built(self.study), rough=True)
        return BeamCheck(HandCheck.of(model), weightless=True)

    def units(self, train: Vehicle) -> Array:
        """Return the BSU with the train's effect at each site, or 0 where neither matters."""
        if train not in self._units:
            reference = load_vehicle(self.study.loads.vehicle)
            rated, own = (self.check.under(each).checked.loads for each in (reference, train))
            self._units[train] = np.where(rated < UNLOADED, TYPE_RA1_BSU * rated / own, 0.0)
        return self._units[train]


@dataclass(frozen=True)
class ByRating:
    """A run's rating. It proves only that every member carries so many units, at this speed."""

    equivalence: Equivalence
    speed_mph: float
    bsu: float

    def use(self, train: Vehicle, rule: Rule = network_rail) -> Use:
        check, speed = self.equivalence.check, self.speed_mph
        needed = self.equivalence.units(train) * check.factors(rule, speed)
        return _use(check, needed, self.bsu * check.factors(network_rail, speed))


def named_trains(names: Iterable[str]) -> dict[str, Vehicle]:
    """Return the trains of a study by their own names or, where two share one, as typed."""
    trains = {name: load_train(name) for name in names}
    own = [train.name for train in trains.values()]
    return {(t.name if own.count(t.name) == 1 else typed): t for typed, t in trains.items()}


def train_cautions(names: Iterable[str]) -> Iterator[str]:
    """Yield what could clear one of a study's `trains` wrongly."""
    for i, train in enumerate(map(load_train, names)):
        if (shear := simple_span(train, 10.0).end_shear) < LIGHTEST_SHEAR_N:
            yield (
                f"trains[{i}] gives an end shear of only {shear / 1000:.3g} kN on 10 m, so it may "
                "be cleared wrongly. Check its loads and their unit."
            )
        if remark := coupling_remark(train):
            yield f"trains[{i}]: {remark}"
        if train.standing == "unconfirmed":
            yield f"The axle loads of {train.name} are unconfirmed."


def verdict(use: Use, *, at_least: bool = False) -> dict[str, Any]:
    """Return the last columns of crossings.csv. A capacity `at_least` so much cannot refuse."""
    passes = use.utilisation <= 1 + 1e-9
    unknown = at_least or math.isnan(use.utilisation)
    return {
        # Rounded up, so that a train that may not pass never shows 1.
        "utilisation": np.ceil(use.utilisation * 1e4 - 1e-5) / 1e4,
        "may_pass": "yes" if passes else "unknown" if unknown else "no",
        "governing_member": use.member,
    }


def on_scale(scale: ScaleName, capacity: Capacity) -> str:
    """Return a bridge's rating on a scale, such as RA8, D4 or E62."""
    if scale not in SCALES or math.isnan(capacity.bsu):
        return ra_name(capacity.bsu - RA0_BSU)
    return SCALES[scale].rating(lambda train, rule: capacity.use(train, rule).utilisation)


class Passage(NamedTuple):
    """How fast one train may cross in one year."""

    year: float
    """The calendar year or, if that is not known, the bridge's age."""
    speed_mph: float | None
    """The greatest speed that was rated, up to which it may pass at every one."""
    row: dict[Any, Any]
    """That of the slowest speed at which it may not pass, or else of the fastest."""
    is_borderline: bool = False
    """Whether it would not pass at `speed_mph` if the rating were at its lower limit."""


def passages(rows: pd.DataFrame) -> list[Passage]:
    """Return a train's passage in each year, from its rows for one bridge or one route."""
    found = []
    when = "age_years" if rows["year"].isna().any() else "year"
    for _, own in rows.groupby(when):
        records = own.sort_values("speed_mph").to_dict("records")
        count = next((i for i, row in enumerate(records) if row["may_pass"] != "yes"), len(records))
        limit = records[count - 1]["speed_mph"] if count else None
        sure = all(row.get("passes_at_lower_limit", True) for row in records[:count])
        row = records[min(count, len(records) - 1)]
        found.append(Passage(records[0][when], limit, row, not sure))
    return found


def train_lines(crossings: pd.DataFrame) -> list[str]:
    """Return a sentence for each train: its greatest speed, and the years in which that falls."""
    lines = []
    for train, rows in crossings.groupby("train", sort=False):
        parts, dated = [], rows["year"].notna().all()
        for said, same in groupby(passages(rows), _in_words):
            first, *later = (each.year for each in same)
            since, at = ("from", "in") if dated else ("from age", "at age")
            when = f"{since} {first:g} to {later[-1]:g}" if later else f"{at} {first:g}"
            parts.append(f"{said} {when}")
        screening = " This is from a screening rating." * any(rows.get("screening", ()))
        lines.append(f"{train} {'; '.join(parts)}.{screening}")
    return lines


def margin_lines(crossings: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence for each train whose speed is a close call, from the rows of one year."""
    for train, rows in crossings.groupby("train", sort=False):
        (passage,), parts = passages(rows), []
        uses = dict(zip(rows["speed_mph"], rows["utilisation"], strict=True))
        if passage.speed_mph is not None and (spare := 1 - uses[passage.speed_mph]) < MARGINAL:
            parts.append(f"passes at {passage.speed_mph:g} mph with {_percent(spare)} to spare")
        row = passage.row
        if row["may_pass"] == "no" and (over := row["utilisation"] - 1) < MARGINAL:
            parts.append(f"fails at {row['speed_mph']:g} mph by {_percent(over)}")
        if parts:
            yield f"That is close: {train} {', and '.join(parts)}."


def _percent(share: float) -> str:
    return "under 0.1 %" if share < 0.001 else f"{100 * share:.1f} %"


def utilisation_text(utilisation: float) -> str:
    """Return it to two decimals, or to four where two would hide which side of 1 it is."""
    if pd.isna(utilisation):
        return ""
    return f"{utilisation:.4f}" if f"{utilisation:.2f}" == "1.00" else f"{utilisation:.2f}"


def _in_words(passage: Passage) -> str:
    row, member = passage.row, passage.row["governing_member"]
    doubt = " (borderline)" * passage.is_borderline
    if row["may_pass"] == "yes":
        return f"may pass at {row['speed_mph']:g} mph{doubt}"
    if row["may_pass"] == "unknown":
        bridge = f" ({member})" * ("governing_bridge" in row)
        if passage.speed_mph is None:
            return f"is not proved safe at any speed{bridge}"
        above = f"but is not proved safe above that{bridge}"
        return f"may pass at {passage.speed_mph:g} mph{doubt}, {above}"
    if passage.speed_mph is None:
        return f"may not cross even at {row['speed_mph']:g} mph ({member})"
    why = "borderline; " * passage.is_borderline + str(member)
    return f"is limited to {passage.speed_mph:g} mph ({why})"
