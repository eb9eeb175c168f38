"""What governs today's rating: the member, place and mode, and the solve that shows it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spanlife.rating.batch.capacities import OWN_FREQUENCY, POSITION
from spanlife.rating.decisions.answer import Answer
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.fragility.assessment import RA0_BSU
from spanlife.rating.fragility.at_speed import Dynamic
from spanlife.rating.fragility.capacity_table import folded
from spanlife.rating.population.realisations import Realisation, realisation
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import ONSET
from spanlife.structure.extents import located, members
from spanlife.traffic.dynamics import frequency_band
from spanlife.traffic.scales import Vibrating

SUDDEN = "The bridge collapses before any damage shows, so this load must not be exceeded."
_COLLAPSES = ("collapse", "peak load", "plastic plateau", "limit load")
"""How the modes begin in which a solve reached its greatest load."""


@dataclass(frozen=True)
class Governing:
    """The damaged solve that is most like the rated bridge."""

    row: dict[Any, Any]
    """Of capacities.csv."""
    sentence: str
    when: str = ""
    """Such as " at age 150", if its age is not today's."""

    @property
    def point(self) -> tuple[float, float, float] | None:
        x, y, z = (self.row[axis] for axis in POSITION)
        return None if pd.isna(x) else (x, y, z)


def bridge_of(study: RatingStudy, row: dict[Any, Any]) -> Realisation:
    """Return the bridge of a row of capacities.csv."""
    scenario = {folded(each.name): each for each in study.scenarios}[folded(row["scenario"])]
    return realisation(study, int(row["realisation"]), float(row["age_years"]), scenario)


def governing(fitted: Fitted, study: RatingStudy | None = None) -> Governing | None:
    """Return it from the age nearest to today at which any solve is damaged at line speed."""
    table, answer = fitted.capacities, Answer(fitted.forecast)
    dynamic = Dynamic(table, (answer.speed,), weakest=fitted.record.fit.weakest_at_speed)
    moving = dynamic.of(table[table["scenario"] == fitted.forecast.baseline])
    solves = moving.solves.assign(load=moving.loads[:, 0], instead=moving.overtaken_by)
    if not len(damaged := solves[~moving.sample(0).survived]):
        return None
    age = damaged["age_years"].iloc[(damaged["age_years"] - answer.age).abs().argmin()]
    own, rated = damaged[damaged["age_years"] == age], answer.outlook.at(age, answer.speed).value
    row = own.to_dict("records")[int(np.abs(own["load"] - RA0_BSU - np.nan_to_num(rated)).argmin())]
    mode = (
        row["mode"].replace("_", " ") if row["outcome"] == "damage" else "no result past this load"
    )
    what = ", in ".join(filter(None, (mode, row["location"]))) or "damage at a place not given"
    if row["instead"]:
        at_rest = f" (at rest: {what})" * (row["outcome"] != "survived")
        what = f"{row['instead']}, whose dynamic increment is larger{at_rest}"
    further = ""
    if not row["instead"]:
        further = _dynamic_factor(row, answer.speed) + _guessed(row["location"], study)
    if fitted.state == ONSET and mode.startswith(_COLLAPSES):
        further += f" {SUDDEN}"
    if abs(age - answer.age) > 1:
        sentence = f"At age {age:g} the first damage is {what}.{further}"
        return Governing(row, sentence, f" at age {age:g}")
    return Governing(row, f"Governed by {what}.{further}")


def _dynamic_factor(row: dict[Any, Any], speed: float) -> str:
    if not 0 < row["load"] < row["capacity_bsu"]:
        return ""
    said = f" Its dynamic factor is {row['capacity_bsu'] / row['load']:.2f}"
    low, high = frequency_band(row["length_m"])
    each = tuple(
        float(x or 0) for x in (row["frequency_hz"], row.get(OWN_FREQUENCY)) if pd.notna(x)
    )
    member = Vibrating(row["length_m"], row["determinant_length_m"], each, False, 0.0)
    if not low <= (hertz := member.worst_frequency(speed)) <= high:
        said += f", which is extrapolated: {hertz:.3g} Hz is outside {low:.3g} to {high:.3g} Hz"
    return f"{said}."


def _guessed(location: str, study: RatingStudy | None) -> str:
    """Return a remark if a place has a defect whose extent nobody has measured."""
    if not study or not (defects := [each for each in study.bridge.defects if each.guessed]):
        return ""
    plates = (plate for member in members(study.bridge) for plate in member.plates)
    there = [plate for plate in plates if f"{location},".startswith(f"{plate.place.name},")]
    is_guessed = any(located(study.bridge, each).is_in(x) for each in defects for x in there)
    return " The extent of a defect there is a guess." * is_guessed
