"""From a plain mapping to a method's typed settings."""

import os
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from fisheries_jax import datasets
from fisheries_jax.app.config.examples import examples
from fisheries_jax.app.config.keys import check_settings, leaves, schema_keys, schema_of
from fisheries_jax.app.config.sources import load
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.inherited import is_chosen
from fisheries_jax.toolkit.setting_fields import (
    StudySettings,
    map_paths,
    require_choice,
    split_sheet,
)

_LABELS = ("title", "source", "notes")


@dataclass
class Built:
    settings: StudySettings
    chosen: set[str]
    """The dotted keys that the user gave, or whose values are not the preset's."""
    preset_for_other_stock: StudySettings | None = None
    """The preset, if these settings take it to someone else's stock."""
    example_files: list[str] = field(default_factory=list)
    """The settings that name an unedited copy of one of the preset's files."""
    is_copy: bool = False
    dropped: list[str] = field(default_factory=list)

    def borrowed_assumptions(self) -> list[str]:
        """Warnings of what still describes the preset's stock, once the study has read all."""
        if self.preset_for_other_stock is None:
            return []
        name, texts = self.settings.preset, self.left_out()
        files = [key for key in self.example_files if getattr(self.settings, key) is not None]
        if files := [key for key in files if key not in self.chosen]:
            texts.append(f"These still hold the {name} preset's example data: {', '.join(files)}.")
        kept = self.unchanged("assumption", *(["caption", "data"] if self.is_copy else []))
        if kept := [key for key in kept if key not in (*files, *self.dropped)]:
            texts.append(
                f"Check that these suit your stock; they are the {name} preset's: "
                f"{', '.join(kept)}."
                + (" List those that do under checked, in the study file." if self.is_copy else "")
            )
        return texts

    def left_out(self) -> list[str]:
        """A copy shows these values, so its user would take them to be in force."""
        keys = ", ".join(key for key in self.dropped if key not in _LABELS)
        text = (
            f"These were left out, since they still have the {self.settings.preset} preset's "
            f"values: {keys}. Change them, or list them under checked in the study file."
        )
        return [text] if keys and self.is_copy else []

    def facts(self) -> dict[str, Any]:
        """All that a study is given, but for where this machine keeps the files."""
        values, keys = asdict(self.settings), schema_keys(type(self.settings))
        facts = {}
        for key in (key for key in values if keys[key].is_path):
            # First, since this is what decides whether the captions stay.
            is_builtin = str(values[key]).startswith(datasets.PREFIX)
            facts[f"the contents of model.{key}"] = is_builtin or key in self.example_files
            values[key] = map_paths(lambda path: f"file#{split_sheet(path)[1]}", values[key])
        facts |= {f"model.{key}": value for key, value in values.items()}
        return facts | {"which settings were given": sorted(self.chosen)}

    def unchanged(self, *roles: str) -> list[str]:
        """The settings in these roles that are still as the preset has them."""

        def same(key: str, value: Any, presets: Any) -> bool:
            if not is_dataclass(value):
                is_presets = key in self.example_files or _same(value, presets)
                return is_presets and not is_chosen(key, self.chosen)
            # More points over the same range are still the same assumption.
            names = [member.name for member in fields(value) if member.name != "points"]
            return all(same(f"{key}.{n}", getattr(value, n), getattr(presets, n)) for n in names)

        settings, preset, blank = self.settings, self.preset_for_other_stock, type(self.settings)()
        return [
            name
            for name in _with_role(settings, *roles)
            if same(name, getattr(settings, name), getattr(preset, name))
            # An empty caption or absent table says nothing of the preset's stock.
            and (
                name in _with_role(settings, "assumption")
                or not _same(getattr(settings, name), getattr(blank, name))
            )
        ]


def build(given: Mapping[str, Any], typed: Collection[str] = (), is_copy: bool = False) -> Built:
    """``is_copy`` says that the settings come from a whole copy of a preset, made to be edited."""
    schema = schema_of(given.get("method"))
    check_settings(given, schema_keys(schema))
    settings, whole = _typed(schema, given)
    if settings.decimal is not None:
        require_choice("model.decimal", settings.decimal, ("point", "comma"))
    if not settings.preset:
        blank: Any = OmegaConf.to_container(structured(schema, {}))
        return Built(settings, _differences(whole, blank) | set(typed))

    base = load(settings.preset).settings
    require(
        base["method"] == settings.method,
        f"The {settings.preset} preset is for the method {base['method']}, not {settings.method}.",
    )
    preset, presets = _typed(schema, base)
    copies = [key for key, file in examples(base).items() if file.is_at(getattr(settings, key))]
    chosen = _differences(whole, presets).difference(copies) | set(typed)
    built = Built(settings, chosen, None, copies, is_copy)
    changed = {key for key in whole if key not in copies and whole[key] != presets[key]}
    other_data = changed.intersection(_with_role(settings, "data"))
    # Some stocks differ in numbers alone. In a preset itself, those are trials on the same stock.
    if other_data or (is_copy and changed.difference(_LABELS)):
        built.preset_for_other_stock = preset
        built.dropped = [key for key in built.unchanged("caption") if other_data or key in _LABELS]
        for key in built.dropped:
            setattr(settings, key, getattr(schema(), key))
        if "notes" not in typed:
            settings.notes = [note for note in settings.notes if note not in preset.notes]
    return built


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
            config.merge_with({key: value})
        except (OmegaConfBaseException, TypeError) as error:
            named = getattr(error, "full_key", "") or ""
            cause = str(error).splitlines()[0]
            raise InputError(f"model.{named if named.startswith(key) else key}: {cause}.") from None
    return config


def _typed(
    schema: type[StudySettings], given: Mapping[str, Any]
) -> tuple[StudySettings, dict[str, Any]]:
    """The settings, and the same as plain values with the schema's defaults filled in."""
    frames = {key: value for key, value in given.items() if hasattr(value, "itertuples")}
    config = structured(schema, {**given, **dict.fromkeys(frames, "a DataFrame")})
    try:
        settings: Any = OmegaConf.to_object(config)
    except OmegaConfBaseException as error:
        raise explain(error, "model.") from None
    whole = asdict(settings)
    for member in fields(schema):
        value = frames.get(member.name, getattr(settings, member.name))
        if member.metadata.get("path"):
            value = map_paths(os.path.expanduser, value)
        setattr(settings, member.name, value)
    return settings, whole


def _differences(settings: Mapping[str, Any], base: Mapping[str, Any]) -> set[str]:
    values = dict(leaves(base))
    return {key for key, value in leaves(settings) if value != values.get(key)}


def _with_role(settings: StudySettings, *roles: str) -> list[str]:
    return [member.name for member in fields(settings) if member.metadata.get("role") in roles]


def _same(value: Any, other: Any) -> bool:
    """Unlike ==, this takes a DataFrame."""
    return not hasattr(value, "itertuples") and value == other
