"""Runs a model function over all devices, and brings its answer back as NumPy arrays.

Each device takes a share of the rows and needs nothing from the others, so a slow device cannot
time out a collective operation, and the answer does not depend on how many there are.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec

Answer = TypeVar("Answer")

_ROWS = "rows"


class _Placement(NamedTuple):
    devices: tuple[Any, ...]
    precision: str


_placement: ContextVar[_Placement | None] = ContextVar("placement", default=None)


@contextmanager
def placed(devices: Sequence[Any], precision: str = "float64") -> Iterator[None]:
    """Within this, `spread` uses these devices and this dtype, not all devices and float64."""
    token = _placement.set(_Placement(tuple(devices), precision))
    try:
        yield
    finally:
        _placement.reset(token)


def spread(function: Callable[..., Answer], rows: Any, *shared: Any, **static: Any) -> Answer:
    """``function(rows, *shared, **static)``, with the rows divided among the devices.

    Every array in ``rows`` and in the answer has the same first axis. ``function`` is defined at
    the top of a module, and ``static`` values are hashable. Floats are computed in the run's
    precision and returned as float64.
    """
    devices, precision = _placement.get() or _Placement(tuple(jax.devices()), "float64")
    count = len(jax.tree.leaves(rows)[0])

    def padded(array: np.ndarray) -> np.ndarray:
        missing = -count % len(devices)
        return np.concatenate([array, array[-1:].repeat(missing, axis=0)]) if missing else array

    rows, shared = jax.tree.map(partial(_cast, dtype=precision), (rows, shared))
    program = _program(function, devices, tuple(static.items()))
    answer = program(jax.tree.map(padded, rows), shared)
    return jax.tree.map(lambda array: _cast(_fetch(array)[:count], "float64"), answer)


@cache
def _program(function: Callable, devices: tuple[Any, ...], static: tuple) -> Any:
    mesh = Mesh(np.array(devices), _ROWS)
    split, whole = PartitionSpec(_ROWS), PartitionSpec()
    return jax.jit(
        jax.shard_map(
            lambda rows, shared: function(rows, *shared, **dict(static)),
            mesh=mesh,
            in_specs=(split, whole),
            out_specs=split,
            check_vma=False,
        ),
        in_shardings=(NamedSharding(mesh, split), NamedSharding(mesh, whole)),
    )


def _cast(value: Any, dtype: str) -> Any:
    if isinstance(value, jax.Array) and jax.dtypes.issubdtype(value.dtype, jax.dtypes.prng_key):
        raise TypeError("Pass a random key as jax.random.key_data(key), or pass its seed.")
    array = np.asarray(value)
    return array.astype(dtype, copy=False) if array.dtype.kind == "f" else array


def _fetch(array: jax.Array) -> np.ndarray:
    if array.is_fully_addressable:
        return np.asarray(array)
    from jax.experimental.multihost_utils import process_allgather

    return process_allgather(array, tiled=True)
