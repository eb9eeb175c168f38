"""The limit state of a span in bending or shear: Rn M F P against dead and live load."""

import math
from dataclasses import dataclass

import numpy as np

from spanlife.corrosion.laws import MM
from spanlife.probability.distributions import Array, Distribution, Lognormal
from spanlife.reliability.limit_state import LimitState, Values
from spanlife.reliability.service.extremes import REDUCED, Extremes
from spanlife.reliability.service.inputs import Inputs, Span
from spanlife.reliability.service.models import Effect, nominal_resistance, uniform_effect


@dataclass(frozen=True)
class LiveLoad:
    """One effect of one traffic on one span."""

    effect: Effect
    extremes: Extremes
    passages: float
    """In the reference period."""
    dynamic_factor: float


def limit_state(study: Inputs, span: Span, live: LiveLoad, age_years: float) -> LimitState:
    """Return the margin, as a share of Rn, under the heaviest train of the reference period."""
    nominal = nominal_resistance(study, span, live.effect)
    variables: dict[str, Distribution] = {
        "material": study.resistance.material,
        "fabrication": study.resistance.fabrication,
        "professional": study.resistance.professional,
        "dead_load_kn_per_m": span.dead_load_kn_per_m,
        "heaviest_train": REDUCED,
        "tail_fit": Lognormal(mean=1, cov=live.extremes.scale_cov),
        "model_factor": study.traffic.model_factor,
    }
    if study.corrosion and (median := study.corrosion.law.depth(age_years) / MM) > 0:
        spread = study.corrosion.sigma**2
        variables["loss_mm"] = Lognormal(
            mean=median * math.exp(spread / 2), cov=math.sqrt(math.expm1(spread))
        )

    def margin(values: Values) -> Array:
        resistance = values["material"] * values["fabrication"] * values["professional"]
        if "loss_mm" in values:
            resistance = resistance * share_left(study, span, live.effect, values["loss_mm"])
        static = live.extremes.maximum(live.passages, values["heaviest_train"], values["tail_fit"])
        dead = values["dead_load_kn_per_m"] * uniform_effect(span, live.effect)
        return resistance - (dead + values["model_factor"] * live.dynamic_factor * static) / nominal

    return LimitState(variables, margin)


def share_left(study: Inputs, span: Span, effect: Effect, loss_mm: Array) -> Array:
    """Return the share of the resistance that is left when every plate has lost `loss_mm`."""
    if not (study.corrosion and span.flange_thickness_mm and span.web_thickness_mm):
        return np.ones_like(loss_mm)
    flange = np.maximum(1 - loss_mm / span.flange_thickness_mm, 0)
    web = np.maximum(1 - loss_mm / span.web_thickness_mm, 0)
    if effect == "shear":
        return np.asarray(web**study.corrosion.shear_exponent)
    share = study.corrosion.web_share_of_moment
    return np.asarray((1 - share) * flange + share * web)
