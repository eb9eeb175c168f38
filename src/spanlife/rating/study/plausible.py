"""Legal values that no such bridge has, and settings that make ratings too high.

The ranges are the project's own judgement. They are wide enough for old and modern plate girders,
and narrow enough to catch a wrong unit or a slipped decimal point.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from spanlife.corrosion.laws import MM
from spanlife.rating.study.fit import Fit
from spanlife.rating.study.rating import RatingStudy
from spanlife.structure.drawing import Bridge

USUAL: dict[str, tuple[float, float]] = {
    r"bridge\.built_year": (1840, 2050),
    r"bridge\.(main_girders|centre_girder)\.depth_mm": (450, 4500),
    r".*\.regions\[\d+\]\.web_thickness_mm": (0, 30),
    r".*\.regions\[\d+\]\..*flange_thickness_mm": (0, 100),
    r".*\.web_thickness_mm": (5, 30),
    r".*_flange\.thickness_mm": (8, 100),
    r".*_flange\.width_mm": (150, 1000),
    r".*\.bearing_stiffeners\.thickness_mm": (6, 60),
    r".*\.(stiffeners|t_bars)\.thickness_mm": (5, 40),
    r".*\.flange_thickness_mm": (6, 60),
    r".*\.flange_width_mm": (90, 600),
    r"bridge\.(cross_girders|rail_bearers)\.depth_mm": (150, 1400),
    r"bridge\.t_bars\.(width|depth)_mm": (40, 350),
    r"bridge\.rail_bearers\.spacing_m": (0.75, 2.5),
    r"bridge\.bearings\.vertical_kn_per_m": (6e4, 1e8),
    r"bridge\.bearings\.lateral_kn_per_m": (2e3, 1e6),
    r"bridge\.deck\.ballast_depth_mm": (0, 750),
    r"bridge\.deck\.plate_thickness_mm": (5, 40),
    r"bridge\.track\.rail_spacing_m": (0.75, 1.8),
    r"bridge\.track\.sleeper_spacing_mm": (450, 1000),
    r"bridge\.track\.sleeper_width_mm": (150, 350),
    r"bridge\.track\.sleeper_bearing_mm": (200, 1300),
    r"bridge\.steel\.modulus_gpa": (160, 215),
    r"bridge\.steel\.poisson": (0.2, 0.35),
    r"bridge\.steel\.density_kg_per_m3": (7400, 10_000),
    r"bridge\.steel\.hardening_mpa": (1, 5000),
    r"partial_factors\..*": (1, 2),
    r"ages_years\[\d+\]": (0, 300),
    r"corrosion(\.zones\.\w+)?\.sigma": (0.05, 1),
    r"(corrosion|scenarios).*\.coating_life_years": (0, 50),
    r"sampling\.yield_sigma": (0.02, 0.2),
    r"sampling\.modulus_bias": (0.85, 1.05),
    r"sampling\.modulus_cov": (0.02, 0.14),
    r"sampling\.shape_(along|across)\.(lower|upper)": (0.3, 4),
}
"""By key. The first pattern that matches counts."""

LAXER: dict[str, int] = {
    "damage.global_stiffness_ratio": -1,
    "damage.local_stiffness_ratio": 1,
    "damage.panel_bow_ratio": 1,
    "damage.buckling_load_ratio": 1,
    "damage.plastic_strain": 1,
    "damage.averaging_length_mm": 1,
    "damage.exclusion_mm": 1,
    "solve.tolerance": 1,
    "solve.reference_steps": -1,
    "collapse.hardening_mpa": 1,
    "collapse.membrane_strain": 1,
    "collapse.bow_per_side": -1,
    "collapse.flange_bow_per_wave": -1,
    "collapse.model_factor_mean": 1,
    "collapse.builtin_factor_mean": 1,
    "collapse.model_factor_cov": -1,
    "loads.sweep_step_m": 1,
    "mesh.flange_bow_per_bay": -1,
    "corrosion.pattern.cells_along": 1,
    "corrosion.pattern.cells_across": 1,
    "fit.damage_probability": 1,
    "fit.minimum_failures": 1,
}
"""The side of its default on which each setting can raise a rating."""

UNSAFE_CHOICES: dict[str, str] = {
    "damage.yield_at": "sees yield in bending late",
    "loads.alc_search": "misses the position that is worst for a corroded bridge",
    "loads.alc_position_m": "tries no other position of the train",
    "loads.web_shear_increment": "gives webs two thirds of the dynamic increment",
    "fit.weakest_at_speed": "ignores members that are weaker at speed",
}
"""What each does, if it is not at its default."""

_CHECK = "Check the value and its unit."
_TRACK_KG_PER_M, _LIGHT_BALLAST_KG_PER_M3, _HEAVY_DECK_KG_PER_M2 = 300, 1500, 2500
_LOSS_AGE_YEARS, _USUAL_LOSS_MM = 120, (0.4, 20)


def leaves(value: Any, key: str = "", default: Any = None) -> Iterator[tuple[str, Any, Any]]:
    """Yield the key, value and default of everything in a section, keyed as `--set` takes it."""
    if isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            if name == "survey":
                yield f"{key}.{name}", getattr(getattr(value, name), "file", None), None
                continue
            yield from leaves(getattr(value, name), f"{key}.{name}".lstrip("."), field.default)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from leaves(item, f"{key}.{name}")
    elif isinstance(value, tuple):
        for index, item in enumerate(value):
            yield from leaves(item, f"{key}[{index}]")
    else:
        yield key, value, default


def implausible(study: RatingStudy) -> Iterator[str]:
    """Yield a caution for each value that is unlikely to be what was meant."""
    for key, value, _ in leaves(study):
        usual = next((USUAL[pattern] for pattern in USUAL if re.fullmatch(pattern, key)), None)
        if usual and value is not None and (value or not key.endswith("thickness_mm")):
            yield from _outside(key, value, *usual)
    yield from _proportions(study.bridge)
    yield from _steel_and_deck(study.bridge)
    yield from _corrosion(study)


def lax_settings(section: RatingStudy | Fit) -> Iterator[str]:
    """Yield a caution for each setting that can rate higher than its default."""
    for key, value, default in leaves(section, "fit" if isinstance(section, Fit) else ""):
        if key in LAXER and LAXER[key] * (value - default) > 0:
            yield f"{key} is {value:g}, which can rate higher than its default of {default:g}."
        elif key in UNSAFE_CHOICES and value != default:
            yield f"{key} as given {UNSAFE_CHOICES[key]}, so ratings may be too high."


def _outside(key: str, value: float, low: float, high: float, when: str = "") -> Iterator[str]:
    if not low <= value <= high:
        usual = f"{low:.9g} to {high:.9g}" if low else f"at most {high:.9g}"
        yield f"{key} is {value:.9g}, and {usual} is usual{when}. {_CHECK}"


def _proportions(bridge: Bridge) -> Iterator[str]:
    girders, closest = bridge.main_girders, 1.4 if bridge.track_on_girders else 2.2
    yield from _outside("bridge.girder_spacing_m", bridge.girder_spacing_m, closest, 6)
    depth = girders.depth_mm / 1000
    longest = max(range(len(bridge.spans)), key=lambda i: bridge.spans[i].length_m)
    when = f" with a bridge.main_girders.depth_mm of {girders.depth_mm:g}"
    for i, span in enumerate(bridge.spans):
        key, least = f"bridge.spans[{i}]", (2.5 if i == longest else 1.5) * depth
        yield from _outside(f"{key}.length_m", span.length_m, least, 25 * depth, when)
        if not 0.45 <= (bay := span.mean_bay) <= 8:
            spaced = "cross_girder_spacing_m" if span.pitch else "cross_girders_at_m"
            yield (
                f"{key}.{'bays' if span.bays else spaced} puts cross girders "
                f"{bay:.3g} m apart, and 0.45 to 8 m is usual. {_CHECK}"
            )
    for name in ("top_flange", "bottom_flange"):
        flange = getattr(girders, name)
        key, when = f"bridge.main_girders.{name}.thickness_mm", f" in {flange.width_mm:g} mm width"
        yield from _outside(key, flange.thickness_mm, 0, flange.width_mm / 5, when)
    skews = bridge.skew_deg if isinstance(bridge.skew_deg, tuple) else (bridge.skew_deg,)
    if 0 < max(map(abs, skews)) < math.pi / 3:
        yield "bridge.skew_deg is about one degree or less. Give it in degrees, not radians."
    if 0 < bridge.deck.ballast_depth_mm < 25:
        yield f"bridge.deck.ballast_depth_mm is {bridge.deck.ballast_depth_mm:g}. {_CHECK}"


def _steel_and_deck(bridge: Bridge) -> Iterator[str]:
    year, deck = bridge.built_year, bridge.deck
    old = year is not None and year < 1935
    when = f" in a bridge of {year}" if old else ""
    yield from _outside(
        "bridge.steel.yield_mpa", bridge.steel.yield_mpa, 150, 320 if old else 460, when
    )
    if deck.mass_kg_per_m is None:
        return
    tracks = bridge.tracks
    ballast = deck.ballast_depth_mm / 1000 * min(bridge.girder_spacing_m, 3.5)
    least = round(tracks * (_TRACK_KG_PER_M + _LIGHT_BALLAST_KG_PER_M3 * ballast), -1)
    most = max(round(_HEAVY_DECK_KG_PER_M2 * bridge.width, -1), 2 * least)
    when = f" for this width, with a bridge.deck.ballast_depth_mm of {deck.ballast_depth_mm:g}"
    yield from _outside("bridge.deck.mass_kg_per_m", deck.mass_kg_per_m, least, most, when)


def _corrosion(study: RatingStudy) -> Iterator[str]:
    corrosion, laws = study.corrosion, {}
    for zone in (zone for zone in study.zones if zone not in corrosion.calibrations):
        own = zone in corrosion.zones and corrosion.zones[zone].law
        laws[f"corrosion.zones.{zone}.law" if own else "corrosion.law"] = corrosion.zone(zone).law
    low, high = _USUAL_LOSS_MM
    for key, law in laws.items():
        if not low <= (depth := law.depth(_LOSS_AGE_YEARS) / MM) <= high:
            yield (
                f"{key} loses {depth:.3g} mm in {_LOSS_AGE_YEARS} years, and {low} to {high} mm "
                "is usual out of doors. Check its values and their units."
            )
