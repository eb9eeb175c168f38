"""The keys of a study of the `service-load` kind."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from spanlife.corrosion.laws import DepthLaw
from spanlife.files.sections import (
    Assumptions,
    Count,
    Name,
    NonNegative,
    Number,
    Positive,
    Section,
    Seed,
    UserFile,
)
from spanlife.files.units import DAYS_A_YEAR
from spanlife.probability.distributions import Lognormal
from spanlife.reliability.settings import Ages, Quantity, Samples, Target, between, distinct
from spanlife.traffic.dynamics import Track
from spanlife.traffic.library import VehicleName

HSLM_A = "HSLM-A"
"""The name of the envelope of HSLM-A1 to HSLM-A10."""
LEAST_PASSAGES = 30


def _or_envelope(name: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    is_envelope = isinstance(name, str) and name.upper().replace(" ", "-") == HSLM_A
    return HSLM_A if is_envelope else handler(name)


LoadModel = Annotated[VehicleName, WrapValidator(_or_envelope)]
Factor = Annotated[Quantity, between(0.1, 10)]
Cov = Annotated[NonNegative, Field(le=0.5)]
Share = Annotated[NonNegative, Field(le=1)]
Speed = Annotated[NonNegative, Field(le=350)]
PerDay = Annotated[Positive, Field(le=2000)]
Thickness = Annotated[Number, Field(ge=2, le=300)]
Passages = Annotated[Count, Field(ge=LEAST_PASSAGES, le=1_000_000)]


class Design(Section):
    """A nominal resistance that just meets a design check."""

    vehicle: LoadModel
    """The design load. LM71 and SW/0 take `alpha`; they and SW/2 take Phi, and trains 1 + phi."""
    dead_factor: Annotated[Positive, Field(le=5)] = 1.35
    """The partial factor on the mean dead load."""
    live_factor: Annotated[Positive, Field(le=5)] = 1.45
    """The partial factor on the design load."""


class Span(Section):
    """A simply supported span. Its loads and resistances are for one whole track."""

    name: Name | None = None
    """By default, its length."""
    length_m: Annotated[Number, Field(ge=1, le=150)]
    """Distance between the bearings, which is also the determinant length."""
    frequency_hz: Annotated[Number, Field(ge=0.3, le=200)] | None = None
    """The first bending frequency. By default, the worse end of EN 1991-2's band."""
    dynamic_factor: Annotated[Number, Field(ge=1, le=10)] | None = None
    """The factor on the service trains from a dynamic analysis or a test, in place of 1 + phi."""
    dead_load_kn_per_m: Annotated[Quantity, between(0, 2000)]
    """All permanent load."""
    moment_resistance_knm: Annotated[Positive, Field(le=2e6)] | None = None
    """Rn in bending, as new. Give this and `shear_resistance_kn`, or `sized_for`."""
    shear_resistance_kn: Annotated[Positive, Field(le=1e5)] | None = None
    """Rn in shear, as new."""
    sized_for: Design | None = None
    """The design check that gives each resistance that is not stated."""
    flange_thickness_mm: Thickness | None = None
    """Thickness of the flanges as new, which `corrosion` needs."""
    web_thickness_mm: Thickness | None = None
    """Thickness of the webs as new, which `corrosion` needs."""

    @model_validator(mode="after")
    def _has_resistances(self) -> Self:
        if not (self.sized_for or (self.moment_resistance_knm and self.shear_resistance_kn)):
            raise ValueError("give moment_resistance_knm and shear_resistance_kn, or sized_for")
        return self

    @property
    def label(self) -> str:
        """Its name in the results."""
        return self.name or f"{self.length_m:g} m"


class Cars(Section):
    """Some vehicles of one type in a train."""

    vehicle: VehicleName
    """A library name, or a vehicle file."""
    count: Annotated[Count, Field(ge=1, le=200)] | None = None
    """How many are coupled. By default one or, for an endless wagon, a rake of 300 m."""
    axle_load_kn: Annotated[Number, Field(ge=30, le=600)] | None = None
    """The mean load of every axle, in place of the vehicle's own."""


class Scatter(Section):
    """How normal axle loads vary from one passage to the next."""

    axle_cov: Cov = 0.10
    """The coefficient of variation of an axle's load."""
    axle_correlation: Share = 0.5
    """The correlation between any two axles of one train. 0 gives the lightest extremes."""


class Train(Scatter):
    """One kind of service train."""

    vehicles: Annotated[tuple[Cars, ...], Field(min_length=1, max_length=50)]
    """From front to back."""
    share: Annotated[Positive, Field(le=1e6)] = 1.0
    """How often it runs, relative to the other trains."""


class Traffic(Section):
    """The trains that cross every span, simulated or weighed."""

    speed_kmh: Speed
    """The line speed, at which every train is taken to run."""
    track: Track = "standard"
    """How well the track is maintained: `standard` or `careful`."""
    trains_per_day: PerDay
    """Passages a day, of all trains together."""
    trains: Annotated[tuple[Train, ...], Field(max_length=30)] = ()
    """The trains to simulate. Give these or `weigh_in_motion`."""
    weigh_in_motion: UserFile | None = None
    """A table of static axle loads: `train`, `load_kn`, and `position_m` or `spacing_m`."""
    extremes: Literal["tail", "gev"] = "tail"
    """Extrapolate an exponential fit to the heaviest of each class, or a GEV fit to all of it."""
    model_factor: Factor = Lognormal(mean=1.0, cov=0.10)
    """A factor on the dynamic load effect, for the error of the analysis."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.trains) == bool(self.weigh_in_motion):
            raise ValueError("give the traffic once, as either trains or weigh_in_motion")
        return self


class Resistance(Section):
    """The factors of R = Rn M F P."""

    material: Factor
    """M, the real strength over the nominal."""
    fabrication: Factor
    """F, the real section over the nominal."""
    professional: Factor
    """P, the tested capacity over the calculated."""


class SectionLoss(Section):
    """A uniform loss of thickness from the flanges and webs."""

    law: DepthLaw
    """Median loss by age, both faces together."""
    sigma: Annotated[NonNegative, Field(le=0.8)] = 0.2
    """Standard deviation of ln(loss)."""
    web_share_of_moment: Share = 0.15
    """The share of the moment resistance that the webs give."""
    shear_exponent: Annotated[Number, Field(ge=1, le=3)] = 2.0
    """Shear resistance goes as thickness to this power: 1 if the web yields, more if it buckles."""


class LineCategories(Scatter):
    """The search for the highest EN 15528 category, each run as a rake of its reference wagons."""

    axle_cov: Cov = 0.05
    """The coefficient of variation of an axle's load."""
    axle_bias: Annotated[Number, Field(ge=0.5, le=2)] = 1.0
    """The mean axle load over the category's."""
    wagons: Annotated[Count, Field(ge=1, le=100)] = 20
    """Wagons in a train. More are added if these do not cover the span."""
    speed_kmh: Speed | None = None
    """By default, the line speed."""
    trains_per_day: PerDay | None = None
    """By default, as many as in the traffic."""
    realisations: Passages = 5000
    """Passages simulated for each category on each span."""


class Inputs(Section):
    """Every key of the study."""

    kind: Literal["service-load"] = "service-load"
    """Selects the study."""
    name: Name = "Spans under service trains"
    """The title of the report."""
    assumptions: Assumptions = ()
    """Inputs that are assumed and not known. The report repeats them."""
    seed: Seed = 1
    """One seed gives one result."""
    realisations: Passages = 10_000
    """Passages simulated of each train on each span. A table of weighed trains is used whole."""
    importance_samples: Samples = 10_000
    """The size of the importance sample for each index."""
    ages_years: Ages = (0.0,)
    """The ages at which the index is found."""
    target_beta: Target = 3.8
    """The least acceptable index over the reference period."""
    reference_period_years: Annotated[Positive, Field(le=1000)] = 100.0
    """Each index sets the resistance at one age against the heaviest train in this many years."""
    spans: Annotated[
        tuple[Span, ...],
        Field(min_length=1, max_length=30),
        distinct("a span's name, or its length where it has no name,", lambda span: span.label),
    ]
    """The spans."""
    traffic: Traffic
    """The service trains."""
    resistance: Resistance
    """The scatter of the resistance."""
    corrosion: SectionLoss | None = None
    """Section loss by age. By default there is none."""
    alpha: Annotated[Number, Field(ge=0.75, le=1.46)] = 1.0
    """The classification factor on LM71 and SW/0."""
    load_models: Annotated[
        tuple[LoadModel, ...], Field(min_length=1, max_length=40), distinct("a load model")
    ] = ("LM71", "SW/0", "SW/2", HSLM_A, "B2", "D4")
    """What the service trains are compared with: library names, `HSLM-A` or vehicle files."""
    line_categories: LineCategories | None = LineCategories()
    """The search for the highest line category, or null to leave it out."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for place, span in enumerate(self.spans):
            if self.corrosion and not (span.flange_thickness_mm and span.web_thickness_mm):
                raise ValueError(
                    f"corrosion needs flange_thickness_mm and web_thickness_mm in spans[{place}]"
                )
        least = 10 if self.traffic.extremes == "tail" else 1
        rates = [part.trains_per_day for part in (self.traffic, self.line_categories) if part]
        if any(rate and self.passages(rate) < least - 1e-9 for rate in rates):
            raise ValueError(
                f"the reference period must hold at least {least} of the passages; "
                "raise reference_period_years or trains_per_day"
            )
        return self

    def passages(self, trains_per_day: float) -> float:
        """Return the number of passages in the reference period."""
        return trains_per_day * DAYS_A_YEAR * self.reference_period_years
