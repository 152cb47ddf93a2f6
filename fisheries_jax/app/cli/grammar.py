"""Values to and from Hydra's grammar for overrides."""

import re
from collections.abc import Mapping
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from fisheries_jax.app.config.values import Bare, Bracketed
from fisheries_jax.toolkit.errors import InputError, require

_MOST_BRACKETS = 10
_MARK = "@@"
_QUOTED_OR_WORD = re.compile(
    r"""('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")|(?<=[\[,:]) *([\w.+?-]+)(?= *[],}])"""
)


def literal(value: Any) -> Any:
    """Plain values for OmegaConf, with nothing left that it would take for an interpolation."""
    if isinstance(value, Mapping):
        return {key: literal(item) for key, item in value.items()}
    if isinstance(value, list):
        return [literal(item) for item in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value


def quoted(text: str) -> str:
    """Any text, in Hydra's grammar."""
    return QuotedString(literal(text), Quote.single).with_quotes()


def parsed(key: str, value: str, shown: str | None = None) -> Override:
    depth = 0
    for bracket in re.findall(r"[][(){}]", value):
        depth += 1 if bracket in "[({" else -1
        require(depth <= _MOST_BRACKETS, f"{key} has over {_MOST_BRACKETS} brackets in each other.")
    try:
        return OverridesParser.create().parse_override(f"key={value}")
    except (HydraException, ValueError):
        hint = " In a list, put each name in single quotes: ['a b','c (d)']." * value.startswith(
            "["
        )
        raise InputError(
            f"{key}={(shown or value)[:200]}: the value cannot be read.{hint}"
        ) from None


def as_written(key: str, value: str) -> Any:
    """A value as `study_file` would give it: Hydra finds its lists, but spells no word anew."""
    if not re.search(r"""[][(){}'"\\]""", value):
        return Bare(value.strip())

    def marked(match: re.Match[str]) -> str:
        return match[1] or _MARK + match[2]

    def unmarked(item: Any) -> Any:
        if isinstance(item, Mapping):
            return {name: unmarked(each) for name, each in item.items()}
        if isinstance(item, list):
            return list(map(unmarked, item))
        is_marked = isinstance(item, str) and _MARK in item
        return Bare(item.replace(_MARK, "")) if is_marked else item

    # The arguments of a function, such as sort, are Hydra's to read.
    is_plain = _MARK not in value and not re.search(r"^\w+\(|\$\{", value)
    found = parsed(key, _QUOTED_OR_WORD.sub(marked, value) if is_plain else value, value).value()
    found = unmarked(found) if is_plain else found
    if isinstance(found, list):
        found = Bracketed(found)
        found.text = value.strip()[1:-1]
    return found
