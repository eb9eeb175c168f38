"""A main girder as a beam: its sections, and its influence lines with shear deformation."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from spanlife.structure.drawing import Bridge, Side
from spanlife.structure.drawing.riveted import plated
from spanlife.traffic.influence import InfluenceLine

Array = NDArray[np.float64]

_PIECES_PER_SPAN = 48


@dataclass(frozen=True)
class ISection:
    """An I-section in metres, with its depth between the mid-planes of the flanges."""

    depth: float
    web: float
    top: tuple[float, float]
    """Width and thickness of the top flange."""
    bottom: tuple[float, float]

    @property
    def shear_area(self) -> float:
        """The area of the web."""
        return self.depth * self.web

    @property
    def area(self) -> float:
        """The whole area."""
        return self.shear_area + self.top[0] * self.top[1] + self.bottom[0] * self.bottom[1]

    @property
    def centroid(self) -> float:
        """Its height above the mid-plane of the bottom flange."""
        return self.depth * (self.shear_area / 2 + self.top[0] * self.top[1]) / self.area

    @property
    def second_moment(self) -> float:
        """The second moment of area for vertical bending."""
        plates = (
            (*self.bottom, 0.0),
            (self.web, self.depth, self.depth / 2),
            (*self.top, self.depth),
        )
        return sum(b * t * (t**2 / 12 + (z - self.centroid) ** 2) for b, t, z in plates)

    def stress_per_moment(self, flange: str) -> float:
        """Return the tension that unit sagging gives at the outer face of `top` or `bottom`."""
        height = self.depth + self.top[1] / 2 if flange == "top" else -self.bottom[1] / 2
        return (self.centroid - height) / self.second_moment


def girder_section(bridge: Bridge, side: Side, x: float) -> ISection:
    """Return a main girder's section as drawn, `x` metres along the bridge."""
    girders = bridge.girder(side)
    top, bottom = (plated(girders, name).width_mm for name in ("top_flange", "bottom_flange"))
    return ISection(
        depth=girders.depth_mm / 1000,
        web=bridge.thickness("web", side, x),
        top=(top / 1000, bridge.thickness("top_flange", side, x)),
        bottom=(bottom / 1000, bridge.thickness("bottom_flange", side, x)),
    )


@dataclass(frozen=True, eq=False)
class Girder:
    """A beam on springs, with constant stiffness between one node and the next."""

    nodes: Array
    supports: Array
    """Positions, which are among the nodes and include both ends."""
    bending_stiffness: Array
    shear_stiffness: Array
    bearing_stiffness: float = np.inf

    def reactions(self) -> Array:
        """Return the reactions (columns) to a unit load at each node (rows), by virtual work."""
        x, piers = self.nodes, self.supports[1:-1]
        length = x[-1] - x[0]
        ends = np.c_[x[-1] - x, x - x[0]] / length
        if not len(piers):
            return np.asarray(ends)
        at = np.searchsorted(x, piers)
        # With the piers taken away: the moment at each node under a unit load at each pier.
        moments = (
            (np.minimum.outer(piers, x) - x[0]) * (x[-1] - np.maximum.outer(piers, x)) / length
        )
        deflections = np.array([self._deflections(moment) for moment in moments])
        deflections += ends[at] @ ends.T / self.bearing_stiffness
        flexibility = deflections[:, at] + np.eye(len(at)) / self.bearing_stiffness
        redundant = np.linalg.solve(flexibility, deflections).T
        outer = ends - redundant @ ends[at]
        return np.asarray(np.c_[outer[:, 0], redundant, outer[:, 1]])

    def _deflections(self, moments: Array) -> Array:
        """Integrate curvature and shear strain, for the beam on its two ends alone."""
        step = np.diff(self.nodes)
        first, last = moments[:-1] / self.bending_stiffness, moments[1:] / self.bending_stiffness
        slopes = -np.r_[0.0, np.cumsum(step * (first + last) / 2)][:-1]
        bending = step * slopes - step**2 * (2 * first + last) / 6
        drops = np.r_[0.0, np.cumsum(bending + np.diff(moments) / self.shear_stiffness)]
        return np.asarray(drops - drops[-1] * (self.nodes - self.nodes[0]) / step.sum())

    def moment_line(self, section: float) -> InfluenceLine:
        """Return the influence line of sagging moment at a section, which should be a node."""
        arms = np.maximum(section - self.supports, 0)
        return InfluenceLine(
            self.nodes, self.reactions() @ arms - np.maximum(section - self.nodes, 0)
        )


def main_girder(bridge: Bridge, side: Side, section: float) -> Girder:
    """Return the length of main girder that acts as one with the part at `section`."""
    supports = np.array(bridge.supports(bridge.girder_offset(side)))
    if not bridge.continuous:
        end = int(np.clip(np.searchsorted(supports, section), 1, len(supports) - 1))
        supports = supports[end - 1 : end + 1]
    changes = bridge.thickness_changes(side)
    marks = np.array([section, *changes, *cross_girders(bridge)])
    even = [np.linspace(a, b, _PIECES_PER_SPAN + 1) for a, b in pairwise(supports)]
    nodes = np.unique(
        np.concatenate([*even, marks[(marks > supports[0]) & (marks < supports[-1])]])
    )
    sections = [girder_section(bridge, side, (a + b) / 2) for a, b in pairwise(nodes)]
    modulus = bridge.steel.modulus_gpa * 1e9
    shear_modulus = modulus / (2 * (1 + bridge.steel.poisson))
    return Girder(
        nodes=nodes,
        supports=supports,
        bending_stiffness=modulus * np.array([s.second_moment for s in sections]),
        shear_stiffness=shear_modulus * np.array([s.shear_area for s in sections]),
        bearing_stiffness=bridge.bearings.vertical_kn_per_m * 1e3,
    )


def cross_girders(bridge: Bridge) -> list[float]:
    """Return the positions of the cross girders between the supports."""
    starts = zip(bridge.supports(), bridge.spans, strict=False)
    return [start + at for start, span in starts for at in span.cross_girders()]


def track_moment_line(bridge: Bridge, side: Side, section: float) -> InfluenceLine:
    """Return a girder's moment for an axle on the track, which loads it through cross girders."""
    girder = main_girder(bridge, side, section)
    offset = bridge.girder_offset(side)
    inner = cross_girders(bridge)
    on_girder = np.sort([*bridge.supports(offset), *inner])
    on_track = np.sort([*bridge.supports(bridge.track.offset_m), *inner])
    carried = (on_girder >= girder.nodes[0]) & (on_girder <= girder.nodes[-1])
    share = 0.5 + bridge.track.offset_m / (2 * offset)
    ordinates = share * girder.moment_line(section).at(on_girder[carried])
    return InfluenceLine(on_track[carried], ordinates)
