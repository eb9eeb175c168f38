"""A table's rows as text, whatever kind of file they came from."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

MAX_ROWS = 20_000_000
MAX_COLUMNS = 2000
HEADING_ROWS = 100
"""The headings must be within this many rows of the top."""

Block = tuple[int, list[list[str]]]
"""The number of a row, and that row with some that follow it."""

_DECLARATION = re.compile(
    r'"?#? *(sep|decimal|dates|encoding|missing)(?: *= *|_separator\t)'  # The latter is LabVIEW's.
    r'([\w-]+(?:\.\d+)?|[^\w ])[ ",;\t]*',
    re.I,
)


@dataclass(frozen=True)
class Sheet:
    """Headings, and a way to go through the rows under them as often as needed."""

    heading_row: int
    headings: list[str]
    blocks: Callable[[], Iterator[Block]]
    declared: dict[str, str]
    separator: str | None = None
    """None for a workbook, and "" for a text file of one column."""
    guessed_encoding: bool = False
    above: Sequence[list[str]] = ()
    """The rows above the headings."""


def declarations(lines: Sequence[str]) -> dict[str, str]:
    """Return what lines such as `sep=;` and `decimal=,` declare."""
    found = (_DECLARATION.fullmatch(line.strip("\r\n ")) for line in lines)
    return {match[1].lower(): match[2].lower() for match in found if match}


def block_rows(width: int) -> int:
    """Return how many rows to hold as text at once."""
    return max(1, min(2000, 200_000 // max(width, 1)))
