"""What has been measured on the main girders."""

from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.corrosion.settings import Zone
from spanlife.files.sections import AnySpelling, NonNegative, Number, Section
from spanlife.structure.drawing.girders import Side

MOST_DEFECTS = 200
GirderPlate = Literal["web", "top flange", "bottom flange", "stiffener"]
Height = Annotated[NonNegative, Field(le=6000)]


class Extent(Section):
    """A rectangle on one plate of a main girder."""

    girder: Annotated[Side, AnySpelling]
    """The girder."""
    plate: Annotated[GirderPlate, AnySpelling] = "web"
    """`stiffener` means every stiffener in this length, bearing stiffeners too."""
    from_m: Number
    """Start, from that girder's own first bearing."""
    to_m: Number
    """End."""
    from_height_mm: Height | None = None
    """Lower edge, from the foot of the web. Without heights, it is the whole plate."""
    to_height_mm: Height | None = None
    """Upper edge."""

    @model_validator(mode="after")
    def _has_an_area(self) -> Self:
        if self.to_m <= self.from_m:
            raise ValueError("to_m must be greater than from_m; swap them")
        if self.heights[1] <= self.heights[0]:
            raise ValueError("to_height_mm must be greater than from_height_mm; swap them")
        if "flange" in self.plate and (self.from_height_mm, self.to_height_mm) != (None, None):
            raise ValueError("a flange has no from_height_mm or to_height_mm; remove them")
        return self

    @property
    def heights(self) -> tuple[float, float]:
        """Its lower and upper edge in metres. The upper may be above the girder."""
        top = 1e5 if self.to_height_mm is None else self.to_height_mm
        return (self.from_height_mm or 0) / 1000, top / 1000

    def __str__(self) -> str:
        low, high = self.from_height_mm, self.to_height_mm
        up = (
            f", {low or 0:.0f} mm to {f'{high:.0f} mm' if high else 'the top'} up"
            if low or high
            else ""
        )
        return f"{self.girder} girder's {self.plate}, {self.from_m:.4g} to {self.to_m:.4g} m{up}"

    def overlaps(self, other: "Extent") -> bool:
        """Tell whether two share more than an edge."""
        pairs = (
            ((self.from_m, self.to_m), (other.from_m, other.to_m)),
            (self.heights, other.heights),
        )
        shared = all(min(a[1], b[1]) - max(a[0], b[0]) > 1e-6 for a, b in pairs)
        return shared and (self.girder, self.plate) == (other.girder, other.plate)


class Defect(Extent):
    """A measured thickness. It replaces the sampled loss there, and corrodes on from its date."""

    remaining_mm: Annotated[NonNegative, Field(le=400)]
    """What is left, and 0 for a hole. Of a flange, it is the mean across all its plates."""
    year: Annotated[Number, Field(ge=1750, le=2200)] | None = None
    """When it was measured. Give this or `age_years`."""
    age_years: Annotated[NonNegative, Field(le=500)] | None = None
    """The bridge's age then."""

    @model_validator(mode="after")
    def _is_dated(self) -> Self:
        if (self.year is None) == (self.age_years is None):
            raise ValueError("give either year or age_years, since loss goes on from that date")
        return self

    def __str__(self) -> str:
        left = f"{self.remaining_mm:.3g} mm left" if self.remaining_mm else "a hole"
        when = f"at {self.age_years:g} years" if self.year is None else f"in {int(self.year)}"
        return f"{super().__str__()}: {left} {when}"

    def age(self, built_year: int | None) -> float:
        """Return the bridge's age when it was measured."""
        return self.age_years or 0.0 if self.year is None else self.year - (built_year or 0)


class Survey(Section):
    """A table of thickness readings, as it was read. A study names only its file."""

    file: str
    readings: tuple[tuple[Zone, float, float, float | None, float, float], ...]
    """The zone, age, position along the centre line, place across, and both thicknesses in mm."""
    cautions: tuple[str, ...] = ()


def disagreement(defects: tuple[Defect, ...], built_year: int | None) -> str | None:
    """Return why two defects cannot both be true."""
    for (i, first), (j, second) in combinations(enumerate(defects), 2):
        if first.overlaps(second) and first.remaining_mm != second.remaining_mm:
            early, late = sorted((first, second), key=lambda each: each.age(built_year))
            both = f"defects[{i}] and defects[{j}] overlap"
            if late.age(built_year) - early.age(built_year) < 1:
                return (
                    f"{both}, and leave {first.remaining_mm:g} and {second.remaining_mm:g} mm at "
                    "one date; correct one, or split the larger around the smaller"
                )
            if late.remaining_mm > early.remaining_mm:
                return (
                    f"{both}, and the later is the thicker; correct one, or if the plate was "
                    "repaired between them remove the earlier"
                )
    return None
