"""A defect that the mesh may not resolve is never passed in silence."""

import pytest
from inspected import BAND, demo

from spanlife.rating.decisions.inputs import input_cautions


@pytest.mark.parametrize(("left", "cautions"), [(1.6, 1), (6, 0)])
def test_a_very_thin_patch_is_cautioned(left, cautions):
    study = demo(BAND.replace("remaining_mm: 4", f"remaining_mm: {left}"))
    assert sum("may not resolve its buckle" in each for each in input_cautions(study)) == cautions
