"""Estimators of total mortality Z, and rules of thumb for natural mortality M. All are a year.

A sample is its classes' lengths or ages and their counts, on the last axis; leading axes, such
as resamples, broadcast. Classes below the cut-off are ignored. Results follow the inputs' dtype.
"""

from enum import IntEnum
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.root_finding import as_floats

__all__ = [
    "Estimate",
    "Outcome",
    "beverton_holt",
    "catch_curve",
    "chapman_robson",
    "hewitt_hoenig",
    "pauly",
    "ssentongo_larkin",
    "z_from_mean_length",
]


class Outcome(IntEnum):
    ESTIMATED = 0
    NO_FISH = 1
    """None that the estimator can use, or a cut-off at or above L∞."""
    NO_SPREAD = 2
    """Every fish is at the cut-off or, for a catch curve, of one age: Z is unbounded."""
    NO_DECLINE = 3
    """The sample implies a Z of zero or less."""
    NOT_COUNTS = 4
    """The estimator needs whole numbers of fish."""


class Estimate(NamedTuple):
    """Z, which is NaN unless its `Outcome` is ``ESTIMATED``, and the number of fish used."""

    z: Array
    outcome: Array
    n: Array


def z_from_mean_length(
    mean_length: ArrayLike, cutoff: ArrayLike, l_inf: ArrayLike, k: ArrayLike
) -> Array:
    """Beverton and Holt's K (L∞ - mean) / (mean - cut-off), for a mean between the two."""
    mean_length, cutoff, l_inf, k = as_floats(mean_length, cutoff, l_inf, k)
    between = (cutoff < mean_length) & (mean_length < l_inf)
    z = k * (l_inf - mean_length) / jnp.where(between, mean_length - cutoff, 1)
    return jnp.where(between, z, jnp.nan)


def beverton_holt(
    lengths: ArrayLike, counts: ArrayLike, cutoff: ArrayLike, l_inf: ArrayLike, k: ArrayLike
) -> Estimate:
    """`z_from_mean_length` of a sample. Fish at or above L∞ count towards the mean."""
    lengths, counts, cutoff, l_inf, k = as_floats(lengths, counts, cutoff, l_inf, k)
    excess = lengths - cutoff[..., None]
    used = jnp.where((excess >= 0) & (cutoff < l_inf)[..., None], counts, 0)
    n, total = used.sum(-1), (used * excess).sum(-1)
    mean = cutoff + total / _nonzero(n)
    return _estimate(z_from_mean_length(mean, cutoff, l_inf, k), n, mean > cutoff)


def ssentongo_larkin(
    lengths: ArrayLike, counts: ArrayLike, cutoff: ArrayLike, l_inf: ArrayLike, k: ArrayLike
) -> Estimate:
    """K n / (n + 1) / (mean y - y at the cut-off), with y = -ln(1 - L / L∞).

    Fish at or above L∞ have no y. They are left out, which ``n`` shows.
    """
    lengths, counts, cutoff, l_inf, k = as_floats(lengths, counts, cutoff, l_inf, k)
    grown = (lengths - cutoff[..., None]) / _nonzero(l_inf - cutoff)[..., None]
    usable = (lengths >= cutoff[..., None]) & (lengths < l_inf[..., None])
    used = jnp.where(usable, counts, 0)
    n, total = used.sum(-1), -(used * jnp.log1p(-jnp.where(usable, grown, 0))).sum(-1)
    return _estimate(k * n / (n + 1) * n / _nonzero(total), n, total > 0, _whole(used))


def chapman_robson(
    ages: ArrayLike, counts: ArrayLike, cutoff: ArrayLike, plus_age: ArrayLike = jnp.inf
) -> Estimate:
    """-ln S, with survival S = T / (n + T - 1) and T the sum of whole ages past the cut-off.

    The m fish of ``plus_age`` or more are known only to have reached it. They count at that age,
    and S is then T / (n + T - m), which maximises the likelihood.
    """
    ages, counts, cutoff, plus_age = as_floats(ages, counts, cutoff, plus_age)
    is_plus = ages >= plus_age[..., None]
    past = jnp.where(is_plus, plus_age[..., None], ages) - cutoff[..., None]
    used = jnp.where(past >= 0, counts, 0)
    n, total = used.sum(-1), (used * jnp.where(past >= 0, past, 0)).sum(-1)
    m = jnp.where(is_plus, used, 0).sum(-1)
    deaths = n - jnp.where(m > 1, m, 1)
    z = jnp.log1p(jnp.where(deaths > 0, deaths, 0) / _nonzero(total))
    return _estimate(z, n, total > 0, _whole(used))


def catch_curve(
    ages: ArrayLike, counts: ArrayLike, cutoff: ArrayLike, plus_age: ArrayLike = jnp.inf
) -> Estimate:
    """Minus the least-squares slope of ln count on age, below ``plus_age``.

    Each age comes once; zeros are left out.
    """
    line = _regress(*as_floats(ages, counts, cutoff, plus_age))
    return _estimate(-line.slope, line.fish, line.points > 1)


def catch_curve_error(
    ages: ArrayLike, counts: ArrayLike, cutoff: ArrayLike, plus_age: ArrayLike = jnp.inf
) -> Array:
    """The standard error of the `catch_curve`'s slope; NaN with fewer than three ages."""
    line = _regress(*as_floats(ages, counts, cutoff, plus_age))
    return jnp.where(line.points > 2, jnp.sqrt(line.variance), jnp.nan)


def chapman_robson_corrected(counts: Array, least_dispersion: Array) -> tuple[Array, Array]:
    """Z less its bias, and a standard error that allows for the counts' scatter about the fit.

    ``counts`` has every age from the first that is fully caught, and may end in zeros.
    """
    past = jnp.arange(counts.size)
    n, total, oldest = counts.sum(), counts @ past, jnp.where(counts > 0, past, 0).max()
    survival = total / (n + total - 1)
    z = -jnp.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    expected = n * (1 - survival) * survival**past
    dispersion = jnp.where(past <= oldest, (counts - expected) ** 2 / expected, 0).sum() / oldest
    return z, (1 - survival) * jnp.sqrt(jnp.maximum(dispersion, least_dispersion) / (n * survival))


def length_catch_curve(lengths: Array, counts: Array, width: Array, l_inf: Array) -> "Line":
    """Of ln(count / time in the class) on relative age, for a K of 1. Z is in proportion to K.

    Classes that are empty, or reach L∞, are left out.
    """
    l_inf = jnp.asarray(l_inf)[..., None]
    passed = lengths + width / 2 < l_inf
    room = jnp.where(passed, l_inf - lengths, width)
    time = jnp.log((room + width / 2) / (room - width / 2))
    rates, everything = jnp.where(passed, counts / time, 0), jnp.array(jnp.inf)
    line = _regress(-jnp.log(room / l_inf), rates, -everything, everything)
    return line._replace(fish=jnp.where(passed, counts, 0).sum(-1))


def pauly(l_inf_cm: ArrayLike, k: ArrayLike, celsius: ArrayLike) -> Array:
    """Pauly's regression of M on growth and the habitat's mean temperature.

    At 0 °C it is zero, and its unbounded slope is given as zero.
    """
    l_inf_cm, k, celsius = as_floats(l_inf_cm, k, celsius)
    m = 10**-0.0066 * l_inf_cm**-0.279 * _nonzero(k) ** 0.6543 * _nonzero(celsius) ** 0.4634
    return jnp.where(k * celsius == 0, 0, m)


def hewitt_hoenig(max_age: ArrayLike) -> Array:
    """M = 4.22 / maximum age."""
    return 4.22 / as_floats(max_age)[0]


class Line(NamedTuple):
    slope: Array
    variance: Array
    points: Array
    fish: Array


def _regress(ages: Array, counts: Array, cutoff: Array, plus_age: Array) -> Line:
    used = (ages >= cutoff[..., None]) & (ages < plus_age[..., None]) & (counts > 0)
    points = used.sum(-1).astype(ages.dtype)

    def centred(values: Array) -> Array:
        mean = jnp.where(used, values, 0).sum(-1) / _nonzero(points)
        return jnp.where(used, values - mean[..., None], 0)

    # Taken against the largest count, so that level counts give a slope of exactly zero.
    largest = jnp.where(used, counts, 0).max(-1, keepdims=True)
    x, y = centred(ages), centred(jnp.log(jnp.where(used, counts / _nonzero(largest), 1)))
    spread = _nonzero((x * x).sum(-1))
    slope = (x * y).sum(-1) / spread
    scatter = ((y - slope[..., None] * x) ** 2).sum(-1) / _nonzero(points - 2)
    return Line(slope, scatter / spread, points, jnp.where(used, counts, 0).sum(-1))


def _nonzero(divisor: Array) -> Array:
    return jnp.where(divisor == 0, 1, divisor)


def _whole(counts: Array) -> Array:
    return (counts == jnp.round(counts)).all(-1)


def _estimate(z: Array, n: Array, spread: Array, whole: Array | bool = True) -> Estimate:
    outcome = jnp.where(z > 0, Outcome.ESTIMATED, Outcome.NO_DECLINE)
    outcome = jnp.where(spread, outcome, Outcome.NO_SPREAD)
    outcome = jnp.where(whole, outcome, Outcome.NOT_COUNTS)
    outcome = jnp.where(n > 0, outcome, Outcome.NO_FISH).astype(jnp.int8)
    return Estimate(jnp.where(outcome == 0, z, jnp.nan), outcome, jnp.broadcast_to(n, z.shape))
