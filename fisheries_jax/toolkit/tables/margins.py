"""What a table says once for many cells: a label over a run of rows, or a column of units."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.grid import Cells, Grid, group_numbers
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.tables.parts import gist
from fisheries_jax.toolkit.tables.units import stated, symbol, symbols_of


def filled_down(grid: Grid, at: Mapping[Column, int], warnings: list[str]) -> Grid:
    """With labels repeated, if each stands once above its rows, as in a pivot table."""
    keys = {place: column for column, place in at.items() if column.is_key}
    columns, filled = list(grid.columns), []
    for place in (place for place, column in keys.items() if column.kind != "size"):
        cells = columns[place]
        written = cells.each(lambda cell: cell != "")
        if written[0] and written.mean() < 0.7 and np.diff(cells.codes[written]).all():
            above = np.flatnonzero(written)[np.cumsum(written) - 1]
            columns[place] = replace(cells.take(above), rows=cells.rows)
            filled.append(repr(cells.header))
    if not filled or group_numbers([columns[p] for p in keys], len(grid)).max() + 1 < len(grid):
        return grid
    warnings.append(f"{grid.name}: a blank in {' or '.join(filled)} is read as the label above it.")
    return replace(grid, columns=columns)


def with_units(grid: Grid, at: Mapping[Column, int], warnings: list[str]) -> Grid:
    """With the unit from any column of units moved into the headers that it suits."""
    columns, notes = list(grid.columns), list(grid.notes)
    measured = [column for column in at if column.is_measured]
    for source, cells in enumerate(grid.columns):
        if source in at.values() or "unit" not in gist(cells.header) or cells.is_numeric:
            continue
        subject = gist(cells.header) - {"unit"}
        units = [stated(f"x ({name})") for name in cells.names[:100]]
        symbols = {each for unit in units if not unit.is_ratio for each in unit.symbols}
        is_scaled = any(unit.scale != 1 and not unit.is_ratio for unit in units)
        for column, place in at.items():
            header = columns[place].header
            fits = symbols & symbols_of(column.dimension) or measured == [column]
            suits = subject <= gist(header) if subject else fits
            adds = symbols or (is_scaled and stated(header).scale == 1)
            if suits and adds and column.dimension and not stated(header).symbols:
                unit = one_unit(cells, np.arange(len(grid)))
                columns[place] = replace(columns[place], header=f"{header} ({unit})")
                # So that it is not listed as unused.
                columns[source] = replace(cells, unnamed=True)
                notes.append(f"The unit of {header!r} is in column {cells.header!r}.")
        if is_scaled and not symbols and columns[source] is cells:
            warnings.append(
                f"{grid.name}: the scale in column {cells.header!r} is not applied. Put it in the "
                "header of each column that has it."
            )
    return replace(grid, columns=columns, notes=notes)


def one_unit(cells: Cells, rows: np.ndarray) -> str:
    """The unit that these rows of a column of units share; blank if they give none."""
    firsts = np.sort(rows[np.unique(cells.codes[rows], return_index=True)[1]])
    given = {row: cells.names[cells.codes[row]] for row in firsts if not is_missing(cells[row])}
    unit = next(iter(given.values()), "")
    for row in (row for row, name in given.items() if symbol(name) != symbol(unit)):
        raise InputError(f"{cells.locate(row)}: rows above are in {unit}. Give all in one unit.")
    return unit
