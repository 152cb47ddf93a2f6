"""What the observed catches imply, which is the same on either basis. Pure JAX."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from fisheries_jax.escapement.model import Years, final_biomass
from fisheries_jax.numerics.baranov import quick_f_from_final
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.numerics.sorted_lists import (
    order_statistics_by_sorting,
    plan_quantiles,
    select_by_bisection,
    sort_positive,
    stored,
)

# The order of the axes of a year's cells.
PARAMETERS = ("natural_mortality", "catchability", "availability", "survey_error")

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
    converged: Array
    """(years,)"""


def summarise_observed(
    rows: tuple[Years, Array],
    parameters: Sequence[Array],
    f_limit: Array,
    *,
    quantiles: Sequence[float],
    schedule: Schedule,
) -> Observed:
    """Initial biomass, the source's two ratios and the variance shares.

    ``rows`` holds the years, and each one's spring index.
    """
    (years, spring_index), (q, v, m) = rows, parameters
    shape = m.size, q.size, v.size, years.survey_biomass.shape[-1]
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
        biomass = final_biomass(points, q, v).ravel()
        ascending = sort_positive(biomass, schedule=schedule)
        # Solving the cells twice, once in order of biomass, is quicker than putting them in order.
        both = jnp.stack([biomass, ascending])[:, None]
        f = quick_f_from_final(caught, both, m[:, None])
        initial = both * jnp.exp(f + m[:, None])
        # C/B is the same at every M, so each of its values fills as many ranks as M has points.
        shares = caught / ascending[biomass.size - 1 - pair // m.size]
        index_units = initial[0].reshape(shape) * (q[:, None] * v)[..., None]
        over_spring = lax.cond(
            jnp.isnan(spring),
            lambda _: jnp.zeros(pair.shape, m.dtype),
            by_sorting,
            index_units.reshape(m.size, -1),
        )
        varying = jnp.stack([jnp.exp(-f[0]), jnp.log(biomass) + f[0] + m[:, None]])
        return Observed(
            plan.interpolate(by_sorting(initial[0]) if schedule.wide else by_search(initial[1])),
            plan.interpolate(shares),
            plan.interpolate(over_spring / spring),
            in_batches(variance_shares, varying.reshape(2, *shape), 2 if schedule.wide else 1),
            (f[0] >= f_limit).sum(),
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
