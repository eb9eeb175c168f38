"""The rating report, opened from disk in Debian's chromium."""

import shutil

import pytest
import synthetic
from playwright.sync_api import sync_playwright

from spanlife.rating.decisions.fitting import fit_folder
from spanlife.report.rating import page as rating

NAME = "Mill <script>document.title='x'</script> & $5 Lane"
REPAINT = {"action": "repaint", "age_years": 120, "coating_life_years": 25}


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """Yield the page, the addresses that it asked for, and its complaints."""
    out = tmp_path_factory.mktemp("report")
    scenarios = [{"name": " Do Nothing"}, {"name": "<i>Paint</i> $x^$", "interventions": [REPAINT]}]
    study = synthetic.study(name=NAME, realisations=12, scenarios=scenarios)
    synthetic.write_run(out, study)
    fit_folder(out, study)
    rating.write(out)
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "This test needs a browser: apt-get install chromium"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)
        requests, complaints = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto((out / "report.html").as_uri())
        yield page, requests, complaints
        browser.close()


def overflow(page):
    return page.evaluate("document.documentElement.scrollWidth - window.innerWidth")


def test_the_answer_and_its_warnings_are_on_the_first_screen(opened):
    page = opened[0]
    answer = page.inner_text("#answer")
    assert answer.startswith("Today (2026, age 121) the bridge is rated RA")
    assert "If nothing is done, it loses RA" in answer
    assert "mph would keep it" in answer
    assert "'<i>Paint</i> $x^$' gains" in answer
    assert "load model RA1 is unconfirmed" in page.inner_text("#warnings")
    box = page.locator("#warnings").bounding_box()
    assert box["y"] + box["height"] <= 800


def test_the_page_stands_alone_and_every_picture_shows(opened):
    page, requests, complaints = opened
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert complaints == []
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 9
    assert min(widths) > 600
    links = page.evaluate("[...document.querySelectorAll('nav a')].map(link => link.hash)")
    assert [page.locator(link).count() for link in links] == [1] * 8


def test_names_stay_text(opened):
    page = opened[0]
    assert page.title() == page.inner_text("h1") == NAME
    assert page.locator("script, i").count() == 0


@pytest.mark.parametrize(("media", "width"), [("screen", 390), ("print", 680), ("screen", 1280)])
def test_nothing_runs_off_a_phone_an_a4_sheet_or_a_laptop(opened, media, width):
    page = opened[0]
    page.emulate_media(media=media)
    page.set_viewport_size({"width": width, "height": 800})
    assert overflow(page) <= 0
