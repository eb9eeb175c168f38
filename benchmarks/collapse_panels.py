"""Collapse of the audit's bridges, with the chosen panels fine and with every main panel fine.

Run `python benchmarks/collapse_panels.py DIR NUMBER...`; it resumes from there. A bridge takes ten
to twenty core-minutes. It exits with 1 if the default is more than 5 % above the uniform mesh.

Each bridge gets stout bearing stiffeners, so that a panel governs and not an end post's formula.
"""

from audit import LARGER, changed, compare_each, drawn, kept
from random_bridges import AGE_YEARS, weakness_of

from spanlife.rating.capacity.solve import solve_each
from spanlife.rating.population.realisations import realisation

ELEMENTS = 620


def with_stout_ends(study):
    girders = study.bridge.main_girders
    stout = {"outstand_mm": girders.bottom_flange.width_mm / 2, "thickness_mm": 50, "sides": "both"}
    ends = girders.bearing_stiffeners.model_copy(update=stout)
    girders = girders.model_copy(update={"bearing_stiffeners": ends})
    return changed(study, bridge={"main_girders": girders}, collapse={"max_load_factor": 10})


def collapse(study, path):
    bridge, (configuration,) = realisation(study, 1, AGE_YEARS), study.configurations
    return kept(
        path, lambda at: solve_each(study, bridge, configuration, ("collapse",), at)["collapse"]
    )


def compare(number, out):
    folder = out / f"{number:03d}"
    study = with_stout_ends(drawn(number, folder, ELEMENTS * LARGER.get(weakness_of(number), 1)))
    found = []
    for grading in ("graded", "uniform"):
        found.append(
            collapse(changed(study, mesh={"grading": grading}), folder / f"{grading}.json")
        )
        each = found[-1]
        print(
            f"{number:3d} {study.name:15} {grading:8}{each.capacity_bsu:7.2f} BSU, {each.outcome}, "
            f"{each.mode} ({each.location}); {each.cost.elements} elements, "
            f"{each.cost.core_seconds:.0f} s",
            flush=True,
        )
    return found[0].capacity_bsu / found[1].capacity_bsu - 1


if __name__ == "__main__":
    compare_each(compare)
