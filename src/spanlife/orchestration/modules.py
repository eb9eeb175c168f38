"""Takes the site's `module` command from the user's shell into each job.

It is most often a bash function. On its way to a job, the environment passes through /bin/sh,
and where that is dash, exported functions are dropped.

Each job gets the `module` function that the user's shell exports, or else looks in `$MODULESHOME`,
`$LMOD_PKG` and `/etc/profile`. A job whose modules do not load fails, and says so.
"""

import os
import re
import socket
from collections.abc import Mapping

from spanlife.errors import InputError
from spanlife.orchestration import shipped
from spanlife.orchestration.solvers import MODULES

_FUNCTION = re.compile(r"BASH_FUNC_([\w.:-]+)(?:%%|\(\))")


def carried(variables: Mapping[str, str]) -> dict[str, str]:
    """Return the plain variables that workflow/modules.sh needs in a job."""
    if not variables.get(MODULES):
        return {}
    named = ((_FUNCTION.fullmatch(key), body) for key, body in variables.items())
    return {
        "SPANLIFE_LOADER": str(shipped.SNAKEFILE.with_name("modules.sh")),
        "SPANLIFE_FUNCTIONS": "".join(f"{name[1]} {body}\n" for name, body in named if name),
    }


def require() -> None:
    """Refuse to work in a job whose modules did not load: it might find another solver."""
    if fault := os.environ.get("SPANLIFE_MODULES_FAULT"):
        raise InputError(
            f"{MODULES}: {fault} on {socket.gethostname()}. Check the names with `module avail`, "
            "or load the modules before the run and leave this variable out."
        )
