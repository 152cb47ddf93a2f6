"""Counts and order statistics over a few sorted lists, without sorting them together.

XLA's CPU sort would take minutes on a full sweep; binary searches take a second or two.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.gradients import with_gradient_of

# Sorting costs more than searching once a list has about this many values for each rank sought.
_VALUES_PER_RANK = 6
_BUCKETS_PER_KEY = 4


def to_bits(values: Array) -> Array:
    """Integers in the same order as the non-negative floats."""
    return lax.bitcast_convert_type(values, jnp.dtype(f"int{8 * values.dtype.itemsize}"))


@with_gradient_of(lambda values: jnp.sort(values))
def sort_positive(values: Array) -> Array:
    """Sort non-negative floats along the last axis. As integers, that is three times as fast."""
    return lax.bitcast_convert_type(lax.sort(to_bits(values), is_stable=False), values.dtype)


class Lists(NamedTuple):
    """Ascending lists of one length, whose values may be computed only when they are read."""

    length: int
    value_at: Callable[[Array], Array]
    """From positions shaped ``(lists, ...)``, each within its list, to the values there."""


def take(table: Array, index: ArrayLike) -> Array:
    """``table.ravel()[index]``, unchecked."""
    return table.ravel().at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)


def stored(table: Array) -> Lists:
    """The rows of a (lists, length) table."""
    size, length = table.shape

    def value_at(position: Array) -> Array:
        first = length * lax.broadcasted_iota(jnp.int32, position.shape, 0)
        return take(table, position if size == 1 else first + position)

    return Lists(length, value_at)


def count_below(lists: Lists, bound: Array, within: tuple[Array, Array] | None = None) -> Array:
    """How many of each list's values are below ``bound``, which is ``(lists, ...)``.

    ``within`` saves steps where counts are known to be at least its first item, and to exceed
    that by no more than its second, a scalar.
    """
    least, reach = (jnp.int32(0), jnp.int32(lists.length)) if within is None else within

    def halve(state: tuple[Array, Array]) -> tuple[Array, Array]:
        position, reach = state
        stride = (reach + 1) >> 1
        below = lists.value_at(position + (stride - 1)) < bound
        return lax.select(below, position + stride, position), reach >> 1

    start = jnp.minimum(least, lists.length - reach)
    start = jnp.broadcast_to(start, jnp.broadcast_shapes(start.shape, bound.shape))
    return lax.while_loop(lambda state: state[1] > 0, halve, (start, reach))[0]


def indexed_counter(keys: Array) -> Callable[[Array], Array]:
    """`count_below` for many searches of one list, each begun from a table of buckets."""
    buckets = _BUCKETS_PER_KEY * keys.size

    def ordered(values: Array) -> Array:
        # A float's bits rise roughly as its logarithm, which spreads the keys over the buckets.
        bits = to_bits(values.astype(jnp.float32))
        return (bits ^ ((bits >> 31) & 0x7FFFFFFF)) >> 1

    lowest = ordered(keys[0])
    span = ordered(keys[-1]) - lowest
    density = (buckets - 1) / (span + 1).astype(jnp.float32)

    def bucket(values: Array) -> Array:
        offset = jnp.clip(ordered(values) - lowest, 0, span).astype(jnp.float32)
        return jnp.minimum((offset * density).astype(jnp.int32), buckets - 1)

    slots = jnp.zeros(buckets, jnp.int32).at[bucket(keys)]
    sizes = slots.add(1, mode="promise_in_bounds", wrap_negative_indices=False)
    starts, fullest = sizes.cumsum(dtype=jnp.int32) - sizes, sizes.max()
    lists = stored(keys[None])
    return lambda bound: count_below(lists, bound, (take(starts, bucket(bound)), fullest))


def order_statistics(lists: Array, scale: Array, ranks: Array) -> Array:
    """The values at ``ranks`` (from 0) among all the lists, and the next ones up.

    ``lists`` is (lists, length), ascending and non-negative. Each column of the positive
    ``scale`` (lists, rows) multiplies them to give one row of the (2, rows, ranks) result.
    """
    if lists.shape[-1] < _VALUES_PER_RANK * ranks.size:
        return order_statistics_by_sorting(lists, scale, ranks)
    return _scaled_by_bisection(lists, scale, ranks)


def order_statistics_by_sorting(lists: Array, scale: Array, ranks: Array) -> Array:
    """`order_statistics` the plain way, for which the lists need not be sorted."""
    pair = jnp.stack([ranks, jnp.minimum(ranks + 1, lists.size - 1)])
    finite = lists < jnp.inf

    def one_row(factor: Array) -> Array:
        # Infinity times a zero cotangent would turn the gradient into NaN.
        scaled = jnp.where(finite, jnp.where(finite, lists, 0) * factor[:, None], lists)
        return sort_positive(scaled.ravel())[pair]

    return lax.map(jax.checkpoint(one_row), scale.T).swapaxes(0, 1)


@with_gradient_of(order_statistics_by_sorting)
def _scaled_by_bisection(lists: Array, scale: Array, ranks: Array) -> Array:
    table, factor = stored(lists), scale[..., None]
    scaled = Lists(table.length, lambda position: table.value_at(position) * factor)
    finite = count_below(table, jnp.full((len(lists), 1, 1), jnp.inf, lists.dtype))
    least = (lists[:, :1, None] * factor).min(axis=0)
    most = jnp.where(finite > 0, scaled.value_at(jnp.maximum(finite - 1, 0)), 0).max(axis=0)
    return select_by_bisection(scaled, ranks, least, most, finite)


def select_by_bisection(
    lists: Lists, ranks: Array, least: Array, most: Array, finite: Array
) -> Array:
    """(2, rows, ranks): the values at ``ranks`` among the lists, and the next ones up.

    Each list has ``finite`` (lists, 1, 1) finite values, all of which lie from ``least`` to
    ``most`` (rows, 1). An answer is the largest value with at most its rank below it, which is
    found by bisecting on its bits. There is no gradient: see `with_gradient_of`.
    """
    size, shape = len(finite), (len(least), ranks.size)

    def unfinished(state: tuple) -> Array:
        low, high, below_low, below_high = state
        return ((high - low > 1) & ((below_high - below_low).sum(axis=0) > 1)).any()

    def halve(state: tuple) -> tuple:
        low, high, below_low, below_high = state
        middle = low + ((high - low) >> 1)
        within = below_low, (below_high - below_low).max()
        below = count_below(lists, lax.bitcast_convert_type(middle, least.dtype), within)
        short = below.sum(axis=0, dtype=jnp.int32) <= ranks
        return (
            jnp.where(short, middle, low),
            jnp.where(short, high, middle),
            jnp.where(short, below, below_low),
            jnp.where(short, below_high, below),
        )

    def least_from(position: Array) -> Array:
        heads = lists.value_at(jnp.minimum(position, lists.length - 1))
        return jnp.where(position < lists.length, heads, jnp.inf).min(axis=0)

    # Bounds that hold only finite values, or only infinite ones, close quickly.
    endless, none = ranks >= finite.sum(), jnp.zeros((size, *shape), jnp.int32)
    high = jnp.broadcast_to(to_bits(most) + 1, shape)
    start = (jnp.where(endless, high, to_bits(least)), high, none + endless * finite, none + finite)
    _, _, below_low, below_high = lax.while_loop(unfinished, halve, start)
    # What is left between the bounds is one value, or a run of ties.
    value = least_from(below_low)
    tied = below_high.sum(axis=0) > jnp.minimum(ranks + 1, size * lists.length - 1)
    return jnp.stack([value, jnp.where(tied, value, least_from(below_high))])


class QuantilePlan(NamedTuple):
    """Which order statistics a set of quantiles needs, by R's type 7 rule."""

    ranks: np.ndarray
    """Distinct ranks to select, each together with the next one up."""
    lower: np.ndarray
    """For each quantile, its entry in ``ranks``."""
    weight: np.ndarray
    """For each quantile, the weight of the upper of its two order statistics."""

    def interpolate(self, pairs: Array) -> Array:
        """Quantiles from (2, ..., ranks) order statistics, which may be infinite."""
        low, high = pairs[..., self.lower]
        weight = self.weight.astype(pairs.dtype)
        between = (1 - weight) * low + weight * jnp.where(weight > 0, high, 0)
        return jnp.where(low == high, low, between)


def plan_quantiles(quantiles: Sequence[float | Fraction], count: int) -> QuantilePlan:
    """Place each quantile exactly, so that rounding never gives weight to an infinite value."""
    places = [Fraction(str(quantile)) * (count - 1) for quantile in quantiles]
    ranks, lower = np.unique([math.floor(place) for place in places], return_inverse=True)
    return QuantilePlan(ranks.astype(np.int32), lower, np.array([float(p % 1) for p in places]))
