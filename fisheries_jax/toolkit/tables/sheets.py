"""From a workbook's bytes to the rows of its sheets."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.tables.cells import Cell, Layout, Percent, Row

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_SHEET_ROWS = 1_048_576
MAX_PARTS = 2000
# openpyxl streams the sheets, but holds the other parts whole, at many times their size.
MAX_TEXT_BYTES = 100_000_000
MAX_STYLE_BYTES = 20_000_000
MAX_STYLE_TAGS = 400_000
# Excel's 16,384 columns, each with a formula and a value, come to less.
_LONGEST_ROW_BYTES = 4_000_000

_ROWS_AT_ONCE = 100


def sheets(content: bytes, name: str, chosen: str | None) -> list[Layout]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_archive(archive, name)
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(content), read_only=True, data_only=computed, keep_links=False
                )
                for computed in (True, False)
            )
    except (InputError, MemoryError):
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


def _check_archive(archive: zipfile.ZipFile, name: str) -> None:
    parts, names = archive.infolist(), set(archive.namelist())
    for mark, kind in {"content.xml": "an .ods", "xl/workbook.bin": "an .xlsb"}.items():
        require(mark not in names, f"{name} is {kind} workbook. Save it as .xlsx or CSV.")
    require(len(parts) <= MAX_PARTS, f"{name} has over {MAX_PARTS:,} sheets and other parts.")
    unpacked = sum(part.file_size for part in parts)
    require(unpacked <= MAX_UNPACKED_BYTES, f"{name} unpacks to more than the limit of 1 GB.")
    advice = "Copy the table's values to a new workbook, or save it as CSV."
    for part in parts:
        path = part.filename.casefold()
        if not path.endswith((".xml", ".rels")) or part.file_size < MAX_STYLE_TAGS:
            continue
        if "sharedstrings" in path:
            too_much = f"{name} has over {MAX_TEXT_BYTES // 10**6} MB of text. {advice}"
            require(part.file_size <= MAX_TEXT_BYTES, too_much)
        elif "worksheets/" in path and path.endswith(".xml"):
            require(_has_short_rows(archive, part), f"{name} has too long a row. {advice}")
        elif path.count("/") < 2 or path.endswith(".rels"):
            require(
                "calcchain" in path
                or (
                    part.file_size <= MAX_STYLE_BYTES
                    and archive.read(part).count(b"<") <= MAX_STYLE_TAGS
                ),
                f"{name} has too many styles or names: {part.filename} is over the limit of "
                f"{MAX_STYLE_TAGS:,} entries or {MAX_STYLE_BYTES // 10**6} MB. {advice}",
            )


def _has_short_rows(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    """A row is parsed whole before its cells can be counted."""
    with archive.open(part) as file:
        while len(block := file.read(_LONGEST_ROW_BYTES)) == _LONGEST_ROW_BYTES:
            if b"row" not in block:
                return False
    return True


def _sheet_rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    # Some programs record a wrong size, and the rows past it would be lost.
    values.reset_dimensions()
    formulas.reset_dimensions()
    seen = 0
    try:
        for number, pair in enumerate(_quietly(zip(values.rows, formulas.rows, strict=True)), 1):
            seen += len(pair[0])
            if seen > MAX_SHEET_CELLS or number > MAX_SHEET_ROWS:
                raise InputError(
                    f"{name}, sheet {values.title!r}, has over {MAX_SHEET_ROWS:,} rows or "
                    f"{MAX_SHEET_CELLS:,} cells."
                )
            yield Row(number, [_sheet_cell(*cells) for cells in zip(*pair, strict=True)])
    except (InputError, MemoryError):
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
