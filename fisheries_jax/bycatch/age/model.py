"""An age-structured bycatch model of the kind in Davies et al. (2008). Pure JAX.

The equations are this library's own. Animals are counted just after the births. Results follow
the inputs' dtype, and inputs are not checked here.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.bycatch.model import Mixing, in_year, mixing_of, moved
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


def double_normal(ages: ArrayLike, start: float, length: float, rise: float, fall: float) -> Array:
    """1 for ``length`` years from ``start``; a half at ``rise`` before them, and ``fall`` after."""
    early, late = at_least(start - ages, 0) / rise, at_least(ages - start - length, 0) / fall
    return 2 ** -(early**2 + late**2)


@partial(jax.jit, static_argnames="one_capacity")
def history(
    catchability: ArrayLike,
    life: Life,
    bands: Bands,
    effort_density: ArrayLike,
    counted: ArrayLike,
    survey: ArrayLike,
    *,
    one_capacity: bool = False,
) -> History:
    """From equilibrium at K, through the ``counted`` animals of each area in the survey year.

    ``effort_density`` is [year, area], in metres per km², and ``catchability`` is for metres per
    nmi². Births depend on N/K alone, so every count is proportional to K, which gives K exactly.
    With ``one_capacity`` the areas share one K as they do ``counted``, and only its total is met.
    """
    hazard = catchability * exposure(bands) * as_floats(effort_density)[0]
    return with_last_ages(hazard, life, bands.animals, counted, survey, one_capacity)[0]


def exposure(bands: Bands) -> Array:
    """[area]: the metres of net per nmi² that an animal meets, for each metre per km²."""
    effort, animals, area = as_floats(*bands)
    offshore = (1 - animals) * (1 - effort) / jnp.where(area < 1, 1 - area, 1)
    return KM2_PER_NMI2 * (animals * effort / area + offshore)


def with_last_ages(
    hazard: Array,
    life: Life,
    inshore: ArrayLike,
    counted: ArrayLike,
    survey: ArrayLike,
    one_capacity: bool,
    movement: ArrayLike | None = None,
) -> tuple[History, Array]:
    """And the last year's N/K as [area, age]. ``movement`` needs ``one_capacity``."""
    counted, stable = as_floats(counted, _stable_ages(life, 1))
    start = jnp.tile(stable / stable.sum(), (hazard.shape[1], 1))
    numbers, captures = _run(start, hazard, life, mixing_of(movement, counted[:, None]))
    status, surveyed = numbers.sum(axis=2), in_year(numbers, survey)
    without_calves = surveyed[:, 1:].sum(axis=1)
    seen = jnp.stack([inshore * without_calves, without_calves, surveyed.sum(axis=1)])[:, None]
    if one_capacity:
        seen = (seen * counted).sum(axis=2, keepdims=True) / counted.sum()
    capacity = counted / jnp.where(seen > 0, seen, 1)
    lost = (counted > 0) & ~(seen > 0)
    found = History(
        jnp.where(lost, jnp.nan, capacity * status),
        jnp.where(lost, jnp.nan, capacity * captures),
        status,
        (counted > 0) & (hazard.max(axis=0) * jnp.asarray(life.vulnerability).max() >= 1),
    )
    return found, numbers[-1]


class AgedPopulation(NamedTuple):
    """As a projection opens. Draws are the last axis."""

    max_growth: Array
    status: Array
    """[area, age, draw]: N/K."""
    capacity: Array
    """[area, draw]"""

    def project(self, hazard: Array, rules: tuple, years: int) -> tuple[Array, Array]:
        """The total abundance, and whether some area has none, as [year + 1, draw]."""
        life, movement = rules

        def of_draw(start: AgedPopulation, hazard: Array) -> tuple[Array, Array]:
            hazards = jnp.broadcast_to(hazard, (years, *hazard.shape))
            own = life._replace(max_growth=start.max_growth)
            mixing = mixing_of(movement, start.capacity[:, None])
            status = _run(start.status, hazards, own, mixing)[0].sum(axis=2)
            empty = (status == 0) & (start.capacity > 0)
            return (status * start.capacity).sum(axis=1), empty.any(axis=1)

        return jax.vmap(of_draw, -1, -1)(self, hazard)


def _run(start: Array, hazard: Array, life: Life, mixing: Mixing | None) -> tuple[Array, Array]:
    """N/K as [year + 1, area, age], and the deaths in nets over K as [year, area]."""
    survival, mature, vulnerability, start, hazard = as_floats(*life[:3], start, hazard)
    stable = _stable_ages(life, 1)
    stable /= stable.sum()
    at_capacity, at_zero = birth_rate(life, 1), birth_rate(life, life.max_growth)

    def year(numbers: Array, hazard: Array) -> tuple[Array, tuple[Array, Array]]:
        caught = numbers * at_most(hazard[:, None] * vulnerability, 1)
        alive = (numbers - caught) * survival
        older = alive[:, :-1].at[:, -1].add(alive[:, -1])
        crowding = older.sum(axis=1) / stable[1:].sum()
        # Not a matrix product, which a GPU may round to ten bits in float32.
        parents = (older * mature[1:]).sum(axis=1)
        births = at_least(at_zero + (at_capacity - at_zero) * crowding, 0) * parents
        after = moved(jnp.column_stack([births, older]), mixing)
        return after, (after, caught.sum(axis=1))

    later, captures = lax.scan(year, start, hazard)[1]
    return jnp.concatenate([start[None], later]), captures


def _stable_ages(life: Life, growth: ArrayLike) -> Array:
    """Numbers at age for each calf, in a population that grows steadily with no captures."""
    kept = jnp.asarray(life.survival) / growth
    numbers = jnp.cumprod(jnp.concatenate([jnp.ones_like(kept[:1]), kept[:-1]]))
    return numbers.at[-1].divide(1 - kept[-1])
