"""From a study of any kind to its schedule. Nothing is written, and bad input is found here."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from spanlife._version import __version__
from spanlife.errors import InputError
from spanlife.files.inputs import Names, noting_names, with_paths
from spanlife.files.reading import FilesRead, record, recording
from spanlife.kinds import KINDS, load_study
from spanlife.orchestration import archive
from spanlife.orchestration.manifest import Manifest
from spanlife.orchestration.outputs import outputs
from spanlife.orchestration.schedule import RESOLVED, SCHEDULE, Part, Schedule, stored
from spanlife.orchestration.solvers import is_builtin, solver_name
from spanlife.rating.batch.identity import digest
from spanlife.rating.batch.tasks import BUILTIN, PLAN, RESULT, Plan, Task
from spanlife.rating.capacity import result

if TYPE_CHECKING:
    from spanlife.rating.route.network.register import Register
    from spanlife.rating.study import RatingStudy

Tell = Callable[[str], None]


def schedule(study: Any, out: Path | None = None, *, tell: Tell | None = None) -> Schedule:
    """Return a study's `outline`, `with_tasks`."""
    return with_tasks(outline(study, out), tell)


def outline(
    study: Any,
    out: Path | None = None,
    *,
    loaded: FilesRead | None = None,
    deployed: bool = False,
    inform: Tell | None = None,
) -> Schedule:
    """Return enough of a study's schedule to tell whether the results in `out` are its own.

    It continues the Latin hypercubes of any earlier run there. `loaded` is what was read to load
    the study. Jobs that are `deployed` have the solver of the conda environment. `inform` hears
    what a companion study makes of its inputs.
    """
    loaded = loaded or FilesRead()
    with recording() as read, noting_names() as names:
        for line in study.check() if hasattr(study, "check") else ():
            if inform:
                inform(line)
        bridges, register = _bridges(study, out), register_of(study)
        for each in (study, *bridges.values()):
            _resolved(each)
    builtin = {at: is_builtin(each.model_dump(include={"solve"})) for at, each in bridges.items()}
    if register:
        builtin[""] = not register.reaches_calculix
    calculix = "" if all(builtin.values()) else solver_name(out, deployed=deployed)
    read.lines[:] = dict.fromkeys([*loaded.lines, *read.lines])
    copies, signposts = _copies(list(read.digests), names, out)
    named = {str(path): name for path, name in archive.archive_names(read.digests).items()}
    # The year counts, since each report speaks of today.
    parts, versions = [], [__version__, result.MODEL_VERSION, date.today().year]
    for at, each in ({"": study} | bridges).items():
        with recording() as own:
            resolved = _resolved(each)
        own = own if at else read
        solver = BUILTIN if builtin.get(at, bool(builtin) and all(builtin.values())) else calculix
        files = {named[str(path)]: sha for path, sha in own.digests.items()}
        part = Part(
            at=at,
            study=resolved,
            fingerprint=digest([versions, solver, at, with_paths(resolved, named), files]),
            inputs={str(path): sha for path, sha in own.digests.items()},
            copies={str(path): copies[path] for path in own.digests},
            lines_read=tuple(own.lines),
            solver=solver,
            model_version=result.MODEL_VERSION,
        )
        parts.append(part)
    if parts[0].gathers:  # Its bridges' batches and surveys are not among its own keys.
        whole = digest([part.fingerprint for part in parts])
        parts[0] = parts[0].model_copy(update={"fingerprint": whole})
    sources = _sources(study, [*loaded.digests, *read.digests], out) if out else ()
    return Schedule(parts=tuple(parts), signposts=signposts, sources=sources)


def register_of(study: Any) -> "Register | None":
    """Return the checked register of a route that has one."""
    if not getattr(study, "has_register", False):
        return None
    from spanlife.rating.route.network.register import read_register

    return read_register(study)


def _resolved(study: Any) -> dict[str, Any]:
    """Return a study's plain values. Each file that they name is recorded as read."""
    resolved: dict[str, Any] = study.model_dump(mode="json", by_alias=True)
    try:
        with noting_names() as names:
            type(study).model_validate(resolved)
    except ValidationError as error:
        raise InputError(f"{study.name}: {error.errors()[0]['msg']}") from None
    for file in filter(Path.is_file, names.values()):
        record(file)
    return resolved


def _bridges(study: Any, out: Path | None) -> "dict[str, RatingStudy]":
    """Return the rating studies as they are run, by their folders."""
    if study.kind not in ("rating", "route", "grid"):
        return {}
    from spanlife.rating.batch.plan import with_batches

    found = {"": study}
    if study.kind != "rating":
        from spanlife.rating.route.grid import VARIANTS
        from spanlife.rating.route.study import BRIDGES

        home = BRIDGES if study.kind == "route" else VARIANTS
        found = {f"{home}/{name}/": each for name, each in study.studies().items()}
    # Were a grid to continue its earlier samples, a new variant would not share their numbers.
    earlier = _earlier_studies(out, found) if out and study.kind != "grid" else {}

    def batches(at: str) -> list[int]:
        same_seed = at in earlier and earlier[at].get("seed") == found[at].seed
        return list(earlier[at]["sampling"]["batches"] or ()) if same_seed else []

    return {at: with_batches(each, batches(at)) for at, each in found.items()}


def _earlier_studies(out: Path, folders: Mapping[str, object]) -> dict[str, dict[str, Any]]:
    """Return the studies last run in these folders, from whichever record of them is sound."""
    if not any((out / "solves").glob(f"*/{RESULT}")):
        return {}  # With nothing to keep, a study is better served by one hypercube of its own.
    manifest, found = Manifest.of(out), {}
    if not manifest.altered(SCHEDULE) and (last := stored(out)):
        return {part.at: part.study for part in last.parts if part.study["kind"] == "rating"}
    for at in (at for at in folders if not manifest.altered(at + PLAN)):
        with contextlib.suppress(OSError, ValidationError):
            found[at] = Plan.model_validate_json((out / at / PLAN).read_bytes()).study
    return found


def _copies(
    files: list[Path], names: Names, out: Path | None
) -> tuple[dict[Path, str], dict[str, str]]:
    """Return each file's name in the output folder, and the archive's signposts.

    Files that are all in that folder already stay where they are, if they can be moved with it.
    """
    if out and all(file.is_relative_to(out.resolve()) for file in files):
        here = {file: file.relative_to(out.resolve()).as_posix() for file in files}
        if all((out / name).is_file() for name in archive.signposts(here, names)):
            return here, {}
    copies = archive.archive_names(files)
    return copies, archive.signposts(copies, names)


def _sources(study: Any, files: list[Path], out: Path) -> tuple[str, ...]:
    """Return the names of those files that are in the output folder."""
    inside = (file for file in files if file.is_relative_to(out.resolve()))
    names = tuple(dict.fromkeys(file.relative_to(out.resolve()).as_posix() for file in inside))
    if RESOLVED in names and load_study(out / RESOLVED).model_dump() != study.model_dump():
        raise InputError(
            f"{out / RESOLVED} is this run's input, and the changed study would overwrite it. "
            "Choose another --out folder, or run a copy of it under another name."
        )
    return names


def with_tasks(planned: Schedule, tell: Tell | None = None) -> Schedule:
    """Add to an outline each part's files and cases, and the solver's tasks.

    `tell` hears how a long plan is going.
    """
    parts, tasks = [], dict[str, Task]()
    for part in planned.parts:
        always, maybe = outputs(part)
        cases, own = _cases(part, tell) if part.study["kind"] == "rating" else (None, [])
        if part.has_register:
            from spanlife.rating.route.network import tasks as network

            register = register_of(KINDS["route"].model.model_validate(part.study))
            assert register
            (cases, own), maybe = network.plan(register), (*maybe, *register.pages)
        parts.append(part.model_copy(update={"plan": cases, "outputs": always, "extras": maybe}))
        for task in own:
            label = f"{part.study['name']}: {task.label}" if part.at else task.label
            tasks.setdefault(task.folder, task.model_copy(update={"label": label}))
    return planned.model_copy(update={"parts": tuple(parts), "tasks": tuple(tasks.values())})


def _cases(part: Part, tell: Tell | None) -> tuple[Plan, list[Task]]:
    from spanlife.rating.batch.plan import plan
    from spanlife.structure.layout import idle_region

    study: Any = KINDS["rating"].model.model_validate(part.study)
    if problem := idle_region(study.bridge):  # A study made in Python has not met this check.
        raise InputError(f"{study.name}: bridge.{problem}")
    return plan(study, part.solver, tell)


def opening(study: Any) -> str:
    """Return what a command says before it plans a study."""
    if study.kind != "rating":
        return f"{study.name}: preparing a {study.kind} study."
    from spanlife.rating.batch.plan import solved_ages

    count = len(solved_ages(study))
    ages = f"{count} age{'s' * (count > 1)}"
    aimed = study.sampling.strategy == "aimed"
    then = f"estimating them and {_budgets(study)}" if aimed else "solving each"
    return f"{study.name}: sampling {study.realisations:,} bridges at {ages}, then {then}."


def _budgets(study: Any) -> str:
    """Return the most solves of aimed sampling, and the keys that limit them."""
    from spanlife.rating.batch.plan import pushes, solve_budgets

    (calculix, builtin), analyses = solve_budgets(study), pushes(study)
    key = "budget_builtin" if study.sampling.builtin_solves else "budget_solves"
    parts = [f"{calculix:,} by CalculiX (sampling.budget_solves)"] * bool(calculix)
    parts += [f"{builtin:,} by the built-in model (sampling.{key})"] * bool(builtin)
    each = ", and as many for ".join(" and ".join(together) for together in analyses)
    total = (calculix + builtin) * len(analyses)
    return f"making up to {total:,} solves: {' and '.join(parts)} for {each}"


def notes(study: Any, planned: Schedule, out: Path | None = None) -> list[str]:
    """Return what a user should know before the run: its cautions, and what earlier runs left."""
    again = _solved_again(planned, out) if out else []
    return [*cautions(study), *again, *_continued(study, planned)]


def cautions(study: Any) -> list[str]:
    """Return the cautions on the inputs of a bridge, route or grid, as lines for a terminal."""
    if study.kind not in ("rating", "route", "grid"):
        return []
    if register := register_of(study):
        return [f"Warning: {each}" for each in register.cautions()]
    from spanlife.rating.assessment.crossings import train_cautions
    from spanlife.rating.decisions.inputs import assumptions, input_cautions

    route = study.kind != "rating"
    own, standing = list(study.cautions() if route else train_cautions(study.trains)), []
    for bridge in study.studies().values() if route else [study]:
        own += [f"{bridge.name}: " * route + str(caution) for caution in input_cautions(bridge)]
        standing += assumptions(bridge)
    return [*(f"Warning: {each}" for each in own), *(f"Note: {x}" for x in dict.fromkeys(standing))]


def _solved_again(planned: Schedule, out: Path) -> list[str]:
    def solved(schedule: Schedule) -> Iterator[bool]:
        return ((out / task.folder / RESULT).exists() for task in schedule.tasks)

    if not (earlier := stored(out)) or not any(solved(earlier)) or all(solved(planned)):
        return []
    then, now = earlier.parts[0], planned.parts[0]
    if then.model_version != now.model_version:
        reason = (
            f"version {then.model_version} of spanlife's model, and this is {now.model_version}"
        )
    elif then.solver != now.solver and now.solver and BUILTIN not in (then.solver, now.solver):
        reason = f"CalculiX {then.solver or 'of an unknown version'}, and this run has {now.solver}"
    else:
        return []
    return [f"This folder's results are solved again: they come from {reason}."]


def _continued(study: Any, planned: Schedule) -> list[str]:
    if study.kind != "rating":
        return []
    sizes = planned.parts[0].study["sampling"]["batches"]
    used = study.sampling.model_copy(update={"batches": sizes}).batch_sizes(study.realisations)
    if used == study.sampling.batch_sizes(study.realisations):
        return []
    return [
        "The sample continues this folder's earlier one, to keep its solves. "
        f"To repeat it elsewhere, set sampling.batches to {list(used)}."
    ]
