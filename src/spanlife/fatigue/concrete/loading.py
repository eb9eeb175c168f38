"""Turns a study's trains into stress cycles, on the calibrated model if there is a record.

Rainflow counting leaves out cycles below 5 % of the passage's range. With `first-order`, each of
those does under a ten-thousandth of the damage of the largest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from spanlife.fatigue.concrete.demand import Counting, Spectrum, count_cycles, joined
from spanlife.fatigue.concrete.fib import Array
from spanlife.fatigue.concrete.record import WORST_MISFIT, Calibration, calibrate, read_record
from spanlife.fatigue.concrete.settings import Bridge, Measurement
from spanlife.fatigue.concrete.track import Passage, TrackOnBridge, cross, dominant_frequency
from spanlife.fatigue.concrete.traffic import Service, parse_consist
from spanlife.files.tables import write_table

_KEYS = {
    "bridge_stiffness": ("bridge.bending_stiffness_n_m2", 1.0),
    "damping_ratio": ("bridge.damping_ratio", 1.0),
    "ballast_stiffness": ("track.ballast_stiffness_mpa", 1e-6),
    "ballast_damping": ("track.ballast_damping_mpa_s", 1e-6),
    "speed": ("calibration.speed_kmh", 3.6),
}


@dataclass(frozen=True)
class Loading:
    """The traffic and the span that it crosses."""

    bridge: Bridge
    model: TrackOnBridge
    services: Sequence[Service]
    counting: Counting

    def spectra(self) -> list[Spectrum]:
        """Return each service's cycles in a year."""
        return [self._spectrum(service) for service in self.services]

    def at_speed(self, speed: float) -> Spectrum:
        """Return a year's cycles if every train ran at one speed, in m/s."""
        services = [replace(service, speed=speed) for service in self.services]
        return joined([self._spectrum(service) for service in services])

    def write(self, out: Path, spectra: Sequence[Spectrum], damage: Array) -> None:
        """Write trains.csv and passage.csv. `damage` is each share of `joined(spectra)`."""
        trains = self._table(spectra, damage)
        worst = self.services[int(trains["damage_share"].argmax())]
        write_table(trains, out / "trains.csv")
        write_table(self._history(worst), out / "passage.csv")

    def _history(self, service: Service) -> pd.DataFrame:
        passage = cross(self.model, service.train.axles, service.speed)
        columns = {
            "time_s": passage.times,
            "deflection_mm": 1e3 * passage.deflection,
            "stress_mpa": self._stress(passage),
        }
        return pd.DataFrame({"train": service.name, **columns}).round(6)

    def _table(self, spectra: Sequence[Spectrum], damage: Array) -> pd.DataFrame:
        starts = np.cumsum([0, *(len(spectrum.upper) for spectrum in spectra[:-1])])
        return pd.DataFrame(
            {
                "train": s.name,
                "speed_kmh": round(3.6 * s.speed, 6),
                "trains_per_year": s.per_year,
                "dominant_frequency_hz": dominant_frequency(
                    s.speed, s.train.vehicles, s.train.length
                ),
                "stress_max_mpa": spectrum.upper.max(),
                "stress_min_mpa": spectrum.lower.min(),
                "cycles_per_train": spectrum.per_year.sum() / s.per_year,
            }
            for s, spectrum in zip(self.services, spectra, strict=True)
        ).assign(
            damage_share=np.add.reduceat(damage, starts),
            frequency_ratio=lambda table: table["dominant_frequency_hz"] / self.model.frequency,
        )

    def _stress(self, passage: Passage) -> Array:
        live = passage.moment / self.bridge.section_modulus_m3 / 1e6
        return self.bridge.permanent_stress_mpa + live

    def _spectrum(self, service: Service) -> Spectrum:
        stress = self._stress(cross(self.model, service.train.axles, service.speed))
        upper, lower, count = count_cycles(stress, service.train.vehicles, self.counting)
        return Spectrum(upper, lower, count * service.per_year, self.bridge.permanent_stress_mpa)


def calibrated(model: TrackOnBridge, measured: Measurement, out: Path) -> Calibration:
    """Calibrate to a record, and write calibration.csv and record.csv."""
    record = read_record(measured.record)
    train = parse_consist(measured.consist, measured.record.parent)
    result = calibrate(model, train.axles, measured.speed_kmh / 3.6, record)
    rows = []
    for estimate in result.estimates:
        key, unit = _KEYS[estimate.name]
        values = unit * estimate.given, unit * estimate.fitted
        rows.append((key, *values, estimate.relative_error, estimate.used))
    headings = ["parameter", "given", "fitted", "relative_error", "used"]
    write_table(pd.DataFrame(rows, columns=headings), out / "calibration.csv")
    columns = {"time_s": record.times}
    for name, seen, fitted in zip(("", "rail_"), record.channels, result.simulated, strict=False):
        columns |= {f"{name}measured_mm": 1e3 * seen, f"{name}fitted_mm": 1e3 * fitted}
    write_table(pd.DataFrame(columns).round(6), out / "record.csv")
    return result


def calibration_warnings(result: Calibration) -> Iterator[str]:
    """Say which fitted values were not used, or are hard to believe."""
    yield from result.cautions
    if result.misfit > WORST_MISFIT:
        yield (
            f"The model misses the deflection record by {result.misfit:.0%}, so the calibration "
            "was not used. Check the record's train, speed and unit, and the bridge's mass."
        )
        return
    if loose := [_KEYS[e.name][0] for e in result.estimates[:-1] if not e.used]:
        yield f"The record does not determine {', '.join(loose)}, so the given value was kept."
    stiffness = result.estimates[0]
    if not 0.5 < (ratio := stiffness.fitted / stiffness.given) < 2:
        yield (
            f"The fitted bending stiffness is {ratio:.3g} times the given one. Check the record's "
            "unit and train, and whether the section is cracked."
        )
