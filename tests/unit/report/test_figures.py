"""The files in `figures/`, and the first screen of a rating report."""

import re
from xml.etree import ElementTree

import meshio
import numpy as np
import pandas as pd
import pytest
import synthetic
from click.testing import CliRunner
from matplotlib.figure import Figure
from pytest import approx

from spanlife.cli import main
from spanlife.fe.shells import State
from spanlife.files.tables import write_table
from spanlife.rating.batch.store import read_results
from spanlife.rating.capacity.failed_shape import FailedShape
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.capacity.result import SolveResult
from spanlife.rating.decisions.fitting import Fitted, fit_folder
from spanlife.rating.population.realisations import as_built
from spanlife.report.rating import page
from spanlife.report.rating.failure import _place
from spanlife.report.rating.governing import SUDDEN, governing
from spanlife.report.rating.headline import headlines
from spanlife.verification.bridges import plain_study

KINDS = "thickness paths failure deformed capacities fragility-elc bde rating modes inputs"
GUESSED = {"girder": "left", "from_m": 0, "to_m": 0.5, "loss_mm": 1, "year": 2020, "guessed": True}


def pulled(model, plastic):
    """Return the state of steel that is pulled along the track until it has flowed so far."""
    metal = model.metal
    elastic = (metal.yield_stress + metal.hardening * plastic) / metal.modulus
    across = -metal.poisson * elastic - plastic / 2
    strain = np.tile([elastic + plastic, across, across, 0, 0, 0], (len(model.mesh.elements), 8, 1))
    return State(model.mesh.nodes * strain[0, 0, :3], strain)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    study = synthetic.study(realisations=8, ages_years=[121, 180], configurations=["ELC"])
    synthetic.write_run(out, study)
    table = pd.read_csv(out / "capacities.csv")
    write_table(table.assign(solver="builtin"), out / "capacities.csv")
    model = build_model(study, as_built(study), rough=True)
    for solve in read_results(out).solves:
        FailedShape.of(model, pulled(model, 0.01)).save(out / solve / "decks", "onset")
    fit_folder(out, study)
    page.write(out)
    return out


def test_a_run_gives_each_kind_of_figure_and_marks_those_of_a_screening(run):
    for name in ("bridge", "sections", "samples", "loss", *(f"onset-{x}" for x in KINDS.split())):
        words = " ".join(ElementTree.parse(run / f"figures/{name}.svg").getroot().itertext())
        assert ("Screening" in words) == name.startswith("onset")
    assert "RA by age and speed (screening)" in (run / "report.html").read_text("utf-8")


def test_the_vtu_has_the_movement_and_the_plastic_strain(run):
    grid = meshio.read(run / "figures/onset-deformed.vtu")
    assert np.median(grid.cell_data["plastic_strain"][0]) == approx(0.01, rel=1e-3)
    assert grid.point_data["displacement"][:, 0] == approx(0.0113 * grid.points[:, 0], rel=0.01)


def test_a_damaged_shape_is_left_out(tmp_path):
    (tmp_path / "onset-shape.npz").write_bytes(b"PK\3\4 cut short")
    assert FailedShape.load(tmp_path, "onset") is FailedShape.load(tmp_path, "collapse") is None


def test_a_rivets_failure_is_drawn_at_its_own_row():
    study = plain_study({"rivets": {"cross_girders": {"diameter_mm": 19, "count": 4}}})
    model = build_model(study, as_built(study), rough=True)
    seam, axes = model.seams[1], Figure().subplots()
    result = SolveResult(
        capacity_bsu=9, outcome="damage", location=seam.name, position_m=seam.point.tolist()
    )
    assert "row of rivets" in _place(axes, model, result, tension=True)
    ring, row = axes.lines
    assert axes.get_title() == seam.name.capitalize()
    assert {*ring.get_xdata(), *row.get_xdata()} in ({0}, {model.mesh.panels[seam.panel].along[-1]})


def test_what_governs_says_what_is_guessed_or_extrapolated(run):
    study = read_results(run).study
    typed = study.model_dump(mode="json")
    typed["bridge"]["defects"] = [GUESSED]
    assert "a guess" in governing(Fitted(run), type(study).model_validate(typed)).sentence
    assert "a guess" not in governing(Fitted(run), study).sentence
    fitted = Fitted(run)
    fitted.capacities["frequency_hz"] = 5.0  # The band of a span of 8 m is 10 to 20 Hz.
    assert "extrapolated: 5 Hz is outside 10 to 20 Hz" in governing(fitted).sentence


def test_the_safe_rating_leads_and_the_hand_check_follows_onset(run, tmp_path):
    onset = pd.read_csv(run / "capacities.csv")
    collapse = onset.assign(limit_state="collapse", capacity_bsu=1.2 * onset.capacity_bsu)
    write_table(pd.concat([onset, collapse]), tmp_path / "capacities.csv")
    hand = (
        onset.dropna(subset="length_m")
        .drop_duplicates("age_years")
        .assign(effect="shear", capacity_bsu=9.0)
    )
    write_table(hand, tmp_path / "hand_check.csv")
    study = read_results(run).study.model_copy(update={"limit_states": ("onset", "collapse")})
    fit_folder(tmp_path, study)
    safe, first, by_hand = headlines(Fitted(tmp_path), {"onset": "", "collapse": ""})
    assert "Safe rating" in safe.title and "First buckling" in first.title
    loads = [float(re.search(r"([\d.]+) BSU", x.title)[1]) for x in (safe, first, by_hand)]
    assert loads == sorted(loads, reverse=True)
    assert "no speed is safe" in by_hand.answer and len(by_hand.by_speed) == 3


def test_a_second_fit_leaves_no_figure_of_the_first(run, tmp_path):
    fit = ["fit", str(run / "capacities.csv"), "--out", str(tmp_path), "--set", "fit.resamples=200"]
    for speeds, has_equations in (("10,60", True), ("60", False)):
        assert CliRunner().invoke(main, [*fit, "--speeds", speeds]).exit_code == 0
        assert (tmp_path / "figures/onset-bde.svg").exists() == has_equations


def test_an_onset_that_is_a_collapse_must_not_be_exceeded(run):
    fitted = Fitted(run)
    assert SUDDEN not in governing(fitted).sentence
    fitted.capacities["mode"] = "collapse in lateral buckling"
    first = headlines(fitted, {"onset": governing(fitted).sentence})[0]
    assert "must not be exceeded" in first.governs and "inspection" not in first.purpose


def test_aimed_ratings_say_how_many_solves_they_rest_on(run, monkeypatch):
    fitted = Fitted(run)
    assert "solves" not in page._subtitle(fitted)
    monkeypatch.setattr(type(fitted.forecast), "is_aimed", True)
    solved = (fitted.capacities["outcome"] != "error").sum()
    assert f"from {solved} shell-model solves, which" in page._subtitle(fitted)
