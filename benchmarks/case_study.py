"""The case study's ratings and their cost. Run `python benchmarks/case_study.py NAME FOLDER`.

`protocol`  The paper's 540 solves by `paper`, on the built-in model, through the SLURM profile.
            It needs a cluster, such as that of scripts/local-slurm.
`repeat`    Twelve of those solves again, on CalculiX.
`aimed`     The same ratings by aimed sampling.
`collapse`  The ratings by collapse, with aimed sampling.

Each resumes in FOLDER, and exits with 1 if it takes more than its share of core-hours.
"""

import argparse
import multiprocessing
import subprocess
import sys
from pathlib import Path

import pandas as pd
from aimed import core_seconds

import spanlife
from spanlife.files.atomic import write_text
from spanlife.orchestration.shipped import examples
from spanlife.rating.batch.store import read_results
from spanlife.rating.capacity.result import SolveResult
from spanlife.rating.capacity.solve import solve
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.population.realisations import realisation

STUDY = examples()["case-study"]
PAPER = ["limit_states=[paper]", "loads.alc_search=as_built"]
PROTOCOL = [*PAPER, "sampling={strategy: plain}", "realisations=30"]
CHANGES = {
    "protocol": [*PROTOCOL, "solve.solver=builtin"],
    "aimed": [*PAPER, "solve.solver=builtin", "sampling.budget_builtin=36"],
    "collapse": [
        "limit_states=[collapse]",
        "sampling.budget_solves=4",
        "sampling.budget_builtin=32",
    ],
}
MOST_HOURS = {"protocol": 3, "aimed": 1, "collapse": 2}
REPEATED_AGES = (120, 135, 150, 165, 180, 195)
SHOWN_MPH = (10, 30, 100)


def rate(name, folder, cores):
    out, changes = folder / name, [x for change in CHANGES[name] for x in ("--set", change)]
    where = ["--profile", "slurm"] if name == "protocol" else ["--cores", str(cores)]
    command = [sys.executable, "-m", "spanlife", "run", STUDY, "--out", out, *changes, *where]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    solves, hours = pd.read_csv(out / "capacities.csv"), core_seconds(out) / 3600
    print(f"{len(solves)} solves in {hours:.2f} core-hours")
    print(solves.groupby("configuration")["core_seconds"].describe().round().to_string())
    print(solves.value_counts(["outcome", "mode"], dropna=False).to_string())
    ratings, ages = pd.read_csv(out / "ratings.csv"), spanlife.load_study(STUDY).ages_years
    shown = ratings[ratings["speed_mph"].isin(SHOWN_MPH) & ratings["age_years"].isin(ages)]
    values = ["ra_continuous", "ra_continuous_low", "ra_continuous_high"]
    index = ["configuration", "age_years"]
    print(shown.pivot_table(values, index, "speed_mph").round(1).to_string())
    curves, bdes = (pd.read_csv(out / f"{table}.csv") for table in ("fragility", "bde"))
    curves = curves[(curves["speed_mph"] == SHOWN_MPH[1]) & curves["age_years"].isin(ages)]
    both = curves[[*index, "median_bsu", "dispersion"]].merge(bdes[[*index, "p1", "p2"]])
    print(both.round(2).to_string(index=False))
    return hours <= MOST_HOURS[name]


def _on_calculix(folder, configuration, age, index):
    kept = folder / "repeat" / f"{configuration}-{age}-{index}" / "result.json"
    if not kept.exists():
        study = spanlife.load_study(STUDY, PROTOCOL)
        sweep = Sweep.model_validate(read_results(folder / "protocol").sweep)
        asked = (study, realisation(study, index, age), configuration, kept.parent)
        found = solve(*asked, sweep=sweep, audit=True, limit_state="paper")
        write_text(kept, found.model_dump_json())
    return SolveResult.model_validate_json(kept.read_bytes())


def repeat(folder, cores):
    """Repeat the third weakest bridge of each sample, which lies near its rating."""
    solves = pd.read_csv(folder / "protocol" / "capacities.csv").sort_values("capacity_bsu")
    samples = solves[solves["age_years"].isin(REPEATED_AGES)].groupby(
        ["configuration", "age_years"]
    )
    jobs = [(folder, *when, int(own["realisation"].iloc[2])) for when, own in samples]
    with multiprocessing.Pool(cores) as pool:
        results = pool.starmap(_on_calculix, jobs, chunksize=1)
    for (_, *case), found in zip(jobs, results, strict=True):
        print(
            *case,
            f"built-in {found.builtin_bsu:.2f}, CalculiX {found.calculix_bsu:.2f} BSU:",
            f"{found.outcome}, {found.mode}, {found.cost.core_seconds:.0f} core-s",
        )
    return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=[*CHANGES, "repeat"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cores", type=int, default=2)
    given = parser.parse_args()
    where = (given.folder.resolve(), given.cores)
    sys.exit(not (repeat(*where) if given.name == "repeat" else rate(given.name, *where)))
