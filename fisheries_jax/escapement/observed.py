"""What the observed catches imply, which is the same on either basis. Pure JAX."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from fisheries_jax.escapement.cells import Parameters, Years
from fisheries_jax.escapement.open_stock import Open
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.numerics.sorted_lists import (
    order_statistics_by_sorting,
    plan_quantiles,
    select_by_bisection,
    sort_positive,
    stored,
)

# The order of the axes of a year's cells. A closed stock has no immigration or growth.
_KINDS = ("natural_mortality", "immigration", "growth")

_COPIES_OF_A_CELL = 16


class Observed(NamedTuple):
    initial_biomass: Array
    """(years, quantiles), as are the next two."""
    catch_over_final_biomass: Array
    initial_over_spring_biomass: Array
    """NaN in a year without a spring index."""
    variance_shares: Array
    """(years, escapement | log initial biomass, parameter, first order | total)."""
    cells_at_f_limit: Array
    """(years,)"""
    cells_past_peak: Array
    """(years,): those in which less effort would have taken the same catch from the same stock."""
    converged: Array
    """(years,)"""


def axes_of(parameters: Parameters) -> list[str]:
    """Those of a year's cells, in order."""
    kinds = [name for name in _KINDS if getattr(parameters, name) is not None]
    return [*kinds, "catchability", "availability", "survey_error"]


def summarise_observed(
    rows: tuple[Years, Array],
    parameters: Parameters,
    f_limit: Array,
    *,
    quantiles: Sequence[float],
    schedule: Schedule,
) -> Observed:
    """Initial biomass, the source's two ratios and the variance shares.

    ``rows`` holds the years, and each one's spring index.
    """
    (years, spring_index), (q, v, *_), stock = rows, parameters, parameters.stock()
    m, kinds = stock.m, stock.mapped(lambda a: a[:, None])
    sizes = (getattr(parameters, name).size for name in axes_of(parameters)[:-1])
    shape = *sizes, years.survey_biomass.shape[-1]
    plan = plan_quantiles(quantiles, math.prod(shape))
    ranks, unscaled = jnp.asarray(plan.ranks), jnp.ones_like(m)[:, None]
    pair = np.minimum([plan.ranks, plan.ranks + 1], math.prod(shape) - 1)

    bytes_each = _COPIES_OF_A_CELL * math.prod(shape) * m.itemsize
    size = schedule.at_once(years.catch.size, in_cache=1, bytes_each=bytes_each)

    def by_sorting(lists: Array) -> Array:
        return order_statistics_by_sorting(lists, unscaled, ranks, schedule.share(size))[:, 0]

    def by_search(lists: Array) -> Array:
        ends = lists[:, 0].min(), jnp.array(jnp.inf, m.dtype)
        return select_by_bisection(stored(lists), m.size, pair.ravel(), *ends).reshape(2, -1)

    def one_year(year: tuple[Array, Array, Array]) -> Observed:
        caught, points, spring = year
        biomass = parameters.final_biomass(points)
        ascending = sort_positive(biomass, schedule=schedule)
        # Solving the cells twice, once in order of biomass, is quicker than putting them in order.
        both = jnp.stack([biomass, ascending])[:, None]
        f = kinds.f_from_final(caught, both)
        initial = kinds.initial(both, f)
        # C/B is the same in every kind, so each of its values fills one rank for each.
        shares = caught / ascending[biomass.size - 1 - pair // m.size]
        index_units = initial[0].reshape(shape) * (q[:, None] * v)[..., None]
        over_spring = lax.cond(
            jnp.isnan(spring),
            lambda _: jnp.zeros(pair.shape, m.dtype),
            by_sorting,
            index_units.reshape(m.size, -1),
        )
        if isinstance(kinds, Open):
            log_initial, past_peak = jnp.log(initial[0]), (f[0] > kinds.peak_f).sum()
        else:
            log_initial, past_peak = jnp.log(biomass) + f[0] + kinds.m, jnp.int32(0)
        if schedule.wide:
            in_order = by_sorting(initial[0])
        elif isinstance(kinds, Open):
            in_order = lax.cond(past_peak > 0, by_sorting, by_search, initial[1])
        else:
            in_order = by_search(initial[1])
        varying = jnp.stack([kinds.escapement(f[0]), log_initial])
        return Observed(
            plan.interpolate(in_order),
            plan.interpolate(shares),
            plan.interpolate(over_spring / spring),
            in_batches(variance_shares, varying.reshape(2, *shape), 2 if schedule.wide else 1),
            (f[0] >= f_limit).sum(),
            past_peak,
            jnp.isfinite(initial.sum()),
        )

    return in_batches(one_year, (years.catch, years.survey_biomass, spring_index), size, years.used)


def variance_shares(values: Array) -> Array:
    """(axes, 2): Sobol's first-order and total index of each axis of an equally weighted grid.

    They are exact on a full grid, and NaN where the values do not vary.
    """
    # Subtracting one cell first leaves a constant exactly zero, which its rounded mean may not.
    shifted = values - values.ravel()[0]
    centred = shifted - shifted.mean()

    axes = range(values.ndim)
    without = [centred.mean(axis=axis, keepdims=True) for axis in axes]
    spread = (centred**2).mean()

    def of_axis(axis: int) -> Array:
        others = tuple(other for other in axes if other != axis)
        alone = (without[others[0]].mean(axis=others) ** 2).mean()
        total = jnp.maximum(spread - (without[axis] ** 2).mean(), 0)
        return jnp.stack([alone, total]) * (values.shape[axis] > 1)

    return jnp.stack([of_axis(axis) for axis in axes]) / spread
