"""What a study's solves will cost, and whether its mesh is one that has been verified."""

from dataclasses import dataclass

from spanlife.rating.capacity.model.bridge import mesh_settings
from spanlife.rating.capacity.result import VERIFIED_SLENDERNESS
from spanlife.rating.population.patches import patches
from spanlife.rating.study import RatingStudy
from spanlife.structure.mesher import mesh_bridge
from spanlife.structure.settings import MeshSettings

# Fitted to the examples; docs/evidence/performance.md says on what machine.
SEARCH_SECONDS = 2.2
"""The built-in model's search for onset, at 1000 elements."""
PATH_SECONDS = {"builtin": 1.0, "calculix": 15.0}
"""Following the governing case again, in the `ADAPTIVE_STEPS` that are usual."""
ADAPTIVE_STEPS = 3
GROWTH = 1.1
"""The power of the number of elements by which these times grow."""
BASE_MB, MB_PER_ELEMENT = 120, 0.3
FINE_PANELS = 4
RELATIVE_COSTS = {"onset": (1.0, 1.0), "paper": (6.0, 1.5), "collapse": (6.0, 3.0)}
"""The time and memory of a solve, over those for onset."""
PANELS_PER_SEARCH = 12
"""The search for collapse analyses more load cases as a bridge has more web panels than this."""

VERIFIED_ASPECTS = (0.7, 2.0)


@dataclass(frozen=True)
class Budget:
    """The size and cost of a typical solve for onset."""

    elements: int
    nodes: int
    seconds_per_solve: float
    search_seconds: float
    """The built-in model's part of that."""
    memory_mb: float
    panels: int
    warnings: tuple[str, ...]

    def seconds(self, limit_state: str) -> float:
        """Return the time of a typical solve for any limit state."""
        more = max(self.panels / PANELS_PER_SEARCH - 1, 0) if limit_state == "collapse" else 0
        return RELATIVE_COSTS[limit_state][0] * (
            self.seconds_per_solve + more * self.search_seconds
        )

    def megabytes(self, limit_state: str) -> float:
        """Return the memory that a solve for any limit state may need."""
        return RELATIVE_COSTS[limit_state][1] * self.memory_mb


def budget(study: RatingStudy) -> Budget:
    """Return the budget, without running the solver."""
    settings = mesh_settings(study)
    coarse = mesh_bridge(study.bridge, settings)
    panels = [panel.place for panel in coarse.panels if panel.place.member == "main girder"]
    known = max((patches(study, max(study.ages_years), s) for s in study.scenarios), key=len)
    mesh = mesh_bridge(study.bridge, settings, frozenset(panels[:FINE_PANELS]), patches=known)
    most = len(mesh_bridge(study.bridge, settings, frozenset(panels), patches=known).elements)
    solve, size = study.solve, (len(mesh.elements) / 1000) ** GROWTH
    adaptive = 0 if solve.solver == "builtin" else 1
    paths = adaptive if solve.protocol == "adaptive" else solve.reference_steps / ADAPTIVE_STEPS
    aspects = [p.along[-1] / p.across[-1] for p in coarse.panels if p.place.member == "main girder"]
    return Budget(
        elements=len(mesh.elements),
        nodes=len(mesh.nodes),
        seconds_per_solve=size * (SEARCH_SECONDS + paths * PATH_SECONDS[solve.solver]),
        search_seconds=size * SEARCH_SECONDS,
        memory_mb=BASE_MB + MB_PER_ELEMENT * most,
        panels=len(coarse.panels),
        warnings=tuple(_warnings(study, min(aspects), max(aspects))),
    )


def _warnings(study: RatingStudy, shortest: float, longest: float) -> list[str]:
    mesh, default, found = mesh_settings(study), MeshSettings(), []
    divisions = mesh.panel_divisions * mesh.refinement
    if divisions < default.panel_divisions:
        found.append(
            f"mesh.panel_divisions is below the verified {default.panel_divisions}, so buckling "
            "loads and ratings may be too high."
        )
    if mesh.shear_relief < default.shear_relief and divisions < 12:
        found.append(
            f"mesh.shear_relief is below the verified {default.shear_relief}, so thin webs lock "
            "and ratings may be too high. Restore it, or use 12 panel_divisions."
        )
    if mesh.bow_per_depth < default.bow_per_depth / 2:
        found.append("mesh.bow_per_depth is below what was verified, so buckling may be seen late.")
    if shortest < VERIFIED_ASPECTS[0] - 0.005 or longest > VERIFIED_ASPECTS[1] + 0.005:
        found.append(
            f"Web panels are {shortest:.2f} to {longest:.2f} times as long as deep, and the mesh "
            f"is verified from {VERIFIED_ASPECTS[0]} to {VERIFIED_ASPECTS[1]:g}. Compare one solve "
            "with mesh.refinement 2."
        )
    girders = study.bridge.main_girders
    webs = [girders.web_thickness_mm, *(r.web_thickness_mm for r in girders.regions)]
    if girders.depth_mm / min(web for web in webs if web) > VERIFIED_SLENDERNESS:
        found.append(
            f"A web is more than {VERIFIED_SLENDERNESS} times as deep as thick, beyond what was "
            "verified. Compare one solve with mesh.refinement 2."
        )
    return found
