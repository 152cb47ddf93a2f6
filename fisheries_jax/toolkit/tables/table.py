"""A user's table, read into named columns that remember where each cell came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.result import Reading
from fisheries_jax.toolkit.tables import units
from fisheries_jax.toolkit.tables.codes import (
    change_of_unit,
    find_codes,
    fits_neighbours,
    says_unknown,
)
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.grid import Cells, Grid, listed
from fisheries_jax.toolkit.tables.header import as_text, quoted, typed, unit_of
from fisheries_jax.toolkit.tables.numbers import MARKS, is_missing, readings
from fisheries_jax.toolkit.tables.spans import (
    Span,
    is_bare_plus,
    serial_date,
    span_of,
    year_in_column,
)
from fisheries_jax.toolkit.tables.unused import labels_of, row_setting


class Classes(NamedTuple):
    """Sizes or ages, row by row."""

    values: np.ndarray
    """A range's midpoint, a plus group's lower limit, or NaN for a blank."""
    plus: np.ndarray
    width: float
    """Of the classes, if they were written as ranges; otherwise 0."""


@dataclass
class Table:
    grid: Grid
    warnings: list[str]
    decimal_setting: str | None = None
    missing_setting: Sequence[Any] | None = None
    reading: Reading = field(default_factory=lambda: Reading({}))
    parts: dict[str, Column] = field(default_factory=dict)
    cells: dict[str, Cells] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    """The warning of each unused column that may count or divide the rows, by its header."""
    year_forms: dict[str, str] = field(default_factory=dict)
    """A table that has each form of year, among all those of the study."""

    def __len__(self) -> int:
        return len(self.grid)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def row_numbers(self) -> np.ndarray:
        return self.grid.rows

    @property
    def headers(self) -> dict[str, str]:
        return self.reading.columns

    @property
    def all_headers(self) -> list[str]:
        return [cells.header for cells in self.grid.columns if not cells.unnamed]

    def other(self, header: str) -> Cells:
        return self.grid.columns[self.grid.headers.index(header)]

    def adopt(self, column: Column, cells: Cells | None = None) -> None:
        """Give a part to these cells, or to the column that has exactly its header."""
        cells = cells or self.other(str(column.header))
        self.parts[column.name], self.cells[column.name] = column, cells
        self.reading.columns[column.name] = cells.header
        used = set(self.headers.values())
        self.reading.unused = [header for header in self.all_headers if header not in used]
        self.__dict__.pop("_decimal_mark", None)

    def use(self, rows: np.ndarray) -> None:
        """Record that only these rows count towards the result."""
        self.reading.rows_used = int(np.count_nonzero(rows))

    def note(self, text: str) -> None:
        if text not in self.reading.notes:
            self.reading.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def unit(self, column: str) -> str | None:
        """What the header gives in brackets."""
        return unit_of(self.headers[column])

    def text(self, column: str) -> list[str]:
        cells = self.cells[column]
        self.check(column, ~cells.each(is_missing), "a value is needed")
        names = cells.names
        if self.parts[column].kind == "date":
            names = [serial_date(name) or name for name in names]
        return np.array(names, object)[cells.codes].tolist()

    def numbers(
        self, column: str, *, blanks: bool = False, percent: bool = False, unit: str | None = None
    ) -> np.ndarray:
        """The column in its part's unit, or in ``unit``.

        A blank or a code for unknown is NaN if ``blanks``, and 17% is 0.17 if ``percent``.
        """
        cells = self.cells[column]
        values = self._values(column, cells)
        if not percent:
            self.check(
                column, ~cells.parsed.percent[cells.codes], "a percentage makes no sense here"
            )
        if not blanks:
            self.check(column, ~np.isnan(values), "a number is needed")
        values = self._without_codes(column, values, blanks)
        is_series = [part.kind for part in self.parts.values() if part.is_key] == ["year"]
        if is_series and self.parts[column].is_measured and (row := change_of_unit(values)):
            leap = "is about a thousand times, or a thousandth of, the value above"
            self.warn(f"{self.locate(row, column)} {leap}. Check that they share a unit.")
        if self._is_in_percent(column):
            self.reading.units[column] = "%"
            return np.where(cells.parsed.percent[cells.codes], values, values / 100)
        return self._converted(column, values, unit)

    def whole_numbers(self, column: str) -> np.ndarray:
        values = self.numbers(column)
        self.check(column, (values % 1 == 0) & (abs(values) < 1e15), "must be a whole number")
        return values.astype(np.int64)

    def years(self, column: str = "year") -> np.ndarray:
        """Whole years. A fishing year is named by the year in which it starts."""
        cells = self.cells[column]
        found = [year_in_column(cell) for cell in cells.distinct]
        if {year.form for year in found if year} >= {"plain", "fishing"}:
            row = [year and year.form for year in found].index("fishing")
            self.warn(
                f"{self.name}: column {cells.header!r} has both single years and spans such as "
                f"{cells.names[row]}, each of which is read as its first year."
            )
        # One long number among plain years is a slip, not a date.
        if any(year and year.form == "plain" for year in found):
            numeric = ~np.isnan(cells.parsed.point)
            found = [None if is_number else y for y, is_number in zip(found, numeric, strict=True)]
        plain = [
            c if y is None else float(y.year) for c, y in zip(cells.distinct, found, strict=True)
        ]
        values = self._values(column, replace(cells, distinct=plain))
        self.check(column, ~np.isnan(values), "a number is needed")
        self.check(column, (values % 1 == 0) & (abs(values) < 1e15), "must be a whole number")
        if values.min() == 0 and values.max() == 99 and np.diff(np.unique(values)).max() > 20:
            first = np.unique(values)[np.diff(np.unique(values)).argmax() + 1]
            values = values + np.where(values < first, 2000, 1900)
            self.note(f"The two-digit years run from {values.min():.0f} to {values.max():.0f}.")
        forms = {year.form for year in found if year}
        if "date" in forms:
            self.note(f"Column {cells.header!r} holds dates, of which the years were taken.")
        if "fishing" in forms:
            self.note("Each fishing year is named by the year in which it starts.")
        self.year_forms.setdefault("fishing" if "fishing" in forms else "plain", self.name)
        if len(self.year_forms) > 1:
            self.warn(
                f"{self.year_forms['fishing']} has fishing years, and {self.year_forms['plain']} "
                "has plain ones. 2001/02 is matched with 2001: check that this is meant."
            )
        return values.astype(np.int64)

    def classes(self, column: str) -> Classes:
        """As `numbers` with blanks, but a cell may also be a range or a plus group."""
        cells = self.cells[column]
        unread = cells.unread
        spans = {
            place: span
            for place, cell in enumerate(cells.distinct)
            if isinstance(cell, str)
            and (unread[place] or cell[0] == "+")
            and (span := span_of(cell))
        }
        ranges = sorted({(s.low, s.high) for s in spans.values() if None not in (s.low, s.high)})
        lows, highs = np.array(ranges, float).reshape(-1, 2).T
        # Classes of 20-24 and 25-29 each reach up to the next.
        gaps = lows[1:] - highs[:-1]
        gap = gaps.min() if gaps.size and 0 <= gaps.min() <= 1 else 0
        width = float(np.median(highs - lows) + gap) if ranges else 0
        plain, plus = list(cells.distinct), np.zeros(len(cells.distinct), bool)
        if self.parts[column].dimension == "time" and not unread.all():
            bare = [p for p in np.flatnonzero(unread)[:100] if is_bare_plus(cells.distinct[p])]
            ages = cells.rough() if bare else np.zeros(1)
            real = ages[~np.isin(ages, find_codes(ages, self.parts[column]).certain)]
            spans |= dict.fromkeys(bare, Span(float(np.nanmax(real, initial=0)) + 1, None))
        for place, (low, high, above) in spans.items():
            if low is not None and high is not None:
                plain[place] = (low + high + gap) / 2
            elif low is not None:
                is_next = (
                    above and self.parts[column].dimension == "time" and low in cells.parsed.point
                )
                plain[place], plus[place] = low + is_next, True
            elif high is not None:
                plain[place] = max(high - (width or 1) / 2, 0)
        if ranges:
            self.note(f"Each range in {cells.header!r} is a class {width:g} wide, at its midpoint.")
        values = self._values(column, replace(cells, distinct=plain) if spans else cells)
        self.check(column, ~cells.parsed.percent[cells.codes], "a percentage makes no sense here")
        values = self._converted(column, self._without_codes(column, values, True))
        return Classes(values, plus[cells.codes], float(self._converted(column, np.array(width))))

    def percentages(self, column: str) -> np.ndarray:
        """Which cells are percentages, by their own form or by their header."""
        cells = self.cells[column]
        return cells.parsed.percent[cells.codes] | self._is_in_percent(column)

    def check(self, column: str, passes: Any, cause: str) -> None:
        """Refuse the first row that does not pass."""
        for row in np.flatnonzero(~np.asarray(passes, bool))[:1]:
            self.refuse(int(row), column, cause)

    def check_unique(self, column: str, keys: Sequence[Any] | np.ndarray) -> None:
        first: dict[Any, int] = {}
        for row, key in enumerate(keys):
            if first.setdefault(key, row) != row:
                cause = f"repeats row {self.cells[column].rows[first[key]]}"
                for cells in map(self.other, self.reading.unused):
                    is_label = cells.header in self.doubts or not cells.is_numeric
                    if is_label and cells[row] != cells[first[key]] and labels_of(cells):
                        choice = typed(row_setting(self.grid, cells), labels_of(cells)[0])
                        cause += f", but for {cells.header!r}. Choose rows, as with {choice}"
                        if any(part.kind == "amount" for part in self.parts.values()):
                            cause += "; or add them up, if each is a part of the whole"
                        break
                self.refuse(row, column, cause)

    def refuse(self, row: int, column: str, cause: str) -> NoReturn:
        raise InputError(f"{self.locate(row, column)}: {cause}.")

    def locate(self, row: int, column: str) -> str:
        return self.cells[column].locate(row)

    def _is_in_percent(self, column: str) -> bool:
        """Fractions are often left under a header that says %."""
        cells = self.cells[column]
        is_share = self.parts[column].dimension == "share"
        says_so = is_share and "%" in units.stated(cells.header).symbols
        return bool(says_so and (cells.rough() > 1).any())

    @cached_property
    def _decimal_mark(self) -> dict[str, str]:
        """For each file, the mark that some number in it can only be read with."""
        seen: dict[str, dict[str, tuple[int, str]]] = {}
        for column, whole in self.cells.items():
            for cells in () if self.parts[column].text else whole.pieces or [whole]:
                point, comma = np.isnan(cells.parsed.point), np.isnan(cells.parsed.comma)
                for mark, only in (("point", comma & ~point), ("comma", point & ~comma)):
                    if only.any():
                        row = int(only[cells.codes].argmax())
                        seen.setdefault(cells.file, {}).setdefault(mark, (row, column))
        for marks in (marks for marks in seen.values() if len(marks) > 1):
            row, column = marks["point"]
            other = f"{self.cells[column][row]!r} in row {self.cells[column].rows[row]}"
            self.refuse(*marks["comma"], f"has a decimal comma, but {other} has a decimal point")
        return {file: next(iter(marks)) for file, marks in seen.items()}

    def _values(self, column: str, cells: Cells) -> np.ndarray:
        if cells.pieces:
            # Each file has its own decimal mark.
            return np.fmax.reduce([self._values(column, piece) for piece in cells.pieces])
        point, comma, _, missing = cells.parsed
        if texts := [mark for mark in self.missing_setting or () if isinstance(mark, str)]:
            missing = missing | np.array([cell in texts for cell in cells.distinct])
        unread = cells.unread
        for place in np.flatnonzero(unread & ~missing)[:100]:
            if says_unknown(text := as_text(cells.distinct[place]), self.parts[column]):
                missing = missing | (np.arange(missing.size) == place)
                self.note(f"In {cells.header!r}, {text!r} is read as blank.")
        for row in np.flatnonzero((unread & ~missing)[cells.codes])[:1]:
            text, cause = as_text(cells[row]), "is not a number"
            if text == cells.header:
                cause = "repeats the header. Give one table in a file"
            elif self.parts[column].is_measured and len(text) < 12 and not re.search(r"\d", text):
                cause += f'. If it means "not known", set {self._missing_with(text)}'
            self.refuse(row, column, cause)
        mark = self._decimal_mark.get(cells.file, self.decimal_setting)
        unsure = ~np.isnan(point) & ~np.isnan(comma) & (point != comma)
        if mark is None and unsure.any():
            mark = self._likely_mark(column, cells, unsure)
        first, second = (comma, point) if mark == "comma" else (point, comma)
        values = np.where(missing, np.nan, np.where(np.isnan(first), second, first))
        return values[cells.codes] + 0.0  # Turns -0 into 0.

    def _likely_mark(self, column: str, cells: Cells, unsure: np.ndarray) -> str:
        """For a file whose every mark has three digits after it, as in 1,234."""
        point, comma, *_ = cells.parsed
        commas = unsure & (abs(point) > abs(comma))
        between_commas = self.grid.joined.get(cells.file, self.grid.separator) == ","
        if between_commas and not commas.any():
            return "point"
        whole = abs(point[~unsure & (abs(point) > 0)])
        small = np.minimum(abs(point), abs(comma))[unsure]
        # Beside 886 and 950, 1,020 is no fraction.
        continues = whole.size > 1 and small.size > 1 and whole.min() > 5 * small.max()
        is_mixed = commas.any() and (unsure & ~commas).any()
        if not is_mixed and (continues or (between_commas and len(self) > 2)):
            example = as_text(cells.distinct[int(unsure.argmax())])
            mark, other = ("point", "comma") if commas.any() else ("comma", "point")
            values = abs(point if commas.any() else comma)[cells.codes]
            if between_commas or fits_neighbours(values, unsure[cells.codes]):
                self.note(f"In {cells.header!r}, the mark in {example} sets off thousands.")
            else:
                self.warn(
                    f"{cells.file}: the mark in {example}, in column {cells.header!r}, is taken to "
                    "set off thousands, though the values around it do not settle that. If it is "
                    f"a decimal mark, set model.decimal={other}; if not, model.decimal={mark}."
                )
            return mark
        place = int((commas if commas.any() else unsure).argmax())
        options = zip(MARKS, (point[place], comma[place]), strict=True)
        either = " or ".join(f"{value:.15g} (model.decimal={mark})" for mark, value in options)
        row = int((cells.codes == place).argmax())
        self.refuse(row, column, f"could be {either}. Say which with that setting")

    def _missing_with(self, code: str) -> str:
        """The setting that adds a code to those that are listed already."""
        codes = [*map(as_text, self.missing_setting or ()), code]
        items = (
            each if "point" in readings(each) and "," not in each else quoted(each)
            for each in codes
        )
        return f'"model.missing=[{",".join(items)}]"'

    def _without_codes(self, column: str, values: np.ndarray, blanks: bool) -> np.ndarray:
        part, cells = self.parts[column], self.cells[column]
        options = [readings(code) for code in self.missing_setting or ()]
        # A list of words alone says nothing of which numbers are codes.
        is_given = self.missing_setting is not None and (not options or any(options))
        if is_given:
            certain = [each["point"] for each in options if "point" in each]
            doubtful: list[float] = []
        else:
            certain, doubtful = find_codes(values, part)

        def where(code: float) -> str:
            rows = listed(pd.unique(cells.rows[values == code]))
            return f"{cells.file}: the value {code:.15g} in column {cells.header!r} (rows {rows})"

        for code in doubtful:
            self.warn(
                f"{where(code)} is unlike the rest, and is used as it stands. If it means "
                f'"not known", set {self._missing_with(as_text(code))}.'
            )
        coded = np.isin(values, certain)
        none = '"model.missing=[]"'
        if self.missing_setting:
            none = f"{self._missing_with('-9999')}, since listing any number ends the search"
        if_real = "" if is_given else f" If it is real, set {none}"
        if not blanks:
            self.check(
                column,
                ~coded,
                f"is a code for unknown, and a number is needed.{if_real}".rstrip("."),
            )
        for code in [] if is_given else certain:
            end = f"{if_real}." if code > 0 else ""
            self.warn(f"{where(code)} is taken for a code for unknown, and read as blank.{end}")
        return np.where(coded, np.nan, values)

    def _converted(self, column: str, values: np.ndarray, unit: str | None = None) -> np.ndarray:
        part, header = self.parts[column], self.headers[column]
        part = part._replace(unit=unit or part.unit)
        try:
            factor, stated = units.conversion(header, part)
        except InputError as error:
            raise InputError(f"{self.cells[column].file}: column {header!r} {error}.") from None
        if doubt := units.doubt(header, part, self.grid.titles):
            self.warn(f"{self.cells[column].file}: column {header!r} {doubt}.")
        is_rate = part.dimension == "rate"
        target = "a rate per year" if is_rate else part.unit
        if factor == 1:
            if shown := "per year" if is_rate else stated or target:
                self.reading.units[column] = shown
            return values
        target = target or ("shares" if stated == "%" else "single units")
        self.reading.units[column] = f"{stated}, converted to {target}"
        self.warn(f"{self.cells[column].file}: column {header!r} was converted to {target}.")
        # Dividing by 12 or 10 is exact where multiplying by the inverse is not.
        inverse = round(1 / factor)
        if factor < 1 and np.isclose(inverse * factor, 1, rtol=1e-12, atol=0):
            return values / inverse
        return np.round(values * factor, 6) if part.dimension == "number" else values * factor


def with_index_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """With each named level of its index as a column, unless it is one already."""
    unseen = [level for level in frame.index.names if level and level not in frame.columns]
    return frame.reset_index(unseen) if unseen else frame
