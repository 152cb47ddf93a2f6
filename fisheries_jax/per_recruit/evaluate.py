"""The model's functions, applied to the rows of a table."""

from collections.abc import Callable
from functools import cache
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.errors import require
from fisheries_jax.numerics.root_finding import Status
from fisheries_jax.per_recruit.model import Stock

# One shape for every call: each function compiles once, and memory does not grow with the table.
_BLOCK = 512

_jitted = cache(jax.jit)


def evaluate(function: Callable[..., Any], rows: pd.DataFrame, *arguments: Any) -> Any:
    """``function(stock, *arguments)`` for each row's stock, as NumPy arrays."""
    columns = [*(rows[field] for field in Stock._fields), *arguments]
    values = np.array(np.broadcast_arrays(*columns), float)
    padded = np.pad(values, [(0, 0), (0, -len(rows) % _BLOCK)], mode="edge")
    fields = len(Stock._fields)
    parts = [
        _jitted(function)(Stock(*block[:fields]), *block[fields:])
        for block in np.split(padded, padded.shape[1] // _BLOCK, axis=1)
    ]
    return jax.tree.map(lambda *blocks: np.concatenate(blocks)[: len(rows)], *parts)


def solve(function: Callable[..., Any], rows: pd.DataFrame, *arguments: Any) -> np.ndarray:
    """Each row's root, which is NaN only where there is none."""
    found = evaluate(function, rows, *arguments)
    require(
        np.isin(found.status, (Status.CONVERGED, Status.NO_ROOT)).all(),
        f"{function.__name__} cannot be solved for these parameters. Check that ages are in "
        "years, and that M and K are rates a year.",
    )
    return found.value
