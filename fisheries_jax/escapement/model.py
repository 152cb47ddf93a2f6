"""The escapement model of Rago (2023). Pure JAX: arrays in, named records of arrays out.

Results follow the inputs' dtype, so float64 needs JAX's x64 mode. Inputs are not checked here:
catches must be finite and non-negative, and every value of the grid finite and positive.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.escapement import engines
from fisheries_jax.numerics import f_from_final
from fisheries_jax.numerics.root_finding import as_floats
from fisheries_jax.numerics.sorted_lists import order_statistics, plan_quantiles, sort_positive

__all__ = ["Grid", "Season", "Sweep", "Thresholds", "season", "sweep"]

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


class Thresholds(NamedTuple):
    """Risks are of escapement below, and of F/M above, these."""

    escapement: ArrayLike
    f_over_m: ArrayLike
    joint_f_over_m: ArrayLike
    """One value: a joint risk is of escapement below its threshold and F/M above this."""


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
    return Season(f, biomass * jnp.exp(f + m), jnp.exp(-f), status)


def final_biomass(survey_biomass: Array, catchability: Array, availability: Array) -> Array:
    """(..., catchability, availability, survey points)."""
    detected = catchability[:, None] * availability
    return survey_biomass[..., None, None, :] / detected[..., None]


@partial(jax.jit, static_argnames=("basis", "engine", "quantiles"))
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
    is a tuple, interpolated by R's type 7 rule.

    Quantiles and largest quotas have gradients, which sort every cell and so are slow on a large
    grid. Risks are counts, with a zero gradient.

    Checked against the tables of Rago (2023), on the final basis, and against a plain
    implementation on both.
    """
    catch, quotas, survey, q, v, m = as_floats(catch, quotas, *grid)
    length = q.size * v.size * survey.shape[-1]
    cells = length * m.size
    if basis not in engines.EQUATIONS:
        raise ValueError(f"basis must be one of {list(engines.EQUATIONS)}, not {basis!r}")
    equation = engines.EQUATIONS[basis]
    summarise = {"dense": engines.dense, "ranked": engines.ranked}[_choose_engine(engine, length)]

    biomass = sort_positive(final_biomass(survey, q, v).reshape(catch.size, 1, length))
    if basis == "initial_biomass":
        biomass = lax.map(
            lambda year: season(year[0], year[1], m[:, None]).initial_biomass, (catch, biomass)
        )

    limits = _f_limits(thresholds, m)
    # A cell exactly on a limit is not past it, whichever way the rounding falls. The last
    # limit is above any finite F, and so counts the catches that cannot be taken.
    counted = jnp.column_stack([limits * (1 + 256 * jnp.finfo(m.dtype).eps), 0 * m + 2.0**100])
    # Escapement falls as F rises, so its quantiles come from the mirrored ranks.
    plan = plan_quantiles([*quantiles, *(1 - Fraction(str(p)) for p in quantiles)], cells)

    def one_year(year: tuple[Array, Array]) -> engines.YearSummary:
        observed, ascending = year
        catches = jnp.append(observed, quotas)
        return summarise(equation, catches, ascending[:, ::-1], m, counted, jnp.asarray(plan.ranks))

    violations, selected = lax.map(one_year, (catch, biomass))
    f, f_over_m = selected.transpose(3, 2, 0, 1, 4)
    shares = violations.astype(m.dtype) / cells
    count = len(quantiles)
    return Sweep(
        risk=shares[..., :-1],
        infeasible=shares[..., -1],
        f=plan.interpolate(f)[..., :count],
        f_over_m=plan.interpolate(f_over_m)[..., :count],
        escapement=plan.interpolate(jnp.exp(-f))[..., count:],
        max_quota=_max_quota(equation, biomass, m, limits, jnp.asarray(acceptable_risk, m.dtype)),
        converged=~jnp.isnan(selected).any(axis=(2, 3, 4))
        & jnp.isfinite(biomass.sum(axis=(1, 2)))[:, None],
    )


def _choose_engine(engine: str, cells_for_each_m: int) -> str:
    """Resolve ``auto``."""
    if engine not in ("auto", "dense", "ranked"):
        raise ValueError(f"engine must be auto, dense or ranked, not {engine!r}")
    if engine != "auto":
        return engine
    return "ranked" if cells_for_each_m >= _RANKED_FROM else "dense"


def _f_limits(thresholds: Thresholds, m: Array) -> Array:
    """(M, limits): every risk is of F above some limit."""
    escapement, f_over_m, joint = (jnp.asarray(values, m.dtype) for values in thresholds)
    lost = jnp.broadcast_to(-jnp.log(escapement), (m.size, escapement.size))
    return jnp.hstack([lost, m[:, None] * f_over_m, jnp.maximum(lost, m[:, None] * joint)])


def _max_quota(
    equation: engines.Equation, biomass: Array, m: Array, limits: Array, acceptable_risk: Array
) -> Array:
    """An order statistic, over all years and cells, of the catch that takes a cell to its limit."""
    years, _, length = biomass.shape
    lists = jnp.broadcast_to(biomass, (years, m.size, length)).reshape(-1, length)
    share_caught = jnp.tile(equation.catch(limits, 1, m[:, None]), (years, 1))
    # The margin keeps a risk such as 0.2, of a round number of cells, from rounding down.
    allowed = jnp.floor(acceptable_risk * lists.size * (1 + 8 * jnp.finfo(m.dtype).eps))
    ranks = jnp.minimum(allowed.astype(jnp.int32), lists.size - 1)
    return order_statistics(lists, share_caught, ranks)[0]
