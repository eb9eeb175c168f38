"""The static capacity of one realisation under one load configuration."""

import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from spanlife.calculix.linear import LinearSolver
from spanlife.calculix.solver import Meter
from spanlife.rating.capacity import sweep as sweeping
from spanlife.rating.capacity.collapse.search import collapse
from spanlife.rating.capacity.findings import Fields
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.model import build_model
from spanlife.rating.capacity.onset import onset
from spanlife.rating.capacity.paper import Paper
from spanlife.rating.capacity.position import Search
from spanlife.rating.capacity.result import Cost, SolveResult
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.population.realisations import Realisation, as_built
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import ONSET, LimitStateName
from spanlife.rating.study.settings import Configuration

_BULKY = (".rout", ".rin", ".dat", ".frd", ".sta", ".cvg", ".12d", ".out")


def solve(
    study: RatingStudy,
    realisation: Realisation,
    configuration: Configuration,
    folder: Path,
    *,
    sweep: Sweep | None = None,
    scratch: Path | None = None,
    audit: bool = False,
    limit_state: LimitStateName = ONSET,
) -> SolveResult:
    """Solve in `folder`, resuming from what an interrupted call left there.

    Decks and logs stay in `folder`, and the solver's bulky files go under `scratch`, if given.
    `audit` pushes the bridge even if it passes the screen. A solver's fault raises SolverError.
    """
    asked = (study, realisation, configuration, [limit_state], folder)
    return solve_each(*asked, sweep=sweep, scratch=scratch, audit=audit)[limit_state]


def solve_each(
    study: RatingStudy,
    realisation: Realisation,
    configuration: Configuration,
    limit_states: Sequence[LimitStateName],
    folder: Path,
    *,
    sweep: Sweep | None = None,
    scratch: Path | None = None,
    audit: bool = False,
) -> dict[str, SolveResult]:
    """Solve for several limit states. `onset` and `paper` share a push; the last bears its cost."""
    started, journal = time.process_time(), Journal(folder, Meter())
    found: dict[str, Fields] = {}
    with _workplace(folder, scratch) as place:
        solver = LinearSolver(place, study.solve.stall_minutes * 60, journal.meter)
        if sweep is None and configuration == "ALC":
            sweep = sweeping.sweep(study, folder)
        sweep = sweep or sweeping.survey(build_model(study, as_built(study), rough=True), solver)
        rough = build_model(study, realisation, rough=True)
        search = Search.over(rough, sweep, configuration, solver, journal)
        held, search.beyond = list(search.positions), "paper" in limit_states
        paper = Paper(search, held, audit) if search.beyond else None
        if ONSET in limit_states:
            found[ONSET] = onset(search, audit=audit, sequel=paper.go_on if paper else None)
        if paper:
            found["paper"] = paper.find()
        if "collapse" in limit_states:
            found["collapse"] = collapse(held, solver, journal)
    journal.clear()
    meter, last = journal.meter, found[list(found)[-1]]
    last["cost"] = Cost(
        core_seconds=meter.seconds + time.process_time() - started,
        solver_seconds=meter.seconds,
        solver_runs=meter.runs,
        iterations=meter.iterations,
        peak_mb=meter.peak_mb,
        elements=last["cost"].elements,
    )
    return {name: SolveResult(**fields) for name, fields in found.items()}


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
