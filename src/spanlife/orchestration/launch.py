"""The Snakemake command for a run."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import psutil

from spanlife.calculix.probe import sound_solver
from spanlife.errors import InputError
from spanlife.files.yaml import read_yaml
from spanlife.orchestration import shipped
from spanlife.orchestration.entry import FINISHING
from spanlife.orchestration.orphans import MARK
from spanlife.orchestration.solvers import only_in_jobs


@dataclass(frozen=True)
class Launch:
    """Where and how the jobs run."""

    profile: Path
    cores: int | None = None
    """Local cores, or on SLURM the most jobs in the queue. By default, as the profile says."""
    partition: str | None = None
    account: str | None = None
    extra: tuple[str, ...] = ()
    """More of Snakemake's own arguments."""

    @property
    def slurm(self) -> bool:
        """Whether the jobs go to SLURM."""
        asked = {"slurm", "--executor=slurm"} & set(self.extra)
        return bool(asked) or read_yaml(self.profile / "config.yaml").get("executor") == "slurm"

    @property
    def deployed(self) -> bool:
        """Whether Snakemake gives the jobs the conda environment."""
        profile = read_yaml(self.profile / "config.yaml")
        methods = [profile.get(key) for key in ("sdm", "software-deployment-method")]
        asked = any(word.split("=")[-1] in ("conda", "--use-conda") for word in self.extra)
        return asked or "conda" in str(methods) or bool(profile.get("use-conda"))

    def check(self, *, needs_solver: bool) -> None:
        """Refuse to start what cannot finish."""
        if self.slurm and not shutil.which("sbatch"):
            raise InputError(
                "SLURM was not found: there is no program `sbatch`. Run this on a login node, "
                "or leave out --profile to run on this machine."
            )
        if (self.partition or self.account) and not self.slurm:
            raise InputError("--partition and --account are for SLURM. Add --profile slurm.")
        if needs_solver and not only_in_jobs(deployed=self.deployed):
            sound_solver()

    def command(self, name: str, *, finishing: bool) -> list[str]:
        """Return the command. A `finishing` pass has no solves, so it stays on this machine."""
        start = [sys.executable, "-m", "snakemake", "--snakefile", str(shipped.SNAKEFILE)]
        # The folder has a lock that cannot go stale, every output is written whole or not at
        # all, and a solve's name already says all that could be a reason to run it again.
        safe = ["--rerun-triggers", "mtime", "--nolock", "--ignore-incomplete"]
        safe = ["--shared-fs-usage", *_shared_but_home(), *safe]
        if finishing:
            local = shipped.profile("local")
            return [*start, "--profile", str(local), "--cores", "1", "--forcerun", "collect", *safe]
        profile = ["--profile", str(self.profile), "--slurm-jobname-prefix", name]
        return [*start, *profile, *self._size(), *safe, "--keep-going", *self.extra]

    def _size(self) -> list[str]:
        if not self.slurm:
            memory = psutil.virtual_memory().total // 2**20
            shipped_local = self.profile == shipped.profile("local")
            cores = ["--cores", str(self.cores)] if self.cores else []
            return cores + (["--resources", f"mem_mb={memory}"] if shipped_local else [])
        return ["--jobs", str(self.cores)] if self.cores else []

    def environment(self, name: str, *, finishing: bool) -> dict[str, str]:
        """Return the variables by which the workflow and its jobs know of this run."""
        settings = {
            MARK: name,
            FINISHING: "1" if finishing else "",
            "SPANLIFE_PARTITION": self.partition,
            "SPANLIFE_ACCOUNT": self.account,
        }
        if os.sep in (solver := os.environ.get("SPANLIFE_CCX", "")):
            settings["SPANLIFE_CCX"] = str(Path(solver).absolute())
        return os.environ | {key: value for key, value in settings.items() if value is not None}


def _shared_but_home() -> list[str]:
    """Return all that jobs share, less Snakemake's cache in a home that they may not write."""
    from snakemake_interface_executor_plugins.settings import SharedFSUsage

    return [usage for usage in SharedFSUsage.choices() if usage not in ("source-cache", "none")]
