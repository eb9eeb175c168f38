"""`spanlife.load_study`, `spanlife.run` and `spanlife.read_results`."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from running import SMOKE
from running import spanlife as command

import spanlife

ROOT = Path(__file__).parents[2]
STORED = sorted((ROOT / "tests/stored").iterdir())


def test_the_lines_in_the_readme_run(undisturbed, tmp_path, monkeypatch, capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    assert len(code.splitlines()) == 5
    shutil.copytree(undisturbed.parent, tmp_path / "bridge")  # Its solves need no repeating.
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    ratings = names["results"].ratings
    assert sorted(set(ratings["speed_mph"])) == [20, 40]
    assert "ra" in capsys.readouterr().out
    solved = pd.read_csv(undisturbed / "capacities.csv")["capacity_bsu"]
    assert names["results"].capacities["capacity_bsu"].tolist() == solved.tolist()


def test_the_lines_on_the_python_page_run(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs/using/python.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    shutil.copytree(STORED[-1], tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    assert "age_years" in capsys.readouterr().out and names["path"] is not None


@pytest.mark.parametrize("stored", STORED, ids=lambda path: path.name)
def test_every_stored_format_opens(stored):
    results = spanlife.read_results(str(stored))
    for name in ("capacities", "fragility", "ratings", "bde"):
        plain, table = pd.read_csv(stored / f"{name}.csv"), getattr(results, name)
        assert list(table) == list(plain)
        numbers = plain.dropna(axis="columns", how="all").select_dtypes("number")
        pd.testing.assert_frame_equal(table[list(numbers)], numbers)
    assert results.stored.study.kind == "rating"


def test_a_fit_gives_the_capacities_that_it_read(tmp_path):
    command("fit", STORED[0] / "capacities.csv", "--out", tmp_path, "--set", "fit.resamples=200")
    fitted, run = spanlife.read_results(tmp_path), spanlife.read_results(STORED[0])
    assert fitted.capacities["capacity_bsu"].tolist() == run.capacities["capacity_bsu"].tolist()
    assert fitted.stored is None


def test_a_route_gives_its_bridges_tables_together(tmp_path):
    for name in ("canal", "mill"):
        shutil.copytree(STORED[0], tmp_path / "bridges" / name)
    (tmp_path / "route.csv").write_text("year,ra\n2030,8\n")
    route = spanlife.read_results(tmp_path)
    assert route.table("route")["ra"].tolist() == [8]
    assert route.bde["bridge"].value_counts()["mill"] == len(route.bridges["mill"].bde)


def test_a_companion_names_the_tables_that_it_has(tmp_path):
    (tmp_path / "life.csv").write_text("component,life_years\n007,40\n")
    (tmp_path / "reliability.csv").write_text("component,beta\n007,3.1\n")
    results = spanlife.read_results(tmp_path)
    assert results.life.loc[0].tolist() == ["007", 40]
    with pytest.raises(spanlife.InputError, match=r"no ratings\.csv.*life, reliability"):
        _ = results.ratings


def test_what_is_not_a_result_is_named(tmp_path):
    partial = shutil.copytree(STORED[0], tmp_path / "partial")
    (partial / "ratings.csv").unlink()
    for path, words in {
        tmp_path: "is not a folder of results",
        tmp_path / "absent": "does not exist",
        partial / "bde.csv": "is a file",
        partial: "lacks ratings.csv",
    }.items():
        with pytest.raises(spanlife.InputError, match=re.escape(f"{path} {words}")):
            spanlife.read_results(path)


def test_a_study_changed_in_python_is_checked_again(tmp_path):
    study = spanlife.load_study(str(SMOKE)).model_copy(update={"realisations": -3})
    with pytest.raises(spanlife.InputError, match="realisations"):
        spanlife.run(study, tmp_path / "out")
    assert not (tmp_path / "out").exists()
