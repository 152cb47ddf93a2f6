"""From a file's bytes to rows of cells, in each of the ways that the file might be laid out."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.tables.encoding import decode

MAX_FILE_BYTES = 100_000_000
MAX_SHEET_CELLS = 20_000_000

_ROWS_AT_ONCE = 100

Cell = str | float


class Row(NamedTuple):
    number: int
    """As an editor or spreadsheet shows it."""
    cells: list[Cell]


class Layout(NamedTuple):
    """One reading of a file: with one separator, or of one sheet."""

    rows: Iterator[Row]
    separator: str | None = None
    sheet: str | None = None


def read_bytes(path: Path) -> bytes:
    try:
        require(not path.is_dir(), f"{path} is a folder, not a file.")
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > MAX_FILE_BYTES else file.read(MAX_FILE_BYTES)
            whole = not file.read(1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    require(whole, f"{path} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    return content


def layouts(content: bytes, name: str, sheet: str | None, doubts: list[str]) -> list[Layout]:
    """A doubt about the encoding is added to ``doubts``."""
    require(
        not content.startswith(b"\xd0\xcf\x11\xe0"),
        f"{name} is an old .xls or a password-protected workbook. Save it as .xlsx or CSV.",
    )
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content, name, sheet)
    require(sheet is None, f"{name} is not a workbook, so it has no sheet {sheet!r}.")
    text = decode(content, name, doubts)
    # The last separator occurs in no text, and so reads a single column whole.
    return [Layout(split_rows(text, separator, name), separator) for separator in "\t;,\0"]


def split_rows(text: str, separator: str, name: str, first: int = 1) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=separator.replace("\0", "\x1f"), skipinitialspace=True)
    number = first
    try:
        for cells in reader:
            # An unclosed quote swallows the rows below it, which must not pass unseen.
            if reader.line_num + first > number + 1 and any(
                c.count(separator) >= len(cells) - 1 > 0 for c in cells
            ):
                raise csv.Error("a quotation mark opens a cell that runs over the rows below")
            yield Row(number, [cell.strip() for cell in cells])
            number = reader.line_num + first
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: {error}.") from None


def _sheets(content: bytes, name: str, chosen: str | None) -> list[Layout]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(item.file_size for item in archive.infolist())
        require(unpacked <= 10 * MAX_FILE_BYTES, f"{name} unpacks to more than the limit of 1 GB.")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
                for computed in (True, False)
            )
    except InputError:
        raise
    except Exception:  # openpyxl lets many kinds of error out of a damaged file.
        raise InputError(
            f"{name} is damaged, or is not an xlsx workbook. If it is a zip archive, unpack it."
        ) from None
    titles = [sheet.title for sheet in values.worksheets]
    if chosen is not None:
        matching = [title for title in titles if title.strip().casefold() == chosen.casefold()]
        require(matching, f"{name} has no sheet {chosen!r}. {suggest(chosen, titles)}")
        titles = matching
    return [Layout(_sheet_rows(values[t], formulas[t], name), sheet=t) for t in titles]


def _sheet_rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    # Some programs record a wrong size, and the rows past it would be lost.
    values.reset_dimensions()
    formulas.reset_dimensions()
    seen = 0
    try:
        for number, pair in enumerate(_quietly(zip(values.rows, formulas.rows, strict=True)), 1):
            seen += len(pair[0])
            require(seen <= MAX_SHEET_CELLS, f"{name} has over {MAX_SHEET_CELLS:,} cells.")
            yield Row(number, [_sheet_cell(*cells) for cells in zip(*pair, strict=True)])
    except InputError:
        raise
    except Exception:
        raise InputError(f"{name}, sheet {values.title!r}, is damaged.") from None


def _quietly(rows: Iterator[Any]) -> Iterator[Any]:
    """A sheet is parsed as it is read, and openpyxl then warns of features that it passes over."""
    while True:
        with warnings.catch_warnings(action="ignore"):
            some = list(islice(rows, _ROWS_AT_ONCE))
        if not some:
            return
        yield from some


def _sheet_cell(cell: Any, formula: Any) -> Cell:
    value = cell.value
    if value is None:
        # A formula that was never computed is not a blank. One that gave "" has type str.
        unsaved = formula.data_type == "f" and cell.data_type != "str"
        return f"{formula.value} (a formula with no saved value)" if unsaved else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return (
        Percent(value) if "%" in cell.number_format.split('"')[0].split("\\")[0] else float(value)
    )


class Percent(float):
    """A fraction that was written or shown as a percentage."""
