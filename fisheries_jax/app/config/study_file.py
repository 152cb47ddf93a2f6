"""A YAML file as groups, lists and text. What the text means is left to `values`."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

import yaml

from fisheries_jax.app.config.values import Bare, Bracketed
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.small_files import small_text

MAX_BYTES = 1_000_000
MAX_VALUES = 100_000
MAX_LEVELS = 20

_TAG = "tag:yaml.org,2002:"
_TAGS = (None, "!", *(_TAG + t for t in ("str", "int", "float", "bool", "null", "seq", "map")))
_REFERENCE = re.compile(r"(\\?)\$\{ *([\w.\[\]-]{1,200}) *\}")


def read_yaml(path: Path) -> dict[str, Any]:
    text = small_text(path, MAX_BYTES)
    try:
        tree = _Parser(text, path).document()
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: {error.problem}. Indent with spaces, write key: value, and put 'single "
            "quotation marks' around text that holds a colon, a bracket or a backslash."
        ) from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}.") from None
    require(isinstance(tree, dict), f"{path} must hold lines of key: value.")
    return with_references(tree, tree, f"{path}: ") if "${" in text else tree


class _Parser:
    """Counts as it goes, since an alias of a few bytes can stand for any number of values."""

    def __init__(self, text: str, path: Path) -> None:
        self.text, self.path = text, path
        self.events: Iterator[Any] = yaml.parse(text, yaml.BaseLoader)
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = self.letters = 0

    def document(self) -> Any:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                documents.append(self._node(event, 0))
                if documents[1:] and documents.pop() != "":
                    self._refuse(event, "a second study starts here, and a file holds one")
        return documents[0] if documents else None

    def _refuse(self, event: Any, cause: str) -> NoReturn:
        raise InputError(f"{self.path}, line {event.start_mark.line + 1}: {cause}.")

    def _count(self, event: Any, values: int, letters: int) -> None:
        self.values, self.letters = self.values + values, self.letters + letters
        if self.values > MAX_VALUES or self.letters > MAX_BYTES:
            limits = f"{MAX_VALUES:,} values or {MAX_BYTES:,} characters"
            self._refuse(event, f"with its aliases written out, the file has over {limits}")

    def _node(self, event: Any, level: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                self._refuse(event, f"*{event.anchor} names no anchor that ends above it")
            value, *size = self.anchors[str(event.anchor)]
            self._count(event, *size)
            return value
        if event.tag not in _TAGS:
            self._refuse(event, "text that starts with ! needs quotation marks")
        if level > MAX_LEVELS:
            self._refuse(event, f"lists and groups may be up to {MAX_LEVELS} deep")
        values, letters = self.values, self.letters
        self._count(event, 1, len(getattr(event, "value", "")))
        if isinstance(event, yaml.ScalarEvent):
            is_bare = event.tag != f"{_TAG}str" if event.tag else not event.style
            value = Bare(event.value) if is_bare else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(event, level + 1)
        else:
            value = self._group(level + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - values, self.letters - letters
        return value

    def _list(self, start: Any, level: int) -> list[Any]:
        items = Bracketed()
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self._node(event, level))
        if start.flow_style and event.start_mark:
            items.text = self.text[start.end_mark.index : event.start_mark.index]
        return items

    def _group(self, level: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, value = self._node(event, level), self._node(next(self.events), level)
            if not isinstance(key, str):
                self._refuse(event, "a key must be text")
            if isinstance(key, Bare) and key == "<<":
                for group in value if isinstance(value, list) else [value]:
                    if not isinstance(group, dict):
                        self._refuse(event, "<< must be followed by a group, or a list of groups")
                    merged |= {name: item for name, item in group.items() if name not in merged}
            elif key in own:
                self._refuse(event, f"found the duplicate key {key[:60]}")
            else:
                own[str(key)] = value
        return merged | own


def with_references(tree: Any, root: Mapping[str, Any], origin: str) -> Any:
    """With each ``${key}`` that names a value in ``root`` replaced by it. The rest stays text."""
    spent = 0

    def target(reference: str, place: list[str]) -> tuple[Any, list[str]] | None:
        name = reference.lstrip(".")
        dots = len(reference) - len(name)
        path = (place[:-dots] if dots else []) + re.findall(r"[^.\[\]]+", name)
        node: Any = root
        for part in path:
            node = {str(n): v for n, v in enumerate(node)} if isinstance(node, list) else node
            spend(len(node) if isinstance(node, Mapping) else 0)
            if not (isinstance(node, Mapping) and part in node):
                return None
            node = node[part]
        return (node, path) if name else None

    def spend(amount: int) -> None:
        nonlocal spent
        spent += amount
        require(spent <= 2 * MAX_BYTES, f"{origin}its ${{references}} stand for too many values.")

    def resolved(value: Any, place: list[str], level: int) -> Any:
        require(level <= MAX_LEVELS, f"{origin}{place[:1] and place[0]} refers to itself.")
        spend(10 + (len(value) if isinstance(value, str) else 0))
        if isinstance(value, Mapping):
            return {k: resolved(v, [*place, k], level + 1) for k, v in value.items()}
        if isinstance(value, list):
            items = Bracketed(resolved(v, [*place, str(n)], level + 1) for n, v in enumerate(value))
            items.text = getattr(value, "text", "")
            return items
        if not isinstance(value, str) or "${" not in value:
            return value
        whole = _REFERENCE.fullmatch(value)
        if whole and not whole[1] and (found := target(whole[2], place)):
            return resolved(*found, level + 1)

        def replacement(match: re.Match[str]) -> str:
            found = target(match[2], place)
            if found is None or match[1]:
                return match[0][1:] if found else match[0]
            text = resolved(*found, level + 1)
            return f"[{', '.join(map(str, text))}]" if isinstance(text, list) else str(text)

        return _REFERENCE.sub(replacement, value)

    return resolved(tree, [], 0)
