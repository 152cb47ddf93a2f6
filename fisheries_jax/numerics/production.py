"""Pella-Tomlinson growth, and the ICES rule for a stock that follows it.

Production is r/(n − 1) B (1 − (B/K)^(n − 1)), so FMSY is r/n. The shape n is 2 for Schaefer's
curve. At 1 it is Fox's, through which these functions and their gradients are smooth.
"""

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.gradients import at_most

ICES_PERCENTILE = 0.35
"""Of the catch at the rule's F, which is what ICES advises."""
ICES_TRIGGER, ICES_LIMIT = 0.5, 0.3
"""B/BMSY below which the rule reduces F, and below which it stops fishing."""


def _expm1_over(x: Array) -> Array:
    small = abs(x) < 1e-3
    safe = jnp.where(small, 1, x)
    return jnp.where(small, 1 + x / 2 * (1 + x / 3 * (1 + x / 4)), jnp.expm1(safe) / safe)


def growth_rate(log_depletion: ArrayLike, r: ArrayLike, shape: ArrayLike) -> Array:
    """Production over biomass, at ln(B/K)."""
    x = jnp.asarray(log_depletion)
    return -x * r * _expm1_over(x * (shape - 1))


def bmsy_over_k(shape: ArrayLike) -> Array:
    """n^(1/(1 − n))."""
    return jnp.exp(-1 / _expm1_over(jnp.log(shape)))


def ices_f_over_fmsy(b_over_bmsy: ArrayLike) -> Array:
    """The rule's F over FMSY, from the stock as the advice year opens."""
    status = jnp.asarray(b_over_bmsy)
    return jnp.where(status < ICES_LIMIT, 0, at_most(status / ICES_TRIGGER, 1))
