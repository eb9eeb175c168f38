"""Cards that make a restart remember plastic strain, and that steady Newton's iterations.

CalculiX 2.20 stores a material's history only if the model has a penalty contact pair. Without one,
each step would start from virgin steel, which never unloads. A pair that touches also turns on the
solver's line search. So two fixed bricks are pressed together, joined to nothing else.
"""

from itertools import product

NAMES = frozenset({"ARCBRICKS", "ARCTOUCH", "ARCUPPER", "ARCLOWER"})
"""The sets, materials and surfaces that the cards define."""
SUPPORTS = "ARCBRICKS,1,3"
_SQUARE = ((0, 0), (1, 0), (1, 1), (0, 1))
_LEVELS = (0, 1, 0.999, 2)
_FAINT = "1.e-20"
"""The contact's stiffness. Its force must not count in the solver's test of balance."""


def memory_cards(node: int, element: int) -> str:
    """Return the model cards. They take 16 nodes and 2 elements, from these numbers on."""
    corners = enumerate(product(_LEVELS, _SQUARE), node)
    bricks = [(element + i, *range(node + 8 * i, node + 8 * i + 8)) for i in (0, 1)]
    lines = [
        *("*NODE,NSET=ARCBRICKS", *(f"{n},{x},{y},{z}" for n, (z, (x, y)) in corners)),
        *("*ELEMENT,TYPE=C3D8,ELSET=ARCBRICKS", *(",".join(map(str, row)) for row in bricks)),
        *("*MATERIAL,NAME=ARCBRICKS", "*ELASTIC", "1.,0.", "*DENSITY", "1."),
        "*SOLID SECTION,ELSET=ARCBRICKS,MATERIAL=ARCBRICKS",
        *("*SURFACE,NAME=ARCLOWER", f"{element},S2", "*SURFACE,NAME=ARCUPPER", f"{element + 1},S1"),
        "*SURFACE INTERACTION,NAME=ARCTOUCH",
        *("*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR", _FAINT),
        *("*CONTACT PAIR,INTERACTION=ARCTOUCH,TYPE=SURFACE TO SURFACE", "ARCUPPER,ARCLOWER"),
        *("*BOUNDARY", SUPPORTS, "*INITIAL CONDITIONS,TYPE=TEMPERATURE", "ARCBRICKS,0."),
    ]
    return "\n".join(lines) + "\n"
