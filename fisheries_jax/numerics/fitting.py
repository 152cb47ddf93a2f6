"""A damped Newton method that minimises a smooth function of a few parameters, within bounds."""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.root_finding import as_floats

Objective = Callable[[Array], Array]

# As the curvature of a negative log-likelihood, this is a standard error of 1,000.
_FLAT = 1e-6
_MAX_DAMPING = 1e12


class FitStatus(IntEnum):
    """What became of a fit. Where several apply, the largest is given."""

    CONVERGED = 0
    AT_BOUND = 1
    """The minimum lies on a bound; `Fit.at_bound` says whose."""
    NOT_IDENTIFIABLE = 2
    """Other values fit as well; `Fit.identified` says which parameters are still determined."""
    NOT_CONVERGED = 3
    """The lowest point found is no minimum, or lies in a valley so narrow that rounding hides
    whether it is one; or the objective is undefined at every start."""


class Fit(NamedTuple):
    """The best of several searches. Read ``status`` before ``estimate``."""

    estimate: Array
    """[parameter]"""
    value: Array
    gradient_norm: Array
    """Euclidean, over the parameters that no bound holds back."""
    hessian: Array
    """[parameter, parameter]"""
    covariance: Array
    """The Hessian's inverse, given the parameters that a bound holds. Their rows and columns are
    NaN, as are those of parameters not identified. A fixed parameter's are 0."""
    status: Array
    at_bound: Array
    """[parameter]"""
    identified: Array
    """[parameter]"""
    start_estimates: Array
    """[start, parameter]: where each search ended."""
    start_values: Array
    """[start]: infinite where the objective was undefined."""
    start_converged: Array
    """[start]"""


class _Point(NamedTuple):
    x: Array
    value: Array
    gradient: Array
    hessian: Array


class _Search(NamedTuple):
    point: _Point
    trial: Array
    damping: Array
    settled_steps: Array
    steps: Array


def minimise(
    objective: Objective,
    starts: ArrayLike,
    lower: ArrayLike = -jnp.inf,
    upper: ArrayLike = jnp.inf,
    *,
    max_steps: int = 200,
) -> Fit:
    """Minimise ``objective(x)`` from each row of ``starts`` at once, and keep the lowest.

    ``starts`` is [start, parameter], or one vector. Equal bounds fix a parameter, which does not
    count as being at a bound. The objective may be NaN or infinite where it is undefined: such
    steps are refused. It works under ``jit`` and ``vmap``, in the dtype of ``starts``; use float64.

    The objective should be a negative log-likelihood, and a change of 1 in a parameter should be
    a large one, as it is for a logarithm. A parameter is then not identified if it moves along a
    direction with no curvature, or if two searches end equally low at different values of it.
    Curvature counts however much steeper another direction is, until rounding hides it, at a
    ratio of about 1e12.

    ``estimate`` and ``value`` are differentiated in whatever the objective closes over, by the
    implicit function theorem, to first order. The other fields have no gradient.
    """
    starts, lower, upper = as_floats(jnp.atleast_2d(jnp.asarray(starts)), lower, upper)
    lower, upper = (jnp.broadcast_to(bound, starts.shape[1:]) for bound in (lower, upper))
    ends, settled = lax.stop_gradient(
        jax.vmap(lambda x: _search(objective, x, lower, upper, max_steps))(starts)
    )
    resolution = float(jnp.finfo(starts.dtype).eps) ** 0.5
    tied = settled & (ends.value <= ends.value.min() + resolution * (1 + abs(ends.value.min())))
    winner = jnp.argmin(jnp.where(tied | ~tied.any(), ends.value, jnp.inf))
    best = _Point(*(field[winner] for field in ends))

    fixed = lower == upper
    # A ridge that runs into a bound is still a ridge, so only a real slope counts as holding.
    least_slope = _FLAT * jnp.sqrt(jnp.maximum(abs(jnp.diag(best.hessian)), 1))
    held = _held(best, lower, upper, least_slope)
    inverse, on_ridge, doubtful = _invert(best, held, resolution)
    apart = (ends.x - best.x) ** 2 > 0.01 * jnp.diag(inverse) + resolution
    converged = settled[winner] & ~doubtful & (lower <= upper).all()
    identified = converged & ~on_ridge & ~(apart & tied[:, None]).any(axis=0)
    at_bound = ~fixed & ((best.x <= lower) | (best.x >= upper))

    status = jnp.where(at_bound.any(), FitStatus.AT_BOUND, FitStatus.CONVERGED)
    status = jnp.where(identified.all(), status, FitStatus.NOT_IDENTIFIABLE)
    status = jnp.where(converged, status, FitStatus.NOT_CONVERGED)
    known = identified & (fixed | ~held)
    estimate = lax.custom_root(
        jax.grad(objective), best.x, lambda _, x: x, lambda _, y: inverse @ y
    )
    return Fit(
        estimate=estimate,
        value=objective(estimate),
        gradient_norm=jnp.where(
            jnp.isfinite(best.value), jnp.linalg.norm(jnp.where(held, 0, best.gradient)), jnp.nan
        ),
        hessian=best.hessian,
        covariance=jnp.where(known & known[:, None], inverse, jnp.nan),
        status=status.astype(jnp.int8),
        at_bound=at_bound,
        identified=identified,
        start_estimates=ends.x,
        start_values=ends.value,
        start_converged=settled,
    )


def _search(
    objective: Objective, start: Array, lower: Array, upper: Array, max_steps: int
) -> tuple[_Point, Array]:
    """Levenberg-Marquardt steps, projected on the bounds. Returns the end and if it settled."""
    eps = float(jnp.finfo(start.dtype).eps)

    def gradient_and_rest(x: Array) -> tuple[Array, tuple[Array, Array]]:
        value, gradient = jax.value_and_grad(objective)(x)
        return gradient, (value.astype(x.dtype), gradient)

    def advance(state: _Search) -> _Search:
        hessian, (value, gradient) = jax.jacfwd(gradient_and_rest, has_aux=True)(state.trial)
        defined = jnp.isfinite(value + gradient.sum() + hessian.sum())
        # The last steps gain less than the objective's rounding error, yet sharpen the estimate.
        accept = defined & (value <= state.point.value + 64 * eps * (1 + abs(value)))
        tried = _Point(state.trial, value, gradient, hessian)
        point = jax.tree.map(lambda new, old: jnp.where(accept, new, old), tried, state.point)
        damping = jnp.where(accept, state.damping / 5, jnp.maximum(state.damping * 8, 1e-6))

        held = _held(point, lower, upper, 0)
        scale, curvature, directions, error = _decompose(point, held)
        slope = (jnp.where(held, 0, point.gradient) * scale) @ directions
        # The curvature's size, without its sign, leads downhill from a saddle too.
        curvature = abs(curvature) + jnp.where(curvature > error, 0, eps**0.625)
        step = jnp.where(held, 0, -scale * (directions @ (slope / (curvature + damping))))
        step /= jnp.maximum(1, (abs(step) / jnp.maximum(2, abs(point.x))).max())
        gain_left = (slope**2 / curvature).sum()
        settled = jnp.isfinite(point.value) & (gain_left <= eps**0.75 * (1 + abs(point.value)))
        return _Search(
            point,
            jnp.clip(point.x + step, lower, upper),
            jnp.where(settled & accept, 0, damping),
            jnp.where(settled, state.settled_steps + 1, 0),
            state.steps + 1,
        )

    def unfinished(state: _Search) -> Array:
        alive = jnp.isfinite(state.point.value) & (state.damping < _MAX_DAMPING)
        # Two more steps take the gradient to rounding error, so that a curved ridge shows as flat.
        return (state.steps == 0) | alive & (state.settled_steps < 3) & (state.steps <= max_steps)

    # The start is the first trial, so that the objective is compiled once.
    start = jnp.clip(start, lower, upper)
    zeros, one = jnp.zeros_like(start), jnp.ones((), start.dtype)
    nowhere = _Point(start, jnp.inf * one, zeros, jnp.outer(zeros, zeros))
    end = lax.while_loop(
        unfinished, advance, _Search(nowhere, start, one, jnp.int32(0), jnp.int32(0))
    )
    return end.point, end.settled_steps > 0


def _held(point: _Point, lower: Array, upper: Array, least_slope: ArrayLike) -> Array:
    below = (point.x <= lower) & (point.gradient > least_slope)
    return below | (point.x >= upper) & (-point.gradient > least_slope) | (lower == upper)


def _decompose(point: _Point, held: Array) -> tuple[Array, Array, Array, Array]:
    """The scale that gives the free block a unit diagonal, its eigenvalues and vectors, and the
    largest eigenvalues that a level direction could show by error."""
    hessian, eps = point.hessian, float(jnp.finfo(point.x.dtype).eps)
    free_block = jnp.where(held | held[:, None], jnp.eye(held.size, dtype=hessian.dtype), hessian)
    scale = lax.rsqrt(jnp.maximum(abs(jnp.diag(free_block)), _FLAT))
    curvature, directions = jnp.linalg.eigh(free_block * scale * scale[:, None])
    # Beside the floor of a level valley that bends, the slope of its wall passes for curvature.
    wall = 100 * abs(jnp.where(held, 0, point.gradient)).sum() * (scale**2 @ directions**2)
    return scale, curvature, directions, jnp.minimum(1000 * eps + wall, eps**0.5)


def _invert(point: _Point, held: Array, resolution: float) -> tuple[Array, Array, Array]:
    """A generalised inverse, the parameters along flat directions, and whether any direction
    curves down or cannot be judged."""
    scale, curvature, directions, error = _decompose(point, held)
    moves = directions * scale[:, None]
    unit = (moves**2).sum(axis=0)
    flat = curvature <= jnp.maximum(error, _FLAT * unit)
    inverse = (moves / jnp.where(flat, jnp.inf, curvature)) @ moves.T
    on_ridge = ~held & (jnp.where(flat, directions**2, 0).sum(axis=1) > resolution)
    saddle = curvature < -100 * jnp.maximum(resolution, _FLAT * unit)
    # An error this large could hide the curvature of a standard error of 1.
    hidden = flat & (error > unit)
    return jnp.where(held | held[:, None], 0, inverse), on_ridge, (saddle | hidden).any()
