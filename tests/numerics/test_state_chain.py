import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax.numerics import state_chain
from fisheries_jax.numerics.state_chain import Chain

pytestmark = pytest.mark.usefixtures("x64", "quick_compiles")
STEPS = 6


def dense(chain):
    """The Hessian in two variables a step, of a chain with a third component."""
    hessian, before = np.zeros((2 * STEPS, 2 * STEPS)), np.zeros((3, 2 * STEPS))
    for step, (transition, variance, local) in enumerate(zip(*chain, strict=True)):
        mean = transition @ before
        before = np.vstack([np.eye(2 * STEPS)[2 * step : 2 * step + 2], mean[2]])
        surprise = (before - mean)[:2]
        hessian += surprise.T @ (surprise / variance[:, None]) + before.T @ local @ before
    return hessian


def random_chain(rng):
    root = rng.normal(size=(STEPS, 3, 3))
    return Chain(rng.normal(size=root.shape) / 2, rng.uniform(0.01, 1, (STEPS, 2)), root @ root.mT)


@jax.jit
def everything(chain, change, right):
    factor = state_chain.factorise(chain)
    determinant = jax.jvp(state_chain.log_determinant, (chain,), (change,))
    return *determinant, state_chain.solve(factor, right), state_chain.covariances(factor)


@given(st.integers(0, 2**32))
def test_it_agrees_with_the_dense_matrix(seed):
    rng = np.random.default_rng(seed)
    chain, change, right = random_chain(rng), random_chain(rng), rng.normal(size=(STEPS, 2))
    value, slope, solved, covariances = everything(chain, change, right)
    below, at, above = (
        np.linalg.slogdet(dense(jax.tree.map(lambda a, b, h=h: a + h * b, chain, change)))[1]
        for h in (-1e-6, 0, 1e-6)
    )
    inverse = np.linalg.inv(dense(chain))
    assert value == pytest.approx(at, abs=1e-9)
    assert slope == pytest.approx((above - below) / 2e-6, rel=1e-5, abs=1e-5)
    np.testing.assert_allclose(np.ravel(solved), inverse @ right.ravel(), atol=1e-9)
    blocks = inverse.reshape(STEPS, 2, STEPS, 2)[range(STEPS), :, range(STEPS)]
    np.testing.assert_allclose(covariances[:, :2, :2], blocks, atol=1e-9)


def test_a_saddle_has_no_determinant():
    chain = random_chain(np.random.default_rng(0))
    saddle = chain._replace(local=-100 * chain.local)
    assert np.isnan(everything(saddle, chain, np.ones((STEPS, 2)))[0])
