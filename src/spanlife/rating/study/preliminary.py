"""The `preliminary` section of a rating study."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from spanlife.files.sections import Count, Name, Number, Section
from spanlife.rating.study.fit import Age
from spanlife.traffic.library import VehicleName


class TrainSweep(Section):
    """The rating train at 20 BSU, moved over the bridge as built."""

    step_m: Annotated[Number, Field(ge=0.05, le=5)] = 1
    """The step by which it moves."""
    direction: Literal["both", "forward", "backward"] = "both"
    """`forward` is from the first span to the last."""
    search_mesh: Literal["rough", "study"] = "rough"
    """The mesh on which the worst positions are sought. They are solved again on the study's."""


class TimeHistory(Section):
    """One vehicle crossing at a steady speed."""

    vehicle: VehicleName = "class-66"
    """A library name, or your own vehicle file."""
    speed_mph: Annotated[Number, Field(ge=1, le=250)] = 30
    """Its speed."""
    damping_percent: Annotated[Number, Field(ge=0, le=20)] = 1.6
    """Rayleigh damping, as a percentage of critical at the spans' lowest and highest frequency."""
    modes_up_to_hz: Annotated[Number, Field(ge=1, le=1000)] = 30
    """Every mode up to at least this frequency vibrates. Those left out respond statically."""
    age_years: Age = 0
    """The age of the median bridge that it crosses. 0 is the bridge as built."""


class View(Section):
    """One bridge to write for ParaView."""

    age_years: Age = 0
    """Its age."""
    realisation: Annotated[Count, Field(ge=1)] | None = None
    """Its number in capacities.csv. By default the median bridge, or at age 0 that as built."""
    scenario: Name | None = None
    """The name of one of the study's scenarios. By default no work is done on the bridge."""
    position_m: Annotated[Number, Field(ge=-1000, le=2000)] | None = None
    """Puts the train's first axle this far past the first support. By default the load is ELC."""


class Preliminary(Section):
    """The analyses of the `preliminary` target. They change no rating."""

    ages_years: Annotated[tuple[Age, ...], Field(max_length=200)] | None = None
    """The ages at which modes are found, besides as built. By default, the study's."""
    sweep: TrainSweep = TrainSweep()
    """The sweep of the rating train."""
    history: TimeHistory = TimeHistory()
    """The time history."""
    paraview: Annotated[tuple[View, ...], Field(max_length=50)] = ()
    """Bridges to write for ParaView, besides the bridge as built."""

    def check_views(self, realisations: int, scenarios: Sequence[str]) -> None:
        """Raise ValueError if a view names a bridge that the study does not have."""
        for view in self.paraview:
            if view.realisation and view.realisation > realisations:
                raise ValueError(
                    f"paraview asks for realisation {view.realisation}, and the study has "
                    f"{realisations}; choose one of those"
                )
            if view.scenario and view.scenario not in scenarios:
                raise ValueError(
                    f"paraview asks for the scenario '{view.scenario}'; choose one of: "
                    + ", ".join(scenarios)
                )
