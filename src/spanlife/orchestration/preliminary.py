"""The `preliminary` targets: `python -m spanlife.orchestration.preliminary solve|gather FILE LOG`.

It runs in the output folder. FILE is the one to make: a job's result, or a page.
"""

import json
import sys
from pathlib import Path

from spanlife.errors import SpanlifeError
from spanlife.files.atomic import write_text
from spanlife.orchestration import modules
from spanlife.orchestration.entry import Run
from spanlife.orchestration.job import explain
from spanlife.orchestration.schedule import ANALYSED, FAILURE, Part, Schedule, require
from spanlife.orchestration.solvers import job_solver
from spanlife.rating.batch.tasks import RESULT
from spanlife.rating.preliminary.jobs import FOLDER, JOBS, jobs
from spanlife.rating.study import RatingStudy

# The sweep keeps a state for every metre or so of track, and costs several solves.
MEMORY_IN_SOLVES = 2
TIME_IN_SOLVES = 4


def targets(run: Run, page: str) -> list[str]:
    """Return that page of each bridge, and all that it is made from.

    Asked for the page alone, Snakemake would keep one that an earlier study had left.
    """
    found = []
    for part in _bridges(run.schedule):
        found += [part.stamp, *needs(run, part.at, page), f"{part.at}{FOLDER}/{page}.html"]
    return found


def needs(run: Run, at: str, page: str) -> list[str]:
    """Return the results that one bridge's page needs."""
    part = run.part(at)
    return [f"{JOBS}/{job.name}/{RESULT}" for job in jobs(_study(part), page, part.solver)]


def memory_mb(run: Run, attempt: int) -> int:
    """Return the memory to ask for."""
    return MEMORY_IN_SOLVES * run.memory_mb(_largest_task(run), attempt)


def minutes(run: Run, attempt: int) -> int:
    """Return the time to ask for."""
    return TIME_IN_SOLVES * run.minutes(_largest_task(run), attempt)


def _largest_task(run: Run) -> str:
    tasks = run.schedule.tasks or require(run.out).tasks
    return max(tasks, key=lambda task: task.seconds).folder


def _bridges(schedule: Schedule) -> list[Part]:
    return [part for part in schedule.parts if part.study["kind"] == "rating"]


def _study(part: Part) -> RatingStudy:
    return RatingStudy.model_validate(part.study).unfactored()


def solve(result: Path) -> None:
    from spanlife.rating.preliminary import results

    modules.require()
    parts = _bridges(require(Path()))
    every = (job for part in parts for job in jobs(_study(part), solver=part.solver))
    job = next((job for job in every if job.name == result.parent.name), None)
    if job is None:
        raise SpanlifeError("A file that the study names changed during the run. Run again.")
    job_solver(job.solver, Path())
    results.run(job, result.parent.absolute())


def gather(page: Path) -> None:
    from spanlife.rating.preliminary import results
    from spanlife.report.rating import preliminary

    home = page.parents[1]
    part = next(part for part in require(Path()).parts if Path(part.at) == home)
    study = _study(part)
    # These are withdrawn, with the ratings, when the folder's study changes. Every page lists
    # them all, and does so first, so that neither a crash nor another page can leave one out.
    names = [f"{FOLDER}/{name}" for name in (*results.files(study), *preliminary.FILES)]
    write_text(home / ANALYSED, json.dumps(names))
    results.gather(study, page.stem, Path(JOBS), page.parent, part.solver)
    preliminary.write(page, study)
    print(f"Preliminary analyses: {page.absolute()}")


def main(step: str, file: str, log: str) -> int:
    """Run a step. If it fails, leave the reason and exit status for `spanlife run` to pass on."""
    try:
        {"solve": solve, "gather": gather}[step](Path(file))
    except Exception as error:
        status = error.exit_status if isinstance(error, SpanlifeError) else 1
        message = explain(error)
        print(f"Error: {message}", file=sys.stderr)
        write_text(Path(FAILURE), json.dumps({"message": message, "status": status, "log": log}))
        return status
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
