"""Integrals of survival times size, over a stretch of a cohort's life.

With l the length as a share of L∞ and τ the time since the stretch began, I(p) is the integral
of e^(-Zτ) l^p, and J(p) that of τ e^(-Zτ) l^p. A stretch begins at or after t0.
"""

from functools import partial
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from fisheries_jax.numerics.gradients import at_least
from fisheries_jax.numerics.growth import length_at_age, weight_at_length

POINTS = 64
# Survival below e^-60 adds nothing, however fast the fish grow.
_HORIZON = 60


def _graded_rule(points: int, power: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre on (0, 1), crowded towards 0, where l^b is not smooth for a newborn fish."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    nodes = (nodes + 1) / 2
    return nodes**power, weights / 2 * power * nodes ** (power - 1)


_NODES, _WEIGHTS = _graded_rule(POINTS, 5)


class Stretch(NamedTuple):
    k: Array
    b: Array | None
    """None for the cube, which has a closed form."""
    span: Array
    """Its duration; 0 if it is endless, so that no gradient meets an infinity."""
    endless: Array
    first: Array
    """l at its start."""
    last: Array

    @property
    def exponent(self) -> Array | int:
        return 3 if self.b is None else self.b

    def weight(self, length: Array) -> Array:
        return length**3 if self.b is None else weight_at_length(length, 1, self.b)

    def survival(self, z: Array) -> Array:
        return jnp.where(self.endless, 0, jnp.exp(-z * self.span))


class Integrals(NamedTuple):
    length: Array
    """I(1)."""
    weight: Array
    """I(b)."""
    gain: Array
    """I(b - 1)."""
    timed_weight: Array
    """J(b)."""
    timed_gain: Array
    """J(b - 1)."""


class Fished(NamedTuple):
    """The fished part of life: a weightless wait until t0, if any, and then growth."""

    m: Array
    wait: Array
    life: Stretch

    def biomass(self, f: Array) -> Array:
        """In units of W∞, for each fish that reaches the capture age."""
        z = f + self.m
        return jnp.exp(-z * self.wait) * integrals(self.life, z).weight

    def number(self, f: Array) -> Array:
        z = f + self.m
        return (1 - jnp.exp(-z * self.wait) * self.life.survival(z)) / z

    def turnover(self) -> Array:
        """One over the unfished biomass's mean time past the capture age: the scale of F."""
        unfished = integrals(self.life, self.m)
        return 1 / (self.wait + unfished.timed_weight / unfished.weight)

    def slope(self, f: Array) -> tuple[Array, Array]:
        """dY/dF before the losses of the wait, and J(b - 1), which is of its size.

        Integrated by parts, since B + F dB/dF cancels to nothing at a high F.
        """
        life, z = self.life, f + self.m
        sums, growth = integrals(life, z), life.exponent * life.k
        spared = life.span * life.survival(z) * life.weight(life.last)
        spared += (self.m + growth) * sums.timed_weight
        return spared - growth * sums.timed_gain - self.wait * f * sums.weight, sums.timed_gain


def stretch(age: Array, end: Array, k: Array, t0: Array, b: Array | None) -> Stretch:
    """From ``age``, or from t0 if that is later."""
    endless, start = jnp.isposinf(end), at_least(age, t0)
    span = jnp.where(endless | (end < start), 0, end - start)
    first, last = (length_at_age(at, 1, k, t0) for at in (age, start + span))
    return Stretch(k, b, span, endless, first, last)


def integrals(life: Stretch, z: Array) -> Integrals:
    """By parts, (Z + pK) I(p) = [-e^(-Zτ) l^p] + pK I(p - 1); and J is -dI/dZ.

    Unlike the usual sum with signs 1, -3, 3, -1, this keeps its digits when Z is far above K.
    """
    left = life.survival(z)
    plain = [jnp.zeros_like(left)]
    timed = [jnp.zeros_like(left)]
    for p in range(4):
        rate, leaving = 1 / (z + p * life.k), left * life.last**p
        plain.append((life.first**p - leaving + p * life.k * plain[-1]) * rate)
        timed.append((plain[-1] - life.span * leaving + p * life.k * timed[-1]) * rate)
    cubic = Integrals(plain[2], plain[4], plain[3], timed[4], timed[3])
    return cubic if life.b is None else Integrals(cubic.length, *_by_quadrature(life, life.b, z))


def _by_quadrature(life: Stretch, b: Array, z: Array) -> tuple[Array, ...]:
    horizon = lax.stop_gradient(_HORIZON / z)
    span = jnp.where(life.endless | (horizon < life.span), horizon, life.span)
    ends = (z * span, life.k * span, b, life.first)
    deaths, growth, b, first = (a[..., None] for a in ends)
    nodes, weights = _NODES.astype(span.dtype), _WEIGHTS.astype(span.dtype)
    length = first - (1 - first) * jnp.expm1(-growth * nodes)
    length = jnp.maximum(length, jnp.finfo(span.dtype).tiny)
    gain = jnp.exp((b - 1) * jnp.log(length) - deaths * nodes)
    # Products with a constant compile much faster than sums do.
    total = partial(jnp.matmul, precision="highest")
    return (
        span * total(gain * length, weights),
        span * total(gain, weights),
        span**2 * total(gain * length, weights * nodes),
        span**2 * total(gain, weights * nodes),
    )
