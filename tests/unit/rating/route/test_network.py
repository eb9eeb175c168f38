"""A register's formulas, lines, trains and programme, and its page in Debian's chromium."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from networks import DESIGN, WEB, rated, register_of
from playwright.sync_api import sync_playwright

from spanlife.files.tables import read_result
from spanlife.kinds import load_study
from spanlife.orchestration.shipped import examples
from spanlife.rating.assessment.today import Assessment
from spanlife.rating.batch.tasks import RESULT
from spanlife.rating.population.realisations import characteristic, realisation, typical
from spanlife.rating.route.network import answer
from spanlife.rating.route.network.formulas import Formulas, Question, bridge_in
from spanlife.rating.route.network.tables import Tables
from spanlife.report.route import network as report

ODD = "=1+1 </script><script>document.title='x'</script> & $x^$"
REGISTER = f"""name,study,line,latitude,longitude,{WEB}
Sound,{DESIGN},<b>Up</b>,53.0,-0.5,12.5
{ODD},{DESIGN},<b>Up</b>,53.1,-0.4,9
Fading,{DESIGN},<b>Up</b>,53.2,-0.4,10.5
Far,{DESIGN},Down,,,14
"""
PROGRAMME = {
    "keep": [{"train": "class-66", "speed_mph": 60}],
    "actions": [
        {"action": "speed_limit", "speed_mph": 20, "cost": 1},
        {"action": "repaint", "coating_life_years": 25, "cost": 20},
        {"action": "replace", "cost": 64, "cost_per_m": 10},
    ],
    "budget_per_year": 110,
    "discount_rate": 0.05,
}


def formulas(study, state="onset"):
    asked = {"years": [2027], "speeds_mph": sorted(study.speeds_mph), "trains": (), "margin": 1}
    return Formulas(study, Question(limit_state=state, **asked))


@pytest.mark.parametrize("example", ["riveted", "deck-type", "twin-track"])
def test_the_formulas_for_collapse_are_those_of_assess(example):
    study = load_study(examples()[example], ["configurations=[ALC]"])
    assessed = Assessment(study)
    bridge = typical(study, assessed.age)
    expected = [assessed.governing(i).capacities[i] for i in range(len(assessed.speeds))]
    collapse, onset = (formulas(study, x).rate(bridge, 0).bsu for x in ("collapse", "onset"))
    assert collapse == pytest.approx(expected, rel=0.01)
    assert np.less_equal(onset, collapse).all()


def test_the_rated_bridge_is_no_stronger_than_the_weak_tail_of_a_sample():
    study = load_study(examples()["network"].with_name(DESIGN), [f"{WEB}=9", "realisations=40"])
    own = formulas(study)
    sample = [own.rate(realisation(study, n, 130), 0).bsu[0] for n in range(1, 41)]
    assert own.rate(characteristic(study, 130), 0).bsu[0] <= np.quantile(sample, 0.05)


def test_painting_keeps_a_rating_and_plating_or_renewal_raises_it():
    study = load_study(examples()["network"].with_name(DESIGN), [f"{WEB}=9"])
    own, (painting, plating, renewal) = (
        formulas(study),
        load_study(examples()["network"]).programme.works,
    )

    def bsu(year, work=None):
        return own.rate(bridge_in(study, year, work and (work, 2030)), year).bsu[0]

    assert bsu(2040) < bsu(2040, painting) == bsu(2030)
    assert bsu(2030) < bsu(2040, plating) <= bsu(2030, plating)
    assert bsu(2030) < bsu(2040, renewal) <= bsu(2030, renewal)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    return rated(register_of(folder, REGISTER, level="formula", programme=PROGRAMME), folder)


def with_programme(tables, **changes):
    register = tables.network.register
    route = register.route.model_copy(update={f"programme.{k}": x for k, x in changes.items()})
    return Tables(replace(tables.network, register=replace(register, route=route)))


def test_more_age_speed_or_loss_never_raises_a_rating(tables):
    ratings = tables.bridges.set_index(["bridge", "year", "speed_mph"])["ra_continuous"]
    by_web = ratings.loc[["Far", "Sound", "Fading", ODD]].to_numpy().reshape(4, 2, 2)
    assert all((np.diff(by_web, axis=axis) <= 0).all() for axis in (1, 2))
    assert (np.diff(by_web[1:], axis=0) < 0).all()
    assert set(tables.bridges["level"]) == {"formula"} and tables.bridges["screening"].all()


def test_a_line_has_its_lowest_bridge_and_names_all_that_stop_a_train(tables):
    lowest = tables.bridges.groupby(["line", "year", "speed_mph"], sort=False)[
        "ra_continuous"
    ].min()
    assert tables.route["ra_continuous"].tolist() == lowest.tolist()
    up, down = tables.lines[tables.lines["year"] == 2032].to_dict("records")
    assert (up["governing_bridge"], up["stopped_by"]) == (ODD, f"{ODD}; Fading")
    assert np.isnan(up["max_speed_mph"])
    assert (down["ra"], down["max_speed_mph"], down["stopped_by"]) == (10, 60, "")


def test_the_programme_keeps_the_traffic_within_the_budget(tables):
    work = tables.programme
    assert work[work["bridge"] == ODD].iloc[0].tolist()[1:4] == [2027, "replace", 100]
    assert set(work[work["bridge"] == "Fading"]["action"]) == {"speed_limit"}
    assert set(work["bridge"]) == {ODD, "Fading"} and tables.shortfall.empty
    assert work.groupby("year")["cost"].sum().max() <= 110
    discounted = (work["cost"] / 1.05 ** (work["year"] - 2027)).sum()
    assert tables.budgets.query("not estimated")["present_cost"].item() == pytest.approx(
        discounted, abs=0.01
    )
    assert tables.budgets["bridge_years_short"].is_monotonic_decreasing


def test_too_small_a_budget_names_the_bridge_and_the_shortfall(tables):
    poor = with_programme(tables, budget_per_year=50)
    assert poor.shortfall["year"].tolist() == [*range(2027, 2033)]
    assert set(poor.shortfall["bridge"]) == {ODD} and (poor.shortfall["utilisation"] > 1).all()
    said = "\n".join(answer.programme(poor))
    assert f"{ODD} is short in 2027 to 2032 (budget too low)" in said
    assert f"About {poor.enough:.0f} GBP a year" in said and 100 <= poor.enough <= 101


def test_a_bridge_with_no_result_is_unrated_and_clears_nothing(tables, tmp_path):
    shutil.copytree(tables.network.out / "formulas", tmp_path / "formulas")
    (tmp_path / tables.network.plan.cases[-1].solve / RESULT).unlink()
    broken = Tables(replace(tables.network, out=tmp_path))
    for table in (broken.bridges, broken.route, broken.crossings, broken.trains):
        down = table["line"] == "Down"
        assert set(table[down]["level"]) == {"unrated"} and set(table[~down]["level"]) == {
            "formula"
        }
    assert set(broken.trains.query("line == 'Down'")["may_pass"]) == {"unknown"}
    assert set(broken.shortfall["bridge"]) == {"Far"}
    broken.write()
    report.write(broken, answer.cautions(broken))
    assert "This bridge is unrated" in (tmp_path / "bridges/far.html").read_text("utf-8")


def test_the_formulas_rate_no_bridge_that_they_do_not_model(tmp_path):
    text = f"name,study,bridge.spans[0].bays\nA,{DESIGN},1"
    alone = rated(register_of(tmp_path, text, level="formula"), tmp_path)
    alone.write()
    report.write(alone, answer.cautions(alone))
    assert "A is unrated: the formulas do not model" in "".join(answer.answer(alone))


def test_names_stay_text_in_the_tables_and_the_geojson(tables):
    tables.write()
    out = tables.network.out
    assert "\n=" not in (out / "bridges.csv").read_text("utf-8")
    assert ODD in set(read_result(out / "programme.csv", ["bridge"])["bridge"])
    _, odd, _, far = json.loads((out / "bridges.geojson").read_bytes())["features"]
    assert odd["geometry"] == {"type": "Point", "coordinates": [-0.4, 53.1]}
    assert (odd["properties"]["name"], odd["properties"]["ra"]) == (ODD, -1)
    assert (far["geometry"], far["properties"]["ra_2032"]) == (None, 10)


def test_the_page_sorts_filters_and_links_with_no_request(tables):
    tables.write()
    report.write(tables, answer.cautions(tables))
    address, requests, complaints = (tables.network.out / "report.html").as_uri(), [], []
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 390, "height": 800}, offline=True)
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error.message))
        page.goto(address)

        def names():
            return page.locator("#register tbody tr:visible a").all_inner_texts()

        assert names() == ["Sound", ODD, "Fading", "Far"] and page.title() == "Route"
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
        assert page.locator("#lines td").nth(1).inner_text().split() == ["none", "formula"]
        page.click("#register button:text('2032')")
        assert names()[:2] == [ODD, "Fading"]
        page.select_option("#line", label="Down")
        assert names() == ["Far"]
        page.select_option("#line", label="All")
        page.fill("#find", "replace")
        assert names() == [ODD]
        dots = page.locator("#map circle")
        assert (
            dots.count() == 3 and dots.nth(0).bounding_box()["y"] > dots.nth(2).bounding_box()["y"]
        )
        fading = dots.nth(2).get_attribute("style")
        page.select_option("#year", "2032")
        assert dots.nth(2).get_attribute("style") != fading
        assert [url for url in requests if not url.startswith("data:")] == [address]
        dots.nth(1).click()
        assert page.inner_text("h1") == ODD and "replace in 2027" in page.inner_text("#answer")
        assert complaints == []
        browser.close()
