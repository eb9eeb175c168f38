"""The `concrete-fatigue` study file."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from spanlife.errors import InputError
from spanlife.fatigue.concrete.demand import Counting, Spectrum, read_cycles
from spanlife.fatigue.concrete.models import CURVED
from spanlife.fatigue.concrete.record import read_record
from spanlife.fatigue.concrete.settings import (
    Bridge,
    Concrete,
    Measurement,
    Model,
    Ratios,
    Sweeps,
    Track,
)
from spanlife.fatigue.concrete.specimens import Specimens, read_specimens
from spanlife.fatigue.concrete.track import TrackOnBridge
from spanlife.fatigue.concrete.traffic import read_traffic
from spanlife.files.sections import Assumptions, Count, Name, Number, Section, Seed, UserFile
from spanlife.files.units import DAYS_A_YEAR


def _rising(ages: tuple[float, ...]) -> tuple[float, ...]:
    if not any(ages):
        raise ValueError("give an age above zero")
    return tuple(sorted(set(ages)))


class Study(Section):
    """Compressive fatigue of a concrete railway bridge."""

    kind: Literal["concrete-fatigue"]
    """Selects this study."""
    name: Name = "Concrete fatigue"
    """The title of the report."""
    component: Name = "concrete in compression"
    """The name of the checked fibre in the results."""
    assumptions: Assumptions = ()
    """Sentences to show among the report's cautions."""
    seed: Seed = 1
    """Seeds the sampling."""
    realisations: Annotated[Count, Field(ge=2, le=1_000_000)] = 20_000
    """The number of concretes and models sampled."""
    ages_years: Annotated[
        tuple[Annotated[Number, Field(ge=0, le=100_000)], ...],
        Field(max_length=1000),
        AfterValidator(_rising),
    ] = tuple(map(float, range(1, 201)))
    """Years of traffic at which the index is given. Lives are sought up to the last."""
    target_beta: Annotated[Number, Field(ge=0, le=6)] = 2.3
    """The index at which life ends."""
    concrete: Concrete
    """The concrete."""
    model: Model = Model()
    """The S-N model."""
    traffic: UserFile | None = None
    """A table of trains, which needs `bridge`. Give this or `stress_cycles`."""
    stress_cycles: UserFile | None = None
    """A table of a year's cycles, from measurement or another analysis."""
    bridge: Bridge | None = None
    """The span that the trains cross."""
    track: Track = Track()
    """The rails and ballast."""
    calibration: Measurement | None = None
    """A measured passage."""
    counting: Counting = "rainflow"
    """`vehicle` counts a passage's whole stress range once for each vehicle."""
    reference_stress: Ratios | None = None
    """The cycle to which all are homogenised. The default is the one with the highest peak."""
    sweeps: Sweeps = Sweeps()
    """What to vary."""

    @model_validator(mode="after")
    def _one_source_of_stress(self) -> Self:
        if (self.traffic is None) == (self.stress_cycles is None):
            raise ValueError("give either traffic or stress_cycles")
        if self.traffic and not self.bridge:
            raise ValueError("traffic needs a bridge to cross; add the section bridge")
        if self.stress_cycles and (self.bridge or self.calibration or self.sweeps.speeds_kmh):
            raise ValueError(
                "no train is run with stress_cycles; remove bridge, calibration and "
                "sweeps.speeds_kmh"
            )
        return self

    @property
    def mean_reference(self) -> float:
        """The stress in MPa at which the stress ratio of concrete of mean strength is 1."""
        return float(self.concrete.reference(np.array(self.concrete.strength_mpa.mean)))

    def track_on_bridge(self, bridge: Bridge) -> TrackOnBridge:
        """Return the dynamic model as given, before any calibration."""
        return TrackOnBridge(
            span=bridge.span_m,
            bridge_stiffness=bridge.bending_stiffness_n_m2,
            bridge_mass=bridge.mass_kg_per_m,
            damping_ratio=bridge.damping_ratio,
            rail_stiffness=self.track.rail_stiffness_n_m2,
            rail_mass=self.track.rail_mass_kg_per_m,
            ballast_stiffness=1e6 * self.track.ballast_stiffness_mpa,
            ballast_damping=1e6 * self.track.ballast_damping_mpa_s,
            segments=self.track.segments,
        )

    def check_model(self, cycles: Spectrum, tests: Specimens) -> None:
        """Refuse cycles that reverse, and a curved form for cycles that lie outside the tests."""
        if cycles.reverses:
            raise InputError(
                f"bridge.permanent_stress_mpa: as the span rebounds, the fibre takes a tension of "
                f"{-cycles.lower.min():.3g} MPa. That shortens life more than tests in compression "
                "show, so no life is given. Check that it includes dead load and prestress."
            )
        s_max, s_min = cycles.ratios(self.mean_reference)
        if self.model.form in CURVED and (outside := ~tests.cover(s_max, s_min)).any():
            worst = int(np.where(outside, s_max, -1).argmax())
            raise InputError(
                f"model.form: {self.model.form} holds only among the tests, which have Smax from "
                f"{tests.s_max.min():.3g} to {tests.s_max.max():.3g} and Smax - Smin from "
                f"{np.min(tests.s_max - tests.s_min):.3g}. A cycle from {s_min[worst]:.3g} to "
                f"{s_max[worst]:.3g} lies outside them, where its polynomial runs wild. Set "
                "model.form to auto."
            )

    def check(self) -> list[str]:
        """Read every table, and describe the study."""
        tests = read_specimens(self.model.tests)
        lines = [f"{len(tests)} fatigue tests, with Smax from {tests.s_max.min():g} upwards"]
        if self.stress_cycles:
            cycles = read_cycles(self.stress_cycles, self.mean_reference)
            self.check_model(cycles, tests)
            lines.append(f"{cycles.per_year.sum():,.0f} stress cycles a year")
        if self.traffic and self.bridge:
            services = read_traffic(self.traffic)
            daily = sum(service.per_year for service in services) / DAYS_A_YEAR
            frequency = self.track_on_bridge(self.bridge).frequency
            lines.append(f"{daily:.4g} trains a day, of {len(services)} kinds")
            level = "low" if daily < 40 else "moderate" if round(daily, 6) <= 100 else "high"
            lines.append(f"That is {level} traffic on the Italian network's scale")
            lines.append(f"A span of {self.bridge.span_m:g} m, at {frequency:.3g} Hz")
        if self.calibration:
            record = read_record(self.calibration.record)
            times = record.times
            lines.append(f"A record of {len(times):,} readings over {times[-1]:.3g} s")
            lines += [f"Warning: {caution}" for caution in record.cautions]
        return [*lines, f"{self.realisations:,} realisations; no CalculiX solves"]
