"""Settings checked and completed, and the table of mean lengths."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.inherited import inherited_part, is_default, leave_out
from fisheries_jax.toolkit.setting_fields import require_choice, require_within, series
from fisheries_jax.toolkit.tables import Column, Reader
from fisheries_jax.toolkit.tables.header import as_text, simplify
from fisheries_jax.toolkit.tables.units import CENTIMETRES, stated
from fisheries_jax.toolkit.text import amount

MAX_K = 100
COLUMNS = ["method", "k", "z", "low", "high", "n", "se", "survival", "cutoff"]

_FOR_SAMPLES = ("columns", "cutoff", "weight", "resamples", "confidence")
_OUTPUTS = {*COLUMNS, "m_method", "m", "f"}


class Biology(NamedTuple):
    l_inf: float | None
    k: list[float]
    length_unit: str | None
    temperature: float | None

    def required_l_inf(self, purpose: str) -> float:
        require(
            self.l_inf is not None and self.k,
            f"{purpose} needs your stock's growth: give model.growth.l_inf and model.growth.k.",
        )
        return self.l_inf or 0


class MeanLengths(NamedTuple):
    labels: pd.DataFrame
    cutoff: np.ndarray
    mean: np.ndarray


def leave_preset_behind(s: Settings, chosen: Collection[str]) -> list[str]:
    """Clear the preset's values that the user's data make wrong. Returns those to tell of."""
    if s.sample is not None and "mean_lengths" not in chosen:
        s.mean_lengths = None
    # Half of the preset's growth is no more the user's than all of it.
    own_data = s.sample is not None or "mean_lengths" in chosen
    keys = inherited_part(s, "growth", chosen) if own_data else []
    leave_out(s, keys)
    return keys


def check(s: Settings) -> Biology:
    require(
        (s.sample is None) != (s.mean_lengths is None),
        "Give one of model.sample and model.mean_lengths.",
    )
    for key in _FOR_SAMPLES if s.sample is None else ():
        require(is_default(s, key), f"model.{key} needs a sample: give model.sample.")
    require_within("model.resamples", s.resamples, at_least=100, at_most=100_000)
    require_within("model.confidence", s.confidence, at_least=0.5, below=1)
    for key in ("natural_mortality", "max_age"):
        if getattr(s, key) is not None:
            require_within(f"model.{key}", getattr(s, key), above=0)
    k = [] if s.growth.k is None else series("model.growth.k", s.growth.k, above=0)
    return _checked(Biology(s.growth.l_inf, k, s.length_unit, s.temperature))


def _checked(biology: Biology) -> Biology:
    require(len(biology.k) <= MAX_K, f"model.growth.k has over {MAX_K} values.")
    if biology.l_inf is not None:
        require_within("model.growth.l_inf", biology.l_inf, above=0)
    if biology.length_unit is not None:
        require_choice("model.length_unit", biology.length_unit, CENTIMETRES)
    if biology.temperature is not None:
        require_within("model.temperature, in °C,", biology.temperature, above=0, at_most=40)
        biology.required_l_inf("Pauly's M")
        require(
            biology.length_unit,
            "Pauly's M depends on the unit of L∞: give model.length_unit (mm, cm, m or in).",
        )
    return biology


def choose_methods(s: Settings, suitable: Sequence[str], data: str) -> list[str]:
    asked = s.methods if isinstance(s.methods, list) else [s.methods]
    if s.methods is None:
        return list(suitable)
    require(
        asked and all(method in suitable for method in asked),
        f"model.methods={s.methods}: for {data}, choose from {', '.join(suitable)}.",
    )
    return [method for method in suitable if method in asked]


def read_mean_lengths(s: Settings, reader: Reader, l_inf: float) -> MeanLengths:
    def column(name: str, *others: str) -> Column:
        aliases = (*others, *(f"{name}_{unit}" for unit in CENTIMETRES))
        return Column(name, aliases, kind="index", dimension="length", unit=s.length_unit)

    wanted = [column("cutoff_length", "cutoff"), column("mean_length")]
    table = reader.read("mean_lengths", s.mean_lengths, wanted)
    units = {stated(header).symbols for header in table.headers.values()} - {()}
    require(
        len(units) < 2 or s.length_unit,
        f"{table.name}: the cut-off and the mean are in different units. Give that of L∞ in "
        "model.length_unit, and both are converted to it.",
    )
    cutoff, mean = table.numbers("cutoff_length"), table.numbers("mean_length")
    limit = f"must be below L∞ ({l_inf:g}), in the same unit"
    table.check("cutoff_length", cutoff >= 0, "cannot be negative")
    table.check("cutoff_length", cutoff < l_inf, limit)
    table.check("mean_length", mean > cutoff, "must be above the cut-off")
    table.check("mean_length", mean < l_inf, limit)
    reader.warnings += too_short("The highest mean length", mean.max(), l_inf)

    # A column that was converted can no longer go by a header that names its unit.
    numbers = {
        part if "converted" in table.reading.units.get(part, "") else table.headers[part]: values
        for part, values in {"cutoff_length": cutoff, "mean_length": mean}.items()
    }
    others = table.reading.unused
    for warning in table.doubts.values():
        reader.warnings.remove(warning)
    if growth := [header for header in others if simplify(header) in ("k", "linf")]:
        reader.warnings.append(
            f"{table.name}: {' and '.join(growth)} only label the rows. Growth is model.growth."
        )
    texts = {header: list(map(as_text, table.other(header))) for header in others}
    for header in others:
        table.adopt(Column(f"label {header}", text=True, header=header))
    numbers.pop("cutoff", None)
    return MeanLengths(label_frame(texts, len(table)).assign(**numbers), cutoff, mean)


def too_short(subject: str, length: float, l_inf: float) -> list[str]:
    """A warning, if the lengths look to be in a larger unit than L∞."""
    text = f"is under a quarter of L∞ ({l_inf:g}). Check that they share a unit."
    return [f"{subject}, {amount(length)}, {text}"] if length < l_inf / 4 else []


def label_frame(texts: Mapping[str, list[str]], rows: int) -> pd.DataFrame:
    """Labels under names that no output has, with years and the like as whole numbers."""

    def typed(labels: list[str]) -> list[Any]:
        whole = all(t.isdecimal() and len(t) < 16 and str(int(t)) == t for t in set(labels))
        return list(map(int, labels)) if whole else labels

    named = {f"group_{key}" if key in _OUTPUTS else key: typed(t) for key, t in texts.items()}
    return pd.DataFrame(named, index=range(rows))
