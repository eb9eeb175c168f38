"""What each defect is taken to have lost by the day of an assessment, and why."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spanlife.rating.assessment.today import Assessment
from spanlife.rating.population.patches import measurements
from spanlife.structure.drawing.inspection import Defect
from spanlife.structure.history import FASTEST, aged_loss, measured_loss, pace
from spanlife.structure.patches import Patch

GROWTH_RULE = (
    "A defect that is n times as deep as the general loss at its date goes on n times as fast as "
    f"the corrosion law, with n at most {FASTEST:g}, and never slower than the steel around it. So "
    "less general loss, with the same rate to come, makes a defect grow faster."
)


def defect_lines(assessment: Assessment, *, guessed: bool) -> Iterator[str]:
    """Yield a sentence for each defect whose extent was measured or, if asked, guessed."""
    bridge, patches = assessment.study.bridge, assessment.model.realisation.patches
    dated = {replace(each, then=0.0, now=0.0, past=True): each for each in patches}
    renewals = [each for each in patches if each.kind == "renewed" and each.past]
    for defect, patch in zip(bridge.defects, measurements(bridge), strict=False):
        if defect.guessed != guessed:
            continue
        if patch not in dated:
            yield f"The {defect}, on steel that has been replaced since."
            continue
        renewed = any(each.overlaps(patch) and each.age >= int(patch.age) for each in renewals)
        growth = _growth(assessment, defect, dated[patch])
        yield f"The {defect}{growth}{', except where it was renewed' * renewed}."


def _growth(assessment: Assessment, defect: Defect, patch: Patch) -> str:
    years = assessment.age - patch.age
    if years <= 0 or defect.remaining_mm == 0:
        return ""
    when = f"in {assessment.year}" if assessment.year else f"at {assessment.age:g} years"
    if patch.now <= patch.then:
        return f", and no more {when}, since the general loss has not grown"
    lost = _lost(assessment, patch)
    today = float(aged_loss(patch, np.array(lost), 1.0, np.array(patch.now), patch.now))
    times = float(pace(patch, np.array(lost)))
    # The pattern of general loss is under its deepest at most places.
    most = "at most " * (times < 1)
    size = f"{most}{1000 * today:.2f} mm lost"
    if defect.remaining_mm is not None:
        left = max(defect.remaining_mm - 1000 * (today - lost), 0)
        size = f"{most and 'at least '}{left:.2f} mm left"
    why = "the law's rate"
    if times > 1:
        why = (
            f"{times:.3g} times the law's rate, because it had lost {lost / patch.then:.1f} times "
            f"the general {1000 * patch.then:.2g} mm"
        )
    return f", taken as {size} {when} ({most}{1000 * (today - lost) / years:.2g} mm a year: {why})"


def _lost(assessment: Assessment, patch: Patch) -> float:
    """Return the metres that a defect had lost at its date, where its plate was thickest."""
    bridge, plates = assessment.study.bridge, assessment.model.mesh.plates
    within = np.zeros((50, 3))
    within[:, 0] = np.linspace(*patch.box[:2], 52)[1:-1]
    each = (measured_loss(bridge, plate, patch, within) for plate in plates if patch.is_on(plate))
    return max((float(own.max()) for own in each), default=0.0)
