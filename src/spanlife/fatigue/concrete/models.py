"""The S-N models on offer, and their comparison by cross-validation.

Deletion is redone in each fold. The root mean square over all 20 sets of folds chooses the model.

The quadratic and step-wise forms cannot be extrapolated: at Smax 0.15, Smin 0.01 and 45 MPa, the
step-wise log N differs by over 50 between folds.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from spanlife.fatigue.concrete.fib import HIGHEST_S_MIN, Array
from spanlife.fatigue.concrete.regression import Fit, deletions, fit, polynomial
from spanlife.fatigue.concrete.specimens import Specimens

Form = Literal["fib", "fib-bias", "first-order", "fib-linear", "fib-quadratic", "fib-stepwise"]
FORMS: tuple[Form, ...] = get_args(Form)
CURVED: tuple[Form, ...] = ("fib-quadratic", "fib-stepwise")
"""Cross-validation cannot vouch for these away from the tests, where their polynomials run wild."""
FOLDS, REPEATS = 5, 20
_DEGREES = {"fib": -1, "fib-bias": 0, "first-order": 1, "fib-linear": 1, "fib-quadratic": 2}


@dataclass(frozen=True)
class Candidate:
    """A model fitted to all the tests, and how well it predicts tests that it has not seen."""

    form: Form
    fit: Fit
    r_squared: float
    held_out_error: float
    """The root-mean-square error in log10 N, over all the repeats."""
    repeats: tuple[float, ...] = ()
    """The same for each repeat, which shows how much hangs on the choice of folds."""


def calibrate(form: Form, tests: Specimens, stepwise_terms: int = 30) -> Fit:
    """Fit one form of model."""
    if form == "fib-stepwise":
        return next(step for step in deletions(tests) if len(step.terms) <= stepwise_terms)
    return fit(tests, polynomial(_DEGREES[form]), on_fib=form != "first-order")


def held_out_error(form: Form, tests: Specimens, stepwise_terms: int = 30) -> float:
    """Return the error of repeated five-fold cross-validation."""
    return _pooled(held_out_errors(form, tests, stepwise_terms))


def held_out_errors(form: Form, tests: Specimens, stepwise_terms: int = 30) -> Array:
    """Return the error of each repeat. Deletion is redone in each fold."""
    # The folds ignore the study's seed and the rows' order, so that neither can change the model.
    order = np.lexsort((tests.log_cycles, tests.strength_mpa, tests.s_min, tests.s_max))
    errors = []
    for repeat in range(REPEATS):
        folds = np.random.default_rng(repeat).permutation(len(tests))[order.argsort()] % FOLDS
        for fold in range(FOLDS):
            trained = calibrate(form, tests.only(folds != fold), stepwise_terms)
            errors.append(trained.errors(tests.only(folds == fold)))
    return np.asarray(np.sqrt(np.mean(np.concatenate(errors).reshape(REPEATS, -1) ** 2, axis=1)))


def _pooled(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def compare(tests: Specimens, stepwise_terms: int = 30) -> list[Candidate]:
    """Fit and cross-validate every form, simplest first."""
    candidates = []
    for form in FORMS:
        fitted = calibrate(form, tests, stepwise_terms)
        explained = 1 - np.mean(fitted.errors(tests) ** 2) / np.var(tests.log_cycles)
        each = held_out_errors(form, tests, stepwise_terms)
        candidates.append(Candidate(form, fitted, float(explained), _pooled(each), tuple(each)))
    return candidates


def is_orderly(model: Fit) -> bool:
    """Tell whether a higher peak or a lower trough always shortens life, at any stress ratio.

    For the peak, it must also hold three deviations of the median's doubt below the median.
    """
    s_max, s_min = np.meshgrid(
        np.linspace(0, 1, 51), np.linspace(0, HIGHEST_S_MIN, 41), indexing="ij"
    )
    strength = np.mean(model.strengths)
    median = np.where(s_max > s_min, model.log_cycles(s_max, s_min, strength), np.nan)
    both = np.array([median, median - 3 * model.doubt(s_max, s_min, strength)])
    return not ((np.diff(both, axis=1) > 1e-9).any() or (np.diff(median, axis=1) < -1e-9).any())


def extrapolable(candidates: list[Candidate]) -> list[Candidate]:
    """Return the forms that behave as concrete does outside the tests."""
    straight = [c for c in candidates if c.form not in CURVED]
    return [c for c in straight if is_orderly(c.fit)] or straight


def choose(
    candidates: list[Candidate], form: Form | Literal["auto"], *, extrapolating: bool
) -> Candidate:
    """Return the form named or, for `auto`, the best predictor that suits the stresses.

    A study always asks for one that extrapolates. Sampled strengths carry any cycle beyond the
    tests, and a choice that followed the cycles would let one more of them lengthen the life.
    """
    if form == "auto":
        allowed = extrapolable(candidates) if extrapolating else candidates
    else:
        allowed = [c for c in candidates if c.form == form]
    return min(allowed, key=lambda candidate: candidate.held_out_error)


def best_possible_r_squared(tests: Specimens) -> float:
    """Return the R squared that scatter among tests at the same conditions leaves within reach."""
    conditions = np.column_stack([tests.s_max, tests.s_min, tests.strength_mpa])
    group = np.unique(conditions, axis=0, return_inverse=True)[1].ravel()
    means = np.bincount(group, tests.log_cycles) / np.bincount(group)
    return float(1 - np.mean((tests.log_cycles - means[group]) ** 2) / np.var(tests.log_cycles))
