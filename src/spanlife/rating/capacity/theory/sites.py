"""The train load that each site carries by formula, for one bridge or for many at once.

The same formulas rank a population, choose the panels to mesh finely, and order the search.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from spanlife.rating.capacity.model.bridge import BridgeModel
from spanlife.rating.capacity.model.loading import rating_train
from spanlife.rating.capacity.theory import hand_check
from spanlife.rating.capacity.theory.demand import NEVER, Demand
from spanlife.rating.capacity.theory.hand_check import HandCheck, Scantlings
from spanlife.rating.study.settings import Damage
from spanlife.structure.loads import wheel_load
from spanlife.structure.mesh import Array, Place
from spanlife.structure.panels import buckling_shares
from spanlife.structure.rivets import RIVETS, load_factor
from spanlife.structure.sections import MOMENTS, SHEARS

PANEL, SWAY, YIELD, END = "panel", "sway", "yield", "end"
"""The effects, with RIVETS. At collapse, `panel` is shear and `yield` is bending."""
Loads = dict[str, Array]
"""For each effect, a load factor for each of its places on the last axis."""
RESTRAINT = 1.5
"""Flanges and stiffeners typically raise a panel's buckling load this much above plate theory's."""
POST_BUCKLING = 0.12
"""The rise of a panel's load with the square of bow over thickness. Real panels gain more."""
NEAR = 1.2
"""A stress or a buckling load on a coarse mesh is trusted only to this factor."""
SWAY_DOUBT = 1.5
"""The code's lateral buckling load of a flange is trusted only to this factor."""

WITH_BENDING = 0.6
"""The share of a web's resistance to a wheel that is left at full bending: EN 1993-1-5, 7.2."""
_SHOWS_IN = {
    **dict.fromkeys((hand_check.SHEAR, hand_check.STIFFENER, hand_check.FLANGE_INDUCED), PANEL),
    **dict.fromkeys((hand_check.SWAY, hand_check.FRAME), SWAY),
    hand_check.BENDING: YIELD,
}

_Size = TypeVar("_Size", float, Array)


@dataclass(frozen=True)
class Site:
    """One way in which one place can fail."""

    place: Place
    effect: str
    part: str = ""
    """The plate, where a place has several that may yield."""


@dataclass(frozen=True, eq=False)
class Theory:
    """Each site takes the worst of the `trains`. `built` gives the drawings and the plates."""

    built: BridgeModel
    permanent: Demand
    trains: tuple[Demand, ...]

    def places(self, limit_state: str) -> dict[str, list[Place]]:
        """Return the places of each effect."""
        found: dict[str, list[Place]] = {effect: [] for effect in (PANEL, SWAY, YIELD, END, RIVETS)}
        for site in sites(self.built, limit_state):
            found[site.effect].append(site.place)
        return found

    def scantlings(
        self, flexible: Array, thinnest: Array, least: Array, modulus: Array, strength: Array
    ) -> Scantlings:
        """Return the scantlings of many bridges, from `Wear.left` and each one's steel."""
        built, plates = self.built, self.built.mesh.plates
        roots = {p.nodes[0, 0]: i for i, p in enumerate(plates) if p.part == "bearing stiffener"}
        flats = [roots[bearing.nodes[len(bearing.nodes) // 2]] for bearing in built.mesh.bearings]
        sound = np.array([min(end.crushing, end.strut) for end in built.ends])
        kept = (
            thinnest[:, flats]
            / built.thinnest[flats]
            * strength[:, None]
            / built.metal.yield_stress
        )
        panels = [i for i, plate in enumerate(plates) if plate.is_panel]
        riveted = [plates.index(built.mesh.panels[seam.panel]) for seam in built.seams]
        seams = thinnest[:, riveted] / built.thinnest[riveted] * [s.strength for s in built.seams]
        steel = (modulus[:, None], strength[:, None])
        seams = seams * steel[1] / built.metal.yield_stress
        thin = least[:, panels] / thinnest[:, panels]
        return Scantlings(flexible[:, panels], thinnest, sound * kept, *steel, seams, thin)

    def loads(self, left: Scantlings, limit_state: str) -> Loads:
        """Return the load at which each place is expected to reach the limit state."""
        return self.loads_by(HandCheck(self.built, left), limit_state)

    def loads_by(self, hand: HandCheck, limit_state: str) -> Loads:
        """Return the same, from a hand check that the theories of several trains can share."""
        left = hand.left
        if limit_state == "collapse":
            return self._collapse(hand) | self.by_formula(left)
        yields, sways, (whole, weights) = self._yields(left), self.sways(hand), self.buckling(left)
        if limit_state == "paper":
            webs = [i for i, plate in enumerate(self.built.gauges.plates) if plate.is_panel]
            flat = np.maximum(yields[..., webs] + weights, 0)
            panels = buckled_yield(self.built, RESTRAINT * whole, flat, left.spots) - weights
            main = [panel.place.member == "main girder" for panel in self.built.mesh.panels]
            return {PANEL: panels, SWAY: np.where(main, sways[..., 1], NEVER), YIELD: yields}
        panels = bowed(self.built, left.webs, RESTRAINT * whole, weights)
        return {PANEL: panels, SWAY: sways.min(axis=-1), YIELD: yields} | self.by_formula(left)

    def bounds(self, hand: HandCheck, limit_state: str) -> Array:
        """Return a cautious load for each of `sites`, so that a search can skip the strong ones.

        The paper's measures include any change in a flange's sway, which a buckling web can cause.
        """
        left = hand.left
        if limit_state == "collapse":
            found = self._with_details(hand)
            anchored = self._collapse(hand)[PANEL]
            webs = (found[PANEL], anchored, self._thin_band(left), self._under_wheels(hand))
            found[PANEL] = np.min(webs, axis=0)
        else:
            found = {
                PANEL: bowed(self.built, left.webs, *self.buckling(left)),
                SWAY: self.sways(hand).min(axis=-1) / SWAY_DOUBT,
                YIELD: self._yields(left) / NEAR,
            }
        found |= {} if limit_state == "paper" else self.by_formula(left)
        return np.asarray(np.clip(np.concatenate(list(found.values())), -NEVER, NEVER))

    def weightless(self) -> "Theory":
        """Return the theory of a bridge that weighs nothing."""
        nothing = {name: (0 * np.array(values)).tolist() for name, values in self.permanent}
        return replace(self, permanent=Demand(**nothing))

    def by_formula(self, left: Scantlings) -> Loads:
        """Return the loads of the ends and rivets, which are checked only by formula."""
        reactions = _worst([each.bearings for each in self.trains])
        found = {END: (left.ends - self.permanent.bearings) / reactions}
        each = [load_factor(left.seams[..., i], *both) for i, both in enumerate(self._on_rivets)]
        return found | ({RIVETS: np.minimum(np.stack(each, axis=-1), NEVER)} if each else {})

    def buckling(self, left: Scantlings) -> tuple[Array, Array]:
        """Return each panel's buckling load if simply supported, and what self-weight is worth.

        The first counts the second as part of the train.
        """
        built, (standing, moving) = self.built, self._shares
        kept = left.modulus / built.metal.modulus * (left.webs / built.buckling_thickness) ** 3
        return kept / moving, standing / moving

    @property
    def in_shear(self) -> NDArray[np.bool_]:
        """Whether shear is what buckles each panel, under the first train."""
        whole, shear = panel_shares(self.built, self.trains[0])
        return np.asarray(shear > 0.7 * whole)

    def sways(self, hand: HandCheck) -> Array:
        """Return the load at which each panel's bottom and top flange are damaged by sway."""
        critical, built = hand.struts.forces * hand.left.modulus[..., None], self.built
        standing = compression(built, self.permanent) * built.strut_areas
        return np.asarray((sway_share(built.study.damage) * critical - standing) / self._thrusts)

    @cached_property
    def _on_rivets(self) -> list[tuple[Array, Array]]:
        """Each seam's forces from self-weight, and from its worst position of the train."""
        dead = self.built.on_rivets(self.permanent.sections, train=False)
        live = zip(
            *(self.built.on_rivets(each.sections, train=True) for each in self.trains), strict=True
        )
        worst = (max(own, key=lambda forces: np.hypot(*forces.T).max()) for own in live)
        return list(zip(dead, worst, strict=True))

    def _yields(self, left: Scantlings) -> Array:
        assessed = [i for i, plate in enumerate(self.built.mesh.plates) if plate.is_assessed]
        strength = left.yield_stress * self.built.limit_strain / self.built.yield_strain
        moving = _worst([each.plates for each in self.trains])
        return np.asarray(
            (strength * left.thinnest[..., assessed] - self.permanent.plates) / moving
        )

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        moving = _worst([panel_shares(self.built, each)[0] for each in self.trains])
        return panel_shares(self.built, self.permanent)[0], moving

    @cached_property
    def _thrusts(self) -> Array:
        """The train's force in each flange and its share of web."""
        built = self.built
        return _worst([compression(built, each) * built.strut_areas for each in self.trains])

    def _with_details(self, hand: HandCheck) -> Loads:
        """Return the least of the code's checks that each panel's effects stand for."""
        number = {panel.place: i for i, panel in enumerate(self.built.mesh.panels)}
        found = {effect: np.full(len(number), NEVER) for effect in (PANEL, SWAY, YIELD)}
        for train in self.trains:
            loads = hand.wholly_under(self.permanent, train).loads.tolist()
            for (place, check), load in zip(hand.all_sites, loads, strict=True):
                if (own := found.get(_SHOWS_IN.get(check, ""))) is not None:
                    own[number[place]] = min(own[number[place]], load)
        return found

    def _under_wheels(self, hand: HandCheck) -> Array:
        """Return the load that may crush each web, by what presses on it in these positions."""
        study, lengths = self.built.study, np.array([p.along[-1] for p in self.built.mesh.panels])
        # The pressure falls to nothing at the other flange, so its mean is half of that applied.
        pressed = _worst([-2 * lengths * np.array(each.panels)[:, 2] for each in self.trains])
        wheel = wheel_load(study.bridge, max(rating_train(study).axle_loads, default=np.inf))
        return np.asarray(WITH_BENDING * hand.patch_loads.resistance / np.minimum(pressed, wheel))

    def _thin_band(self, left: Scantlings) -> Array:
        """Return the load at which a web would yield in shear at its least thickness."""
        strength = left.yield_stress / np.sqrt(3) * self.built.thinnest_spots
        standing, *moving = (np.abs(each.panels)[:, 3] for each in (self.permanent, *self.trains))
        return np.asarray((strength - standing) / _worst(moving))

    def _collapse(self, hand: HandCheck) -> Loads:
        dead, live = np.array(self.permanent.sections), np.array([d.sections for d in self.trains])
        panels, moments = np.arange(len(dead)), live[..., MOMENTS]
        sheared = live[np.abs(live[..., SHEARS]).max(axis=2).argmax(axis=0), panels]
        extremes = (moments.max(axis=2).argmax(axis=0), moments.min(axis=2).argmin(axis=0))
        bent = [[each[0] for each in hand.bending(dead, live[worst, panels])] for worst in extremes]
        bending, sway = np.min(bent, axis=0)
        shear = hand.shear(dead, sheared)
        anchored = (shear.loads + shear.weights) * _anchorage(hand, sheared) - shear.weights
        return {PANEL: anchored.clip(0, NEVER), SWAY: sway, YIELD: bending}


def _anchorage(hand: HandCheck, sections: Array) -> Array:
    """Return the factor on each web's resistance to shear for the thickness of its corners.

    A buckled web carries the rest of its shear in a diagonal band, which yields in the top corner
    that it hangs from: the one nearer the support.
    """
    heads, girder = hand.left.corners[..., 1], hand.girders[0]
    rising = sections[:, MOMENTS][:, -1] > sections[:, MOMENTS][:, 0]
    in_band = np.maximum(1 - girder.critical_shear * np.sqrt(3) / girder.web_yield, 0)
    return np.asarray(1 + in_band * (np.where(rising, heads[..., 0], heads[..., 1]) - 1))


def sites(model: BridgeModel, limit_state: str) -> list[Site]:
    """Return every site of a limit state. Every mesh of one bridge has the same."""
    panels = [panel.place for panel in model.mesh.panels]
    found = [Site(place, effect) for effect in (PANEL, SWAY) for place in panels]
    if limit_state == "collapse":
        found += [Site(place, YIELD) for place in panels]
    else:
        found += [Site(p.place, YIELD, p.part) for p in model.mesh.plates if p.is_assessed]
    if limit_state != "paper":
        found += [Site(end.place, END, str(i)) for i, end in enumerate(model.ends)]
        found += [Site(seam.place, RIVETS, seam.name) for seam in model.seams]
    return found


def bowed(model: BridgeModel, thickness: Array, whole: Array, weights: Array) -> Array:
    """Return the load at which each panel's bow reaches its threshold, given its `buckling`."""
    damage = model.study.damage
    share = bowed_share(damage.panel_bow_ratio * thickness, model.first_bows, thickness)
    most = np.maximum(damage.buckling_load_ratio * (whole - weights), whole - weights)
    return np.asarray(np.minimum(share * whole - weights, most))


def bowed_share(growth: _Size, first: _Size, thickness: _Size) -> _Size:
    """Return a bowed plate's load over its buckling load: Southwell's, plus membrane action."""
    membrane = POST_BUCKLING * ((growth + first) ** 2 - first**2) / thickness**2
    return growth / (growth + first) + membrane


def buckled_yield(model: BridgeModel, buckling: Array, flat: Array, spots: Array | float) -> Array:
    """Return the load at which each panel yields, from those at which it would if flat and even.

    The tension field is that of Basler, "Strength of plate girders in shear". Yield starts at the
    thinnest spot, which has the share `spots` of the thickness. It sheds load to the steel around
    it, so the geometric mean of the two thicknesses counts. But a strip along a flange must pass
    on all the shear, and yields by its own thickness even if it stays flat.
    """
    aspect = np.array([panel.along[-1] / panel.across[-1] for panel in model.mesh.panels])
    before = np.minimum(buckling / np.maximum(flat, 1 / NEVER), 1)
    share = before + (1 - before) * np.sqrt(0.75 / (1 + aspect**2))
    return np.asarray(np.minimum(share * np.sqrt(spots), spots) * flat)


def sway_share(damage: Damage) -> float:
    """Return the share of its buckling load at which a bowed strut is damaged.

    Its stiffness against more load falls as (1 - P / P_cr)^2, whatever the size of its bow.
    """
    return float(1 - damage.global_stiffness_ratio**0.5)


def panel_shares(model: BridgeModel, demand: Demand) -> Array:
    """Return `buckling_shares` of every panel."""
    metal, panels = model.metal, model.mesh.panels
    rigidity = metal.modulus * model.buckling_thickness**3 / (12 * (1 - metal.poisson**2))
    length, depth = np.array([(panel.along[-1], panel.across[-1]) for panel in panels]).T
    return buckling_shares(np.array(demand.panels), length, depth, rigidity)


def compression(model: BridgeModel, demand: Demand) -> Array:
    """Return the peak stress in each panel's bottom and top flange, or 0 where it is tension."""
    stresses = (np.array(demand.plates) / model.plate_thickness)[model.flange_plates]
    return np.asarray(stresses * (np.array(demand.panels)[:, :2] < 0))


def _worst(effects: list[tuple[float, ...]] | list[Array]) -> Array:
    return np.asarray(np.maximum(np.max(effects, axis=0), 1 / NEVER))
