"""Entanglement rates and each area's K, from surveys and observed captures. Pure JAX; use float64.

Surveys are log-normal and captures are Poisson, about the Slooten-Dawson model of `bycatch.model`.
A rate is captures per animal for each metre of net per km². Inputs are not checked here.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.bycatch.fit import model
from fisheries_jax.bycatch.fit.model import Captures, Data, Shares, Surveys
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.numerics.root_finding import as_floats

__all__ = [
    "Captures",
    "Data",
    "Estimate",
    "FitStatus",
    "Shares",
    "Surveys",
    "fit",
    "negative_log_likelihood",
]


class Estimate(NamedTuple):
    """Read ``status`` first. What the data do not determine is NaN."""

    rates: Array
    capacity: Array
    """[area]"""
    value: Array
    """Of `negative_log_likelihood`."""
    covariance: Array
    """Of the rates and then the capacities, from the Hessian. NaN for a rate at 0."""
    status: Array
    """A `FitStatus`."""


@jax.jit
def negative_log_likelihood(rates: ArrayLike, capacity: ArrayLike, data: Data) -> Array:
    """Less its value for a perfect fit, so that twice this is the deviance.

    There is a rate for each row of ``data.rate_cells``, and a K for each area. It is infinite if
    an area is wiped out before it is observed.
    """
    rates, capacity = as_floats(jnp.atleast_1d(rates), jnp.asarray(capacity))
    run = model.depletion(rates, capacity, data)
    return model.misfit(model.expect(rates, capacity, run, data), data)


@partial(jax.jit, static_argnames="starts")
def fit(data: Data, *, starts: int = 8) -> Estimate:
    """Maximum likelihood, by Newton searches from ``starts`` points at once.

    ``vmap`` it to fit many data sets. The rates, capacities and value can be differentiated in
    the data, to first order.
    """
    found, units = model.fit(data, starts=starts), model.rate_units(data)
    capacity = jnp.exp(found.estimate[units.size :])
    estimate = jnp.append(found.estimate[: units.size] * units, capacity)
    estimate, scale = jnp.where(found.identified, estimate, jnp.nan), jnp.append(units, capacity)
    return Estimate(
        estimate[: units.size],
        estimate[units.size :],
        jnp.where(found.status == FitStatus.NOT_CONVERGED, jnp.nan, found.value),
        lax.stop_gradient(found.covariance * scale * scale[:, None]),
        found.status,
    )
