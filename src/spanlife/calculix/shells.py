"""Writes a model of S8R shells. Nodes and elements count from 0 here and from 1 in the deck."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from spanlife.calculix.cards import id_set, number, point_loads
from spanlife.calculix.materials import Metal, material_cards
from spanlife.calculix.output import Array, Output

GRAVITY = 9.81
NODE_SHARES = np.array([-1, -1, -1, -1, 4, 4, 4, 4]) / 12
"""Each node's weight in the mean over an element."""
PRINT_STATE = "*NODE PRINT,NSET=SHELLNODES\nU\n*EL PRINT,ELSET=SHELLS,GLOBAL=YES\nE\n"
_RELIEF_STEP = 0.04
"""Relief factors are rounded to this step of their logarithm, so that elements share materials."""
VOID = 1e-3
"""The share of the modulus in a hole. Its shells stay, so that every plate is a whole grid."""
_HOLE = -1


@dataclass(frozen=True, eq=False)
class State:
    """What a load does to the shells."""

    displacement: Array
    """Of shape (nodes, 3)."""
    strain: Array
    """Of shape (elements, 8 integration points, 6): xx, yy, zz, xy, xz, yz of the tensor."""

    def plus(self, other: "State", factor: float = 1.0) -> "State":
        """Return the sum of this state and a multiple of another."""
        moved = self.displacement + factor * other.displacement
        return State(moved, self.strain + factor * other.strain)

    def times(self, factor: float) -> "State":
        """Return a multiple of this state."""
        return State(self.displacement * factor, self.strain * factor)


@dataclass(frozen=True, eq=False)
class ShellModel:
    """Shells of one metal, on springs or fixed supports."""

    nodes: Array
    elements: NDArray[np.int64]
    thickness: Array
    """Each element's mean thickness."""
    metal: Metal
    shear_relief: float
    """`a` in t^2 / (t^2 + a h^2), the factor on the transverse shear moduli that stops locking."""
    node_thickness: Array | None = None
    tapered: NDArray[np.bool_] | None = None
    """The elements that take their thickness from `node_thickness`."""
    elastic: NDArray[np.bool_] | None = None
    """The elements that never yield."""
    springs: Sequence[tuple[int, int, float]] = ()
    """Node, axis and stiffness."""
    links: Sequence[tuple[int, int, int, float]] = ()
    """Springs between two nodes: both nodes, axis and stiffness."""
    fixed: Sequence[tuple[int, int]] = ()
    """Node and axis."""
    yield_stresses: Array | None = None
    """Each element's own, or 0 for that of the metal."""
    holes: NDArray[np.bool_] | None = None
    """The elements that stand for no steel. Their strain is given as that of steel so stressed."""

    @property
    def spare_node(self) -> int:
        """The first node number that the deck leaves free."""
        return len(self.nodes) + 1

    @property
    def spare_element(self) -> int:
        """The first element number that the deck leaves free."""
        return len(self.elements) + len(self.springs) + len(self.links) + 1

    @property
    def areas(self) -> Array:
        """Each element's area."""
        a, b, c, d = np.moveaxis(self.nodes[self.elements[:, :4]], 1, 0)
        return np.asarray(np.linalg.norm(np.cross(c - a, d - b), axis=1) / 2)

    @property
    def element_masses(self) -> Array:
        return self.metal.density * self.areas * self.thickness

    @property
    def node_masses(self) -> Array:
        """Consistent shares of the mass, for gravity. 2.20 crashes on GRAV before a BUCKLE step."""
        shares = np.outer(self.element_masses, NODE_SHARES).ravel()
        return np.bincount(self.elements.ravel(), shares, len(self.nodes)).astype(float)

    def cards(self, *, plastic: bool = False) -> str:
        """Return the model's cards. `plastic` steel has no shear relief, so it needs a fine mesh.

        CalculiX 2.23 turns an orthotropic plastic material twice, and softens a web in its plane.
        """
        lines = ["*NODE,NSET=SHELLNODES"]
        lines += [
            f"{n},{x:.9f},{y:.9f},{z:.9f}" for n, (x, y, z) in enumerate(self.nodes.tolist(), 1)
        ]
        lines.append("*ELEMENT,TYPE=S8R,ELSET=SHELLS")
        rows = enumerate((self.elements + 1).tolist(), 1)
        lines += [",".join(map(str, [n, *row])) for n, row in rows]
        lines += [*self._nodal_thickness(), *self._sections(plastic), *self._supports()]
        return "\n".join(lines) + "\n"

    def states(self, output: Output) -> list[State]:
        """Return each state that PRINT_STATE printed."""
        moved = output.tables("displacements", "SHELLNODES", len(self.nodes))
        strains = output.tables("strains", "SHELLS", 8 * len(self.elements))
        pairs = zip(moved, strains, strict=False)
        stressed = 1.0 if self.holes is None else np.where(self.holes, VOID, 1.0)[:, None, None]
        return [State(u[:, 1:4], e[:, 2:8].reshape(-1, 8, 6) * stressed) for u, e in pairs]

    def _nodal_thickness(self) -> Iterator[str]:
        if self.node_thickness is not None:
            yield "*NODAL THICKNESS"
            for node in np.flatnonzero(np.isfinite(self.node_thickness)):
                yield f"{node + 1},{self.node_thickness[node]:.7f}"

    def _relief_steps(self) -> list[int]:
        steps = np.log1p(self.shear_relief * self.areas / self.thickness**2) / _RELIEF_STEP
        return [round(step) for step in steps.tolist()]

    def _sections(self, plastic: bool) -> Iterator[str]:
        groups: dict[tuple[int, float, float | None], list[int]] = defaultdict(list)
        for i, step in enumerate(self._relief_steps()):
            yields = plastic and not (self.elastic is not None and self.elastic[i])
            own = 0.0 if self.yield_stresses is None else float(self.yield_stresses[i])
            tapered = self.tapered is not None and self.tapered[i]
            thickness = None if tapered else round(self.thickness[i], 6)
            material = (0, own or self.metal.yield_stress) if yields else (step, 0.0)
            material = (_HOLE, 0.0) if self.holes is not None and self.holes[i] else material
            groups[(*material, thickness)].append(i + 1)
        names: dict[tuple[int, float], str] = {}
        for step, stress in sorted({key[:2] for key in groups}):
            names[step, stress] = f"P{len(names)}" if stress else f"E{step}"
            relief = float(np.exp(-step * _RELIEF_STEP))
            metal = replace(self.metal, yield_stress=stress)
            if step == _HOLE:
                names[step, stress], relief = "HOLE", 1.0
                metal = replace(metal, modulus=VOID * metal.modulus)
            yield material_cards(names[step, stress], metal, relief, plastic=bool(stress))
        for n, ((step, stress, thickness), members) in enumerate(groups.items()):
            section = f"*SHELL SECTION,ELSET=S{n},MATERIAL={names[step, stress]}"
            yield id_set("ELSET", f"S{n}", members).rstrip()
            yield f"{section}\n{thickness:.6f}" if thickness else f"{section},NODAL THICKNESS\n0.01"

    def _supports(self) -> Iterator[str]:
        for n, (node, axis, stiffness) in enumerate(self.springs, len(self.elements) + 1):
            yield f"*ELEMENT,TYPE=SPRING1,ELSET=K{n}\n{n},{node + 1}"
            yield f"*SPRING,ELSET=K{n}\n{axis + 1}\n{number(stiffness)}"
        start = len(self.elements) + len(self.springs) + 1
        for n, (first, second, axis, stiffness) in enumerate(self.links, start):
            yield f"*ELEMENT,TYPE=SPRING2,ELSET=K{n}\n{n},{first + 1},{second + 1}"
            yield f"*SPRING,ELSET=K{n}\n{axis + 1},{axis + 1}\n{number(stiffness)}"
        if self.fixed:
            yield "*BOUNDARY"
            yield from (f"{node + 1},{axis + 1},{axis + 1}" for node, axis in self.fixed)


def nodal_load(forces: Array) -> dict[tuple[int, int], float]:
    """Return forces of shape (nodes, 3) by the deck's node number and degree of freedom."""
    return {(int(n) + 1, int(axis) + 1): float(forces[n, axis]) for n, axis in np.argwhere(forces)}


def load_cards(forces: Array) -> str:
    """Return a card that replaces all loads by these forces."""
    return point_loads(nodal_load(forces), replace=True)
