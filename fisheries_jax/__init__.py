"""Fast, checked stock-assessment models in JAX."""

from fisheries_jax.app.api import figures, presets, run, save, speed_up
from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.runtime import fingerprint  # noqa: F401

__all__ = ["InputError", "Result", "figures", "presets", "run", "save", "speed_up"]
