"""Pella-Tomlinson production in continuous time (Pedersen & Berg 2017).

The hidden states are ln(B/K) and ln F, at 16 points a year and at the end of the last.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.numerics.laplace import Hidden, Laplace, laplace
from fisheries_jax.numerics.production import bmsy_over_k, growth_rate
from fisheries_jax.numerics.state_chain import Chain
from fisheries_jax.state_space.records import (
    Observations,
    Parameters,
    Priors,
    index_variance,
    intrinsic_rate,
    logged,
    normal_cost,
    prior_cost,
)

STEPS = 16
_FIRST_LOG_F, _FIRST_LOG_F_SD = -0.2234, 10.0
# SPiCT's objective has the priors of an effort series even without one. This makes the two equal.
_SPICT_CONSTANT = 3.223926


class ReferencePoints(NamedTuple):
    r: Array
    msy: Array
    bmsy: Array
    fmsy: Array


def reference_points(m: Any, k: Any, n: Any, process_sd: Any = 0.0) -> ReferencePoints:
    """r, and the reference points as process error lowers them (Pedersen & Berg 2017).

    The correction is to first order in the variance. It fails as FMSY nears 2 or the error grows,
    and may then be negative.
    """
    bmsy = k * bmsy_over_k(n)
    fmsy, variance = m / bmsy, process_sd**2
    return ReferencePoints(
        fmsy * n,
        m * (1 - n * variance / (2 * fmsy * (2 - fmsy))),
        bmsy * (1 - variance * (1 + fmsy * (n - 2) / 2) / (fmsy * (2 - fmsy) ** 2)),
        fmsy - variance * (n - 1) * (1 - fmsy) / (2 - fmsy) ** 2,
    )


def drift(log_depletion: Any, f: Any, r: Any, n: Any, process_sd: Any) -> Array:
    """The mean change of ln(B/K) in one step."""
    return (growth_rate(log_depletion, r, n) - f - process_sd**2 / 2) / STEPS


class Given(NamedTuple):
    parameters: Parameters
    observations: Observations
    priors: Priors
    last_point: Any
    """Beyond it the states only walk, which leaves the likelihood as it is."""


def marginal_likelihood(
    parameters: Parameters,
    observations: Observations,
    priors: Priors | None = None,
    *,
    start: Any = None,
) -> Laplace:
    """Minus the log of the likelihood times the priors, with the states integrated out.

    Gives ``value``, which is SPiCT's objective; ``states``, [16 × year + 1, 2], the most likely
    ln(B/K) and ln F; and ``converged``, without which neither is to be used. ``start`` is a guess
    at the states, such as the last answer. Use float64.
    """
    last_point = STEPS * len(observations.catch)
    return integrated(Given(parameters, observations, priors or Priors(), last_point), start)


def integrated(given: Given, start: Any = None) -> Laplace:
    found = laplace(HIDDEN, first_guess(given) if start is None else start, given)
    return found._replace(value=found.value + _parameter_cost(given) + _SPICT_CONSTANT)


def first_guess(given: Given) -> Array:
    """Half of K, fished as hard as the catches then need."""
    log_catch, seen = logged(given.observations.catch)
    filled = jnp.where(seen, log_catch, log_catch.sum() / jnp.maximum(seen.sum(), 1))
    log_f = _by_point(filled - jnp.log(given.parameters.k / 2), "edge")
    return jnp.stack([jnp.full_like(log_f, jnp.log(0.5)), log_f], axis=1)


def index_points(observations: Observations) -> Array:
    """[year, index]: the point nearest to each."""
    years, count = jnp.shape(observations.indices)
    within = jnp.floor(jnp.broadcast_to(observations.timing, count) * STEPS + 0.5).astype(int)
    return STEPS * jnp.arange(years)[:, None] + within


def predictions(states: Array, given: Given) -> tuple[Array, Array]:
    """The logarithms of the catch [year] and of the indices [year, index]."""
    p = given.parameters
    catch = jnp.log(_catch_rates(states).mean(axis=1) * p.k)
    return catch, jnp.log(p.q * p.k) + states[index_points(given.observations), 0]


def _catch_rates(states: Array) -> Array:
    """[year, point]: F B/K."""
    return jnp.exp(states[:-1, 0] + states[:-1, 1]).reshape(-1, STEPS)


def _by_point(yearly: Array, mode: str = "constant") -> Array:
    return jnp.pad(jnp.repeat(yearly, STEPS), (0, 1), mode)


def _parameter_cost(given: Given) -> Array:
    p, priors = given.parameters, given.priors
    used = logged(given.observations.indices)[1].any(axis=0)
    single = {name: getattr(p, name) for name in ("m", "k", "n", "process_sd", "f_sd", "catch_sd")}
    single |= {"r": intrinsic_rate(p), "catch_sd_ratio": p.catch_sd / p.f_sd}
    each = {"q": p.q, "index_sd": p.index_sd, "index_sd_ratio": p.index_sd / p.process_sd}
    costs = [prior_cost(getattr(priors, name), jnp.log(single[name])) for name in single]
    costs += [prior_cost(getattr(priors, name), jnp.log(each[name]), used) for name in each]
    return jnp.stack(costs).sum()


def _moving(states: Array, given: Given) -> Array:
    """[point]: whether the stock grows and is fished from there to the next."""
    return jnp.arange(len(states)) < given.last_point


def _surprises(states: Array, given: Given) -> tuple[Array, Array]:
    """[point, 2]: how far each state is from its mean given the one before, and the sd of that."""
    p, first = given.parameters, given.priors.initial_depletion
    x, log_f = states.T
    change = drift(x, jnp.exp(log_f), intrinsic_rate(p), p.n, p.process_sd)
    means = jnp.stack([x + jnp.where(_moving(states, given), change, 0), log_f], axis=1)
    is_first = jnp.arange(len(states))[:, None] == 0
    first_mean = jnp.array([jnp.log(first.median), _FIRST_LOG_F])
    sd = jnp.array([p.process_sd, p.f_sd]) / STEPS**0.5
    return (
        states - jnp.where(is_first, first_mean, jnp.roll(means, 1, axis=0)),
        jnp.where(is_first, jnp.array([first.sd, _FIRST_LOG_F_SD]), sd),
    )


def _joint(states: Array, given: Given) -> Array:
    p, seen = given.parameters, given.observations
    (catch, has_catch), (index, has_index) = logged(seen.catch), logged(seen.indices)
    fitted_catch, fitted_index = predictions(states, given)
    return (
        normal_cost(*_surprises(states, given))
        + normal_cost(catch - fitted_catch, p.catch_sd * seen.catch_scale, has_catch)
        + normal_cost(index - fitted_index, jnp.sqrt(index_variance(p, seen)), has_index)
        + prior_cost(given.priors.depletion, states[:-1:STEPS, 0])
    )


def _drift_slopes(states: Array, given: Given) -> tuple[Array, Array]:
    """[point]: in ln(B/K), and in ln F."""
    p, moving = given.parameters, _moving(states, given)
    crowding = intrinsic_rate(p) * jnp.exp((p.n - 1) * states[:, 0])
    return jnp.where(moving, -crowding / STEPS, 0), jnp.where(
        moving, -jnp.exp(states[:, 1]) / STEPS, 0
    )


def _hessian(states: Array, exact: Any, given: Given) -> Chain:
    """A catch ties a year's points together, so a third component sums their changes to it."""
    p, seen = given.parameters, given.observations
    surprise, sd = _surprises(states, given)
    by_x, by_f = _drift_slopes(states, given)
    # The last point has no next step; but nor does it move, so what rolls round to it is unused.
    strain = jnp.where(exact, -jnp.roll(surprise[:, 0] / sd[:, 0] ** 2, -1), 0)

    catch, has_catch = logged(seen.catch)
    weight = jnp.where(has_catch, 1 / (p.catch_sd * seen.catch_scale) ** 2, 0)
    pull = jnp.where(exact, weight * (predictions(states, given)[0] - catch), 0)
    rates = _catch_rates(states)
    share = jnp.pad((rates / rates.sum(axis=1, keepdims=True)).ravel(), (0, 1))
    both = _by_point(pull) * share

    zero = jnp.zeros_like(share)
    precision = jnp.where(logged(seen.indices)[1], 1 / index_variance(p, seen), 0)
    direct = zero.at[index_points(seen)].add(precision)
    direct = direct.at[:-1:STEPS].add(1 / jnp.square(given.priors.depletion.sd))
    local = [
        [direct + both + strain * by_x * (p.n - 1), both, zero],
        [both, both + strain * by_f, zero],
        [zero, zero, zero.at[STEPS::STEPS].set(weight - pull)],
    ]
    within_year = (jnp.arange(len(states)) % STEPS > 0).astype(zero.dtype)
    onward = [[1 + by_x, by_f, zero], [zero, zero + 1, zero], [share, share, within_year]]
    onward_matrix, local_matrix = (
        jnp.stack([cell for row in rows for cell in row], axis=1).reshape(-1, 3, 3)
        for rows in (onward, local)
    )
    return Chain(jnp.roll(onward_matrix, 1, axis=0), sd**2, local_matrix)


def _moved(states: Array, step: Array, given: Given) -> Array:
    """Biomass follows its own equation, from which a small process error allows no straying."""
    p, (by_x, by_f) = given.parameters, _drift_slopes(states, given)
    straight, r = states + step, intrinsic_rate(p)
    moving = _moving(states, given)
    before = jnp.where(moving, drift(states[:, 0], jnp.exp(states[:, 1]), r, p.n, 0.0), 0)
    linear = before + by_x * step[:, 0] + by_f * step[:, 1]

    def advance(bend: Array, point: tuple[Array, ...]) -> tuple[Array, Array]:
        x, f, expected, is_moving = point
        actual = jnp.where(is_moving, drift(x + bend, f, r, p.n, 0.0), 0)
        return bend + actual - expected, bend

    points = straight[:, 0], jnp.exp(straight[:, 1]), linear, moving
    return straight.at[:, 0].add(lax.scan(advance, jnp.zeros_like(linear[0]), points)[1])


HIDDEN = Hidden(jax.jit(_joint), jax.jit(_hessian), _moved)
