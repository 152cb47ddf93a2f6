"""Tables as CSV: UTF-8, full precision, ``inf`` for infinity, empty for missing."""

import re
from typing import IO, Any

import numpy as np
import pandas as pd

_ROWS_AT_ONCE = 200_000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")


def write_csv(table: pd.DataFrame, file: IO[bytes]) -> None:
    """Each distinct value is formatted once, which is several times as fast as ``to_csv``."""
    file.write(",".join(map(_field, table.columns)).encode() + b"\n")
    for start in range(0, len(table), _ROWS_AT_ONCE):
        columns = []
        for _, column in table.iloc[start : start + _ROWS_AT_ONCE].items():
            codes, distinct = pd.factorize(column)
            is_float = pd.api.types.is_float_dtype(column)
            fields = [*map(_float if is_float else _field, distinct.tolist()), ""]
            columns.append(np.array(fields, dtype=object)[codes].tolist())
        file.write("\n".join(map(",".join, zip(*columns, strict=True))).encode() + b"\n")


def _float(value: float) -> str:
    return repr(value).removesuffix(".0")


def _field(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if not isinstance(value, str):
        return str(value)
    # A spreadsheet would run such text as a formula; a leading apostrophe keeps it text.
    if value.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(value):
        value = f"'{value}"
    return '"' + value.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', value) else value
