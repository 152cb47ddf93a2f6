"""The model's functions, applied to the rows of a table."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.numerics.root_finding import Status
from fisheries_jax.per_recruit import model
from fisheries_jax.per_recruit.integrals import POINTS
from fisheries_jax.per_recruit.model import Stock
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks
from fisheries_jax.toolkit.runtime.sharding import current_placement, padded

# Calls have few shapes, so that tables of any length share their compiled programs.
_BLOCK = 32
_SMALL_CALL, _LARGE_CALL = 512, 32_768


def evaluate(function: Callable[..., Any], rows: pd.DataFrame, *arguments: Any) -> Any:
    """``function(stock, *arguments)`` for each row's stock, as NumPy arrays."""
    columns = [*(rows[field] for field in Stock._fields), *arguments]
    call, bytes_each = _call_size(len(rows)), 8 * POINTS * model.NUMBERS_A_ROOT
    values = padded(np.array(np.broadcast_arrays(*columns), float), call)
    parts = [
        in_blocks(_apply, part, in_cache=_BLOCK, bytes_each=bytes_each, name=function.__name__)
        for part in np.split(values, values.shape[1] // call, axis=1)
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


def _call_size(rows: int) -> int:
    if not current_placement().schedule.wide:
        # The larger gives many devices enough to do, and bounds memory.
        return _LARGE_CALL if rows > 4 * _LARGE_CALL else _SMALL_CALL
    size = _SMALL_CALL
    while size < rows:
        size *= 4
    return size


@blockwise
def _apply(columns: jax.Array, name: str) -> Any:
    fields = len(Stock._fields)
    return getattr(model, name)(Stock(*columns[:fields]), *columns[fields:])
