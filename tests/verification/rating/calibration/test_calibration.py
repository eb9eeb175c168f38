"""Calibration against known laws, from synthetic readings, and against a closed-form posterior."""

import math
from dataclasses import replace

import numpy as np
import pytest
from corroding import study, synthetic_readings

from spanlife.corrosion.calibration import (
    LAW_SIGMA,
    MODEL_SIGMA,
    ROUGHNESS,
    Z95,
    Gauge,
    calibrate,
)
from spanlife.corrosion.patterns import Patterns
from spanlife.corrosion.readings import Reading
from spanlife.corrosion.settings import Corrosion, Pattern
from spanlife.rating.population.realisations import realisation
from spanlife.rating.study.sampling import Sampling

MODEL = Corrosion().zone("deck")
PATTERNS = Patterns.sample(Sampling().shape_along, Sampling().shape_across, 0.8, Pattern())


def fitted(readings, model=MODEL, gauge=Gauge()):  # noqa: B008 - a frozen value
    return model.calibrated(calibrate(model, readings, PATTERNS, gauge))


def band(zone, age):
    return [zone.depth(zone.median(age), score) for score in (-Z95, Z95)]


def losing(losses_mm, age=120):
    return [Reading("deck", age, 0.02, 0.02 - loss / 1000) for loss in losses_mm]


@pytest.mark.parametrize(
    "law",
    [
        {"kind": "exponential", "depth_mm": 1.5},
        {"kind": "exponential", "depth_mm": 6},
        {"kind": "power", "first_year_mm": 0.4, "exponent": 0.5},
        {"kind": "power", "first_year_mm": 0.0003, "exponent": 2},
    ],
)
def test_a_known_law_is_recovered_from_three_inspections(law):
    truth = study(corrosion={"law": law, "sigma": 0})
    rng = np.random.default_rng(1)
    found = fitted(synthetic_readings(truth, 1, "deck", (60, 90, 120), 30, rng, positions=True))
    for age in (90, 120, 150):
        depth = realisation(truth, 1, age).depths["deck"]
        low, high = band(found, age)
        assert low < depth < high
        assert found.median(age) == pytest.approx(depth, rel=0.2)


def test_readings_away_from_the_deepest_point_are_not_taken_for_it():
    truth, rng = study(), np.random.default_rng(2)
    ratios, naive = [], []
    for index in range(1, 13):
        readings = synthetic_readings(truth, index, "deck", [120], 20, rng)
        depth = realisation(truth, index, 120).depths["deck"]
        ratios.append(fitted(readings).median(120) / depth)
        naive.append(np.mean([reading.loss for reading in readings]) / depth)
    assert np.median(naive) < 0.7
    assert np.median(ratios) == pytest.approx(1, abs=0.1)


def test_uniform_loss_follows_the_conjugate_normal_update():
    # Gelman et al., Bayesian Data Analysis: precisions add, and weight the two means.
    model = replace(MODEL, uniform_share=1.0)
    found = fitted(losing([5] * 4), model, Gauge(error=0.5e-3, bias=0))
    before, data = 1 / (0.2**2 + LAW_SIGMA**2), 4 / (0.1**2 + ROUGHNESS**2)
    mean = (before * math.log(3e-3) + data * math.log(5e-3)) / (before + data)
    assert math.log(found.median(120)) == pytest.approx(mean, abs=0.03)
    assert found.sigma == pytest.approx(math.hypot((before + data) ** -0.5, MODEL_SIGMA), abs=0.01)


def test_even_loss_is_modelled_as_even_so_that_no_lost_steel_is_forgotten():
    found = fitted(losing(np.random.default_rng(3).normal(2, 0.2, 40)))
    modelled = found.median(120) * PATTERNS.fractions(found.uniform_share).mean()
    assert found.uniform_share > 0.5
    assert modelled == pytest.approx(2e-3, rel=0.05)


def test_one_deep_reading_among_shallow_ones_is_not_averaged_away():
    assert fitted(losing([0.8, 1.0, 1.2] * 30 + [7])).median(120) >= (7 - 3 * 0.2) / 1000


def test_a_bad_girder_end_stays_bad_in_the_sampled_bridges():
    span = [replace(r, along=0.1 + k / 35) for k, r in enumerate(losing([1.2, 1.5, 1.8] * 10))]
    end = [replace(r, along=0.03) for r in losing([3.8, 4, 4.2, 4])]
    found = fitted(span + end)
    modelled = found.median(120) * PATTERNS.fractions(found.uniform_share, along=0.03).mean()
    assert modelled > 0.95 * 4e-3


def test_a_plate_thicker_than_drawn_does_not_cancel_loss_elsewhere():
    losses = [1.5, 2, 2.5, 3, 2, 1.8]
    with_thick = fitted(losing([*losses, -1.5])).median(120)
    assert with_thick >= 0.97 * fitted(losing(losses)).median(120)


def test_the_band_widens_with_less_evidence_and_with_time_from_it():
    def width(zone, age=120):
        low, high = band(zone, age)
        return high / low

    many = losing([1, 1.5, 2, 2.5] * 8)
    found = fitted(many)
    assert width(fitted(many[:2])) > width(found)
    assert width(fitted(many, gauge=Gauge(bias=0.5e-3))) > width(found)
    assert width(found, 200) > width(found)
    assert found.calibration.growth == pytest.approx(1, abs=0.01)
