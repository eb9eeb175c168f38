"""The estimate of a holed web, beside the shell model's load at onset.

Run `python benchmarks/holes.py`. It takes about two minutes of CalculiX.

The estimate's factors were chosen from these models. Beside a long slit a web starts to yield at
0.4 of its strength, and beside a small hole at 0.7. A vertical section keeps a share of its
strength equal to its share of steel to the power 1.5.
"""

import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from measuring import case, estimated

from spanlife.rating.capacity.solve import solve
from spanlife.rating.population.realisations import typical

HOLES = {
    "slit along the foot": (0, 1.4, 0, 100),
    "shorter slit at the foot": (0, 0.6, 0, 100),
    "slit at mid-height": (0.25, 1.25, 400, 500),
    "square in the middle": (0.6, 0.9, 300, 600),
    "upright slit": (0.7, 0.8, 200, 700),
}
"""From and to in metres, and then in height in millimetres, in a panel 1.5 m by 900 mm."""
IN_A_SLENDER_WEB = ("slit along the foot", "shorter slit at the foot", "square in the middle")


def holed(hole: tuple[float, ...], web_mm: float):
    place = "from_m: {}, to_m: {}, from_height_mm: {}, to_height_mm: {}".format(*hole)
    law = "{{kind: exponential, depth_mm: {}}}".format
    return case(
        "future-defect",
        f"bridge.defects=[{{girder: left, {place}, remaining_mm: 0, year: 2025}}]",
        f"corrosion={{sigma: 0, uniform_share: 1, law: {law(0.01)}}}",
        f"corrosion.zones={{left_web: {{law: {law(9.5 - web_mm)}}}}}",
        "solve.max_load_factor=6",
    )


if __name__ == "__main__":
    print("| Hole | Web, mm | Estimate, BSU | Shell model, BSU |\n|---|--:|--:|--:|")
    for web_mm, names in ((6.5, HOLES), (4, IN_A_SLENDER_WEB)):
        for name in names:
            study = holed(HOLES[name], web_mm)
            with tempfile.TemporaryDirectory() as folder:
                found = solve(study, typical(study, 120), "ELC", Path(folder)).capacity_bsu
            print(f"| {name} | {web_mm} | {estimated(study, 120):.0f} | {found:.0f} |", flush=True)
