"""Runs a model function over all devices, and brings its answer back as NumPy arrays.

Each device takes a share of the rows and needs nothing from the others, so a slow device cannot
time out a collective operation, and the answer does not depend on how many there are.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from jax.stages import Lowered

from fisheries_jax.numerics.schedule import CPU, Schedule, gpu_schedule
from fisheries_jax.toolkit.runtime import compiled, idle

Answer = TypeVar("Answer")

_ROWS = "rows"


@dataclass
class Placement:
    devices: tuple[Any, ...]
    precision: str = "float64"
    schedule: Schedule = CPU
    was_used: bool = False


_placement: ContextVar[Placement | None] = ContextVar("placement", default=None)


@contextmanager
def placed(
    devices: Sequence[Any], precision: str = "float64", schedule: Schedule | None = None
) -> Iterator[Placement]:
    """Within this, `spread` uses these devices and this dtype, not all devices and float64."""
    placement = Placement(tuple(devices), precision, schedule or schedule_of(devices[0]))
    token = _placement.set(placement)
    try:
        yield placement
    finally:
        _placement.reset(token)


def schedule_of(device: Any) -> Schedule:
    return CPU if device.platform == "cpu" else gpu_schedule(device)


def current_placement() -> Placement:
    return _placement.get() or Placement(
        tuple(jax.devices()), schedule=schedule_of(jax.local_devices()[0])
    )


def spread(function: Callable[..., Answer], rows: Any, *shared: Any, **static: Any) -> Answer:
    """``function(rows, *shared, **static)``, with the rows divided among the devices.

    Every array in ``rows`` and in the answer has the same first axis. ``function`` is defined at
    the top of a module, and ``static`` values show whole in their repr. Floats are computed in
    the run's precision and returned as float64. A function with a ``schedule`` parameter is given
    the run's.
    """
    return prepare_spread(function, rows, *shared, **static)()


def spread_in_float64(function: Callable[..., Answer], *arguments: Any, **static: Any) -> Answer:
    """`spread`, for a fit, which needs float64 whatever the run's precision."""
    placement = current_placement()
    with placed(placement.devices, "float64", placement.schedule):
        return spread(function, *arguments, **static)


def prepare_spread(
    function: Callable[..., Answer], rows: Any, *shared: Any, **static: Any
) -> Callable[[], Answer]:
    """`spread`, to be called later. Meanwhile it compiles, or runs, alongside any others."""
    placement = current_placement()
    devices, precision, placement.was_used = placement.devices, placement.precision, True
    if "schedule" in inspect.signature(function).parameters:
        static["schedule"] = placement.schedule
    count = len(jax.tree.leaves(rows)[0])
    rows, shared = jax.tree.map(partial(_cast, dtype=precision), (rows, shared))
    rows = jax.tree.map(partial(padded, size=len(devices), axis=0), rows)
    arrays, structure = jax.tree.flatten((rows, shared))
    details = repr((structure, [(array.shape, array.dtype) for array in arrays], static))
    mesh = Mesh(np.array(devices), _ROWS)
    split, whole = PartitionSpec(_ROWS), PartitionSpec()
    arguments = _put(rows, NamedSharding(mesh, split)), _put(shared, NamedSharding(mesh, whole))

    def lower(name: str) -> Lowered:
        def share(rows: Any, shared: tuple) -> Answer:
            return function(rows, *shared, **static)

        share.__name__ = name
        divided = jax.shard_map(
            share, mesh=mesh, in_specs=(split, whole), out_specs=split, check_vma=False
        )
        return jax.jit(divided).lower(*arguments)

    program = compiled.start_compiling(function, details, devices, lower)

    @cache
    def start() -> Answer:
        return program.result()(*arguments)

    def finish() -> Answer:
        if not program.done():
            idle.use()
        answer = start()
        idle.use()
        return jax.tree.map(lambda array: _cast(_fetch(array)[:count], "float64"), answer)

    if program.done():
        start()
    return finish


def dealt(count: int, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """How to pad ``count`` rows to ``size`` for `spread`, so that devices share the real ones.

    Gives the row to put in each place, whether that place is real, and each row's place. Each
    device has its padding last.
    """
    devices = len(current_placement().devices)
    order = np.arange(size + -size % devices).reshape(-1, devices).T.ravel()
    return np.minimum(order, count - 1), order < count, np.argsort(order)[:count]


def usual_size(count: int) -> int:
    """The next of 10, 14, 20, 28, 40 and so on. Padded to these, data seldom need a new program."""
    size = 10
    while size < count:
        size = size * 7 // 5 if size % 7 else size * 10 // 7
    return size


def padded(array: np.ndarray, size: int, axis: int = -1) -> np.ndarray:
    """With its last entry repeated, to make the axis a multiple of ``size``."""
    missing = -array.shape[axis] % size
    return np.concatenate([array, array.take([-1] * missing, axis)], axis) if missing else array


def _put(tree: Any, sharding: NamedSharding) -> Any:
    """Every process holds all the inputs, and gives its own devices their part."""
    if sharding.is_fully_addressable:
        return jax.device_put(tree, sharding)
    return jax.tree.map(
        lambda array: jax.make_array_from_callback(array.shape, sharding, array.__getitem__), tree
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
