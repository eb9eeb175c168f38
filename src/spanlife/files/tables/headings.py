"""Which heading names which column, and the unit that a heading states."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from spanlife.files.tables.columns import Column, plain, quoted, row_error
from spanlife.files.units import is_unit, split_key

_BRACKETS = re.compile(r"([(\[{])([^()\[\]{}]*)[)\]}]")
_BREAK = re.compile(r"[ _]in[ _]|[\s_,/:-]+")
_MULTIPLE = re.compile(r"(?<![a-zA-Z])[x*\u00d7] ?10\S*?(?=[\s)\]]|$)")
_A_NAME = re.compile(r"(?i:(?:strain|bar)s?\d?(?:[ _-].*)?)|PA")
"""As in "Bar 2" and "Pier PA". A strain with no unit could be in any."""
_LONGEST, _MOST_ALIKE = 200, 100
_ALSO_WORDS = (
    *("in", "ins", "min", "bar", "raw", "foot", "chain", "yard", "strain"),
    *("us", "ma", "te", "mi", "pa", "tf", "day", "week", "month", "year"),
)
"""Units that are more likely to be words, at the end of a heading of the user's choosing."""


class Likeness(NamedTuple):
    """How like the headings a row is. A greater one is more so."""

    required: int
    found: int
    exact: int
    """How many of the required columns it names exactly."""


@lru_cache(maxsize=256)
def _exact(column: Column) -> dict[str, str]:
    """Return the plain headings that name a column outright, and the unit that each states."""
    own = bool(column.unit) and not column.channel_unit
    return {plain(n): split_key(n)[1] if own else "" for n in (column.name, *column.aliases)}


@lru_cache(maxsize=256)
def stems(column: Column) -> tuple[str, ...]:
    """Return the plain names that a unit may follow."""
    if not column.numeric:
        return ()
    names = (column.name, *column.aliases)
    bare = () if column.channel_unit else (split_key(name)[0] for name in names)
    return tuple(filter(None, map(plain, (*names, *bare, *column.labels))))


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Yield each way to read a heading as a plain name followed by a unit."""
    text = heading[:_LONGEST].strip()
    for found in _BRACKETS.finditer(text):
        if found.end() == len(text):
            yield plain(text[: found.start()]), found[2].strip().removeprefix("in ")
            return
    for found in _BREAK.finditer(text):
        if is_unit(rest := text[found.end() :]):
            yield plain(text[: found.start()]), rest


def is_exact(heading: str, column: Column) -> bool:
    """Whether a heading is the column's name or an alias, but for case and punctuation."""
    return plain(heading) in _exact(column)


def _is_loose(heading: str, name: str, column: Column) -> bool:
    own = stems(column)
    return name in own or any(
        label in own and (unit.lower() != "min" or column.kind == "time")
        for label, unit in _splits(heading)
    )


def matches(headings: Sequence[str], columns: Iterable[Column]) -> dict[str, list[int]]:
    """Return the places of the headings that name each column, for the columns that have any.

    A heading in another unit, or in none, counts only if no heading is exact.
    """
    names, wanted = [plain(heading) for heading in headings], list(columns)
    found = {c.name: [i for i, name in enumerate(names) if name in _exact(c)] for c in wanted}
    spare = sorted(set(range(len(names))).difference(*found.values()))
    for c in wanted:
        if not found[c.name] and (own := stems(c)):
            alike = [i for i in spare if names[i].startswith(own)][:_MOST_ALIKE]
            found[c.name] = [i for i in alike if _is_loose(headings[i], names[i], c)]
    return {name: places for name, places in found.items() if places}


def likeness(headings: Sequence[str], columns: Sequence[Column]) -> Likeness:
    """Return how like the headings of `columns` a row is."""
    found = matches(headings, columns)
    required = [column for column in columns if column.required and column.name in found]
    exact = sum(is_exact(headings[found[column.name][0]], column) for column in required)
    return Likeness(len(required), len(found), exact)


def heading_units(heading: str, column: Column) -> list[str]:
    """Return the units that a column's heading states. Two of them may disagree."""
    if column.channel_unit:
        return _channel_units(heading[:_LONGEST], column)
    for label, unit in _splits(heading):
        if label in stems(column):
            return [each for each in (_exact(column).get(label), unit) if each]
    return [unit] if (unit := _exact(column).get(plain(heading), "")) else []


def _channel_units(heading: str, column: Column) -> list[str]:
    """A channel's name may hold a unit anywhere, and brackets that hold none, as "SG (top)"."""
    name = _BRACKETS.sub(" ", heading).strip()
    brackets = {m[2].strip().removeprefix("in "): m[1] for m in _BRACKETS.finditer(heading)}
    used = [*filter(column.takes, brackets), *_unbracketed(name, column)][:1]
    doubtful = _MULTIPLE.findall(heading.replace(used[0], " ") if used else heading)
    if column.stated_unit:
        return used
    if used:
        return used + doubtful
    of_quantity = plain(name) in ("stress", "strain")
    for text, bracket in brackets.items():
        worded = re.search(r"[^\d\s,]", text) and (of_quantity or bracket == "[" or "/" in text)
        if worded or is_unit(text) or any(map(column.takes, text.split())):
            doubtful.append(text)
    last = re.split(r"[\s_,:]+", name)[1:][-1:]
    words = (w for w in last if len(w) > 1 and w.isalpha() and w.lower() not in _ALSO_WORDS)
    return doubtful + [word for word in words if is_unit(word)]


def _unbracketed(name: str, column: Column) -> Iterator[str]:
    ends = [name[found.end() :] for found in _BREAK.finditer(name)]
    ratios = [end.replace("_", "/") for end in ends if len(end) > 4]
    joined = re.findall(r"(?<=[a-z\d])(?:MPa|kPa|KSI|Ksi|PSI)$", name)
    for text in (*ends, *ratios, *re.split(r"[\s_,:]+", name), *joined):
        if column.takes(text) and not _A_NAME.fullmatch(text):
            yield text


def locate(
    path: Path,
    row: int,
    headings: Sequence[str],
    columns: Sequence[Column],
    found: Mapping[str, Sequence[int]] | None = None,
) -> dict[Column, int]:
    """Return the place of each column that is present, or say what is wrong with the headings."""
    found = matches(headings, columns) if found is None else found
    taken = {place for places in found.values() for place in places}
    spare = {plain(h): h for place, h in enumerate(headings) if place not in taken and plain(h)}
    refuse_missing(path, row, headings, columns, found)
    for column in columns:
        if len(places := found.get(column.name, ())) > 1:
            both = " and ".join(quoted(headings[place].strip()) for place in places[:2])
            raise row_error(
                path, row, f"two columns, {both}, could be {column.name}. Remove or rename one."
            )
        # A misspelt optional column would otherwise be dropped without a word.
        near = difflib.get_close_matches(plain(column.name), spare, n=1, cutoff=0.9)
        if near and column.name not in found:
            raise row_error(
                path,
                row,
                f"the heading {quoted(spare[near[0]])} is nearly {column.name}. Correct it and "
                "give its unit or, if it means something else, give it another name.",
            )
    return {c: found[c.name][0] for c in columns if c.name in found}


def refuse_missing(
    path: Path,
    row: int,
    headings: Sequence[str],
    columns: Sequence[Column],
    found: Mapping[str, object],
) -> None:
    """Refuse headings that lack a required column, or have none of the columns at all."""
    missing = [c.name for c in columns if c.required and c.name not in found]
    if missing or not found:
        wanted = ", ".join(missing) or " or ".join(c.name for c in columns)
        seen = ", ".join(quoted(h.strip()) for h in headings[:20] if h.strip())
        raise row_error(
            path, row, f"there is no column {wanted}; this row has {seen}. Add or rename a heading."
        )
