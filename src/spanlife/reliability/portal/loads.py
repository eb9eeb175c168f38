"""The loads on a portal. x runs from the left mast to the right, y up, and z along the track."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from spanlife.probability.distributions import Distribution
from spanlife.reliability.portal.inputs import Drop, Portal

Group = Literal["dead", "radial", "wire wind", "structure wind"]
Vector = tuple[float, float, float]
KN = 1e3


@dataclass(frozen=True)
class Load:
    """A random load, and where one unit of it acts."""

    name: str
    """Its key in the study file."""
    group: Group
    variable: Distribution
    force: Vector
    """Newtons, or newtons per metre of the member, for each unit of the variable."""
    member: Literal["beam", "mast"] | None = None
    """The member that it is spread over. Otherwise it hangs from the beam."""
    position: float = 0.0
    depth: float = 0.0
    """How far below the beam a hanging load acts."""

    @property
    def is_wind(self) -> bool:
        """Whether it reverses with the wind."""
        return self.group.endswith("wind")


def portal_loads(portal: Portal) -> tuple[Load, ...]:
    """Return every load, without the load factors of design."""
    loads = [
        *_on_member(portal, "beam", portal.span_m),
        *_on_member(portal, "mast", portal.height_m),
    ]
    for place, drop in enumerate(portal.drops):
        loads += _on_drop(drop, f"drops[{place}]", portal.position(drop))
    return tuple(loads)


def _on_member(portal: Portal, name: Literal["beam", "mast"], length: float) -> Iterator[Load]:
    rows: list[tuple[str, Group, Vector]] = [
        ("weight_kn", "dead", (0, -KN / length, 0)),
        ("wind_in_plane_kn_per_m", "structure wind", (KN, 0, 0)),
        ("wind_out_of_plane_kn_per_m", "structure wind", (0, 0, KN)),
    ]
    for key, group, force in rows:
        yield Load(f"{name}.{key}", group, getattr(getattr(portal, name), key), force, name)


def _on_drop(drop: Drop, name: str, position: float) -> Iterator[Load]:
    foot = drop.length_m
    catenary = foot if drop.catenary_depth_m is None else drop.catenary_depth_m
    radial = KN if drop.radial_towards == "right" else -KN
    rows: list[tuple[str, Group, Vector, float]] = [
        ("weight_kn", "dead", (0, -KN, 0), 0),
        ("fittings_weight_kn", "dead", (0, -KN, 0), 0),
        ("wires_weight_kn", "dead", (0, -KN, 0), 0),
        ("catenary_radial_kn", "radial", (radial, 0, 0), catenary),
        ("contact_radial_kn", "radial", (radial, 0, 0), foot),
        ("catenary_wind_kn", "wire wind", (KN, 0, 0), catenary),
        ("contact_wind_kn", "wire wind", (KN, 0, 0), foot),
        ("wires_wind_out_of_plane_kn", "wire wind", (0, 0, KN), foot),
        ("wind_in_plane_kn_per_m", "structure wind", (KN * foot, 0, 0), foot / 2),
        ("wind_out_of_plane_kn_per_m", "structure wind", (0, 0, KN * foot), foot / 2),
    ]
    for key, group, force, depth in rows:
        yield Load(f"{name}.{key}", group, getattr(drop, key), force, None, position, depth)
