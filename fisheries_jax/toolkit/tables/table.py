"""A user's table, read into named columns that remember where each cell came from."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from fisheries_jax import datasets
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.result import Reading, Source
from fisheries_jax.toolkit.setting_fields import split_sheet
from fisheries_jax.toolkit.tables.cells import Cell, Layout, Percent, Row, layouts, read_bytes
from fisheries_jax.toolkit.tables.header import (
    Column,
    as_name,
    as_text,
    body_rows,
    find_header,
    unit_of,
)
from fisheries_jax.toolkit.tables.numbers import MARKS, is_missing, readings


@dataclass
class Table:
    name: str
    row_numbers: list[int]
    headers: dict[str, str]
    all_headers: list[str]
    cells: dict[str, list[Cell]]
    number_columns: list[str]
    separator: str | None
    decimal_setting: str | None

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def unit(self, column: str) -> str | None:
        """What the header gives in brackets."""
        return unit_of(self.headers[column])

    def text(self, column: str) -> list[str]:
        cells = self.cells[column]
        self.check(column, [not is_missing(cell) for cell in cells], "a value is needed")
        return [as_name(cell) for cell in cells]

    def numbers(self, column: str, *, blanks: bool = False, percent: bool = False) -> np.ndarray:
        """The column, with NaN for a blank if ``blanks``, and 17% as 0.17 if ``percent``."""
        values = np.full(len(self), np.nan)
        for row, cell in enumerate(self.cells[column]):
            if not is_missing(cell):
                value = self._number(row, column)
                if isinstance(value, Percent) and not percent:
                    self.refuse(row, column, "a percentage makes no sense here")
                values[row] = value + 0.0  # Turns -0 into 0.
            elif not blanks:
                self.refuse(row, column, "a number is needed")
        return values

    def whole_numbers(self, column: str) -> np.ndarray:
        values = self.numbers(column)
        self.check(column, (values % 1 == 0) & (abs(values) < 1e15), "must be a whole number")
        return values.astype(np.int64)

    def percentages(self, column: str) -> np.ndarray:
        """Which cells were written or formatted as percentages."""
        options = self._readings[column]
        return np.array([any(isinstance(v, Percent) for v in o.values()) for o in options])

    def check(self, column: str, passes: Any, cause: str) -> None:
        """Refuse the first row that does not pass."""
        for row in np.flatnonzero(~np.asarray(passes, bool))[:1]:
            self.refuse(int(row), column, cause)

    def check_unique(self, column: str, keys: Sequence[Any] | np.ndarray) -> None:
        first: dict[Any, int] = {}
        for row, key in enumerate(keys):
            if first.setdefault(key, row) != row:
                self.refuse(row, column, f"repeats row {self.row_numbers[first[key]]}")

    def refuse(self, row: int, column: str, cause: str) -> NoReturn:
        raise InputError(f"{self.locate(row, column)}: {cause}.")

    def locate(self, row: int, column: str) -> str:
        cell = self.cells[column][row]
        value = "blank" if cell == "" else repr(as_text(cell)[:60])
        place = f"row {self.row_numbers[row]}, column {self.headers[column]!r}"
        return f"{self.name}, {place}, value {value}"

    @cached_property
    def _readings(self) -> dict[str, list[dict[str, float]]]:
        return {name: list(map(readings, self.cells[name])) for name in self.number_columns}

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that some number in the table can only be read with."""
        seen: dict[str, tuple[int, str]] = {}
        for column, options in self._readings.items():
            for row, option in enumerate(options):
                if len(option) == 1:
                    seen.setdefault(next(iter(option)), (row, column))
        if len(seen) > 1:
            row, column = seen["point"]
            other = f"{self.cells[column][row]!r} in row {self.row_numbers[row]}"
            self.refuse(*seen["comma"], f"has a decimal comma, but {other} has a decimal point")
        return next(iter(seen), self.decimal_setting)

    def _number(self, row: int, column: str) -> float:
        options = self._readings[column][row]
        if not options:
            self.refuse(row, column, "is not a number")
        mark = self._decimal_mark
        if mark in options:
            return options[mark]
        # Between commas, a lone point is a decimal point.
        usual = self.separator == "," and "," not in str(self.cells[column][row])
        if usual or len(set(options.values())) == 1:
            return next(iter(options.values()))
        point, comma = (f"{options[mark]:.15g} (model.decimal={mark})" for mark in MARKS)
        self.refuse(row, column, f"could be {point} or {comma}. Say which with that setting")


@dataclass
class Reader:
    """Reads a study's tables, and keeps what they were and what a user should know of them."""

    decimal: str | None = None
    checksums: Mapping[str, str] = field(default_factory=dict)
    """What the inputs of a run that is being repeated must still hash to."""
    sources: dict[str, Source] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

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

    def read(self, key: str, source: Any, columns: Sequence[Column]) -> Table:
        """Read the path or DataFrame that the setting ``model.<key>`` holds."""
        doubts: list[str] = []
        if isinstance(source, pd.DataFrame):
            name = f"the {key} DataFrame"
            frame = with_index_columns(source)
            content = frame.to_csv(index=False, lineterminator="\n").encode()
            candidates = [_frame_layout(frame)]
        else:
            require(isinstance(source, str), f"model.{key} must be a file's path, not {source!r}.")
            name, sheet = split_sheet(source)
            content = read_bytes(datasets.locate(name) or Path(name))
            candidates = layouts(content, name, sheet, doubts)
        kept = content if isinstance(source, pd.DataFrame) else None
        self.note_source(key, name, hashlib.sha256(content).hexdigest(), kept)

        found = find_header(candidates, columns, name, doubts)
        self.warnings += doubts
        if found.layout.sheet is not None:
            name = f"{name}, sheet {found.layout.sheet!r}"
        rows, comments = body_rows(found, name)
        require(rows, f"{name} has no rows below its header.")
        if comments:
            listed = ", ".join(map(str, comments))
            self.warnings.append(f"{name}: rows that start with # were left out: {listed}.")
        places = found.positions
        return Table(
            name=name,
            row_numbers=[row.number for row in rows],
            headers=found.headers,
            all_headers=[as_text(cell) for cell in found.header.cells if cell != ""],
            cells={column: [row.cells[i] for row in rows] for column, i in places.items()},
            number_columns=[c.name for c in columns if c.name in places and not c.text],
            separator=found.layout.separator,
            decimal_setting=self.decimal,
        )


def with_index_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """With each named level of its index as a column, unless it is one already."""
    unseen = [level for level in frame.index.names if level and level not in frame.columns]
    return frame.reset_index(unseen) if unseen else frame


def _frame_layout(frame: pd.DataFrame) -> Layout:
    def cell(value: Any) -> Cell:
        if pd.isna(value) is True:
            return ""
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return float(value) if is_number else str(value).strip()

    rows = [[str(label).strip() for label in frame.columns], *frame.itertuples(index=False)]
    return Layout(Row(number, [cell(value) for value in row]) for number, row in enumerate(rows))
