"""Maximum likelihood for entanglement rates and each area's K. Pure JAX; use float64.

The parameters are the rates, in multiples of `rate_units`, and then the logarithms of K. Rates
are not logged, so that 0 is a value which a fit can reach.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.bycatch.model import deplete
from fisheries_jax.numerics.fitting import Fit, minimise


class Surveys(NamedTuple):
    """Abundance estimates, each log-normal with the true abundance as its median."""

    year: ArrayLike
    """Counted from the first."""
    covers: ArrayLike
    """[survey, area]: 1 for each area that the estimate includes."""
    abundance: ArrayLike
    cv: ArrayLike


class Captures(NamedTuple):
    """Poisson counts from observed nets."""

    year: ArrayLike
    area: ArrayLike
    """Positions, like the years."""
    effort_density: ArrayLike
    """Of the observed nets alone."""
    caught: ArrayLike
    outside_exposure: ArrayLike = 0.0
    """Effort density × known abundance, summed over places outside the model. It informs
    the first rate."""
    outside_caught: ArrayLike = 0.0


class Data(NamedTuple):
    effort_density: ArrayLike
    """[year, area], in metres per km²."""
    rate_cells: ArrayLike
    """[rate, year, area]: 1 where each rate applies."""
    max_growth: ArrayLike
    surveys: Surveys
    captures: Captures


class Prediction(NamedTuple):
    abundance: Array
    """[year + 1, area]"""
    captures: Array
    """[year, area], in all nets."""
    surveys: Array
    observed_captures: Array
    outside_captures: Array


def rate_units(data: Data) -> Array:
    """For each rate, the value that takes a tenth of the animals in its worst year and area."""
    peak = (jnp.asarray(data.rate_cells) * data.effort_density).max(axis=(1, 2))
    return 0.1 / jnp.where(peak > 0, peak, 1)


def predict(parameters: Array, data: Data) -> Prediction:
    """What the model expects of the population and of each observation."""
    data = jax.tree.map(jnp.asarray, data)
    surveys, seen, units = data.surveys, data.captures, rate_units(data)
    rates, capacity = parameters[: units.size] * units, jnp.exp(parameters[units.size :])
    rate = jnp.tensordot(rates, jnp.asarray(data.rate_cells, rates.dtype), 1)
    status, captures = deplete(rate * data.effort_density, data.max_growth)
    abundance = capacity * status
    return Prediction(
        abundance,
        capacity * captures,
        (abundance[surveys.year] * surveys.covers).sum(axis=1),
        (rate * abundance[:-1])[seen.year, seen.area] * seen.effort_density,
        rates[0] * seen.outside_exposure,
    )


def negative_log_likelihood(parameters: Array, data: Data) -> Array:
    """Less its value for a perfect fit, so that twice this is the deviance.

    It is infinite if an area is wiped out before it is observed. That would otherwise explain a
    lack of captures as perfectly as a rate of 0 does.
    """
    expected, surveys, seen = predict(parameters, data), data.surveys, data.captures
    misfit = jnp.log(surveys.abundance / expected.surveys) ** 2 / jnp.log1p(jnp.square(surveys.cv))
    count = jnp.append(seen.caught, seen.outside_caught)
    mean = jnp.append(expected.observed_captures, expected.outside_captures)
    ratio = jnp.where(count > 0, mean, 1) / jnp.where(count > 0, count, 1)
    empty = (expected.abundance[seen.year, seen.area] == 0) & (jnp.asarray(seen.effort_density) > 0)
    total = misfit.sum() / 2 + (mean - count - count * jnp.log(ratio)).sum()
    return jnp.where(empty.any(), jnp.inf, total)


@partial(jax.jit, static_argnames="starts")
def fit(data: Data, fixed: ArrayLike = jnp.nan, starts: int = 8) -> Fit:
    """Search from ``starts`` points, which run from slight depletion to severe.

    ``fixed`` holds a value for each parameter to keep there, and NaN for each to estimate.
    """
    surveys = jax.tree.map(jnp.asarray, data.surveys)
    rates, _, areas = jnp.shape(data.rate_cells)
    weight = surveys.covers / surveys.covers.sum(axis=1, keepdims=True)
    typical = (weight.T @ surveys.abundance + 1) / jnp.maximum(surveys.covers.sum(axis=0), 1)
    severity = jnp.geomspace(0.03, 3, starts)[:, None]
    points = jnp.hstack([jnp.tile(severity, rates), jnp.log(typical) + severity / 2])
    floor = jnp.where(jnp.arange(rates + areas) < rates, 0, -jnp.inf)
    lower, upper = (jnp.where(jnp.isnan(fixed), bound, fixed) for bound in (floor, jnp.inf))
    return minimise(partial(negative_log_likelihood, data=data), points, lower, upper)
