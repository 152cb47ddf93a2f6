"""A look at the start of a large table, to learn its columns before the wait for all of it."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.tables import Column, Reader, Table

_BYTES = 100_000


def first_rows(source: Any, columns: Sequence[Column]) -> Table | None:
    """None unless this is a large text file whose start can be read."""
    try:
        if not isinstance(source, str) or Path(source).stat().st_size < 5 * _BYTES:
            return None
        with Path(source).open("rb") as file, tempfile.TemporaryDirectory() as folder:
            start = Path(folder, "start.csv")
            start.write_bytes(file.read(_BYTES).rpartition(b"\n")[0])
            return Reader().read("start", str(start), columns)
    except (InputError, OSError):
        # The whole file's reading will say what is wrong, under its own name.
        return None
