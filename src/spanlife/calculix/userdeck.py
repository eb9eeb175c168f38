"""Splits a user's deck into the model with its preload, and the reference load to be scaled."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spanlife.calculix.arclength import Control
from spanlife.calculix.cards import NodalLoad, id_set
from spanlife.calculix.usercards import Card, read_cards
from spanlife.calculix.usermesh import Mesh, read_mesh
from spanlife.errors import InputError

ALL_NODES = "ARCNODES"
_RESERVED = {ALL_NODES, "ARCWORK", "ARCSPRING"}
_OUTPUT = {
    *("NODEPRINT", "ELPRINT", "CONTACTPRINT", "SECTIONPRINT", "FACEPRINT", "PREPRINT"),
    *("NODEFILE", "ELFILE", "CONTACTFILE", "NODEOUTPUT", "ELEMENTOUTPUT", "CONTACTOUTPUT"),
    *("OUTPUT", "HEADING", "RESTART"),
}
_OTHER_PROCEDURES = {
    *("BUCKLE", "FREQUENCY", "COMPLEXFREQUENCY", "DYNAMIC", "MODALDYNAMIC", "VISCO", "GREEN"),
    *("STEADYSTATEDYNAMICS", "HEATTRANSFER", "NOANALYSIS", "SENSITIVITY", "ELECTROMAGNETICS"),
    *("COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT", "CFD"),
}


@dataclass(frozen=True)
class UserDeck:
    """A deck that is ready to be driven by arc length."""

    path: Path
    files: tuple[Path, ...]
    mesh: Mesh
    model: str
    """The model and the control."""
    preload: tuple[str, ...]
    """The cards of each step that leads to the state with no reference load."""
    control: Control
    held: frozenset[tuple[int, int]]
    """The (node, degree of freedom) pairs that a support holds in the last step."""
    notes: tuple[str, ...]
    """Where the deck could have been read in another way."""


def read_deck(path: Path) -> UserDeck:
    """Read a deck whose last step's *CLOAD is the reference load. Faults are InputErrors."""
    cards, files = read_cards(path)
    for card in cards:
        _refuse_unsupported(card)
    model, steps = _split(path, [card for card in cards if card.keyword not in _OUTPUT])
    mesh = read_mesh(model)
    if not mesh.in_elements:
        raise InputError(f"{path} has no elements. Add the mesh, or an *INCLUDE of it.")
    held = _supports(mesh, [model, *steps])
    control = Control(_reference(mesh, steps[-1], held), max(mesh.nodes) + 1, mesh.last_element + 1)
    _refuse_distributed(mesh, model, control.reference)
    parts = [mesh.clipped(card).text() for card in model]
    parts += [id_set("NSET", ALL_NODES, sorted(mesh.nodes)), control.cards()]
    if not any(_sets_temperature(card) for card in cards):
        parts.append(f"*INITIAL CONDITIONS,TYPE=TEMPERATURE\n{ALL_NODES},0.\n")
    supported = any(card.keyword == "BOUNDARY" for card in model)
    preload = []
    for step in [*steps[:-1], _without_reference(steps[-1])]:
        preload.append(_step_text(step, control, supported))
        supported = supported or any(card.keyword == "BOUNDARY" for card in step)
    notes = _notes(mesh, steps, control.reference)
    return UserDeck(path, tuple(files), mesh, "".join(parts), tuple(preload), control, held, notes)


def _refuse_unsupported(card: Card) -> None:
    written = card.head.text.split(",")[0].strip().upper()
    if card.keyword in _OTHER_PROCEDURES:
        raise card.head.problem(f"{written} cannot be traced. Keep only *STATIC steps.")
    if card.keyword in ("PART", "ASSEMBLY", "INSTANCE"):
        raise card.head.problem(f"CalculiX has no {written}. Export without parts and assemblies.")
    if card.keyword == "ELEMENT" and card.parameters.get("TYPE", "").startswith("CAX"):
        raise card.head.problem("CalculiX cannot restart axisymmetric elements. Mesh a sector.")
    if card.keyword == "RESTART" and "READ" in card.parameters:
        raise card.head.problem("a restart file cannot be traced. Give the whole model.")
    if card.keyword == "AMPLITUDE" and card.parameters.get("TIME") == "TOTALTIME":
        raise card.head.problem("a total-time amplitude would vary along the path. Use step time.")
    if names := _RESERVED & {card.parameters.get("NSET"), card.parameters.get("ELSET")}:
        raise card.head.problem(f"the set name {names.pop()} is reserved. Rename the set.")


def _split(path: Path, cards: Sequence[Card]) -> tuple[list[Card], list[list[Card]]]:
    """Return the model's cards, and each step's from its *STEP up to its *END STEP."""
    model: list[Card] = []
    steps: list[list[Card]] = []
    inside = False
    for card in cards:
        if card.keyword == "STEP" and not inside:
            steps.append([card])
            inside = True
        elif card.keyword == "STEP":
            break
        elif inside:
            inside = card.keyword != "ENDSTEP"
            steps[-1] += [card] * inside
        elif steps or card.keyword in ("ENDSTEP", "CLOAD"):
            raise card.head.problem("this card is outside any step. Move it, or add its *STEP.")
        else:
            model.append(card)
    if inside:
        raise steps[-1][0].head.problem("this step never ends. Add *END STEP.")
    if not steps:
        raise InputError(f"{path} has no *STEP. Add one with *STATIC and the reference *CLOAD.")
    return model, steps


def _supports(mesh: Mesh, parts: Sequence[Sequence[Card]]) -> frozenset[tuple[int, int]]:
    held: set[tuple[int, int]] = set()
    for part in parts:
        cards = [card for card in part if card.keyword == "BOUNDARY"]
        if cards and cards[0].parameters.get("OP") == "NEW":
            held.clear()
        for row in (row for card in cards for row in card.rows):
            target, first, last, value = [*row.fields, "", "", ""][:4]
            span = [row.whole(dof, "a degree of freedom") for dof in (first, last or first)]
            dofs = range(span[0], min(span[1], 6) + 1)
            held.update((node, dof) for node in mesh.named(row, target) for dof in dofs)
            if part is parts[-1] and row.real(value or "0"):
                raise row.problem(
                    "an imposed displacement cannot be scaled with the load. Move it to an "
                    "earlier step to hold it constant, or replace it with a *CLOAD."
                )
    return frozenset(held)


def _point_loads(mesh: Mesh, cards: Sequence[Card]) -> dict[tuple[int, int], float]:
    load: dict[tuple[int, int], float] = defaultdict(float)
    for row in (row for card in cards if card.keyword == "CLOAD" for row in card.rows):
        if len(row.fields) != 3:
            raise row.problem(
                "a *CLOAD line needs three entries: node or set, degree of freedom, force. "
                "Write decimals with a point."
            )
        target, direction, force = row.fields
        if (dof := row.whole(direction, "a degree of freedom")) not in range(1, 7):
            raise row.problem(f"there is no degree of freedom {dof}. Use 1 to 6.")
        for node in mesh.named(row, target):
            load[node, dof] += row.real(force)
    return load


def _reference(mesh: Mesh, step: Sequence[Card], held: frozenset[tuple[int, int]]) -> NodalLoad:
    for card in step:
        if card.keyword in ("DLOAD", "DSLOAD") and card.rows:
            raise card.head.problem(
                f"only *CLOAD is scaled, not *{card.keyword}. Move it to an earlier step to hold "
                "it constant, or turn it into point loads."
            )
        if card.keyword == "CLOAD" and (odd := set(card.parameters) - {"OP", "AMPLITUDE"}):
            raise card.head.problem(f"the reference load cannot have {min(odd)}. Remove it.")
    load = {key: f for key, f in _point_loads(mesh, step).items() if f and key not in held}
    if not load:
        raise step[0].head.problem(
            "the last step has no *CLOAD, or only one that is zero or acts on supports. "
            "Add the reference load there."
        )
    if moments := [node for node, dof in load if dof > 3]:
        raise step[0].head.problem(
            f"the reference load has a moment on node {moments[0]}, and only forces can be scaled. "
            "Replace it with a pair of forces."
        )
    return load


def _refuse_distributed(mesh: Mesh, model: Sequence[Card], reference: NodalLoad) -> None:
    """CalculiX spreads such a load while reading it, so the control could not act through it."""
    loaded = {node for node, _ in reference}
    for card, kind in itertools.pairwise(model):
        spreads = card.keyword == "COUPLING" and kind.keyword == "DISTRIBUTING"
        if spreads and loaded & mesh.named(card.head, card.parameters.get("REFNODE", "")):
            raise card.head.problem(
                "the reference load cannot act through a distributing coupling. "
                "Load the surface's nodes, or use *RIGID BODY."
            )


def _without_reference(step: Sequence[Card]) -> list[Card]:
    """Return what else the last step changes, such as supports, as one more step of preload."""
    kept = []
    for card in step:
        if card.keyword not in ("CLOAD", "STATIC"):
            kept.append(card)
        elif card.parameters.get("OP") == "NEW":
            kept.append(replace(card, parameters={"OP": "NEW"}, rows=[]))
    return kept


def _step_text(step: Sequence[Card], control: Control, supported: bool) -> str:
    """Return the cards inside a step. `supported` says whether earlier cards hold any node."""
    parts = []
    if not any(card.keyword == "STATIC" for card in step):
        parts.append("*STATIC\n1,1,1e-5,1\n")
    for card in step[1:]:
        renews = card.keyword == "BOUNDARY" and card.parameters.get("OP") == "NEW"
        # Which equation solvers exist depends on the build, and the default always does.
        dropped = {"SOLVER", "OP"} if renews and not supported else {"SOLVER"}
        parameters = {key: value for key, value in card.parameters.items() if key not in dropped}
        parts.append(replace(card, parameters=parameters).text())
        if renews and supported:
            parts.append(f"*BOUNDARY\n{control.node},2,3\n{control.node + 1},1,3\n")
    return "".join(parts)


def _sets_temperature(card: Card) -> bool:
    initial = card.keyword == "INITIALCONDITIONS" and card.parameters.get("TYPE") == "TEMPERATURE"
    return initial or card.keyword == "TEMPERATURE"


def _notes(mesh: Mesh, steps: Sequence[Sequence[Card]], reference: NodalLoad) -> tuple[str, ...]:
    earlier = _point_loads(mesh, [card for step in steps[:-1] for card in step])
    settings = [card.parameters for card in steps[-1] if card.keyword == "CLOAD"]
    notes = []
    if earlier and settings[0].get("OP") == "NEW":
        notes.append("OP=NEW in the last step takes the earlier steps' point loads off.")
    elif earlier.keys() & reference.keys():
        notes.append("The reference load is added to the preload on the same nodes.")
    if any("AMPLITUDE" in parameters for parameters in settings):
        notes.append("The load factor takes the place of the reference load's amplitude.")
    if any(card.keyword == "TEMPERATURE" for card in steps[-1]):
        notes.append("The last step's temperatures are applied first and then held.")
    return tuple(notes)
