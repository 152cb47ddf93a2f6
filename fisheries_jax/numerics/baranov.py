"""The Baranov catch equation, forwards and solved for fishing mortality.

With Z = F + M, a season's catch is B0 (F/Z)(1 - e^-Z) from the initial biomass B0, which is
B (F/Z)(e^Z - 1) from the final biomass B. Arguments broadcast, and results follow their dtype:
float64 needs JAX's x64 mode.
"""

import math
from collections.abc import Callable
from functools import partial

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.gradients import with_gradient_of
from fisheries_jax.numerics.root_finding import Residual, Solution, Status, as_floats, newton

# Below this Z, (e^Z - 1) / Z loses digits, and its series is exact to rounding.
_SERIES_LIMIT = 0.1
_SERIES = tuple(1 / math.factorial(n + 1) for n in range(10))
# Above every root. Bisection works on bits, so a wide bracket costs nothing.
_HIGHEST_F = 2.0**100


def catch_from_initial(f: ArrayLike, initial_biomass: ArrayLike, m: ArrayLike) -> Array:
    """Catch B0 (F/Z)(1 - e^-Z), for the season's fishing mortality f and natural mortality m."""
    f, biomass, m = as_floats(f, initial_biomass, m)
    return biomass * (f * _mean_growth(-f - m))


def catch_from_final(f: ArrayLike, final_biomass: ArrayLike, m: ArrayLike) -> Array:
    """Catch B (F/Z)(e^Z - 1), for the season's fishing mortality f and natural mortality m."""
    f, biomass, m = as_floats(f, final_biomass, m)
    return biomass * (f * _mean_growth(f + m))


def biomass_for_catch(initial: ArrayLike, catch: ArrayLike, f: Array, m: Array) -> Array:
    """The biomass from which a positive f takes the catch: initial where so marked, else final."""
    z = jnp.where(initial, -1, 1).astype(f.dtype) * (f + m)
    small = jnp.abs(z) < _SERIES_LIMIT
    grown = jnp.where(small, z * _series(jnp.where(small, z, 0)), jnp.exp(z) - 1)
    return z / (f * grown) * catch


def f_from_initial(catch: ArrayLike, initial_biomass: ArrayLike, m: ArrayLike) -> Solution:
    """Solve catch = B0 (F/Z)(1 - e^-Z) for F.

    A catch at or above the biomass cannot be taken: F is infinite, with `Status.NO_ROOT`.
    Negative, infinite or NaN input gives `Status.INVALID_INPUT`. The residual is the error in
    catch / biomass.

    Checked against 50-digit arithmetic to 1e-12 relative, for catch / biomass from 1e-12 to
    0.999 and m from 0 to 10.
    """
    catch, biomass, m = as_floats(catch, initial_biomass, m)
    return _checked(_solve_initial, catch, biomass, m, possible=catch < biomass)


def f_from_final(catch: ArrayLike, final_biomass: ArrayLike, m: ArrayLike) -> Solution:
    """Solve catch = B (F/Z)(e^Z - 1) for F.

    A catch that leaves no biomass needs an infinite F, with `Status.NO_ROOT`. Negative,
    infinite or NaN input gives `Status.INVALID_INPUT`. The residual is the error in
    catch / biomass, times e^-Z.

    Checked against 50-digit arithmetic to 1e-12 relative, for catch / biomass from 1e-12 to
    1e6 and m from 0 to 10.
    """
    catch, biomass, m = as_floats(catch, final_biomass, m)
    return _checked(_solve_final, catch, biomass, m, possible=biomass > 0)


@jax.jit
@with_gradient_of(lambda *arguments: f_from_initial(*arguments).value)
def quick_f_from_initial(catch: Array, biomass: Array, m: Array) -> Array:
    """The value of `f_from_initial` for valid input, in two steps with no safeguard.

    It is NaN where those do not settle it, which takes an M below 1e-20 or above 50.
    """
    odds = catch / (biomass - catch)
    f = _two_steps(_guess_initial, _step_initial, odds, m)
    return jnp.where(catch >= biomass, jnp.inf, f)


@jax.jit
@with_gradient_of(lambda *arguments: f_from_final(*arguments).value)
def quick_f_from_final(catch: Array, biomass: Array, m: Array) -> Array:
    """As `quick_f_from_initial`, for `f_from_final`. An F + M above 80 may not settle."""
    return _two_steps(_guess_final, _step_final, catch / biomass, m)


def _two_steps(
    guess: Callable[[Array, Array], Array],
    step: Callable[[Array, Array, Array], Array],
    x: Array,
    m: Array,
) -> Array:
    """A step cubes the error, so the first needs only float32, which is twice as fast."""
    rough = x.astype(jnp.float32), m.astype(jnp.float32)
    start = guess(*rough)
    change = step(*rough, start)
    # Where that underflows, Z is so small that the guess is good enough.
    f = jnp.where(jnp.abs(change) < start / 4, start - change, start).astype(x.dtype)
    change = step(x, m, f)
    # Rounding alone makes steps of some tens of eps.
    limit = max(3e-5, 1000 * float(jnp.finfo(f.dtype).eps))
    # Where F is tiny beside M, the equation is a straight line and any step is exact.
    settled = jnp.abs(change) <= limit * f + 1e-9 * jnp.minimum(m, 1)
    return jnp.where(settled, f - change, jnp.nan)


def _step_initial(odds: Array, m: Array, f: Array) -> Array:
    """Newton's step on F - x Z / (1 - e^-Z), with Halley's correction for curvature."""
    z = f + m
    alive, dead = _fates(z)
    spared = odds * alive
    excess = f * (dead - spared) - odds * m
    slope = (dead - spared) * dead + spared * z
    bend = spared * (2 * dead - z * (1 + alive))
    return _ratio(excess * dead * slope, slope * slope - excess * bend / 2)


def _step_final(x: Array, m: Array, f: Array) -> Array:
    """The same on F (e^Z - 1) / Z - x. Each term is scaled by e^-Z, so that none overflows."""
    z = f + m
    alive, dead = _fates(z)
    excess = f * dead - x * alive * z
    slope = dead * m + f * z
    bend = f * z * z + 2 * m * (z - dead)
    return _ratio(excess * z * slope, slope * slope - excess * bend / 2)


def _guess_initial(odds: Array, m: Array) -> Array:
    """Within 8%. With G = F - odds M, the equation is G e^G = F (1 + odds) e^(-M - odds M)."""
    rough_odds, rough_m = odds.astype(jnp.float32), m.astype(jnp.float32)
    least = rough_odds * rough_m
    # The ratio keeps tiny odds from underflowing when squared.
    f = rough_odds * jnp.sqrt(rough_m**2 + (_rough_log1p(rough_odds) / (rough_odds + 1e-37)) ** 2)
    log = _rough_log1p(f * ((1 + rough_odds) * jnp.exp(-rough_m - least)))
    # Winitzki's approximation of Lambert's W.
    return odds * m + (log * (1 - _rough_log1p(log) / (2 + log))).astype(odds.dtype)


def _guess_final(x: Array, m: Array) -> Array:
    """Within 3%. F is a logarithm when M is 0, and tends to Lambert's W as M grows."""
    alive, dead = _fates(m)
    # M / (1 - e^-M), which is 1 at M = 0.
    ratio = jnp.maximum(m / jnp.maximum(dead, jnp.finfo(m.dtype).tiny), 1)
    log = _rough_log1p(jnp.minimum(x * (alive * ratio), 1e38).astype(jnp.float32))
    shift = _rough_log1p(log) - _rough_log1p(log * (1 / ratio).astype(jnp.float32))
    return (log * (1 - shift / (2 + log))).astype(x.dtype)


def _solve_initial(x: Array, m: Array) -> Solution:
    odds = x / (1 - x)
    return _newton(
        lambda f: catch_from_initial(f, 1, m) - x,
        partial(_step_initial, odds, m),
        _unless_tiny(x, -m, _guess_initial(odds, m)),
    )


def _solve_final(x: Array, m: Array) -> Solution:
    return _newton(
        lambda f: catch_from_initial(f, 1, m) - x * jnp.exp(-f - m),
        partial(_step_final, x, m),
        _unless_tiny(x, m, _guess_final(x, m)),
    )


def _unless_tiny(x: Array, growth: Array, guess: Array) -> Array:
    """A tiny catch underflows in the guess and the step, and its F is in proportion to it."""
    return jnp.where(x < jnp.finfo(x.dtype).eps, x * (1 / _mean_growth(growth)), guess)


def _newton(residual: Residual, step: Callable[[Array], Array], guess: Array) -> Solution:
    # The root is simple, so the error after a step of sqrt(eps) is about eps.
    rtol = math.sqrt(jnp.finfo(guess.dtype).eps) / 2
    return newton(residual, guess, 0, _HIGHEST_F, step=step, rtol=rtol)


def _checked(
    solve: Callable[[Array, Array], Solution],
    catch: Array,
    biomass: Array,
    m: Array,
    possible: Array,
) -> Solution:
    """Solve where there is a root. Other cells get a zero catch, which spoils no gradient."""

    def usable(value: Array) -> Array:
        return (value >= 0) & (value < jnp.inf)

    valid = usable(catch) & usable(biomass) & usable(m)
    solvable = valid & (possible | (catch == 0))
    share = jnp.where(solvable, catch, 0) / jnp.where(usable(biomass) & (biomass > 0), biomass, 1)
    solution = solve(share, jnp.where(usable(m), m, 1))
    failure = jnp.where(valid, Status.NO_ROOT, Status.INVALID_INPUT).astype(jnp.int8)
    return Solution(
        jnp.where(solvable, solution.value, jnp.where(valid, jnp.inf, jnp.nan)),
        jnp.where(solvable, solution.status, failure),
        jnp.where(solvable, solution.residual, jnp.nan),
    )


def _series(z: Array) -> Array:
    *coefficients, last = _SERIES if z.dtype == jnp.float64 else _SERIES[:5]
    total = jnp.full_like(z, last)
    for coefficient in reversed(coefficients):
        total = total * z + coefficient
    return total


def _mean_growth(z: Array) -> Array:
    """(e^z - 1) / z, smooth through z = 0."""
    small = jnp.abs(z) < _SERIES_LIMIT
    z_large = jnp.where(small, 1, z)
    return jnp.where(small, _series(jnp.where(small, z, 0)), (jnp.exp(z_large) - 1) / z_large)


def _fates(z: Array) -> tuple[Array, Array]:
    """The shares that survive and that die. XLA's expm1 would take a tanh as well as an exp."""
    alive = jnp.exp(-z)
    return alive, jnp.where(z < _SERIES_LIMIT, z * _series(-z), 1 - alive)


def _ratio(excess: Array, slope: Array) -> Array:
    """A Newton step. An overflow must not look like a zero step, nor 0 / 0 like a failure."""
    return excess / jnp.where(slope < jnp.inf, jnp.where(excess == 0, 1, slope), jnp.nan)


def _rough_log1p(x: Array) -> Array:
    """Within 0.1%, from the bits of a float32. XLA's logarithm would cost more than a step."""
    bits = lax.bitcast_convert_type(1 + x, jnp.int32)
    doublings = ((bits >> 23) - 127).astype(jnp.float32)
    rest = jnp.where(doublings == 0, x, (bits & 0x7FFFFF).astype(jnp.float32) * 2.0**-23)
    return doublings * math.log(2) + rest * (1 + rest * (-0.485 + rest * (0.2455 - rest * 0.06735)))
