"""What a reader must know of how defects, a survey and riveted flanges were modelled."""

from collections.abc import Iterator

from spanlife.rating.population.patches import holes_in_survey
from spanlife.rating.study import RatingStudy
from spanlife.structure.drawing import Bridge

NEAR_BEARING_M, NEAR_FOOT_M = 0.15, 0.3
MOST_OUTSTAND = 16
"""Thicknesses by which a compressed plate may stand out past its angles, and not ripple first."""


def inspection_cautions(study: RatingStudy) -> Iterator[str]:
    """Yield each with the key that it concerns."""
    bridge = study.bridge
    yield from bridge.survey.cautions if bridge.survey else ()
    if holes := holes_in_survey(bridge):
        yield (
            f"bridge.survey shows {len(holes)} hole(s), each taken as no more than 200 mm across. "
            "Measure them, and enter them in bridge.defects."
        )
    yield from _at_bearings(bridge)
    for name, girder in (
        ("main_girders", bridge.main_girders),
        ("centre_girder", bridge.centre_girder),
    ):
        if girder and girder.angles and (flange := girder.top_flange).thickness_mm:
            outstand = (flange.width_mm - girder.web_thickness_mm - girder.angles.table_mm) / 2
            if outstand > MOST_OUTSTAND * flange.thickness_mm:
                yield (
                    f"bridge.{name}.top_flange stands out {outstand / flange.thickness_mm:.0f} "
                    "thicknesses past its rivets. The model does not let it ripple, so ratings may "
                    "be too high: give a narrower width_mm."
                )


def _at_bearings(bridge: Bridge) -> Iterator[str]:
    for i, defect in enumerate(bridge.defects):
        supports = bridge.supports(bridge.girder_offset(defect.girder))
        reach = (defect.from_m - NEAR_BEARING_M, defect.to_m + NEAR_BEARING_M)
        beside = [x - supports[0] for x in supports if reach[0] < x - supports[0] < reach[1]]
        flats = [d for d in bridge.defects if (d.girder, d.plate) == (defect.girder, "stiffener")]
        unread = any(not any(d.from_m - 0.03 <= x <= d.to_m + 0.03 for d in flats) for x in beside)
        if defect.plate == "web" and defect.heights[0] < NEAR_FOOT_M and unread:
            yield (
                f"bridge.defects[{i}] is beside a bearing stiffener, which keeps its sampled loss. "
                "Measure its foot too, and enter it with plate: stiffener."
            )
            return
