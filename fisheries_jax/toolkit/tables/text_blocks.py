"""A text file of any length, gzipped or not, as blocks of whole rows in UTF-8."""

import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables.encoding import decode, encoding_of

HEAD_BYTES = 32_000
"""The first block, in which the header must stand."""
BLOCK_BYTES = 32_000_000
MAX_LINE_BYTES = 1_000_000
MAX_PACKING = 200
"""How many times its size a file may unpack to, past `_FREELY_UNPACKED`. Tables do 3 to 30."""

_FREELY_UNPACKED = 10_000_000
_MOST_LINES_IN_A_CELL = 100


def blocks(path: Path, name: str, doubts: list[str]) -> Iterator[bytes]:
    """Each block ends with a line, outside any quotation marks."""
    try:
        with path.open("rb") as stored:
            zipped = stored.peek(2).startswith(b"\x1f\x8b")
            file: Any = gzip.GzipFile(fileobj=stored) if zipped else stored
            head = file.read(HEAD_BYTES)
            file.seek(0)
            encoding = encoding_of(head)
            pieces: Iterator[bytes]
            if encoding != "utf-8":
                text = io.TextIOWrapper(file, encoding)
                pieces = (block.encode() for block in _cut(text, name))
            elif b"\r" in head and b"\n" not in head:
                # Latin-1 passes every byte through, while the wrapper mends the line ends.
                text = io.TextIOWrapper(file, "latin-1")
                pieces = (block.encode("latin-1") for block in _cut(text, name))
            else:
                pieces = _cut(file, name)
            for block in pieces:
                check_packing(name, stored.tell(), file.tell())
                yield _checked(block, name, doubts)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise InputError(f"{name} is a damaged or unfinished gzip file.") from None
    except UnicodeError:
        raise InputError(f"{name} starts as {encoding} text, but is damaged further on.") from None


def check_packing(name: str, stored: int, unpacked: int) -> None:
    require(
        unpacked <= max(_FREELY_UNPACKED, MAX_PACKING * stored),
        f"{name} unpacks to over {MAX_PACKING} times its size, which is the limit. If it is a "
        "table, save it as plain CSV.",
    )


def _cut(file: IO[Any], name: str) -> Iterator[Any]:
    size, too_long = HEAD_BYTES, f"{name} has a line of over 1 MB: it is no table."
    while block := file.read(size):
        quote = '"' if isinstance(block, str) else b'"'
        require(not _has_long_line(block), too_long)
        quotes = block.count(quote) if quote in block else 0
        ending = []
        for _ in range(_MOST_LINES_IN_A_CELL):
            ending.append(line := file.readline(MAX_LINE_BYTES))
            require(len(line) < MAX_LINE_BYTES, too_long)
            quotes += line.count(quote)
            if quotes % 2 == 0:
                break
        yield block[:0].join([block, *ending])
        size = BLOCK_BYTES


def _has_long_line(block: Any) -> bool:
    end = "\n" if isinstance(block, str) else b"\n"
    start = 0
    while start + MAX_LINE_BYTES <= len(block):
        if not (start := block.rfind(end, start, start + MAX_LINE_BYTES) + 1):
            return True
    return False


def _checked(block: bytes, name: str, doubts: list[str]) -> bytes:
    if b"\0" in block:
        raise InputError(
            f"{name} holds NUL bytes: it is damaged, or is not text. "
            "If it is compressed, unpack it."
        )
    block = block.removesuffix(b"\x1a")
    return block if block.isascii() else decode(block, name, doubts).encode()
