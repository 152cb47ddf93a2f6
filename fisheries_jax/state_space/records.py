"""What both models take: observations, parameters and priors."""

import math
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from fisheries_jax.numerics.production import bmsy_over_k


class Observations(NamedTuple):
    """A row a year, with NaN for what was not observed."""

    catch: Any
    """[year]"""
    indices: Any
    """[year, index]"""
    timing: Any = 0.0
    """[index]: the share of the year that has passed. The yearly model takes it to be 0."""
    catch_scale: Any = 1.0
    """[year]: multiplies the catch's standard deviation."""
    index_scale: Any = 1.0
    """[year, index]: multiplies the index's."""
    index_error: Any = 0.0
    """[year, index]: a known standard error, whose square adds to the index's variance."""


class Parameters(NamedTuple):
    """Standard deviations are of logarithms; those of the two processes are over a year."""

    m: Any
    """MSY, were there no process error."""
    k: Any
    n: Any
    """The shape: 2 is Schaefer's, and 1 is Fox's."""
    process_sd: Any
    f_sd: Any
    """Of F's random walk, which the yearly model does not have."""
    catch_sd: Any
    q: Any
    """[index]"""
    index_sd: Any
    """[index]"""


class Prior(NamedTuple):
    """Log-normal. An infinite ``sd`` is no prior."""

    median: Any = 1.0
    sd: Any = math.inf
    """Of the logarithm."""


class Priors(NamedTuple):
    """The defaults are those of the model in continuous time."""

    r: Prior = Prior()
    m: Prior = Prior()
    k: Prior = Prior()
    n: Prior = Prior(2.0, 2.0)
    process_sd: Prior = Prior()
    f_sd: Prior = Prior()
    catch_sd: Prior = Prior()
    q: Prior = Prior()
    index_sd: Prior = Prior()
    index_sd_ratio: Prior = Prior(1.0, 2.0)
    """Each index's standard deviation over the process's."""
    catch_sd_ratio: Prior = Prior(1.0, 2.0)
    """The catch's over F's."""
    initial_depletion: Prior = Prior(math.exp(-0.2234), 10.0)
    """The first B/K. Its ``sd`` must be finite."""
    depletion: Prior = Prior()
    """[year]: B/K as each year opens."""


def normal_cost(error: Any, sd: Any, used: Any = True) -> Array:
    """Minus the log density, summed over those ``used``."""
    error, sd = jnp.where(used, error, 0), jnp.where(used, sd, 1)
    return jnp.where(used, (error / sd) ** 2 / 2 + jnp.log(sd * math.sqrt(2 * math.pi)), 0).sum()


def prior_cost(prior: Prior, log_value: Any, used: Any = True) -> Array:
    return normal_cost(log_value - jnp.log(prior.median), prior.sd, used & jnp.isfinite(prior.sd))


def logged(values: Any) -> tuple[Array, Array]:
    """The logarithms, with 0 for what is unknown or 0; and which those are not."""
    seen = jnp.asarray(values) > 0
    return jnp.log(jnp.where(seen, values, 1)), seen


def intrinsic_rate(p: Parameters) -> Array:
    return p.m * p.n / (p.k * bmsy_over_k(p.n))


def index_variance(parameters: Parameters, observations: Observations) -> Array:
    """[year, index]"""
    variance = (parameters.index_sd * observations.index_scale) ** 2 + observations.index_error**2
    return jnp.broadcast_to(variance, jnp.shape(observations.indices))


def log_slopes(
    slopes: tuple[Any, Any, Priors], observations: Observations, priors: Priors
) -> Array:
    """From gradients in the catch, indices and priors, one vector of those in their logarithms.

    It has each catch, each index by year, and each prior's median.
    """
    values = observations.catch, observations.indices, *(prior.median for prior in priors)
    every = *slopes[:2], *(prior.median for prior in slopes[2])
    pairs = zip(every, values, strict=True)
    return jnp.concatenate([jnp.ravel(slope * jnp.nan_to_num(value)) for slope, value in pairs])
