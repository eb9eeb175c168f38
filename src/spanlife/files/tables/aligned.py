"""Tables set out with spaces, in which only its place on the line shows that a cell is blank.

Each cell belongs to the heading that it stands under. A short row that does not line up needs `-`
in its blank cell.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from operator import itemgetter
from typing import Self

from spanlife.files.tables.columns import Column
from spanlife.files.tables.headings import likeness
from spanlife.files.tables.sheet import MAX_COLUMNS, Sheet

Span = tuple[int, int]

_QUOTED = r'"(?:[^"]|"")*"(?!\S)'
_WORD = re.compile(rf"{_QUOTED}|\S+")
_PHRASE = re.compile(rf"{_QUOTED}|\S+(?: \S+)*")
_HEADING = re.compile(rf"{_QUOTED}|\S+(?: [(\[][^)\]]{{0,60}}[)\]])?")
_ONLY_NUMBERS = re.compile(r"[-+0-9eE.,\s]*")
_TWO_NUMBERS = re.compile(r"[-+]?[0-9.,]+(?: [-+]?[0-9.,]+)+")


def _spans(pattern: re.Pattern[str], line: str) -> list[Span]:
    return [found.span() for found in pattern.finditer(line)]


def _texts(line: str, spans: Sequence[Span]) -> list[str]:
    texts = (line[start:end] for start, end in spans)
    return [t[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, t) else t for t in texts]


def _ways(line: str) -> list[list[Span]]:
    """Return the ways to split a row of headings: at wide gaps, or at every space."""
    return [_spans(pattern, line)[: MAX_COLUMNS + 1] for pattern in (_PHRASE, _HEADING)]


def _full(line: str, width: int) -> list[Span] | None:
    """Return the cells of a row that has as many as there are headings."""
    ways = (_spans(pattern, line) for pattern in (_PHRASE, _WORD))
    return next((spans for spans in ways if len(spans) == width), None)


def heading_cells(line: str, columns: Sequence[Column]) -> list[str]:
    """Return a line's cells, split in the way that best makes them the headings."""
    return max((_texts(line, way) for way in _ways(line)), key=lambda c: likeness(c, columns))


@dataclass(frozen=True)
class Alignment:
    """The headings, and the stretch of the line that each column takes up."""

    headings: list[str]
    extents: list[Span] | None
    """None if the rows do not line up."""

    @classmethod
    def of(cls, heading: str, sample: Sequence[str], columns: Sequence[Column]) -> Self:
        """Learn the columns from the row of headings and some rows under it."""
        heading, lines = heading.expandtabs(), [x.expandtabs() for x in sample if x.strip()]
        # A leading # may be a column of row numbers, or may only mark the line as a comment.
        texts = (heading, re.sub(r"^ *[#%!;/]+", lambda mark: " " * len(mark[0]), heading))

        def merit(way: list[Span]) -> tuple[object, int, int]:
            full = sum(_full(line, len(way)) is not None for line in lines)
            like = likeness(_texts(heading, way), columns)
            return like[:2], full, like[2]

        spans = max((way for text in texts for way in _ways(text)), key=merit)
        rows = [cells for line in lines if (cells := _full(line, len(spans)))]
        extents, strays = spans, 0
        for cells in rows:
            wider = [(min(a, c), max(b, d)) for (a, b), (c, d) in zip(extents, cells, strict=True)]
            if all(left[1] < right[0] for left, right in pairwise(wider)):
                extents = wider
            else:
                strays += 1
        return cls(_texts(heading, spans), extents if 2 * strays <= len(rows) else None)

    def cells(self, line: str) -> list[str] | None:
        """Return a row's cells, or None if it cannot be told which column each is in."""
        if not (line := line.expandtabs().rstrip("\x1a`\r\n ")):
            return []
        spans = self._placed(line) or _full(line, len(self.headings))
        return _texts(line, spans) if spans else None

    def _placed(self, line: str) -> list[Span] | None:
        if self.extents is None:
            return None
        cells: dict[int, Span] = {}
        place, last = 0, -2
        for start, end in _spans(_WORD, line):
            first = bisect_right(self.extents, start, key=itemgetter(1))
            under = range(first, bisect_left(self.extents, end, key=itemgetter(0)))
            runs_on = start == last + 1
            if len(under) > 1 or not (under or runs_on):
                return None
            place, last = under[0] if under else place, end
            if place in cells:
                start = cells[place][0]
                if not runs_on or _TWO_NUMBERS.fullmatch(line[start:end]):
                    return None
            cells[place] = (start, end)
        return [cells.get(i, (0, 0)) for i in range(len(self.extents))]

    def blocks(self, sheet: Sheet, lines: Iterator[str], size: int) -> Iterator[list[list[str]]]:
        """Yield the rows under a sheet's headings, `size` at a time."""
        width, first = len(self.headings), sheet.heading_row + 1
        while block := list(islice(lines, size)):
            rows = [line.split() for line in block]
            plain = _ONLY_NUMBERS.fullmatch("".join(block))
            for i in (i for i, row in enumerate(rows) if not plain or len(row) != width):
                if (cells := self.cells(block[i])) is None:
                    cause = f"it has {len(rows[i])} cells under {width} headings, out of line."
                    remedy = "Write - in a blank cell, and quote a cell that holds a space."
                    raise sheet.error(f"{cause} {remedy}", first + i)
                rows[i] = cells
            yield rows
            first += size
