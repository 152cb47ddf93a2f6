"""How much of a sweep is taken at a time: a cache's worth on a CPU, all that fits on a GPU.

A sweep is written once, as a function of one row, and `in_batches` vmaps it. A schedule changes
the order of the work, never the answer.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

Answer = TypeVar("Answer")

# What JAX lets a process have of a 40 GB card, for a program compiled where there is no GPU.
_UNSEEN_GPU_BYTES = 30 * 10**9


class Schedule(NamedTuple):
    wide: bool = False
    """A GPU's: few large steps, with sorts in place of searches."""
    memory: int = 0
    """Bytes that a wide schedule's working arrays may fill."""

    def at_once(self, rows: int, *, in_cache: int, bytes_each: int) -> int:
        """How many of ``rows`` make a batch. Batches are as even as they can be."""
        most = max(1, self.memory // bytes_each if self.wide else in_cache)
        return max(1, -(-rows // max(1, -(-rows // most))))

    def share(self, rows: int) -> "Schedule":
        """For the work within each row, where this many rows are taken at once."""
        return self._replace(memory=self.memory // rows)


CPU = Schedule()


def gpu_schedule(device: Any = None) -> Schedule:
    """Half of the device's memory, since inputs, answers and the compiler need some too."""
    if device is None and jax.default_backend() != "cpu":
        device = jax.local_devices()[0]
    statistics = device.memory_stats() if device else None
    return Schedule(True, (statistics or {}).get("bytes_limit", _UNSEEN_GPU_BYTES) // 2)


def scheduled(function: Callable[..., Answer], *arrays: Any) -> Answer:
    """``function(*arrays, schedule=...)``, on the schedule of the device that will run it.

    Under a caller's ``jit`` that is not known until lowering, so both are traced.
    """
    return lax.platform_dependent(
        *arrays,
        cpu=lambda *arrays: function(*arrays, schedule=CPU),
        default=lambda *arrays: function(*arrays, schedule=gpu_schedule()),
    )


def in_batches(
    function: Callable[[Any], Answer], rows: Any, size: int, used: Array | None = None
) -> Answer:
    """``vmap(function)(rows)``, taking ``size`` rows at a time."""

    def one_row(batch: Any) -> Answer:
        # XLA's CPU code is quicker without a batch axis, and a loop then keeps its own length.
        answer = function(jax.tree.map(lambda part: part[0], batch))
        return jax.tree.map(lambda part: part[None], answer)

    return in_slices(one_row if size == 1 else jax.vmap(function), rows, size, used)


def in_slices(
    function: Callable[[Any], Answer], rows: Any, size: int, used: Array | None = None
) -> Answer:
    """A function that is vectorised over its first axis already, on ``size`` rows at a time.

    Where only the first ``used`` rows matter, slices of padding alone are skipped, and give zeros.
    There is then no reverse-mode gradient.
    """
    count = len(jax.tree.leaves(rows)[0])
    if size >= count:
        return function(rows)

    def sliced(part: Array) -> Array:
        filled = jnp.pad(part, [(0, -count % size)] + [(0, 0)] * (part.ndim - 1), mode="edge")
        return filled.reshape(-1, size, *part.shape[1:])

    slices = jax.tree.map(sliced, rows)
    if used is None:
        answers = lax.map(function, slices)
    else:
        answers = _map_first(function, slices, lax.div(used + (size - 1), used.dtype.type(size)))
    return jax.tree.map(lambda part: part.reshape(-1, *part.shape[2:])[:count], answers)


def _map_first(function: Callable[[Any], Answer], rows: Any, count: Array) -> Answer:
    def row_at(place: Array | int) -> Any:
        return jax.tree.map(lambda part: lax.dynamic_index_in_dim(part, place, 0, False), rows)

    # With jit, asking for the answer's shape does not trace the function a second time.
    function = jax.jit(function, inline=True)
    length = len(jax.tree.leaves(rows)[0])
    like = jax.eval_shape(function, row_at(0))
    empty = jax.tree.map(lambda part: jnp.zeros((length, *part.shape), part.dtype), like)

    def fill(place: Array, answers: Answer) -> Answer:
        return jax.tree.map(
            lambda whole, part: lax.dynamic_update_index_in_dim(whole, part, place, 0),
            answers,
            function(row_at(place)),
        )

    return lax.fori_loop(0, count, fill, empty)
