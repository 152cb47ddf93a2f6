"""Gradients at ties, and for functions whose fast form has none."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.root_finding import as_floats

Function = TypeVar("Function", bound=Callable[..., Any])


def at_least(value: ArrayLike, lowest: ArrayLike) -> Array:
    """At a tie the gradient is ``value``'s. ``maximum`` would give each half, which is neither."""
    return _at_least(*as_floats(value, lowest))


def at_most(value: ArrayLike, highest: ArrayLike) -> Array:
    """As `at_least`, for ``minimum``."""
    return _at_most(*as_floats(value, highest))


def _one_sided(bounded: Callable[..., Array], is_past: Callable[..., Array]) -> Any:
    limit = jax.custom_jvp(lambda value, bound: bounded(value, bound))
    limit.defjvp(lambda at, by: (limit(*at), jnp.where(is_past(*at), by[1], by[0])))
    return limit


_at_least, _at_most = _one_sided(jnp.maximum, jnp.less), _one_sided(jnp.minimum, jnp.greater)


def with_gradient_of(plain: Callable[..., Any]) -> Callable[[Function], Function]:
    """Differentiate a fast function through a plain one that returns the same values.

    Loops and bit tricks would otherwise refuse reverse mode, or silently give a zero gradient.
    Keyword arguments are static, and go to both.
    """

    def decorate(fast: Function) -> Any:
        @wraps(fast)
        def differentiable(*arrays: Any, **static: Any) -> Any:
            wrapped = jax.custom_jvp(lambda *arrays: fast(*arrays, **static))
            wrapped.defjvp(lambda *point: jax.jvp(partial(plain, **static), *point))
            return wrapped(*arrays)

        return differentiable

    return decorate
