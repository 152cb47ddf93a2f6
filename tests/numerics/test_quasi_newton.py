import jax
import jax.numpy as jnp
import numpy as np
import pytest

from fisheries_jax.numerics.quasi_newton import bfgs

pytestmark = pytest.mark.usefixtures("x64", "quick_compiles")


@jax.jit
def search(start, pole, most):
    def value(x):
        """Rosenbrock's, undefined below -1.5; a third parameter has no effect."""
        return (1 - x[0]) ** 2 + 100 * (x[1] - x[0] ** 2) ** 2 + pole * jnp.log(x[0] + 1.5)

    return bfgs(lambda x, kept: (*jax.value_and_grad(value)(x), kept + 1), start, 0, most)


def test_it_finds_the_minimum_and_leaves_an_idle_parameter():
    found = search(np.array([-1.2, 1, 7]), 0.0, 200)
    assert found.converged
    np.testing.assert_allclose(found.end.x, [1, 1, 7], atol=1e-5)
    assert 10 < found.end.kept <= found.evaluations < 100


@pytest.mark.parametrize(
    ("first", "pole", "most", "evaluations"),
    [(-1.2, 0, 1, 1), (-2, 0, 200, 1), (-1.2, 50, 200, 199)],
)
def test_a_cap_an_undefined_start_or_a_pole_is_no_answer(first, pole, most, evaluations):
    found = search(np.array([first, 1.0, 7]), float(pole), most)
    assert not found.converged
    assert found.evaluations <= evaluations
