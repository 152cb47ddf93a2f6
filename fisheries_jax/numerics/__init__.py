"""Pure JAX building blocks. They follow their inputs' dtype, and work under jit, vmap and grad."""

from fisheries_jax.numerics.baranov import (
    catch_from_final,
    catch_from_initial,
    f_from_final,
    f_from_initial,
)
from fisheries_jax.numerics.root_finding import Solution, Status, newton

__all__ = [
    "Solution",
    "Status",
    "catch_from_final",
    "catch_from_initial",
    "f_from_final",
    "f_from_initial",
    "newton",
]
