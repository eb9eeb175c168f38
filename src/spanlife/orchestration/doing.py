"""What a step that is no solve is doing, passed to `run` and `status` through a file."""

import contextlib
from pathlib import Path

DOING = "logs/doing.txt"


def say(out: Path, words: str = "") -> None:
    """Replace it. With no words, nothing is being done."""
    with contextlib.suppress(OSError):
        if words:
            (out / DOING).write_text(words, encoding="utf-8")
        else:
            (out / DOING).unlink()


def read(out: Path) -> str:
    """Return it, or nothing."""
    try:
        return (out / DOING).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
