"""What one push says of another position, against statics."""

import numpy as np
import pytest

from spanlife.rating.capacity.ranking import Ranking

DEMANDS = {"held": (10.0, 1.0), "lifted": (0.0, 2.0), "heavier": (14.0, 1.0)}
"""The shear in one web from self-weight, and from a load factor of 1."""


def capacity(position, strength):
    dead, live = DEMANDS[position]
    return (strength - dead) / live


@pytest.mark.parametrize("strength", [15, 20, 30, 40])
def test_no_position_is_thought_stronger_than_statics_makes_it(strength):
    """Theory gives the web 20, at which the bearing is only just lifting."""
    ranking = Ranking(
        lambda position: np.array([capacity(position, 20)]),
        ["web"],
        weights=lambda position: np.divide(*DEMANDS[position]),
    )
    ranking.add(DEMANDS)
    ranking.learn("held", np.array([True]), capacity("held", strength))
    for position in DEMANDS:
        assert ranking.expected(position)[0] <= capacity(position, strength) + 0.01
    if strength >= 20:
        assert ranking.expected("lifted")[0] == pytest.approx(strength / 2, abs=0.01)


def test_a_site_that_fails_before_theory_s_weakest_sends_the_train_to_its_worst_position():
    """A post that takes 53 under a reaction of 353 takes 47.2 under one of 396."""
    theory = {"midspan": [55, 70], "end": [58, 70 * 353 / 396]}
    ranking = Ranking(lambda position: np.array(theory[position]), ["web", "post"])
    ranking.add(theory)
    ranking.correct("midspan", np.array([np.inf, 53]))
    ranking.learn("midspan", np.array([True, True]), 53)
    assert ranking.expected("end").min() == pytest.approx(47.2, abs=0.1)
    assert ranking.next(0.97 * 53) == "end"
