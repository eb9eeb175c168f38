"""The S-N models on offer, and their comparison by cross-validation."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from spanlife.fatigue.concrete.regression import Fit, deletions, fit, polynomial
from spanlife.fatigue.concrete.specimens import Specimens

Form = Literal["fib", "fib-bias", "first-order", "fib-linear", "fib-quadratic", "fib-stepwise"]
FORMS: tuple[Form, ...] = get_args(Form)
CURVED: tuple[Form, ...] = ("fib-quadratic", "fib-stepwise")
"""Cross-validation cannot vouch for these away from the tests, where their polynomials run wild."""
FOLDS, REPEATS, STEPWISE_REPEATS = 5, 20, 4
_DEGREES = {"fib": -1, "fib-bias": 0, "first-order": 1, "fib-linear": 1, "fib-quadratic": 2}


@dataclass(frozen=True)
class Candidate:
    """A model fitted to all the tests, and how well it predicts tests that it has not seen."""

    form: Form
    fit: Fit
    r_squared: float
    held_out_error: float
    """The root-mean-square error in log10 N."""


def calibrate(form: Form, tests: Specimens, stepwise_terms: int = 30) -> Fit:
    """Fit one form of model."""
    if form == "fib-stepwise":
        return next(step for step in deletions(tests) if len(step.terms) <= stepwise_terms)
    return fit(tests, polynomial(_DEGREES[form]), on_fib=form != "first-order")


def held_out_error(form: Form, tests: Specimens, stepwise_terms: int = 30) -> float:
    """Return the error of repeated five-fold cross-validation. Deletion is redone in each fold."""
    # The folds ignore the study's seed and the rows' order, so that neither can change the model.
    order = np.lexsort((tests.log_cycles, tests.strength_mpa, tests.s_min, tests.s_max))
    errors = []
    for repeat in range(STEPWISE_REPEATS if form == "fib-stepwise" else REPEATS):
        folds = np.random.default_rng(repeat).permutation(len(tests))[order.argsort()] % FOLDS
        for fold in range(FOLDS):
            trained = calibrate(form, tests.only(folds != fold), stepwise_terms)
            errors.append(trained.errors(tests.only(folds == fold)))
    return float(np.sqrt(np.mean(np.concatenate(errors) ** 2)))


def compare(tests: Specimens, stepwise_terms: int = 30) -> list[Candidate]:
    """Fit and cross-validate every form, simplest first."""
    candidates = []
    for form in FORMS:
        fitted = calibrate(form, tests, stepwise_terms)
        explained = 1 - np.mean(fitted.errors(tests) ** 2) / np.var(tests.log_cycles)
        error = held_out_error(form, tests, stepwise_terms)
        candidates.append(Candidate(form, fitted, float(explained), error))
    return candidates


def choose(
    candidates: list[Candidate], form: Form | Literal["auto"], *, extrapolating: bool
) -> Candidate:
    """Return the form named or, for `auto`, the best predictor that suits the stresses."""
    if form == "auto":
        allowed = [c for c in candidates if not (extrapolating and c.form in CURVED)]
    else:
        allowed = [c for c in candidates if c.form == form]
    return min(allowed, key=lambda candidate: candidate.held_out_error)


def best_possible_r_squared(tests: Specimens) -> float:
    """Return the R squared that scatter among tests at the same conditions leaves within reach."""
    conditions = np.column_stack([tests.s_max, tests.s_min, tests.strength_mpa])
    group = np.unique(conditions, axis=0, return_inverse=True)[1].ravel()
    means = np.bincount(group, tests.log_cycles) / np.bincount(group)
    return float(1 - np.mean((tests.log_cycles - means[group]) ** 2) / np.var(tests.log_cycles))
