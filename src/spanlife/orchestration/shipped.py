"""The workflow, profiles and examples: inside an installed wheel, or at the top of a checkout."""

from pathlib import Path

from spanlife.errors import InputError
from spanlife.files.problems import suggestion

_PACKAGE = Path(__file__).parents[1]
ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = ROOT / "workflow" / "Snakefile"
DEMO = ROOT / "config" / "config.yaml"
EXAMPLES = ROOT / "config" / "examples"


def examples() -> dict[str, Path]:
    """Return the study file of each example, by name."""
    found = sorted(EXAMPLES.glob("*/study.yaml"))
    return {"demo": DEMO} | {study.parent.name: study for study in found}


def profile(name_or_folder: str) -> Path:
    """Return the folder of a shipped profile, or of the user's own."""
    shipped = {path.parent.name: path.parent for path in ROOT.glob("cluster_profiles/*/*.yaml")}
    if name_or_folder in shipped:
        return shipped[name_or_folder]
    if (Path(name_or_folder) / "config.yaml").is_file():
        return Path(name_or_folder).resolve()
    raise InputError(
        f"--profile {name_or_folder}: this is neither a shipped profile nor a folder with a "
        f"config.yaml. {suggestion(name_or_folder, sorted(shipped))}"
    )
