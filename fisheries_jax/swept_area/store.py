"""Holds the pings until every vessel's track is whole: in memory, or on disk if they are many."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from typing import IO

import polars as pl

from fisheries_jax.toolkit.errors import InputError, require

ROWS_IN_MEMORY = 12_000_000
PARTS = 64
MAX_PART_ROWS = 50_000_000


class Store:
    """Frames go in with a column ``part``, and all the rows of a part come out together."""

    def __init__(self) -> None:
        self._held: list[pl.DataFrame] = []
        self._held_rows = 0
        self._file: IO[bytes] | None = None
        self._spans: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._part_rows: dict[int, int] = defaultdict(int)

    def add(self, frame: pl.DataFrame) -> None:
        self._held.append(frame)
        self._held_rows += len(frame)
        if self._file or self._held_rows > ROWS_IN_MEMORY:
            while self._held:
                self._spill(self._held.pop())

    def parts(self) -> Iterator[pl.DataFrame]:
        if self._file is None:
            yield _joined(self._held).drop("part")
            return
        for spans in self._spans.values():
            pieces = []
            for start, size in spans:
                self._file.seek(start)
                pieces.append(pl.read_ipc(self._file.read(size)))
            yield _joined(pieces)

    def close(self) -> None:
        self._held = []
        if self._file:
            self._file.close()

    def _spill(self, frame: pl.DataFrame) -> None:
        pieces = frame.rechunk().partition_by("part", as_dict=True, include_key=False)
        try:
            # It has no name, so no position is left on the disk however the run ends.
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            for (part,), piece in pieces.items():
                self._part_rows[part] += len(piece)
                require(
                    self._part_rows[part] <= MAX_PART_ROWS,
                    f"Over {MAX_PART_ROWS:,} pings belong to one vessel, or to one in {PARTS} of "
                    "the vessels, which is the limit. Run fewer years at a time.",
                )
                content = piece.write_ipc(None, compression="uncompressed").getbuffer()
                self._spans[part].append((self._file.tell(), len(content)))
                while content:
                    content = content[self._file.write(content) :]
        except OSError as error:
            raise InputError(
                f"So many pings need 32 bytes each in {tempfile.gettempdir()}: {error.strerror}. "
                "Name another folder in the environment variable TMPDIR."
            ) from None


def _joined(pieces: list[pl.DataFrame]) -> pl.DataFrame:
    """Empties the list. Rows are gathered three times as fast from one piece of memory."""
    whole = pl.concat(pieces).rechunk()
    pieces.clear()
    return whole
