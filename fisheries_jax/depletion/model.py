"""A season's stock, its expected catches, and the regressions of Leslie and DeLury. Pure JAX."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.root_finding import as_floats

__all__ = ["Regression", "abundance_path", "delury", "expected_catch", "leslie"]

# A simulated catch leaves at least this share of the stock, so that its logarithm stays finite.
_SPARED = 1e-6


class Regression(NamedTuple):
    """N₀ and its error are NaN unless the line falls; all are, with under three periods."""

    n0: Array
    n0_error: Array
    q: Array
    q_error: Array


class Fishery(NamedTuple):
    """What turns a stock and an effort into a catch and survivors."""

    m: Array
    k: Array
    alpha: Array
    beta: Array


def abundance_path(n0: ArrayLike, m: ArrayLike, catch: ArrayLike, recruits: ArrayLike = 0) -> Array:
    """Numbers at the start of each period, then the escapement: [period + 1] (Roa-Ureta 2012).

    N(t) = N(t−1) e^(−M) − C(t−1) e^(−M/2) + P(t), with ``m`` per period, and ``catch`` and
    ``recruits`` [period]. ``n0`` stands one period before the first. A stock that cannot supply
    its catches goes below 0.
    """
    n0, m, catch, recruits = as_floats(n0, m, catch, recruits)

    def advance(before: Array, period: tuple[Array, Array]) -> tuple[Array, Array]:
        now = before + period[1]
        return _survivors(now, period[0], m), now

    periods = catch, jnp.broadcast_to(recruits, catch.shape)
    left, path = lax.scan(advance, n0 * jnp.exp(-m), periods)
    return jnp.append(path, left)


def expected_catch(
    abundance: ArrayLike,
    effort: ArrayLike,
    m: ArrayLike,
    k: ArrayLike,
    alpha: ArrayLike = 1,
    beta: ArrayLike = 1,
) -> Array:
    """k E^α N^β e^(−M/2), for N at the start of the period. Arguments broadcast.

    With no effort or no stock it is 0, and so is its gradient.
    """
    abundance, effort, m, k, alpha, beta = as_floats(abundance, effort, m, k, alpha, beta)
    idle = (effort <= 0) | (abundance <= 0)
    power = alpha * jnp.log(jnp.where(idle, 1, effort))
    power += beta * jnp.log(jnp.where(idle, 1, abundance))
    return jnp.where(idle, 0, k * jnp.exp(power - m / 2))


def leslie(catch: ArrayLike, effort: ArrayLike, ricker: ArrayLike = False) -> Regression:
    """C/E = q N₀ − q x over the periods with effort, x being the catch of all earlier periods.

    ``catch`` and ``effort`` are [period]. Ricker's correction adds half the period's own to x.
    """
    catch, effort = as_floats(catch, effort)
    fished = effort > 0
    line = _line(earlier(catch, ricker), catch / jnp.where(fished, effort, 1), fished)
    n0 = line.mean_x + line.mean_y / line.fall
    return line.answer(n0, line.error_at(n0) / line.fall)


def delury(catch: ArrayLike, effort: ArrayLike, ricker: ArrayLike = False) -> Regression:
    """ln(C/E) = ln(q N₀) − q x, x being the effort of all earlier periods. Otherwise as `leslie`.

    Effort with no catch makes every field NaN.
    """
    catch, effort = as_floats(catch, effort)
    fished = effort > 0
    rate = jnp.where(fished & (catch > 0), catch / jnp.where(fished, effort, 1), 1)
    line = _line(earlier(effort, ricker), jnp.log(rate), fished)
    line = line._replace(usable=line.usable & (~fished | (catch > 0)).all())
    n0 = jnp.exp(line.mean_y + line.q * line.mean_x) / line.fall
    return line.answer(n0, n0 * line.error_at(1 / line.fall))


def earlier(amounts: Array, ricker: ArrayLike) -> Array:
    """The regressions' x."""
    return amounts.cumsum() - amounts + amounts * ricker / 2


def fished_down(
    stock: Array, fishery: Fishery, effort: Array, recruits: Array, times: Array, plus: Array
) -> tuple[Array, Array]:
    """Each period's catch, and the survivors, from ``stock`` at the start of the first.

    A catch is its expectation ``times`` one error, ``plus`` another, within what is there.
    """

    def advance(before: Array, period: tuple[Array, ...]) -> tuple[Array, tuple[Array, Array]]:
        effort, recruits, times, plus = period
        now = before + recruits
        most = (1 - _SPARED) * now * jnp.exp(-fishery.m / 2)
        catch = jnp.clip(expected_catch(now, effort, *fishery) * times + plus, 0, most)
        left = _survivors(now, catch, fishery.m)
        return left, (catch, left)

    return lax.scan(advance, stock, tuple(jnp.broadcast_arrays(effort, recruits, times, plus)))[1]


def _survivors(stock: Array, catch: Array, m: Array) -> Array:
    return stock * jnp.exp(-m) - catch * jnp.exp(-m / 2)


class _Line(NamedTuple):
    q: Array
    mean_x: Array
    mean_y: Array
    scatter: Array
    spread: Array
    """Σ(x − x̄)²"""
    periods: Array
    falls: Array
    usable: Array

    @property
    def fall(self) -> Array:
        return jnp.where(self.falls, self.q, 1)

    def error_at(self, x: Array) -> Array:
        return self.scatter * jnp.sqrt(1 / self.periods + (x - self.mean_x) ** 2 / self.spread)

    def answer(self, n0: Array, n0_error: Array) -> Regression:
        return Regression(
            *jnp.where(self.usable & self.falls, jnp.stack([n0, n0_error]), jnp.nan),
            *jnp.where(self.usable, jnp.stack([self.q, self.scatter / self.spread**0.5]), jnp.nan),
        )


def _line(x: Array, y: Array, used: Array) -> _Line:
    count = jnp.maximum(used.sum(), 3).astype(x.dtype)
    mean_x, mean_y = (jnp.where(used, each, 0).sum() / count for each in (x, y))
    dx, dy = jnp.where(used, x - mean_x, 0), jnp.where(used, y - mean_y, 0)
    varies = dx @ dx > 0
    spread = jnp.where(varies, dx @ dx, 1)
    q = -(dx @ dy) / spread
    variance = ((dy + q * dx) ** 2).sum() / (count - 2)
    scatter = jnp.where(variance > 0, jnp.sqrt(jnp.where(variance > 0, variance, 1)), 0)
    # A level line can fall by its rounding error.
    falls = q * spread**0.5 > 100 * jnp.finfo(x.dtype).eps * abs(mean_y)
    return _Line(q, mean_x, mean_y, scatter, spread, count, falls, varies & (used.sum() >= 3))
