"""One run to a folder and one job to a task, with no lock left behind by a process that died."""

import contextlib
import fcntl
import json
import os
import socket
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from spanlife.errors import SpanlifeError
from spanlife.files.atomic import write_text

LOCK = ".spanlife/lock"
OWNER = ".spanlife/owner.json"
HEARTBEAT_SECONDS = 15
SILENCE_SECONDS = 120
"""A run on another machine is taken to be dead after this long without a heartbeat."""
_RIVAL_SECONDS = 0.5


@dataclass(frozen=True)
class Owner:
    """The process that runs a folder."""

    host: str
    pid: int
    created: float
    """When the process began, because its number may be used again."""

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host}"


def _flock(descriptor: int, flags: int) -> bool:
    """Take the kernel's lock, and tell whether this file system has any."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | flags)
    except BlockingIOError:
        raise
    except OSError:  # Each file system has its own code for this, and some are in no standard.
        return False
    return True


@contextlib.contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Wait until no other process holds `path`, and hold it."""
    # On SMB nobody else can read a locked file, so the lock is on an empty one beside it.
    with path.with_name(f"{path.stem}-lock").open("ab") as file:
        _flock(file.fileno(), 0)
        yield


def _created(pid: int) -> float | None:
    import psutil

    try:
        process = psutil.Process(pid)
        return None if process.status() == psutil.STATUS_ZOMBIE else process.create_time()
    except psutil.Error:
        return None


def _now_at(folder: Path) -> float:
    """Return the time by the clock that dates a folder's files, which may be a server's."""
    try:
        with tempfile.NamedTemporaryFile(dir=folder) as probe:
            os.utime(probe.name)
            return Path(probe.name).stat().st_mtime
    except OSError:
        return time.time()


def live_owner(out: Path) -> Owner | None:
    """Return the process that is running a folder, if any."""
    try:
        owner = Owner(**json.loads((out / OWNER).read_bytes()))
        beat = (out / OWNER).stat().st_mtime
    except (OSError, ValueError, TypeError):
        return None
    if owner.host != socket.gethostname():
        return owner if _now_at((out / OWNER).parent) - beat < SILENCE_SECONDS else None
    created = _created(owner.pid)
    return owner if created is not None and abs(created - owner.created) < 2 else None


@contextlib.contextmanager
def sole_run(out: Path) -> Iterator[int]:
    """Hold an output folder, or refuse. Yields a descriptor by which a child can hold it too.

    The kernel's lock may not reach other machines, so the owner also shows a heartbeat.
    """
    (out / LOCK).parent.mkdir(parents=True, exist_ok=True)
    with (out / LOCK).open("ab") as lock:
        try:
            locked = _flock(lock.fileno(), fcntl.LOCK_NB)
        except BlockingIOError:
            raise _refusal(out, live_owner(out)) from None
        if owner := live_owner(out):
            raise _refusal(out, owner)
        own = Owner(socket.gethostname(), os.getpid(), _created(os.getpid()) or 0.0)
        write_text(out / OWNER, json.dumps(asdict(own)))
        if not locked:  # Of two runs that start together, the last to write has the folder.
            time.sleep(_RIVAL_SECONDS)
            if (owner := live_owner(out)) != own:
                raise _refusal(out, owner)
        with _heartbeat(out / OWNER):
            yield lock.fileno()


def _refusal(out: Path, owner: Owner | None) -> SpanlifeError:
    elsewhere = owner and owner.host != socket.gethostname()
    return SpanlifeError(
        f"{out} is in use by another run ({owner or 'still starting or stopping'}). "
        "Watch it with `spanlife status`, stop it, or choose another --out."
        + (f" If it has died, try again in {SILENCE_SECONDS} s." if elsewhere else "")
    )


@contextlib.contextmanager
def _heartbeat(path: Path) -> Iterator[None]:
    over = threading.Event()

    def beat() -> None:
        while not over.wait(HEARTBEAT_SECONDS):
            with contextlib.suppress(OSError):
                os.utime(path)

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        over.set()
        path.unlink(missing_ok=True)
