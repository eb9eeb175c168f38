"""Imports point down the layers only, and a solve starts without the slow libraries."""

import ast
import subprocess
import sys
from pathlib import Path

import spanlife

PACKAGE = Path(spanlife.__file__).parent
LAYERS = (
    *("__main__", "cli", "orchestration", "kinds", "report", "verification"),
    *("fatigue", "reliability", "rating", "structure", "calculix", "traffic"),
    *("corrosion", "probability", "files", "errors", "__version__", "__init__"),
)


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_down():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(path):
            if name.startswith("spanlife."):
                other = name.split(".")[1]
                if LAYERS.index(other) < LAYERS.index(own):
                    wrong.append(f"{path.relative_to(PACKAGE)} imports {name}")
    assert wrong == []


def test_a_solve_starts_without_slow_libraries():
    code = (
        "import sys, spanlife.orchestration.job, spanlife.rating.solve, spanlife.rating.sweep\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    slow = {"h5py", "matplotlib", "openturns", "pandas", "pydoe", "scipy.stats", "snakemake"}
    assert slow.intersection(loaded) == set()
