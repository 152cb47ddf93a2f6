"""The escapement model of Rago (2023). Pure JAX: arrays in, named records of arrays out.

The stock is closed, as there, unless ``immigration`` or ``growth`` is given: see `open_stock`.

Results follow the inputs' dtype, so float64 needs JAX's x64 mode. Inputs are not checked here:
catches must be finite and non-negative, and every value of the grid finite and positive.
An immigration outside 0 to 1, or weights that are negative or all 0, leave nothing ``converged``.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.escapement import engines
from fisheries_jax.escapement.cells import Parameters, Thresholds, Years, f_limits
from fisheries_jax.escapement.largest import largest_quota
from fisheries_jax.escapement.open_stock import Open, left_and_mean
from fisheries_jax.numerics import Status, f_from_final, newton
from fisheries_jax.numerics.lazy_selection import HUGE
from fisheries_jax.numerics.root_finding import as_floats
from fisheries_jax.numerics.schedule import Schedule, in_batches, scheduled
from fisheries_jax.numerics.sorted_lists import COPIES_TO_SORT, plan_quantiles, sort_positive

__all__ = ["Grid", "Season", "Sweep", "Thresholds", "season", "sweep"]

BASES = ("final_biomass", "initial_biomass")
HIGHEST_M = 50
"""For a season. The engines' solver is checked up to here."""
PERCENTILES = tuple(percent / 100 for percent in range(101))

# With fewer cells than this for each M, solving them all is quicker, and so is compiling that.
_RANKED_FROM = 300


class Grid(NamedTuple):
    """The points of each parameter. Every combination is an equally likely cell."""

    survey_biomass: ArrayLike
    """(years, points): each year's swept-area biomass, at each quantile of its survey error."""
    catchability: ArrayLike
    availability: ArrayLike
    natural_mortality: ArrayLike
    """For the whole season."""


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


def season(
    catch: ArrayLike,
    final_biomass: ArrayLike,
    natural_mortality: ArrayLike,
    *,
    immigration: ArrayLike | None = None,
    growth: ArrayLike | None = None,
) -> Season:
    """Solve C = B (F/Z)(e^Z - 1), then B0 = B e^Z and escapement = e^-F. Arguments broadcast.

    ``immigration`` is the share of the season's stock that arrives evenly during it, and ``growth``
    the season's rate of growth in weight. The initial biomass is then the season's whole stock.
    """
    if immigration is not None or growth is not None:
        s, g = (0 if value is None else value for value in (immigration, growth))
        return _open_season(*as_floats(catch, final_biomass, natural_mortality, s, g))
    catch, biomass, m = as_floats(catch, final_biomass, natural_mortality)
    f, status, _ = f_from_final(catch, biomass, m)
    # A catch that leaves nothing was the whole stock.
    initial = jnp.where(jnp.isinf(f), catch, biomass * jnp.exp(jnp.where(jnp.isinf(f), 0, f) + m))
    return Season(f, initial, jnp.exp(-f), status)


def _open_season(catch: Array, biomass: Array, m: Array, s: Array, g: Array) -> Season:
    valid = (s >= 0) & (s <= 1) & jnp.isfinite(g)
    for value in catch, biomass, m:
        valid = valid & (value >= 0) & (value < jnp.inf)
    solvable = valid & ((biomass > 0) | (catch == 0))
    # Other cells get a zero catch, which spoils no gradient.
    share = jnp.where(solvable, catch, 0) / jnp.where(valid & (biomass > 0), biomass, 1)
    decay, s = jnp.where(valid, m - g, 0), jnp.where(valid, s, 0)

    def excess(f: Array) -> Array:
        left, mean = left_and_mean(f, decay, s)
        return f * mean - share * left

    unfished, mean = left_and_mean(jnp.zeros_like(share), decay, s)
    root, status, _ = newton(excess, jnp.log1p(share * unfished / mean), 0, HUGE, max_steps=40)
    left = left_and_mean(root, decay, s)[0]

    def where_solved(value: Array, with_nothing_left: ArrayLike) -> Array:
        return jnp.where(solvable, value, jnp.where(valid, with_nothing_left, jnp.nan))

    failure = jnp.where(valid, Status.NO_ROOT, Status.INVALID_INPUT).astype(jnp.int8)
    return Season(
        where_solved(root, jnp.inf),
        where_solved(biomass / left, catch),
        where_solved(left / unfished, 0),
        jnp.where(solvable, status, failure),
    )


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
    immigration: ArrayLike | None = None,
    growth: ArrayLike | None = None,
    year_weights: ArrayLike | None = None,
) -> Sweep:
    """Risks, quantiles and largest quotas over every year, cell and quota, in one call.

    ``basis`` is ``final_biomass`` or ``initial_biomass``: the biomass that is held fixed as the
    catch changes. ``engine`` is ``dense``, ``ranked``, or ``auto`` for the faster. ``quantiles``
    is a tuple, interpolated by R's type 7 rule. A CPU takes a cache's worth of the sweep at a
    time, and a GPU as much as half of its memory holds, under a caller's ``jit`` too.

    ``immigration`` and ``growth``, as in `season`, are each one value or more points of the grid.
    ``year_weights`` (years,) say how much each year counts towards the largest quotas.

    Quantiles and largest quotas have gradients, which sort every cell and so are slow on a large
    grid. Risks are counts, with a zero gradient.

    Checked against the tables of Rago (2023), on the final basis, and against a plain
    implementation on both.
    """
    if basis not in BASES:
        raise ValueError(f"basis must be one of {list(BASES)}, not {basis!r}")
    opening = None
    if immigration is not None or growth is not None:
        opening = [0 if points is None else points for points in (immigration, growth)]
        opening = [points if hasattr(points, "ndim") else jnp.array(points) for points in opening]
    weights = None if year_weights is None else jnp.asarray(year_weights)
    arrays = catch, grid, opening, weights, quotas, thresholds, acceptable_risk
    return _sweep(*arrays, basis == "initial_biomass", engine=engine, quantiles=tuple(quantiles))


@partial(jax.jit, static_argnames=("engine", "quantiles"))
def _sweep(
    catch: ArrayLike,
    grid: Grid,
    opening: Sequence[Array] | None,
    year_weights: Array | None,
    quotas: ArrayLike,
    thresholds: Thresholds,
    acceptable_risk: ArrayLike,
    from_initial: Array,
    *,
    engine: str,
    quantiles: Sequence[float],
) -> Sweep:
    caught, quotas, survey, *points = as_floats(
        catch, quotas, *grid, *map(jnp.ravel, opening or ())
    )
    risks, weights = jax.tree.map(
        lambda values: jnp.asarray(values, caught.dtype),
        (jnp.asarray(acceptable_risk), year_weights),
    )

    def whole(years: Years, quotas: Array, risks: Array, *shared: Any, schedule: Schedule) -> Sweep:
        swept = sweep_years(
            years, quotas, None, *shared, engine=engine, quantiles=quantiles, schedule=schedule
        )
        return swept._replace(max_quota=largest_quotas(risks, years, *shared, schedule=schedule).T)

    years = Years(caught, survey, weight=weights)
    swept = scheduled(whole, years, quotas, risks, Parameters(*points), thresholds, from_initial)
    converged = swept.converged
    if opening:
        converged &= ((points[3] >= 0) & (points[3] <= 1)).all()
    if weights is not None:
        converged &= (weights >= 0).all() & (weights.sum() > 0) & jnp.isfinite(weights.sum())
    return swept._replace(converged=converged)


def sweep_years(
    years: Years,
    quotas: Array,
    quotas_used: Array | None,
    parameters: Parameters,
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
    (catch, survey, *_), (q, v, *_), stock = years, parameters, parameters.stock()
    m, length = stock.m, q.size * v.size * survey.shape[-1]
    cells = length * m.size
    engine = _choose_engine(engine, length, schedule)
    limits = f_limits(thresholds, stock)
    # A cell exactly on a limit is not past it, whichever way the rounding falls. The last
    # limit is above any finite F, and so counts the catches that cannot be taken.
    counted = jnp.column_stack([limits * (1 + 256 * jnp.finfo(m.dtype).eps), 0 * m + HUGE])
    # Escapement falls as F rises, so its quantiles come from the mirrored ranks.
    plan = plan_quantiles([*quantiles, *(1 - Fraction(str(p)) for p in quantiles)], cells)
    count = len(quantiles)
    floats = (quotas.size + 1) * engines.floats_for_a_catch(engine, length, stock, plan.ranks.size)
    floats += COPIES_TO_SORT * length
    size = schedule.at_once(catch.size, in_cache=1, bytes_each=floats * m.itemsize)

    def one_year(year: tuple[Array, Array]) -> engines.YearSummary:
        observed, survey = year
        biomass = sort_positive(parameters.final_biomass(survey), schedule=schedule)[::-1]
        return {"dense": engines.dense, "ranked": engines.ranked}[engine](
            engines.Year(from_initial, observed, biomass, stock),
            jnp.append(observed, quotas),
            counted,
            jnp.asarray(plan.ranks),
            None if quotas_used is None else quotas_used + 1,
            schedule=schedule.share(size),
        )

    violations, selected = in_batches(one_year, (catch, survey), size, years.used)
    f, f_over_m, *loss = selected.transpose(3, 2, 0, 1, 4)
    escapement = 1 / (1 + loss[0]) if isinstance(stock, Open) else jnp.exp(-f)
    shares = violations.astype(m.dtype) / cells
    # The ranked engine and the largest quotas rely on cells that they do not report solving.
    share = catch[:, None] / survey * (q.max() * v.max())
    solvable = ((share < 1e20) & (survey < jnp.inf)).all(axis=1) & (m.max() <= HIGHEST_M)
    solvable &= ~jnp.isnan(limits).any()
    return Sweep(
        risk=shares[..., :-1],
        infeasible=shares[..., -1],
        f=plan.interpolate(f)[..., :count],
        f_over_m=plan.interpolate(f_over_m)[..., :count],
        escapement=plan.interpolate(escapement)[..., count:],
        max_quota=jnp.zeros((catch.size, 0), m.dtype),
        converged=~jnp.isnan(selected).any(axis=(2, 3, 4)) & solvable[:, None],
    )


def largest_quotas(
    acceptable_risk: Array,
    years: Years,
    parameters: Parameters,
    thresholds: Thresholds,
    from_initial: Array,
    *,
    schedule: Schedule,
) -> Array:
    """(acceptable risks, limits): the rest of `sweep`."""
    stock, biomass = parameters.stock(), parameters.final_biomass(years.survey_biomass)
    limits = f_limits(thresholds, stock)
    return largest_quota(acceptable_risk, limits, from_initial, years, biomass, stock, schedule)


def _choose_engine(engine: str, cells_for_each_m: int, schedule: Schedule) -> str:
    """Resolve ``auto``. On a GPU, ``dense`` has no loop that must wait for its own results."""
    if engine not in ("auto", "dense", "ranked"):
        raise ValueError(f"engine must be auto, dense or ranked, not {engine!r}")
    if engine != "auto":
        return engine
    return "ranked" if cells_for_each_m >= _RANKED_FROM and not schedule.wide else "dense"
