"""Joint draws of the dynamic fit's r, K and last biomass."""

import numpy as np
import pandas as pd

from fisheries_jax.surplus import model, peak
from fisheries_jax.surplus.inputs import padded
from fisheries_jax.surplus.peak import Peak
from fisheries_jax.toolkit.stock_draws import DRAWS, draws_table

_POINTS_OF_K = 48
# The region is that of errors with this many times the variance, and holds nearly all the weight.
_INFLATION = 4


def table(best: Peak, catch: np.ndarray, first_year: int) -> pd.DataFrame:
    """In proportion to the likelihood, on a grid that follows its ridge.

    This is the posterior for priors that are flat in ln r and ln K within their bounds, and in the
    logarithms of each index's catchability and error.
    """
    wide = np.log(peak.region(best, _INFLATION).edge[0])
    r = np.exp(wide.min() + np.ptp(wide) * _middles(peak.PROFILE_SIZE))
    found = peak.profile(r, best.history, best.bounds, best.limit(_INFLATION))
    low, high = np.log(found.k_range)[..., None]
    k = np.exp(low + (high - low) * _middles(_POINTS_OF_K))
    r, k, width = (part.ravel() for part in np.broadcast_arrays(r[:, None], k, high - low))
    # Each catchability that is integrated out takes one degree of freedom.
    power = (best.freedom + 2) / best.observations
    cost = np.asarray(model.negative_log_likelihood(r, k, best.history)) - best.value
    weight = np.nan_to_num(width * np.exp(-power * cost))
    chosen = np.searchsorted(weight.cumsum(), weight.sum() * _middles(DRAWS))
    # Shuffled, so that any part of the table is a sample too.
    r, k = (values[np.random.default_rng(0).permutation(chosen)] for values in (r, k))
    catch = catch[~np.isnan(catch)]
    start = np.asarray(best.history.initial_depletion, float)
    biomass = np.asarray(model.biomass_path(r, k, padded(catch, 0), start))[:, catch.size]
    return draws_table(first_year + catch.size, r, k, 2.0, 0.0, biomass, steps_a_year=1)


def _middles(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count
