"""One demo bridge at 165 years under each limit state, with the cost and convergence of collapse.

Run `python benchmarks/limit_states.py DIR [NAME...]`; it resumes from there. All the cases take
about half an hour on one core.
"""

import json
import shutil
import sys
from pathlib import Path

from spanlife.calculix.solver import find_solver
from spanlife.files.atomic import write_text
from spanlife.kinds import load_study
from spanlife.orchestration.shipped import DEMO
from spanlife.rating.capacity.solve import solve_each
from spanlife.rating.population.realisations import realisation

AGE_YEARS = 165
EIGHT = ["sampling={}", "realisations=8"]
"""The bridge is the first of a plain sample of eight."""
CASES = {
    "elastic": (("onset", "paper"), ["solve.max_load_factor=4"]),
    "collapse": (("collapse",), []),
    "finer": (("collapse",), ["mesh.panel_divisions=9"]),
}


def main():
    out, version = Path(sys.argv[1]), find_solver().version
    for name in sys.argv[2:] or CASES:
        states, changes = CASES[name]
        study, kept = load_study(DEMO, [*EIGHT, *changes]), out / f"{name}-{version}.json"
        if not kept.exists():
            bridge = realisation(study, 1, AGE_YEARS)
            found = solve_each(study, bridge, "ELC", states, out / kept.stem)
            write_text(kept, json.dumps({k: v.model_dump(mode="json") for k, v in found.items()}))
            shutil.rmtree(out / kept.stem)
        for state, result in json.loads(kept.read_bytes()).items():
            cost = result["cost"]
            print(
                f"{name:9}{state:9}CalculiX {version}: {result['capacity_bsu']:.2f} BSU, "
                f"{result['outcome']}, {result['mode']} ({result['location']}); "
                f"{cost['elements']} elements, {cost['iterations']} iterations, "
                f"{cost['core_seconds']:.0f} s, {cost['peak_mb']:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
