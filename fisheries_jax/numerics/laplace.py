"""Laplace's approximation, which integrates a chain of hidden states out of a likelihood."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.numerics.state_chain import Chain, factorise, log_determinant, solve

_SHORTEST_STEP = 1e-8


class Hidden(NamedTuple):
    """A model of states [step, variable]. Each function's last argument is all else it needs."""

    joint: Callable[[Array, Any], Array]
    """Minus the log density of the states and the data."""
    hessian: Callable[[Array, Any, Any], Chain]
    """Of ``joint`` in the states. If its second argument is false, Gauss and Newton's part of
    that, which must be positive definite."""
    moved: Callable[[Array, Array, Any], Array] = lambda states, step, _: states + step
    """The states after a step. Bending it to follow a narrow valley saves many steps."""


class Laplace(NamedTuple):
    value: Array
    """Minus the log of the marginal likelihood."""
    states: Array
    """Their mode."""
    converged: Array
    """Whether that was found. If not, the other two mean nothing."""


class _Search(NamedTuple):
    states: Array
    exact: Array
    converged: Array
    stuck: Array
    steps: Array


def laplace(model: Hidden, start: Array, given: Any, *, max_steps: int = 100) -> Laplace:
    """Finds the mode from ``start``, and integrates the normal density that fits there.

    Derivatives in ``given``, in either mode and to any order, are those of the exact mode, by the
    implicit function theorem: each costs one solve, however many steps the search took.
    """
    fixed = lax.stop_gradient(given)
    found = _search(model, lax.stop_gradient(start), fixed, max_steps)
    factor = factorise(model.hessian(found.states, True, fixed))

    def inverse(times: Callable[[Array], Array], right: Array) -> Array:
        return lax.custom_linear_solve(times, right, lambda _, b: solve(factor, b), symmetric=True)

    states = lax.custom_root(
        lambda states: jax.grad(model.joint)(states, given), found.states, lambda _, x: x, inverse
    )
    volume = log_determinant(model.hessian(states, True, given)) - states.size * jnp.log(2 * jnp.pi)
    value = model.joint(states, given) + volume / 2
    return Laplace(value, states, found.converged & jnp.isfinite(value))


def _search(model: Hidden, start: Array, given: Any, max_steps: int) -> _Search:
    """Newton's method with backtracking, and Gauss and Newton's where that leads uphill."""
    eps = float(jnp.finfo(start.dtype).eps)

    def advance(search: _Search) -> _Search:
        value, slope = jax.value_and_grad(model.joint)(search.states, given)
        factor = factorise(model.hessian(search.states, search.exact, given))
        step = -solve(factor, slope)
        gain = -(slope * step).sum()
        usable = (factor.pivots > 0).all() & jnp.isfinite(value + gain)
        # So near the mode, the gain is lost in the value's rounding.
        near = gain < eps**0.4

        def shorten(trial: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
            length = trial[0] / 3
            states = model.moved(search.states, length * step, given)
            return length, states, near | (model.joint(states, given) < value - length * gain / 100)

        _, states, better = lax.while_loop(
            lambda trial: usable & ~trial[2] & (trial[0] > _SHORTEST_STEP),
            shorten,
            (3 / jnp.maximum(1, abs(step).max() / 3), search.states, jnp.array(False)),
        )
        return _Search(
            jnp.where(better, states, search.states),
            exact=better,
            # The step just taken squares this error.
            converged=better & search.exact & (gain < eps**0.7),
            stuck=~better & ~search.exact,
            steps=search.steps + 1,
        )

    # After any change of the parameters, the misfit of the start distorts the exact Hessian.
    no = jnp.array(False)
    return lax.while_loop(
        lambda search: ~search.converged & ~search.stuck & (search.steps < max_steps),
        advance,
        _Search(start, no, no, no, jnp.int32(0)),
    )
