"""The Hessian of a chain of states: its determinant, solves and variances, in linear time.

It is kept as transitions and their variances, and never multiplied out. A variance may then be
tiny without loss of digits, or 0: such a component carries a running sum, by which one
observation can depend on many steps.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax


class Chain(NamedTuple):
    """The quadratic form Σ |z[t] − transition[t] z[t − 1]|² / variance[t] + z[t]ᵀ local[t] z[t].

    Nothing comes before the first state. The components that have a variance come first, and are
    the variables. The others follow their transitions exactly.
    """

    transition: Array
    """[step, component, component]"""
    variance: Array
    """[step, variable]"""
    local: Array
    """[step, component, component]: symmetric, and not necessarily positive."""


class Factor(NamedTuple):
    """Each step, given the one before it and all that is observed from then on."""

    information: Array
    """[step, component, component]: the curvature in the step's mean."""
    pivots: Array
    """[step, variable]: all are positive if the Hessian is positive definite."""
    transition: Array
    variance: Array
    """Both [step, component, component]."""


def _times(left: Array, right: Array) -> Array:
    # For matrices this small, a library's product costs more to call than to do.
    return sum(left[..., :, k, None] * right[..., None, k, :] for k in range(left.shape[-1]))  # type: ignore[return-value]


def _applied(matrix: Array, vector: Array) -> Array:
    return _times(matrix, vector[..., None])[..., 0]


def _widened(variables: Array, size: int) -> Array:
    return jnp.pad(variables, [(0, 0), (0, size - variables.shape[1])])


def factorise(chain: Chain) -> Factor:
    """Eliminates the variables one at a time, from the last step to the first."""
    size, variables = chain.local.shape[1], chain.variance.shape[1]
    identity = jnp.eye(size, dtype=chain.local.dtype)

    def eliminate(later: Array, step: Chain) -> tuple[Array, tuple[Array, Array]]:
        curvature, pivots = later + step.local, []
        for i in range(variables):
            pivots.append(1 + step.variance[i] * curvature[i, i])
            removed = step.variance[i] * curvature[i] * curvature[i][:, None]
            # For its own row and column, subtracting would cancel most digits.
            own = (identity[i] + identity[i][:, None]) > 0
            curvature = jnp.where(own, curvature / pivots[i], curvature - removed / pivots[i])
        earlier = _times(step.transition.T, _times(curvature, step.transition))
        return earlier, (curvature, jnp.stack(pivots))

    information, pivots = lax.scan(eliminate, 0 * identity, chain, reverse=True)[1]
    variance = _widened(chain.variance, size)
    gain = identity - variance[:, :, None] * information
    return Factor(information, pivots, _times(gain, chain.transition), gain * variance[:, None])


def solve(factor: Factor, right: Array) -> Array:
    """The Hessian's inverse times ``right``, which is [step, variable]."""

    def backward(later: Array, step: tuple[Array, Array]) -> tuple[Array, Array]:
        pull = later + step[1]
        return _applied(step[0].T, pull), pull

    def forward(earlier: Array, step: tuple[Array, Array]) -> tuple[Array, Array]:
        state = _applied(step[0], earlier) + step[1]
        return state, state

    wide = _widened(right, factor.transition.shape[1])
    nothing = jnp.zeros_like(wide[0])
    pulls = lax.scan(backward, nothing, (factor.transition, wide), reverse=True)[1]
    states = lax.scan(forward, nothing, (factor.transition, _applied(factor.variance, pulls)))[1]
    return states[:, : right.shape[1]]


def covariances(factor: Factor) -> Array:
    """[step, component, component]: the diagonal blocks of the Hessian's inverse."""

    def forward(earlier: Array, step: tuple[Array, Array]) -> tuple[Array, Array]:
        covariance = _times(step[0], _times(earlier, step[0].T)) + step[1]
        return covariance, covariance

    steps = factor.transition, factor.variance
    return lax.scan(forward, jnp.zeros_like(factor.variance[0]), steps)[1]


def _log_determinant(chain: Chain, factor: Factor) -> Array:
    return jnp.log(factor.pivots).sum() - jnp.log(chain.variance).sum()


@jax.custom_jvp
def log_determinant(chain: Chain) -> Array:
    """Of the Hessian. It is NaN where that is not positive definite."""
    return _log_determinant(chain, factorise(chain))


@log_determinant.defjvp
def _log_determinant_slope(at: tuple[Chain], by: tuple[Chain]) -> tuple[Array, Array]:
    """From the variances, which is a smaller program than differentiating the elimination."""
    (chain,), factor = at, factorise(at[0])
    covariance = covariances(factor)
    pulled = _times(factor.information, chain.transition)
    crossed = _times(pulled, jnp.roll(covariance, 1, axis=0).at[0].set(0))
    noise = jnp.diagonal(factor.information, axis1=1, axis2=2) - (crossed * pulled).sum(axis=2)
    variables = chain.variance.shape[1]
    slopes = Chain(2 * crossed, noise[:, :variables] - 1 / chain.variance, covariance)
    change = jnp.stack([(slope * step).sum() for slope, step in zip(slopes, by[0], strict=True)])
    return _log_determinant(chain, factor), change.sum()
