"""A safeguarded Newton method for arrays of independent scalar equations."""

from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.custom_batching import custom_vmap
from jax.typing import ArrayLike

from fisheries_jax.numerics.schedule import Schedule, scheduled

Residual = Callable[[Array], Array]

# A wide schedule bisects this many times in one step, by trying all 15 points that it might visit.
_HALVINGS_AT_ONCE = 4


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

    @partial(jax.jit, inline=True)
    def improve(x: Array) -> Array:
        return x - (_newton_step(residual, x) if step is None else step(x))

    def settled(before: Array, after: Array) -> Array:
        small = jnp.abs(after - before) <= tolerance * jnp.abs(before)
        return small & (lower <= after) & (after <= upper) & jnp.isfinite(after)

    def advance(state: tuple) -> tuple:
        x, steps, *_ = state
        after = improve(x)
        keep = settled(x, after)
        return after, steps + 1, keep.all(), keep

    def solve(f: Residual, start: Array) -> tuple[Array, Array]:
        # Testing costs nearly as much as stepping, and the first steps seldom settle every cell.
        untested = max(0, min(3, max_steps - 1))
        x, _, all_settled, keep = lax.while_loop(
            lambda state: ~state[2] & (state[1] < max_steps),
            advance,
            (
                lax.fori_loop(0, untested, lambda _, x: improve(x), start),
                jnp.int32(untested),
                jnp.bool_(False),
                jnp.zeros(shape, bool),
            ),
        )

        def rescue() -> tuple[Array, Array]:
            low, high = (jnp.broadcast_to(a, shape) for a in (lower, upper))
            root, status = _bisect(f, low, high, ~keep)
            # Failed cells keep a finite placeholder, since gradients are taken there too.
            root = jnp.where(status == Status.CONVERGED, root, start)
            return jnp.where(keep, x, root), jnp.where(keep, 0, status).astype(x.dtype)

        # The status travels as a float, since custom_root differentiates all that solve returns.
        found = lax.cond(_anywhere(~all_settled), rescue, lambda: (x, jnp.zeros_like(x)))
        return lax.stop_gradient(found)

    root, code = lax.custom_root(residual, guess, solve, divide_by_slope, has_aux=True)
    status = code.astype(jnp.int8)
    return Solution(jnp.where(code == 0, root, jnp.nan), status, residual(root))


def _newton_step(f: Residual, x: Array) -> Array:
    value, slope = jax.jvp(f, (x,), (jnp.ones_like(x),))
    # An infinite slope would give a zero step, which passes for convergence.
    return value / jnp.where(jnp.isinf(slope), jnp.nan, slope)


def divide_by_slope(linearised: Residual, tangent: Array) -> Array:
    slope = linearised(jnp.ones_like(tangent))
    # A failed cell can be flat; 0 / 0 there would spoil the gradient of a shared parameter.
    return tangent / jnp.where(slope == 0, 1, slope)


@custom_vmap
def _anywhere(marks: Array) -> Array:
    """``any``, over the axes of ``vmap`` too, under which a choice would run both its branches."""
    return marks.any()


@_anywhere.def_vmap
def _anywhere_in_batch(size: int, batched: list[bool], marks: Array) -> tuple[Array, bool]:
    return _anywhere(marks), False


def _bisect(f: Residual, lower: Array, upper: Array, wanted: Array) -> tuple[Array, Array]:
    """The root and status of each ``wanted`` cell."""
    f = jax.jit(f, inline=True)
    at_lower, at_upper = lax.map(f, jnp.stack([lower, upper]))
    signs = jnp.sign(at_lower) * jnp.sign(at_upper)

    def is_before(x: Array) -> Array:
        return f(x) * jnp.sign(at_lower) > 0

    def search() -> tuple[Array, Array]:
        root = jnp.where(
            at_lower == 0, lower, scheduled(partial(_first_not, is_before), lower, upper)
        )
        bounded = jnp.abs(f(root)) <= jnp.maximum(jnp.abs(at_lower), jnp.abs(at_upper))
        return root, bounded & jnp.isfinite(root)

    # Most cells that Newton's method leaves have no root, which their bounds show.
    root, found = lax.cond(
        _anywhere(wanted & (signs <= 0)), search, lambda: (lower, jnp.zeros_like(wanted))
    )
    status = jnp.where(found, Status.CONVERGED, Status.NOT_CONVERGED)
    status = jnp.where(signs > 0, Status.NO_ROOT, status)
    usable = (lower <= upper) & ~jnp.isnan(signs)
    return root, jnp.where(usable, status, Status.INVALID_INPUT)


def _first_not(
    is_before: Callable[[Array], Array], lower: Array, upper: Array, schedule: Schedule
) -> Array:
    """Fix the answer's bits from the top, which takes as long on any bracket, however wide."""
    bits = 8 * lower.dtype.itemsize
    unsigned = jnp.dtype(f"uint{bits}")
    top = jnp.asarray(1 << (bits - 1), unsigned)
    points = 2**_HALVINGS_AT_ONCE - 1
    fitting = schedule.at_once(
        points, in_cache=1, bytes_each=4 * max(1, lower.size) * lower.itemsize
    )
    halvings = _HALVINGS_AT_ONCE if fitting == points else 1

    def to_rank(x: Array) -> Array:
        raw = lax.bitcast_convert_type(x, unsigned)
        return jnp.where(raw >= top, ~raw, raw | top)

    def from_rank(rank: Array) -> Array:
        return lax.bitcast_convert_type(jnp.where(rank >= top, rank ^ top, ~rank), lower.dtype)

    def narrow(step: Array, rank: Array) -> Array:
        stride = top >> (halvings * (step + 1) - 1).astype(unsigned)

        def passes(reach: Array) -> Array:
            inside = reach <= to_rank(upper) - rank
            return inside & is_before(from_rank(jnp.where(inside, rank + reach, rank)))

        if halvings == 1:
            return jnp.where(passes(stride), rank + stride, rank)
        places = jnp.arange(1, points + 1, dtype=unsigned)
        passed = jax.vmap(lambda place: passes(place * stride).astype(unsigned) << place)(places)
        # Following bisection's own path finds the same root, where there are several.
        marks, place = passed.sum(axis=0, dtype=unsigned), jnp.zeros_like(rank)
        for bit in reversed(range(halvings)):
            place += ((marks >> (place + (1 << bit))) & 1) << bit
        return rank + place * stride

    return from_rank(lax.fori_loop(0, bits // halvings, narrow, to_rank(lower)) + 1)
