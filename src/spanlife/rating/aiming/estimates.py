"""estimates.npz: theory's capacity of every bridge, for each kind of member and each effect."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import cast

import numpy as np

from spanlife.errors import InputError
from spanlife.files.atomic import replacing
from spanlife.files.sections import Section
from spanlife.rating.capacity.loading import REFERENCE_BSU
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.model import build_model
from spanlife.rating.capacity.result import Member
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.capacity.theory import Loads, Theory
from spanlife.rating.population.realisations import GPA, MPA, as_built, sample_table
from spanlife.rating.population.wear import Wear
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import Repaint, Scenario
from spanlife.structure.mesh import Array

FILE = "estimates.npz"
KNOT_YEARS = 5
"""Each bridge is estimated at least this often. Its years between lie on a smooth curve."""
MAY_GOVERN = 2.5
"""A group is dropped if it always takes over this multiple of the weakest. 1 + phi is under 2.5."""
_AT_ONCE = 1000
_MOMENT = 1e-3
_STRONGEST_BSU = 1e4


class Group(Section):
    """The places that fail by one effect, and have one dynamic increment."""

    kind: str
    """The kind of member."""
    effect: str
    member: Member


@dataclass(frozen=True, eq=False)
class Estimates:
    """Those of one limit state, in BSU. They may be below zero."""

    groups: tuple[Group, ...]
    weight_bsu: float
    """The train load that weighs as much as the bridge."""
    knots: Mapping[str, Array]
    """The ages of each scenario."""
    loads: Mapping[str, Array]
    """By `key`, with a row for each bridge and a column for each group."""
    prefix: str = ""

    @staticmethod
    def key(scenario: int, configuration: str, knot: int) -> str:
        return f"{scenario} {configuration} {knot}"

    @cached_property
    def _recent(self) -> dict[str, Array]:
        return {}

    def logarithms(self, scenario: str, configuration: str, age: float) -> Array:
        """Return those of the whole load, with self-weight counted as train."""
        knots, number = self.knots[scenario], list(self.knots).index(scenario)
        later = min(int(np.searchsorted(knots, age)), len(knots) - 1)
        high = self._at(self.key(number, configuration, later))
        if knots[later] <= age:
            return high
        share = (knots[later] - age) / (knots[later] - knots[later - 1])
        return high + np.float32(share) * (
            self._at(self.key(number, configuration, later - 1)) - high
        )

    def _at(self, key: str) -> Array:
        if key not in self._recent:
            if len(self._recent) > 24:
                del self._recent[next(iter(self._recent))]
            whole = self.loads[self.prefix + key] + np.float32(self.weight_bsu)
            self._recent[key] = np.log(np.maximum(whole, np.float32(0.2 * self.weight_bsu)))
        return self._recent[key]


def knots(study: RatingStudy, scenario: Scenario) -> Array:
    """Return the studied ages, those at which work changes the loss, and enough between."""
    first, last = min(study.ages_years), max(study.ages_years)
    ages = [
        *study.ages_years,
        *np.linspace(first, last, math.ceil((last - first) / KNOT_YEARS) + 1),
    ]
    for work in scenario.interventions:
        later = work.coating_life_years if isinstance(work, Repaint) else _MOMENT
        ages += [work.age_years, work.age_years + later]
    return np.unique([age for age in ages if first <= age <= last])


def estimate(
    study: RatingStudy, sweep: Sweep, tell: Callable[[int], None] = lambda _: None
) -> dict[str, Estimates]:
    """Return the estimates of each of the study's limit states. `tell` hears how many are done."""
    built, samples = build_model(study, as_built(study), rough=True), sample_table(study)
    fixed = {"ALC": 1 if study.loads.alc_search == "as_built" else None}
    theories = {
        name: Theory(
            built, sweep.permanent, tuple(c.demand for c in sweep.of(name)[: fixed.get(name)])
        )
        for name in ("ELC", "ALC")
        if name in study.configurations
    }
    first = next(iter(theories.values()))
    columns = {str(state): _columns(first, state) for state in study.limit_states}
    ages = {scenario.name: knots(study, scenario) for scenario in study.scenarios}
    parts: dict[str, dict[str, list[Array]]] = {state: {} for state in study.limit_states}
    for start in range(0, len(samples), _AT_ONCE):
        tell(start)
        some = samples.iloc[start : start + _AT_ONCE]
        wear = Wear.of(study, built.mesh, some)
        steel = some["modulus_gpa"].to_numpy() * GPA, some["yield_mpa"].to_numpy() * MPA
        for number, scenario in enumerate(study.scenarios):
            for knot, age in enumerate(ages[scenario.name].tolist()):
                left = first.scantlings(*wear.left(age, scenario), *steel)
                for state, own in parts.items():
                    for name, theory in theories.items():
                        found = _by_group(theory.loads(left, state), columns[state])
                        own.setdefault(Estimates.key(number, name, knot), []).append(found)
    weight = REFERENCE_BSU * sum(sweep.permanent.bearings) / sum(sweep.elc.demand.bearings)
    return {
        state: _pruned(list(columns[state]), weight, ages, parts.pop(state)) for state in columns
    }


def _columns(theory: Theory, limit_state: str) -> dict[Group, list[int]]:
    found: dict[Group, list[int]] = {}
    for effect, places in theory.places(limit_state).items():
        for column, place in enumerate(places):
            member = member_at(theory.built.study, place, shear=False)
            group = Group(kind=place.member, effect=effect, member=member)
            found.setdefault(group, []).append(column)
    return found


def _by_group(loads: Loads, columns: Mapping[Group, list[int]]) -> Array:
    never = np.full(len(next(iter(loads.values()))), np.inf)
    least = [
        loads[group.effect][:, own].min(axis=1) if group.effect in loads else never
        for group, own in columns.items()
    ]
    found = np.minimum(np.column_stack(least) * REFERENCE_BSU, _STRONGEST_BSU)
    return cast(Array, found.astype(np.float32))


def _pruned(
    groups: list[Group], weight: float, ages: Mapping[str, Array], parts: dict[str, list[Array]]
) -> Estimates:
    kept = np.zeros(len(groups), dtype=bool)
    for part in (part + weight for own in parts.values() for part in own):
        weakest = np.maximum(part.min(axis=1, keepdims=True), weight)
        kept |= (part < MAY_GOVERN * weakest).any(axis=0)
    loads = {key: np.concatenate(parts.pop(key))[:, kept] for key in list(parts)}
    return Estimates(tuple(g for g, k in zip(groups, kept, strict=True) if k), weight, ages, loads)


def write_estimates(found: Mapping[str, Estimates], path: Path) -> None:
    """Write the estimates of each limit state."""
    index = {
        state: {
            "groups": [group.model_dump() for group in each.groups],
            "weight_bsu": each.weight_bsu,
            "knots": {name: ages.tolist() for name, ages in each.knots.items()},
        }
        for state, each in found.items()
    }
    arrays = {f"{s} {key}": x for s, each in found.items() for key, x in each.loads.items()}
    with replacing(path) as draft, draft.open("wb") as sink:
        np.savez(sink, allow_pickle=False, index=json.dumps(index), **arrays)


@contextmanager
def reading_estimates(path: Path) -> Iterator[dict[str, Estimates]]:
    """Yield the estimates of each limit state, which are read as they are needed."""
    if not path.is_file():
        raise InputError(f"{path} is missing, so nothing can be rated. Run the study again.")
    with np.load(path) as stored:
        yield {
            state: Estimates(
                groups=tuple(map(Group.model_validate, each["groups"])),
                weight_bsu=each["weight_bsu"],
                knots={name: np.array(ages) for name, ages in each["knots"].items()},
                loads=stored,
                prefix=f"{state} ",
            )
            for state, each in json.loads(str(stored["index"])).items()
        }
