"""A riveted section's own properties, and the plain plates that stand for it. All in millimetres.

The model's flange lies on the edge of the web. It is as thick as it can be with no more first or
second moment than the plates and angles, and as wide as it can be with no more lateral stiffness.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

from spanlife.structure.drawing.girders import Angles, Beam, Flange, MainGirders, Stiffener


class Rectangle(NamedTuple):
    """A part of a section, from the middle of the web. A hole's width is negative."""

    y: float
    z: float
    width: float
    height: float

    @property
    def area(self) -> float:
        return self.width * self.height


@dataclass(frozen=True)
class Chord:
    """One flange as drawn, with its angles."""

    depth: float
    web: float
    width: float
    plates: float
    angles: Angles | None
    holes: float
    """Their widths together."""

    @property
    def gross(self) -> list[Rectangle]:
        """Its parts, as if it were the top flange."""
        edge, angles = self.depth / 2, self.angles
        if angles is None:
            return [Rectangle(0, edge, self.width, self.plates)]
        t, leg = angles.thickness_mm, angles.leg_mm - angles.thickness_mm
        found = [Rectangle(0, edge + self.plates / 2, self.width, self.plates)]
        for face in (1, -1):
            table = face * (self.web + angles.table_mm) / 2
            found.append(Rectangle(table, edge - t / 2, angles.table_mm, t))
            found.append(Rectangle(face * (self.web + t) / 2, edge - t - leg / 2, t, leg))
        return found

    @property
    def net(self) -> list[Rectangle]:
        """The same, with the holes."""
        under = self.angles.thickness_mm if self.angles else 0.0
        z = self.depth / 2 + (self.plates - under) / 2 * bool(self.angles)
        return [*self.gross, Rectangle(0, z, -self.holes, self.plates + under)]

    @property
    def model_area(self) -> float:
        """That of the model's flange."""
        if self.angles is None:
            return self.plates * (self.width - self.holes)
        parts, lever = self.net, self.depth / 2
        first = sum(part.area * part.z for part in parts) / lever
        return min(first, sum(part.area * part.z**2 for part in parts) / lever**2)

    @property
    def model_width(self) -> float:
        """The width at which the gross area has the chord's lateral second moment."""
        if self.angles is None:
            return self.width
        lateral = sum(part.area * (part.width**2 / 12 + part.y**2) for part in self.gross)
        area = max(sum(part.area for part in self.gross), self.model_area)
        return min(math.sqrt(12 * lateral / area), self.width)

    @property
    def exposed(self) -> float:
        """The width of plate that would lose as much steel as it does, from both faces."""
        if self.angles is None:
            return self.width
        across = self.width if self.plates else 2 * self.angles.table_mm + self.web
        return across + self.angles.leg_mm


class Plated(NamedTuple):
    """A flange of the model."""

    width_mm: float
    exposure: float
    """The thickness that it loses, for each millimetre that a plate does."""


def chord(girder: MainGirders, plate: str, plates_mm: float) -> Chord:
    """Return the `top_flange` or `bottom_flange`, where its plates come to this thickness."""
    flange: Flange = getattr(girder, plate)
    sizes = (girder.depth_mm, girder.web_thickness_mm, flange.width_mm, plates_mm)
    return Chord(*sizes, girder.angles, flange.rivet_holes * girder.hole_mm)


@functools.lru_cache(maxsize=64)
def plated(girder: MainGirders, plate: str) -> Plated:
    """Return the model's flange, which has one width all along."""
    flange: Flange = getattr(girder, plate)
    regions = (getattr(region, f"{plate}_thickness_mm") for region in girder.regions)
    fullest = flange.thickness_mm + sum(cover.thickness_mm for cover in flange.plates)
    chords = [
        chord(girder, plate, t) for t in (flange.thickness_mm, fullest, *filter(None, regions))
    ]
    width = min(each.model_width for each in chords)
    return Plated(width, max(each.exposed for each in chords) / width)


def model_thickness(girder: MainGirders, plate: str, plates_mm: float) -> float:
    """Return the thickness of the model's flange, where the plates come to this."""
    if girder.angles is None and not getattr(girder, plate).rivet_holes:
        return plates_mm
    return chord(girder, plate, plates_mm).model_area / plated(girder, plate).width_mm


def beam_chord(beam: Beam) -> Chord:
    """Return either flange of a beam of the deck."""
    sizes = (beam.depth_mm, beam.web_thickness_mm, beam.flange_width_mm, beam.flange_thickness_mm)
    return Chord(*sizes, beam.angles, beam.rivet_holes * beam.hole_mm)


@functools.lru_cache(maxsize=64)
def plain_beam(beam: Beam) -> Beam:
    """Return the beam of three plates that stands for one with angles or holes."""
    if beam.angles is None and not beam.rivet_holes:
        return beam
    own = beam_chord(beam)
    sizes = {
        "flange_width_mm": own.model_width,
        "flange_thickness_mm": own.model_area / own.model_width,
    }
    return beam.model_copy(update=sizes | {"angles": None, "rivet_holes": 0})


def plain_flat(girder: MainGirders, *, bearing: bool = False) -> Stiffener:
    """Return the flat that stands for a stiffener."""
    drawn = girder.bearing_stiffeners if bearing else girder.stiffeners
    root = 0.0 if drawn.section == "flat" else girder.web_thickness_mm / 2
    sizes = {
        "outstand_mm": drawn.outstand_mm + root,
        "thickness_mm": drawn.thickness_mm * drawn.count,
    }
    return drawn.model_copy(update=sizes | {"section": "flat", "count": 1})


def properties(parts: list[Rectangle]) -> tuple[float, float]:
    """Return the area of some parts, and their second moment about their own centroid."""
    area = sum(part.area for part in parts)
    centroid = sum(part.area * part.z for part in parts) / area
    return area, sum(p.area * (p.height**2 / 12 + (p.z - centroid) ** 2) for p in parts)


def section(top: Chord, bottom: Chord, *, net: bool = False) -> list[Rectangle]:
    """Return the parts of a whole section."""
    upper, lower = (each.net if net else each.gross for each in (top, bottom))
    return [Rectangle(0, 0, top.web, top.depth), *upper, *(p._replace(z=-p.z) for p in lower)]
