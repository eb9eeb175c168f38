"""Random bridges, each solved by the search and by brute force, to find what rates too high.

Run `python benchmarks/audit.py DIR`; it resumes from there. `--first 1000` takes the other forms
of bridge, and defects. It exits with 1 if any capacity is more than 3 % above brute force's.

Both use the built-in model. Brute force has half the tolerance, refines at once the ten weakest
panels that formulas put within twice the capacity, and infers nothing about one load case from
another. Under ALC it moves the train in steps of 0.1 m. It then analyses the worst position of each
of the weakest sites, and the positions on either side of the worst of all. Last, it repeats the
governing case on a mesh half as fine again. The least of all those loads counts.
"""

import argparse
import multiprocessing
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from random_bridges import AGE_YEARS, bridges

from spanlife.fe.builtin.solver import Builtin
from spanlife.files.atomic import write_text
from spanlife.files.yaml import dump_yaml
from spanlife.kinds import load_study
from spanlife.rating.capacity.analysis import Case, strained_panels
from spanlife.rating.capacity.buckling.refinement import panels_at
from spanlife.rating.capacity.findings import result_of
from spanlife.rating.capacity.model.bridge import build_model
from spanlife.rating.capacity.model.loading import REFERENCE_BSU, is_elc
from spanlife.rating.capacity.result import Cost, SolveResult
from spanlife.rating.capacity.search import Search
from spanlife.rating.capacity.solve import solve
from spanlife.rating.capacity.sweep import sweep
from spanlife.rating.capacity.theory.sites import END
from spanlife.rating.population.realisations import realisation
from spanlife.structure.layout import idle_region
from spanlife.structure.rivets import RIVETS

LIMIT = 0.03
LIMIT_STATES = ("collapse", "onset", "paper")
FINER, FINE_WITHIN, MOST_FINE = 1.5, 2.0, 10
POSITIONS, SHIFT_M = 4, 0.35
INFORMATIVE = (0.25, 3.0)
"""The load factors at which formulas must expect collapse, for a bridge to be worth the time."""


def changed(study, **sections):
    updates = {name: getattr(study, name).model_copy(update=by) for name, by in sections.items()}
    return study.model_copy(update=updates)


def search_of(study, limit_state, limit):
    (configuration,) = study.configurations
    model = build_model(study, realisation(study, 1, AGE_YEARS))
    swept = sweep(study, moving=configuration == "ALC")
    return Search(model, swept, configuration, limit_state, limit, Builtin())


def brute_force(study, limit_state, capacity):
    """Return the least capacity of all the cases tried, or a little over `capacity` if none is."""
    started, limit = time.process_time(), 1.05 * capacity + 0.01
    study = changed(
        study, loads={"sweep_step_m": 0.1}, solve={"tolerance": 0.005, "max_steps": 160}
    )
    search = search_of(study, limit_state, limit)
    order = np.argsort(search.formulas.min(axis=1)).tolist()
    held = [n for n in order if not search.candidates[n].lifted][:POSITIONS]
    lifted = [n for n in order if search.candidates[n].lifted]
    lifted = [n for n in lifted if search.candidates[n].lifts_at < search.limit][:POSITIONS]
    tried = {n: _analysed(search, n, capacity) for n in held + lifted}
    number = min(tried, key=lambda n: tried[n].load)
    if not is_elc(at := tried[number].case.placement):
        for position in (at.position_m - SHIFT_M, at.position_m + SHIFT_M):
            case = replace(
                tried[number].case, placement=at.model_copy(update={"position_m": position})
            )
            search.analysed(case, capacity, search.candidates[number])
    worst, divisions = search.governing, round(FINER * study.mesh.panel_divisions)
    coarse = build_model(
        changed(study, mesh={"panel_divisions": divisions}), search.coarse.realisation
    )
    finer = replace(search, coarse=coarse, analyses=[])
    fine = coarse.marked | panels_at(
        coarse.mesh, [worst.path.check.place] if worst.path.check else []
    )
    fine |= strained_panels(worst.path) if limit_state == "collapse" else set()
    case = replace(worst.case, fine=fine, closer={})
    search.analyses.append(finer.analysed(case, max(capacity, 0.05), search.candidates[number]))
    found = result_of(search, search.governing, "builtin")
    cost = Cost(core_seconds=time.process_time() - started, elements=found.cost.elements)
    return found.model_copy(update={"cost": cost})


def _analysed(search, number, capacity):
    own, candidate = search.formulas[number], search.candidates[number]
    near = (search.sites[i] for i in np.argsort(own) if own[i] < FINE_WITHIN * capacity)
    places = list(dict.fromkeys(site.place for site in near if site.effect not in (END, RIVETS)))
    fine = search.coarse.marked | panels_at(search.coarse.mesh, places[:MOST_FINE])
    case = Case(candidate.placement, frozenset(candidate.lifted), fine, folds=True)
    return search.analysed(case, max(capacity, 0.05), candidate)


def drawn(number):
    """Return the first bridge of this number that is neither very weak nor very strong."""
    for study in bridges(number):
        if not idle_region(study.bridge):
            standing = study.model_copy(update={"configurations": ("ELC",)})
            if INFORMATIVE[0] < search_of(standing, "collapse", 1).formulas.min() < INFORMATIVE[1]:
                far = {"max_load_factor": 5}
                return changed(study, solve=far | {"max_displacement_mm": 200}, collapse=far)


def kept(path, work):
    """Return the result in `path`, after doing the work if it is not there."""
    if not path.exists():
        write_text(path, work().model_dump_json())
    return SolveResult.model_validate_json(path.read_bytes())


def audit(job):
    number, limit_state, out, solver = job
    folder = out / f"{number:03d}"
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "study.yaml").exists():
        write_text(folder / "study.yaml", dump_yaml(drawn(number).model_dump(mode="json")))
    study = load_study(folder / "study.yaml", [f"solve.solver={solver}"])
    bridge, (configuration,) = realisation(study, 1, AGE_YEARS), study.configurations
    with tempfile.TemporaryDirectory() as decks:
        default = kept(
            folder / f"{limit_state}-{solver}.json",
            lambda: solve(study, bridge, configuration, Path(decks), limit_state=limit_state),
        )
    capacity = default.builtin_bsu / REFERENCE_BSU
    brute = kept(
        folder / f"{limit_state}-brute.json", lambda: brute_force(study, limit_state, capacity)
    )
    excess = default.capacity_bsu / max(brute.capacity_bsu, 1e-9) - 1 if default.capacity_bsu else 0
    excess *= (default.outcome, brute.outcome) != ("survived", "survived")
    both = " | ".join(
        f"{r.capacity_bsu:6.2f} {r.mode or r.outcome:20.20} {r.cost.elements:4d} elements "
        f"{r.cost.core_seconds:3.0f} s"
        for r in (default, brute)
    )
    name = f"{number:4d} {study.name:15} {configuration} {limit_state:8}"
    print(f"{name} {excess:+6.1%} | {both}", flush=True)
    return excess


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--bridges", type=int, default=30)
    parser.add_argument("--first", type=int, default=0, help="the number of the first bridge")
    parser.add_argument("--limit-states", nargs="+", choices=LIMIT_STATES, default=LIMIT_STATES)
    parser.add_argument("--solver", choices=["builtin", "calculix"], default="builtin")
    parser.add_argument("--cores", type=int, default=2)
    given = parser.parse_args()
    numbers, states = range(given.first, given.first + given.bridges), given.limit_states
    jobs = [(number, state, given.out, given.solver) for number in numbers for state in states]
    with multiprocessing.Pool(given.cores) as pool:
        found = pool.map(audit, jobs, chunksize=1)
    for first, limit_state in enumerate(states):
        excesses = found[first :: len(states)]
        print(
            f"{limit_state}: {statistics.median(excesses):+.1%} at the median, "
            f"from {min(excesses):+.1%} to {max(excesses):+.1%}. "
            f"{sum(each > LIMIT for each in excesses)} of {len(excesses)} are over {LIMIT:.0%}"
        )
    sys.exit(max(found) > LIMIT)


if __name__ == "__main__":
    main()
