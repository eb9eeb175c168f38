"""The shipped profile on the cluster of scripts/local-slurm, and other cases that need root."""

import os
import shlex
import subprocess
from pathlib import Path

import pytest
from running import HOLD, SMOKE, SPANLIFE, alive, assert_same_capacities, cheapest_first

pytestmark = pytest.mark.slurm
SLURM = ("--profile", "slurm", "--cores", "2", "--", "--slurm-init-seconds-before-status-checks=2")


@pytest.fixture(autouse=True)
def private_cluster():
    """These tests cancel jobs, so they touch no cluster but the one made for them."""
    assert "ClusterName=spanlife" in Path(os.environ["SLURM_CONF"]).read_text()


def jobs(rig):
    """Return the folder's jobs by number, each with its state, minutes, memory and so on."""
    names = ("state", "limit", "memory", "partition", "comment", "folder")
    command = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%i|%T|%l|%m|%P|%k|%Z"]
    rows = [line.split("|") for line in subprocess.check_output(command, text=True).splitlines()]
    return {
        row[0]: dict(zip(names, row[1:], strict=True)) for row in rows if row[-1] == str(rig.out)
    }


def test_smoke_survives_a_cancelled_job_and_a_killed_controller(rig, undisturbed):
    solve = cheapest_first(undisturbed, steps=2)[0]
    rig.inject(solve, "step002", HOLD)
    with rig.running(*SLURM) as run:
        _, cancelled = rig.held(run)
        subprocess.run(["scancel", cancelled], check=True)
        _, orphan = rig.held(run)
        assert "in use by another run" in rig.run(*SLURM, status=1).stderr
        run.kill()
    assert jobs(rig)[orphan]["state"] == "RUNNING"

    rig.mend()
    assert "that the last run left behind" in rig.run(*SLURM).stderr
    assert_same_capacities(rig.out, undisturbed)
    assert rig.steps(solve)[:4] == ["step001", "step002", "step002", "step002"]
    queue = jobs(rig)
    assert queue[cancelled]["state"] == queue[orphan]["state"] == "CANCELLED"
    for resource, unit in (("limit", ":00"), ("memory", "M")):
        first, second = (int(queue[n][resource].removesuffix(unit)) for n in (cancelled, orphan))
        assert second > first
    assert {job["comment"].split("_")[1] for job in queue.values()} == {"solve", "frequencies"}
    assert {job["partition"] for job in queue.values()} == {"main"}


def test_a_job_out_of_time_continues_with_site_settings(rig, undisturbed):
    rig.start_from(undisturbed, without=cheapest_first(undisturbed, steps=2)[:1])
    (rig.home / "scratch").mkdir()
    (rig.home / "module").write_text(f'#!/bin/sh\necho "$@" >{rig.home}/modules\n')
    (rig.home / "module").chmod(0o755)
    rig.variables |= {
        "PATH": f"{os.environ['PATH']}:{rig.home}",
        "NODE_DISK": str(rig.home),
        "SPANLIFE_SCRATCH": "$NODE_DISK/scratch",
        "SPANLIFE_MODULES": "gcc calculix/2.20",
    }
    rig.inject("any", "step002", HOLD)
    with rig.running("--partition", "other", *SLURM) as run:
        _, late = rig.held(run)
        rig.mend()
        subprocess.run(["scontrol", "update", f"JobId={late}", "TimeLimit=1"], check=True)
        assert run.wait() == 0, rig.said()
    assert_same_capacities(rig.out, undisturbed)
    assert [(job["state"], job["partition"]) for job in jobs(rig).values()] == [
        ("TIMEOUT", "other"),
        ("COMPLETED", "other"),
    ]
    assert rig.steps("scratch")[:3] == ["step001", "step002", "step002"]
    assert list((rig.home / "scratch").iterdir()) == []
    assert (rig.home / "modules").read_text() == "load gcc calculix/2.20\n"


def test_stopping_the_run_empties_the_queue(rig, undisturbed):
    solve = cheapest_first(undisturbed)[0]
    rig.start_from(undisturbed, without=[solve])
    rig.inject(solve, "any", HOLD)
    with rig.running(*SLURM) as run:
        solver, job = rig.held(run)
    assert (jobs(rig)[job]["state"], alive(solver)) == ("CANCELLED", False)
    status = rig.status()
    assert (status["state"], status["failed"]) == ("stopped", 0)


def test_a_refused_submission_is_explained(rig, undisturbed):
    rig.start_from(undisturbed, without=cheapest_first(undisturbed)[:1])
    assert "invalid partition" in rig.run("--partition", "none", *SLURM, status=1).stderr


def test_a_disk_that_really_fills(rig, undisturbed):
    rig.start_from(undisturbed, without=cheapest_first(undisturbed, steps=1)[:1])
    (rig.home / "disk").mkdir()
    run = shlex.join([*SPANLIFE, "run", str(SMOKE), "--out", "disk/out"])
    script = f"""
        mount -t tmpfs -o size=500m tmpfs disk
        cp -a "$0" disk/out
        mount -o remount,size=$(($(du -sk disk | cut -f1) + 700))k disk
        {run} || echo "status $?"
        mount -o remount,size=500m disk
        {run}
        cp disk/out/capacities.csv .
    """
    command = ["unshare", "--mount", "bash", "-ec", script, rig.out]
    ended = subprocess.run(command, cwd=rig.home, capture_output=True, text=True)
    assert (ended.returncode, "status 1" in ended.stdout) == (0, True), ended.stderr
    assert "disk is full" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert_same_capacities(rig.home, undisturbed)
