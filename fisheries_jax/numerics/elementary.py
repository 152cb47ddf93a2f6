"""A logarithm and a normal quantile of plain arithmetic, which a CPU can vectorise.

XLA's own call the C library for each float64, and would take most of a simulation's time.
"""

import math
from collections.abc import Sequence
from typing import Any

import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.numerics.gradients import with_gradient_of

# Of atanh(s)/s in s², highest power first.
_ATANH = tuple(1 / n for n in range(21, 0, -2))
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
# Numerators and denominators of Wichura's (1988) algorithm AS 241, highest power first.
# fmt: off
_CENTRE = (
    (2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987,
     13731.69376550946, 1971.5909503065513, 133.14166789178438, 3.3871328727963665),
    (5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
     5394.196021424751, 687.1870074920579, 42.31333070160091, 1.0),
)
_TAIL = (
    (0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684,
     3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835),
    (1.0507500716444169e-09, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008,
     0.6897673349851, 1.6763848301838038, 2.053191626637759, 1.0),
)
# fmt: on


def _polynomial(coefficients: Sequence[float], x: Array) -> Array:
    """By Estrin's scheme, whose steps need not wait for each other as Horner's do."""
    terms: list[Any] = list(coefficients[::-1])
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms = [low + high * x for low, high in pairs] + terms[len(terms) // 2 * 2 :]
        x = x * x
    return terms[0]


@with_gradient_of(jnp.log)
def log(x: Array) -> Array:
    """To rounding, for a positive, finite x that is not subnormal."""
    if x.dtype != jnp.float64:
        return jnp.log(x)
    # x is 2^doublings times a mantissa between √½ and √2.
    bits = lax.bitcast_convert_type(x, jnp.int64)
    doublings = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = lax.bitcast_convert_type(bits - (doublings << 52), jnp.float64)
    s = (mantissa - 1) * (1 / (mantissa + 1))
    return doublings.astype(jnp.int32) * math.log(2) + 2 * s * _polynomial(_ATANH, s * s)


def normal_quantile(p: Array) -> Array:
    """To rounding for p from 1e-11 to 1 − 1e-11, and within 1e-10 out to 1e-14."""
    q = p - 0.5
    depth = jnp.sqrt(-log(jnp.where(q < 0, p, 1 - p))) - 1.6
    is_central = abs(q) <= 0.425
    top, bottom = (
        jnp.where(is_central, _polynomial(centre, 0.180625 - q * q), _polynomial(tail, depth))
        for centre, tail in zip(_CENTRE, _TAIL, strict=True)
    )
    return jnp.where(is_central, q, jnp.where(q < 0, -1, 1)) * top / bottom
