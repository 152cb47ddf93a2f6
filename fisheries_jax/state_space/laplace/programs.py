"""The two compiled programs: one for every fit, peel and residual, and one for the forecast.

Pure JAX. The parameters are a vector of logarithms, in the order of `Parameters`.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.numerics import state_chain
from fisheries_jax.numerics.production import ices_f_over_fmsy
from fisheries_jax.numerics.quasi_newton import bfgs
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.state_space.laplace import model
from fisheries_jax.state_space.laplace.model import HIDDEN, STEPS, Given
from fisheries_jax.state_space.records import Observations, Parameters, Priors, log_slopes

SHARED = 6
"""Parameters that belong to no one index."""
_BYTES_A_POINT = 2000


class Task(NamedTuple):
    start: Any
    """[parameter]"""
    free: Any
    """[parameter]"""
    observations: Observations
    priors: Priors
    last_point: Any
    evaluations: Any
    """The most allowed: 1 only evaluates the start, and 0 marks padding."""
    states: Any
    """[point, 2]: a guess, or NaN for none."""


class Outcome(NamedTuple):
    estimate: Any
    value: Any
    gradient: Any
    converged: Any
    states: Any
    covariance: Any
    """[point, 2, 2]: of the states, were the parameters known."""
    data_slopes: Any
    """[source]: of the value, in the order of `log_slopes`."""
    state_slopes: Any
    """[2, source]: of the states at the last point, were the parameters fixed."""
    log_catch: Any
    log_indices: Any
    reference: Any
    """[without and with process error, 4]: as `ReferencePoints`."""


def unpacked(logs: Array) -> Parameters:
    values = jnp.exp(logs)
    return Parameters(*values[:SHARED], *values[SHARED:].reshape(2, -1))


def solve_tasks(tasks: Task, schedule: Schedule) -> Outcome:
    points, indices = tasks.states.shape[1], tasks.observations.indices[0].size
    bytes_each = _BYTES_A_POINT * (points + indices)
    size = schedule.at_once(len(tasks.start), in_cache=1, bytes_each=bytes_each)
    return in_batches(_solve, tasks, size, used=(tasks.evaluations > 0).sum())


def _solve(task: Task) -> Outcome:
    seen = task.observations
    data = seen.catch, seen.indices, task.priors

    def given(logs: Array, data: tuple) -> Given:
        observations = seen._replace(catch=data[0], indices=data[1])
        return Given(unpacked(logs), observations, data[2], task.last_point)

    def objective(logs: Array, kept: tuple[Array, Array]) -> tuple[Array, Array, tuple]:
        def value_of(logs: Array, data: tuple) -> tuple[Array, Any]:
            found = model.integrated(given(logs, data), kept[0])
            return found.value, found

        (slope, by_data), found = jax.grad(value_of, (0, 1), has_aux=True)(logs, data)
        value = jnp.where(found.converged, found.value, jnp.inf)
        slopes = log_slopes(by_data, seen, task.priors)
        return value, jnp.where(task.free, slope, 0), (found.states, slopes)

    guess = model.first_guess(given(task.start, data))
    kept = jnp.where(jnp.isnan(task.states), guess, task.states)
    descent = bfgs(
        objective, task.start, (kept, log_slopes(data, seen, task.priors)), task.evaluations
    )
    (estimate, value, gradient, (states, slopes)) = descent.end
    best = given(estimate, data)
    factor = state_chain.factorise(HIDDEN.hessian(states, True, best))

    def state_slopes(which: Array) -> Array:
        along = state_chain.solve(factor, jnp.zeros_like(states).at[task.last_point].set(which))

        def fall(data: tuple) -> Array:
            moved = given(estimate, data)
            return -jax.jvp(lambda states: HIDDEN.joint(states, moved), (states,), (along,))[1]

        return log_slopes(jax.grad(fall)(data), seen, task.priors)

    p = best.parameters
    reference = model.reference_points(p.m, p.k, p.n, jnp.array([0, 1]) * p.process_sd)
    return Outcome(
        estimate,
        value,
        gradient,
        descent.converged,
        states,
        state_chain.covariances(factor)[:, :2, :2],
        slopes,
        lax.map(state_slopes, jnp.eye(2)),
        *model.predictions(states, best),
        jnp.stack(jnp.broadcast_arrays(*reference), axis=1),
    )


class Forecast(NamedTuple):
    """Logarithms."""

    bmsy_correction: Any
    fmsy_correction: Any
    """Each is with process error, over without."""
    b_over_bmsy: Any
    f_over_fmsy: Any
    opening_b_over_bmsy: Any
    """As the advice year opens."""
    ices: Any
    """The catch, with F multiplied by the constant that brings its estimate to the rule's."""
    ices_target: Any
    """The same, but the constant follows the estimate."""
    fmsy: Any
    """The catch at exactly FMSY."""
    present_f: Any


def forecast(points: Array, gap: Array, corrected: Array, most_steps: int) -> tuple[Array, Array]:
    """`Forecast` as [row, quantity], and its slopes in each row and then in each future error.

    A row has the `SHARED` parameters and the last states. ``gap`` steps lead to the advice year.
    """

    def both(point: Array) -> tuple[Array, Array]:
        def values(every: Array) -> tuple[Array, Array]:
            found = jnp.stack(_forecast(every, gap, corrected))
            return found, found

        slopes, found = jax.jacfwd(values, has_aux=True)(jnp.pad(point, (0, 2 * most_steps)))
        return found, slopes

    return jax.vmap(both)(points)


def _forecast(every: Array, gap: Array, corrected: Array) -> Forecast:
    m, k, n, process_sd, f_sd, _ = jnp.exp(every[:SHARED])
    x, log_f = every[SHARED : SHARED + 2]
    noise = every[SHARED + 2 :].reshape(-1, 2) * jnp.array([process_sd, f_sd]) / STEPS**0.5
    plain = model.reference_points(m, k, n)
    r, _, bmsy, fmsy = model.reference_points(m, k, n, corrected * process_sd)

    def advance(x: Array, step: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        log_f, error, moving = step
        return x + moving * (model.drift(x, jnp.exp(log_f), r, n, process_sd) + error), x

    def walk(errors: Array) -> Array:
        return jnp.cumsum(errors) - errors

    moving = jnp.arange(len(noise) - STEPS) < gap
    before, during = noise[:-STEPS] * moving[:, None], noise[-STEPS:]
    opening = lax.scan(advance, x, (log_f + walk(before[:, 1]), before[:, 0], moving))[0]
    status = opening + jnp.log(k / bmsy)
    # A closed fishery's catch is set to 0 afterwards.
    target = jnp.log(fmsy * jnp.maximum(ices_f_over_fmsy(jnp.exp(status)), 1e-9))
    walked, shift = log_f + before[:, 1].sum() + walk(during[:, 1]), target - log_f
    rules = [walked + lax.stop_gradient(shift), walked + shift, 0 * walked + jnp.log(fmsy), walked]
    log_fs = jnp.stack(rules, axis=1)
    path = lax.scan(advance, jnp.full(4, opening), (log_fs, during[:, 0], jnp.ones(STEPS)))[1]
    return Forecast(
        jnp.log(bmsy / plain.bmsy),
        jnp.log(fmsy / plain.fmsy),
        x + jnp.log(k / bmsy),
        log_f - jnp.log(fmsy),
        status,
        *jnp.log(k * jnp.exp(path + log_fs).mean(axis=0)),
    )
