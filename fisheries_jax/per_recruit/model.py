"""Beverton and Holt's yield per recruit, with knife-edge selection, and its reference points.

Every argument, and every field of a `Stock`, broadcasts against the others. Results follow their
dtype: float64 needs JAX's x64 mode. Where two ages are equal, gradients are those of the order
recruitment or t0, then maturity, then capture.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.gradients import at_least
from fisheries_jax.numerics.root_finding import Solution, Status, as_float_records, newton
from fisheries_jax.numerics.schedule import Schedule, in_slices, scheduled
from fisheries_jax.per_recruit import peaks
from fisheries_jax.per_recruit.integrals import POINTS, Fished, integrals, stretch

__all__ = [
    "PerRecruit",
    "Stock",
    "Sweep",
    "best_capture_age",
    "f_01",
    "f_at_mean_weight",
    "f_at_spawning_ratio",
    "f_max",
    "per_recruit",
    "spawning_ratio",
    "sweep",
]

# This many numbers stay in the processor's cache. The solver holds about 26 for each root.
_NUMBERS_AT_ONCE = 300_000
NUMBERS_A_ROOT = 26


class Stock(NamedTuple):
    """Rates are a year, and ages in years. M, K, L∞ and W∞ are above zero."""

    natural_mortality: Any
    l_inf: Any
    k: Any
    t0: Any
    w_inf: Any
    b: Any = None
    """Weight is W∞ (L / L∞)^b. None means 3, in closed form; a number is integrated."""
    recruit_age: Any = 0.0
    max_age: Any = math.inf


class PerRecruit(NamedTuple):
    """Of the fish at or above the capture age, for one recruit a year."""

    yield_number: Array
    yield_weight: Array
    abundance: Array
    biomass: Array
    mean_weight: Array
    mean_length: Array


class Sweep(NamedTuple):
    yield_weight: Array
    """By stock, capture age and F."""
    f_max: Solution
    """By stock and capture age, as is the next."""
    f_01: Solution


def per_recruit(stock: Stock, capture_age: ArrayLike, f: ArrayLike) -> PerRecruit:
    """Yield, numbers and mean sizes. A capture age below the recruit age acts as that age.

    Checked against the South Atlantic Fishery Management Council's (1985) table to 1e-6, and
    against adaptive quadrature to 1e-8 for any b from 0.5 to 6.
    """
    stock, capture_age, f = as_float_records(stock, capture_age, f)
    capture_age = at_least(capture_age, stock.recruit_age)
    fished = _fished(stock, capture_age)
    reaching = jnp.exp(-fished.m * (capture_age - stock.recruit_age))
    z = f + fished.m
    number, weight = fished.number(f), stock.w_inf * fished.biomass(f)
    length = stock.l_inf * jnp.exp(-z * fished.wait) * integrals(fished.life, z).length
    abundance, biomass = reaching * number, reaching * weight
    # Past the maximum age there are no fish to take a mean of.
    means = (
        jnp.where(number == 0, jnp.nan, size / jnp.where(number == 0, 1, number))
        for size in (weight, length)
    )
    return PerRecruit(*jnp.broadcast_arrays(f * abundance, f * biomass, abundance, biomass, *means))


def critical_age(stock: Stock) -> Array:
    """Where growth balances M, and an unfished cohort weighs most: t0 + ln(1 + bK/M) / K."""
    (stock,) = as_float_records(stock)
    b = 3 if stock.b is None else stock.b
    return stock.t0 + jnp.log1p(b * stock.k / stock.natural_mortality) / stock.k


def f_max(stock: Stock, capture_age: ArrayLike) -> Solution:
    """The F at which yield in weight peaks.

    There is exactly one peak if capture starts before the `critical_age`. Otherwise yield rises
    for ever, and the status is `Status.NO_ROOT`.
    """
    stock, capture_age = as_float_records(stock, capture_age)
    capture_age = at_least(capture_age, stock.recruit_age)
    peaked = capture_age < critical_age(stock)
    # Cells with no peak get one, so that they do not send the whole array to bisection.
    fished = _fished(stock, jnp.where(peaked, capture_age, stock.t0))
    m, life = fished.m, fished.life
    ending = jnp.where(life.endless, 0, 1 / jnp.where(life.endless, 1, life.span))

    def residual(f: Array) -> Array:
        # Scaled to be nearly straight, however far off the peak is.
        slope, size = fished.slope(f)
        return slope / size * (f + m + 2 * (ending + life.k))

    # The peak recedes to infinity as the length at capture nears that at the critical age.
    nearness = life.first * (1 + m / (life.exponent * life.k))
    guess = fished.turnover() / (1 - nearness)
    return _judged(_solve_f(residual, guess), stock, capture_age, peaked)


def f_max_together(stocks: Stock, capture_ages: Array) -> tuple[Solution, Array]:
    """The F at which the mean yield of these stocks peaks, and that yield. Fields are [stock]."""

    def mean_yield(f: Array) -> Array:
        return per_recruit(stocks, capture_ages, f[..., None]).yield_weight.mean(axis=-1)

    found = peaks.highest(mean_yield, peaks.scan_in(jnp.ones((), capture_ages.dtype)))
    return found, mean_yield(found.value)


def f_01(stock: Stock, capture_age: ArrayLike) -> Solution:
    """The F at which the slope of yield is a tenth of its slope at F = 0. It always exists."""
    stock, capture_age = as_float_records(stock, capture_age)
    fished = _fished(stock, at_least(capture_age, stock.recruit_age))
    at_zero, rate = integrals(fished.life, fished.m).weight, fished.turnover()

    def residual(f: Array) -> Array:
        slope = jnp.exp(-f * fished.wait) * fished.slope(f)[0]
        # The square takes out most of the curvature.
        return (slope - 0.1 * at_zero) * (f + rate) ** 2

    return _judged(_solve_f(residual, 1.5 * rate), stock, capture_age, True)


def f_at_mean_weight(stock: Stock, capture_age: ArrayLike, mean_weight: ArrayLike) -> Solution:
    """The F at which the catch has this mean weight.

    `Status.NO_ROOT` if it is above the unfished mean, or at most the weight at the capture age.
    """
    stock, capture_age, mean_weight = as_float_records(stock, capture_age, mean_weight)
    fished = _fished(stock, at_least(capture_age, stock.recruit_age))

    def residual(f: Array) -> Array:
        return stock.w_inf * fished.biomass(f) / fished.number(f) / mean_weight - 1

    return _judged(_solve_f(residual, jnp.zeros_like(fished.m)), stock, capture_age, True)


def best_capture_age(stock: Stock, f: ArrayLike) -> Solution:
    """The capture age, from the recruit age up, that yields most at F: the eumetric line.

    With no fishing every age yields nothing, and the status is `Status.NO_ROOT`.
    """
    stock, f = as_float_records(stock, f)
    fishing = jnp.where(f > 0, f, 1)

    def residual(age: Array) -> Array:
        # Delay pays while a fish would yield more later than it weighs now. By parts, since the
        # two cancel at a high F.
        life, z = _fished(stock, age).life, fishing + stock.natural_mortality
        sums, growth = integrals(life, z), life.exponent * life.k
        lost = (stock.natural_mortality + growth) * sums.weight
        return growth * sums.gain - lost - life.survival(z) * life.weight(life.last)

    oldest = jnp.minimum(critical_age(stock), stock.max_age)
    guess = stock.t0 + (oldest - stock.t0) * 0.7
    found = newton(residual, guess, stock.t0, oldest, rtol=_tolerance(guess))
    found = found._replace(value=at_least(found.value, stock.recruit_age))
    return _judged(found, stock, stock.recruit_age, f > 0)


def spawning_ratio(
    stock: Stock, capture_age: ArrayLike, f: ArrayLike, maturity_age: ArrayLike
) -> Array:
    """Mature biomass per recruit, as a share of that with no fishing. Maturity is knife-edge."""
    stock, capture_age, f, maturity_age = as_float_records(stock, capture_age, f, maturity_age)
    return _spawning_curve(stock, capture_age, maturity_age)(f)


def f_at_spawning_ratio(
    stock: Stock, capture_age: ArrayLike, ratio: ArrayLike, maturity_age: ArrayLike
) -> Solution:
    """The F that leaves this `spawning_ratio`.

    `Status.NO_ROOT` if fish spawn so much before the capture age that no F takes it so low.
    """
    stock, capture_age, ratio, maturity_age = as_float_records(
        stock, capture_age, ratio, maturity_age
    )
    curve = _spawning_curve(stock, capture_age, maturity_age)

    def residual(f: Array) -> Array:
        # With no fishing the ratio is 1. Rounding must not put that root out of bounds.
        left = curve(f)
        return left - lax.stop_gradient(jnp.where(f == 0, left - 1, 0)) - ratio

    return _judged(_solve_f(residual, jnp.zeros_like(ratio)), stock, capture_age, True)


@jax.jit
def sweep(stocks: Stock, capture_ages: ArrayLike, f: ArrayLike) -> Sweep:
    """The yield surface and reference points of many stocks, such as draws of the parameters.

    Each field of ``stocks`` is a number or has one value a stock. A CPU takes the stocks in blocks,
    and needs little memory beyond the result's. A GPU takes all that fit.
    """
    return scheduled(_sweep, *as_float_records(stocks, capture_ages, f))


def _sweep(stocks: Stock, ages: Array, f: Array, schedule: Schedule) -> Sweep:
    ages, f = ages.reshape(-1, 1), f.ravel()
    (count,) = jnp.broadcast_shapes((1,), *(field.shape for field in jax.tree.leaves(stocks)))
    each = ages.size * (1 if stocks.b is None else POINTS)

    def in_blocks(function: Callable[[Stock], Any], width: int) -> Any:
        def block(rows: Array) -> Any:
            result = function(jax.tree.map(lambda a: a[rows] if a.size > 1 else a, stocks))
            return jax.tree.map(lambda a: jnp.broadcast_to(a, (len(rows), *a.shape[-2:])), result)

        numbers = each * width
        size = schedule.at_once(
            count, in_cache=-(-_NUMBERS_AT_ONCE // numbers), bytes_each=numbers * f.itemsize
        )
        return in_slices(block, jnp.arange(count).reshape(-1, 1, 1), size)

    points = in_blocks(lambda stock: (f_max(stock, ages), f_01(stock, ages)), NUMBERS_A_ROOT)
    if stocks.b is None:
        # The closed form needs little memory, and in one piece it is shared among the cores.
        whole = per_recruit(jax.tree.map(lambda a: a.reshape(-1, 1, 1), stocks), ages, f)
        surface = whole.yield_weight
    else:
        surface = in_blocks(lambda stock: per_recruit(stock, ages, f).yield_weight, f.size)
    return Sweep(surface, *jax.tree.map(lambda a: a[..., 0], points))


def _fished(stock: Stock, capture_age: Array) -> Fished:
    life = stretch(capture_age, stock.max_age, stock.k, stock.t0, stock.b)
    return Fished(stock.natural_mortality, at_least(capture_age, stock.t0) - capture_age, life)


def _spawning_curve(
    stock: Stock, capture_age: Array, maturity_age: Array
) -> Callable[[Array], Array]:
    """The spawning ratio as a function of F, with all else worked out once."""
    capture_age = at_least(capture_age, stock.recruit_age)
    maturity_age = at_least(maturity_age, stock.recruit_age)
    both = at_least(capture_age, maturity_age)
    exposed, none = _fished(stock, both), jnp.zeros((), both.dtype)
    scale = jnp.exp(-exposed.m * (both - maturity_age)) / _fished(stock, maturity_age).biomass(none)
    # The spawning that is done before the capture age.
    safe = jnp.where(capture_age < maturity_age, 0, 1 - scale * exposed.biomass(none))
    return lambda f: safe + scale * jnp.exp(-f * (both - capture_age)) * exposed.biomass(f)


def _tolerance(like: Array) -> float:
    # The roots are simple, so the error after a step of sqrt(eps) is about eps.
    return math.sqrt(jnp.finfo(like.dtype).eps)


def _solve_f(residual: Callable[[Array], Array], guess: Array) -> Solution:
    highest = float(jnp.finfo(guess.dtype).eps) ** -0.75
    return newton(residual, lax.stop_gradient(guess), 0, highest, rtol=_tolerance(guess))


def _judged(found: Solution, stock: Stock, capture_age: Array, exists: ArrayLike) -> Solution:
    """Mark the cells that have no root, and those whose stock is impossible."""
    valid = (stock.natural_mortality > 0) & (stock.k > 0) & (stock.w_inf > 0)
    valid &= at_least(at_least(capture_age, stock.recruit_age), stock.t0) < stock.max_age
    status = jnp.where(valid, jnp.where(exists, found.status, Status.NO_ROOT), Status.INVALID_INPUT)
    solved = status == Status.CONVERGED
    return Solution(
        jnp.where(solved, found.value, jnp.nan),
        status.astype(jnp.int8),
        jnp.where(solved, found.residual, jnp.nan),
    )
