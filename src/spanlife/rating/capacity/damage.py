"""The damage measures. Each gives a utilisation, which is 1 at its threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.calculix.shells import State
from spanlife.rating.capacity.estimate import NEVER
from spanlife.rating.capacity.imperfection import flange_sway, sway_modes, top_flange_lines
from spanlife.rating.capacity.linearised import YIELDED_STIFFNESS, Linearised
from spanlife.structure.gauges import equivalent_strain, is_mostly_shear
from spanlife.structure.mesh import Array, Indices, Place
from spanlife.structure.panels import bow

GLOBAL, LOCAL, YIELD = "global buckling", "local buckling", "yield"
PANEL, TRANSVERSE = "panel buckling", "transverse member buckling"
LEAST_SWAY_PER_SPAN = 5e-5
"""A flange that sways less than this under 25 BSU has no first stiffness worth comparing with."""
SLOPE_BASE = 0.04
"""Slopes are taken over at least this share of the load, which hides the solver's tolerance."""
POST_BUCKLING = 0.12
"""A typical rise of a panel's load with the square of bow over thickness. It only aims steps."""


@dataclass(frozen=True)
class Check:
    """One measure at one place."""

    mode: str
    place: Place
    location: str


@dataclass(frozen=True, eq=False)
class Reading:
    """What is kept of one state."""

    bows: Array
    """Each panel's growth of bow."""
    strains: Array
    """Each assessed plate's peak von Mises strain."""
    peaks: Array
    """Where each peak is, and then 1 if it is mostly shear."""
    sway: Array
    """The sideways movement of every node. Only main webs' nodes are not zero."""


@dataclass(frozen=True, eq=False)
class Measures:
    """All checks of one solve: panels, plates, top flanges twice, and the buckling load."""

    linear: Linearised

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        model = self.linear.model
        flanges = [
            Place("main girder", f"{side} girder, span {span}", span) for side, span in self._lines
        ]
        panels = [
            Check(PANEL if p.place.member == "main girder" else TRANSVERSE, p.place, p.place.name)
            for p in model.mesh.panels
        ]
        plates = [Check(YIELD, p.place, f"{p.place.name}, {p.part}") for p in model.gauges.plates]
        tops = [Check(m, p, f"{p.name}, top flange") for m in (GLOBAL, LOCAL) for p in flanges]
        found = (*panels, *plates, *tops)
        return (*found, found[self.limiting_check])

    @cached_property
    def buckling_limit(self) -> float:
        """The load factor that no capacity may pass. Only a panel has strength beyond buckling."""
        return float(self._limits.min(initial=NEVER))

    @cached_property
    def limiting_check(self) -> int:
        """The check whose place and mode are those of `buckling_limit`."""
        linear = self.linear
        if not len(self._limits):
            return 0
        mode = int(self._limits.argmin())
        if mode not in sway_modes(linear):
            return int(linear.mode_bows[mode].argmax())
        sways = [np.abs(linear.modes.shapes[mode, line, 1]).max() for line in self._lines.values()]
        return (
            len(linear.model.mesh.panels) + len(linear.model.gauges.plates) + int(np.argmax(sways))
        )

    def read(self, state: State) -> Reading:
        """Return the reading of a state."""
        model = self.linear.model
        readings = model.gauges.read(state.strain)
        strains = equivalent_strain(readings)
        worst = model.gauges.worst(strains)
        return Reading(
            bows=np.array([np.abs(bow(p, state.displacement)).max() for p in model.mesh.panels]),
            strains=strains[worst],
            peaks=np.column_stack([model.gauges.points[worst], is_mostly_shear(readings[worst])]),
            sway=np.where(np.isfinite(model.thickness.of_nodes), state.displacement[:, 1], 0.0),
        )

    def utilisation(self, loads: Sequence[float], readings: Sequence[Reading]) -> Array:
        """Return every check's utilisation at the last point of a path that starts unloaded."""
        model, last = self.linear.model, readings[-1]
        return np.concatenate(
            [
                last.bows / self._bow_limits,
                last.strains / model.limit_strain,
                *self._flanges(self._compliance(loads, readings)),
                [loads[-1] / self.buckling_limit],
            ]
        )

    def straightened(self, utilisation: Array) -> Array:
        """Return utilisations on a scale, still 1 at the threshold, on which they rise evenly."""
        model = self.linear.model
        counts = np.cumsum([len(model.mesh.panels), len(model.gauges.plates)])
        bows, strains, rest = np.split(utilisation, counts)
        shares = self._load_share(bows) / self._load_share(np.ones(len(bows)))
        buckling = self.linear.panel_buckling < 1.3 * self.linear.first_buckling
        elastic = model.yield_strain / model.limit_strain
        stresses, limit = (
            np.minimum(u, elastic + YIELDED_STIFFNESS * (u - elastic)) for u in (strains, 1.0)
        )
        return np.concatenate([np.where(buckling, shares, bows), stresses / limit, rest])

    def expected_damage(self, unloaded: Array) -> float:
        """Return the load factor at damage that the linear solve and first utilisations suggest."""
        count = len(self._bow_limits)
        start, end = self._load_share(unloaded[:count]), self._load_share(np.ones(count))
        bowed = self.linear.panel_buckling * (end - start) / np.maximum(1 - start, 0.01)
        return float(min(bowed.min(), self.linear.first_yield))

    def _load_share(self, utilisation: Array) -> Array:
        """Return load over buckling load: Southwell's g / (g + g0), plus membrane action."""
        model, growth = self.linear.model, utilisation * self._bow_limits
        first = model.study.mesh.bow_per_depth * np.array([p.across[-1] for p in model.mesh.panels])
        membrane = POST_BUCKLING * ((growth + first) ** 2 - first**2) / model.panel_thickness**2
        return np.asarray(growth / (growth + first) + membrane)

    def position(self, check: int, reading: Reading) -> Array:
        """Return the point where a check is worst."""
        mesh = self.linear.model.mesh
        check = self.limiting_check if check == len(self.checks) - 1 else check
        if check < len(mesh.panels):
            return np.asarray(mesh.panels[check].points.mean(axis=(0, 1)))
        if (check := check - len(mesh.panels)) < len(reading.peaks):
            return np.asarray(reading.peaks[check, :3])
        line = list(self._lines.values())[(check - len(reading.peaks)) % len(self._lines)]
        return np.asarray(mesh.nodes[line[np.abs(reading.sway[line]).argmax()]])

    def in_shear(self, reading: Reading) -> Array:
        """Return 1 for each check of a web whose damage would be due to shear, and otherwise 0."""
        webs = [plate.part == "web" for plate in self.linear.model.gauges.plates]
        flanges = np.zeros(2 * len(self._lines))
        found = np.concatenate([self.linear.estimate.in_shear, reading.peaks[:, 3] * webs, flanges])
        return np.append(found, found[self.limiting_check])

    @cached_property
    def _limits(self) -> Array:
        ratios = np.full(
            len(self.linear.modes.values), self.linear.model.study.damage.buckling_load_ratio
        )
        sways = sway_modes(self.linear)
        ratios[sways] = np.minimum(ratios[sways], 1.0)
        return np.asarray(ratios * self.linear.modes.values)

    @cached_property
    def _lines(self) -> dict[tuple[str, int], Indices]:
        return top_flange_lines(self.linear.model.mesh)

    @cached_property
    def _bow_limits(self) -> Array:
        model = self.linear.model
        return model.study.damage.panel_bow_ratio * model.panel_thickness

    @cached_property
    def _first_compliance(self) -> Array:
        sway, factor = flange_sway(self.linear)
        return np.asarray(self.linear.train.displacement[:, 1] + sway[:, 1] / max(factor, 1e-9))

    def _compliance(self, loads: Sequence[float], readings: Sequence[Reading]) -> Array:
        """Return d(sway) / d(load factor), from a parabola through the path's last points."""
        chosen = [len(loads) - 1]
        for i in reversed(range(len(loads) - 1)):
            if len(chosen) < 3 and loads[i] < loads[chosen[-1]] - SLOPE_BASE * abs(loads[-1]):
                chosen.append(i)
        if len(chosen) == 1:
            return self._first_compliance
        at, sways = [loads[i] for i in chosen], [readings[i].sway for i in chosen]
        near = (sways[0] - sways[1]) / (at[0] - at[1])
        far = (
            (sways[1] - sways[2]) / (at[1] - at[2]) if len(chosen) == 3 else self._first_compliance
        )
        return np.asarray(near + (near - far) * (at[0] - at[1]) / (at[0] - at[-1]))

    def _flanges(self, compliance: Array) -> tuple[list[float], list[float]]:
        """Return eq. 9 and eq. 10 of Zhang et al. for each top flange."""
        study = self.linear.model.study
        softened, stiffened = [], []
        for (_, span), line in self._lines.items():
            least = LEAST_SWAY_PER_SPAN * study.bridge.spans[span - 1].length_m
            node = line[np.abs(self._first_compliance[line]).argmax()]
            first = self._first_compliance[node]
            stiffness = max(abs(first), least) / max(np.abs(compliance[line]).max(), 1e-12)
            # Towards buckling, the root of the stiffness falls in proportion to the load.
            softened.append(
                max(1 - stiffness**0.5, 0) / (1 - study.damage.global_stiffness_ratio**0.5)
            )
            kept = compliance[node] / first if abs(first) >= least else 1.0
            stiffened.append(max(1 - kept, 0) / (1 - 1 / study.damage.local_stiffness_ratio))
        return softened, stiffened
