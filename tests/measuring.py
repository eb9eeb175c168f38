"""A short bridge with whatever defects, readings and work a test gives it, rated by formula."""

import functools
from pathlib import Path

import numpy as np

from spanlife.files.yaml import read_yaml
from spanlife.kinds import load_study
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.capacity.model.loading import REFERENCE_BSU
from spanlife.rating.capacity.sweep import sweep
from spanlife.rating.capacity.theory.hand_check import HandCheck
from spanlife.rating.capacity.theory.sites import Theory
from spanlife.rating.population.realisations import as_built, sample_table, typical
from spanlife.rating.population.wear import Wear
from spanlife.rating.study import RatingStudy
from spanlife.structure.thickness import Known, left_at

CASES = Path(__file__).with_name("cases") / "measured"
_ORIGINAL_MM = {"web": 9.5, "flange": 20.0, "deck": 16.0}


def case(name, *changes):
    return load_study(CASES / f"{name}.yaml", changes)


@functools.cache
def _keys():
    return read_yaml(CASES / "on-grid.yaml")


def reading(x, across, left_mm, year=2025, zone="left_web"):
    return (zone, year - 1905, x, across, _ORIGINAL_MM[zone.split("_")[-1]], left_mm)


def defect(from_m, to_m, left_mm, year=2025, **more):
    where = {} if "member" in more else {"girder": "left"}
    return where | {"from_m": from_m, "to_m": to_m, "remaining_mm": left_mm, "year": year} | more


def study(defects=(), readings=(), work=(), **bridge):
    """Return the 3 m bridge of the cases, built in 1905, whose web is 900 by 9.5 mm."""
    survey = {"file": "survey.csv", "readings": readings} if readings else None
    keys = _keys() | {"scenarios": [{"name": "plan", "interventions": work}], "ages_years": [200]}
    keys["bridge"] = keys["bridge"] | {"defects": defects, "survey": survey} | bridge
    return RatingStudy.model_validate(keys, context={"folder": CASES})


@functools.cache
def _as_built():
    """The forces come from one linear solve, and serve every variation of the bridge."""
    sound = study()
    forces = sweep(sound, moving=False)
    built = build_model(sound, as_built(sound), rough=True)
    return Theory(built, forces.permanent, (forces.elc.demand,)), sample_table(sound)


def model(own, age=121, scenario=0, fine=False):
    """Return the median bridge, on a rough mesh or with its first panel fine."""
    bridge = typical(own, age, own.scenarios[scenario])
    rough = build_model(own, bridge, rough=True)
    return build_model(own, bridge, frozenset([rough.mesh.panels[0].place])) if fine else rough


def by_hand(own, age=121, scenario=0, member=None):
    """Return the median bridge's least capacity by the hand check, in BSU.

    It takes the mesh of the sound bridge, since formulas read measured plates on their own grid.
    """
    theory, bridge = _as_built()[0], typical(own, age, own.scenarios[scenario])
    hand = HandCheck.of(BridgeModel(own, bridge, theory.built.mesh))
    chosen = [member in (None, place.member) for place, _ in hand.sites]
    return REFERENCE_BSU * float(hand.under(theory.permanent, theory.trains[0]).loads[chosen].min())


def estimated(own, age=121, scenario=0):
    """Return the mean estimate of onset over three sampled bridges, in BSU."""
    theory, samples = _as_built()
    left = Wear.of(own, theory.built.mesh, samples).left(age, own.scenarios[scenario])
    steel = samples["modulus_gpa"].to_numpy() * 1e9, samples["yield_mpa"].to_numpy() * 1e6
    loads = theory.loads(theory.scantlings(*left, *steel), "onset")
    return REFERENCE_BSU * float(np.hstack(list(loads.values())).min(axis=1).mean())


def web_mm(own, x, height, age=120, side="left"):
    """Return the median bridge's thickness of web at points, which is at least 1 mm."""
    bridge, panels = typical(own, age, own.scenarios[0]), _as_built()[0].built.mesh.panels
    known, (x, height) = Known(bridge.patches, bridge.depths), np.broadcast_arrays(x, height)
    found = np.zeros(x.shape)
    for web in (panel for panel in panels if panel.place.side == side):
        if (inside := (web.points[0, 0, 0] <= x) | (web.points[0, 0, 0] == 0)).any():
            points = np.stack([x, np.full(x.shape, web.points[0, 0, 1]), height], axis=-1)
            left = left_at(own.bridge, web, bridge.loss, points.reshape(-1, 3), 0.0095, known)
            found = np.where(inside, 1000 * left.reshape(x.shape), found)
    return found[()]
