"""The cost and capacities of the adaptive protocol beside the reference one, on the demo bridge.

Run `python benchmarks/protocols.py`. It takes about half an hour on one core.
"""

from dataclasses import replace
from itertools import product

from solving import AGES, Job, bench, described

from spanlife.rating.capacity.result import SolveResult

REALISATIONS = (1, 2, 3)
REFERENCE = ("solve.protocol=reference",)
PLAIN = (*REFERENCE, "mesh.panel_divisions=12", "mesh.grading=uniform", "mesh.shear_relief=0")


def compare(title: str, jobs: list[Job], changes: tuple[str, ...], found: dict) -> None:
    ours, theirs = ([found[replace(job, changes=c)] for job in jobs] for c in ((), changes))
    print(f"\n{title}\n{'':22}{'capacity, BSU':>24}{'':12}{'core-seconds':>20}")
    print(f"{'':22}{'adaptive':>12}{'reference':>12}{'difference':>12}{'adaptive':>10} reference")
    differences = [a.capacity_bsu / b.capacity_bsu - 1 for a, b in zip(ours, theirs, strict=True)]
    for job, a, b, difference in zip(jobs, ours, theirs, differences, strict=True):
        print(
            f"no. {job.index}, {job.age:3g} years, {job.configuration} {described(a):>12}"
            f"{described(b):>12}{difference:>+12.1%}"
            f"{a.cost.core_seconds:>10.1f}{b.cost.core_seconds:>10.1f}"
        )
    print(f"{'':10} core-seconds  solves  ccx runs  Newton iterations  peak MB")
    seconds = [totals("adaptive", ours), totals("reference", theirs)]
    print(
        f"Adaptive costs 1/{seconds[1] / seconds[0]:.1f} of the reference. "
        f"The largest difference in capacity is {max(differences, key=abs):+.1%}."
    )


def totals(name: str, results: list[SolveResult]) -> float:
    costs = [result.cost for result in results]
    seconds = sum(cost.core_seconds for cost in costs)
    print(
        f"{name:10}{seconds:13.0f}{len(costs):8}{sum(c.solver_runs for c in costs):10}"
        f"{sum(c.iterations for c in costs):19}{max(c.peak_mb for c in costs):9.0f}"
    )
    return seconds


def main() -> None:
    cases = enumerate(product(REALISATIONS, AGES))
    every_age = [Job(index, age, ("ELC", "ALC")[n % 2]) for n, (index, age) in cases]
    middle_age = [job for job in every_age if job.age == AGES[1]]
    with bench(__doc__) as solves:
        found = solves.run(
            every_age
            + [replace(job, changes=REFERENCE) for job in every_age]
            + [replace(job, changes=PLAIN) for job in middle_age]
        )
    compare("On the same mesh", every_age, REFERENCE, found)
    compare("The reference on a plain 12 x 12 mesh per panel", middle_age, PLAIN, found)


if __name__ == "__main__":
    main()
