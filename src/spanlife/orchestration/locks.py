"""One run to a folder and one job to a task, with no lock left behind by a process that died.

The filelock package would not serve: it raises or waits for ever where `flock` fails with ENOLCK,
ENOTSUPP or EACCES, as it does on some network file systems.

On a disk with no locks a heartbeat, timed by the disk's own clock, keeps a second run or job out.
Only empty files are locked, since locks on SMB are mandatory.
"""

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
from spanlife.files.atomic import STATE, write_text

LOCK = f"{STATE}/lock"
OWNER = f"{STATE}/owner.json"
HEARTBEAT_SECONDS = 15
SILENCE_SECONDS = 120
"""A run on another machine is taken to be dead after this long without a heartbeat."""
_SETTLING_SECONDS = 0.5


@dataclass(frozen=True)
class Owner:
    """The process that holds a folder or a task."""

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
    """Wait until no other process holds `path`, on any machine, and hold it."""
    # On SMB nobody else can read a locked file, so the lock is on an empty one beside it.
    with path.with_name(f"{path.stem}-lock").open("ab") as file:
        locked, owner = _flock(file.fileno(), 0), path.with_name(f"{path.stem}-owner.json")
        while _take(owner, locked=locked):
            time.sleep(1)
        with _heartbeat(owner):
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
    return _alive(out / OWNER)


def _alive(path: Path) -> Owner | None:
    try:
        owner = Owner(**json.loads(path.read_bytes()))
        beat = path.stat().st_mtime
    except (OSError, ValueError, TypeError):
        return None
    if owner.host != socket.gethostname():
        return owner if _now_at(path.parent) - beat < SILENCE_SECONDS else None
    created = _created(owner.pid)
    return owner if created is not None and abs(created - owner.created) < 2 else None


def _take(path: Path, *, locked: bool) -> Owner | None:
    """Write this process into `path` as the owner, or else return the live one that is there.

    The kernel's lock may not reach other machines, so an owner also shows a heartbeat.
    """
    if owner := _alive(path):
        return owner
    own = Owner(socket.gethostname(), os.getpid(), _created(os.getpid()) or 0.0)
    write_text(path, json.dumps(asdict(own)))
    if locked:
        return None
    time.sleep(_SETTLING_SECONDS)  # Of two that start together, the last to write is the owner.
    return None if (owner := _alive(path)) == own else owner or _take(path, locked=False)


@contextlib.contextmanager
def sole_run(out: Path) -> Iterator[int]:
    """Hold an output folder, or refuse. Yields a descriptor by which a child can hold it too."""
    (out / LOCK).parent.mkdir(parents=True, exist_ok=True)
    with (out / LOCK).open("ab") as lock:
        try:
            locked = _flock(lock.fileno(), fcntl.LOCK_NB)
        except BlockingIOError:
            raise _refusal(out, live_owner(out)) from None
        if owner := _take(out / OWNER, locked=locked):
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
