"""Counts and order statistics over a few sorted lists, without sorting them together.

XLA's CPU sort would take minutes on a full sweep; binary searches take a second or two.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

# Sorting costs more than searching once a list has about this many values for each rank sought.
_VALUES_PER_RANK = 6

Function = TypeVar("Function", bound=Callable[..., Any])


def with_gradient_of(plain: Function) -> Callable[[Function], Function]:
    """Differentiate a fast function through a plain one that returns the same values.

    Loops and bit tricks would otherwise refuse reverse mode, or silently give a zero gradient.
    """

    def decorate(fast: Function) -> Any:
        wrapped = jax.custom_jvp(fast)
        wrapped.defjvp(lambda primals, tangents: jax.jvp(plain, primals, tangents))
        return wrapped

    return decorate


def to_bits(values: Array) -> Array:
    """Integers in the same order as the non-negative floats."""
    return lax.bitcast_convert_type(values, jnp.dtype(f"int{8 * values.dtype.itemsize}"))


@with_gradient_of(lambda values: jnp.sort(values))
def sort_positive(values: Array) -> Array:
    """Sort non-negative floats along the last axis. As integers, that is three times as fast."""
    return lax.bitcast_convert_type(lax.sort(to_bits(values), is_stable=False), values.dtype)


def look_up(table: Array, list_number: Array, position: Array) -> Array:
    """``table[list_number, position]``, unchecked. A table of one row serves every list."""
    return _take(table, _first_index(table, list_number) + position)


def count_below(
    keys: Array,
    list_number: Array,
    bound: Array,
    scale: Array | float = 1,
    within: tuple[Array, Array] | None = None,
) -> Array:
    """How many of each numbered list's ascending keys, times ``scale``, are below ``bound``.

    ``within`` saves steps where counts are known to be at least its first item, and to exceed
    that by no more than its second, a scalar.
    """
    length = keys.shape[-1]
    first = _first_index(keys, list_number)
    least, reach = (jnp.int32(0), jnp.int32(length)) if within is None else within
    start = first + jnp.minimum(least, length - reach)

    def halve(state: tuple[Array, Array]) -> tuple[Array, Array]:
        index, reach = state
        stride = (reach + 1) >> 1
        below = _take(keys, index + (stride - 1)) * scale < bound
        return jnp.where(below, index + stride, index), reach >> 1

    start = jnp.broadcast_to(start, jnp.broadcast_shapes(list_number.shape, bound.shape))
    return lax.while_loop(lambda state: state[1] > 0, halve, (start, reach))[0] - first


def indexed_counter(keys: Array) -> Callable[[Array, Array], Array]:
    """`count_below` for many searches of the same keys, each begun from a table of buckets."""
    rows, buckets = keys.shape

    def ordered(values: Array) -> Array:
        # A float's bits rise roughly as its logarithm, which spreads the keys over the buckets.
        bits = to_bits(values.astype(jnp.float32))
        return (bits ^ ((bits >> 31) & 0x7FFFFFFF)) >> 1

    ends = ordered(keys[:, [0, -1]])
    lowest, span = ends[:, 0], ends[:, 1] - ends[:, 0]
    density = (buckets - 1) / (span + 1).astype(jnp.float32)

    def bucket(row: Array, values: Array) -> Array:
        offset = jnp.clip(ordered(values) - lowest[row], 0, span[row])
        return jnp.minimum(
            (offset.astype(jnp.float32) * density[row]).astype(jnp.int32), buckets - 1
        )

    row = jnp.arange(rows, dtype=jnp.int32)[:, None]
    slots = (row * buckets + bucket(row, keys)).ravel()
    sizes = (
        jnp.zeros(keys.size, jnp.int32)
        .at[slots]
        .add(1, mode="promise_in_bounds", wrap_negative_indices=False)
        .reshape(keys.shape)
    )
    starts, fullest = sizes.cumsum(axis=1, dtype=jnp.int32) - sizes, sizes.max()

    def count(list_number: Array, bound: Array) -> Array:
        least = look_up(starts, list_number, bucket(list_number % rows, bound))
        return count_below(keys, list_number, bound, within=(least, fullest))

    return count


def order_statistics(lists: Array, scale: Array, ranks: Array) -> Array:
    """The values at ``ranks`` (from 0) among all the lists, and the next ones up.

    ``lists`` is (lists, length), ascending and non-negative. Each column of the positive
    ``scale`` (lists, rows) multiplies them to give one row of the (2, rows, ranks) result.
    """
    if lists.shape[-1] < _VALUES_PER_RANK * ranks.size:
        return order_statistics_by_sorting(lists, scale, ranks)
    return _by_bisection(lists, scale, ranks)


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
def _by_bisection(lists: Array, scale: Array, ranks: Array) -> Array:
    """Each answer is the largest value with at most its rank below it. Bisect on its bits."""
    size, length = lists.shape
    numbers, factor = jnp.arange(size)[:, None, None], scale[..., None]
    shape = (scale.shape[1], ranks.size)

    def as_value(bits: Array) -> Array:
        return lax.bitcast_convert_type(bits, lists.dtype)

    def unfinished(state: tuple) -> Array:
        low, high, below_low, below_high = state
        return ((high - low > 1) & ((below_high - below_low).sum(axis=0) > 1)).any()

    def halve(state: tuple) -> tuple:
        low, high, below_low, below_high = state
        middle = low + (high - low) // 2
        within = below_low, (below_high - below_low).max()
        below = count_below(lists, numbers, as_value(middle), factor, within)
        short = below.sum(axis=0, dtype=jnp.int32) <= ranks
        return (
            jnp.where(short, middle, low),
            jnp.where(short, high, middle),
            jnp.where(short, below, below_low),
            jnp.where(short, below_high, below),
        )

    def least_from(position: Array) -> Array:
        heads = look_up(lists, numbers, jnp.minimum(position, length - 1)) * factor
        return jnp.where(position < length, heads, jnp.inf).min(axis=0)

    # Bounds that hold only finite values, or only infinite ones, close quickly.
    finite = count_below(lists, numbers, jnp.full((1, 1), jnp.inf, lists.dtype))
    endless, none = ranks >= finite.sum(), jnp.zeros((size, *shape), jnp.int32)
    ends = look_up(lists, numbers, jnp.maximum(finite - 1, 0)) * factor
    high = to_bits(jnp.where(finite > 0, ends, 0).max(axis=0)) + 1
    low = jnp.where(endless, high, to_bits((lists[:, :1, None] * factor).min(axis=0)))
    start = (low, jnp.broadcast_to(high, shape), none + endless * finite, none + finite)
    _, _, below_low, below_high = lax.while_loop(unfinished, halve, start)
    # What is left between the bounds is one value, or a run of ties.
    value = least_from(below_low)
    tied = below_high.sum(axis=0) > jnp.minimum(ranks + 1, lists.size - 1)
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


def _take(table: Array, index: Array) -> Array:
    return table.ravel().at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)


def _first_index(table: Array, list_number: Array) -> Array:
    rows, length = table.shape
    return jnp.int32(0) if rows == 1 else (list_number * length).astype(jnp.int32)
