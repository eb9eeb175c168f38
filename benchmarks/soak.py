"""Random kills, cancels and time-outs over one study, which must end as an undisturbed run does.

Run `python benchmarks/soak.py DIR`. Add `--slurm` inside the cluster of scripts/local-slurm.
The seed fixes the faults and their order. Where each lands also depends on the machine's timing.
"""

import argparse
import os
import random
import shlex
import shutil
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import pandas as pd
import psutil

from spanlife.calculix.solver import find_solver
from spanlife.orchestration.shipped import examples

# The smoke bridge when it is old, with its capacity refined closely, for many arc steps.
STUDY = (
    "ages_years=[150]",
    "solve.tolerance=0.001",
    "solve.stall_minutes=0.3",
)
SOLVER = """#!/bin/sh
[ "$1" = -i ] && echo "$$ $PPID ${{SLURM_JOB_ID:-0}} $2" >>{calls}
exec {ccx} "$@"
"""
FAULTS = {
    "kill the solver": 20,
    "kill the job": 20,
    "cancel the job": 30,
    "time out": 20,
    "kill Snakemake": 3,
    "kill the run": 4,
    "stop the run": 3,
}
CHANCES = {"step": 0.75, "probe": 0.1}
CHANCE_ELSEWHERE = 0.35
"""That a run of the solver, by the name of its deck, meets the next fault."""
MOST_SECONDS_WITHOUT_A_SOLVER = 900


class Soak:
    def __init__(self, home: Path, slurm: bool, seed: int, count: int) -> None:
        self.home, self.slurm, self.random = home, slurm, random.Random(seed)
        self.faults = self.random.choices(list(FAULTS), list(FAULTS.values()), k=count)
        self.dealt: Counter[str] = Counter()
        self.in_arc_steps = self.runs = 0
        calls, solver = home / "calls", home / "ccx"
        calls.write_text("")
        (home / "said").write_text("")
        paths = {"calls": calls, "ccx": find_solver().path}
        solver.write_text(SOLVER.format(**{k: shlex.quote(str(v)) for k, v in paths.items()}))
        solver.chmod(0o755)
        self.calls = calls.open()

    def start(self, out: str, *options: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "spanlife", "run", str(examples()["smoke"])]
        command += ["--out", out, "--cores", "2", *(f"--set={each}" for each in STUDY), *options]
        variables = os.environ | {"SPANLIFE_CCX": str(self.home / "ccx")}
        with (self.home / "said").open("a") as said:
            return subprocess.Popen(command, cwd=self.home, env=variables, stdout=said, stderr=said)

    def disturbed_run(self) -> int:
        """Give the command once, deal faults for as long as it runs, and return its status."""
        site = ("--profile", "slurm", "--", "--slurm-init-seconds-before-status-checks=1")
        run = self.start("disturbed", *(site if self.slurm else ("--",)), "--retries=4")
        self.runs += 1
        struck, heard = set(), time.monotonic()
        self.calls.read()
        try:
            while run.poll() is None:
                if time.monotonic() - heard > MOST_SECONDS_WITHOUT_A_SOLVER:
                    sys.exit(f"The run hangs. See {self.home}.")
                if not (call := self.calls.readline().split()):
                    time.sleep(0.1)
                    continue
                heard, (solver, job, number, deck) = time.monotonic(), call
                arc = deck.startswith("step")
                chance = CHANCES.get("step" if arc else deck, CHANCE_ELSEWHERE)
                if self.faults and job not in struck and self.random.random() < chance:
                    time.sleep(self.random.uniform(0, 1))
                    if self.deal(self.faults[0], run, int(solver), int(job), number):
                        struck.add(job)
                        self.dealt[self.faults.pop(0)] += 1
                        self.in_arc_steps += arc
                        print(f"{self.dealt.total()} faults", end="\r", file=sys.stderr)
        finally:
            run.terminate()
        return run.wait()

    def deal(self, fault: str, run: subprocess.Popen[bytes], solver: int, job: int, number: str):
        """Cause a fault, and tell whether its victim was still there."""
        try:
            victim = psutil.Process(solver if fault in ("kill the solver", "time out") else job)
            if victim.status() == psutil.STATUS_ZOMBIE or run.poll() is not None:
                return False
            match fault:
                case "kill the solver" | "kill the job":
                    victim.kill()
                case "cancel the job" if self.slurm:
                    subprocess.run(["scancel", number], check=True)
                case "cancel the job":
                    victim.terminate()
                case "time out":  # The solver stalls, until SLURM or the job itself notices.
                    victim.suspend()
                    if self.slurm:
                        subprocess.run(["scontrol", "update", f"JobId={number}", "EndTime=now+2"])
                case "kill Snakemake":
                    psutil.Process(run.pid).children()[0].kill()
                case "kill the run" | "stop the run":
                    run.kill() if fault == "kill the run" else run.terminate()
                    run.wait()
        except (psutil.NoSuchProcess, IndexError):
            return False
        return True

    def compare(self) -> None:
        for name in ("capacities.csv", "ratings.csv"):
            found, expected = (
                pd.read_csv(self.home / out / name, dtype=str).drop(
                    columns="core_seconds", errors="ignore"
                )
                for out in ("disturbed", "undisturbed")
            )
            pd.testing.assert_frame_equal(found, expected)
        if "Traceback" in (self.home / "said").read_text():
            sys.exit(f"A run printed a traceback. See {self.home / 'said'}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="to work in; its undisturbed run is used again")
    parser.add_argument("--slurm", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--faults", type=int, default=100)
    given = parser.parse_args()
    settings = Path(os.environ.setdefault("SLURM_CONF", os.devnull))
    if given.slurm and "ClusterName=spanlife" not in settings.read_text():
        sys.exit("This kills jobs by their process numbers, so it needs scripts/local-slurm.")
    given.folder.mkdir(parents=True, exist_ok=True)
    soak = Soak(given.folder.resolve(), given.slurm, given.seed, given.faults)
    if soak.start("undisturbed").wait():
        sys.exit(f"The undisturbed run failed. See {soak.home / 'said'}.")
    finishes = 0
    while soak.faults:  # A study that finishes before the faults do is begun again.
        shutil.rmtree(soak.home / "disturbed", ignore_errors=True)
        while True:
            before = soak.dealt.total()
            if soak.disturbed_run() == 0:
                break
            if soak.dealt.total() == before:
                sys.exit(f"A run failed though it was left alone. See {soak.home / 'said'}.")
        soak.compare()
        finishes += 1
    print(*(f"{count:4} {fault}" for fault, count in soak.dealt.most_common()), sep="\n")
    print(
        f"Passed: {soak.dealt.total()} faults, {soak.in_arc_steps} of them in an arc step, over "
        f"{soak.runs} runs. The study finished {finishes} time(s), as the undisturbed run did."
    )


if __name__ == "__main__":
    main()
