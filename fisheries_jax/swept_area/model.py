"""The swept-area model of Rago (2020). Pure JAX: arrays in, named records of arrays out.

Results follow the inputs' dtype, so float64 needs JAX's x64 mode. Inputs are not checked here.
Areas may be in any one unit. A cell with no swept area changes nothing, so years with fewer cells
can be padded with zeros, as long as every cell's own area is above zero.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.gradients import at_most
from fisheries_jax.numerics.root_finding import as_floats
from fisheries_jax.numerics.schedule import CPU, Schedule, in_batches

__all__ = ["effective_f", "fished_area_f", "gini", "virtual_area"]


class Grid(NamedTuple):
    """The points of each parameter."""

    efficiency: ArrayLike
    """q, the share of the animals in the net's path that it catches."""
    move_ratio: ArrayLike
    """γ, the share of its first catch rate at which a vessel moves on."""
    fished_fraction: ArrayLike
    """θ, the fished share of the habitat."""
    density_ratio: ArrayLike
    """φ, the density outside the fished area relative to inside."""


class Sweep(NamedTuple):
    """Each has a row for every year, and a last row for the mean over years."""

    virtual_area: Array
    """(years + 1, efficiency, move_ratio)"""
    f: Array
    """(years + 1, efficiency, move_ratio): in the fished area."""
    effective_f: Array
    """(years + 1, efficiency, move_ratio, fished_fraction, density_ratio): on the whole stock."""


def share_left(swept_area: ArrayLike, cell_area: ArrayLike, efficiency: ArrayLike) -> Array:
    """exp(−q S / A): what would be left of a cell's animals if none moved in or out."""
    s, a, q = as_floats(swept_area, cell_area, efficiency)
    return jnp.exp(-q * s / a)


def virtual_area(swept_area: ArrayLike, efficiency: ArrayLike, move_ratio: ArrayLike) -> Array:
    """−q S / ln γ: the area that the swept area would deplete to γ.

    It is infinite at γ = 1. At γ = 0 it is zero, and its unbounded slope in γ is given as zero.
    Agrees with the table of Rago (2020) to 0.1 km².
    """
    s, q, gamma = as_floats(swept_area, efficiency, move_ratio)
    depth = _highest_f(gamma)
    # Kept from the division, a zero or an infinity spoils no gradient.
    area = q * s / jnp.where((depth == 0) | jnp.isinf(depth), 1, depth)
    return jnp.where(jnp.isinf(depth), 0, jnp.where((depth == 0) & (area > 0), jnp.inf, area))


def fished_area_f(
    swept_area: ArrayLike, cell_area: ArrayLike, efficiency: ArrayLike, move_ratio: ArrayLike
) -> Array:
    """The mean of min(−ln γ, q S / A) over the last axis, the cells, weighted by virtual area.

    q and γ broadcast against the other axes. They cancel from the weights, which leaves S. With no
    swept area at all it is zero.
    """
    s, a, q, gamma = as_floats(swept_area, cell_area, efficiency, move_ratio)
    return _mean_f(*_weighed(s, a), q, _highest_f(gamma))


def effective_f(f: ArrayLike, fished_fraction: ArrayLike, density_ratio: ArrayLike) -> Array:
    """F θ / (θ + (1 − θ) φ): the fished area's F, times its share of the stock.

    Agrees with the table of Rago (2020) to 0.0006.
    """
    f, theta, phi = as_floats(f, fished_fraction, density_ratio)
    return f * theta / (theta + (1 - theta) * phi)


@jax.jit
def gini(values: ArrayLike, count: ArrayLike | None = None) -> Array:
    """Σ|xᵢ − xⱼ| / (2 n² mean) over the last axis: 0 if all are equal, 1 − 1/n if one has all.

    ``count`` is n, by default the axis's length. Zeros are added or taken away to make it up.
    Values that are all zero are all equal.
    """
    (x,) = as_floats(values)
    size = x.shape[-1]
    weights = 2 * jnp.arange(size, 0, -1, dtype=x.dtype) - 1
    n = jnp.asarray(size if count is None else count, x.dtype)
    total = x.sum(-1)
    evenness = (weights * jnp.sort(x)).sum(-1) / (n * jnp.where(total == 0, 1, total))
    return jnp.where(total == 0, 0, 1 - evenness)


def f_by_pair(
    pairs: tuple[Array, Array], swept_area: Array, cell_area: Array, schedule: Schedule = CPU
) -> Array:
    """[pair, year]: `fished_area_f` of areas [year, cell], for q [pair] and −ln γ [pair, year].

    It takes −ln γ because a γ near 0 or 1 may not survive rounding.
    """
    cells = _weighed(swept_area, cell_area)
    size = schedule.at_once(
        len(pairs[0]), in_cache=1, bytes_each=swept_area.size * swept_area.itemsize
    )
    return in_batches(lambda pair: _mean_f(*cells, *pair), pairs, size)


def sweep(total_swept_area: Array, f: Array, grid: Grid) -> Sweep:
    """Every combination of the grid, from each year's total and its F [year, q, γ]."""
    q, gamma, theta, phi = as_floats(*grid)
    area = virtual_area(total_swept_area[:, None, None], q[:, None], gamma)
    area, f = (jnp.concatenate([x, x.mean(0, keepdims=True)]) for x in (area, f))
    return Sweep(area, f, effective_f(f[..., None, None], theta[:, None], phi))


def _highest_f(gamma: Array) -> Array:
    return jnp.where(gamma == 0, jnp.inf, -jnp.log(jnp.where(gamma == 0, 1, gamma)))


def _weighed(s: Array, a: Array) -> tuple[Array, Array]:
    """Each cell's weight, and S / A. Where none is swept, the first to be would weigh 1."""
    total = s.sum(-1, keepdims=True)
    return jnp.where(total == 0, 1, s / jnp.where(total == 0, 1, total)), s / a


def _mean_f(weights: Array, times_swept: Array, q: Array, highest_f: Array) -> Array:
    return (weights * at_most(q[..., None] * times_swept, highest_f[..., None])).sum(-1)
