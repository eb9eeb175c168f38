"""Lives from indices, and the files that every companion study writes."""

import math

from pytest import approx

from spanlife.probability.life import Curve, first_crossing, write_results
from spanlife.report.reliability import life_text, read_results


def test_the_first_crossing_counts_even_if_the_index_recovers():
    assert first_crossing([0, 10, 20, 30], [4, 2, 4, 1], 3) == 5


def test_an_unknown_or_infinite_index_never_lengthens_life():
    assert first_crossing([0, 10, 20], [5, math.inf, 2], 3) == 10
    assert first_crossing([0, 10, 20], [5, math.nan, 4], 3) == 0


def test_a_life_is_never_rounded_up():
    assert [life_text(x, "reached", 99) for x in (84.9, 2.39)] == ["84 years", "2.3 years"]


def test_the_files(tmp_path):
    ages = [0, 50, 100]
    curves = [
        Curve("=web", "form", ages, [4, 3, 1.6449]),
        Curve("=web", "sampling", [100], [1.7]),
        Curve("007", "form", ages, [6, 5, 4]),
    ]
    write_results(tmp_path, curves, [3.5])
    reliability, life = read_results(tmp_path)
    assert list(reliability)[:4] == ["component", "age_years", "beta", "failure_probability"]
    assert reliability["failure_probability"][2] == approx(0.05, abs=1e-5)
    assert reliability["beta_sampling"].dropna().to_dict() == {2: 1.7}
    texts = map(life_text, life["life_years"], life["status"], life["last_age_years"])
    assert list(zip(life["component"], texts, strict=True)) == [
        ("=web", "25 years"),
        ("=web", "below the target from the start"),
        ("007", "over 100 years"),
    ]
