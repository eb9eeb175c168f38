"""The small bridges on which the mechanics are checked."""

from collections.abc import Mapping
from typing import Any

from spanlife.rating.study import RatingStudy

_FLANGE = {"width_mm": 300, "thickness_mm": 20}
_PLAIN: dict[str, Any] = {
    "spans": [{"length_m": 3.6, "bays": 3}],
    "girder_spacing_m": 2.4,
    "main_girders": {
        "depth_mm": 1200,
        "web_thickness_mm": 10,
        "top_flange": _FLANGE,
        "bottom_flange": _FLANGE,
        "stiffeners": {"outstand_mm": 140, "thickness_mm": 16, "sides": "outside"},
        "bearing_stiffeners": {"outstand_mm": 140, "thickness_mm": 20},
    },
    "cross_girders": {
        "depth_mm": 400,
        "web_thickness_mm": 16,
        "flange_width_mm": 250,
        "flange_thickness_mm": 25,
    },
    "deck": {"mass_kg_per_m": 2000},
}


def plain_study(bridge: Mapping[str, Any] | None = None, **sections: Any) -> RatingStudy:
    """Return a study of a sound 3.6 m span, with changes to its bridge and any other sections."""
    drawing = _merged(_PLAIN, bridge or {})
    return RatingStudy.model_validate({"ages_years": [0], "bridge": drawing, **sections})


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        merged[key] = _merged(base.get(key, {}), value) if isinstance(value, Mapping) else value
    return merged
