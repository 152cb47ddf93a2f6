"""Spreads draws or cells over the devices in blocks of one size, which the run's schedule sets.

On a CPU a block stays in the processor's cache. Its members are also solved together, so a fixed
size gives each the same steps on any number of devices. A GPU takes its whole share, if that fits.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import jax
import numpy as np

from fisheries_jax.toolkit.runtime.sharding import current_placement, padded, spread


def turns(count: int, *, on_cpu: int, bytes_each: int) -> list[slice]:
    """Which of ``count`` cases each call takes: ``on_cpu`` at most, or all that fit on a GPU."""
    size = current_placement().schedule.at_once(count, in_cache=on_cpu, bytes_each=bytes_each)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def blockwise(function: Callable[..., Any]) -> Callable[..., Any]:
    """Turn a function of one block into one that `in_blocks` can run."""

    @wraps(function)
    def over_blocks(blocks: Any, *shared: Any, **static: Any) -> Any:
        return jax.lax.map(lambda block: function(block, *shared, **static), blocks)

    return over_blocks


def in_blocks(
    function: Callable[..., Any],
    cells: Any,
    *shared: Any,
    in_cache: int,
    bytes_each: int,
    **static: Any,
) -> Any:
    """`spread` a `blockwise` function along the last axis of ``cells`` and of its answer."""
    count = jax.tree.leaves(cells)[0].shape[-1]
    placement, size = current_placement(), in_cache
    if placement.schedule.wide:
        share = -(-count // len(placement.devices))
        size = placement.schedule.at_once(share, in_cache=in_cache, bytes_each=bytes_each)

    def split(array: np.ndarray) -> np.ndarray:
        return np.moveaxis(padded(array, size).reshape(*array.shape[:-1], -1, size), -2, 0)

    def join(array: np.ndarray) -> np.ndarray:
        return np.moveaxis(array, 0, -2).reshape(*array.shape[1:-1], -1)[..., :count]

    return jax.tree.map(join, spread(function, jax.tree.map(split, cells), *shared, **static))
