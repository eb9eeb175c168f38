"""The train load that each member carries by EN 1993-1-5, for one bridge or for many at once.

Resistances are the code's. The forces come from the linear model of the bridge as built.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spanlife.rating.capacity.estimate import NEVER, Demand
from spanlife.rating.capacity.model import BridgeModel
from spanlife.structure.drawing.riveted import plain_flat
from spanlife.structure.forms import form_of
from spanlife.structure.forms.base import Struts
from spanlife.structure.mesh import Array, Mesh, Place
from spanlife.structure.resistances import Flat, Girder, stiffener_inertia
from spanlife.structure.rivets import RIVETS, load_factor
from spanlife.structure.sections import AXIAL, MOMENTS, SHEARS

SHEAR, BENDING, SWAY, END_POST = "shear", "bending", "lateral buckling", "end post"
LEVER_OF_AXIAL = 0.4
"""An axial force stresses a flange like a moment with this share of the depth for its lever."""
_HALVINGS = 14
_ENDLESS_M = 100.0


@dataclass(frozen=True, eq=False)
class Scantlings:
    """What is left of a bridge. Any leading axis runs over bridges."""

    webs: Array
    """Each panel's thickness for plate theory."""
    thinnest: Array
    """Each plate's thinnest section."""
    ends: Array
    """The strength over each bearing."""
    modulus: Array
    yield_stress: Array
    """These two have a last axis of one."""
    seams: Array = field(default_factory=lambda: np.zeros(0))
    """The strength of one rivet in each."""
    spots: Array | float = 1.0
    """Each panel's least thickness, over that of its thinnest section. The code ignores it."""

    @classmethod
    def of(cls, model: BridgeModel) -> Self:
        return cls(
            # In all, a holed web is thinner by the share of steel on its worst cut.
            webs=model.buckling_thickness
            * np.sqrt(list(map(model.thickness.net, model.mesh.panels))),
            thinnest=model.thinnest,
            ends=np.array([min(end.crushing, end.strut) for end in model.ends]),
            modulus=np.array([model.metal.modulus]),
            yield_stress=np.array([model.metal.yield_stress]),
            seams=np.array([seam.strength for seam in model.seams]),
        )


@dataclass(frozen=True, eq=False)
class Checked:
    """One value for each of a hand check's `sites`, on the last axis."""

    loads: Array
    """The load factor on the train that uses all of the resistance."""
    resistances: Array
    """In newtons, or newton metres."""
    weights: Array
    """The load factor that self-weight is worth there."""


@dataclass(frozen=True, eq=False)
class HandCheck:
    """The resistances of some scantlings. `model` gives only the drawings and the plates."""

    model: BridgeModel
    left: Scantlings

    @classmethod
    def of(cls, model: BridgeModel) -> Self:
        return cls(model, Scantlings.of(model))

    @cached_property
    def sites(self) -> list[tuple[Place, str]]:
        """Each place and effect that is checked."""
        panels = self.model.mesh.panels
        found = [(panel.place, effect) for effect in (SHEAR, BENDING, SWAY) for panel in panels]
        found += [(end.place, END_POST) for end in self.model.ends]
        return found + [(seam.place, RIVETS) for seam in self.model.seams]

    @cached_property
    def struts(self) -> Struts:
        bridge = self.model.study.bridge
        return form_of(bridge).struts(bridge, self.model.mesh, self.left.thinnest)

    @cached_property
    def _weak(self) -> dict[tuple[int, int], NDArray[np.bool_]]:
        """For each panel and its neighbour, whether the stiffener between them fails 9.3.3."""
        mesh, left, found = self.model.mesh, self.left, {}
        flats = {int(p.nodes[0, 0]): n for n, p in enumerate(mesh.plates) if p.part == "stiffener"}
        webs = [(i, web) for i, web in enumerate(mesh.panels) if web.place.member == "main girder"]
        starting = {int(web.nodes[0, 0]): i for i, web in webs}
        for before, root in ((i, int(web.nodes[-1, 0])) for i, web in webs):
            for i, j in permutations((before, starting[root])) if root in flats else ():
                depth, length = mesh.panels[i].across[-1], mesh.panels[i].along[-1]
                web, flat = left.webs[..., i], left.thinnest[..., flats[root]]
                needed = depth * web**3 * max(1.5 * (depth / length) ** 2, 0.75)
                drawn = plain_flat(self.model.study.bridge.girder(mesh.panels[i].place.side))
                found[i, j] = np.asarray(stiffener_inertia(drawn, flat, web) < needed)
        return found

    @cached_property
    def lengths(self) -> Array:
        """Each panel's length between rigid stiffeners. One too weak for both sides is no end."""
        own = np.array([web.along[-1] for web in self.model.mesh.panels])
        found = own + np.zeros_like(self.left.webs)
        for (i, j), weak in self._weak.items():
            found[..., i] += weak * np.where(self._weak[j, i], _ENDLESS_M, own[j])
        return np.asarray(found)

    def unheld_neighbours(self, places: Iterable[Place]) -> frozenset[Place]:
        """Return the panels that could buckle together with these, across a weak stiffener."""
        panels, chosen = self.model.mesh.panels, set(places)
        pairs = (pair for pair, weak in self._weak.items() if weak.any())
        return frozenset(panels[j].place for i, j in pairs if panels[i].place in chosen)

    @cached_property
    def girders(self) -> tuple[Girder, Girder]:
        """Every panel: hogging, and then sagging. So each pushes the flange of that number."""
        mesh, left = self.model.mesh, self.left
        number = {plate: i for i, plate in enumerate(mesh.plates)}
        bottom, top = (
            Flat(
                np.array([flange.across[-1] for flange in flanges]),
                left.thinnest[..., [number[flange] for flange in flanges]],
                left.yield_stress,
            )
            for flanges in zip(*mesh.flanges, strict=True)
        )
        depth = np.array([web.across[-1] for web in mesh.panels])
        rigidity = left.modulus / (1 - self.model.metal.poisson**2)
        held = anchored(mesh) & (self.lengths < _ENDLESS_M)
        web = (depth, self.lengths, left.webs, left.yield_stress)
        return Girder(*web, bottom, top, rigidity, held), Girder(*web, top, bottom, rigidity, held)

    def under(self, permanent: Demand, train: Demand, lifted: Iterable[int] = ()) -> Checked:
        """Check the bridge under self-weight and one position of the train."""
        dead, live = np.array(permanent.sections), np.array(train.sections)
        reactions = np.array([permanent.bearings, train.bearings])
        reactions[:, list(lifted)] = 0
        parts = [self.shear(dead, live), *self.bending(dead, live), self.ends(*reactions)]
        parts += [self.rivets(dead, live)] if self.model.seams else []
        return Checked(*(np.concatenate(x, axis=-1) for x in zip(*parts, strict=True)))

    def shear(self, dead: Array, live: Array) -> tuple[Array, Array, Array]:
        """Return the fields of `Checked` for shear, given each panel's `section_forces`."""
        rows, end = np.arange(len(live)), np.abs(live[:, SHEARS]).argmax(axis=1)
        moving = live[:, SHEARS][rows, end]
        standing, moving = dead[:, SHEARS][rows, end] * np.sign(moving), np.abs(moving) + 1e-3
        station = np.abs(live[:, MOMENTS]).argmax(axis=1)
        moments = dead[rows, station], live[rows, station]

        def resistance(load: Array) -> Array:
            moment = moments[0] + load * moments[1]
            return np.where(moment < 0, *(girder.shear(moment) for girder in self.girders))

        # The resistance falls as the load rises, but never below half the web's own.
        least, most = self.girders[0].web_shear / 2, np.maximum(*(g.shear(0) for g in self.girders))
        for _ in range(_HALVINGS):
            middle = (least + most) / 2
            holds = resistance((middle - standing) / moving) >= middle
            least, most = np.where(holds, middle, least), np.where(holds, most, middle)
        found = _checked(least, standing, moving)
        return np.where(np.abs(dead[:, SHEARS]).max(axis=1) < least, found[0], 0.0), *found[1:]

    def bending(self, dead: Array, live: Array) -> list[tuple[Array, Array, Array]]:
        """Return the same for bending, and then for the lateral buckling of a flange."""
        critical = self.struts.forces * self.left.modulus[..., None]
        lever, rows = LEVER_OF_AXIAL * self.girders[0].depth, np.arange(len(live))
        found: list[list[tuple[Array, Array, Array]]] = [[], []]
        for flange, girder in enumerate(self.girders):
            sign = 2 * flange - 1
            # Self-weight has a say in where the moment is greatest, even under no train.
            station = (sign * (dead + 2 * live)[:, MOMENTS]).argmax(axis=1)
            standing, moving = (
                sign * each[rows, station] + lever * np.abs(each[:, AXIAL]) for each in (dead, live)
            )
            found[0].append(_checked(girder.bending, standing, moving))
            found[1].append(_checked(girder.sway(critical[..., flange]), standing, moving))
        return [_lower(*pair) for pair in found]

    def ends(self, dead: Array, live: Array) -> tuple[Array, Array, Array]:
        """Return the same for the steel over each bearing, given the reactions."""
        return _checked(self.left.ends, dead, live)

    def rivets(self, dead: Array, live: Array) -> tuple[Array, Array, Array]:
        """Return the same for each seam."""
        model, strengths = self.model, self.left.seams
        forces = list(
            zip(model.on_rivets(dead, train=False), model.on_rivets(live, train=True), strict=True)
        )
        loads = np.stack(
            [load_factor(strengths[..., i], *both) for i, both in enumerate(forces)], -1
        )
        weights = [np.hypot(*a.T).max() / max(np.hypot(*b.T).max(), 1.0) for a, b in forces]
        return np.minimum(loads, NEVER), strengths, np.array(weights)


def anchored(mesh: Mesh) -> NDArray[np.bool_]:
    """Tell which panels have another beyond each end. A lone bearing stiffener is not rigid."""
    ends = [(web.place.member, int(web.nodes[edge, 0])) for web in mesh.panels for edge in (0, -1)]
    shared = {end for i, end in enumerate(ends) if end in ends[:i]}
    return np.asarray(np.array([end in shared for end in ends]).reshape(-1, 2).all(axis=1))


def _checked(resistance: Array, dead: Array, live: Array) -> tuple[Array, Array, Array]:
    moving = np.maximum(live, resistance / NEVER)
    loads = np.clip((resistance - dead) / moving, 0, NEVER)
    return loads, resistance, np.clip(dead / moving, 0, NEVER)


def _lower(first: tuple[Array, ...], second: tuple[Array, ...]) -> tuple[Array, Array, Array]:
    loads, resistances, weights = (
        np.where(first[0] <= second[0], a, b) for a, b in zip(first, second, strict=True)
    )
    return loads, resistances, weights
