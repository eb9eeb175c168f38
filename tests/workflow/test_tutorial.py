"""The commands of the tutorial and the README, as printed. Only the load is lowered, for speed."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import running

import spanlife

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
LIGHTER = ["--set", "solve.max_load_factor=0.2", "--set", "ages_years=[141]", "--cores", "1"]


@pytest.mark.long
def test_the_readme_can_be_followed(tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    for line in re.findall(r"(?m)^spanlife .*", "".join(blocks)):
        _, *words = shlex.split(line, comments=True)
        running.spanlife(*words, *LIGHTER * (words[0] == "run"), cwd=tmp_path)
    assert (tmp_path / "bridge/check/assessment.html").is_file()
    assert (tmp_path / "bridge/results/report.html").is_file()


@pytest.mark.long
def test_the_tutorial_can_be_followed(tmp_path):
    said = ""
    for kind, block in re.findall(r"```(sh|yaml)\n(.*?)```", PAGE, re.DOTALL):
        if kind == "yaml":
            with (tmp_path / "mill-lane/calibrated/study.yaml").open("a") as study:
                study.write(block)
        for _, *words in (shlex.split(x) for x in block.splitlines() if x.startswith("spanlife")):
            command = [sys.executable, "-m", "spanlife", *words, *LIGHTER * (words[0] == "run")]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            said += done.stdout + done.stderr
    assert all(quoted in said for quoted in ("3/8 in is 9.525 mm", "A 56,129 mm2", "2 scenarios"))
    assert "Estimating" in said and "Sampling: choosing" in said
    for name in re.findall(r"`((?:mill-lane/|study-)\S+)`", PAGE):
        assert (tmp_path / name).exists() or (tmp_path / "mill-lane" / name).exists()
    results = spanlife.read_results(tmp_path / "mill-lane/results")
    assert set(results.ratings["limit_state"]) == {"onset", "collapse"}
    collapse = results.capacities.query("limit_state == 'collapse'")
    assert set(collapse["outcome"]) == {"survived"}
    assert said.count("is not proved to carry even RA0") == 2 and "does not carry" not in said
