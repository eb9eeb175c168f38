"""Splits a user's deck into the model with its preload, and the reference load to be scaled.

How each part of a deck is treated:

- Earlier steps: Preload, solved and then held. They must be `*STATIC`.
- A load or support that the last step repeats, with the same target, size and amplitude: Held, with
  or without `OP=NEW`. If the step has no other load, the repeated ones are the reference load.
- A load of another size where there is preload: The reference load, added to that preload. With
  `OP=NEW` it takes its place.
- Preload that is left out after `OP=NEW`, or set to zero: Taken off before the reference load, as
  in CalculiX.
- New supports and temperatures in the last step: Applied before the reference load, then held.
- A node that a loaded set lists twice: Loaded twice, as in CalculiX.
- A step without `NLGEOM`: Solved with large displacements all the same.
- The last step's increments, `RIKS` and load amplitude: Replaced by the arc-length control.
- Output requests, `*HEADING`, `SOLVER=`: Dropped.
- A warning that does not mean ignored input, such as the default stiffness of hard contact: Shown
  once, as a caution.
- `*INCLUDE`: Found beside the main deck, or else beside the including file.
- Numbers longer than 20 characters: Rounded to fit, with a note if CalculiX itself would misread
  one, as it reads `2.500000000000000e+03` as 2.5.
"""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spanlife.calculix import memory
from spanlife.calculix.arclength import Control
from spanlife.calculix.cards import NodalLoad, id_set, number
from spanlife.calculix.trace.keywords import Card, read_cards
from spanlife.calculix.trace.loads import (
    AMPLITUDE_ENTRIES,
    LOAD_CARDS,
    Loading,
    amplitude_at,
    period,
    read_loading,
)
from spanlife.calculix.trace.mesh import Mesh, read_mesh
from spanlife.calculix.trace.supports import read_supports
from spanlife.errors import InputError

ALL_NODES = "ARCNODES"
BRACES = "ARCBRACES"
MOST_TERMS = 600
"""The control joins its degrees of freedom in a full matrix, which must stay small."""
SETTLING = 1e-4
"""The share of every step that is left to a last increment, which only polishes the state."""
_RESERVED = {ALL_NODES, BRACES, "ARCWORK", "ARCSPRING", "ARCMASS", *memory.NAMES}
_HISTORY = {"PLASTIC", "DEPVAR", "MOHRCOULOMB"}
"""The cards of a material whose stress depends on its past."""
_OUTPUT = {
    *("NODEPRINT", "ELPRINT", "CONTACTPRINT", "SECTIONPRINT", "FACEPRINT", "PREPRINT"),
    *("NODEFILE", "ELFILE", "CONTACTFILE", "NODEOUTPUT", "ELEMENTOUTPUT", "CONTACTOUTPUT"),
    *("OUTPUT", "HEADING", "RESTART", "TIMEPOINTS"),
}
_DEFINITIONS = {"NSET", "ELSET", "SURFACE", "AMPLITUDE"}
"""CalculiX reads these as part of the model, wherever they stand."""
_MODEL_ONLY = {"NODE", "ELEMENT", "TRANSFORM", "MATERIAL", "INITIALCONDITIONS"}
_FROM_OUTSIDE = {"FILE", "INPUT", "SUBMODEL", "USER"}
"""Parameters by which a card takes its values from a results file or a user's routine."""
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
    scaled: Loading | None = None
    """The reference load, if the control cannot carry it. The control's forces are then a guide."""
    element_types: frozenset[str] = frozenset()
    contact: bool = False
    restarts: bool = True
    """A restart crashes on axisymmetric elements, and forgets slip and yield in mortar contact."""
    forgetful: tuple[str, ...] = ()
    """The element sets whose plastic strain CalculiX 2.20 forgets at a restart."""
    modulus: float = 0.0
    """The greatest elastic modulus."""
    moment_nodes: frozenset[int] = frozenset()
    pulled: bool = False
    """Whether it is of solids with pressures on their faces, all of which pull."""
    braced: bool = False
    """Whether springs that the deck lacks, the set BRACES, keep a plane frame in its plane."""

    def has(self, prefix: str) -> bool:
        """Tell whether the type of any element starts so."""
        return any(name.startswith(prefix) for name in self.element_types)

    def holds_rotation(self, node: int) -> bool:
        """Tell whether a support holds any of a node's rotations."""
        return any((node, dof) in self.held for dof in (4, 5, 6))

    @property
    def has_free_moments(self) -> bool:
        """Whether a moment acts on a node that is free to turn about both other axes."""
        return not all(map(self.holds_rotation, self.moment_nodes))

    def guided_by(self, forces: NodalLoad) -> "UserDeck":
        """Return the deck with a control that acts in these proportions."""
        control = replace(self.control, reference=forces)
        model = self.model.replace(self.control.cards(), control.cards())
        return replace(self, model=model, control=control)


def read_deck(path: Path) -> UserDeck:
    """Read a deck whose last step adds the reference load. Faults are InputErrors."""
    cards, files = read_cards(path)
    for card in cards:
        _refuse_unsupported(card)
    model, steps = _split(path, [card for card in cards if card.keyword not in _OUTPUT])
    mesh = read_mesh(model)
    if not mesh.in_elements:
        raise InputError(f"{path} has no elements. Add the mesh, or an *INCLUDE of it.")
    types = [card.parameters.get("TYPE", "") for card in model if card.keyword == "ELEMENT"]
    rotates = any(re.match(r"B|S\d", name) for name in types)
    node = max(mesh.nodes) + 1 + rotates  # The control is hot: see _cold_neighbours.
    keywords = {card.keyword for card in model}
    plastic = bool(keywords & _HISTORY) and not ("CONTACTPAIR" in keywords or _orthotropic(model))
    control = Control({}, node, mesh.last_element + 1, plastic)
    held, steps = read_supports(mesh, model, steps, control.supports)
    loading = read_loading(mesh, model, steps, held)
    forces = loading.forces
    carried = 0 < len(forces) <= MOST_TERMS and not _spreads(mesh, model, forces)
    control = replace(control, reference=forces if carried else _any_force(path, mesh, held))

    rest = [card for card in steps[-1] if card.keyword not in (*LOAD_CARDS, "STATIC")]
    before = [(step, "") for step in steps[:-1]]
    if rest[1:] or loading.taken_off or not before:
        before.append((rest, loading.taken_off))
    before[0] = before[0][0], before[0][1] + loading.announced
    _refuse_total_time(model, [card for step, _ in before for card in step])
    _refuse_misread_steps(model, steps)
    parts = [mesh.clipped(card).text() for card in model]
    parts += [id_set("NSET", ALL_NODES, sorted(mesh.nodes)), control.cards()]
    if "DENSITY" not in keywords:  # Without any, CalculiX will not write out its stiffness.
        parts.append("*MATERIAL,NAME=ARCMASS\n*ELASTIC\n1.,0.\n*DENSITY\n1.\n")
    cold = _cold_neighbours(mesh, held) if rotates else []
    parts += [f"*NODE\n{n},0,0,0\n*INITIAL CONDITIONS,TYPE=TEMPERATURE\n{n},0.\n" for n in cold]
    for count, (step, _) in enumerate(before, 1):
        parts.append(f"*TIME POINTS,NAME=ARCTIME{count}\n{number((1 - SETTLING) * period(step))}\n")
    initial = "".join(card.text() for card in model if _sets_temperature(card))
    if not any(_sets_temperature(card) for card in cards):
        parts.append(initial := f"*INITIAL CONDITIONS,TYPE=TEMPERATURE\n{ALL_NODES},0.\n")
    # From the second step on, CalculiX 2.23 sets a beam or shell to 1.2357 degrees if no step has
    # given its temperature. So the first step repeats the initial ones.
    repeated = re.sub(r"(?m)^\*.*", "*TEMPERATURE", initial)
    repeated += "".join(f"*TEMPERATURE\n{n},0.\n" for n in cold)
    elastic = [card.rows[0] for card in model if card.keyword == "ELASTIC" and card.rows]
    return UserDeck(
        path,
        tuple(files),
        mesh,
        "".join(parts),
        tuple(
            _step_text(s, k, repeated * (k == 1)) + more for k, (s, more) in enumerate(before, 1)
        ),
        control,
        held,
        (*loading.notes, *_notes(steps[-1], cards)),
        None if carried else loading,
        frozenset(types),
        bool(keywords & {"CONTACTPAIR", "GAP"}),
        not any(name.startswith("CAX") for name in types) and not _has_mortar_history(model),
        _plastic_sets(model) if _orthotropic(model) else (),
        max((r.real(r.fields[0] or "0") for r in elastic), default=0.0),
        loading.moment_nodes,
        not rotates and _only_pulls(cards),
    )


def _only_pulls(cards: list[Card]) -> bool:
    rows = (row for card in cards if card.keyword in ("DLOAD", "DSLOAD") for row in card.rows)
    faces = (r for r in rows if len(r.fields) > 2 and re.fullmatch(r"P\d?", r.fields[1]))
    pressures = [row.real(row.fields[2] or "0") for row in faces]
    return max(pressures, default=0) <= 0 and any(pressures)


def _refuse_unsupported(card: Card) -> None:
    written = card.head.text.split(",")[0].strip().upper()
    if card.keyword in _OTHER_PROCEDURES:
        raise card.head.problem(f"{written} cannot be traced. Keep only *STATIC steps.")
    if card.keyword in ("PART", "ASSEMBLY", "INSTANCE"):
        raise card.head.problem(f"CalculiX has no {written}. Export without parts and assemblies.")
    if card.keyword == "RESTART" and "READ" in card.parameters:
        raise card.head.problem("a restart file cannot be traced. Give the whole model.")
    if outside := _FROM_OUTSIDE & card.parameters.keys():
        raise card.head.problem(
            f"{written} with {min(outside)} cannot be traced, since its values come from outside "
            "the deck. List them under the keyword instead."
        )
    if card.keyword == "STEP" and "PERTURBATION" in card.parameters:
        raise card.head.problem("a *STEP with PERTURBATION cannot be traced. Write NLGEOM instead.")
    if card.keyword == "EQUATION" and "REMOVEALL" in card.parameters:
        raise card.head.problem(
            "*EQUATION with REMOVE ALL would remove the trace's own. Use REMOVE, and list them."
        )
    if names := _RESERVED & {card.parameters.get(key) for key in ("NSET", "ELSET", "NAME")}:
        raise card.head.problem(f"the name {names.pop()} is reserved. Choose another.")


def _split(path: Path, cards: Sequence[Card]) -> tuple[list[Card], list[list[Card]]]:
    """Return the model's cards, and each step's from its *STEP up to its *END STEP."""
    model: list[Card] = []
    steps: list[list[Card]] = []
    inside = False
    for card in cards:
        if card.keyword in _DEFINITIONS:
            model.append(card)
        elif card.keyword == "STEP" and not inside:
            steps.append([card])
            inside = True
        elif card.keyword == "STEP":
            break
        elif inside and card.keyword in _MODEL_ONLY:
            raise card.head.problem(f"*{card.keyword} is part of the model. Move it before *STEP.")
        elif inside:
            inside = card.keyword != "ENDSTEP"
            steps[-1] += [card] * inside
        elif steps or card.keyword in ("ENDSTEP", *LOAD_CARDS):
            raise card.head.problem("this card is outside any step. Move it, or add its *STEP.")
        else:
            model.append(card)
    if inside:
        raise steps[-1][0].head.problem("this step never ends. Add *END STEP.")
    if not steps:
        raise InputError(f"{path} has no *STEP. Add one with *STATIC and the reference load.")
    return model, steps


def _spreads(mesh: Mesh, model: Sequence[Card], forces: NodalLoad) -> bool:
    """CalculiX spreads a load on a distributing coupling while reading it, and not a control's."""
    loaded = {node for node, _ in forces}
    return any(
        loaded & mesh.named(card.head, card.parameters.get("REFNODE", "")).keys()
        for card, kind in itertools.pairwise(model)
        if card.keyword == "COUPLING" and kind.keyword == "DISTRIBUTING"
    )


def _has_mortar_history(model: Sequence[Card]) -> bool:
    kinds = [card.parameters.get("TYPE", "") for card in model if card.keyword == "CONTACTPAIR"]
    remembers = any(card.keyword in ("FRICTION", *_HISTORY) for card in model)
    return remembers and any("MORTAR" in kind for kind in kinds)


def _materials(model: Sequence[Card]) -> dict[str, set[str]]:
    """Return the keywords that follow each *MATERIAL, leaving out an isotropic *ELASTIC."""
    materials: dict[str, set[str]] = {}
    keywords: set[str] = set()
    for card in model:
        if card.keyword == "MATERIAL":
            keywords = materials[card.parameters.get("NAME", "")] = set()
        elif card.keyword != "ELASTIC" or not card.parameters.get("TYPE", "ISO").startswith("ISO"):
            keywords.add(card.keyword)
    return materials


def _orthotropic(model: Sequence[Card]) -> bool:
    """Tell whether a plastic material is. With a history, its small steps do not converge."""
    return any(found >= {"ELASTIC", "PLASTIC"} for found in _materials(model).values())


def _plastic_sets(model: Sequence[Card]) -> tuple[str, ...]:
    """Return the element sets whose section has a material with *PLASTIC."""
    plastic = {name for name, found in _materials(model).items() if "PLASTIC" in found}
    sections = [card.parameters for card in model if card.keyword.endswith("SECTION")]
    return tuple(
        section.get("ELSET", "")
        # CalculiX 2.20 wants this prefix to the name of an orthotropic plastic material.
        for section in sections
        if section.get("MATERIAL", "").removeprefix("ANISO_PLAS") in plastic
    )


def _any_force(path: Path, mesh: Mesh, held: frozenset[tuple[int, int]]) -> NodalLoad:
    """Return a guide for the time being. It has several nodes, since contact may claim some."""
    for dof in (1, 2, 3):
        if free := sorted(node for node in mesh.in_elements if (node, dof) not in held):
            return {(node, dof): 1.0 for node in free[:: 1 + len(free) // 6]}
    raise InputError(f"{path}: supports hold every node in every direction. Free some.")


def _cold_neighbours(mesh: Mesh, held: frozenset[tuple[int, int]]) -> list[int]:
    """Return the missing nodes that follow one held in rotation about x, to be defined as cold.

    A new step takes the next node's temperature for that rotation's old value. Unless it is zero,
    CalculiX sees a support move, forgets the internal forces and applies the whole load again.
    """
    return sorted({node + 1 for node, dof in held if dof == 4} - mesh.nodes.keys())


def _refuse_total_time(model: Sequence[Card], held: Sequence[Card]) -> None:
    names = {
        card.parameters.get("NAME", "")
        for card in model
        if card.keyword == "AMPLITUDE" and card.parameters.get("TIME") == "TOTALTIME"
    }
    for card in held:
        if card.parameters.get("AMPLITUDE") in names:
            raise card.head.problem(
                "its total-time amplitude would vary along the path. Use step time."
            )


def _refuse_misread_steps(model: Sequence[Card], steps: Sequence[Sequence[Card]]) -> None:
    """Refuse the steps that would mean something else once the trace has rewritten them."""
    has_mass = any(card.keyword == "DENSITY" for card in model)
    amplitudes = {c.parameters.get("NAME"): c for c in model if c.keyword == "AMPLITUDE"}
    for step in steps:
        if step[0].parameters.get("AMPLITUDE") == "RAMP" and period(step) != 1:
            raise step[0].head.problem(
                "with AMPLITUDE=RAMP, CalculiX multiplies the loads by this *STEP's time, which "
                "is not 1. Remove the parameter, and give the loads their final sizes."
            )
        # CalculiX runs a temperature's amplitude again in each later step, and ours last for 1.
        for card in (c for c in step if c.keyword == "TEMPERATURE" and period(step) != 1):
            table = amplitudes.get(card.parameters.get("AMPLITUDE", ""))
            if table and not math.isclose(*(amplitude_at(table, t) for t in (1, period(step)))):
                raise card.head.problem(
                    "the amplitude of this *TEMPERATURE would not stay at its final value. "
                    "Remove AMPLITUDE, and give the final temperatures."
                )
        for row in (row for card in step if card.keyword == "DLOAD" for row in card.rows):
            if row.fields[1] in ("GRAV", "CENTRIF") and not has_mass:
                raise row.problem("this *DLOAD acts on mass. Give the material a *DENSITY.")


def _step_text(step: Sequence[Card], count: int, opening: str) -> str:
    """Return the cards inside a step of preload, with increments that can be cut."""
    time = period(step)
    first, longest = time, time
    for card in step:
        if card.keyword == "STATIC" and card.rows:
            given, _, _, most = [
                card.rows[0].real(x or "0") for x in [*card.rows[0].fields, "", "", ""][:4]
            ]
            first = min(given or time, time)
            direct = card.parameters.get("DIRECT", "NO") != "NO"
            longest = first if direct else max(most or time, first)
    increments = ",".join(map(number, (first, time, min(1e-5 * time, first), longest)))
    return (
        f"*STATIC\n{increments}\n"
        f"*NODE PRINT,NSET=ARCWORK,TIME POINTS=ARCTIME{count}\nU\n{opening}"
        + "".join(card.text() for card in step[1:] if card.keyword != "STATIC")
    )


def _sets_temperature(card: Card) -> bool:
    initial = card.keyword == "INITIALCONDITIONS" and card.parameters.get("TYPE") == "TEMPERATURE"
    return initial or card.keyword == "TEMPERATURE"


def _notes(last: Sequence[Card], cards: Sequence[Card]) -> list[str]:
    notes = []
    if last[0].parameters.get("NLGEOM", "NO") == "NO":
        notes.append("The path is traced with large displacements, as if every step said NLGEOM.")
    if any(card.keyword == "TEMPERATURE" for card in last):
        notes.append("The last step's temperatures are applied first and then held.")
    if any(card.keyword == "DEFORMATIONPLASTICITY" for card in cards):
        notes.append("On CalculiX 2.20, deformation plasticity has been traced 2 % off. Use 2.23.")
    tables = (row for card in cards if card.keyword == "AMPLITUDE" for row in card.rows)
    if row := next((row for row in tables if row.fields[AMPLITUDE_ENTRIES:]), None):
        notes.append(
            f"As in CalculiX, only the first four pairs of a line of *AMPLITUDE are read. "
            f"{row.path.name}, line {row.line}, has more."
        )
    rows = (row for card in cards if card.keyword not in _OUTPUT for row in card.rows)
    if row := next((row for row in rows if row.is_misread), None):
        notes.append(
            f"A number in {row.path.name}, line {row.line}, is read in full. CalculiX itself reads "
            "only 20 characters, and would take it for another."
        )
    return notes
