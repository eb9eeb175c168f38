"""The probe passes the real solver, and refuses it once a script has spoilt its decks."""

import shlex

import pytest
from click.testing import CliRunner
from running import SMOKE

from spanlife.calculix import probe
from spanlife.calculix.solver import find_solver
from spanlife.cli import main
from spanlife.errors import InputError

FAULTS = {
    # The soft modulus acts in the plate's plane, as 2.23's does in orthotropic plastic steel.
    "the shear strain of a web": r"/ENGINEERING/{n;s/,[^,]*,\([^,]*\)$/,4e10,\1/}",
    "the buckling load of a strut": r"/ENGINEERING/{n;s/,[^,]*$/,7.7e10/;n;s/.*/7.7e10/}",
    "the shear strain of a web is 0.8 ": "s/,NODAL THICKNESS//",
    "the frequency of a beam": r"/^\*MASS/{n;s/.*/1e-9/}",
    "the stretch of a tie once it has yielded": r"/^\*PLASTIC/,+2d",
    "the stretch of a tie after a restart": r"/^\*TEMPERATURE/,+2s/,-/,/",
    "cannot solve a small test deck": r"s/^\*BUCKLE/*BUKLE/",
}


def spoilt(folder, edit):
    fake = folder / "ccx"
    real = shlex.quote(str(find_solver().path))
    fake.write_text(
        f'#!/bin/sh\n[ "$1" = -i ] && sed -i {shlex.quote(edit)} "$2.inp"\nexec {real} "$@"\n'
    )
    fake.chmod(0o755)
    return str(fake)


def test_the_solver_is_well_within_the_tolerance():
    found = probe.answers()
    assert len(found) == 6
    assert found == pytest.approx(dict.fromkeys(found, 1), abs=probe.TOLERANCE / 2)


@pytest.mark.parametrize("words", FAULTS)
def test_a_wrong_solver_is_refused_and_a_good_one_named(words, tmp_path, monkeypatch):
    monkeypatch.setenv("SPANLIFE_CCX", spoilt(tmp_path, FAULTS[words]))
    with pytest.raises(InputError, match=f"{words}.*calculix=2.23"):
        probe.sound_solver()


@pytest.mark.parametrize("command", ["check", "run", "verify"])
def test_no_command_goes_on_with_a_wrong_solver(command, tmp_path):
    arguments = {
        "check": [SMOKE, "--figure", tmp_path / "model.svg"],
        "run": [SMOKE, "--out", tmp_path / "out"],
        "verify": [],
    }[command]
    variables = {"SPANLIFE_CCX": spoilt(tmp_path, "s/,NODAL THICKNESS//")}
    ended = CliRunner().invoke(main, [command, *map(str, arguments)], env=variables)
    assert (ended.exit_code, "gives wrong answers" in ended.stderr) == (2, True), ended.output
    assert not (tmp_path / "out").exists()
