"""How much each kind of member has left, when damage starts somewhere else."""

from spanlife.rating.capacity.damage import Measures
from spanlife.rating.capacity.estimate import NEVER, RESTRAINT, Estimate
from spanlife.rating.capacity.loading import REFERENCE_BSU
from spanlife.rating.capacity.measures.base import Reading
from spanlife.rating.capacity.measures.panel import PanelBuckling
from spanlife.rating.capacity.measures.yielding import Yield
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.result import Member, Reserve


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
    model = linear.model
    found = [
        (check.place, check.in_shear(ends[1]), check.reserve(ends, load))
        for check in measures.checks
    ]
    shear = {(type(check), check.location): check.in_shear(ends[1]) for check in measures.checks}
    for estimate in elsewhere:
        for panel, bound in zip(model.mesh.panels, estimate.bounds, strict=True):
            found.append((panel.place, shear[PanelBuckling, panel.place.name], RESTRAINT * bound))
        for plate, limit in zip(model.gauges.plates, estimate.yields, strict=True):
            found.append((plate.place, shear[Yield, f"{plate.place.name}, {plate.part}"], limit))
    lowest: dict[tuple[str, Member], float] = {}
    for place, sheared, reserve in (each for each in found if each[2] < NEVER):
        factor = max(float(reserve), capacity)
        member = member_at(model.study, place, shear=elc and sheared)
        name = f"{place.member}s, span {member.span}"
        key = (f"{name}, in shear" if member.effect == "shear" else name, member)
        lowest[key] = min(lowest.get(key, NEVER), factor)
    return tuple(
        Reserve(name=name, member=member, capacity_bsu=factor * REFERENCE_BSU)
        for (name, member), factor in lowest.items()
    )
