"""A stock that arrives and grows during the season. Pure JAX.

A share s of the season's stock S arrives evenly, and the rest is there at the start. Weight grows
at g. Over a season of length 1, dB/dt = s S - z B, with z = F + M - g. So, with
a = (1 - e^-z) / z and b = (1 - a) / z:

    final biomass = S [(1 - s) e^-z + s a]
    catch = F S [(1 - s) a + s b]

Where g > M + s, the catch from a given S peaks at a finite F.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from fisheries_jax.numerics.lazy_selection import HUGE
from fisheries_jax.numerics.root_finding import divide_by_slope
from fisheries_jax.numerics.sorted_lists import take, to_bits

# Below this |z|, a and b lose digits, and their series is exact to rounding.
_SERIES_LIMIT = 0.5
_SERIES = tuple((-1) ** n / math.factorial(n + 2) for n in range(14))

# The three equations for F. Each has a table of roots from which Newton's method starts, with
# knots from 2^-20 to 2^101 that a float's leading bits pick. Between knots it is within 2e-4.
_FINAL, _INITIAL, _LOSS = range(3)
_LEAST_POWER, _MOST_POWER, _KNOT_BITS = -20, 101, 5
_KNOTS = ((_MOST_POWER - _LEAST_POWER) << _KNOT_BITS) + 1


def left_and_mean(f: Array, decay: Array, s: Array) -> tuple[Array, Array]:
    """The final and the mean biomass, for each unit of the season's stock. ``decay`` is M - g."""
    z = f + decay
    is_small = jnp.abs(z) < _SERIES_LIMIT
    near, far = jnp.where(is_small, z, 0), jnp.where(is_small, 1, z)
    series = jnp.full_like(z, _SERIES[-1])
    for coefficient in _SERIES[-2::-1]:
        series = series * near + coefficient
    alive, inverse = jnp.exp(-z), 1 / far
    a = jnp.where(is_small, 1 - near * series, (1 - alive) * inverse)
    b = jnp.where(is_small, series, (1 - a) * inverse)
    return (1 - s) * alive + s * a, (1 - s) * a + s * b


class Open(NamedTuple):
    """With the methods of `closed_stock.Closed`. A kind is a combination of M, s and g."""

    m: Array
    decay: Array
    immigration: Array
    unfished: Array
    """The final biomass at F = 0, for each unit of stock."""
    first_loss: Array
    """The slope of `loss` at F = 0."""
    peak_f: Array
    """The F that takes most from a given stock; infinite where the catch never falls."""
    peak_catch: Array
    """That catch, for each unit of stock."""
    number: Array
    roots: Array
    """(equations, kinds, knots), in which ``number`` is each kind's place."""

    @property
    def measures(self) -> int:
        """F, F/M and `loss`: at one F, escapement differs from kind to kind."""
        return 3

    def mapped(self, change: Callable[[Array], Array]) -> "Open":
        return Open._make([*map(change, self[:-1]), self.roots])

    def f_from_final(self, catch: Array, biomass: Array) -> Array:
        return _solve(self, catch / biomass, _FINAL)

    def f_from_initial(self, catch: Array, biomass: Array) -> Array:
        """The smaller root; infinite for a catch that cannot be taken."""
        share = catch / biomass
        too_much = (catch >= biomass * self.peak_catch) | (share >= self.peak_catch)
        return jnp.where(too_much, jnp.inf, _solve(self, jnp.where(too_much, 0, share), _INITIAL))

    def initial(self, final: Array, f: Array) -> Array:
        return final / self._left(f)

    def final(self, initial: Array, f: Array) -> Array:
        return initial * self._left(f)

    def biomass_for_catch(self, from_initial: Array | bool, catch: Array | int, f: Array) -> Array:
        """The least from which the catch takes no more than this F."""
        most = jnp.where(from_initial, jnp.minimum(self.peak_f, HUGE), HUGE)
        f = jnp.clip(f, 4 * jnp.finfo(f.dtype).tiny, most)
        left, mean = left_and_mean(f, self.decay, self.immigration)
        return jnp.where(from_initial, 1, left) / mean / f * catch

    def escapement(self, f: Array) -> Array:
        return 1 / (1 + self.loss(f))

    def f_at_escapement(self, escapement: Array) -> Array:
        return _solve(self, (1 - escapement) / escapement, _LOSS)

    def loss(self, f: Array) -> Array:
        """The spawners lost to fishing, for each one left. It rises with F, to infinity at HUGE."""
        left = self._left(jnp.minimum(f, HUGE))
        is_lost = (f >= HUGE) | (left * HUGE <= self.unfished)
        odds = jnp.where(is_lost, jnp.inf, self.unfished / jnp.where(is_lost, 1, left) - 1)
        # The difference is mere rounding where F is tiny, which would spoil the cells' order.
        is_tiny = f < math.sqrt(jnp.finfo(f.dtype).eps)
        return jnp.where(is_tiny, jnp.where(is_tiny, f, 0) * self.first_loss, odds)

    def measured(self, measure: np.ndarray | Array, f: Array) -> Array:
        return jnp.where(measure == 2, self.loss(f), f / jnp.where(measure == 1, self.m, 1))

    def f_at(self, measure: np.ndarray | Array, value: Array) -> Array:
        at_loss = _solve(self, jnp.minimum(value, HUGE), _LOSS)
        return jnp.where(measure == 2, at_loss, value * jnp.where(measure == 1, self.m, 1))

    def final_at_peak(self, catch: Array) -> Array:
        """A smaller final biomass than this means that the catch was taken past the peak.

        There the season's stock rises as the final biomass falls, and elsewhere it falls with it.
        """
        at_peak = self.biomass_for_catch(False, catch, self.peak_f)
        return jnp.where(self.peak_f < jnp.inf, at_peak, 0)

    def _left(self, f: Array) -> Array:
        return left_and_mean(f, self.decay, self.immigration)[0]


def open_stock(natural_mortality: Array, immigration: Array, growth: Array) -> Open:
    """A kind for each combination of these points, with the last varying fastest."""
    m, s, g = (
        a.ravel() for a in jnp.meshgrid(natural_mortality, immigration, growth, indexing="ij")
    )
    decay, ones = m - g, jnp.ones_like(m)
    (unfished, _), (fall, _) = jax.jvp(lambda f: left_and_mean(f, decay, s), (0 * ones,), (ones,))

    def caught(f: Array) -> Array:
        return f * left_and_mean(f, decay, s)[1]

    has_peak = decay + s < 0
    peak = _last_power(lambda f: jax.jvp(caught, (f,), (ones,))[1] > 0, ones, -10, 30, 60)
    peak_catch = jnp.where(has_peak, caught(peak), 1)
    kinds = m, decay, s, unfished, -fall / unfished, jnp.where(has_peak, peak, jnp.inf), peak_catch
    stock = Open(*kinds, lax.iota(jnp.int32, m.size), ones)
    return stock._replace(roots=_tabulate(lax.stop_gradient(stock)))


def _last_power(
    holds: Callable[[Array], Array], like: Array, low: int, high: int, halvings: int
) -> Array:
    """Where ``holds`` turns false, between 2^low and 2^high."""

    def halve(_: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        power, stride = state
        return jnp.where(holds(jnp.exp2(power + stride)), power + stride, power), stride / 2

    start = jnp.full_like(like, low), jnp.asarray((high - low) / 2, like.dtype)
    return lax.stop_gradient(jnp.exp2(lax.fori_loop(0, halvings, halve, start)[0]))


def _tabulate(stock: Open) -> Array:
    """On scales that are nearly straight between knots, even as a catch nears the most there is."""
    octave, part = np.divmod(np.arange(_KNOTS), 1 << _KNOT_BITS)
    knots = (2.0 ** (_LEAST_POWER + octave) * (1 + part / (1 << _KNOT_BITS))).astype(stock.m.dtype)
    equation, kind = np.arange(3)[:, None, None], stock.mapped(lambda a: a[:, None])

    def is_short(stretched: Array) -> Array:
        f = jnp.where(equation == _INITIAL, _unstretched(kind, stretched), stretched)
        left, mean = left_and_mean(f, kind.decay, kind.immigration)
        gone = jnp.where(equation == _LOSS, kind.unfished - left, f * mean)
        return gone < knots * jnp.where(equation == _INITIAL, kind.peak_catch - gone, left)

    like = jnp.zeros((3, stock.m.size, _KNOTS), stock.m.dtype)
    return _last_power(is_short, like, -80, 120, 26)


def _unstretched(stock: Open, stretched: Array) -> Array:
    """F, from a scale on which the peak lies at infinity."""
    return stretched / (1 + stretched / stock.peak_f)


def _guess(stock: Open, x: Array, equation: int) -> Array:
    odds = x / (stock.peak_catch - x) if equation == _INITIAL else x
    within = jnp.clip(odds, 2.0**_LEAST_POWER, 2.0**_MOST_POWER * 0.999).astype(jnp.float32)
    spare = 23 - _KNOT_BITS
    bits = to_bits(within) - ((127 + _LEAST_POWER) << 23)
    knot = (equation * stock.roots.shape[1] + stock.number) * _KNOTS + (bits >> spare)
    # A NaN has bits beyond the table.
    knot = jnp.clip(knot, 0, stock.roots.size - 2)
    below, above = take(stock.roots, knot), take(stock.roots, knot + 1)
    root = below + (above - below) * ((bits & ((1 << spare) - 1)).astype(x.dtype) / (1 << spare))
    root = root * jnp.minimum(odds * 2.0**-_LEAST_POWER, 1)
    return _unstretched(stock, root) if equation == _INITIAL else root


@partial(jax.jit, static_argnames="equation")
def _solve(stock: Open, x: Array, equation: int) -> Array:
    """F from catch / final biomass, catch / stock or `Open.loss`. NaN if it does not settle."""
    eps = float(jnp.finfo(x.dtype).eps)

    def sides(f: Array) -> tuple[Array, Array]:
        left, mean = left_and_mean(f, stock.decay, stock.immigration)
        if equation == _LOSS:
            return stock.unfished, left * (1 + x)
        return f * mean, x * left if equation == _FINAL else x

    def residual(f: Array) -> Array:
        return jnp.subtract(*sides(f))

    def step(f: Array) -> Array:
        (one, other), slopes = jax.jvp(sides, (f,), (jnp.ones_like(f),))
        # Near the peak the slope vanishes, and rounding alone would make a long step.
        is_met = jnp.abs(one - other) <= 32 * eps * other
        return jnp.where(is_met, 0, (one - other) / jnp.subtract(*slopes))

    def two_steps(_: Callable, f: Array) -> Array:
        f = f - step(f)
        last = step(f)
        return jnp.where(jnp.abs(last) <= max(3e-5, 1000 * eps) * f + 100 * eps, f - last, jnp.nan)

    guess = _guess(*lax.stop_gradient((stock, x)), equation)
    return lax.custom_root(residual, guess, two_steps, divide_by_slope)
