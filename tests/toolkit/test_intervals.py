import numpy as np

from fisheries_jax.toolkit.intervals import ends


def test_ends_with_no_width_between_them_are_unknown():
    found = ends([1, 2, 0.3, 0], [1, 3, 0.1 + 0.2, np.inf])
    np.testing.assert_equal(found, [[np.nan, 2, np.nan, 0], [np.nan, 3, np.nan, np.inf]])
