"""Reference points of a curve that may have several peaks. Pure JAX.

A scan of F finds the step that holds each point, and Newton's method finishes.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from fisheries_jax.numerics.root_finding import Solution, Status, newton

Curve = Callable[[Array], Array]
"""Of F, cell by cell."""

MOST_F = 100.0
_SCAN = np.append(0, np.geomspace(1e-3, MOST_F, 120))


def slope_of(curve: Curve) -> Curve:
    return lambda f: jax.jvp(curve, (f,), (jnp.ones_like(f),))[1]


def scan_in(unit: Array) -> Array:
    """Values of F up to `MOST_F` times ``unit``."""
    return lax.stop_gradient(jnp.asarray(_SCAN, unit.dtype) * unit)


def highest(curve: Curve, scan: Array) -> Solution:
    """`Status.NO_ROOT` if no peak is above the scan's end."""
    values = curve(scan)
    best = jnp.clip(values.argmax(), 1, scan.size - 2)
    exists = values[best] > values[-1] * (1 + 100 * jnp.finfo(scan.dtype).eps)
    return _solved(slope_of(curve), scan[best - 1], scan[best + 1], exists)


def first_below(curve: Curve, levels: Array, scan: Array) -> Solution:
    """The least F at which a curve that starts above each level falls to it."""
    below = curve(scan)[1:] <= levels[..., None]
    step = below.argmax(axis=-1)
    return _solved(lambda f: curve(f) - levels, scan[step], scan[step + 1], below.any(axis=-1))


def _solved(residual: Curve, low: Array, high: Array, exists: Array) -> Solution:
    middle = (low + high) / 2
    found = newton(
        # A cell with no root is given one, so that it does not send the others to bisection.
        lambda f: jnp.where(exists, residual(f), f - middle),
        middle,
        low,
        high,
        rtol=float(jnp.finfo(low.dtype).eps) ** 0.5,
    )
    status = jnp.where(exists, found.status, Status.NO_ROOT).astype(jnp.int8)
    value, left = (jnp.where(exists, part, jnp.nan) for part in (found.value, found.residual))
    return Solution(value, status, left)
