"""The writing and rereading of our own tables."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from spanlife.errors import InputError
from spanlife.files.atomic import replacing

_FORMULA = re.compile(r"'*\s*[-=+@]|'*[\t\r]")


def _guarded(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def unguarded(text: str) -> str:
    """Return text without the apostrophe that `write_table` put before it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write a CSV file atomically. An apostrophe goes before text that would run as a formula."""
    safe = frame.rename(columns=_guarded)
    for name, dtype in safe.dtypes.items():
        if dtype.kind == "O":
            safe[name] = safe[name].astype(object).map(_guarded)
    with replacing(Path(path)) as partial:
        # With this line ending, a lone carriage return in a name is quoted and starts no new row.
        safe.to_csv(partial, index=False, encoding="utf-8", lineterminator="\r\n")


def read_result(path: Path, text: Iterable[str] = ()) -> pd.DataFrame:
    """Read back what `write_table` wrote. Columns in `text` stay text, even "007" or "NA"."""
    names = list(text)
    try:
        frame: pd.DataFrame = pd.read_csv(
            path,
            converters=dict.fromkeys(names, unguarded),
            keep_default_na=False,
            na_values=[""],
        )
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run the study again.") from None
    blank = {name: "" for name in names if name in frame and frame[name].isna().all()}
    return frame.assign(**blank).fillna({name: "" for name in names if name in frame})
