"""Timoshenko beam theory for one main girder, from the drawings and with none of the mesher."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.structure.drawing import Bridge
from spanlife.structure.mesh import Array

_LUMPS = 200


@dataclass(frozen=True)
class Beam:
    """A girder with equal flanges on rigid, square supports, which carries half of the bridge.

    It is one simple span, and the piers' reactions are its redundants.
    """

    bridge: Bridge

    @cached_property
    def second_moment(self) -> float:
        girders = self.bridge.main_girders
        depth, flange = girders.depth_mm, girders.top_flange
        own = flange.width_mm * flange.thickness_mm * (depth**2 / 4 + flange.thickness_mm**2 / 12)
        return (2 * own + girders.web_thickness_mm * depth**3 / 12) / 1e12

    @property
    def section_modulus(self) -> float:
        """For the outer face of a flange."""
        girders = self.bridge.main_girders
        return self.second_moment / ((girders.depth_mm + girders.top_flange.thickness_mm) / 2000)

    @cached_property
    def stations(self) -> Array:
        """Where the cross girders are."""
        starts = zip(self.bridge.supports(), self.bridge.spans, strict=False)
        inner = [start + at for start, span in starts for at in span.cross_girders()]
        return np.sort([*inner, *self.bridge.supports()])

    @property
    def shares(self) -> Array:
        """The length of deck that each cross girder carries."""
        middles = (self.stations[1:] + self.stations[:-1]) / 2
        return np.diff([0.0, *middles, self.bridge.length])

    @cached_property
    def masses(self) -> tuple[Array, Array]:
        """The positions and sizes of lumps of the girder, and then of what it carries."""
        bridge, girders, cross = self.bridge, self.bridge.main_girders, self.bridge.cross_girders
        density, step = bridge.steel.density_kg_per_m3 / 1e6, bridge.length / _LUMPS
        flange, flat = girders.top_flange, girders.stiffeners
        own = (
            2 * flange.width_mm * flange.thickness_mm + girders.depth_mm * girders.web_thickness_mm
        )
        across = 2 * cross.flange_width_mm * cross.flange_thickness_mm
        across += cross.depth_mm * cross.web_thickness_mm
        flats = flat.outstand_mm * flat.thickness_mm * (2 if flat.sides == "both" else 1)
        framing = density * (across * bridge.girder_spacing_m / 2 + flats * girders.depth_mm / 1000)
        carried = framing + bridge.deck_kg_per_m * self.shares / 2
        at = np.append((np.arange(_LUMPS) + 0.5) * step, self.stations)
        return at, np.append(np.full(_LUMPS, density * own * step), carried)

    def deflections(self, sections: Array, at: Array) -> Array:
        """Return the deflection of each section (rows) under a unit force at each point."""
        at_piers = self._simple_deflections(sections, self._piers)
        return self._simple_deflections(sections, at) - at_piers @ self._reactions(at)

    def moments(self, sections: Array, at: Array) -> Array:
        """Return the sagging moment at each section (rows) under a unit force at each point."""
        at_piers = self._simple_moments(sections, self._piers)
        return self._simple_moments(sections, at) - at_piers @ self._reactions(at)

    def frequency(self) -> float:
        """Return the first frequency in hertz, by the method of influence coefficients."""
        at, masses = self.masses
        dynamic = self.deflections(at, at) * np.sqrt(np.outer(masses, masses))
        return float(1 / (2 * np.pi * np.sqrt(np.linalg.eigvalsh(dynamic).max())))

    @property
    def _piers(self) -> Array:
        return np.array(self.bridge.supports()[1:-1])

    def _reactions(self, at: Array) -> Array:
        own, loaded = (self._simple_deflections(self._piers, x) for x in (self._piers, at))
        return np.asarray(np.linalg.solve(own, loaded), dtype=float)

    def _simple_moments(self, sections: Array, at: Array) -> Array:
        near, far = np.minimum.outer(sections, at), np.maximum.outer(sections, at)
        return np.asarray(near * (1 - far / self.bridge.length))

    def _simple_deflections(self, sections: Array, at: Array) -> Array:
        steel, girders, length = self.bridge.steel, self.bridge.main_girders, self.bridge.length
        near, far = np.minimum.outer(sections, at), np.maximum.outer(sections, at)
        bending = (length**2 - near**2 - (length - far) ** 2) / (6 * self.second_moment)
        shear = 2 * (1 + steel.poisson) / (girders.depth_mm * girders.web_thickness_mm / 1e6)
        moments = self._simple_moments(sections, at)
        return np.asarray(moments * (bending + shear) / (steel.modulus_gpa * 1e9))
