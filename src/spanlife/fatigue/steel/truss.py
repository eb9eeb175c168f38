"""A Warren truss by its dimensions: level chords, diagonals, and a deck on the bottom joints."""

from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from spanlife.files.sections import Count, Name, Number, Section

GROUPS = {"bottom_chord": "B", "top_chord": "T", "diagonals": "D"}
DECK = ("stringers", "cross_girders")

_Several = Annotated[tuple[Name, ...], Field(min_length=1, max_length=200)]
Labels = Annotated[
    _Several,
    BeforeValidator(
        lambda value: [value] if isinstance(value, str) else value,
        json_schema_input_type=_Several | Name,
    ),
]
"""Bars by label or group. A single one needs no brackets."""


class BarSection(Section):
    """The gross section of some bars. A later entry overrides an earlier one."""

    bars: Labels
    """`bottom_chord`, `top_chord`, `diagonals`, or labels from the first end: B1, T1, D1 and on."""
    area_mm2: Annotated[Number, Field(ge=100, le=1e6)]
    """Area."""
    second_moment_mm4: Annotated[Number, Field(ge=1e3, le=1e12)]
    """Second moment of area, for bending in the plane of the truss."""
    fibre_mm: Annotated[Number, Field(ge=5, le=1500)]
    """Distance from the centroid to the farthest fibre, in that plane."""


class DeckBeam(Section):
    """A beam of the deck, taken as simply supported."""

    section_modulus_mm3: Annotated[Number, Field(ge=1e4, le=1e9)]
    """Gross elastic modulus at the tension flange."""


@dataclass(frozen=True)
class Bar:
    """A bar between two joints. Joints are numbered from 0 along the zigzag of diagonals."""

    label: str
    start: int
    end: int


class Truss(Section):
    """A simply supported, single-track span of two Warren trusses with rigid joints."""

    span_m: Annotated[Number, Field(ge=4, le=200)]
    """Length between bearings."""
    panels: Annotated[Count, Field(ge=2, le=30)]
    """The number of equal bays in the bottom chord. A cross girder meets each joint."""
    depth_m: Annotated[Number, Field(ge=0.5, le=30)]
    """Depth between the centroids of the chords."""
    spacing_m: Annotated[Number, Field(ge=2, le=15)]
    """Distance between the two trusses."""
    track_offset_m: Number = 0
    """Distance of the track from the middle. The nearer truss is assessed."""
    stringer_spacing_m: Annotated[Number, Field(ge=0.5, le=5)] = 1.5
    """Distance between the two stringers, which are centred on the track."""
    sections: Annotated[tuple[BarSection, ...], Field(min_length=1, max_length=200)]
    """The sections of the bars."""
    stringers: DeckBeam | None = None
    """The stringers, if they are assessed."""
    cross_girders: DeckBeam | None = None
    """The cross girders, if they are assessed."""
    secondary_bending: bool = True
    """Whether stresses include the bending that rigid joints cause."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if abs(self.track_offset_m) + self.stringer_spacing_m / 2 >= self.spacing_m / 2:
            raise ValueError("the stringers lie outside the trusses; check track_offset_m")
        sections = self.bar_sections()
        if bare := [bar.label for bar in self.bars() if bar.label not in sections]:
            raise ValueError(f"there is no section for {', '.join(bare)}; add them to sections")
        return self

    @property
    def panel(self) -> float:
        """The length of a bay."""
        return self.span_m / self.panels

    def joints(self) -> list[tuple[float, float]]:
        """Return the position and height of each joint. The even ones are on the bottom chord."""
        return [(i * self.panel / 2, i % 2 * self.depth_m) for i in range(2 * self.panels + 1)]

    def bars(self) -> list[Bar]:
        """Return the bottom chord, the top chord and the diagonals."""
        count = self.panels
        return [
            *(Bar(f"B{i + 1}", 2 * i, 2 * i + 2) for i in range(count)),
            *(Bar(f"T{i + 1}", 2 * i + 1, 2 * i + 3) for i in range(count - 1)),
            *(Bar(f"D{i + 1}", i, i + 1) for i in range(2 * count)),
        ]

    def labels(self, name: str) -> list[str]:
        """Return the labels of the bars that a group's name, or one label, means."""
        group = GROUPS.get(name.lower())
        found = [b.label for b in self.bars() if b.label[0] == group or b.label == name.upper()]
        if not found:
            raise ValueError(
                f"the truss has no bar '{name}'; use {', '.join(GROUPS)}, B1 to B{self.panels}, "
                f"T1 to T{self.panels - 1} or D1 to D{2 * self.panels}"
            )
        return found

    def bar_sections(self) -> dict[str, BarSection]:
        """Return each bar's section, by label."""
        return {label: s for s in self.sections for name in s.bars for label in self.labels(name)}
