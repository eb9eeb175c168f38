"""The writing and rereading of our own tables.

If any text holds a semicolon or a tab, all text is quoted.
"""

import csv
import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from spanlife.errors import InputError
from spanlife.files.atomic import replacing

_FORMULA = r"(?='*\s*[-=+@]|'*[\t\r])"
_CELL_START = r"(?:^|(?<=[;\t\r\n]))"
"""Where a spreadsheet may start a cell, since it may split at semicolons or tabs and not commas."""


def _guarded(value: Any, *, first: bool = False) -> Any:
    # Whatever the separator, quotation marks hold together the first cell of a row.
    start = rf"(?:^|{_CELL_START}(?='))" if first else _CELL_START
    return re.sub(start + _FORMULA, "'", value) if isinstance(value, str) else value


def unguarded(text: str) -> str:
    """Return text without the apostrophes that `write_table` put into it."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", "", text) if "'" in text else text


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write a CSV file atomically. An apostrophe goes before text that would run as a formula."""
    safe = frame.rename(columns=_guarded)
    texts = set(safe.columns)
    for place, (name, dtype) in enumerate(safe.dtypes.items()):
        if dtype.kind == "O":
            safe[name] = safe[name].astype(object).map(partial(_guarded, first=place == 0))
            texts.update(map(str, safe[name]))
    quote = any(re.search("[;\t]", str(text)) for text in texts)
    with replacing(Path(path)) as target:
        # With this line ending, a lone carriage return in a name is quoted and starts no new row.
        quoting: Any = csv.QUOTE_NONNUMERIC if quote else csv.QUOTE_MINIMAL
        safe.to_csv(target, index=False, encoding="utf-8", lineterminator="\r\n", quoting=quoting)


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
