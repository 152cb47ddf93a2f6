"""Fast, checked stock-assessment models in JAX."""

from fisheries_jax import source  # noqa: F401
from fisheries_jax.api import figures, run, save
from fisheries_jax.errors import InputError
from fisheries_jax.result import Result

__all__ = ["InputError", "Result", "figures", "run", "save"]
