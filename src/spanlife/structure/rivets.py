"""What the rivets of a joint or splice can carry, with their heads and the plates corroded.

Shear and bearing follow EN 1993-1-8, table 3.4, with no partial factor. The plate between the
holes is checked too: in shear along a web's row, and in tension across a flange's cover.

A flange rivet takes the shear over the depth, times its pitch, with a sleeper's load on a deck-type
bridge. A cross girder's outermost rivet takes its share of the end shear and end moment, and a rail
bearer's takes its share of the shear alone. A web splice takes the shear and the web's share of the
moment, and a flange splice its plate's share.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spanlife.structure.drawing import Bridge
from spanlife.structure.drawing.connections import (
    END_DIAMETERS,
    GROUP_DEPTH,
    ULTIMATE_PER_YIELD,
    EndRivets,
    FlangeRivets,
    Splice,
)
from spanlife.structure.drawing.riveted import chord
from spanlife.structure.forms.half_through.deck import beam_at, depth_share
from spanlife.structure.mesh import Array, Mesh, Place, Plate
from spanlife.structure.sections import MOMENTS, SHEARS
from spanlife.structure.stations import JOINT_GAP_M

RIVETS = "rivets"
HEAD_HEIGHT, HEAD_WIDTH = 0.6, 1.6
"""Of a snap head, over the shank's diameter."""
SOUND_HEAD = 0.5
"""A rivet is taken to hold until its head is down to this share, and then to weaken with it."""
NET_TENSION = 0.9
"""The share of its ultimate strength that a net section carries in tension."""
SPLICE_PITCH = 3.0
"""The diameters that are assumed between one row of a web's splice and the next."""
_POINTS = 13


@dataclass(frozen=True, eq=False)
class Rivet:
    """One rivet through corroded plate, in SI units. The thicknesses may be arrays."""

    diameter: float
    planes: int
    ultimate: float
    thickness: Array
    """That of the plate that it bears on."""
    lost: Array
    """What that plate has lost from both faces. Its head loses what each face has."""
    bearing_factor: float
    """k1 times alpha of table 3.4."""
    net_strength: ArrayLike
    """Its share of what the plate carries between the holes."""
    head_loss: float = 0.0

    @property
    def shear(self) -> float:
        return 0.6 * self.ultimate * self.planes * math.pi * self.diameter**2 / 4

    @property
    def bearing(self) -> Array:
        return self.bearing_factor * self.ultimate * self.diameter * self.thickness

    @property
    def head_factor(self) -> Array:
        """The share of its strength that its corroded head leaves it."""
        height, width = (
            np.maximum(1 - x / self.diameter, 0)
            for x in (self.lost / 2 / HEAD_HEIGHT, self.lost / HEAD_WIDTH)
        )
        head = np.minimum(height * width**2, 1 - self.head_loss)
        return np.asarray(np.clip(head / SOUND_HEAD, 1e-3, 1))

    @property
    def strength(self) -> Array:
        held = np.minimum(self.shear, self.bearing) * self.head_factor
        return np.asarray(np.minimum(held, self.net_strength))

    def at(self, index: tuple[np.intp, ...]) -> "Rivet":
        """Return the rivet at one of the points."""
        net = np.broadcast_to(self.net_strength, self.thickness.shape)[index]
        return replace(
            self, thickness=self.thickness[index], lost=self.lost[index], net_strength=net
        )


@dataclass(frozen=True, eq=False)
class Seam:
    """The rivets of one web panel: along its flanges, at a beam's ends, or in a splice."""

    place: Place
    name: str
    point: Array
    panel: int
    stations: tuple[float, ...]
    """Where they are checked, from 0 to 1 along the panel."""
    strength: float
    """That of one rivet, in newtons."""
    per_shear: float
    per_moment: float
    per_wheel: float
    """The force on it for each unit of shear and, square to that, of moment and of rail load."""
    rivet: Rivet
    """The weakest rivet, for a calculation sheet."""


def bearing_factor(end: float, edge: float, along: float, across: float = math.inf) -> float:
    """Return k1 times alpha of table 3.4. Each argument is a distance in diameters.

    `end` and the pitch `along` lie along the force; `edge` and `across` lie square to it.
    """
    alpha = min(end / 3, along / 3 - 0.25, 1)
    return max(alpha, 0.05) * max(min(2.8 * edge - 1.7, 1.4 * across - 1.7, 2.5), 0.1)


def seams(
    bridge: Bridge, mesh: Mesh, left: Callable[[Plate, Array], Array], yield_stress: float
) -> tuple[Seam, ...]:
    """Return those that the study enters. `left` gives a plate's thickness at points."""
    rivets, found = bridge.rivets, list[Seam]()
    nominal = rivets.ultimate_mpa or ULTIMATE_PER_YIELD * bridge.steel.yield_mpa
    ultimate = nominal / bridge.steel.yield_mpa * yield_stress
    at_ends = {"cross girder": rivets.cross_girders, "rail bearer": rivets.rail_bearers}
    for i, web in enumerate(mesh.panels):
        panel = _Panel(bridge, mesh, i, left, ultimate, yield_stress)
        if web.place.member == "main girder":
            found += [panel.along_flanges(rivets.flanges)] if rivets.flanges else []
            found += panel.splices()
        elif (own := at_ends.get(web.place.member)) and (edges := _connected(mesh, web)):
            found.append(panel.at_ends(edges, own))
    return tuple(found)


@dataclass(frozen=True)
class _Panel:
    bridge: Bridge
    mesh: Mesh
    number: int
    left: Callable[[Plate, Array], Array]
    ultimate: float
    yield_stress: float

    @property
    def web(self) -> Plate:
        return self.mesh.panels[self.number]

    def along_flanges(self, rivets: FlangeRivets) -> Seam:
        """The shear flow is taken as shear over depth, which no riveted section exceeds."""
        web, diameter, pitch = self.web, rivets.diameter_mm / 1000, rivets.pitch_mm / 1000
        depth, inset = web.across[-1], 2.5 * diameter
        along = np.outer((np.arange(_POINTS) + 0.5) / _POINTS * web.along[-1], web.axes[0])
        heights = np.array([inset, depth - inset])[:, None, None] * web.axes[1]
        rows = web.points[0, 0] + along + heights
        factor = bearing_factor(math.inf, math.inf, pitch / diameter)
        ligament = (pitch - diameter) / rivets.rows
        rivet = self._through_web(rows, diameter, 2, factor, ligament, rivets.head_loss)
        # Three points share a length, as ductile rivets do, so one hole does not undo the seam.
        each = rivet.strength
        shared = (each[:, :-2] + each[:, 1:-1] + each[:, 2:]) / 3
        row, at = np.unravel_index(shared.argmin(), shared.shape)
        length = pitch / rivets.rows * (1 + rivets.missing / 2)
        shares = (length / depth, 0.0, length * self.bridge.track_on_girders)
        seam = self._seam("flange rivets", (0, 1), rows, rivet, shares, (row, at + 1))
        return replace(seam, strength=float(shared.min()))

    def at_ends(self, edges: tuple[int, ...], rivets: EndRivets) -> Seam:
        """A rail bearer's cleats are left to turn, so only a cross girder's take a moment."""
        web, beam = self.web, beam_at(self.bridge, self.web.place)
        depth, diameter = web.across[-1] * depth_share(self.bridge, web), rivets.diameter_mm / 1000
        pitch, sound = GROUP_DEPTH * depth / (rivets.count - 1), rivets.count - rivets.missing
        end = (rivets.end_distance_mm or END_DIAMETERS * rivets.diameter_mm) / rivets.diameter_mm
        hole = max(diameter, beam.hole_mm / 1000 * bool(beam.rivet_holes))
        points, factor = web.points[list(edges)], bearing_factor(end, end, pitch / diameter)
        ligament = (depth - rivets.count * hole) / sound
        rivet = self._through_web(
            points, diameter, rivets.shear_planes, factor, ligament, rivets.head_loss
        )
        outermost = _outermost(sound, pitch) * _sideways_ratio(rivet, end, pitch / diameter)
        shares = (1 / sound, outermost * (web.place.member == "cross girder"), 0.0)
        seam = self._seam("end rivets", tuple(-edge for edge in edges), points, rivet, shares)
        return replace(seam, point=points[rivet.strength.min(axis=1).argmin()].mean(axis=0))

    def splices(self) -> Iterator[Seam]:
        """Yield each splice in the panel. One at a stiffener is in the panels on both sides."""
        web, side = self.web, self.web.place.side or "left"
        for splice in self.bridge.girder(side).splices:
            along = self.bridge.ends(side)[0] + splice.at_m - web.points[0, 0, 0]
            if -2 * JOINT_GAP_M < along < web.along[-1] + 2 * JOINT_GAP_M:
                station = float(np.clip(along / web.along[-1], 0, 1))
                joined = self._web_splice if splice.plate == "web" else self._flange_splice
                name = f"{splice.plate} splice at {splice.at_m:.3g} m"
                yield self._seam(name, (station,), *joined(splice, station))

    def _web_splice(self, splice: Splice, at: float) -> tuple[Array, Rivet, tuple[float, ...]]:
        """Its rivets take the shear, off their centre, and the web's own share of the moment."""
        web, girder = self.web, self.bridge.girder(self.web.place.side)
        depth, diameter = web.across[-1], girder.shank_mm(splice) / 1000
        points = _line_across(web, at)
        count = splice.rivets // splice.rows
        pitch = GROUP_DEPTH * depth / (count - 1)
        factor = bearing_factor(END_DIAMETERS, END_DIAMETERS, pitch / diameter)
        ligament = (GROUP_DEPTH * depth - (count - 1) * diameter) / splice.rivets
        covers = 2 * splice.cover_mm / 1000
        rivet = self._through_web(points, diameter, 2, factor, ligament, covers=covers)
        outermost = _outermost(count, pitch) / splice.rows
        outermost *= _sideways_ratio(rivet, END_DIAMETERS, pitch / diameter)
        flanges = sum(f.drawn.min() * f.across[-1] for f in self.mesh.flanges[self.number])
        share = 1 / (1 + 3 * flanges / (depth * web.drawn.max()))
        lever = (END_DIAMETERS + SPLICE_PITCH * (splice.rows - 1) / 2) * diameter
        return points, rivet, (1 / splice.rivets + lever * outermost, share * outermost, 0.0)

    def _flange_splice(self, splice: Splice, at: float) -> tuple[Array, Rivet, tuple[float, ...]]:
        """Its rivets and its one cover take the joined plate's share of the flange's force."""
        side, name = self.web.place.side or "left", splice.plate.replace(" ", "_")
        girder, plate = self.bridge.girder(side), self.mesh.flanges[self.number]["top" in name]
        flange, points = getattr(girder, name), _line_across(plate, at)
        whole = chord(girder, name, self.bridge.measurable_mm(name, side, points[0, 0])).area
        width, diameter = flange.width_mm / 1000, girder.shank_mm(splice) / 1000
        lost = np.full(len(points), max((plate.drawn.min() - self.left(plate, points)).mean(), 0))
        cover, joined = (
            np.maximum(x / 1000 - lost, 1e-4) for x in (splice.cover_mm, flange.thickness_mm)
        )
        net = NET_TENSION * self.ultimate * (width - splice.rows * girder.hole_mm / 1000)
        ligament = cover * max(min(net, self.yield_stress * width), 1.0) / splice.rivets
        factor = bearing_factor(END_DIAMETERS, END_DIAMETERS, SPLICE_PITCH)
        rivet = Rivet(diameter, 1, self.ultimate, np.minimum(cover, joined), lost, factor, ligament)
        share = flange.width_mm * flange.thickness_mm / whole
        return points, rivet, (0.0, share / self.web.across[-1] / splice.rivets, 0.0)

    def _through_web(
        self,
        points: Array,
        diameter: float,
        planes: int,
        factor: float,
        ligament: float,
        head_loss: float = 0.0,
        covers: float = math.inf,
    ) -> Rivet:
        """Return rivets at points of the web. Each has a `ligament` of it, in shear, to itself."""
        left = self.left(self.web, points)
        lost = np.maximum(self.web.drawn.min() - left, 0)
        thickness = np.minimum(left, np.maximum(covers - lost, 1e-4))
        net = self.ultimate / math.sqrt(3) * thickness * max(ligament, 1e-4)
        return Rivet(diameter, planes, self.ultimate, thickness, lost, factor, net, head_loss)

    def _seam(
        self,
        name: str,
        stations: tuple[float, ...],
        points: Array,
        rivet: Rivet,
        shares: tuple[float, ...],
        weakest: tuple[np.intp, ...] = (),
    ) -> Seam:
        each, place = rivet.strength, self.web.place
        weakest = weakest or np.unravel_index(each.argmin(), each.shape)
        where = (place, f"{place.name}, {name}", points[weakest], self.number, stations)
        shear, moment, wheel = shares
        return Seam(*where, float(each[weakest]), shear, moment, wheel, rivet.at(weakest))


def _line_across(plate: Plate, station: float) -> Array:
    start, end = plate.points[[0, -1], 0]
    across = np.outer((np.arange(_POINTS) + 0.5) / _POINTS * plate.across[-1], plate.axes[1])
    return np.asarray(start + station * (end - start) + across)


def _outermost(count: int, pitch: float) -> float:
    """Return the force that a unit moment puts on the last rivet of a row."""
    return 6 / (count * (count + 1) * pitch)


def _sideways_ratio(rivet: Rivet, end: float, pitch: float) -> float:
    """Return a rivet's strength along its row over that across it, which pulls the net section."""
    factor, pulled = bearing_factor(end, end, math.inf, pitch), NET_TENSION * math.sqrt(3)
    net = np.multiply(pulled, rivet.net_strength)
    sideways = replace(rivet, bearing_factor=factor, net_strength=net)
    return float((rivet.strength / sideways.strength).max())


def _connected(mesh: Mesh, web: Plate) -> tuple[int, ...]:
    """Return a beam's riveted ends. A cross girder simply runs on past a rail bearer."""
    if web.place.member == "rail bearer":
        return (0, -1)
    bearers = {p.points[0, 0, 1] for p in mesh.panels if p.place.member == "rail bearer"}
    ys = {edge: web.points[edge, 0, 1] for edge in (0, -1)}
    return tuple(e for e, y in ys.items() if all(abs(y - b) > JOINT_GAP_M for b in bearers))


def forces(seam: Seam, sections: Array, wheel: float = 0.0) -> Array:
    """Return the two parts (last axis) of the force on a rivet at each of a seam's stations.

    `sections` holds every panel's `section_forces`, after any leading axes.
    """
    own = sections[..., seam.panel, :]
    shear, moment = (_at(own[..., part], seam.stations) for part in (SHEARS, MOMENTS))
    across = moment * seam.per_moment + wheel * seam.per_wheel
    return np.stack([shear * seam.per_shear, across], axis=-1)


def _at(values: Array, stations: tuple[float, ...]) -> Array:
    """Interpolate values that are evenly spaced along a panel, on their last axis."""
    count = values.shape[-1]
    distances = np.abs(np.arange(count)[:, None] - np.multiply(stations, count - 1))
    return np.asarray(values @ np.maximum(1 - distances, 0))


def load_factor(strength: ArrayLike, dead: Array, live: Array) -> Array:
    """Return the multiple of the live `forces` at which, with the dead, a rivet fails."""
    square, mixed = np.maximum((live**2).sum(axis=-1), 1e-6), (dead * live).sum(axis=-1)
    spare = np.asarray(strength)[..., None] ** 2 - (dead**2).sum(axis=-1)
    found = (np.sqrt(mixed**2 + square * np.maximum(spare, 0)) - mixed) / square
    return np.asarray(np.where(spare > 0, found, 0.0).min(axis=-1))
