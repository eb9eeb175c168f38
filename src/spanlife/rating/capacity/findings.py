"""From the path that governs a limit state to the fields of its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spanlife.rating.capacity.damage import Measures
from spanlife.rating.capacity.failed_panel import failed_panel
from spanlife.rating.capacity.loading import REFERENCE_BSU, Placement, is_elc
from spanlife.rating.capacity.measures.base import Measure, Reading
from spanlife.rating.capacity.measures.transverse import NEAR_YIELD
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.model import needs_plasticity
from spanlife.rating.capacity.push import Finding
from spanlife.rating.capacity.result import Cost, PathPoint
from spanlife.rating.capacity.steps import Sample
from spanlife.rating.capacity.uplift import Uplift
from spanlife.structure.mesh import Array

Fields = dict[str, Any]
"""Some of the fields of a `SolveResult`."""


@dataclass(frozen=True)
class Followed:
    """One load path, and how it ended."""

    measures: Measures
    samples: Sequence[Sample]
    utilisations: Sequence[Array]
    finding: Finding
    passed_screen: bool = False

    @property
    def severity(self) -> tuple[float, bool]:
        return self.finding.load, self.finding.outcome == "survived"

    @property
    def check(self) -> Measure | None:
        """What was damaged."""
        return None if self.finding.check is None else self.measures.checks[self.finding.check]

    @property
    def ends(self) -> tuple[Reading, Reading]:
        """The readings with no train, and at the point that shows the finding."""
        return self.samples[0].reading, self.samples[self.finding.index].reading

    def fields(self, *, elc: bool) -> Fields:
        """Return all that this path alone can say."""
        model, finding, reading = self.measures.linear.model, self.finding, self.ends[1]
        at_yield = model.yield_strain if needs_plasticity(model.study) else model.limit_strain
        in_deck = [plate.place.member != "main girder" for plate in model.gauges.plates]
        found: Fields = {
            "capacity_bsu": finding.load * REFERENCE_BSU,
            "outcome": finding.outcome,
            "buckling_bsu": self.measures.linear.first_buckling * REFERENCE_BSU,
            "perforated": model.thickness.perforated,
            "transverse_near_yield": reading.strains[in_deck].max() > NEAR_YIELD * at_yield,
            "cost": Cost(elements=len(model.mesh.elements)),
            "path": [
                PathPoint(
                    load_bsu=each.load * REFERENCE_BSU,
                    deflection_mm=1000 * (each.point.work - self.samples[0].point.work),
                    lateral_mm=1000 * np.abs(each.reading.sway).max(),
                    utilisation=utilisation.max(),
                )
                for each, utilisation in zip(self.samples, self.utilisations, strict=True)
            ],
        }
        if (check := self.check) is not None:
            shear = elc and check.in_shear(reading)
            found["mode"] = finding.reason or check.mode
            found["location"] = check.location
            found["position_m"] = check.where(reading).round(3).tolist()
            found["member"] = member_at(model.study, check.place, shear=shear)
            if reading.state is not None:
                found["panel"] = failed_panel(
                    model, check.place, check.where(reading), reading.state
                )
        return found


def placed(placement: Placement | None, uplift: Uplift, load: float) -> Fields:
    """Return where the train stood, and any uplift below `load`."""
    lifts, axles = uplift.load < load, None if is_elc(placement) else placement
    return {
        "train_position_m": axles and axles.position_m,
        "train_direction": axles and axles.direction,
        "tracks": placement.tracks if placement else "both",
        "uplift_bsu": uplift.load * REFERENCE_BSU if lifts else None,
        "uplift_at": uplift.location if lifts else "",
    }
