"""Numbers and missing marks in a batch's columns."""

import math
from typing import NamedTuple

import polars as pl

from fisheries_jax.toolkit.tables.cells import Percent
from fisheries_jax.toolkit.tables.numbers import MISSING, readings


class Parsed(NamedTuple):
    values: pl.Series
    """Null where a cell is missing or cannot be read."""
    missing: pl.Series


def missing_marks(text: pl.Series) -> pl.Series:
    return text.fill_null("").str.strip_chars().str.to_lowercase().is_in(sorted(MISSING))


def small_numbers(cells: pl.Series) -> Parsed:
    """For quantities below 1,000, in which a point or a comma can only be the decimal mark."""
    if cells.dtype.is_integer() or cells.dtype == pl.Float64:
        values = cells.cast(pl.Float64).fill_nan(None)
        return Parsed(values, values.is_null())
    # By way of text, a float32 2.6 stays 2.6 and does not become 2.5999999.
    text = cells.cast(pl.String)
    values = text.cast(pl.Float64, strict=False).fill_nan(None)
    missing = values.is_null()
    if missing.any():
        rows = missing.arg_true()
        rest = text.gather(rows)
        marks = missing_marks(rest)
        values.scatter(rows, _unusual(rest, marks))
        missing.scatter(rows, marks)
    return Parsed(values, missing)


def _unusual(text: pl.Series, missing: pl.Series) -> pl.Series:
    text = text.str.strip_chars()
    pointed = text.str.replace(",", ".", literal=True).str.replace("−", "-", literal=True)
    values = pointed.cast(pl.Float64, strict=False).fill_nan(None)
    rare = {cell: _reading(cell) for cell in text.filter(values.is_null() & ~missing).unique()}
    if rare:
        others = text.replace_strict(rare, default=None, return_dtype=pl.Float64)
        values = values.zip_with(values.is_not_null(), others.fill_nan(None))
    return values


def _reading(cell: str) -> float:
    value = next(iter(readings(cell).values()), math.nan)
    return math.nan if isinstance(value, Percent) else value
