"""A piece of a long table, and how its reader is told which columns to take."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import polars as pl

from fisheries_jax.toolkit.errors import require

SAMPLE_ROWS = 200
MAX_COLUMNS = 2000


class Batch(NamedTuple):
    name: str
    """Of the file."""
    headers: dict[str, str]
    frame: pl.DataFrame
    """The chosen columns, by part: as text, unless the source gives them a type."""
    row_numbers: Sequence[int]

    def locate(self, row: int) -> str:
        return f"{self.name}, row {self.row_numbers[row]}"


class Chooser(Protocol):
    parts_needed: int

    def likeness(self, labels: Sequence[str]) -> int:
        """How many of the needed parts a row names."""

    def choose(self, name: str, labels: list[str], sample: list[list[str]]) -> dict[str, int]:
        """The place of each part, from the headers and each column's first cells."""


class Reread(Exception):
    """A row has shown that earlier ones were misread. Start again with what it taught."""


def check_width(name: str, columns: int) -> None:
    require(columns <= MAX_COLUMNS, f"{name} has over {MAX_COLUMNS:,} columns, which is the limit.")
