"""Whole studies, through Snakemake and the real solver."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from running import SMOKE, assert_same_capacities, capacities, cheapest_first, spanlife

from spanlife import __version__
from spanlife.calculix.solver import find_solver
from spanlife.files.yaml import dump_yaml
from spanlife.kinds import load_study
from spanlife.orchestration.shipped import ROOT
from spanlife.rating.batch.store import read_results

COLUMNS = {
    "capacities.csv": "configuration age_years realisation capacity_bsu outcome mode location",
    "fragility.csv": "configuration age_years speed_mph median_bsu dispersion",
    "ratings.csv": "configuration age_years speed_mph ra_continuous ra status",
    "bde.csv": "configuration age_years p1 p2",
}


def written(out):
    files = (path for path in out.rglob("*") if path.is_file())
    own = (path for path in files if path.relative_to(out).parts[0][0] != ".")
    return {path: path.stat().st_mtime_ns for path in own if path.name != "snakemake.log"}


def test_smoke_reaches_its_ratings(undisturbed):
    for name, columns in COLUMNS.items():
        assert set(columns.split()) <= set(pd.read_csv(undisturbed / name))
    table = pd.read_csv(undisturbed / "capacities.csv")
    by_age = table.groupby("age_years").capacity_bsu
    assert by_age.min().iloc[0] > by_age.max().iloc[-1]
    assert table[table.outcome == "damage"].location.str.contains("span 1").all()
    said = (undisturbed.parent / "said.txt").read_text()
    assert all(words in said for words in ("solves done", "RA", "report.html"))
    assert ": finished" in spanlife("status", undisturbed).stdout


def test_each_solve_keeps_its_deck_log_and_benchmark_and_nothing_bulky(undisturbed):
    for solve in capacities(undisturbed).solve:
        kept = {path.suffix for path in (undisturbed / solve).rglob("*.*")}
        assert kept == {".inp", ".log", ".json", ".tsv"}


def test_results_record_how_to_repeat_them(undisturbed):
    results = read_results(undisturbed)
    assert results.study == load_study(undisturbed / "resolved.yaml")
    assert results.study.seed == load_study(SMOKE).seed
    assert results.versions["spanlife"] == __version__
    assert results.versions["calculix"] == find_solver().version
    assert {"python", "numpy", "pydoe", "snakemake"} <= set(results.versions)
    assert all(len(results.result(name).path) > 1 for name in results.cases.solve)


def test_a_finished_study_and_a_dry_run_change_nothing(rig, undisturbed):
    rig.start_from(undisturbed)
    before = written(rig.out)
    listed = rig.run("--set", "configurations=[ELC, ALC]", "--", "--dry-run").stdout
    assert set(re.findall(r"wildcards: name=([a-z]+)-", listed)) == {"alc"}
    assert "Nothing to do" in rig.run().stdout
    assert (written(rig.out), rig.calls()) == (before, [])


def test_a_larger_study_solves_only_what_is_new(rig, undisturbed):
    rig.start_from(undisturbed)
    smoke = load_study(SMOKE)
    more = [f"realisations={smoke.realisations + 1}", f"ages_years=[{min(smoke.ages_years)}]"]
    rig.run(*(f"--set={change}" for change in (*more, "speeds_mph=[15]")))
    new = set(capacities(rig.out).solve) - set(capacities(undisturbed).solve)
    assert {f"solves/{task}" for task, _ in rig.calls()} == new
    assert len(new) == len(smoke.configurations)
    assert set(pd.read_csv(rig.out / "ratings.csv").speed_mph) == {15}


def test_plain_snakemake_runs_the_same_workflow_and_its_own_report(rig, undisturbed):
    rig.start_from(undisturbed, without=cheapest_first(undisturbed)[:1])
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "--configfile", SMOKE]
    command += ["--config", f"out={rig.out}"]
    subprocess.run(command, cwd=ROOT, check=True, env=os.environ | rig.variables)
    assert len({task for task, _ in rig.calls()}) == 1
    assert_same_capacities(rig.out, undisturbed)
    rig.run("--", "--report", "workflow.html")
    assert "ratings.csv" in (rig.out / "workflow.html").read_text("utf-8")


def test_a_route_is_one_workflow_in_which_equal_bridges_share_solves(rig, undisturbed):
    for stage in ("solves", "frequencies", "sweeps"):
        shutil.copytree(undisturbed / stage, rig.out / stage)
    smoke = load_study(SMOKE)
    route = {
        "kind": "route",
        "bridges": [{"study": str(SMOKE), "name": name} for name in ("Up line", "Down; $HOME")],
        "years": [smoke.bridge.built_year + int(age) for age in smoke.ages_years],
    }
    (rig.home / "route.yaml").write_text(dump_yaml(route))
    rig.run(study=rig.home / "route.yaml")
    assert rig.calls() == []
    for bridge in ("up-line", "down-home"):
        assert_same_capacities(rig.out / "bridges" / bridge, undisturbed)
    assert "Up line" in (rig.out / "report.html").read_text("utf-8")


def test_a_companion_study_runs_again_when_its_table_changes(rig):
    spanlife("init", rig.home, "--example", "steel-fatigue")
    assert "life_years" in rig.run(study=rig.home / "study.yaml").stdout
    assert pd.read_csv(rig.out / "reliability.csv").beta.notna().any()
    assert (rig.out / "report.html").exists()
    with min(rig.home.glob("*.csv")).open("a") as table:
        table.write("\n")
    assert "analyse" in rig.run("--", "--dry-run", study=rig.home / "study.yaml").stdout


@pytest.mark.parametrize("flags", [["--no-such-flag"], ["no-such-target"]])
def test_snakemakes_own_complaints_are_passed_on(rig, flags):
    assert flags[0] in rig.run("--", *flags, status=1).stderr
