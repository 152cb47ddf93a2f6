"""Two ways to get one year's risks and order statistics of F. Pure JAX.

In one kind of stock, such as a closed one at a fixed M, F falls as the held biomass rises. So with
biomass in descending order, a year's cells form one ascending list of F for each kind. An engine
takes a `Year` and:

- ``catches`` (catches,), of which the first is the observed one
- ``limits`` (kinds, limits): the F above which a cell counts against each limit
- ``ranks`` (ranks,)
- ``used``: how many of the catches are not padding, or None for all
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from fisheries_jax.escapement.cells import Stock, held_biomass
from fisheries_jax.escapement.open_stock import Open
from fisheries_jax.numerics import lazy_selection
from fisheries_jax.numerics.gradients import with_gradient_of
from fisheries_jax.numerics.lazy_selection import VECTOR
from fisheries_jax.numerics.schedule import Schedule, in_batches, in_slices
from fisheries_jax.numerics.sorted_lists import (
    COPIES_TO_SORT,
    Index,
    count_below,
    index_of,
    order_statistics,
    sort_positive,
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
    stock: Stock


class YearSummary(NamedTuple):
    violations: Array
    """(catches, limits): cells with F above each limit."""
    order_statistics: Array
    """(catches, 2, measures, ranks): at each rank and the next. NaN if a solve failed."""


def floats_for_a_catch(engine: str, length: int, stock: Stock, ranks: int) -> int:
    """How many an engine holds at once for one year and catch."""
    if engine == "ranked" and not isinstance(stock, Open):
        return _COPIES_TO_RANK * _entries(stock, ranks)
    return (stock.measures - 1 + COPIES_TO_SORT) * length * stock.m.size


def _entries(stock: Stock, ranks: int) -> int:
    return stock.measures * stock.m.size * max(ranks, 100)


def is_past_peak(stock: Open, observed_catch: Array, least_biomass: Array) -> Array:
    """Whether the season's stock, in some kind, is out of the final biomass's order."""
    return (least_biomass < stock.final_at_peak(observed_catch)).any()


def _solve_all(
    year: Year,
    catches: Array,
    limits: Array,
    ranks: Array,
    used: Array | None,
    *,
    schedule: Schedule,
    choose: Callable[..., Array] = lax.cond,
) -> YearSummary:
    from_initial, observed, final, stock = year
    kinds = stock.mapped(lambda a: a[:, None])
    biomass = held_biomass(from_initial, observed, final, kinds)
    if isinstance(stock, Open):
        biomass = choose(
            from_initial & is_past_peak(stock, observed, final[-1]),
            lambda: sort_positive(biomass, schedule=schedule)[:, ::-1],
            lambda: biomass,
        )
    floats = floats_for_a_catch("dense", final.size, stock, ranks.size)
    size = schedule.at_once(catches.size, in_cache=1, bytes_each=floats * final.itemsize)
    # The measures are sorted in turn, which saves memory.
    in_turn = schedule._replace(memory=0)

    def one_catch(row: tuple[Array, Array]) -> YearSummary:
        catch, is_observed = row
        basis, held = from_initial, biomass
        if isinstance(stock, Open):
            # Past the peak two values of F take the observed catch, and the survey says which did.
            basis, held = from_initial & ~is_observed, jnp.where(is_observed, final, biomass)
        f = choose(basis, kinds.f_from_initial, kinds.f_from_final, catch, held)
        safe = count_below(stored(f), limits, schedule=schedule).sum(axis=0, dtype=jnp.int32)
        scale = jnp.stack([jnp.ones_like(stock.m), 1 / stock.m], axis=1)
        selected = order_statistics(f, scale, ranks, in_turn)
        if isinstance(kinds, Open):
            by_loss = order_statistics(kinds.loss(f), scale[:, :1], ranks, in_turn)
            selected = jnp.concatenate([selected, by_loss], axis=1)
        return YearSummary(f.size - safe, jnp.where(jnp.isnan(f.sum()), jnp.nan, selected))

    rows = catches, lax.iota(jnp.int32, catches.size) == 0
    return in_batches(jax.checkpoint(one_catch), rows, size, used)


def _from_both(condition: Array, first: Callable, second: Callable, *given: Array) -> Array:
    """``lax.cond`` has no reverse mode here once a vmap reaches its condition."""
    return jnp.where(condition, first(*given), second(*given))


def _differentiable(year: Year, catches: Array, *rest: Any, schedule: Schedule) -> YearSummary:
    """With no catch every F is 0, so the cells are put in order by a catch too small to matter."""
    trace = jnp.where(catches == 0, 1e-20 * lax.stop_gradient(year.final_biomass[-1]), 0)
    options: Any = {"choose": _from_both} if isinstance(year.stock, Open) else {}
    violations, selected = _solve_all(year, catches + trace, *rest, schedule=schedule, **options)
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
    from_initial, observed, final, stock = year
    entries = _entries(stock, ranks.size)
    size = schedule.at_once(
        catches.size,
        in_cache=_ENTRIES_AT_ONCE // entries,
        bytes_each=_COPIES_TO_RANK * entries * final.itemsize,
    )

    def by_rank() -> YearSummary:
        index = index_of(-final, schedule)
        return in_slices(
            lambda batch: _rank(year, index, batch, limits, ranks, schedule), catches, size, used
        )

    if not isinstance(stock, Open):
        return by_rank()
    return lax.cond(
        from_initial & is_past_peak(stock, observed, final[-1]),
        lambda: _solve_all(year, catches, limits, ranks, used, schedule=schedule),
        by_rank,
    )


def _rank(
    year: Year, index: Index, catches: Array, limits: Array, ranks: Array, schedule: Schedule
) -> YearSummary:
    stock, keys = year.stock, -year.final_biomass
    kinds, count, measures = stock.mapped(lambda a: a[:, None]), stock.m.size, stock.measures
    # Each catch has a row for each measure.
    rows = np.arange(measures * catches.size, dtype=np.int32)

    rough = _rough_range(year, take(catches, rows // measures), kinds)
    low, high = (kinds.measured(rows % measures, f) for f in rough)
    rungs = lazy_selection.ladder(low.min(axis=0)[:, None], high.max(axis=0)[:, None])
    # The limits are counted together with the rungs, which spares compiling a second search.
    trials = [
        jnp.broadcast_to(limits[:, None], (count, rows.size, limits.shape[1])),
        kinds.mapped(lambda a: a[..., None]).f_at(rows[:, None] % measures, jnp.exp(rungs)),
    ]
    f = jnp.concatenate(trials, axis=-1)
    catch = take(catches, rows.repeat(f.shape[-1]) // measures)
    counts = index.count_below(_critical_key(year, catch, f.reshape(count, -1), kinds))
    safe, below_rungs = jnp.split(counts.reshape(f.shape), [limits.shape[1]], axis=-1)

    # XLA vectorises the last axis alone, so that holds every row's ranks, filled to whole vectors.
    entries = rows.size * ranks.size
    filled = np.resize(np.arange(entries, dtype=np.int32), entries + -entries % VECTOR)
    row, column = np.divmod(filled, ranks.size)
    catch, measure = take(catches, row // measures), row % measures

    def value_of(key: Array, number: Array) -> Array:
        kind = stock.mapped(lambda a: take(a, number))
        return kind.measured(measure, _cell_f(year, catch, -key, kind))

    def below(value: Array, entry: Array) -> Array:
        f = kinds.f_at(take(jnp.asarray(measure), entry), value)
        return index.count_below(_critical_key(year, take(catch, entry), f, kinds))

    # With no catch every F is 0, and counting cannot tell ranks apart.
    wanted = jnp.where(catch > 0, take(ranks, column), 0)
    lists = lazy_selection.LazyLists(keys, index.run_ends, value_of, below)
    pair = lazy_selection.lazy_order_statistics(lists, row, wanted, rungs, below_rungs, schedule)
    return YearSummary(
        count * keys.size - safe[:, ::measures].sum(axis=0, dtype=jnp.int32),
        jnp.stack([values[:entries].reshape(-1, measures, ranks.size) for values in pair], axis=1),
    )


def _cell_f(year: Year, catch: Array, final: Array, kind: Stock) -> Array:
    f = kind.f_from_final(jnp.where(year.from_initial, year.observed_catch, catch), final)
    return lax.cond(
        year.from_initial, lambda: kind.f_from_initial(catch, kind.initial(final, f)), lambda: f
    )


def _critical_key(year: Year, catch: Array, f: Array, kind: Stock) -> Array:
    """Minus the final biomass of the cell in which the catch takes this F. It undoes `_cell_f`."""

    def through_initial() -> Array:
        initial = kind.biomass_for_catch(True, catch, f)
        return -kind.final(initial, kind.f_from_initial(year.observed_catch, initial))

    return lax.cond(
        year.from_initial, through_initial, lambda: kind.biomass_for_catch(False, -catch, f)
    )


def _rough_range(year: Year, catch: Array, kinds: Stock) -> tuple[Array, Array]:
    """About the least and the greatest F that matter, for each kind and catch."""
    m, most, least = kinds.m, year.final_biomass[0], year.final_biomass[-1]
    low = catch / ((most + year.observed_catch) * jnp.exp(m) + catch)
    if isinstance(kinds, Open):
        # Higher values are few, and their loss would spread the ladder over many powers of ten.
        return low, jnp.minimum(_cell_f(year, catch, least, kinds), 10 * (1 + m))
    spare = jnp.maximum(least * jnp.exp(m) + year.observed_catch - catch, 1e-3 * catch)
    high = jnp.where(year.from_initial, (1 + m) * catch / spare, jnp.log(1 + catch / least) + low)
    return low, high
