"""The resamples that a saved run of growth, or of mortality, hands to the next method."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.units import CENTIMETRES, KILOGRAMS
from fisheries_jax.toolkit.text import percent

TABLE = "resamples"
POOLED = "all"
ESTIMATE = "estimate"
"""Stands in place of a resample's number, in the row of the sample itself."""
NO_UNIT = "unstated"
GROWTH, WEIGHT, RATES = ["l_inf", "k", "t0"], ["a", "b", "mean_factor"], ["z", "m"]

_UNITS = ["length_unit", "weight_unit"]


class Saved(NamedTuple):
    name: str
    group: str
    estimate: pd.Series
    """`GROWTH`; `WEIGHT`, if the fish were weighed; and `RATES`, from a run of mortality."""
    resamples: pd.DataFrame
    """The same, for each resample that has them all, by its number."""
    failed: int
    length_unit: str | None
    weight_unit: str | None

    def describe(self) -> str:
        return f"{len(self.resamples):,} resamples of group {self.group!r} in {self.name}"


def as_table(
    group: str, values: pd.DataFrame, length_unit: str | None, weight_unit: str | None
) -> pd.DataFrame:
    """``values`` has the estimate first, and then the resamples."""
    labels = pd.DataFrame({"group": group, "resample": [ESTIMATE, *map(str, values.index[1:])]})
    units = {"length_unit": length_unit or NO_UNIT, "weight_unit": weight_unit or NO_UNIT}
    return labels.join(values.reset_index(drop=True)).assign(**units)


def read_saved(reader: Reader, growth_run: Any, mortality_run: Any, group: Any) -> Saved | None:
    """A run of mortality holds the growth that it rested on, so either will do."""
    if growth_run is None and mortality_run is None:
        require(group is None, "model.growth_group needs a saved run, in model.growth_run.")
        return None
    if mortality_run is None:
        saved = _read(reader, "growth", growth_run, group)
    else:
        saved = _read(reader, "mortality", mortality_run, group)
    if growth_run is not None and mortality_run is not None:
        table = _table(reader, "growth", growth_run)
        curves = np.column_stack([table.numbers(key, blanks=True) for key in GROWTH])
        require(
            np.isclose(curves, saved.estimate[GROWTH].to_numpy(float)).all(axis=1).any(),
            f"{saved.name} rests on other growth than {table.name}. Run mortality again with that "
            "model.growth_run, or leave model.growth_run out here.",
        )
    if (share := saved.failed / (saved.failed + len(saved.resamples))) > 0.01:
        reader.warnings.append(
            f"{saved.name}: {saved.failed:,} resamples ({percent(share)}) have no estimate, and "
            "are left out. They tend to be the extreme ones, so the error is understated."
        )
    return saved


def refuse_both(chosen: Collection[str], given: Iterable[tuple[str, Any]], saved: Saved) -> None:
    """``given`` has the keys and values of the settings that the saved run stands in for."""
    for key, value in given:
        require(
            value is None or key not in chosen,
            f"model.{key} is given, but {saved.name} has it too. Leave one of them out.",
        )


def in_length_unit(saved: Saved, unit: str | None) -> Saved:
    """Converted, where both units are known."""
    if unit is None or saved.length_unit in (None, unit):
        return saved._replace(length_unit=unit or saved.length_unit)
    factor = _factor(saved, "length_unit", unit, CENTIMETRES)
    estimate, resamples = saved.estimate.copy(), saved.resamples.copy()
    for values in (estimate, resamples):
        values["l_inf"] *= factor
        if "a" in values:
            values["a"] /= factor ** values["b"]
    return saved._replace(estimate=estimate, resamples=resamples, length_unit=unit)


def in_weight_unit(saved: Saved, unit: str | None) -> Saved:
    """Likewise, for a run that has weights."""
    if unit is None or saved.weight_unit in (None, unit):
        return saved._replace(weight_unit=unit or saved.weight_unit)
    factor = _factor(saved, "weight_unit", unit, KILOGRAMS)
    estimate, resamples = saved.estimate.copy(), saved.resamples.copy()
    for values in (estimate, resamples):
        values["a"] *= factor
    return saved._replace(estimate=estimate, resamples=resamples, weight_unit=unit)


def _factor(saved: Saved, key: str, unit: str, sizes: Mapping[str, float]) -> float:
    own = getattr(saved, key)
    require(unit in sizes and own in sizes, f"{saved.name} is in {own}, but model.{key} is {unit}.")
    return sizes[own] / sizes[unit]


def _table(reader: Reader, method: str, source: Any) -> Table:
    key = f"{method}_run"
    how = "a run of model=growth with ages"
    how = how if method == "growth" else "a run of model=mortality that had a model.growth_run"
    if isinstance(source, str) and not source.lower().endswith(".csv"):
        folder = Path(source).parent if source.lower().endswith(".json") else Path(source)
        source = str(folder / f"{TABLE}.csv")
        try:
            is_there = Path(source).is_file()
        except OSError:
            is_there = False
        require(is_there, f"model.{key}: there is no {source}. Name the output folder of {how}.")
    needed = [*GROWTH, *(RATES if method == "mortality" else [])]
    columns = [Column(name, text=True) for name in ["group", "resample", *_UNITS]]
    columns += [Column(name) for name in needed]
    # The study's choice of rows, decimal mark and codes are for the user's own tables.
    own = Reader("point", reader.checksums, reader.sources, missing=[])
    try:
        table = own.read(key, source, columns)
    except InputError as error:
        raise InputError(f"{error} model.{key} takes the results of {how}.") from None
    for name in (name for name in WEIGHT if name in table.all_headers):
        table.adopt(Column(name, header=name))
    return table


def _read(reader: Reader, method: str, source: Any, group: Any) -> Saved:
    table = _table(reader, method, source)
    groups = np.array(table.text("group"))
    known = list(dict.fromkeys(groups.tolist()))
    group = str(group) if group is not None else known[0] if len(known) == 1 else POOLED
    remedy = "set" if method == "growth" else "run mortality again with that"
    require(
        group in known,
        f"{table.name} has no group {group!r}: {remedy} model.growth_group. "
        f"{suggest(group, known)}",
    )
    names = [name for name in [*GROWTH, *WEIGHT, *RATES] if name in table]
    values = pd.DataFrame({name: table.numbers(name, blanks=True) for name in names})
    for name in (name for name in names if name not in ("t0", "z")):
        table.check(name, ~(values[name] <= 0), "must be above 0")
    table.use(groups == group)
    values = values.set_axis(table.text("resample"))[groups == group]
    require(
        list(values.index).count(ESTIMATE) == 1
        and values.loc[ESTIMATE].drop(WEIGHT, errors="ignore").notna().all(),
        f"{table.name} has no estimate for group {group!r}. See the warnings of that run.",
    )
    if values.reindex(columns=WEIGHT).loc[ESTIMATE].isna().any():
        values = values.drop(columns=WEIGHT, errors="ignore")
    whole = values.drop(ESTIMATE).dropna()
    require(len(whole) > 1, f"{table.name} has no resamples of group {group!r}.")
    units = [table.text(name)[0] for name in _UNITS]
    length_unit, weight_unit = (None if unit == NO_UNIT else unit for unit in units)
    failed = len(values) - 1 - len(whole)
    return Saved(table.name, group, values.loc[ESTIMATE], whole, failed, length_unit, weight_unit)
