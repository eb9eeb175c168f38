"""`spanlife trace`: arc length on any CalculiX deck."""

import math
import re
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import click

from spanlife.calculix.solver import find_solver
from spanlife.calculix.trace import Monitor, State, limit_points, read_deck, trace
from spanlife.errors import InputError, SpanlifeError
from spanlife.files.atomic import write_text
from spanlife.orchestration.manifest import Manifest, writing


@click.command()
@click.argument("deck", type=click.Path(path_type=Path))
@click.option(
    "--monitor",
    required=True,
    metavar="NODE:DOF",
    help="The displacement to report: a node, or a set of one node, and 1, 2 or 3.",
)
@click.option(
    "--max-displacement",
    type=float,
    required=True,
    help="Stop when the monitored displacement passes this size, in the deck's unit.",
)
@click.option(
    "--max-load-factor",
    type=float,
    default=math.inf,
    help="Also stop when the load factor reaches this.",
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    help="The CSV file to write.",
)
@click.option(
    "--max-steps",
    type=click.IntRange(min=2),
    default=500,
    show_default=True,
    help="Give up after this many steps.",
)
@click.option("--keep", is_flag=True, help="Keep each step's deck and log, in a folder beside OUT.")
def command(
    deck: Path,
    monitor: str,
    max_displacement: float,
    out: Path,
    max_steps: int,
    keep: bool,
    max_load_factor: float,
) -> None:
    """Follow a CalculiX deck through limit points and snap-back.

    The loads that the last step adds are the reference load. Earlier steps are preload.
    """
    model = read_deck(deck)
    watched = _monitor(monitor, max_displacement, model.mesh.sets)
    if not max_load_factor > 0:
        raise InputError(f"--max-load-factor {max_load_factor:g}: give a factor above zero.")
    Manifest.of(out.parent).refuse_others("trace", [out.name], model.files)
    find_solver()
    for note in model.notes:
        click.echo(f"Note: {note}", err=True)
    out.parent.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=f"{out.stem[:80]}-solver-", dir=out.parent))
    path: list[State] = []
    try:
        states = trace(
            model, watched, folder, max_steps, most_load=max_load_factor, caution=_caution
        )
        with _ended_like_an_interrupt():
            for state in states:
                path.append(state)
                _record(path, out)
    except (SpanlifeError, OSError, KeyboardInterrupt) as error:
        interrupted = isinstance(error, KeyboardInterrupt)
        keep = keep or (not interrupted and any(folder.iterdir()))
        cause = "The trace was interrupted." if interrupted else f"{str(error).rstrip('.')}."
        kind = InputError if isinstance(error, InputError) and len(path) < 2 else SpanlifeError
        saved = f" The path so far is in {out}." if _worth_saving(path) and out.exists() else ""
        raise kind(cause + saved) from error
    finally:
        _tidy(folder, keep)
        for state in limit_points(path) if path else ():
            click.echo(
                f"Limit point: load factor {state.load_factor:.5g} at {state.displacement:.5g}"
            )
    click.echo(f"Wrote {len(path)} points to {out}")


def _caution(text: str) -> None:
    click.echo(f"Caution: {text}", err=True)


@contextmanager
def _ended_like_an_interrupt() -> Iterator[None]:
    """Let `kill` and a scheduler's time limit save the newest state and tidy up, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    former = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, former)


def _monitor(text: str, limit: float, sets: Mapping[str, Collection[int]]) -> Monitor:
    if not math.isfinite(limit) or limit == 0:
        raise InputError(f"--max-displacement {limit:g}: give a size above zero.")
    parts = re.fullmatch(r"(.+):([123])", "".join(text.split()).upper())
    if parts is None:
        raise InputError(f"--monitor {text}: write NODE:DOF with a DOF of 1, 2 or 3, as in 41:3.")
    nodes = {int(parts[1])} if re.fullmatch(r"[0-9]{1,10}", parts[1]) else sets.get(parts[1], ())
    if len(nodes) != 1:
        raise InputError(f"--monitor {text}: name a node number, or a set that holds one node.")
    return Monitor(min(nodes), int(parts[2]), abs(limit))


def _record(path: list[State], out: Path) -> None:
    """Show the newest state, and save the path, so that an interruption loses none of it."""
    if len(path) == 1:
        click.echo(f"{'load factor':>14}{'displacement':>14}")
    click.echo(f"{path[-1].load_factor:14.6g}{path[-1].displacement:14.6g}")
    if _worth_saving(path):
        rows = "".join(f"{state.load_factor:.7g},{state.displacement:.7g}\n" for state in path)
        with writing(out.parent, "trace", [out.name]):
            write_text(out, f"load_factor,displacement\n{rows}")


def _worth_saving(path: list[State]) -> bool:
    """A lone row of zeros must not replace the path that an earlier run wrote."""
    return any(state.load_factor or state.displacement for state in path)


def _tidy(folder: Path, keep: bool) -> None:
    if not keep:
        shutil.rmtree(folder)
        return
    for file in folder.iterdir():
        if file.suffix not in (".inp", ".log"):
            file.unlink()
    click.echo(f"The solver's decks and logs are in {folder}", err=True)
