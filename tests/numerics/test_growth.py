import math

import jax
import numpy as np
import pytest
from jax.test_util import check_grads

from fisheries_jax.numerics.growth import length_at_age, weight_at_age, weight_at_length

pytestmark = pytest.mark.usefixtures("x64")


def test_sizes_follow_the_equations():
    length = 297 * (1 - math.exp(-0.1054 * (4 + 2.87)))
    assert length_at_age(4, 297, 0.1054, -2.87) == pytest.approx(length, rel=1e-14)
    w_inf = weight_at_length(297, 2.94e-6, 3.2828)
    weight = weight_at_age(4, w_inf, 0.1054, -2.87, 3.2828)
    assert weight == pytest.approx(2.94e-6 * length**3.2828, rel=1e-13)


@pytest.mark.parametrize("age", [0.0, 1.5])
def test_size_and_its_gradients_are_zero_until_t0(age):
    value, slopes = jax.value_and_grad(weight_at_age, range(5))(age, 10.0, 0.3, 1.5, 2.6)
    assert value == 0
    assert length_at_age(age, 50, 0.3, 1.5) == 0
    np.testing.assert_array_equal(slopes, 0)


def test_a_missing_age_is_not_taken_for_an_unborn_fish():
    assert np.isnan(weight_at_age(np.nan, 10, 0.3))


def test_gradients_match_finite_differences():
    check_grads(jax.jit(weight_at_age), (2.0, 10.0, 0.3, -0.5, 2.6), order=1)
