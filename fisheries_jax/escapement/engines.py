"""Two ways to get one year's risks and order statistics of F. Pure JAX.

At a fixed M, F falls as biomass rises, on either basis. So with biomass in descending order, a
year's cells form one ascending list of F for each M. An engine takes:

- ``catches`` (catches,)
- ``biomass`` (M or 1, length), descending
- ``m`` (M,)
- ``limits`` (M, limits): the F above which a cell counts against each limit
- ``ranks`` (ranks,)
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax import numerics
from fisheries_jax.numerics.lazy_selection import LazyLists, lazy_order_statistics
from fisheries_jax.numerics.sorted_lists import count_below, order_statistics, with_gradient_of

# Bounds the working arrays of the ranked engine, at about 100 bytes an entry.
_ENTRIES_AT_ONCE = 2_000_000


class Equation(NamedTuple):
    """The catch equation on one basis."""

    catch: Callable[[ArrayLike, ArrayLike, ArrayLike], Array]
    solve: Callable[[ArrayLike, ArrayLike, ArrayLike], numerics.Solution]


EQUATIONS = {
    "final_biomass": Equation(numerics.catch_from_final, numerics.f_from_final),
    "initial_biomass": Equation(numerics.catch_from_initial, numerics.f_from_initial),
}


class YearSummary(NamedTuple):
    violations: Array
    """(catches, limits): cells with F above each limit."""
    order_statistics: Array
    """(catches, 2, 2, ranks): at each rank and the next, of F and of F/M. NaN if a solve failed."""


def dense(
    equation: Equation, catches: Array, biomass: Array, m: Array, limits: Array, ranks: Array
) -> YearSummary:
    """Solve every cell at every catch."""
    numbers = jnp.arange(m.size)[:, None]

    def one_catch(catch: Array) -> YearSummary:
        f = equation.solve(catch, biomass, m[:, None]).value
        violations = f.size - count_below(f, numbers, limits).sum(axis=0)
        selected = order_statistics(f, jnp.stack([jnp.ones_like(m), 1 / m], axis=1), ranks)
        return YearSummary(violations, jnp.where(jnp.isnan(f.sum()), jnp.nan, selected))

    return lax.map(jax.checkpoint(one_catch), catches)


def ranked(
    equation: Equation, catches: Array, biomass: Array, m: Array, limits: Array, ranks: Array
) -> YearSummary:
    """Count risks in closed form, and solve only the cells next to each rank."""
    # A cell is safe when its biomass is above the one at which this catch takes the limit's F.
    critical = catches[:, None] / equation.catch(limits, 1, m[:, None])[:, None]
    safe = count_below(-biomass, jnp.arange(m.size)[:, None, None], -critical).sum(axis=0)

    def plain(catches: Array, biomass: Array, m: Array, ranks: Array) -> Array:
        return dense(equation, catches, biomass, m, m[:, None], ranks).order_statistics

    select = with_gradient_of(plain)(partial(_select_in_batches, equation))
    return YearSummary(m.size * biomass.shape[-1] - safe, select(catches, biomass, m, ranks))


def _select_in_batches(
    equation: Equation, catches: Array, biomass: Array, m: Array, ranks: Array
) -> Array:
    entries = 2 * m.size * max(ranks.size, 100) * catches.size
    batches = min(-(-entries // _ENTRIES_AT_ONCE), catches.size)
    padded = jnp.pad(catches, (0, -catches.size % batches), mode="edge").reshape(batches, -1)
    selected = lax.map(lambda batch: _select(equation, batch, biomass, m, ranks), padded)
    return selected.reshape(-1, 2, 2, ranks.size)[: catches.size]


def _select(equation: Equation, catches: Array, biomass: Array, m: Array, ranks: Array) -> Array:
    # Each catch has two rows: F, then F/M.
    catch = jnp.repeat(catches, 2)[:, None]
    relative = jnp.arange(catch.size)[:, None] % 2 == 1

    def value_of(key: Array, number: Array) -> Array:
        return equation.solve(catch, -key, m[number]).value / jnp.where(relative, m[number], 1)

    def key_of(value: Array, number: Array) -> Array:
        return -catch / equation.catch(value * jnp.where(relative, m[number], 1), 1, m[number])

    lists = LazyLists(m.size, -biomass, value_of, key_of)
    pair = lazy_order_statistics(lists, jnp.broadcast_to(ranks, (catch.size, ranks.size)))
    return jnp.stack([values.reshape(-1, 2, ranks.size) for values in pair], axis=1)
