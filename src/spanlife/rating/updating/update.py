"""A load test set against a study: the factors that fit it, and the keys that they change."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from spanlife.files.tables import row_error
from spanlife.rating.assessment.today import Assessment
from spanlife.rating.batch.plan import by_builtin
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.cautions import listed
from spanlife.rating.study.rewriting import Changes
from spanlife.rating.updating.measurements import UNITS, Measurement, read_measurements
from spanlife.rating.updating.posterior import CONFIDENCE, PARAMETERS, Posterior, posterior
from spanlife.rating.updating.response import Response
from spanlife.structure.mesh import Array

STUDY, COMPARISON, FACTORS = "study.yaml", "comparison.csv", "factors.csv"
DOUBTFUL, IMPOSSIBLE = 3.0, 5.0
"""The misfits, in standard deviations, at which a row is queried and at which it is refused."""
NEAR_BEARING_M = 0.3
ENTANGLED = 0.6
"""The correlation at which two factors are said to stand in for each other."""
NO_STRENGTH = (
    "A load test says nothing of strength, or of where steel has been lost. A stiffer or lighter "
    "bridge changes only the frequencies, and so the dynamic factors."
)
_REMEDIES = {
    "stiffness": "deflections or strains of the main girders",
    "deck_stiffness": "deflections or strains of both a main girder and the deck's beams",
    "bearing_stiffness": "a main girder's deflection at its bearing",
    "deck_mass": "a frequency together with deflections",
}


@dataclass(frozen=True, eq=False)
class Update:
    """What a table of measurements says of a study's bridge."""

    study: RatingStudy
    measurements: list[Measurement]
    fit: Posterior
    before: Array
    after: Array
    """The modelled value of each measurement: for the study as it was given, and as updated."""

    @classmethod
    def of(cls, study: RatingStudy, table: Path, model_error: float) -> Self:
        """Fit the median bridge of today to the measurements in `table`.

        `model_error` is as in `posterior`. A row that no model fits raises InputError.
        """
        rows = read_measurements(table, study.bridge)
        response = Response.of(Assessment(by_builtin(study)).model, rows)
        values, uncertainties = np.array([(each.value, each.uncertainty) for each in rows]).T
        fit = posterior(response, values, uncertainties, model_error)
        given = np.array([getattr(study.bridge.in_service, each.key) for each in PARAMETERS])
        found = cls(study, rows, fit, response(given), response(fit.factors))
        found._refuse_misfit(table)
        return found

    def _refuse_misfit(self, table: Path) -> None:
        pairs = zip(PARAMETERS, self.fit.factors, strict=True)
        odd = [each.words for each, x in pairs if not each.credible[0] <= x <= each.credible[1]]
        if not odd and np.abs(self.fit.misfits).max() < IMPOSSIBLE:
            return
        # A wild row drags the fit away from the sound ones, so the model as given names it.
        errors = [np.hypot(m.uncertainty, 0.1 * min(abs(m.value), abs(x))) for m, x in self._given]
        gaps = [abs(m.value - x) / error for (m, x), error in zip(self._given, errors, strict=True)]
        row, modelled = self._given[int(np.argmax(gaps))]
        raise row_error(
            table,
            row.row,
            f"no credible stiffness or mass fits this {row.quantity} of {row.value:.4g} "
            f"{UNITS[row.quantity]}{' and the other rows' * (len(gaps) > 1)}: the model gives "
            f"{modelled:.4g}. Check its unit, place, vehicle, position and uncertainty. Downward "
            "deflection and tension are positive. If it is right, the study is not this bridge: "
            "look for damage, and check the drawings.",
        )

    @property
    def _given(self) -> list[tuple[Measurement, float]]:
        return list(zip(self.measurements, self.before.tolist(), strict=True))

    @property
    def softer(self) -> float:
        """The factor on the modulus that strength takes. It is never above 1."""
        whole, deck, _, _ = self.fit.factors
        return round(float(min(1, whole, whole * deck)), 3)

    @property
    def heavier(self) -> float:
        """The factor on the deck's mass that the dead load takes. It is never below 1."""
        return round(max(1.0, float(self.fit.factors[3])), 3)

    def changes(self) -> Changes:
        """Return the new keys. What lowers a capacity goes where strength sees it; no more does."""
        bridge, left = self.study.bridge, self.fit.factors / [self.softer, 1, 1, self.heavier]
        own = {each.key: round(float(x), 3) for each, x in zip(PARAMETERS, left, strict=True)}
        found: dict[tuple[str, ...], Any] = {("bridge", "in_service"): own}
        if self.softer < 1:
            modulus = max(self.softer * bridge.steel.modulus_gpa, 50)
            found["bridge", "steel", "modulus_gpa"] = round(modulus, 1)
        if self.heavier > 1:
            found["bridge", "deck", "mass_kg_per_m"] = round(self.heavier * bridge.deck_kg_per_m)
        return found

    def factors(self) -> pd.DataFrame:
        """Return factors.csv."""
        low, high = self.fit.interval
        columns = {"factor": [each.key for each in PARAMETERS], "value": self.fit.factors}
        return pd.DataFrame(
            columns | {"low": low, "high": high, "decided": self.fit.decided}
        ).round(4)

    def comparison(self) -> pd.DataFrame:
        """Return comparison.csv."""
        rows = [
            {
                "row": each.row,
                "quantity": each.quantity,
                "place": each.place,
                "vehicle": each.loading and each.loading.vehicle.name,
                "position_m": each.loading and each.loading.position,
                "unit": UNITS[each.quantity],
                "measured": each.value,
                "uncertainty": each.uncertainty,
            }
            for each in self.measurements
        ]
        modelled = {"before": self.before, "after": self.after, "misfit": self.fit.misfits}
        return pd.DataFrame(rows).assign(**modelled).round(4)

    def lines(self) -> list[str]:
        """Return the answer in words: each factor that is decided, and what the study now has."""
        each = zip(PARAMETERS, self.factors().to_dict("records"), strict=True)
        found = [
            f"The factor on {own.words} is {row['value']:.2f} ({100 * CONFIDENCE:g} % interval: "
            f"{row['low']:.2f} to {row['high']:.2f})."
            for own, row in each
            if row["decided"]
        ]
        changes = (f"{'.'.join(key)} to {x:g}" for key, x in self.changes().items() if key[2:])
        carried = listed(changes)
        return [
            *(found or ["These measurements decide no factor by itself."]),
            "The updated study has the factors in bridge.in_service."
            + f" It also sets {carried}, which can lower the rating." * bool(carried),
        ]

    def undecided(self) -> list[str]:
        """Return what these measurements cannot tell."""
        pairs = zip(PARAMETERS, self.fit.decided, strict=True)
        found = [
            f"The measurements do not decide {each.words}. {self._remedy(each.key)}"
            for each, decided in pairs
            if not decided
        ]
        found += [
            f"The measurements hardly tell {a.words} from {b.words}."
            for (i, a), (j, b) in combinations(enumerate(PARAMETERS), 2)
            if abs(self.fit.correlation[i, j]) > ENTANGLED
        ]
        return [*found, NO_STRENGTH]

    def _remedy(self, key: str) -> str:
        gauges = [(each.gauge, each.quantity) for each in self.measurements if each.gauge]
        mains = [(gauge, quantity) for gauge, quantity in gauges if gauge.member.side]
        supports = self.study.bridge.supports
        at_bearings = (
            abs(gauge.at - x) < NEAR_BEARING_M and quantity == "deflection"
            for gauge, quantity in mains
            for x in supports(self.study.bridge.girder_offset(gauge.member.side or "left"))
        )
        is_done = {
            "stiffness": bool(mains),
            "deck_stiffness": 0 < len(mains) < len(gauges),
            "bearing_stiffness": any(at_bearings),
            "deck_mass": 0 < len(gauges) < len(self.measurements),
        }
        if is_done[key]:
            return "Those that bear on it are too few, too uncertain or at odds with each other."
        return f"For that, measure {_REMEDIES[key]}."

    def cautions(self) -> Iterator[str]:
        """Yield what a reader must look into."""
        pairs = zip(self.measurements, self.fit.misfits, strict=True)
        if rows := [each.row for each, misfit in pairs if abs(misfit) > DOUBTFUL]:
            yield (
                f"The updated model misses row{'s' * (len(rows) > 1)} {listed(rows)} by over "
                f"{DOUBTFUL:g} standard deviations. Check the gauge, and inspect that member."
            )
        (whole, deck, _, _), scatter = np.log(self.fit.factors), self.fit.covariance
        softer = {
            "bridge": whole + 2 * np.sqrt(scatter[0, 0]),
            "deck": whole + deck + 2 * np.sqrt(scatter[:2, :2].sum()),
        }
        for part in [part for part, most in softer.items() if most < 0][:1]:
            yield (
                f"The {part} is softer than its model, which may mean lost steel, a crack or loose "
                "rivets. A lower modulus does not cover those, so the rating may be too high. "
                "Inspect it, and enter what you find in bridge.defects."
            )
