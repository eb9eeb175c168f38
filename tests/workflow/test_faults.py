"""After each fault, the same command again must give the capacities of an undisturbed run."""

import os
import signal
import time

import pandas as pd
from running import HOLD, PATIENCE_SECONDS, alive, assert_same_capacities, cheapest_first, spanlife

CUT = 'real; f=$job.{suffix}; head -c $(($(wc -c <"$f") / 2)) "$f" >cut; mv cut "$f"'
FAULTS = [
    ("step002", "kill -KILL $$", "signal 9"),
    ("step001", CUT.format(suffix="rout"), "cut short"),
    ("any", "exec sleep 900", "hung"),
    ("any", CUT.format(suffix="dat"), ".dat"),
    # The job itself is killed, as it is when a node runs out of memory.
    ("any", "kill -KILL $PPID", "ended without a word"),
]


def test_solves_that_fail_are_named_and_stop_no_other(rig, undisturbed):
    solves = []
    for steps in (2, 1, *[0] * (len(FAULTS) - 1)):  # The last is left in peace.
        solves.append(next(s for s in cheapest_first(undisturbed, steps) if s not in solves))
    rig.start_from(undisturbed, without=solves)
    for solve, (job, script, _) in zip(solves, FAULTS, strict=False):
        rig.inject(solve, job, script)
    command = ("--cores", 2, "--set", "solve.stall_minutes=0.4", "--", "--retries", 0)
    assert f"{len(FAULTS)} job(s) failed" in rig.run(*command, status=1).stderr

    status = rig.status()
    assert (status["failed"], status["done"]) == (len(FAULTS), status["total"] - len(FAULTS))
    table = pd.read_csv(rig.out / "capacities.csv", index_col="solve")
    told = spanlife("status", rig.out).stdout
    report = (rig.out / "report.html").read_text("utf-8")
    for solve, (_, _, reason) in zip(solves, FAULTS, strict=False):
        row = table.loc[f"solves/{solve}"]
        assert (row.outcome, pd.isna(row.capacity_bsu)) == ("error", True)
        assert reason in row.message
        assert str(rig.out / "solves" / solve / "job.log") in told
        assert (rig.out / "solves" / solve / "job.log").exists()
        assert f"solves/{solve}/job.log" in report
    assert pd.read_csv(rig.out / "ratings.csv").ra.isna().all()

    rig.mend()
    rig.run(*command)
    assert_same_capacities(rig.out, undisturbed)
    assert rig.status()["state"] == "finished"
    assert rig.steps(solves[0])[:3] == ["step001", "step002", "step002"]


def test_ctrl_c_a_killed_controller_and_a_write_that_fails(rig, undisturbed):
    solve, damaged = cheapest_first(undisturbed, steps=2)[0], cheapest_first(undisturbed)[0]
    rig.start_from(undisturbed, without=[solve])
    (rig.out / "solves" / damaged / "result.json").write_text('{"format_version": 1, "val')

    rig.inject(solve, "step002", HOLD)
    with rig.running() as run:
        solver, _ = rig.held(run)
        status = rig.status()
        assert status["state"] == "running"
        assert status["running"] >= 1
        assert status["seconds_left"] > 0
        assert "in use by another run" in rig.run(status=1).stderr
        run.send_signal(signal.SIGINT)
        assert run.wait(PATIENCE_SECONDS) == 1
    assert "same command to continue" in rig.said()
    assert not alive(solver)
    status = rig.status()
    assert (status["state"], status["running"], status["failed"]) == ("stopped", 0, 0)

    with rig.running() as run:
        orphan, _ = rig.held(run)
        run.kill()
    assert alive(orphan)

    # The solver's writes fail once, as on a full disk, and the run itself tries again.
    rig.inject(solve, "step002", 'rm "$fault"; trap "" XFSZ; ulimit -f 100; real')
    rig.run()
    assert not alive(orphan)
    assert_same_capacities(rig.out, undisturbed)
    assert rig.steps(solve)[:5] == ["step001", *["step002"] * 4]


def test_a_clock_ahead_no_home_and_a_failing_step_lose_no_report(rig, undisturbed):
    rig.start_from(undisturbed)
    report = (rig.out / "report.html").read_bytes()
    for result in rig.out.glob("*/*/result.json"):
        result.write_text(result.read_text() + "\n")  # Or Snakemake would see that it is the same.
        os.utime(result, (time.time() + 1800,) * 2)
    # Not even root can make a folder inside a file.
    rig.variables |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(rig.home / "calls" / "home"))
    blocked = rig.out / "logs" / "report.log"
    blocked.unlink()
    (blocked / "in the way").mkdir(parents=True)
    assert "report of the earlier run is kept" in rig.run("--", "--retries", 0, status=1).stderr
    assert (rig.out / "report.html").read_bytes() == report
    assert rig.status()["state"] != "finished"

    blocked.rename(rig.home / "cleared")
    rig.run()
    assert (rig.status()["state"], rig.calls()) == ("finished", [])
    assert_same_capacities(rig.out, undisturbed)
