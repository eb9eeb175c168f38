"""`spanlife check`."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from spanlife.calculix.probe import sound_solver
from spanlife.cli import _options
from spanlife.cli._display import echo_lines_read
from spanlife.files.atomic import replacing
from spanlife.files.reading import recording
from spanlife.files.sections import measures
from spanlife.kinds import load_study, study_keys
from spanlife.orchestration import planning
from spanlife.orchestration.manifest import Manifest, writing
from spanlife.orchestration.progress import duration
from spanlife.orchestration.schedule import Schedule
from spanlife.orchestration.solvers import only_in_jobs, solver_name
from spanlife.rating.batch.tasks import BUILTIN

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from spanlife.rating.route.network.register import Register
    from spanlife.rating.study import RatingStudy

_ALIKE = {"limit_state": ""}
"""Limit states that share an analysis are one solve."""


@click.command()
@_options.study
@_options.overrides
@click.option(
    "--figure",
    type=click.Path(path_type=Path, dir_okay=False),
    help="Where to draw the model: a PNG, SVG or PDF file. By default, beside the study.",
)
def command(study: Path, overrides: tuple[str, ...], figure: Path | None) -> None:
    """Check a study, estimate its cost and draw its model. Nothing is solved."""
    _options.check_figure(figure)
    with recording() as read:
        loaded = load_study(study, overrides)
        if understood := list(measures(study_keys(study, overrides)[0])):
            click.echo("\n  ".join(["Units, as they were understood:", *understood]))
        if hasattr(loaded, "check"):
            click.echo("\n".join(loaded.check()))
        elif register := planning.register_of(loaded):
            click.echo("\n".join(_register(register)))
        else:
            _check_bridges(loaded, figure or study.with_name(f"{study.stem}-model.png"))
    echo_lines_read(read.lines)
    click.echo(f"{study} is valid.")


def _check_bridges(study: Any, figure: Path) -> None:
    bridges = {"": study} if study.kind == "rating" else study.studies()
    every = list(bridges.values())
    if study.kind == "grid":
        click.echo(f"{study.name}: {_many(len(every), 'variant')}, of which this is the first.")
        bridges = {"": every[0]}
    places = {
        name: figure.with_stem(f"{figure.stem}-{name}") if name else figure for name in bridges
    }
    names = [path.name for name in bridges for path in _drawings(bridges[name], places[name])]
    Manifest.of(figure.parent).refuse_others("check", names)
    click.echo(f"{study.name}: planning the solves.", err=True)
    schedule = planning.schedule(study, tell=lambda line: click.echo(line, err=True))
    for name, bridge in bridges.items():
        click.echo("\n".join(_size(bridge)))
        _draw(bridge, places[name])
    click.echo("\n".join([*_cost(schedule, every), *planning.cautions(study)]))
    click.echo(_solver(schedule.parts[0].solver))


def _solver(planned: str) -> str:
    if planned == BUILTIN:
        return "Solver: the built-in model alone, whose ratings are for screening."
    if only_in_jobs():
        return f"Solver: CalculiX {planned}. The jobs will test it."
    solver = sound_solver()
    return f"Solver: CalculiX {solver.version} at {solver.path}. It passes the test decks."


def _register(register: "Register") -> Iterator[str]:
    """No bridge is drawn or meshed, so that thousands are checked in seconds."""
    from spanlife.rating.batch.budget import budget
    from spanlife.rating.batch.plan import by_builtin
    from spanlife.rating.route.network.tasks import formula_seconds

    route, entries = register.route, register.entries
    counts = (_many(len(entries), "bridge"), _many(len(register.lines), "line"))
    yield f"{route.name}: {counts[0]} on {counts[1]}, rated by {register.limit_state}."
    yield f"Formulas: about {duration(len(entries) * formula_seconds(register))} on one core."
    yield from (f"Warning: {each}" for each in register.cautions())
    if route.level != "formula":
        middle = sorted(entries, key=lambda each: each.study.bridge.length)[len(entries) // 2]
        seconds = budget(by_builtin(middle.study)).seconds_per_solve
        yield (
            "Solves: the formulas' results decide how many. For a bridge of median length, one by "
            f"the built-in model takes about {duration(seconds)} to first damage."
        )
        yield _solver(solver_name() if register.reaches_calculix else BUILTIN)


def _size(study: "RatingStudy") -> list[str]:
    from spanlife.rating.batch.budget import budget
    from spanlife.rating.batch.plan import solved_ages
    from spanlife.structure.description import drawn_sections, stiffener_lines
    from spanlife.structure.layout import describe

    size = budget(study)
    seconds = duration(max(map(size.seconds, study.limit_states)))
    memory = max(map(size.megabytes, study.limit_states))
    factors = {
        "age": len(solved_ages(study)),
        "realisation": study.realisations,
        "configuration": len(study.configurations),
        "scenario": len(study.scenarios),
    }
    return [
        f"{study.name}: {_many(len(study.bridge.spans), 'span')}, {study.bridge.length:g} m",
        f"  Model: {size.elements:,} elements, {size.nodes:,} nodes",
        f"  Each solve: about {seconds} and {memory:,.0f} MB",
        f"  Cases: {' x '.join(_many(count, noun) for noun, count in factors.items())}",
        f"  Limit states: {', '.join(study.limit_states)}. Sampling: {study.sampling.strategy}",
        *(f"  {line}" for line in drawn_sections(study.bridge)[:30]),
        *(f"  {line}" for line in (*stiffener_lines(study.bridge), *describe(study.bridge))),
    ]


def _many(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _cost(schedule: Schedule, bridges: "Iterable[RatingStudy]") -> list[str]:
    from spanlife.rating.batch.plan import budgeted

    stages = Counter(task.stage for task in schedule.tasks)
    shared = (
        sum(
            len({c.model_copy(update=_ALIKE) for c in p.plan.cases})
            for p in schedule.parts
            if p.plan
        )
        - stages["solves"]
    )
    aimed = [seconds for study in bridges for seconds in budgeted(study)]
    seconds = sum(task.seconds for task in schedule.tasks) + sum(aimed)
    most = "at most " * bool(aimed)
    form = ",.0f" if seconds > 36_000 else ".1f" if seconds > 3400 else ".2g"
    hours = format(seconds / 3600, form)
    saved = f" (equal bridges save {shared:,})" if shared else ""
    return [
        f"Solves: {most}{stages['solves'] + len(aimed):,}{saved}",
        f"Estimated cost: {hours} core-hours, or {duration(seconds / 2)} on two cores. A bridge "
        "that could fail in many places may take three times as long",
    ]


def _drawings(study: "RatingStudy", path: Path) -> "dict[Path, Callable[[], Figure]]":
    """Return what draws the bridge, its built-up sections and its measured members, by place."""
    from spanlife.rating.population.realisations import as_measured
    from spanlife.report.rating.measured import measured_figure
    from spanlife.report.rating.model import model_figure
    from spanlife.report.rating.sections import sections_figure
    from spanlife.structure.description import drawn_sections

    found = {path: lambda: model_figure(study, as_measured(study))}
    if any(each.is_built_up for each in drawn_sections(study.bridge)):
        found[path.with_stem(f"{path.stem}-sections")] = lambda: sections_figure(study.bridge)
    if study.bridge.defects or study.bridge.survey:
        found[path.with_stem(f"{path.stem}-measured")] = lambda: measured_figure(study)
    return found


def _draw(study: "RatingStudy", path: Path) -> None:
    for own, draw in _drawings(study, path).items():
        figure = draw()
        try:
            with (
                writing(own.parent, "check", [own.name], study=study.name),
                replacing(own) as draft,
            ):
                figure.savefig(draft, dpi=130)
        except OSError as error:
            click.echo(f"  Not drawn: {own}: {error.strerror}. Name another place with --figure.")
        else:
            click.echo(f"  Drawing: {own}")
