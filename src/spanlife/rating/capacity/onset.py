"""The `onset` limit state: the first buckling or yield, in the train's weakest position."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spanlife.rating.capacity.damage import Measures
from spanlife.rating.capacity.findings import Fields, Followed, placed
from spanlife.rating.capacity.linearised import Linearised, buckles_unloaded
from spanlife.rating.capacity.loading import is_elc
from spanlife.rating.capacity.measures.base import LoadLimit
from spanlife.rating.capacity.position import Position, Search
from spanlife.rating.capacity.push import Finding, Push
from spanlife.rating.capacity.reserves import reserves
from spanlife.rating.capacity.steps import Sample, Stepper
from spanlife.rating.capacity.uplift import first_uplift, lifted_positions
from spanlife.structure.settings import MeshSettings

SCREEN_BUCKLING_MARGIN = 1.5
SCREEN_UTILISATION = 0.8
"""A screened bridge has that margin on buckling, and uses no more than this of any reserve."""
SCREEN_BOWS = 2.0
"""Bows over this many times the default's add stress that no linear solve shows."""

Sequel = Callable[[Position, Stepper, list[Sample]], None]
"""Is handed the first push where it stopped, with its restart files."""


def onset(search: Search, *, audit: bool, sequel: Sequel | None = None) -> Fields:
    """Push one position after another, until none that is left could be weaker."""
    held, paths = list(search.positions), _push_weakest(search, {}, audit, sequel)
    if lifted := lifted_positions(search, min(search.pushed.values())):
        search.positions += lifted
        # Theory compares the two at its own low load, where lifting may yet have cost nothing.
        weakest = min(paths, key=lambda each: paths[each].severity)
        for twin in (each for each in lifted if each.placement == weakest.placement):
            search.linearised(twin)
        paths |= _push_weakest(search, lifted, audit, None)
    position = min(paths, key=lambda each: paths[each].severity)
    path, elc = paths[position], is_elc(position.placement)
    load, plain = path.finding.load, all(each.passed_screen for each in paths.values())
    reached, others = path.samples[path.finding.index].load, search.others(position)
    left = reserves(path.measures, path.ends, reached, load, others, elc=elc, damaged=path.check)
    return (
        path.fields(elc=elc)
        | placed(position.placement, first_uplift(search, held), load)
        | {"reserves": left, "screened": plain and not audit, "audited": plain and audit}
    )


def _push_weakest(
    search: Search, lifted: dict[Position, float], audit: bool, sequel: Sequel | None
) -> dict[Position, Followed]:
    paths = {}
    while position := search.next():
        name = f"push{len(search.pushed) + 1}-step" if search.pushed else "step"
        stepper = stepper_for(search.solved[position], search, name)
        path = _follow(stepper, audit=audit)
        if sequel and not search.pushed:
            sequel(position, stepper, list(path.samples) if stepper.taken else [])
        stepper.keep_only()
        load = max(path.finding.load, lifted.get(position, 0.0))
        paths[position] = replace(path, finding=replace(path.finding, load=load))
        search.pushed[position] = load
    return paths


def stepper_for(linear: Linearised, search: Search, name: str) -> Stepper:
    """Return the stepper of a solved position. If self-weight buckles it, its modes are at 0."""
    fallen = buckles_unloaded(linear, search.solver)
    measures = Measures(linear if fallen is None else replace(linear, modes=fallen))
    return Stepper(measures, search.journal, search.solver.folder, name=name)


def _follow(stepper: Stepper, *, audit: bool) -> Followed:
    measures = stepper.measures
    if measures.linear.first_buckling == 0:
        finding, start = (
            Finding("damage", 0.0, 0, _first_to_fall(measures)),
            stepper.estimated_start(),
        )
        return Followed(measures, [start], [np.ones(len(measures.checks))], finding)
    screened = screen(stepper)
    if screened and not audit:
        return screened
    push = Push(stepper, measures.linear.model.study.solve)
    finding = push.run()
    return Followed(measures, push.path, push.utilisations, finding, screened is not None)


def _first_to_fall(measures: Measures) -> int:
    """Every limit is then 0, so the one to name is that of what moves most."""
    place = measures.linear.buckles[0].plate.place
    limits = ((i, c) for i, c in enumerate(measures.checks) if isinstance(c, LoadLimit))
    return min(limits, key=lambda each: (each[1].place != place, each[1].limit, -each[0]))[0]


def screen(stepper: Stepper) -> Followed | None:
    """Return the linear path of a bridge that plainly survives."""
    study = stepper.measures.linear.model.study
    measures, most, usual = stepper.measures, study.solve.max_load_factor, MeshSettings()
    bows = max(
        study.mesh.bow_per_depth / usual.bow_per_depth,
        study.mesh.flange_bow_per_bay / usual.flange_bow_per_bay,
    )
    if study.solve.protocol != "adaptive" or not study.solve.screening or bows > SCREEN_BOWS:
        return None
    start, linear = stepper.estimated_start(), measures.linear
    state = linear.permanent.plus(linear.train, most)
    end = Sample(
        replace(start.point, load=most, work=stepper.work(state.displacement)), measures.read(state)
    )
    # Each point is measured alone, because the flanges' slopes cannot change on a linear path.
    utilisations = [measures.utilisation([s.load], [s.reading]) for s in (start, end)]
    reserve = min(check.reserve((start.reading, end.reading), most) for check in measures.checks)
    buckles = linear.first_buckling < SCREEN_BUCKLING_MARGIN * most
    if buckles or max(utilisations[-1].max(), most / max(reserve, 1e-9)) > SCREEN_UTILISATION:
        return None
    return Followed(measures, [start, end], utilisations, Finding("survived", most, 1), True)
