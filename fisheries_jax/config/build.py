"""From a plain mapping to a method's typed settings."""

import filecmp
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from fisheries_jax import datasets
from fisheries_jax.config.keys import check_settings, leaves, schema_keys, schema_of
from fisheries_jax.config.sources import load
from fisheries_jax.errors import InputError
from fisheries_jax.schema import StudySettings, map_paths, require_choice


@dataclass
class Built:
    settings: StudySettings
    chosen: set[str]
    """The dotted keys that the user gave, or whose values are not the preset's."""
    preset_for_other_stock: StudySettings | None
    """The preset, if these settings take it to someone else's data."""

    def borrowed_assumptions(self) -> list[str]:
        """A warning of what still describes the preset's stock."""
        preset = self.preset_for_other_stock
        keys = (
            ", ".join(_unchanged(self.settings, preset, self.chosen, "assumption"))
            if preset
            else ""
        )
        text = f"Check that these suit your stock; they are the {self.settings.preset} preset's"
        return [f"{text}: {keys}."] if keys else []


def build(given: Mapping[str, Any], typed: Collection[str] = ()) -> Built:
    schema = schema_of(given.get("method"))
    check_settings(given, schema_keys(schema))
    settings = _typed(schema, given)
    if settings.decimal is not None:
        require_choice("model.decimal", settings.decimal, ("point", "comma"))
    base = load(settings.preset).settings if settings.preset else {}
    whole: Any = OmegaConf.to_container(structured(schema, base))
    defaults = dict(leaves(whole))
    chosen = {key for key, value in leaves(given) if not _same(value, defaults.get(key))}
    chosen.update(typed)
    if not settings.preset:
        return Built(settings, chosen, None)

    preset = _typed(schema, base)
    data = [field.name for field in fields(schema) if field.metadata.get("role") == "data"]
    if all(_same_data(getattr(settings, name), getattr(preset, name)) for name in data):
        return Built(settings, chosen, None)
    for name in _unchanged(settings, preset, chosen, "caption"):
        setattr(settings, name, getattr(schema(), name))
    return Built(settings, chosen, preset)


def literal(value: Any) -> Any:
    """Plain values for OmegaConf, with nothing left that it would take for an interpolation."""
    if isinstance(value, Mapping):
        return {key: literal(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [literal(item) for item in value]
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if hasattr(value, "tolist"):
        return literal(value.tolist())
    return value.replace("${", r"\${") if isinstance(value, str) else value


def explain(error: OmegaConfBaseException, prefix: str = "") -> InputError:
    cause = str(error).splitlines()[0]
    if "mandatory value" in cause:
        cause = "a value is needed"
    return InputError(f"{prefix}{error.full_key}: {cause}." if error.full_key else cause)


def structured(schema: type[StudySettings], given: Mapping[str, Any]) -> Any:
    """An OmegaConf node that holds the settings to the schema's types."""
    config = OmegaConf.structured(schema)
    for key, value in literal(given).items():
        try:
            config = OmegaConf.merge(config, {key: value})
        except (OmegaConfBaseException, TypeError) as error:
            named = getattr(error, "full_key", "") or ""
            cause = str(error).splitlines()[0]
            raise InputError(f"model.{named if named.startswith(key) else key}: {cause}.") from None
    return config


def _typed(schema: type[StudySettings], given: Mapping[str, Any]) -> StudySettings:
    frames = {key: value for key, value in given.items() if hasattr(value, "itertuples")}
    config = structured(schema, {**given, **dict.fromkeys(frames, "a DataFrame")})
    try:
        settings: Any = OmegaConf.to_object(config)
    except OmegaConfBaseException as error:
        raise explain(error, "model.") from None
    for field in fields(schema):
        value = frames.get(field.name, getattr(settings, field.name))
        if field.metadata.get("path"):
            value = map_paths(os.path.expanduser, value)
        setattr(settings, field.name, value)
    return settings


def _same(value: Any, other: Any) -> bool:
    return (value == other) is True


def _same_data(value: Any, presets: Any) -> bool:
    """The preset's own data, under its name or as a copy of its file."""
    shipped = datasets.locate(presets) if isinstance(presets, str) else None
    if shipped and isinstance(value, str) and value != presets:
        try:
            return Path(value).is_file() and filecmp.cmp(value, shipped, shallow=False)
        except OSError:
            return False
    return _same(value, presets)


def _unchanged(
    settings: StudySettings, preset: StudySettings, chosen: set[str], role: str
) -> list[str]:
    """The settings in this role that are still as the preset has them."""

    def unchanged(key: str, value: Any, presets: Any) -> bool:
        if not is_dataclass(value):
            return _same(value, presets) and not any(f"{k}.".startswith(f"{key}.") for k in chosen)
        # More points over the same range are still the same assumption.
        names = [field.name for field in fields(value) if field.name != "points"]
        return all(unchanged(f"{key}.{n}", getattr(value, n), getattr(presets, n)) for n in names)

    names = [field.name for field in fields(settings) if field.metadata.get("role") == role]
    return [n for n in names if unchanged(n, getattr(settings, n), getattr(preset, n))]
