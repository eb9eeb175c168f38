"""Calls into OpenTURNS, which tell a method that finds no answer from a fault in the program.

Only a method that gives up has a status. Any other error stops the run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import openturns as ot

from spanlife.probability.distributions import Array
from spanlife.reliability.limit_state import STEP, LimitState, Values

OPENTURNS_ERRORS = (RuntimeError,)
"""What a method raises when it gives up. A wrong call raises TypeError or ValueError."""
CURVATURE_STEP = 1e-3
START_IN_SOLVER_FROM = (1, 25)


@contextmanager
def quiet() -> Iterator[None]:
    """Keep OpenTURNS' own warnings off the terminal: the results say what went wrong."""
    flags = ot.Log.Flags()
    ot.Log.Show(ot.Log.NONE)
    try:
        yield
    finally:
        ot.Log.Show(flags)


@contextmanager
def attempt(state: LimitState) -> Iterator[LimitState]:
    """Yield a copy of `state` for a method to use, and leave the block if the method gives up.

    OpenTURNS can turn an error in the margin into its own RuntimeError, or carry on past it.
    So the copy keeps any such error, which is raised here.
    """
    faults: list[BaseException] = []

    def margin(values: Values) -> Array:
        try:
            return state.margin(values)
        except BaseException as fault:
            faults.append(fault)
            raise

    try:
        with quiet():
            yield replace(state, margin=margin)
    except OPENTURNS_ERRORS as error:
        if type(error) not in OPENTURNS_ERRORS or str(error).startswith("NotYetImplemented"):
            raise
    finally:
        if faults:
            raise faults[0]


def failure_event(state: LimitState, mode: int) -> Any:
    """Return the failure of one mode as an OpenTURNS event in standard normal space."""
    size = len(state.causes)
    function = ot.PythonFunction(
        size, 1, func_sample=lambda scores: state.margins(np.asarray(scores))[:, [mode]].copy()
    )
    evaluation = function.getEvaluation()
    function.setGradient(ot.CenteredFiniteDifferenceGradient(STEP, evaluation))
    function.setHessian(ot.CenteredFiniteDifferenceHessian(CURVATURE_STEP, evaluation))
    margin = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(size)))
    return ot.ThresholdEvent(margin, ot.Less(), 0.0)


def form_analysis(solver: Any, event: Any, start: Array) -> Any:
    """Return a FORM analysis from `start`, which releases of OpenTURNS take in two ways."""
    if tuple(map(int, ot.__version__.split(".")[:2])) < START_IN_SOLVER_FROM:
        return ot.FORM(solver, event, start)
    solver.setStartingPoint(start)
    return ot.FORM(solver, event)
