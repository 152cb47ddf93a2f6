"""The model functions. Pure JAX; use float64."""

from fisheries_jax.state_space.bayes.model import log_posterior
from fisheries_jax.state_space.laplace.model import marginal_likelihood, reference_points
from fisheries_jax.state_space.projection import Stock, project
from fisheries_jax.state_space.records import Observations, Parameters, Prior, Priors

__all__ = [
    "Observations",
    "Parameters",
    "Prior",
    "Priors",
    "Stock",
    "log_posterior",
    "marginal_likelihood",
    "project",
    "reference_points",
]
