"""The solver-free estimate of many bridges at once: `estimate.py` and the hand check, in arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.rating.capacity.estimate import (
    NEVER,
    RESTRAINT,
    Demand,
    bowed_share,
    buckled_yield,
    compression,
    panel_shares,
    sway_share,
)
from spanlife.rating.capacity.hand_check import HandCheck, Scantlings
from spanlife.rating.capacity.model import BridgeModel
from spanlife.structure.mesh import Array, Place
from spanlife.structure.rivets import RIVETS, load_factor
from spanlife.structure.sections import MOMENTS, SHEARS

PANEL, SWAY, YIELD, END = "panel", "sway", "yield", "end"
"""The effects. At collapse, `panel` is shear and `yield` is bending."""
Loads = dict[str, Array]
"""For each effect, load factors with a row for each bridge and a column for each of `places`."""


@dataclass(frozen=True, eq=False)
class Theory:
    """Each site takes its own worst position of the train, as found on the bridge as built."""

    built: BridgeModel
    permanent: Demand
    trains: tuple[Demand, ...]

    def places(self, limit_state: str) -> dict[str, list[Place]]:
        """Return the places of each effect."""
        panels = [panel.place for panel in self.built.mesh.panels]
        plates = (
            panels if limit_state == "collapse" else [p.place for p in self.built.gauges.plates]
        )
        ends, seams = [e.place for e in self.built.ends], [s.place for s in self.built.seams]
        return {PANEL: panels, SWAY: panels, YIELD: plates, END: ends, RIVETS: seams}

    def scantlings(
        self, flexible: Array, thinnest: Array, least: Array, modulus: Array, strength: Array
    ) -> Scantlings:
        """Return those of many bridges, from `Wear.left` and each one's steel."""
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
        hand, reactions = (
            HandCheck(self.built, left),
            self._worst([d.bearings for d in self.trains]),
        )
        ends = (left.ends - self.permanent.bearings) / reactions
        if limit_state == "collapse":
            return self._collapse(hand) | {END: ends} | self._rivets(left)
        yields, sways = self._yields(left), self._sways(hand)
        buckling, weights = self._buckling(left)
        if limit_state == "paper":
            plates = self.built.gauges.plates
            flat = np.maximum(
                yields[:, [i for i, p in enumerate(plates) if p.is_panel]] + weights, 0
            )
            webs = buckled_yield(self.built, buckling, flat, left.spots) - weights
            main = [panel.place.member == "main girder" for panel in self.built.mesh.panels]
            return {PANEL: webs, SWAY: np.where(main, sways[..., 1], NEVER), YIELD: yields}
        damage = self.built.study.damage
        share = bowed_share(damage.panel_bow_ratio * left.webs, self.built.first_bows, left.webs)
        webs = np.minimum(share, damage.buckling_load_ratio) * buckling - weights
        return {PANEL: webs, SWAY: sways.min(axis=-1), YIELD: yields, END: ends} | self._rivets(
            left
        )

    @cached_property
    def _on_rivets(self) -> list[tuple[Array, Array]]:
        """Each seam's forces from self-weight, and from its worst position of the train."""
        dead = self.built.on_rivets(self.permanent.sections, train=False)
        live = zip(
            *(self.built.on_rivets(each.sections, train=True) for each in self.trains), strict=True
        )
        worst = (max(own, key=lambda forces: np.hypot(*forces.T).max()) for own in live)
        return list(zip(dead, worst, strict=True))

    def _rivets(self, left: Scantlings) -> Loads:
        each = [load_factor(left.seams[:, i], *both) for i, both in enumerate(self._on_rivets)]
        return {RIVETS: np.column_stack(each)} if each else {}

    @staticmethod
    def _worst(effects: list[tuple[float, ...]] | list[Array]) -> Array:
        return np.asarray(np.maximum(np.max(effects, axis=0), 1 / NEVER))

    def _yields(self, left: Scantlings) -> Array:
        assessed = [i for i, plate in enumerate(self.built.mesh.plates) if plate.is_assessed]
        strength = left.yield_stress * self.built.limit_strain / self.built.yield_strain
        moving = self._worst([each.plates for each in self.trains])
        return np.asarray((strength * left.thinnest[:, assessed] - self.permanent.plates) / moving)

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        moving = self._worst([panel_shares(self.built, each)[0] for each in self.trains])
        return panel_shares(self.built, self.permanent)[0], moving

    def _buckling(self, left: Scantlings) -> tuple[Array, Array]:
        """Return each panel's buckling load with self-weight counted as train, and that weight."""
        built, (standing, moving) = self.built, self._shares
        kept = left.modulus / built.metal.modulus * (left.webs / built.buckling_thickness) ** 3
        return RESTRAINT * kept / moving, standing / moving

    @cached_property
    def _thrusts(self) -> tuple[Array, Array]:
        """The force in each flange and its share of web: from self-weight, and from the train."""
        built = self.built
        areas = built.strut_areas
        moving = self._worst([compression(built, each) * areas for each in self.trains])
        return compression(built, self.permanent) * areas, moving

    def _sways(self, hand: HandCheck) -> Array:
        critical, (standing, moving) = (
            hand.struts.forces * hand.left.modulus[..., None],
            self._thrusts,
        )
        return np.asarray((sway_share(self.built.study.damage) * critical - standing) / moving)

    def _collapse(self, hand: HandCheck) -> Loads:
        dead, live = np.array(self.permanent.sections), np.array([d.sections for d in self.trains])
        panels, moments = np.arange(len(dead)), live[..., MOMENTS]
        sheared = live[np.abs(live[..., SHEARS]).max(axis=2).argmax(axis=0), panels]
        extremes = (moments.max(axis=2).argmax(axis=0), moments.min(axis=2).argmin(axis=0))
        bent = [[each[0] for each in hand.bending(dead, live[worst, panels])] for worst in extremes]
        bending, sway = np.min(bent, axis=0)
        return {PANEL: hand.shear(dead, sheared)[0], SWAY: sway, YIELD: bending}
