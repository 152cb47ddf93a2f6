"""What a Parquet file unpacks to, from its footer. Polars does not tell, and PyArrow is large."""

import io
from pathlib import Path
from typing import Any

_MAX_FOOTER_BYTES = 20_000_000
_INTEGERS, _DOUBLE, _BINARY, _LISTS, _STRUCT = (4, 5, 6), 7, 8, (9, 10), 12


def unpacked_sizes(path: Path) -> list[int]:
    """Bytes, for each column of each group of rows. ValueError if the footer is damaged."""
    with path.open("rb") as file:
        end = file.seek(-8, io.SEEK_END)
        length = int.from_bytes(file.read(4), "little")
        if length > min(end, _MAX_FOOTER_BYTES):
            raise ValueError("the footer's length is impossible")
        file.seek(end - length)
        footer = io.BytesIO(file.read(length))
    try:
        # The fields row_groups, columns, meta_data and total_uncompressed_size.
        groups = _value(footer, _STRUCT).get(4, [])
        return [int(column[3][6]) for group in groups for column in group[1]]
    except (LookupError, TypeError, RecursionError, OverflowError) as error:
        raise ValueError("the footer cannot be read") from error


def _varint(data: io.BytesIO) -> int:
    number = 0
    for shift in range(0, 70, 7):
        byte = data.read(1)[0]
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            return number
    raise ValueError("a number is too long")


def _value(data: io.BytesIO, kind: int) -> Any:
    """In Thrift's compact protocol. A struct is a dictionary by the number of each field."""
    if kind in _INTEGERS:
        number = _varint(data)
        return (number >> 1) ^ -(number & 1)
    if kind in _LISTS:
        size, inner = divmod(data.read(1)[0], 16)
        size = _varint(data) if size == 15 else size
        if size > data.getbuffer().nbytes - data.tell():
            raise ValueError("a list is too long")
        return [_value(data, inner) for _ in range(size)]
    if kind == _STRUCT:
        fields, number = {}, 0
        while byte := data.read(1)[0]:
            step, inner = divmod(byte, 16)
            number = number + step if step else _value(data, _INTEGERS[0])
            # True and false are held in the field's own byte.
            fields[number] = inner == 1 if inner <= 2 else _value(data, inner)
        return fields
    return data.read(_varint(data) if kind == _BINARY else 8 if kind == _DOUBLE else 1)
