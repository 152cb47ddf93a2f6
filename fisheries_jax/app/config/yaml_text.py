"""Merges one YAML text into another, keeping the comments and layout of both."""

import re
from collections.abc import Iterator
from typing import Any

import yaml


def overlaid(base: str, changes: str) -> str:
    """Groups merge, and any other value replaces. Both texts must indent alike."""
    edits = _edits(base, yaml.compose(base), changes, yaml.compose(changes))
    # From the back, so that places hold; edits at one place keep their order.
    for start, end, text in sorted(edits, key=lambda edit: edit[0])[::-1]:
        base = base[:start] + text + base[end:]
    return base


def _edits(base: str, old: Any, changes: str, new: Any) -> Iterator[tuple[int, int, str]]:
    entries = {key.value: (key, value) for key, value in old.value}
    for key, value in new.value:
        start, end = key.start_mark.index, _end(changes, value)
        comments = "" if new.flow_style or old.flow_style else _comments_above(changes, key)
        if key.value not in entries:
            last = _end(base, old.value[-1][1])
            if old.flow_style:
                yield last, last, f", {changes[start:end]}"
            else:
                indent = " " * old.value[0][0].start_mark.column
                entry = changes[start : end if new.flow_style else _line_end(changes, end)]
                last = _line_end(base, last)
                yield last, last, "\n" * (1 if indent else 2) + indent + comments + entry
            continue
        old_key, old_value = entries[key.value]
        place = old_key.start_mark.index
        if all(isinstance(v, yaml.MappingNode) and v.value for v in (value, old_value)):
            yield place, place, comments
            yield from _edits(base, old_value, changes, value)
        else:
            yield place, _end(base, old_value), comments + changes[start:end]


def _end(text: str, node: Any) -> int:
    """PyYAML's own mark for the end of a block lies past the comments that follow it."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return len(text[: node.end_mark.index].rstrip())


def _line_end(text: str, index: int) -> int:
    return f"{text}\n".index("\n", index)


def _comments_above(text: str, key: Any) -> str:
    match = re.search(r"^(?: *#.*\n)+ *\Z", text[: key.start_mark.index], re.MULTILINE)
    return match[0].lstrip() if match else ""
