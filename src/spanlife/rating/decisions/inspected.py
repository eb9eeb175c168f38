"""What a reader must know of how defects, readings and repairs were modelled."""

from collections.abc import Iterator

from spanlife.rating.population.disagreements import disagreements
from spanlife.rating.population.patches import measurements, zone_of
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.scenarios import Repair, Replace, work_done
from spanlife.structure.drawing import Bridge
from spanlife.structure.extents import located
from spanlife.structure.measured import FLOOR_M
from spanlife.structure.patches import SNAP_M, finished
from spanlife.structure.survey_maps import survey_maps

MOST_LISTED = 8
NEAR_BEARING_M, NEAR_FOOT_M = 0.15, 0.3


def inspection_cautions(study: RatingStudy) -> Iterator[str]:
    """Yield each with the key that it concerns."""
    bridge = study.bridge
    yield from bridge.survey.cautions if bridge.survey else ()
    yield from (f"From calibration: {each}" for each in study.corrosion.warnings)
    yield from _guesses(bridge)
    odd = list(disagreements(study))
    yield from odd[:MOST_LISTED]
    if more := len(odd[MOST_LISTED:]):
        yield f"{more} more pairs of bridge.defects and readings disagree. Correct the above first."
    yield from _measured_after_plans(study)
    yield from _at_bearings(bridge)


def _guesses(bridge: Bridge) -> Iterator[str]:
    if guessed := [f"[{i}]" for i, defect in enumerate(bridge.defects) if defect.guessed]:
        more = f" and {len(guessed) - MOST_LISTED} more" * (len(guessed) > MOST_LISTED)
        yield (
            f"The extent of bridge.defects{', '.join(guessed[:MOST_LISTED])}{more} is guessed, so "
            "the rating may be too high or too low. Measure each, correct it and remove its key "
            "guessed."
        )
    readings = bridge.survey.readings if bridge.survey else ()
    if holes := sum(each[5] <= 1000 * FLOOR_M for each in readings):
        yield (
            f"bridge.survey has {holes} reading(s) of a hole. Each hole is taken to reach half way "
            "to the next readings, so take some close around it if it is smaller."
        )
    if deck := [each.member.name for each in survey_maps(bridge) if not each.member.side]:
        yield (
            "Each reading of the deck in bridge.survey is put on the nearest member, on the plates "
            f"of its original thickness, and can only thin them. {len(set(deck))} member(s) are so "
            "mapped: check them in the drawing that `spanlife check` makes."
        )


def _measured_after_plans(study: RatingStudy) -> Iterator[str]:
    done = work_done(study.scenarios)
    for i, scenario in enumerate(study.scenarios):
        for j, work in enumerate(scenario.interventions):
            later = [
                each for each in measurements(study.bridge) if each.age > finished(work.age_years)
            ]
            if isinstance(work, Repair):
                meets = later and any(map(located(study.bridge, work).overlaps, later))
            else:
                meets = isinstance(work, Replace) and any(zone_of(p) in work.zones for p in later)
            if meets and work not in done:
                yield (
                    f"scenarios[{i}].interventions[{j}] comes before a measurement of the same "
                    "steel, so it does not repair what was measured. If it is planned, date it "
                    "later."
                )


def _at_bearings(bridge: Bridge) -> Iterator[str]:
    defects = measurements(bridge)[: len(bridge.defects)]
    for i, defect in enumerate(defects):
        start, end, low, _ = defect.box
        if defect.side and defect.plate == "web" and low < NEAR_FOOT_M:
            supports = bridge.supports(bridge.girder_offset(defect.side))
            beside = (x for x in supports if start - NEAR_BEARING_M < x < end + NEAR_BEARING_M)
            flats = [d.box for d in defects if (d.side, d.plate) == (defect.side, "stiffener")]
            if any(not any(a - SNAP_M <= x <= b + SNAP_M for a, b, *_ in flats) for x in beside):
                yield (
                    f"bridge.defects[{i}] is beside a bearing stiffener, which keeps its sampled "
                    "loss. Measure its foot too, and enter it with plate: stiffener."
                )
                return
