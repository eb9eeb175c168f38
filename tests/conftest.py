"""Settings shared by all tests."""

import os

from hypothesis import settings

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Snakemake calls SLURM's clients as it starts, and without a configuration they search the network.
os.environ.setdefault("SLURM_CONF", os.devnull)
# A `module` function from the login shell would hide the tests' own.
os.environ.pop("BASH_FUNC_module%%", None)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
