"""A small rating study, and synthetic thickness readings of known depth."""

import numpy as np

from spanlife.corrosion.fields import BetaField
from spanlife.files.yaml_events import parse
from spanlife.rating.study import RatingStudy

STUDY = """\
# Mill Lane, from drawing 12.
kind: rating
ages_years: [100, 150, 200]   # today and later
bridge:
  built_year: 1905
  spans: [{length_m: 8, bays: 4}]
  girder_spacing_m: 3.5
  main_girders:
    depth_mm: 1000
    web_thickness_mm: 9.5
    top_flange: {width_mm: 400, thickness_mm: 20}
    bottom_flange: {width_mm: 400, thickness_mm: 20}
    stiffeners: {outstand_mm: 100, thickness_mm: 10}
    bearing_stiffeners: {outstand_mm: 150, thickness_mm: 16}
  cross_girders:
    {depth_mm: 400, web_thickness_mm: 10, flange_width_mm: 200, flange_thickness_mm: 16}
  deck: {mass_kg_per_m: 2000}
"""


def study(**changes):
    return RatingStudy.model_validate(parse(STUDY, "study").value | changes)


def random_field(rng):
    """Return a pattern of loss from the ranges of Table 2 of Zhang et al."""
    return BetaField(
        tuple(np.clip(rng.uniform(0.8, 1.5) + rng.normal(0, 0.09, 2), 0.8, 1.5)),
        tuple(np.clip(rng.uniform(0.5, 1.2) + rng.normal(0, 0.09, 2), 0.5, 1.2)),
    )
