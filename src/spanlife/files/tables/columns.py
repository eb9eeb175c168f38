"""What a reader asks of a table, and how its headings are recognised."""

import difflib
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from spanlife.errors import InputError

_NOTHING = frozenset(
    ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "#n/a", "nan", "null", "none")
)


@dataclass(frozen=True)
class Column:
    """A column that is wanted from a table."""

    name: str
    kind: Literal["number", "integer", "text", "date"] = "number"
    required: bool = True
    """False if the table may lack it. It is then absent from the result, and may have blanks."""
    blank: bool = False
    """True if a required column's cells may be empty. They become NaN, NaT or ""."""
    minimum: float | None = None
    above: float | None = None
    """A bound that values must exceed."""
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    """The texts allowed, in any case. The result has these spellings."""
    aliases: tuple[str, ...] = ()
    """Other headings that mean the same."""

    @property
    def numeric(self) -> bool:
        """Whether it holds numbers."""
        return self.kind in ("number", "integer")

    @property
    def may_be_blank(self) -> bool:
        """Whether a cell may be empty."""
        return self.blank or not self.required


class CellError(Exception):
    """A cell cannot be used. `offset` is its place in the cells that were being read."""

    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(cause)
        self.offset = offset


def row_error(path: Path, row: object, message: str) -> InputError:
    """Return the error for a row, numbered as in the index of `read_table`'s result."""
    return InputError(f"{path}, row {row}: {message}")


def quoted(cell: str) -> str:
    """Return a user's text for a message: short, and with no control characters."""
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")


def is_nothing(cell: str) -> bool:
    """Whether a trimmed cell of numbers or dates is a way of writing "no value"."""
    return cell.lower() in _NOTHING


def plain(text: str) -> str:
    """Return text without case, spaces or punctuation, so that "Load (kN)" is "load_kn"."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text[:400]).casefold()))


def matches(headings: Sequence[str], columns: Iterable[Column]) -> dict[str, list[int]]:
    """Return the places of the headings that name each column, for the columns that have any."""
    names = {plain(name): c.name for c in columns for name in (c.name, *c.aliases)}
    found: dict[str, list[int]] = {}
    for place, heading in enumerate(headings):
        if name := names.get(plain(heading)):
            found.setdefault(name, []).append(place)
    return found


def locate(
    path: Path, row: int, headings: Sequence[str], columns: Sequence[Column]
) -> dict[Column, int]:
    """Return the place of each column that is present, or say what is wrong with the headings."""
    found = matches(headings, columns)
    taken = {place for places in found.values() for place in places}
    spare = {plain(h): h for place, h in enumerate(headings) if place not in taken and plain(h)}
    missing = [c.name for c in columns if c.required and c.name not in found]
    if missing or not found:
        wanted = ", ".join(missing) or " or ".join(c.name for c in columns)
        seen = ", ".join(quoted(h.strip()) for h in headings[:20] if h.strip())
        raise row_error(
            path, row, f"there is no column {wanted}; this row has {seen}. Add or rename a heading."
        )
    for column in columns:
        if len(found.get(column.name, ())) > 1:
            raise row_error(path, row, f"two columns are headed {column.name}. Remove one.")
        # A misspelt optional column would otherwise be dropped without a word.
        near = difflib.get_close_matches(plain(column.name), spare, n=1, cutoff=0.9)
        if near and column.name not in found:
            raise row_error(
                path,
                row,
                f"the heading {quoted(spare[near[0]])} is nearly {column.name}. Correct it and "
                "check its unit or, if it means something else, give it another name.",
            )
    return {c: found[c.name][0] for c in columns if c.name in found}
