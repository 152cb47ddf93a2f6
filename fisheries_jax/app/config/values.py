"""What a value means is decided by its setting: alike for a file, the command line and Python."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date
from itertools import pairwise
from numbers import Real
from types import NoneType, UnionType
from typing import Any, NoReturn, get_args, get_origin

from fisheries_jax.app.config.keys import Key, entry_name, find_key, members, schema_keys
from fisheries_jax.toolkit.errors import InputError, require

_NULL = ("", "~", "null", "Null", "NULL")
_TRUTH = dict.fromkeys(("true", "yes", "y", "on", "1"), True)
_TRUTH |= dict.fromkeys(("false", "no", "n", "off", "0"), False)
_MOST_LEVELS = 3
_LARGEST_WHOLE = 10**18
_NOT_TEXT = re.compile("[\0\ud800-\udc7f\udd00-\udfff]")


class Bare(str):
    """Text with no quotation marks, which may be a number, a truth value or null."""


class Bracketed(list):
    """A list, with the text that stood between its brackets."""

    text = ""


def understood(schema: Any, given: Mapping[Any, Any], origin: str, prefix: str = "") -> dict:
    """These settings under their fields' names and in their types. Errors start with ``origin``."""
    known = schema_keys(schema, prefix)

    def group(kind: Any, value: Any, key: str) -> dict[str, Any]:
        inside = members(kind)
        result: dict[str, Any] = {}
        for written, item in value.items():
            name, rest = _first_part(str(written), inside, item)
            member = inside.get(name) or inside.get("*")
            if member is None or (rest and not members(member.type)):
                find_key(f"{key}{written}", known, origin)
                raise InputError(f"{origin}{key}{written} is not a setting.")
            _text(name, lambda rule: _refuse(f"{origin}A name in {key[:-1]}", rule, "that"))
            # YAML's way to write a group of which every line is a comment.
            is_blank = members(member.type) and isinstance(item, Bare) and not item
            if member.field is not None and not is_blank:
                found = one(member, {rest: item} if rest else item, f"{key}{name}")
                _add(result, name if member.field == "*" else member.field, found, origin + key)
        return result

    def one(member: Key, value: Any, key: str) -> Any:
        names = list(members(member.type))
        if names and isinstance(value, Mapping):
            return group(member.type, value, f"{key}.")
        if "value" in names and not isinstance(value, list):
            return group(member.type, {"value": value}, f"{key}.")
        if names:
            name = "value" if "value" in names else names[0].replace("*", "<name>")
            raise InputError(f"{origin}{key} is a group: set one of it, such as {key}.{name}.")
        if isinstance(value, Mapping) and member.type != list[str]:
            raise InputError(f"{origin}{key} is not a group: give {key} as a whole.")
        return _value(member, value, origin + key)

    return group(schema, given, prefix)


def filled(schema: Any, values: Mapping[str, Any]) -> Any:
    """The schema's dataclass, from values that are `understood`, with defaults for the rest."""
    keys = members(schema)
    if not is_dataclass(schema):
        inner = keys["*"].type
        return {name: filled(inner, v) if members(inner) else v for name, v in values.items()}
    result = schema()  # type: ignore[operator]
    for name in (member.name for member in fields(schema)):
        key, value = keys[name], values.get(name, getattr(result, name))
        is_group = members(key.type)
        found = filled(key.type, values.get(name, {})) if is_group else _value(key, value, name)
        setattr(result, name, found)
    return result


def _first_part(key: str, inside: Mapping[str, Key], value: Any) -> tuple[str, str]:
    """A key may be dotted, as on the command line."""
    if "*" not in inside:
        name, _, rest = key.partition(".")
        return name, rest
    name = key if isinstance(value, Mapping) else entry_name(key, inside["*"].type)
    return name, key[len(name) + 1 :]


def _add(group: dict[str, Any], name: str, value: Any, place: str) -> None:
    if name not in group:
        group[name] = value
        return
    both_groups = isinstance(value, dict) and isinstance(group[name], dict)
    require(both_groups, f"{place}{name} is given twice, perhaps under two of its names.")
    for inner, item in value.items():
        _add(group[name], inner, item, f"{place}{name}.")


def _refuse(key: str, rule: str, value: Any) -> NoReturn:
    is_short = isinstance(value, str | float | date | None) or (
        isinstance(value, int) and abs(value) < _LARGEST_WHOLE
    )
    shown = f"{'null' if value is None else value}" if is_short else f"this {type(value).__name__}"
    shown = "this list" if isinstance(value, list) else shown
    raise InputError(f"{key} must be {rule}, not {shown[:60] or 'blank'}.")


def _value(member: Key, value: Any, key: str) -> Any:
    kind, declared = member.type, member.declared
    if (declared.path and hasattr(value, "itertuples")) or (declared.code and callable(value)):
        return value
    if declared.needed and kind is not Any:
        kind = kind | None
    if isinstance(value, Bracketed) and declared.reads is None and kind != list[str]:
        _require_plain_commas(value.text, key)
    found = _converted(value, kind, declared.reads, key, 0)
    for path in (found if isinstance(found, list) else [found]) if declared.path else ():
        require(
            not (isinstance(path, str) and re.search("[\a-\r\x1b\x85]", path)),
            f'{key} holds a control character. Between "double" quotation marks a backslash '
            "starts one: put a path between 'single' ones.",
        )
    return found


def _converted(value: Any, kind: Any, reads: Any, key: str, level: int) -> Any:
    def refuse(rule: str) -> NoReturn:
        _refuse(key, rule, value)

    kinds = get_args(kind) if isinstance(kind, UnionType) else (kind,)
    kind = kinds[0]
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    # Hydra marks a value that is left open with ???.
    if isinstance(value, Bare) and (value in _NULL or (value == "???" and kind is not str)):
        value = None
    if value is None and (kind is Any or NoneType in kinds):
        return None
    is_list = isinstance(value, list | tuple | range)
    if get_origin(kind) is list or (is_list and kind is Any):
        if level == _MOST_LEVELS or (isinstance(value, range) and value[10**6 :]):
            refuse(f"a list of up to a million values, and up to {_MOST_LEVELS} deep")
        items = value if is_list else [] if value is None else [value]
        inner = Any if kind is Any else get_args(kind)[0]
        is_row = isinstance(reads, tuple) and level == 1 and len(reads) == len(items)
        return [
            _converted(item, inner, reads[place] if is_row else reads, key, level + 1)
            for place, item in enumerate(items)
        ]
    if kind is str:
        return _text(value, refuse, in_list=level > 0)
    if kind is bool:
        is_word = isinstance(value, str | bool) or value in (0, 1)
        truth = _TRUTH.get(str(value).lower()) if is_word else None
        return refuse("true or false") if truth is None else truth
    if kind is Any:
        return _whatever(value, reads is str, refuse)
    number = _number(value) if isinstance(value, str | Real) else None
    if number is None or isinstance(value, bool):
        hint = ", with a decimal point and no thousands separator" if "," in str(value)[:40] else ""
        refuse(f"a number{hint if isinstance(value, str) else ''}")
    if kind is int and not (abs(number) < _LARGEST_WHOLE and number % 1 == 0):
        refuse("a whole number of up to 18 digits")
    return kind(number)


def _whatever(value: Any, is_name: bool, refuse: Callable[[str], NoReturn]) -> Any:
    if isinstance(value, bool):
        return value
    number = _number(value) if isinstance(value, Bare | Real) else None
    # A name keeps its spelling: area 27.10 is not area 27.1.
    if number is not None and not (is_name and str(number) != str(value)):
        return number
    return _text(value, refuse)


def _text(value: Any, refuse: Callable[[str], NoReturn], in_list: bool = False) -> str:
    if in_list and isinstance(value, Mapping) and value:
        # YAML takes a line of text with a colon for a group.
        parts = [[_text("" if x is None else x, refuse) for x in pair] for pair in value.items()]
        return ", ".join(f"{name}: {item}".rstrip() for name, item in parts)
    if not isinstance(value, str | Real | date):
        refuse("text or a number")
    text = str(_number(value) if isinstance(value, int) and not isinstance(value, bool) else value)
    if _NOT_TEXT.search(text):
        value = ascii(text)
        refuse("printable")
    return text


def _number(value: Any) -> float | None:
    """Always decimal, whatever zeros lead it, unless it starts with 0x."""
    if isinstance(value, str):
        text = re.sub(r"(?i)\.(?=(inf|nan)$)", "", value)
        with suppress(ValueError):
            return _number(int(text, 16 if text.startswith("0x") else 10))
        with suppress(ValueError):
            return float(text)
        return None
    if isinstance(value, int) and abs(value) < _LARGEST_WHOLE:
        return value
    try:
        return float(value)
    except OverflowError:
        return float("inf" if value > 0 else "-inf")


def _require_plain_commas(text: str, key: str) -> None:
    """Refuse [24,000, 30,500] and [0,5, 0,75], in which not every comma ends a value."""
    pieces = re.split(r",\s+", text.strip())
    if not all(re.fullmatch(r"-?\d{1,18}(,\d{1,18})*(\.\d+)?", piece) for piece in pieces):
        return
    numbers = [float(number) for piece in pieces for number in piece.split(",")]
    in_order = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    has_thousands = any(
        re.fullmatch(r"-?[1-9]\d{0,2},0\d\d(\.\d+)?", ",".join(pair))
        for piece in pieces
        for pair in pairwise(piece.split(","))
    )
    require(
        not has_thousands and (in_order or len(pieces) in (1, len(numbers))),
        f"{key}: [{text[:60]}] can be read two ways. Write numbers with a decimal point and no "
        "thousands separator, and put a space after each comma between them.",
    )
