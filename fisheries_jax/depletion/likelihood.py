"""The generalized depletion model, fitted to many problems at once. Pure JAX.

A best fit, a point of a profile, a set of pulse dates, a refit and a resample are each a `Problem`,
so one program serves them all.

Two things keep the search free of walls. Animals are counted as what they would have been at N₀'s
date, in which terms the stock changes by sums alone. And for N₀ and each pulse, the search moves
the geometric mean of its size and of what is left when the next pulse comes: any value of that
keeps both above zero. k has a closed form, and is not searched for.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from fisheries_jax.numerics.fitting import minimise
from fisheries_jax.numerics.schedule import Schedule, in_batches

# The places in a vector of quantities. The pulses follow, and the parameters start at M.
ESCAPEMENT, SHARE, M, ALPHA, BETA, K, N0, PULSES = range(8)
NOT_PULLED = -1
EXPONENT_RANGE = (0.01, 10)
NO_MORTALITY = 1e-6
"""The least M that is searched."""

# The logarithms of the sizes searched, over the catch that is still to come.
_LEAST_SIZE, _MOST_N0, _MOST_PULSE = -7, 11.5, 17
_MOST_M, _MOST_SEASON_M = 2, 20
# Data with no error would otherwise have no best fit.
_LEAST_VARIANCE = 1e-12
_IN_CACHE = 16


class Problem(NamedTuple):
    catch: Any
    """[period], with zeros from ``periods`` on."""
    fitted: Any
    """[period]: whether it is in the likelihood."""
    periods: Any
    """How many have been seen."""
    arrivals: Any
    """[pulse]: each one's place among the periods, in order. From ``periods`` on, it is absent."""
    fixed: Any
    """[quantity]: a parameter's value, or NaN to fit it."""
    start: Any
    """ln M, ln α, ln β, then the searched sizes of N₀ and each pulse."""
    pulled: Any
    """A quantity that is drawn towards ``target``. Wherever it ends, that is on its profile."""
    target: Any
    """On the scale of `Solved.scaled`."""
    strength: Any


class Solved(NamedTuple):
    scaled: Any
    """[quantity]: logarithms, but the log odds of the share."""
    error: Any
    """[quantity]: their standard errors, from the inverse Hessian."""
    value: Any
    """(n/2) ln(RSS/n). Infinite if the fixed values leave too few animals for the catch."""
    point: Any
    """Where the search ended, as `Problem.start`."""
    settled: Any
    capped: Any
    """Whether a fitted M, α or β is as large as it may be."""
    stock: Any
    """[period]: at its start."""
    left: Any
    """[period]: after its catch."""
    share: Any
    """[period]: that, over what would be left with no fishing."""


class _Stock(NamedTuple):
    sizes: Array
    """N₀ and the pulses, on their own dates."""
    log_stock: Array
    scaled_escapement: Array
    feasible: Array
    left: Array
    share: Array


def bytes_each(periods: int, pulses: int) -> int:
    """A Hessian keeps some dozens of arrays for each parameter."""
    return 8 * 40 * periods * (pulses + 5)


def solve_rows(
    rows: tuple[Problem, Array], log_effort: Array, normal: bool, rates: bool, schedule: Schedule
) -> Solved:
    """For `spread`. Each row comes with whether it is real; padding is last."""
    problems, real = rows
    cost = bytes_each(log_effort.size, problems.arrivals.shape[1])
    size = schedule.at_once(real.size, in_cache=_IN_CACHE, bytes_each=cost)
    return in_batches(lambda one: solve(one, log_effort, normal, rates), problems, size, real.sum())


def solve(problem: Problem, log_effort: Array, normal: bool, rates: bool) -> Solved:
    """Unless ``rates``, all of M, α and β are fixed, and take no part in the search."""
    p, skipped = problem, 0 if rates else 3
    lower, upper = _bounds(p)
    is_free = jnp.isnan(p.fixed)
    chosen = jnp.arange(p.fixed.size) == p.pulled
    count = p.fitted.sum()
    log_catch = jnp.log(jnp.where(p.fitted & (p.catch > 0), p.catch, 1))
    held_k = jnp.where(chosen[K], p.target, jnp.log(jnp.where(is_free[K], 1, p.fixed[K])))
    # With M fixed, this is the same at every step.
    removals = None if rates else _removals(p, p.fixed[M])

    def mean(values: Array) -> Array:
        return jnp.where(p.fitted, values, 0).sum() / count

    def evaluate(x: Array) -> tuple[Array, Array, Array, _Stock]:
        given = p.fixed[M:K]
        m, alpha, beta = jnp.where(is_free[M:K], jnp.exp(x[:3]), given) if rates else given
        stock = _stock(p, m, x[3 - skipped :], removals or _removals(p, m))
        shape = alpha * log_effort + beta * stock.log_stock - m / 2
        keeps_k = ~is_free[K] | chosen[K]
        if normal:
            centre = mean(shape)
            curve = jnp.exp(jnp.where(p.fitted, shape - centre, 0))
            best_k = jnp.log(mean(curve * p.catch) / mean(curve**2)) - centre
            log_k = jnp.where(keeps_k, held_k, best_k)
            expected = curve * jnp.exp(log_k + centre)
            variance = mean((p.catch - expected) ** 2) + _LEAST_VARIANCE * mean(p.catch**2)
            k_variance = variance / mean(expected**2) / count
        else:
            log_k = jnp.where(keeps_k, held_k, mean(log_catch - shape))
            variance = mean((log_catch - shape - log_k) ** 2) + _LEAST_VARIANCE
            k_variance = variance / count
        value = jnp.where(stock.feasible, count / 2 * jnp.log(variance), jnp.inf)
        logs = [x[:3] if rates else jnp.zeros(3), log_k[None], stock.sizes]
        scaled = jnp.concatenate([stock.scaled_escapement, *logs])
        return value, scaled, jnp.where(keeps_k, 0, k_variance), stock

    def objective(x: Array) -> Array:
        value, scaled, *_ = evaluate(x)
        return value + p.strength / 2 * (jnp.where(chosen, scaled - p.target, 0) ** 2).sum()

    fit = minimise(objective, p.start[skipped:], lower[skipped:], upper[skipped:])
    end = fit.start_estimates[0]

    def with_all(x: Array) -> tuple[Array, tuple]:
        found = evaluate(x)
        return found[1], found

    slopes, (value, scaled, k_variance, stock) = jax.jacfwd(with_all, has_aux=True)(end)
    variance = (slopes @ jnp.nan_to_num(fit.covariance) * slopes).sum(axis=1)
    error = jnp.sqrt(abs(variance) + k_variance * (jnp.arange(variance.size) == K))
    point = jnp.concatenate([p.start[:skipped], end])
    return Solved(
        jnp.where(is_free, scaled, jnp.log(p.fixed)),
        jnp.where(fit.identified.all(), error, jnp.nan),
        value,
        point,
        fit.start_converged[0],
        (is_free[M:K] & (point >= upper)[:3]).any(),
        jnp.exp(stock.log_stock),
        stock.left,
        stock.share,
    )


def _bounds(p: Problem) -> tuple[Array, Array]:
    """Equal for what is fixed or absent."""
    pulses, (least, most) = p.arrivals.size, np.log(EXPONENT_RANGE)
    lower = jnp.array([np.log(NO_MORTALITY), least, least, *[_LEAST_SIZE] * (pulses + 1)])
    most_m = jnp.log(jnp.minimum(_MOST_M, _MOST_SEASON_M / p.periods.astype(lower.dtype)))
    upper = jnp.append(most_m, jnp.array([most, most, _MOST_N0, *[_MOST_PULSE] * pulses]))
    is_free = jnp.isnan(jnp.append(p.fixed[M:K], p.fixed[N0:]))
    is_free &= jnp.append(jnp.ones(4, bool), p.arrivals < p.periods)
    return jnp.where(is_free, lower, 0), jnp.where(is_free, upper, 0)


class _Removals(NamedTuple):
    """Catches as animals at N₀'s date. A stage runs from one arrival to the next."""

    own: Array
    """[period]"""
    in_stage: Array
    """[period]: from the start of this period to the end of its stage."""
    by_stage: Array
    scale: Array
    """[stage]: about all the catch from its start on."""
    dates: Array
    """[stage]: periods from N₀'s date."""
    within: Array
    """[stage, period]"""


def _removals(p: Problem, m: Array) -> _Removals:
    place = jnp.arange(p.catch.size)
    firsts = jnp.append(0, jnp.minimum(p.arrivals, p.periods))
    begun = place >= firsts[:, None]
    within = begun & (place < jnp.append(firsts[1:], p.catch.size)[:, None])
    own = p.catch * jnp.exp(m * (jnp.minimum(place, p.periods) + 1.5))
    to_come = own @ jnp.tri(place.size, dtype=own.dtype)
    from_stage = jnp.where(begun, own, 0).sum(axis=1)
    later = jnp.append(from_stage[1:], 0)
    dates = jnp.append(0, firsts[1:] + 1)
    return _Removals(
        own,
        to_come - jnp.where(within, later[:, None], 0).sum(axis=0),
        from_stage - later,
        from_stage + 1e-3 * p.catch.sum() * jnp.exp(m * dates),
        dates,
        within,
    )


def _stock(p: Problem, m: Array, searched: Array, removals: _Removals) -> _Stock:
    growth = jnp.exp(m * removals.dates)
    is_given = ~jnp.isnan(p.fixed[N0:]) | jnp.append(False, p.arrivals >= p.periods)
    given = jnp.nan_to_num(p.fixed[N0:]) * growth * jnp.append(True, p.arrivals < p.periods)
    product = (jnp.exp(searched) * removals.scale) ** 2
    carried, stages = jnp.zeros_like(m), []
    for stage in range(searched.size):
        # size - left = short, and size × left = product. The smaller is found by dividing.
        short = removals.by_stage[stage] - carried
        larger = (jnp.where(short > 0, short, -short) + jnp.sqrt(short**2 + 4 * product[stage])) / 2
        smaller = product[stage] / larger
        size = jnp.where(is_given[stage], given[stage], jnp.where(short > 0, larger, smaller))
        carried = jnp.where(is_given[stage], size - short, jnp.where(short > 0, smaller, larger))
        stages.append(jnp.stack([size, carried]))
    sizes, lefts = jnp.stack(stages, axis=1)

    def by_period(values: Array) -> Array:
        return jnp.where(removals.within, values[:, None], 0).sum(axis=0)

    elapsed = jnp.minimum(jnp.arange(p.catch.size), p.periods) + 1
    stock = by_period(lefts) + removals.in_stage
    log_left = jnp.log(carried)
    return _Stock(
        jnp.log(jnp.where(sizes > 0, sizes, 1)) - m * removals.dates,
        jnp.log(stock) - m * elapsed,
        jnp.stack([log_left - m * (p.periods + 1), log_left - jnp.log(removals.own.sum())]),
        (lefts > 0).all(),
        (stock - removals.own) * jnp.exp(-m * (elapsed + 1)),
        (stock - removals.own) / by_period(sizes.cumsum()),
    )
