"""The largest quota whose risk is acceptable. Pure JAX.

Each is an order statistic, over all years, of the catch that takes a cell to its limit.
"""

import math
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from fisheries_jax.escapement.cells import Stock, Years, held_biomass
from fisheries_jax.escapement.open_stock import Open
from fisheries_jax.numerics.gradients import with_gradient_of
from fisheries_jax.numerics.schedule import Schedule, in_batches, in_slices
from fisheries_jax.numerics.sorted_lists import (
    COPIES_TO_SORT,
    Lists,
    count_below,
    order_statistics_by_sorting,
    select_by_bisection,
    sort_positive,
    stored,
    take,
)

# These bound the working arrays of the search.
_ENTRIES_AT_ONCE = 2_000_000
_BYTES_AN_ENTRY = 80


class _Cells(NamedTuple):
    from_initial: Array
    years: Years
    biomass: Array
    """(years, length): final."""
    stock: Stock


def largest_quota(
    acceptable_risk: Array,
    limits: Array,
    from_initial: Array,
    years: Years,
    biomass: Array,
    stock: Stock,
    schedule: Schedule,
    is_sorted: bool = False,
) -> Array:
    """(acceptable risks, limits), from each kind's ``limits`` of F and each year's ``biomass``."""
    shares = 1 / stock.mapped(lambda a: a[:, None]).biomass_for_catch(from_initial, 1, limits)
    each, eps = biomass[0].size * stock.m.size, jnp.finfo(biomass.dtype).eps
    # The margins keep a risk such as 0.2, of a round number of cells, from rounding down.
    if years.weight is None:
        cells = each * (len(biomass) if years.used is None else years.used)
        allowed = jnp.floor(acceptable_risk * cells * (1 + 8 * eps))
        ranks = jnp.minimum(allowed.astype(jnp.int32), cells - 1)
    else:
        whole = each * _without_padding(years, years.weight[:, None], 0).sum()
        ranks = whole * jnp.minimum(acceptable_risk * (1 + 64 * eps), 1 - 64 * eps)
    copies = 1 + COPIES_TO_SORT * (1 if years.weight is None else 2)
    fits = copies * biomass.nbytes * stock.m.size <= schedule.memory
    select = _by_sorting if schedule.wide and fits else _by_search
    if select is _by_search and not is_sorted:
        biomass = sort_positive(biomass, schedule=schedule)
    return select(_Cells(from_initial, years, biomass, stock), shares, ranks, schedule=schedule).T


def _without_padding(years: Years, values: Array, filler: float = jnp.inf) -> Array:
    """Padding that is infinite lies above every rank."""
    return values if years.is_real is None else jnp.where(years.is_real[:, None], values, filler)


def _by_sorting(cells: _Cells, shares: Array, ranks: Array, *, schedule: Schedule) -> Array:
    from_initial, years, biomass, stock = cells
    catch, kinds = years.catch[:, None, None], stock.mapped(lambda a: a[:, None])
    held = held_biomass(from_initial, catch, biomass[:, None], kinds)
    lists = _without_padding(years, held.reshape(catch.size, -1)).reshape(-1, biomass.shape[1])
    shares = jnp.tile(shares, (catch.size, 1))
    if years.weight is None:
        return order_statistics_by_sorting(lists, shares, ranks, schedule)[0]
    weights = lax.stop_gradient(years.weight)

    def one_limit(share: Array) -> Array:
        catches = (lists * share[:, None]).ravel()
        order = jnp.argsort(catches)
        passed = jnp.cumsum(weights[order // held[0].size])
        place = (passed <= ranks[:, None]).sum(axis=1)
        return catches[order[jnp.minimum(place, order.size - 1)]]

    bytes_each = 2 * COPIES_TO_SORT * lists.nbytes
    size = schedule.at_once(shares.shape[1], in_cache=1, bytes_each=bytes_each)
    return in_batches(one_limit, shares.T, size)


@with_gradient_of(_by_sorting)
def _by_search(cells: _Cells, shares: Array, ranks: Array, *, schedule: Schedule) -> Array:
    """(limits, ranks), from a list for each year and kind whose cells are solved as they are read.

    Each year's biomass must ascend. It holds no array of all the cells, so it also serves a GPU
    that could not sort them.
    """
    from_initial, years, biomass, stock = cells
    catch = years.catch
    sought, length = (shares.shape[1], ranks.size), biomass.shape[1]
    # An open stock's cells past the peak run the other way, and so are a list of their own.
    sides = 2 if isinstance(stock, Open) else 1
    shape = catch.size, sides, stock.m.size
    lists = math.prod(shape)
    width = schedule.at_once(
        math.prod(sought), in_cache=_ENTRIES_AT_ONCE // lists, bytes_each=_BYTES_AN_ENTRY * lists
    )

    def flat(values: Array) -> Array:
        # XLA vectorises the last axis alone, so the solver gets flat arrays.
        return jnp.broadcast_to(values, (*shape, width)).ravel()

    first = flat(length * lax.iota(jnp.int32, catch.size)[:, None, None, None])
    caught, kinds = flat(catch[:, None, None, None]), stock.mapped(lambda a: flat(a[:, None]))
    weights = None if years.weight is None else years.weight.repeat(lists // catch.size)[:, None]
    if isinstance(stock, Open):
        turn = jnp.where(from_initial, stock.final_at_peak(catch[:, None]), 0)
        past = flat(count_below(stored(biomass), turn, schedule=schedule)[:, None, :, None])
        is_past = flat(jnp.array([False, True])[:, None, None])
        ends = biomass[:, None, [0, -1]]
        kind = stock.mapped(lambda a: a[:, None])
        highest = held_biomass(from_initial, catch[:, None, None], ends, kind).max(axis=(0, 2))
        lowest = biomass[:, 0].min() / jnp.maximum(stock.unfished, 1)
    else:
        # The initial biomass lies between B and (B + C) e^M.
        lowest = biomass[:, 0].min() * jnp.ones_like(stock.m)
        highest = (biomass[:, -1] + catch).max() * jnp.exp(stock.m)

    def one_batch(batch: tuple[Array, Array]) -> Array:
        share, rank = shares[:, batch[0]], ranks[batch[1]]
        factor = _without_padding(years, flat(share).reshape(catch.size, -1)).ravel()

        def value_at(position: Array) -> Array:
            place, scale = position.ravel(), factor
            if sides == 2:
                place = jnp.where(is_past, past - 1 - place, past + place)
                scale = jnp.where((place < 0) | (place >= length), jnp.inf, factor)
                place = jnp.clip(place, 0, length - 1)
            held = held_biomass(from_initial, caught, take(biomass, first + place), kinds)
            return (held * scale).reshape(position.shape)

        least = (lowest[:, None] * share).min(axis=0) / 2
        most = (highest[:, None] * share).max(axis=0) * 2
        return select_by_bisection(Lists(length, value_at), lists, rank, least, most, weights)

    places = np.divmod(np.arange(math.prod(sought), dtype=np.int32), ranks.size)
    return in_slices(one_batch, places, width).reshape(sought)
