"""The profit of every opening and closing day. Pure JAX.

A day's F does not depend on the season's length. So a season earns what its first days do, and then
what a season that opens after them would, times the share that escapes those days. Each season
then costs a few operations, not a few hundred.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.numerics.schedule import Schedule, in_slices


class Waiting(NamedTuple):
    """Animals that start too small to be caught, by fleet and growth curve."""

    days: Array
    revenue: Array
    """[fleet, curve, closing day]: of a season that opens as soon as they are large enough."""


class Fishery(NamedTuple):
    """By fleet."""

    first_day: Array
    """[fleet, day]: the revenue of a day's fishing on a stock that is untouched until then."""
    daily_f: Array
    day_cost: Array
    fixed_cost: Array
    waiting: Waiting | None = None


def profits(fishery: Fishery, schedule: Schedule) -> Array:
    """[fleet, opening day, closing day]: -inf where the close precedes the opening."""
    return _each_opening(lambda profit, _: profit, fishery, schedule)


def best_closes(fishery: Fishery, schedule: Schedule) -> tuple[Array, Array]:
    """[fleet, opening day]: the best profit, and the earliest closing day that earns it."""
    days = fishery.first_day.shape[1]
    day = jnp.arange(1, days + 1, dtype=jnp.int32)

    def best_close(profit: Array, fishery: Fishery) -> tuple[Array, Array]:
        # Two plain reductions are several times as fast as XLA's argmax. It may compute the
        # profits again for the second, and round them otherwise, so equality would not do.
        most, costs = profit.max(axis=0), fishery.fixed_cost + fishery.day_cost * days
        rounding = 2 * jnp.finfo(most.dtype).eps * (abs(most) + costs)
        return most, jnp.where(profit >= most - rounding, day[:, None], days).min(axis=0)

    return _each_opening(best_close, fishery, schedule)


def bytes_a_fleet(days: int) -> int:
    return 8 * days**2


def _each_opening(
    keep: Callable[[Array, Fishery], Any], fishery: Fishery, schedule: Schedule
) -> Any:
    """[fleet, opening day, ...]: what ``keep`` takes from each opening's [closing day, fleet]."""
    fleets, days = fishery.first_day.shape
    day = jnp.arange(days, dtype=jnp.int32)

    def some_fleets(fishery: Fishery) -> Any:
        def kept(opens: Array, revenue: Array) -> Any:
            length = (day - opens + 1)[:, None]
            if fishery.waiting is not None:
                revenue += _spared(fishery.waiting, fishery.daily_f, opens)
            profit = revenue - fishery.day_cost * length - fishery.fixed_cost
            return keep(jnp.where(length > 0, profit, -jnp.inf), fishery)

        over_openings = _all_at_once if schedule.wide else _in_turn
        found = over_openings(kept, day, fishery.first_day.T, fishery.daily_f)
        return jax.tree.map(lambda part: jnp.moveaxis(part, -1, 0), found)

    size = schedule.at_once(fleets, in_cache=fleets, bytes_each=bytes_a_fleet(days))
    return in_slices(some_fleets, fishery, size)


def _spared(waiting: Waiting, f: Array, opens: Array) -> Array:
    """[closing day, fleet]: gives back what the sums below take from animals still too small."""
    share = -jnp.expm1(-f[:, None] * (waiting.days - opens).clip(0))
    return (share[..., None] * waiting.revenue).sum(axis=1).T


def _in_turn(kept: Callable[[Array, Array], Any], day: Array, first_day: Array, f: Array) -> Any:
    """Going backwards, each opening adds a day to the seasons of the one before."""
    # Not exp(-f), whose rounding near 1 would be compounded every day.
    lost = -jnp.expm1(-f)

    def open_earlier(later: Array, today: tuple[Array, Array]) -> tuple[Array, Any]:
        opens, earned = today
        revenue = jnp.where(day[:, None] >= opens, later + (earned - lost * later), 0)
        return revenue, kept(opens, revenue)

    return lax.scan(open_earlier, jnp.zeros_like(first_day), (day, first_day), reverse=True)[1]


def _all_at_once(
    kept: Callable[[Array, Array], Any], day: Array, first_day: Array, f: Array
) -> Any:
    """A season earns what one that never closes does, less what that earns after the close."""

    def escaping(days: Array) -> Array:
        return jnp.where(days[:, None] >= 0, jnp.exp(-f * jnp.abs(days[:, None])), 0)

    unclosed = jax.vmap(lambda opens: (first_day * escaping(day - opens)).sum(axis=0))(day)
    after = jnp.pad(unclosed[1:], [(0, 1), (0, 0)])
    return jax.vmap(lambda opens, whole: kept(opens, whole - escaping(day - opens + 1) * after))(
        day, unclosed
    )
