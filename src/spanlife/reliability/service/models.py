"""Load models on a span, their dynamic factors, and the resistance that they call for."""

from dataclasses import dataclass
from typing import Literal

from spanlife.reliability.service.inputs import HSLM_A, Inputs, Span
from spanlife.traffic import dynamics
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.statics import simple_span
from spanlife.traffic.vehicles import Vehicle

Effect = Literal["bending", "shear"]
EFFECTS: tuple[Effect, ...] = ("bending", "shear")
KN = 1e3
KMH = 1 / 3.6
WITH_ALPHA = ("LM71", "SW/0")
WITH_PHI = (*WITH_ALPHA, "SW/2")


@dataclass(frozen=True)
class ModelEffects:
    """A load model's greatest static effects on one span, with alpha where it applies."""

    name: str
    static: dict[Effect, float]
    dynamic_factor: float


def frequency(span: Span) -> float:
    """Return the span's first frequency, or the middle of the band where it has none."""
    return span.frequency_hz or sum(dynamics.frequency_band(span.length_m)) / 2


def dynamic_factor(study: Inputs, span: Span, speed_kmh: float | None = None) -> float:
    """Return 1 + phi for real trains, by default at the line speed."""
    speed = (study.traffic.speed_kmh if speed_kmh is None else speed_kmh) * KMH
    return dynamics.real_train_factor(speed, span.length_m, frequency(span), study.traffic.track)


def model_vehicles(name: str) -> list[Vehicle]:
    """Return the vehicles whose envelope is the load model."""
    names = [f"{HSLM_A}{k}" for k in range(1, 11)] if name == HSLM_A else [name]
    return [load_vehicle(one) for one in names]


def model_effects(study: Inputs, span: Span, name: str) -> ModelEffects:
    """Return a load model's effects."""
    vehicles = model_vehicles(name)
    title = name if name == HSLM_A else vehicles[0].name
    alpha = study.alpha if title in WITH_ALPHA else 1.0
    each = [simple_span(vehicle, span.length_m) for vehicle in vehicles]
    phi = dynamics.phi2 if study.traffic.track == "careful" else dynamics.phi3
    return ModelEffects(
        name=title,
        static={
            "bending": alpha * max(effects.max_moment for effects in each),
            "shear": alpha * max(effects.end_shear for effects in each),
        },
        dynamic_factor=phi(span.length_m) if title in WITH_PHI else dynamic_factor(study, span),
    )


def uniform_effect(span: Span, effect: Effect) -> float:
    """Return the effect of 1 kN/m over the whole span."""
    return KN * (span.length_m**2 / 8 if effect == "bending" else span.length_m / 2)


def nominal_resistance(study: Inputs, span: Span, effect: Effect) -> float:
    """Return Rn as it is stated, or else as the design check calls for."""
    stated = span.moment_resistance_knm if effect == "bending" else span.shear_resistance_kn
    if stated or span.sized_for is None:
        return (stated or 0.0) * KN
    design = span.sized_for
    model = model_effects(study, span, design.vehicle)
    dead = span.dead_load_kn_per_m.mean * uniform_effect(span, effect)
    live = model.dynamic_factor * model.static[effect]
    return design.dead_factor * dead + design.live_factor * live
