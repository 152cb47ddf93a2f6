"""A stock's future under given catches. Pure JAX."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.numerics.gradients import at_least, at_most
from fisheries_jax.numerics.production import growth_rate
from fisheries_jax.numerics.schedule import Schedule, in_batches

LEAST_DEPLETION = 0.001
_MOST_F = 10.0


class Stock(NamedTuple):
    r: Any
    k: Any
    n: Any
    process_sd: Any
    biomass: Any


class Projection(NamedTuple):
    biomass: Array
    """[year]: at its end."""
    f: Array
    """[year]: the catch taken, over the mean of the biomass at each step's start."""


def yearly_mean(depletion: Any, catch_over_k: Any, r: Any, n: Any) -> Array:
    """The yearly model's median of next year's B/K."""
    grown = depletion * (1 + growth_rate(jnp.log(depletion), r, n))
    return at_least(grown - catch_over_k, LEAST_DEPLETION)


def project(stock: Stock, catch: Any, noise: Any, f: Any = 0.0) -> Projection:
    """One stock, from which each year takes ``catch`` and then ``f`` times the biomass.

    ``noise`` is standard normal, [year, step]. With one step a year this is the yearly model. With
    more it is that in continuous time, where the catch comes evenly through the year and F is at
    most 10. Biomass stays above 0.001 K, but for the yearly model's error.
    """
    years, steps = jnp.shape(noise)

    def advance(depletion: Array, step: tuple[Array, Array, Array]) -> tuple[Array, tuple]:
        rate = step[0] / (depletion * stock.k) + step[1]
        error = stock.process_sd * step[2] / steps**0.5
        if steps == 1:
            following = yearly_mean(depletion, rate * depletion, stock.r, stock.n) * jnp.exp(error)
        else:
            rate = at_most(rate, _MOST_F)
            # An extreme draw of the shape would otherwise overshoot without limit.
            growth = growth_rate(jnp.log(depletion), stock.r, stock.n) / steps
            change = at_least(at_most(growth, 1), -1) - (rate + stock.process_sd**2 / 2) / steps
            following = at_least(depletion * jnp.exp(change + error), LEAST_DEPLETION)
        return following, (following, depletion, rate * depletion)

    noise = jnp.ravel(noise)
    catch, f = (jnp.repeat(jnp.broadcast_to(value, years), steps) for value in (catch, f))
    first = jnp.asarray(stock.biomass / stock.k, noise.dtype)
    after, before, taken = (
        part.reshape(years, steps) for part in lax.scan(advance, first, (catch, f, noise))[1]
    )
    return Projection(after[:, -1] * stock.k, taken.sum(axis=1) / before.sum(axis=1))


def project_all(catches: Array, stocks: Stock, noise: Array, f: Array, schedule: Schedule) -> Any:
    """[catch, draw, year], with the same ``noise`` [draw, year, step] for every catch."""

    def one(catch: Array) -> Projection:
        return jax.vmap(project, (0, None, 0, 0))(stocks, catch, noise, f)

    size = schedule.at_once(len(catches), in_cache=1, bytes_each=40 * noise.size)
    return in_batches(one, catches, size)
