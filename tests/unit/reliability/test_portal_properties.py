"""What must hold for any portal. Each test draws 200 seeded cases, on six frames."""

from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np
import pytest
from reliability_studies import changed, windy_portal

from spanlife.probability.distributions import Gumbel, Lognormal, Normal
from spanlife.reliability.form import search
from spanlife.reliability.portal.components import COMPONENTS, Check
from spanlife.reliability.portal.effects import load_effects
from spanlife.reliability.portal.loads import portal_loads

STUDY = windy_portal("wind.angles_deg=[60]")
WORSE = ("speed", "age", "corrosion", "load")


@cache
def frame(number, form="plain"):
    """Return a portal and its effects: as drawn, in a mirror, or with its drop in two halves."""
    random = np.random.default_rng([4, number])
    span, knee = round(random.uniform(6, 14), 1), 10 ** random.uniform(3.7, 5)
    position = round(span * random.uniform(0.2, 0.8), 2)
    drops = [changed(STUDY.portal.drops[0], position_m=position)]
    if form == "mirrored":
        drops = [changed(drops[0], position_m=span - position, radial_towards="left")]
    if form == "halved":
        sizes = {k: v / 2 for k, v in drops[0].exposure if k in ("width_mm", "wind_span_m")}
        drops = [changed(scaled(drops[0], 0.5), exposure=sizes)] * 2
    portal = changed(
        STUDY.portal,
        span_m=span,
        height_m=random.uniform(6, 9),
        knee={"stiffness_knm_per_rad": knee},
        base={"stiffness_knm_per_rad": ("pinned", "rigid", 3000.0)[number % 3]},
        drops=tuple(drops),
    )
    return portal, load_effects(portal, STUDY.wind)


def scaled(part, factor):
    loads = {key: {"mean": v.mean * factor} for key, v in part if key.endswith("_kn") and v}
    loads.pop("wires_wind_out_of_plane_kn", None)
    for key in loads:  # Weights hardly matter, and their scatter slows the search.
        loads[key]["cov"] = 0 if "weight" in key else 0.18
    return changed(part, **loads)


def draws():
    for seed in range(200):
        random = np.random.default_rng([17, seed])
        inputs = {
            "number": seed % 6,
            "component": COMPONENTS[seed % 7],
            "buckling": bool(random.integers(2)),
            "speed": random.uniform(15, 35),
            "age": random.uniform(2, 100),
            "corrosion": random.uniform(0.01, 0.06),
        }
        yield random, inputs


def check(number, component, buckling, speed, age, corrosion, load=1.0, pressure=1.0, form="plain"):
    """`load` multiplies every load at once, since one load alone can relieve another."""
    portal, effects = frame(number, form)
    parts = {name: scaled(getattr(portal, name), load) for name in ("beam", "mast")}
    portal = changed(portal, **parts, drops=tuple(scaled(drop, load) for drop in portal.drops))
    wind = {
        "speed_m_per_s": Gumbel(mean=speed, cov=0.1),
        "pressure_factor": Lognormal(mean=pressure * load, cov=0.18),
    }
    rate = {"first_year_mm": Normal(mean=corrosion, cov=0.09)}
    study = changed(STUDY, portal=portal, buckling=buckling, wind=wind, corrosion=rate)
    return Check(study, replace(effects, loads=portal_loads(portal, study.wind)), component, age)


def worsened(inputs, key, random, most=1.5):
    return inputs | {key: inputs.get(key, 1) * random.uniform(1, most)}


def least_margins(scores, **inputs):
    state = check(**inputs).state
    return state.margins(scores[:, : len(state.causes)]).min(axis=1)


def test_more_wind_load_age_or_corrosion_never_raises_the_margin_anywhere():
    """A margin that is nowhere higher has no higher index by any method, and no longer life."""
    for random, inputs in draws():
        scores = random.normal(0, 2, (20, 20))
        before = least_margins(scores, **inputs)
        for key in WORSE:
            after = least_margins(scores, **worsened(inputs, key, random))
            assert (after <= before + 1e-9).all(), key
        unit = random.uniform(0.4, 3.6)
        restated = inputs | {"speed": inputs["speed"] * unit, "pressure": unit**-2}
        assert least_margins(scores, **restated) == pytest.approx(before)


def test_form_follows_the_margin_down():
    """Ten connections, which govern, each made worse twenty times over."""
    for random, inputs in islice(draws(), 10):
        inputs["component"] = COMPONENTS[-1 - random.integers(2)]
        betas = [search(check(**inputs).state).beta]
        for key in random.choice(WORSE, 20):
            inputs = worsened(inputs, key, random, most=1.1)
            betas.append(search(check(**inputs).state).beta)
        assert (np.diff(betas) <= 1e-4).all()


def test_a_mirror_image_or_a_drop_in_two_halves_changes_nothing():
    for _, inputs in draws():
        plain = check(**inputs).at_means()
        for form in ("mirrored", "halved"):
            assert check(**inputs, form=form).at_means() == pytest.approx(plain, rel=1e-6), form
