"""The study file of the main, `rating`, kind."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from spanlife.corrosion.settings import ALL_ZONES, CENTRE_ZONES, ZONES, Corrosion, Zone
from spanlife.files.sections import Count, Name, Number, Section, Seed
from spanlife.rating.study.fit import Age, Fit
from spanlife.rating.study.limit_states import (
    ONSET,
    UNLIMITED,
    Collapse,
    LimitStates,
    PartialFactors,
)
from spanlife.rating.study.preliminary import Preliminary
from spanlife.rating.study.sampling import Sampling
from spanlife.rating.study.scenarios import DO_NOTHING, Scenario, work_problems
from spanlife.rating.study.settings import Configuration, Damage, Loads, Solve
from spanlife.structure.drawing import Bridge
from spanlife.structure.extents import defect_problems
from spanlife.structure.layout import idle_region
from spanlife.structure.loads import trackbed
from spanlife.structure.settings import MeshSettings
from spanlife.traffic.library import TrainName, load_vehicle
from spanlife.traffic.scales import ScaleName

POPULATION = 10_000
MOST_CASES = 200_000
Speed = Annotated[Number, Field(ge=0, le=100)]


class RatingStudy(Section):
    """Route Availability of one bridge, by age and speed."""

    kind: Literal["rating"] = "rating"
    """Selects the study."""
    name: Name = "Bridge"
    """The title of the report."""
    seed: Seed = 1
    """One seed gives one result."""
    realisations: Annotated[Count, Field(ge=1, le=10_000)] = 30
    """The number of sampled bridges. Each is solved at every age, unless `sampling.strategy` is
    `aimed`: they are then the population, and by default 10,000."""
    ages_years: Annotated[tuple[Age, ...], Field(min_length=1, max_length=200)]
    """The ages at which the bridge is rated."""
    speeds_mph: Annotated[tuple[Speed, ...], Field(min_length=1, max_length=200)] = (
        *(5, 10, 20, 30, 40, 50),
        *(60, 70, 80, 90, 100),
    )
    """The speeds at which it is rated. The dynamic increments hold up to 100 mph."""
    configurations: Annotated[tuple[Configuration, ...], Field(min_length=1)] = ("ELC", "ALC")
    """The Equivalent and Axle Load Configurations."""
    limit_states: LimitStates = (ONSET,)
    """What counts as failure: `onset` of buckling or yield, the `paper`'s measures, `collapse`."""
    bridge: Bridge
    """The bridge, from its drawings."""
    loads: Loads = Loads()
    """The rating train."""
    trains: Annotated[tuple[TrainName, ...], Field(max_length=100)] = ()
    """Trains that want to cross: library names, your own files, or `class-66 + 18 x HOA`."""
    scales: Annotated[tuple[ScaleName, ...], Field(min_length=1)] = ("RA",)
    """The scales on which scales.csv rates the bridge."""
    partial_factors: PartialFactors = PartialFactors()
    """Factors on the loads and the resistance."""
    corrosion: Corrosion = Corrosion()
    """How the steel is lost."""
    sampling: Sampling = Sampling()
    """The scatter between realisations."""
    scenarios: Annotated[tuple[Scenario, ...], Field(min_length=1, max_length=20)] = (Scenario(),)
    """Interventions to compare."""
    mesh: MeshSettings = MeshSettings()
    """The shell mesh."""
    damage: Damage = Damage()
    """The damage thresholds."""
    solve: Solve = Solve()
    """Which solver analyses each bridge, and how the load is raised."""
    collapse: Collapse = Field(default=Collapse(), validate_default=True)
    """The model for the greatest load."""
    fit: Fit = Fit()
    """From capacities to ratings."""
    preliminary: Preliminary = Preliminary()
    """The optional analyses of the `preliminary` target."""

    @classmethod
    def supplies(cls, keys: Mapping[str, Any]) -> dict[str, Any]:
        sampling = keys.get("sampling")
        own = sampling if isinstance(sampling, dict) else getattr(sampling, "__dict__", {})
        plain = cls.model_fields["realisations"].default
        return {"realisations": POPULATION if own.get("strategy") == "aimed" else plain}

    @property
    def tearing_strain(self) -> float:
        """The strain in a plate's mid-plane that ends an analysis of collapse."""
        return min(self.collapse.membrane_strain, self.bridge.steel.tearing_strain or math.inf)

    @field_validator(
        "ages_years", "speeds_mph", "configurations", "limit_states", "trains", "scales"
    )
    @classmethod
    def _no_repeats(cls, values: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(set(values)) < len(values):
            raise ValueError("a value is given twice; remove one")
        return values

    @field_validator("collapse")
    @classmethod
    def _to_the_peak(cls, collapse: Collapse, info: ValidationInfo) -> Collapse:
        solve = info.data.get("solve", Solve())
        given = solve.max_load_factor if "max_load_factor" in solve.model_fields_set else UNLIMITED
        return collapse.model_copy(update={"max_load_factor": collapse.max_load_factor or given})

    @property
    def zones(self) -> tuple[Zone, ...]:
        """The zones of corrosion that its bridge has."""
        return ALL_ZONES if self.bridge.centre_girder else ZONES

    @field_validator("corrosion")
    @classmethod
    def _zones_exist(cls, corrosion: Corrosion, info: ValidationInfo) -> Corrosion:
        bridge, named = info.data.get("bridge"), {*corrosion.zones, *corrosion.calibrations}
        if bridge and not bridge.centre_girder and (odd := sorted(named & set(CENTRE_ZONES))):
            raise ValueError(f"{odd[0]} is of a centre girder, which this bridge lacks; remove it")
        return corrosion

    @field_validator("scenarios")
    @classmethod
    def _work_is_on_the_bridge(
        cls, scenarios: tuple[Scenario, ...], info: ValidationInfo
    ) -> tuple[Scenario, ...]:
        if bridge := info.data.get("bridge"):
            for problem in work_problems(bridge, scenarios, stored=not info.context):
                raise ValueError(problem)
        return scenarios

    @property
    def plain_cases(self) -> int:
        """The number of cases that plain sampling solves. With aimed sampling it is 0."""
        each = (self.ages_years, self.configurations, self.scenarios, self.limit_states)
        return self.realisations * math.prod(map(len, each)) * (self.sampling.strategy != "aimed")

    @property
    def names_trains(self) -> bool:
        """Whether it asks about any train but the rating load."""
        return bool(self.trains) or self.scales != ("RA",)

    def past_work(self, age: float) -> Scenario:
        """Return the work that is done by an age: that which every scenario dates up to it."""
        done = tuple(
            work
            for work in self.scenarios[0].interventions
            if work.age_years <= age and all(work in each.interventions for each in self.scenarios)
        )
        same = (each for each in (*self.scenarios, DO_NOTHING) if each.interventions == done)
        return next(same, None) or Scenario(name="past work", interventions=done)

    def unfactored(self) -> Self:
        """Return the study with real loads, for analyses of the bridge in service."""
        return self.model_copy(update={"partial_factors": PartialFactors()})

    @field_validator("scenarios")
    @classmethod
    def _distinct_names(cls, scenarios: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
        if len({scenario.name for scenario in scenarios}) < len(scenarios):
            raise ValueError("two scenarios have the same name; rename one")
        return scenarios

    # These refuse a file, which `info.context` tells of. A study stored with its results opens.
    @field_validator("bridge")
    @classmethod
    def _regions_are_built(cls, bridge: Bridge, info: ValidationInfo) -> Bridge:
        if info.context and (problem := idle_region(bridge)):
            raise ValueError(problem)
        for problem in defect_problems(bridge, stored=not info.context):
            raise ValueError(problem)
        return bridge

    @field_validator("loads")
    @classmethod
    def _train_is_on_the_bridge(cls, loads: Loads, info: ValidationInfo) -> Loads:
        bridge, at = info.data.get("bridge"), loads.alc_position_m
        if info.context and bridge and at is not None:
            strips = trackbed(bridge).train(load_vehicle(loads.vehicle), at)
            if not any(strip.end > 0 and strip.start < bridge.length for strip in strips):
                raise ValueError(
                    "alc_position_m puts the train off the bridge; give metres from the first "
                    "support to its leading axle, or omit this key"
                )
        return loads

    @field_validator("scenarios")
    @classmethod
    def _work_is_seen(
        cls, scenarios: tuple[Scenario, ...], info: ValidationInfo
    ) -> tuple[Scenario, ...]:
        last = max(info.data.get("ages_years", [math.inf]))
        for each in scenarios if info.context else ():
            if each.interventions and all(work.age_years >= last for work in each.interventions):
                raise ValueError(
                    f"the interventions of '{each.name}' touch no plate, since none comes before "
                    f"the last of ages_years, {last:g}; date them by the bridge's age, study a "
                    "later age, or remove the scenario"
                )
        return scenarios

    @model_validator(mode="after")
    def _few_enough(self, info: ValidationInfo) -> Self:
        if info.context and (cases := self.plain_cases) > MOST_CASES:
            raise ValueError(
                f"realisations, ages_years and the other lists make {cases:,} cases, and the limit "
                f"is {MOST_CASES:,}; use fewer, or set sampling.strategy to aimed"
            )
        if self.names_trains and (problem := self.bridge.too_long_for_beams()):
            raise ValueError(problem)
        return self

    @field_validator("preliminary")
    @classmethod
    def _of_this_study(cls, preliminary: Preliminary, info: ValidationInfo) -> Preliminary:
        if {"realisations", "scenarios"} <= info.data.keys():
            names = [scenario.name for scenario in info.data["scenarios"]]
            preliminary.check_views(info.data["realisations"], names)
        return preliminary
