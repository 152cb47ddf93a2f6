"""The methods' schemas, and the check that every key is one of theirs."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin

from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.setting_fields import StudySettings


def method_names() -> list[str]:
    """A method is a folder with a settings.py."""
    return sorted(path.parent.name for path in Path(__file__).parents[2].glob("*/settings.py"))


def schema_of(method: Any) -> type[StudySettings]:
    known = method_names()
    require(method in known, f"There is no method {method!r}. {suggest(str(method), known)}")
    return import_module(f"fisheries_jax.{method}.settings").Settings


class Key(NamedTuple):
    type: Any
    is_path: bool = False


def schema_keys(schema: Any, prefix: str = "") -> dict[str, Key]:
    """Every dotted key of a schema, groups included. ``*`` stands for a name the user chooses."""
    if is_dataclass(schema):
        members = {f.name: Key(f.type, f.metadata.get("path", False)) for f in fields(schema)}
    else:
        members = {"*": Key(get_args(schema)[1])} if get_origin(schema) is dict else {}
    keys: dict[str, Key] = {}
    for name, key in members.items():
        keys |= {prefix + name: key} | schema_keys(key.type, f"{prefix}{name}.")
    return keys


def leaves(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def find_key(key: str, known: Mapping[str, Key], origin: str = "") -> Key:
    """Refuse a key that is not in the schema, and offer the nearest that is."""
    parts = key.split(".")
    for end in range(1, len(parts)):
        group = ".".join(parts[:end])
        known = {
            name.replace(f"{group}.*", f"{group}.{parts[end]}"): k for name, k in known.items()
        }
    if key in known:
        return known[key]
    parent, _, name = key.rpartition(".")
    siblings = {k.rpartition(".")[2]: k for k in known if k.rpartition(".")[0] == parent}
    if parent in known and not siblings:
        raise InputError(f"{origin}{key} is not a setting: give {parent} as a whole.")
    misplaced = [other for other in known if other.rpartition(".")[2] == name]
    near = (
        get_close_matches(key, misplaced, n=1, cutoff=0)
        or [siblings[match] for match in get_close_matches(name, siblings, n=1)]
        or get_close_matches(key, known, n=1, cutoff=0)
    )
    raise InputError(f"{origin}{key} is not a setting. Did you mean {near[0]}?")


def check_settings(settings: Mapping[str, Any], known: Mapping[str, Key], origin: str = "") -> None:
    for key, value in leaves(settings):
        names = list(schema_keys(find_key(key, known, origin).type))
        if names and not isinstance(value, Mapping):
            member = "value" if "value" in names else names[0].replace("*", "<name>")
            raise InputError(f"{origin}{key} is a group: set one of it, such as {key}.{member}.")
