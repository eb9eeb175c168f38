"""What the built-in shell model gives for each measurement, at any stiffness and mass.

The model is solved for a few stiffnesses, and projected onto those solutions (Rayleigh-Ritz).
Each later answer then takes a millisecond.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy import linalg, sparse

from spanlife.fe.builtin.equations import factorise
from spanlife.fe.builtin.linear import Elastic
from spanlife.fe.builtin.solver import Builtin
from spanlife.fe.shells import GAUSS, VOID, State
from spanlife.rating.capacity.model.bridge import BridgeModel
from spanlife.rating.capacity.model.frequencies import vibrate
from spanlife.rating.capacity.model.in_service import in_deck
from spanlife.rating.updating.measurements import Gauge, Loading, Measurement
from spanlife.structure.forms import form_of
from spanlife.structure.loads import downward, track_load, trackbed
from spanlife.structure.mesh import Array, Plate
from spanlife.structure.panels import local_strain
from spanlife.structure.patches import lengthwise

_SOLVED = ((1, 1, 1), (1, 2.5, 1), (1, 1, 0.1), (1, 1, 10))
"""The factors on the girders, the deck and the bearings at which the whole model is solved."""
_MODES_ABOVE = 3
"""So many modes above the highest that is measured are kept, for it to mix with."""


@dataclass(frozen=True, eq=False)
class Response:
    """A reduced model. Call it with the factors of `InService`, in their order."""

    stiffnesses: Array
    """Those of the girders, the deck and the bearings."""
    masses: Array
    """Those of the metal and the deck."""
    loads: Array
    gauges: Array
    """A row of each for each measurement. They are zero for a frequency."""
    modes: dict[int, Array]
    """For each frequency, by its place among the measurements: mass times the model's own mode."""

    @classmethod
    def of(cls, model: BridgeModel, measurements: Sequence[Measurement]) -> Self:
        """Reduce a model, whose study must name the built-in solver."""
        elastic = Builtin().elastic(model.shells)
        stiffnesses, masses = _stiffnesses(model, elastic), _masses(model, elastic)
        loadings = {each.loading for each in measurements if each.loading}
        loads = {each: elastic.vector(_forces(model, each)) for each in loadings}
        shaken, hertz = _inertia(model) if any(m.span for m in measurements) else ([], [])
        forces = [*(loads[each] for each in sorted(loads, key=repr)), *map(elastic.vector, shaken)]
        basis = _basis(stiffnesses, forces)
        states = [elastic.mesh.state(elastic.assembly.linear_state(each)) for each in basis]
        nothing = np.zeros(len(basis))
        read = (
            _read(model, m.gauge, m.quantity, states) if m.gauge else nothing for m in measurements
        )
        stiffness, mass = (
            np.array([basis @ (x @ basis.T) for x in each]) for each in (stiffnesses, masses)
        )
        found = cls(
            stiffness,
            mass,
            np.array([basis @ loads[m.loading] if m.loading else nothing for m in measurements]),
            np.array([*read]),
            {},
        )
        values, shapes = found._vibrate(found.stiffnesses.sum(axis=0), 1.0)
        spans = {i: hertz[each.span - 1] for i, each in enumerate(measurements) if each.span}
        own = {i: shapes[:, np.abs(values - x).argmin()] for i, x in spans.items()}
        return replace(found, modes={i: found.masses.sum(axis=0) @ x for i, x in own.items()})

    def __call__(self, factors: Array) -> Array:
        """Return the modelled value of each measurement."""
        whole, deck, bearings, mass = factors
        stiffness = np.tensordot([whole, whole * deck, bearings], self.stiffnesses, 1)
        found = np.sum(self.gauges * np.linalg.solve(stiffness, self.loads.T).T, axis=1)
        if self.modes:
            hertz, shapes = self._vibrate(stiffness, mass)
            for row, own in self.modes.items():
                found[row] = hertz[np.abs(own @ shapes).argmax()]
        return np.asarray(found)

    def _vibrate(self, stiffness: Array, on_deck: float) -> tuple[Array, Array]:
        """Return frequencies, and modes of unit mass in columns."""
        inverses, shapes = linalg.eigh(self.masses[0] + on_deck * self.masses[1], stiffness)
        roots = np.sqrt(inverses.clip(1e-20))
        return 1 / (2 * np.pi * roots), shapes / roots


def _stiffnesses(model: BridgeModel, elastic: Elastic) -> list[Any]:
    shells, deck = model.shells, in_deck(model.mesh)
    hollow = replace(shells, holes=deck if shells.holes is None else deck | shells.holes)
    of_deck = (elastic.matrix - Builtin().elastic(hollow).matrix) / (1 - VOID)
    bearings = sparse.diags_array(elastic.assembly.grounded(shells.springs))
    return [elastic.matrix - of_deck - bearings, of_deck, bearings]


def _masses(model: BridgeModel, elastic: Elastic) -> list[Any]:
    bridge, assembly = model.study.bridge, elastic.assembly
    deck = form_of(bridge).deck_mass(bridge, model.mesh)
    others, own = (
        sparse.diags_array(-elastic.vector(downward(x))) for x in (model.carried - deck, deck)
    )
    return [assembly.equations.matrix(assembly.mass()) + others, own]


def _forces(model: BridgeModel, loading: Loading) -> Array:
    bridge = model.study.bridge
    strips = trackbed(bridge).train(loading.vehicle, loading.position, loading.direction)
    return downward(track_load(bridge, model.mesh, lambda _: strips, loading.tracks))


def _inertia(model: BridgeModel) -> tuple[list[Array], list[float]]:
    """Return the inertia forces of the lower modes, and each span's own frequency."""
    found = vibrate(model, Path())
    masses = model.shells.node_masses[:, None] - downward(model.carried)
    shapes = found.modes.shapes[: max(found.of_spans) + 1 + _MODES_ABOVE]
    return list(masses * shapes), [float(found.modes.values[i]) for i in found.of_spans]


def _basis(stiffnesses: list[Any], forces: list[Array]) -> Array:
    """Return orthonormal rows that span the displacements under these forces."""
    solved: list[Array] = []
    for weights in _SOLVED:
        factors = factorise(sum(x * each for x, each in zip(weights, stiffnesses, strict=True)))
        solved += map(factors.solve, forces)
    scaled = np.array(solved) / np.linalg.norm(solved, axis=1, keepdims=True).clip(1e-30)
    _, sizes, rows = np.linalg.svd(scaled, full_matrices=False)
    return np.asarray(rows[sizes > 1e-6 * sizes[0]])


def _read(model: BridgeModel, gauge: Gauge, quantity: str, states: list[State]) -> Array:
    """Return what a gauge reads in each state: millimetres downwards, or microstrain."""
    panel, along = _panel(model, gauge)
    web = model.mesh.panels[panel]
    if quantity == "deflection":
        column = _column(web, along)
        nodes = web.nodes[2 * column : 2 * column + 3, 0]
        weights = _through(web.along[2 * column : 2 * column + 3], along)
        return np.array([-1e3 * weights @ state.displacement[nodes, 2] for state in states])
    own, other = model.mesh.flanges[panel][:: -1 if gauge.top else 1]
    near, far = (np.array([*map(partial(_stretch, x, along), states)]) for x in (own, other))
    return np.asarray(1e6 * (near + (near - far) * _face(model, gauge) / web.across[-1]))


def _panel(model: BridgeModel, gauge: Gauge) -> tuple[int, float]:
    """Return the number of the panel that a gauge is in, and its distance along that panel."""
    names, found = {plate.place.name for plate in gauge.member.plates}, []
    for number, web in enumerate(model.mesh.panels):
        if web.place.name in names:
            start, end = lengthwise(web, web.points[[0, -1], 0])
            share = float((gauge.at - start) / (end - start))
            found.append((abs(share - 0.5), number, min(max(share, 0), 1) * web.along[-1]))
    return min(found)[1:]


def _column(plate: Plate, along: float) -> int:
    return int(np.searchsorted(plate.along[2:-1:2], along))


def _through(stations: Array, at: float) -> Array:
    """Return the weights that interpolate at a place, by the polynomial through some stations."""
    return np.linalg.solve(np.vander(stations - at, increasing=True).T, np.eye(len(stations))[0])


def _stretch(flange: Plate, along: float, state: State) -> float:
    """Return a flange's mean strain along its member, which leaves out its sideways bending."""
    column, widths = _column(flange, along), np.repeat(np.diff(flange.across[::2]), 2)
    strains = local_strain(flange, state.strain)[2 * column : 2 * column + 2, ..., 0].mean(axis=2)
    start, middle, _ = flange.along[2 * column : 2 * column + 3]
    return float(
        _through(middle + (middle - start) * GAUSS, along) @ strains @ widths / widths.sum()
    )


def _face(model: BridgeModel, gauge: Gauge) -> float:
    """Return how far a flange's outer face lies beyond the edge of its web."""
    bridge, side, beam = model.study.bridge, gauge.member.side, gauge.member.beam
    if beam:
        angles, plates = beam.angles, beam.flange_thickness_mm
    else:
        name = "top_flange" if gauge.top else "bottom_flange"
        angles = bridge.girder(side).angles
        plates = bridge.measurable_mm(name, side or "left", gauge.at)
    return plates / (1000 if angles else 2000)
