"""Where a span's cross girders and stiffeners are."""

import math
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from spanlife.files.sections import Count, Number, Section

Positions = Annotated[tuple[Annotated[Number, Field(gt=0)], ...], Field(max_length=200)]
Spacing = Annotated[Number, Field(ge=0.3, le=100)]

SHORTEST_PANEL_M = 0.15


class Span(Section):
    """One span. Cross girders and stiffeners are square to the main girders."""

    length_m: Annotated[Number, Field(ge=2, le=100)]
    """Length between bearings, on the centre line."""
    bays: Annotated[Count, Field(ge=1, le=100)] | None = None
    """The number of equal bays between cross girders. Give this or one of the next two."""
    cross_girders_at_m: Positions | None = None
    """Cross girders between the supports, measured on the centre line from the span's start."""
    cross_girder_spacing_m: Spacing | None = None
    """Their spacing, centred on the span. The two end bays take up what is left."""
    panels_per_bay: Annotated[Count, Field(ge=1, le=10)] = 1
    """Equal web panels in each bay."""
    stiffeners_at_m: Positions = ()
    """Further stiffeners, measured like the cross girders."""
    stiffener_spacing_m: Spacing | None = None
    """Stiffeners at this spacing, centred between each girder's own bearings."""
    stiffeners_at_cross_girders: bool | None = None
    """Whether every cross girder meets one. By default, yes unless they are given by spacing."""

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        ways = (self.bays, self.cross_girders_at_m, self.cross_girder_spacing_m)
        if sum(way is not None for way in ways) != 1:
            raise ValueError(
                "give either bays or cross_girders_at_m or cross_girder_spacing_m, but only one"
            )
        for key in ("cross_girders_at_m", "stiffeners_at_m"):
            if any(at >= self.length_m for at in getattr(self, key) or ()):
                raise ValueError(f"{key} must lie within the span; measure from the span's start")
        if self.panels_per_bay > 1 and (self.stiffener_spacing_m or not self.is_framed):
            raise ValueError(
                "panels_per_bay divides the bays between stiffened cross girders; give other "
                "stiffeners by stiffener_spacing_m or stiffeners_at_m alone"
            )
        rows = self.cross_girders(), self.stiffeners()
        for stations in [sorted([*rows[0], *rows[1]])] if self.is_framed else rows:
            if any(b - a < SHORTEST_PANEL_M for a, b in pairwise(stations)):
                raise ValueError(
                    f"cross girders and stiffeners are under {SHORTEST_PANEL_M} m apart; use fewer."
                    + " Every cross girder has a stiffener already" * self.is_framed
                )
        return self

    @property
    def is_framed(self) -> bool:
        """Whether every cross girder meets a stiffener, and so makes a U-frame."""
        given = self.stiffeners_at_cross_girders
        return self.stiffener_spacing_m is None if given is None else given

    @property
    def pitch(self) -> float | None:
        """The distance between cross girders, if that is regular."""
        return self.length_m / self.bays if self.bays else self.cross_girder_spacing_m

    @property
    def mean_bay(self) -> float:
        """The mean length of its bays."""
        return self.length_m / (len(self.cross_girders()) + 1)

    def cross_girders(self) -> list[float]:
        """Return the positions of the cross girders that cross the centre line."""
        if self.cross_girder_spacing_m:
            return centred(self.length_m, self.cross_girder_spacing_m)
        if self.bays is None:
            return sorted(self.cross_girders_at_m or ())
        return [self.length_m * i / self.bays for i in range(1, self.bays)]

    def stiffeners(self) -> list[float]:
        """Return the positions of the further stiffeners that all girders share."""
        bays = pairwise([0.0, *self.cross_girders(), self.length_m])
        count = self.panels_per_bay
        equal = [a + (b - a) * i / count for a, b in bays for i in range(1, count)]
        return sorted([*equal, *self.stiffeners_at_m])


def centred(length: float, spacing: float) -> list[float]:
    """Return even stations that leave end bays of 0.55 to 1.05 times the spacing."""
    count = math.ceil(length / spacing - 0.1) - 1
    return [(length + spacing * (2 * i + 1 - count)) / 2 for i in range(count)]
