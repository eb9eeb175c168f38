"""Until when: the forecast of `spanlife assess`, against assessments of single years."""

import re
from pathlib import Path

import pytest

from spanlife.kinds import load_study
from spanlife.rating.assessment.crossings import ByFormula, passages
from spanlife.rating.assessment.lookahead import Lookahead
from spanlife.rating.assessment.today import Assessment
from spanlife.traffic.library import load_train
from spanlife.verification.bridges import plain_study

BECK_FOOT = Path(__file__).parents[3] / "cases/beck-foot.yaml"


def assessed(year):
    changes = ["trains=[SA135]", "ages_years=[172]", f"fit.today={year}"]
    return Assessment(load_study(BECK_FOOT, changes))


@pytest.fixture(scope="module")
def ahead():
    return Lookahead(assessed(2026))


def test_a_later_year_never_rates_higher_when_no_work_is_done(ahead):
    for speed in ahead.today.speeds:
        each = [ByFormula(ahead.check(year), speed).bsu for year in ahead.years[::8]]
        assert each == sorted(each, reverse=True) and each[-1] < each[0]


def test_a_speed_is_kept_in_its_last_year_and_lost_in_the_next(ahead):
    limits = ahead.limits(load_train("SA135"))
    speed, year = limits[0]
    kept, lost = (passages(assessed(x).crossings)[0].speed_mph for x in (year, year + 1))
    assert kept == speed > (lost or 0)
    assert f"SA135 may cross at {speed:g} mph until {year}" in " ".join(ahead.lines())
    assert "median corrosion" in ahead.lines()[-1]
    assert limits == sorted(limits, reverse=True) == sorted(limits, key=lambda each: each[1])


def test_what_never_fails_lasts_to_the_last_age_and_no_further(ahead):
    assert ahead.last_year(lambda _: True) == 2066
    assert ahead.last_year(lambda year: year == 2026) == 2026


def test_with_nothing_ahead_it_names_the_key():
    assert "ages_years" in Lookahead(assessed(2066)).lines()[0]
    assert "built_year" in Lookahead(Assessment(plain_study())).lines()[0]


def test_the_forecast_gives_the_capacity_in_its_last_year(ahead):
    found = re.search(r"at (\d+) mph until \D*(\d+), when it carries (\S+) BSU", ahead.lines()[0])
    speed, year, bsu = map(float, found.groups())
    assert bsu <= ByFormula(ahead.check(int(year)), speed).bsu < bsu + 0.1
