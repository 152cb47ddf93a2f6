"""What the observed catches imply, which is the same on either basis. Pure JAX."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.escapement.model import Grid, final_biomass, season
from fisheries_jax.numerics.root_finding import as_floats
from fisheries_jax.numerics.sorted_lists import (
    order_statistics,
    order_statistics_by_sorting,
    plan_quantiles,
)

# The order of the axes of a year's cells.
PARAMETERS = ("natural_mortality", "catchability", "availability", "survey_error")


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


@partial(jax.jit, static_argnames="quantiles")
def summarise_observed(
    catch: ArrayLike,
    spring_index: ArrayLike,
    grid: Grid,
    f_limit: ArrayLike,
    *,
    quantiles: Sequence[float],
) -> Observed:
    """Initial biomass, the source's two ratios and the variance shares, for every year."""
    catch, spring_index, survey, q, v, m = as_floats(catch, spring_index, *grid)
    plan = plan_quantiles(quantiles, m.size * q.size * v.size * survey.shape[-1])
    ranks, unscaled = jnp.asarray(plan.ranks), jnp.ones_like(m)[:, None]

    def one_year(year: tuple[Array, Array, Array]) -> Observed:
        caught, spring, points = year
        biomass = final_biomass(points, q, v)
        cells = season(caught, biomass, m[:, None, None, None])
        order = jnp.argsort(biomass.ravel())
        initial = cells.initial_biomass.reshape(m.size, -1)[:, order]
        # C/B is the same at every M, so each of its values fills as many ranks as M has points.
        share = caught / biomass.ravel()[order[::-1]]
        index_units = (cells.initial_biomass * (q[:, None] * v)[..., None]).reshape(m.size, -1)
        over_spring = order_statistics_by_sorting(index_units, unscaled, ranks) / spring
        return Observed(
            plan.interpolate(order_statistics(initial, unscaled, ranks))[0],
            plan.interpolate(share.at[jnp.stack([ranks, ranks + 1]) // m.size].get(mode="clip")),
            plan.interpolate(over_spring)[0],
            lax.map(variance_shares, jnp.stack([cells.escapement, jnp.log(cells.initial_biomass)])),
            (cells.f >= f_limit).sum(),
            jnp.isfinite(cells.initial_biomass.sum()),
        )

    return lax.map(one_year, (catch, spring_index, survey))


def variance_shares(values: Array) -> Array:
    """(axes, 2): Sobol's first-order and total index of each axis of an equally weighted grid.

    They are exact on a full grid, and NaN where the values do not vary.
    """
    # Subtracting one cell first leaves a constant exactly zero, which its rounded mean may not.
    shifted = values - values.ravel()[0]
    centred = shifted - shifted.mean()

    def of_axis(axis: int) -> Array:
        others = tuple(other for other in range(values.ndim) if other != axis)
        alone = (centred.mean(axis=others) ** 2).mean()
        return jnp.stack([alone, centred.var(axis=axis).mean()]) * (values.shape[axis] > 1)

    return jnp.stack([of_axis(axis) for axis in range(values.ndim)]) / (centred**2).mean()
