"""From what a setting names to a `Table`, with a record of how it was read."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax import datasets
from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.result import Reading, Source
from fisheries_jax.toolkit.setting_fields import split_sheet
from fisheries_jax.toolkit.tables import unused
from fisheries_jax.toolkit.tables.cells import Layout, Row, layouts, read_bytes
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.counts import without_serials
from fisheries_jax.toolkit.tables.finding import find_tables
from fisheries_jax.toolkit.tables.grid import Cells, Grid, frame_layout, grid_of, listed
from fisheries_jax.toolkit.tables.header import (
    Found,
    as_name,
    lacking,
    missing_columns,
    refuse_several_sheets,
    require_one,
    simplify,
    typed,
)
from fisheries_jax.toolkit.tables.joins import Yearly, joined
from fisheries_jax.toolkit.tables.margins import filled_down, with_units
from fisheries_jax.toolkit.tables.numbers import readings
from fisheries_jax.toolkit.tables.parts import LOOSE, assign, by_header, gist
from fisheries_jax.toolkit.tables.shapes import reshaped
from fisheries_jax.toolkit.tables.table import Table, with_index_columns
from fisheries_jax.toolkit.tables.totals import without_totals

MAX_FILES = 30


@dataclass
class Reader:
    """Reads a study's tables, and keeps what they were and what a user should know of them."""

    decimal: str | None = None
    checksums: Mapping[str, str] = field(default_factory=dict)
    """What the inputs of a run that is being repeated must still hash to."""
    sources: dict[str, Source] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    rows: Mapping[str, Any] = field(default_factory=dict)
    """By header, the label or labels of the rows to keep, in each table that has that column."""
    missing: Any = None
    """The codes for unknown. Numbers are recognised if this is None, or lists only words."""
    _chosen_by: dict[str, str] = field(default_factory=dict)
    _headers: list[str] = field(default_factory=list)
    _year_forms: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.missing is not None:
            self.missing = self.missing if isinstance(self.missing, list) else [self.missing]
            require(
                all(isinstance(code, str | int | float) for code in self.missing),
                "model.missing must be a list of codes, such as [99,-9].",
            )

    def note_source(self, key: str, name: str, sha256: str, content: bytes | None = None) -> None:
        """Record an input. Each of a setting's several files has a key such as ``pings.2``."""
        self.sources[key] = Source(name, sha256, content)
        require(
            self.checksums.get(key, sha256) == sha256,
            f"{name} has changed since the run that is being repeated. To run with it as it is "
            f"now, name it again with model.{key.partition('.')[0]}.",
        )

    def note_reading(self, key: str, reading: Reading) -> None:
        """Record how an input that has been noted was read, for the report and run.json."""
        self.sources[key] = self.sources[key]._replace(reading=reading)

    def finish(self) -> None:
        """Refuse a choice of rows that no table has met."""
        for key in (key for key in self.rows if key not in self._chosen_by):
            known = [name for name in map(simplify, self._headers) if name]
            advice = suggest(key, known) if known else "It does not apply to this study's files."
            raise InputError(f"model.rows.{key}: no table has such a column. {advice}")

    def read(self, key: str, source: Any, columns: Sequence[Column]) -> Table:
        """Read the path or DataFrame that the setting ``model.<key>`` holds.

        A table with a row a year may be split over a list of paths, or over a workbook's sheets.
        """
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                return self._read(key, source, columns)
        except MemoryError:
            raise InputError(
                f"model.{key} is too large to read in the memory that is free."
            ) from None

    def _read(self, key: str, source: Any, columns: Sequence[Column]) -> Table:
        keys = [column for column in columns if column.is_key]
        year = keys[0] if [column.kind for column in keys] == ["year"] else None
        sources = source if year and isinstance(source, list) and source else [source]
        require(len(sources) <= MAX_FILES, f"model.{key} names over {MAX_FILES} files.")
        names = [key, *(f"{key}.{number}" for number in range(2, len(sources) + 1))]
        doubts: list[str] = []
        grids = [
            grid
            for name, each in zip(names, sources, strict=True)
            for grid in self._grids(name, each, columns, doubts)
        ]
        if len(grids) > 1 and year:
            grid = self._joined(grids, year, columns, every=len(sources) > 1)
        else:
            grid = _likeliest(grids, columns)
        self.warnings += doubts
        # A column of units speaks only of its own file, and has done so before the join.
        table = self._table(grid, columns, doubts, units=not grid.joined)
        self.note_reading(key, table.reading)
        self._name_unused(table, columns)
        return table

    def _grids(
        self, key: str, source: Any, columns: Sequence[Column], doubts: list[str]
    ) -> list[Grid]:
        setting = key.partition(".")[0]
        if isinstance(source, pd.DataFrame):
            name = f"the {key} DataFrame"
            frame = with_index_columns(source)
            content = frame.to_csv(index=False, lineterminator="\n").encode(errors="replace")
            candidates = [frame_layout(frame)]
        else:
            require(
                isinstance(source, str), f"model.{setting} must be a file's path, not {source!r}."
            )
            name, sheet = split_sheet(source)
            content = read_bytes(datasets.locate(name) or Path(name))
            candidates = layouts(content, name, sheet, doubts)
        kept = content if isinstance(source, pd.DataFrame) else None
        self.note_source(key, name, hashlib.sha256(content).hexdigest(), kept)
        grids = []
        for found in find_tables(candidates, columns, name):
            try:
                grid = grid_of(found, name, self.warnings)
            except InputError as error:
                # What was taken for the header may not be one.
                before = f"{missing_columns(found, name)} " if found.missing else ""
                raise InputError(" ".join([f"{before}{error}", *doubts])) from None
            grid = without_serials(self._chosen(grid), grid, columns, self.warnings)
            grids.append(self._chosen(reshaped(grid, columns, self.warnings)))
        return grids

    def row_places(self, headers: Sequence[str]) -> dict[str, int]:
        """The columns that the keys of ``model.rows`` name. Those keys then count as met."""
        self._headers += headers
        found = {}
        for key in self.rows:
            places = by_header(headers, [Column(key, header=str(key))])[key] or [
                place
                for place, header in enumerate(headers)
                if key == f"column{place + 1}" and self._chosen_by.get(key, header) == header
            ]
            if places:
                found[key], self._chosen_by[key] = places[0], headers[places[0]]
        return found

    def _chosen(self, grid: Grid) -> Grid:
        """The rows that ``model.rows`` asks for."""
        for key, place in self.row_places(grid.headers).items():
            cells, value = grid.columns[place], self.rows[key]
            wanted = [str(each) for each in (value if isinstance(value, list) else [value])]
            note = f"Only the rows whose {cells.header!r} is {listed(wanted)} were used."
            if value is not None and note not in grid.notes:
                grid = grid.keep(_labelled(cells, key, wanted))
                grid.notes.append(note)
        return grid

    def _joined(
        self, grids: list[Grid], year: Column, columns: Sequence[Column], *, every: bool
    ) -> Grid:
        """Unless ``every`` one was named, a sheet with no years or wanted column is left out."""
        others = [column for column in columns if column is not year]
        ready = []
        for grid in grids:
            # The setting may name the years of only one of the files.
            unnamed = year._replace(header=None)
            places = assign(grid, [year], [])[year.name] or assign(grid, [unnamed], [])[year.name]
            found = by_header([*grid.headers, grid.sheet or ""], others, LOOSE)
            if every or (places and any(found.values())):
                own = year._replace(header=grid.headers[places[0]]) if places else year
                table = self._table(grid, [own, *_summed(grid, others)], [], units=False)
                table.grid.notes = table.reading.notes
                years = table.years(year.name)
                table.check_unique(year.name, years)
                ready.append(Yearly(table.grid, table.cells[year.name], years))
        if len(ready) < 2:
            return ready[0].grid if ready else grids[0]
        # The years are plain from here on, whatever they were.
        self._year_forms = {}
        return joined(ready, year.header or ready[0].year_cells.header, others, self.warnings)

    def _table(
        self, grid: Grid, columns: Sequence[Column], doubts: Sequence[str], *, units: bool
    ) -> Table:
        guesses: list[str] = []
        places = assign(grid, columns, guesses)
        if missing := lacking(columns, places):
            labels: list[Any] = [cells.header for cells in grid.columns]
            found = Found(Layout(iter([])), Row(grid.header_row, labels), places, missing)
            raise InputError(" ".join([missing_columns(found, grid.name), *doubts]))
        for column in columns:
            labels = [grid.headers[place] for place in places[column.name]]
            require_one(column, labels, f"{grid.name}, row {grid.header_row}")
        self.warnings += guesses
        at = {column: places[column.name][0] for column in columns if places[column.name]}
        grid = filled_down(grid, at, self.warnings)
        grid = without_totals(grid, at, self.decimal, self._chosen_by.values(), self.warnings)
        grid = with_units(grid, at, self.warnings) if units else grid
        reading = Reading({}, {}, len(grid) + grid.left_out, len(grid), [], list(grid.notes))
        table = Table(grid, self.warnings, self.decimal, self.missing, reading)
        table.year_forms = self._year_forms
        for column, place in at.items():
            table.adopt(column, grid.columns[place])
        return table

    def _name_unused(self, table: Table, columns: Sequence[Column]) -> None:
        grid, used = table.grid, table.cells
        spoken_for = {*table.headers.values(), *self._chosen_by.values(), *grid.groups}
        free = [cells for cells in grid.columns if cells.header not in spoken_for]
        table.doubts = {
            c.header: unused.pooling(grid, c) for c in unused.pooled(grid, columns, used, free)
        }
        for cells in unused.uncounted(columns, used, free):
            also = table.doubts.get(cells.header)
            choice = typed(unused.row_setting(grid, cells), cells.names[0])
            table.doubts[cells.header] = unused.not_counted(grid, cells, columns) + (
                f" If it labels them, {choice} keeps one kind." if also else ""
            )
        self.warnings += [
            *table.doubts.values(),
            *unused.rivals(grid, columns, used, free),
            *unused.raising_factors(grid, columns, free),
            *unused.headless(grid, columns, used),
        ]


def _likeliest(grids: Sequence[Grid], columns: Sequence[Column]) -> Grid:
    """Of a workbook's sheets."""
    absent = [len(lacking(columns, by_header(grid.headers, columns, LOOSE))) for grid in grids]
    if absent.count(0) > 1:
        sheets = [str(grid.sheet) for grid, n in zip(grids, absent, strict=True) if not n]
        refuse_several_sheets(grids[0].file, sheets)
    return grids[absent.index(min(absent))]


def _labelled(cells: Cells, key: str, wanted: Sequence[str]) -> np.ndarray:
    rows = np.zeros(len(cells.codes), bool)
    for label in wanted:
        name, number = as_name(label), readings(label)
        same = np.array([each == name for each in cells.names])
        if not same.any():
            same = np.array(
                [
                    each.casefold() == name.casefold()
                    or (bool(number) and readings(each) == number)
                    for each in cells.names
                ]
            )
        require(
            same.any(),
            f"model.rows.{key}: column {cells.header!r} of {cells.file} has no {label!r}. It has "
            f"{listed(unused.labels_of(cells), 20)}.",
        )
        rows |= same[cells.codes]
    require(wanted, f"model.rows.{key} must give a label, or a list of them.")
    return rows


def _summed(grid: Grid, columns: Sequence[Column]) -> list[Column]:
    """Those of one file's columns by which its totals can be told."""
    places = by_header(grid.headers, columns)
    found = [column for column in columns if column.adds_up and len(places[column.name]) == 1]
    vague = [cells.header for cells in grid.columns if cells.is_numeric and not gist(cells.header)]
    return [column._replace(one_of=False) for column in found] or [
        Column(header, header=header, kind="amount") for header in vague[:1]
    ]
