"""Web panels: their bow, the forces in them, and what plate theory says of those."""

import numpy as np

from spanlife.structure.mesh import Array, Plate


def bow(plate: Plate, displacement: Array) -> Array:
    """Return each point's sideways movement, less the surface that the panel's edges span."""
    w = displacement[plate.nodes] @ plate.axes[2]
    u = (plate.along / plate.along[-1])[:, None]
    v = (plate.across / plate.across[-1])[None, :]
    w = w - (1 - u) * w[:1] - u * w[-1:]
    w = w - (1 - v) * w[:, :1] - v * w[:, -1:]
    sides = w[:-1:2, 1::2] + w[2::2, 1::2] + w[1::2, :-1:2] + w[1::2, 2::2]
    corners = w[:-1:2, :-1:2] + w[2::2, :-1:2] + w[:-1:2, 2::2] + w[2::2, 2::2]
    w[1::2, 1::2] = sides / 2 - corners / 4
    return np.asarray(w)


def local_strain(plate: Plate, strain: Array) -> Array:
    """Return strains along, across, through and in shear, on the grid of integration points.

    The shape is (2 columns, 2 rows, 2 faces, 4).
    """
    columns, rows = plate.elements.shape
    local = (strain[plate.elements] @ plate.strain_rotation).reshape(columns, rows, 2, 2, 2, 4)
    return np.asarray(local.transpose(0, 4, 1, 3, 2, 5).reshape(2 * columns, 2 * rows, 2, 4))


def membrane_forces(
    plate: Plate, strain: Array, thickness: Array, modulus: float, nu: float
) -> Array:
    """Return forces per metre along, across and in shear, each on the grid of `local_strain`."""
    local = local_strain(plate, strain)
    along, across, _, shear = (local[:, :, 0] + local[:, :, 1]).transpose(2, 0, 1) / 2
    stiffness = modulus / (1 - nu**2) * thickness[plate.elements].repeat(2, 0).repeat(2, 1)
    strains = [along + nu * across, across + nu * along, (1 - nu) * shear]
    return np.asarray(stiffness * np.array(strains))


def panel_forces(plate: Plate, strain: Array, thickness: Array, modulus: float, nu: float) -> Array:
    """Return forces per metre: along at the foot, along at the head, upward, and shear."""
    (_, lengths), (levels, heights) = plate.gauss_points
    forces = membrane_forces(plate, strain, thickness, modulus, nu)
    direct, upward, sliding = lengths @ forces * heights / (plate.along[-1] * plate.across[-1])
    mean, up, slide = direct.sum(), upward.sum(), sliding.sum()
    moment = direct @ (levels / plate.across[-1] - 0.5)
    return np.array([mean - 6 * moment, mean + 6 * moment, up, slide])


def buckling_shares(forces: Array, length: Array, depth: Array, rigidity: Array) -> Array:
    """Return forces over the critical forces of simply supported plates: in all, and in shear.

    The factors and their interaction are those of EN 1993-1-5, table 4.1, A.5 and 10.6.
    """
    foot, head, upward, shear = np.moveaxis(forces, -1, 0)
    most = np.maximum(np.maximum(-foot, -head), 1e-9)
    psi = np.clip(np.minimum(-foot, -head) / most, -3, 1)
    k_direct = np.select(
        [psi >= 0, psi >= -1],
        [8.2 / (1.05 + np.maximum(psi, 0)), 7.81 - 6.29 * psi + 9.78 * psi**2],
        5.98 * (1 - psi) ** 2,
    )
    squat = (depth / length) ** 2
    k_shear = np.where(squat < 1, 5.34 + 4 * squat, 4 + 5.34 * squat)
    k_upward = np.where(squat < 1, (1 + squat) ** 2, 4 * squat)
    euler = np.pi**2 * rigidity / depth**2
    x, z = most / (k_direct * euler), np.maximum(-upward, 0) / (k_upward * euler)
    t = np.abs(shear) / (k_shear * euler)
    psi = np.maximum(psi, -1)
    half = (1 + psi) * x / 4 + z / 2
    return np.array([half + np.sqrt(half**2 + (1 - psi) * x**2 / 2 + t**2), t])
