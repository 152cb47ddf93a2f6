"""Checks and repairs a command line before Hydra parses it.

Hydra accepts a mistyped key after ``+``, and its grammar rejects many ordinary file names.
"""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, is_dataclass
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import MISSING

from fisheries_jax.config import sources
from fisheries_jax.config.build import literal, structured
from fisheries_jax.config.keys import (
    Key,
    check_settings,
    find_key,
    method_names,
    schema_keys,
    schema_of,
)
from fisheries_jax.errors import InputError, require
from fisheries_jax.schema import names_file, split_sheet

_OVERRIDE = re.compile(r"(\+{0,2})([\w.@/-]+)=(.*)", re.DOTALL)
# Hydra's flags that take a value.
_VALUE_FLAGS = ("--cfg", "-c", "--package", "-p", "--info", "-i")
_FOLDER_FLAGS = ("--config-dir", "-cd", "--config-path", "-cp", "--config-name", "-cn")


@dataclass
class RunSchema:
    model: Any = MISSING
    out: str = MISSING
    report: str = MISSING
    figures: str | None = None
    seed: int = MISSING


@dataclass
class Command:
    arguments: list[str] = field(default_factory=list)
    """As Hydra is to see them."""
    multirun: bool = False
    out: Path | None = None
    """The output folder, if the user named one."""
    origins: dict[str, sources.Stored] = field(default_factory=dict)
    """For each choice of model."""


def prepare(arguments: list[str]) -> Command:
    store = ConfigStore.instance()
    store.store(name="run_schema", node=RunSchema)
    for method in method_names():
        store.store(group="model", name=method + sources.SCHEMA_SUFFIX, node=schema_of(method))

    flags, overrides = _split(arguments)
    command = Command(multirun=bool({"-m", "--multirun"} & set(flags)))
    require("model" in overrides, "Choose a model, as in model=illex. --help lists them.")
    known = schema_keys(RunSchema)
    choices: list[str] = []
    for model in _alternatives(overrides.pop("model"), command.multirun):
        stored = sources.load(model)
        schema = schema_of(stored.settings["method"])
        known |= schema_keys(schema, "model.")
        if sources.is_file_name(model):
            # Hydra sees a user's file as one more preset, already merged with the one it extends.
            model = f"{re.sub(r'[^A-Za-z0-9]+', '_', Path(model).stem)}_file{len(choices)}"
            store.store(group="model", name=model, node=structured(schema, stored.settings))
        choices.append(model)
        typed = [key.removeprefix("model.") for key in overrides if key.startswith("model.")]
        command.origins[model] = stored.overridden(typed)
        for key, value in stored.run_options.items():
            overrides.setdefault(key, "null" if value is None else str(value))

    if overrides.get("out"):
        overrides["out"] = os.path.expanduser(_alternatives(overrides["out"], False)[0])  # noqa: PTH111
        command.out = Path(overrides["out"])
    command.arguments = [f"model={','.join(choices)}"]
    command.arguments += _new_entries(overrides, known)
    for key, value in overrides.items():
        if not key.lstrip("+").startswith("hydra"):
            value = _checked(key, value, known, command.multirun)
            if key not in known:
                # With ++, Hydra lets a user add an entry of their own naming.
                key = f"++{key}"
        command.arguments.append(f"{key}={value}")
    command.arguments += flags
    return command


def _new_entries(keys: Iterable[str], known: dict[str, Key]) -> list[str]:
    """Hydra can set a field of a named group only once a merge has made that group."""
    arguments = []
    for group in (k.removesuffix(".*") for k in known if k.endswith(".*")):
        inside = (key.removeprefix(f"{group}.") for key in keys if key.startswith(f"{group}."))
        names = dict.fromkeys(key.partition(".")[0] for key in inside)
        if names and is_dataclass(known[f"{group}.*"].type):
            arguments.append(f"++{group}={{{','.join(f'{name}:{{}}' for name in names)}}}")
    return arguments


def _split(arguments: list[str]) -> tuple[list[str], dict[str, str]]:
    flags: list[str] = []
    overrides: dict[str, str] = {}
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        require(
            argument.partition("=")[0] not in _FOLDER_FLAGS,
            f"{argument} is not supported, since a file there can lose silently to a preset of "
            "the same name. Name your file instead, as in model=my_stock.yaml.",
        )
        match = _OVERRIDE.fullmatch(argument)
        if argument.startswith("-") or (previous in _VALUE_FLAGS and not match):
            flags.append(argument)
        elif match:
            plus, key, value = match.groups()
            # Every real key of ours exists already, so a + can only hide a slip.
            key = plus + key if key.startswith("hydra") else key
            require(key not in overrides, f"{key} is given twice.")
            overrides[key] = value
        else:
            raise InputError(
                f"{argument!r} is not of the form key=value. Put quotation marks around a value "
                "that holds spaces, and none around the = sign."
            )
    return flags, overrides


def _alternatives(value: str, multirun: bool) -> list[str]:
    """Commas separate a sweep's values, unless the whole names a file."""
    if _exists(value):
        return [value]
    if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
        return re.split(f"{value[0]},{value[0]}", value[1:-1])
    return value.split(",") if multirun else [value]


def _exists(path: str) -> bool:
    # Unlike Path's, these two do not raise on an overlong name or an unknown ~user.
    return os.path.isfile(os.path.expanduser(split_sheet(path)[0]))  # noqa: PTH111, PTH113


def _checked(key: str, value: str, known: dict[str, Key], multirun: bool) -> str:
    found = find_key(key, known)
    require(value != "", f"{key} has no value. To clear it, write {key}=null.")
    is_path = found.is_path and names_file(value) and not _is_series(value)
    if value != "null" and (is_path or found.type in (str, str | None)):
        texts = _alternatives(value, multirun and key != "out")
        return ",".join(QuotedString(literal(t), Quote.single).with_quotes() for t in texts)
    try:
        override = OverridesParser.create().parse_override(f"{key}={value}")
    except HydraException:
        raise InputError(f"{key}={value}: the value cannot be read.") from None
    require(
        multirun or not override.is_sweep_override(),
        f"{key}={value} asks for several runs. Add --multirun for that; a list goes in "
        "[brackets], and a number takes a decimal point and no thousands separator.",
    )
    if not override.is_sweep_override():
        check_settings({key: override.value()}, known)
    return value


def _is_series(value: str) -> bool:
    return bool(
        re.fullmatch(r"\[.*\]|\[[\d., ]*|\{.*\}|(range|choice)\(.*\)", value)
    ) and not _exists(value)
