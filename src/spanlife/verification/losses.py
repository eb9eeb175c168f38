"""The steel that corrosion takes from the mesh, against the integral of its field."""

from dataclasses import replace

from spanlife.corrosion.fields import BetaField, cell_centres
from spanlife.corrosion.settings import ZONES
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.population.realisations import Realisation, as_built
from spanlife.rating.study import RatingStudy
from spanlife.verification.bridges import plain_study
from spanlife.verification.case import Case

SOURCE = "The field's integral, by the midpoint rule on 2000 x 400 points"
_FIELD = BetaField(along=(0.7, 2.5), across=(0.8, 1.6))
"""Steep at an end and at an edge, where a mesh finds it hardest."""
_DEPTH_M = 0.005
_ZONES = {"web": "left_web", "bottom flange": "left_bottom_flange"}


def cases() -> list[Case]:
    """Return a web and a flange, on the default mesh and on one twice as fine."""
    found = []
    for refinement in (1, 2):
        study = plain_study(
            {"spans": [{"length_m": 8, "bays": 4}]}, mesh={"refinement": refinement}
        )
        corroded = replace(
            as_built(study),
            depths=dict.fromkeys(ZONES, _DEPTH_M),
            fields=dict.fromkeys(ZONES, _FIELD),
        )
        before, after = (_masses(study, bridge) for bridge in (as_built(study), corroded))
        for part in _ZONES:
            name = f"Steel lost from a {part}, mesh refinement {refinement}, kg"
            lost = before[part] - after[part]
            found.append(Case(name, SOURCE, _integral(study, corroded, part), lost, 0.01))
    return found


def _masses(study: RatingStudy, bridge: Realisation) -> dict[str, float]:
    """Return the mass of each part of the left girder."""
    model = build_model(study, bridge)
    masses = model.shells.element_masses
    left = [p for p in model.mesh.plates if p.place.side == "left"]
    return {
        part: sum(float(masses[plate.elements].sum()) for plate in left if plate.part == part)
        for part in _ZONES
    }


def _integral(study: RatingStudy, corroded: Realisation, part: str) -> float:
    bridge, girders = study.bridge, study.bridge.main_girders
    breadth = (girders.depth_mm if part == "web" else girders.bottom_flange.width_mm) / 1000
    along, across = cell_centres(2000)[:, None], cell_centres(400)
    mean = corroded.loss(_ZONES[part], along, across, (bridge.length, breadth)).mean()
    return float(mean * bridge.length * breadth * bridge.steel.density_kg_per_m3)
