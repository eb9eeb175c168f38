"""The damage check of EN 1993-1-9, Annex A, with partial factors."""

from typing import Annotated

from pydantic import Field

from spanlife.fatigue.steel.curves import Curve
from spanlife.files.sections import Number, Section

REFERENCE_CYCLES = 2e6
"""The endurance at which a detail category is stated."""


class PartialFactors(Section):
    """The factors of EN 1993-1-9. The defaults are its most severe; see your national annex."""

    gamma_ff: Annotated[Number, Field(ge=1, le=2)] = 1
    """Multiplies the stress ranges."""
    gamma_mf: Annotated[Number, Field(ge=1, le=2)] = 1.35
    """Divides the strength: 1 or 1.15 for a damage-tolerant detail, and 1.15 or 1.35 for safe
    life, as the consequence of failure is low or high."""

    def curve(self, characteristic: Curve) -> Curve:
        """Return the curve on which unfactored ranges give the design damage."""
        return characteristic.weakened(self.gamma_ff * self.gamma_mf)

    def verdict(self, characteristic: Curve, damage: float) -> dict[str, float | bool]:
        """Return the check of a design damage, as a sum and as a range at two million cycles."""
        utilisation = damage ** (1 / characteristic.m1)
        category = (characteristic.a1 / REFERENCE_CYCLES) ** (1 / characteristic.m1)
        return {
            "design_damage": damage,
            "design_range_mpa": utilisation * category / self.gamma_mf,
            "design_strength_mpa": category / self.gamma_mf,
            "utilisation": utilisation,
            "passed": damage <= 1,
        }
