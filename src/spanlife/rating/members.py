"""Which dynamic increment applies to each place, and how much each kind of member has left."""

import numpy as np

from spanlife.rating.damage import Measures, Reading
from spanlife.rating.demand import NEVER, RESTRAINT, Outlook
from spanlife.rating.loading import REFERENCE_BSU
from spanlife.rating.result import Member, Reserve
from spanlife.rating.study import RatingStudy
from spanlife.structure.mesh import Array, Place
from spanlife.traffic.dynamics import continuous_length


def member_at(study: RatingStudy, place: Place, *, shear: bool) -> Member:
    """Return the lengths of the member at a place. Determinant lengths follow EN 1991-2."""
    bridge, loads = study.bridge, study.loads
    span = bridge.spans[place.span - 1]
    if place.member == "cross girder":
        length = bridge.girder_spacing_m
        determinant = loads.cross_girder_determinant_length_m or 2 * length
    elif place.member == "rail bearer":
        length = span.length_m / (len(span.cross_girders()) + 1)
        determinant = loads.rail_bearer_determinant_length_m or 3 * length
    else:
        length = span.length_m
        joined = [s.length_m for s in bridge.spans] if bridge.continuous else [length]
        determinant = loads.girder_determinant_length_m or continuous_length(joined)
    effect = loads.web_shear_increment if shear else "bending"
    return Member(span=place.span, length_m=length, determinant_length_m=determinant, effect=effect)


def reserves(
    measures: Measures,
    ends: tuple[Reading, Reading],
    load: float,
    capacity: float,
    elsewhere: list[Outlook],
    *,
    elc: bool,
) -> tuple[Reserve, ...]:
    """Return the static capacity of each kind of member in each span: at least the bridge's.

    Yield is extrapolated from the readings unloaded and at `load`. Buckling is the linear load.
    `elsewhere` holds the outlooks of the train's other positions.
    """
    linear = measures.linear
    limit, (start, end) = linear.model.limit_strain, (reading.strains for reading in ends)
    yields = load * (limit - start) / np.maximum(end - start, limit / NEVER)
    panels = _panel_loads(measures)
    for outlook in elsewhere:
        yields = np.minimum(yields, outlook.yields)
        panels = np.minimum(panels, RESTRAINT * outlook.bounds)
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
    unseen = np.maximum(linear.outlook.bounds, linear.modes.values.max(initial=0.0))
    return np.asarray(np.minimum(linear.panel_buckling, unseen))
