"""The steps around the solves: `python -m spanlife.orchestration.steps STEP FOLDER`.

They run in the output folder. FOLDER is that of a part: `.`, or one bridge of a route.
"""

import importlib
import json
import platform
import re
import sys
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from spanlife._version import __version__
from spanlife.errors import SpanlifeError
from spanlife.files.atomic import write_text
from spanlife.kinds import KINDS
from spanlife.orchestration import doing
from spanlife.orchestration.job import explain
from spanlife.orchestration.schedule import (
    ANALYSED,
    FAILURE,
    STATE,
    SUMMARY,
    Part,
    prepare,
    remove,
    require,
)
from spanlife.rating.batch.tasks import PLAN, RESULT, Finished, Plan, Round, rounds_in, with_rounds


def versions() -> dict[str, str]:
    """Return the versions of spanlife, Python and the packages that spanlife requires."""
    required = [line for line in metadata.requires("spanlife") or () if ";" not in line]
    names = [re.split(r"[^\w.-]", line)[0] for line in required]
    packages = {name: metadata.version(name) for name in names}
    return {"spanlife": __version__, "python": platform.python_version(), **packages}


def _part(folder: Path) -> Part:
    return next(part for part in require(Path()).parts if Path(part.at) == folder)


def _resolved(folder: Path) -> dict[str, Any]:
    return _part(folder).study


def _plan(folder: Path, rounds: int | None = None) -> Plan:
    """Return a bridge's plan, with the cases of all its rounds or of the first few."""
    plan, part = Plan.model_validate_json((folder / PLAN).read_bytes()), _part(folder)
    return with_rounds(plan, rounds_in(Path(part.rounds))[:rounds]) if part.rounds else plan


def _study(folder: Path) -> Any:
    resolved = _resolved(folder)
    return KINDS[resolved["kind"]].model.model_validate(resolved)


def _summarise(folder: Path, lines: Iterable[str]) -> None:
    write_text(folder / SUMMARY, "".join(f"{line}\n" for line in lines))


def estimate(folder: Path) -> None:
    from spanlife.rating.aiming import estimates
    from spanlife.rating.capacity.sweep import Sweep

    swept = Finished.model_validate_json(Path(str(_plan(folder, 0).sweep), RESULT).read_bytes())
    study = _study(folder)

    def tell(done: int) -> None:
        doing.say(Path(), f"Estimating: {done:,} of {study.realisations:,} bridges")

    found = estimates.estimate(study, Sweep.model_validate(swept.value), tell)
    estimates.write_estimates(found, folder / estimates.FILE)


def aim(folder: Path, _fingerprint: str, number: str) -> None:
    from spanlife.rating.aiming import estimates
    from spanlife.rating.aiming.rounds import next_round

    part, plan = _part(folder), _plan(folder, int(number) - 1)
    with estimates.reading_estimates(folder / estimates.FILE) as found:
        cases, tasks = next_round(plan, Path(), found, part.solver)
    for task in tasks:
        prepare(task, Path(task.folder))
    light = tuple(task.model_copy(update={"inputs": {}}) for task in tasks)
    chosen = Round(cases=tuple(cases), tasks=light)
    write_text(Path(str(part.rounds), f"{number}.json"), chosen.model_dump_json())


def collect(folder: Path) -> None:
    from spanlife.rating.batch.collect import collect

    collect(_plan(folder), Path(), folder, versions())


def fit(folder: Path) -> None:
    from spanlife.rating.decisions.fitting import fit_folder

    _summarise(folder, fit_folder(folder, _study(folder)))


def route(folder: Path) -> None:
    from spanlife.rating.route.ratings import rate_route

    _summarise(folder, rate_route(folder, _study(folder)))


def analyse(folder: Path) -> None:
    """Run a companion study aside, so that its files appear together and can be withdrawn."""
    study, aside = _study(folder), folder / STATE / "analysis"
    remove(aside)
    aside.mkdir(parents=True)
    importlib.import_module(KINDS[study.kind].analysis or "").analyse(study, aside.absolute())
    write_text(aside / "versions.json", json.dumps(versions(), indent=2))
    cautions = json.loads((aside / "summary.json").read_bytes())["warnings"]
    _summarise(aside, [*_lives(aside / "life.csv"), *(f"Note: {each}" for each in cautions)])
    names = sorted(path.name for path in aside.iterdir())
    for name in names:
        remove(folder / name)
        (aside / name).replace(folder / name)
    write_text(folder / ANALYSED, json.dumps(names))


def _lives(path: Path) -> list[str]:
    from spanlife.files.tables import read_result

    lives = read_result(path, text=("component", "method")).dropna(axis="columns", how="all")
    return lives.to_string(index=False, na_rep="-", float_format="{:.4g}".format).splitlines()


def report(folder: Path) -> None:
    importlib.import_module(KINDS[_resolved(folder)["kind"]].page).write(folder.absolute())


STEPS: dict[str, Callable[..., None]] = {
    step.__name__: step for step in (estimate, aim, collect, fit, route, analyse, report)
}
_WORDS = {
    "estimate": "Estimating",
    "aim": "Sampling: choosing the solves of round {1}",
    "collect": "Collecting the solves",
    "fit": "Fitting the ratings",
    "report": "Writing the report",
}


def run(step: str, folder: Path, *more: str) -> int:
    """Run a step. If it fails, leave the reason and exit status for `spanlife run` to pass on."""
    doing.say(Path(), _WORDS.get(step, "").format(*more))
    try:
        STEPS[step](folder, *more)
    except Exception as error:
        status = error.exit_status if isinstance(error, SpanlifeError) else 1
        log = folder / "logs" / f"{'-'.join([step, *more])}.log"
        failure = {"message": explain(error), "status": status, "log": str(log)}
        print(f"Error: {failure['message']}", file=sys.stderr)
        write_text(Path(FAILURE), json.dumps(failure))
        return status
    finally:
        doing.say(Path())
    return 0


if __name__ == "__main__":
    sys.exit(run(sys.argv[1], Path(sys.argv[2]), *sys.argv[3:]))
