"""How much each kind of member has left, when damage starts somewhere else."""

import numpy as np

from spanlife.rating.capacity.damage import Measures, Reading
from spanlife.rating.capacity.estimate import NEVER, RESTRAINT, Estimate
from spanlife.rating.capacity.loading import REFERENCE_BSU
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.result import Member, Reserve
from spanlife.structure.mesh import Array


def reserves(
    measures: Measures,
    ends: tuple[Reading, Reading],
    load: float,
    capacity: float,
    elsewhere: list[Estimate],
    *,
    elc: bool,
) -> tuple[Reserve, ...]:
    """Return the static capacity of each kind of member in each span: at least the bridge's.

    Yield is extrapolated from the readings unloaded and at `load`. Buckling is the linear load.
    `elsewhere` holds the estimates of the train's other positions.
    """
    linear = measures.linear
    limit, (start, end) = linear.model.limit_strain, (reading.strains for reading in ends)
    yields = load * (limit - start) / np.maximum(end - start, limit / NEVER)
    panels = _panel_loads(measures)
    for estimate in elsewhere:
        yields = np.minimum(yields, estimate.yields)
        panels = np.minimum(panels, RESTRAINT * estimate.bounds)
    lowest: dict[tuple[str, Member], float] = {}
    factors = np.maximum(np.append(panels, yields), capacity).tolist()
    for check, shear, factor in zip(
        measures.checks, measures.in_shear(ends[1]), factors, strict=False
    ):
        member = member_at(linear.model.study, check.place, shear=elc and bool(shear))
        name = f"{check.place.member}s, span {member.span}"
        key = (f"{name}, in shear" if member.effect == "shear" else name, member)
        lowest[key] = min(lowest.get(key, NEVER), factor)
    return tuple(
        Reserve(name=name, member=member, capacity_bsu=factor * REFERENCE_BSU)
        for (name, member), factor in lowest.items()
    )


def _panel_loads(measures: Measures) -> Array:
    """A panel that no computed mode reaches lies above the last of them, and above its bound."""
    linear = measures.linear
    unseen = np.maximum(linear.estimate.bounds, linear.modes.values.max(initial=0.0))
    return np.asarray(np.minimum(linear.panel_buckling, unseen))
