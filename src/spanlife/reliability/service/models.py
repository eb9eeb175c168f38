"""Load models on a span, their dynamic factors, and the resistance that they call for.

Without `frequency_hz`, a span takes the end of the standard's band that gives the greater 1 + φ. If
it is `sized_for` a train, Rn grows with 1 + φ too, so the index is the lowest at either end and at
the frequency with the least factor.

LM71 and SW/0 take `alpha`. They and SW/2 take Φ2 on careful track and Φ3 on standard track; all
others take 1 + φ.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from spanlife.files.units import KMH, KN
from spanlife.reliability.service.inputs import HSLM_A, Inputs, Span
from spanlife.traffic import dynamics
from spanlife.traffic.dynamics import Track
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.statics import simple_span
from spanlife.traffic.vehicles import Vehicle

Effect = Literal["bending", "shear"]
EFFECTS: tuple[Effect, ...] = ("bending", "shear")
WITH_ALPHA = ("LM71", "SW/0")
WITH_PHI = (*WITH_ALPHA, "SW/2")
RESONANCE_ABOVE_KMH = 200
RESONANCE_BELOW_M = 40
ROUNDED = 0.99  # A frequency this near the band is taken to be its end, rounded.


@dataclass(frozen=True)
class ModelEffects:
    """A load model's greatest static effects on one span, with alpha where it applies."""

    name: str
    static: dict[Effect, float]
    dynamic_factor: float


def frequency(
    span: Span, speed_kmh: float = RESONANCE_ABOVE_KMH, track: Track = "standard"
) -> float:
    """Return the span's first frequency, or else the end of the band with the greater 1 + phi.

    A soft span responds more to the moving load, and a stiff one to the track's irregularities.
    """
    return span.frequency_hz or max(
        dynamics.frequency_band(span.length_m),
        key=lambda end: dynamics.real_train_factor(speed_kmh * KMH, span.length_m, end, track),
    )


def code_factor(span: Span, speed_kmh: float, track: Track) -> float:
    """Return EN 1991-2's 1 + phi for real trains."""
    own = frequency(span, speed_kmh, track)
    return dynamics.real_train_factor(speed_kmh * KMH, span.length_m, own, track)


def dynamic_factor(study: Inputs, span: Span, speed_kmh: float | None = None) -> float:
    """Return the factor on the service trains, or 1 + phi for other trains at their own speed."""
    if speed_kmh is None:
        return span.dynamic_factor or dynamic_factor(study, span, study.traffic.speed_kmh)
    return code_factor(span, speed_kmh, study.traffic.track)


def may_resonate(span: Span, speed_kmh: float) -> bool:
    """Return whether a speed is past the range of 1 + phi. A soft span reaches it sooner."""
    lowest = dynamics.frequency_band(span.length_m)[0]
    softness = max(ROUNDED * lowest / (span.frequency_hz or lowest), 1)
    exempt = span.length_m >= RESONANCE_BELOW_M and softness == 1
    return speed_kmh * softness > RESONANCE_ABOVE_KMH and not exempt


def rival_spans(study: Inputs, span: Span) -> list[Span]:
    """Return the span at each frequency that may be its worst, where Rn follows the frequency.

    A span that is sized for a train gains resistance with 1 + phi, so the least factor can govern.
    """
    design = span.sized_for
    if span.frequency_hz or not design or model_vehicles(design.vehicle)[0].name in WITH_PHI:
        return []
    band = np.linspace(*dynamics.frequency_band(span.length_m), 101).tolist()
    speed, track = study.traffic.speed_kmh * KMH, study.traffic.track
    least = min(band, key=lambda own: dynamics.real_train_factor(speed, span.length_m, own, track))
    frequencies = dict.fromkeys((band[0], least, band[-1]))
    return [span.model_copy(update={"frequency_hz": own}) for own in frequencies]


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
    real = dynamic_factor(study, span, study.traffic.speed_kmh)
    return ModelEffects(
        name=title,
        static={
            "bending": alpha * max(effects.max_moment for effects in each),
            "shear": alpha * max(effects.end_shear for effects in each),
        },
        dynamic_factor=phi(span.length_m) if title in WITH_PHI else real,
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
