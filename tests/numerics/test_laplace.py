import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.stats import multivariate_normal

from fisheries_jax.numerics.laplace import Hidden, laplace
from fisheries_jax.numerics.state_chain import Chain

pytestmark = pytest.mark.usefixtures("x64", "quick_compiles")
SEEN = np.array([0.3, -0.2, 0.9, 1.4, 0.8])


def joint(states, sd):
    """A random walk from 0, seen with unit error."""
    x, normal = states[:, 0], jax.scipy.stats.norm.logpdf
    return -(normal(jnp.diff(x, prepend=0), 0, sd) + normal(SEEN, x)).sum()


def hessian(states, exact, sd):
    return Chain(jnp.ones((5, 1, 1)), jnp.full((5, 1), sd**2), jnp.ones((5, 1, 1)))


def test_it_is_exact_for_a_normal_model_with_two_derivatives():
    def exact(sd):
        walk = sd**2 * np.minimum.outer(np.arange(1, 6), np.arange(1, 6))
        return -multivariate_normal(cov=walk + np.eye(5)).logpdf(SEEN)

    def found(sd):
        answer = laplace(Hidden(joint, hessian), jnp.zeros((5, 1)), sd)
        return answer.value, answer.converged

    program = jax.jit(lambda sd: jax.jvp(jax.value_and_grad(found, has_aux=True), (sd,), (1.0,)))
    for sd in (0.4, 0.01):
        ((value, converged), slope), (_, bend) = program(sd)
        below, at, above = (exact(sd + step) for step in (-1e-4, 0, 1e-4))
        assert converged
        assert value == pytest.approx(at, abs=1e-10)
        assert slope == pytest.approx((above - below) / 2e-4, rel=1e-5)
        assert bend == pytest.approx((above - 2 * at + below) / 1e-8, rel=1e-4)
    assert not program(np.nan)[0][0][1]
