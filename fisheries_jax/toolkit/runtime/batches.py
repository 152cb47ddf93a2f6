"""Spreads draws or cells over the devices in blocks of one size.

A block stays in the processor's cache. Its members are also solved together, so a fixed size gives
each the same steps on any number of devices.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import jax
import numpy as np

from fisheries_jax.toolkit.runtime.sharding import padded, spread


def blockwise(function: Callable[..., Any]) -> Callable[..., Any]:
    """Turn a function of one block into one that `in_blocks` can run."""

    @wraps(function)
    def over_blocks(blocks: Any, *shared: Any, **static: Any) -> Any:
        return jax.lax.map(lambda block: function(block, *shared, **static), blocks)

    return over_blocks


def in_blocks(
    function: Callable[..., Any], size: int, cells: Any, *shared: Any, **static: Any
) -> Any:
    """`spread` a `blockwise` function along the last axis of ``cells`` and of its answer."""
    count = jax.tree.leaves(cells)[0].shape[-1]

    def split(array: np.ndarray) -> np.ndarray:
        return np.moveaxis(padded(array, size).reshape(*array.shape[:-1], -1, size), -2, 0)

    def join(array: np.ndarray) -> np.ndarray:
        return np.moveaxis(array, 0, -2).reshape(*array.shape[1:-1], -1)[..., :count]

    return jax.tree.map(join, spread(function, jax.tree.map(split, cells), *shared, **static))
