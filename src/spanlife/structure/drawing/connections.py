"""The rivets that are checked."""

from typing import Annotated

from pydantic import Field

from spanlife.files.sections import Count, Number, Section


class _Rivets(Section):
    diameter_mm: Annotated[Number, Field(ge=10, le=40)]
    """Diameter of the shank."""
    head_loss: Annotated[Number, Field(ge=0, le=1)] = 0
    """The share of each head that is known to be lost. Corrosion's counts once it is more."""


class FlangeRivets(_Rivets):
    """Those through the web and the flange angles, in double shear."""

    pitch_mm: Annotated[Number, Field(ge=30, le=600)]
    """Their spacing along a row, where it is widest."""
    rows: Annotated[Count, Field(ge=1, le=4)] = 1
    """Rows in each flange."""


class EndRivets(_Rivets):
    """Those through the web at each end of a cross girder, in one vertical row."""

    count: Annotated[Count, Field(ge=2, le=60)]
    """Their number. They are taken to spread over 0.8 of the cross girder's depth."""
    shear_planes: Annotated[Count, Field(ge=1, le=2)] = 2
    """2 for a cleat on each face of the web."""


class Rivets(Section):
    """Rivets that are entered take part in `onset`, `collapse` and the hand check."""

    flanges: FlangeRivets | None = None
    """The main girders' web-to-flange joints."""
    cross_girders: EndRivets | None = None
    """The cross girders' connections."""
    ultimate_mpa: Annotated[Number, Field(ge=150, le=800)] | None = None
    """Tensile strength of rivets and plates. By default it is assumed: 1.5 times the yield."""
