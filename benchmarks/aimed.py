"""Aimed sampling on real solves. Run `python benchmarks/aimed.py NAME FOLDER [CORES]`.

`demo`      The demo's time, and the width of today's interval.
`plain`     One population of 200 bridges, solved both ways.
`protocol`  The demo bridge at the paper's ages, against the cost of the paper's protocol.
`estimate`  The time and memory of estimating 10,000 bridges, once `demo` has run in FOLDER.

Each resumes in FOLDER, and exits with 1 if it misses its target.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import spanlife
from spanlife.orchestration.shipped import DEMO, examples
from spanlife.rating.aiming.estimates import estimate, knots
from spanlife.rating.batch.store import read_results
from spanlife.rating.capacity.solve import solve
from spanlife.rating.capacity.sweep import Sweep
from spanlife.rating.fragility.tables import fit_tables
from spanlife.rating.population.realisations import realisation
from spanlife.rating.study import RatingStudy

PAPER_AGES = "ages_years=[115, 120, 135, 150, 165, 180, 195, 210, 240]"
PAPER_PROTOCOL = [
    "solve.protocol=reference",
    "mesh={panel_divisions: 12, grading: uniform, shear_relief: 0}",
]


def core_seconds(out):
    """Return the solves' processor time, and the elapsed time of every other job and step."""
    others = (path for path in out.rglob("*benchmark.tsv") if "solves" not in path.parts)
    solves = pd.read_csv(out / "capacities.csv")["core_seconds"].sum()
    return solves + sum(pd.read_csv(path, sep="\t")["s"].sum() for path in others)


def widths(ratings):
    """Return those of the intervals, within the range that changes an RA number."""
    return ratings["ra_continuous_high"].clip(-1, 10) - ratings["ra_continuous_low"].clip(-1, 10)


def demo(out, cores):
    started = time.monotonic()
    found = spanlife.run(DEMO, out / "demo", cores=cores)
    minutes, today = (time.monotonic() - started) / 60, time.localtime().tm_year - 1905
    widest = widths(found.ratings[found.ratings["age_years"] == today]).max()
    print(
        f"{len(found.capacities)} solves in {minutes:.1f} min on {cores} core(s), "
        f"{core_seconds(out / 'demo'):.0f} core-s; today's widest interval is {widest:.2f} RA"
    )
    return minutes * cores <= 20 and widest <= 1


def plain(out, cores):
    changes = [
        "realisations=200",
        "ages_years=[130]",
        "speeds_mph=[0]",
        "corrosion={sigma: 0.2, uniform_share: 0.3}",
    ]
    aiming = "sampling={strategy: aimed, budget_solves: 40, round_solves: 20}"
    smoke = examples()["smoke"]
    aimed = spanlife.run(spanlife.load_study(smoke, [*changes, aiming]), out / "200", cores=cores)
    rating, solves = aimed.ratings.iloc[0], len(aimed.capacities)
    every = spanlife.run(spanlife.load_study(smoke, changes), out / "200", cores=cores).capacities
    true = np.quantile(every["capacity_bsu"], 0.05, method="weibull")
    print(
        f"5 % capacity: {true:.2f} BSU from {len(every)} solves; {rating.ra_continuous + 10:.2f} "
        f"({rating.ra_continuous_low + 10:.2f} to {rating.ra_continuous_high + 10:.2f}) "
        f"from {solves}"
    )
    return abs(rating.ra_continuous + 10 - true) <= 1 and 5 * solves <= len(every)


def protocol(out, cores):
    study = spanlife.load_study(DEMO, [PAPER_AGES])
    found = spanlife.run(study, out / "ages", cores=cores)
    slow, times = spanlife.load_study(DEMO, [PAPER_AGES, *PAPER_PROTOCOL]), []
    sweep = Sweep.model_validate(read_results(out / "ages").sweep)
    for index, age, configuration in ((1, 135, "ELC"), (2, 195, "ALC")):
        with tempfile.TemporaryDirectory() as folder:
            bridge = realisation(slow, index, age)
            result = solve(slow, bridge, configuration, Path(folder), sweep=sweep)
        times.append(result.cost.core_seconds)
    theirs, ours = 30 * 9 * 2 * np.mean(times), core_seconds(out / "ages")

    # Thirty bridges of the corrected population stand for the paper's thirty solves.
    population = pd.read_csv(out / "ages" / "population.csv")
    thirty = population[population["realisation"] <= 30].assign(location="", mode="")
    their_ratings = fit_tables(_as_capacities(thirty, out), (0.0,), study.fit).ratings
    slowest = found.ratings[found.ratings["speed_mph"] == min(study.speeds_mph)]
    both = slowest.merge(their_ratings, on=["configuration", "age_years"], suffixes=("", "_30"))
    plainly = both["ra_continuous_high_30"].fillna(10).clip(-1, 10) - both[
        "ra_continuous_low_30"
    ].clip(-1, 10)
    print(
        f"{len(found.capacities)} solves, {ours:.0f} core-s. The paper's 540 take "
        f"{np.round(times)} s each, {theirs:.0f} in all: {theirs / ours:.0f} times as much. "
        f"Widest interval {widths(both).max():.1f} RA, against {plainly.max():.1f}"
    )
    return theirs >= 150 * ours and widths(both).max() <= plainly.max()


def _as_capacities(table, out):
    from spanlife.rating.fragility.capacity_table import read_capacities

    table.drop(columns="solved").to_csv(out / "thirty.csv", index=False)
    return read_capacities(out / "thirty.csv")


def estimating(out, _):
    stored = read_results(out if (out / "results.h5").exists() else out / "demo")
    study = RatingStudy.model_validate(stored.resolved)
    started = time.process_time()
    estimate(study, Sweep.model_validate(stored.sweep))
    ages = sum(len(knots(study, scenario)) for scenario in study.scenarios)
    each = 1000 * (time.process_time() - started) / study.realisations
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{study.name}: {each:.2f} ms for each bridge at all {ages} ages; {peak:.2f} GB")
    return each <= 2 * len(study.bridge.spans) ** 1.5 and peak < 1


if __name__ == "__main__":
    benchmarks = {"demo": demo, "plain": plain, "protocol": protocol, "estimate": estimating}
    name, folder, cores = [*sys.argv[1:], "2"][:3]
    sys.exit(int(not benchmarks[name](Path(folder), int(cores))))
