"""A register and a grid, through Snakemake."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from networks import DESIGN, WEB, route
from running import Rig, spanlife

from spanlife import load_study, read_results, run
from spanlife.orchestration.shipped import examples

MANUAL = Path(__file__).parents[2] / "docs/using"
HEADINGS = f"name,study,line,{WEB},solve.solver\n"


def test_levels_go_where_they_matter_a_failure_stops_no_other_and_an_edit_reruns_one(tmp_path):
    rig = Rig(tmp_path)
    rig.inject("any", "step001", "exit 3")
    rows = f"Weak,{DESIGN},Up,8,builtin\nFaulty,{DESIGN},Down,8,calculix\nSound,{DESIGN},Up,{{}},\n"
    study = route(tmp_path, HEADINGS + rows.format(14), years=[2027], trains=["class-66"])
    assert "Faulty is unrated" in rig.run("--cores", 1, study=study, status=1).stdout
    results = read_results(rig.out)
    levels = dict(results.table("bridges")[["bridge", "level"]].to_numpy())
    assert levels == {"Weak": "builtin", "Faulty": "unrated", "Sound": "formula"}
    assert set(results.table("trains").query("line == 'Down'")["may_pass"]) == {"unknown"}

    def done():
        return {path: path.stat().st_mtime_ns for path in rig.out.glob("*/*/result.json")}

    before, rows = done(), rows.replace("calculix", "builtin").format(15)
    (tmp_path / "register.csv").write_text(HEADINGS + rows)
    rig.run("--cores", 1, study=study)
    (new,) = done().items() - before.items()
    assert json.loads(new[0].with_name("task.json").read_bytes())["label"] == "Sound: formulas"
    assert "Nothing to do" in rig.run(study=study).stdout


@pytest.mark.long
def test_the_commands_of_the_owners_page(tmp_path):
    """Its runs stop at the formulas here. benchmarks/network_example.py takes it to CalculiX."""
    blocks = re.findall(r"^```sh\n(.*?)^```", (MANUAL / "network.md").read_text(), re.M | re.S)
    for line in "".join(blocks).splitlines():
        _, *words = shlex.split(line, comments=True)
        spanlife(*words, *["--set", "level=formula"] * (words[0] == "run"), cwd=tmp_path)
    results = read_results(tmp_path / "network/results")
    assert results.table("bridges")["bridge"].nunique() == 24
    assert len(results.table("programme")) > 3


@pytest.mark.long
def test_the_commands_and_python_of_the_researchers_page(tmp_path, monkeypatch):
    page = (MANUAL / "grid.md").read_text("utf-8")
    blocks = dict(re.findall(r"^```(\w+)\n(.*?)^```", page, re.M | re.S))
    for line in blocks["sh"].splitlines():
        spanlife(*shlex.split(line)[1:], cwd=tmp_path)
    assert len(read_results(tmp_path / "variants/results").table("variants")) == 4
    monkeypatch.chdir(tmp_path)
    exec(blocks["python"], names := {})
    assert set(names["ratings"]["corrosion.sigma"]) == {0.05, 0.2}


@pytest.mark.long
def test_a_grid_runs_from_python_and_stacks_its_variants_tables(tmp_path):
    grid = load_study(examples()["grid"]).model_copy(update={"vary": {WEB: [6.5, 7]}})
    results = run(grid, tmp_path)
    assert results.ratings.columns[:2].tolist() == ["variant", WEB]
    own = results.ratings.query("variant == 2").iloc[:, 2:].reset_index(drop=True)
    pd.testing.assert_frame_equal(own, results.bridges["2"].ratings, check_dtype=False)
    thin, thick = (x["capacity_bsu"].to_numpy() for _, x in results.capacities.groupby(WEB))
    assert (thin <= thick).all() and (thin < thick).any()
    assert 'href="variants/2/report.html"' in (tmp_path / "report.html").read_text("utf-8")
