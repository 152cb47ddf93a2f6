"""Counts and order statistics over a few sorted lists, by the means that suit a device.

XLA's CPU sort would take minutes on a full sweep, where binary searches take a second or two. A
GPU sorts in one step, and would wait on each step of a search.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.gradients import with_gradient_of
from fisheries_jax.numerics.schedule import CPU, Schedule, in_batches

# Sorting costs more than searching once a list has about this many values for each rank sought.
_VALUES_PER_RANK = 6
_BUCKETS_PER_KEY = 3

COPIES_TO_SORT = 3
"""Of each value: itself, and the two arrays that a GPU's sort works between."""


def to_bits(values: Array) -> Array:
    """Integers in the same order as the non-negative floats."""
    return lax.bitcast_convert_type(values, jnp.dtype(f"int{8 * values.dtype.itemsize}"))


@with_gradient_of(lambda values, **_: jnp.sort(values))
def sort_positive(values: Array, *, schedule: Schedule = CPU) -> Array:
    """Sort non-negative floats along the last axis. As integers, that is three times as fast."""
    # On a CPU the stable sort is the quicker. On a GPU it takes more memory.
    ordered = lax.sort(to_bits(values), is_stable=not schedule.wide)
    return lax.bitcast_convert_type(ordered, values.dtype)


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


def count_below(
    lists: Lists, bound: Array, within: tuple[Array, Array] | None = None, schedule: Schedule = CPU
) -> Array:
    """How many of each list's values are below ``bound``, which is ``(lists, ...)``.

    On a CPU, ``within`` saves steps where counts are known to be at least its first item, and to
    exceed that by no more than its second, a scalar.
    """
    whole = jnp.int32(0), jnp.int32(lists.length)
    least, reach = whole if within is None or schedule.wide else within

    def halve(state: tuple[Array, Array]) -> tuple[Array, Array]:
        position, reach = state
        stride = (reach + 1) >> 1
        below = lists.value_at(position + (stride - 1)) < bound
        return lax.select(below, position + stride, position), reach >> 1

    start = jnp.minimum(least, lists.length - reach)
    start = jnp.broadcast_to(start, jnp.broadcast_shapes(start.shape, bound.shape))
    if schedule.wide:
        # Written out, the steps fuse into a kernel or two.
        steps = lists.length.bit_length()
        return lax.fori_loop(0, steps, lambda _, s: halve(s), (start, reach), unroll=True)[0]
    return lax.while_loop(lambda state: state[1] > 0, halve, (start, reach))[0]


class Index(NamedTuple):
    """Speeds up many searches of one ascending list of keys."""

    count_below: Callable[[Array], Array]
    run_ends: Array
    """For each position, the one just past the run of keys that tie with it."""


def index_of(keys: Array, schedule: Schedule = CPU) -> Index:
    """On a CPU, each search begins from a table of buckets. The keys must have one sign."""
    buckets = _BUCKETS_PER_KEY * keys.size

    def ordered(values: Array) -> Array:
        # A float's bits rise roughly as its logarithm, which spreads the keys over the buckets.
        bits = to_bits(values)
        return jnp.where(bits < 0, bits ^ jnp.iinfo(bits.dtype).max, bits)

    bits = ordered(keys)
    lists = stored(bits[None])
    if schedule.wide:
        search = partial(count_below, lists, schedule=schedule)
        return Index(lambda bound: search(ordered(bound)), search(bits + 1))
    lowest, highest = bits[0], bits[-1]
    shift = 8 * bits.itemsize - lax.clz(lax.div(highest - lowest, bits.dtype.type(buckets)))
    last_bucket = (highest - lowest) >> shift
    edges = lowest + (
        jnp.minimum(np.arange(buckets + 1, dtype=bits.dtype), last_bucket + 1) << shift
    )
    starts, run_ends = jnp.split(count_below(lists, jnp.append(edges, bits + 1)), [buckets + 1])
    fullest = jnp.diff(starts).max()

    def count(bound: Array) -> Array:
        bound = ordered(bound)
        bucket = ((lax.clamp(lowest, bound, highest) - lowest) >> shift).astype(jnp.int32)
        return count_below(lists, bound, (take(starts, bucket), fullest))

    return Index(count, run_ends)


def order_statistics(lists: Array, scale: Array, ranks: Array, schedule: Schedule = CPU) -> Array:
    """The values at ``ranks`` (from 0) among all the lists, and the next ones up.

    ``lists`` is (lists, length), ascending and non-negative. Each column of the positive
    ``scale`` (lists, rows) multiplies them to give one row of the (2, rows, ranks) result.
    """
    if schedule.wide or lists.shape[-1] < _VALUES_PER_RANK * ranks.size:
        return order_statistics_by_sorting(lists, scale, ranks, schedule)
    return _scaled_by_bisection(lists, scale, ranks)


def order_statistics_by_sorting(
    lists: Array, scale: Array, ranks: Array, schedule: Schedule = CPU
) -> Array:
    """`order_statistics` the plain way, for which the lists need not be sorted."""
    pair = jnp.stack([ranks, jnp.minimum(ranks + 1, lists.size - 1)])
    finite = lists < jnp.inf

    def one_row(factor: Array) -> Array:
        # Infinity times a zero cotangent would turn the gradient into NaN.
        scaled = jnp.where(finite, jnp.where(finite, lists, 0) * factor[:, None], lists)
        return sort_positive(scaled.ravel(), schedule=schedule)[pair]

    rows = schedule.at_once(scale.shape[1], in_cache=1, bytes_each=COPIES_TO_SORT * lists.nbytes)
    return in_batches(jax.checkpoint(one_row), scale.T, rows).swapaxes(0, 1)


@with_gradient_of(order_statistics_by_sorting)
def _scaled_by_bisection(lists: Array, scale: Array, ranks: Array) -> Array:
    """Bisection stops once a value is alone between its bounds, and reads it and the next."""
    table, factor = stored(lists), scale[..., None]
    scaled = Lists(table.length, lambda position: table.value_at(position) * factor)
    finite = count_below(table, jnp.full((len(lists), 1, 1), jnp.inf, lists.dtype))
    least = (lists[:, :1, None] * factor).min(axis=0)
    most = jnp.where(finite > 0, scaled.value_at(jnp.maximum(finite - 1, 0)), 0).max(axis=0)

    def unfinished(bounds: _Bounds) -> Array:
        several = (bounds.below_high - bounds.below_low).sum(axis=0) > 1
        return ((bounds.high - bounds.low > 1) & several).any()

    # Bounds that hold only finite values, or only infinite ones, close quickly.
    endless = ranks >= finite.sum()
    none = jnp.zeros((*scale.shape, ranks.size), jnp.int32)
    high = jnp.broadcast_to(to_bits(most) + 1, none.shape[1:])
    low = jnp.where(endless, high, to_bits(least))
    start = _Bounds(low, high, none + endless * finite, none + finite)
    bounds = lax.while_loop(unfinished, partial(_halve, scaled, ranks), start)

    # What is left between the bounds is one value, or a run of ties.
    position = jnp.stack([bounds.below_low, bounds.below_high], axis=1)
    heads = table.value_at(jnp.minimum(position, table.length - 1)) * factor[:, None]
    value, after = jnp.where(position < table.length, heads, jnp.inf).min(axis=0)
    tied = bounds.below_high.sum(axis=0) > jnp.minimum(ranks + 1, lists.size - 1)
    return jnp.stack([value, jnp.where(tied, value, after)])


def select_by_bisection(
    lists: Lists,
    size: int,
    ranks: ArrayLike,
    least: Array,
    most: Array,
    weights: Array | None = None,
) -> Array:
    """The values at ``ranks`` among ``size`` lists of positive values, from ``least`` to ``most``.

    Those three broadcast. It goes to the last bit, which is slower to run than `order_statistics`
    but much quicker to compile. There is no gradient: see `with_gradient_of`.

    With ``weights`` (lists, 1), each value counts as its list's weight, and a rank is their sum.
    """
    low, high, _ = jnp.broadcast_arrays(to_bits(least), to_bits(most) + 1, ranks)
    none = jnp.zeros((size, *low.shape), jnp.int32)
    bounds = lax.fori_loop(
        0,
        8 * low.itemsize - 1,
        lambda _, bounds: _halve(lists, ranks, bounds, weights),
        _Bounds(low, high, none, none + lists.length),
    )
    return lax.bitcast_convert_type(bounds.low, least.dtype)


class _Bounds(NamedTuple):
    """The bits of two values that enclose a rank, and each list's count below them."""

    low: Array
    high: Array
    below_low: Array
    below_high: Array


def _halve(
    lists: Lists, ranks: ArrayLike, bounds: _Bounds, weights: Array | None = None
) -> _Bounds:
    """A rank's value is the largest with at most that many below it."""
    low, high, below_low, below_high = bounds
    middle = low + ((high - low) >> 1)
    value = lax.bitcast_convert_type(middle, jnp.dtype(f"float{8 * middle.itemsize}"))
    below = count_below(lists, value, (below_low, (below_high - below_low).max()))
    total = below.sum(axis=0, dtype=jnp.int32) if weights is None else (weights * below).sum(axis=0)
    short = total <= ranks
    return _Bounds(
        jnp.where(short, middle, low),
        jnp.where(short, high, middle),
        jnp.where(short, below, below_low),
        jnp.where(short, below_high, below),
    )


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
        # Tied values give their own exactly, though their slopes may differ.
        gap = jnp.where(high < jnp.inf, high - low, 0)
        return jnp.where(low == high, low + weight * gap, between)


def plan_quantiles(quantiles: Sequence[float | Fraction], count: int) -> QuantilePlan:
    """Place each quantile exactly, so that rounding never gives weight to an infinite value."""
    places = [Fraction(str(quantile)) * (count - 1) for quantile in quantiles]
    ranks, lower = np.unique([math.floor(place) for place in places], return_inverse=True)
    return QuantilePlan(ranks.astype(np.int32), lower, np.array([float(p % 1) for p in places]))
