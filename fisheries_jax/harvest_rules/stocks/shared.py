"""What the three kinds of stock have in common. Pure JAX.

Arrays have the replicate last, and any year first.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

TIE = 1e-9
"""A value this near a threshold is not past it."""

Advise = Callable[[Array, Any, Any], Any]
"""From a rule's parameter, what it sees and the stock's `Known`, to its advice."""


class Case(NamedTuple):
    """One rule at one value of its parameter."""

    rule: Any
    """Its place among the rules."""
    parameter: Any
    interval: Any
    """Years between advice."""
    trial: Any = None
    """The conditions of a bycatch trial."""


class Form(NamedTuple):
    """All that shapes the program, and is not data."""

    years: int
    lag: int = 0
    steps: int = 1
    is_schaefer: bool = True
    wide: bool = False

    @property
    def unroll(self) -> int:
        """Years to a pass of the loop. A GPU fuses them, and so launches fewer kernels."""
        return 10 if self.wide else 1


class Outcome(NamedTuple):
    """One case's replicates. Whatever a caller leaves unused is never computed."""

    scores: dict[str, Array]
    """[replicate]: those of which the mean is wanted."""
    ranked: dict[str, Array]
    """[replicate]: those of which quantiles are wanted."""
    is_low: Array | None
    """[year, replicate]: whether the stock ends the year below its limit."""
    status: Array
    """[year, replicate]: at the year's end, over the unfished."""
    catch: Array


def log_normal(sd: Any, noise: Array) -> Array:
    """With mean 1."""
    return jnp.exp(sd * noise - sd**2 / 2)


def log_sd(cv: Any) -> Array:
    return jnp.sqrt(jnp.log1p(jnp.square(cv)))


def tie(value: Array) -> float:
    return max(TIE, 8 * float(jnp.finfo(value.dtype).eps))


def is_above(value: Array, threshold: Any) -> Array:
    return value > threshold + tie(value)


def is_below(value: Array, threshold: Any) -> Array:
    return value < threshold - tie(value)


def floored(value: Array, lowest: Any = 0) -> Array:
    """In one instruction, unlike ``maximum``. A NaN value stays, so that it is noticed."""
    return jnp.where(value < lowest, lowest, value)


def capped(value: Array, highest: Any) -> Array:
    return jnp.where(value > highest, highest, value)


def ratio(top: Array, bottom: Array) -> Array:
    """0/0 is 0."""
    return jnp.where(top == 0, 0, top / bottom)
