"""Decks as people write them, and decks that are broken."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from trace_decks import ARCH, PUSH, TRUSS, arch_load, run_trace, step

from spanlife.calculix.trace import State, limit_points
from spanlife.calculix.userdeck import read_deck
from spanlife.verification.roofs import roof_deck


def read(folder, text, encoding="utf-8"):
    (folder / "deck.inp").write_bytes(text.encode(encoding))
    deck = read_deck(folder / "deck.inp")
    return deck.model, deck.preload, deck.control


@given(
    case=st.sampled_from([str.lower, str.upper, str.title]),
    ending=st.sampled_from(["\n", "\r\n", "\r", " \n\n", ",\n", "\n** Träger, 20 °C\n"]),
    comma=st.sampled_from([",", " , ", ",\t"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_spelling_changes_nothing(tmp_path_factory, case, ending, comma, encoding):
    folder = tmp_path_factory.mktemp("deck")
    text = case(TRUSS + PUSH).replace(",", comma).replace("\n", ending)
    assert read(folder, text, encoding) == read(folder, TRUSS + PUSH)


def test_includes_are_found_from_the_deck_or_the_including_file(tmp_path):
    (tmp_path / "my parts").mkdir()
    (tmp_path / "my parts/Mesh.inp").write_text("*include, input=rest.inc")
    (tmp_path / "my parts/rest.inc").write_text(ARCH)
    (tmp_path / "forces.txt").write_text("APEX,2,-1.")
    text = '*Include, Input="my parts\\mesh.INP"\n' + step("*CLOAD", "*INCLUDE,INPUT=forces.txt")
    assert read(tmp_path, text) == read(tmp_path, ARCH + PUSH)


def test_loads_on_nested_sets_add_up_and_those_on_supports_drop_out(tmp_path):
    sets = "*NSET,NSET=SOME,GENERATE\n2,5000\n*NSET,NSET=BOTH\nAPEX,SOME,1\n"
    text = ARCH + sets + step("*CLOAD", "both,2,-1.D1", "*CLOAD", "2,2,4")
    model, _, control = read(tmp_path, text)
    assert control.reference == {(2, 2): -6.0}
    assert (control.node, control.element) == (4, 3)
    assert "GENERATE\n2,3,1\n" in model


def test_a_deck_from_a_preprocessor_is_traced(tmp_path):
    model, supports = ARCH.split("*BOUNDARY\n")
    model = model.replace("2000.0", "2.000000000000000000e+03")  # CalculiX would read 2.
    deck = f"*Heading\nBrücke, span 1\n{model}*Amplitude, Name=Ramp\n0,0,1,1\n" + (
        "*Step, Inc=100\n*Static, Riks\n0.1, 1\n*Output, Frequency=1\n*Boundary, op=New\n"
        f"*Boundary\n{supports}*Cload, op=New\n*Dload, op=New\n*Cload, Amplitude=Ramp\n"
        "Apex, 2, -1\n*Node file\nRF, U\n*El file\nS, PEEQ\n*End step\n"
    )
    result, load, u = run_trace(tmp_path, deck, "apex:2", -6, "--keep")
    assert load == pytest.approx(arch_load(u), abs=0.1)
    assert "amplitude" in result.stderr
    assert {file.suffix for file in tmp_path.glob("path-solver-*/*")} == {".inp", ".log"}


def test_supports_can_be_renewed_after_a_preload(tmp_path):
    prop = step("*BOUNDARY", "2,2,2,-1.")
    last = step("*BOUNDARY,OP=NEW", ARCH.split("*BOUNDARY\n")[1], "*CLOAD", "2,2,-1")
    _, load, u = run_trace(tmp_path, ARCH + prop + last, limit=6)
    assert load == pytest.approx(arch_load(u), abs=0.1)


BROKEN = {
    "has no *STEP": ARCH,
    "has no elements": "*NODE\n2,0,0,0\n" + PUSH,
    "line 1: text stands before": "load,displacement\n1,2\n",
    "not a text file": "\0\1\2",
    "line 18: this step never ends": ARCH + PUSH.replace("*END STEP", ""),
    "outside any step": ARCH + "*CLOAD\n2,2,1\n" + step(),
    "no *CLOAD": ARCH + PUSH + step(),
    "acts on supports": ARCH + step("*CLOAD", "1,2,-1"),
    "line 21: there is no node set 'TOP'": ARCH + step("*CLOAD", "top,2,-1"),
    "line 21: there is no node 77": ARCH + step("*CLOAD", "77,2,-1"),
    "line 7: there is no node 4": ARCH.replace("2,2,3", "2,2,4") + PUSH,
    "decimals with a point": ARCH + step("*CLOAD", "2,2,-1,5"),
    "'NAN' is not a number": ARCH + step("*CLOAD", "2,2,nan"),
    "no degree of freedom 9": ARCH + step("*CLOAD", "2,9,1"),
    "pair of forces": ARCH + step("*CLOAD", "2,6,1"),
    "axisymmetric": ARCH.replace("SPRINGA", "CAX4") + PUSH,
    "distributing coupling": ARCH + "*COUPLING,REF NODE=2,SURFACE=S\n*DISTRIBUTING\n1,3\n" + PUSH,
    "only *CLOAD is scaled": ARCH + step("*CLOAD", "2,2,-1", "*DLOAD", "BARS,GRAV,1,0,-1,0"),
    "imposed displacement": ARCH + step("*CLOAD", "2,2,-1", "*BOUNDARY", "3,1,1,0.5"),
    "*BUCKLE cannot be traced": ARCH + PUSH.replace("*STATIC", "*BUCKLE\n1"),
    "there is no file": "*INCLUDE,INPUT=mesh.inp\n" + PUSH,
    "includes itself": "*INCLUDE,INPUT=deck.inp\n",
    "ARCWORK is reserved": ARCH + "*NSET,NSET=ArcWork\n1\n" + PUSH,
    "Renumber": ARCH + "*NODE\n2000000000,0,0,0\n" + PUSH,
    "*PLASTIK": TRUSS.replace("*EXPANSION", "*PLASTIK") + PUSH,
    "nonexistent material": TRUSS.replace("MATERIAL=STEEL", "MATERIAL=IRON") + PUSH,
    "supported in every direction": ARCH.replace("1,1,3\n3,1,3", "1,3,3\n3,3,3") + PUSH,
    "the preload alone": ARCH + step("*CLOAD", "2,2,1e5") + PUSH,
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_deck_is_refused_with_its_cause(cause, tmp_path):
    result, load, _ = run_trace(tmp_path, BROKEN[cause])
    assert result.exit_code == 2
    assert cause in result.stderr
    assert "deck.inp" in result.stderr
    assert load is None


def test_a_rotation_that_calculix_would_clamp_is_refused(tmp_path):
    lines = roof_deck(12.7, 2).replace("ARCH,3,3\nARCH,5,5", "ARCH,2,2\nARCH,4,4").splitlines()
    at = lines.index("*TRANSFORM,NSET=ARCH,TYPE=C")
    result, _, _ = run_trace(tmp_path, "\n".join(lines[:at] + lines[at + 2 :]), "1:3")
    assert result.exit_code == 2
    assert "*TRANSFORM" in result.stderr


@pytest.mark.parametrize(
    ("monitor", "limit", "cause"),
    [
        ("2", 1, "NODE:DOF"),
        ("2:4", 1, "1, 2 or 3"),
        ("NALL:2", 1, "holds one node"),
        ("9:2", 1, "no node 9"),
        ("2:1", 1, "a support holds node 2"),
        ("2:2", 0, "above zero"),
        ("2:2", "nan", "above zero"),
    ],
)
def test_bad_options_are_refused_and_leave_nothing(monitor, limit, cause, tmp_path):
    result, _, _ = run_trace(tmp_path, ARCH + PUSH, monitor, limit)
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert [file.name for file in tmp_path.iterdir()] == ["deck.inp"]


def test_the_deck_is_never_overwritten(tmp_path):
    result, _, _ = run_trace(tmp_path, ARCH + PUSH, "2:2", 1, "--out", tmp_path / "deck.inp")
    assert result.exit_code == 2
    assert (tmp_path / "deck.inp").read_text() == ARCH + PUSH


def test_an_unfinished_path_is_saved_and_fails(tmp_path):
    result, load, u = run_trace(tmp_path, ARCH + PUSH, "2:2", 12, "--max-steps", 5)
    assert result.exit_code == 1
    assert "Raise --max-steps" in result.stderr
    assert len(load) == 6
    assert load == pytest.approx(arch_load(u), rel=1e-3)


def test_limit_points_ignore_rounding_on_a_plateau():
    path = [State(load, k) for k, load in enumerate([0, 5, 4.9999, 5.0001, 3, 1, 2, 2])]
    assert [state.displacement for state in limit_points(path)] == [3, 5]
