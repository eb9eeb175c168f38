"""One load case of one bridge, followed to a limit state on a mesh that is fine where need be."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from spanlife.fe.builtin.solver import Builtin
from spanlife.fe.shells import ShellModel
from spanlife.fe.solver import Line, Solver, SolverName, Step
from spanlife.rating.capacity.buckling.equivalent_imperfection import (
    equivalent_shape,
    outstand_slenderness,
    swaying_flanges,
)
from spanlife.rating.capacity.buckling.imperfection import initial_shape
from spanlife.rating.capacity.buckling.linearised import Linearised
from spanlife.rating.capacity.buckling.refinement import (
    Closer,
    closer_for_modes,
    doubtful,
    panels_at,
)
from spanlife.rating.capacity.measures.base import Reading
from spanlife.rating.capacity.measures.limit_state import Measures
from spanlife.rating.capacity.measures.yielding import Yield
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model, needs_plasticity
from spanlife.rating.capacity.model.loading import Placement, train_load
from spanlife.rating.capacity.path import TOO_COARSE, Followed, Follower
from spanlife.rating.capacity.theory.sites import NEAR
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import ONSET, LimitStateName
from spanlife.rating.study.settings import Damage
from spanlife.structure.loads import downward
from spanlife.structure.mesh import Place

FINER = {"builtin": (1.0, 12 / 6), "calculix": (8 / 6, 14 / 6)}
"""The multiples of a study's divisions that collapse takes: where a flange fails, and where a web
folds into a tension field. CalculiX needs more, since its plastic steel has no shear relief."""
CROWDED = "builtin"
"""The solver whose elements are smaller at the edges of a web that folds."""
SLENDER, MOST_DIVISIONS = 200, 40
"""Above SLENDER a web folds more sharply, so its divisions grow as the root of its slenderness."""
MOST_SLENDER = {"builtin": 4.0, "calculix": 2.5}
"""Refinement stops at this multiple of SLENDER. Beyond it CalculiX is too slow, and still locks."""
AROUND_SPOT = 1.25
"""The steel around a web's thinnest spot is taken as this much thicker."""
RIPPLING = 1.0
"""A flange more slender than this buckles locally before yield, and needs the finer mesh."""
FAR_BUCKLED, FINEST_BUCKLED = 1.5, 10 / 6
"""Beyond this multiple of its buckling load a web's waves are sharper, and its divisions grow as
the cube root of the load, up to the second multiple."""
STIFFENER_ROWS = 1.5
"""The factor on the rows of a stiffener that yields, whose strain peaks near its ends."""
COARSE_YIELD = 3.0
"""A path is begun again once a coarse web is plainly taking part, at this many yield strains."""
MOST_REPEATS = 4
UNEXPECTED = 1.5
"""Imperfections are chosen again if the bridge carries this multiple of the expected load."""
STRAINED = 0.25
"""A plate takes part in a collapse if it has yielded, to this share of the greatest strain."""


@dataclass(frozen=True)
class Case:
    """How the bridge is loaded and supported, and where its mesh is fine."""

    placement: Placement | None
    lifted: frozenset[int] = frozenset()
    """The bearings from which the bridge lifts off."""
    fine: frozenset[Place] = frozenset()
    closer: Closer = field(default_factory=dict)
    folds: bool = False
    """Whether the fine panels are fine enough for a web to collapse in shear."""
    finer: float = 1.0
    """The factor on the study's divisions, for webs that go far beyond buckling. They yield in
    their corners, so their elements are also smaller at the edges."""


@dataclass(frozen=True, eq=False)
class Analysis:
    """A case, as it was finally meshed, and its load path."""

    case: Case
    path: Followed

    @property
    def load(self) -> float:
        return self.path.finding.load

    @property
    def linear(self) -> Linearised:
        return self.path.measures.linear


def analyse(
    coarse: BridgeModel,
    case: Case,
    limit_state: LimitStateName,
    limit: float,
    expected: float,
    builtin: Builtin,
) -> Analysis:
    """Follow a case on the built-in model, no further than the load factor `limit`.

    It is followed again for as long as it fails in a coarse panel, on other bearings, or far above
    the load `expected`. The fine panels only grow, so they settle. If the rest does not, the least
    load counts.
    """
    if coarse.study.mesh.grading == "uniform":
        mains = (p.place for p in coarse.mesh.panels if p.place.member == "main girder")
        case = replace(case, fine=case.fine | frozenset(mains))
    on_this_mesh: list[Analysis] = []
    while len(on_this_mesh) < MOST_REPEATS:
        if limit_state == "collapse":
            linear = linearised(coarse, case, limit, builtin, "builtin")
        else:
            case, linear = _refined(coarse, case, limit, builtin, beyond=limit_state == "paper")
        path = follow(linear, case, limit_state, expected, builtin, builtin)
        found, again = Analysis(case, path), case
        collapsed = limit_state == "collapse" and path.finding.outcome != "survived"
        if collapsed and (unforeseen := strained_panels(path) - case.fine):
            folds = case.folds or bool(path.check and path.check.location.endswith("web"))
            # Any other web that has yielded well would only call for yet another mesh.
            least = max(STRAINED / 2 * path.ends[1].membrane.max(), linear.model.yield_strain)
            unforeseen |= _webs_beyond(linear.model, path.ends[1], least)
            again = replace(again, fine=case.fine | unforeseen, folds=folds)
        if limit_state == "paper":
            if found.load > linear.farthest:  # A buckled web has shed load, and not yielded.
                again = replace(again, fine=case.fine | doubtful(linear, found.load))
            weight = linear.buckling_weight
            finer = finer_when_buckled((found.load + weight) / (linear.first_buckling + weight))
            again = replace(again, finer=finer) if finer > NEAR * case.finer else again
        if isinstance(path.check, Yield) and "stiffener" in path.check.part:
            again = replace(again, closer=_closer_at(case.closer, path.check.place))
        if case.lifted and limit_state != "collapse":
            again = replace(again, lifted=lifted_in(path) or case.lifted)
        if again == case and found.load <= UNEXPECTED * expected:
            return found
        on_this_mesh = [*on_this_mesh, found] if again.fine == case.fine else []
        case = again
        expected = expected if path.finding.reason == TOO_COARSE else found.load or expected
    return min(on_this_mesh, key=lambda each: each.load)


def _closer_at(closer: Closer, stiffener: Place) -> Closer:
    columns, rows = closer.get(stiffener, (1.0, 1.0))
    return {**closer, stiffener: (columns, max(rows, STIFFENER_ROWS))}


def finer_when_buckled(over_buckling: float) -> float:
    """Return `Case.finer`, for a load that is this multiple of the first buckling load."""
    return float(np.clip(np.cbrt(over_buckling / FAR_BUCKLED), 1, FINEST_BUCKLED))


def _with_divisions(study: RatingStudy, factor: float) -> RatingStudy:
    divisions = min(round(study.mesh.panel_divisions * factor), MOST_DIVISIONS)
    mesh = study.mesh.model_copy(update={"panel_divisions": divisions})
    return study.model_copy(update={"mesh": mesh})


def linearised(
    coarse: BridgeModel, case: Case, limit: float, builtin: Builtin, plastic: SolverName | None
) -> Linearised:
    """Return a case's linear solve, on the mesh with which a solver finds collapse if `plastic`."""
    study = _with_divisions(coarse.study, case.finer)
    far_buckled = study.mesh.panel_divisions > coarse.study.mesh.panel_divisions
    crowded = far_buckled or (case.folds and plastic == CROWDED)
    if plastic:
        slenderness = web_slenderness(coarse, case.fine)
        flanges = (f for pair in coarse.mesh.flanges for f in pair if f.place in case.fine)
        ripples = any(outstand_slenderness(coarse, flange) > RIPPLING for flange in flanges)
        study = plastic_study(study, slenderness if case.folds else 0 if ripples else None, plastic)
    model = build_model(study, coarse.realisation, case.fine, closer=case.closer, crowded=crowded)
    model = model.lifted_off(case.lifted)
    load = downward(train_load(study, model.mesh, case.placement))
    return Linearised.of(model, load, limit, builtin.elastic(model.shells))


def web_slenderness(model: BridgeModel, places: frozenset[Place]) -> float:
    """Return the greatest depth over thickness of the webs at these places.

    A web that has corroded unevenly folds where it is thinnest. A defect has a mesh of its own.
    """
    panels = model.mesh.panels
    spots = np.where([p.place in model.marked for p in panels], np.inf, model.thinnest_spots)
    pairs = zip(panels, np.minimum(model.buckling_thickness, AROUND_SPOT * spots), strict=True)
    return float(max((p.across[-1] / t for p, t in pairs if p.place in places), default=0))


def follow(
    linear: Linearised,
    case: Case,
    limit_state: LimitStateName,
    expected: float,
    builtin: Builtin,
    solver: Solver,
    guide: Followed | None = None,
) -> Followed:
    """Give a model its imperfections, and follow its path on `solver`."""
    model, (whole, weights) = linear.model, linear.simply_supported
    ends = 2 * min(expected, linear.limit) if limit_state == "collapse" else linear.farthest
    unshaped = (linear.bowed(whole - weights) < ends) & (linear.panel_buckling > 1e3)
    panels = [p for p, own in zip(model.mesh.panels, unshaped, strict=True) if own]
    panels = [panel for panel in panels if panel.place in case.fine]
    linear = linear.with_own_bows(builtin.elastic(model.shells), panels) if panels else linear
    if limit_state == "collapse":
        shells = _collapsing(linear, case, expected, searching=solver is builtin)
    else:
        plastic = needs_plasticity(model.study)
        shells = replace(model.shells, imperfection=initial_shape(linear), plastic=plastic)
    job = "step" if limit_state == ONSET else f"{limit_state}-step"
    loads = (model.self_weight, linear.load)
    path = solver.path(job, shells, *loads)
    equal = guide is not None and model.study.solve.protocol == "reference"
    start = None
    if limit_state != "collapse":  # A flange's sway is judged against that under the first load.
        own = path if solver is builtin else builtin.path(job, shells, *loads)
        if (start := own.step(None, Line(0.0), insist=True)) and not start.negative_pivots:
            linear = replace(linear, first_rate=start.rate)
            start = start if solver is builtin else Step(0.0, start.work, start.state)
    to_peak = limit_state == "collapse" and solver is builtin and expected < linear.limit
    coarse = partial(_yields_where_coarse, model, case.fine) if to_peak else None
    return Follower(
        path, Measures(linear, limit_state), expected, guide, equal, start, coarse
    ).run()


def _yields_where_coarse(model: BridgeModel, fine: frozenset[Place], reading: Reading) -> bool:
    least = max(2 * STRAINED * reading.membrane.max(), COARSE_YIELD * model.yield_strain)
    return bool(_webs_beyond(model, reading, least) - fine)


def _webs_beyond(model: BridgeModel, reading: Reading, strain: float) -> frozenset[Place]:
    pairs = zip(model.gauges.plates, reading.membrane > strain, strict=True)
    return frozenset(plate.place for plate, beyond in pairs if beyond and plate.is_panel)


def _collapsing(linear: Linearised, case: Case, expected: float, *, searching: bool) -> ShellModel:
    """CalculiX has no one-way bearings, and is spared the buckling of the coarse panels."""
    model, every = linear.model, frozenset(panel.place for panel in linear.model.mesh.panels)
    bowed = every if searching else case.fine
    shape = equivalent_shape(linear, bowed, case.fine, swaying_flanges(linear, expected))
    shells = model.free_to_lift if searching and case.lifted else model.shells
    return replace(shells, imperfection=shape, plastic=True)


def _refined(
    coarse: BridgeModel, case: Case, limit: float, builtin: Builtin, *, beyond: bool
) -> tuple[Case, Linearised]:
    """Solve again for as long as the mesh is in doubt. Each rule only adds, up to a limit."""
    while True:
        solved, linear = case, linearised(coarse, case, limit, builtin, None)
        linear = linear.with_modes(builtin.elastic(linear.model.shells), beyond=beyond)
        if not linear.first_buckling:
            break
        more = doubtful(linear, linear.farthest if beyond else linear.reach) - case.fine
        case = replace(
            case, fine=case.fine | more, closer=closer_for_modes(linear, case.closer, more)
        )
        if case == solved:
            break
    return solved, linear


def plastic_study(study: RatingStudy, slenderness: float | None, solver: SolverName) -> RatingStudy:
    """Return the study with the mesh and steel of collapse.

    `slenderness` is the depth over thickness of the webs that may fail in shear, if any may.
    """
    finer = FINER[solver][slenderness is not None]
    finer *= math.sqrt(min(max((slenderness or 0) / SLENDER, 1), MOST_SLENDER[solver]))
    steel = study.bridge.steel.model_copy(update={"hardening_mpa": study.collapse.hardening_mpa})
    lengths = study.damage.model_dump(include={"averaging_length_mm", "exclusion_mm"})
    changes = {
        "bridge": study.bridge.model_copy(update={"steel": steel}),
        "damage": Damage(**lengths),
        "solve": study.solve.model_copy(update={"protocol": "adaptive"}),
    }
    return _with_divisions(study, finer).model_copy(update=changes)


def strained_panels(path: Followed) -> frozenset[Place]:
    """Return the panels in or beside which the bridge collapsed."""
    model, strains = path.measures.linear.model, path.ends[1].membrane
    least = max(STRAINED * strains.max(), 2 * model.yield_strain)
    places = [model.gauges.plates[i].place for i in np.flatnonzero(strains > least)]
    places += [path.check.place] if path.check and path.finding.reason else []
    return panels_at(model.mesh, places)


def lifted_in(path: Followed) -> frozenset[int]:
    """Return the bearings that are clear of their seats at the end of a path."""
    state = path.samples[path.finding.index].step.state
    reactions = path.measures.linear.model.reactions(state.displacement)
    return frozenset(np.flatnonzero(reactions < 0).tolist())
