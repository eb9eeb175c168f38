"""estimates.npz: theory's capacity of every bridge, for each failure mode."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, Self, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spanlife.errors import InputError
from spanlife.files.atomic import replacing
from spanlife.files.sections import Section
from spanlife.files.units import GPA, MPA
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.capacity.model.loading import REFERENCE_BSU
from spanlife.rating.capacity.result import Member
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.capacity.theory.hand_check import Scantlings
from spanlife.rating.capacity.theory.sites import Loads, Theory
from spanlife.rating.population.realisations import as_built, sample_table
from spanlife.rating.population.wear import Wear
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import Repaint, Scenario
from spanlife.structure.mesh import Array
from spanlife.structure.thickness import is_main_web

FILE = "estimates.npz"
KNOT_YEARS = 5
"""Each bridge is estimated at least this often. Its years between lie on a smooth curve."""
MAY_GOVERN = 2.5
"""A group is dropped if it always takes over this multiple of the weakest sound one. 1 + phi is
under 2.5."""
MOST_MEASURED = 6
"""So many measured places, the weakest, are each corrected alone. The rest share a correction."""
TYPICAL_BSU = 22.0
_SLOPE, _ZERO = math.sqrt(2), math.asinh(1)
_AT_ONCE, _PILOT = 1000, 20
_MOMENT = 1e-3
_STRONGEST_BSU = 1e4


class When(NamedTuple):
    """One sample of bridges."""

    scenario: str
    configuration: str
    age: float

    @classmethod
    def of(cls, row: Mapping[Any, Any]) -> Self:
        """Return the sample that a row of capacities.csv belongs to."""
        return cls(row["scenario"], row["configuration"], row["age_years"])


class Mode(NamedTuple):
    """A way to fail, whose estimate has a correction of its own."""

    kind: str
    """The kind of member."""
    effect: str
    places: tuple[str, ...] = ()
    """The measured or repaired places that it stands for. With none, it stands for all others."""


class Group(Section):
    """The places that fail by one mode, and have one dynamic increment."""

    mode: Mode
    member: Member


@dataclass(frozen=True, eq=False)
class Estimates:
    """Those of one limit state, in BSU. They may be below zero."""

    groups: tuple[Group, ...]
    weight_bsu: float
    """The train load that weighs as much as the bridge."""
    knots: Mapping[str, Array]
    """The ages of each scenario."""
    loads: Mapping[str, NDArray[np.floating]]
    """By `key`, with a row for each bridge and a column for each group."""
    prefix: str = ""

    @staticmethod
    def key(scenario: int, configuration: str, knot: int) -> str:
        return f"{scenario} {configuration} {knot}"

    @cached_property
    def modes(self) -> list[Mode]:
        return list(dict.fromkeys(group.mode for group in self.groups))

    @cached_property
    def mode_of(self) -> list[int]:
        """The number of each group's mode."""
        return [self.modes.index(group.mode) for group in self.groups]

    def scaled(self, bsu: Any, model_factor: Any = 1.0) -> Array:
        """Return loads on the scale of the correction, with any model factor taken out.

        Self-weight counts as train. The scale is linear for weak bridges, whose error is nearly
        constant in BSU, and logarithmic for strong ones. Near `TYPICAL_BSU`, 0.01 is 1 %.
        """
        whole = np.maximum(bsu + self.weight_bsu, 0) / model_factor
        return cast(Array, _SLOPE * (np.arcsinh(whole / (TYPICAL_BSU + self.weight_bsu)) - _ZERO))

    def bsu(self, scaled: Any, model_factor: Any = 1.0) -> Array:
        """Return the loads that `scaled` took to these values."""
        rising = np.exp(np.clip(scaled, -20, 20) / _SLOPE + _ZERO)  # Far quicker than sinh.
        size = model_factor * (TYPICAL_BSU + self.weight_bsu) / 2
        return cast(Array, size * (rising - 1 / rising) - self.weight_bsu)

    def at(self, when: When) -> Array:
        """Return a sample's estimates on that scale, by bridge (rows) and group."""
        knots, number = self.knots[when.scenario], list(self.knots).index(when.scenario)
        later = min(int(np.searchsorted(knots, when.age)), len(knots) - 1)
        high = self._at(self.key(number, when.configuration, later))
        if knots[later] <= when.age:
            return high
        share = float((knots[later] - when.age) / (knots[later] - knots[later - 1]))
        return high + share * (self._at(self.key(number, when.configuration, later - 1)) - high)

    @cached_property
    def _at(self) -> Callable[[str], Array]:
        return lru_cache(maxsize=64)(lambda key: self.scaled(self.loads[self.prefix + key]))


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
    ages = {scenario.name: knots(study, scenario) for scenario in study.scenarios}
    measured = _measured(study, first, samples.iloc[:_PILOT])
    columns = {str(state): _columns(first, state, measured) for state in study.limit_states}
    parts: dict[str, dict[str, list[Array]]] = {state: {} for state in study.limit_states}
    for start in range(0, len(samples), _AT_ONCE):
        tell(start)
        some = samples.iloc[start : start + _AT_ONCE]
        left_at = _scantlings(study, first, some)[0]
        for number, scenario in enumerate(study.scenarios):
            for knot, age in enumerate(ages[scenario.name].tolist()):
                left = left_at(age, scenario)
                for state, own in parts.items():
                    for name, theory in theories.items():
                        found = _by_group(theory.loads(left, state), columns[state])
                        own.setdefault(Estimates.key(number, name, knot), []).append(found)
    weight = REFERENCE_BSU * sum(sweep.permanent.bearings) / sum(sweep.elc.demand.bearings)
    return {
        state: _pruned(list(columns[state]), weight, ages, parts.pop(state)) for state in columns
    }


def _scantlings(
    study: RatingStudy, theory: Theory, samples: pd.DataFrame
) -> tuple[Callable[[float, Scenario], Scantlings], set[str]]:
    """Return what gives these bridges' scantlings at an age, and the places that are measured."""
    wear, plates = Wear.of(study, theory.built.mesh, samples), theory.built.mesh.plates
    steel = samples["modulus_gpa"].to_numpy() * GPA, samples["yield_mpa"].to_numpy() * MPA
    panels = [number for number, plate in enumerate(plates) if plate.is_panel]
    main = np.array([is_main_web(plates[number]) for number in panels])

    def left_at(age: float, scenario: Scenario) -> Scantlings:
        left = theory.scantlings(*wear.left(age, scenario), *steel)
        if "collapse" not in study.limit_states:
            return left
        corners = wear.corners(age, scenario, panels, left.webs)
        return replace(left, corners=np.where(main[:, None, None], corners, 1))

    return left_at, {plates[number].place.name for number in wear.patched}


def _measured(study: RatingStudy, theory: Theory, pilot: pd.DataFrame) -> list[str]:
    """Return the measured or repaired places, the weakest in some `pilot` bridges first."""
    left_at, names = _scantlings(study, theory, pilot)
    least = dict.fromkeys(sorted(names), math.inf)
    ends = (min(study.ages_years), max(study.ages_years))
    for scenario, age, state in product(study.scenarios if names else (), ends, study.limit_states):
        places = theory.places(state)
        for effect, loads in theory.loads(left_at(age, scenario), state).items():
            for place, load in zip(places[effect], np.median(loads, axis=0).tolist(), strict=True):
                if place.name in least:
                    least[place.name] = min(least[place.name], load)
    return sorted(least, key=least.__getitem__)


def _columns(theory: Theory, limit_state: str, measured: list[str]) -> dict[Group, list[int]]:
    others = tuple(measured[MOST_MEASURED:])
    own = {name: (name,) for name in measured} | dict.fromkeys(others, others)
    found: dict[Group, list[int]] = {}
    for effect, places in theory.places(limit_state).items():
        for column, place in enumerate(places):
            mode = Mode(place.member, effect, own.get(place.name, ()))
            member = member_at(theory.built.study, place, shear=False)
            found.setdefault(Group(mode=mode, member=member), []).append(column)
    return found


def _by_group(loads: Loads, columns: Mapping[Group, list[int]]) -> Array:
    never = np.full(len(next(iter(loads.values()))), np.inf)
    least = [
        loads[group.mode.effect][:, own].min(axis=1) if group.mode.effect in loads else never
        for group, own in columns.items()
    ]
    found = np.minimum(np.column_stack(least) * REFERENCE_BSU, _STRONGEST_BSU)
    return cast(Array, found.astype(np.float32))


def _pruned(
    groups: list[Group], weight: float, ages: Mapping[str, Array], parts: dict[str, list[Array]]
) -> Estimates:
    kept = np.zeros(len(groups), dtype=bool)
    # A measured place's estimate may be far too low, and must not hide what would then govern.
    sound = np.array([not group.mode.places for group in groups])
    for part in (part + weight for own in parts.values() for part in own):
        weakest = np.maximum(part.min(axis=1, keepdims=True, where=sound, initial=np.inf), weight)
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
