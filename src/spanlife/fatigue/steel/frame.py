"""The Warren truss as a plane frame in CalculiX, under a unit load at each bottom joint.

An answer whose joints are out of balance by over 0.2 % of the load is refused.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spanlife.calculix.cards import number, point_loads
from spanlife.calculix.output import read_output
from spanlife.calculix.solver import run_deck
from spanlife.errors import SolverError
from spanlife.fatigue.steel.curves import Array
from spanlife.fatigue.steel.truss import Bar, BarSection, Truss

_MODULUS = 200e9  # With one material, the forces do not depend on it.
_NO_SHEAR = 1e12  # U1 is an exact Euler-Bernoulli beam only if its shear coefficient is huge.
_OUT_OF_BALANCE = 2e-3


@dataclass(frozen=True, eq=False)
class BarForces:
    """A bar's forces for one newton at each bottom joint in turn, bearings included."""

    tension: Array
    moments: tuple[Array, Array]
    """Anticlockwise, on the bar's start and end."""


def deck(truss: Truss) -> str:
    """Return the input deck: one two-node beam for each bar, and one step for each load."""
    joints, sections = truss.joints(), truss.bar_sections()
    lines = [
        "*NODE,NSET=JOINTS",
        *(f"{i},{number(x)},{number(y)},0" for i, (x, y) in enumerate(joints, 1)),
        "*USER ELEMENT,TYPE=U1,INTEGRATION POINTS=2,MAXDOF=6,NODES=2",
        f"*MATERIAL,NAME=IRON\n*ELASTIC\n{number(_MODULUS)},0.3",
    ]
    for i, bar in enumerate(truss.bars(), 1):
        area, inertia = map(number, _properties(sections[bar.label]))
        # In CalculiX 2.20, U1 bends correctly only towards its first axis, which is set in plane.
        across = ",".join(map(number, _axes(truss, bar)[2]))
        lines += [
            f"*ELEMENT,TYPE=U1,ELSET={bar.label}\n{i},{bar.start + 1},{bar.end + 1}",
            f"*BEAM SECTION,ELSET={bar.label},MATERIAL=IRON,SECTION=GENERAL",
            f"{area},{inertia},0,{inertia},{number(_NO_SHEAR)}\n{across},0",
        ]
    lines.append(f"*BOUNDARY\nJOINTS,3,5\n1,1,2\n{len(joints)},2,2")
    for node in range(3, len(joints), 2):
        load = point_loads({(node, 2): -1.0}, replace=True)
        lines.append(f"*STEP\n*STATIC\n{load}*NODE PRINT,NSET=JOINTS\nU\n*END STEP")
    return "\n".join(lines) + "\n"


def _properties(section: BarSection) -> tuple[float, float]:
    return section.area_mm2 * 1e-6, section.second_moment_mm4 * 1e-12


def solve(truss: Truss, folder: Path) -> dict[str, BarForces]:
    """Solve the frame in `folder`, and return each bar's forces by its label."""
    run = run_deck(folder, "truss", deck(truss))
    tables = read_output(run.results).tables("displacements", rows=len(truss.joints()))
    if not run.converged or len(tables) != truss.panels - 1 or tables[0].shape[1] != 7:
        raise SolverError(f"CalculiX did not solve the truss for every load. See {run.results}.")
    moved = np.pad(np.array(tables)[:, :, [1, 2, 6]], ((1, 1), (0, 0), (0, 0)))
    sections = truss.bar_sections()
    forces = {b.label: _forces(truss, b, sections[b.label], moved) for b in truss.bars()}
    if (error := _out_of_balance(truss, forces)) > _OUT_OF_BALANCE:
        raise SolverError(
            f"The truss's joints are out of balance by {error:.2%} of the load, so CalculiX's "
            f"answer is not used. Check that its dimensions are in proportion. See {run.results}."
        )
    return forces


def _axes(truss: Truss, bar: Bar) -> tuple[float, Array, Array]:
    """Return a bar's length, and unit vectors along it and to its left."""
    joints = truss.joints()
    chord = np.subtract(joints[bar.end], joints[bar.start])
    length = math.hypot(*chord)
    return length, chord / length, np.array([-chord[1], chord[0]]) / length


def _forces(truss: Truss, bar: Bar, section: BarSection, moved: Array) -> BarForces:
    """Apply the slope-deflection equations, because U1 prints no usable section forces."""
    area, inertia = _properties(section)
    length, along, across = _axes(truss, bar)
    shift = moved[:, bar.end, :2] - moved[:, bar.start, :2]
    near, far = (moved[:, joint, 2] - shift @ across / length for joint in (bar.start, bar.end))
    stiffness = 2 * _MODULUS * inertia / length
    moments = (stiffness * (2 * near + far), stiffness * (near + 2 * far))
    return BarForces(_MODULUS * area / length * (shift @ along), moments)


def _out_of_balance(truss: Truss, forces: dict[str, BarForces]) -> float:
    """Return the largest force, or moment over a bay, that is left at any free joint."""
    left = np.zeros((truss.panels + 1, len(truss.joints()), 3))
    for case in range(1, truss.panels):
        left[case, 2 * case, 1] = 1.0
    for bar in truss.bars():
        length, along, across = _axes(truss, bar)
        found = forces[bar.label]
        shear = (found.moments[0] + found.moments[1]) / length
        on_end = np.outer(found.tension, along) - np.outer(shear, across)
        left[:, bar.start] += np.c_[-on_end, found.moments[0] / truss.panel]
        left[:, bar.end] += np.c_[on_end, found.moments[1] / truss.panel]
    left[:, [0, -1], 1] = 0
    return float(np.abs(left).max())
