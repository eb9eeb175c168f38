"""The time integration of a crossing, against closed forms. No solver is needed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from moving_force import crossing
from scipy.integrate import solve_ivp

from spanlife.rating.preliminary.dynamics import Track, overshoot, rayleigh
from spanlife.traffic.vehicles import Distributed, Vehicle

SPAN, RIGIDITY, MASS = 20.0, 6e9, 4000.0
HERTZ = np.pi / (2 * SPAN**2) * np.sqrt(RIGIDITY / MASS)
UNIT_DEFLECTION = SPAN**3 / (48 * RIGIDITY)
AXLE = Vehicle("axle", (0.0,), (1.0,))


def beam(count):
    """Return a simple span's track, whose responses are the total reaction and midspan sag."""
    x, j = np.linspace(0, SPAN, 2001), np.arange(1, count + 1)
    near, size = np.minimum(x, SPAN - x) / SPAN, np.sqrt(2 / (MASS * SPAN))
    static = [(near > 0) * 1.0, UNIT_DEFLECTION * (3 * near - 4 * near**3)]
    shear = RIGIDITY * (j * np.pi / SPAN) ** 3 * (1 - (-1) ** j)
    responses = size * np.column_stack([shear, np.sin(j * np.pi / 2)])
    shapes = size * np.sin(np.outer(j, np.pi * x / SPAN))
    return Track(x, np.array(static), shapes, responses, HERTZ * j**2)


@pytest.mark.parametrize("alpha", [0.05, 0.25, 0.617, 1.5])
def test_a_force_crosses_a_beam_as_in_the_closed_form(alpha):
    speed, share = 2 * alpha * HERTZ * SPAN, np.linspace(0, 1, 4001)
    _, (reaction, sag) = beam(15).cross(AXLE, speed, share * SPAN / speed, np.zeros(15))
    assert sag / UNIT_DEFLECTION == pytest.approx(crossing(alpha, share)[1], abs=1e-4)
    # On rigid supports the modes past the nth add up to 2 alpha / (pi n), so both sum 15.
    assert reaction[5:-5] == pytest.approx(crossing(alpha, share, terms=15)[0][5:-5], abs=1e-3)


def test_damped_axles_against_a_runge_kutta_integration():
    train, speed, ratio = Vehicle("pair", (0.0, 7.0), (2.0, 1.0)), 45.0, 0.016
    omega, times = 2 * np.pi * HERTZ, np.linspace(0, 1.5, 3001)

    def force(t):
        at = np.clip(speed * np.asarray(t)[..., None] - train.axle_positions, 0, SPAN)
        return np.sin(np.pi * at / SPAN) @ train.axle_loads * 2 / (MASS * SPAN)

    def rates(t, state):
        return state[1], force(t) - 2 * ratio * omega * state[1] - omega**2 * state[0]

    exact = solve_ivp(rates, (0, 1.5), (0, 0), t_eval=times, rtol=1e-8, atol=1e-16).y[0]
    expected = exact - force(times) / omega**2
    static, dynamic = beam(1).cross(train, speed, times, np.array([ratio]))[:, 1]
    assert dynamic - static == pytest.approx(expected, abs=1e-3 * expected.max())


@given(st.floats(0.01, 0.2))
def test_resonance_magnifies_by_one_over_twice_the_damping(ratio):
    load = np.sin(np.arange(0, 12 / ratio + 7, 0.02))
    movement = load + overshoot(load, 0.02, ratio)
    assert movement[-315:].max() == pytest.approx(1 / (2 * ratio), rel=1e-3)


@given(st.floats(1, 30), st.floats(1.1, 10))
def test_rayleigh_damping_is_as_asked_at_its_two_frequencies(low, spread):
    high = low * spread
    found = rayleigh(np.array([low, high, np.sqrt(low * high)]), 0.016, low, high)
    assert found == pytest.approx(0.016 * np.array([1, 1, 2 * np.sqrt(spread) / (1 + spread)]))


@pytest.mark.parametrize("start", [0.0, -np.inf])
def test_an_endless_uniform_load_settles_at_its_static_effects(start):
    train = Vehicle("uniform", distributed=(Distributed(start, np.inf, 65e3),))
    _, dynamic = beam(3).cross(train, 30.0, np.linspace(0, 10, 5001), np.full(3, 0.1))
    expected = 65e3 * np.array([SPAN, 5 * SPAN**4 / (384 * RIGIDITY)])
    assert dynamic[:, -1] == pytest.approx(expected, rel=1e-3)
