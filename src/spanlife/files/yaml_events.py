"""YAML 1.2 text to plain values, with the line of every key.

The values are built from the parser's events, so that limits on nesting and on aliases apply
before anything grows, and no tag can construct an object.
"""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from spanlife.errors import InputError

MAX_DEPTH = 32
MAX_VALUES = 50_000
"""Counted with every alias written out."""

Key = tuple[str | int, ...]

_WORDS: dict[str, bool | None] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")
_REMEDIES = {
    "'\\t'": "Indent with spaces, not tabs.",
    "'`'": "Remove any ``` lines that came with copied text.",
    "mapping values are not allowed": "Check the indentation, and quote text that holds ': '.",
    "escape": "Write backslashes inside single quotes, or use / in paths.",
}


@dataclass(frozen=True)
class Document:
    """The value of a YAML text, and the line on which each key or list item stands."""

    value: Any
    lines: dict[Key, int]


def parse(text: str, source: str) -> Document:
    """Parse one YAML document. `source` names it in messages."""
    try:
        return _Builder(YAML(typ="safe", pure=True).parse(text), source).document()
    except MarkedYAMLError as error:
        raise InputError(_syntax_message(error, source)) from None
    except (YAMLError, AssertionError) as error:  # The parser asserts on a %YAML it does not know.
        cause = str(error).splitlines()[0]
        raise InputError(f"{source}: this is not YAML: {cause}. Save it as plain text.") from None


def _syntax_message(error: MarkedYAMLError, source: str) -> str:
    problem = str(error.problem)
    remedy = next(
        (remedy for sign, remedy in _REMEDIES.items() if sign in problem),
        "Check the indentation, colons, quotes and brackets there.",
    )
    line = error.problem_mark.line + 1
    if error.context_mark and error.context_mark.line + 1 != line:
        problem += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    return f"{source}, line {line}: {problem}. {remedy}"


def _plain_scalar(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    return text


class _Builder:
    def __init__(self, stream: Iterator[Any], source: str) -> None:
        self.stream = stream
        self.source = source
        self.lines: dict[Key, int] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = 0
        self.deepest = 0

    def document(self) -> Document:
        next(self.stream)
        if isinstance(next(self.stream), events.StreamEndEvent):
            return Document(None, {})
        value = self.value(next(self.stream), ())
        next(self.stream)
        if not isinstance(after := next(self.stream), events.StreamEndEvent):
            raise self.error(after, "a second document starts here. Remove the '---'.")
        return Document(value, self.lines)

    def error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.source}, line {event.start_mark.line + 1}: {message}")

    def count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self.error(event, f"values are nested more than {MAX_DEPTH} deep. Flatten them.")
        if self.values > MAX_VALUES:
            raise self.error(
                event, f"there are more than {MAX_VALUES:,} values, aliases included. Use fewer."
            )

    def value(self, event: Any, key: Key) -> Any:
        if isinstance(event, events.AliasEvent):
            return self.alias(event, key)
        before, outer, self.deepest = self.values, self.deepest, 0
        self.count(event, 1, len(key))
        if event.tag is not None:
            raise self.error(event, f"tags such as {event.tag} are not read. Quote it if text.")
        value: Any
        if isinstance(event, events.MappingStartEvent):
            value = self.mapping(key)
        elif isinstance(event, events.SequenceStartEvent):
            value = self.sequence(key)
        else:
            value = event.value if event.style else _plain_scalar(event.value)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before, self.deepest - len(key)
        self.deepest = max(self.deepest, outer)
        return value

    def alias(self, event: Any, key: Key) -> Any:
        if event.anchor not in self.anchors:
            raise self.error(event, f"*{event.anchor} needs a finished &{event.anchor} above it.")
        value, size, depth = self.anchors[event.anchor]
        self.count(event, size, len(key) + depth)
        return copy.deepcopy(value)

    def sequence(self, key: Key) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.stream), events.SequenceEndEvent):
            self.lines[*key, len(items)] = event.start_mark.line + 1
            items.append(self.value(event, (*key, len(items))))
        return items

    def mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self.stream), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self.error(event, "a key must be a plain name, as in 'length_m: 12'.")
            name = event.value
            if name in own:
                first = self.lines[*key, name]
                raise self.error(
                    event, f"duplicate key '{name}', first given on line {first}. Keep one."
                )
            self.lines[*key, name] = event.start_mark.line + 1
            own[name] = self.value(next(self.stream), (*key, name))
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self.error(event, "'<<' needs a section of keys, as in '<<: *span'.")
            own = other | own
        return own
