"""The length and cost of a closure from every start day, in a year of 365 days."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.root_finding import as_floats
from fisheries_jax.toolkit.dates import MONTH_DAYS

__all__ = ["closures", "exact_days", "spread_over_days"]


class Closures(NamedTuple):
    """For each start day. Where the target is not ``reached``, they describe a whole year's."""

    days: Array
    spared: Array
    landings_lost: Array
    reached: Array


def spread_over_days(monthly: ArrayLike) -> Array:
    """Twelve months on the last axis, each shared evenly among its days."""
    (monthly,) = as_floats(monthly)
    return (monthly / np.array(MONTH_DAYS, monthly.dtype))[
        ..., np.repeat(np.arange(12), MONTH_DAYS)
    ]


def closures(small_fish: ArrayLike, landings: ArrayLike, target: ArrayLike) -> Closures:
    """Close on each day in turn, past New Year if need be, until ``target`` small fish are spared.

    ``small_fish`` and ``landings`` hold one area's days, and are not negative. Use ``vmap`` for
    several areas. Days are whole, so only the sums have gradients.
    """
    small_fish, landings, target = as_floats(small_fish, landings, target)
    year = small_fish.shape[-1]
    start = jnp.arange(year)
    both = jnp.stack([small_fish, landings])
    spared, lost = jnp.cumsum(jnp.concatenate([0 * both[:, :1], both, both], axis=1), axis=1)
    # Rounding must not add a day, nor an empty season, to a closure that meets its target exactly.
    needed = target - 100 * jnp.finfo(target.dtype).eps * spared[year]
    reached = needed <= spared[year]
    end = jnp.searchsorted(spared, spared[:year] + needed, method="compare_all")
    end = jnp.where(reached, jnp.clip(end, start, start + year), start + year)
    return Closures(
        end - start,
        spared[end] - spared[:year],
        lost[end] - lost[:year],
        jnp.broadcast_to(reached, (year,)),
    )


def exact_days(small_fish: ArrayLike, target: ArrayLike) -> Array:
    """The days of `closures`, counting only the part of the last that is needed.

    NaN where the target is not reached. Unlike whole days, these have gradients.
    """
    small_fish, target = as_floats(small_fish, target)
    year = small_fish.shape[-1]
    days, spared, _, reached = closures(small_fish, small_fish, target)
    last = small_fish[(jnp.arange(year) + days - 1) % year]
    closed = (days > 0) & (last > 0)
    unneeded = jnp.where(closed, (spared - target) / jnp.where(closed, last, 1), 0)
    return jnp.where(reached, days - jnp.where(unneeded < 0, 0, unneeded), jnp.nan)
