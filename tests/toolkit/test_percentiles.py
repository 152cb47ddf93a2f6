import numpy as np
import pytest

from fisheries_jax.toolkit.percentiles import QUANTILES, statistics_of


@pytest.mark.parametrize("draws", [1, 37])
def test_statistics_are_numpys(draws):
    values = np.random.default_rng(0).random((2, draws))
    quantiles = np.quantile(values, list(QUANTILES.values()), axis=1)
    np.testing.assert_allclose(statistics_of(values), np.vstack([quantiles, values.mean(axis=1)]).T)


def test_no_draws_give_no_numbers():
    np.testing.assert_array_equal(statistics_of(np.empty((2, 0))), np.full((2, 8), np.nan))
