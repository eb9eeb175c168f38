"""The limit state of a span in bending or shear: Rn M F P against dead and live load."""

import math
from dataclasses import dataclass

import numpy as np

from spanlife.corrosion.laws import MM
from spanlife.probability.distributions import Array, Distribution, Fixed, Lognormal
from spanlife.reliability import index
from spanlife.reliability.limit_state import LimitState, Values
from spanlife.reliability.service import models
from spanlife.reliability.service.extremes import REDUCED, Extremes
from spanlife.reliability.service.inputs import Inputs, Span
from spanlife.reliability.service.mixture import Mixture
from spanlife.reliability.service.models import Effect, nominal_resistance, uniform_effect

LOSS_POINTS = 4000


@dataclass(frozen=True)
class LiveLoad:
    """One effect of one traffic on one span."""

    effect: Effect
    extremes: Extremes | Mixture | None
    passages: float
    """In the reference period."""
    dynamic_factor: float
    status: str = index.OK
    """Or the reason why no index may be given."""
    rivals: tuple[tuple[float, float], ...] = ()
    """Rn and the dynamic factor at other frequencies, where an unknown frequency moves both."""


def live_load(
    study: Inputs,
    span: Span,
    effect: Effect,
    extremes: Mixture | None,
    passages: float,
    speed_kmh: float | None = None,
) -> LiveLoad:
    """Return the load of the service trains, or of other trains at their own speed."""
    speed = study.traffic.speed_kmh if speed_kmh is None else speed_kmh
    analysed = speed_kmh is None and span.dynamic_factor
    status = index.OK if extremes else index.FIT_FAILED
    if models.may_resonate(span, speed) and not analysed:
        status = index.OUT_OF_RANGE
    rivals = tuple(
        (nominal_resistance(study, rival, effect), models.dynamic_factor(study, rival, speed_kmh))
        for rival in models.rival_spans(study, span)
    )
    factor = models.dynamic_factor(study, span, speed_kmh)
    return LiveLoad(effect, extremes, passages, factor, status, rivals)


def limit_state(study: Inputs, span: Span, live: LiveLoad, age_years: float) -> LimitState:
    """Return the margin, as a share of Rn, under the heaviest train of the reference period."""
    extremes = live.extremes
    if extremes is None:
        raise ValueError("a traffic whose fit failed has no limit state")
    modes = live.rivals or [(nominal_resistance(study, span, live.effect), live.dynamic_factor)]
    nominal, dynamic = np.transpose(modes)
    variables: dict[str, Distribution] = {
        "material": study.resistance.material,
        "fabrication": study.resistance.fabrication,
        "professional": study.resistance.professional,
        "dead_load_kn_per_m": span.dead_load_kn_per_m,
        "heaviest_train": REDUCED,
        "tail_fit": Lognormal(mean=1, cov=extremes.scale_cov),
        "model_factor": study.traffic.model_factor,
    }
    if (loss := _loss(study, age_years)).mean > 0:
        variables["loss_mm"] = loss

    def margin(values: Values) -> Array:
        resistance = values["material"] * values["fabrication"] * values["professional"]
        if "loss_mm" in values:
            resistance = resistance * share_left(study, span, live.effect, values["loss_mm"])
        static = extremes.maximum(live.passages, values["heaviest_train"], values["tail_fit"])
        dead = values["dead_load_kn_per_m"] * uniform_effect(span, live.effect)
        demand = dead[:, None] + np.outer(values["model_factor"] * static, dynamic)
        return np.asarray(resistance[:, None] - demand / nominal)

    return LimitState(variables, margin)


def _loss(study: Inputs, age_years: float) -> Lognormal | Fixed:
    if not (study.corrosion and (median := study.corrosion.law.depth(age_years) / MM) > 0):
        return Fixed(value=0)
    spread = study.corrosion.sigma**2
    return Lognormal(mean=median * math.exp(spread / 2), cov=math.sqrt(math.expm1(spread)))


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


def resistance_moments(
    study: Inputs, span: Span, effect: Effect, age_years: float
) -> tuple[float, float]:
    """Return the mean and the standard deviation of R / Rn, a product of independent factors."""
    losses = _loss(study, age_years).quantile((np.arange(LOSS_POINTS) + 0.5) / LOSS_POINTS)
    left = share_left(study, span, effect, losses)
    mean, square = float(left.mean()), float((left**2).mean())
    for _, factor in study.resistance:
        mean *= factor.mean
        square *= factor.mean**2 + factor.standard_deviation**2
    return mean, math.sqrt(max(square - mean**2, 0))
