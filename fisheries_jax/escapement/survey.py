"""The table of catches and surveys."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fisheries_jax.escapement.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.units import size_of, stated, symbol, weight_unit
from fisheries_jax.toolkit.tables.words import words

_COLUMNS = [
    Column("year", ("yr",), kind="year"),
    Column("catch", ("Catch.t",), kind="amount", dimension="mass", stand_ins=("landings",)),
    Column(
        "index", ("I.f.t", "fall_index"), kind="index", dimension="mass", stand_ins=("biomass",)
    ),
    Column("cv", ("cv.f.t", "fall_cv"), required=False, kind="index", dimension="share"),
    Column("spring_index", ("I.s.t",), required=False, kind="index", dimension="mass"),
    Column("year_weight", required=False),
]
# In the R program's headers, t is time.
_R_HEADERS = ("Catch.t", "I.f.t", "I.s.t")
_RELATIVE = {"cpue", "lpue", "npue", "wpue", "relative", "rate"}


@dataclass
class Survey:
    """The years that have both a catch and an index, in order."""

    year: np.ndarray
    catch: np.ndarray
    index: np.ndarray
    cv: np.ndarray
    """As a fraction; 0 where survey error is not used."""
    spring_index: np.ndarray
    """NaN where there is none."""
    weight: np.ndarray
    """In the mean risk. The greatest is 1."""


def read_survey(
    s: Settings, reader: Reader, chosen: Collection[str], lowest_deviate: float
) -> Survey:
    columns = [
        column._replace(
            setting=f"model.columns.{column.name}", header=getattr(s.columns, column.name)
        )
        for column in _COLUMNS
    ]
    table = reader.read("data", s.data, columns)
    year = table.years()
    table.check("year", (year >= 0) & (year <= 9999), "is not a year")
    table.check_unique("year", year)
    weighed = [column for column in ("catch", "index", "spring_index") if column in table]
    _require_one_unit(table, weighed, s.unit, "unit" in chosen)
    catch = weights(table, "catch", s.unit)
    table.check("catch", ~(catch < 0), "a catch cannot be negative")
    table.check("catch", ~(catch > 1e18), "is too large to be a catch")
    index = _index(table, "index", s.unit)
    if _RELATIVE & set(words(table.headers["index"])):
        table.warn(
            f"{table.name}: column {table.headers['index']!r} seems to be a relative index, but is "
            f"used as a swept-area biomass in {s.unit}. If it is not one, no result holds."
        )
    spring = _index(table, "spring_index", s.unit) if "spring_index" in table else np.nan * index

    used = _choose_years(s, table, year, catch, index, reader.warnings)
    table.use(used)
    cv = np.zeros(len(table))
    if s.survey_error.distribution != "none":
        cv = _cv(s, table, used, reader.warnings)
    elif "cv" in table and "survey_error.distribution" not in chosen:
        reader.warnings.append(
            f"The survey is taken to be exact, and column {table.headers['cv']!r} is not used, "
            "since model.survey_error.distribution is none. Set normal or lognormal to use it."
        )
    if s.survey_error.distribution == "normal":
        for row in np.flatnonzero(used & (1 + cv * lowest_deviate <= 0))[:1]:
            cause = (
                f"with normal error, the {year[row]} survey is at or below zero at its lowest "
                "quantile. Use model.survey_error.distribution=lognormal"
            )
            table.refuse(row, "cv", cause)
    order = np.flatnonzero(used)[np.argsort(year[used])]
    weight = _year_weights(s, table, year, used)
    return Survey(*(column[order] for column in (year, catch, index, cv, spring, weight)))


def _year_weights(s: Settings, table: Table, year: np.ndarray, used: np.ndarray) -> np.ndarray:
    given = np.ones(len(table))
    if "year_weight" in table:
        given = table.numbers("year_weight", blanks=True)
        usable = (given >= 0) & (given < np.inf)
        table.check(
            "year_weight", usable | ~used, "a year that is used needs a weight of 0 or more"
        )
    counts = used & (given > 0)
    require(counts.any(), f"{table.name}: every year that is used has a weight of 0.")
    age = np.maximum(year[counts].max() - year, 0)
    weight = np.where(counts, given * float(s.year_discount) ** age, 0)
    return weight / weight.max()


def _index(table: Table, column: str, unit: str) -> np.ndarray:
    index = weights(table, column, unit)
    table.check(column, ~(index <= 0), "an index must be above 0; leave it blank for no survey")
    table.check(column, ~((index < 1e-12) | (index > 1e18)), "must be from 1e-12 to 1e18")
    return index


def weights(table: Table, column: str, unit: str, *, blanks: bool = True) -> np.ndarray:
    """In the run's unit, which is the quotas'."""
    header = table.headers[column]
    said = None if header in _R_HEADERS else weight_unit(header)
    is_convertible = size_of(unit, "mass") and (size_of(said, "mass") or stated(header).scale != 1)
    if said and not is_convertible and symbol(said) != symbol(unit):
        table.warn(
            f"{table.name}: column {header!r} is taken to be in {unit} (model.unit). It is not "
            "converted: catch, indices and quotas must share a unit."
        )
    is_in_unit = is_convertible if said else header not in _R_HEADERS
    values = table.numbers(column, blanks=blanks, unit=unit if is_in_unit else None)
    if not said:
        table.reading.units[column] = unit
    return values


def _require_one_unit(table: Table, columns: list[str], unit: str, is_chosen: bool) -> None:
    """Beside a column in another unit than the run's, one that states none could be in either."""
    said = {table.headers[column]: weight_unit(table.headers[column]) for column in columns}
    silent = [header for header, each in said.items() if each is None]
    for header, each in said.items() if silent and not is_chosen else ():
        require(
            header in _R_HEADERS or size_of(each, "mass") in (None, size_of(unit, "mass")),
            f"{table.name}: column {header!r} is in {each}, and {silent[0]!r} states no unit. Say "
            f"which that and the quotas are in, with model.unit={symbol(each or '')} or "
            f"model.unit={unit}.",
        )


def _choose_years(
    s: Settings,
    table: Table,
    year: np.ndarray,
    catch: np.ndarray,
    index: np.ndarray,
    warnings: list[str],
) -> np.ndarray:
    first = year.min() if s.first_year is None else s.first_year
    last = year.max() if s.last_year is None else s.last_year
    within = (year >= first) & (year <= last)
    absent = np.setdiff1d(np.arange(max(first, year.min()), min(last, year.max())), year)
    skipped = {
        "not in the file": absent,
        "outside model.first_year to model.last_year": year[~within],
        "with no survey index": year[within & np.isnan(index)],
        "with no catch (enter 0 if none was taken)": year[within & np.isnan(catch) & (index > 0)],
    }
    for reason, years in skipped.items():
        if years.size:
            warnings.append(f"Years skipped, {reason}: {', '.join(map(str, np.sort(years)))}.")
    used = within & ~np.isnan(catch + index)
    require(used.any(), f"{table.name} has no year from {first} to {last} with catch and index.")
    return used


def _cv(s: Settings, table: Table, used: np.ndarray, warnings: list[str]) -> np.ndarray:
    if "cv" not in table:
        warnings.append(
            f"{table.name} has no cv column (found: {', '.join(table.all_headers)}), so the "
            "survey is taken to be exact. Name the column with model.columns.cv."
        )
        return np.zeros(len(table))
    cv = table.numbers("cv", blanks=True, percent=True)
    table.check("cv", ~(cv < 0), "a CV cannot be negative")
    needed = "a year with a survey needs a CV; or set model.survey_error.distribution=none"
    table.check("cv", ~(used & np.isnan(cv)), needed)
    marked = table.percentages("cv")
    bare = ~marked & (cv > 0)
    if s.cv_unit is None and bare.any():
        small = bare & (cv < 1)
        # One CV of 1.2 among fractions must not turn them all into percentages.
        if 2 * small.sum() >= bare.sum():
            cause = "could be percent or a fraction. Set model.cv_unit=percent or fraction"
            table.check("cv", ~small, cause)
        for row in np.flatnonzero(small)[:1]:
            warnings.append(f"{table.locate(row, 'cv')} is read as percent, like the others.")
    cv = np.where(marked | (s.cv_unit == "fraction"), cv, cv / 100)
    table.check("cv", ~(cv > 10), "a CV above 1000% is not credible. Check model.cv_unit")
    return cv
