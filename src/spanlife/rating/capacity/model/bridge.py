"""One realisation of the bridge on one mesh, ready for the solver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from spanlife.fe.metal import Metal
from spanlife.fe.shells import ShellModel, Spring, State
from spanlife.files.units import GRAVITY
from spanlife.rating.capacity.model.loading import rail_load
from spanlife.rating.population.realisations import Realisation
from spanlife.rating.study import RatingStudy
from spanlife.structure.drawing.materials import PLATEAU_MPA
from spanlife.structure.ends import End, ends, overhangs
from spanlife.structure.forms import form_of
from spanlife.structure.gauges import Gauges, elastic_allowance, equivalent_strain
from spanlife.structure.loads import deck_mass, downward
from spanlife.structure.mesh import Array, Indices, Mesh, Place, Plate
from spanlife.structure.mesher import mesh_bridge
from spanlife.structure.panels import panel_forces
from spanlife.structure.rivets import Seam, forces, seams
from spanlife.structure.sections import section_forces
from spanlife.structure.settings import MeshSettings
from spanlife.structure.thickness import (
    CORNERS,
    Known,
    Thickness,
    corroded_thickness,
    is_main_web,
    left_at,
    spots,
)

NEARLY_ELASTIC = 2e-4
"""The largest threshold of plastic strain that is judged from elastic steel."""
UNRELIEVED_DIVISIONS = 12
"""Without shear relief, a web needs this many elements to buckle within 3 % of its true load."""
SMALLEST_GAUGE_M = 0.075
UNEVEN = 0.1
"""A surveyed web whose long elements would hide this share of its thickness is meshed finely."""


@dataclass(frozen=True, eq=False)
class BridgeModel:
    """A meshed, corroded bridge with flat webs."""

    study: RatingStudy
    realisation: Realisation
    mesh: Mesh
    lifted: frozenset[int] = frozenset()
    """The bearings that the bridge has lifted off."""

    @cached_property
    def thickness(self) -> Thickness:
        return corroded_thickness(self.study.bridge, self.mesh, self.realisation.loss, self._known)

    @property
    def _known(self) -> Known:
        return Known(self.realisation.patches, self.realisation.depths)

    @cached_property
    def marked(self) -> frozenset[Place]:
        """The panels with a measured defect, which plate theory cannot be trusted to judge."""
        return frozenset(
            web.place
            for web in self.mesh.panels
            for patch in self.realisation.patches
            if patch.is_in(web)
            and {"measured": True, "surveyed": self.thickness.hidden[web] > UNEVEN}.get(patch.kind)
        )

    @cached_property
    def metal(self) -> Metal:
        steel, sample = self.study.bridge.steel, self.realisation
        elastic = (sample.modulus, steel.poisson, steel.density_kg_per_m3)
        curve = tuple((gain * sample.yield_stress, at) for gain, at in steel.hardening_curve)
        slope = 1e6 * (PLATEAU_MPA if curve else steel.hardening_mpa)
        return Metal(*elastic, sample.yield_stress, slope, curve)

    @cached_property
    def shells(self) -> ShellModel:
        mesh = self.mesh
        tapered, elastic = np.zeros((2, len(mesh.elements)), dtype=bool)
        for plate in mesh.plates:
            tapered[plate.elements] = is_main_web(plate)
            elastic[plate.elements] = not plate.is_assessed
        elastic[overhangs(mesh)] = True
        return ShellModel(
            nodes=mesh.nodes,
            elements=mesh.elements,
            thickness=self.thickness.of_elements,
            metal=self.metal,
            shear_relief=self.study.mesh.shear_relief,
            node_thickness=self.thickness.of_nodes,
            tapered=tapered,
            elastic=elastic,
            springs=[s for s, bearing in self._springs if bearing not in self.lifted],
            links=[
                (*nodes, 1, self.metal.modulus * area / length)
                for nodes, area, length in self._ties
            ]
            + list(mesh.links),
            holes=self.thickness.holes,
            transitions=mesh.transitions,
        )

    @property
    def free_to_lift(self) -> ShellModel:
        """The shell model on bearings that act in compression only, and so may lift."""
        springs = [spring for spring, bearing in self._springs if bearing is None]
        contacts = [spring for spring, _ in self.vertical_springs]
        return replace(self.shells, springs=springs, contacts=contacts)

    @cached_property
    def vertical_springs(self) -> list[tuple[Spring, int]]:
        """The springs that carry the bridge, each with the number of its bearing."""
        return [(spring, bearing) for spring, bearing in self._springs if bearing is not None]

    def lifted_off(self, bearings: frozenset[int]) -> Self:
        """Return the model without these bearings. It shares all else that is worked out."""
        found = replace(self, lifted=bearings)
        vars(found).update({k: v for k, v in vars(self).items() if k not in ("lifted", "shells")})
        return found

    @cached_property
    def gauges(self) -> Gauges:
        damage = self.study.damage
        length, exclusion = damage.averaging_length_mm / 1000, damage.exclusion_mm / 1000
        thin = [p for p in self.realisation.patches if p.kind == "measured" and p.size]
        smaller: dict[Plate, tuple[float, float]] = {}
        for plate in self.mesh.plates if thin else ():
            if sizes := [patch.size_on(plate) for patch in thin if patch.is_in(plate)]:
                long, high = np.maximum(np.min(sizes, axis=0), SMALLEST_GAUGE_M).tolist()
                smaller[plate] = (long, high)
        surface, holes = damage.yield_at == "surface", self.thickness.holes
        return Gauges.on(
            self.mesh, length, exclusion, surface=surface, holes=holes, smaller=smaller
        )

    @cached_property
    def panel_thickness(self) -> Array:
        """Each panel's mean thickness."""
        return np.array([self.thickness.mean(self.mesh, panel) for panel in self.mesh.panels])

    @cached_property
    def buckling_thickness(self) -> Array:
        """Each panel's thickness for plate theory, which errs thin."""
        return np.array([self.thickness.for_buckling(self.mesh, p) for p in self.mesh.panels])

    @cached_property
    def first_bows(self) -> Array:
        """Each panel's initial bow."""
        return np.array([self.study.mesh.bow_per_depth * p.across[-1] for p in self.mesh.panels])

    @cached_property
    def ends(self) -> tuple[End, ...]:
        """The strength of the steel over each bearing."""
        return ends(self.study.bridge, self.mesh, self.realisation.loss, self.metal, self._known)

    @cached_property
    def seams(self) -> tuple[Seam, ...]:
        """The strength of the rivets that are checked."""
        bridge, loss = self.study.bridge, self.realisation.loss

        def left(web: Plate, points: Array) -> Array:
            return left_at(bridge, web, loss, points, web.drawn.min(), self._known)

        return seams(bridge, self.mesh, left, self.metal.yield_stress)

    def on_rivets(self, sections: ArrayLike, *, train: bool) -> list[Array]:
        """Return each seam's `forces`, from the `section_forces` of self-weight or of the train."""
        wheel = rail_load(self.study) if train and self.seams else 0.0
        return [forces(seam, np.asarray(sections), wheel) for seam in self.seams]

    @cached_property
    def flange_plates(self) -> Indices:
        """Where each panel's bottom and top flange are among the assessed plates."""
        number = {plate: i for i, plate in enumerate(self.gauges.plates)}
        return np.array([[number[flange] for flange in pair] for pair in self.mesh.flanges])

    @cached_property
    def strut_areas(self) -> Array:
        """The area of each panel's bottom and top flange, with a sixth of its web."""
        mesh = self.mesh
        widths = np.array([[flange.across[-1] for flange in pair] for pair in mesh.flanges])
        webs = self.panel_thickness * [panel.across[-1] for panel in mesh.panels]
        return np.asarray(widths * self.plate_thickness[self.flange_plates] + webs[:, None] / 6)

    @cached_property
    def thinnest(self) -> Array:
        """Each plate's thinnest section."""
        return np.array([self.thickness.thinnest(self.mesh, plate) for plate in self.mesh.plates])

    @cached_property
    def corners(self) -> Array:
        """Each panel's thickness in its corners: at its start and end, by foot and head.

        They are shares of `buckling_thickness`, and 1 in a deck web or a measured one.
        """
        bridge, loss, found = self.study.bridge, self.realisation.loss, []
        for web, whole in zip(self.mesh.panels, self.buckling_thickness, strict=True):
            sampled = is_main_web(web) and web not in self.thickness.measured
            left = left_at(bridge, web, loss, spots(web)[CORNERS], web.drawn[[0, -1], None])
            found.append(left / whole if sampled else np.ones((2, 2)))
        return np.array(found)

    @cached_property
    def thinnest_spots(self) -> Array:
        """Each panel's least thickness. A rough mesh alone would smear a strip along a flange."""
        bridge, loss, meshed = self.study.bridge, self.realisation.loss, self.thickness.of_elements
        found = []
        for web in self.mesh.panels:
            sampled = left_at(bridge, web, loss, spots(web), web.drawn.min()).min()
            is_known = any(patch.is_in(web) for patch in self.realisation.patches)
            own = self.thickness.measured.get(web)
            least = float(own.for_yield) if own else meshed[web.elements].min()
            found.append(least if is_known or not is_main_web(web) else min(sampled, least))
        return np.array(found)

    @cached_property
    def plate_thickness(self) -> Array:
        """Each assessed plate's mean thickness."""
        return np.array([self.thickness.mean(self.mesh, plate) for plate in self.gauges.plates])

    @property
    def yield_strain(self) -> float:
        """The von Mises strain at first yield."""
        return self.metal.yield_stress / (3 * self.metal.shear_modulus)

    @property
    def limit_strain(self) -> float:
        """The von Mises strain at the threshold of plastic strain."""
        metal, plastic = self.metal, self.study.damage.plastic_strain
        return self.yield_strain + plastic + float(metal.gain(plastic)) / (3 * metal.shear_modulus)

    def judged_strains(self, readings: Array) -> Array:
        """Return each gauge's von Mises strain, as real steel would show it at `limit_strain`."""
        strains = equivalent_strain(readings)
        if needs_plasticity(self.study):
            return strains
        plastic = self.limit_strain / self.yield_strain - 1
        return np.asarray(strains * (1 + plastic) / (1 + elastic_allowance(readings, plastic)))

    @cached_property
    def carried(self) -> Array:
        """The mass of deck and ties on each node. The deck's includes that of its plate."""
        carried = deck_mass(self.study.bridge, self.mesh)
        plates = [p.elements for p in self.mesh.plates if p.place.member == "deck plate"]
        own = sum(self.shells.element_masses[elements].sum() for elements in plates)
        if carried.any():
            carried *= max(1 - own / carried.sum(), 0.0)
        for nodes, area, length in self._ties:
            carried[list(nodes)] += self.metal.density * area * length / 2
        return carried

    @property
    def mass(self) -> float:
        """The mass of the steelwork and deck."""
        return float(self.shells.element_masses.sum() + self.carried.sum())

    @cached_property
    def self_weight(self) -> Array:
        """The permanent load's force on each node, with its partial factors."""
        factors, bridge = self.study.partial_factors, self.study.bridge
        further = factors.on_deck(bridge.ballast_share) - factors.on_weight
        masses = (self.carried + self.shells.node_masses) * factors.on_weight
        return downward((masses + further * form_of(bridge).deck_mass(bridge, self.mesh)) * GRAVITY)

    def forces_in_panels(self, state: State) -> Array:
        """Return `panel_forces` for every panel."""
        thickness, metal = self.thickness.of_elements, self.metal
        arguments = (state.strain, thickness, metal.modulus, metal.poisson)
        return np.array([panel_forces(panel, *arguments) for panel in self.mesh.panels])

    def sections(self, state: State) -> Array:
        """Return `section_forces` for every panel."""
        thickness, metal = self.thickness.of_elements, self.metal
        return section_forces(self.mesh, state.strain, thickness, metal.modulus, metal.poisson)

    def reactions(self, displacement: Array) -> Array:
        """Return the upward force from each bearing, or that which would meet a lifted one."""
        stiffness = self.study.bridge.bearings.vertical_kn_per_m * 1e3
        settled = [
            bearing.shares @ displacement[bearing.nodes, 2] for bearing in self.mesh.bearings
        ]
        return np.asarray(-stiffness * self.realisation.bearing_factor * np.array(settled))

    @cached_property
    def _ties(self) -> list[tuple[tuple[int, int], float, float]]:
        """The nodes, area and length of each tie."""
        ys = self.mesh.nodes[:, 1]
        return [
            (tie.nodes, tie.breadth * thickness, abs(ys[tie.nodes[1]] - ys[tie.nodes[0]]))
            for tie, thickness in zip(self.mesh.ties, self.thickness.of_ties, strict=True)
        ]

    @cached_property
    def _springs(self) -> list[tuple[Spring, int | None]]:
        """The bearings' springs. With each vertical one goes the number of its bearing."""
        bearings, factor = self.study.bridge.bearings, 1e3 * self.realisation.bearing_factor
        springs: list[tuple[Spring, int | None]] = []
        for number, bearing in enumerate(self.mesh.bearings):
            for node, share in zip(bearing.nodes.tolist(), bearing.shares.tolist(), strict=True):
                springs.append(((node, 2, share * factor * bearings.vertical_kn_per_m), number))
                sideways = share * factor * bearings.lateral_kn_per_m
                springs += [((node, axis, sideways), None) for axis in (0, 1)]
        return springs


def build_model(
    study: RatingStudy,
    realisation: Realisation,
    fine: frozenset[Place] = frozenset(),
    *,
    rough: bool = False,
    closer: Mapping[Place, tuple[float, float]] | None = None,
    crowded: bool = False,
) -> BridgeModel:
    """Mesh and corrode the study's bridge. The other arguments are those of `mesh_bridge`."""
    settings, patches = mesh_settings(study), realisation.patches
    mesh = mesh_bridge(
        study.bridge, settings, fine, rough=rough, closer=closer, patches=patches, crowded=crowded
    )
    return BridgeModel(study, realisation, mesh)


def needs_plasticity(study: RatingStudy) -> bool:
    """Tell whether the analysis goes far enough past first yield to need plastic steel."""
    return (
        study.solve.protocol == "reference"
        or study.damage.yield_at == "integration_points"
        or study.damage.plastic_strain > NEARLY_ELASTIC
    )


def mesh_settings(study: RatingStudy) -> MeshSettings:
    """Return the study's mesh, made fine enough for plastic steel, which has no shear relief."""
    mesh = study.mesh
    least = math.ceil(UNRELIEVED_DIVISIONS / mesh.refinement) if needs_plasticity(study) else 0
    return mesh.model_copy(update={"panel_divisions": max(mesh.panel_divisions, least)})
