"""The study file of the `overhead-portal` kind."""

from spanlife.reliability.portal.components import components
from spanlife.reliability.portal.effects import load_effects
from spanlife.reliability.portal.inputs import Inputs


class Study(Inputs):
    """Reliability of a corroding overhead line portal, by age."""

    def check(self) -> list[str]:
        """Analyse the frame, and return a summary to print."""
        effects, last = load_effects(self.portal, self.wind), self.ages_years[-1]
        return [
            f"A portal of {self.portal.span_m:g} m by {self.portal.height_m:g} m "
            f"under {len(effects.loads)} loads.",
            *(
                f"At the mean wind speed, square on: {load.name} = {load.at_means:.3g}."
                for load in effects.loads
                if load.wind and not load.name.endswith("out_of_plane_kn")
            ),
            f"It buckles elastically at {effects.critical_factor:.3g} times its dead load.",
            f"Typical loss at {last:g} years: {1e3 * self.corrosion.typical.depth(last):.3g} mm.",
            f"{len(components(self))} components at {len(self.ages_years)} ages, "
            f"against a target index of {self.target_beta:g}.",
        ]
