"""The keys of a study of the `overhead-portal` kind."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from spanlife.files.sections import Assumptions, Name, NonNegative, Number, Positive, Section, Seed
from spanlife.probability.distributions import Fixed
from spanlife.reliability.portal.corrosion import Corrosion
from spanlife.reliability.portal.corrosion import Decay as Decay
from spanlife.reliability.portal.wind import Exposure, Wind
from spanlife.reliability.settings import Ages, Quantity, Samples, Target, between


def _one_message(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    try:
        return handler(value)
    except ValueError:
        raise ValueError("write pinned, rigid or a stiffness from 0 to 1e9 kNm/rad") from None


Force = Annotated[Quantity, between(0, 500)]
LineLoad = Annotated[Quantity, between(0, 50)]
Thickness = Annotated[Quantity, between(2, 200)]
Length = Annotated[Number, Field(ge=1, le=60)]
YieldLines = Annotated[Number, Field(ge=20, le=100_000)]
Stiffness = Annotated[
    Literal["pinned", "rigid"] | Annotated[NonNegative, Field(le=1e9)], WrapValidator(_one_message)
]
NONE = Fixed(value=0)


class Member(Section):
    """A doubly symmetric I section, with its web in the plane of the portal and no fillets."""

    depth_mm: Annotated[Number, Field(ge=50, le=2000)]
    """Overall depth."""
    width_mm: Annotated[Number, Field(ge=30, le=1000)]
    """Width of the flanges."""
    flange_thickness_mm: Thickness
    """Thickness of each flange, as new."""
    web_thickness_mm: Thickness
    """Thickness of the web, as new."""
    weight_kn: Force
    """The weight of the whole member."""
    wind_in_plane_kn_per_m: LineLoad | None = None
    """Wind across the track."""
    wind_out_of_plane_kn_per_m: LineLoad | None = None
    """Wind along the track."""
    lateral_buckling_length_m: Annotated[Positive, Field(le=200)] | None = None
    """Effective length for lateral-torsional buckling: by default the span, or twice the height."""

    @model_validator(mode="after")
    def _is_an_i_section(self) -> Self:
        if 2 * self.flange_thickness_mm.mean >= self.depth_mm:
            raise ValueError("the flanges fill the whole depth; check depth_mm")
        if self.web_thickness_mm.mean >= self.width_mm:
            raise ValueError("the web is as wide as the flanges; check width_mm")
        return self


class Knee(Section):
    """The end plate that joins the beam to each mast."""

    stiffness_knm_per_rad: Stiffness
    """Rotational stiffness in the plane of the portal, or `rigid` or `pinned`."""
    plate_thickness_mm: Thickness
    """Thickness of the plate, as new."""
    yield_lines_mm: YieldLines
    """Sum of each yield line's length times its rotation, for a unit rotation of the joint."""

    @property
    def is_pinned(self) -> bool:
        """Whether it carries no moment in the plane of the portal."""
        return self.stiffness_knm_per_rad in ("pinned", 0)


class Base(Knee):
    """The plate at the foot of each mast. Along the track, the masts are cantilevers from it."""

    out_of_plane_stiffness_knm_per_rad: Stiffness = "rigid"
    """Rotational stiffness for bending along the track, or `rigid`."""
    out_of_plane_yield_lines_mm: YieldLines
    """As `yield_lines_mm`, for bending along the track."""

    @model_validator(mode="after")
    def _stands_up(self) -> Self:
        if self.out_of_plane_stiffness_knm_per_rad in ("pinned", 0):
            raise ValueError(
                "masts that are pinned out of plane fall over along the track; "
                "give out_of_plane_stiffness_knm_per_rad a stiffness, or rigid"
            )
        return self


class Drop(Section):
    """A drop vertical that hangs from the beam, and the wires that it holds."""

    position_m: Annotated[Positive, Field(le=60)] | None = None
    """Distance from the left mast. By default, midspan."""
    length_m: Annotated[Positive, Field(le=20)]
    """Length below the beam's centre line. The contact wire acts at its foot."""
    catenary_depth_m: NonNegative | None = None
    """Where the catenary wire acts, below the beam's centre line. By default, at the foot."""
    weight_kn: Force
    """The weight of the drop vertical."""
    fittings_weight_kn: Force
    """The weight of the electrical fittings."""
    wires_weight_kn: Force
    """The weight of the wires."""
    catenary_radial_kn: Force
    """Radial load of the catenary wire."""
    contact_radial_kn: Force
    """Radial load of the contact wire."""
    radial_towards: Literal["left", "right"] = "right"
    """The mast towards which the radial loads pull."""
    catenary_wind_kn: Force | None = None
    """Wind on the catenary wire, across the track."""
    contact_wind_kn: Force | None = None
    """Wind on the contact wire, across the track."""
    wires_wind_out_of_plane_kn: Force = NONE
    """Wind on the wires along the track, taken at the foot."""
    wind_in_plane_kn_per_m: LineLoad | None = None
    """Wind on the drop vertical, across the track."""
    wind_out_of_plane_kn_per_m: LineLoad | None = None
    """Wind on the drop vertical, along the track."""
    exposure: Exposure | None = None
    """The sizes from which `wind` gives this drop's wind loads."""

    @model_validator(mode="after")
    def _holds_the_catenary(self) -> Self:
        if (self.catenary_depth_m or 0) > self.length_m:
            raise ValueError("catenary_depth_m is below the foot; make it length_m or less")
        return self


class Portal(Section):
    """Two equal masts, a beam and its drop verticals, with their loads."""

    span_m: Length
    """Distance between the masts' centre lines."""
    height_m: Length
    """Height from the base plates to the beam's centre line."""
    yield_strength_mpa: Annotated[Quantity, between(100, 1000)]
    """Yield strength of the members and plates."""
    elastic_modulus_gpa: Annotated[Number, Field(ge=100, le=300)] = 200.0
    """Young's modulus."""
    beam: Member
    """The horizontal member, also called the bridge."""
    mast: Member
    """Each of the two columns."""
    knee: Knee
    """The connections of the beam to the masts."""
    base: Base
    """The connections of the masts to their foundations."""
    drops: Annotated[tuple[Drop, ...], Field(min_length=1, max_length=8)]
    """The drop verticals."""

    @model_validator(mode="after")
    def _is_a_structure(self) -> Self:
        if self.knee.is_pinned and self.base.is_pinned:
            raise ValueError(
                "pinned knees on pinned bases sway freely; give one of them a stiffness_knm_per_rad"
            )
        for place, drop in enumerate(self.drops):
            if not 0.05 <= self.position(drop) <= self.span_m - 0.05:
                raise ValueError(f"drops[{place}].position_m must lie between the masts")
            if drop.length_m >= self.height_m:
                raise ValueError(f"drops[{place}].length_m reaches the ground; check height_m")
        return self

    def position(self, drop: Drop) -> float:
        """Return a drop's distance from the left mast, to the centimetre."""
        return self.span_m / 2 if drop.position_m is None else round(drop.position_m, 2)


class Inputs(Section):
    """Every key of the study."""

    kind: Literal["overhead-portal"] = "overhead-portal"
    """Selects the study."""
    name: Name = "Overhead line portal"
    """The title of the report."""
    assumptions: Assumptions = ()
    """Inputs that are assumed and not known. The report repeats them."""
    seed: Seed = 1
    """One seed gives one result."""
    realisations: Samples = 10_000
    """The size of the importance sample for each component at each age."""
    ages_years: Ages
    """The ages at which the index is found."""
    target_beta: Target = 3.7
    """The least acceptable index."""
    reference_period_years: Annotated[Positive, Field(le=1000)] | None = None
    """The period whose largest wind the wind loads describe, and so the period of the index."""
    wind: Wind | None = None
    """The wind's speed. Give this, or else every wind load of the beam, masts and drops."""
    independent_wind_loads: bool = False
    """Let each wind load vary on its own, which raises the index. By default they move as one."""
    buckling: bool = True
    """Reduce members' capacities for local, flexural and lateral-torsional buckling."""
    model_factor: Annotated[Quantity, between(0.1, 10)] = Fixed(value=1)
    """A factor on every capacity, for the error of its formula."""
    portal: Portal
    """The structure and its loads."""
    corrosion: Corrosion = Corrosion()
    """How the steel is lost."""

    @model_validator(mode="after")
    def _one_wind(self) -> Self:
        portal = self.portal
        drops = {f"portal.drops[{place}]": drop for place, drop in enumerate(portal.drops)}
        parts = {"portal.beam": portal.beam, "portal.mast": portal.mast, **drops}
        loads = {f"{at}.{k}": v for at, part in parts.items() for k, v in part if "wind" in k}
        missing = [key for key, load in loads.items() if load is None]
        stated = [key for key, load in loads.items() if load and load.mean > 0]
        exposed = {f"{at}.exposure": drop.exposure for at, drop in drops.items()}
        if self.wind is None:
            if missing:
                raise ValueError(f"{missing[0]} is missing. Add it, or give wind.speed_m_per_s")
            if unused := [key for key, exposure in exposed.items() if exposure]:
                raise ValueError(f"{unused[0]} needs wind.speed_m_per_s. Add that, or remove this")
        elif stated:
            raise ValueError(f"wind gives every wind load. Remove it, or {', '.join(stated)}")
        elif bare := [key for key, exposure in exposed.items() if not exposure]:
            raise ValueError(f"wind needs {bare[0]}: the drop's width and its wires. Add it")
        elif self.independent_wind_loads:
            raise ValueError("one wind speed moves all its loads; remove independent_wind_loads")
        return self
