"""The train load that each member carries by EN 1993-1-5, for one bridge or for many at once.

Resistances are the code's. In a run the forces come from the linear shell model of the bridge as
built, and in `spanlife assess` from beam theory.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from spanlife.rating.capacity.model.bridge import BridgeModel
from spanlife.rating.capacity.model.loading import rating_train
from spanlife.rating.capacity.theory.demand import NEVER, Demand
from spanlife.structure.details import Frames, PatchLoad, Upright, flange_induced_stress
from spanlife.structure.drawing.riveted import outstand_share, plain_flat
from spanlife.structure.forms import form_of
from spanlife.structure.forms.base import Struts
from spanlife.structure.loads import sleeper_pressure, trackbed, wheel_load
from spanlife.structure.mesh import Array, Mesh, Place
from spanlife.structure.resistances import Flat, Girder, stiffener_inertia
from spanlife.structure.rivets import RIVETS, Seam, forces, load_factor
from spanlife.structure.sections import AXIAL, MOMENTS, SHEARS
from spanlife.structure.stations import frame_spacing

SHEAR, BENDING, SWAY, END_POST = "shear", "bending", "lateral buckling", "end post"
STIFFENER, FRAME = "intermediate stiffener", "U-frame strength"
FLANGE_INDUCED, WHEEL = "flange-induced buckling", "wheel bearing"
SPLICE = "splice"
U_FRAME = "U-frame buckling"
"""What tables call `SWAY` in a main girder."""
IN_BENDING = (BENDING, SWAY, FRAME, FLANGE_INDUCED)
"""The effects whose resistances are moments."""
UNLOADED = NEVER / 100
"""A capacity above this load factor means that the train does not load the site."""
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
    cuts: Array | float = np.inf
    """Each measured web's thickness on its weakest cut, where it may yield in shear."""
    corners: Array = field(default_factory=lambda: np.ones((2, 2)))
    """`BridgeModel.corners`. The code ignores them too."""

    @classmethod
    def of(cls, model: BridgeModel) -> Self:
        left, mesh = model.thickness, model.mesh
        cuts = [left.for_shear(mesh, p) if p in left.measured else np.inf for p in mesh.panels]
        return cls(
            webs=model.buckling_thickness,
            cuts=np.array(cuts),
            corners=model.corners,
            thinnest=model.thinnest,
            ends=np.array([min(end.crushing, end.strut) for end in model.ends]),
            modulus=np.array([model.metal.modulus]),
            yield_stress=np.array([model.metal.yield_stress]),
            seams=np.array([seam.strength for seam in model.seams]),
        )


class Effects(NamedTuple):
    """What a load does to the bridge."""

    sections: Array
    """The `section_forces` of every panel."""
    bearings: Array
    """The upward force from every bearing."""
    axle: float = 0.0
    """The load of its heaviest axle."""


class Checked(NamedTuple):
    """One value for each of a hand check's `sites`, on the last axis."""

    loads: Array
    """The load factor on the train that uses all of the resistance."""
    resistances: Array
    """In newtons, or newton metres."""
    weights: Array
    """The load factor that self-weight is worth there."""
    dead: Array
    live: Array
    """The effects of self-weight and of the train, in the units of the resistance."""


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
                # By the web as drawn, so that its loss cannot make a stiffener count again.
                needed = (
                    depth * mesh.panels[i].drawn.max() ** 3 * max(1.5 * (depth / length) ** 2, 0.75)
                )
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
        """Every panel: hogging, which compresses flange 0 (bottom), then sagging (1, top)."""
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
        """Check the `sites` under self-weight and one position of the rating train."""
        dead, live = self._effects(permanent, train, lifted)
        return _joined(self._parts(dead, live))

    def wholly_under(self, permanent: Demand, train: Demand) -> Checked:
        """Check `all_sites` in the same way."""
        return self.check(*self._effects(permanent, train))

    def check(self, dead: Effects, live: Effects) -> Checked:
        """Check `all_sites`. Those of `live` may have a leading axis, for positions of a train."""
        return _joined([*self._parts(dead, live, self.anchorage), *self._details(dead, live)])

    def _effects(self, dead: Demand, live: Demand, lifted: Iterable[int] = ()) -> list[Effects]:
        reactions = np.array([dead.bearings, live.bearings])
        reactions[:, list(lifted)] = 0
        axles = (0.0, max(rating_train(self.model.study).axle_loads, default=0.0))
        sections = (np.array(dead.sections), np.array(live.sections))
        return [Effects(*each) for each in zip(sections, reactions, axles, strict=True)]

    def _parts(self, dead: Effects, live: Effects, anchorage: Array | float = 1.0) -> list[Checked]:
        both = (dead.sections, live.sections)
        parts = [self.shear(*both, anchorage), *self.bending(*both)]
        parts.append(self.ends(dead.bearings, live.bearings))
        return parts + ([self.rivets(*both, live.axle)] if self.model.seams else [])

    @cached_property
    def anchorage(self) -> Array:
        """Each web's least thickness over that which counts, for the flanges' share of its shear.

        The flanges help only through a band of tension, which yields where the web is thinnest.
        """
        return np.asarray(np.minimum(self.model.thinnest_spots / self.left.webs, 1))

    def shear(self, dead: Array, live: Array, anchorage: Array | float = 1.0) -> Checked:
        """Check each panel in shear, given the `section_forces` of self-weight and of a train."""
        standing, moving = _shears(dead, live)
        moments = coexisting_moments(dead, live)

        def resistance(load: Array) -> Array:
            moment = moments[0] + load * moments[1]
            return np.where(
                moment < 0, *(girder.shear(moment, anchorage) for girder in self.girders)
            )

        # The resistance falls as the load rises, but never below half the web's own.
        least, most = self.girders[0].web_shear / 2, np.maximum(*(g.shear(0) for g in self.girders))
        for _ in range(_HALVINGS):
            middle = (least + most) / 2
            holds = resistance((middle - standing) / moving) >= middle
            least, most = np.where(holds, middle, least), np.where(holds, most, middle)
        least = np.minimum(least, self.cut_shear)
        found = _checked(least, standing, moving)
        stands = np.abs(dead[..., SHEARS]).max(axis=-1) < least
        return found._replace(loads=np.where(stands, found.loads, 0.0))

    @property
    def cut_shear(self) -> Array:
        """The shear that yields each web along its weakest cut."""
        left = self.left
        return np.asarray(left.cuts * self.girders[0].depth * left.yield_stress / np.sqrt(3))

    def bending(self, dead: Array, live: Array) -> list[Checked]:
        """Return the same for bending, and then for the lateral buckling of a flange."""
        swaying = [g.sway(self.critical[..., flange]) for flange, g in enumerate(self.girders)]
        return [
            self._bent(each, dead, live) for each in ([g.bending for g in self.girders], swaying)
        ]

    @cached_property
    def critical(self) -> Array:
        """The force at which each panel's bottom and top flange buckle sideways, elastically."""
        return np.asarray(self.struts.forces * self.left.modulus[..., None])

    def moments(self, flange: int, dead: Array, live: Array) -> tuple[Array, Array]:
        """Return the moments that compress the bottom (0) or top (1) flange most, in each panel."""
        sign, lever = 2 * flange - 1, LEVER_OF_AXIAL * self.girders[0].depth
        # Self-weight has a say in where the moment is greatest, even under no train.
        station = (sign * (dead + 2 * live)[..., MOMENTS]).argmax(axis=-1)
        standing, moving = (
            sign * _taken(each, station) + lever * np.abs(each[..., AXIAL]) for each in (dead, live)
        )
        return standing, moving

    def _bent(self, resistances: list[Array], dead: Array, live: Array) -> Checked:
        """Check resistances to hogging and to sagging, and return the worse."""
        hog, sag = (
            _checked(own, *self.moments(i, dead, live)) for i, own in enumerate(resistances)
        )
        pairs = zip(hog, sag, strict=True)
        return Checked(*(np.where(hog.loads <= sag.loads, a, b) for a, b in pairs))

    def ends(self, dead: Array, live: Array) -> Checked:
        """Return the same for the steel over each bearing, given the reactions."""
        return _checked(self.left.ends, dead, live)

    def rivets(self, dead: Array, live: Array, axle: float) -> Checked:
        """Return the same for each seam. Its forces are resolved along their sum at failure."""
        wheel, found = sleeper_pressure(self.model.study.bridge, axle), []
        for i, seam in enumerate(self.model.seams):
            strength, on = self.left.seams[..., i], (forces(seam, dead), forces(seam, live, wheel))
            load = np.minimum(load_factor(strength, *on), NEVER)
            total = on[0] + np.maximum(load, 1e-9)[..., None, None] * on[1]
            size = np.maximum(np.linalg.norm(total, axis=-1), 1e-9)
            resolved = (_taken((each * total).sum(axis=-1) / size, size.argmax(-1)) for each in on)
            found.append(_checked(strength, *resolved)._replace(loads=load))
        return Checked(*(np.stack(each, axis=-1) for each in zip(*found, strict=True)))

    @cached_property
    def all_sites(self) -> list[tuple[Place, str]]:
        """The `sites`, and then the details, whose failure a shell model shows by itself."""
        panels = self.model.mesh.panels
        return self.sites + [(panels[i].place, x) for x, own in self._detailed.items() for i in own]

    def named(self, site: int) -> tuple[str, str]:
        """Return the location and the effect of one of `all_sites`, as tables give them."""
        place, effect = self.all_sites[site]
        if effect == RIVETS:
            name = self.seam_at(site).name
            return name, SPLICE if SPLICE in name else effect
        return place.name, U_FRAME if (effect, place.member) == (SWAY, "main girder") else effect

    def seam_at(self, site: int) -> Seam:
        """Return the seam at a site of rivets. Those are the last of the `sites`."""
        return self.model.seams[site - len(self.sites)]

    @cached_property
    def _detailed(self) -> dict[str, list[int]]:
        """The panels that have each kind of detail."""
        bridge, panels = self.model.study.bridge, self.model.mesh.panels
        under_track = "main girder" if bridge.track_on_girders else bridge.under_deck
        stiffened = [i for i, own in enumerate(self._stiffeners) if own]
        return {
            STIFFENER: stiffened,
            FRAME: stiffened,
            FLANGE_INDUCED: list(range(len(panels))),
            WHEEL: [i for i, web in enumerate(panels) if web.place.member == under_track],
        }

    @cached_property
    def _stiffeners(self) -> list[list[int]]:
        """The plates of the intermediate stiffeners at each panel's ends."""
        mesh, roots = self.model.mesh, defaultdict[int, list[int]](list)
        for number, plate in enumerate(mesh.plates):
            roots[int(plate.nodes[0, 0])] += [number] * (plate.part == "stiffener")
        return [
            [n for edge in (0, -1) for n in roots[int(web.nodes[edge, 0])]]
            * (web.place.member == "main girder")
            for web in mesh.panels
        ]

    @cached_property
    def uprights(self) -> Upright:
        """The thinner of each panel's intermediate stiffeners. It means nothing without one."""
        bridge, left = self.model.study.bridge, self.left
        girders = [bridge.girder(web.place.side) for web in self.model.mesh.panels]
        each = [left.thinnest[..., own or [0]].min(axis=-1) for own in self._stiffeners]
        thickness, plies = np.stack(each, axis=-1), [girder.stiffeners.count for girder in girders]
        drawn = np.array([plain_flat(girder).outstand_mm / 1000 for girder in girders])
        share = outstand_share(thickness / plies / drawn, left.yield_stress / left.modulus)
        both = np.array([girder.stiffeners.sides == "both" for girder in girders])
        steel = (left.yield_stress, left.modulus)
        return Upright(drawn * share, thickness, both, left.webs, self.girders[0].depth, *steel)

    @property
    def free_flange(self) -> int:
        """The main girders' flange that U-frames hold: 0 for the bottom, and 1 for the top."""
        return int(not self.model.study.bridge.track_on_girders)

    @cached_property
    def frames(self) -> Frames:
        """The U-frames of each main panel's free flange."""
        bridge, mesh, free = self.model.study.bridge, self.model.mesh, self.free_flange
        spacings = [frame_spacing(bridge, span + 1) for span in range(len(bridge.spans))]
        drawn = np.array([plate.drawn.min() for plate in mesh.plates])
        return Frames(
            height=np.maximum(self.girders[0].depth - bridge.cross_girders.depth_mm / 1000, 0.01),
            spacing=np.array([spacings[web.place.span - 1] for web in mesh.panels]),
            new_wave=form_of(bridge).struts(bridge, mesh, drawn).waves[:, free],
            wave=self.struts.waves[..., free],
            critical=self.critical[..., free],
        )

    @cached_property
    def patch_loads(self) -> PatchLoad:
        """Each web under a wheel, which is taken to bear through a single sleeper."""
        bridge, plates = self.model.study.bridge, self.model.mesh.plates
        along, across = trackbed(bridge).patch(0.0)
        thinnest = self.left.thinnest[..., [i for i, plate in enumerate(plates) if plate.is_panel]]
        length = along if bridge.track_on_girders or bridge.rail_bearers else across
        web = np.minimum(self.left.webs, thinnest)
        return PatchLoad(self.girders[1], web, length, self.left.modulus)

    def _details(self, dead: Effects, live: Effects) -> Iterator[Checked]:
        bridge, both = self.model.study.bridge, (dead.sections, live.sections)
        wheel, (standing, moving) = wheel_load(bridge, live.axle), _shears(*both)
        girder, free = self.girders[self.free_flange], self.free_flange
        # A stiffener takes the shear that its web cannot before it buckles: 9.3.3(3).
        unbuckled = girder.critical_shear * girder.depth * girder.web
        moving_on_it = moving + wheel * bridge.track_on_girders
        framed = self.frames.thrust(self.uprights.moment) * girder.depth
        induced = [
            each.bending * flange_induced_stress(each, self.left.modulus) / each.pushed.yield_stress
            for each in self.girders
        ]
        along_track = bridge.track_on_girders or bridge.rail_bearers
        on_web = (0 * standing, wheel + 0 * moving) if along_track else (standing, moving)
        found = {
            STIFFENER: _checked(unbuckled + self.uprights.thrust, standing, moving_on_it),
            FRAME: _checked(framed, *self.moments(free, *both)),
            FLANGE_INDUCED: self._bent(induced, *both),
            WHEEL: self._under_wheel(*on_web, *self.moments(1, *both)),
        }
        for effect, panels in self._detailed.items():
            yield Checked(*(each[..., panels] for each in found[effect]))

    def _under_wheel(self, dead: Array, live: Array, standing: Array, moving: Array) -> Checked:
        """Check a force on each web, beside sagging moments: 7.2, for a flange in compression."""
        alone, bending = self.patch_loads.resistance, self.girders[1].bending
        spare = 1.4 - dead / alone - 0.8 * standing / bending
        load = spare / np.maximum(live / alone + 0.8 * moving / bending, 1 / NEVER)
        # Past its resistance to bending the moment has no more to take, and bending governs.
        return _checked(np.clip(dead + load * live, 0.6 * alone, alone), dead, live)


def anchored(mesh: Mesh) -> NDArray[np.bool_]:
    """Tell which panels have another beyond each end. A lone bearing stiffener is not rigid."""
    ends = [(web.place.member, int(web.nodes[edge, 0])) for web in mesh.panels for edge in (0, -1)]
    shared = {end for i, end in enumerate(ends) if end in ends[:i]}
    return np.asarray(np.array([end in shared for end in ends]).reshape(-1, 2).all(axis=1))


def coexisting_moments(dead: Array, live: Array) -> tuple[Array, Array]:
    """Return the moments that are taken with each panel's shear: where the train's is greatest."""
    station = np.abs(live[..., MOMENTS]).argmax(axis=-1)
    return _taken(dead, station), _taken(live, station)


def _shears(dead: Array, live: Array) -> tuple[Array, Array]:
    """Return the shears at the end of each panel where the train's is greater, in its direction."""
    end = np.abs(live[..., SHEARS]).argmax(axis=-1)
    standing, moving = (_taken(each[..., SHEARS], end) for each in (dead, live))
    return standing * np.sign(moving), np.abs(moving) + 1e-3


def _taken(values: Array, index: NDArray[np.intp]) -> Array:
    """Return one value from the last axis, for each index."""
    spread = np.broadcast_to(values, (*index.shape, values.shape[-1]))
    return np.asarray(np.take_along_axis(spread, index[..., None], axis=-1)[..., 0])


def _checked(resistance: Array, dead: Array, live: Array) -> Checked:
    moving = np.maximum(live, resistance / NEVER)
    loads, weights = (np.clip(each / moving, 0, NEVER) for each in (resistance - dead, dead))
    return Checked(*np.broadcast_arrays(loads, resistance, weights, dead, moving))


def _joined(parts: list[Checked]) -> Checked:
    return Checked(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))
