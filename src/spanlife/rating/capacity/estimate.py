"""What a load asks of each plate, and the load factors at which plate theory expects damage."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from spanlife.calculix.shells import State
from spanlife.files.sections import Section
from spanlife.rating.capacity.model import BridgeModel
from spanlife.structure.gauges import equivalent_strain
from spanlife.structure.mesh import Array
from spanlife.structure.panels import buckling_shares

RESTRAINT = 1.5
"""Flanges and stiffeners typically raise a panel's buckling load this much above plate theory's."""
NEVER = 1e6


class Demand(Section):
    """A load's effects, as forces, which corrosion hardly changes."""

    panels: tuple[tuple[float, float, float, float], ...]
    """`panel_forces` of every panel."""
    plates: tuple[float, ...]
    """The peak von Mises stress of every assessed plate, times its mean thickness."""

    @classmethod
    def of(cls, model: BridgeModel, state: State) -> Self:
        """Return the demand of a linear state."""
        return cls.from_readings(
            model, model.forces_in_panels(state), model.gauges.read(state.strain)
        )

    @classmethod
    def from_readings(cls, model: BridgeModel, forces: Array, readings: Array) -> Self:
        """Return the demand that gives these panel forces and gauge readings."""
        stress = 3 * model.metal.shear_modulus * model.gauges.peaks(equivalent_strain(readings))
        plates = stress * model.plate_thickness
        return cls(panels=forces.round().tolist(), plates=plates.round().tolist())


@dataclass(frozen=True, eq=False)
class Estimate:
    """Estimated load factors at damage."""

    yields: Array
    """For every assessed plate."""
    bounds: Array
    """The buckling of every panel, if simply supported. The real panel is stronger."""
    in_shear: Array
    """Whether shear is what buckles each panel."""

    @classmethod
    def of(cls, model: BridgeModel, permanent: Demand, train: Demand) -> Self:
        """Return the estimate for a model, from demands found on any mesh and at any age."""
        strength = 3 * model.metal.shear_modulus * model.limit_strain * model.plate_thickness
        yields = _factor(np.array(permanent.plates) / strength, np.array(train.plates) / strength)
        (standing, _), (moving, shear) = (panel_shares(model, d) for d in (permanent, train))
        return cls(yields, _factor(standing, moving), shear > 0.7 * moving)

    @property
    def first_damage(self) -> float:
        """The likely load factor at the first damage."""
        return float(min(self.yields.min(), RESTRAINT * self.bounds.min()))


def panel_shares(model: BridgeModel, demand: Demand) -> Array:
    """Return `buckling_shares` of every panel."""
    metal, panels = model.metal, model.mesh.panels
    rigidity = metal.modulus * model.panel_thickness**3 / (12 * (1 - metal.poisson**2))
    length, depth = np.array([(panel.along[-1], panel.across[-1]) for panel in panels]).T
    return buckling_shares(np.array(demand.panels), length, depth, rigidity)


def _factor(permanent: Array, train: Array) -> Array:
    return np.asarray(np.maximum(1 - permanent, 0) / np.maximum(train, 1 / NEVER))
