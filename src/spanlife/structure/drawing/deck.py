"""The deck, the track, the bearings and the joints."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from spanlife.files.sections import AnySpelling, NonNegative, Number, Section, spelt
from spanlife.structure.drawing.girders import Thickness, Width

BALLAST_KG_PER_M3, TRACK_KG_PER_M = 1900, 400


class Decking(NamedTuple):
    """What a type of deck is assumed to do."""

    kg_per_m2: float
    spread_mm: float
    """What it adds to the width over which a wheel bears on a cross girder."""
    holds: bool
    """Whether it holds the top flanges of the beams that it lies on."""


DECKINGS = {
    "plate": Decking(150, 0, False),
    "trough": Decking(400, 300, True),
    "timber": Decking(120, 0, False),
    "jack arch": Decking(900, 600, True),
}
JOINTS = {"stiffened": 50_000.0, "cleated": 20_000.0}
"""In kNm per radian: the flexibilities that BS 5400-3 is reported to give for U-frames."""


class TBars(Section):
    """Transverse ties between the girders and rail bearers, at stiffeners between cross girders."""

    width_mm: Width
    """Width of the table, which is level with the tops of the cross girders."""
    depth_mm: Width
    """Depth of the stem."""
    thickness_mm: Thickness
    """Thickness of both."""


class Bearings(Section):
    """The stiffness of each bearing."""

    vertical_kn_per_m: Annotated[Number, Field(ge=1e3, le=1e9)] = 500_000
    """Vertical stiffness."""
    lateral_kn_per_m: Annotated[Number, Field(ge=10, le=1e8)] = 15_000
    """Stiffness along and across the bridge."""


class Joints(Section):
    """How the cross girders are joined to the main girders."""

    type: Annotated[Literal["rigid", "stiffened", "cleated"], AnySpelling] | None = None
    """`stiffened` end plates are taken as 50,000 kNm per radian, and plain cleats as 20,000.
    By default a bridge with angles, rivet holes or rivets is `cleated`, unless it has knees."""
    stiffness_knm_per_rad: Annotated[Number, Field(ge=100, le=1e7)] | None = None
    """Your own value for one joint."""


class Deck(Section):
    """What the steelwork carries all the time."""

    mass_kg_per_m: Annotated[NonNegative, Field(le=100_000)] | None = None
    """Decking, ballast, sleepers, rails and services, per metre of bridge. Give this or `type`."""
    type: Annotated[Literal["plate", "trough", "timber", "jack arch"], AnySpelling] | None = None
    """Gives an assumed mass, spread and restraint, which `spanlife check` prints."""
    ballast_depth_mm: Annotated[NonNegative, Field(le=2000)] = 200
    """Depth of ballast under the sleepers. A `timber` deck has none unless this is given."""
    stiffens: bool = False
    """True if a floor plate is riveted or welded to the deck's beams. It then holds their top
    flanges, and is an elastic plate of the model. Otherwise a plate deck only spreads load."""
    plate_thickness_mm: Thickness = 15
    """Thickness of that plate, which has the steel's modulus and no mass of its own."""

    @classmethod
    def supplies(cls, keys: Mapping[str, Any]) -> dict[str, Any]:
        usual = cls.model_fields["ballast_depth_mm"].default
        return {"ballast_depth_mm": 0 if spelt(keys.get("type")) == "timber" else usual}

    @model_validator(mode="after")
    def _has_a_mass(self) -> Self:
        if self.mass_kg_per_m is None and self.type is None:
            raise ValueError("mass_kg_per_m is missing; add it, or a type for an assumed mass")
        return self

    @property
    def decking(self) -> Decking:
        return DECKINGS[self.type or "plate"]

    @property
    def ballast_kg_per_m2(self) -> float:
        """Any ballast is taken to fill 100 mm up the sleepers too."""
        return self.ballast_depth_mm and BALLAST_KG_PER_M3 * (self.ballast_depth_mm / 1000 + 0.1)

    def mass(self, width: float, tracks: int) -> float:
        """Return the kilograms in a metre of a deck so wide, with so many tracks."""
        if self.mass_kg_per_m is not None:
            return self.mass_kg_per_m
        spread = self.decking.kg_per_m2 + self.ballast_kg_per_m2
        return round(width * spread + tracks * TRACK_KG_PER_M, -1)


class Track(Section):
    """The track, or each of two."""

    type: Annotated[Literal["sleepers", "longitudinal timbers"], AnySpelling] = "sleepers"
    """On `longitudinal timbers` a wheel bears where it stands, over one sleeper's width."""
    offset_m: Number = 0
    """Distance of its centre to the left of the bridge's. Twin tracks move apart by twice this."""
    rail_spacing_m: Annotated[Number, Field(ge=0.5, le=2)] = 1.5
    """Distance between the centres of the rails."""
    sleeper_spacing_mm: Annotated[Number, Field(ge=300, le=1500)] = 700
    """Distance between sleepers. Under 800 mm, neighbouring sleepers share a wheel's load."""
    sleeper_width_mm: Annotated[Number, Field(ge=100, le=500)] = 250
    """Width of a sleeper, along the track."""
    sleeper_bearing_mm: Annotated[Number, Field(ge=100, le=1500)] = 500
    """The length of sleeper that bears on the ballast under each rail."""
