"""Shares that change with age or length. Arguments broadcast, and results follow their dtype."""

import math

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.root_finding import as_floats


def logistic(x: ArrayLike, at_50: ArrayLike, at_95: ArrayLike) -> Array:
    """1 / (1 + 19^(-(x - x50) / (x95 - x50)))."""
    x, at_50, at_95 = as_floats(x, at_50, at_95)
    return jax.nn.sigmoid(math.log(19) * (x - at_50) / (at_95 - at_50))


def dome(x: ArrayLike, peak: ArrayLike, sd_below: ArrayLike, sd_above: ArrayLike) -> Array:
    """e^(-(x - peak)² / 2σ²), with a σ for each side."""
    x, peak, sd_below, sd_above = as_floats(x, peak, sd_below, sd_above)
    return jnp.exp(-(((x - peak) / jnp.where(x < peak, sd_below, sd_above)) ** 2) / 2)
