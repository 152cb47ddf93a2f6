"""Tables as CSV: UTF-8, full precision, ``inf`` for infinity, empty for missing."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any

import numpy as np
import pandas as pd

_ROWS_AT_ONCE = 100_000
_THREADS = 3
_SAMPLE = 2000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")


def write_csv(table: pd.DataFrame, file: IO[bytes]) -> None:
    """Polars formats the numbers and joins the rows, ten times as fast as ``to_csv``."""
    import polars as pl

    def formatted(numbers: np.ndarray) -> pl.Series:
        texts = pl.Series(numbers, nan_to_null=True).cast(pl.String)
        return texts.str.strip_suffix(".0")

    def as_text(column: pd.Series) -> pl.Series:
        if pd.api.types.is_float_dtype(column):
            numbers = column.to_numpy(float, na_value=np.nan)
            if 2 * np.unique(numbers[:_SAMPLE]).size > min(numbers.size, _SAMPLE):
                return formatted(numbers)
            # Labels, such as quotas, are formatted once each. Their bits keep -0 apart from 0.
            codes, bits = pd.factorize(numbers.view(np.int64))
            return formatted(bits.view(float)).gather(codes)
        # A missing value has the code -1, which picks the None.
        codes, distinct = _factorized(column)
        fields = [_field(value) or None for value in distinct.tolist()]
        return pl.Series([*fields, None], dtype=pl.String).gather(codes)

    def lines(part: pd.DataFrame) -> memoryview:
        texts = pl.DataFrame({str(i): as_text(part.iloc[:, i]) for i in range(part.shape[1])})
        # Python writes the file, so that a full disk is reported as for any other.
        text = io.BytesIO()
        texts.write_csv(text, include_header=False, quote_style="never")
        return text.getbuffer()

    file.write(",".join(map(_field, table.columns)).encode() + b"\n")
    starts = range(0, len(table), _ROWS_AT_ONCE)
    with ThreadPoolExecutor(_THREADS, "csv") as threads:
        for first in range(0, len(starts), _THREADS):
            parts = [table.iloc[i : i + _ROWS_AT_ONCE] for i in starts[first : first + _THREADS]]
            for text in threads.map(lines, parts):
                file.write(text)


def _factorized(column: pd.Series) -> tuple[np.ndarray, Any]:
    """Labels come in long runs, and comparing neighbours is quicker than hashing each one."""
    if getattr(column.dtype, "storage", None) != "python" or column.dtype.na_value is pd.NA:
        return pd.factorize(column)
    labels = np.asarray(column.array)
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    codes, distinct = pd.factorize(labels[starts])
    return codes.repeat(np.diff(starts, append=labels.size)), distinct


def _field(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if not isinstance(value, str):
        return str(value)
    # A spreadsheet would run such text as a formula; a leading apostrophe keeps it text.
    if value.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(value):
        value = f"'{value}"
    return '"' + value.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', value) else value
