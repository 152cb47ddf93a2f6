"""What ``model=`` can name: a method, a preset, a user's study file, or a saved run.json."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fisheries_jax import datasets
from fisheries_jax.app.config.keys import (
    find_key,
    is_within,
    leaves,
    members,
    method_names,
    schema_keys,
    schema_of,
)
from fisheries_jax.app.config.renamed import as_written
from fisheries_jax.app.config.study_file import read_yaml
from fisheries_jax.app.config.values import understood
from fisheries_jax.toolkit.errors import require, suggest
from fisheries_jax.toolkit.report.record import read_record
from fisheries_jax.toolkit.setting_fields import map_paths

SCHEMA_SUFFIX = "_schema"


@dataclass
class _Opening:
    """The lines of a study file that say where the rest starts from."""

    method: str | None = None
    preset: str | None = None
    defaults: list[str] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)


@dataclass
class Stored:
    settings: dict[str, Any]
    """Plain values, of the right types. What is not here has its default."""
    typed: frozenset[str] = frozenset()
    """The dotted keys that the user gave, even if with the preset's values."""
    run_options: dict[str, Any] = field(default_factory=dict)
    """A saved run's seed, precision, report and figures."""
    checksums: dict[str, str] = field(default_factory=dict)
    """A saved run's inputs, by their setting."""
    is_copy: bool = False
    """Whether this is a whole copy of a preset, as ``init`` writes, or a run of one."""
    is_settled: bool = False
    """Whether this is a saved run, still on its own stock, and so has all that it is to be lent."""
    warnings: tuple[str, ...] = ()

    def overridden(self, changes: Mapping[str, Any]) -> "Stored":
        """With these settings of the user's too. An input that is named again is meant as it is."""
        method = self.settings["method"]
        schema = schema_of(method)
        changes = understood(schema, changes, "", "model.")
        require(
            changes.get("method", method) == method,
            f"This study is for the method {method}. For another, write model=METHOD.",
        )
        keys = members(schema)
        return replace(
            self,
            settings=merged(self.settings, changes),
            typed=self.typed.union(dict(leaves(changes))),
            checksums={k: v for k, v in self.checksums.items() if k.split(".")[0] not in changes},
            is_settled=self.is_settled and not any(keys[name].declared.stock for name in changes),
        )


def checkout() -> Path | None:
    """The project's folder, unless the package runs from an installed copy."""
    root = Path(__file__).resolve().parents[3]
    return root if (root / "pyproject.toml").exists() and (root / "conf").is_dir() else None


def conf_folder() -> Path:
    """The checkout's conf/ comes first, since an editable install leaves a stale copy."""
    return (checkout() or Path(__file__).resolve().parents[2]) / "conf"


def presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((conf_folder() / "model").glob("*.yaml"))}


def preset_path(name: str, origin: str = "") -> Path:
    known, name = presets(), name[:100]
    hint = f"Write 'method: {name}'." if name in method_names() else suggest(name, known)
    require(name in known, f"{origin}There is no preset {name!r}. {hint}")
    return known[name]


def model_names() -> list[str]:
    return [*method_names(), *presets()]


def require_known(name: str) -> None:
    known = model_names()
    require(name in known, f"There is no method or preset {name!r}. {suggest(name, known)}")


def is_file_name(model: str) -> bool:
    return model.lower().endswith((".yaml", ".yml", ".json"))


def load(model: str) -> Stored:
    require("\0" not in model, f"{model!r} is not a name.")
    if not is_file_name(model):
        require_known(model)
        return Stored({"method": model}) if model in method_names() else load_preset(model)
    path = Path(os.path.expanduser(model))  # noqa: PTH111
    if path.suffix.lower() != ".json":
        return _study_file(path)
    record = read_record(path)
    written, warnings = as_written(record["model"], f"{path}: ")
    schema = schema_of(written.get("method"))
    return Stored(
        with_absolute_paths(understood(schema, written, f"{path}: "), path.parent),
        frozenset(record["typed"]),
        {key: record[key] for key in ("seed", "precision", "report", "figures")},
        {key: source["sha256"] for key, source in record["inputs"].items()},
        is_copy=record.get("from_copy") is True,
        is_settled=True,
        warnings=warnings,
    )


def load_preset(name: str, origin: str = "") -> Stored:
    return Stored(_study_file(preset_path(name, origin)).settings)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        both_groups = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_groups else value
    return result


def with_absolute_paths(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    def absolute(name: str) -> str:
        # Unlike Path's, this does not raise on an unknown ~user.
        whole = folder / os.path.expanduser(name)  # noqa: PTH111
        return name if datasets.locate(name) else str(whole.absolute())

    keys = members(schema_of(settings["method"]))
    return {k: map_paths(absolute, v) if keys[k].declared.path else v for k, v in settings.items()}


def _study_file(path: Path) -> Stored:
    origin = f"{path}: "
    written, renamed = as_written(read_yaml(path), origin)
    first = {key: written[key] for key in members(_Opening) if key in written}
    opening = _Opening(**understood(_Opening, first, origin))
    parents = opening.defaults or ([opening.preset] if opening.preset else [])
    base: dict[str, Any] = {}
    for parent in dict.fromkeys(parents):
        if parent.endswith(SCHEMA_SUFFIX):
            base["method"] = parent.removesuffix(SCHEMA_SUFFIX)
        elif parent != "_self_":
            base = merged(base, load_preset(parent, origin).settings)
    method = opening.method or base.get("method")
    require(
        method,
        f"{path} must name its method, in a line such as 'method: surplus', or a preset to extend, "
        "and give the settings that follow 'model.' on the command line.",
    )
    require(
        method == base.get("method", method),
        f"{path} names the method {method}, but extends a study for {base.get('method')}.",
    )
    schema = schema_of(method)
    rest = {key: value for key, value in written.items() if key not in ("defaults", "checked")}
    own = understood(schema, rest | ({"method": method} if "method" in rest else {}), origin)
    former = {
        name: key.declared.formerly
        for name, key in members(schema).items()
        if key.declared.formerly is not None and name not in base | own
    }
    settings = with_absolute_paths(merged(former | base, own), path.parent)
    # In a copy of a preset, that a value is written down does not show whose it is.
    is_copy = any(parent.endswith(SCHEMA_SUFFIX) for parent in parents)
    typed = set(() if is_copy else dict(leaves(own)))
    known = schema_keys(schema)
    for key in {key.removeprefix("model.") for key in opening.checked}:
        found = find_key(key, known, f"{origin}under checked, ")
        key = str(found.field) if found.declared.main else key
        typed |= {leaf for leaf, _ in leaves(settings) if is_within(leaf, key)}
    warnings = [f"{path} has no {k}, so that is {v}. Add the line." for k, v in former.items()]
    return Stored(settings, frozenset(typed), is_copy=is_copy, warnings=(*renamed, *warnings))
