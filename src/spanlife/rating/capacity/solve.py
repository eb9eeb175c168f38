"""The static capacity of one realisation under one load configuration."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.calculix.solver import Meter
from spanlife.rating.capacity import sweep as sweeping
from spanlife.rating.capacity.damage import Measures
from spanlife.rating.capacity.estimate import Estimate
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.linearised import Linearised, buckles_unloaded
from spanlife.rating.capacity.loading import REFERENCE_BSU
from spanlife.rating.capacity.measures.base import LoadLimit
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.model import build_model, needs_plasticity
from spanlife.rating.capacity.position import Position, Search
from spanlife.rating.capacity.push import Finding, Push
from spanlife.rating.capacity.reserves import reserves
from spanlife.rating.capacity.result import Cost, PathPoint, SolveResult
from spanlife.rating.capacity.steps import Sample, Stepper
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.capacity.uplift import first_uplift, lifted_positions
from spanlife.rating.population.realisations import Realisation, as_built
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.settings import Configuration
from spanlife.structure.mesh import Array
from spanlife.structure.settings import MeshSettings

SCREEN_BUCKLING_MARGIN = 1.5
SCREEN_UTILISATION = 0.8
"""A screened bridge has that margin on buckling, and uses no more than this of any reserve."""
SCREEN_BOWS = 2.0
"""Bows over this many times the default's add stress that no linear solve shows."""
NEAR_YIELD = 0.95
_BULKY = (".rout", ".rin", ".dat", ".frd", ".sta", ".cvg", ".12d", ".out")


@dataclass(frozen=True)
class _Path:
    measures: Measures
    samples: list[Sample]
    utilisations: list[Array]
    finding: Finding
    passed_screen: bool = False


def solve(
    study: RatingStudy,
    realisation: Realisation,
    configuration: Configuration,
    folder: Path,
    *,
    sweep: Sweep | None = None,
    scratch: Path | None = None,
    audit: bool = False,
) -> SolveResult:
    """Solve in `folder`, resuming from what an interrupted call left there.

    Decks and logs stay in `folder`, and the solver's bulky files go under `scratch`, if given.
    `audit` pushes the bridge even if it passes the screen. A solver's fault raises SolverError.
    """
    started, journal = time.process_time(), Journal(folder, Meter())
    with _workplace(folder, scratch) as place:
        solver = LinearSolver(place, study.solve.stall_minutes * 60, journal.meter)
        if sweep is None and configuration == "ALC":
            sweep = sweeping.sweep(study, folder)
        sweep = sweep or sweeping.survey(build_model(study, as_built(study), rough=True), solver)
        rough = build_model(study, realisation, rough=True)
        search = Search.over(rough, sweep, configuration, solver, journal)
        held, paths = list(search.positions), _push_weakest(search, {}, audit=audit)
        if lifted := lifted_positions(search, min(search.pushed.values())):
            search.positions += lifted
            paths |= _push_weakest(search, lifted, audit=audit)
    position = min(paths, key=lambda each: _severity(paths[each].finding))
    path, placement, uplift = paths[position], position.placement, first_uplift(search, held)
    lifts, plain = uplift.load < path.finding.load, all(p.passed_screen for p in paths.values())
    journal.clear()
    meter = journal.meter
    return SolveResult(
        **_findings(path, search.others(position), elc=configuration == "ELC"),
        train_position_m=placement and placement.position_m,
        train_direction=placement and placement.direction,
        uplift_bsu=uplift.load * REFERENCE_BSU if lifts else None,
        uplift_at=uplift.location if lifts else "",
        screened=plain and not audit,
        audited=plain and audit,
        cost=Cost(
            core_seconds=meter.seconds + time.process_time() - started,
            solver_seconds=meter.seconds,
            solver_runs=meter.runs,
            iterations=meter.iterations,
            peak_mb=meter.peak_mb,
            elements=len(path.measures.linear.model.mesh.elements),
        ),
    )


@contextmanager
def _workplace(folder: Path, scratch: Path | None) -> Iterator[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    if scratch is None:
        yield folder
    else:
        scratch.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="spanlife-", dir=scratch) as place:
            try:
                yield Path(place)
            finally:
                for kept in (*Path(place).glob("*.inp"), *Path(place).glob("*.log")):
                    shutil.copyfile(kept, folder / kept.name)
    for path in folder.iterdir():
        if path.suffix in _BULKY:
            path.unlink()


def _push_weakest(
    search: Search, lifted: dict[Position, float], *, audit: bool
) -> dict[Position, _Path]:
    """Push one position after another, until none that is left could be weaker."""
    paths = {}
    while position := search.next():
        name = f"push{len(search.pushed) + 1}-step" if search.pushed else "step"
        path = _follow(search.solved[position], search, name, audit=audit)
        load = max(path.finding.load, lifted.get(position, 0.0))
        paths[position] = replace(path, finding=replace(path.finding, load=load))
        search.pushed[position] = load
    return paths


def _severity(finding: Finding) -> tuple[float, bool]:
    return finding.load, finding.outcome == "survived"


def _follow(linear: Linearised, search: Search, name: str, *, audit: bool) -> _Path:
    study, fallen = linear.model.study, buckles_unloaded(linear, search.solver)
    measures = Measures(linear if fallen is None else replace(linear, modes=fallen))
    stepper = Stepper(measures, search.journal, search.solver.folder, name=name)
    if fallen:
        finding = Finding("damage", 0.0, 0, _first_to_fall(measures))
        return _Path(
            measures, [stepper.estimated_start()], [np.ones(len(measures.checks))], finding
        )
    screened = _screen(stepper, study)
    if screened and not audit:
        return screened
    push = Push(stepper, study.solve)
    finding = push.run()
    stepper.keep_only()
    return _Path(measures, push.path, push.utilisations, finding, screened is not None)


def _first_to_fall(measures: Measures) -> int:
    """Every limit is then 0, so the one to name is that of what moves most."""
    place = measures.linear.buckles[0].plate.place
    limits = ((i, c) for i, c in enumerate(measures.checks) if isinstance(c, LoadLimit))
    return min(limits, key=lambda each: (each[1].place != place, each[1].limit, -each[0]))[0]


def _screen(stepper: Stepper, study: RatingStudy) -> _Path | None:
    """Return the linear path of a bridge that plainly survives."""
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
    return _Path(measures, [start, end], utilisations, Finding("survived", most, 1), True)


def _findings(path: _Path, others: list[Estimate], *, elc: bool) -> dict[str, Any]:
    measures, finding = path.measures, path.finding
    model = measures.linear.model
    at_yield = model.yield_strain if needs_plasticity(model.study) else model.limit_strain
    start, sample = path.samples[0], path.samples[finding.index]
    in_deck = [plate.place.member != "main girder" for plate in model.gauges.plates]
    check = None if finding.check is None else measures.checks[finding.check]
    ends = (start.reading, sample.reading)
    found: dict[str, Any] = {
        "capacity_bsu": finding.load * REFERENCE_BSU,
        "outcome": finding.outcome,
        "reserves": reserves(
            measures, ends, sample.load, finding.load, others, elc=elc, damaged=check
        ),
        "buckling_bsu": measures.linear.first_buckling * REFERENCE_BSU,
        "perforated": model.thickness.perforated,
        "transverse_near_yield": sample.reading.strains[in_deck].max() > NEAR_YIELD * at_yield,
        "path": [
            PathPoint(
                load_bsu=each.load * REFERENCE_BSU,
                deflection_mm=1000 * (each.point.work - start.point.work),
                lateral_mm=1000 * np.abs(each.reading.sway).max(),
                utilisation=utilisation.max(),
            )
            for each, utilisation in zip(path.samples, path.utilisations, strict=True)
        ],
    }
    if check is not None:
        shear = elc and check.in_shear(sample.reading)
        found["mode"] = finding.reason or check.mode
        found["location"] = check.location
        found["position_m"] = check.where(sample.reading).round(3).tolist()
        found["member"] = member_at(model.study, check.place, shear=shear)
    return found
