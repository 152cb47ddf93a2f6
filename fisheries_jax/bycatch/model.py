"""The Slooten-Dawson model, as in MacKenzie (2021). Pure JAX: arrays in, named records out.

In each area, N(t+1) = N(t) [1 + (λ − 1)(1 − N(t)/K) − rate × density(t)], from N = K. Effort
density is metres of net per km², as [year, area]. Abundance is at the start of a year, so it has
one more year than effort, and ``survey`` counts years from the first.

With ``movement`` d, each year ends with N becoming (1 − d) N + d (K/ΣK) ΣN. With ``unseen_deaths``
u, the nets kill 1 + u animals for each capture, and the rate remains that of captures.

Results follow the inputs' dtype, so float64 needs JAX's x64 mode. Inputs are not checked here.
"""

from collections.abc import Callable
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

_MOST_ROUNDS = 1000


class Depletion(NamedTuple):
    """As shares of K."""

    status: Array
    """[year + 1, ...]: 0 from the year in which captures take every animal."""
    captures: Array
    """[year, ...]"""


class Mixing(NamedTuple):
    movement: ArrayLike
    shares: Array
    """[area, ...]: of K."""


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
def deplete(
    hazard: ArrayLike, max_growth: ArrayLike, start: ArrayLike = 1, mixing: Mixing | None = None
) -> Depletion:
    """Run N/K on from ``start``. ``hazard`` is rate × effort density, as [year, area, ...]."""
    hazard, max_growth, start = as_floats(hazard, max_growth, start)
    shape = jnp.broadcast_shapes(hazard.shape[1:], max_growth.shape, start.shape)
    shape = jnp.broadcast_shapes(shape, mixing.shares.shape) if mixing else shape
    start = jnp.broadcast_to(start, shape)

    def year(status: Array, hazard: Array) -> tuple[Array, tuple[Array, Array]]:
        after, captures = step(status, hazard, max_growth)
        after = moved(after, mixing)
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
    *,
    movement: ArrayLike | None = None,
    unseen_deaths: ArrayLike = 0,
) -> Trajectory:
    """The history that passes through each area's ``abundance`` in the survey year.

    N/K does not depend on K, so K is the abundance over N/K in that year. ``rate`` broadcasts
    against ``effort_density``. With ``movement`` the areas' K are solved together, and are NaN if
    that fails.
    """
    rate, effort_density, abundance = as_floats(rate, effort_density, abundance)
    hazard = rate * effort_density * (1 + unseen_deaths)
    mixing = _solved_mixing(movement, hazard, max_growth, abundance, survey)
    status, deaths = deplete(hazard, max_growth, 1, mixing)
    capacity, lost = _capacity(abundance, in_year(status, survey))
    return Trajectory(
        jnp.where(lost, jnp.nan, capacity * status),
        jnp.where(lost, jnp.nan, capacity * deaths / (1 + unseen_deaths)),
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
    *,
    movement: ArrayLike | None = None,
    unseen_deaths: ArrayLike = 0,
) -> Solution:
    """The one rate at which the areas' K add up to ``initial_total``.

    It can be differentiated in every argument but ``survey``. The status is ``NO_ROOT`` if the
    total is below the surveyed one, or if no animal met a net before the survey.
    """
    total, density, abundance = as_floats(initial_total, effort_density, abundance)
    density *= 1 + unseen_deaths

    def excess(rate: Array) -> Array:
        mixing = _solved_mixing(movement, rate * density, max_growth, abundance, survey)
        status = deplete(rate * density, max_growth, 1, mixing).status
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
    movement: ArrayLike | None = None,
) -> Outcome:
    """Every scenario and draw at once, without keeping the years between.

    ``rate`` and ``max_growth`` are [scenario, draw], ``effort_density`` is [scenario, year, area]
    and ``abundance`` is [draw, area]. The rate is of all deaths in nets.
    """
    rate, max_growth, effort_density, abundance = as_floats(
        rate, max_growth, effort_density, abundance
    )
    # With draws last, the processor's vector instructions run along them.
    surveyed = abundance.T

    def scenario(rate: Array, max_growth: Array, density: Array) -> Outcome:
        mixing = _solved_mixing(movement, density[..., None] * rate, max_growth, surveyed, survey)

        def year(now: tuple[Array, Array], row: tuple[Array, Array]) -> tuple[tuple, None]:
            (status, at_survey), (number, density) = now, row
            status = moved(step(status, density[:, None] * rate, max_growth)[0], mixing)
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


def step(status: Array, hazard: Array, max_growth: Array) -> tuple[Array, Array]:
    """The next year's N/K before any movement, and the deaths in nets over K."""
    grown = 1 + (max_growth - 1) * (1 - status)
    taken = at_most(hazard, grown)
    return status * (grown - taken), status * taken


def mixing_of(movement: ArrayLike | None, capacity: Array) -> Mixing | None:
    """``capacity`` is [area, ...], and need only be in proportion to K."""
    return None if movement is None else Mixing(movement, _shares(capacity))


def moved(status: Array, mixing: Mixing | None) -> Array:
    if mixing is None:
        return status
    return status + mixing.movement * ((mixing.shares * status).sum(axis=0) - status)


def _shares(capacity: Array) -> Array:
    total = capacity.sum(axis=0)
    return capacity / jnp.where(total == 0, 1, total)


def _solved_mixing(
    movement: ArrayLike | None,
    hazard: Array,
    max_growth: ArrayLike,
    abundance: Array,
    survey: ArrayLike,
) -> Mixing | None:
    """The shares of K that lead to the surveyed abundances, or NaN if they do not settle."""
    if movement is None:
        return None

    def miss(shares: Array) -> Array:
        status = deplete(hazard, max_growth, 1, Mixing(movement, shares)).status
        return shares - _shares(_capacity(abundance, in_year(status, survey))[0])

    def solve(miss: Callable[[Array], Array], shares: Array) -> tuple[Array, Array]:
        def substitute(state: tuple) -> tuple:
            shares, _, rounds = state
            change = miss(shares)
            return shares - change, abs(change / jnp.where(shares > 0, shares, 1)), rounds + 1

        shares, change, _ = lax.while_loop(
            lambda state: (state[1] > eps**0.8).any() & (state[2] < _MOST_ROUNDS),
            substitute,
            (shares, jnp.ones_like(shares), 0),
        )
        return shares, change.max(axis=0)

    shape = jnp.broadcast_shapes(hazard.shape[1:], jnp.shape(max_growth), abundance.shape)
    guess = jnp.broadcast_to(_shares(abundance), shape).astype(jnp.result_type(hazard, max_growth))
    eps = float(jnp.finfo(guess.dtype).eps)
    shares, change = lax.custom_root(miss, guess, solve, _solve_over_areas, has_aux=True)
    return Mixing(movement, jnp.where(change <= eps**0.6, shares, jnp.nan))


def _solve_over_areas(linear: Callable[[Array], Array], target: Array) -> Array:
    """Along the first axis. The cells of any others are separate problems."""
    units = jnp.eye(len(target), dtype=target.dtype)
    units = jnp.expand_dims(units, range(2, target.ndim + 1)) * jnp.ones_like(target)
    # Transposing reverses every axis, which leaves [..., row, column].
    return jnp.linalg.solve(jax.vmap(linear)(units).T, target.T[..., None])[..., 0].T


def _capacity(abundance: Array, status: Array) -> tuple[Array, Array]:
    """K, and where there is none. A finite placeholder there keeps other cells' gradients."""
    return abundance / jnp.where(status > 0, status, 1), (abundance > 0) & ~(status > 0)
