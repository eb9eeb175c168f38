"""The mesh and thickness of a thin patch of web."""

import numpy as np
import pytest
from inspected import demo, first_web

PATCH = "{{girder: left, from_m: 0, to_m: 0.45, to_height_mm: 400, remaining_mm: {}, year: 2025}}"


@pytest.mark.parametrize(("left", "slender"), [(3, True), (9, False)])
def test_a_patch_that_can_buckle_alone_is_meshed_like_a_panel(left, slender):
    web = first_web(demo(PATCH.format(left)), 120)[0].mesh.panels[0]
    rows = np.sum(web.across[2::2] < 0.4 + 1e-6)
    assert (rows >= 8) == slender and rows >= 2


def test_a_finer_mesh_does_not_enlarge_a_patch():
    model = first_web(demo(PATCH.format(3), changes=["mesh.refinement=2"]), 120)[0]
    web = model.mesh.panels[0]
    thin = (model.thickness.of_nodes[web.nodes] < 0.0031) & (web.nodes >= 0)
    assert web.points[thin].max(axis=0)[[0, 2]] == pytest.approx([0.45, 0.4])
