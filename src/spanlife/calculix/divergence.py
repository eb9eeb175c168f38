"""Reads from the log of one increment that it will not converge, sooner than CalculiX says so."""

import re

_CORRECTION = re.compile(r"largest correction to disp= *([\d.]+e[-+]\d+) in")
_RESIDUAL = re.compile(r"avg\. forc= *([\d.]+)\s+largest residual force= *([\d.]+) in")
_BALANCED = 0.05
"""The share of the average force that may be out of balance."""


def diverges(said: str) -> bool:
    """Tell whether a correction after the second has outgrown the first, which is the whole step.

    Steel that has yielded takes its first iteration elastically, so that correction is too small.
    Its line search is on instead, and must have halved the first residual from the fourth on.
    """
    if "line search factor" not in said:
        sizes = [float(size) for size in _CORRECTION.findall(said)]
        return any(size > sizes[0] for size in sizes[2:])
    forces = [(float(average), float(left)) for average, left in _RESIDUAL.findall(said)]
    return any(left > max(forces[0][1] / 2, _BALANCED * average) for average, left in forces[3:])
