"""The methods' schemas, and the check that every key is one of theirs."""

from collections.abc import Iterator, Mapping
from dataclasses import Field, fields, is_dataclass
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import Any

from fisheries_jax.errors import InputError, require, suggest
from fisheries_jax.schema import StudySettings


def method_names() -> list[str]:
    """A method is a folder with a settings.py."""
    return sorted(path.parent.name for path in Path(__file__).parents[1].glob("*/settings.py"))


def schema_of(method: Any) -> type[StudySettings]:
    known = method_names()
    require(method in known, f"There is no method {method!r}. {suggest(str(method), known)}")
    return import_module(f"fisheries_jax.{method}.settings").Settings


def schema_keys(schema: Any, prefix: str = "") -> dict[str, Field]:
    """Every dotted key of a schema, groups included."""
    keys = {}
    for field in fields(schema):
        keys[prefix + field.name] = field
        if is_dataclass(field.type):
            keys |= schema_keys(field.type, f"{prefix}{field.name}.")
    return keys


def leaves(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def check_key(key: str, known: Mapping[str, Field], origin: str = "") -> None:
    """Refuse a key that is not in the schema, and offer the nearest that is."""
    if key in known:
        return
    parent = key.rpartition(".")[0]
    if parent in known and not is_dataclass(known[parent].type):
        raise InputError(f"{origin}{key} is not a setting: give {parent} as a whole.")
    name = key.rpartition(".")[2]
    misplaced = [other for other in known if other.rpartition(".")[2] == name]
    siblings = {
        other.rpartition(".")[2]: other for other in known if other.rpartition(".")[0] == parent
    }
    near = (
        get_close_matches(key, misplaced, n=1, cutoff=0)
        or [siblings[match] for match in get_close_matches(name, siblings, n=1)]
        or get_close_matches(key, known, n=1, cutoff=0)
    )
    raise InputError(f"{origin}{key} is not a setting. Did you mean {near[0]}?")


def check_settings(settings: Mapping[str, Any], schema: type, origin: str = "") -> None:
    known = schema_keys(schema)
    for key, value in leaves(settings):
        check_key(key, known, origin)
        check_group(key, known[key], value, origin)


def check_group(key: str, field: Field, value: Any, origin: str = "") -> None:
    """Refuse one value for a group of settings."""
    if is_dataclass(field.type) and not isinstance(value, Mapping):
        names = [inner.name for inner in fields(field.type)]
        fix = f"To fix it, set {key}.value" if "value" in names else f"It has {', '.join(names)}"
        raise InputError(f"{origin}{key} is a group of settings, not one value. {fix}.")
