"""A program written against any release keeps working. scripts/names.py makes the lists."""

import importlib
import inspect
import pickle
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import pytest

RELEASES = sorted((Path(__file__).parents[1] / "released").glob("*.txt"))


def fault(line):
    module, name, *arguments = line.split()
    try:
        thing = attrgetter(name)(importlib.import_module(module))
        if arguments:
            star = arguments.index("*")
            placed, named = arguments[1:star], arguments[star + 1 : -1]
            signature = inspect.signature(thing)
            signature.bind(**{each: None for each in placed + named if "?" not in each})
            given = [each.rstrip("?") for each in placed + named]
            bound = signature.bind(*given[: len(placed)], **{n: n for n in given[len(placed) :]})
            if moved := [n for n in given[: len(placed)] if bound.arguments.get(n) != n]:
                return f"{module}.{name}: {moved} changed places"
    except (ImportError, AttributeError, TypeError) as error:
        return f"{module}.{name}: {error}"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_takes_its_released_arguments(release):
    lines = release.read_text(encoding="utf-8").splitlines()
    assert len(lines) > 1000
    assert list(filter(None, map(fault, lines))) == []


@pytest.mark.parametrize(
    "line",
    [
        "spanlife.rating.gone solve",
        "spanlife.rating.solve gone",
        "spanlife.rating.identity digest ( * )",
        "spanlife.rating.identity model_digest ( ignoring study * )",
    ],
)
def test_a_break_would_be_seen(line):
    assert fault(line)


def test_every_form_of_import_finds_the_same_objects():
    code = """
import spanlife.rating.solve
from spanlife.rating import fitting
from spanlife.rating.demand import *
from spanlife.rating.route import RouteStudy
from spanlife.report import rating
from spanlife.rating.capacity import estimate, onset, solve
from spanlife.rating.route import study
from spanlife.report.rating import page
assert spanlife.rating.solve.solve is solve.solve
assert Outlook is estimate.Estimate and Demand is estimate.Demand
assert RouteStudy is study.RouteStudy and rating.write is page.write
assert fitting.Fitted.__module__ == "spanlife.rating.decisions.fitting"
spanlife.rating.solve.SCREEN_UTILISATION = 0.5
assert onset.SCREEN_UTILISATION == 0.5
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_pickle_names_its_class_by_the_old_path():
    from spanlife.rating.capacity.result import Cost

    assert pickle.loads(b"cspanlife.rating.result\nCost\n.") is Cost
