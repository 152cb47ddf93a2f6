"""Gradients for functions whose fast form has none."""

from collections.abc import Callable
from typing import Any, TypeVar

import jax

Function = TypeVar("Function", bound=Callable[..., Any])


def with_gradient_of(plain: Function) -> Callable[[Function], Function]:
    """Differentiate a fast function through a plain one that returns the same values.

    Loops and bit tricks would otherwise refuse reverse mode, or silently give a zero gradient.
    """

    def decorate(fast: Function) -> Any:
        wrapped = jax.custom_jvp(fast)
        wrapped.defjvp(lambda primals, tangents: jax.jvp(plain, primals, tangents))
        return wrapped

    return decorate
