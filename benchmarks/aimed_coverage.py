"""How often the 90 % interval of aimed sampling holds the true 5 % capacity.

Run `python benchmarks/aimed_coverage.py [STUDIES]`. It needs no solver. It exits with 1 if under
88 % of the intervals hold the answer, or over 6 % lie wholly above it.
"""

import sys

import numpy as np

from spanlife.verification.populations import WHEN, WORLDS, sample


def main():
    count, failed = int(sys.argv[1]) if sys.argv[1:] else 300, False
    for name, world in WORLDS.items():
        found = []
        for seed in range(count):
            standing, picks = sample(world, seed)
            own, endless = standing.corrected.quantiles(WHEN, (0.0,))
            plain = picks[-1].how == "plain"
            found.append([*np.quantile(endless, [0.05, 0.95]), np.median(own), len(picks), plain])
        low, high, value, solves, plain = np.transpose(found)
        held, above = (
            np.mean((low <= world.answer) & (world.answer <= high)),
            np.mean(low > world.answer),
        )
        print(
            f"{name}: {held:.1%} hold {world.answer:.2f} BSU and {above:.1%} lie above it; median "
            f"width {np.median(high - low):.2f}, mean error {np.mean(value) - world.answer:+.2f}, "
            f"{solves.mean():.0f} solves, {plain.mean():.0%} fell back",
            flush=True,
        )
        failed |= held < 0.88 or above > 0.06
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
