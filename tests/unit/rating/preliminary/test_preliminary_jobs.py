"""Which preliminary jobs a study has, when each is repeated, and what is refused."""

import pytest
from click.testing import CliRunner
from running import SMOKE

from spanlife.cli import main
from spanlife.kinds import load_study
from spanlife.rating.preliminary.jobs import jobs


def names(*changes):
    return {job.name for job in jobs(load_study(SMOKE, changes))}


@pytest.mark.parametrize(
    ("change", "repeated"),
    [
        ("name=Another", []),
        ("speeds_mph=[40]", []),
        ("ages_years=[20, 80, 150]", ["modes"]),
        ("corrosion.uniform_share=0.5", ["modes", "modes"]),
        ("preliminary.sweep.step_m=0.5", ["sweep"]),
        ("preliminary.history.speed_mph=60", ["history"]),
        ("preliminary.paraview=[{age_years: 150, realisation: 2}, {}]", ["fields"]),
        ("bridge.deck.mass_kg_per_m=900", ["fields", "history", *["modes"] * 3, "sweep"]),
    ],
)
def test_a_change_repeats_only_the_jobs_that_it_affects(change, repeated):
    assert sorted(name.partition("-")[0] for name in names(change) - names()) == repeated


def test_an_edited_vehicle_crosses_again(tmp_path):
    vehicle, found = tmp_path / "crane.csv", []
    for load in (200, 250):
        vehicle.write_text(f"position_m,load_kn\n0,{load}\n")
        found.append(names(f"preliminary.history.vehicle={vehicle}"))
    assert [name.partition("-")[0] for name in found[1] - found[0]] == ["history"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("paraview=[{realisation: 4}]", "realisation 4, and the study has 3"),
        ("paraview=[{scenario: repaint}]", "the scenario 'repaint'"),
        ("history.vehicle=class-67", "class-66"),
        ("history.speed_mph=0", "speed_mph"),
        ("sweep.step_m=0", "step_m"),
    ],
)
def test_bad_settings_are_refused_before_any_work(change, words, tmp_path):
    arguments = ["run", str(SMOKE), "--out", str(tmp_path / "out"), "--set"]
    ended = CliRunner().invoke(main, [*arguments, f"preliminary.{change}", "--", "preliminary"])
    assert ended.exit_code == 2
    assert words in ended.output
    assert not (tmp_path / "out").exists()
