"""Tables too long to hold as cells: CSV, gzipped CSV, Parquet or a DataFrame, a batch at a time.

Polars splits each block of text whose rows are all regular. The header, and any other block, go
through the same code as a small table, so both are as tolerant and give the same messages.
"""

import hashlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import polars as pl

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.setting_fields import split_sheet
from fisheries_jax.toolkit.tables.cells import Cell, Layout, Row, layouts, split_rows
from fisheries_jax.toolkit.tables.header import Column, Found, as_text, body_rows, find_header
from fisheries_jax.toolkit.tables.table import Reader, with_index_columns
from fisheries_jax.toolkit.tables.text_blocks import blocks

BATCH_ROWS = 2_000_000

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Batch(NamedTuple):
    name: str
    """Of the file."""
    headers: dict[str, str]
    frame: pl.DataFrame
    """The wanted columns that are present: as text, unless the source gives them a type."""
    row_numbers: Sequence[int]

    def locate(self, row: int) -> str:
        return f"{self.name}, row {self.row_numbers[row]}"


def batches(reader: Reader, key: str, source: Any, columns: Sequence[Column]) -> Iterator[Batch]:
    """Read one path or DataFrame, and record it under ``key``. No copy of a DataFrame is kept."""
    if isinstance(source, pd.DataFrame):
        yield from _frame_batches(reader, key, source, columns)
        return
    name = split_sheet(source)[0]
    path = Path(name)
    try:
        require(not path.is_dir(), f"{name} is a folder. Name its files, as in {path / '*.csv'}.")
        with path.open("rb") as file:
            require(file.seekable(), f"{name} is a pipe, not a file.")
            start = file.peek(4)[:4]
            reader.note_source(key, name, hashlib.file_digest(file, "sha256").hexdigest())
        if start in _WORKBOOKS:
            table = reader.read(key, source, columns)
            yield Batch(table.name, table.headers, _as_text(table.cells), table.row_numbers)
        elif start == b"PAR1":
            yield from _parquet_batches(path, name, columns)
        else:
            yield from _text_batches(path, name, columns, reader.warnings)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from None


def read_ahead(source: Iterator[Batch]) -> Iterator[Batch]:
    """Fetch the next batch on another core while the caller works on this one."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, source, None)
        while (batch := coming.result()) is not None:
            coming = pool.submit(next, source, None)
            yield batch


def _find_among(labels: Sequence[Any], columns: Sequence[Column], name: str) -> Found:
    header = Row(0, [str(label).strip() for label in labels])
    return find_header([Layout(iter([header]))], columns, name)


def _as_text(cells: dict[str, list[Cell]]) -> pl.DataFrame:
    return pl.DataFrame(pl.Series(k, list(map(as_text, v)), pl.String) for k, v in cells.items())


def _text_batches(
    path: Path, name: str, columns: Sequence[Column], warnings: list[str]
) -> Iterator[Batch]:
    doubts: list[str] = []
    remaining = blocks(path, name, doubts)
    head = next(remaining, b"")
    found = find_header(layouts(head, name, None, doubts), columns, name, doubts)
    rows = list(found.layout.rows)
    found = _with_row_names(found, rows)
    separator, headers, comments = str(found.layout.separator), found.headers, []

    def carefully(rows: Iterator[Row]) -> Batch:
        body, skipped = body_rows(found._replace(layout=Layout(rows, separator)), name)
        comments.extend(skipped)
        cells = {column: [row.cells[i] for row in body] for column, i in found.positions.items()}
        return Batch(name, headers, _as_text(cells), [row.number for row in body])

    yield carefully(iter(rows))
    first = 1 + _lines(head)
    for block in remaining:
        lines = _lines(block)
        frame = _split_regular(block, lines, found)
        if frame is None:
            yield carefully(split_rows(block.decode(), separator, name, first))
        else:
            yield Batch(name, headers, frame, range(first, first + lines))
        first += lines
    warnings += doubts
    if comments:
        listed = ", ".join(map(str, comments[:20])) + (" and more" if comments[20:] else "")
        warnings.append(f"{name}: rows that start with # were left out: {listed}.")


def _with_row_names(found: Found, rows: list[Row]) -> Found:
    """R's write.table gives its row names no header. `body_rows` can tell that only from row 1."""
    header = found.header
    starts = [row.cells[0] for row in rows if len(row.cells) == len(header.cells) + 1]
    if not rows or starts != [str(number) for number in range(1, len(rows) + 1)]:
        return found
    places = {column: [i + 1 for i in places] for column, places in found.places.items()}
    return found._replace(header=Row(header.number, ["", *header.cells]), places=places)


def _count(block: bytes, character: str) -> int:
    # Several times as fast as bytes.count.
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(character)))


def _lines(block: bytes) -> int:
    return _count(block, "\n") + (not block.endswith(b"\n"))


def _split_regular(block: bytes, lines: int, found: Found) -> pl.DataFrame | None:
    """The block's columns, if each of its lines is one row with a cell under every header."""
    separator, labels = str(found.layout.separator), found.header.cells
    quoted = b'"' in block
    if b"#" in block and any(b"\n" + mark in b"\n" + block for mark in (b"#", b'"#', b" #")):
        return None
    if quoted and f'{separator} "'.encode() in block:
        return None
    schema = {str(place): pl.String for place in range(len(labels))}
    try:
        frame = pl.read_csv(block, has_header=False, separator=separator, schema=schema)
    except pl.exceptions.PolarsError:
        return None
    if len(frame) != lines:
        return None
    # Polars pads a short row with blanks, so only a blank in the last column can hide one.
    last = frame.to_series(len(labels) - 1)
    if last.has_nulls():
        codes = np.frombuffer(block, np.uint8)
        between = codes == ord(separator)
        if quoted:
            between &= ~np.logical_xor.accumulate(codes == ord('"'))
        empty_rows = frame.select(pl.all_horizontal(pl.all().is_null()).any()).item()
        if empty_rows or np.count_nonzero(between) != lines * (len(labels) - 1):
            return None
    if labels[-1] == "" and last.null_count() < lines:
        return None
    return frame.select(**{column: str(place) for column, place in found.positions.items()})


def _parquet_batches(path: Path, name: str, columns: Sequence[Column]) -> Iterator[Batch]:
    try:
        # An absolute path cannot be taken for a URL.
        scan = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
        found = _find_among(scan.collect_schema().names(), columns, name)
        wanted = scan.select(**{column: pl.nth(i) for column, i in found.positions.items()})
        for start in range(0, scan.select(pl.len()).collect().item(), BATCH_ROWS):
            frame = wanted.slice(start, BATCH_ROWS).collect()
            yield Batch(name, found.headers, frame, range(start + 1, start + 1 + len(frame)))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise InputError(f"{name} is a damaged or unfinished Parquet file.") from None


def _frame_batches(
    reader: Reader, key: str, source: pd.DataFrame, columns: Sequence[Column]
) -> Iterator[Batch]:
    name = f"the {key} DataFrame"
    source = with_index_columns(source)
    found = _find_among(list(source.columns), columns, name)
    wanted = source.iloc[:, list(found.positions.values())].set_axis(list(found.positions), axis=1)
    hashes = pd.util.hash_pandas_object(wanted, index=False).to_numpy()
    reader.note_source(key, name, hashlib.sha256(hashes.tobytes()).hexdigest())
    for start in range(0, len(wanted), BATCH_ROWS):
        part = wanted.iloc[start : start + BATCH_ROWS]
        frame = pl.DataFrame(_from_pandas(values).alias(column) for column, values in part.items())
        yield Batch(name, found.headers, frame, range(start + 1, start + 1 + len(frame)))


def _from_pandas(values: pd.Series) -> pl.Series:
    """Polars' own conversion would need PyArrow."""
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        return _from_pandas(values.dt.tz_convert(None)).dt.replace_time_zone("UTC")
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iufM":
        array = values.to_numpy()
        return pl.Series(array.astype("datetime64[ms]") if array.dtype.kind == "M" else array)
    codes, distinct = pd.factorize(values)
    texts = [as_text(value) if isinstance(value, float) else str(value) for value in distinct]
    return pl.Series([*texts, None], dtype=pl.String).gather(codes)
