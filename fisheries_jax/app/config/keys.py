"""The methods' schemas, and the check that every key is one of theirs."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin

from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.setting_fields import MAIN_TABLE, Declared, StudySettings, declaration

# What an analyst may call a setting, where its spelling is no guide.
_ALSO_CALLED = {"m": "natural_mortality"} | dict.fromkeys(("file", "input", "table"), MAIN_TABLE)


@cache
def method_names() -> tuple[str, ...]:
    """A method is a folder with a settings.py."""
    return tuple(sorted(p.parent.name for p in Path(__file__).parents[2].glob("*/settings.py")))


def schema_of(method: Any) -> type[StudySettings]:
    known, name = method_names(), str(method)[:100]
    require(method in known, f"There is no method {name!r}. {suggest(name, known)}")
    return import_module(f"fisheries_jax.{method}.settings").Settings


class Key(NamedTuple):
    type: Any
    declared: Declared
    field: str | None
    """The field that it sets: another, if this is a second name, and none if it is retired."""


def members(schema: Any) -> dict[str, Key]:
    """The keys directly within a group. ``*`` stands for a name that the user chooses."""
    if not is_dataclass(schema):
        is_named = get_origin(schema) is dict
        return {"*": Key(get_args(schema)[1], Declared(reads=str), "*")} if is_named else {}
    found = {f.name: Key(f.type, declaration(f), f.name) for f in fields(schema)}
    for main in [key for key in found.values() if key.declared.main]:
        found[MAIN_TABLE] = main
    return found | dict.fromkeys(getattr(schema, "RETIRED", ()), Key(Any, Declared(), None))


def schema_keys(schema: Any, prefix: str = "") -> dict[str, Key]:
    """Every dotted key of a schema, groups included."""
    keys: dict[str, Key] = {}
    for name, key in members(schema).items():
        keys |= {prefix + name: key} | schema_keys(key.type, f"{prefix}{name}.")
    return keys


def leaves(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def is_within(key: str, group: str) -> bool:
    return key == group or key.startswith(f"{group}.")


def find_key(key: str, known: Mapping[str, Key], origin: str = "") -> Key:
    """Refuse a key that is not in the schema, and offer the nearest that is."""
    key = key[:200]
    for group in [name.removesuffix(".*") for name in known if name.endswith(".*")]:
        if key.startswith(f"{group}."):
            name = entry_name(key.removeprefix(f"{group}."), known[f"{group}.*"].type)
            known = {k.replace(f"{group}.*", f"{group}.{name}"): v for k, v in known.items()}
    if key in known:
        return known[key]
    parent, _, name = key.rpartition(".")
    siblings = {k.rpartition(".")[2]: k for k in known if k.rpartition(".")[0] == parent}
    if parent in known and not siblings:
        raise InputError(f"{origin}{key} is not a setting: give {parent} as a whole.")
    name = _ALSO_CALLED.get(name.casefold(), name.casefold())
    names = {other: other.rpartition(".")[2] for other in known}
    if parent and parent not in known:
        near = get_close_matches(key, known, n=1, cutoff=0)
    elif name not in names.values() and (close := get_close_matches(name, siblings, n=1)):
        near = [siblings[close[0]]]
    else:
        # Of growth.k and ranges.k, the wrong one would run and mean something else: offer both.
        close = get_close_matches(name, set(names.values()), n=1, cutoff=0.75)
        near = [other for other in known if names[other] in close]
        near = [k for k in near if k.count(".") == min(each.count(".") for each in near)][:4]
    advice = f"Did you mean {' or '.join(near)}?" if near else "model=METHOD --help lists them."
    raise InputError(f"{origin}{key} is not a setting. {advice}")


def entry_name(key: str, kind: Any) -> str:
    """The part of a key that the user chose, which may itself hold a point: q0.5 of q0.5.rate."""
    name, _, last = key.rpartition(".")
    return name if name and is_dataclass(kind) and last.isidentifier() else key
