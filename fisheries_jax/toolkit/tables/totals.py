"""Rows and columns that are sums of others, and would count everything twice."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.grid import Cells, Grid, group_numbers, listed
from fisheries_jax.toolkit.tables.header import as_name
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.tables.parts import gist
from fisheries_jax.toolkit.tables.spans import span_of, year_in_column
from fisheries_jax.toolkit.tables.unused import is_label
from fisheries_jax.toolkit.tables.words import says_total

# The digits that must agree before unlabelled sums are taken for totals, or are mentioned.
_CONVINCING, _NOTABLE = 5, 3
_MOST_KEYS = 12
_MOST_PATTERNS = 16
_MOST_LABELS = 1000


class Key(NamedTuple):
    """A column that tells rows apart."""

    cells: Cells
    odd: np.ndarray
    """The rows whose cell is blank, or is not of the column's kind."""
    is_label: bool
    """Whether any cell of it might be a word for a total."""
    is_used: bool


class Totals(NamedTuple):
    certain: np.ndarray
    doubtful: np.ndarray
    """Called a total but not the sum; or the sum, perhaps by chance."""


def without_totals(
    grid: Grid,
    at: Mapping[Column, int],
    decimal: str | None,
    chosen: Collection[str],
    warnings: list[str],
) -> Grid:
    """``at`` has each part's place; ``chosen``, the headers whose labels the user has listed."""
    grid = _without_summaries(grid, at, warnings)
    amounts = [grid.columns[place].rough(decimal) for c, place in at.items() if c.adds_up]
    if not amounts:
        return grid
    keys = [_key(grid.columns[place], column) for column, place in at.items() if column.is_key]
    others = [cells for place, cells in enumerate(grid.columns) if place not in at.values()]
    for cells in [c for c in others if not c.is_numeric or is_label(c, len(grid))][:_MOST_KEYS]:
        blank = cells.each(is_missing)
        keys.append(Key(cells, blank & (blank.mean() < 0.5), True, False))
    keys = [key._replace(is_label=False) if key.cells.header in chosen else key for key in keys]
    certain, doubtful = _total_rows(keys, np.column_stack(amounts))
    if certain.all():
        return grid
    if doubtful.any():
        warnings.append(
            f"{grid.name}: what may be totals of other rows are used as ordinary ones, since their "
            f"sums do not settle it: {_rows(grid, keys, doubtful)}. Delete any that are totals."
        )
    if certain.any():
        warnings.append(
            f"{grid.name}: sums of other rows were left out as totals: "
            f"{_rows(grid, keys, certain)}. If they are not, list the labels to use in model.rows."
        )
    return grid.keep(~certain)


def _without_summaries(grid: Grid, at: Mapping[Column, int], warnings: list[str]) -> Grid:
    """No year or size is called Mean, whatever its row holds."""
    rows = np.zeros(len(grid), bool)
    for cells in (grid.columns[place] for c, place in at.items() if c.kind in ("year", "size")):
        unread = np.flatnonzero(cells.unread)
        means = [p for p in unread[:_MOST_LABELS] if "mean" in gist(as_name(cells.distinct[p]))]
        rows |= np.isin(cells.codes, means)
    if rows.all() or not rows.any():
        return grid
    warnings.append(f"{grid.name}: rows of means were left out: {listed(grid.rows[rows])}.")
    return grid.keep(~rows)


def _rows(grid: Grid, keys: Sequence[Key], which: np.ndarray) -> str:
    """With the labels that only they have."""
    labels = []
    for cells in (key.cells for key in keys):
        own = np.setdiff1d(cells.codes[which], cells.codes[~which])
        labels += [
            f"{cells.header!r} is {as_name(cells.distinct[code])[:40]!r}" for code in own[:2]
        ]
    numbers = pd.unique(grid.rows[which])
    where = f" (where {' or '.join(labels[:3])})" if labels else ""
    return f"row{'s' * (numbers.size > 1)} {listed(numbers, 6)}{where}"


def _key(cells: Cells, column: Column) -> Key:
    if column.text:
        known = column.known or (lambda name: not is_missing(name))
        return Key(cells, ~cells.each(lambda cell: known(as_name(cell))), not column.known, True)
    unread = cells.unread
    for place in np.flatnonzero(unread):
        cell = cells.distinct[place]
        unread[place] = not (year_in_column(cell) if column.kind == "year" else span_of(cell))
    return Key(cells, unread[cells.codes], False, True)


def _total_rows(keys: Sequence[Key], amounts: np.ndarray) -> Totals:
    """``amounts`` is [row, column], with NaN for what is not a number."""
    rows = len(amounts)
    certain, doubtful = np.zeros((2, rows), bool)
    if not keys or rows < 2:
        return Totals(certain, doubtful)
    worded = np.column_stack([_worded(key.cells) for key in keys])
    marks = worded | np.column_stack([key.odd for key in keys])
    has_word = np.asarray(worded.any(axis=1))
    if marks.any():
        marked = marks.any(axis=1)
        for place, key in enumerate(keys):
            # A label that no ordinary row has says as little as a blank.
            marks[:, place] |= key.is_label & ~np.isin(key.cells.codes, key.cells.codes[~marked])
        certain, doubtful = _marked(keys, amounts, marks, has_word)
    for key in (key for key in keys if key.is_label and 2 < len(key.cells.distinct) < _MOST_LABELS):
        others = [each for each in keys if each is not key]
        used = [each for each in others if each.is_used]
        for among in [others, used] if len(used) < len(others) else [others]:
            groups = group_numbers([each.cells for each in among], rows)
            digits = _unmarked(key.cells, groups, np.where(certain[:, None], 0, amounts))
            doubtful |= (digits >= _NOTABLE) & ~certain
            certain |= digits >= _CONVINCING
    if (marks.any(axis=1) & ~certain).any() and certain.any():
        # Their sums were off while they included the totals just found.
        rest = np.where(certain[:, None], np.nan, amounts)
        certain |= _marked(keys, rest, marks & ~certain[:, None], has_word)[0]
    return Totals(certain, doubtful & ~certain)


def _worded(cells: Cells) -> np.ndarray:
    if len(cells.distinct) > 100 * _MOST_LABELS:
        return np.zeros(len(cells.codes), bool)
    return cells.each(lambda cell: isinstance(cell, str) and says_total(cell))


def _agree(values: np.ndarray, sums: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """To within the rounding of the parts, which are at most as coarse as whole numbers."""
    slack = np.minimum(0.5 * (parts + 1), 0.005 * abs(values))
    return abs(values - sums) <= slack + 1e-9 * abs(values)


def _sums(groups: np.ndarray, amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, its group's sums and its group's number of rows above zero."""
    sums = np.column_stack([np.bincount(groups, each) for each in np.nan_to_num(amounts).T])
    return sums[groups], np.bincount(groups, (amounts > 0).any(axis=1))[groups][:, None]


def _marked(
    keys: Sequence[Key], amounts: np.ndarray, marks: np.ndarray, worded: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A marked row may sum those that share its other labels, or the run above or below it."""
    rows = len(amounts)
    certain, doubtful = np.zeros((2, rows), bool)
    patterns = np.unique(marks[marks.any(axis=1)], axis=0)
    for pattern in patterns[:_MOST_PATTERNS]:
        own = (marks == pattern).all(axis=1)
        # A row marked only in other columns may be an ordinary one, as of fish with no sex.
        apart = marks[:, pattern].any(axis=1) | worded
        shared = [key for key, is_marked in zip(keys, pattern, strict=True) if not is_marked]
        alike = group_numbers([key.cells for key in shared if key.is_used], rows)
        runs = (np.cumsum(apart) - apart, np.cumsum(apart))
        groupings = [
            group_numbers([key.cells for key in shared], rows),
            alike,
            *(np.unique(run * rows + alike, return_inverse=True)[1] for run in runs),
        ]
        agrees, telling = np.zeros((2, rows), bool)
        for number, groups in enumerate(groupings):
            for excluded in (apart, np.asarray(marks.any(axis=1))):
                sums, parts = _sums(groups, np.where(excluded[:, None], 0, amounts))
                same = _agree(amounts, sums, parts)
                every = (same | np.isnan(amounts)).all(axis=1) & same.any(axis=1)
                # A single row is summed only by one that shares its labels.
                enough = (parts[:, 0] > 1) | (number < 2)
                agrees |= own & enough & np.where(worded, same.any(axis=1), every)
                telling |= own & every & (parts[:, 0] > 1)
            if number == 1:
                doubtful |= own & worded & (parts[:, 0] > 0)
        certain |= agrees & worded
        silent = own & ~worded
        shown = np.nan_to_num(amounts[telling]).ravel()
        if (
            agrees[silent].all()
            and _digits(shown, np.ones(shown.size, bool)) >= 2
            and shown.sum() >= 20
        ):
            certain |= silent
    return certain, doubtful


def _unmarked(cells: Cells, groups: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """If every row with a label is the sum of the rest of its group, how many digits show it."""
    sums, parts = _sums(groups, amounts)
    values = np.nan_to_num(amounts)
    is_sum = _agree(values, sums - values, parts - 1).all(axis=1)
    digits = np.zeros(len(cells.distinct))
    for label in np.flatnonzero(np.bincount(cells.codes, ~is_sum) == 0):
        telling = (cells.codes == label) & (parts[:, 0] > 2)
        exact = np.isclose(2 * values[telling], sums[telling], rtol=1e-9, atol=0)
        digits[label] = _digits(values[telling].ravel(), exact.ravel())
    return digits[cells.codes]


def _digits(values: np.ndarray, exact: np.ndarray) -> int:
    """The significant ones, which would have had to agree by chance."""
    counts = [
        len(f"{value:.6e}".partition("e")[0].replace(".", "").strip("0")) for value in values[:50]
    ]
    return sum(n if is_exact else min(n, 2) for n, is_exact in zip(counts, exact, strict=False))


def total_columns(grid: Grid, across: Sequence[int], *, by_label: bool) -> list[int]:
    """The places of the columns that sum a wide table's, or a run of them."""
    values = {p: np.nan_to_num(c.rough()) for p, c in enumerate(grid.columns) if c.is_numeric}
    found: list[int] = []
    for place in sorted(values, key=lambda place: values[place].sum()):
        worded = says_total(grid.headers[place])
        if place in across and not (worded or by_label or place in (across[0], across[-1])):
            continue
        parts = [p for p in across if p != place and p not in found and p in values]
        before = max((p for p in found if p < place), default=-1)
        for some in (parts, [p for p in parts if before < p < place]):
            sums = sum((values[p] for p in some), np.zeros(len(grid)))
            if len(some) > 1 - worded and _agree(values[place], sums, np.array(len(some))).all():
                exact = np.isclose(values[place], sums)
                if worded or _digits(values[place], exact) >= _CONVINCING:
                    found.append(place)
                    break
    return sorted(found)
