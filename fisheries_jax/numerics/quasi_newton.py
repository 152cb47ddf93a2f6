"""BFGS, for an objective whose Hessian is costly and which gains from its last evaluation."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

# The slope at which to stop, and the slope that will do if rounding allows no further gain.
_LEVEL, _NEARLY_LEVEL = 1e-6, 1e-3
_SHORTEST_STEP = 1e-7
# A slope that has grown past this leads into a pole, and to no minimum.
_PLUNGING = 1e6


class Point(NamedTuple):
    x: Array
    value: Array
    gradient: Array
    kept: Any
    """Whatever else the objective gave there."""


class Descent(NamedTuple):
    end: Point
    converged: Array
    """Whether the slope is level there. The caller must check that it is a minimum."""
    evaluations: Array


class _State(NamedTuple):
    point: Point
    inverse: Array
    length: Array
    restarts: Array
    first_slope: Array
    evaluations: Array


def bfgs(
    objective: Callable[[Array, Any], tuple[Array, Array, Any]],
    start: Array,
    kept: Any,
    max_evaluations: ArrayLike,
) -> Descent:
    """Minimise ``objective(x, kept)``, which returns a value, its gradient and a new ``kept``.

    It is handed what it kept at the best point so far, such as the start for a search of its own.
    A step to where it is not finite is refused. No step changes a parameter by over 1, so they
    should be logarithms. One whose gradient is always 0 stays as it is. With ``max_evaluations``
    of 1 this only evaluates the start, and with 0 it does nothing.
    """
    identity = jnp.eye(start.size, dtype=start.dtype)
    rounding = float(jnp.finfo(start.dtype).eps) ** 0.7

    def advance(state: _State) -> _State:
        point, first = state.point, state.evaluations == 0
        direction = -(state.inverse * point.gradient).sum(axis=1)
        step = state.length * direction / jnp.maximum(1, abs(direction).max())
        tried = Point(point.x + step, *objective(point.x + step, point.kept))
        expected, rise = (step * point.gradient).sum(), tried.value - point.value
        defined = jnp.isfinite(tried.value + tried.gradient.sum())
        accept = defined & (first | (rise <= 1e-4 * expected + rounding * (1 + abs(tried.value))))

        change = tried.gradient - point.gradient
        bend, pulled = (change * step).sum(), (state.inverse * change).sum(axis=1)
        mixed = jnp.outer(pulled, step) / bend
        scale = (1 + (change * pulled).sum() / bend) / bend
        updated = state.inverse + scale * jnp.outer(step, step) - mixed - mixed.T
        # Where the slope steepens there is no curvature to learn, and longer steps are due.
        updated = jnp.where(bend > -1e-8 * expected, updated, 2 * state.inverse)
        inverse = jnp.where(accept & ~first, updated, state.inverse)

        parabola = jnp.where(defined, -expected / (2 * (rise - expected)), 0.3)
        length = jnp.where(accept, 1, state.length * jnp.clip(parabola, 0.1, 0.5))
        stalled = length < _SHORTEST_STEP
        return _State(
            jax.tree.map(lambda new, old: jnp.where(accept, new, old), tried, point),
            jnp.where(stalled, identity / 100, inverse),
            jnp.where(stalled, 1, length),
            state.restarts + stalled,
            jnp.where(first, abs(tried.gradient).max(), state.first_slope),
            state.evaluations + 1,
        )

    def unfinished(state: _State) -> Array:
        slope = abs(state.point.gradient).max()
        sloping = (slope > _LEVEL) & (slope < _PLUNGING + 10 * state.first_slope)
        going = (state.evaluations == 0) | sloping & (state.restarts < 2)
        return going & (state.evaluations < max_evaluations)

    # The start is the first trial, so that the objective is compiled once.
    one, none = jnp.ones((), start.dtype), jnp.int32(0)
    nowhere = Point(start, jnp.inf * one, jnp.zeros_like(start), kept)
    end = lax.while_loop(unfinished, advance, _State(nowhere, identity / 10, one, none, one, none))
    level = abs(end.point.gradient).max() < _NEARLY_LEVEL
    return Descent(end.point, level & jnp.isfinite(end.point.value), end.evaluations)
