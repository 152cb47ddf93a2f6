"""A safeguarded Newton method for arrays of independent scalar equations."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

Residual = Callable[[Array], Array]


class Status(IntEnum):
    """What became of one cell of a solve. Only ``CONVERGED`` cells hold a root."""

    CONVERGED = 0
    NO_ROOT = 1
    """No sign change between the bounds; for the catch equation, a catch that cannot be taken."""
    NOT_CONVERGED = 2
    """The sign changes at a pole, or where the residual is undefined."""
    INVALID_INPUT = 3
    """The bounds are reversed, or the residual is NaN at one of them."""


class Solution(NamedTuple):
    """The root, a `Status` code and the equation's residual, for each cell."""

    value: Array
    status: Array
    residual: Array


def as_floats(*values: ArrayLike) -> list[Array]:
    """Cast to the arguments' common floating dtype, keeping each one's shape."""
    dtype = jnp.result_type(*values, float)
    return [jnp.asarray(value, dtype) for value in values]


def as_float_records(*values: Any) -> tuple[Any, ...]:
    """`as_floats` for arguments that may be records of arrays."""
    leaves, layout = jax.tree.flatten(values)
    return jax.tree.unflatten(layout, as_floats(*leaves))


def newton(
    residual: Residual,
    guess: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    step: Callable[[Array], Array] | None = None,
    rtol: float | None = None,
    max_steps: int = 20,
) -> Solution:
    """Solve ``residual(x) = 0`` in every cell, between ``lower`` and ``upper``.

    ``residual`` must be continuous and act cell by cell. It may close over parameters: the root
    is differentiated in them by the implicit function theorem, in any mode and to any order.
    ``step(x)`` may supply residual / slope in a cheaper form than differentiation finds.

    Newton's method starts from ``guess``. A cell has converged when it lies within the bounds
    and its step is at most ``rtol * |x|``; the default is eps ** 0.75 of the inputs' dtype,
    which the result follows. The safeguard is bisection to the last bit, for cells that have not
    converged after ``max_steps``. It needs the residual to change sign between the bounds.

    A cell that fails has a NaN value, a zero gradient and a `Status` that says why.
    """
    guess, lower, upper = as_floats(guess, lower, upper)
    like = jax.eval_shape(residual, guess)
    shape = jnp.broadcast_shapes(like.shape, guess.shape, lower.shape, upper.shape)
    guess = jnp.broadcast_to(guess, shape)
    guess, lower, upper = (lax.stop_gradient(a.astype(like.dtype)) for a in (guess, lower, upper))
    tolerance = float(jnp.finfo(like.dtype).eps) ** 0.75 if rtol is None else rtol

    def improve(x: Array) -> Array:
        return x - (_newton_step(residual, x) if step is None else step(x))

    def settled(before: Array, after: Array) -> Array:
        small = jnp.abs(after - before) <= tolerance * jnp.abs(before)
        return small & (lower <= after) & (after <= upper) & jnp.isfinite(after)

    def advance(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        x, steps, _ = state
        after = improve(x)
        return after, steps + 1, settled(x, after).all()

    def solve(f: Residual, start: Array) -> tuple[Array, Array]:
        # Testing costs nearly as much as stepping, and the first steps seldom settle every cell.
        untested = min(3, max_steps)
        x, _, all_settled = lax.while_loop(
            lambda state: ~state[2] & (state[1] < max_steps),
            advance,
            (
                lax.fori_loop(0, untested, lambda _, x: improve(x), start),
                jnp.int32(untested),
                jnp.bool_(False),
            ),
        )

        def rescue() -> tuple[Array, Array]:
            root, status = _bisect(f, *(jnp.broadcast_to(a, shape) for a in (lower, upper)))
            after = improve(x)
            keep = settled(x, after)
            # Failed cells keep a finite placeholder, since gradients are taken there too.
            root = jnp.where(status == Status.CONVERGED, root, start)
            return jnp.where(keep, after, root), jnp.where(keep, 0, status).astype(x.dtype)

        # The status travels as a float, since custom_root differentiates all that solve returns.
        found = lax.cond(all_settled, lambda: (x, jnp.zeros_like(x)), rescue)
        return lax.stop_gradient(found)

    root, code = lax.custom_root(residual, guess, solve, _divide_by_slope, has_aux=True)
    status = code.astype(jnp.int8)
    return Solution(jnp.where(code == 0, root, jnp.nan), status, residual(root))


def _newton_step(f: Residual, x: Array) -> Array:
    value, slope = jax.jvp(f, (x,), (jnp.ones_like(x),))
    # An infinite slope would give a zero step, which passes for convergence.
    return value / jnp.where(jnp.isinf(slope), jnp.nan, slope)


def _divide_by_slope(linearised: Residual, tangent: Array) -> Array:
    slope = linearised(jnp.ones_like(tangent))
    # A failed cell can be flat; 0 / 0 there would spoil the gradient of a shared parameter.
    return tangent / jnp.where(slope == 0, 1, slope)


def _bisect(f: Residual, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Fix the root's bits one at a time, which takes as long on any bracket, however wide."""
    bits = 8 * lower.dtype.itemsize
    unsigned = jnp.dtype(f"uint{bits}")
    top = jnp.asarray(1 << (bits - 1), unsigned)

    def to_rank(x: Array) -> Array:
        raw = lax.bitcast_convert_type(x, unsigned)
        return jnp.where(raw >= top, ~raw, raw | top)

    def from_rank(rank: Array) -> Array:
        return lax.bitcast_convert_type(jnp.where(rank >= top, rank ^ top, ~rank), lower.dtype)

    at_lower, at_upper = lax.map(f, jnp.stack([lower, upper]))

    def narrow(i: Array, rank: Array) -> Array:
        stride = top >> i.astype(unsigned)
        inside = stride <= to_rank(upper) - rank
        value = f(from_rank(jnp.where(inside, rank + stride, rank)))
        return jnp.where(inside & (value * jnp.sign(at_lower) > 0), rank + stride, rank)

    last_before = lax.fori_loop(0, bits, narrow, to_rank(lower))
    root = jnp.where(at_lower == 0, lower, from_rank(last_before + 1))
    bounded = jnp.abs(f(root)) <= jnp.maximum(jnp.abs(at_lower), jnp.abs(at_upper))
    signs = jnp.sign(at_lower) * jnp.sign(at_upper)
    status = jnp.where(bounded & jnp.isfinite(root), Status.CONVERGED, Status.NOT_CONVERGED)
    status = jnp.where(signs > 0, Status.NO_ROOT, status)
    usable = (lower <= upper) & ~jnp.isnan(signs)
    return root, jnp.where(usable, status, Status.INVALID_INPUT)
