"""Yield and spawners per recruit from vectors at age. Pure JAX."""

from fisheries_jax.per_recruit.at_age.model import Ages, per_recruit, reference_points

__all__ = ["Ages", "per_recruit", "reference_points"]
