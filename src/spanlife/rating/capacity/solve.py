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
from spanlife.rating.capacity.linearised import buckles_unloaded
from spanlife.rating.capacity.loading import REFERENCE_BSU
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.model import build_model
from spanlife.rating.capacity.position import weakest_position
from spanlife.rating.capacity.push import Finding, Push
from spanlife.rating.capacity.reserves import reserves
from spanlife.rating.capacity.result import Cost, PathPoint, SolveResult
from spanlife.rating.capacity.steps import Sample, Stepper
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.population.realisations import Realisation, as_built
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.settings import Configuration, Solve
from spanlife.structure.mesh import Array

SCREEN_BUCKLING_MARGIN = 1.5
SCREEN_UTILISATION = 0.8
"""A screened bridge has that margin on buckling, and no linear measure above this."""
NEAR_YIELD = 0.95
_BULKY = (".rout", ".rin", ".dat", ".frd", ".sta", ".cvg", ".12d", ".out")


@dataclass(frozen=True)
class _Path:
    samples: list[Sample]
    utilisations: list[Array]
    finding: Finding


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
        placement, linear, others = weakest_position(rough, sweep, configuration, solver, journal)
        fallen = buckles_unloaded(linear, solver)
        measures = Measures(linear if fallen is None else replace(linear, modes=fallen))
        stepper = Stepper(measures, journal, place)
        screened = None if fallen else _screen(stepper, study.solve)
        path = (
            _fallen(stepper)
            if fallen
            else (None if audit else screened) or _push(stepper, study.solve)
        )
    journal.clear()
    meter = journal.meter
    return SolveResult(
        **_findings(measures, path, others, elc=configuration == "ELC"),
        train_position_m=placement and placement.position_m,
        train_direction=placement and placement.direction,
        screened=path is screened,
        audited=screened is not None and audit,
        cost=Cost(
            core_seconds=meter.seconds + time.process_time() - started,
            solver_seconds=meter.seconds,
            solver_runs=meter.runs,
            iterations=meter.iterations,
            peak_mb=meter.peak_mb,
            elements=len(linear.model.mesh.elements),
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


def _screen(stepper: Stepper, settings: Solve) -> _Path | None:
    """Return the linear path of a bridge that plainly survives."""
    measures, start = stepper.measures, stepper.estimated_start()
    linear, most = measures.linear, settings.max_load_factor
    if settings.protocol != "adaptive" or not settings.screening:
        return None
    state = linear.permanent.plus(linear.train, most)
    point = replace(start.point, load=most, work=stepper.work(state.displacement))
    samples = [start, Sample(point, measures.read(state))]
    # Each point is measured alone, because the flanges' slopes cannot change on a linear path.
    utilisations = [measures.utilisation([s.load], [s.reading]) for s in samples]
    buckles = linear.first_buckling < SCREEN_BUCKLING_MARGIN * most
    if buckles or utilisations[-1].max() > SCREEN_UTILISATION:
        return None
    return _Path(samples, utilisations, Finding("survived", most, 1))


def _fallen(stepper: Stepper) -> _Path:
    finding = Finding("damage", 0.0, 0, stepper.measures.limiting_check)
    return _Path([stepper.estimated_start()], [np.ones(len(stepper.measures.checks))], finding)


def _push(stepper: Stepper, settings: Solve) -> _Path:
    push = Push(stepper, settings)
    finding = push.run()
    return _Path(push.path, push.utilisations, finding)


def _findings(
    measures: Measures, path: _Path, others: list[Estimate], *, elc: bool
) -> dict[str, Any]:
    model, finding = measures.linear.model, path.finding
    start, sample = path.samples[0], path.samples[finding.index]
    in_deck = [plate.place.member != "main girder" for plate in model.gauges.plates]
    ends = (start.reading, sample.reading)
    found: dict[str, Any] = {
        "capacity_bsu": finding.load * REFERENCE_BSU,
        "outcome": finding.outcome,
        "reserves": reserves(measures, ends, sample.load, finding.load, others, elc=elc),
        "buckling_bsu": measures.linear.first_buckling * REFERENCE_BSU,
        "perforated": model.thickness.perforated,
        "transverse_near_yield": sample.reading.strains[in_deck].max()
        > NEAR_YIELD * model.yield_strain,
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
    if finding.check is not None:
        check = measures.checks[finding.check]
        shear = elc and check.in_shear(sample.reading)
        found["mode"] = finding.reason or check.mode
        found["location"] = check.location
        found["position_m"] = check.where(sample.reading).round(3).tolist()
        found["member"] = member_at(model.study, check.place, shear=shear)
    return found
