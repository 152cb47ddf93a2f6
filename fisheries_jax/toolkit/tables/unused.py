"""Columns that play no part, but could change the answer."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.grid import Cells, Grid, group_numbers, listed
from fisheries_jax.toolkit.tables.header import simplify, typed
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.tables.parts import PLAIN, fit, gist, may_count, says_count

_FEW_LABELS = 30
GROUPINGS = {"species", "stock", "sex", "area", "year", "season", "month"}
_MORE_CATCH = {"discard", "recreational", "unreported", "iuu"}
_MEASURES = {"identifier", "covariate", "length", "weight", "age", "count", "error", "cv", "factor"}


def row_setting(grid: Grid, cells: Cells) -> str:
    return row_setting_at(cells.header, grid.headers.index(cells.header))


def row_setting_at(header: str, place: int) -> str:
    """The setting that chooses rows by this column. A key can have only plain letters."""
    key = simplify(header)
    if not re.fullmatch(r"[a-z][a-z0-9]*", key):
        key = f"column{place + 1}"
    return f"model.rows.{key}"


def labels_of(cells: Cells) -> list[str]:
    return [name for name in dict.fromkeys(cells.names) if not is_missing(name)]


def is_label(cells: Cells, rows: int) -> bool:
    """Whether it holds a few repeated labels, in words or as codes."""
    said, distinct = gist(cells.header), len(cells.distinct)
    if said & GROUPINGS and not said & (_MEASURES - {"identifier"}):
        return 1 < distinct <= 1000 and len(labels_of(cells)) > 1
    if said & _MEASURES or not 1 < distinct <= min(_FEW_LABELS, rows / 2):
        return False
    is_amount = cells.is_numeric and (np.nan_to_num(cells.rough()) % 1).any()
    return len(labels_of(cells)) > 1 and not is_amount


def pooled(
    grid: Grid, columns: Sequence[Column], used: Mapping[str, Cells], free: Sequence[Cells]
) -> list[Cells]:
    """The columns of labels whose rows the method would lump together."""
    labels = [cells for cells in free if is_label(cells, len(grid))]
    keys = [used[column.name] for column in columns if column.is_key and column.name in used]
    if not labels or not any(column.is_measured for column in columns):
        return []
    if any(column.kind == "count" for column in columns):
        groups = [
            cells
            for cells in keys
            if not any(cells is used.get(c.name) for c in columns if c.kind == "size")
        ]
        return [cells for cells in labels if _splits(cells, groups)]
    animals = {"species", "stock"}
    return [c for c in labels if _splits(c, [] if gist(c.header) & animals else keys)]


def _splits(cells: Cells, keys: Sequence[Cells]) -> bool:
    rows = len(cells.codes)
    return group_numbers([*keys, cells], rows).max() > group_numbers(keys, rows).max()


def pooling(grid: Grid, cells: Cells) -> str:
    labels = labels_of(cells)
    return (
        f"{grid.name}: column {cells.header!r} ({listed(labels, 6)}) is not used, so its rows are "
        f"taken together. To use only some, set {typed(row_setting(grid, cells), labels[0])}."
    )


def uncounted(
    columns: Sequence[Column], used: Mapping[str, Cells], free: Sequence[Cells]
) -> list[Cells]:
    """The columns that may count the animals of each row, where none has been found to."""
    if all(column.kind != "count" or column.name in used for column in columns):
        return []
    return [cells for cells in free if may_count(cells)]


def not_counted(grid: Grid, cells: Cells, columns: Sequence[Column]) -> str:
    setting = next(column.setting for column in columns if column.kind == "count")
    advice = f"set {typed(setting, cells.header)}" if setting else "name it count"
    return (
        f"Each row of {grid.name} was taken as one fish. If {cells.header!r} counts them, {advice}."
    )


def raising_factors(grid: Grid, columns: Sequence[Column], free: Sequence[Cells]) -> list[str]:
    """Warnings of columns that say that some rows stand for more animals than others."""
    return [
        f"{grid.name}: column {cells.header!r} is not used. If it raises each row to the catch, "
        "multiply the counts by it, or rows that were sampled thinly weigh too little."
        for cells in free
        if any(column.kind == "count" for column in columns)
        and gist(cells.header) & {"factor", "covariate"} == {"factor"}
        and cells.is_numeric
        and len(labels_of(cells)) > 1
    ]


def rivals(
    grid: Grid, columns: Sequence[Column], used: Mapping[str, Cells], free: Sequence[Cells]
) -> Iterator[str]:
    """Warnings of a second candidate for a part, unless the user has chosen between them."""
    is_chosen = any(column.one_of and column.header for column in columns)
    for column in (c for c in columns if not c.header and (c.is_measured or c.kind == "year")):
        own = used.get(column.name)
        if own is None and (is_chosen or not column.one_of or column.kind == "size"):
            continue
        others = [cells for cells in free if _competes(cells, column, own)]
        if not others or (own and _add_up_to(others, own)):
            continue
        names = listed([repr(cells.header) for cells in others], 6)
        how = typed(column.setting, others[0].header) if column.setting else ""
        advice = f"To use it, set {how}." if how else "To use it, rename the columns."
        if own is None:
            yield f"{grid.name}: {names} may hold the {column.name}, but is not used. {advice}"
        elif all(_MORE_CATCH & gist(cells.header) for cells in others):
            yield (
                f"{grid.name}: the {column.name} is {own.header!r} alone, without {names}. Add "
                "those to it, unless it includes them."
            )
        else:
            advice += " If each is a part of it, add them up." if column.kind == "amount" else ""
            yield f"{grid.name}: the {column.name} is {own.header!r}, not {names}. {advice}"


def _competes(cells: Cells, column: Column, own: Cells | None) -> bool:
    if column.kind == "year":
        # Two names for the same years cannot change anything.
        return own is not None and fit(cells.header, column) == PLAIN and _splits(cells, [own])
    # Each survey in a table has a CV of its own.
    if not cells.is_numeric or column.dimension == "share":
        return False
    if own is not None and np.array_equal(cells.rough(), own.rough(), equal_nan=True):
        return False
    if column.kind == "count":
        return may_count(cells) and (says_count(cells.header) or _is_other_count(cells, own))
    is_more = "catch" in gist(column.name) and _MORE_CATCH & gist(cells.header)
    return bool(is_more) or fit(cells.header, column) > 0


def _is_other_count(cells: Cells, own: Cells | None) -> bool:
    """Labels have a warning of their own, and shares or running sums say nothing new."""
    if own is None or cells.unnamed or is_label(cells, len(cells.codes)):
        return False
    values, counts = np.nan_to_num(cells.rough()), np.nan_to_num(own.rough())
    shares = counts * values.sum() / max(counts.sum(), 1)
    return not (np.allclose(values, shares, atol=1) or np.array_equal(values, counts.cumsum()))


def headless(grid: Grid, columns: Sequence[Column], used: Mapping[str, Cells]) -> Iterator[str]:
    """Warnings of numbers beside an amount, whose header may have been merged over both."""
    amounts = [used[c.name] for c in columns if c.adds_up and c.name in used]
    for left, cells in pairwise(grid.columns):
        if cells.unnamed and cells.is_numeric and any(left is each for each in amounts):
            yield (
                f"{grid.name}: the numbers beside {left.header!r} have no header, and are not "
                "used. If they are a part of it, add them to it."
            )


def _add_up_to(others: Sequence[Cells], own: Cells) -> bool:
    sums = np.nansum([cells.rough() for cells in others], axis=0)
    return len(others) > 1 and np.allclose(sums, np.nan_to_num(own.rough()), rtol=0.005)
