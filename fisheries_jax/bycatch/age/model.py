"""An age-structured bycatch model of the kind in Davies et al. (2008). Pure JAX.

The equations are this library's own. Animals are counted just after the births. Results follow
the inputs' dtype, and inputs are not checked here.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.bycatch.model import in_year
from fisheries_jax.numerics.gradients import at_least, at_most
from fisheries_jax.numerics.root_finding import as_floats

COUNTING_RULES = ("inshore_without_calves", "without_calves", "all")
KM2_PER_NMI2 = 3.4299


class Life(NamedTuple):
    """By age, from calves to the plus group."""

    survival: ArrayLike
    maturity: ArrayLike
    vulnerability: ArrayLike
    max_growth: ArrayLike
    """One value: λ, the yearly growth of a very small population."""


class Bands(NamedTuple):
    """The inshore band's shares of each area. Animals mix between the bands every year."""

    effort: ArrayLike
    animals: ArrayLike
    area: ArrayLike


class History(NamedTuple):
    """Animals of every age, as [counting rule, year, area]; NaN if wiped out before the survey.

    The rules are that the survey counted inshore animals but calves; all but calves; and all.
    """

    abundance: Array
    captures: Array
    status: Array
    """[year, area]: N/K, which no counting rule affects."""
    wiped_out: Array
    """[area]: whether in some year the nets take every animal of an age."""


def maturity(ages: ArrayLike, age_50: ArrayLike, years_50_to_95: ArrayLike) -> Array:
    """Logistic in age. No calf is mature."""
    ages, age_50, years_50_to_95 = as_floats(ages, age_50, years_50_to_95)
    return jnp.where(ages > 0, jax.nn.sigmoid(jnp.log(19) * (ages - age_50) / years_50_to_95), 0)


@jax.jit
def birth_rate(life: Life, growth: ArrayLike) -> Array:
    """Calves a year for each mature animal of either sex, at which numbers grow by ``growth``."""
    return 1 / (_stable_ages(life, growth) * life.maturity).sum()


@jax.jit
def history(
    catchability: ArrayLike,
    life: Life,
    bands: Bands,
    effort_density: ArrayLike,
    counted: ArrayLike,
    survey: ArrayLike,
) -> History:
    """From equilibrium at K, through the ``counted`` animals of each area in the survey year.

    ``effort_density`` is [year, area], in metres per km², and ``catchability`` is for metres per
    nmi². Births depend on N/K alone, so every count is proportional to K, which gives K exactly.
    """
    survival, mature, vulnerability, density, counted = as_floats(
        *life[:3], effort_density, counted
    )
    effort, animals, area = as_floats(*bands)
    offshore = (1 - animals) * (1 - effort) / jnp.where(area < 1, 1 - area, 1)
    exposure = catchability * density * KM2_PER_NMI2 * (animals * effort / area + offshore)
    stable = _stable_ages(life, 1)
    stable /= stable.sum()
    at_capacity, at_zero = birth_rate(life, 1), birth_rate(life, life.max_growth)

    def year(numbers: Array, exposure: Array) -> tuple[Array, tuple[Array, Array]]:
        caught = numbers * at_most(exposure[:, None] * vulnerability, 1)
        alive = (numbers - caught) * survival
        older = alive[:, :-1].at[:, -1].add(alive[:, -1])
        crowding = older.sum(axis=1) / stable[1:].sum()
        # Not a matrix product, which a GPU may round to ten bits in float32.
        parents = (older * mature[1:]).sum(axis=1)
        births = at_least(at_zero + (at_capacity - at_zero) * crowding, 0) * parents
        after = jnp.column_stack([births, older])
        return after, (after, caught.sum(axis=1))

    start = jnp.tile(stable, (density.shape[1], 1))
    later, captures = lax.scan(year, start, exposure)[1]
    numbers = jnp.concatenate([start[None], later])
    status, surveyed = numbers.sum(axis=2), in_year(numbers, survey)
    without_calves = surveyed[:, 1:].sum(axis=1)
    seen = jnp.stack([animals * without_calves, without_calves, surveyed.sum(axis=1)])[:, None]
    capacity = counted / jnp.where(seen > 0, seen, 1)
    lost = (counted > 0) & ~(seen > 0)
    return History(
        jnp.where(lost, jnp.nan, capacity * status),
        jnp.where(lost, jnp.nan, capacity * captures),
        status,
        (counted > 0) & (exposure.max(axis=0) * vulnerability.max() >= 1),
    )


def _stable_ages(life: Life, growth: ArrayLike) -> Array:
    """Numbers at age for each calf, in a population that grows steadily with no captures."""
    kept = jnp.asarray(life.survival) / growth
    numbers = jnp.cumprod(jnp.concatenate([jnp.ones_like(kept[:1]), kept[:-1]]))
    return numbers.at[-1].divide(1 - kept[-1])
