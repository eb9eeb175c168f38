"""The study file of the `route` kind: several bridges, rated in the same calendar years."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from spanlife.errors import InputError
from spanlife.files.sections import Count, Name, Number, Section, Seed, UserFile
from spanlife.files.yaml import read_yaml, validate
from spanlife.rating.route.work import MOST_YEARS, Programme
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.fit import Age
from spanlife.rating.study.limit_states import LimitStateName, LimitStates
from spanlife.rating.study.rating import MOST_CASES, Speed
from spanlife.rating.study.scenarios import DO_NOTHING, Scenario
from spanlife.traffic.library import TrainName

Year = Annotated[Count, Field(ge=1800, le=2500)]
BRIDGES = "bridges"
"""The folder of a route's results that holds each bridge's own results."""
MARGIN = 1.5
"""See benchmarks/network_margin.py."""


class RouteBridge(Section):
    """One bridge of the route."""

    study: UserFile
    """Its `rating` study, which must give `bridge.built_year`."""
    name: Name | None = None
    """What the results call it. By default, the name in its study."""
    scenario: Name | None = None
    """The scenario of its study that is planned. By default, nothing more is done than the past
    work that all its scenarios have."""


Listed = Annotated[tuple[RouteBridge, ...], Field(min_length=1, max_length=500)]
_FILE_OR_LIST = Discriminator(lambda value: "file" if isinstance(value, str | Path) else "list")


class RouteStudy(Section):
    """Route Availability of a line, by calendar year and speed."""

    kind: Literal["route"] = "route"
    """Selects the study."""
    name: Name = "Route"
    """The title of the report."""
    bridges: Annotated[
        Annotated[Listed, Tag("list")] | Annotated[UserFile, Tag("file")], _FILE_OR_LIST
    ]
    """The bridges, in any order. Or a register: a CSV file or workbook of up to 10,000, which are
    rated at three levels."""
    years: Annotated[tuple[Year, ...], Field(min_length=1, max_length=200)]
    """The calendar years in which the route is rated. Each bridge is solved at its age in each."""
    speeds_mph: Annotated[tuple[Speed, ...], Field(min_length=1, max_length=200)] = (
        RatingStudy.model_fields["speeds_mph"].default
    )
    """The speeds at which it is rated. They replace those of the bridges' studies."""
    trains: Annotated[tuple[TrainName, ...], Field(max_length=100)] = ()
    """The trains that want to pass: library names, your own files, or `class-66 + 18 x HOA`."""
    realisations: Annotated[Count, Field(ge=1, le=10_000)] | None = None
    """Replaces the number of realisations of every bridge."""
    seed: Seed | None = None
    """Replaces the seed of every bridge."""
    ages_years: Annotated[tuple[Age, ...], Field(min_length=1, max_length=200)] | None = None
    """Solves every bridge at these ages instead. Ratings in `years` are then interpolated."""
    limit_states: LimitStates | None = None
    """Replaces those of every bridge. By default, the ones that all their studies have."""
    today: Year | None = None
    """The calendar year that the reports call today. By default, the year of the fit."""
    level: Literal["formula", "builtin", "calculix"] = "calculix"
    """For a register: the highest level that any bridge reaches."""
    margin: Annotated[Number, Field(ge=1, le=10)] = MARGIN
    """For a register: a formula's load is divided by this before it clears anything."""
    programme: Programme | None = None
    """For a register: the work to be planned."""

    @field_validator("years", "speeds_mph", "trains", "ages_years", "limit_states")
    @classmethod
    def _no_repeats(cls, values: tuple[Any, ...] | None) -> tuple[Any, ...] | None:
        if values and len(set(values)) < len(values):
            raise ValueError("a value is given twice; remove one")
        return values

    @model_validator(mode="after")
    def _suits_its_bridges(self) -> Self:
        own = ("level", "margin", "programme")
        given = [x for x in own if getattr(self, x) != type(self).model_fields[x].default]
        if given and not self.has_register:
            raise ValueError(f"{given[0]} needs a register; give bridges as a CSV file or workbook")
        if self.has_register and len(self.limit_states or ()) > 1:
            raise ValueError("a register is rated by one of limit_states; remove the others")
        if self.programme and max(self.years) - self.year > MOST_YEARS:
            raise ValueError(f"a programme looks up to {MOST_YEARS} years ahead; shorten years")
        return self

    @property
    def has_register(self) -> bool:
        return isinstance(self.bridges, Path)

    @property
    def year(self) -> int:
        """The calendar year that a register counts as today."""
        return self.today or date.today().year

    @property
    def rated_years(self) -> list[int]:
        """Those in which a register is rated: `years` and today."""
        return sorted({*self.years, self.year})

    @property
    def rated_speeds(self) -> list[float]:
        """`speeds_mph`, and those that the programme names."""
        named = self.programme.speeds_mph if self.programme else ()
        return sorted(map(float, {*self.speeds_mph, *named}))

    @property
    def rated_trains(self) -> list[str]:
        """`trains`, and those that the programme names."""
        kept = (each.train for each in self.programme.keep) if self.programme else ()
        return list(dict.fromkeys(filter(None, (*self.trains, *kept))))

    def studies(self) -> dict[str, RatingStudy]:
        """Return each listed bridge's study as the route runs it, by its folder in `BRIDGES`."""
        read, found, cases = self._listed(), list[RatingStudy](), 0
        states = self.shared_states([study for _, study in read]) if read else ()
        for bridge, own in read:
            study = self.as_run(bridge, own).model_copy(update={"limit_states": states})
            if any(other.name.casefold() == study.name.casefold() for other in found):
                raise InputError(
                    f"{bridge.study}: another bridge of the route is also named '{study.name}'. "
                    "Give each a `name` of its own under `bridges`."
                )
            found.append(study)
            if (cases := cases + study.plain_cases) > MOST_CASES:
                raise InputError(
                    f"{self.name}: bridges: the first {len(found)} already make {cases:,} cases, "
                    f"and the limit is {MOST_CASES:,}. Use fewer years or realisations, or split "
                    "the route."
                )
        return dict(zip(folder_names(each.name for each in found), found, strict=True))

    def cautions(self) -> list[str]:
        """Return the cautions on the route's own inputs. Each bridge has its own as well."""
        from spanlife.rating.assessment.crossings import train_cautions  # Slow to load.

        found, read = [], self._listed()
        states = self.shared_states([study for _, study in read]) if read else ()
        for i, (bridge, study) in enumerate(read):
            if not self.limit_states and (lost := set(study.limit_states) - set(states)):
                found.append(
                    f"bridges[{i}] is not rated by {' or '.join(sorted(lost))}, which another "
                    "bridge lacks. Name the route's own limit_states to have it."
                )
            found += self.work_cautions(bridge, study, f"bridges[{i}]")
        for key in ("realisations", "seed", "ages_years") if self.has_register else ():
            if getattr(self, key) is not None:
                found.append(f"{key} has no effect on a register, which is not sampled.")
        return [*found, *train_cautions(self.rated_trains)]

    def work_cautions(self, bridge: RouteBridge, study: RatingStudy, key: str) -> list[str]:
        """Return what is assumed of the work in a bridge's own study. `key` names the bridge."""
        past, found = _past(study, self._today(study)).interventions, []
        if not bridge.scenario and all(each.interventions != past for each in study.scenarios):
            found.append(
                f"{key}.scenario is not given, so {bridge.name or study.name} is rated "
                f"without some work of '{study.scenarios[0].name}'."
            )
        if past and not bridge.scenario:
            found.append(
                f"{key} is rated with the work that its study dates up to today, the "
                f"last at age {max(work.age_years for work in past):g}. If that was only "
                "planned, its ratings are too high."
            )
        return found

    def shared_states(self, studies: Sequence[RatingStudy]) -> tuple[LimitStateName, ...]:
        """Return the route's limit states, or else those that all these studies have."""
        if self.limit_states:
            return self.limit_states
        first, *others = (study.limit_states for study in studies)
        if shared := tuple(name for name in first if all(name in each for each in others)):
            return shared
        raise InputError(
            f"{self.name}: limit_states: the bridges' studies have none in common. Give the route "
            "its own."
        )

    def as_run(self, bridge: RouteBridge, study: RatingStudy) -> RatingStudy:
        """Return a bridge's own study, with the route's years and speeds and one scenario."""
        changes = {
            "name": bridge.name or study.name,
            "ages_years": self._ages(bridge, study.bridge.built_year),
            "speeds_mph": self.speeds_mph,
            "scenarios": (_planned(bridge, study, self._today(study)),),
            "realisations": self.realisations or study.realisations,
            "seed": study.seed if self.seed is None else self.seed,
            "fit.today": self.today or study.fit.today,
        }
        return study.model_copy(update=changes)

    def _today(self, study: RatingStudy) -> int:
        return self.year if self.has_register else self.today or study.fit.year

    def _listed(self) -> list[tuple[RouteBridge, RatingStudy]]:
        bridges = () if isinstance(self.bridges, Path) else self.bridges
        return [(x, validate(RatingStudy, read_bridge(x.study), x.study)) for x in bridges]

    def _ages(self, bridge: RouteBridge, built: int | None) -> tuple[float, ...]:
        where = f"{bridge.study}: bridge.built_year"
        if built is None:
            raise InputError(f"{where}: a route is rated by calendar year, so add this key.")
        given = None if self.has_register else self.ages_years
        years = self.rated_years if self.has_register else sorted(self.years)
        ages = tuple(float(year - built) for year in years)
        first, last = (min(given), max(given)) if given else (0, 500)
        if ages[0] < first or ages[-1] > last:
            raise InputError(
                f"{where}: in the route's years this bridge is {ages[0]:g} to {ages[-1]:g} years "
                f"old, outside {first:g} to {last:g}. Change the route's `years`"
                + (" or `ages_years`." if given else ".")
            )
        return given or ages


def read_bridge(path: Path) -> dict[str, Any]:
    """Return the keys of a bridge's study, unchecked."""
    data = read_yaml(path)
    if data.get("kind") != "rating":
        raise InputError(f"{path}: kind: a bridge of a route needs `kind: rating`.")
    # The route replaces the ages, so work that comes after the study's own is no fault.
    return data | {"ages_years": [500]}


def folder_names(names: Iterable[str]) -> list[str]:
    """Return a distinct name for each bridge's files, which is safe on any disk."""
    found: dict[str, None] = {}
    for name in names:
        folder = re.sub(r"[^a-z0-9]+", "-", name.lower())[:60].strip("-") or "bridge"
        while folder in found:
            folder += f"-{len(found) + 1}"
        found[folder] = None
    return list(found)


def _past(study: RatingStudy, today: int) -> Scenario:
    return study.past_work(today - (study.bridge.built_year or today))


def _planned(bridge: RouteBridge, study: RatingStudy, today: int) -> Scenario:
    scenarios = {DO_NOTHING.name: _past(study, today)} | {
        each.name: each for each in study.scenarios
    }
    if (name := bridge.scenario or DO_NOTHING.name) not in scenarios:
        raise InputError(
            f"{bridge.study}: scenarios: the route asks for '{name}', which is not here. "
            f"Choose from: {', '.join(scenarios)}."
        )
    return scenarios[name]
