"""From a bridge's drawings to its mesh.

If a bearing stiffener ends within a tenth of the flange's edge, its end row of elements is widened
to that edge. Other stiffeners may be widened too, but not at a top flange of which they cover less
than 0.6.
"""

from collections.abc import Mapping

from spanlife.structure.drawing import Bridge
from spanlife.structure.forms import form_of
from spanlife.structure.mesh import Mesh, MeshBuilder, Place
from spanlife.structure.patches import Patch
from spanlife.structure.settings import MeshSettings
from spanlife.structure.sizing import Sizing


def mesh_bridge(
    bridge: Bridge,
    settings: MeshSettings,
    fine: frozenset[Place] = frozenset(),
    *,
    rough: bool = False,
    closer: Mapping[Place, tuple[float, float]] | None = None,
    patches: tuple[Patch, ...] = (),
    crowded: bool = False,
) -> Mesh:
    """Mesh a bridge, with near-square elements in the `fine` panels.

    A `rough` mesh is good for the forces in each plate, and for nothing else. `closer`
    multiplies the columns and rows at some places. Lines of the mesh follow the `patches`
    of main girders. `crowded` makes the fine panels' elements smaller at their edges.
    """
    on_girders = tuple(patch for patch in patches if patch.side)
    sizing = Sizing(bridge, settings, fine, rough, closer or {}, on_girders, crowded)
    builder = MeshBuilder(sizing.rows)
    form_of(bridge).lay_plates(builder, sizing)
    return builder.mesh()
