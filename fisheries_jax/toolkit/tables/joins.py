"""One table from several files or sheets that each have a row a year."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from fisheries_jax.toolkit.tables.cells import Cell
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.grid import Cells, Grid, coded, listed
from fisheries_jax.toolkit.tables.header import simplify, unit_of
from fisheries_jax.toolkit.tables.margins import with_units
from fisheries_jax.toolkit.tables.numbers import is_missing, readings
from fisheries_jax.toolkit.tables.parts import LOOSE, by_header, gist
from fisheries_jax.toolkit.tables.shapes import check_size, placed
from fisheries_jax.toolkit.tables.units import remarks, stated


class Yearly(NamedTuple):
    grid: Grid
    year_cells: Cells
    years: np.ndarray


class _Series(NamedTuple):
    title: str
    """Of its sheet or file."""
    written: str
    """Its header, without any unit from a column of units."""
    cells: Cells

    @property
    def titled(self) -> str:
        return f"{self.title} {self.written}"


def joined(
    tables: Sequence[Yearly], header: str, parts: Sequence[Column], warnings: list[str]
) -> Grid:
    """A row for each year of any of them. ``parts`` are the columns wanted beside the year."""
    name = " with ".join(dict.fromkeys(table.grid.file for table in tables))
    years = np.unique(np.concatenate([table.years for table in tables]))
    rows = np.arange(1, years.size + 1)
    named = {simplify(part.header) for part in parts if part.header}
    columns: list[_Series] = []
    notes: list[str] = []
    for table in tables:
        check_size(table.grid, years.size * (len(columns) + len(table.grid.columns)))
        for new in _own_series(table, years, parts, notes, warnings):
            twins = [n for n, old in enumerate(columns) if old.cells.header == new.cells.header]
            both = _merged(columns[twins[0]].cells, new.cells) if twins else None
            if both and gist(new.written):
                columns[twins[0]] = columns[twins[0]]._replace(cells=both)
            else:
                columns.append(new)
    notes.append(f"Joined on the year: {'; '.join(table.grid.name for table in tables)}.")
    columns = _periods_joined(columns, named, notes, warnings)
    headers = [each.written for each in columns]
    for title, written, cells in columns:
        if _is_vague(written, named) or headers.count(written) > 1:
            cells.header = f"{title} {cells.header}"
    first = Cells(header, list(map(float, years)), rows - 1, name, rows)
    return Grid(
        name,
        [first, *(each.cells for each in columns)],
        rows,
        tables[0].grid.header_row,
        titles=[title for table in tables for title in table.grid.titles],
        notes=notes,
        joined={table.grid.name: table.grid.separator for table in tables},
    )


def _is_vague(header: str, named: set[str]) -> bool:
    """A header such as Total says nothing once it has left its file."""
    return not gist(header) and simplify(header) not in named


def _own_series(
    table: Yearly, years: np.ndarray, parts: Sequence[Column], notes: list[str], warnings: list[str]
) -> Iterator[_Series]:
    """One file's columns, in its own units, with a row for each of ``years``."""
    grid, title = table.grid, table.grid.sheet or PurePath(table.grid.file).stem
    others = [p for p, cells in enumerate(grid.columns) if cells is not table.year_cells]
    at = {}
    for place in (place for place in others if grid.columns[place].is_numeric):
        header = grid.columns[place].header
        forms = [by_header([each], parts, LOOSE) for each in (header, f"{title} {header}")]
        played = (part for found in forms for part in parts if found[part.name])
        # A unit may be that of numbers which play no part.
        at[next(played, Column("", kind="index"))._replace(name=str(place))] = place
    settled = with_units(grid, at, warnings)
    notes += [f"{grid.name}: {note}" for note in settled.notes]
    every, places = np.arange(len(grid)), np.searchsorted(years, table.years)
    for old, new in ((grid.columns[place], settled.columns[place]) for place in others):
        is_spent = new.unnamed and not old.unnamed
        if not is_spent:
            yield _Series(title, old.header, placed(new, new.header, every, places, years.size))


def _merged(one: Cells, other: Cells) -> Cells | None:
    """Two files' columns under one header, if one only repeats cells of the other."""
    for whole, part in ((one, other), (other, one)):
        if all(is_missing(b) or a == b for a, b in zip(whole, part, strict=True)):
            return whole
    return None


def _periods_joined(
    columns: list[_Series], named: set[str], notes: list[str], warnings: list[str]
) -> list[_Series]:
    """With one column for those that hold one thing, in one unit, for successive periods."""
    alike: dict[object, list[int]] = {}
    for place, (_, written, cells) in enumerate(columns):
        unit, is_named = stated(cells.header), simplify(written) in named
        if not _is_vague(written, named):
            key = unit, remarks(unit_of(cells.header) or ""), is_named and simplify(written)
            alike.setdefault(key, []).append(place)
    kept = dict(enumerate(columns))
    spliced: dict[str, list[list[_Series]]] = {}
    for places in (places for places in alike.values() if len(places) > 1):
        group = [columns[place] for place in places]
        is_told_apart = any(simplify(each.titled) in named for each in group)
        if not is_told_apart and (whole := _end_to_end([each.cells for each in group])):
            kept[places[0]] = group[0]._replace(cells=whole)
            for place in places[1:]:
                del kept[place]
            if whole.is_numeric:
                spliced.setdefault(whole.file, []).append(group)
    for files, groups in spliced.items():
        headers = listed([repr(group[0].cells.header) for group in groups])
        text = f"{files}: the periods of {headers} are put end to end."
        # Catches are on one scale. Files of indices alone may be those of different surveys.
        if any(gist(group[0].written) & {"catch", "landing"} for group in groups):
            notes.append(text)
        else:
            names = " and ".join(repr(each.titled) for each in groups[0])
            warnings.append(
                f"{text} If they were not measured alike, name them apart in model.columns, as "
                f"{names}."
            )
    return list(kept.values())


def _end_to_end(columns: Sequence[Cells]) -> Cells | None:
    """None if their years interleave, or if they differ in a year that they share."""
    rows = np.arange(len(columns[0].codes))
    owner, last = np.full(rows.size, -1), -1
    filled = [~cells.each(is_missing) for cells in columns]
    for n in sorted(range(len(columns)), key=lambda n: int(filled[n].argmax())):
        shared, own = rows[filled[n] & (owner >= 0)], rows[filled[n] & (owner < 0)]
        agrees = all(_same(columns[n][row], columns[owner[row]][row]) for row in shared)
        if not agrees or (own < last).any():
            return None
        owner[own], last = n, own.max(initial=last)
    owner = owner.clip(0)
    pieces = [
        placed(cells, cells.header, own, own, rows.size)
        for n, cells in enumerate(columns)
        if (own := rows[owner == n]).size
    ]
    distinct, codes = coded(columns[n][row] for row, n in enumerate(owner))
    return replace(
        columns[0],
        distinct=distinct,
        codes=codes,
        file=" with ".join(cells.file for cells in columns),
        rows=np.array([columns[n].rows[row] for row, n in enumerate(owner)]),
        origins=None,
        pieces=pieces,
    )


def _same(one: Cell, other: Cell) -> bool:
    values = [set(readings(cell).values()) for cell in (one, other)]
    return one == other or (len(values[0]) == 1 and values[0] == values[1])
