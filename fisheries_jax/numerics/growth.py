"""Von Bertalanffy growth. Size is zero until the age t0, and never negative.

Arguments broadcast, and results follow their dtype. Ages and 1/k share a unit of time.
"""

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.root_finding import as_floats


def length_at_age(age: ArrayLike, l_inf: ArrayLike, k: ArrayLike, t0: ArrayLike = 0) -> Array:
    """L∞ (1 - e^(-K (age - t0))). At t0 the gradient is that of a growing fish."""
    age, l_inf, k, t0 = as_floats(age, l_inf, k, t0)
    return l_inf * -jnp.expm1(-k * jnp.where(age < t0, 0, age - t0))


def weight_at_length(length: ArrayLike, a: ArrayLike, b: ArrayLike) -> Array:
    """a L^b, with finite gradients at a length of zero."""
    length, a, b = as_floats(length, a, b)
    unborn = length <= 0
    return jnp.where(unborn, 0, a * jnp.where(unborn, 1, length) ** b)


def weight_at_age(
    age: ArrayLike, w_inf: ArrayLike, k: ArrayLike, t0: ArrayLike = 0, b: ArrayLike = 3
) -> Array:
    """W∞ (L / L∞)^b. For a length-weight relation a L^b, W∞ is a L∞^b."""
    return weight_at_length(length_at_age(age, 1, k, t0), w_inf, b)
