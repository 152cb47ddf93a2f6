"""A table at age, or a growth curve, and any ogives, to checked vectors."""

from dataclasses import asdict
from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.numerics import ogives
from fisheries_jax.per_recruit.at_age.model import Ages
from fisheries_jax.per_recruit.inputs import with_resamples
from fisheries_jax.per_recruit.settings import Settings
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.needs import entries, require_given
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.saved_growth import Saved
from fisheries_jax.toolkit.tables import Column, Reader
from fisheries_jax.toolkit.text import percent

MAX_AGES, MAX_CELLS = 500, 5_000_000
_BOUNDS = {"natural_mortality": (0.001, 100), "selectivity": (0, 10)}
_BOUNDS |= dict.fromkeys(("weight", "length"), (0, 10**15))
_KNIFE_EDGE = ("capture_ages", "parameter_sets", "ranges", "sexes", "capture_length")
_NOT_AT_AGE = (*_KNIFE_EDGE, "present.capture_age", "present.mean_weight")
_NOT_WITH_TABLE = ("growth", "recruit_age", "max_age", "growth_run", "mortality_run")


class Inputs(NamedTuple):
    ages: np.ndarray
    stocks: Ages
    """Each field is [stock, age]: the estimate, and then any resamples."""
    f: np.ndarray | None
    """[stock]: from a run of mortality."""


def prepare(s: Settings, reader: Reader, saved: Saved | None, chosen: Any) -> Inputs:
    idle = [*_NOT_AT_AGE, *(_NOT_WITH_TABLE if s.at_age is not None else ())]
    for entry in entries(s):
        is_idle = entry.key in idle or (entry.parent is not None and entry.parent.key in idle)
        require(
            not (is_idle and entry.key in chosen) or entry.is_default,
            f"model.{entry.key} has no effect with "
            f"{'model.at_age' if s.at_age is not None else 'ogives, discards or a plus group'}.",
        )
    f = None
    if s.at_age is None:
        ages, given, f = _from_growth(s, reader, saved)
    else:
        ages, given = _from_table(s, reader)
    others = {
        "selectivity": _selectivity(s, ages, given),
        "maturity": _maturity(s, ages, given),
        "kept": None if s.discards.kept_from_age is None else ages >= s.discards.kept_from_age,
        "natural_mortality": s.natural_mortality if s.at_age is not None else None,
    }
    for name, values in others.items():
        require(
            values is None or name not in given,
            f"model.at_age has a column for {name}, and the settings give it too. Leave one out.",
        )
        given |= {} if values is None else {name: values}
    require_given(s, *["natural_mortality"] * ("natural_mortality" not in given))
    require(
        "selectivity" in given,
        "Give the selectivity: a column of model.at_age; or model.selectivity.at_50 and .at_95; or "
        "model.selectivity.peak, .sd_below and .sd_above.",
    )
    require(
        "kept" in given or not s.discards.survival,
        "model.discards.survival needs model.discards.kept_from_age, or a column kept.",
    )
    given.pop("length", None)
    stocks = Ages(
        **given,
        discard_survival=s.discards.survival,
        f_before_spawning=s.spawning.f_before,
        m_before_spawning=s.spawning.m_before,
    )
    stocks = Ages(*(np.atleast_2d(each).astype(float) for each in np.broadcast_arrays(*stocks)))
    require(
        (stocks.selectivity * stocks.kept * stocks.weight)[0].max() > 1e-9 * stocks.weight[0].max(),
        "No fish is landed at any age. Check the selectivity, its unit and the discards.",
    )
    return Inputs(ages, stocks, f)


def _from_growth(
    s: Settings, reader: Reader, saved: Saved | None
) -> tuple[np.ndarray, dict[str, Any], Any]:
    """A year's size is that at its middle."""
    require_given(s, "max_age")
    rows = with_resamples(s, saved, reader.warnings)
    count = int(rows.max_age[0] - s.recruit_age + 1e-9) + 1
    require_size("Ages from model.recruit_age to model.max_age", count, MAX_AGES)
    require_size("Ages × resamples", count * len(rows), MAX_CELLS)
    ages, stock = (
        s.recruit_age + np.arange(count),
        {k: v.to_numpy()[:, None] for k, v in rows.items()},
    )
    grown = -np.expm1(-stock["k"] * np.maximum(ages + 0.5 - stock["t0"], 0))
    given = {"length": stock["l_inf"] * grown, "weight": stock["w_inf"] * grown ** stock["b"]}
    given["natural_mortality"] = stock["natural_mortality"]
    if s.plus_group:
        reader.warnings += _still_growing(rows.iloc[0], ages)
    return ages, given, rows.f.to_numpy() if "f" in rows else None


def _still_growing(stock: pd.Series, ages: np.ndarray) -> list[str]:
    every = ages[0] + np.arange(2 * MAX_AGES)
    alive = np.exp(-stock.natural_mortality * (every - ages[0]))
    weight = (-np.expm1(-stock.k * np.maximum(every + 0.5 - stock.t0, 0))) ** stock.b
    missed = 1 - alive @ np.minimum(weight, weight[len(ages) - 1]) / (alive @ weight)
    if missed < 0.02:
        return []
    return [
        Serious(
            f"The plus group keeps the weight of age {ages[-1]:g}, though its fish would still "
            f"grow. That leaves out {percent(missed)} of an unfished stock's weight, and raises "
            "F_max and the spawning ratio. Raise model.max_age."
        )
    ]


def _from_table(s: Settings, reader: Reader) -> tuple[np.ndarray, dict[str, Any]]:
    wanted = [
        Column("age", kind="size", dimension="time", unit="years"),
        Column("weight", ("mean_weight", "wt"), kind="index", dimension="mass", unit=s.weight_unit),
        Column("selectivity", ("sel", "partial_recruitment"), False),
        Column("maturity", ("mat", "mature", "proportion_mature"), False),
        Column("natural_mortality", ("m",), False, dimension="rate", unit="years"),
        Column("kept", ("retention", "retained"), False),
        Column("length", ("mean_length",), False, dimension="length", unit=s.length_unit),
    ]
    table = reader.read("at_age", s.at_age, wanted)
    require_size(f"Rows of {table.name}", len(table), MAX_AGES)
    classes = table.classes("age")
    table.check("age", ~np.isnan(classes.values), "an age is needed")
    table.check_unique("age", classes.values)
    order = np.argsort(classes.values)
    for gap in np.flatnonzero(~np.isclose(np.diff(classes.values[order]), 1))[:1]:
        table.refuse(order[gap + 1], "age", "must be a year after the age before it")
    if classes.plus[order[-1]] and classes.plus.sum() == 1:
        require(
            s.plus_group is not False, f"{table.name} ends in a plus group: set model.plus_group."
        )
        s.plus_group = True
    given = {
        column.name: table.numbers(column.name) for column in wanted[1:] if column.name in table
    }
    for name, values in given.items():
        least, most = _BOUNDS.get(name, (0, 1))
        table.check(name, (values >= least) & (values <= most), f"must be from {least} to {most:g}")
    if unused := [header for header in table.reading.unused if header not in table.doubts]:
        reader.warnings.append(
            f"{table.name}: these columns were not used: {', '.join(unused)}. The names are "
            f"{', '.join(column.name for column in wanted)}."
        )
    return classes.values[order], {name: values[order] for name, values in given.items()}


def _along(key: str, ogive: Any, ages: np.ndarray, given: dict[str, Any]) -> np.ndarray:
    require(
        ogive.by == "age" or "length" in given,
        f"model.{key}.by=length needs a column length in model.at_age.",
    )
    return ages if ogive.by == "age" else given["length"]


def _logistic(key: str, ogive: Any, ages: np.ndarray, given: dict[str, Any]) -> np.ndarray:
    require(
        ogive.at_50 is not None and (ogive.at_95 or 0) > ogive.at_50,
        f"model.{key} needs at_50, and an at_95 above it.",
    )
    x = _along(key, ogive, ages, given)
    require(
        ogive.at_50 < np.atleast_2d(x)[0].max(),
        f"model.{key}.at_50 is beyond every {ogive.by}. Check model.{key}.by, and the unit.",
    )
    require(
        ogive.by == "age" or ogive.at_95 > np.atleast_2d(x)[0].max() / 10,
        f"model.{key}.at_95 is under a tenth of the largest length. Check that they share a unit.",
    )
    return np.asarray(jax.jit(ogives.logistic)(x, ogive.at_50, ogive.at_95))


def _selectivity(s: Settings, ages: np.ndarray, given: dict[str, Any]) -> np.ndarray | None:
    ogive = s.selectivity
    stated = {key for key, value in asdict(ogive).items() if value is not None} - {"by"}
    if not stated & {"peak", "sd_below", "sd_above"}:
        return _logistic("selectivity", ogive, ages, given) if stated else None
    require(
        stated == {"peak", "sd_below", "sd_above"},
        "A dome takes model.selectivity.peak, .sd_below and .sd_above, and no at_50 or at_95.",
    )
    x = _along("selectivity", ogive, ages, given)
    return np.asarray(jax.jit(ogives.dome)(x, ogive.peak, ogive.sd_below, ogive.sd_above))


def _maturity(s: Settings, ages: np.ndarray, given: dict[str, Any]) -> np.ndarray | None:
    if s.maturity.at_50 is None and s.maturity.at_95 is None:
        return None if s.maturity_age is None else ages >= s.maturity_age
    require(s.maturity_age is None, "Give model.maturity or model.maturity_age, not both.")
    return _logistic("maturity", s.maturity, ages, given)


def table_of(inputs: Inputs) -> pd.DataFrame:
    fields = ("selectivity", "weight", "maturity", "natural_mortality", "kept")
    return pd.DataFrame({"age": inputs.ages} | {k: getattr(inputs.stocks, k)[0] for k in fields})
