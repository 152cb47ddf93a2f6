"""The Baranov catch equation, forwards and solved for fishing mortality.

With Z = F + M, a season's catch is B0 (F/Z)(1 - e^-Z) from the initial biomass B0, which is
B (F/Z)(e^Z - 1) from the final biomass B. Arguments broadcast, and results follow their dtype:
float64 needs JAX's x64 mode.
"""

import math
from collections.abc import Callable

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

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


def _solve_initial(x: Array, m: Array) -> Solution:
    def step(f: Array) -> Array:
        # Newton on F - x Z / (1 - e^-Z), which is nearly straight even as x nears 1.
        z = f + m
        dead = -_expm1(-z)
        return _ratio((f * (dead - x) - x * m) * dead, (dead - x) * dead + x * z * (1 - dead))

    # Both lie above the root: the first is tight for a large catch, the second for a small one.
    odds = x / (1 - x)
    guess = jnp.minimum(odds * m + _rough_log1p(odds), odds * (1 / _mean_growth(-m)))
    return _newton(lambda f: catch_from_initial(f, 1, m) - x, step, guess)


def _solve_final(x: Array, m: Array) -> Solution:
    def step(f: Array) -> Array:
        # Newton on (F (e^Z - 1) / Z - x) e^(-F/2); the factor takes out most of the curvature.
        z = f + m
        grown = _expm1(z)
        excess = (f * grown - x * z) * z
        return _ratio(excess, grown * m + f * z * (grown + 1) - excess / 2)

    guess = _rough_log1p(x * (1 / _mean_growth(m)))
    return _newton(lambda f: catch_from_initial(f, 1, m) - x * jnp.exp(-f - m), step, guess)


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
    total = jnp.zeros_like(z)
    for coefficient in reversed(_SERIES):
        total = total * z + coefficient
    return total


def _mean_growth(z: Array) -> Array:
    """(e^z - 1) / z, smooth through z = 0."""
    small = jnp.abs(z) < _SERIES_LIMIT
    z_large = jnp.where(small, 1, z)
    return jnp.where(small, _series(jnp.where(small, z, 0)), (jnp.exp(z_large) - 1) / z_large)


def _expm1(z: Array) -> Array:
    """Faster than XLA's own, which takes a tanh as well as an exp."""
    return jnp.where(jnp.abs(z) < _SERIES_LIMIT, z * _series(z), jnp.exp(z) - 1)


def _ratio(excess: Array, slope: Array) -> Array:
    """A Newton step. An overflow must not look like a zero step, nor 0 / 0 like a failure."""
    return excess / jnp.where(slope < jnp.inf, jnp.where(excess == 0, 1, slope), jnp.nan)


def _rough_log1p(x: Array) -> Array:
    """Good enough for a first guess, and several times as fast as in float64."""
    rough = jnp.log(jnp.minimum(1 + x, 1e38).astype(jnp.float32)).astype(x.dtype)
    return jnp.where(x < 1e-3, x, rough)
