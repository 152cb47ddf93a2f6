"""Mean length under a Z that changes in steps (Gedamke & Hoenig 2006). Pure JAX; use float64."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from fisheries_jax.numerics.fitting import minimise

LEAST_Z, MOST_Z = 1e-3, 50.0
# Data with no error would otherwise have no best fit.
_LEAST_VARIANCE = 1e-14


class Series(NamedTuple):
    """[year], but for the last three. Padding has a count of 0."""

    years: Any
    mean_lengths: Any
    counts: Any
    cutoff: Any
    l_inf: Any
    k: Any


class Steps(NamedTuple):
    z: Array
    """[change + 1], oldest first."""
    years: Array
    """Of each spell's start: NaN for the first."""
    squares: Array
    """Of the residuals, each times its count."""
    log_z_error: Array
    status: Array
    expected: Array


def mean_length(z: Array, changes: Array, series: Series) -> Array:
    """[year]: of the fish above the cut-off. The first Z has held for ever."""
    ends = jnp.minimum(jnp.append(changes[1:], jnp.inf)[: changes.size], series.years[:, None])
    spells = jnp.where(series.years[:, None] > changes, ends - changes, 0)

    def alive(extra: Any) -> Array:
        lost = (z[1:] + extra) * spells
        since = jnp.cumsum(lost[:, ::-1], axis=1)[:, ::-1] - lost
        recent = (jnp.exp(-since) * -jnp.expm1(-lost) / (z[1:] + extra)).sum(axis=1)
        return recent + jnp.exp(-lost.sum(axis=1)) / (z[0] + extra)

    return series.l_inf - (series.l_inf - series.cutoff) * alive(series.k) / alive(0)


def fit_within(years: Array, start: Array, series: Series) -> Steps:
    """With each change in the year that follows its one of ``years``, where the fit is smooth."""
    count, spells = (series.counts > 0).sum(), years.size + 1
    floor = _LEAST_VARIANCE * (series.counts * series.mean_lengths**2).sum()

    def squares(x: Array) -> Array:
        expected = mean_length(jnp.exp(x[:spells]), years + x[spells:], series)
        return (series.counts * (series.mean_lengths - expected) ** 2).sum() + floor

    def each(rate: Any, share: float) -> Array:
        return jnp.append(jnp.full(spells, jnp.log(rate)), jnp.full(years.size, share))

    found = minimise(
        lambda x: count / 2 * jnp.log(squares(x)),
        each(start, 0.5),
        each(LEAST_Z, 1e-9),
        each(MOST_Z, 1 - 1e-9),
        max_steps=100,
    )
    x = found.estimate
    z, changes = jnp.exp(x[:spells]), years + x[spells:]
    error, expected = jnp.sqrt(jnp.diag(found.covariance)[:spells]), mean_length(z, changes, series)
    return Steps(z, jnp.append(jnp.nan, changes), squares(x), error, found.status, expected)
