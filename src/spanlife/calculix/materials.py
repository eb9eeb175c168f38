"""Steel for shells, with softened transverse shear."""

import functools
import tempfile
from dataclasses import dataclass
from pathlib import Path

from spanlife.calculix.cards import number
from spanlife.calculix.output import read_output
from spanlife.calculix.solver import HOW_TO_INSTALL, DeckError, Solver, find_solver, run_deck
from spanlife.errors import InputError

_CUBE = """*NODE,NSET=CUBE
1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1
*ELEMENT,TYPE=C3D8,ELSET=CUBE\n1,1,2,3,4,5,6,7,8
{material}
*SOLID SECTION,ELSET=CUBE,MATERIAL={prefix}PROBE
*BOUNDARY\n1,1,3\n2,2,3\n3,3,3\n4,3,3
*STEP,NLGEOM\n*STATIC,DIRECT\n1,1
*BOUNDARY\n5,3,3,0.004\n6,3,3,0.004\n7,3,3,0.004\n8,3,3,0.004
*EL PRINT,ELSET=CUBE\nS\n*END STEP
"""


@dataclass(frozen=True)
class Metal:
    """An isotropic metal with linear hardening, in SI units."""

    modulus: float
    poisson: float
    density: float
    yield_stress: float
    hardening: float

    @property
    def shear_modulus(self) -> float:
        return self.modulus / (2 * (1 + self.poisson))


def material_cards(name: str, metal: Metal, relief: float, *, plastic: bool) -> str:
    """Return a material whose two transverse shear moduli are multiplied by `relief`."""
    e, nu, g = number(metal.modulus), f"{metal.poisson:.6f}", metal.shear_modulus
    lines = [f"*MATERIAL,NAME={name}"]
    if relief == 1:
        lines += ["*ELASTIC", f"{e},{nu}"]
    else:
        soft = f"{g * relief:.8e}"
        lines += ["*ELASTIC,TYPE=ENGINEERING CONSTANTS"]
        lines += [f"{e},{e},{e},{nu},{nu},{nu},{g:.8e},{soft}", soft]
    lines += ["*DENSITY", number(metal.density)]
    if plastic:
        top = metal.yield_stress + metal.hardening
        lines += ["*PLASTIC", f"{number(metal.yield_stress)},0.", f"{number(top)},1."]
    return "\n".join(lines)


def plastic_prefix() -> str:
    """Return what the solver puts before the name of an orthotropic plastic material.

    No model here uses such a material, which CalculiX 2.23 gets wrong in shells.
    """
    return _probe(find_solver())


@functools.cache
def _probe(solver: Solver) -> str:
    """Stretch a cube to four times its yield strain under each name, and see that it yields."""
    metal = Metal(2e11, 0.3, 7850.0, 2e8, 1e9)
    material = material_cards("PROBE", metal, 0.5, plastic=True)
    for prefix in ("ANISO_PLAS", ""):
        with tempfile.TemporaryDirectory() as folder:
            try:
                run = run_deck(
                    Path(folder), "probe", _CUBE.format(material=material, prefix=prefix)
                )
            except DeckError:
                continue
            if run.converged:
                stress = read_output(run.results).last("stresses")[0, 4]
                if abs(stress / metal.yield_stress - 1) < 0.05:
                    return prefix
    raise InputError(
        f"{solver.path} (version {solver.version}) cannot combine orthotropic elasticity with "
        f"plasticity. Use CalculiX 2.20. {HOW_TO_INSTALL}"
    )
