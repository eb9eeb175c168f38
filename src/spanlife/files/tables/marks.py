"""What instruments write where they have no value, and what else is not a reading.

These count as missing:

- a blank, `NAN`, `INF`, `ERROR`, `+OVER`, `BURNOUT`, `LOS`, `OBST`, `no access`, `#N/A`, `--.--`
  and `+++++++`;
- -999, -999.9, -6999, -7999, -9999 and -99999, unless a value beside it is within a tenth of it,
  as in a signal that passes through it;
- the same with a plus, ±32767, ±1000000, -2147483648 and 9.9E37, if it is over twice every
  ordinary value near it;
- the user's own code, from a line such as `missing=-99.9` above the headings.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spanlife.errors import InputError
from spanlife.files.tables.columns import CellError, listed, quoted

_WORDS = re.compile(
    r"[-+*#?_. ]+|[-+]? ?(?:inf(?:inity)?|nan|over(?:flow|load|[ -]?range)?|under[ -]?range|ol)"
    r"|#[a-z/0]+[!?]?|err(?:or)?|burn ?out|los|obst(?:ruct(?:ed|ion)?)?|empty|missing|invalid"
    r"|n[/.]?[ar]\.?|no (?:data|reading|echo|signal|access)",
    re.I,
)
NINES = (999, 999.25, 999.9, 999.99, 999.999, 6999, 7999, 9999, 9999.9, 9999.99, 99_999, 999_999)
_RAILS = (32_767, 32_768, 1e6, 9_999_999, 99_999_999, 999_999_999, 2**31 - 1, 2**31)
_OVERFLOW = 1e30
_TOTAL = re.compile(r" *(?:grand |sub-?)?(?:totals?|sum)[.: ]*", re.I)
_SUMMARY = re.compile(
    r" *(?:min(?:imum)?|max(?:imum)?|mean|average|avg|median|totals?|sum|count|range"
    r"|st(?:an)?d(?:ard)?\.? ?(?:dev(?:iation)?)?|stdev)[.: ]*",
    re.I,
)


def is_mark(text: str) -> bool:
    """Whether text is an instrument's or a spreadsheet's word for a missing value."""
    return bool(_WORDS.fullmatch(text))


def marked(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Tell which numbers, as written and in order, are marks such as -999.

    A signal in microstrain or psi can truly pass through such a number. So a negative row of
    nines is kept if the value beside it is within a tenth of it, and any other unless it is over
    twice every ordinary value.
    """
    sizes = np.abs(values)
    suspect = np.isin(sizes, NINES + _RAILS) | (sizes >= _OVERFLOW)
    if not suspect.any():
        return suspect
    ordinary = np.where(suspect, np.nan, values)
    beside = np.pad(ordinary, 1, constant_values=np.nan)
    near = np.fmin(np.abs(beside[:-2] - values), np.abs(beside[2:] - values)) < 0.1 * sizes
    apart = sizes > 2 * np.nanmax(np.abs(ordinary), initial=0)
    return np.asarray(suspect & (apart | (np.isin(-values, NINES) & ~near)))


def refuse_summary_rows(names: Sequence[str], *, logged: bool) -> None:
    """Refuse a row of totals or, among an instrument's readings, of any statistic."""
    pattern = _SUMMARY if logged else _TOTAL
    worded = re.search("[a-df-zA-DF-Z]", "".join(names))  # Quicker, for a column of numbers.
    for i, name in enumerate(names) if worded else ():
        if pattern.fullmatch(name):
            raise CellError(i, f"{quoted(name)} is a statistic of other rows. Delete the row.")


def left_out(path: Path, values: "pd.Series[float]") -> list[str]:
    """Return a caution that counts a logged column's missing values, if it has any."""
    rows = values.index[values.isna()]
    if len(rows) == len(values):
        raise InputError(f"{path}: every {values.name} is blank or marked as missing. Check it.")
    are, where = "are" if len(rows) > 1 else "is", listed("row", rows.tolist(), 5)
    count = f"{len(rows):,} of the {len(values):,} values of {values.name} {are} blank or marked"
    return [f"{path.name}: {count} as missing, and {are} left out ({where})."] if len(rows) else []
