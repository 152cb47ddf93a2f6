"""Numbers and missing marks in a batch's columns."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import polars as pl

from fisheries_jax.toolkit.tables.cells import Percent
from fisheries_jax.toolkit.tables.numbers import MISSING, readings

Notation = Callable[[pl.Series], pl.Series]
"""Reads text that is no plain number, and gives null where it cannot."""


class Parsed(NamedTuple):
    values: pl.Series
    """Null where a cell is missing or cannot be read."""
    missing: pl.Series


def missing_marks(text: pl.Series) -> pl.Series:
    return text.fill_null("").str.strip_chars().str.to_lowercase().is_in(sorted(MISSING))


def matching(cells: pl.Series, labels: Sequence[object]) -> pl.Series:
    """The cells that are one of the labels, in any case or as the same number."""
    text, wanted = (
        each.cast(pl.String).str.strip_chars().str.to_lowercase()
        for each in (cells, pl.Series(list(map(str, labels)), dtype=pl.String))
    )
    numbers, values = (each.cast(pl.Float64, strict=False) for each in (text, wanted))
    same_number = numbers.is_in(values.drop_nulls().to_list()).fill_null(False)
    return text.is_in(wanted.to_list()).fill_null(False) | same_number


def small_numbers(cells: pl.Series, notation: Notation | None = None) -> Parsed:
    """For quantities below 1,000, in which a point or a comma can only be the decimal mark."""
    if cells.dtype.is_integer() or cells.dtype == pl.Float64:
        values = _without_nan(cells.cast(pl.Float64))
        return Parsed(values, values.is_null())
    # By way of text, a float32 2.6 stays 2.6 and does not become 2.5999999.
    text = cells.cast(pl.String)
    values = _without_nan(text.cast(pl.Float64, strict=False))
    missing = values.is_null()
    if missing.any():
        rows = missing.arg_true()
        rest = text.gather(rows)
        marks = missing_marks(rest)
        values.scatter(rows, _unusual(rest, marks, notation))
        missing.scatter(rows, marks)
    return Parsed(values, missing)


def _without_nan(values: pl.Series) -> pl.Series:
    # Looking is quicker than filling.
    return values.fill_nan(None) if math.isnan(values.sum()) else values


def _unusual(text: pl.Series, missing: pl.Series, notation: Notation | None) -> pl.Series:
    text = text.str.strip_chars()
    pointed = text.str.replace(",", ".", literal=True).str.replace("−", "-", literal=True)
    values = pointed.cast(pl.Float64, strict=False).fill_nan(None)
    if notation and (values.is_null() & ~missing).any():
        values = values.fill_null(notation(pointed))
    rest = text.filter(values.is_null() & ~missing)
    # Python is slow, so it is not shown a column of words.
    rest = rest.filter(rest.str.contains(r"^\P{L}*\d\P{L}*$|\d[eE]"))
    if rare := {cell: _reading(cell) for cell in rest.unique()}:
        others = text.replace_strict(rare, default=None, return_dtype=pl.Float64)
        values = values.zip_with(values.is_not_null(), others.fill_nan(None))
    return values


def _reading(cell: str) -> float:
    value = next(iter(readings(cell).values()), math.nan)
    return math.nan if isinstance(value, Percent) else value
