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

from fisheries_jax.numerics.sorted_lists import take, to_bits

HUGE = 2.0**100
"""Values from here up count as infinite."""

_RUNGS = 80
# Counting hands over to stepping within about this many distinct values of a rank.
_STEPS = 10
# Only a limit on effort: stepping is exact from any distance.
_MAX_TRIALS = 60
# Trials are made for this fraction of the entries at a time.
_CHUNKS = 6


class LazyLists(NamedTuple):
    """Lists of non-negative values, each an increasing function of the same ascending keys.

    The functions may differ from row to row. The last axis of their arrays holds every row's ranks
    in turn, since XLA vectorises that axis alone, and a short one wastes half the time.
    """

    keys: Array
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
    lists: LazyLists, ranks: Array, rungs: Array, below_rungs: Array
) -> tuple[Array, Array]:
    """The values at ``ranks`` (rows, ranks; from 0) in the lists' union, and the next ones up.

    ``rungs`` is a `ladder`, and ``below_rungs`` (lists, rows, rungs) counts the values below each.
    Past the last finite value the result is infinite. It is NaN if a value that it needs is NaN.
    There is no gradient: see `with_gradient_of`.
    """
    row = np.arange(len(ranks), dtype=np.int32).repeat(ranks.shape[1])
    below_rungs = below_rungs * (np.arange(_RUNGS) > 0)
    finite = _columns(below_rungs, _RUNGS * row + _RUNGS - 1)
    total, wanted = _total(finite), ranks.ravel().astype(jnp.int32)
    target = jnp.where(wanted >= total, 0, wanted)
    run_ends = _find_run_ends(lists.keys)

    counts = _total(below_rungs)
    passed = counts[:, None, :-1] <= target.reshape(*ranks.shape, 1)
    rung = _RUNGS * row + jnp.where(passed, lax.iota(jnp.int32, _RUNGS - 1), 0).max(axis=-1).ravel()
    trials = rung[:, None] + np.array([0, 1, 0, 1], np.int32)
    search = _Search(take(rungs, trials), take(counts, trials), _columns(below_rungs, rung).T)
    start = _approach(lists, target, total, search, _slack(run_ends))

    at_rank, after = _step(lists, run_ends, start, finite, target)
    return (
        jnp.where(wanted >= total, jnp.inf, at_rank).reshape(ranks.shape),
        jnp.where(wanted + 1 >= total, jnp.inf, after).reshape(ranks.shape),
    )


def _columns(table: Array, index: ArrayLike) -> Array:
    """(lists, entries): the same places in each list's part of the table."""
    return take(table, table[0].size * lax.iota(jnp.int32, len(table))[:, None] + index)


def _total(positions: Array) -> Array:
    return positions.sum(axis=0, dtype=jnp.int32)


def _find_run_ends(keys: Array) -> Array:
    """For each position, the one just past the run of keys that tie with it."""
    ends = jnp.where(keys[1:] != keys[:-1], jnp.arange(1, keys.size, dtype=jnp.int32), keys.size)
    return lax.cummin(jnp.pad(ends, (0, 1), constant_values=keys.size), reverse=True)


def _slack(run_ends: Array) -> Array:
    """How far below a rank counting may stop. One step passes a whole run of ties."""
    runs = run_ends - lax.iota(jnp.int32, run_ends.size)
    return _STEPS * lax.div(run_ends.size, (runs == 1).sum()).astype(jnp.int32) + runs.max()


class _Search(NamedTuple):
    """For each entry: the trials that bracket its rank, low and high, then its last two trials."""

    log_value: Array
    """(entries, 4)"""
    below: Array
    """(entries, 4)"""
    start: Array
    """(entries, lists): the count in each list at the low trial."""


def _approach(
    lists: LazyLists, target: Array, total: Array, search: _Search, slack: Array
) -> Array:
    """Positions in each list that together pass at most ``target`` values, and nearly as many."""
    dtype, entries = lists.keys.dtype, target.size
    chunk = -(-entries // (16 * _CHUNKS)) * 16

    def unfinished(search: _Search) -> Array:
        low, high = search.log_value[:, 0], search.log_value[:, 1]
        wide = high - low > 4 * jnp.finfo(dtype).eps * (1 + jnp.abs(low))
        return wide & (target - search.below[:, 0] > slack)

    def refine(state: tuple[Array, Array, _Search]) -> tuple[Array, Array, _Search]:
        rounds, waiting, search = state
        # Most entries need two trials and a few need five, so only unfinished ones get another.
        # Spare places go to entry 0, to which one more trial does no harm.
        place = jnp.where(waiting, waiting.cumsum(dtype=jnp.int32) - 1, chunk)
        entry = _put(jnp.zeros(chunk, jnp.int32), place, lax.iota(jnp.int32, entries))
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
        return rounds + 1, unfinished(search), search

    return lax.while_loop(
        lambda state: state[1].any() & (state[0] < _MAX_TRIALS * _CHUNKS),
        refine,
        (jnp.int32(0), unfinished(search), search),
    )[2].start.T


def _rows(table: Array, index: Array) -> Array:
    return table.at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)


def _put(table: Array, index: Array, new: Array) -> Array:
    """Replace rows. An index past the end is ignored."""
    return table.at[index].set(new, mode="drop", wrap_negative_indices=False)


def _step(
    lists: LazyLists, run_ends: Array, start: Array, finite: Array, target: Array
) -> tuple[Array, Array]:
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
        new = take(run_ends, jnp.minimum(old, run_ends.size - 1))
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
