"""A method that gives up has no index. A fault in the program is never taken for that."""

import numpy as np
import openturns as ot
import pytest

from spanlife.probability.distributions import Normal
from spanlife.reliability import form, index
from spanlife.reliability.limit_state import LimitState

UNITS = dict.fromkeys("xy", Normal(mean=0, sd=1))
LINE = LimitState(UNITS, lambda v: 5 - 0.6 * v["x"] - 0.8 * v["y"])


def test_the_installed_openturns_finds_the_point_without_the_second_solver(monkeypatch):
    monkeypatch.setattr(form, "_slsqp", lambda *_: pytest.fail("OpenTURNS found no point"))
    assert form.search(LINE).points[0].score == pytest.approx([3, 4], abs=1e-4)


@pytest.mark.parametrize("fault", [TypeError, ValueError, NotImplementedError])
@pytest.mark.parametrize("name", ["FORM", "SORMResult"])
def test_a_wrong_call_is_raised(monkeypatch, name, fault):
    def refuse(*_):
        raise fault("wrong call")

    monkeypatch.setattr(ot, name, refuse)
    with pytest.raises(fault, match="wrong call"):
        index.assess(LINE, 100, 1)


@pytest.mark.parametrize("fault", [TypeError, RuntimeError, KeyError])
def test_a_fault_in_the_margin_is_raised_from_inside_openturns(fault):
    def margin(values):
        if len(values["x"]) == 1:  # Only the solvers ask for one point at a time.
            raise fault("in the margin")
        return LINE.margin(values)

    with pytest.raises(fault, match="in the margin"):
        form.search(LimitState(UNITS, margin))


def test_sorm_has_no_index_where_the_margin_has_no_curvature():
    state = LimitState(UNITS, lambda v: np.where(v["y"] > 1e-3, np.nan, 3 - v["x"]))
    found = form.Search(3, (form.DesignPoint(0, np.array([3.0, 0]), 3),))
    assert index.second_order(state, found).status == index.NOT_APPLICABLE
