"""Properties of a corroded I section, integrated over its four plates. Any size can be a sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spanlife.corrosion.laws import MM
from spanlife.probability.distributions import Array
from spanlife.reliability.portal.corrosion import Decay
from spanlife.reliability.portal.inputs import Member

UNIFORM = Decay(
    flange_acceleration=1, web_acceleration=1, bottom_flange=1, upper_web=1, lower_web=1
)
SLIVER = 1e-12  # What is left of a plate that has rusted through, so that ratios stay finite.
ROUNDING = 1e-4  # A plate's last tenth of a millimetre goes smoothly, so that FORM can follow it.


@dataclass(frozen=True)
class ISection:
    """Plates from the bottom up, in the first axis: flange, lower web, upper web, flange."""

    widths: Array
    heights: Array

    @cached_property
    def areas(self) -> Array:
        """The area of each plate."""
        return self.widths * self.heights

    @cached_property
    def area(self) -> Array:
        """The area of the section."""
        return np.asarray(self.areas.sum(axis=0))

    @property
    def web_area(self) -> Array:
        """The area between the flanges."""
        return np.asarray(self.areas[1] + self.areas[2])

    @cached_property
    def tops(self) -> Array:
        """The level of the top of each plate."""
        return self.heights.cumsum(axis=0)

    @cached_property
    def centroid(self) -> Array:
        """The level of the elastic neutral axis."""
        return np.asarray((self.areas * (self.tops - self.heights / 2)).sum(axis=0) / self.area)

    @cached_property
    def major_inertia(self) -> Array:
        """The second moment of area about the horizontal axis."""
        arms = self.tops - self.heights / 2 - self.centroid
        return np.asarray((self.areas * (self.heights**2 / 12 + arms**2)).sum(axis=0))

    @cached_property
    def minor_inertias(self) -> Array:
        """Each plate's second moment of area about the web's centre line."""
        return self.areas * self.widths**2 / 12

    @property
    def minor_inertia(self) -> Array:
        """The second moment of area about the web's centre line."""
        return np.asarray(self.minor_inertias.sum(axis=0))

    @property
    def major_elastic_modulus(self) -> Array:
        """The elastic modulus at the fibre farthest from the neutral axis."""
        farthest = np.maximum(self.centroid, self.tops[-1] - self.centroid)
        return np.asarray(self.major_inertia / farthest)

    @property
    def minor_elastic_modulus(self) -> Array:
        """The elastic modulus at the flange tips."""
        return np.asarray(self.minor_inertia / (self.widths[0] / 2))

    @property
    def major_plastic_modulus(self) -> Array:
        """The first moment of area about the axis that halves the area."""
        under = self.areas.cumsum(axis=0) - self.areas
        axis = np.clip((self.area / 2 - under) / self.widths, 0, self.heights).sum(axis=0)
        top, bottom = self.tops - axis, self.tops - self.heights - axis
        return np.asarray((self.widths * (top * abs(top) - bottom * abs(bottom))).sum(axis=0) / 2)

    @property
    def minor_plastic_modulus(self) -> Array:
        """The first moment of area about the web's centre line."""
        return np.asarray((self.areas * self.widths).sum(axis=0) / 4)

    @property
    def torsion_constant(self) -> Array:
        """St Venant's constant for thin plates."""
        thicknesses = np.minimum(self.widths, self.heights)
        return np.asarray((self.areas * thicknesses**2).sum(axis=0) / 3)

    @property
    def warping_constant(self) -> Array:
        """The warping constant, for flanges that may be unequal."""
        bottom, top = self.minor_inertias[0], self.minor_inertias[3]
        lever = self.tops[-1] - (self.heights[0] + self.heights[3]) / 2
        return np.asarray(bottom * top / (bottom + top) * lever**2)


def corroded(
    member: Member, flange: ArrayLike, web: ArrayLike, loss: ArrayLike, decay: Decay = UNIFORM
) -> ISection:
    """Return a member's section from its thicknesses as new and the loss A t^B, all in metres.

    The web keeps its nominal height, so a flange thins from its outer face.
    """
    flange, web, loss = np.broadcast_arrays(flange, web, loss)
    on_flange, on_web = decay.flange_acceleration * loss, decay.web_acceleration * loss
    left = [
        flange - decay.bottom_flange * on_flange,
        web - decay.lower_web * on_web,
        web - decay.upper_web * on_web,
        flange - decay.top_flange * on_flange,
    ]
    bottom, lower, upper, top = ROUNDING * np.logaddexp(0, np.array(left) / ROUNDING) + SLIVER
    width = np.full_like(top, member.width_mm * MM)
    clear = np.full_like(top, (member.depth_mm - 2 * member.flange_thickness_mm.mean) * MM)
    share = decay.lower_web_share
    return ISection(
        widths=np.array([width, lower, upper, width]),
        heights=np.array([bottom, share * clear, (1 - share) * clear, top]),
    )


def nominal(member: Member, loss: float = 0.0, decay: Decay = UNIFORM) -> ISection:
    """Return the section with its thicknesses at their means."""
    flange, web = member.flange_thickness_mm.mean * MM, member.web_thickness_mm.mean * MM
    return corroded(member, flange, web, loss, decay)
