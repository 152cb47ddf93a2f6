"""Order statistics of values that are costly to compute, from very few of them.

Where the values are an increasing function of sorted keys, and its inverse is cheap, the values
below any trial can be counted without computing them. Counting approaches each rank; merging
the lists from there reaches it exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.numerics.sorted_lists import indexed_counter, look_up, to_bits

# Values from here up count as infinite.
_HUGE = 2.0**100
# Trial values in the first, shared round of counting.
_LADDER = 96
# Counting hands over to stepping within about this many distinct values of a rank.
_STEPS = 10
# Only a limit on effort: stepping is exact from any distance.
_MAX_ROUNDS = 60


class LazyLists(NamedTuple):
    """Lists of non-negative values, each an increasing function of its ascending keys.

    Both functions take an array shaped ``(..., rows, ranks)`` and the number of each entry's
    list, and undo each other. They may differ from row to row.
    """

    size: int
    """The number of lists."""
    keys: Array
    """``(size, length)``, or ``(1, length)`` when the lists share their keys."""
    value_of: Callable[[Array, Array], Array]
    key_of: Callable[[Array, Array], Array]


def lazy_order_statistics(lists: LazyLists, ranks: Array) -> tuple[Array, Array]:
    """The values at ``ranks`` (rows, ranks; from 0) in the lists' union, and the next ones up.

    Past the last finite value the result is infinite. It is NaN if a value that it needs is NaN.
    There is no gradient: see `with_gradient_of`.
    """
    numbers = jnp.arange(lists.size, dtype=jnp.int32)[:, None, None]
    ranks = ranks.astype(jnp.int32)
    count_below = indexed_counter(lists.keys)

    def positions(value: Array) -> Array:
        return count_below(numbers, lists.key_of(value, numbers))

    finite = positions(jnp.full((ranks.shape[0], 1), _HUGE, lists.keys.dtype))
    total = _total(finite)
    ends = jnp.concatenate([jnp.zeros_like(finite), finite - 1], axis=-1)
    extremes = _values(lists, numbers, ends, finite)
    lowest = extremes[..., :1].min(axis=0)
    highest = jnp.where(extremes < jnp.inf, extremes, 0).max(axis=(0, 2))[:, None]

    # With no spread, as at zero catch, counting cannot tell ranks apart and need not.
    flat = highest == lowest
    target = jnp.where(flat | (ranks >= total), 0, ranks)
    run_ends = _find_run_ends(lists.keys)
    start = _approach(positions, target, lowest, highest, finite, _slack(run_ends))
    at_rank, after = _step(lists, numbers, run_ends, start, finite, target)
    return (
        jnp.where(ranks >= total, jnp.inf, at_rank),
        jnp.where(ranks + 1 >= total, jnp.inf, jnp.where(flat, at_rank, after)),
    )


def _total(positions: Array) -> Array:
    return positions.sum(axis=0, dtype=jnp.int32)


def _values(lists: LazyLists, list_number: Array, position: Array, finite: Array) -> Array:
    key = look_up(lists.keys, list_number, jnp.maximum(jnp.minimum(position, finite - 1), 0))
    present = (position >= 0) & (position < finite)
    value = lists.value_of(key, list_number)
    # A NaN becomes the least value, so that it cannot be passed over.
    return jnp.where(present, jnp.where(value >= 0, value, -1), jnp.inf)


def _find_run_ends(keys: Array) -> Array:
    """For each position, the one just past the run of keys that tie with it in every list."""
    length = keys.shape[-1]
    changes = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
    ends = jnp.where(changes, jnp.arange(1, length, dtype=jnp.int32), length)
    return lax.cummin(jnp.pad(ends, (0, 1), constant_values=length), reverse=True)


def _slack(run_ends: Array) -> Array:
    """How far below a rank counting may stop. One step passes a whole run of ties."""
    runs = run_ends - jnp.arange(run_ends.shape[-1], dtype=jnp.int32)
    return _STEPS * (run_ends.size // (runs == 1).sum()) + runs.max()


class _Trial(NamedTuple):
    log_value: Array
    below: Array


def _approach(
    positions: Callable[[Array], Array],
    target: Array,
    lowest: Array,
    highest: Array,
    finite: Array,
    slack: Array,
) -> Array:
    """Positions in each list that together pass at most ``target`` values, and nearly as many."""
    dtype, total = lowest.dtype, _total(finite)
    tiny, eps = jnp.finfo(dtype).tiny, jnp.finfo(dtype).eps
    first, last = (jnp.log(jnp.clip(v, tiny, _HUGE)) for v in (lowest, highest))
    ladder = first + (last - first) * jnp.linspace(0, 1, _LADDER, dtype=dtype)
    rung = jnp.arange(_LADDER)
    on_ladder = jnp.where(rung == 0, 0, positions(jnp.exp(ladder)))
    on_ladder = jnp.where(rung == _LADDER - 1, finite, on_ladder)
    counts = _total(on_ladder)
    passed = jnp.where(counts[:, None, :-1] <= target[..., None], rung[:-1], 0).max(axis=-1)
    row = jnp.arange(target.shape[0])[:, None]
    low = _Trial(ladder[row, passed], counts[row, passed])
    high = _Trial(ladder[row, passed + 1], counts[row, passed + 1])

    def logit(count: Array) -> Array:
        return jnp.log((count.astype(dtype) + 0.5) / ((total - count).astype(dtype) + 0.5))

    aim = logit(jnp.maximum(target - slack // 2, 0))

    def pick(choice: Array, yes: _Trial, no: _Trial) -> _Trial:
        return _Trial(*(jnp.where(choice, a, b) for a, b in zip(yes, no, strict=True)))

    def unfinished(state: tuple) -> Array:
        rounds, _, low, high, *_ = state
        wide = high.log_value - low.log_value > 4 * eps * (1 + jnp.abs(low.log_value))
        return (wide & (target - low.below > slack)).any() & (rounds < _MAX_ROUNDS)

    def refine(state: tuple) -> tuple:
        rounds, start, low, high, older, newer = state
        # A secant step, on scales that make a bell-shaped spread of values nearly straight.
        share = (aim - logit(newer.below)) / (logit(older.below) - logit(newer.below))
        secant = newer.log_value + (older.log_value - newer.log_value) * share
        inside = (low.log_value < secant) & (secant < high.log_value)
        log_value = jnp.where(inside, secant, (low.log_value + high.log_value) / 2)
        found = positions(jnp.exp(log_value))
        trial = _Trial(log_value, _total(found))
        short = trial.below <= target
        low, high = pick(short, trial, low), pick(short, high, trial)
        return rounds + 1, jnp.where(short, found, start), low, high, newer, trial

    start = on_ladder[:, row, passed]
    return lax.while_loop(unfinished, refine, (0, start, low, high, low, high))[1]


def _step(
    lists: LazyLists, numbers: Array, run_ends: Array, start: Array, finite: Array, target: Array
) -> tuple[Array, Array]:
    """Merge the lists from ``start``, a run of ties at a time, through ``target`` and the next."""

    def of_list(table: Array, number: Array) -> Array:
        return jnp.take_along_axis(table, number[None], axis=0, mode="promise_in_bounds")[0]

    def advance(state: tuple) -> tuple:
        position, heads, passed, at_rank, after = state
        least = lax.bitcast_convert_type(to_bits(heads).min(axis=0), heads.dtype)
        number = jnp.where(heads == least, numbers, lists.size - 1).min(axis=0)
        old = of_list(position, number)
        new = run_ends.at[old].get(mode="clip", wrap_negative_indices=False)
        moved = numbers == number
        least = jnp.where(least >= 0, least, jnp.nan)
        return (
            jnp.where(moved, new, position),
            jnp.where(moved, _values(lists, number, new, of_list(finite, number)), heads),
            # Nothing finite is left (or a value is NaN): that is the answer.
            jnp.where(least < jnp.inf, passed + new - old, target + 2),
            jnp.where(passed <= target, least, at_rank),
            jnp.where(passed <= target + 1, least, after),
        )

    heads = _values(lists, numbers, start, finite)
    state = (start, heads, _total(start), heads[0], heads[0])
    return lax.while_loop(lambda state: (state[2] <= target + 1).any(), advance, state)[3:]
