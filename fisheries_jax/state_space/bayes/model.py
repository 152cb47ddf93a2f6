"""Pella-Tomlinson production in yearly steps, with the priors of Winker et al. (2018). Pure JAX."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.numerics.gradients import at_least
from fisheries_jax.numerics.production import bmsy_over_k
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.state_space.projection import yearly_mean
from fisheries_jax.state_space.records import (
    Observations,
    Parameters,
    Priors,
    index_variance,
    intrinsic_rate,
    log_slopes,
    logged,
    normal_cost,
    prior_cost,
)

PROCESS_PRECISION, _INDEX_PRECISION = (4.0, 0.01), (0.001, 0.001)
"""The shape and rate of the gamma priors of 1/variance."""
DEPLETION_BOUNDS, MOST_PROCESS_SD, _MOST_INDEX_SD = (0.02, 1.3), 0.2, 1.0
_BOUND_COST = 500
_QUIET_SD = 0.01
_USUAL_LOG_SD = -3.0
SHARED = 4
"""Places at the start of a position: the logarithms of r, m, n and the process error."""


def log_posterior(
    parameters: Parameters,
    log_depletion: Any,
    catch_errors: Any,
    observations: Observations,
    priors: Priors,
    *,
    uniform_q: Any = True,
    quiet_years: Any = 0,
) -> Array:
    """The yearly model's log density, in the parameters' logarithms and but for a constant.

    ``log_depletion`` is ln(B/K) as each year opens, and after the last: [year + 1]. The true catch
    is that reported times exp(``catch_sd`` × ``catch_errors``). Only the last rows may lack a
    catch. ``f_sd`` and the priors on it, on ``catch_sd`` and on ratios are not used.

    Where ``priors`` has none, each sd has a gamma prior on its precision, and q is uniform; or, if
    not ``uniform_q``, ln q is. The process error is 0.01 in the first ``quiet_years``.
    """
    p, x = parameters, jnp.asarray(log_depletion)
    index, has_index = logged(observations.indices)
    has_catch, used = ~jnp.isnan(observations.catch), has_index.any(axis=0)
    r, sd = intrinsic_rate(p), process_sds(p, len(x), quiet_years)
    taken = true_catch(p, catch_errors, observations) / p.k
    expected = jnp.log(yearly_mean(jnp.exp(x[:-1]), taken, r, p.n))
    first = priors.initial_depletion
    fitted = jnp.log(p.q * p.k) + x[:-1, None]
    low, high = jnp.log(jnp.array(DEPLETION_BOUNDS))
    beyond = _beyond(x[:-1], high) + _beyond(low, x[:-1])
    costs = [
        # The first year's median is itself log-normal, and is integrated out.
        normal_cost(x[0] - jnp.log(first.median), jnp.hypot(first.sd, sd[0])),
        normal_cost(x[1:] - expected, sd[1:], has_catch),
        normal_cost(catch_errors, 1.0),
        normal_cost(index - fitted, jnp.sqrt(index_variance(p, observations)), has_index),
        jnp.where(has_catch | has_index.any(axis=1), beyond, 0).sum(),
        prior_cost(priors.r, jnp.log(r)),
        *(prior_cost(getattr(priors, name), jnp.log(getattr(p, name))) for name in "mkn"),
        prior_cost(priors.depletion, x[:-1]),
        prior_cost(priors.q, jnp.log(p.q), used),
        -jnp.where(used & uniform_q & jnp.isinf(priors.q.sd), jnp.log(p.q), 0).sum(),
        _sd_cost(p.process_sd, priors.process_sd, PROCESS_PRECISION, MOST_PROCESS_SD, True),
        _sd_cost(p.index_sd, priors.index_sd, _INDEX_PRECISION, _MOST_INDEX_SD, used),
    ]
    return -jnp.stack(costs).sum()


def true_catch(p: Parameters, errors: Any, observations: Observations) -> Array:
    reported = jnp.where(jnp.isnan(observations.catch), 0, observations.catch)
    return reported * jnp.exp(p.catch_sd * observations.catch_scale * errors)


def process_sds(p: Parameters, count: int, quiet_years: Any) -> Array:
    return jnp.where(jnp.arange(count) < quiet_years, _QUIET_SD, p.process_sd)


def _beyond(value: Any, bound: Any) -> Array:
    return _BOUND_COST * at_least(value - bound, 0) ** 2


def _sd_cost(sd: Any, prior: Any, gamma: tuple[float, float], most: float, used: Any) -> Array:
    """A prior of the user's takes the place of both the gamma and the soft bound."""
    log_sd = jnp.log(sd)
    usual = 2 * gamma[0] * log_sd + gamma[1] / sd**2 + _beyond(log_sd, jnp.log(most))
    return jnp.where(used & jnp.isinf(prior.sd), usual, 0).sum() + prior_cost(prior, log_sd, used)


class Given(NamedTuple):
    observations: Observations
    priors: Priors
    shape: Any
    """NaN if it is fitted."""
    catch_sd: Any
    uniform_q: Any
    quiet_years: Any
    waves: Any
    """[year + 1, wave]: orthonormal. The sampler moves the path of ln(B/K) along these."""
    roughness: Any
    """[wave]: the power of the process error by which each is scaled."""


class Draw(NamedTuple):
    parameters: Parameters
    log_depletion: Any
    catch_errors: Any


def unpacked(position: Array, given: Given) -> tuple[Draw, Array]:
    """A position's draw, and what the change of variables and the padding add to its log density.

    The data tell MSY far better than r or K, and q given the stock: so MSY stands for K, and each
    ln q is measured from its conditional mean. They tell the path's slow waves, but its quick ones
    are mostly process error, and are measured in units of that, which then mixes far better.
    """
    seen, known = given.observations, given.priors.q
    years, count = seen.indices.shape
    ends = [SHARED, SHARED + count, SHARED + 2 * count, SHARED + 2 * count + years + 1]
    shared, log_index_sd, q_errors, heights, catch_errors = jnp.split(position, ends)
    r, m, n, process_sd = jnp.exp(shared)
    log_scale = given.roughness * (shared[3] - _USUAL_LOG_SD)
    x = (given.waves * (heights * jnp.exp(log_scale))).sum(axis=1)
    is_fixed = ~jnp.isnan(given.shape)
    n = jnp.where(is_fixed, given.shape, n)
    k = m * n / (r * bmsy_over_k(n))
    p = Parameters(m, k, n, process_sd, 1.0, given.catch_sd, 1.0, jnp.exp(log_index_sd))

    index, has_index = logged(seen.indices)
    used, weights = has_index.any(axis=0), jnp.where(has_index, 1 / index_variance(p, seen), 0)
    weight = jnp.where(used, weights.sum(axis=0) + 1 / known.sd**2, 1)
    total = (weights * (index - jnp.log(k) - x[:-1, None])).sum(axis=0)
    log_q = (total + jnp.log(known.median) / known.sd**2) / weight + q_errors / jnp.sqrt(weight)
    idle = [
        normal_cost(shared[2], 1.0, is_fixed),
        normal_cost(jnp.stack([log_index_sd, q_errors]), 1.0, ~used),
        normal_cost(x[1:], 1.0, jnp.isnan(seen.catch)),
    ]
    draw = Draw(p._replace(q=jnp.exp(log_q)), x, catch_errors)
    return draw, log_scale.sum() - jnp.log(weight).sum() / 2 - jnp.stack(idle).sum()


def _of_draw(draw: Draw, given: Given) -> Array:
    options = {"uniform_q": given.uniform_q, "quiet_years": given.quiet_years}
    return log_posterior(*draw, given.observations, given.priors, **options)


def log_density(position: Array, given: Given) -> Array:
    draw, more = unpacked(position, given)
    return _of_draw(draw, given) + more


class Described(NamedTuple):
    draw: Draw
    r: Any
    catch: Any
    data_slopes: Any
    """[source]: of the log density, in the order of `log_slopes`."""


def describe(positions: Array, given: Given, schedule: Schedule) -> Described:
    seen = given.observations

    def one(position: Array) -> Described:
        draw = unpacked(position, given)[0]

        def density(data: tuple) -> Array:
            observations = seen._replace(catch=data[0], indices=data[1])
            return _of_draw(draw, given._replace(observations=observations, priors=data[2]))

        slopes = jax.grad(density)((seen.catch, seen.indices, given.priors))
        catch = true_catch(draw.parameters, draw.catch_errors, seen)
        r = intrinsic_rate(draw.parameters)
        return Described(draw, r, catch, log_slopes(slopes, seen, given.priors))

    size = schedule.at_once(len(positions), in_cache=250, bytes_each=200 * seen.indices.size)
    return in_batches(one, positions, size)


def one_step_residuals(parameters: Parameters, given: Given) -> Array:
    """[row, year, index]: of an extended Kalman filter, for each row of parameters."""
    return jax.vmap(_filtered, (0, None))(parameters, given)


def _filtered(p: Parameters, given: Given) -> Array:
    seen, first = given.observations, given.priors.initial_depletion
    index, has_index = logged(seen.indices)
    sd, r = process_sds(p, len(index) + 1, given.quiet_years), intrinsic_rate(p)

    def observe(belief: tuple[Array, Array], row: tuple) -> tuple[tuple[Array, Array], Array]:
        (mean, variance), (value, noise, is_seen) = belief, row
        gain = jnp.where(is_seen, variance / (variance + noise), 0)
        residual = jnp.where(is_seen, (value - mean) / jnp.sqrt(variance + noise), jnp.nan)
        return (mean + gain * (value - mean), variance * (1 - gain)), residual

    def advance(belief: tuple[Array, Array], year: tuple) -> tuple[tuple[Array, Array], Array]:
        rows, taken, catch_sd, process_sd = year
        (mean, variance), residuals = lax.scan(observe, belief, rows)

        def following(x: Array, error: Array) -> Array:
            return jnp.log(yearly_mean(jnp.exp(x), taken * jnp.exp(error), r, p.n))

        mean, (by_x, by_error) = jax.value_and_grad(following, (0, 1))(mean, 0.0)
        variance = by_x**2 * variance + (by_error * catch_sd) ** 2 + process_sd**2
        # Years without an index can leave the filter lost; the stock is still within its bounds.
        low, high = jnp.log(jnp.array(DEPLETION_BOUNDS))
        return (jnp.clip(mean, low, high), jnp.minimum(variance, (high - low) ** 2)), residuals

    rows = index - jnp.log(p.q * p.k), index_variance(p, seen), has_index
    years = rows, true_catch(p, 0, seen) / p.k, p.catch_sd * seen.catch_scale, sd[1:]
    return lax.scan(advance, (jnp.log(first.median), first.sd**2 + sd[0] ** 2), years)[1]
