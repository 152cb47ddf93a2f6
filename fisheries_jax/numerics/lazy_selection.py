"""Order statistics of values that are costly to compute, from very few of them.

Where the values are an increasing function of sorted keys, and it has an inverse, the values
below any trial can be counted without computing them. Counting approaches each rank; merging
the lists from there reaches it exactly.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.schedule import CPU, Schedule
from fisheries_jax.numerics.sorted_lists import Lists, count_below, stored, take, to_bits

HUGE = 2.0**100
"""Values from here up count as infinite."""

VECTOR = 64
"""An axis that is a multiple of this needs no scalar code for a remainder."""

_RUNGS = 80
# Counting hands over to stepping within about this many distinct values of a rank.
_STEPS = 10
# Only a limit on effort: stepping is exact from any distance.
_MAX_TRIALS = 60
# Trials are made for this fraction of the entries at a time.
_CHUNKS = 6


class LazyLists(NamedTuple):
    """Lists of non-negative values, each an increasing function of the same ascending keys.

    The last axis of the functions' arrays has an entry for each rank sought, and they may differ
    from entry to entry.
    """

    keys: Array
    run_ends: Array
    """As in `Index`."""
    value_of: Callable[[Array, Array], Array]
    """From keys, and the number of the list that each is in."""
    count_below: Callable[[Array, Array], Array]
    """From values, and the entry that each is for, to how many lie below them in each list."""


def ladder(low: Array, high: Array) -> Array:
    """(rows, rungs): logs of trial values, close together from ``low`` to ``high`` (rows, 1).

    Those only guide the search. The end rungs lie beyond every positive, finite value.
    """
    tiny = jnp.finfo(low.dtype).tiny
    first, last = (jnp.log(jnp.clip(value, 4 * tiny, HUGE / 4)) for value in (low, high))
    inner = first + (last - first) * np.linspace(0, 1, _RUNGS - 2, dtype=low.dtype)
    bottom, top = (jnp.full_like(low, math.log(end)) for end in (2 * tiny, HUGE))
    return jnp.concatenate([bottom, inner, top], axis=1)


def lazy_order_statistics(
    lists: LazyLists,
    row: np.ndarray,
    ranks: Array,
    rungs: Array,
    below_rungs: Array,
    schedule: Schedule = CPU,
) -> tuple[Array, Array]:
    """Each entry's value at its rank (from 0) in the lists' union, and the next one up.

    ``rungs`` is a `ladder`, and ``below_rungs`` (lists, rows, rungs) counts the values below each.
    ``row`` gives each entry's row of those. Past the last finite value the result is infinite. It
    is NaN if a value that it needs is NaN. There is no gradient: see `with_gradient_of`.
    """
    first_rung, ranks = _RUNGS * row.astype(np.int32), ranks.astype(jnp.int32)
    below_rungs = below_rungs * (np.arange(_RUNGS) > 0)
    counts = _total(below_rungs)
    finite = _rows(below_rungs[..., -1].T, row).T
    total = take(counts, first_rung + _RUNGS - 1)
    target = jnp.where(ranks >= total, 0, ranks)

    # The search ends just past a count that it has seen to be at most the target.
    inner = Lists(_RUNGS - 2, lambda rung: take(counts, first_rung + 1 + rung))
    rung = first_rung + count_below(inner, target + 1, schedule=schedule)
    trials = rung[:, None] + np.array([0, 1, 0, 1], np.int32)
    start = _rows(below_rungs.reshape(len(below_rungs), -1).T, rung)
    search = _Search(take(rungs, trials), take(counts, trials), start)
    start = _approach(lists, target, total, search, _slack(lists.run_ends), schedule)

    at_rank, after = _step(lists, start, finite, target)
    at_rank = jnp.where(ranks >= total, jnp.inf, at_rank)
    return at_rank, jnp.where(ranks + 1 >= total, jnp.inf, after)


def _total(positions: Array) -> Array:
    return positions.sum(axis=0, dtype=jnp.int32)


def _slack(run_ends: Array) -> Array:
    """How far below a rank counting may stop. One step passes a whole run of ties."""
    runs = run_ends - lax.iota(jnp.int32, run_ends.size)
    distinct, longest = lax.reduce(
        ((runs == 1).astype(jnp.int32), runs),
        (jnp.int32(0), jnp.int32(0)),
        lambda a, b: (a[0] + b[0], jnp.maximum(a[1], b[1])),
        (0,),
    )
    return _STEPS * lax.div(jnp.int32(runs.size), distinct) + longest


def _running_total(values: Array) -> Array:
    """``cumsum``, of which XLA would make three times as many kernels to compile."""

    def add_earlier(state: tuple[Array, Array]) -> tuple[Array, Array]:
        total, distance = state
        earlier = lax.iota(jnp.int32, total.size) - distance
        return total + jnp.where(earlier < 0, 0, take(total, jnp.maximum(earlier, 0))), 2 * distance

    return lax.while_loop(
        lambda state: state[1] < values.size, add_earlier, (values, jnp.int32(1))
    )[0]


class _Search(NamedTuple):
    """For each entry: the trials that bracket its rank, low and high, then its last two trials."""

    log_value: Array
    """(entries, 4)"""
    below: Array
    """(entries, 4)"""
    start: Array
    """(entries, lists): the count in each list at the low trial."""


def _approach(
    lists: LazyLists, target: Array, total: Array, search: _Search, slack: Array, schedule: Schedule
) -> Array:
    """Positions in each list that together pass at most ``target`` values, and nearly as many."""
    dtype, entries = lists.keys.dtype, target.size
    chunk = -(-entries // (VECTOR * _CHUNKS)) * VECTOR

    def choose(unfinished: Array) -> tuple[Array, Array]:
        """The entries to try next, and how many are waiting. A spare trial does no harm."""
        if schedule.wide:
            return lax.iota(jnp.int32, entries), unfinished.sum(dtype=jnp.int32)
        # Most entries need two trials and a few need five, so only unfinished ones get another.
        # Spare places go to the last entry.
        waiting = _running_total(unfinished.astype(jnp.int32))
        return count_below(stored(waiting[None, :-1]), 1 + lax.iota(jnp.int32, chunk)), waiting[-1]

    def refine(state: tuple[Array, Array, _Search]) -> tuple[Array, Array, _Search]:
        rounds, _, search = state
        low, high = search.log_value[:, 0], search.log_value[:, 1]
        wide = high - low > 4 * jnp.finfo(dtype).eps * (1 + jnp.abs(low))
        entry, waiting = choose(wide & (target - search.below[:, 0] > slack))
        logs, counts = (_rows(table, entry) for table in (search.log_value, search.below))
        goal = take(target, entry)

        def logit(count: Array) -> Array:
            rest = take(total, entry) - count
            return jnp.log((count.astype(jnp.float32) + 0.5) / (rest.astype(jnp.float32) + 0.5))

        # A secant step, on scales that make a bell-shaped spread of values nearly straight.
        aim, older, newer = logit(jnp.stack([jnp.maximum(goal - (slack >> 1), 0), *counts.T[2:]]))
        secant = logs[:, 3] + (logs[:, 2] - logs[:, 3]) * ((aim - newer) / (older - newer))
        inside = (logs[:, 0] < secant) & (secant < logs[:, 1])
        log_value = jnp.where(inside, secant, (logs[:, 0] + logs[:, 1]) / 2)
        found = lists.count_below(jnp.exp(log_value), entry)
        short = _total(found) <= goal

        def recorded(trials: Array, new: Array) -> Array:
            low, high = jnp.where(short, new, trials[:, 0]), jnp.where(short, trials[:, 1], new)
            return jnp.stack([low, high, trials[:, 3], new], axis=1)

        search = _Search(
            _put(search.log_value, entry, recorded(logs, log_value)),
            _put(search.below, entry, recorded(counts, _total(found))),
            _put(search.start, jnp.where(short, entry, entries), found.T),
        )
        return rounds + 1, waiting, search

    return lax.while_loop(
        lambda state: (state[1] > 0) & (state[0] < _MAX_TRIALS * _CHUNKS),
        refine,
        (jnp.int32(0), jnp.int32(1), search),
    )[2].start.T


def _rows(table: Array, index: ArrayLike) -> Array:
    return table.at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)


def _put(table: Array, index: Array, new: Array) -> Array:
    """Replace rows. An index past the end is ignored."""
    return table.at[index].set(new, mode="drop", wrap_negative_indices=False)


def _step(lists: LazyLists, start: Array, finite: Array, target: Array) -> tuple[Array, Array]:
    """Merge the lists from ``start``, a run of ties at a time, through ``target`` and the next."""
    numbers = lax.iota(jnp.int32, len(start))[:, None]

    def values(number: Array, position: Array, finite: Array) -> Array:
        value = lists.value_of(take(lists.keys, jnp.minimum(position, lists.keys.size - 1)), number)
        # A NaN becomes the least value, so that it cannot be passed over.
        return jnp.where(position < finite, jnp.where(value >= 0, value, -1), jnp.inf)

    def advance(state: tuple) -> tuple:
        position, heads, passed, at_rank, after = state
        least = lax.bitcast_convert_type(to_bits(heads).min(axis=0), heads.dtype)
        number = jnp.where(heads == least, numbers, len(start) - 1).min(axis=0)
        index = number * target.size + lax.iota(jnp.int32, target.size)
        old = take(position, index)
        new = take(lists.run_ends, jnp.minimum(old, lists.keys.size - 1))
        head = values(number, new, take(finite, index))
        least = jnp.where(least >= 0, least, jnp.nan)
        return (
            _put(position.ravel(), index, new).reshape(start.shape),
            _put(heads.ravel(), index, head).reshape(start.shape),
            # Nothing finite is left (or a value is NaN): that is the answer.
            jnp.where(least < jnp.inf, passed + new - old, target + 2),
            jnp.where(passed <= target, least, at_rank),
            jnp.where(passed <= target + 1, least, after),
        )

    unknown = jnp.zeros(target.shape, lists.keys.dtype)
    state = (start, values(numbers, start, finite), _total(start), unknown, unknown)
    return lax.while_loop(lambda state: (state[2] <= target + 1).any(), advance, state)[3:]
