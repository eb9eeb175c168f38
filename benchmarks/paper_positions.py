"""The `paper` capacity of the audit's bridges under ALC: by the default's pushes, and by many.

Run `python benchmarks/paper_positions.py DIR NUMBER...`; it resumes from there. A bridge takes
about ten core-minutes. It exits with 1 if the default is more than 5 % above the many, as it is
on bridge 9.

The many are every position, held down or lifted, that theory puts within `WITHIN` of the weakest.
"""

from unittest.mock import patch

from audit import LARGER, changed, compare_each, drawn, kept
from random_bridges import AGE_YEARS, weakness_of

from spanlife.rating.capacity import paper
from spanlife.rating.capacity.solve import solve
from spanlife.rating.capacity.sweep import sweep
from spanlife.rating.population.realisations import realisation

ELEMENTS, WITHIN = 620, 1.4


def capacity(study, swept, within, path):
    bridge, pushed = realisation(study, 1, AGE_YEARS), path.with_suffix(".pushes")

    def work(at):
        with patch.object(paper, "WORTH_PUSHING", within):
            found = solve(study, bridge, "ALC", at, sweep=swept, limit_state="paper")
        pushed.write_text(str(len(list(at.glob("paper*-step001.inp")))))
        return found

    return kept(path, work), int(pushed.read_text())


def compare(number, out):
    folder = out / f"{number:03d}"
    study = drawn(number, folder, ELEMENTS * LARGER.get(weakness_of(number), 1))
    study = changed(study, solve={"max_load_factor": 10, "screening": False})
    swept, found = sweep(study, folder / "sweep"), []
    for name, within in (("default", paper.WORTH_PUSHING), ("many", WITHIN)):
        each, pushes = capacity(study, swept, within, folder / f"{name}.json")
        found.append(each.capacity_bsu)
        print(
            f"{number:3d} {study.name:15} {name:8}{each.capacity_bsu:7.2f} BSU, {each.outcome}, "
            f"{each.mode} ({each.location}); {pushes} pushes for {len(swept.alc)} positions, "
            f"{each.cost.core_seconds:.0f} s",
            flush=True,
        )
    return found[0] / found[1] - 1


if __name__ == "__main__":
    compare_each(compare)
