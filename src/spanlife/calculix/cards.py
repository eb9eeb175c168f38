"""Writes keyword cards within the limits of CalculiX's reader."""

from collections.abc import Iterable, Mapping

NodalLoad = Mapping[tuple[int, int], float]
"""Forces by (node number, degree of freedom)."""


def number(value: float) -> str:
    """Format a real number. CalculiX silently drops whatever passes 20 characters."""
    return f"{value:.12e}"


def id_set(keyword: str, name: str, ids: Iterable[int]) -> str:
    """Return an NSET or ELSET card. More than 16 entries on a line are fatal."""
    entries = [str(i) for i in ids]
    lines = [",".join(entries[i : i + 12]) for i in range(0, len(entries), 12)]
    return "\n".join([f"*{keyword},{keyword}={name}", *lines]) + "\n"


def point_loads(load: NodalLoad, *, replace: bool = False) -> str:
    """Return a CLOAD card. With `replace`, earlier steps' point loads are taken off."""
    lines = [f"{node},{dof},{number(force)}" for (node, dof), force in load.items()]
    return "\n".join(["*CLOAD,OP=NEW" if replace else "*CLOAD", *lines]) + "\n"
