"""How much each kind of member has left, when damage starts somewhere else."""

from collections.abc import Iterable

import numpy as np

from spanlife.rating.capacity.damage import Measures
from spanlife.rating.capacity.estimate import NEVER, Estimate, sites
from spanlife.rating.capacity.loading import REFERENCE_BSU
from spanlife.rating.capacity.measures.base import Measure, Reading
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.result import Member, Reserve
from spanlife.rating.study import RatingStudy
from spanlife.structure.mesh import Place


def reserves(
    measures: Measures,
    ends: tuple[Reading, Reading],
    load: float,
    capacity: float,
    elsewhere: list[Estimate],
    *,
    elc: bool,
    damaged: Measure | None = None,
) -> tuple[Reserve, ...]:
    """Return the static capacity of each kind of member in each span: at least the bridge's.

    Each measure says how much it has left, from the readings unloaded and at `load`.
    `elsewhere` holds the estimates of the train's other positions, and `damaged` is what governs.
    """
    model = measures.linear.model
    found = [(c.place, c.in_shear(ends[1]), c.reserve(ends, load)) for c in measures.checks]
    if damaged is not None:
        found.append((damaged.place, damaged.in_shear(ends[1]), capacity))
    if elsewhere:
        loads = [e.loads(model) if e.corrected is None else e.corrected for e in elsewhere]
        found += [(p, False, x) for p, x in zip(sites(model), np.min(loads, axis=0), strict=True)]
    return by_member(model.study, [(p, elc and shear, x) for p, shear, x in found], capacity)


def by_member(
    study: RatingStudy, found: Iterable[tuple[Place, bool, float]], capacity: float
) -> tuple[Reserve, ...]:
    """Return the least load of each kind of member, from each place's load and if it is shear."""
    lowest: dict[tuple[str, Member], float] = {}
    for place, sheared, reserve in (each for each in found if each[2] < NEVER):
        factor = max(float(reserve), capacity)
        member = member_at(study, place, shear=sheared)
        name = f"{place.member}s, span {member.span}"
        key = (f"{name}, in shear" if member.effect == "shear" else name, member)
        lowest[key] = min(lowest.get(key, NEVER), factor)
    return tuple(
        Reserve(name=name, member=member, capacity_bsu=factor * REFERENCE_BSU)
        for (name, member), factor in lowest.items()
    )
