"""Nominal capacities of hot-rolled members and of plates, in the form of AS 4100."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.probability.distributions import Array
from spanlife.reliability.portal.sections import ISection

REFERENCE_STRENGTH = 250e6
SHEAR_MODULUS_RATIO = 0.4
# Plate slenderness at which the plastic moment, and then first yield, can no longer be reached.
FLANGE_LIMITS = (9.0, 16.0)
FLANGE_TIP_LIMITS = (9.0, 25.0)
WEB_LIMITS = (82.0, 115.0)
WEB_COMPRESSION_LIMIT = 45.0
WEB_SHEAR_LIMIT = 82.0


def yield_line_moment(strength: Array, thickness: Array, yield_lines: float) -> Array:
    """Return a connection's moment capacity: the plate's plastic moment along its yield lines."""
    return np.asarray(strength * np.maximum(thickness, 1e-9) ** 2 / 4 * yield_lines)


def column_factor(slenderness: Array) -> Array:
    """Return alpha_c of a hot-rolled column, from its modified slenderness lambda_n."""
    imperfection = np.maximum(0.00326 * (slenderness - 13.5), 0)
    squared = (slenderness / 90) ** 2
    half = (squared + 1 + imperfection) / 2
    return np.asarray(1 / (half + np.sqrt(half**2 - squared)))


def lateral_factor(ratio: Array) -> Array:
    """Return alpha_s, from the section's moment capacity over its elastic buckling moment."""
    return np.asarray(np.minimum(1.8 / (np.sqrt(ratio**2 + 3) + ratio), 1))


@dataclass(frozen=True)
class Capacities:
    """A member's capacities. Without `buckling`, they are those of a compact section."""

    section: ISection
    strength: Array
    elastic_modulus: float
    lateral_length: float
    buckling: bool

    @cached_property
    def _grade(self) -> Array:
        return np.sqrt(self.strength / REFERENCE_STRENGTH) * self.buckling

    @cached_property
    def _flange_slenderness(self) -> Array:
        """Of the thinner flange, since wind can put either in compression."""
        widths, heights = self.section.widths, self.section.heights
        outstand = (widths[0] - widths[1]) / 2
        return np.asarray(outstand / np.minimum(heights[0], heights[3]) * self._grade)

    @cached_property
    def _web_slenderness(self) -> Array:
        """Of a web that is everywhere as thin as its thinner part."""
        widths, heights = self.section.widths, self.section.heights
        return np.asarray((heights[1] + heights[2]) / widths[1:3].min(axis=0) * self._grade)

    def shear(self) -> Array:
        """Return the capacity of the web in shear."""
        buckled = np.maximum(self._web_slenderness / WEB_SHEAR_LIMIT, 1) ** 2
        return np.asarray(0.6 * self.strength * self.section.web_area / buckled)

    def major_moment(self) -> Array:
        """Return the capacity in the plane of the portal, under a uniform moment."""
        moduli = self.section.major_elastic_modulus, self.section.major_plastic_modulus
        capacity = self.strength * np.minimum(
            _effective(*moduli, self._flange_slenderness, FLANGE_LIMITS, 1),
            _effective(*moduli, self._web_slenderness, WEB_LIMITS, 2),
        )
        if self.buckling:
            capacity *= lateral_factor(capacity / self._buckling_moment())
        return np.asarray(capacity)

    def minor_moment(self) -> Array:
        """Return the capacity out of the plane of the portal."""
        moduli = self.section.minor_elastic_modulus, self.section.minor_plastic_modulus
        return self.strength * _effective(*moduli, self._flange_slenderness, FLANGE_TIP_LIMITS, 2)

    def squash(self) -> Array:
        """Return the section's capacity in compression, with its form factor."""
        areas = self.section.areas
        flanges = (areas[0] + areas[3]) / np.maximum(self._flange_slenderness / FLANGE_LIMITS[1], 1)
        web = self.section.web_area / np.maximum(self._web_slenderness / WEB_COMPRESSION_LIMIT, 1)
        return np.asarray(self.strength * (flanges + web))

    def compression(self, critical_load: Array) -> Array:
        """Return the member's capacity in compression, given its elastic buckling load."""
        squash = self.squash()
        if not self.buckling:
            return squash
        euler = math.pi * math.sqrt(self.elastic_modulus / REFERENCE_STRENGTH)
        return squash * column_factor(euler * np.sqrt(squash / critical_load))

    def _buckling_moment(self) -> Array:
        """Return the elastic lateral-torsional moment, with the thinner flange in compression."""
        section, modulus = self.section, self.elastic_modulus
        wave = math.pi**2 * modulus / self.lateral_length**2
        sideways = wave * section.minor_inertia
        twisting = SHEAR_MODULUS_RATIO * modulus * section.torsion_constant
        bottom, top = section.minor_inertias[0], section.minor_inertias[3]
        asymmetry = 0.4 * section.tops[-1] * abs(top - bottom) / (top + bottom) * sideways
        symmetric = sideways * (twisting + wave * section.warping_constant)
        return np.asarray(symmetric / (np.sqrt(symmetric + asymmetry**2) + asymmetry))


def _effective(
    elastic: Array, plastic: Array, slenderness: Array, limits: tuple[float, float], power: int
) -> Array:
    """Return the effective modulus of a compact, non-compact or slender section."""
    compact, slender = limits
    full = np.minimum(plastic, 1.5 * elastic)
    share = np.clip((slender - slenderness) / (slender - compact), 0, 1)
    return np.asarray(
        (elastic + share * (full - elastic)) / np.maximum(slenderness / slender, 1) ** power
    )
