"""Runs one job of the solver's tasks: `python -m spanlife.orchestration.job OUT JOB`.

The job loads what its tasks need once, and forks for each, so that one task cannot harm the next.
"""

import contextlib
import gc
import importlib
import os
import signal
import socket
import sys
import time
import traceback
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter

from spanlife._version import __version__
from spanlife.errors import InputError, SolverError, SpanlifeError
from spanlife.files.atomic import write_text
from spanlife.orchestration import batches, modules
from spanlife.orchestration.attempts import note_failure
from spanlife.orchestration.locks import sole_writer
from spanlife.orchestration.solvers import is_builtin, job_solver
from spanlife.rating.batch.tasks import (
    ATTEMPT,
    DECKS,
    LOG,
    RESULT,
    TASK,
    Attempt,
    Finished,
    Task,
    finished,
    impossible,
)

if TYPE_CHECKING:
    from spanlife.rating.population.realisations import Realisation
    from spanlife.rating.study import RatingStudy

BENCHMARK = "benchmark.tsv"
_MODULES = {
    "formulas": "route.network.formulas",
    "sweeps": "capacity.sweep",
    "frequencies": "capacity.model.frequencies",
    "solves": "capacity.solve",
}


def run(folder: Path) -> int:
    """Run the task in `folder`, leave its result or why it failed, and return an exit status."""
    with sole_writer(folder / TASK):
        if finished(folder):
            return 0
        attempt = Attempt(host=socket.gethostname(), pid=os.getpid(), started=time.time())
        try:
            write_text(folder / ATTEMPT, attempt.model_dump_json())
            modules.require()
            write_text(folder / RESULT, _finish(folder, attempt).model_dump_json())
        except Exception as error:
            failed = attempt.model_copy(update={"failure": explain(error)})
            with contextlib.suppress(OSError):  # On a full disk, the missing result has to tell.
                write_text(folder / ATTEMPT, failed.model_dump_json())
            print(f"Error: {failed.failure}", file=sys.stderr)
            return 1
        (folder / ATTEMPT).unlink(missing_ok=True)
        return 0


def explain(error: Exception) -> str:
    """Return an error in words. One that nobody foresaw also leaves its traceback in the log."""
    if isinstance(error, SpanlifeError | OSError):
        return str(error)
    traceback.print_exception(error)
    return f"{type(error).__name__}: {error}"


def _finish(folder: Path, attempt: Attempt) -> Finished:
    task = Task.model_validate_json((folder / TASK).read_bytes())
    version, name = "", "the built-in model"
    if not is_builtin(task.inputs["study"]):
        version = job_solver(task.inputs.get("solver", ""), folder.parents[1]).version
        name = f"CalculiX {version}"
    print(f"{task.label}: {name} on {attempt.host}", flush=True)
    value = _work(task, folder)
    seconds = time.time() - attempt.started
    print(f"Finished in {seconds:.1f} s.")
    done = Finished(value=value, seconds=seconds, calculix=version, spanlife=__version__)
    as_read = Finished.model_validate_json(done.model_dump_json())
    return as_read.sealed(folder.name)


def _work(task: Task, folder: Path) -> Any:
    from spanlife.rating.batch.identity import vehicle_digest
    from spanlife.rating.population.realisations import Realisation
    from spanlife.rating.study import RatingStudy

    collapse = {"collapse": task.inputs.get("collapse", {})}
    study = RatingStudy.model_validate(task.inputs["study"] | collapse)
    if vehicle_digest(study) != task.inputs["vehicle"]:
        raise InputError(f"{study.loads.vehicle} has changed since the run started. Run again.")
    if task.stage == "formulas":
        from spanlife.rating.route.network.formulas import Question, screen

        return screen(study, Question.model_validate(task.inputs["question"]))
    if task.stage == "sweeps":
        from spanlife.rating.capacity.sweep import sweep

        return sweep(study, moving=not task.inputs.get("still"))
    bridge = TypeAdapter(Realisation).validate_python(task.inputs["realisation"])
    if task.stage == "frequencies":
        from spanlife.rating.capacity.model.frequencies import span_frequencies

        return span_frequencies(study, bridge, folder / DECKS)
    return _solve(study, bridge, task, folder)


def _solve(study: "RatingStudy", bridge: "Realisation", task: Task, folder: Path) -> Any:
    from spanlife.rating.capacity.solve import solve_each
    from spanlife.rating.capacity.sweep import Sweep

    swept = finished(folder.parents[1] / task.sweep) if task.sweep else None
    sweep = Sweep.model_validate(swept.value) if swept else None
    configuration, audit = task.inputs["configuration"], task.inputs["audit"]
    asked = (study, bridge, configuration, task.inputs.get("limit_states", ["onset"]))
    results = solve_each(*asked, folder / DECKS, sweep=sweep, scratch=_scratch(), audit=audit)
    for result in results.values():
        if fault := impossible(result.capacity_bsu):
            raise SolverError(fault)
    return results if len(results) > 1 else result


def _scratch() -> Path | None:
    """Return SPANLIFE_SCRATCH, with its variables expanded on this node."""
    if not (setting := os.environ.get("SPANLIFE_SCRATCH")):
        return None
    scratch = Path(os.path.expandvars(setting)).expanduser()
    if not (scratch.is_absolute() and scratch.is_dir()):
        raise InputError(
            f"SPANLIFE_SCRATCH: there is no folder {scratch} on {socket.gethostname()}. "
            "Give the full path of one that every node has."
        )
    return scratch


def _stop(_number: int, _frame: FrameType | None) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise SpanlifeError("the job was cancelled, or ran out of time.")


def _forked(folder: Path) -> int:
    """Run a task in a process of its own, with its log and benchmark. Return its exit status."""
    began = time.monotonic()
    if not (child := os.fork()):
        status = 1
        try:
            signal.signal(signal.SIGTERM, _stop)
            with (folder / LOG).open("ab") as log:
                for stream in (1, 2):
                    os.dup2(log.fileno(), stream)
            status = run(folder)
        except BaseException:
            traceback.print_exc()
        finally:
            with contextlib.suppress(OSError):
                sys.stdout.flush()
            os._exit(status)
    try:
        _, ending, used = os.wait4(child, 0)
    except SpanlifeError:  # The job is cancelled. Its task says so, and no other is begun.
        os.kill(child, signal.SIGTERM)
        os.waitpid(child, 0)
        raise SystemExit(1) from None
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    row = f"{time.monotonic() - began:.2f}\t{megabytes:.0f}\t{used.ru_utime + used.ru_stime:.2f}"
    failed = bool(ending) or not finished(folder)
    with contextlib.suppress(OSError):
        if failed:
            note_failure(folder)
            print(f"{folder.name} failed. See {folder / LOG}.", flush=True)
        (folder / BENCHMARK).write_text(f"s\tmax_rss\tcpu_time\n{row}\n", encoding="utf-8")
    # A task that was killed may only have lacked memory, so its job is tried again with more.
    return int(failed and not (os.WIFEXITED(ending) and _may_fail(folder)))


def _may_fail(folder: Path) -> bool:
    return Task.model_validate_json((folder / TASK).read_bytes()).may_fail


def main(out: Path, job: str) -> int:
    """Run each unfinished task of a job in turn, and return 1 if any has failed."""
    for name in ("batch.identity", _MODULES[job.partition("/")[0]]):
        importlib.import_module(f"spanlife.rating.{name}")
    gc.freeze()  # The forks then share these pages, and do not search them for garbage.
    signal.signal(signal.SIGTERM, _stop)
    folders = [out / folder for folder in batches.folders(out, job)]
    if sum(_forked(folder) for folder in folders if not finished(folder)):
        return 1
    batches.mark_done(out, job)
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).absolute(), sys.argv[2]))
