"""EN 1993-1-5 by `Girder`, against its formulas worked by hand and against tests."""

import numpy as np
import pytest

from spanlife.structure.resistances import Flat, Girder, strut_reduction
from spanlife.verification.laboratory.specimens import read_specimens


def girder(depth, length, web, width, flange, web_mpa, flange_mpa=None, *, anchored=True):
    """Sizes are in millimetres, and E is the code's 210 GPa."""
    depth, length, web, width, flange = (
        np.asarray(size) / 1000 for size in (depth, length, web, width, flange)
    )
    flat = Flat(width, flange, np.asarray(flange_mpa or web_mpa) * 1e6)
    steel = (np.asarray(web_mpa) * 1e6, flat, flat, np.array(210e9 / 0.91))
    return Girder(depth, length, web, *steel, np.array(anchored))


def test_the_web_s_shear_follows_table_5_1():
    # k = 6.78 and lambda = 1.263, so chi is 1.37 / 1.963, or 0.83 / 1.263 without an end post.
    yields = 355 * 1200 * 12 / np.sqrt(3)
    for anchored, chi in ((True, 0.698), (False, 0.657)):
        found = girder(1200, 2000, 12, 400, 25, 355, anchored=anchored).web_shear
        assert found == pytest.approx(chi * yields, rel=0.003)


def test_scandella_s_girders_carried_a_little_more_than_the_code_gives():
    for test, ratio in zip(read_specimens(), (1.02, 1.10, 1.06, 1.05), strict=False):
        sizes = [getattr(test, f"{name}_mm") for name in ("depth", "panel_length", "web_thickness")]
        flange = (test.flange_width_mm, test.flange_thickness_mm)
        code = girder(*sizes, *flange, test.web_yield_mpa, test.flange_yield_mpa).shear(0)
        assert 1000 * test.failure_shear_kn / code == pytest.approx(ratio, abs=0.02)


def test_a_stocky_girder_has_its_elastic_moment_and_a_thin_web_sheds_some():
    def elastic(web):
        return 235 * (300 * 25 * 1000 + web * 1000**2 / 6) / 1000

    assert girder(1000, 1000, 15, 300, 25, 235).bending == pytest.approx(elastic(15))
    flanges_alone = 235 * 300 * 25
    assert flanges_alone * 0.98 < girder(1000, 1000, 4, 300, 25, 235).bending < 0.98 * elastic(4)


def test_the_strut_curves_are_those_of_en_1993_1_1():
    assert strut_reduction([0.2, 1.0, 2.0], 0.49) == pytest.approx([1, 0.5399, 0.1962], abs=1e-4)
    assert strut_reduction(1.0, 0.76) == pytest.approx(0.4671, abs=1e-4)


def test_more_steel_never_weakens_and_more_moment_never_helps():
    rng = np.random.default_rng(3)
    sizes = rng.uniform([600, 600, 3, 200, 8], [2500, 4000, 16, 600, 50], (500, 5)).T
    before = girder(*sizes, 239)
    for thicker in (2, 4):
        after = girder(*(sizes * np.where(np.arange(5) == thicker, 1.1, 1)[:, None]), 239)
        assert (after.shear(0) >= before.shear(0)).all() and (after.bending > before.bending).all()
    shears = [before.shear(share * before.bending) for share in np.linspace(0, 1.2, 13)]
    assert (np.diff(shears, axis=0) <= 1e-6).all()
