"""A solve that is killed part way and resumed, against one that runs through."""

import multiprocessing
import shutil
from pathlib import Path

from spanlife.errors import SolverError
from spanlife.rating.capacity.result import SolveResult
from spanlife.rating.capacity.solve import solve
from spanlife.rating.population.realisations import as_built
from spanlife.rating.study import RatingStudy
from spanlife.verification.bridges import plain_study
from spanlife.verification.case import Case

SOURCE = "The same solve, uninterrupted"


def thin_web_study() -> RatingStudy:
    """Return a small bridge with one thin web panel, which takes several steps to buckle."""
    thin = {"girder": "left", "from_m": 0, "to_m": 1.2, "web_thickness_mm": 3.5}
    return plain_study({"main_girders": {"regions": [thin]}})


def cases(folder: Path) -> list[Case]:
    """Solve both ways in `folder`."""
    study = thin_web_study()
    whole = solve(study, as_built(study), "ELC", folder / "whole")
    return compare(whole, interrupted_solve(study, folder / "resumed"))


def compare(whole: SolveResult, resumed: SolveResult) -> list[Case]:
    """Compare two solves, which should agree to the seven figures that CalculiX prints."""
    moved, moved_again = (result.path[-1].lateral_mm for result in (whole, resumed))
    return [
        Case(
            "Resumed solve: capacity, BSU", SOURCE, whole.capacity_bsu, resumed.capacity_bsu, 1e-6
        ),
        Case("Resumed solve: last movement of the web, mm", SOURCE, moved, moved_again, 1e-6),
    ]


def interrupted_solve(study: RatingStudy, folder: Path) -> SolveResult:
    """Kill a solve after its first step, lose its scratch folder as a cluster would, and resume."""
    arguments, scratch = (study, as_built(study), "ELC", folder), folder / "scratch"
    checkpoint = folder / "step001.checkpoint.npz"
    process = multiprocessing.get_context("spawn").Process(
        target=solve, args=arguments, kwargs={"scratch": scratch}
    )
    process.start()
    try:
        while process.is_alive() and not checkpoint.exists():
            process.join(0.05)
    finally:
        process.kill()
        process.join()
    if not checkpoint.exists():
        raise SolverError(f"The solve in {folder} ended before it could be interrupted.")
    shutil.rmtree(scratch, ignore_errors=True)
    return solve(study, as_built(study), "ELC", folder, scratch=scratch)
