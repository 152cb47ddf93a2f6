"""What ``model=`` can name: a preset, a user's study file, or a saved run.json."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from fisheries_jax import datasets
from fisheries_jax.app.config.keys import check_settings, find_key, leaves, schema_keys, schema_of
from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.report.record import read_record
from fisheries_jax.toolkit.setting_fields import map_paths

SCHEMA_SUFFIX = "_schema"


@dataclass
class Stored:
    settings: dict[str, Any]
    typed: frozenset[str] = frozenset()
    """The dotted keys that the user gave, even if with the preset's values."""
    run_options: dict[str, Any] = field(default_factory=dict)
    """A saved run's seed, precision, report and figures."""
    checksums: dict[str, str] = field(default_factory=dict)
    """A saved run's inputs, by their setting."""
    is_copy: bool = False
    """Whether this is a whole copy of a preset, as ``init`` writes, or a run of one."""

    def overridden(self, keys: Collection[str]) -> "Stored":
        """With these keys given too. An input that is named again is meant as it is now."""
        checksums = {k: v for k, v in self.checksums.items() if k.partition(".")[0] not in keys}
        return replace(self, typed=self.typed | set(keys), checksums=checksums)


def checkout() -> Path | None:
    """The project's folder, unless the package runs from an installed copy."""
    root = Path(__file__).resolve().parents[3]
    return root if (root / "pyproject.toml").exists() and (root / "conf").is_dir() else None


def conf_folder() -> Path:
    """The checkout's conf/ comes first, since an editable install leaves a stale copy."""
    return (checkout() or Path(__file__).resolve().parents[2]) / "conf"


def presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((conf_folder() / "model").glob("*.yaml"))}


def preset_path(name: str) -> Path:
    known = presets()
    require(name in known, f"There is no preset {name!r}. {suggest(name, known)}")
    return known[name]


def is_file_name(model: str) -> bool:
    return model.lower().endswith((".yaml", ".yml", ".json"))


def load(model: str) -> Stored:
    if not is_file_name(model):
        return Stored(_read_yaml(preset_path(model)).settings)
    path = Path(model).expanduser()
    if path.suffix.lower() != ".json":
        return _read_yaml(path)
    record = read_record(path)
    return Stored(
        _anchored(record["model"], path),
        frozenset(map(str, record["typed"])),
        {key: record[key] for key in ("seed", "precision", "report", "figures")},
        {key: source["sha256"] for key, source in record["inputs"].items()},
        record.get("from_copy") is True,
    )


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        both_groups = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_groups else value
    return result


def with_absolute_paths(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    def absolute(name: str) -> str:
        return name if datasets.locate(name) else str((folder / Path(name).expanduser()).absolute())

    known = schema_keys(schema_of(settings["method"]))
    return {k: map_paths(absolute, v) if known[k].is_path else v for k, v in settings.items()}


def _read_yaml(path: Path) -> Stored:
    from fisheries_jax.toolkit.tables.cells import read_bytes
    from fisheries_jax.toolkit.tables.encoding import decode

    try:
        text = decode(read_bytes(path), str(path))
        require(isinstance(yaml.safe_load(text), dict), f"{path} must hold lines of key: value.")
        own: Any = OmegaConf.to_container(OmegaConf.create(text), resolve=True)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}.") from None
    except (yaml.YAMLError, OmegaConfBaseException) as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}") from None

    checked = own.pop("checked", None) or []
    require(
        isinstance(checked, list), f"{path}: checked must be a list of settings, in [brackets]."
    )
    parents = own.pop("defaults", None) or []
    require(isinstance(parents, list), f"{path}: defaults must be a list, such as [illex].")
    if not parents and own.get("preset") is not None:
        parents = [own["preset"]]
    base: dict[str, Any] = {}
    for parent in map(str, parents):
        if parent.endswith(SCHEMA_SUFFIX):
            base["method"] = parent.removesuffix(SCHEMA_SUFFIX)
        elif parent != "_self_":
            known = presets()
            require(parent in known, f"{path}: no preset {parent!r}. {suggest(parent, known)}")
            base = merged(base, _read_yaml(known[parent]).settings)
    require(
        "method" in own or "method" in base,
        f"{path} must name the preset that it extends, in a line such as 'preset: illex', "
        "and give the settings that follow 'model.' on the command line.",
    )
    # In an edited copy of a preset, what still has the preset's value was not the user's choice.
    is_copy = any(str(parent).endswith(SCHEMA_SUFFIX) for parent in parents)
    settings = _anchored(merged(base, own), path)
    typed = set(() if is_copy else dict(leaves(own)))
    for key in (str(key).removeprefix("model.") for key in checked):
        find_key(key, schema_keys(schema_of(settings["method"])), f"{path}: under checked, ")
        typed |= {leaf for leaf, _ in leaves(settings) if f"{leaf}.".startswith(f"{key}.")}
    return Stored(settings, frozenset(typed), is_copy=is_copy)


def _anchored(settings: dict[str, Any], path: Path) -> dict[str, Any]:
    """A file's settings, checked, with its relative paths starting from its own folder."""
    check_settings(settings, schema_keys(schema_of(settings.get("method"))), f"{path}: ")
    return with_absolute_paths(settings, path.parent)
