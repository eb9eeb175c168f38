"""A half-through plate-girder bridge, as its drawings give it.

Depths run between the mid-planes of the flanges. Left and right are seen from the first span.
"""

import math
from itertools import accumulate, pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.files.sections import Count, Name, NonNegative, Number, Section

Thickness = Annotated[Number, Field(ge=2, le=150)]
Width = Annotated[Number, Field(ge=40, le=2000)]
Skew = Annotated[Number, Field(ge=-60, le=60)]
Positions = Annotated[tuple[Annotated[Number, Field(gt=0)], ...], Field(max_length=200)]
Side = Literal["left", "right"]

SHORTEST_PANEL_M = 0.15


class Flange(Section):
    """A main girder's flange, with its angles smeared into it."""

    width_mm: Width
    """Full width."""
    thickness_mm: Thickness
    """Thickness where no region says otherwise."""


class Stiffener(Section):
    """A full-depth flat stiffener, fitted to both flanges."""

    outstand_mm: Width
    """Width from the middle of the web."""
    thickness_mm: Thickness
    """Thickness."""
    sides: Literal["both", "outside", "inside"] = "both"
    """The faces of the web that it stands on."""


class Region(Section):
    """A length of main girder with other plate thicknesses. A later region overrides an earlier."""

    from_m: Number
    """Start, along the bridge's centre line from the first support. On a skew bridge that is not
    the distance from a girder's own bearing, which `spanlife check` prints."""
    to_m: Number
    """End. A region that reaches an end of the bridge covers the skewed girder end too."""
    girder: Side | Literal["both"] = "both"
    """The girder that it applies to."""
    web_thickness_mm: Thickness | None = None
    """Web thickness here."""
    top_flange_thickness_mm: Thickness | None = None
    """Top flange thickness here."""
    bottom_flange_thickness_mm: Thickness | None = None
    """Bottom flange thickness here."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.to_m <= self.from_m:
            raise ValueError("to_m must be greater than from_m; swap them")
        return self


class MainGirders(Section):
    """The two main girders."""

    depth_mm: Annotated[Number, Field(ge=300, le=6000)]
    """Depth between the mid-planes of the flanges."""
    web_thickness_mm: Thickness
    """Web thickness where no region says otherwise."""
    top_flange: Flange
    """The top flange."""
    bottom_flange: Flange
    """The bottom flange."""
    stiffeners: Stiffener
    """The stiffeners at cross girders and between them."""
    bearing_stiffeners: Stiffener
    """The stiffeners over the supports."""
    regions: Annotated[tuple[Region, ...], Field(max_length=500)] = ()
    """Lengths with other plate thicknesses."""

    @model_validator(mode="after")
    def _stiffeners_fit(self) -> Self:
        room = max(self.top_flange.width_mm, self.bottom_flange.width_mm) / 2
        for key in ("stiffeners", "bearing_stiffeners"):
            if getattr(self, key).outstand_mm > room:
                raise ValueError(
                    f"{key}.outstand_mm passes the edge of the flanges; make it {room:g} or less"
                )
        return self


class Beam(Section):
    """An I-section of the deck."""

    depth_mm: Annotated[Number, Field(ge=100, le=3000)]
    """Depth between the mid-planes of the flanges."""
    web_thickness_mm: Thickness
    """Web thickness."""
    flange_width_mm: Width
    """Width of both flanges."""
    flange_thickness_mm: Thickness
    """Thickness of both flanges."""


class RailBearers(Beam):
    """Two longitudinal beams, with their tops level with those of the cross girders."""

    spacing_m: Annotated[Number, Field(ge=0.5, le=5)] = 1.5
    """Distance between the two, which are centred on the track."""
    on_bearings: bool = False
    """True if they end on bearings of their own; the supports then have no cross girders."""


class TBars(Section):
    """Transverse ties between the girders and rail bearers, at stiffeners between cross girders."""

    width_mm: Width
    """Width of the table, which is level with the tops of the cross girders."""
    depth_mm: Width
    """Depth of the stem."""
    thickness_mm: Thickness
    """Thickness of both."""


class Span(Section):
    """One span. Cross girders and stiffeners are square to the main girders."""

    length_m: Annotated[Number, Field(ge=2, le=100)]
    """Length between bearings, on the centre line."""
    bays: Annotated[Count, Field(ge=1, le=100)] | None = None
    """The number of equal bays between cross girders. Give this or `cross_girders_at_m`."""
    cross_girders_at_m: Positions | None = None
    """Cross girders between the supports, measured on the centre line from the span's start."""
    panels_per_bay: Annotated[Count, Field(ge=1, le=10)] = 1
    """Equal web panels in each bay. Every cross girder meets a stiffener."""
    stiffeners_at_m: Positions = ()
    """Further stiffeners, measured like the cross girders."""

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if (self.bays is None) == (self.cross_girders_at_m is None):
            raise ValueError("give either bays or cross_girders_at_m, but not both")
        for key in ("cross_girders_at_m", "stiffeners_at_m"):
            if any(at >= self.length_m for at in getattr(self, key) or ()):
                raise ValueError(f"{key} must lie within the span; measure from the span's start")
        stations = sorted([*self.cross_girders(), *self.stiffeners()])
        if any(b - a < SHORTEST_PANEL_M for a, b in pairwise(stations)):
            raise ValueError(
                f"cross girders and stiffeners are under {SHORTEST_PANEL_M} m apart; use fewer. "
                "Every cross girder has a stiffener already"
            )
        return self

    def cross_girders(self) -> list[float]:
        """Return the positions of the cross girders between the supports."""
        if self.bays is None:
            return sorted(self.cross_girders_at_m or ())
        return [self.length_m * i / self.bays for i in range(1, self.bays)]

    def stiffeners(self) -> list[float]:
        """Return the positions of the stiffeners that meet no cross girder."""
        bays = pairwise([0.0, *self.cross_girders(), self.length_m])
        count = self.panels_per_bay
        equal = [a + (b - a) * i / count for a, b in bays for i in range(1, count)]
        return sorted([*equal, *self.stiffeners_at_m])


class Bearings(Section):
    """The stiffness of each bearing."""

    vertical_kn_per_m: Annotated[Number, Field(ge=1e3, le=1e9)] = 500_000
    """Vertical stiffness."""
    lateral_kn_per_m: Annotated[Number, Field(ge=10, le=1e8)] = 15_000
    """Stiffness along and across the bridge."""


class Deck(Section):
    """What the steelwork carries all the time."""

    mass_kg_per_m: Annotated[NonNegative, Field(le=100_000)]
    """Decking, ballast, sleepers, rails and services, per metre of bridge."""
    ballast_depth_mm: Annotated[NonNegative, Field(le=2000)] = 200
    """Depth of ballast under the sleepers."""
    stiffens: bool = False
    """True to add an elastic deck plate to the model. Otherwise the deck only spreads load."""
    plate_thickness_mm: Thickness = 15
    """Thickness of that plate, which has the steel's modulus and no mass of its own."""


class Track(Section):
    """The single track."""

    offset_m: Number = 0
    """Distance of its centre to the left of the bridge's centre line."""
    rail_spacing_m: Annotated[Number, Field(ge=0.5, le=2)] = 1.5
    """Distance between the centres of the rails."""
    sleeper_spacing_mm: Annotated[Number, Field(ge=300, le=1500)] = 700
    """Distance between sleepers. Under 800 mm, neighbouring sleepers share a wheel's load."""
    sleeper_width_mm: Annotated[Number, Field(ge=100, le=500)] = 250
    """Width of a sleeper, along the track."""
    sleeper_bearing_mm: Annotated[Number, Field(ge=100, le=1500)] = 500
    """The length of sleeper that bears on the ballast under each rail."""


class Steel(Section):
    """Nominal properties. The defaults are those of early steel in Zhang et al."""

    modulus_gpa: Annotated[Number, Field(ge=50, le=250)] = 190
    """Young's modulus."""
    yield_mpa: Annotated[Number, Field(ge=50, le=2000)] = 239
    """Yield stress."""
    poisson: Annotated[Number, Field(ge=0, le=0.45)] = 0.28
    """Poisson's ratio."""
    density_kg_per_m3: Annotated[Number, Field(ge=5000, le=12_000)] = 7850
    """Density. Raise it to allow for rivets, angles and covers."""
    hardening_mpa: Annotated[Number, Field(ge=1, le=50_000)] = 1000
    """Slope of stress against plastic strain. It is assumed, and hardly matters at first yield."""


class Bridge(Section):
    """A single-track, half-through plate-girder bridge."""

    built_year: Annotated[Count, Field(ge=1750, le=2200)] | None = None
    """The year at which its age was zero."""
    spans: Annotated[tuple[Span, ...], Field(min_length=1, max_length=30)]
    """The spans, in order."""
    continuous: bool = True
    """Whether the main girders run on over the piers."""
    skew_deg: Skew | tuple[Skew, ...] = 0
    """Skew of all supports, or of each. Positive puts the left bearing further along."""
    girder_spacing_m: Annotated[Number, Field(ge=2, le=12)]
    """Distance between the main girders' webs."""
    main_girders: MainGirders
    """The main girders."""
    cross_girders: Beam
    """The cross girders, whose undersides are level with those of the main girders."""
    rail_bearers: RailBearers | None = None
    """The rail bearers, if any."""
    t_bars: TBars | None = None
    """The T-bars, if any."""
    bearings: Bearings = Bearings()
    """The bearings."""
    deck: Deck
    """The deck."""
    track: Track = Track()
    """The track."""
    steel: Steel = Steel()
    """The steel."""
    assumed: Annotated[tuple[Name, ...], Field(max_length=200)] = ()
    """Inputs that are assumed and not read from drawings. The report lists them."""

    @property
    def length(self) -> float:
        """The length on the centre line, in metres."""
        return sum(span.length_m for span in self.spans)

    def supports(self, y: float = 0.0) -> list[float]:
        """Return where the supports cross the line `y` metres left of the centre line."""
        centres = list(accumulate((span.length_m for span in self.spans), initial=0.0))
        skews = (
            self.skew_deg if isinstance(self.skew_deg, tuple) else [self.skew_deg] * len(centres)
        )
        return [x + y * math.tan(math.radians(a)) for x, a in zip(centres, skews, strict=True)]

    def girder_offset(self, side: Side) -> float:
        """Return how far a main girder is to the left of the centre line."""
        return self.girder_spacing_m / 2 * (1 if side == "left" else -1)

    def within(self, region: Region, x: float) -> bool:
        """Tell whether a region covers `x`. A skew girder's end counts as the bridge's own."""
        return region.from_m <= min(max(x, 0.0), self.length) <= region.to_m + 1e-9

    def thickness(self, plate: str, side: Side, x: float) -> float:
        """Return the drawn thickness, in metres, of a `web`, `top_flange` or `bottom_flange`."""
        girders = self.main_girders
        found = girders.web_thickness_mm if plate == "web" else getattr(girders, plate).thickness_mm
        for region in girders.regions:
            if region.girder in (side, "both") and self.within(region, x):
                found = getattr(region, f"{plate}_thickness_mm") or found
        return float(found) / 1000

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for problem in (self._plan_problem, self._section_problem):
            if message := problem():
                raise ValueError(message)
        return self

    def _plan_problem(self) -> str | None:
        if isinstance(self.skew_deg, tuple) and len(self.skew_deg) != len(self.spans) + 1:
            return f"skew_deg needs one angle, or {len(self.spans) + 1}: one for each support"
        for side in (1, -1):
            ends = pairwise(self.supports(side * self.girder_spacing_m / 2))
            for i, (span, (start, end)) in enumerate(zip(self.spans, ends, strict=True)):
                inside = [self.supports()[i] + at for at in span.cross_girders()]
                if any(b - a < SHORTEST_PANEL_M for a, b in pairwise([start, *inside, end])):
                    return (
                        f"in span {i + 1} a cross girder meets or crosses a support; check "
                        "skew_deg, or keep them clear with cross_girders_at_m"
                    )
        for i, region in enumerate(self.main_girders.regions):
            if region.from_m >= self.length or region.to_m <= 0:
                return (
                    f"main_girders.regions[{i}] is off the bridge; it must cover some of the "
                    f"centre line from 0 to {self.length:g} m"
                )
        return None

    def _section_problem(self) -> str | None:
        bearers = self.rail_bearers
        if self.cross_girders.depth_mm > 0.8 * self.main_girders.depth_mm:
            return "cross_girders.depth_mm must be at most 0.8 of main_girders.depth_mm"
        if bearers and bearers.depth_mm > self.cross_girders.depth_mm:
            return "rail_bearers.depth_mm must not exceed cross_girders.depth_mm"
        if self.t_bars and self.t_bars.depth_mm > (bearers or self.cross_girders).depth_mm:
            return "t_bars.depth_mm must not exceed the depth of the beams that they join"
        width = max(self.track.rail_spacing_m, bearers.spacing_m if bearers else 0)
        if abs(self.track.offset_m) + width / 2 > self.girder_spacing_m / 2 - 0.2:
            return (
                "the rails and rail bearers must be 0.2 m inside the main girders; check "
                "girder_spacing_m, track.offset_m and rail_bearers.spacing_m"
            )
        return None
