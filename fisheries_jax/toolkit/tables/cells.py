"""From a file's bytes to rows of cells, in each of the ways that the file might be laid out."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables.encoding import decode

MAX_FILE_BYTES = 100_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 50_000_000
# These are tried only if no other separator gives the wanted columns.
RARE_SEPARATORS = ("|", " ")

_BLOCK = 500_000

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
    whole: Any = None
    """The text or DataFrame, from which many rows are taken faster than one by one."""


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
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be the name of a file.") from None
    require(whole, f"{path} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    return content


def layouts(content: bytes, name: str, sheet: str | None, doubts: list[str]) -> list[Layout]:
    """A doubt about the encoding is added to ``doubts``."""
    require(
        not content.startswith(b"\xd0\xcf\x11\xe0"),
        f"{name} is an old .xls or a password-protected workbook. Save it as .xlsx or CSV.",
    )
    if content.startswith(b"PK\x03\x04"):
        from fisheries_jax.toolkit.tables.sheets import sheets

        return sheets(content, name, sheet)
    require(sheet is None, f"{name} is not a workbook, so it has no sheet {sheet!r}.")
    text = decode(content, name, doubts)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    require(text.count("\n") <= MAX_ROWS + 1, f"{name} has over {MAX_ROWS:,} rows.")
    for start in range(0, len(text) - 2 * _BLOCK, _BLOCK):
        ends = text.find("\n", start, start + 2 * _BLOCK) >= 0
        require(ends, f"{name} has a line of over {2 * _BLOCK:,} characters.")
    # NUL occurs in no text, and so reads a single column whole.
    separators = [*"\t;,\0", *(each for each in RARE_SEPARATORS if each in text)]
    return [Layout(split_rows(text, each, name), each, whole=text) for each in separators]


def text_blocks(text: str, start: int = 0) -> Iterator[str]:
    """Whole lines, with no quoted cell cut in two unless it is as long as a block."""
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        quotes = text.count('"', start, end)
        while quotes % 2 and end < min(len(text), start + 2 * _BLOCK):
            last, end = end, text.find("\n", end) + 1 or len(text)
            quotes += text.count('"', last, end)
        yield text[start:end]
        start = end


def csv_reader(text: str, separator: str) -> Any:
    lines: Iterator[str] = chain.from_iterable(
        io.StringIO(block, newline=None) for block in text_blocks(text)
    )
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator.replace("\0", "\x1f"), skipinitialspace=True)


def split_rows(text: str, separator: str, name: str, first: int = 1) -> Iterator[Row]:
    reader = csv_reader(text, separator)
    number = first
    try:
        for cells in reader:
            # An unclosed quote swallows the rows below it, which must not pass unseen.
            if reader.line_num + first > number + 1 and any(
                c.count(separator) >= len(cells) - 1 > 0 for c in cells
            ):
                raise csv.Error("a quotation mark opens a cell that runs over the rows below")
            if len(cells) > MAX_COLUMNS:
                raise csv.Error(f"there are over {MAX_COLUMNS:,} columns")
            if separator == " ":
                cells = _with_units_attached(cells)
            yield Row(number, [cell.strip() for cell in cells])
            number = reader.line_num + first
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: {error}.") from None


def _with_units_attached(cells: list[str]) -> list[str]:
    """Between spaces, ``catch (1000 t)`` is one header."""
    joined: list[str] = []
    for cell in cells:
        if joined and (re.match(r"\(\D|\(1?000", cell) or re.search(r" \([^)]*$", joined[-1])):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


class Percent(float):
    """A fraction that was written or shown as a percentage."""
