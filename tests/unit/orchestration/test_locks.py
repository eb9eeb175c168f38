"""One run to a folder, also where the kernel's locks do not reach, and no orphan left."""

import errno
import fcntl
import json
import os
import shutil
import subprocess
import time

import pytest

from spanlife.errors import SpanlifeError
from spanlife.orchestration import orphans
from spanlife.orchestration.locks import OWNER, SILENCE_SECONDS, live_owner, sole_run


def unsupported(*_):
    raise OSError(errno.ENOSYS, "no locks on this file system")


@pytest.mark.parametrize("flock", [fcntl.flock, unsupported])
def test_a_second_run_is_refused_until_the_first_ends(tmp_path, monkeypatch, flock):
    monkeypatch.setattr(fcntl, "flock", flock)
    refusal = pytest.raises(SpanlifeError, match=f"in use .*process {os.getpid()}")
    with sole_run(tmp_path), refusal, sole_run(tmp_path):
        pass
    assert live_owner(tmp_path) is None
    with sole_run(tmp_path):
        assert live_owner(tmp_path).pid == os.getpid()


def test_a_run_on_another_machine_holds_the_folder_until_it_falls_silent(tmp_path):
    (tmp_path / OWNER).parent.mkdir()
    (tmp_path / OWNER).write_text(json.dumps({"host": "login-2", "pid": 7, "created": 0}))
    with pytest.raises(SpanlifeError, match="login-2"), sole_run(tmp_path):
        pass
    os.utime(tmp_path / OWNER, (0, time.time() - SILENCE_SECONDS - 1))
    with sole_run(tmp_path):
        assert live_owner(tmp_path).pid == os.getpid()


def test_a_process_that_took_over_the_number_is_not_the_owner(tmp_path):
    with sole_run(tmp_path):
        record = json.loads((tmp_path / OWNER).read_text())
    (tmp_path / OWNER).write_text(json.dumps(record | {"created": record["created"] - 3600}))
    assert live_owner(tmp_path) is None


def test_only_the_folders_own_orphans_are_stopped(tmp_path):
    name = orphans.open_run(tmp_path / "out", slurm=False)
    own, other = (
        subprocess.Popen(["sleep", "60"], env=os.environ | {orphans.MARK: mark})
        for mark in (name, f"{name}0")
    )
    try:
        orphans.settle(shutil.copytree(tmp_path / "out", tmp_path / "copy"))
        assert own.poll() is None
        orphans.settle(tmp_path / "out")
        assert (own.wait(5), other.poll()) == (-9, None)
    finally:
        for process in (own, other):
            process.kill()
            process.wait()


def test_no_run_starts_while_the_queue_cannot_be_seen(tmp_path, monkeypatch):
    orphans.open_run(tmp_path, slurm=True)
    monkeypatch.setenv("PATH", str(tmp_path))
    for _ in range(2):
        with pytest.raises(SpanlifeError, match="may have left SLURM jobs"):
            orphans.settle(tmp_path)
