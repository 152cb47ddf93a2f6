"""The escapement model of Rago (2023). Pure JAX: arrays in, named records of arrays out.

Results follow the inputs' dtype, so float64 needs JAX's x64 mode. Inputs are not checked here:
catches must be finite and non-negative, and every value of the grid finite and positive.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.escapement import engines
from fisheries_jax.numerics import f_from_final
from fisheries_jax.numerics.baranov import biomass_for_catch
from fisheries_jax.numerics.gradients import with_gradient_of
from fisheries_jax.numerics.lazy_selection import HUGE
from fisheries_jax.numerics.root_finding import as_floats
from fisheries_jax.numerics.schedule import Schedule, in_batches, in_slices, scheduled
from fisheries_jax.numerics.sorted_lists import (
    COPIES_TO_SORT,
    Lists,
    order_statistics_by_sorting,
    plan_quantiles,
    select_by_bisection,
    sort_positive,
    take,
)

__all__ = ["Grid", "Season", "Sweep", "Thresholds", "season", "sweep"]

BASES = ("final_biomass", "initial_biomass")
HIGHEST_M = 50
"""For a season. The engines' solver is checked up to here."""
PERCENTILES = tuple(percent / 100 for percent in range(101))

# With fewer cells than this for each M, solving them all is quicker, and so is compiling that.
_RANKED_FROM = 300
# These bound the working arrays of the search for the largest quotas.
_ENTRIES_AT_ONCE = 2_000_000
_BYTES_AN_ENTRY = 80


class Grid(NamedTuple):
    """The points of each parameter. Every combination is an equally likely cell."""

    survey_biomass: ArrayLike
    """(years, points): each year's swept-area biomass, at each quantile of its survey error."""
    catchability: ArrayLike
    availability: ArrayLike
    natural_mortality: ArrayLike
    """For the whole season."""


class Thresholds(NamedTuple):
    """Risks are of escapement below, and of F/M above, these."""

    escapement: ArrayLike
    f_over_m: ArrayLike
    joint_f_over_m: ArrayLike
    """One value: a joint risk is of escapement below its threshold and F/M above this."""


class Years(NamedTuple):
    catch: Array
    survey_biomass: Array
    is_real: Array | None = None
    """False for padding, which lets one program serve several numbers of years."""

    @property
    def used(self) -> Array | None:
        """How many are real. `in_batches` takes the padding to come last."""
        return None if self.is_real is None else self.is_real.sum(dtype=jnp.int32)


class Season(NamedTuple):
    """What a catch and the biomass left after it imply."""

    f: Array
    initial_biomass: Array
    escapement: Array
    status: Array


class Sweep(NamedTuple):
    """Results on one basis.

    The catches are each year's observed one, then the quotas. The limits are the escapement
    thresholds, then the F/M thresholds, then the joint ones.
    """

    risk: Array
    """(years, catches, limits): share of cells past the limit."""
    infeasible: Array
    """(years, catches): share of cells whose biomass cannot yield the catch."""
    f: Array
    """(years, catches, quantiles), as are the next two."""
    f_over_m: Array
    escapement: Array
    max_quota: Array
    """(limits, acceptable risks): the largest quota whose mean risk is acceptable."""
    converged: Array
    """(years, catches): false where a solve failed, and the other results must not be used."""


def season(catch: ArrayLike, final_biomass: ArrayLike, natural_mortality: ArrayLike) -> Season:
    """Solve C = B (F/Z)(e^Z - 1), then B0 = B e^Z and escapement = e^-F. Arguments broadcast."""
    catch, biomass, m = as_floats(catch, final_biomass, natural_mortality)
    f, status, _ = f_from_final(catch, biomass, m)
    # A catch that leaves nothing was the whole stock.
    initial = jnp.where(jnp.isinf(f), catch, biomass * jnp.exp(jnp.where(jnp.isinf(f), 0, f) + m))
    return Season(f, initial, jnp.exp(-f), status)


def final_biomass(survey_biomass: Array, catchability: Array, availability: Array) -> Array:
    """(..., catchability, availability, survey points)."""
    detected = catchability[:, None] * availability
    return survey_biomass[..., None, None, :] / detected[..., None]


def sweep(
    catch: ArrayLike,
    grid: Grid,
    quotas: ArrayLike,
    thresholds: Thresholds,
    acceptable_risk: ArrayLike,
    *,
    basis: str,
    engine: str = "auto",
    quantiles: Sequence[float] = PERCENTILES,
) -> Sweep:
    """Risks, quantiles and largest quotas over every year, cell and quota, in one call.

    ``basis`` is ``final_biomass`` or ``initial_biomass``: the biomass that is held fixed as the
    catch changes. ``engine`` is ``dense``, ``ranked``, or ``auto`` for the faster. ``quantiles``
    is a tuple, interpolated by R's type 7 rule. A CPU takes a cache's worth of the sweep at a
    time, and a GPU as much as half of its memory holds, under a caller's ``jit`` too.

    Quantiles and largest quotas have gradients, which sort every cell and so are slow on a large
    grid. Risks are counts, with a zero gradient.

    Checked against the tables of Rago (2023), on the final basis, and against a plain
    implementation on both.
    """
    if basis not in BASES:
        raise ValueError(f"basis must be one of {list(BASES)}, not {basis!r}")
    arrays = catch, grid, quotas, thresholds, acceptable_risk
    return _sweep(*arrays, basis == "initial_biomass", engine=engine, quantiles=tuple(quantiles))


@partial(jax.jit, static_argnames=("engine", "quantiles"))
def _sweep(
    catch: ArrayLike,
    grid: Grid,
    quotas: ArrayLike,
    thresholds: Thresholds,
    acceptable_risk: ArrayLike,
    from_initial: Array,
    *,
    engine: str,
    quantiles: Sequence[float],
) -> Sweep:
    catch, quotas, survey, *parameters = as_floats(catch, quotas, *grid)
    risks = jnp.asarray(acceptable_risk, catch.dtype)

    def whole(years: Years, quotas: Array, risks: Array, *shared: Any, schedule: Schedule) -> Sweep:
        swept = sweep_years(
            years, quotas, None, *shared, engine=engine, quantiles=quantiles, schedule=schedule
        )
        return swept._replace(max_quota=largest_quotas(risks, years, *shared, schedule=schedule).T)

    return scheduled(
        whole, Years(catch, survey), quotas, risks, parameters, thresholds, from_initial
    )


def sweep_years(
    years: Years,
    quotas: Array,
    quotas_used: Array | None,
    parameters: Sequence[Array],
    thresholds: Thresholds,
    from_initial: Array,
    *,
    engine: str,
    quantiles: Sequence[float],
    schedule: Schedule,
) -> Sweep:
    """The part of `sweep` that takes each year alone: no `max_quota`.

    Quotas past ``quotas_used`` are padding.
    """
    (catch, survey, _), (q, v, m) = years, parameters
    length = q.size * v.size * survey.shape[-1]
    cells = length * m.size
    engine = _choose_engine(engine, length, schedule)
    limits = _f_limits(thresholds, m)
    # A cell exactly on a limit is not past it, whichever way the rounding falls. The last
    # limit is above any finite F, and so counts the catches that cannot be taken.
    counted = jnp.column_stack([limits * (1 + 256 * jnp.finfo(m.dtype).eps), 0 * m + HUGE])
    # Escapement falls as F rises, so its quantiles come from the mirrored ranks.
    plan = plan_quantiles([*quantiles, *(1 - Fraction(str(p)) for p in quantiles)], cells)
    count = len(quantiles)
    floats = (quotas.size + 1) * engines.floats_for_a_catch(engine, length, m.size, plan.ranks.size)
    floats += COPIES_TO_SORT * length
    size = schedule.at_once(catch.size, in_cache=1, bytes_each=floats * m.itemsize)

    def one_year(year: tuple[Array, Array]) -> engines.YearSummary:
        observed, survey = year
        biomass = sort_positive(final_biomass(survey, q, v).ravel(), schedule=schedule)[::-1]
        return {"dense": engines.dense, "ranked": engines.ranked}[engine](
            engines.Year(from_initial, observed, biomass, m),
            jnp.append(observed, quotas),
            counted,
            jnp.asarray(plan.ranks),
            None if quotas_used is None else quotas_used + 1,
            schedule=schedule.share(size),
        )

    violations, selected = in_batches(one_year, (catch, survey), size, years.used)
    f, f_over_m = selected.transpose(3, 2, 0, 1, 4)
    shares = violations.astype(m.dtype) / cells
    # The ranked engine and the largest quotas rely on cells that they do not report solving.
    share = catch[:, None] / survey * (q.max() * v.max())
    solvable = ((share < 1e20) & (survey < jnp.inf)).all(axis=1) & (m.max() <= HIGHEST_M)
    return Sweep(
        risk=shares[..., :-1],
        infeasible=shares[..., -1],
        f=plan.interpolate(f)[..., :count],
        f_over_m=plan.interpolate(f_over_m)[..., :count],
        escapement=plan.interpolate(jnp.exp(-f))[..., count:],
        max_quota=jnp.zeros((catch.size, 0), m.dtype),
        converged=~jnp.isnan(selected).any(axis=(2, 3, 4)) & solvable[:, None],
    )


def largest_quotas(
    acceptable_risk: Array,
    years: Years,
    parameters: Sequence[Array],
    thresholds: Thresholds,
    from_initial: Array,
    *,
    schedule: Schedule,
) -> Array:
    """(acceptable risks, limits): the rest of `sweep`.

    Each is an order statistic, over all years, of the catch that takes a cell to its limit.
    """
    q, v, m = parameters
    biomass = final_biomass(years.survey_biomass, q, v).reshape(years.catch.size, -1)
    shares = 1 / biomass_for_catch(from_initial, 1, _f_limits(thresholds, m), m[:, None])
    cells = biomass[0].size * m.size * (len(biomass) if years.used is None else years.used)
    # The margin keeps a risk such as 0.2, of a round number of cells, from rounding down.
    allowed = jnp.floor(acceptable_risk * cells * (1 + 8 * jnp.finfo(m.dtype).eps))
    ranks = jnp.minimum(allowed.astype(jnp.int32), cells - 1)
    fits = (1 + COPIES_TO_SORT) * biomass.nbytes * m.size <= schedule.memory
    select = _critical_catches_by_sorting if schedule.wide and fits else _critical_catches_by_search
    return select(from_initial, years, biomass, m, shares, ranks, schedule=schedule).T


def _choose_engine(engine: str, cells_for_each_m: int, schedule: Schedule) -> str:
    """Resolve ``auto``. On a GPU, ``dense`` has no loop that must wait for its own results."""
    if engine not in ("auto", "dense", "ranked"):
        raise ValueError(f"engine must be auto, dense or ranked, not {engine!r}")
    if engine != "auto":
        return engine
    return "ranked" if cells_for_each_m >= _RANKED_FROM and not schedule.wide else "dense"


def _f_limits(thresholds: Thresholds, m: Array) -> Array:
    """(M, limits): every risk is of F above some limit."""
    escapement, f_over_m, joint = (jnp.asarray(values, m.dtype) for values in thresholds)
    lost = jnp.broadcast_to(-jnp.log(escapement), (m.size, escapement.size))
    return jnp.hstack([lost, m[:, None] * f_over_m, jnp.maximum(lost, m[:, None] * joint)])


def _without_padding(years: Years, values: Array) -> Array:
    """Padding becomes infinite, and so lies above every rank."""
    return values if years.is_real is None else jnp.where(years.is_real[:, None], values, jnp.inf)


def _critical_catches_by_sorting(
    from_initial: Array,
    years: Years,
    biomass: Array,
    m: Array,
    shares: Array,
    ranks: Array,
    *,
    schedule: Schedule,
) -> Array:
    catch = years.catch[:, None, None]
    held = engines.held_biomass(from_initial, catch, biomass[:, None], m[:, None])
    lists = _without_padding(years, held.reshape(catch.size, -1)).reshape(-1, biomass.shape[1])
    return order_statistics_by_sorting(lists, jnp.tile(shares, (catch.size, 1)), ranks, schedule)[0]


@with_gradient_of(_critical_catches_by_sorting)
def _critical_catches_by_search(
    from_initial: Array,
    years: Years,
    biomass: Array,
    m: Array,
    shares: Array,
    ranks: Array,
    *,
    schedule: Schedule,
) -> Array:
    """(limits, ranks), from a list for each year and M whose cells are solved as they are read.

    It holds no array of all the cells, so it also serves a GPU that could not sort them.
    """
    biomass, catch = sort_positive(biomass, schedule=schedule), years.catch
    sought = shares.shape[1], ranks.size
    lists, length = catch.size * m.size, biomass.shape[1]
    width = schedule.at_once(
        math.prod(sought), in_cache=_ENTRIES_AT_ONCE // lists, bytes_each=_BYTES_AN_ENTRY * lists
    )

    def flat(values: Array) -> Array:
        # XLA vectorises the last axis alone, so the solver gets flat arrays.
        return jnp.broadcast_to(values, (catch.size, m.size, width)).ravel()

    first = flat(length * lax.iota(jnp.int32, catch.size)[:, None, None])
    caught, mortality = flat(catch[:, None, None]), flat(m[:, None])

    def one_batch(batch: tuple[Array, Array]) -> Array:
        share, rank = shares[:, batch[0]], ranks[batch[1]]
        factor = _without_padding(years, flat(share).reshape(catch.size, -1)).ravel()

        def value_at(position: Array) -> Array:
            final = take(biomass, first + position.ravel())
            held = engines.held_biomass(from_initial, caught, final, mortality)
            return (held * factor).reshape(position.shape)

        # The initial biomass lies between B and (B + C) e^M.
        least = biomass[:, 0].min() * share.min(axis=0) / 2
        most = (biomass[:, -1] + catch).max() * (jnp.exp(m)[:, None] * share).max(axis=0) * 2
        return select_by_bisection(Lists(length, value_at), lists, rank, least, most)

    places = np.divmod(np.arange(math.prod(sought), dtype=np.int32), ranks.size)
    return in_slices(one_batch, places, width).reshape(sought)
