"""Tables as CSV: UTF-8, full precision, ``inf`` for infinity, empty for missing."""

import io
import re
from typing import IO, Any

import numpy as np
import pandas as pd

_ROWS_AT_ONCE = 200_000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")


def write_csv(table: pd.DataFrame, file: IO[bytes]) -> None:
    """Polars formats the numbers and joins the rows, ten times as fast as ``to_csv``."""
    import polars as pl

    def as_text(column: pd.Series) -> pl.Series:
        if pd.api.types.is_float_dtype(column):
            numbers = pl.Series(column.to_numpy(float, na_value=np.nan), nan_to_null=True)
            return numbers.cast(pl.String).str.strip_suffix(".0")
        # A missing value has the code -1, which picks the None.
        codes, distinct = pd.factorize(column)
        fields = [_field(value) or None for value in distinct.tolist()]
        return pl.Series([*fields, None], dtype=pl.String).gather(codes)

    file.write(",".join(map(_field, table.columns)).encode() + b"\n")
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = table.iloc[start : start + _ROWS_AT_ONCE]
        texts = pl.DataFrame({str(i): as_text(part.iloc[:, i]) for i in range(part.shape[1])})
        # Python writes the file, so that a full disk is reported as for any other.
        text = io.BytesIO()
        texts.write_csv(text, include_header=False, quote_style="never")
        file.write(text.getbuffer())


def _field(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if not isinstance(value, str):
        return str(value)
    # A spreadsheet would run such text as a formula; a leading apostrophe keeps it text.
    if value.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(value):
        value = f"'{value}"
    return '"' + value.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', value) else value
