"""Tries the solver on a strip whose answers are known, since a build can be wrong in silence.

The decks come from the same writers as a bridge's, so they use what a rating relies on.

Each deck, what it tests, and what it is compared with:

- A web in shear: Turned orthotropic axes, nodal thickness. Shear stress over G.
- A preloaded strut: Buckling, shear relief. Engesser's load.
- A beam that carries masses: Frequencies. A simple beam that is soft in shear.
- A tie, in three runs: Plasticity, the arc-length spring of either sign, plastic strain kept
  through a restart. Linear hardening, and elastic unloading.
"""

import functools
import math
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from spanlife.calculix.adapter import Calculix
from spanlife.calculix.arclength import Control, Driver, Line, Point
from spanlife.calculix.output import Array, Output
from spanlife.calculix.shells import (
    PRINT_STATE,
    model_cards,
    nodal_load,
    read_states,
    spare_element,
    spare_node,
)
from spanlife.calculix.solver import Installation, find_solver
from spanlife.errors import InputError, SolverError
from spanlife.fe.metal import Metal
from spanlife.fe.shells import CORNERS_THEN_SIDES, ShellModel

GOOD_BUILDS = (
    "Debian's 2.20 (`sudo apt-get install calculix-ccx`) and conda-forge's 2.23 "
    "(`conda install -c conda-forge calculix=2.23`) are known to work. SPANLIFE_CCX selects one."
)
TOLERANCE = 0.02

_JOB = "probe"
_STALL_SECONDS = 120.0
_STEEL = Metal(modulus=2e11, poisson=0.3, density=7850.0, yield_stress=2e7, hardening=2e10)
"""It yields early, so that the theory of small strains holds."""
_LENGTH, _WIDTH, _THICKNESS = 1.0, 0.1, 0.008
_COLUMNS, _ROWS = 5, 2
_AREA = _WIDTH * _THICKNESS
_EULER = math.pi**2 * _STEEL.modulus * _AREA * _THICKNESS**2 / 12 / _LENGTH**2
_RELIEF = math.exp(-8)
"""So soft in transverse shear that a solver which ignored it would be 40 % out in buckling."""
_ENGESSER = 1 / (1 / _EULER + 1 / (_RELIEF * _STEEL.shear_modulus * _AREA))

_TIE = (("once it has yielded", 1.15, 1), ("after a restart", 1.3, -1), ("when eased", 0.8, 1))
"""Each load over that of yield, and the sign of the arc-length spring."""

Answers = Iterator[tuple[str, float]]
"""What was tried, and the solver's answer over the known one."""


def sound_solver() -> Installation:
    """Return the solver of `find_solver`, or refuse it. Each process tries a program once."""
    solver = find_solver()
    return _tried(solver, solver.path.stat().st_mtime_ns)


@functools.cache
def _tried(solver: Installation, _changed: int) -> Installation:
    name = f"{solver.path} (CalculiX {solver.version})"
    try:
        found = answers()
    except SolverError as error:
        said = str(error).partition(" See ")[0]  # The log has gone with its folder.
        raise InputError(f"{name} cannot solve a small test deck: {said} {GOOD_BUILDS}") from None
    wrong = [f"{what} is {x:.3g} times theory" for what, x in found.items() if not _agrees(x)]
    if wrong:
        raise InputError(
            f"{name} gives wrong answers to small test decks, so it cannot be used: "
            f"{'; '.join(wrong)}. {GOOD_BUILDS}"
        )
    return solver


def _agrees(ratio: float) -> bool:
    return abs(ratio - 1) <= TOLERANCE


def answers() -> dict[str, float]:
    """Return the solver's answer over the known one, for each thing that is tried."""
    trials: tuple[Callable[[Path], Answers], ...] = (_shear, _buckling, _vibration, _yielding)
    with tempfile.TemporaryDirectory(prefix="spanlife-probe-") as folder:
        return dict(each for trial in trials for each in trial(Path(folder, trial.__name__)))


def _strip(across: int) -> ShellModel:
    """Return a strip along x, pinned at its ends. With `across` 2 it stands like a web."""
    grid = product(range(2 * _COLUMNS + 1), range(2 * _ROWS + 1))
    number = {at: n for n, at in enumerate(at for at in grid if at[0] % 2 == 0 or at[1] % 2 == 0)}
    nodes = np.zeros((len(number), 3))
    nodes[:, [0, across]] = np.array(list(number)) * (_LENGTH / _COLUMNS / 2, _WIDTH / _ROWS / 2)
    elements = [
        [number[2 * column + i, 2 * row + j] for i, j in CORNERS_THEN_SIDES]
        for column, row in product(range(_COLUMNS), range(_ROWS))
    ]
    pins = [(n, 3 - across) for (i, _), n in number.items() if i in (0, 2 * _COLUMNS)]
    first, last = number[0, _ROWS], number[2 * _COLUMNS, _ROWS]
    return ShellModel(
        nodes=nodes,
        elements=np.array(elements),
        thickness=np.full(len(elements), _THICKNESS),
        metal=_STEEL,
        shear_relief=(1 / _RELIEF - 1) * _THICKNESS**2 * len(elements) / (_LENGTH * _WIDTH),
        node_thickness=np.full(len(nodes), _THICKNESS),
        tapered=np.ones(len(elements), dtype=bool),
        fixed=[*pins, (first, 0), (first, across), (last, across)],
    )


def _traction(strip: ShellModel, edge: int, axis: int, stress: float) -> Array:
    """Return the forces of a stress along `axis`, on the two edges that are normal to `edge`."""
    forces, at = np.zeros_like(strip.nodes), strip.nodes[:, edge]
    for sign, level in ((-1, at.min()), (1, at.max())):
        line = np.flatnonzero(np.isclose(at, level))
        simpson = np.array([1, *[4, 2] * (len(line) // 2 - 1), 4, 1])
        area = _THICKNESS * (_WIDTH if edge == 0 else _LENGTH)
        forces[line, axis] = sign * stress * area * simpson / simpson.sum()
    return forces


def _step(
    folder: Path, model: str, control: Control, start: Point | None, line: Line
) -> tuple[Point, Output]:
    """Take one arc step in a folder of its own, beside that of the step before."""
    driver = Driver(folder, model + control.cards(), control, PRINT_STATE, _STALL_SECONDS)
    if (found := driver.step(_JOB, start, line)) is None:
        raise SolverError("it found no equilibrium for a strip under a small load.")
    return replace(found[0], job=f"../{folder.name}/{_JOB}"), found[1]


def _control(strip: ShellModel, forces: Array) -> tuple[Control, str]:
    """Return the control of a load, and the temperatures that the strip's own nodes then need."""
    for node, axis in strip.fixed:
        forces[node, axis] = 0.0
    control = Control(nodal_load(forces), spare_node(strip), spare_element(strip))
    return control, "*INITIAL CONDITIONS,TYPE=TEMPERATURE\nSHELLNODES,0.\n"


def _shear(folder: Path) -> Answers:
    """Relief must leave a web's own plane alone, and its thickness must be that of its nodes."""
    strip, stress = _strip(2), 1e4
    control, cold = _control(strip, _traction(strip, 0, 2, stress) + _traction(strip, 2, 0, stress))
    _, output = _step(folder, model_cards(strip) + cold, control, None, Line(1.0))
    strain = 2 * read_states(strip, output)[-1].strain[..., 4].mean()
    yield "the shear strain of a web", strain * _STEEL.shear_modulus / stress


def _buckling(folder: Path) -> Answers:
    """Engesser's load of a strut that is soft in shear, less a preload."""
    strip = _strip(2)
    tenth = _traction(strip, 0, 0, -0.1 * _ENGESSER / _AREA)
    modes = Calculix(folder, _STALL_SECONDS).buckle(_JOB, strip, tenth, 1, 3 * tenth)
    yield "the buckling load of a strut", modes.values.sum() / 7


def _vibration(folder: Path) -> Answers:
    """A simple beam that carries three times its own mass."""
    strip, mass = _strip(1), _STEEL.density * _AREA * _LENGTH
    carried = np.zeros(len(strip.nodes))
    x, y, _ = strip.nodes.T
    inner = np.isclose(y, _WIDTH / 2) & (x > 1e-9) & (x < _LENGTH - 1e-9)
    carried[inner] = 3 * mass / (2 * _COLUMNS)
    modes = Calculix(folder, _STALL_SECONDS).vibrate(_JOB, strip, carried, 1)
    yield "the frequency of a beam", modes.values[0] / math.sqrt(_ENGESSER / mass / _LENGTH) * 4


def _yielding(folder: Path) -> Answers:
    """Stretch a tie past yield against the arc-length spring, and on from its restart file.

    Then take most of the load off, which must leave the plastic strain behind.
    """
    strip = replace(_strip(2), shear_relief=0.0)
    control, cold = _control(strip, _traction(strip, 0, 0, _STEEL.yield_stress))
    model, control = model_cards(strip, plastic=True) + cold, replace(control, plastic=True)
    # w is the mean movement of the loaded nodes, which comes to a share of the extension.
    scale = _LENGTH * _STEEL.yield_stress**2 * _AREA / control.total
    point, most = None, 0.0
    for when, load, sign in _TIE:
        most = max(most, load)
        work = scale * (load / _STEEL.modulus + (most - 1) / _STEEL.hardening)
        spring = sign * 0.02 * _STEEL.modulus / scale
        line = Line(load + spring * work, spring)
        point, _ = _step(folder / str(load), model, control, point, line)
        yield f"the stretch of a tie {when}", point.work / work
