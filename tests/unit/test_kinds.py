"""Loading a study of any kind, `--set`, and the words in which mistakes are told."""

import json
import subprocess
import sys

import jsonschema
import pytest

from spanlife.errors import InputError
from spanlife.files.yaml import dump_yaml, read_yaml
from spanlife.kinds import KINDS, load_study
from spanlife.orchestration.shipped import DEMO, ROOT, examples


def test_set_reaches_lists_and_sections_that_the_file_leaves_out():
    changes = ["bridge.spans[0].length_m=8", "damage.plastic_strain=2e-4", "ages_years=[1, 2]"]
    study = load_study(DEMO, changes)
    assert study.bridge.spans[0].length_m == 8
    assert study.damage.plastic_strain == 2e-4
    assert study.ages_years == (1, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("realizations=3", "--set realizations=3: .*Did you mean 'realisations'"),
        ("bridge.deck.mass=1", "bridge.deck.mass: unknown key"),
        ("bridge.girder_spacing_m=3,5", "decimal point"),
        ("bridge.main_girders.web_thickness_mm=0.0095", "web_thickness_mm: .*greater than"),
        ("bridge.spans[7].length_m=8", "is a list of 1"),
        ("realisations=true", "not true or false"),
        ("ages_years=[.nan]", "finite"),
        ("ages_years=100", "square brackets"),
        ("configurations=[elc]", "not one of 'ELC' or 'ALC'"),
        ("kind=ratings", "Did you mean 'rating'"),
        ("seed", "write KEY=VALUE"),
    ],
)
def test_mistakes_name_the_key_and_the_remedy(change, message):
    with pytest.raises(InputError, match=message):
        load_study(DEMO, [change])


def test_every_mistake_is_told_at_once_with_its_line(tmp_path):
    (tmp_path / "study.yaml").write_text("kind: rating\nages_years:\n  - 10\n  - -1\nsed: 4\n")
    with pytest.raises(InputError) as raised:
        load_study(tmp_path / "study.yaml")
    for expected in (
        "line 4: ages_years[1]",
        "line 5: sed: unknown",
        "bridge: this key is missing",
    ):
        assert expected in str(raised.value)


def test_every_kind_has_an_example():
    assert {read_yaml(path)["kind"] for path in examples().values()} == set(KINDS)


@pytest.mark.parametrize("name", examples())
def test_a_resolved_study_is_the_same_study(name, tmp_path):
    study = load_study(examples()[name])
    resolved = tmp_path / "resolved.yaml"
    resolved.write_text(dump_yaml(study.model_dump(mode="json", by_alias=True)), encoding="utf-8")
    assert load_study(resolved) == study


@pytest.mark.parametrize("name", examples())
def test_the_schema_accepts_each_example_and_no_unknown_key(name):
    schema = jsonschema.Draft202012Validator(json.loads((ROOT / "config/schema.json").read_bytes()))
    data = read_yaml(examples()[name])
    assert [error.message for error in schema.iter_errors(data)] == []
    assert not schema.is_valid(data | {"sed": 1})


def test_the_reference_and_schema_are_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/reference.py", tmp_path], check=True)
    for name in ("README.md", "schema.json"):
        current = (tmp_path / name).read_bytes() == (ROOT / "config" / name).read_bytes()
        assert current, f"Refresh config/{name} with: .venv/bin/python scripts/reference.py"
    assert "|  |\n" not in (tmp_path / "README.md").read_text("utf-8"), "A key lacks a docstring."
