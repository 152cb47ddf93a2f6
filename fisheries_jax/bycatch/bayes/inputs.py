"""From the settings to the priors, and to the chains' starts."""

import jax
import numpy as np

from fisheries_jax.bycatch.bayes.model import Priors
from fisheries_jax.bycatch.draws import growth_range
from fisheries_jax.bycatch.fit.model import Data, typical_abundance
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.setting_fields import require_within

# The wide priors: the share of the animals caught in the worst year and area, and K as a
# multiple of the surveyed total.
_CAUGHT, _CAPACITY = np.array([0.0005, 0.5]), np.array([0.1, 100])

_typical = jax.jit(typical_abundance)


def priors_of(s: Settings, data: Data) -> Priors:
    return Priors(
        _limits("rate", s.priors.rate, _CAUGHT / _peak(data)),
        _limits("capacity", s.priors.capacity, _CAPACITY * np.sum(np.asarray(_typical(data)))),
        np.array(growth_range(s), float),
    )


def starts_of(data: Data, chains: int, seed: int) -> np.ndarray:
    """[chain, parameter]: scattered, at rates that leave animals everywhere."""
    rng, typical = np.random.default_rng([seed, 2]), np.log(np.asarray(_typical(data)))
    killed = rng.uniform(np.log(0.003), np.log(0.1), (chains, np.shape(data.rate_cells)[0]))
    rates = killed - np.log(_peak(data) * (1 + np.asarray(data.unseen_deaths)))
    rest = np.append(typical, 0) + rng.uniform(-1, 1, (chains, typical.size + 1))
    return np.hstack([rates, rest])


def _peak(data: Data) -> float:
    return float(np.max(data.effort_density)) or 1.0


def _limits(name: str, given: list[float] | None, wide: np.ndarray) -> np.ndarray:
    if given is None:
        return wide
    key = f"model.priors.{name}"
    require(len(given) == 2 and given[0] < given[1], f"{key} must be [low, high], with low < high.")
    require_within(key, given, at_least=1e-15, at_most=1e15)
    return np.array(given, float)
