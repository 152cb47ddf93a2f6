"""Tables too long to hold as cells, a batch at a time: text, gzip, xlsx, Parquet or a DataFrame."""

import hashlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.setting_fields import split_sheet
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.tables.batch import SAMPLE_ROWS, Batch, Chooser, check_width
from fisheries_jax.toolkit.tables.header import as_text
from fisheries_jax.toolkit.tables.parquet_size import unpacked_sizes
from fisheries_jax.toolkit.tables.table import with_index_columns
from fisheries_jax.toolkit.tables.text_batches import sheet_batches, text_batches
from fisheries_jax.toolkit.tables.text_blocks import check_packing

BATCH_ROWS = 2_000_000
BATCH_CELLS = 30_000_000
MAX_CHUNK_BYTES = 1_000_000_000
"""Of one column in one of a Parquet file's groups of rows, which is unpacked whole."""
MAX_CELL_BYTES = 1000

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def batches(reader: Reader, key: str, source: Any, chooser: Chooser) -> Iterator[Batch]:
    """Read one path or DataFrame, and record it under ``key``. No copy of a DataFrame is kept."""
    if isinstance(source, pd.DataFrame):
        yield from _frame_batches(reader, key, source, chooser)
        return
    name, sheet = split_sheet(source)
    path = Path(name)
    try:
        require(not path.is_dir(), f"{name} is a folder. Name its files, as in {path / '*.csv'}.")
        with path.open("rb") as file:
            require(file.seekable(), f"{name} is a pipe, not a file.")
            start = file.peek(4)[:4]
            reader.note_source(key, name, hashlib.file_digest(file, "sha256").hexdigest())
        if start in _WORKBOOKS:
            yield from sheet_batches(path, name, sheet, chooser, reader.warnings)
        elif start == b"PAR1":
            yield from _parquet_batches(path, name, chooser)
        else:
            yield from text_batches(path, name, chooser, reader.warnings)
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


def _cells(values: pl.Series) -> list[str]:
    if values.dtype.is_nested() or values.dtype == pl.Binary:
        return []
    if values.dtype == pl.Duration:
        values = values.dt.total_milliseconds() / 86_400_000
    return values.cast(pl.String).str.slice(0, MAX_CELL_BYTES).fill_null("").to_list()


def _parquet_batches(path: Path, name: str, chooser: Chooser) -> Iterator[Batch]:
    damaged = InputError(f"{name} is a damaged or unfinished Parquet file.")
    try:
        sizes = unpacked_sizes(path)
    except (ValueError, OSError):
        raise damaged from None
    require(
        max(sizes, default=0) <= MAX_CHUNK_BYTES,
        f"{name} has a column that unpacks to over {MAX_CHUNK_BYTES // 10**9} GB at once, which is "
        "the limit. Save it with smaller row groups.",
    )
    try:
        # An absolute path cannot be taken for a URL.
        scan = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
        labels = [label.strip() for label in scan.collect_schema().names()]
        check_width(name, len(labels))
        rows = scan.select(pl.len()).collect().item()
        # A run of like values takes no room even before it is packed, so each row counts as 8.
        check_packing(name, path.stat().st_size, max(sum(sizes), 8 * rows))
        sample = list(map(_cells, scan.head(SAMPLE_ROWS).collect()))
        places = chooser.choose(name, labels, sample)
        headers = {part: labels[place] for part, place in places.items()}
        wanted = scan.select(**{part: pl.nth(place) for part, place in places.items()})
        size = min(BATCH_ROWS, BATCH_CELLS // len(places))
        for start in range(0, rows, size):
            frame = wanted.slice(start, size).collect()
            # One long text may stand in a million rows at no cost to the file.
            lengths = frame.select(pl.col(pl.String).str.len_bytes().max())
            for part in (column.name for column in lengths if (column > MAX_CELL_BYTES).any()):
                raise InputError(
                    f"{name}: the column {headers[part]!r} has a cell of over "
                    f"{MAX_CELL_BYTES:,} bytes, which is the limit."
                )
            yield Batch(name, headers, frame, range(start + 1, start + 1 + len(frame)))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise damaged from None


def _frame_batches(
    reader: Reader, key: str, source: pd.DataFrame, chooser: Chooser
) -> Iterator[Batch]:
    name = f"the {key} DataFrame"
    source = with_index_columns(source)
    labels = [str(label).strip() for label in source.columns]
    check_width(name, len(labels))
    sample = [_cells(_from_pandas(values)) for _, values in source.head(SAMPLE_ROWS).items()]
    places = chooser.choose(name, labels, sample)
    headers = {part: labels[place] for part, place in places.items()}
    wanted = source.iloc[:, list(places.values())].set_axis(list(places), axis=1)
    try:
        hashes = pd.util.hash_pandas_object(wanted, index=False).to_numpy()
    except TypeError:
        raise InputError(f"{name} has cells that hold lists, or the like, not values.") from None
    reader.note_source(key, name, hashlib.sha256(hashes.tobytes()).hexdigest())
    size = min(BATCH_ROWS, BATCH_CELLS // len(places))
    for start in range(0, len(wanted), size):
        part = wanted.iloc[start : start + size]
        frame = pl.DataFrame(_from_pandas(values).alias(column) for column, values in part.items())
        yield Batch(name, headers, frame, range(start + 1, start + 1 + len(frame)))


def _from_pandas(values: pd.Series) -> pl.Series:
    """Polars' own conversion would need PyArrow."""
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        return _from_pandas(values.dt.tz_convert(None)).dt.replace_time_zone("UTC")
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iufM":
        array = values.to_numpy()
        return pl.Series(array.astype("datetime64[ms]") if array.dtype.kind == "M" else array)
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:
        return pl.Series([None] * len(values), dtype=pl.String)
    texts = [as_text(value) if isinstance(value, float) else str(value) for value in distinct]
    return pl.Series([*texts, None], dtype=pl.String).gather(codes)
