"""Bilinear S-N curves: the library's details, and a user's own.

Ranges between the cut-off and the knee always count, even if none passes the knee.

A design curve is a low quantile, so the more its tests scatter, the higher its mean. That is
credited only up to the curve's `test_cov`; a greater `coefficient_cov` only widens the scatter. A
caution states the credit. A caution also appears if any other scatter adds over 2.5 % to the damage
allowed, as scatter in stress does at a target index near 0.
"""

import re
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BeforeValidator, Field, model_validator

from spanlife.files.sections import Name, Number, Section

Array = NDArray[np.float64]

EN_CATEGORIES = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)

EN_CUT_OFF = 0.4046
"""The cut-off limit over the category: 0.737 times 0.549, rounded down."""

Slope = Annotated[Number, Field(ge=1, le=25)]


class Curve(Section):
    """N = a1 / S^m1 above the knee, continued at slope m2 down to any cut-off."""

    name: Name = "own curve"
    """What the report calls it."""
    a1: Annotated[Number, Field(ge=1e4, le=1e70)]
    """The coefficient, for stress ranges in MPa."""
    m1: Slope
    """The slope above the knee."""
    m2: Slope
    """The slope below the knee."""
    knee_mpa: Annotated[Number, Field(ge=1, le=1000)]
    """The constant-amplitude fatigue threshold (CAFT)."""
    design_deviations: Annotated[Number, Field(ge=0, le=4)] = 2
    """How far a design curve lies below the median, in standard deviations of ln(a1)."""
    test_cov: Annotated[Number, Field(ge=0, le=2)] = 0.45
    """The scatter of a1 in the tests behind a design curve. No more than this raises its mean."""
    cut_off_mpa: Annotated[Number, Field(ge=0, le=1000)] = 0
    """Smaller ranges do no damage."""

    @model_validator(mode="after")
    def _flattens(self) -> Self:
        if self.m2 < self.m1:
            raise ValueError("m2, the slope below the knee, must be at least m1; swap them")
        if self.cut_off_mpa > self.knee_mpa:
            raise ValueError("cut_off_mpa must not be above knee_mpa; swap them")
        return self

    def endurance(self, ranges: ArrayLike) -> Array:
        """Return the cycles to failure at each stress range."""
        stress = np.asarray(ranges, dtype=float)
        below = np.maximum(self.knee_mpa / stress, 1.0) ** (self.m2 - self.m1)
        return np.where(stress < self.cut_off_mpa, np.inf, self.a1 / stress**self.m1 * below)

    def cut_at(self, stress: float) -> Self:
        """Return the curve with another cut-off. Zero gives it none."""
        return self.model_copy(update={"cut_off_mpa": stress})

    def weakened(self, factor: float) -> Self:
        """Return the curve with every strength divided by a factor, knee and cut-off included."""
        lower = {"a1": self.a1 / factor**self.m1, "knee_mpa": self.knee_mpa / factor}
        return self.cut_at(self.cut_off_mpa / factor).model_copy(update=lower)


WI_RIVET = Curve(name="WI-rivet", a1=3.117e13, m1=4, m2=6, knee_mpa=42)
"""Wrought-iron riveted joints: the design curve of the UK railway code, as Adasooriya quotes it."""


def en_1993(category: int) -> Curve:
    """Return a direct-stress category of EN 1993-1-9, which is set at 95 % survival."""
    return Curve(
        name=f"EN-{category}",
        a1=2e6 * category**3,
        m1=3,
        m2=5,
        knee_mpa=category * (2 / 5) ** (1 / 3),
        design_deviations=1.645,
        cut_off_mpa=category * EN_CUT_OFF,
    )


def in_library(curve: Curve) -> bool:
    """Tell whether a curve is one of the library's, all of which are design curves."""
    return curve.cut_at(0) in (WI_RIVET, *(en_1993(c).cut_at(0) for c in EN_CATEGORIES))


def _by_name(value: Any) -> Any:
    if not isinstance(value, str | int):
        return value
    key = re.sub(r"[\s_-]", "", str(value)).lower().removeprefix("en").removeprefix("199319")
    if key == "wirivet":
        return WI_RIVET
    if key in map(str, EN_CATEGORIES):
        return en_1993(int(key))
    raise ValueError(
        f"there is no detail '{value!s:.40}'; use WI-rivet, "
        f"{', '.join(f'EN-{c}' for c in EN_CATEGORIES)}, or give a1, m1, m2 and knee_mpa"
    )


Detail = Annotated[Curve, BeforeValidator(_by_name, json_schema_input_type=Curve | str | int)]
"""A key that holds a library name, such as `WI-rivet` or `EN-71`, or a curve's own keys."""
