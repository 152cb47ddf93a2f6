"""The table of years that production models read: catch, with indices, effort or biomass."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.header import unit_of
from fisheries_jax.toolkit.tables.units import KILOGRAMS, size_of, weight_unit

MAX_YEARS = 500
MAX_INDICES = 30
LEAST_YEARS = 5

_COLUMNS = [
    Column("year", ("yr",), kind="year"),
    Column(
        "catch",
        tuple(f"catch_{unit}" for unit in KILOGRAMS),
        kind="amount",
        dimension="mass",
        stand_ins=("landings", "yield", *(f"landings_{unit}" for unit in KILOGRAMS)),
        fills=True,
    ),
    Column(
        "biomass",
        tuple(f"biomass_{unit}" for unit in KILOGRAMS),
        required=False,
        kind="index",
        dimension="mass",
        one_of=True,
    ),
    Column(
        "effort",
        ("effort_days", "effort_hours", "effort_thousand_hours"),
        required=False,
        kind="amount",
        one_of=True,
    ),
    Column("recruits", ("recruitment", "recruits_millions"), required=False, kind="index"),
]
_INDEX_ALIASES = ("cpue", "cpue_kg_per_hour")


class Settings(Protocol):
    """What a method's settings say of the table."""

    @property
    def columns(self) -> Any: ...

    unit: str | None
    first_year: int | None
    last_year: int | None


@dataclass
class Series:
    """Every year from the first to the last, with NaN for what is not known."""

    name: str
    year: np.ndarray
    catch: np.ndarray
    indices: dict[str, np.ndarray]
    """By their headers."""
    biomass: np.ndarray | None
    effort: np.ndarray | None
    recruits: np.ndarray | None
    headers: dict[str, str]
    unit: str
    more: dict[str, np.ndarray] = field(default_factory=dict)
    """The method's own columns, by name."""

    @property
    def effort_unit(self) -> str:
        """What the effort's header has in brackets, or else all of it."""
        header = self.headers.get("effort", "")
        return unit_of(header) or header

    @property
    def cpue(self) -> np.ndarray:
        effort = np.nan if self.effort is None else np.where(self.effort > 0, self.effort, np.nan)
        return self.catch / effort


def years_in_words(years: np.ndarray) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs)


def read_series(
    s: Settings,
    reader: Reader,
    key: str,
    source: Any,
    more: Sequence[Column] = (),
    *,
    drop_zero_index: bool = False,
) -> Series:
    """Of the usual columns, it reads those that ``s.columns`` has a field for."""
    index_columns = _index_columns(s)
    named = [
        column._replace(
            setting=f"model.columns.{column.name}", header=getattr(s.columns, column.name)
        )
        for column in _COLUMNS
        if hasattr(s.columns, column.name)
    ]
    table = reader.read(key, source, [*named[:3], *index_columns, *named[3:], *more])
    _check_columns(table, reader.warnings)
    unit = _unit(s, table)
    dropping = [c.name for c in index_columns if drop_zero_index and c.name in table.headers]
    with_zeros = ["catch", "effort", *dropping, *(column.name for column in more)]
    values = {
        name: _amounts(table, name, unit, name in with_zeros)
        for name in table.headers
        if name != "year"
    }
    if "effort" in values:
        idle = (values["effort"] == 0) & (values["catch"] > 0)
        table.check("effort", ~idle, "a catch needs some effort; leave it blank if not known")

    year, rows = _years(s, table, reader.warnings)
    every = np.arange(year.min(), year.max() + 1)
    matched = {name: np.full(every.size, np.nan) for name in values}
    for name, column in values.items():
        matched[name][year - every[0]] = column[rows]
    for name in (name for name in dropping if (matched[name] == 0).any()):
        reader.warnings.append(
            f"{table.headers[name]} is 0 in {years_in_words(every[matched[name] == 0])}, which is "
            "left out, as a log-normal index cannot be 0. If those are true zeros, the stock was "
            "lower than the fit shows."
        )
        matched[name][matched[name] == 0] = np.nan
    require((matched["catch"] > 0).any(), f"{table.name} has no catch above 0 in the years used.")
    if (unknown := every[np.isnan(matched["catch"])]).size:
        reader.warnings.append(
            f"{table.name} has no catch for {years_in_words(unknown)}. Enter 0 if none was taken."
        )
    return Series(
        table.name,
        every,
        matched["catch"],
        {table.headers[c.name]: matched[c.name] for c in index_columns if c.name in matched},
        matched.get("biomass"),
        matched.get("effort"),
        matched.get("recruits"),
        table.headers,
        unit,
        {column.name: matched[column.name] for column in more if column.name in matched},
    )


def abundance(series: Series, fit: str, warnings: list[str]) -> pd.DataFrame:
    """[year, index]: the index columns, or else the biomass, or else the CPUE."""
    if series.indices:
        return pd.DataFrame(series.indices, series.year)
    if series.biomass is not None:
        return pd.DataFrame({series.headers["biomass"]: series.biomass}, series.year)
    cpue = series.cpue
    if (cpue == 0).any():
        warnings.append(
            f"The catch is 0 in {years_in_words(series.year[cpue == 0])}. {fit} "
            "leaves out their CPUE, as a log-normal index cannot be 0."
        )
    return pd.DataFrame({"CPUE": np.where(cpue > 0, cpue, np.nan)}, series.year)


def _index_columns(s: Settings) -> list[Column]:
    key, given = "model.columns.index", s.columns.index
    index = Column("index", _INDEX_ALIASES, required=False, setting=key, kind="index", one_of=True)
    if given is None:
        return [index]
    headers = given if isinstance(given, list) else [given]
    require(
        0 < len(headers) <= MAX_INDICES and all(isinstance(h, str | int) for h in headers),
        f"{key} must be a header, or a list of up to {MAX_INDICES} such as [trawl,longline].",
    )
    return [index._replace(name=f"index {n}", header=str(h)) for n, h in enumerate(headers, 1)]


def _check_columns(table: Table, warnings: list[str]) -> None:
    used = list(table.headers.values())
    for header in used:
        require(
            used.count(header) == 1,
            f"{table.name}: column {header!r} would be used twice. Check model.columns.",
        )
    # Any of them may be an index, whatever its header.
    said = " ".join(warnings)
    if unused := [header for header in table.reading.unused if repr(header) not in said]:
        warnings.append(
            f"{table.name}: columns not used: {', '.join(unused)}. Name any that should be with "
            "model.columns; model.columns.index may be a list, such as [a,b]."
        )


def _amounts(table: Table, column: str, unit: str, may_be_zero: bool) -> np.ndarray:
    is_weight = table.parts[column].dimension == "mass" and size_of(unit, "mass")
    values = table.numbers(column, blanks=True, unit=unit if is_weight else None)
    if may_be_zero:
        table.check(column, ~(values < 0), "cannot be negative")
    else:
        table.check(column, ~(values <= 0), "must be above 0; leave it blank if it is not known")
    extreme = ((values > 0) & (values < 1e-12)) | (values > 1e18)
    table.check(column, ~extreme, "must be from 1e-12 to 1e18")
    return values


def _years(s: Settings, table: Table, warnings: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The years to use, and their rows."""
    year = table.years()
    table.check_unique("year", year)
    first = -np.inf if s.first_year is None else s.first_year
    last = np.inf if s.last_year is None else s.last_year
    rows = (first <= year) & (year <= last)
    require(rows.any(), f"{table.name} has no year from model.first_year to model.last_year.")
    if not rows.all():
        left_out = years_in_words(np.sort(year[~rows]))
        warnings.append(f"Left out by model.first_year or model.last_year: {left_out}.")
    year = year[rows]
    table.use(rows)
    require(
        np.ptp(year) < MAX_YEARS,
        f"{table.name} runs from {year.min()} to {year.max()}, which is over {MAX_YEARS} years.",
    )
    return year, rows


def _unit(s: Settings, table: Table) -> str:
    catch, biomass = (weight_unit(table.headers.get(name, "")) for name in ("catch", "biomass"))
    convertible = size_of(catch, "mass") and size_of(biomass, "mass")
    convertible = convertible and (s.unit is None or size_of(s.unit, "mass"))
    require(
        not (catch and biomass) or catch.casefold() == biomass.casefold() or convertible,
        f"{table.name} has its catch in {catch} and its biomass in {biomass}. They must share a "
        "unit; or read the biomass as an index, with model.columns.index.",
    )
    return s.unit or catch or biomass or "catch units"
