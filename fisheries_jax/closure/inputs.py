"""Settings and tables to checked arrays."""

import re
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.closure.settings import Settings
from fisheries_jax.toolkit.dates import DAYS, MONTHS, day_setting, month_number
from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.header import as_text
from fisheries_jax.toolkit.tables.numbers import readings
from fisheries_jax.toolkit.tables.spans import serial_date
from fisheries_jax.toolkit.tables.units import KILOGRAMS, size_of, weight_unit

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


def prepare(s: Settings, reader: Reader) -> Inputs:
    start = None if s.start is None else DAYS[day_setting("model.start", s.start)]
    areas, base_year, year = _areas(s, reader)
    small_fish, landings = _monthly(s, reader, areas)
    return Inputs(areas, base_year, year, small_fish, landings, start)


def _weights(name: str, dressed: str, kind: Literal["amount", "index"]) -> Column:
    names = (name, dressed)
    aliases = (dressed, *(f"{each}_{unit}" for each in names for unit in KILOGRAMS))
    return Column(name, aliases, kind=kind, dimension="mass")


def _to_landings_unit(table: Table, warnings: list[str]) -> float:
    landings, fish = (weight_unit(table.headers[name]) for name in ("landings", "mean_weight"))
    if (each := size_of(fish, "mass")) and (whole := size_of(landings, "mass")):
        return each / whole
    if landings != fish:
        warnings.append(
            f"{table.name}: {table.headers['landings']!r} and {table.headers['mean_weight']!r} are "
            "taken to share a unit. If not, the counts of fish are wrong, though the days hold."
        )
    return 1


def _percent(table: Table, column: str) -> np.ndarray:
    values = table.numbers(column, percent=True) * np.where(table.percentages(column), 100, 1)
    table.check(column, (values >= 0) & (values <= 100), "must be a percentage, from 0 to 100")
    return values


def _areas(s: Settings, reader: Reader) -> tuple[pd.DataFrame, int | None, int]:
    columns = [
        Column("area", text=True),
        Column("year", kind="year"),
        _weights("landings", "dressed_landings", "amount")._replace(stand_ins=("catch",)),
        _weights("mean_weight", "mean_dressed_weight", "index"),
        Column("percent_small"),
    ]
    table = reader.read("landings", s.landings, columns)
    names, years = table.text("area"), table.years()
    table.check_unique("year", list(zip(names, years, strict=True)))
    landings, mean_weight = table.numbers("landings"), table.numbers("mean_weight")
    table.check("landings", landings >= 0, "cannot be negative")
    table.check("mean_weight", mean_weight > 0, "must be above 0")
    mean_weight *= _to_landings_unit(table, reader.warnings)
    percent = _percent(table, "percent_small")
    if 0 < percent.max() <= 1 and not table.percentages("percent_small").any():
        reader.warnings.append(
            f"{table.name}: every percent_small is at most 1. It is read as a percentage, so 0.3 "
            "is 0.3%, not 30%."
        )
    rows = pd.DataFrame({"landings": landings, "percent_small": percent}, pd.Index(names))
    rows["small_fish"] = landings / mean_weight * percent / 100
    require(len(set(names)) <= MAX_AREAS, f"{table.name} has over {MAX_AREAS} areas.")

    def of_year(key: str, year: int) -> pd.DataFrame:
        require(year in years, f"model.{key}={year}: {table.name} has no such year.")
        return rows[years == year]

    year = int(years.max()) if s.year is None else s.year
    areas = of_year("year", year)
    require(areas.landings.any(), f"{table.name} has no landings in {year}.")
    if s.reduction_percent is not None:
        table.use(years == year)
        require(s.base_year is None, "Give model.base_year or model.reduction_percent, not both.")
        return areas.assign(base_small_fish=np.nan).reset_index(names="area"), None, year
    base_year = int(years.min()) if s.base_year is None else s.base_year
    base = of_year("base_year", base_year)
    table.use((years == year) | (years == base_year))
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


def _month(text: str) -> int:
    """0 if it is none. A program may have written 3 as 3.0, or as a date in March."""
    if dated := re.fullmatch(r"\d{4}-(\d\d)(-\d\d( 00:00:00)?)?", serial_date(text) or text):
        text = dated[1]
    number = next(iter(readings(text).values()), None)
    return month_number(text if number is None else as_text(number)) or 0


def _monthly(s: Settings, reader: Reader, areas: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    columns = [
        Column("area", text=True, known=set(areas.area).__contains__),
        Column("month", text=True, known=lambda text: _month(text) > 0),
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
    months = np.array([_month(text) for text in table.text("month")])
    table.check("month", months > 0, "must be from 1 to 12, or an English month")
    table.check_unique("month", list(zip(names, months, strict=True)))

    def by_month(column: str, totals: np.ndarray, total_is: str) -> np.ndarray:
        values = np.full((len(areas), 12), np.nan)
        values[[places[name] for name in names], months - 1] = _percent(table, column)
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
