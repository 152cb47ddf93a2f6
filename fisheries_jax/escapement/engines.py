"""Two ways to get one year's risks and order statistics of F. Pure JAX.

At a fixed M, F falls as the final biomass rises, on either basis. So with biomass in descending
order, a year's cells form one ascending list of F for each M. An engine takes a `Year` and:

- ``catches`` (catches,)
- ``limits`` (M, limits): the F above which a cell counts against each limit
- ``ranks`` (ranks,)
- ``used``: how many of the catches are not padding, or None for all
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from fisheries_jax.numerics import lazy_selection
from fisheries_jax.numerics.baranov import (
    biomass_for_catch,
    quick_f_from_final,
    quick_f_from_initial,
)
from fisheries_jax.numerics.gradients import with_gradient_of
from fisheries_jax.numerics.lazy_selection import VECTOR
from fisheries_jax.numerics.schedule import Schedule, in_batches, in_slices
from fisheries_jax.numerics.sorted_lists import (
    COPIES_TO_SORT,
    Index,
    count_below,
    index_of,
    order_statistics,
    stored,
    take,
)

# The ranked engine's working arrays have this many entries, so that they stay in cache.
_ENTRIES_AT_ONCE = 41_000
# How many floats it holds for each entry.
_COPIES_TO_RANK = 8


class Year(NamedTuple):
    from_initial: Array
    """The basis. It is data, so that one compiled program serves both."""
    observed_catch: Array
    final_biomass: Array
    """(length,), descending."""
    m: Array
    """(M,)"""


class YearSummary(NamedTuple):
    violations: Array
    """(catches, limits): cells with F above each limit."""
    order_statistics: Array
    """(catches, 2, 2, ranks): at each rank and the next, of F and of F/M. NaN if a solve failed."""


def held_biomass(from_initial: Array, observed_catch: Array, final: Array, m: Array) -> Array:
    """The biomass that a basis holds fixed. Arguments broadcast."""
    shape = jnp.broadcast_shapes(observed_catch.shape, final.shape, m.shape)
    return lax.cond(
        from_initial,
        lambda: final * jnp.exp(quick_f_from_final(observed_catch, final, m) + m),
        lambda: jnp.broadcast_to(final, shape),
    )


def solve(from_initial: Array, catch: Array, biomass: Array, m: Array) -> Array:
    """F, from the biomass that is held fixed."""
    return lax.cond(from_initial, quick_f_from_initial, quick_f_from_final, catch, biomass, m)


def floats_for_a_catch(engine: str, length: int, m: int, ranks: int) -> int:
    """How many an engine holds at once for one year and catch."""
    if engine == "ranked":
        return _COPIES_TO_RANK * _entries(m, ranks)
    return (1 + COPIES_TO_SORT) * length * m


def _entries(m: int, ranks: int) -> int:
    return 2 * m * max(ranks, 100)


def _solve_all(
    year: Year,
    catches: Array,
    limits: Array,
    ranks: Array,
    used: Array | None,
    *,
    schedule: Schedule,
) -> YearSummary:
    m = year.m
    biomass = held_biomass(year.from_initial, year.observed_catch, year.final_biomass, m[:, None])
    floats = floats_for_a_catch("dense", year.final_biomass.size, m.size, ranks.size)
    size = schedule.at_once(catches.size, in_cache=1, bytes_each=floats * m.itemsize)
    # F and F/M are sorted in turn, which halves the memory.
    in_turn = schedule._replace(memory=0)

    def one_catch(catch: Array) -> YearSummary:
        f = solve(year.from_initial, catch, biomass, m[:, None])
        safe = count_below(stored(f), limits, schedule=schedule).sum(axis=0, dtype=jnp.int32)
        scale = jnp.stack([jnp.ones_like(m), 1 / m], axis=1)
        selected = order_statistics(f, scale, ranks, in_turn)
        return YearSummary(f.size - safe, jnp.where(jnp.isnan(f.sum()), jnp.nan, selected))

    return in_batches(jax.checkpoint(one_catch), catches, size, used)


def _differentiable(year: Year, catches: Array, *rest: Any, schedule: Schedule) -> YearSummary:
    """With no catch every F is 0, so the cells are put in order by a catch too small to matter."""
    trace = jnp.where(catches == 0, 1e-20 * lax.stop_gradient(year.final_biomass[-1]), 0)
    violations, selected = _solve_all(year, catches + trace, *rest, schedule=schedule)
    spurious = jnp.where(catches[:, None, None, None] == 0, lax.stop_gradient(selected), 0)
    return YearSummary(violations, selected - spurious)


dense = with_gradient_of(_differentiable)(_solve_all)
"""Solve every cell at every catch."""


@with_gradient_of(_differentiable)
def ranked(
    year: Year,
    catches: Array,
    limits: Array,
    ranks: Array,
    used: Array | None,
    *,
    schedule: Schedule,
) -> YearSummary:
    """Count the cells past each limit without solving them, and solve only those next to a rank."""
    entries = _entries(year.m.size, ranks.size)
    size = schedule.at_once(
        catches.size,
        in_cache=_ENTRIES_AT_ONCE // entries,
        bytes_each=_COPIES_TO_RANK * entries * year.m.itemsize,
    )
    index = index_of(-year.final_biomass, schedule)
    return in_slices(
        lambda batch: _rank(year, index, batch, limits, ranks, schedule), catches, size, used
    )


def _rank(
    year: Year, index: Index, catches: Array, limits: Array, ranks: Array, schedule: Schedule
) -> YearSummary:
    m, keys = year.m[:, None], -year.final_biomass
    # Each catch has a row for F, then one for F/M.
    rows = np.arange(2 * catches.size, dtype=np.int32)

    def unit(row: np.ndarray, m: Array) -> Array:
        return jnp.where(row % 2 == 1, m, 1)

    low, high = (f / unit(rows, m) for f in _rough_range(year, take(catches, rows // 2), m))
    rungs = lazy_selection.ladder(low.min(axis=0)[:, None], high.max(axis=0)[:, None])
    # The limits are counted together with the rungs, which spares compiling a second search.
    trials = [
        jnp.broadcast_to(limits[:, None], (m.size, rows.size, limits.shape[1])),
        jnp.exp(rungs) * unit(rows, m)[..., None],
    ]
    f = jnp.concatenate(trials, axis=-1)
    catch = take(catches, rows.repeat(f.shape[-1]) // 2)
    counts = index.count_below(_critical_key(year, catch, f.reshape(m.size, -1), m))
    safe, below_rungs = jnp.split(counts.reshape(f.shape), [limits.shape[1]], axis=-1)

    # XLA vectorises the last axis alone, so that holds every row's ranks, filled to whole vectors.
    entries = rows.size * ranks.size
    filled = np.resize(np.arange(entries, dtype=np.int32), entries + -entries % VECTOR)
    row, column = np.divmod(filled, ranks.size)
    catch = take(catches, row // 2)

    def value_of(key: Array, number: Array) -> Array:
        m = take(year.m, number)
        return _cell_f(year, catch, -key, m) / unit(row, m)

    def below(value: Array, entry: Array) -> Array:
        f = value * jnp.where(take(jnp.asarray(row % 2 == 1), entry), m, 1)
        return index.count_below(_critical_key(year, take(catch, entry), f, m))

    # With no catch every F is 0, and counting cannot tell ranks apart.
    wanted = jnp.where(catch > 0, take(ranks, column), 0)
    lists = lazy_selection.LazyLists(keys, index.run_ends, value_of, below)
    pair = lazy_selection.lazy_order_statistics(lists, row, wanted, rungs, below_rungs, schedule)
    return YearSummary(
        m.size * keys.size - safe[:, ::2].sum(axis=0, dtype=jnp.int32),
        jnp.stack([values[:entries].reshape(-1, 2, ranks.size) for values in pair], axis=1),
    )


def _cell_f(year: Year, catch: Array, final: Array, m: Array) -> Array:
    f = quick_f_from_final(jnp.where(year.from_initial, year.observed_catch, catch), final, m)
    return lax.cond(
        year.from_initial,
        lambda: quick_f_from_initial(catch, final * jnp.exp(f + m), m),
        lambda: f,
    )


def _critical_key(year: Year, catch: Array, f: Array, m: Array) -> Array:
    """Minus the final biomass of the cell in which the catch takes this F. It undoes `_cell_f`."""

    def through_initial() -> Array:
        initial = biomass_for_catch(True, catch, f, m)
        return -initial * jnp.exp(-quick_f_from_initial(year.observed_catch, initial, m) - m)

    return lax.cond(
        year.from_initial, through_initial, lambda: biomass_for_catch(False, -catch, f, m)
    )


def _rough_range(year: Year, catch: Array, m: Array) -> tuple[Array, Array]:
    """About the least and the greatest F that matter, for each M and catch."""
    most, least = year.final_biomass[0], year.final_biomass[-1]
    low = catch / ((most + year.observed_catch) * jnp.exp(m) + catch)
    spare = jnp.maximum(least * jnp.exp(m) + year.observed_catch - catch, 1e-3 * catch)
    high = jnp.where(year.from_initial, (1 + m) * catch / spare, jnp.log(1 + catch / least) + low)
    return low, high
