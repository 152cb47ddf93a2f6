"""A table as columns of cells, each of which remembers where it came from."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    Layout,
    Percent,
    Row,
    csv_reader,
    split_rows,
    text_blocks,
)
from fisheries_jax.toolkit.tables.header import (
    Found,
    above_footnotes,
    as_name,
    as_text,
    body_rows,
    has_row_names,
    is_footnote,
)
from fisheries_jax.toolkit.tables.numbers import is_missing, readings

_CELLS_AT_ONCE = 200_000
_SAMPLE = 200
# Yearbooks mark provisional figures with these.
_FLAGS = "*†"
# Numbers that only a decimal point explains, unless they are whole.
_PLAIN = re.compile(r"-?\d{1,15}(?:\.(?:\d{1,2}|\d{4,30}))?", re.ASCII)


class Parsed(NamedTuple):
    """Of each distinct cell. A value is NaN where that decimal mark makes no number of it."""

    point: np.ndarray
    comma: np.ndarray
    percent: np.ndarray
    missing: np.ndarray


@dataclass
class Cells:
    """One column. Each distinct cell is held, and parsed, once."""

    header: str
    distinct: list[Cell]
    codes: np.ndarray
    file: str
    rows: np.ndarray
    origins: np.ndarray | None = None
    """The header that each cell stood under, if the table was reshaped."""
    unnamed: bool = False
    pieces: Sequence["Cells"] = ()
    """If it runs over several files, each one's cells, with blanks for those of the others."""

    def __getitem__(self, row: int) -> Cell:
        return self.distinct[self.codes[row]]

    def __iter__(self) -> Iterator[Cell]:
        return map(self.distinct.__getitem__, self.codes.tolist())

    def take(self, rows: np.ndarray) -> "Cells":
        codes, kept = pd.factorize(self.codes[rows])
        origins = None if self.origins is None else self.origins[rows]
        distinct = [self.distinct[code] for code in kept.tolist()]
        taken = replace(self, distinct=distinct, codes=codes, rows=self.rows[rows], origins=origins)
        taken.pieces = [piece.take(rows) for piece in self.pieces]
        return taken

    def each(self, test: Any) -> np.ndarray:
        """For every row, whether its cell passes."""
        return np.array([bool(test(cell)) for cell in self.distinct], bool)[self.codes]

    def locate(self, row: int) -> str:
        for piece in (piece for piece in self.pieces if piece[row] != ""):
            return piece.locate(row)
        header = self.header if self.origins is None else self.origins[row]
        value = "blank" if self[row] == "" else repr(as_text(self[row])[:60])
        return f"{self.file}, row {self.rows[row]}, column {header[:80]!r}, value {value}"

    @cached_property
    def names(self) -> list[str]:
        """The distinct cells as labels."""
        return list(map(as_name, self.distinct))

    @cached_property
    def parsed(self) -> Parsed:
        point, comma = [np.nan] * len(self.distinct), [np.nan] * len(self.distinct)
        percent, missing = np.zeros((2, len(self.distinct)), bool)
        for place, cell in enumerate(self.distinct):
            if isinstance(cell, str) and _PLAIN.fullmatch(cell):
                point[place] = value = float(cell)
                comma[place] = np.nan if "." in cell else value
            elif options := readings(cell.rstrip(_FLAGS) if isinstance(cell, str) else cell):
                point[place], comma[place] = (options.get(m, np.nan) for m in ("point", "comma"))
                percent[place] = isinstance(next(iter(options.values())), Percent)
            else:
                missing[place] = is_missing(cell)
        return Parsed(np.array(point), np.array(comma), percent, missing)

    @property
    def unread(self) -> np.ndarray:
        """Which distinct cells are no number."""
        return np.isnan(self.parsed.point) & np.isnan(self.parsed.comma)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most of its distinct cells are numbers."""
        some = [bool(readings(cell)) for cell in self.distinct[:_SAMPLE] if not is_missing(cell)]
        return 2 * sum(some) > len(some)

    def rough(self, decimal: str | None = None) -> np.ndarray:
        """The likeliest numbers, and NaN for the rest: to judge by, not to compute with."""
        point, comma, *_ = self.parsed
        if decimal == "comma" or (np.isnan(point) & ~np.isnan(comma)).any():
            point, comma = comma, point
        return np.where(np.isnan(point), comma, point)[self.codes]


@dataclass
class Grid:
    name: str
    columns: list[Cells]
    rows: np.ndarray
    """As an editor or spreadsheet numbers them."""
    header_row: int = 0
    separator: str | None = None
    sheet: str | None = None
    left_out: int = 0
    notes: list[str] = field(default_factory=list)
    titles: Sequence[str] = ()
    groups: list[str] = field(default_factory=list)
    """The headers of the columns that told a wide table's samples apart."""
    joined: Mapping[str, str | None] = field(default_factory=dict)
    """The separator of each file or sheet, if it was joined from several."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def file(self) -> str:
        return self.name.removesuffix(f", sheet {self.sheet!r}")

    @property
    def headers(self) -> list[str]:
        return [cells.header for cells in self.columns]

    def keep(self, rows: np.ndarray) -> "Grid":
        if rows.all():
            return self
        columns = [cells.take(rows) for cells in self.columns]
        left_out = self.left_out + int((~rows).sum())
        return replace(self, columns=columns, rows=self.rows[rows], left_out=left_out)


def coded(cells: Iterable[Cell]) -> tuple[list[Cell], np.ndarray]:
    """The distinct cells, and which of them each is."""
    seen: dict[tuple[type, Cell], int] = {}
    codes = [seen.setdefault((type(cell), cell), len(seen)) for cell in cells]
    return [cell for _, cell in seen], np.array(codes, np.int32)


def group_numbers(columns: Sequence[Cells], rows: int) -> np.ndarray:
    """From 0, one for each combination of the columns' cells."""
    groups = np.zeros(rows, np.int64)
    for cells in columns:
        groups = pd.factorize(groups * len(cells.distinct) + cells.codes)[0]
    return groups


def listed(rows: Any, most: int = 10) -> str:
    return ", ".join(map(str, rows[:most])) + (", ..." if len(rows) > most else "")


Part = tuple[np.ndarray, list[tuple[list[Cell], np.ndarray]]]
"""Some rows' numbers, and their cells in each column."""


def grid_of(found: Found, name: str, warnings: list[str]) -> Grid:
    """All the rows below a header."""
    layout, header = found.layout, found.header
    name = name if layout.sheet is None else f"{name}, sheet {layout.sheet!r}"
    comments: list[int] = []
    footnotes: list[int] = []
    parts, rows = [], 0
    if isinstance(layout.whole, pd.DataFrame) and header.number == 0:
        parts = _frame_parts(layout.whole, name)
    if not parts:
        head = list(islice(layout.rows, _SAMPLE))
        filled = [row for row in head if row.cells and not str(row.cells[0]).startswith("#")]
        if layout.separator and filled and has_row_names(filled, len(header.cells)):
            header = Row(header.number, ["", *header.cells])
            places = {part: [i + 1 for i in each] for part, each in found.places.items()}
            found = found._replace(header=header, places=places)
        for part in _parts(found, head, name, comments, footnotes):
            parts.append(part)
            rows += len(part[0])
            require(rows * len(header.cells) <= MAX_CELLS, f"{name} has over {MAX_CELLS:,} cells.")
    numbers = np.concatenate([np.zeros(0, np.int32), *(part[0] for part in parts)])
    require(numbers.size, f"{name} has no rows below its header.")
    if comments:
        warnings.append(f"{name}: rows that start with # were left out: {listed(comments, 20)}.")
    if footnotes:
        warnings.append(f"{name}: rows of notes were left out, from row {footnotes[0]}.")
    columns = []
    for place, label in enumerate(map(as_text, header.cells)):
        distinct, codes = _joined([part[1][place] for part in parts])
        if label or any(cell != "" for cell in distinct):
            title = label or f"column {place + 1}"
            columns.append(Cells(title, distinct, codes, name, numbers, unnamed=not label))
    grid = Grid(name, columns, numbers, header.number, layout.separator, layout.sheet)
    empty = np.logical_and.reduce([_is_empty(cells) for cells in columns])
    require(not empty.all(), f"{name} has no rows below its header.")
    return replace(grid.keep(~empty), left_out=0, titles=found.titles)


def _is_empty(cells: Cells) -> np.ndarray:
    return cells.codes == (cells.distinct.index("") if "" in cells.distinct else -1)


def _parts(
    found: Found, head: list[Row], name: str, comments: list[int], footnotes: list[int]
) -> Iterator[Part]:
    layout, width = found.layout, len(found.header.cells)

    def carefully(rows: Iterator[Row], *, is_last: bool = True) -> Iterator[Part]:
        rows = above_footnotes(rows, footnotes) if is_last and width > 1 else rows
        while some := list(islice(rows, max(1, _CELLS_AT_ONCE // width))):
            body, skipped = body_rows(found._replace(layout=layout._replace(rows=iter(some))), name)
            comments.extend(skipped)
            if body:
                columns = zip(*(row.cells for row in body), strict=True)
                yield np.array([row.number for row in body], np.int32), list(map(coded, columns))

    if not isinstance(layout.whole, str) or len(head) < _SAMPLE:
        yield from carefully(chain(head, layout.rows))
        return
    yield from carefully(iter(head[:-1]), is_last=False)
    start, first = 0, head[-1].number
    for _ in range(first - 1):
        start = layout.whole.index("\n", start) + 1
    for block in text_blocks(layout.whole, start):
        lines = block.count("\n") + (not block.endswith("\n"))
        if columns := _regular(block, lines, found):
            yield np.arange(first, first + lines, dtype=np.int32), columns
        else:
            yield from carefully(split_rows(block, str(layout.separator), name, first))
        first += lines


def _regular(block: str, lines: int, found: Found) -> list[tuple[list[Cell], np.ndarray]]:
    """The block's columns, if each of its lines is one row with a cell under every header."""
    labels, separator = found.header.cells, str(found.layout.separator)
    if "#" in block or labels[-1] == "":
        return []
    try:
        # The garbage collector soon stops tracking a tuple of text, but never a list.
        rows = list(map(tuple, csv_reader(block, separator)))
    except csv.Error:
        return []
    if is_footnote(next((row for row in reversed(rows) if any(row)), ())):
        return []
    if len(rows) != lines or not set(map(len, rows)) <= {0, len(labels)}:
        return []
    blank = ("",) * len(labels)
    table = np.array([row or blank for row in rows], object)
    return [([c.strip() for c in cells], codes) for codes, cells in map(pd.factorize, table.T)]


def _joined(parts: list[tuple[list[Cell], np.ndarray]]) -> tuple[list[Cell], np.ndarray]:
    cells = [cell for distinct, _ in parts for cell in distinct]
    if Percent in set(map(type, cells)):
        distinct, new = coded(cells)
    else:
        new, unique = pd.factorize(np.array(cells, object))
        distinct, new = unique.tolist(), new.astype(np.int32)
    starts = np.cumsum([0, *(len(each) for each, _ in parts)])
    return distinct, np.concatenate([new[starts[n] + each] for n, (_, each) in enumerate(parts)])


def frame_layout(frame: pd.DataFrame) -> Layout:
    rows = chain([[str(label).strip() for label in frame.columns]], frame.itertuples(index=False))
    cells = (Row(number, list(map(_frame_cell, row))) for number, row in enumerate(rows))
    return Layout(cells, whole=frame)


def _frame_cell(value: Any) -> Cell:
    if type(value) is float:
        return value if value == value else ""
    if pd.isna(value) is True:
        return ""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return float(value) if is_number else str(value).strip()


def _frame_parts(frame: pd.DataFrame, name: str) -> list[Part]:
    """Nothing if a row may be a comment."""
    require(
        len(frame) <= MAX_ROWS and frame.shape[1] <= MAX_COLUMNS and frame.size <= MAX_CELLS,
        f"{name} has over {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells.",
    )
    columns = []
    for _, values in frame.items():
        if values.dtype == object:
            columns.append(coded(map(_frame_cell, values)))
        else:
            codes, distinct = pd.factorize(values, use_na_sentinel=False)
            columns.append((list(map(_frame_cell, distinct.tolist())), codes))
    if any(isinstance(c, str) and c.startswith("#") for cells, _ in columns for c in cells):
        return []
    return [(np.arange(1, len(frame) + 1, dtype=np.int32), columns)]
