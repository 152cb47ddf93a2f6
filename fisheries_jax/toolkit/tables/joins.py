"""One table from several files or sheets that each have a row a year."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from fisheries_jax.toolkit.tables.grid import Cells, Grid
from fisheries_jax.toolkit.tables.header import simplify
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.tables.parts import gist
from fisheries_jax.toolkit.tables.shapes import check_size, placed


class Yearly(NamedTuple):
    grid: Grid
    year_cells: Cells
    years: np.ndarray


def joined(tables: Sequence[Yearly], header: str, named: Sequence[str], notes: list[str]) -> Grid:
    """A row for each year of any of them. The ``named`` headers are those that settings give."""
    name = " with ".join(dict.fromkeys(table.grid.file for table in tables))
    years = np.unique(np.concatenate([table.years for table in tables]))
    rows = np.arange(1, years.size + 1)
    columns: list[tuple[str, Cells]] = []
    for grid, year_cells, own in tables:
        every = np.arange(len(grid))
        check_size(grid, years.size * (len(columns) + len(grid.columns)))
        for cells in (cells for cells in grid.columns if cells is not year_cells):
            new = placed(cells, cells.header, every, np.searchsorted(years, own), years.size)
            twins = [n for n, (_, other) in enumerate(columns) if other.header == new.header]
            if twins and gist(new.header) and (both := _merged(columns[twins[0]][1], new)):
                columns[twins[0]] = columns[twins[0]][0], both
            else:
                columns.append((grid.sheet or PurePath(grid.file).stem, new))
    headers = [cells.header for _, cells in columns]
    for title, cells in columns:
        # A header such as Total says nothing once it has left its file.
        is_vague = not gist(cells.header) and simplify(cells.header) not in map(simplify, named)
        if is_vague or headers.count(cells.header) > 1:
            cells.header = f"{title} {cells.header}"
    first = Cells(header, list(map(float, years)), rows - 1, name, rows)
    separators = {table.grid.separator for table in tables} - {None}
    return Grid(
        name,
        [first, *(cells for _, cells in columns)],
        rows,
        tables[0].grid.header_row,
        separators.pop() if len(separators) == 1 else None,
        titles=[title for table in tables for title in table.grid.titles],
        notes=[*notes, f"Joined on the year: {'; '.join(table.grid.name for table in tables)}."],
    )


def _merged(one: Cells, other: Cells) -> Cells | None:
    """Two files' columns under one header, if one only repeats cells of the other."""
    for whole, part in ((one, other), (other, one)):
        if all(is_missing(b) or a == b for a, b in zip(whole, part, strict=True)):
            return whole
    return None
