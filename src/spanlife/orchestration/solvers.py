"""Which CalculiX a run's jobs will use, and the check of the one that a job finds.

The version is the one that the solver reports. If `SPANLIFE_MODULES` do not load on this machine,
their names identify it, and the report cautions if the solves then come from several versions.
Under `--sdm conda` it is that of `envs/environment.yaml`. With no solver it is that of the folder's
last run, whose solves must be finished.
"""

import contextlib
import hashlib
import os
import re
import shlex
import socket
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spanlife.calculix.solver import Installation, find_solver
from spanlife.errors import InputError
from spanlife.files.atomic import STATE, write_text
from spanlife.orchestration import shipped
from spanlife.orchestration.orphans import MARK
from spanlife.orchestration.schedule import Schedule, stored
from spanlife.rating.batch.tasks import BUILTIN, finished

MODULES = "SPANLIFE_MODULES"
UNSEEN = "from the modules "
"""Starts the name of a solver that only the jobs can see. Any other's name is its version."""


def is_builtin(study: Mapping[str, Any]) -> bool:
    """Tell whether a study, as plain values, is solved by the built-in model alone."""
    return bool(study.get("solve", {}).get("solver") == BUILTIN)


def only_in_jobs(*, deployed: bool = False) -> bool:
    """Tell whether jobs get their solver from modules, or from the conda environment."""
    return bool(os.environ.get(MODULES, "").split() or (deployed and not _own_program()))


def solver_name(out: Path | None = None, *, deployed: bool = False) -> str:
    """Return what stands for the solver in the identity of the tasks of a run in `out`."""
    earlier = stored(out) if out else None
    before = earlier.parts[0].solver.replace(BUILTIN, "") if earlier else ""
    if modules := os.environ.get(MODULES, "").split():
        return _version_in(modules) or UNSEEN + " ".join(modules)
    if only_in_jobs(deployed=deployed):
        pins = (shipped.ROOT / "envs/environment.yaml").read_text(encoding="utf-8")
        return str(re.findall(r"- calculix=(\S+)", pins)[0])
    try:
        version = find_solver().version
    except InputError:
        return before  # Finished solves need no solver, and a run with others is refused.
    if out and earlier and before.startswith(UNSEEN) and _versions(earlier, out) == {version}:
        return before
    return version


def _own_program() -> str:
    return os.environ.get("SPANLIFE_CCX", "")


def _version_in(modules: list[str]) -> str:
    """Return the version that the modules give on this machine, if they load here at all."""
    program = shlex.quote(_own_program() or "ccx")
    script = f"module load {shlex.join(modules)} >&2 && {program} -v"
    try:
        said = subprocess.run(
            ["bash", "-c", script],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=120,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    found = re.search(r"Version\s+(\S+)", said.stdout.decode(errors="replace"))
    return found[1] if found else ""


def _versions(schedule: Schedule, out: Path) -> set[str]:
    results = (finished(out / task.folder) for task in schedule.tasks)
    return {done.calculix for done in results if done and done.calculix}


def job_solver(planned: str, out: Path) -> Installation:
    """Return this node's solver, if it is the one `planned` and has passed the probe."""
    solver, host = find_solver(), socket.gethostname()
    if planned not in ("", solver.version) and not planned.startswith(UNSEEN):
        raise InputError(
            f"the run was planned for CalculiX {planned}, but {solver.path} on {host} is "
            f"{solver.version}. Set SPANLIFE_CCX to a program that every node has, or name a "
            f"module with its version in {MODULES}."
        )
    return _probed(solver, out)


def check_solver(*, deployed: bool) -> None:
    """Refuse to start solves with a CalculiX that is missing or wrong, if it can be seen here."""
    if not only_in_jobs(deployed=deployed):
        from spanlife.calculix.probe import sound_solver

        sound_solver()


def note_probed(out: Path, run: str) -> None:
    """Spare the jobs of a `run` on this machine the probe that `check_solver` has made."""
    proof, passed = _proof(find_solver(), out, run)
    write_text(passed, proof)


def _proof(solver: Installation, out: Path, run: str) -> tuple[str, Path]:
    """Return what names a build during one run, and the file that holds it once it has passed."""
    program, libraries = solver.path.stat(), os.environ.get("LD_LIBRARY_PATH")
    build = [str(solver.path), solver.version, program.st_size, program.st_mtime_ns, libraries, run]
    host = hashlib.sha256(socket.gethostname().encode()).hexdigest()[:16]
    return ascii(build), out / STATE / "probed" / host


def _probed(solver: Installation, out: Path) -> Installation:
    proof, passed = _proof(solver, out, os.environ.get(MARK, ""))
    with contextlib.suppress(OSError):
        if passed.read_bytes() == proof.encode():
            return solver
    from spanlife.calculix.probe import sound_solver

    sound_solver()
    write_text(passed, proof)
    return solver
