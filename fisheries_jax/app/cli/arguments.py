"""Checks and repairs a command line before Hydra composes it, and lists a sweep's jobs.

Hydra accepts a mistyped key after ``+``, and its grammar rejects many ordinary file names.
"""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from itertools import islice, product
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import MISSING

from fisheries_jax.app.cli.grammar import as_written, literal, parsed, quoted
from fisheries_jax.app.cli.near_misses import refuse_near_miss
from fisheries_jax.app.config import sources
from fisheries_jax.app.config.keys import Key, find_key, schema_keys, schema_of
from fisheries_jax.app.config.study_file import with_references
from fisheries_jax.app.config.values import Bare, filled
from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.setting_fields import names_file, split_sheet

_MOST_JOBS = 10_000

_OVERRIDE = re.compile(r"(\+{0,2})([\w.@/-]+)=(.*)", re.DOTALL)
# Hydra's flags that take a value.
_VALUE_FLAGS = ("--cfg", "-c", "--package", "-p", "--info", "-i")
_FOLDER_FLAGS = ("--config-dir", "-cd", "--config-path", "-cp", "--config-name", "-cn")
_FLAGS = (*_VALUE_FLAGS, "--resolve", "--run", "-r", "--multirun", "-m", "--hydra-help")
_LAUNCHER_KEY = re.compile(
    r"\+*hydra(/launcher|\.launcher\..+|\.sweeper\.max_batch_size|\.job\.(name|env_set.*))"
)
_NEVER_SWEPT = ("device", "cpu_devices")


@dataclass
class Distributed:
    coordinator: str | None = None
    processes: int | None = None
    process_id: int | None = None
    timeout: int = MISSING


@dataclass
class RunSchema:
    """conf/config.yaml holds the defaults, and explains each key."""

    model: Any = MISSING
    out: str = MISSING
    report: str = MISSING
    figures: str | None = None
    seed: int = MISSING
    precision: str = MISSING
    device: str = MISSING
    cpu_devices: int | None = None
    schedule: str = MISSING
    memory_gb: float | None = None
    distributed: Distributed = field(default_factory=Distributed)


@dataclass
class Request:
    """What the command line asks of one job."""

    model: str
    values: dict[str, str]
    """Of the command's own keys, in Hydra's grammar."""
    settings: dict[str, Any]
    """What follows ``model.``, as it was written."""
    varied: dict[str, str]
    """The values that are not the same for all jobs, as a user would write them."""
    loaded: sources.Stored | InputError

    def origin(self) -> sources.Stored:
        if isinstance(self.loaded, InputError):
            raise self.loaded
        references = {key: v for key, v in self.settings.items() if isinstance(v, _Reference)}
        stored = self.loaded.overridden(
            {key: value for key, value in self.settings.items() if key not in references}
        )
        if not references:
            return stored
        return stored.overridden(with_references(references, {"model": _whole(stored)}, ""))

    def overrides(self, *, with_model: bool = False) -> list[str]:
        """Ready Hydra's store for this job, and return the arguments as Hydra is to see them.

        The model's settings are merged as a study file's are, and Hydra needs them only to show.
        """
        stored, store = self.origin(), ConfigStore.instance()
        store.store(name="run_schema", node=RunSchema)
        store.store(group="model", name="given", node=literal(_whole(stored)) if with_model else {})
        saved = {k: "null" if v is None else quoted(str(v)) for k, v in stored.run_options.items()}
        return ["model=given", *(f"{key}={value}" for key, value in (saved | self.values).items())]


class _Reference(str):
    """Another setting's value, as in ``${model.first_year}``."""


@dataclass
class Command:
    requests: list[Request]
    multirun: bool
    hydra: dict[str, str]
    """The launcher, and its settings."""
    flags: list[str]
    """Those that ask Hydra to show something, and run nothing."""


def prepare(arguments: list[str]) -> Command:
    refuse_near_miss(arguments, (*_FLAGS, *_FOLDER_FLAGS), schema_keys(RunSchema))
    flags, overrides = _split(arguments)
    multirun = bool({"-m", "--multirun"} & set(flags))
    flags = [flag for flag in flags if flag not in ("-m", "--multirun", "-r", "--run")]
    hydra = {key: overrides.pop(key) for key in list(overrides) if _is_hydras(key)}
    for key in hydra:
        require(
            _LAUNCHER_KEY.fullmatch(key),
            f"{key} is not supported. Of Hydra's own keys, use hydra/launcher and "
            "hydra.launcher.KEY; out= names the folder, and --multirun asks for a sweep.",
        )
        require(multirun or flags, f"{key} has no effect without --multirun.")
    require("model" in overrides, "Choose a model, as in model=METHOD. --help lists them.")
    require(
        not (multirun and any(key.startswith("distributed") for key in overrides)),
        "--multirun cannot be used with distributed. To give jobs to several hosts, use "
        "hydra/launcher=submitit_slurm.",
    )

    models = _alternatives(overrides.pop("model"), multirun)
    loaded = {model: _load(model) for model in models}
    usable = [stored for stored in loaded.values() if isinstance(stored, sources.Stored)]
    if not usable:
        raise InputError(str(loaded[models[0]]))
    if overrides.get("out"):
        overrides["out"] = os.path.expanduser(_alternatives(overrides["out"], False)[0])  # noqa: PTH111
    known = _known_keys(usable)
    choices: dict[str, list[tuple[Any, str]]] = {"model": [(model, model) for model in models]}
    choices |= {key: _choices(key, value, known, multirun) for key, value in overrides.items()}
    require(
        math.prod(map(len, choices.values())) <= _MOST_JOBS,
        f"A --multirun may have up to {_MOST_JOBS:,} jobs.",
    )
    requests = []
    for combination in product(*choices.values()):
        picked = dict(zip(choices, combination, strict=True))
        varied = {key: shown for key, (_, shown) in picked.items() if len(choices[key]) > 1}
        values = {key: value for key, (value, _) in picked.items()}
        model = values.pop("model")
        inner = [key for key in values if key.startswith("model.")]
        settings = {key.removeprefix("model."): values.pop(key) for key in inner}
        requests.append(Request(model, values, settings, varied, loaded[model]))
    return Command(requests, multirun, hydra, flags)


def _whole(stored: sources.Stored) -> dict[str, Any]:
    return asdict(filled(schema_of(stored.settings["method"]), stored.settings))


def _load(model: str) -> sources.Stored | InputError:
    """In a sweep, a study file's mistake fails only its own jobs."""
    try:
        return sources.load(model)
    except InputError as error:
        return error


def _known_keys(models: Iterable[sources.Stored]) -> dict[str, Key]:
    known = schema_keys(RunSchema)
    for stored in models:
        known |= schema_keys(schema_of(stored.settings["method"]), "model.")
    return known


def _is_hydras(key: str) -> bool:
    return bool(re.match(r"\+*hydra\b", key))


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
        if argument.startswith("-"):
            flag = argument.partition("=")[0]
            require(flag in _FLAGS, f"{flag} is not an option. {suggest(flag, _FLAGS)}")
            flags.append(argument)
        elif previous in _VALUE_FLAGS and not match:
            flags.append(argument)
        elif match:
            plus, key, value = match.groups()
            # Every real key of ours exists already, so a + can only hide a slip.
            key = plus + key if _is_hydras(key) else key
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


def _choices(key: str, value: str, known: dict[str, Key], multirun: bool) -> list[tuple[Any, str]]:
    """Each value that a key takes: as a `Request` holds it, and as a user would write it."""
    found, is_setting = find_key(key, known), key.startswith("model.")
    require(value != "", f"{key} has no value. To clear it, write {key}=null.")
    is_path = found.declared.path and names_file(value) and not _is_series(value)
    is_name = found.type is Any and found.declared.reads is str and not _is_series(value)
    is_text = found.type in (str, str | None) and not (multirun and value.startswith("choice("))
    choices: list[tuple[Any, str]]
    if is_path or is_name or is_text:
        texts = _alternatives(value, multirun and key != "out")
        plain = str if is_setting else quoted
        choices = [(Bare(text) if text == "null" else plain(text), text) for text in texts]
    elif is_setting and re.fullmatch(r"\$\{model\.[\w.]+\}", value):
        choices = [(_Reference(value), value)]
    elif (override := parsed(key, value)).is_sweep_override():
        require(
            multirun,
            f"{key}={value} asks for several runs. Add --multirun for that; a list goes in "
            "[brackets], and a number takes a decimal point and no thousands separator.",
        )
        require(override.is_discrete_sweep(), f"{key}={value} must list its values, or be a range.")
        try:
            texts = list(islice(override.sweep_string_iterator(), _MOST_JOBS + 1))
        except (HydraException, ArithmeticError, ValueError):
            texts = []
        require(texts, f"{key}={value} holds no values.")
        choices = [
            (as_written(key, text) if is_setting else text, text.replace("\\ ", " ").strip("'\""))
            for text in texts
        ]
    else:
        require(is_setting or "${" not in value, f"{key}={value}: the value cannot be read.")
        choices = [(as_written(key, value) if is_setting else value, value)]
    require(
        len(choices) == 1 or key not in _NEVER_SWEPT,
        f"{key} takes one value for all the jobs of a --multirun.",
    )
    return choices


def _is_series(value: str) -> bool:
    return bool(
        re.fullmatch(r"\[.*\]|\[[\d., ]*|\{.*\}|(range|choice)\(.*\)", value)
    ) and not _exists(value)
