"""The result of analysing one bridge: its capacity, failure mode and load path."""

from typing import Literal, Self

from spanlife.fe.solver import SolverName
from spanlife.files.sections import Section

MODEL_VERSION = 7
"""Raise this when a change of code changes capacities: stored solves are then run again."""

VERIFIED_SLENDERNESS = 400
"""The greatest depth over thickness of the webs that are verified, or were tested."""
AGREEMENT = 0.1
"""If the two solvers differ by more than this share, the lower counts."""

Outcome = Literal["damage", "survived", "lower_bound", "error"]


class Member(Section):
    """What the dynamic increment needs to know of a member, apart from its span's frequency."""

    span: int
    """The bridge span, counted from 1, whose frequency applies."""
    length_m: float
    determinant_length_m: float
    effect: Literal["bending", "shear"] = "bending"
    own_frequency_hz: float | None = None
    """A deck member's own. It applies at any speed at which it is worse than the span's."""


class Reserve(Section):
    """The static load that a member would take, had damage not started elsewhere."""

    name: str
    member: Member
    capacity_bsu: float


class PathPoint(Section):
    """One accepted load step of an analysis."""

    load_bsu: float
    deflection_mm: float
    """The mean downward movement under the train, since the self-weight went on."""
    lateral_mm: float
    """The largest sideways movement of a main girder's web or top flange."""
    utilisation: float
    """The largest damage measure, which is 1 at its threshold."""


class FailedPanel(Section):
    """The web where damage starts. Grids are flattened, with the height running fastest."""

    name: str
    along_mm: tuple[int, ...]
    across_mm: tuple[int, ...]
    """The corners and mid-sides of its elements."""
    sideways_um: tuple[int, ...]
    """At each of those points."""
    thickness_um: tuple[int, ...]
    tension_microstrain: tuple[int, ...]
    tension_deg: tuple[int, ...]
    """For each element. A hole has no thickness, and the tension is the principal one."""


class Cost(Section):
    """What a solve cost."""

    core_seconds: float = 0.0
    solver_seconds: float = 0.0
    solver_runs: int = 0
    iterations: int = 0
    peak_mb: float = 0.0
    elements: int = 0


class SolveResult(Section):
    """The static capacity of one realisation at one age under one load configuration."""

    capacity_bsu: float
    outcome: Literal["damage", "survived", "lower_bound"]
    solver: SolverName = "calculix"
    """The solver whose load counts."""
    builtin_bsu: float | None = None
    calculix_bsu: float | None = None
    """What each solver gave, if it was run."""
    mode: str = ""
    location: str = ""
    position_m: tuple[float, float, float] | None = None
    """Where damage starts: along the track, to the left of the centre line, and up."""
    member: Member | None = None
    """The member where damage starts; none if the bridge survived."""
    reserves: tuple[Reserve, ...] = ()
    """Every kind of member in every span. One with a larger increment may govern at speed."""
    buckling_bsu: float | None = None
    """The linear buckling load."""
    train_position_m: float | None = None
    """Where ALC's first axle stood, from the first support."""
    train_direction: int | None = None
    """1 if that train travelled from the first span to the last, and otherwise -1."""
    tracks: str = "both"
    """Which of twin tracks were loaded."""
    uplift_bsu: float | None = None
    """The train load at which a bearing would first lift, if that is below the capacity."""
    uplift_at: str = ""
    weight_bsu: float | None = None
    """For collapse: the train load that self-weight is worth, where the bridge fails."""
    stalled_bsu: float | None = None
    """In stored results only: a lower load at which the analysis did not converge."""
    screened: bool = False
    """The built-in model showed the bridge plainly to survive, so CalculiX's solve was linear."""
    audited: bool = False
    """The bridge plainly survives, and CalculiX followed its load path all the same."""
    perforated: bool = False
    transverse_near_yield: bool = False
    """A cross girder or rail bearer passed 95 % of its yield stress."""
    path: tuple[PathPoint, ...] = ()
    panel: FailedPanel | None = None
    cost: Cost = Cost()

    def with_model_factor(self, factor: float, builtin_factor: float | None = None) -> Self:
        """Return the result of a bridge this many times as strong, whose weight is the same.

        A load from the built-in model takes `builtin_factor` instead, if that is given.
        """
        weight, factors = self.weight_bsu or 0.0, {"calculix": factor}
        factors["builtin"] = builtin_factor or factor

        def scaled(bsu: float, solver: str = self.solver) -> float:
            return max(factors[solver] * (bsu + weight) - weight, 0.0) if bsu else 0.0

        left = (
            r.model_copy(update={"capacity_bsu": scaled(r.capacity_bsu)}) for r in self.reserves
        )
        capacity = scaled(self.capacity_bsu)
        changes = {
            "capacity_bsu": capacity,
            "outcome": self.outcome if capacity or self.outcome != "survived" else "lower_bound",
            "reserves": tuple(left),
            "stalled_bsu": self.stalled_bsu and scaled(self.stalled_bsu),
            "builtin_bsu": self.builtin_bsu and scaled(self.builtin_bsu, "builtin"),
            "calculix_bsu": self.calculix_bsu and scaled(self.calculix_bsu, "calculix"),
        }
        return self.model_copy(update=changes)
