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

from fisheries_jax.bycatch.model import Depletion, deplete, mixing_of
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


class Shares(NamedTuple):
    """How one year's animals were divided among the areas, with a log-normal error in each."""

    year: ArrayLike
    shares: ArrayLike
    """[area]"""
    cv: ArrayLike


class Data(NamedTuple):
    """The nets, the observations, and what is taken as known."""

    effort_density: ArrayLike
    """[year, area], in metres per km²."""
    rate_cells: ArrayLike
    """[rate, year, area]: 1 where each rate applies."""
    max_growth: ArrayLike
    surveys: Surveys
    captures: Captures
    movement: ArrayLike | None = None
    unseen_deaths: ArrayLike = 0.0
    """These two are as in `bycatch.model`."""
    shares: Shares | None = None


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
    units = rate_units(data)
    rates, capacity = parameters[: units.size] * units, jnp.exp(parameters[units.size :])
    return expect(rates, capacity, depletion(rates, capacity, data), data)


def rate_by_cell(rates: Array, data: Data) -> Array:
    """[year, area]"""
    return jnp.tensordot(rates, jnp.asarray(data.rate_cells, rates.dtype), 1)


def depletion(rates: Array, capacity: Array, data: Data) -> Depletion:
    """``capacity`` matters only where animals move."""
    hazard = rate_by_cell(rates, data) * data.effort_density * (1 + data.unseen_deaths)
    return deplete(hazard, data.max_growth, 1, mixing_of(data.movement, capacity))


def expect(rates: Array, capacity: Array, run: Depletion, data: Data) -> Prediction:
    surveys, seen = jax.tree.map(jnp.asarray, (data.surveys, data.captures))
    abundance = capacity * run.status
    return Prediction(
        abundance,
        capacity * run.captures / (1 + data.unseen_deaths),
        (abundance[surveys.year] * surveys.covers).sum(axis=1),
        (rate_by_cell(rates, data) * abundance[:-1])[seen.year, seen.area] * seen.effort_density,
        rates[0] * seen.outside_exposure,
    )


def negative_log_likelihood(parameters: Array, data: Data) -> Array:
    return misfit(predict(parameters, data), data)


def misfit(expected: Prediction, data: Data) -> Array:
    """The negative log-likelihood less that of a perfect fit: half the deviance.

    It is infinite if an area is wiped out before it is observed. That would otherwise explain a
    lack of captures as perfectly as a rate of 0 does.
    """
    surveys, seen = jax.tree.map(jnp.asarray, (data.surveys, data.captures))
    squares = jnp.log(surveys.abundance / expected.surveys) ** 2 / jnp.log1p(jnp.square(surveys.cv))
    count = jnp.append(seen.caught, seen.outside_caught)
    mean = jnp.append(expected.observed_captures, expected.outside_captures)
    ratio = jnp.where(count > 0, mean, 1) / jnp.where(count > 0, count, 1)
    empty = (expected.abundance[seen.year, seen.area] == 0) & (seen.effort_density > 0)
    total = squares.sum() / 2 + (mean - count - count * jnp.log(ratio)).sum()
    if data.shares is not None:
        errors = jnp.log(data.shares.shares / expected.abundance[data.shares.year])
        total += errors.size * errors.var() / jnp.log1p(jnp.square(data.shares.cv)) / 2
    return jnp.where(empty.any(), jnp.inf, total)


def typical_abundance(data: Data) -> Array:
    """[area]: a rough size, from the surveys alone."""
    surveys = jax.tree.map(jnp.asarray, data.surveys)
    weight = surveys.covers * (1 if data.shares is None else jnp.asarray(data.shares.shares))
    weight /= weight.sum(axis=1, keepdims=True)
    return (weight.T @ surveys.abundance + 1) / jnp.maximum(surveys.covers.sum(axis=0), 1)


@partial(jax.jit, static_argnames="starts")
def fit(data: Data, fixed: ArrayLike = jnp.nan, starts: int = 8) -> Fit:
    """Search from ``starts`` points, which run from slight depletion to severe.

    ``fixed`` holds a value for each parameter to keep there, and NaN for each to estimate.
    """
    (rates, _, areas), typical = jnp.shape(data.rate_cells), typical_abundance(data)
    severity = jnp.geomspace(0.03, 3, starts)[:, None]
    points = jnp.hstack([jnp.tile(severity, rates), jnp.log(typical) + severity / 2])
    floor = jnp.where(jnp.arange(rates + areas) < rates, 0, -jnp.inf)
    lower, upper = (jnp.where(jnp.isnan(fixed), bound, fixed) for bound in (floor, jnp.inf))
    return minimise(partial(negative_log_likelihood, data=data), points, lower, upper)
