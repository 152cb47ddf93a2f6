"""The Slooten-Dawson model, as in MacKenzie (2021). Pure JAX: arrays in, named records out.

In each area, N(t+1) = N(t) [1 + (λ − 1)(1 − N(t)/K) − rate × density(t)], from N = K. Effort
density is metres of net per km², as [year, area]. Abundance is at the start of a year, so it has
one more year than effort, and ``survey`` counts years from the first.

Results follow the inputs' dtype, so float64 needs JAX's x64 mode. Inputs are not checked here.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.gradients import at_most
from fisheries_jax.numerics.root_finding import Solution, as_floats, newton
from fisheries_jax.numerics.schedule import CPU, Schedule

__all__ = ["Trajectory", "calibrate", "trajectory"]


class Depletion(NamedTuple):
    """As shares of K."""

    status: Array
    """[year + 1, ...]: 0 from the year in which captures take every animal."""
    captures: Array
    """[year, ...]"""


class Trajectory(NamedTuple):
    """Animals, as [year, area]; NaN in an area that is wiped out before its survey."""

    abundance: Array
    captures: Array
    status: Array
    """N/K, which is defined even where K is not."""
    wiped_out: Array
    """[area]: whether it held animals and lost them all."""


class Outcome(NamedTuple):
    """Totals over areas, as [scenario, draw]; NaN where an area is wiped out before its survey."""

    initial_abundance: Array
    status: Array
    """The last year's abundance over the first's."""
    wiped_out: Array
    """Whether any area is, before the survey or after it."""


@jax.jit
def deplete(hazard: ArrayLike, max_growth: ArrayLike, start: ArrayLike = 1) -> Depletion:
    """Run N/K on from ``start``. ``hazard`` is rate × effort density, with years first."""
    hazard, max_growth, start = as_floats(hazard, max_growth, start)
    shape = jnp.broadcast_shapes(hazard.shape[1:], max_growth.shape, start.shape)
    start = jnp.broadcast_to(start, shape)

    def year(status: Array, hazard: Array) -> tuple[Array, tuple[Array, Array]]:
        after, captures = _step(status, hazard, max_growth)
        return after, (after, captures)

    later, captures = lax.scan(year, start, hazard)[1]
    return Depletion(jnp.concatenate([start[None], later]), captures)


@jax.jit
def trajectory(
    rate: ArrayLike,
    max_growth: ArrayLike,
    effort_density: ArrayLike,
    abundance: ArrayLike,
    survey: ArrayLike,
) -> Trajectory:
    """The history that passes through each area's ``abundance`` in the survey year.

    N/K does not depend on K, so K is the abundance over N/K in that year. ``rate`` broadcasts
    against ``effort_density``.
    """
    rate, effort_density, abundance = as_floats(rate, effort_density, abundance)
    status, captures = deplete(rate * effort_density, max_growth)
    capacity, lost = _capacity(abundance, in_year(status, survey))
    return Trajectory(
        jnp.where(lost, jnp.nan, capacity * status),
        jnp.where(lost, jnp.nan, capacity * captures),
        status,
        (abundance > 0) & (status[-1] == 0),
    )


@jax.jit
def calibrate(
    initial_total: ArrayLike,
    max_growth: ArrayLike,
    effort_density: ArrayLike,
    abundance: ArrayLike,
    survey: ArrayLike,
) -> Solution:
    """The one rate at which the areas' K add up to ``initial_total``.

    It can be differentiated in every argument but ``survey``. The status is ``NO_ROOT`` if the
    total is below the surveyed one, or if no animal met a net before the survey.
    """
    total, density, abundance = as_floats(initial_total, effort_density, abundance)

    def excess(rate: Array) -> Array:
        status = deplete(rate * density, max_growth).status
        capacity, lost = _capacity(abundance, in_year(status, survey))
        # K grows without limit as an area nears zero, so its reciprocal is the continuous form.
        return jnp.where(lost.any(), 0, total / capacity.sum()) - 1

    met = jnp.where((jnp.arange(len(density))[:, None] < survey) & (abundance > 0), density, 0)
    peak = jnp.where(met.max() > 0, met.max(), 1)
    guess = jnp.log(total / abundance.sum()) / jnp.maximum(met.sum(axis=0).max(), peak)
    return newton(excess, guess, 0, 2 * max_growth / peak)


@partial(jax.jit, static_argnames="schedule")
def run_scenarios(
    rate: ArrayLike,
    max_growth: ArrayLike,
    effort_density: ArrayLike,
    abundance: ArrayLike,
    survey: ArrayLike,
    schedule: Schedule = CPU,
) -> Outcome:
    """Every scenario and draw at once, without keeping the years between.

    ``rate`` and ``max_growth`` are [scenario, draw], ``effort_density`` is [scenario, year, area]
    and ``abundance`` is [draw, area].
    """
    rate, max_growth, effort_density, abundance = as_floats(
        rate, max_growth, effort_density, abundance
    )
    # With draws last, the processor's vector instructions run along them.
    surveyed = abundance.T

    def scenario(rate: Array, max_growth: Array, density: Array) -> Outcome:
        def year(now: tuple[Array, Array], row: tuple[Array, Array]) -> tuple[tuple, None]:
            (status, at_survey), (number, density) = now, row
            status = _step(status, density[:, None] * rate, max_growth)[0]
            if schedule.wide:
                # A GPU would stop at a choice each year, to tell the host which way to go.
                return (status, jnp.where(number == survey, status, at_survey)), None
            return (status, lax.cond(number == survey, lambda: status, lambda: at_survey)), None

        ones = jnp.ones_like(surveyed)
        last, at_survey = lax.scan(year, (ones, ones), (jnp.arange(len(density)) + 1, density))[0]
        capacity, lost = _capacity(surveyed, at_survey)
        initial, undefined = capacity.sum(axis=0), lost.any(axis=0)
        return Outcome(
            jnp.where(undefined, jnp.nan, initial),
            jnp.where(undefined, jnp.nan, (capacity * last).sum(axis=0) / initial),
            ((surveyed > 0) & (last == 0)).any(axis=0),
        )

    return jax.vmap(scenario)(rate, max_growth, effort_density)


def in_year(values: Array, year: ArrayLike) -> Array:
    """NaN past the end, as for a calendar year: plain indexing would give the last row."""
    return jnp.take(values, year, axis=0, mode="fill")


def _step(status: Array, hazard: Array, max_growth: Array) -> tuple[Array, Array]:
    grown = 1 + (max_growth - 1) * (1 - status)
    taken = at_most(hazard, grown)
    return status * (grown - taken), status * taken


def _capacity(abundance: Array, status: Array) -> tuple[Array, Array]:
    """K, and where there is none. A finite placeholder there keeps other cells' gradients."""
    return abundance / jnp.where(status > 0, status, 1), (abundance > 0) & ~(status > 0)
