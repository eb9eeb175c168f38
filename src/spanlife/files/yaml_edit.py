"""Changes to one key of a YAML text that leave its comments and layout as they are."""

from collections.abc import Sequence
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, ScalarNode


def set_key(text: str, key: Sequence[str], value: str) -> str:
    """Return `text` with `key` set to `value`, which is one line of YAML.

    Aliases are not followed, so read the result back before relying on it.
    """
    node = YAML(typ="safe", pure=True).compose(text)
    holder = None
    for depth, part in enumerate(key):
        if not isinstance(node, MappingNode):
            return _replaced(text, holder, node, _flow(key[depth:], value))
        found = next((pair for pair in node.value if pair[0].value == part), None)
        if found is None:
            return _inserted(text, holder, node, key[depth:], value)
        holder, node = found
    return _replaced(text, holder, node, value)


def _flow(key: Sequence[str], value: str) -> str:
    return "".join(f"{{{part}: " for part in key) + value + "}" * len(key)


def _replaced(text: str, holder: Any, node: Any, value: str) -> str:
    start = node.start_mark.index
    if isinstance(node, ScalarNode) and not node.value and not node.style:
        after_colon = text.index(":", holder.end_mark.index) + 1
        return f"{text[:after_colon]} {value}{text[after_colon:]}"
    return text[:start] + value + text[_last(node).end_mark.index :]


def _last(node: Any) -> Any:
    """Return a value's last part. A block's own end lies past the comments that follow it."""
    while not isinstance(node, ScalarNode) and not node.flow_style:
        node = node.value[-1][1] if isinstance(node, MappingNode) else node.value[-1]
    return node


def _inserted(text: str, holder: Any, mapping: Any, key: Sequence[str], value: str) -> str:
    if mapping.flow_style:
        at = text.index("{", mapping.start_mark.index) + 1
        comma = ", " if mapping.value else ""
        return f"{text[:at]}{key[0]}: {_flow(key[1:], value)}{comma}{text[at:]}"
    indent = mapping.value[0][0].start_mark.column
    lines = [" " * (indent + 2 * depth) + f"{part}:" for depth, part in enumerate(key)]
    at = mapping.end_mark.index if holder is None else text.index("\n", holder.end_mark.index) + 1
    before = text[:at] if text[:at].endswith("\n") else text[:at] + "\n"
    return before + "\n".join(lines) + f" {value}\n" + text[at:]
