"""Influence lines and loss of section from a rating study's shell model.

Axles are spread by the study's sleepers and ballast. Each section costs one linear load case, kept
in `bridge/`. The stress is on the flange's outer face, averaged across its width. A main girder is
read at `at_m`, on both sides of any change of plate. A cross girder is read at five sections
between the rails or rail bearers, and a rail bearer in the middle of its bay, under each rail. The
worst is assessed. Stresses rise as the section modulus falls, and the detail fails when a plate is
down to 1 mm.

The model's joints can relieve a rail bearer more than riveted cleats do. A rail bearer is therefore
also assessed as a simple beam, and the worse result governs. The same applies to any detail whose
peak stress is under 0.7 of beam theory's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from spanlife.corrosion.fields import BetaField
from spanlife.errors import InputError
from spanlife.fatigue.steel.curves import Array
from spanlife.fatigue.steel.flange_gauge import FlangeGauge, gauges_at
from spanlife.fatigue.steel.member import LEAST_SECTION, LOSS_SCORES
from spanlife.fatigue.steel.points import GirderDetail, Point, girder_point
from spanlife.fe.solver import Solver
from spanlife.files.problems import suggestion
from spanlife.files.yaml import read_yaml, validate
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.capacity.model.influence import AXLE_N
from spanlife.rating.population.realisations import Realisation, as_built, typical
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import Scenario
from spanlife.structure.beam import cross_girders
from spanlife.structure.drawing import Bridge
from spanlife.structure.loads import track_load, trackbed
from spanlife.structure.mesh import Mesh, divide
from spanlife.structure.thickness import FLOOR_M
from spanlife.traffic.influence import InfluenceLine

STEP_M = 0.1
"""The step of an influence line, on a bridge of up to 100 m."""
_SECTIONS_BETWEEN_RAILS = 5
_LEAST_OF_BEAM_THEORY = 0.7
"""Sleepers alone leave a cross girder about 0.8 of an axle that stands over it."""


class _Even(BetaField):
    """A zone's deepest loss all over it, since nobody knows that it misses the detail."""

    def fraction(self, along: ArrayLike, across: ArrayLike, size: tuple[float, float]) -> Array:
        return np.ones(np.broadcast(along, across).shape)


@dataclass(frozen=True)
class RatedBridge:
    """The bridge of a rating study, under one of its scenarios."""

    study: RatingStudy
    scenario: Scenario
    loss_quantile: float = 0.5

    @classmethod
    def read(cls, path: Path, scenario: str | None, loss_quantile: float) -> Self:
        """Read a rating study. A ValueError names the key of the fatigue study that is at fault."""
        try:
            data = read_yaml(path)
            if (kind := data.get("kind", "rating")) != "rating":
                raise InputError(f"{path} is of kind {kind!s:.40}; name one bridge's rating study")
            study = validate(RatingStudy, data, path)
        except InputError as error:
            raise ValueError(f"rating_study: {error}") from None
        scenarios = {each.name: each for each in study.scenarios}
        if scenario is None and len(scenarios) > 1:
            raise ValueError(f"give rating_scenario, as one of: {', '.join(scenarios)}")
        if scenario is not None and scenario not in scenarios:
            remedy = suggestion(scenario, scenarios)
            raise ValueError(f"rating_scenario: {path} has no '{scenario}'. {remedy}")
        return cls(study, scenarios[scenario or study.scenarios[0].name], loss_quantile)

    @property
    def description(self) -> str:
        """What a report says of it."""
        return f"{self.study.name}, scenario: {self.scenario.name}, solved by {self.solved_by}"

    @property
    def solved_by(self) -> str:
        """The shell solver that gives its influence lines."""
        return "CalculiX" if self.study.solve.solver == "calculix" else "the built-in model"

    def aged(self, age_years: float) -> list[Realisation]:
        """Return the bridge at an age, with each zone's deepest loss all over it.

        There is one for each of LOSS_SCORES, and none has less loss than at `loss_quantile`.
        """
        median = typical(self.study, age_years, self.scenario)
        scores = np.maximum(LOSS_SCORES, NormalDist().inv_cdf(self.loss_quantile))
        zones = {str(z): self.study.corrosion.zone(z) for z in self.study.zones}
        even = replace(median, fields=dict.fromkeys(zones, _Even()))
        return [
            replace(even, depths={z: zones[z].depth(median.depths[z], score) for z in zones})
            for score in scores.tolist()
        ]


def rated_points(
    rated: RatedBridge, details: Sequence[GirderDetail], ages: Array, solver: Solver
) -> dict[GirderDetail, list[Point]]:
    """Return each detail's points, with their lines as built and their thinning at `ages`."""
    study, distinct = rated.study, list(dict.fromkeys(details))
    rough = build_model(study, as_built(study), rough=True).mesh
    fine = frozenset(g.web.place for d in distinct for _, g in _gauges(study.bridge, rough, d))
    model = build_model(study, as_built(study), fine)
    found = [(d, *named) for d in distinct for named in _gauges(study.bridge, model.mesh, d)]
    gauges = [gauge for *_, gauge in found]
    lines = influence_lines(model, gauges, solver)
    factors = _thinning(rated, model, gauges, ages)
    points: dict[GirderDetail, list[Point]] = {detail: [] for detail in distinct}
    for (detail, place, gauge), line, thinning in zip(found, lines, factors, strict=True):
        length = member_at(study, gauge.web.place, shear=False).determinant_length_m
        points[detail].append(Point(f"{place}, {detail.flange} flange", line, length, thinning))
    for detail, own in points.items():
        beam = girder_point(study.bridge, detail)
        shell = max(np.abs(point.line.ordinates).max() for point in own)
        relieved = shell < _LEAST_OF_BEAM_THEORY * np.abs(beam.line.ordinates).max()
        # The model's joints relieve a rail bearer more than riveted cleats can be trusted to.
        if relieved or detail.member == "rail_bearer":
            worst = np.max([p.thinning for p in own if p.thinning is not None], axis=0)
            own.append(replace(beam, place=f"{beam.place}, by beam theory", thinning=worst))
    return points


def _gauges(bridge: Bridge, mesh: Mesh, detail: GirderDetail) -> list[tuple[str, FlangeGauge]]:
    """Return the gauges, with their names, of which the worst stands for a detail."""

    def at(x: float, y: float) -> list[FlangeGauge]:
        return list(gauges_at(mesh, detail.member.replace("_", " "), detail.flange, x, y))

    if detail.member == "main_girder":
        both = at(detail.at_m, bridge.girder_offset(detail.side))
        # Where a plate ends, the crack may start on either side.
        drawn = {tuple(p.drawn[g.column] for p in (g.web, g.top, g.bottom)): g for g in both}
        return [(f"{detail.side} girder at {detail.at_m:g} m", g) for g in drawn.values()]
    apart = bridge.rail_bearers.spacing_m if bridge.rail_bearers else bridge.track.rail_spacing_m
    ys = bridge.track.offset_m + np.linspace(-apart, apart, _SECTIONS_BETWEEN_RAILS) / 2
    found = []
    if detail.member == "cross_girder":
        x = min(cross_girders(bridge), key=lambda x: abs(x - detail.at_m))
        for y in ys:
            aside = f"{abs(y):.2f} m {'left' if y > 0 else 'right'} of " if abs(y) > 0.005 else ""
            found.append((f"cross girder at {x:.2f} m, {aside}its middle", at(x, y)[0]))
        return found
    for side, y in (("right", ys[0]), ("left", ys[-1])):
        ends = np.sort([*bridge.supports(y), *cross_girders(bridge)])
        bay = int(np.clip(np.searchsorted(ends, detail.at_m), 1, len(ends) - 1))
        x = (ends[bay - 1] + ends[bay]) / 2
        found.append((f"{side} rail bearer at {x:.2f} m", at(x, y)[0]))
    return found


def influence_lines(
    model: BridgeModel, gauges: Sequence[FlangeGauge], solver: Solver
) -> list[InfluenceLine]:
    """Return each gauge's stress in MPa for one newton of axle load.

    By Betti's theorem, a gauge's weights, applied as forces, bend the bridge into its influence
    surface. So one load case gives a line as finely as wanted, however long the bridge.
    """
    bridge, mesh = model.study.bridge, model.mesh
    forces = [gauge.weights(len(mesh.nodes)) * AXLE_N for gauge in gauges]
    states = solver.static("gauges", model.shells, forces)
    sinking = np.array([-state.displacement[:, 2] / AXLE_N for state in states])
    stations = _stations(bridge)
    strains = np.array([sinking @ axle_load(bridge, mesh, x) for x in stations]) / AXLE_N
    return [InfluenceLine(stations, each * model.metal.modulus / 1e6) for each in strains.T]


def axle_load(bridge: Bridge, mesh: Mesh, x: float) -> Array:
    """Return the downward force on each node from an axle of AXLE_N, through the ballast."""
    strips = trackbed(bridge).axle(x, AXLE_N)
    return track_load(bridge, mesh, lambda _: strips)


def _stations(bridge: Bridge) -> Array:
    reach = max(strip.end for strip in trackbed(bridge).axle(0.0, AXLE_N))
    ends = [x for side in (-1, 1) for x in bridge.supports(side * bridge.girder_spacing_m / 2)]
    breaks = np.unique([min(ends) - reach, *bridge.supports(), *cross_girders(bridge)])
    breaks, step = np.r_[breaks, max(ends) + reach], max(STEP_M, bridge.length / 1000)
    return divide(breaks, [math.ceil(gap / step) for gap in np.diff(breaks)])


def _thinning(
    rated: RatedBridge, model: BridgeModel, gauges: Sequence[FlangeGauge], ages: Array
) -> Array:
    """Return each gauge's section modulus as built, over that at each score and age."""
    places = {gauge.web.place for gauge in gauges}
    plates = tuple(plate for plate in model.mesh.plates if plate.place in places)
    near = replace(model.mesh, plates=plates, ties=())

    def stresses(bridge: Realisation) -> list[float]:
        thickness = BridgeModel(model.study, bridge, near).thickness.of_elements
        return [_stress_per_moment(gauge, thickness) for gauge in gauges]

    aged = np.array([[stresses(bridge) for bridge in rated.aged(age)] for age in ages])
    ratios = aged / stresses(model.realisation)
    return np.asarray(np.minimum(ratios.T, 1 / LEAST_SECTION))


def _stress_per_moment(gauge: FlangeGauge, thickness: Array) -> float:
    section = gauge.section(thickness)
    if min(section.web, section.top[1], section.bottom[1]) <= FLOOR_M * (1 + 1e-9):
        return math.inf  # With a plate gone, the section is no beam.
    return abs(section.stress_per_moment(gauge.flange))
