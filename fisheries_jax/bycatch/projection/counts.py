"""Random counts from given probabilities. Pure JAX.

With the same probabilities, a count rises with its mean. So two levels of effort meet the same
luck, which a search between them needs, and which JAX's own samplers do not give.
"""

import jax.numpy as jnp
from jax import Array, lax
from jax.scipy.special import ndtri

# Up to this mean a count is exact, but for a chance of 1e-10 that it would pass the terms summed.
_EXACT_MEAN, _TERMS = 16, 48


def poisson(level: Array, mean: Array) -> Array:
    exact = _by_summing(level, jnp.exp(-mean), mean, jnp.zeros_like(mean))
    return jnp.where(mean <= _EXACT_MEAN, exact, _nearly_normal(level, mean, mean, 1))


def binomial(level: Array, trials: Array, chance: Array) -> Array:
    # The rarer outcome is the one counted.
    turned = chance > 0.5
    level, p = jnp.where(turned, 1 - level, level), jnp.where(turned, 1 - chance, chance)
    mean, odds = trials * p, p / (1 - p)
    exact = _by_summing(level, jnp.exp(trials * jnp.log1p(-p)), trials * odds, odds)
    large = _nearly_normal(level, mean, mean * (1 - p), 1 - 2 * p)
    count = jnp.minimum(jnp.where(mean <= _EXACT_MEAN, exact, large), trials)
    return jnp.where(turned, trials - count, count)


def _by_summing(level: Array, none: Array, a: Array, b: Array) -> Array:
    """The chance of k + 1 is that of k, times (a − b k)/(k + 1)."""

    def add(state: tuple, k: Array) -> tuple[tuple, None]:
        term, left, count = state
        left -= term
        return (term * (a - b * k) / (k + 1), left, count + ((left > 0) & (term > 0))), None

    start = jnp.broadcast_arrays(none, level, jnp.zeros_like(none))
    return lax.scan(add, tuple(start), jnp.arange(_TERMS, dtype=none.dtype), unroll=8)[0][2]


def _nearly_normal(level: Array, mean: Array, variance: Array, skew: Array | float) -> Array:
    """With the count's mean, variance and skew. Rounding adds a twelfth to the variance."""
    z = ndtri(level)
    spread = jnp.sqrt(jnp.maximum(variance - 1 / 12 - skew**2 / 18, 0))
    return jnp.maximum(jnp.round(mean + spread * z + skew * (z**2 - 1) / 6), 0)
