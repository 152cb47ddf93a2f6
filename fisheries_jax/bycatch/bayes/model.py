"""The posterior of the rates, λ and each area's K. Pure JAX; use float64.

A position holds the logarithms of the rates, then of each area's abundance in one year, and then
the logit of λ's place in its range. The surveys fix that abundance whatever the rate, while K and
the rate lie along a narrow curve. The change from log K is a shift, so it has no Jacobian.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.bycatch.fit.model import Data, depletion, expect, misfit, typical_abundance
from fisheries_jax.bycatch.model import Depletion

_Z = 1.959963984540054


class Priors(NamedTuple):
    """Each is [low, high]. All divisions of K among the areas are equally likely."""

    rate: ArrayLike
    capacity: ArrayLike
    """Of all areas together. These two hold 95% of a log-normal."""
    max_growth: ArrayLike
    """Uniform."""


class Parameters(NamedTuple):
    rates: Array
    max_growth: Array
    capacity: Array


def parameters(position: Array, data: Data, priors: Priors, year: ArrayLike) -> Parameters:
    return _located(position, data, priors, year)[0]


def log_posterior(position: Array, data: Data, priors: Priors, year: ArrayLike) -> Array:
    (rates, growth, capacity), run = _located(position, data, priors, year)
    if data.movement is not None:
        run = depletion(rates, capacity, data._replace(max_growth=growth))
    total = capacity.sum()
    log_prior = (
        _log_normal(position[: rates.size], priors.rate).sum()
        + _log_normal(jnp.log(total), priors.capacity)
        + jnp.log(capacity / total).sum()
        + jax.nn.log_sigmoid(position[-1])
        + jax.nn.log_sigmoid(-position[-1])
    )
    density = log_prior - misfit(expect(rates, capacity, run, data), data)
    return jnp.where(jnp.isnan(density), -jnp.inf, density)


def _located(
    position: Array, data: Data, priors: Priors, year: ArrayLike
) -> tuple[Parameters, Depletion]:
    """With movement, rough shares of K stand in here, which is still only a shift."""
    count, (low, high) = jnp.shape(data.rate_cells)[0], jnp.asarray(priors.max_growth)
    rates, growth = jnp.exp(position[:count]), low + (high - low) * jax.nn.sigmoid(position[-1])
    run = depletion(rates, typical_abundance(data), data._replace(max_growth=growth))
    return Parameters(rates, growth, jnp.exp(position[count:-1]) / run.status[year]), run


def _log_normal(logarithm: Array, limits: ArrayLike) -> Array:
    low, high = jnp.log(jnp.asarray(limits))
    return -(((2 * logarithm - low - high) * _Z / (high - low)) ** 2) / 2
