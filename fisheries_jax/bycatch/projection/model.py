"""The Slooten-Dawson model run on at a steady effort, with or without chance. Pure JAX."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.bycatch.model import Mixing, deplete, mixing_of, step
from fisheries_jax.bycatch.projection.counts import binomial, poisson


class Rules(NamedTuple):
    """What all draws share."""

    movement: ArrayLike | None = None
    natural_deaths: ArrayLike | None = None
    """None for no chance in births and deaths."""


class Population(NamedTuple):
    """As the projection opens. Draws are the last axis."""

    max_growth: Any
    status: Array
    capacity: Array
    """These two are [area, draw]."""
    key: Any
    """[2, draw]: the data of each draw's random key."""

    def project(self, hazard: Array, rules: Rules, years: int) -> tuple[Array, Array]:
        """The total abundance, and whether some area has none, as [year + 1, draw]."""
        mixing = mixing_of(rules.movement, self.capacity)
        if rules.natural_deaths is None:
            hazards = jnp.broadcast_to(hazard, (years, *hazard.shape))
            animals = deplete(hazards, self.max_growth, self.status, mixing).status * self.capacity
        else:
            animals = _by_chance(self, hazard, rules.natural_deaths, mixing, years)
        return animals.sum(axis=1), ((animals == 0) & (self.capacity > 0)).any(axis=1)


def _by_chance(
    start: Population, hazard: Array, natural: ArrayLike, mixing: Mixing | None, years: int
) -> Array:
    """Whole animals, as [year + 1, area, draw]. A year's mean is the model's step."""
    keys, capacity = jax.random.wrap_key_data(start.key.T), start.capacity
    eps = jnp.finfo(capacity.dtype).eps

    def levels(year: ArrayLike, count: int) -> Array:
        def of_draw(key: Array) -> Array:
            shape, key = (count, len(capacity)), jax.random.fold_in(key, year)
            return jax.random.uniform(key, shape, capacity.dtype, eps, 1 - eps)

        return jax.vmap(of_draw, out_axes=-1)(keys)

    def year(animals: Array, number: Array) -> tuple[Array, Array]:
        luck = levels(number, 4 if mixing else 2)
        status = animals / jnp.where(capacity > 0, capacity, 1)
        mean = jnp.maximum(step(status, hazard, start.max_growth)[0], 0) * capacity
        # Far above K, the step can take more than nets and natural deaths do.
        survival = jnp.clip(1 - natural - hazard, 0, mean / jnp.maximum(animals, 1))
        births = jnp.maximum(mean - animals * survival, 0)
        after = binomial(luck[0], animals, survival) + poisson(luck[1], births)
        after = _moved(after, mixing, luck[2], luck[3]) if mixing else after
        return after, after

    # Rounding at random keeps the mean.
    first = jnp.floor(start.status * capacity + levels(0, 1)[0])
    return jnp.concatenate([first[None], lax.scan(year, first, jnp.arange(years) + 1)[1]])


def _moved(animals: Array, mixing: Mixing, leaving: Array, settling: Array) -> Array:
    """Each area in turn takes its part of the movers that are still unplaced."""
    movers = binomial(leaving, animals, jnp.full_like(animals, mixing.movement))
    rest = lax.cumsum(mixing.shares, reverse=True)

    def settle(unplaced: Array, area: tuple[Array, Array]) -> tuple[Array, Array]:
        arrivals = binomial(area[0], unplaced, area[1])
        return unplaced - arrivals, arrivals

    parts = jnp.minimum(mixing.shares / jnp.where(rest > 0, rest, 1), 1)
    return animals - movers + lax.scan(settle, movers.sum(axis=0), (settling, parts))[1]
