"""The whole bridge, and whether it could be built."""

import math
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, WithJsonSchema, field_validator, model_validator

from spanlife.corrosion.settings import NOSE_M
from spanlife.files.sections import AnySpelling, Count, Name, Number, Section, beside_study
from spanlife.structure.drawing.arrangements import ARRANGEMENTS, FormName
from spanlife.structure.drawing.connections import CLOSEST_DIAMETERS, Rivets
from spanlife.structure.drawing.deck import JOINTS, Bearings, Deck, Joints, TBars, Track
from spanlife.structure.drawing.girders import (
    Beam,
    CrossGirders,
    MainGirders,
    RailBearers,
    Region,
    Side,
)
from spanlife.structure.drawing.in_service import InService
from spanlife.structure.drawing.inspection import MOST_DEFECTS, Defect, Survey
from spanlife.structure.drawing.materials import IRON_UNTIL_YEAR, Steel
from spanlife.structure.drawing.riveted import model_thickness, plain_beam
from spanlife.structure.drawing.spans import SHORTEST_PANEL_M, Span

MOST_PANELS, LONGEST_BEAM_M = 600, 400
Skew = Annotated[Number, Field(ge=-60, le=60)]


class Bridge(Section):
    """A plate-girder bridge."""

    form: Annotated[FormName, AnySpelling] = "half through"
    """One track between two girders, two tracks between three, or one track on top of two."""
    built_year: Annotated[Count, Field(ge=1750, le=2200)] | None = None
    """The year at which its age was zero."""
    spans: Annotated[tuple[Span, ...], Field(min_length=1, max_length=30)]
    """The spans, in order."""
    continuous: bool = True
    """Whether the main girders run on over the piers."""
    skew_deg: Skew | tuple[Skew, ...] = 0
    """Skew of all supports, or of each. Positive puts the left bearing further along."""
    girder_spacing_m: Annotated[Number, Field(ge=1.2, le=12)]
    """Distance from one main girder's web to the next."""
    main_girders: MainGirders
    """The left and right girders."""
    centre_girder: MainGirders | None = None
    """The girder between twin tracks."""
    cross_girders: CrossGirders
    """Their undersides are level with the main girders', or on a `deck type` their tops."""
    trimmers: Beam | None = None
    """The cross girders along the supports, if they differ. They have the others' depth."""
    joints: Joints = Joints()
    """The joints of cross girders to main girders."""
    rail_bearers: RailBearers | None = None
    """The rail bearers, if any."""
    t_bars: TBars | None = None
    """The T-bars, if any."""
    rivets: Rivets = Rivets()
    """The rivets to be checked."""
    bearings: Bearings = Bearings()
    """The bearings."""
    deck: Deck
    """The deck."""
    track: Track = Track()
    """The track."""
    steel: Steel = Field(default=Steel(), validate_default=True)
    """The steel."""
    in_service: InService = InService()
    """Its stiffness and mass under everyday loads, as `spanlife update` finds them."""
    defects: Annotated[tuple[Defect, ...], Field(max_length=MOST_DEFECTS)] = ()
    """Measured local loss, and holes."""
    survey: Annotated[Survey, WithJsonSchema({"type": "string", "format": "path"})] | None = None
    """A table of readings with positions, as `spanlife calibrate` takes: the thickness map."""
    assumed: Annotated[tuple[Name, ...], Field(max_length=200)] = ()
    """Inputs that are assumed and not read from drawings. The report lists them."""

    @property
    def length(self) -> float:
        """The length on the centre line, in metres."""
        return sum(span.length_m for span in self.spans)

    @property
    def sides(self) -> tuple[Side, ...]:
        """The main girders."""
        return ARRANGEMENTS[self.form].sides

    @property
    def tracks(self) -> int:
        """The number of tracks."""
        return len(self.sides) - 1

    @property
    def track_on_girders(self) -> bool:
        """Whether the sleepers bear on top of the main girders, and so load their webs."""
        return ARRANGEMENTS[self.form].track_on_girders

    @property
    def width(self) -> float:
        """The distance between the outer girders."""
        return self.girder_spacing_m * self.tracks

    @property
    def deck_kg_per_m(self) -> float:
        """The mass of the deck, as given or as its type suggests."""
        return self.deck.mass(self._deck_width, self.tracks)

    @property
    def ballast_share(self) -> float:
        """The share of the deck's mass that is ballast. The rest is superimposed load."""
        return min(self.deck.ballast_kg_per_m2 * self._deck_width / max(self.deck_kg_per_m, 1), 1.0)

    @property
    def _deck_width(self) -> float:
        return max(self.width, ARRANGEMENTS[self.form].narrowest_deck_m)

    @property
    def under_deck(self) -> Literal["rail bearer", "cross girder"]:
        """The kind of beam that the deck lies on, unless the track is on the girders."""
        return "rail bearer" if self.rail_bearers else "cross girder"

    @property
    def runs_over_piers(self) -> bool:
        """Whether it has a pier, and the main girders are continuous there."""
        return self.continuous and len(self.spans) > 1

    @property
    def has_splices(self) -> bool:
        """Whether a splice is entered on any main girder."""
        return any(self.girder(side).splices for side in self.sides)

    @property
    def has_knees(self) -> bool:
        """Whether any stiffener widens to meet its cross girder."""
        return any(self.girder(side).stiffeners.knee_mm for side in self.sides)

    @property
    def joint_type(self) -> str:
        """That of the cross girders' joints, as given or as the bridge's construction suggests."""
        girders, beam = [self.girder(side) for side in self.sides], self.cross_girders
        signs = [beam.angles, beam.rivet_holes, self.rivets.flanges, self.rivets.cross_girders]
        signs += [
            g.angles or g.top_flange.rivet_holes or g.bottom_flange.rivet_holes for g in girders
        ]
        return self.joints.type or ("cleated" if any(signs) and not self.has_knees else "rigid")

    @property
    def joint_stiffness(self) -> float | None:
        """That of one of those joints, in newton metres per radian. None if it is rigid.

        The model's cross girders have one depth, so their joints give what a taper would.
        """
        given = self.joints.stiffness_knm_per_rad or JOINTS.get(self.joint_type)
        beam, share = plain_beam(self.cross_girders), self.cross_girders.end_share
        inertia = beam.flange_width_mm * beam.flange_thickness_mm * beam.depth_mm**2 / 2e12
        taper = (self.girder_spacing_m - self.track.rail_spacing_m) / 2 * (not self.has_knees)
        give = max(taper, 0) * (1 / share - 1) / (self.steel.modulus_gpa * 1e9 * inertia)
        give += 1 / (1000 * given) if given else 0
        return 1 / give if give else None

    def too_long_for_beams(self) -> str | None:
        """Return why its influence lines would be too large to work out."""
        if self.continuous and self.length > LONGEST_BEAM_M:
            return (
                f"bridge.spans are continuous over {self.length:g} m, and assess, trains and "
                f"scales take at most {LONGEST_BEAM_M} m; give the spans in shorter groups"
            )
        return None

    def girder(self, side: Side | None) -> MainGirders:
        """Return the drawing of one main girder."""
        return self.centre_girder if side == "centre" and self.centre_girder else self.main_girders

    def supports(self, y: float = 0.0) -> list[float]:
        """Return where the supports cross the line `y` metres left of the centre line."""
        centres = list(accumulate((span.length_m for span in self.spans), initial=0.0))
        skews = (
            self.skew_deg if isinstance(self.skew_deg, tuple) else [self.skew_deg] * len(centres)
        )
        return [x + y * math.tan(math.radians(a)) for x, a in zip(centres, skews, strict=True)]

    def girder_offset(self, side: Side) -> float:
        """Return how far a main girder is to the left of the centre line."""
        return self.width / 2 * {"left": 1, "right": -1, "centre": 0}[side]

    def ends(self, side: Side) -> tuple[float, float]:
        """Return where a girder's first and last bearings are, along the centre line."""
        first, *_, last = self.supports(self.girder_offset(side))
        return first, last

    def within(self, region: Region, x: float) -> bool:
        """Tell whether a region covers `x`. A skew girder's end counts as the bridge's own."""
        return region.from_m <= min(max(x, 0.0), self.length) <= region.to_m + 1e-9

    def regions(self, side: Side) -> list[Region]:
        """Return the regions of one girder, in order."""
        return [each for each in self.girder(side).regions if each.girder in (side, "both")]

    def cover_plates(self, plate: str, side: Side) -> list[tuple[float, float, float]]:
        """Return where each curtailed plate works, along the centre line, and its millimetres.

        Its rivets need about the flange's width to pick up its load.
        """
        flange, found = getattr(self.girder(side), plate), []
        supports, spent = self.supports(self.girder_offset(side)), flange.width_mm / 1000
        for cover in flange.plates:
            if cover.length_m:
                middle = sum(supports[cover.span - 1 : cover.span + 1]) / 2
                start, end = middle - cover.length_m / 2, middle + cover.length_m / 2
            else:
                start, end = supports[0] + cover.from_m, supports[0] + cover.to_m
            found.append((start + spent, end - spent, cover.thickness_mm))
        return found

    def measurable_mm(self, plate: str, side: Side, x: float) -> float:
        """Return what a gauge would read when new: of the `web`, or of a flange's plates."""
        girder = self.girder(side)
        found = girder.web_thickness_mm if plate == "web" else getattr(girder, plate).thickness_mm
        if plate != "web":
            found += sum(mm for start, end, mm in self.cover_plates(plate, side) if start < x < end)
        for region in self.regions(side):
            if self.within(region, x):
                found = getattr(region, f"{plate}_thickness_mm") or found
        return float(found)

    def thickness(self, plate: str, side: Side, x: float) -> float:
        """Return the model's thickness, in metres, of a `web`, `top_flange` or `bottom_flange`."""
        drawn = self.measurable_mm(plate, side, x)
        if plate == "web":
            return drawn / 1000
        pushed = plate == "top_flange" or self.runs_over_piers
        strain = pushed * self.steel.yield_mpa / self.steel.modulus_gpa / 1000
        return model_thickness(self.girder(side), plate, drawn, strain) / 1000

    def thickness_changes(self, side: Side) -> list[float]:
        """Return where a girder's section changes."""
        edges = (x for region in self.regions(side) for x in (region.from_m, region.to_m))
        covers = (c for p in ("top_flange", "bottom_flange") for c in self.cover_plates(p, side))
        return sorted(
            [*(x for x in edges if 0 < x < self.length), *(x for c in covers for x in c[:2])]
        )

    @field_validator("survey", mode="before")
    @classmethod
    def _read(cls, survey: Any, info: ValidationInfo) -> Any:
        """A study that has been resolved holds the readings, and needs the file no more."""
        if not isinstance(survey, str | Path):
            if not isinstance(survey, dict | Survey | None):
                raise ValueError("give the name of a table of readings, as in survey: survey.csv")
            return survey
        from spanlife.structure.drawing.survey import read_map  # Slow to load.

        path, earlier = beside_study(Path(survey), info), list(cls.model_fields)[:-2]
        if not set(earlier) <= info.data.keys():
            return None  # Another key is at fault, and will be named.
        bridge = cls.model_construct(**info.data)
        if problem := bridge._skew_problem():
            raise ValueError(f"it cannot be placed until {problem}")
        ends = {str(side): bridge.ends(side) for side in bridge.sides}
        return read_map(path, bridge.built_year, bridge.length, ends)

    @field_validator("steel", mode="before")
    @classmethod
    def _of_its_time(cls, steel: Any, info: ValidationInfo) -> Any:
        """Stored results, which have no `info.context`, keep the metal that they were rated in."""
        keys, iron = {} if steel == Steel() else steel, {"material": "wrought iron"}
        if (info.data.get("built_year") or math.inf) >= IRON_UNTIL_YEAR or not isinstance(
            keys, dict
        ):
            return steel
        if info.context and keys.get("material", "") is None:  # From a resolved study.
            return keys | Steel.changed(keys, iron)
        return iron | keys

    @field_validator("spans")
    @classmethod
    def _few_enough(cls, spans: tuple[Span, ...], info: ValidationInfo) -> tuple[Span, ...]:
        panels = sum(
            len(span.cross_girders() + span.stiffeners())
            + math.ceil(span.length_m / (span.stiffener_spacing_m or span.length_m))
            for span in spans
        )
        if info.context and panels > MOST_PANELS:
            raise ValueError(
                f"these have about {panels:,} web panels in each girder, and the limit is "
                f"{MOST_PANELS}; check bays and panels_per_bay, or rate the spans in groups"
            )
        return spans

    @model_validator(mode="after")
    def _rivets_have_room(self, info: ValidationInfo) -> Self:
        beams = {"cross_girders": self.cross_girders, "rail_bearers": self.rail_bearers}
        for key, beam in beams.items() if info.context else ():
            if (rivets := getattr(self.rivets, key)) and not beam:
                raise ValueError(f"rivets.{key} needs {key}; add those, or remove it")
            if (
                beam
                and rivets
                and (problem := rivets.crowding(beam.depth_mm * getattr(beam, "end_share", 1)))
            ):
                raise ValueError(f"rivets.{key}.{problem}")
        row = self.rivets.flanges
        if info.context and row and row.pitch_mm < CLOSEST_DIAMETERS * row.diameter_mm:
            raise ValueError(
                "the holes of rivets.flanges would overlap; check pitch_mm and its unit"
            )
        return self

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        checks = (self._form_problems, self._plan_problems, self._section_problems)
        for problem in (p for check in checks for p in check()):
            raise ValueError(problem)
        return self

    def _skew_problem(self) -> str | None:
        if isinstance(self.skew_deg, tuple) and len(self.skew_deg) != len(self.spans) + 1:
            return f"skew_deg needs one angle, or {len(self.spans) + 1}: one for each support"
        return None

    def _form_problems(self) -> Iterator[str]:
        if ("centre" in self.sides) != (self.centre_girder is not None):
            yield "give form: twin track and centre_girder together, or neither"
        if self.centre_girder and any(r.girder != "both" for r in self.centre_girder.regions):
            yield "centre_girder.regions belong to that girder alone; remove their key girder"
        if self.has_knees and self.joint_stiffness:
            yield "a knee makes its joint rigid; remove joints, or give the stiffeners as tees"
        extras = {"rail_bearers": self.rail_bearers, "t_bars": self.t_bars, "knee": self.has_knees}
        for key, given in (extras | {"deck.stiffens": self.deck.stiffens}).items():
            if given and self.track_on_girders:
                yield f"on a deck type bridge the track lies on the girders; remove {key}"

    def _plan_problems(self) -> Iterator[str]:
        if problem := self._skew_problem():
            yield problem
        trimmable = not (
            self.deck.stiffens or (self.rail_bearers and self.rail_bearers.on_bearings)
        )
        for side in ("left", "right"):
            ends = self.supports(self.girder_offset(side))
            for i, (span, start) in enumerate(zip(self.spans, self.supports(), strict=False)):
                inside = [start + at for at in span.cross_girders()]
                square = ends[i : i + 2] == self.supports()[i : i + 2]
                clear = (
                    min([*inside, ends[i + 1]]) - ends[i],
                    ends[i + 1] - max(inside or [ends[i]]),
                )
                if ends[i + 1] - ends[i] < 1:
                    yield f"skew_deg leaves the {side} girder under 1 m in span {i + 1}; check it"
                if min(clear) < SHORTEST_PANEL_M and (square or not trimmable):
                    yield (
                        f"in span {i + 1} a cross girder meets or crosses a support; check "
                        "skew_deg, or keep them clear with cross_girders_at_m"
                        + ". Trimmers need a deck with no plate and no rail_bearers.on_bearings"
                        * (not square)
                    )
        for side in self.sides:
            yield from self._length_problems(side)

    def _length_problems(self, side: Side) -> Iterator[str]:
        girder, (first, last) = self.girder(side), self.ends(side)
        name = "centre_girder" if side == "centre" else "main_girders"
        for i, region in enumerate(girder.regions):
            if region.from_m >= self.length or region.to_m <= 0:
                yield (
                    f"{name}.regions[{i}] is off the bridge; it must cover some of the "
                    f"centre line from 0 to {self.length:g} m"
                )
        for i, splice in enumerate(girder.splices):
            if splice.at_m >= last - first:
                yield f"{name}.splices[{i}].at_m is off the girder, which is {last - first:.3f} m"
        for plate in ("top_flange", "bottom_flange"):
            flange = getattr(girder, plate)
            keys, spare = f"{name}.{plate}.plates", flange.width_mm / 1000 - 2 * NOSE_M
            for i in (i for i, cover in enumerate(flange.plates) if cover.span > len(self.spans)):
                yield f"{keys}[{i}].span must be at most {len(self.spans)}"
            for i, (start, end, _) in enumerate(self.cover_plates(plate, side)):
                if start < first + spare or end > last - spare:
                    yield f"{keys}[{i}] runs off the girder, which is {last - first:.3f} m long"
                if end <= start:
                    yield f"{keys}[{i}] is under twice as long as wide; check its length and unit"

    def _section_problems(self) -> Iterator[str]:
        bearers, beam = self.rail_bearers, self.cross_girders
        if beam.depth_mm > 0.8 * min(self.girder(side).depth_mm for side in self.sides):
            yield "cross_girders.depth_mm must be at most 0.8 of main_girders.depth_mm"
        if self.trimmers and self.trimmers.depth_mm != beam.depth_mm:
            yield "trimmers.depth_mm must equal cross_girders.depth_mm; adjust their flanges"
        if bearers and bearers.depth_mm > beam.depth_mm:
            yield "rail_bearers.depth_mm must not exceed cross_girders.depth_mm"
        if self.t_bars and self.t_bars.depth_mm > (bearers or beam).depth_mm:
            yield "t_bars.depth_mm must not exceed the depth of the beams that they join"
        width = max(self.track.rail_spacing_m, bearers.spacing_m if bearers else 0)
        inside = self.girder_spacing_m / 2 - abs(self.track.offset_m) - width / 2
        if self.track_on_girders:
            if inside < -0.15:
                yield "the rails must be over or between the girders; check girder_spacing_m"
        elif inside < 0.2:
            yield (
                "the rails and rail bearers must be 0.2 m inside the main girders; check "
                "girder_spacing_m, track.offset_m and rail_bearers.spacing_m"
            )
        elif any(
            (self.girder(s).stiffeners.knee_mm or 0) / 1000 > inside - 0.1 for s in self.sides
        ):
            yield "stiffeners.knee_mm reaches the rails or rail bearers; check it"
