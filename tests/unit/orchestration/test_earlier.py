"""A run that fails costs no finished result, and leaves none to be taken for its own."""

import errno
import os
import time
from pathlib import Path

import pytest

from spanlife.files.atomic import write_text
from spanlife.orchestration import schedule
from spanlife.orchestration.earlier import EARLIER
from spanlife.orchestration.schedule import REPORT, Part, Schedule
from spanlife.rating.batch.tasks import RESULT, Case, Plan, Task

TASK = Task(stage="solves", name="a", label="a", seconds=1, memory_mb=1)


def planned(fingerprint):
    folders = {"solve": TASK.folder, "frequencies": TASK.folder}
    case = Case(scenario="", configuration="ELC", age_years=0, realisation=0, **folders)
    plan = Plan(study={}, cases=(case,))
    part = Part(at="", study={}, fingerprint=fingerprint, outputs=(REPORT,), plan=plan)
    return Schedule(parts=(part,), tasks=(TASK,))


def refuse(code):
    def call(*_):
        raise OSError(code, os.strerror(code))

    return call


@pytest.fixture(params=["links", "no links"])
def out(tmp_path, monkeypatch, request):
    if request.param == "no links":
        monkeypatch.setattr(os, "link", refuse(errno.EPERM))
    schedule.commit(planned("first"), tmp_path)
    for name in (planned("first").parts[0].stamp, f"{TASK.folder}/{RESULT}", REPORT):
        (tmp_path / name).write_text("first")
    return tmp_path


def test_a_report_that_snakemake_deleted_comes_back_with_its_date(out):
    date = (out / REPORT).stat().st_mtime_ns
    schedule.commit(planned("first"), out)
    (out / REPORT).unlink()
    schedule.recover(out)
    assert ((out / REPORT).read_text(), (out / REPORT).stat().st_mtime_ns) == ("first", date)


def test_the_report_of_another_study_stays_aside_through_any_number_of_failures(out):
    for fingerprint in ("second", "third"):
        schedule.commit(planned(fingerprint), out)
        (out / planned(fingerprint).parts[0].stamp).touch()
        schedule.recover(out)
        assert not (out / REPORT).exists()
        write_text(out / REPORT, "with failed solves")
    assert (out / EARLIER / REPORT).read_text() == "first"


def test_a_report_from_the_future_is_still_older_than_a_solve_that_it_lacks(out):
    for name in (REPORT, planned("first").parts[0].stamp):
        os.utime(out / name, (time.time() + 1800,) * 2)
    (out / TASK.folder / RESULT).unlink()
    schedule.commit(planned("first"), out)
    assert (out / REPORT).stat().st_mtime < time.time() - 86400


def test_a_write_waits_for_a_reader_on_smb_and_needs_no_fsync(tmp_path, monkeypatch):
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", refuse(errno.EACCES))
    monkeypatch.setattr(time, "sleep", lambda _: monkeypatch.setattr(Path, "replace", replace))
    monkeypatch.setattr(os, "fsync", refuse(524))
    write_text(tmp_path / "a", "whole")
    monkeypatch.setattr(os, "fsync", refuse(errno.EDQUOT))
    with pytest.raises(OSError, match="quota"):
        write_text(tmp_path / "a", "part")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]
