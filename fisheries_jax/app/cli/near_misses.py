"""The command that a user meant, for one that is written as another program would have it."""

import os
import re
import shlex
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from pathlib import Path

from fisheries_jax.app.config import sources
from fisheries_jax.app.config.keys import method_names, schema_keys, schema_of
from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.setting_fields import MAIN_TABLE

_TABLE = re.compile(r".*\.(csv|tsv|txt|dat|gz|parquet|xls[xm]?(#.*)?)", re.IGNORECASE | re.DOTALL)
_DATA = f"model.{MAIN_TABLE}"
_SYNONYMS = dict.fromkeys(("method", "preset", "study", "config"), "model")
_SYNONYMS |= dict.fromkeys(("file", "input"), _DATA)
_SYNONYMS |= dict.fromkeys(("o", "output", "outdir"), "out")
_INIT = ("init", "new", "create")


def refuse_near_miss(arguments: list[str], flags: Collection[str], keys: Collection[str]) -> None:
    """``flags`` and ``keys`` are the command's own. Other mistakes are left to their own checks."""
    refuse_misworded_init(arguments)
    meant = list(_respelled(arguments, flags))
    if len(meant) == 1 and re.fullmatch(r"\w[\w-]*", meant[0]):
        meant = ["model=METHOD"]
    model = next((word[6:] for word in meant if word.lstrip("+").startswith("model=")), None)
    methods = method_names()
    settings = {key for m in ([model] if model in methods else methods) for key in _keys(m)}
    for place, (key, mark, value) in enumerate(word.partition("=") for word in meant):
        if mark and key not in keys and key in settings:
            meant[place] = f"model.{key}={value}"
    if model is None and any(word.startswith("model.") for word in meant):
        meant.insert(0, "model=METHOD")
    if meant == arguments:
        return
    text = f"Did you mean this?\n  {command(meant)}"
    if "model=METHOD" in meant:
        text += f"\nMETHOD is one of {', '.join(methods)}. --help says what each is for."
    elif model in sources.presets() and f"model={model}" not in arguments:
        method = sources.load(model).settings["method"]
        text += (
            f"\nThat is a preset. To start on your own stock:\n  {command(['init', method])} FOLDER"
        )
    raise InputError(text)


def refuse_misworded_init(arguments: list[str]) -> None:
    keys = [word.lstrip("-").partition("=")[0] for word in arguments]
    values = [word.rpartition("=")[2] for word in arguments]
    rest = [value for value in values if value not in _INIT and not value.startswith("-")]
    names = [value for value in rest if value in sources.model_names()]
    is_run = any(key.startswith("model.") for key in keys) or set(keys).isdisjoint(_INIT)
    if names and len(rest) <= 2 and not is_run:
        rest.remove(names[0])
        raise InputError(f"Did you mean this?\n  {command(['init', names[0], *rest])}")


def command(arguments: list[str]) -> str:
    """As a user would type it."""

    def quoted(argument: str) -> str:
        if os.name == "nt":
            return f'"{argument}"' if " " in argument else argument
        return shlex.quote(argument)

    return " ".join(["fisheries-jax", *map(quoted, arguments)])


def _keys(method: str) -> list[str]:
    return list(schema_keys(schema_of(method)))


def _respelled(arguments: list[str], flags: Collection[str]) -> Iterator[str]:
    given = {word.partition("=")[0] for word in arguments}
    has_model = any(w.startswith("model=") and not _TABLE.fullmatch(w) for w in arguments)
    # A loose file after another value is more likely the end of a name with a space in it.
    has_data = any(key.startswith("model.") for key in given)
    rest = list(arguments)
    while rest:
        word = rest.pop(0)
        if rest and not word.startswith("-") and (rest[0][:1] == "=" or word[-1:] == "="):
            joined = word + rest[0] + ("".join(rest[1:2]) if rest[0] == "=" else "")
            if joined.count("=") == 1:
                word, rest = joined, rest[2 if rest[0] == "=" else 1 :]
        key, mark, value = word.partition("=")
        if key in flags or get_close_matches(key, [f for f in flags if f[:2] == "--"], 1, 0.85):
            yield word
            if not mark and rest and "=" not in rest[0]:
                yield rest.pop(0)
            continue
        if key.startswith("-") and (mark or (rest and not re.match(r"--|.*=", rest[0]))):
            key, mark, value = (
                key.lstrip("-").replace("-", "_"),
                "=",
                value if mark else rest.pop(0),
            )
        key = _SYNONYMS.get(key, key)
        if mark and key == "model" and _TABLE.fullmatch(value):
            yield f"{_DATA}={value}"
        elif mark:
            has_model |= key == "model"
            yield f"{key}={(_study_in(value) if key == 'model' else None) or value}"
        elif not has_model and (model := _model(word.lstrip("-"))):
            has_model = True
            yield f"model={model}"
        elif not has_data and _TABLE.fullmatch(word):
            has_data = True
            yield f"{_DATA}={word}"
        elif word in ("help", "version", "list") and len(arguments) == 1:
            yield "--version" if word == "version" else "--help"
        elif word != "run" or len(arguments) == 1:
            yield word


def _model(word: str) -> str | None:
    names = sources.model_names()
    if word in names or sources.is_file_name(word):
        return word
    near = [] if _TABLE.fullmatch(word) else get_close_matches(word.casefold(), names, 1, 0.7)
    return _study_in(word) or next(iter(near), None)


def _study_in(name: str) -> str | None:
    """The study file or saved run in a folder, unless a method or preset has that name."""
    files = [str(Path(name, file)) for file in ("study.yaml", "run.json")]
    is_taken = not name or name in sources.model_names()
    return None if is_taken else next(filter(os.path.isfile, files), None)
