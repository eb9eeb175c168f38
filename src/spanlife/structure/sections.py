"""The moments and forces that each panel carries with its flanges, as a beam would show them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spanlife.structure.mesh import Array, Mesh, Plate
from spanlife.structure.panels import membrane_forces

MOMENTS, SHEARS, AXIAL = slice(0, 5), slice(5, 7), 7
"""In `section_forces`: sagging moments at even stations, shear at each end, and tension."""
_STATIONS = np.linspace(0, 1, MOMENTS.stop)


def section_forces(mesh: Mesh, strain: Array, thickness: Array, modulus: float, nu: float) -> Array:
    """Return a row for each panel. It is linear in `strain`."""
    forces = partial(membrane_forces, strain=strain, thickness=thickness, modulus=modulus, nu=nu)
    return np.array(
        [_of_panel(*own, forces) for own in zip(mesh.panels, mesh.flanges, strict=True)]
    )


def _of_panel(web: Plate, flanges: tuple[Plate, Plate], forces: Callable[[Plate], Array]) -> Array:
    (at, _), (levels, heights) = web.gauss_points
    direct, _, shear = forces(web) * heights
    bottom, top = (forces(flange)[0] @ flange.gauss_points[1][1] for flange in flanges)
    half = web.across[-1] / 2
    moments = half * (bottom - top) + direct @ (half - levels)
    wanted, values = web.along[-1] * _STATIONS, np.array([moments, shear.sum(axis=1)])
    # A load on the web makes its shear greatest at the very ends, beyond the integration points.
    before = (np.searchsorted(at, wanted) - 1).clip(0, len(at) - 2)
    share = (wanted - at[before]) / (at[before + 1] - at[before])
    moments, shears = (1 - share) * values[:, before] + share * values[:, before + 1]
    return np.array([*moments, shears[0], shears[-1], (direct.sum(axis=1) + bottom + top).mean()])
