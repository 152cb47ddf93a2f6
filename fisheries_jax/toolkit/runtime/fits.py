"""Many small fits or solves, a row each. They are always in float64, and share one program."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import jax
import numpy as np

from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.toolkit.runtime.sharding import current_placement, padded, spread_in_float64

_ROWS_A_CALL = 128
# A row's derivatives and trial steps hold about this many numbers for each one that it is given.
_BYTES_A_NUMBER = 8 * 400


def row_by_row(at_once: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Turn a function of one row into one for `fit_each`. A CPU vmaps ``at_once`` of them."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def over_rows(rows: Any, *shared: Any, plan: Schedule, **static: Any) -> Any:
            count = len(jax.tree.leaves(rows)[0])
            numbers = sum(part.size for part in jax.tree.leaves(rows)) // count
            numbers += sum(part.size for part in jax.tree.leaves(shared))
            size = plan.at_once(count, in_cache=at_once, bytes_each=_BYTES_A_NUMBER * numbers)
            return in_batches(lambda row: function(row, *shared, **static), rows, size)

        return over_rows

    return decorate


def fit_each(
    function: Callable[..., Any], rows: Any, *shared: Any, a_call: int = _ROWS_A_CALL, **static: Any
) -> Any:
    """`spread` a `row_by_row` function, in calls of one size however many rows there are."""
    placement, count = current_placement(), len(jax.tree.leaves(rows)[0])
    while placement.schedule.wide and a_call < count:
        a_call *= 4
    rows = jax.tree.map(partial(padded, size=a_call, axis=0), rows)

    def call(start: int) -> Any:
        some = jax.tree.map(lambda part: part[start : start + a_call], rows)
        return spread_in_float64(function, some, *shared, plan=placement.schedule, **static)

    parts = [call(start) for start in range(0, count, a_call)]
    placement.was_used |= placement.precision == "float64"
    return jax.tree.map(lambda *blocks: np.concatenate(blocks)[:count], *parts)
