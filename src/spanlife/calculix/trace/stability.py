"""Finds where a rising path bifurcates, from the negative pivots of the tangent stiffness.

A `*FREQUENCY, SOLVER=MATRIXSTORAGE` step writes out the stiffness at a state, without the added
springs. At a peak the control's spring stays in, so that a limit point does not count. Nor does a
mode of a beam or truss element that moves no node.

CalculiX's stiffness is approximate in three cases, which get a caution with the load at which the
model may buckle:

- A plane frame with corners that would buckle across its plane is traced on in the plane. If the
  load rises by a further quarter, the path is cut back to that load.
- With a moment on a node that is free to turn about both other axes, the trace goes on. A plane
  frame is still checked in its plane.
- For solids whose pressures all pull, the trace goes on, and stops if the model would buckle with
  those pressures fixed in direction.
"""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from spanlife.calculix.solver import DeckError, run_deck
from spanlife.calculix.trace.deck import BRACES
from spanlife.calculix.trace.states import Bifurcation, Solved, State
from spanlife.calculix.trace.stepper import Stepper
from spanlife.errors import SolverError

PRECISION = 2e-3
"""The share of its load within which a bifurcation is found, from below."""
KNOT_MARGIN = 1.25
"""CalculiX's stiffness leaves out the turning of the moments at knots. So a frame may seem to
buckle across its plane too early: Lee's frame of shells seems to at 0.92 of its peak."""
_BISECTIONS = 30
_MISLEADING = re.compile(r"^\*(HYPERFOAM|HYPERELASTIC.*OGDEN|CONTACTPAIR.*MORTAR)", re.MULTILINE)
"""The stiffness of the first two is erratic at small strain, and mortar contact is left out."""
_ROUNDING = 2e-13
"""The share of the diagonal within which the printed stiffness cannot tell a mode's sign."""


class Stability:
    """Checks each state that carries more load than any before it, up to `most_load`."""

    def __init__(self, stepper: Stepper, most_load: float) -> None:
        self.stepper, self.most_load = stepper, most_load
        self.doubt: State | None = None
        """Where a frame with knots seems to buckle across its plane, until that is decided."""
        self._released = stepper.deck.braced
        """Whether the checks take out the springs that keep a frame in its plane."""
        self._fixed_pressures = False
        """Whether the checks take pressures to keep their direction."""
        self._mechanisms: int | None = None
        """The modes that have had no stiffness from the start, such as a bar's spin."""
        self._highest, self._available = 0.0, True
        if card := _MISLEADING.search(stepper.deck.model):
            self._give_up(f"CalculiX writes out a false stiffness for {card[0]}.")

    def check(self, before: Solved, last: Solved, found: Solved | None) -> None:
        """Raise Bifurcation if the path branches between two successive states.

        `found` is the state after `last`, or None if the path ends there.
        """
        if last.point.load <= max(self._highest, before.point.load):
            return
        self._highest = last.point.load
        rising = found is not None and bool(found.point.load > last.point.load)
        if self._is_unstable(last, rising=rising):
            state = self._locate(before, last, rising=rising)
            if state is not None and self.stepper.deck.pulled and not self._fixed_pressures:
                state = self._with_fixed_pressures(state, last, rising=rising)
            if state is not None and self._is_approximate:
                state = self._set_aside(state, before, last, rising=rising)
            if state is not None and state.load_factor < self.most_load:
                self._settle_doubt(state.load_factor)
                raise _bifurcation(state)
        self._settle_doubt(min(self._highest, self.most_load))
        if not rising:
            self.doubt = None

    def _settle_doubt(self, load: float) -> None:
        if self.doubt is not None and load > KNOT_MARGIN * self.doubt.load_factor:
            raise _bifurcation(self.doubt)

    @property
    def _is_approximate(self) -> bool:
        """CalculiX leaves out how a moment turns, which matters only across the moment's plane."""
        deck = self.stepper.deck
        if deck.braced:
            return self._released and (self.stepper.has_knots or deck.has_free_moments)
        return deck.has_free_moments

    def _with_fixed_pressures(self, seeming: State, last: Solved, *, rising: bool) -> State | None:
        """CalculiX makes a pressure's stiffness symmetric, so that a pulled bar seems to buckle."""
        self._fixed_pressures = True
        if self._is_unstable(last, rising=rising):
            return seeming
        if seeming.load_factor < self.most_load:
            self.stepper.cautions.show(
                f"The model may buckle from load factor {seeming.load_factor:.3g}, by a stiffness "
                "that is approximate where a pressure pulls on a free end. To settle it, give it "
                "an imperfection."
            )
        return None

    def _set_aside(
        self, seeming: State, before: Solved, last: Solved, *, rising: bool
    ) -> State | None:
        """Caution about a bifurcation that may be false. Return any in the plane of a frame."""
        deck, certain = self.stepper.deck, None
        self._released, self._available = False, deck.braced
        if self._is_unstable(last, rising=rising):
            certain = self._locate(before, last, rising=rising)
        if not deck.has_free_moments:
            self.doubt = seeming
        if certain != seeming and seeming.load_factor < self.most_load:
            self.stepper.cautions.show(
                f"The model may buckle {'across its plane ' * deck.braced}from load factor "
                f"{seeming.load_factor:.3g}, by a stiffness that is approximate at corners and "
                "applied moments. To settle it, give it an imperfection or use solid elements."
            )
        return certain

    def _locate(self, before: Solved, last: Solved, *, rising: bool) -> State | None:
        """Bisect by load control for the last stable state. None means that it is the peak."""
        if self._is_unstable(before, rising=True):
            return before.state
        stable, high, seen = before.state, last.point.load, rising
        for _ in range(_BISECTIONS):
            if high - stable.load_factor <= PRECISION * high:
                break
            load = (stable.load_factor + high) / 2
            middle = self.stepper.at_load(before, load, patient=True)
            if middle is None:
                high = load
                continue
            if self._is_unstable(middle):
                high, seen = load, True
            else:
                stable = middle.state
            self.stepper.discard(middle)
        return stable if seen else None

    def _is_unstable(self, solved: Solved, *, rising: bool = False) -> bool:
        """Tell whether the stiffness at a state has a negative pivot.

        The control's spring keeps a state just beyond a peak stable. It could also prop up a
        buckling mode, so it is taken out of a state from which the load is known to be `rising`.
        """
        deck = self.stepper.deck
        removed = [str(deck.control.element)] * rising + [BRACES] * self._released
        cards = "".join(f"*MODEL CHANGE,TYPE=ELEMENT,REMOVE\n{each}\n" for each in removed)
        cards += "*DLOAD,OP=NEW\n" * self._fixed_pressures
        try:
            count = self._available and self._buckled(self._stiffness(solved, cards))
            if count and any(map(deck.has, ("B", "T2D", "T3D"))):
                count -= self._within_bars(solved, cards)
        except (SolverError, FileNotFoundError, RuntimeError, MemoryError) as error:
            count = 0
            self._give_up(str(error).partition(" See ")[0])
        return count > 0

    def _give_up(self, reason: str) -> None:
        self._available = False
        self.stepper.cautions.show(
            "The stiffness of this model could not be checked, so a bifurcation would be missed "
            f"and the loads beyond it be too high. Give it an imperfection. {reason}"
        )

    def _buckled(self, stiffness: sparse.csc_array) -> int:
        """Count the modes that have lost their stiffness."""
        if self._mechanisms is None:
            doubtful = negative_pivots(stiffness, -_ROUNDING)
            self._mechanisms = doubtful and doubtful - negative_pivots(stiffness, _ROUNDING)
        count = negative_pivots(stiffness, -_ROUNDING if self._mechanisms else 0.0)
        self._mechanisms = min(self._mechanisms, count)
        return count - self._mechanisms

    def _within_bars(self, solved: Solved, cards: str) -> int:
        """Count the unstable modes that move no node, and so are no modes of the user's model.

        CalculiX makes a brick of each beam or truss element. The brick's section can distort, and
        it can buckle between its nodes as no truss element does.
        """
        deck = self.stepper.deck
        held = "".join(f"{node},1,3\n" for node in sorted(deck.mesh.in_elements))
        try:
            return negative_pivots(self._stiffness(solved, f"{cards}*BOUNDARY\n{held}"), _ROUNDING)
        except DeckError:  # A node that the user's own constraint governs cannot be held as well.
            if deck.has("T"):
                raise
            return 0

    def _stiffness(self, solved: Solved, cards: str) -> sparse.csc_array:
        """Have CalculiX write out its stiffness at a state, as changed by `cards`."""
        deck, job = self.stepper.deck, solved.point.job
        start = "*RESTART,READ\n" if deck.restarts else deck.model + solved.steps
        step = f"*STEP,PERTURBATION\n*FREQUENCY,SOLVER=MATRIXSTORAGE\n{cards}*END STEP\n"
        with TemporaryDirectory(prefix="stiffness-", dir=self.stepper.folder) as name:
            folder = Path(name)
            (folder / f"{job}.rin").symlink_to(f"../{job}.rout")
            run_deck(folder, job, start + step, harmless=(r"^\*WARNING",))
            return _read_matrix(folder / f"{job}.sti")


def negative_pivots(stiffness: sparse.csc_array, shift: float = 0.0) -> int:
    """Count a symmetric matrix's negative eigenvalues, after adding `shift` of its diagonal."""
    diagonal = np.abs(stiffness.diagonal())
    shifted = stiffness + sparse.diags_array(np.where(diagonal, shift * diagonal, 1.0))
    factors = splu(
        shifted.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    return int((factors.U.diagonal() < 0).sum())


def _read_matrix(path: Path) -> sparse.csc_array:
    """Read one triangle of a symmetric matrix: a row, a column and a value on each line."""
    rows, columns, values = pd.read_csv(path, sep=r"\s+", header=None).to_numpy().T
    half = sparse.csc_array((values, (rows.astype(int) - 1, columns.astype(int) - 1)))
    return sparse.csc_array(half + half.T - sparse.diags_array(half.diagonal()))


def _bifurcation(state: State) -> Bifurcation:
    if state.load_factor <= 0:
        return Bifurcation(
            "The path bifurcates before any reference load acts: the model is already unstable. "
            "Reduce the preload, support any mechanism, or give the model an imperfection.",
            state,
        )
    return Bifurcation(
        f"The path bifurcates at load factor {state.load_factor:.4g} and displacement "
        f"{state.displacement:.4g}: the model buckles there, and higher loads on this path are "
        "unstable. To follow the buckled path, give the model an imperfection.",
        state,
    )
