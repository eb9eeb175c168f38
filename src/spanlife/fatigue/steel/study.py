"""The study file of kind `steel-fatigue`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.errors import InputError
from spanlife.fatigue.steel.curves import Curve, Detail
from spanlife.fatigue.steel.index import LimitState, Meaning, Uncertainty
from spanlife.fatigue.steel.member import Member
from spanlife.fatigue.steel.records import Records, Year, read_influence_line
from spanlife.fatigue.steel.trains import Period, Train
from spanlife.fatigue.steel.truss import DECK, Truss
from spanlife.files.problems import suggestion
from spanlife.files.sections import Count, Name, NonNegative, Number, Section, UserFile
from spanlife.files.yaml import read_yaml, validate
from spanlife.structure.drawing import Bridge

Age = Annotated[NonNegative, Field(le=1000)]
Target = Annotated[Number, Field(ge=-3, le=8)]


class _HasBridge(Section, extra="ignore"):
    bridge: Bridge


class Study(Section):
    """Fatigue reliability and life of the details of a steel or wrought-iron bridge."""

    kind: Literal["steel-fatigue"]
    """Selects this study."""
    name: Name = "Steel fatigue"
    """The report's title."""
    built_year: Year
    """The year at which the age was zero."""
    ages_years: Annotated[tuple[Age, ...], Field(min_length=1, max_length=2000)] = tuple(
        range(5, 301, 5)
    )
    """The ages in reliability.csv. Lives are found year by year, up to the greatest."""
    target_betas: Annotated[tuple[Target, ...], Field(min_length=1, max_length=10)] = (1.65, 0)
    """The indices at which life is given."""
    realisations: Annotated[Count, Field(ge=100, le=10_000_000)] = 500_000
    """Monte Carlo samples for each member set."""
    seed: Annotated[Count, Field(ge=0)] = 1
    """Seeds those samples."""
    detail: Detail
    """The S-N curve: `WI-rivet`, an EN 1993-1-9 category such as `EN-71`, or your own."""
    curve_is: Meaning
    """`design` raises the curve to its mean for the index. `mean` takes it as the mean, as the
    paper does. The library's curves are design curves."""
    ultimate_mpa: Annotated[Number, Field(ge=100, le=2000)] = 383
    """Tensile strength, for the damage stress model. The default is the paper's wrought iron."""
    equivalent_stress: Literal["counted", "lognormal"] = "counted"
    """Whether damage comes from the counted ranges (eq. 4) or from their lognormal fit (eq. 5)."""
    small_range_mpa: Annotated[NonNegative, Field(le=50)] = 5
    """Smaller ranges stay out of the lognormal fit and the damage stress model. They still count
    in Miner's sum and the index."""
    uncertainty: Uncertainty = Uncertainty()
    """The scatter of the random variables."""
    trains: Annotated[dict[Name, Train], Field(max_length=100)] = Field(default_factory=dict)
    """The kinds of train, by name."""
    traffic: Annotated[tuple[Period, ...], Field(max_length=200)] = ()
    """The traffic by period, from the year of building."""
    truss: Truss | None = None
    """A Warren truss, for members with `truss_bars`."""
    bridge: Bridge | None = None
    """A plate-girder bridge as in a rating study, for members with a `girder_detail`."""
    bridge_study: UserFile | None = None
    """A rating study whose `bridge` is used instead."""
    members: Annotated[tuple[Member, ...], Field(min_length=1, max_length=200)]
    """The member sets."""
    assumed: Annotated[tuple[Name, ...], Field(max_length=200)] = ()
    """Inputs that are assumed and not known. The report lists them."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if max(self.ages_years) < 1:
            raise ValueError("ages_years: give an age of at least 1")
        if self.bridge and self.bridge_study:
            raise ValueError("give either bridge or bridge_study, but not both")
        self._check_periods("traffic", [period.from_year for period in self.traffic])
        for i, period in enumerate(self.traffic):
            for name in sorted(period.trains_per_day.keys() - self.trains.keys()):
                remedy = suggestion(name, self.trains) if self.trains else "Add it to trains."
                raise ValueError(f"traffic[{i}]: there is no train '{name}'. {remedy}")
        for i, member in enumerate(self.members):
            try:
                self._check_member(member, self.members[:i])
            except ValueError as error:
                raise ValueError(f"members[{i}] ({member.name}): {error}") from None
        return self

    def _check_periods(self, key: str, years: Sequence[int]) -> None:
        if any(later <= earlier for earlier, later in pairwise(years)):
            raise ValueError(f"{key}: give each from_year once, in rising order")
        if years and years[0] > self.built_year:
            raise ValueError(
                f"{key} starts in {years[0]}, so the damage since {self.built_year} would be left "
                f"out; start it in {self.built_year}, with an estimate if need be"
            )

    def _check_member(self, member: Member, earlier: Sequence[Member]) -> None:
        if any(other.name == member.name for other in earlier):
            raise ValueError("this name is used twice; rename one")
        if member.records:
            self._check_periods("records", [record.from_year for record in member.records])
        elif not self.traffic:
            raise ValueError("no trains cross it; add trains and traffic to the study")
        for name in member.truss_bars or ():
            if self.truss is None:
                raise ValueError("truss_bars needs a truss; add one to the study")
            if name not in DECK:
                self.truss.labels(name)
            elif getattr(self.truss, name) is None:
                raise ValueError(f"the truss has no {name}; give their section_modulus_mm3 there")
        if member.girder_detail:
            member.girder_detail.check(self.girder_bridge())

    def girder_bridge(self) -> Bridge:
        """Return the plate-girder bridge, from this study or the one that it names."""
        if self.bridge:
            return self.bridge
        if self.bridge_study is None:
            raise ValueError("girder_detail needs a bridge or a bridge_study; add one to the study")
        try:
            return validate(_HasBridge, read_yaml(self.bridge_study), self.bridge_study).bridge
        except InputError as error:
            raise ValueError(f"bridge_study: {error}") from None

    def curve(self, member: Member) -> Curve:
        """Return a member's S-N curve."""
        return member.detail or self.detail

    def limit_state(self, member: Member) -> LimitState:
        """Return a member's random variables."""
        return LimitState.of(self.curve(member), member.curve_is or self.curve_is, self.uncertainty)

    def check(self) -> list[str]:
        """Read every table, and return a summary to print."""
        lines = [
            f"Member sets: {len(self.members)}, up to an age of {max(self.ages_years):g} years"
        ]
        for name, train in self.trains.items():
            loads = train.vehicle().axle_loads
            lines.append(f"Train {name}: {len(loads)} axles, {sum(loads) / 1e3:,.0f} kN on them")
        if self.truss:
            bars, loads_at = len(self.truss.bars()), self.truss.panels - 1
            lines.append(f"Truss: {bars} bars, in one CalculiX run of {loads_at} load cases")
        records = Records()
        for member in self.members:
            if member.influence_line:
                length = read_influence_line(member.influence_line).length
                lines.append(f"{member.name}: an influence line {length:g} m long")
            for record in member.records or ():
                year = records.yearly(record)
                lines.append(
                    f"{member.name}, from {record.from_year}: {year.total:,.0f} cycles a year, "
                    f"with ranges up to {year.ranges.max() * member.stress_factor:.1f} MPa"
                )
        return [*lines, *(f"Warning: {caution}" for caution in records.cautions)]
