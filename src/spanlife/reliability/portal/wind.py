"""Wind loads from the wind's speed, by Hu and Chan's eq. 15 to 17, and the keys that they need.

Along its length the beam takes friction, assumed as a Cfig of 0.01 on its perimeter. At an angle θ
to the track, sin θ of a load acts across the track and cos θ along it. A wire takes the lesser of
the two along the track. Neither mast shields the other. The default angles, every 15°, come within
1 % of the worst utilisation at any degree.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from spanlife.files.sections import Number, Section
from spanlife.probability.distributions import Array, Lognormal
from spanlife.reliability.settings import Quantity, between, distinct

WIRE_PRESSURE = 0.613
"""Half the density of air in eq. 16, in kg/m3."""
AIR_DENSITY = 1.2
"""In eq. 17."""
FRICTION = 0.01
"""The drag of wind that runs along a member, on its whole surface."""
Coefficient = Annotated[Number, Field(ge=0.3, le=4)]
Diameter = Annotated[Number, Field(ge=3, le=100)]


class Wind(Section):
    """One wind on the whole portal, from which every wind load follows."""

    speed_m_per_s: Annotated[Quantity, between(0, 90)]
    """The greatest gust of the reference period, at the portal's site and height."""
    pressure_factor: Annotated[Quantity, between(0.1, 10)] = Lognormal(mean=1, cov=0.18)
    """A factor on every pressure, for its error. The default is the paper's scatter of loads."""
    angles_deg: Annotated[
        tuple[Annotated[Number, Field(ge=0, le=90)], ...],
        Field(min_length=1, max_length=10),
        distinct("an angle"),
    ] = (0, 15, 30, 45, 60, 75, 90)
    """Angles to the track, of which each check takes the worst. 90 is across the track."""
    shape_factor: Coefficient = 2.0
    """C_fig of the beam, masts and drop verticals."""
    dynamic_factor: Annotated[Number, Field(ge=1, le=3)] = 1.0
    """C_dyn, for the structure's response to gusts."""

    @property
    def on_members(self) -> float:
        """Eq. 17: pascals for each unit of the squared speed."""
        return 0.5 * AIR_DENSITY * self.shape_factor * self.dynamic_factor

    @property
    def along_members(self) -> float:
        """The same for friction."""
        return 0.5 * AIR_DENSITY * FRICTION * self.dynamic_factor


class Exposure(Section):
    """What a drop vertical and its wires show to the wind."""

    width_mm: Annotated[Number, Field(ge=20, le=1000)]
    """The width of the drop vertical, taken as the same across and along the track."""
    wind_span_m: Annotated[Number, Field(ge=1, le=150)]
    """The length of wire that this drop holds: half the sum of the spans on either side."""
    catenary_diameter_mm: Diameter
    """The diameter of the catenary wire, or the sum for twin wires."""
    contact_diameter_mm: Diameter
    """The diameter of the contact wire, or the sum for twin wires."""
    catenary_drag: Coefficient = 1.03
    """C_d of the catenary wire."""
    contact_drag: Coefficient = 0.8
    """C_d of the contact wire."""

    def on_wire(self, diameter_mm: float, drag: float) -> float:
        """Return newtons for each unit of the squared speed: eq. 15 and 16, with the diameter."""
        return WIRE_PRESSURE * drag * diameter_mm / 1000 * self.wind_span_m


def squared_speed(speed: ArrayLike, pressure_factor: ArrayLike) -> Array:
    """Return what every wind load is proportional to."""
    return np.asarray(np.maximum(pressure_factor, 0) * np.maximum(speed, 0) ** 2)


def resolved(angle_deg: float, *, along: bool, wire: bool) -> float:
    """Return the share of a square wind's load that acts across the track, or along it.

    A wire's two parts are equal at 45 degrees, as in the paper. Wind along a wire leaves it alone.
    """
    sine, cosine = math.sin(math.radians(angle_deg)), math.sin(math.radians(90 - angle_deg))
    if not along:
        return sine
    return min(sine, cosine) if wire else cosine
