"""Settings checked and completed, and the table of mean lengths."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.mortality.settings import Growth, Settings
from fisheries_jax.toolkit import saved_growth
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.needs import entries, require_given
from fisheries_jax.toolkit.saved_growth import Saved
from fisheries_jax.toolkit.setting_fields import as_list, series
from fisheries_jax.toolkit.tables import Column, Reader
from fisheries_jax.toolkit.tables.header import as_text, simplify
from fisheries_jax.toolkit.tables.units import CENTIMETRES, stated
from fisheries_jax.toolkit.text import amount

MAX_K = 100
COLUMNS = ["method", "k", "z", "low", "high", "n", "se", "survival", "cutoff"]

_FOR_SAMPLES = ("columns", "cutoff", "plus_group", "weight", "resamples", "confidence")
_OF_ONE_METHOD = {
    "length_range": "length_catch_curve",
    "class_width": "length_catch_curve",
    "changes": "gedamke_hoenig",
}
_OUTPUTS = {*COLUMNS, "m_method", "m", "f"}


class Biology(NamedTuple):
    l_inf: float
    """None for ages that need no growth."""
    k: list[float]
    length_unit: str | None
    temperature: float | None


class MeanLengths(NamedTuple):
    labels: pd.DataFrame
    cutoff: np.ndarray
    mean: np.ndarray


def with_saved_growth(
    s: Settings, reader: Reader, chosen: Collection[str]
) -> tuple[Settings, Saved | None]:
    """A copy of the settings with a growth run's curve, which run.json is not to hold twice."""
    if (saved := saved_growth.read_saved(reader, s.growth_run, None, s.growth_group)) is None:
        return s, None
    saved_growth.refuse_both(chosen, ((f"growth.{k}", v) for k, v in vars(s.growth).items()), saved)
    saved = saved_growth.in_length_unit(saved, s.length_unit)
    growth = Growth(float(saved.estimate.l_inf), float(saved.estimate.k))
    return replace(s, growth=growth, length_unit=saved.length_unit), saved


def asked_methods(s: Settings) -> list[Any]:
    return as_list(s.methods)


def check(s: Settings) -> Biology:
    for key, method in _OF_ONE_METHOD.items():
        require(
            method in asked_methods(s) or getattr(s, key) == getattr(Settings(), key),
            f"model.{key} has no effect unless model.methods has {method}.",
        )
    require(
        s.growth_run is not None or s.m_error == Settings().m_error,
        "model.m_error has no effect without model.growth_run.",
    )
    require(
        (s.sample is None) != (s.mean_lengths is None),
        "Give one of model.sample and model.mean_lengths.",
    )
    if s.sample is None and asked_methods(s) != ["gedamke_hoenig"]:
        for entry in (entry for entry in entries(s) if entry.key in _FOR_SAMPLES):
            require(entry.is_default, f"model.{entry.key} needs a sample: give model.sample.")
        require_biology(s, "length")
    k = [] if s.growth.k is None else series("model.growth.k", s.growth.k, above=0)
    require(len(k) <= MAX_K, f"model.growth.k has over {MAX_K} values.")
    return Biology(s.growth.l_inf, k, s.length_unit, s.temperature)


def require_biology(s: Settings, measure: str, has_unit: bool = True) -> None:
    """Ask at once for all that is needed with data of this measure: length, weight or age."""
    keys = ["growth.l_inf", "growth.k"] if measure != "age" or s.temperature is not None else []
    keys += ["length_unit"] * (s.temperature is not None)
    if measure == "weight":
        keys += ["weight.a", "weight.b", *["weight.unit"] * (not has_unit)]
    require_given(s, *keys)


def choose_methods(
    s: Settings, suitable: Sequence[str], data: str, unless_asked: Collection[str] = ()
) -> list[str]:
    asked = asked_methods(s)
    if s.methods is None:
        return [method for method in suitable if method not in unless_asked]
    require(
        asked and all(method in suitable for method in asked),
        f"model.methods={s.methods}: for {data}, choose from {', '.join(suitable)}."
        + " gedamke_hoenig runs alone, on yearly mean lengths." * ("gedamke_hoenig" in asked),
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
