import numpy as np
import pytest

from fisheries_jax.numerics.production import bmsy_over_k, growth_rate, ices_f_over_fmsy

pytestmark = pytest.mark.usefixtures("x64", "quick_compiles")


def test_growth_passes_smoothly_through_foxs_curve():
    n = np.array([0.5, 1.0005, 2, 1])
    expected = 0.4 / (n[:3] - 1) * (1 - 0.3 ** (n[:3] - 1))
    np.testing.assert_allclose(growth_rate(np.log(0.3), 0.4, n), [*expected, -0.4 * np.log(0.3)])
    np.testing.assert_allclose(bmsy_over_k(n), [*n[:3] ** (1 / (1 - n[:3])), 1 / np.e])


def test_the_ices_rule():
    assert ices_f_over_fmsy(np.array([0.29, 0.3, 0.4, 0.5, 2])).tolist() == [0, 0.6, 0.8, 1, 1]
