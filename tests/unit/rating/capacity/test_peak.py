"""The push to a peak, on the parabola load = 2 w - w^2, with faults put into its solver."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from spanlife.calculix.arclength import Point
from spanlife.calculix.solver import Meter
from spanlife.rating.capacity.collapse.peak import PEAK, STUCK, PushToPeak
from spanlife.rating.capacity.steps import Sample
from spanlife.rating.study.settings import Solve


class Parabola:
    """A stepper for which no step converges from a state that `is_dead_end`."""

    def __init__(self, is_dead_end):
        self.is_dead_end, self.taken, self.solved = is_dead_end, 0, []
        self.journal = SimpleNamespace(meter=Meter())
        self.measures = SimpleNamespace(
            linear=SimpleNamespace(train=SimpleNamespace(displacement=0.5)),
            checks=[None],
            utilisation=lambda loads, readings: np.zeros(1),
        )

    def work(self, displacement):
        return displacement

    def estimated_start(self):
        return Sample(Point("", 0.0, 0.0), None)

    def keep_only(self, *samples):
        pass

    def step(self, start, line, patient=False):
        self.taken += 1
        self.journal.meter.iterations += 7
        half = 1 + line.stiffness / 2
        if self.is_dead_end(self, start.point) or half**2 < line.intercept:
            return None
        roots = (half + sign * math.sqrt(half**2 - line.intercept) for sign in (-1, 1))
        work = min(roots, key=lambda each: abs(each - start.point.work))
        self.solved.append(Point(str(self.taken), 2 * work - work**2, work))
        return Sample(self.solved[-1], None, start, line)


def pushed(is_dead_end):
    stepper = Parabola(is_dead_end)
    push = PushToPeak(stepper, Solve(max_load_factor=3), expected=1.0)
    return push.run(), push


@pytest.mark.parametrize("dead", [None, 2, 3])
def test_a_push_goes_round_a_dead_end_to_the_peak(dead):
    def is_dead_end(stepper, point):
        return dead is not None and stepper.solved[dead : dead + 1] == [point]

    finding, push = pushed(is_dead_end)
    assert (finding.outcome, finding.reason) == ("damage", PEAK)
    assert 0.99 <= finding.load <= 1
    assert finding.stalled == (math.inf if dead is None else push.stepper.solved[dead].load)


def test_a_push_with_no_way_round_is_a_lower_bound_at_its_highest_equilibrium():
    finding, push = pushed(lambda stepper, point: point.load > 0.8)
    assert (finding.outcome, finding.reason) == ("lower_bound", STUCK)
    assert finding.load == max(point.load for point in push.stepper.solved) < 0.99
    assert push.path[finding.index].load == finding.load


class Folded(Parabola):
    """Elastic up to a load of 1, from which it snaps back at four times that slope."""

    def step(self, start, line, patient=False):
        self.taken += 1
        self.journal.meter.iterations += 7
        rising = line.intercept / (1 + line.stiffness / 2)
        drop = (1 + line.stiffness / 2 - line.intercept) / (1 + line.stiffness / 8)
        if start.load <= rising <= 1:
            return Sample(Point(str(self.taken), rising, rising / 2), None, start, line)
        if rising > 1 and 0 < drop < 0.5:
            return Sample(Point(str(self.taken), 1 - drop, 0.5 - drop / 8), None, start, line)
        return None


@pytest.mark.parametrize("expected", [0.5, 0.8, 1.0, 1.3])
def test_a_peak_from_which_the_path_snaps_back_is_passed(expected):
    finding = PushToPeak(Folded(None), Solve(max_load_factor=3), expected).run()
    assert (finding.outcome, finding.reason) == ("damage", PEAK)
    assert 0.97 <= finding.load <= 1
