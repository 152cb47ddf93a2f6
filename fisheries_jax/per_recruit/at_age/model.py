"""A recruit's yield and spawning, a year at a time. Pure JAX; ``vmap`` it over stocks."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.root_finding import Solution, as_float_records
from fisheries_jax.per_recruit import peaks


class Ages(NamedTuple):
    """[age], for ages a year apart; all but the first may be one number. M is above zero."""

    weight: Any
    selectivity: Any
    """Multiplies F as it is, with no rescaling."""
    natural_mortality: Any
    maturity: Any = 0.0
    kept: Any = 1.0
    """The share of the catch that is landed."""
    discard_survival: Any = 0.0
    f_before_spawning: Any = 0.0
    m_before_spawning: Any = 0.0
    """These two are shares of the year's mortality."""


class Yields(NamedTuple):
    """For one recruit at the first age. Yields are landed."""

    yield_number: Array
    yield_weight: Array
    discard_weight: Array
    spawners: Array


class ReferencePoints(NamedTuple):
    f_max: Solution
    f_01: Solution
    f_at_spr: Solution


def per_recruit(ages: Ages, f: ArrayLike, plus_group: ArrayLike = False) -> Yields:
    """At each ``f``. With ``plus_group``, the last age holds all older fish too."""
    ages, f = as_float_records(ages, f)
    caught = f[..., None] * ages.selectivity * jnp.ones_like(ages.weight)
    killed = caught * (1 - ages.discard_survival * (1 - ages.kept))
    z = ages.natural_mortality + killed
    dying = -jnp.expm1(-z)
    numbers = jnp.exp(z - jnp.cumsum(z, axis=-1))
    is_plus = (jnp.arange(ages.weight.size) == ages.weight.size - 1) & plus_group
    numbers /= jnp.where(is_plus, dying, 1)
    catch = numbers * caught * dying / z
    before = ages.f_before_spawning * killed + ages.m_before_spawning * ages.natural_mortality
    return Yields(
        (catch * ages.kept).sum(axis=-1),
        (catch * ages.kept * ages.weight).sum(axis=-1),
        (catch * (1 - ages.kept) * ages.weight).sum(axis=-1),
        (numbers * ages.weight * ages.maturity * jnp.exp(-before)).sum(axis=-1),
    )


def reference_points(
    ages: Ages, spr: ArrayLike = 0.3, plus_group: ArrayLike = False
) -> ReferencePoints:
    """F_max, F_0.1, and the F that leaves each ``spr``: exact roots, with their gradients.

    A point is `Status.NO_ROOT` unless it is reached by an F of 100 at the most selected age.
    Checked against fishmethods' haddock, and against a plain implementation.
    """
    ages, spr = as_float_records(ages, spr)
    scan = peaks.scan_in(1 / ages.selectivity.max())

    def landed(f: Array) -> Array:
        return per_recruit(ages, f, plus_group).yield_weight

    def spawners(f: Array) -> Array:
        return per_recruit(ages, f, plus_group).spawners

    slope, unfished = peaks.slope_of(landed), spawners(scan[0])
    return ReferencePoints(
        peaks.highest(landed, scan),
        peaks.first_below(slope, slope(scan[0]) / 10, scan),
        peaks.first_below(spawners, jnp.where(unfished > 0, spr * unfished, -1), scan),
    )
