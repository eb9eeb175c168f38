"""What corrosion leaves of each plate in every bridge of a study, without meshing any of them."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, cast

import numpy as np
import pandas as pd

from spanlife.corrosion.fields import beta_profile, between_cells
from spanlife.corrosion.settings import Pattern, Zone
from spanlife.rating.population.ageing import median_depths
from spanlife.rating.population.patched_wear import SCORES, wear_table
from spanlife.rating.population.patches import patches
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import Scenario
from spanlife.structure.forms import form_of
from spanlife.structure.mesh import Array, Mesh, Plate
from spanlife.structure.thickness import CORNERS, FLOOR_M, SPOTS, spots

_WAVE = 0.25 + np.sin(np.pi * SPOTS) ** 2
"""The middle of a panel matters most to its buckling."""
_PER_RIPPLE = 10
_SINES = np.linspace(-1, 1, 5)


@dataclass(frozen=True, eq=False)
class Wear:
    """Each plate's loss as shares of its zone's deepest, which hold at every age.

    Arrays have a row for each bridge, and a column for each plate.
    """

    study: RatingStudy
    scores: Array
    """Of each zone's depth, with a column for each zone."""
    zones: list[int]
    drawn: Array
    """Rows of each plate's thickness: for plate theory, and its least."""
    mean: Array
    variance: Array
    deepest: Array
    """The mean across its most corroded section."""
    spot: Array
    """At its most corroded spot."""
    at_corners: Array
    """At its `CORNERS`, which are two further axes."""
    patched: dict[int, tuple[Plate, frozenset[object]]]
    """By the number of each plate that is ever measured or repaired: it, and `Patch.where`."""

    @classmethod
    def of(cls, study: RatingStudy, mesh: Mesh, samples: pd.DataFrame) -> Self:
        """Return that of the bridges in some rows of a `sample_table`."""
        pattern, zones, shares, corners = study.corrosion.pattern, [], [], []
        profiles: dict[str, tuple[Array, Array, Array]] = {}

        def lost(plate: Plate, points: Array) -> tuple[Zone, Array]:
            zone, along, across, size, exposure = _in_zone(study, plate, points)
            if zone not in profiles:
                profiles[zone] = _profiles(samples, zone, pattern, size)
            lengthwise, crosswise, peak = profiles[zone]
            even = study.corrosion.zone(zone).uniform_share
            varying = between_cells(lengthwise, along) * between_cells(crosswise, across)
            return zone, exposure * (
                even + (1 - even) * np.minimum(varying * peak[:, None, None], 1)
            )

        works = [
            (s, w.age_years + step)
            for s in study.scenarios
            for w in s.interventions
            for step in (0, 1e-6)
        ]
        whens = [*works, *((s, age) for s in study.scenarios for age in study.ages_years)]
        every = {p.where: p for s, age in whens for p in patches(study, age, s)}
        patched = {}
        for number, plate in enumerate(mesh.plates):
            zone, own = lost(plate, spots(plate))
            shares.append(_moments(plate, own))
            corners.append(own[:, CORNERS[0], CORNERS[1]])
            zones.append(study.zones.index(zone))
            if on_it := frozenset[object](key for key, p in every.items() if p.is_in(plate)):
                patched[number] = plate, on_it
        drawn = [(np.mean(p.drawn**-3.0) ** (-1 / 3), p.drawn.min()) for p in mesh.plates]
        scores = samples[[f"{zone}_depth_score" for zone in study.zones]].to_numpy()
        mean, variance, deepest, spot = np.transpose(shares, (1, 2, 0))
        lost_at = (mean, variance, deepest, spot, np.stack(corners, axis=1))
        return cls(study, scores, zones, np.transpose(drawn), *lost_at, patched)

    def corners(
        self, age_years: float, scenario: Scenario, plates: list[int], whole: Array
    ) -> Array:
        """Return some plates' thickness in their corners, over their `whole` thickness.

        That is 1 for a plate that is ever measured or repaired.
        """
        depths = self._depths(age_years, scenario)[0][:, plates, None, None]
        left = self.drawn[0, plates, None, None] - depths * self.at_corners[:, plates]
        shares = np.maximum(left, FLOOR_M) / whole[..., None, None]
        return np.where(np.isin(plates, list(self.patched))[:, None, None], 1, shares)

    def _depths(self, age_years: float, scenario: Scenario) -> tuple[Array, list[partial[Array]]]:
        """Return the deepest loss in each plate's zone, and each zone's depth for a score."""
        medians = median_depths(self.study, age_years, scenario)
        laws = [partial(self.study.corrosion.zone(z).depths, medians[z]) for z in self.study.zones]
        depths = [law(scores) for law, scores in zip(laws, self.scores.T, strict=True)]
        return np.column_stack(depths)[:, self.zones], laws

    def left(self, age_years: float, scenario: Scenario) -> tuple[Array, Array, Array]:
        """Return each plate's thickness: for plate theory, at its thinnest section, and least."""
        depths, laws = self._depths(age_years, scenario)
        mean = np.maximum(self.drawn[0] - depths * self.mean, FLOOR_M)
        # To second order, this is the thickness of the mean flexibility.
        flexible = mean * (1 + 6 * depths**2 * self.variance / mean**2) ** (-1 / 3)
        thinnest, least = (self.drawn[1] - depths * own for own in (self.deepest, self.spot))
        known = patches(self.study, age_years, scenario)
        tabulated = [tuple(law(SCORES).tolist()) for law in laws]
        for i, (plate, on_it) in self.patched.items():
            if own := tuple(patch for patch in known if patch.where in on_it):
                table = wear_table(self.study.bridge, plate, own, tabulated[self.zones[i]])
                depth = depths[:, i]
                evenly = (self.drawn[0, i] - flexible[:, i]) / np.maximum(depth, 1e-12)
                evenly = np.maximum(evenly, self.mean[:, i])
                flexible[:, i] = table.read(table.for_buckling, depth, evenly)
                thinnest[:, i] = table.read(table.for_yield, depth, self.deepest[:, i])
                least[:, i] = table.read(table.for_yield, depth, self.spot[:, i])
        flexible, thinnest, least = np.maximum([flexible, thinnest, least], FLOOR_M)
        return flexible, thinnest, least


def _in_zone(
    study: RatingStudy, plate: Plate, points: Array
) -> tuple[Zone, Array, Array, tuple[float, float], float]:
    """Return a plate's zone, where points lie in that, its size, and the factor on its loss."""
    asked: list[tuple[Zone, Array, Array, tuple[float, float]]] = []

    def listen(zone: str, along: Array, across: Array, size: tuple[float, float]) -> Array:
        asked.append((cast(Zone, zone), along, across, size))
        return np.ones(1)

    exposure = form_of(study.bridge).loss_at(study.bridge, plate, listen, points)
    return (*asked[0], float(exposure[0]))


def _profiles(
    samples: pd.DataFrame, zone: str, pattern: Pattern, size: tuple[float, float]
) -> tuple[Array, Array, Array]:
    """Return a zone's two profiles, and the ripple's mean over the peak that scales the field."""
    profiles: list[Any] = []  # In single precision, which halves the time.
    phases = []
    for axis, length in zip(("along", "across"), size, strict=True):
        shape = (samples[f"{zone}_{name}_{axis}"].to_numpy() for name in ("alpha", "beta"))
        cells = getattr(pattern, f"cells_{axis}")
        profiles.append(beta_profile(next(shape), next(shape), cells).astype(np.float32))
        count = min(math.ceil(_PER_RIPPLE * length / pattern.ripple_wavelength_m), 2000)
        at = np.linspace(0, 1, count + 1)
        phases.append((at, 2 * np.pi * length * at / pattern.ripple_wavelength_m))
    (x, along), (y, across), depth = *phases, pattern.ripple_amplitude
    # The best place across the zone depends on the place along it only through its sine.
    ripples = (1 - depth + depth * np.outer(_SINES, np.cos(across))).astype(np.float32)
    crosswise = between_cells(profiles[1], y)
    best = np.column_stack([(crosswise * ripple).max(axis=1) for ripple in ripples])
    sines = (np.sin(along) + 1) / 2 * (1 - 1 / len(_SINES)) + 0.5 / len(_SINES)
    peak = (between_cells(profiles[0], x) * between_cells(best, sines)).max(axis=1)
    return profiles[0], profiles[1], (1 - depth) / peak


def _moments(plate: Plate, shares: Array) -> tuple[Array, Array, Array, Array]:
    deepest = shares.mean(axis=2).max(axis=1)
    if plate.part == "web" and plate.place.member != "main girder":
        return deepest, np.zeros_like(deepest), deepest, deepest  # A deck web is all its thinnest.
    weights = (np.outer(_WAVE, _WAVE) / _WAVE.sum() ** 2).ravel().astype(np.float32)
    flat = shares.reshape(len(shares), -1)
    mean = flat @ weights
    return mean, np.maximum(flat**2 @ weights - mean**2, 0), deepest, flat.max(axis=1)
