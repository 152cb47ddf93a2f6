"""Settings and tables to checked arrays."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.closure.columns import (
    MONTH,
    months,
    percentages,
    to_landings_unit,
    weight_column,
)
from fisheries_jax.closure.settings import Settings
from fisheries_jax.closure.weights import Weights, read_weights
from fisheries_jax.toolkit.dates import DAYS, MONTHS, day_setting
from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.tables import Column, Reader, Table

MAX_AREAS = 200

# Indices that are rounded to a tenth can miss their total by this share of it.
_ROUNDING = 0.03


class Inputs(NamedTuple):
    areas: pd.DataFrame
    """area, landings, percent_small, small_fish and base_small_fish."""
    base_year: int | None
    year: int
    small_fish_index: np.ndarray
    """By area and month, as is the next."""
    landings_index: np.ndarray
    start: str | None
    rates: tuple[float, float] | None
    """F and F_max, if the aim is to bring the one down to the other."""
    origin: list[str]
    """In words, how any weights of single fish were used."""


def prepare(s: Settings, reader: Reader) -> Inputs:
    _check_choices(s)
    start = None if s.start is None else DAYS[day_setting("model.start", s.start)]
    weights = None if s.weights is None else read_weights(s, reader)
    if weights and s.landings is None:
        table, rows = weights.table, weights.by_year()
    else:
        table, rows = _landings(s, reader, weights)
    areas, base_year, year = _areas(s, table, rows, weights)
    small_fish, landings = (
        weights.indices(areas.area, year) if weights else _monthly(s, reader, areas)
    )
    rates = (s.f, s.f_max) if s.f is not None and s.f_max is not None else None
    origin = []
    if weights:
        role = "the whole catch" if s.landings is None else "an even sample of each area's year"
        origin = [
            f"Small fish weigh at most {weights.limit}. The fish weighed are taken as {role}."
        ]
    return Inputs(areas, base_year, year, small_fish, landings, start, rates, origin)


def _check_choices(s: Settings) -> None:
    for key, other in (("f", "f_max"), ("f_max", "f"), ("small_weight", "weights")):
        is_met = getattr(s, key) is None or getattr(s, other) is not None
        require(is_met, f"model.{key} needs model.{other}.")
    for keys in (("base_year", "reduction_percent", "f_max"), ("monthly", "weights")):
        given = [f"model.{key}" for key in keys if getattr(s, key) is not None]
        require(len(given) < 2, f"Give {' or '.join(given[:2])}, not both.")


def _landings(s: Settings, reader: Reader, weights: Weights | None) -> tuple[Table, pd.DataFrame]:
    """With landings, mean_weight in their unit and percent_small, by area and year."""
    columns = [
        Column("area", text=True),
        Column("year", kind="year"),
        weight_column("landings", "dressed_landings", kind="amount")._replace(stand_ins=("catch",)),
    ]
    if not weights:
        mean_weight = weight_column("mean_weight", "mean_dressed_weight", kind="index")
        columns += [mean_weight, Column("percent_small")]
    table = reader.read("landings", s.landings, columns)
    keys = pd.MultiIndex.from_arrays([table.text("area"), table.years()], names=["area", "year"])
    table.check_unique("year", list(keys))
    landings = table.numbers("landings")
    table.check("landings", landings >= 0, "cannot be negative")
    if weights:
        rows, header = weights.by_year().reindex(keys), weights.table.headers["weight"]
    else:
        rows, header = pd.DataFrame(_sizes(table), keys), table.headers["mean_weight"]
    rows["mean_weight"] *= to_landings_unit(table, header)
    return table, rows.assign(landings=landings)


def _sizes(table: Table) -> dict[str, np.ndarray]:
    mean_weight = table.numbers("mean_weight")
    table.check("mean_weight", mean_weight > 0, "must be above 0")
    percent = percentages(table, "percent_small")
    if 0 < percent.max() <= 1 and not table.percentages("percent_small").any():
        table.warn(
            f"{table.name}: every percent_small is at most 1. It is read as a percentage, so 0.3 "
            "is 0.3%, not 30%."
        )
    return {"mean_weight": mean_weight, "percent_small": percent}


def _areas(
    s: Settings, table: Table, rows: pd.DataFrame, weights: Weights | None
) -> tuple[pd.DataFrame, int | None, int]:
    rows = rows.assign(small_fish=rows.landings / rows.mean_weight * rows.percent_small / 100)
    years = rows.index.get_level_values("year").to_numpy()
    rows = rows[["landings", "percent_small", "small_fish"]].droplevel("year")
    require(rows.index.nunique() <= MAX_AREAS, f"{table.name} has over {MAX_AREAS} areas.")

    def of_year(key: str, year: int) -> pd.DataFrame:
        require(year in years, f"model.{key}={year}: {table.name} has no such year.")
        found = rows[years == year]
        if weights:
            weighed = {area for area, when in weights.by_year().index if when == year}
            for area in sorted(weighed.symmetric_difference(found.index)):
                name = table.name if area in weighed else weights.table.name
                raise InputError(
                    f"{name} has no row for {area!r} in {year}. The landings and the weights "
                    "need the same areas."
                )
        return found

    def use(*chosen: int) -> None:
        if s.landings is not None:
            table.use(np.isin(years, chosen))
        if weights:
            weights.use(chosen)

    year = int(years.max()) if s.year is None else s.year
    areas = of_year("year", year)
    require(areas.landings.any(), f"{table.name} has no landings in {year}.")
    if s.reduction_percent is not None or s.f_max is not None:
        use(year)
        return areas.assign(base_small_fish=np.nan).reset_index(names="area"), None, year
    base_year = int(years.min()) if s.base_year is None else s.base_year
    base = of_year("base_year", base_year)
    use(base_year, year)
    require(
        base_year < year,
        f"An increase needs a base year before {year}. Give one, or model.reduction_percent.",
    )
    for area in areas.index.symmetric_difference(base.index):
        lacking = year if area in base.index else base_year
        raise InputError(f"{table.name} has no row for {area!r} in {lacking}.")
    require(
        base.small_fish.any(),
        f"No small fish were caught in {base_year}, so their increase has no percentage. Give "
        "model.reduction_percent.",
    )
    return areas.assign(base_small_fish=base.small_fish).reset_index(names="area"), base_year, year


def _monthly(s: Settings, reader: Reader, areas: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    columns = [
        Column("area", text=True, known=set(areas.area).__contains__),
        MONTH,
        Column("landings_index", kind="amount"),
        Column("small_fish_index", kind="amount"),
    ]
    table = reader.read("monthly", s.monthly, columns)
    names = table.text("area")
    places = {area: place for place, area in enumerate(areas.area)}
    for row, name in enumerate(names):
        if name not in places:
            advice = suggest(name, places).rstrip(".")
            table.refuse(row, "area", f"is not an area of model.landings in that year. {advice}")
    numbers = months(table)
    table.check_unique("month", list(zip(names, numbers, strict=True)))

    def by_month(column: str, totals: np.ndarray, total_is: str) -> np.ndarray:
        values = np.full((len(areas), 12), np.nan)
        values[[places[name] for name in names], numbers - 1] = percentages(table, column)
        for place, month in np.argwhere(np.isnan(values))[:1]:
            raise InputError(
                f"{table.name} has no row for {areas.area[place]!r} in {MONTHS[month]}. Give zeros "
                "for a month with no fishing."
            )
        sums = values.sum(axis=1)
        odd = [
            f"{areas.area[i]} {sums[i]:.4g}, not {totals[i]:.4g}"
            for i in np.flatnonzero(abs(sums - totals) > _ROUNDING * totals)
        ]
        if odd:
            reader.warnings.append(
                f"{table.name}: an area's {column} should add up to {total_is}. These sums are "
                f"used as they stand: {'; '.join(odd[:8])}."
            )
        return values

    percent_small = areas.percent_small.to_numpy()
    return (
        by_month("small_fish_index", percent_small, "its percent_small, or the days will be wrong"),
        by_month("landings_index", np.full(len(areas), 100), "100, or the cost will be wrong"),
    )
