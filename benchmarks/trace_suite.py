"""Compares `spanlife trace` with plain `ccx` on a folder of decks, such as CalculiX's own tests.

Run `python benchmarks/trace_suite.py FOLDER [NAME...]`. It takes every nonlinear static deck with
point or distributed loads, solves it by load control, traces it to the same load, and compares the
largest displacement. A deck whose last step unloads, or changes the size of an earlier load, is
cut after the step before. Where the two differ, `ccx` is run again as the trace runs it: with large
displacements, and then also with short increments and a tight tolerance.

Of CalculiX's tests of August 2026 on version 2.20, nine larger decks have not been compared, and
these do not agree within 0.1 %:

- `anipla2`, `anipla4`: They have no `NLGEOM`. With it they agree.
- `beamnh`, `beampik`, `beampiso`, `beampkin`, `membrane2`, `punch1`, `punch2`: Up to 0.6 % off.
  They agree once `ccx` takes short increments with a tight tolerance.
- `beampl`: Deformation plasticity is 2 % off, and a note says so. On 2.23 it agrees.
- `anipla3`: 3.8 % off `ccx` with `NLGEOM` in 20 increments. `ccx` itself changes by 22 % between 1
  and 20.
- `shell5`, `cycliccontact`: Refused: CalculiX ignores a moment in the first, and a parameter in the
  second.
- `concretebeam`: Refused: a composite shell on 2.20.
- `beamdelay`, `beamuamp`: Refused: the reference load has a time delay, or a user's amplitude
  routine.
- `beamog`: No first step: on this rubber `ccx` itself finds no equilibrium at a ten-thousandth of
  the load.
- `truss2`: No first step: a slack chain is a mechanism.
- `rot3`, `modelchel3`, `scheibe2f2f`: A step before the reference load does not converge beside the
  control: a moment on a beam, the removal of elements, and unloaded cyclic contact.
"""

import argparse
import math
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from spanlife.calculix.cards import id_set
from spanlife.calculix.output import read_output
from spanlife.calculix.solver import find_solver, run_deck
from spanlife.calculix.trace import Monitor, trace
from spanlife.calculix.trace.deck import UserDeck, read_deck
from spanlife.calculix.trace.keywords import Card, read_cards
from spanlife.calculix.trace.loads import LOAD_CARDS, amplitude_at, period
from spanlife.errors import InputError, SpanlifeError

TOLERANCE = 1e-3
NONLINEAR = {"PLASTIC", "CONTACTPAIR", "HYPERELASTIC", "HYPERFOAM", "DEFORMATIONPLASTICITY", "GAP"}
DRIVEN_OTHERWISE = "cannot be traced", "imposed displacement"


def is_nonlinear_static(cards: list[Card]) -> bool:
    keywords = Counter(card.keyword for card in cards)
    large = any(c.keyword == "STEP" and c.parameters.get("NLGEOM", "NO") != "NO" for c in cards)
    loaded = any(card.keyword in LOAD_CARDS and card.rows for card in cards)
    static = 0 < keywords["STEP"] == keywords["STATIC"]
    return static and loaded and (large or bool(NONLINEAR & keywords.keys()))


def traceable(cards: list[Card], folder: Path) -> tuple[list[Card], UserDeck]:
    """Return the most steps after which a load factor stands for the deck's own load."""
    ends = [k for k, card in enumerate(cards, 1) if card.keyword == "ENDSTEP"]
    refusal = InputError("it has no whole step")
    for end in reversed(ends):
        (folder / "deck.inp").write_text("".join(card.text() for card in cards[:end]))
        try:
            deck = read_deck(folder / "deck.inp")
        except InputError as error:
            refusal = error
            continue
        if not any("added to the preload" in note for note in deck.notes):
            return cards[:end], deck
    raise refusal


def last_step(cards: list[Card]) -> list[Card]:
    return cards[max(k for k, card in enumerate(cards) if card.keyword == "STEP") :]


def final_factor(cards: list[Card]) -> float:
    """Return where the last step's amplitude ends, since the load factor takes its place."""
    step = last_step(cards)
    names = {c.parameters.get("AMPLITUDE") for c in step if c.keyword in LOAD_CARDS and c.rows}
    tables = [c for c in cards if c.keyword == "AMPLITUDE" and {c.parameters["NAME"]} == names]
    return amplitude_at(tables[0], period(step)) if tables else 1.0


def plain(cards: list[Card], deck: UserDeck, folder: Path, rigour: int) -> np.ndarray:
    """Return the last displacements of `ccx`: on the deck as it is, or with more rigour."""
    parts = []
    first = next(card for card in cards if card.keyword == "STEP")
    for card in cards:
        if card is first:
            parts.append(id_set("NSET", "COMPARED", sorted(deck.mesh.in_elements)))
        if card.keyword.endswith(("PRINT", "FILE", "OUTPUT")):
            continue
        if card.keyword == "STEP" and rigour:
            card = replace(card, parameters={"NLGEOM": "", "INC": "10000"})
        if card.keyword == "STATIC" and rigour > 1:
            time = period([card])
            parts.append("*CONTROLS,PARAMETERS=FIELD\n1e-4,1e-3\n")
            parts.append(f"*STATIC\n{time / 20:g},{time:g},{time / 1e5:g},{time / 20:g}\n")
            continue
        if card.keyword == "ENDSTEP":
            parts.append("*NODE PRINT,NSET=COMPARED,FREQUENCY=100000\nU\n")
        parts.append(card.without("SOLVER").text())
    run = run_deck(folder, "plain", "".join(parts), harmless=(r"^\*WARNING",), most_iterations=300)
    if not run.converged:
        raise SpanlifeError("it does not converge")
    return read_output(run.results).last("displacements", "COMPARED")


def compare(cards: list[Card], folder: Path) -> tuple[str, str]:
    """Return the verdict on one deck, and the figure or message behind it."""
    try:
        cards, deck = traceable(cards, folder)
    except InputError as error:
        other = any(words in str(error) for words in DRIVEN_OTHERWISE)
        return "not load-controlled" if other else "refused", str(error)
    try:
        table = plain(cards, deck, folder, 0)
    except SpanlifeError as error:
        return "ccx fails", str(error)
    free = [[(int(row[0]), dof) not in deck.held for dof in (1, 2, 3)] for row in table]
    row, column = divmod(int(np.abs(table[:, 1:4] * free).argmax()), 3)
    expected, factor = table[row, column + 1], final_factor(cards)
    monitor = Monitor(int(table[row, 0]), column + 1, 20 * abs(expected))
    try:
        *_, end = trace(deck, monitor, folder / "trace", 100, most_load=factor)
    except SpanlifeError as error:
        return "stops", str(error)
    if not math.isclose(end.load_factor, factor):
        return "stops", f"at load factor {end.load_factor:g}"
    figures = []
    for rigour, verdict in enumerate(("agrees", "agrees with NLGEOM", "agrees with short steps")):
        try:
            expected = plain(cards, deck, folder, rigour)[row, column + 1] if rigour else expected
        except SpanlifeError:
            continue
        figures.append(f"{end.displacement / expected - 1:+.4%}")
        if abs(end.displacement / expected - 1) <= TOLERANCE:
            return verdict, " ".join(figures)
    return "differs", " ".join(figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="only these decks, without .inp")
    parser.add_argument("--most-nodes", type=int, default=1500, help="leave out larger decks")
    options = parser.parse_args()
    print(f"CalculiX {find_solver().version}")
    verdicts: Counter[str] = Counter()
    for path in sorted(options.folder.glob("*.inp")):
        if options.names and path.stem not in options.names:
            continue
        try:
            cards, _ = read_cards(path)
        except InputError as error:
            print(f"{path.stem:24}unreadable: {error}")
            continue
        if not is_nonlinear_static(cards):
            continue
        nodes = sum(len(card.rows) for card in cards if card.keyword == "NODE")
        with tempfile.TemporaryDirectory() as folder:
            small = nodes <= options.most_nodes
            verdict, detail = compare(cards, Path(folder)) if small else ("too large", str(nodes))
        verdicts[verdict] += 1
        print(f"{path.stem:24}{verdict:25}{detail.replace(folder, '')[:250]}", flush=True)
    print(dict(verdicts))


if __name__ == "__main__":
    main()
