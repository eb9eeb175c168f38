"""One undisturbed run of the smoke study, which all the workflow's tests compare with."""

import fcntl
import os

import pytest
from running import Rig, spanlife


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = shared / "Pont d'Évry {1}"
    with (shared / "undisturbed.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "said.txt").exists():
            spanlife("init", folder, "--example", "smoke")
            ended = spanlife("run", "study.yaml", "--out", "results", "--cores", 2, cwd=folder)
            (folder / "said.txt").write_text(ended.stderr + ended.stdout)
    return folder / "results"


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path)
