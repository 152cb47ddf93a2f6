"""Least-squares fits of von Bertalanffy's curve and of weight on length. Use float64.

Given K, the curve is a straight line in 1 - e^(-K t). So a fit is a search over K alone, needs no
starting values, and finds the lowest of several minima.
"""

from enum import IntEnum
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.fitting import FitStatus, minimise
from fisheries_jax.numerics.root_finding import Status, as_floats, newton

__all__ = ["GrowthFit", "Outcome", "fit_growth"]

# K × the span of the ages: from a curve that no sample could tell from a line, to a step.
_BENDS = np.geomspace(2e-3, 500, 80)


class Outcome(IntEnum):
    FITTED = 0
    TOO_FEW_AGES = 1
    """Fewer distinct ages than parameters."""
    NO_ASYMPTOTE = 2
    """Length rises along a line, or ever faster, so L∞ is unbounded."""
    NO_GROWTH = 3
    """Length does not rise after the first age, so K is unbounded."""
    NOT_CONVERGED = 4


class GrowthFit(NamedTuple):
    """The numbers are NaN unless the `Outcome` is ``FITTED``."""

    l_inf: Array
    k: Array
    t0: Array
    rss: Array
    """The sum of count × squared residual."""
    outcome: Array


class WeightFit(NamedTuple):
    log_a: Array
    b: Array
    rss: Array


def fit_growth(
    ages: ArrayLike, lengths: ArrayLike, counts: ArrayLike = 1, t0: ArrayLike = jnp.nan
) -> GrowthFit:
    """Least squares on L = L∞ (1 - e^(-K (t - t0))), for one sample; ``vmap`` it over others.

    An entry is a fish, or the mean length of ``counts`` fish of one age, which gives the same
    curve. A ``t0`` that is not NaN is held. Checked against SciPy, FSA and fishmethods.
    """
    ages, lengths, counts, t0 = as_floats(ages, lengths, counts, t0)
    counts, free = jnp.broadcast_to(counts, ages.shape), jnp.isnan(t0)
    # The curve does not depend on how ages are scaled, so neither does its gradient.
    origin = jnp.where(free, lax.stop_gradient(ages.min()), t0)
    span = lax.stop_gradient(_nonzero(ages.max() - origin))
    time, shares = (ages - origin) / span, counts / _nonzero(counts.sum())
    level = jnp.where(free, shares @ lengths, 0)

    def line(bend: Array) -> tuple[Array, Array, Array]:
        """Its rise to the asymptote, its mean regressor, and the residuals."""
        grown = -jnp.expm1(-bend * time)
        middle = jnp.where(free, shares @ grown, 0)
        x, y = grown - middle, lengths - level
        rise = shares @ (x * y) / _nonzero(shares @ x**2)
        return rise, middle, y - rise * x

    best, outcome = _scan(*lax.stop_gradient((time, lengths - level, shares)), free)
    outcome = jnp.where(_distinct(ages, counts > 0) < 2 + free, Outcome.TOO_FEW_AGES, outcome)
    low, guess, high = (jnp.asarray(_BENDS, ages.dtype)[best + step] for step in (-1, 0, 1))

    def slope(bend: Array) -> Array:
        # A sample with no fit gets a root, so that it does not send the others to bisection.
        pull = shares @ (line(bend)[2] * time * jnp.exp(-bend * time)) / bend
        return jnp.where(outcome == Outcome.FITTED, pull, bend - guess)

    found = newton(slope, guess, low, high, rtol=float(jnp.finfo(ages.dtype).eps) ** 0.5)
    is_solved = found.status == Status.CONVERGED
    bend = jnp.where(is_solved, found.value, guess)
    rise, middle, residuals = line(bend)
    l_inf, k = level + rise * (1 - middle), bend / span
    is_sound = is_solved & (rise > 0) & (l_inf > 0)
    outcome = jnp.where((outcome == Outcome.FITTED) & ~is_sound, Outcome.NOT_CONVERGED, outcome)
    start = origin + jnp.log(jnp.where(is_sound, rise / _nonzero(l_inf), 1)) / k
    values = l_inf, k, start, counts @ residuals**2
    l_inf, k, start, rss = (jnp.where(outcome == 0, value, jnp.nan) for value in values)
    return GrowthFit(l_inf, k, start, rss, outcome.astype(jnp.int8))


def _scan(time: Array, heights: Array, shares: Array, free: Array) -> tuple[Array, Array]:
    """The place of the bend that explains most. Over resamples, these are matrix products."""
    grown = -jnp.expm1(-jnp.asarray(_BENDS, time.dtype)[:, None] * time)
    # Measured from the oldest age, a curve that has levelled off keeps its digits.
    grown -= jnp.where(free, grown.max(axis=1, keepdims=True), 0)
    spread = grown**2 @ shares - jnp.where(free, grown @ shares, 0) ** 2
    fit = grown @ (shares * heights) * lax.rsqrt(jnp.where(spread > 0, spread, jnp.inf))
    best = jnp.argmax(fit)
    last = jnp.where(spread > 0, jnp.arange(_BENDS.size), 0).max()
    is_step = (fit[best] <= 0) | (fit[last] >= fit[best] * (1 - 1e-10))
    outcome = jnp.where(best == 0, Outcome.NO_ASYMPTOTE, Outcome.FITTED)
    return jnp.clip(best, 1, _BENDS.size - 2), jnp.where(is_step, Outcome.NO_GROWTH, outcome)


def _distinct(ages: Array, used: Array) -> Array:
    """How many ages there are, up to three."""
    first, last = jnp.where(used, ages, jnp.inf).min(), jnp.where(used, ages, -jnp.inf).max()
    between = (used & (first < ages) & (ages < last)).any()
    return used.any().astype(int) + (first < last) + between


def fit_weight(sums: Array) -> WeightFit:
    """The line of y = ln W on x = ln L, from the sums of 1, x, y, x², xy and y²."""
    n, x, y, xx, xy, yy = sums
    spread = xx - x * x / n
    b = (xy - x * y / n) / jnp.where((n > 2) & (spread > 1e-10 * xx), spread, jnp.nan)
    return WeightFit((y - b * x) / n, b, jnp.maximum(yy - y * y / n - b * b * spread, 0))


def rss_when_shared(
    start: Array,
    shared: Array,
    ages: Array,
    lengths: Array,
    counts: Array,
    within: Array,
    t0: Array,
) -> Array:
    """The least sum of squares where groups have the ``shared`` ones of L∞, K and t0 in common.

    ``start`` is [group, (ln L∞, ln K, t0)], and the mean ``lengths`` and their ``counts`` are
    [group, age]. ``within`` is the sum of squares about those means. NaN if the search fails.
    """

    def rss(x: Array) -> Array:
        each = x.reshape(start.shape)
        log_l_inf, log_k, first = jnp.where(shared, each[0], each).T[..., None]
        elapsed = jnp.where(counts > 0, ages - first, 0)
        expected = -jnp.exp(log_l_inf) * jnp.expm1(-jnp.exp(log_k) * elapsed)
        return within + (counts * (lengths - expected) ** 2).sum()

    is_idle = (counts.sum(1) == 0)[:, None] | (shared & (jnp.arange(len(start)) > 0)[:, None])
    is_idle |= (jnp.arange(3) == 2) & ~jnp.isnan(t0)
    reach = jnp.where(is_idle, 0, jnp.array([12, 12, jnp.inf]))
    bounds = jax.tree.map(jnp.ravel, (start - reach, start + reach))
    half = counts.sum() / 2
    fit = minimise(lambda x: half * jnp.log(rss(x)), start.ravel(), *bounds, max_steps=400)
    is_found = (fit.status != FitStatus.NOT_CONVERGED) | fit.start_converged[0]
    return jnp.where(is_found, jnp.exp(fit.value / half), jnp.nan)


def _nonzero(divisor: Array) -> Array:
    return jnp.where(divisor == 0, 1, divisor)
