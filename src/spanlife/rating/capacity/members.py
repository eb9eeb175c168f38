"""Which dynamic increment applies to each place."""

from spanlife.rating.capacity.result import Member
from spanlife.rating.study import RatingStudy
from spanlife.structure.mesh import Place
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
